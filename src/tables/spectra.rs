//! The tables of `modes`, `excitation`, `mixing`, `check` and `prove`, whose rows belong to different problems.

use super::cell::Cell;
use super::problem::spin;
use super::table::{Item, Rows};
use super::units;
use crate::{
    Count, Excitation, Family, Finding, Listing, Measured, Mixing, Mode, Outcome, Proof, Table, Verdict,
};
use hyperqnm_numeric::{Exact, Real};

/// The solar mass parameter has no more digits than these.
const PHYSICAL_DIGITS: u32 = 5;
/// A deviation is printed with three digits more than these.
const DEVIATION_DIGITS: u32 = 3;

fn status(mode: &Mode) -> &'static str {
    match mode.outcome {
        Outcome::Done if mode.is_algebraically_special => "algebraically-special",
        Outcome::Done => "ok",
        _ => "unresolved",
    }
}

fn omega_unit(mode: &Mode) -> &'static str {
    units::of_length_and_rate(mode.problem.0.spacetime(), mode.unit)[1]
}

/// A mode of a hole that may have a mass.
struct Weighed {
    mode: Item<Mode>,
    solar_masses: Option<Exact>,
}

impl std::ops::Deref for Weighed {
    type Target = Mode;
    fn deref(&self) -> &Mode {
        &self.mode
    }
}

/// All modes for each of the `solar_masses` in turn, if there are any.
pub(crate) fn modes(listing: &Listing<Mode>, digits: u32, solar_masses: &[Exact], has_wkb: bool) -> Table {
    let (modes, masses) = (listing.items.clone(), solar_masses.to_vec());
    let row = move |row: usize| Weighed {
        mode: Item::new(&modes, row % modes.len()),
        solar_masses: masses.get(row / modes.len()).cloned(),
    };
    let mut rows = Rows::new(listing.len() * solar_masses.len().max(1), row)
        .with_problem(digits, |mode| &mode.problem)
        .text("family", |mode| mode.family.name())
        .integer("n", |mode| mode.n)
        .parts(&["re_s", "im_s"], units::RATE, |mode| &mode.s)
        .parts(&["re_omega", "im_omega"], listing.first().map_or(units::OMEGA, omega_unit), |mode| {
            &mode.omega
        })
        .real("error", units::RATE, |mode| {
            let errors = [&mode.s, &mode.omega]
                .into_iter()
                .chain(&mode.separation)
                .chain(&mode.wkb)
                .map(Measured::printed_error);
            errors.reduce(Real::larger).map(Cell::Error)
        })
        .text("status", |mode| status(mode))
        .integer("track", |mode| mode.track);
    if !solar_masses.is_empty() {
        let physical = move |value: f64| match value.is_finite() {
            true => Cell::computed(value, digits.min(PHYSICAL_DIGITS)),
            false => Cell::Infinite(f64::INFINITY),
        };
        let mass = |mode: &Weighed| mode.solar_masses.as_ref().map_or(f64::NAN, Exact::to_f64);
        rows = rows.real("frequency_hz", "Hz", move |mode| physical(mode.frequency_hz(mass(mode))));
        rows = rows.real("damping_time_s", "s", move |mode| physical(mode.damping_time_s(mass(mode))));
        if listing.iter().any(|mode| mode.family == Family::Bound) {
            let growth = move |mode: &Weighed| {
                Some(-mode.damping_time_s(mass(mode))).filter(|&time| 0.0 < time && time.is_finite())
            };
            rows = rows.real("growth_time_s", "s", move |mode| growth(mode).map(physical));
        }
    }
    rows = rows.with_azimuth_and_hole(|mode| &mode.problem);
    for (part, name) in ["re_separation", "im_separation"].into_iter().enumerate() {
        if listing.iter().any(|mode| mode.separation.is_some()) {
            rows = rows
                .real(name, "", move |mode| mode.separation.as_ref().map(|value| Cell::part(value, part)));
        }
    }
    if has_wkb {
        let (unit, part) = (listing.first().map_or(units::OMEGA, omega_unit), |mode: &Mode, part: usize| {
            mode.wkb.as_ref().map(|wkb| Cell::part(wkb, part))
        });
        rows = rows
            .real("re_wkb", unit, move |mode| part(mode, 0))
            .real("im_wkb", unit, move |mode| part(mode, 1))
            .real("wkb_deviation", "", |mode| {
                mode.wkb_deviation().map(|share| Cell::computed(share, DEVIATION_DIGITS))
            });
    }
    if solar_masses.len() > 1 {
        rows = rows.real("mass", "M_sun", |mode| mode.solar_masses.clone());
    }
    rows.with_mirror(|mode| mode.is_mirror).table()
}

