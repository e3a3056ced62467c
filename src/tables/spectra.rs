//! The tables of `modes`, `excitation`, `mixing` and `check`, whose rows belong to different problems.

use super::cell::Cell;
use super::table::{Item, Rows, Shared, interned};
use super::units;
use crate::{
    Excitation, Family, Finding, Listing, Measured, Mixing, Mode, Outcome, Problem, Table, Unit, Verdict,
};
use hyperqnm_model::Hole;
use hyperqnm_numeric::{Exact, Precise, Real, Wide};

/// The solar mass parameter has no more digits than these.
const PHYSICAL_DIGITS: u32 = 5;

/// `kappa` as given or, if the charge was, to more digits than any result depends on.
fn kappa(problem: &Problem, digits: u32) -> Cell {
    let (spacetime, digits) = (problem.0.spacetime(), digits.max(12) + 5);
    match &spacetime.description().hole {
        Hole::Kappa(kappa) => kappa.clone().into(),
        _ if digits < 45 => spacetime.kappa::<Wide<3>>().map(|kappa| Cell::label(kappa, digits)).into(),
        _ => spacetime.kappa::<Precise>().map(|kappa| Cell::label(kappa, digits)).into(),
    }
}

fn spin(problem: &Problem) -> Option<Exact> {
    problem.0.spacetime().spin().cloned()
}

/// Adds the columns of a spin, of a cosmological constant, of a wall, of a field's mass and charge, and of parameters,
/// if the problems have those.
fn with_hole<T: Shared>(mut rows: Rows<Item<T>>, items: &[T], problem: fn(&T) -> &Problem) -> Rows<Item<T>> {
    if items.iter().any(|item| problem(item).0.is_spinning()) {
        rows = rows
            .real("spin", units::SPIN, move |row| spin(problem(row)))
            .integer("m", move |row| problem(row).m());
    }
    let description = move |item: &T| problem(item).0.spacetime().description().clone();
    let de_sitter = move |item: &T| match description(item).hole {
        Hole::DeSitter { charge, cosmological } => Some((charge, cosmological)),
        _ => None,
    };
    if items.iter().any(|item| de_sitter(item).is_some()) {
        rows = rows.real("charge", "Q/M", move |row| de_sitter(row).map(|values| values.0)).real(
            "lambda",
            "1/M^2",
            move |row| de_sitter(row).map(|values| values.1),
        );
    }
    let wall =
        move |item: &T, part: usize| description(item).interior.wall().map(|values| values[part].clone());
    if items.iter().any(|item| wall(item, 0).is_some()) {
        rows =
            rows.real("wall", "", move |row| wall(row, 0)).real("reflectivity", "", move |row| wall(row, 1));
    }
    let matter = move |item: &T| problem(item).0.matter().clone();
    if items.iter().any(|item| !matter(item).mass.is_zero()) {
        rows = rows.real("field_mass", "", move |row| matter(row).mass);
    }
    if items.iter().any(|item| !matter(item).charge.is_zero()) {
        rows = rows.real("field_charge", "", move |row| matter(row).charge);
    }
    let parameters = items.first().map(|item| description(item).parameters).unwrap_or_default();
    for (index, (name, _)) in parameters.into_iter().enumerate() {
        let heading = parameter_heading(&name);
        rows = rows
            .real(interned(heading), "", move |row| Some(description(row).parameters.get(index)?.1.clone()));
    }
    rows
}

/// Whether our own tables may have a column of this name that is no parameter.
pub(crate) fn is_heading_taken(name: &str) -> bool {
    const TAKEN: &str = "field ell l kappa κ family n re_s im_s re_omega im_omega error status track frequency_hz \
        damping_time_s parity re_b im_b charge lambda row correct_digits verdict remark trust re_separation \
        im_separation spin field_mass field_charge growth_time_s";
    let lower = name.to_lowercase();
    TAKEN.split(' ').any(|taken| taken == lower) || lower.starts_with("parameter_")
}

