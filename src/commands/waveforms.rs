//! `reconstruct` and `evolve`: the waveform by either method.

use crate::error::Result;
use crate::input::Options;
use crate::output::printing::{Printer, bound};
use crate::output::table::units;
use crate::{Answer, Column, Table};
use hyperqnm_compare::default_times;
use hyperqnm_numeric::{Bound, Double, Exact, Real};
use hyperqnm_spectral::{Decomposition, Row};
use hyperqnm_timedomain::Accuracy;

const DEFAULT_END: i64 = 200;

/// A table of `tau`, `sigma` and values of the field.
pub(super) fn waveform_table(values: &[&'static str]) -> Table {
    let labels = [Column::real("tau", units::TIME), Column::real("sigma", units::SIGMA)];
    Table::new(labels.into_iter().chain(values.iter().map(|name| Column::real(name, units::FIELD))))
}

/// Calls `visit` with the index, the time and the observer of each row.
pub(super) fn for_each_row(times: &[Exact], observers: &[Exact], mut visit: impl FnMut(usize, &str, &str)) {
    let observers: Vec<String> = observers.iter().map(Exact::to_string).collect();
    for (time, tau) in times.iter().map(Exact::to_string).enumerate() {
        observers
            .iter()
            .enumerate()
            .for_each(|(observer, sigma)| visit(time * observers.len() + observer, &tau, sigma));
    }
}

fn printed_error(printer: &Printer, value: Double, error: f64) -> Bound {
    printer.widen(Bound::from_f64(error), Bound::from_f64(value.to_f64().abs()))
}

/// The table of `reconstruct`.
pub(super) fn reconstruction_table(times: &[Exact], observers: &[Exact], rows: &[Row], digits: u32) -> Table {
    let (mut table, printer) = (waveform_table(&["value", "modes", "cut", "error"]), Printer::new(digits));
    for_each_row(times, observers, |index, tau, sigma| {
        let row = &rows[index];
        let [value, modes, cut] = [row.value(), row.modes, row.cut].map(|part| printer.value(part));
        table.push(&[
            &tau,
            &sigma,
            &value,
            &modes,
            &cut,
            &bound(printed_error(&printer, row.value(), row.error + row.omitted)),
        ]);
    });
    table
}

/// The growth rates at the observers, in words.
pub(super) fn describe_growth(rates: &[f64], observers: &[Exact]) -> String {
    let each: Vec<String> = rates
        .iter()
        .zip(observers)
        .take(5)
        .map(|(nu, sigma)| format!("{nu:.2} at sigma = {sigma}"))
        .collect();
    format!(
        "the amplitudes' growth rate nu is {}{}",
        each.join(", "),
        if rates.len() > each.len() { ", ..." } else { "" }
    )
}

pub(super) fn reconstruct(options: &Options) -> Result<Answer> {
    let (given, digits, truncation) = (options.times()?, options.digits()?, options.truncation()?);
    let (problem, (data, fit), observers) = (options.problem()?, options.data()?, options.observers()?);
    let mut times = Vec::new();
    let choose = |converged_from: f64, latest: f64| {
        times = given.unwrap_or_else(|| {
            default_times(converged_from, (converged_from as i64 * 2).max(DEFAULT_END).min(latest as i64))
        });
        times.clone()
    };
    let result = Decomposition::new(&problem, &data, &observers)?.reconstruct(choose, digits, &truncation)?;
    let mut answer = Answer::new(reconstruction_table(&times, &observers, &result.rows, digits));
    answer.warnings.extend(fit.map(|fit| fit.message));

    let printer = Printer::new(digits);
    let misses = |row: &Row, error: f64| {
        !row.before_growth_rate
            && !printer.is_accurate(
                printed_error(&printer, row.value(), error),
                Bound::from_f64(result.peak),
                data.size(),
            )
    };
    let skipped = result.rows.iter().filter(|row| row.before_growth_rate).count();
    let mut growth = describe_growth(&result.resolution.growth_rates, &observers);
    if data.radius(1.0.into()) < 1.0 {
        growth +=
            "; the data are singular or grow steeply in or near the disc |1 - sigma| < 1, which raises it";
    }
    if skipped > 0 {
        answer.warn(format!("skipped: {skipped} rows are not after nu, where the expansion diverges; their errors say so ({growth})"));
    }
    if let Some(last) = result.rows.iter().rposition(|row| misses(row, row.error)) {
        let from = result.resolution.converged_from.ceil();
        answer.fall_short(if times[last / observers.len()].to_f64() < from {
            format!("the expansion converges too slowly at the earliest times; it has {digits} digits from tau = {from} on ({growth})")
        } else {
            format!("the terms of the expansion cancel too much to give {digits} digits of so small a signal; see the errors")
        });
    } else if result.rows.iter().any(|row| misses(row, row.error + row.omitted)) {
        answer.fall_short(format!("what --overtones and --cut-from leave out is more than {digits} digits allow; the errors include it"));
    }
    Ok(answer)
}

pub(super) fn evolve(options: &Options) -> Result<Answer> {
    let times =
        options.times()?.unwrap_or_else(|| (0..=2 * DEFAULT_END).map(|half| Exact::ratio(half, 2)).collect());
    let (problem, (data, fit), observers, digits) =
        (options.problem()?, options.data()?, options.observers()?, options.digits()?);
    let evolution =
        hyperqnm_timedomain::evolve(&problem, &data, &times, &observers, Accuracy::of_peak(digits))?;
    let (mut answer, printer, mut worst) =
        (Answer::new(waveform_table(&["value", "error"])), Printer::new(digits), Bound::from_int(0));
    answer.warnings.extend(fit.map(|fit| fit.message));
    for_each_row(&times, &observers, |index, tau, sigma| {
        let at = [index / observers.len(), index % observers.len()];
        let error = printed_error(&printer, evolution.values[at], evolution.errors[at]);
        worst = worst.larger(error);
        answer.table.push(&[&tau, &sigma, &printer.value(evolution.values[at]), &bound(error)]);
    });
    if !printer.is_accurate(worst, Bound::from_f64(evolution.peak), data.size()) {
        let (points, arithmetic) = (evolution.resolution.grid.points, evolution.resolution.arithmetic.name());
        answer.fall_short(format!("{points} points in {arithmetic} do not give {digits} digits of the peak; see the errors, or ask for fewer digits"));
    }
    Ok(answer)
}