pub(crate) fn excitation(listing: &Listing<Excitation>, digits: u32) -> Table {
    let rows = Rows::of(&listing.items)
        .with_problem(digits, |row| &row.mode.problem)
        .text("parity", |row| (!row.mode.problem.0.is_spinning()).then(|| row.mode.problem.parity().name()))
        .integer("n", |row| row.mode.n)
        .measured(&["re_b", "im_b"], "M=1", |row| &row.factor);
    rows.with_azimuth_and_hole(|row| &row.mode.problem).with_mirror(|row| row.mode.is_mirror).table()
}

pub(crate) fn mixing(listing: &Listing<Mixing>) -> Table {
    Rows::of(&listing.items)
        .text("field", |row| row.mode.problem.field().name())
        .real("spin", units::SPIN, |row| spin(&row.mode.problem))
        .integer("ell", |row| row.mode.problem.ell())
        .integer("m", |row| row.mode.problem.m())
        .integer("n", |row| row.mode.n)
        .integer("harmonic", |row| row.harmonic)
        .measured(&["re_mixing", "im_mixing"], "", |row| &row.coefficient)
        .with_mirror(|row| row.mode.is_mirror)
        .table()
}

pub(crate) fn findings(listing: &Listing<Finding>) -> Table {
    let verdict = |finding: &Item<Finding>| match finding.fault {
        Some(fault) => fault.name(),
        None if finding.verdict == Verdict::Agree => "ok",
        None => finding.verdict.name(),
    };
    let rows = Rows::of(&listing.items)
        .integer("row", |row| row.index + 1)
        .with_problem(0, |row| &row.claim.problem)
        .integer("n", |row| row.n)
        .integer("correct_digits", |row| row.correct_digits)
        .text("verdict", verdict)
        .text("remark", |row| row.remark.clone());
    let part =
        |part: usize| move |row: &Item<Finding>| row.truth.as_ref().map(|truth| Cell::part(truth, part));
    rows.with_azimuth_and_hole(|row| &row.claim.problem)
        .real("re_true", "", part(0))
        .real("im_true", "", part(1))
        .real("deviation", "", |row| row.deviation.map(Cell::error))
        .table()
}

pub(crate) fn proofs(listing: &Listing<Proof>) -> Table {
    let unit = listing.first().map_or(units::OMEGA, |proof| omega_unit(&proof.mode));
    Rows::of(&listing.items)
        .with_problem(0, |row| &row.mode.problem)
        .text("family", |row| row.mode.family.name())
        .with_azimuth_and_hole(|row| &row.mode.problem)
        .integer("n", |row| row.mode.n)
        .real("re_omega", unit, |row| row.disc.centre[0].clone())
        .real("im_omega", unit, |row| row.disc.centre[1].clone())
        .real("radius", unit, |row| format!("1e{}", row.radius_exponent()))
        .with_mirror(|row| row.mode.is_mirror)
        .table()
}

pub(crate) fn counts(listing: &Listing<Count>) -> Table {
    let rows = Rows::of(&listing.items).with_problem(0, |row| &row.problem).with_hole(|row| &row.problem);
    rows.integer("count", |row| row.count).table()
}
