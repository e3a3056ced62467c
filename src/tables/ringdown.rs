//! The table of `fit`.

use super::cell::Cell;
use super::table::{Item, Rows};
use crate::{FittedMode, Measured, RingdownFit, Table};
use hyperqnm_numeric::Real;
use std::sync::Arc;

/// A deviation is printed with three digits more than these.
const DEVIATION_DIGITS: u32 = 1;

/// An error that nothing bounds is infinite.
fn error<T>(value: &Measured<T>) -> Cell {
    if value.error() < f64::MAX { Cell::Error(value.printed_error()) } else { Cell::Infinite(f64::INFINITY) }
}

pub(crate) fn fit(fit: &RingdownFit) -> Table {
    let is_fixed = fit.is_fixed;
    let mut rows = Rows::of(&Arc::new(fit.modes.clone()))
        .integer("n", |row| row.index)
        .parts(&["re_omega", "im_omega"], "", |row| &row.omega)
        .parts(&["re_amplitude", "im_amplitude"], "", |row| &row.amplitude)
        .real("error", "", move |row| {
            let is_larger = row.amplitude.printed_error().to_f64() > row.omega.printed_error().to_f64();
            error(if is_fixed && is_larger { &row.amplitude } else { &row.omega })
        });
    if fit.has_problem {
        rows = rows.integer("nearest", |row| row.nearest.as_ref().map(|mode| mode.n)).real(
            "deviation",
            "",
            |row| row.deviation.map(|share| Cell::computed(share, DEVIATION_DIGITS)),
        );
    }
    rows = rows
        .real("amplitude_error", "", |row| error(&row.amplitude))
        .text("status", |row| if row.is_supported { "ok" } else { "unsupported" });
    if fit.has_problem {
        let is_mirror = |row: &Item<FittedMode>| row.nearest.as_ref().is_some_and(|mode| mode.is_mirror);
        rows = rows
            .text("family", |row| row.nearest.as_ref().map(|mode| mode.family.name()))
            .with_mirror(is_mirror);
    }
    if let Some(hole) = &fit.remnant {
        let cells =
            [Cell::part(&hole.mass, 0), Cell::part(&hole.spin, 0), error(&hole.mass), error(&hole.spin)];
        for (name, cell) in ["mass", "spin", "mass_error", "spin_error"].into_iter().zip(cells) {
            rows = rows.real(name, "", move |_| cell.clone());
        }
    }
    rows.table()
}
