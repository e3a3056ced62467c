//! The tables of `eigenfunctions`, `amplitudes`, `cut` and `geometry`.

use super::cell::Cell;
use super::observers::ObserverColumns;
use super::table::{Item, Rows, Shared};
use super::units;
use crate::{Amplitude, Density, Eigenfunction, Geometry, Listing, Measured, Mode, Table};

fn of_modes<T: Shared>(listing: &Listing<T>, mode: fn(&T) -> &Mode) -> Rows<Item<T>> {
    Rows::of(&listing.items)
        .text("family", move |row| mode(row).family.name())
        .integer("n", move |row| mode(row).n)
}

pub(crate) fn eigenfunctions(listing: &Listing<Eigenfunction>) -> Table {
    let rows = of_modes(listing, |row| &row.mode).real("sigma", units::SIGMA, |row| row.sigma.clone());
    let is_spinning = listing.iter().any(|row| row.harmonic.is_some());
    (if is_spinning { rows.integer("harmonic", |row| row.harmonic) } else { rows })
        .measured(&["re_phi", "im_phi"], "V(1)", |row| &row.value)
        .with_mirror(|row| row.mode.is_mirror)
        .table()
}

pub(crate) fn amplitudes(columns: &ObserverColumns, listing: &Listing<Amplitude>) -> Table {
    let (names, unit) = match columns.is_pulse() {
        true => (["re_omega", "im_omega"], columns.rate_unit()),
        false => (["re_s", "im_s"], units::RATE),
    };
    columns
        .locate(of_modes(listing, |row| &row.mode), |row| row.series)
        .parts(&names, unit, |row| &row.rate)
        .measured(&["re_amplitude", "im_amplitude"], units::FIELD, |row| &row.value)
        .with_mirror(|row| row.mode.is_mirror)
        .table()
}

pub(crate) fn cut(columns: &ObserverColumns, listing: &Listing<Density>) -> Table {
    columns
        .locate(Rows::of(&listing.items).real("s", units::RATE, |row| row.s.clone()), |row| row.series)
        .measured(columns.parts(&["density", "re_density", "im_density"]), "V*2r+", |row| &row.value)
        .table()
}

pub(crate) fn geometry(listing: &Listing<Geometry>) -> Table {
    let or = |value: &Option<Measured<f64>>, infinite: f64| {
        value.as_ref().map_or(Cell::Infinite(infinite), |value| Cell::part(value, 0))
    };
    Rows::of(&listing.items)
        .real("sigma", units::SIGMA, |row| row.sigma.clone())
        .real("r", "r+", move |row| or(&row.r, f64::INFINITY))
        .parts(&["rho"], "2r+", |row| &row.rho)
        .real("height", units::TIME, move |row| or(&row.height, f64::NEG_INFINITY))
        .parts(&["g_tau_tau"], "conformal", |row| &row.metric[0])
        .parts(&["g_tau_sigma"], "conformal", |row| &row.metric[1])
        .parts(&["g_sigma_sigma"], "conformal", |row| &row.metric[2])
        .table()
}
