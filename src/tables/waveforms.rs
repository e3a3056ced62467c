//! The tables of `evolve` and `reconstruct`.

use super::cell::Cell;
use super::observers::{Event, ObserverColumns};
use super::table::{Rows, Shared};
use super::units::FIELD;
use crate::{Reconstruction, Table, Waveform};

/// Adds the columns `names` of a value, real or complex, given its `part` in each column of the solvers.
pub(super) fn with_parts(
    rows: Rows<Event>,
    names: &[&'static str],
    part: impl Fn(Event) -> Cell + Shared + Clone,
) -> Rows<Event> {
    let parts = names.len();
    names.iter().enumerate().fold(rows, |rows, (index, name)| {
        let part = part.clone();
        rows.real(name, FIELD, move |&(time, series)| part((time, parts * series + index)))
    })
}

fn with_value(columns: &ObserverColumns, waveform: &Waveform) -> Rows<Event> {
    let (values, digits, names) =
        (waveform.values.clone(), waveform.digits, columns.parts(&["value", "re_value", "im_value"]));
    with_parts(columns.events(&waveform.times), names, move |event| Cell::computed(values[event], digits))
}

fn with_error(rows: Rows<Event>, waveform: &Waveform) -> Rows<Event> {
    let waveform = waveform.clone();
    rows.real("error", FIELD, move |&event| Cell::Error(waveform.printed_error(event)))
}

pub(crate) fn evolution(columns: &ObserverColumns, waveform: &Waveform) -> Table {
    with_error(with_value(columns, waveform), waveform).table()
}

pub(crate) fn reconstruction(columns: &ObserverColumns, result: &Reconstruction) -> Table {
    let ([modes, cut, routes], digits, parts) =
        ([(); 3].map(|()| result.shares.clone()), result.digits, result.parts);
    let rows = with_parts(
        with_value(columns, result),
        columns.parts(&["modes", "re_modes", "im_modes"]),
        move |event| Cell::computed(modes[event].0, digits),
    );
    let rows = with_parts(rows, columns.parts(&["cut", "re_cut", "im_cut"]), move |event| {
        Cell::computed(cut[event].1, digits)
    });
    with_error(rows, result)
        .text("route", move |&(time, series)| routes[[time, parts * series]].2.name())
        .table()
}
