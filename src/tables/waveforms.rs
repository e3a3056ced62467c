//! The tables of `evolve` and `reconstruct`.

use super::cell::Cell;
use super::stations::{Event, Stations};
use super::table::Rows;
use super::units::FIELD;
use crate::{Reconstruction, Table, Waveform};

fn with_value(stations: &Stations, waveform: &Waveform) -> Rows<Event> {
    let (values, digits) = (waveform.values.clone(), waveform.digits);
    stations.events(&waveform.times).real("value", FIELD, move |&event| Cell::computed(values[event], digits))
}

fn with_error(rows: Rows<Event>, waveform: &Waveform) -> Rows<Event> {
    let waveform = waveform.clone();
    rows.real("error", FIELD, move |&event| Cell::Error(waveform.printed_error(event)))
}

pub(crate) fn evolution(stations: &Stations, waveform: &Waveform) -> Table {
    with_error(with_value(stations, waveform), waveform).table()
}

pub(crate) fn reconstruction(stations: &Stations, result: &Reconstruction) -> Table {
    let ([modes, cut, routes], digits) = ([(); 3].map(|()| result.parts.clone()), result.digits);
    let rows = with_value(stations, result)
        .real("modes", FIELD, move |&event| Cell::computed(modes[event].0, digits))
        .real("cut", FIELD, move |&event| Cell::computed(cut[event].1, digits));
    with_error(rows, result).text("route", move |&event| routes[event].2.name()).table()
}
