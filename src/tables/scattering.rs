//! The tables of `describe`, `potential`, `radial`, `greybody`, `emission`, `flux` and `spheroidal`.

use super::cell::Cell;
use super::problem::kappa;
use super::table::{Item, Rows, Table};
use super::units;
use crate::{
    Emission, Flux, Greybody, Listing, Measured, Potential, Problem, Properties, Radial, RadialAmplitudes,
    Spheroidal,
};
use hyperqnm_model::{Frequency, Unit};
use hyperqnm_numeric::{Bound, Real};
use hyperqnm_spectral::Abscissa;

/// How the numbers of a table are shown.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    pub digits: u32,
    pub unit: Unit,
}

impl Style {
    /// The units of a length and of a frequency, for the first of the `problems`.
    fn units(self, first: Option<&Problem>) -> [&'static str; 2] {
        first.map_or([units::MASS, units::OMEGA], |problem| {
            units::of_length_and_rate(problem.0.spacetime(), self.unit)
        })
    }
}

fn largest_error<'a, T: 'a>(values: impl IntoIterator<Item = &'a Measured<T>>) -> Option<Cell> {
    values.into_iter().map(Measured::printed_error).reduce(Bound::larger).map(Cell::Error)
}

fn real_part(value: Option<&Measured<f64>>) -> Option<Cell> {
    value.map(|value| Cell::part(value, 0))
}

impl<R: 'static> Rows<R> {
    /// The columns of a problem with its harmonic, and in Kerr its spin weight.
    fn with_harmonic(self, style: Style, problem: fn(&R) -> &Problem) -> Self {
        let is_spinning = self.distinct().any(|row| problem(&row).0.is_spinning());
        let rows = self.with_problem(style.digits, problem).with_azimuth_and_hole(problem);
        if is_spinning { rows.integer("spin_weight", move |row| problem(row).spin_weight()) } else { rows }
    }

    fn with_omega(self, unit: &'static str, frequency: fn(&R) -> Option<&Frequency>) -> Self {
        self.real("re_omega", unit, move |row| frequency(row).map(|omega| omega.re.clone())).real(
            "im_omega",
            unit,
            move |row| frequency(row).map(|omega| omega.im.clone()),
        )
    }
}

pub(crate) fn describe(listing: &Listing<Properties>, style: Style) -> Table {
    let [length, rate] = style.units(listing.first().map(|row| &row.problem));
    let mut rows = Rows::of(&listing.items)
        .real("kappa", units::KAPPA, move |row| kappa(&row.problem, style.digits))
        .with_hole(|row| &row.problem);
    for (index, name) in Properties::NAMES.into_iter().enumerate() {
        let unit = if ["horizon", "photon_sphere", "shadow_radius"].contains(&name) { length } else { rate };
        rows = rows.real(name, unit, move |row| real_part(row.values()[index]));
    }
    rows.real("error", "", |row| largest_error(row.values().into_iter().flatten())).table()
}

pub(crate) fn potential(listing: &Listing<Potential>, style: Style) -> Table {
    let [length, rate] = style.units(listing.first().map(|row| &row.problem));
    let place = |row: &Potential, abscissa: Abscissa, computed: Option<&Measured<f64>>| match &row.given {
        (own, value, _) if *own == abscissa => Some(value.clone().into()),
        (.., Some(end)) => Some(Cell::Infinite(f64::INFINITY * end.sign() as f64)),
        _ => real_part(computed),
    };
    Rows::of(&listing.items)
        .with_harmonic(style, |row| &row.problem)
        .real("radius", length, move |row| place(row, Abscissa::Radius, Some(&row.radius)))
        .real("rstar", length, move |row| place(row, Abscissa::Tortoise, row.rstar.as_ref()))
        .measured(&["potential"], units::squared(rate), |row| &row.value)
        .table()
}

/// One radius of one solution.
struct RadialRow {
    solution: Item<Radial>,
    index: usize,
}

pub(crate) fn radial(listing: &Listing<Radial>, style: Style) -> Table {
    let ([length, rate], items) =
        (style.units(listing.first().map(|row| &row.problem)), listing.items.clone());
    let radii = listing.first().map_or(1, |first| first.radii.len());
    let lookup = move |row: usize| RadialRow { solution: Item::new(&items, row / radii), index: row % radii };
    let mut rows = Rows::new(listing.len() * radii, lookup)
        .in_runs_of(radii)
        .with_harmonic(style, |row| &row.solution.problem)
        .text("solution", |row| row.solution.solution.name())
        .with_omega(rate, |row| Some(&row.solution.frequency))
        .real("radius", length, |row| row.solution.radii[row.index].exact());
    for (index, name) in ["re_value", "im_value", "re_slope", "im_slope"].into_iter().enumerate() {
        let items = listing.items.clone();
        rows =
            rows.real(name, "", move |row| Cell::Computed(row.solution.part(row.index, index))).with_values(
                move || items.iter().map(|own| own.part_as_read(index)).collect::<Vec<_>>().concat(),
            );
    }
    rows.real("error", "", |row| largest_error(&row.solution.at(row.index)?)).table()
}

