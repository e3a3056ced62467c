//! The tables of `verify`.

use super::cell::Cell;
use super::stations::Stations;
use super::table::Rows;
use super::units;
use crate::{Table, Verification};
use hyperqnm_compare::{Exponent, ModePair, Residual, Tail};
use hyperqnm_numeric::{Double, Exact, Real};
use std::sync::Arc;

const MODE_DIGITS: u32 = 12;

/// The name of a column, and its cell for a row and a setting.
type Source<R, S, C> = (&'static str, fn(&R, S) -> C);

pub(crate) fn residuals(stations: &Stations, verification: &Verification) -> Table {
    let (count, digits) = (verification.experiment.observers.len(), verification.digits + 2);
    let times = verification.findings.waveforms.as_ref().map(|waveforms| waveforms.times.clone());
    let columns: [Source<Residual, u32, Cell>; 4] = [
        ("spectral", |row, digits| Cell::computed(row.spectral.value(), digits)),
        ("timedomain", |row, digits| Cell::computed(row.timedomain, digits)),
        ("residual", |row, _| Cell::error(row.residual)),
        ("tolerance", |row, _| Cell::error(row.tolerance)),
    ];
    let mut rows = stations.events(&times.unwrap_or_default());
    for (name, cell) in columns {
        let findings = verification.findings.clone();
        rows = rows.real(name, units::FIELD, move |&(time, observer)| {
            findings
                .waveforms
                .as_ref()
                .map(|waveforms| cell(&waveforms.rows[time * count + observer], digits))
        });
    }
    rows.table()
}

pub(crate) fn checks(verification: &Verification) -> Table {
    Rows::of(&Arc::new(verification.checks().to_vec()))
        .text("check", |check| check.name)
        .text("verdict", |check| check.verdict.name())
        .text("detail", |check| check.detail.clone())
        .table()
}

pub(crate) fn tails(stations: &Stations, verification: &Verification) -> Table {
    let observers = 0..verification.experiment.observers.len();
    let tails: Vec<Option<Tail>> =
        observers.map(|observer| verification.tails().get(observer).cloned()).collect();
    let (overall, cell) =
        (verification.checks()[1].verdict, |exponent: Exponent| Cell::Exponent(exponent.value));
    stations
        .locate(Rows::of(&Arc::new(tails)), |row| row.index)
        .real("timedomain_exponent", "", move |tail| tail.as_ref()?.timedomain.map(cell))
        .real("spectral_exponent", "", move |tail| tail.as_ref()?.spectral.map(cell))
        .real("expected_exponent", "", |tail| tail.as_ref()?.expected?.to_string().parse::<Exact>().ok())
        .text("verdict", move |tail| tail.as_ref().map_or(overall, |tail| tail.verdict).name())
        .table()
}

pub(crate) fn modes(verification: &Verification) -> Table {
    let width = verification.experiment.problem.0.spacetime().width::<Double>();
    let columns: [Source<ModePair, Double, Option<Cell>>; 6] = [
        ("re_s", |pair, unit| {
            Some(Cell::computed(pair.spectral.as_ref()?.s.value.re.convert::<Double>() * unit, MODE_DIGITS))
        }),
        ("im_s", |pair, unit| {
            Some(Cell::computed(pair.spectral.as_ref()?.s.value.im.convert::<Double>() * unit, MODE_DIGITS))
        }),
        ("re_eigenvalue", |pair, unit| Some(Cell::computed(pair.timedomain?.value.re * unit, MODE_DIGITS))),
        ("im_eigenvalue", |pair, unit| Some(Cell::computed(pair.timedomain?.value.im * unit, MODE_DIGITS))),
        ("distance", |pair, unit| Some(Cell::error(pair.distance?.0 * unit.to_f64()))),
        ("tolerance", |pair, unit| Some(Cell::error(pair.distance?.1 * unit.to_f64()))),
    ];
    let rows = Rows::of(&Arc::new(verification.findings.modes.clone()))
        .integer("n", |pair| pair.spectral.as_ref().map(|mode| mode.n));
    columns
        .into_iter()
        .fold(rows, |rows, (name, cell)| rows.real(name, units::RATE, move |pair| cell(pair, width)))
        .text("verdict", |pair| pair.verdict.name())
        .table()
}
