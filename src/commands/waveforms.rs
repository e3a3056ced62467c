//! `reconstruct` and `evolve`: the waveform by either method.

use super::stations::Stations;
use crate::error::Result;
use crate::input::{Experiment, Options};
use crate::output::printing::{Printer, bound};
use crate::output::table::units;
use crate::{Answer, Column, Table};
use hyperqnm_model::{InitialData, Slice, default_times};
use hyperqnm_numeric::{Bound, Double, Exact, Real};
use hyperqnm_spectral::{Decomposition, Row, Wish};
use hyperqnm_timedomain::Accuracy;

/// The time for which a waveform is followed by default, in units of `lambda`.
const DEFAULT_END: i64 = 200;

pub(super) fn field_columns<const N: usize>(names: [&'static str; N]) -> [Column; N] {
    names.map(|name| Column::real(name, units::FIELD))
}

fn printed_error(printer: &Printer, value: Double, error: f64) -> Bound {
    printer.widen(Bound::from_f64(error), Bound::from_f64(value.to_f64().abs()))
}

/// The table of `reconstruct`.
pub(super) fn reconstruction_table(
    times: &[Exact],
    stations: &Stations,
    rows: &[Row],
    data: &InitialData,
    digits: u32,
) -> Table {
    let (printer, [value, modes, cut, error]) =
        (Printer::new(digits), field_columns(["value", "modes", "cut", "error"]));
    stations.waveform_table(times, [value, modes, cut, error, Column::text("route")], |index| {
        let row = &rows[index];
        let [value, modes, cut] = [row.value(), row.modes, row.cut].map(|part| printer.value(part));
        let error = printed_error(&printer, row.value(), row.error + row.omitted + data.uncertainty());
        [value, modes, cut, bound(error), row.route.name().to_owned()]
    })
}

/// Whether the `worst` error of a method is within the digits of the `peak`. Samples are held to the digits
/// only if those were asked for, and else to what they determine.
fn is_accurate(options: &Options, data: &InitialData, worst: f64, peak: f64) -> Result<bool> {
    let (printer, peak) = (Printer::new(options.digits()?), Bound::from_f64(peak));
    let is_determined = options.text("digits").is_none() && worst <= data.uncertainty();
    Ok(is_determined
        || printer.is_accurate(
            printer.widen(Bound::from_f64(worst + data.uncertainty()), peak),
            peak,
            data.size(),
        ))
}

fn answer(table: Table, experiment: &Experiment) -> Answer {
    let mut answer = Answer::new(table);
    answer.warnings.extend(experiment.fit.as_ref().map(|fit| fit.message.clone()));
    if answer.table.rows() == 0 {
        answer
            .warn("there are no rows, since observers at a finite radius have none before t = 0".to_owned());
    }
    answer
}

pub(super) fn reconstruct(options: &Options) -> Result<Answer> {
    let (given, digits, truncation) = (options.times()?, options.digits()?, options.truncation()?);
    let experiment = options.experiment()?;
    let Experiment { problem, data, observers, .. } = &experiment;
    let decomposition = Decomposition::new(problem, data, observers)?;
    let times = given.unwrap_or_else(|| {
        default_times(problem, data, observers, DEFAULT_END as f64, decomposition.latest_time())
    });
    let result = decomposition.reconstruct(&times, &Wish { digits, truncation, overlap: false })?;
    let mut answer = answer(
        reconstruction_table(&times, &Stations::new(&experiment, digits), &result.rows, data, digits),
        &experiment,
    );

    let worst = |error: fn(&Row) -> f64| result.rows.iter().map(error).fold(0.0, f64::max);
    if !is_accurate(options, data, worst(|row| row.error), result.peak)? {
        answer.fall_short(format!(
            "the waveform does not have {digits} digits of its peak; see the errors, or ask for fewer digits"
        ));
    } else if !is_accurate(options, data, worst(|row| row.error + row.omitted), result.peak)? {
        answer.fall_short(format!("what --overtones and --cut-from leave out is more than {digits} digits allow; the errors include it"));
    }
    Ok(answer)
}

pub(super) fn evolve(options: &Options) -> Result<Answer> {
    let (given, digits, experiment) = (options.times()?, options.digits()?, options.experiment()?);
    let Experiment { problem, data, observers, .. } = &experiment;
    let times = given.unwrap_or_else(|| match data.slice() {
        Slice::Hyperboloidal => (0..=2 * DEFAULT_END).map(|half| Exact::ratio(half, 2)).collect(),
        Slice::Static => default_times(problem, data, observers, DEFAULT_END as f64, f64::INFINITY),
    });
    let evolution = hyperqnm_timedomain::evolve(problem, data, &times, observers, Accuracy::of_peak(digits))?;
    let printer = Printer::new(digits);
    let table = Stations::new(&experiment, digits).waveform_table(
        &times,
        field_columns(["value", "error"]),
        |index| {
            let at = [index / observers.len(), index % observers.len()];
            let (value, error) = (evolution.values[at], evolution.errors[at] + data.uncertainty());
            [printer.value(value), bound(printed_error(&printer, value, error))]
        },
    );
    let mut answer = answer(table, &experiment);
    if !is_accurate(
        options,
        data,
        evolution.errors.fold(0.0, |worst: f64, &error| worst.max(error)),
        evolution.peak,
    )? {
        let grids: Vec<String> = evolution
            .resolutions
            .iter()
            .map(|run| format!("{} points in {}", run.layout.points(), run.arithmetic.name()))
            .collect();
        answer.fall_short(format!(
            "{} do not give {digits} digits of the peak; see the errors, or ask for fewer digits",
            grids.join(" and ")
        ));
    }
    Ok(answer)
}