/// The name of a parameter's column: its own, unless a reader could take that for another column.
fn parameter_heading(name: &str) -> String {
    if is_heading_taken(name) { format!("parameter_{name}") } else { name.to_owned() }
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

fn omega_unit(mode: &Mode) -> &'static str {
    let hole = mode.problem.0.spacetime();
    match mode.unit {
        Unit::TwiceMass => units::TWICE_OMEGA,
        Unit::HorizonRadius => units::HORIZON_OMEGA,
        Unit::Mass if hole.has_mass() => units::OMEGA,
        Unit::Radius if hole.metric_text().is_none() => units::OMEGA,
        Unit::Mass | Unit::Radius => units::METRIC_RATE,
    }
}

pub(crate) fn modes(listing: &Listing<Mode>, digits: u32, solar_masses: Option<f64>) -> Table {
    let mut rows = with_problem(Rows::of(&listing.items), digits, |mode| &mode.problem)
        .text("family", |mode| mode.family.name())
        .integer("n", |mode| mode.n)
        .parts(&["re_s", "im_s"], units::RATE, |mode| &mode.s)
        .parts(&["re_omega", "im_omega"], listing.first().map_or(units::OMEGA, omega_unit), |mode| {
            &mode.omega
        })
        .real("error", units::RATE, |mode| {
            let errors =
                [&mode.s, &mode.omega].into_iter().chain(&mode.separation).map(Measured::printed_error);
            errors.reduce(Real::larger).map(Cell::Error)
        })
        .text("status", |mode| status(mode))
        .integer("track", |mode| mode.track);
    if let Some(mass) = solar_masses {
        let physical = move |value: f64| match value.is_finite() {
            true => Cell::computed(value, digits.min(PHYSICAL_DIGITS)),
            false => Cell::Infinite(f64::INFINITY),
        };
        rows = rows.real("frequency_hz", "Hz", move |mode| physical(mode.frequency_hz(mass)));
        rows = rows.real("damping_time_s", "s", move |mode| physical(mode.damping_time_s(mass)));
        if listing.iter().any(|mode| mode.family == Family::Bound) {
            let growth = move |mode: &Mode| {
                Some(-mode.damping_time_s(mass)).filter(|&time| 0.0 < time && time.is_finite())
            };
            rows = rows.real("growth_time_s", "s", move |mode| growth(mode).map(physical));
        }
    }
    rows = with_hole(rows, listing, |mode| &mode.problem);
    for (part, name) in ["re_separation", "im_separation"].into_iter().enumerate() {
        if listing.iter().any(|mode| mode.separation.is_some()) {
            rows = rows
                .real(name, "", move |mode| mode.separation.as_ref().map(|value| Cell::part(value, part)));
        }
    }
    rows.table()
}

pub(crate) fn excitation(listing: &Listing<Excitation>, digits: u32) -> Table {
    let rows = with_problem(Rows::of(&listing.items), digits, |row| &row.mode.problem)
        .text("parity", |row| (!row.mode.problem.0.is_spinning()).then(|| row.mode.problem.parity().name()))
        .integer("n", |row| row.mode.n)
        .measured(&["re_b", "im_b"], "M=1", |row| &row.factor);
    with_hole(rows, listing, |row| &row.mode.problem).table()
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
        .table()
}

pub(crate) fn findings(listing: &Listing<Finding>) -> Table {
    let verdict = |finding: &Item<Finding>| match finding.fault {
        Some(fault) => fault.name(),
        None if finding.verdict == Verdict::Agree => "ok",
        None => finding.verdict.name(),
    };
    let rows = with_problem(Rows::of(&listing.items).integer("row", |row| row.index + 1), 0, |row| {
        &row.claim.problem
    })
    .integer("n", |row| row.n)
    .integer("correct_digits", |row| row.correct_digits)
    .text("verdict", verdict)
    .text("remark", |row| row.remark.clone());
    with_hole(rows, listing, |row| &row.claim.problem).table()
}
