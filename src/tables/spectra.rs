//! The tables of `modes`, `excitation` and `check`, whose rows belong to different problems.

use super::cell::Cell;
use super::table::{Item, Rows, Shared};
use super::units;
use crate::{Excitation, Finding, Listing, Mode, Outcome, Problem, Table, Verdict};
use hyperqnm_numeric::{Precise, Real, Wide};

/// The solar mass parameter has no more digits than these.
const PHYSICAL_DIGITS: u32 = 5;

/// `kappa` as given or, if the charge was, to more digits than any result depends on.
fn kappa(problem: &Problem, digits: u32) -> Cell {
    let (spacetime, digits) = (problem.0.spacetime(), digits.max(12) + 5);
    match spacetime.exact_kappa() {
        Some(kappa) => kappa.clone().into(),
        None if digits < 45 => {
            spacetime.kappa_and_gap::<Wide<3>>().map(|pair| Cell::label(pair.0, digits)).into()
        }
        None => spacetime.kappa_and_gap::<Precise>().map(|pair| Cell::label(pair.0, digits)).into(),
    }
}

fn with_problem<T: Shared>(rows: Rows<Item<T>>, digits: u32, problem: fn(&T) -> &Problem) -> Rows<Item<T>> {
    rows.text("field", move |row| problem(row).field().name())
        .integer("ell", move |row| problem(row).ell())
        .real("kappa", units::KAPPA, move |row| kappa(problem(row), digits))
}

fn status(mode: &Mode) -> &'static str {
    match mode.outcome {
        Outcome::Done if mode.is_algebraically_special => "algebraically-special",
        Outcome::Done => "ok",
        _ => "unresolved",
    }
}

pub(crate) fn modes(listing: &Listing<Mode>, digits: u32, solar_masses: Option<f64>) -> Table {
    let has_mass = listing.iter().take(1).all(|mode| mode.problem.0.spacetime().has_mass());
    let rows = with_problem(Rows::of(&listing.items), digits, |mode| &mode.problem)
        .text("family", |mode| mode.family.name())
        .integer("n", |mode| mode.n)
        .parts(&["re_s", "im_s"], units::RATE, |mode| &mode.s)
        .parts(&["re_omega", "im_omega"], if has_mass { units::OMEGA } else { units::METRIC_RATE }, |mode| {
            &mode.omega
        })
        .real("error", units::RATE, |mode| {
            Cell::Error(mode.s.printed_error().larger(mode.omega.printed_error()))
        })
        .text("status", |mode| status(mode))
        .integer("track", |mode| mode.track);
    let Some(mass) = solar_masses else { return rows.table() };
    let physical = move |value: f64| match value.is_finite() {
        true => Cell::computed(value, digits.min(PHYSICAL_DIGITS)),
        false => Cell::Infinite(f64::INFINITY),
    };
    rows.real("frequency_hz", "Hz", move |mode| physical(mode.frequency_hz(mass)))
        .real("damping_time_s", "s", move |mode| physical(mode.damping_time_s(mass)))
        .table()
}

pub(crate) fn excitation(listing: &Listing<Excitation>, digits: u32) -> Table {
    with_problem(Rows::of(&listing.items), digits, |row| &row.mode.problem)
        .text("parity", |row| row.mode.problem.parity().name())
        .integer("n", |row| row.mode.n)
        .measured(&["re_b", "im_b"], "M=1", |row| &row.factor)
        .table()
}

pub(crate) fn findings(listing: &Listing<Finding>) -> Table {
    let verdict = |finding: &Item<Finding>| match finding.fault {
        Some(fault) => fault.name(),
        None if finding.verdict == Verdict::Agree => "ok",
        None => finding.verdict.name(),
    };
    with_problem(Rows::of(&listing.items).integer("row", |row| row.index + 1), 0, |row| &row.claim.problem)
        .integer("n", |row| row.claim.n)
        .integer("correct_digits", |row| row.correct_digits)
        .text("verdict", verdict)
        .text("remark", |row| row.remark.clone())
        .table()
}