pub(crate) fn radial_amplitudes(listing: &Listing<RadialAmplitudes>, style: Style) -> Table {
    Rows::of(&listing.items)
        .with_harmonic(style, |row| &row.problem)
        .with_omega(style.units(listing.first().map(|row| &row.problem))[1], |row| Some(&row.frequency))
        .parts(&["re_incidence", "im_incidence"], "", |row| &row.incidence)
        .parts(&["re_reflection", "im_reflection"], "", |row| &row.reflection)
        .real("error", "", |row| largest_error([&row.incidence, &row.reflection]))
        .table()
}

pub(crate) fn greybody(listing: &Listing<Greybody>, style: Style, is_verified: bool) -> Table {
    let rows = Rows::of(&listing.items)
        .with_problem(style.digits, |row| &row.problem)
        .with_azimuth_and_hole(|row| &row.problem)
        .real("omega", style.units(listing.first().map(|row| &row.problem))[1], |row| {
            row.frequency.re.clone()
        })
        .measured(&["transmission"], "", |row| &row.transmission);
    match is_verified {
        true => rows
            .real("collocation", "", |row| real_part(row.collocation.as_ref()))
            .text("verdict", |row| row.verdict.name()),
        false => rows,
    }
    .table()
}

pub(crate) fn emission(listing: &Listing<Emission>, style: Style, is_spectrum: bool) -> Table {
    let [length, rate] = style.units(listing.first().map(|row| &row.problem));
    let rows = Rows::of(&listing.items)
        .text("field", |row| row.problem.field().name())
        .real("kappa", units::KAPPA, move |row| kappa(&row.problem, style.digits))
        .with_hole(|row| &row.problem);
    let is_area = listing.iter().all(|row| row.problem.0.spacetime().description().dimension == 4);
    let (rows, [of_rate, of_power]) = match is_spectrum {
        true => (
            rows.real("omega", rate, |row| row.frequency.as_ref().map(|omega| omega.re.clone())).real(
                "cross_section",
                if is_area { units::squared(length) } else { "" },
                |row| real_part(row.cross_section.as_ref()),
            ),
            ["", rate],
        ),
        false => (
            rows.real("temperature", rate, |row| real_part(row.temperature.as_ref())),
            [rate, units::squared(rate)],
        ),
    };
    rows.parts(&["particle_rate"], of_rate, |row| &row.particle_rate)
        .parts(&["power"], of_power, |row| &row.power)
        .real("error", "", |row| {
            largest_error(
                [&row.particle_rate, &row.power]
                    .into_iter()
                    .chain(&row.cross_section)
                    .chain(&row.temperature),
            )
        })
        .table()
}

pub(crate) fn flux(listing: &Listing<Flux>, is_verified: bool) -> Table {
    let (amplitude, other) = (
        |part: usize| move |row: &Item<Flux>| row.amplitude.as_ref().map(|value| Cell::part(value, part)),
        |index: usize| move |row: &Item<Flux>| real_part(row.collocation.as_ref().map(|both| &both[index])),
    );
    let rows = Rows::of(&listing.items)
        .text("field", |row| row.problem.field().name())
        .with_hole(|row| &row.problem)
        .real("orbit", units::MASS, |row| row.radius.clone())
        .integer("ell", |row| (!row.is_total).then(|| row.problem.ell()))
        .integer("m", |row| row.problem.m().filter(|_| !row.is_total))
        .parts(&["flux_infinity"], "", |row| &row.infinity)
        .parts(&["flux_horizon"], "", |row| &row.horizon)
        .real("re_amplitude", "", amplitude(0))
        .real("im_amplitude", "", amplitude(1))
        .real("error", "", |row| largest_error([&row.infinity, &row.horizon]));
    match is_verified {
        true => rows.real("collocation", "", other(0)).text("verdict", |row| row.verdict.name()).real(
            "collocation_horizon",
            "",
            other(1),
        ),
        false => rows,
    }
    .real("amplitude_error", "", |row| largest_error(&row.amplitude))
    .table()
}

pub(crate) fn spheroidal(listing: &Listing<Spheroidal>, style: Style) -> Table {
    let rows = Rows::of(&listing.items).with_harmonic(style, |row| &row.problem);
    match listing.iter().any(|row| row.mode.is_some()) {
        true => rows.integer("n", |row| row.mode.as_ref().map(|mode| mode.n)),
        false => rows.with_omega(style.units(listing.first().map(|row| &row.problem))[1], |row| {
            row.frequency.as_ref()
        }),
    }
    .real("theta", "", |row| row.angle.clone())
    .parts(&["re_value", "im_value"], "", |row| &row.value)
    .parts(&["re_separation", "im_separation"], "", |row| &row.separation)
    .real("error", "", |row| largest_error([&row.value, &row.separation]))
    .with_mirror(|row| row.mode.as_ref().is_some_and(|mode| mode.is_mirror))
    .table()
}
