//! The pictures of a hole's properties and potentials, and of what is computed at given frequencies.

use super::axis::{Axis, linear, logarithmic};
use super::chart::{Chart, Mark};
use super::plots::{chart, lines, sizes, values, varies};
use crate::tables::table::Table;

/// Each result that is drawn, with the title of its chart and its axis.
const RESULTS: [(&str, &str, Axis); 14] = [
    ("horizon", "The horizon", linear("radius")),
    ("shadow_radius", "The shadow", linear("radius")),
    ("temperature", "Hawking's temperature", linear("temperature")),
    ("potential", "The potential", linear("V")),
    ("re_value", "The real part", linear("value")),
    ("im_value", "The imaginary part", linear("value")),
    ("incidence", "The incident wave", logarithmic("|amplitude|")),
    ("reflection", "The reflected wave", logarithmic("|amplitude|")),
    ("transmission", "The greybody factor", linear("transmission")),
    ("cross_section", "The absorption cross section", linear("cross section")),
    ("particle_rate", "The particles that are emitted", linear("particle rate")),
    ("power", "The energy that is emitted", linear("power")),
    ("flux_infinity", "The flux to infinity", logarithmic("flux")),
    ("flux_horizon", "The flux into the horizon", logarithmic("|flux|")),
];
/// The columns that say what a row is for end with the last of these.
const ARGUMENTS: [&str; 7] = ["orbit", "m", "omega", "im_omega", "radius", "rstar", "theta"];

pub(crate) fn charts(table: &Table) -> Vec<Chart> {
    let charts: Vec<Chart> = of_results(table).into_iter().map(|(_, chart)| chart).collect();
    if charts.is_empty() { vec![chart("Nothing to draw", [linear(""); 2], Vec::new())] } else { charts }
}

/// The chart of the result with this `name`, or else of the first.
pub fn chart_of(table: &Table, name: Option<&str>) -> Option<Chart> {
    of_results(table)
        .into_iter()
        .find(|(own, _)| name.is_none_or(|name| name == *own))
        .map(|(_, chart)| chart)
}

/// One chart for each result of `table`, against the last of the columns before them that varies.
fn of_results(table: &Table) -> Vec<(&'static str, Chart)> {
    let names: Vec<&'static str> = table.columns().iter().map(|column| column.name()).collect();
    let first_result = names.iter().position(|name| ["horizon", "temperature"].contains(name));
    let count = first_result
        .or(names.iter().rposition(|name| ARGUMENTS.contains(name)).map(|last| last + 1))
        .unwrap_or(0);
    // A spin or a cosmological constant changes kappa along with it.
    let is_own = |name: &&str| *name != "kappa" || table.column("spin").or(table.column("lambda")).is_none();
    let mut keys: Vec<&'static str> = names[..count].iter().copied().filter(is_own).collect();
    if keys.contains(&"rstar") {
        // Of the two coordinates, the one that was given is exact.
        let is_computed = |name: &str| {
            table.column(name).is_some_and(|column| column.cells().all(|cell| cell.contains(['e', 'i'])))
        };
        let dropped = if is_computed("rstar") { "rstar" } else { "radius" };
        keys.retain(|name| *name != dropped);
    }
    let is_abscissa = |name: &&str| {
        table
            .column(name)
            .is_some_and(|column| varies(column) && column.values().iter().any(|value| value.is_finite()))
    };
    let preferred = keys.iter().position(|name| *name == "orbit" && is_abscissa(name));
    let index = preferred.or(keys.iter().rposition(is_abscissa)).unwrap_or(keys.len().saturating_sub(1));
    let x = if keys.is_empty() { "error" } else { keys.remove(index) };
    let of_result = |&(name, title, axis): &(&'static str, &str, Axis)| {
        let y = if axis.is_logarithmic { sizes(table, name) } else { values(table, name) };
        y.iter()
            .any(|value| value.is_finite())
            .then(|| (name, chart(title, [linear(x), axis], lines(table, &keys, x, &y, Mark::Line, ""))))
    };
    RESULTS.iter().filter_map(of_result).collect()
}
