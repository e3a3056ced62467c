//! `verify`: the comparison of the two methods, and its reports.

use super::or_empty;
use super::stations::Stations;
use super::waveforms::{field_columns, reconstruction_table};
use crate::answer::Report;
use crate::error::Result;
use crate::input::{Experiment, Options};
use crate::output::files::Destination;
use crate::output::formats::Format;
use crate::output::html;
use crate::output::printing::{Printer, bound};
use crate::output::table::units;
use crate::{Answer, Column, Outcome, Table};
use hyperqnm_compare::{Comparison, Exponent, Findings, Verdict, Waveforms};
use hyperqnm_model::{Field, Gauge, Observer, Slice, refuse};
use hyperqnm_numeric::{Bound, Real};
use hyperqnm_spectral::ExpansionResolution;
use hyperqnm_timedomain::Resolution;
use serde_json::{Value, json};
use std::path::Path;

/// Goes up when a key or column of the reports changes its meaning.
const FORMAT_VERSION: u32 = 1;
const FILES: [&str; 5] = ["residuals.csv", "tails.csv", "modes.csv", "summary.json", "report.html"];

fn residuals_table(waveforms: Option<&Waveforms>, stations: &Stations, digits: u32) -> Table {
    let (printer, (times, rows)) =
        (Printer::new(digits + 2), waveforms.map_or((&[][..], &[][..]), |all| (&all.times, &all.rows)));
    stations.waveform_table(
        times,
        field_columns(["spectral", "timedomain", "residual", "tolerance"]),
        |index| {
            let row = &rows[index];
            let [residual, tolerance] =
                [row.residual, row.tolerance].map(|size| bound(Bound::from_f64(size)));
            [printer.value(row.spectral.value()), printer.value(row.timedomain), residual, tolerance]
        },
    )
}

fn tails_table(findings: &Findings, stations: &Stations, observers: usize) -> Table {
    let exponents =
        ["timedomain_exponent", "spectral_exponent", "expected_exponent"].map(|name| Column::real(name, ""));
    let mut table =
        Table::new(stations.columns().into_iter().chain(exponents).chain([Column::text("verdict")]));
    let cell =
        |exponent: Option<Exponent>| or_empty(exponent.map(|exponent| format!("{:.4}", exponent.value)));
    for observer in 0..observers {
        let tail = findings.tails.get(observer);
        let exponents = tail
            .map(|tail| [cell(tail.timedomain), cell(tail.spectral), or_empty(tail.expected)])
            .unwrap_or_default();
        let verdict = tail.map_or(findings.checks[1].verdict, |tail| tail.verdict);
        table.push_cells(
            stations.cells(observer).chain(exponents.iter().map(String::as_str)).chain([verdict.name()]),
        );
    }
    table
}

/// The growth rates at the observers, in words.
fn describe_growth(rates: &[f64], observers: &[Observer]) -> String {
    let each = rates
        .iter()
        .zip(observers)
        .take(5)
        .map(|(nu, observer)| format!("{nu:.2} at {}", observer.name(Slice::Hyperboloidal)));
    let each: Vec<String> = each.collect();
    format!(
        "; the amplitudes' growth rate nu is {}{}",
        each.join(", "),
        if rates.len() > each.len() { ", ..." } else { "" }
    )
}

fn modes_table(findings: &Findings) -> Table {
    let rates = ["re_s", "im_s", "re_eigenvalue", "im_eigenvalue", "distance", "tolerance"]
        .map(|name| Column::real(name, units::RATE));
    let (mut table, printer) = (
        Table::new([Column::integer("n")].into_iter().chain(rates).chain([Column::text("verdict")])),
        Printer::new(12),
    );
    for pair in &findings.modes {
        let [re_s, im_s] = pair
            .spectral
            .as_ref()
            .map(|mode| [mode.s.value.re, mode.s.value.im].map(|part| printer.value(part)))
            .unwrap_or_default();
        let [re, im] = pair
            .timedomain
            .map(|eigenvalue| [eigenvalue.value.re, eigenvalue.value.im].map(|part| printer.value(part)))
            .unwrap_or_default();
        let [distance, tolerance] = pair
            .distance
            .map(|sizes| [sizes.0, sizes.1].map(|size| bound(Bound::from_f64(size))))
            .unwrap_or_default();
        table.push(&[
            &or_empty(pair.spectral.as_ref().map(|mode| mode.n)),
            &re_s,
            &im_s,
            &re,
            &im,
            &distance,
            &tolerance,
            &pair.verdict.name(),
        ]);
    }
    table
}

/// A figure that is only an estimate, to three digits.
fn rough(value: f64) -> Value {
    json!(format!("{value:.2e}").parse::<f64>().ok())
}

fn summary(comparison: &Comparison, findings: &Findings, misfit: Option<f64>) -> Value {
    let Comparison { spectral: problem, data, observers, digits, truncation, .. } = comparison;
    let (spacetime, field) = (problem.spacetime(), problem.field());
    let background = spacetime.identity();
    let (name, ell, gauge) = (field.name(), problem.ell(), problem.gauge().name());
    let waveforms = findings.waveforms.as_ref();
    let checks = findings.checks.iter().map(|check| {
        (check.name.to_owned(), json!({ "verdict": check.verdict.name(), "detail": check.detail }))
    });
    let is_pulse = data.slice() == Slice::Static;
    let expansion = waveforms.and_then(|waveforms| waveforms.expansion.as_ref());
    let nu = |expansion: &ExpansionResolution| {
        let rates = observers.iter().filter_map(Observer::sigma).zip(&expansion.growth_rates);
        rates.map(|(sigma, &nu)| json!({ "sigma": sigma.to_f64(), "nu": rough(nu) })).collect::<Value>()
    };
    let (value, velocity) = (data.value_text(), data.velocity_text());
    let description = match is_pulse {
        true => format!("{name} l = {ell}, {background}, on t = 0 Psi = {value}, dPsi/dt = {velocity}"),
        false => format!("{name} l = {ell}, {background}, {gauge} gauge, V = {value}, dV/dtau = {velocity}"),
    };
    json!({
        "format": FORMAT_VERSION,
        "version": env!("CARGO_PKG_VERSION"),
        "verdict": findings.verdict().name(),
        "description": description,
        "problem": {
            "field": name,
            "ell": ell,
            "kappa": spacetime.kappa_and_gap::<f64>().map(|pair| pair.0),
            "metric": spacetime.metric_text(),
            "potential": if let Field::Custom(potential) = field { Some(potential) } else { None },
            "parity": problem.parity().name(),
            "gauge": gauge,
            "cauchy_c": if let Gauge::Cauchy { c } = problem.gauge() { Some(c.to_f64()) } else { None },
            "initial": (!is_pulse).then_some(&value),
            "velocity": (!is_pulse).then_some(&velocity),
            "psi": is_pulse.then_some(&value),
            "psi_dot": is_pulse.then_some(&velocity),
            "misfit": misfit.map(rough),
            "digits": digits,
            "overtones": truncation.overtones,
            "cut_from": truncation.cut_from,
        },
        "checks": checks.collect::<serde_json::Map<_, _>>(),
        "peak": waveforms.map(|waveforms| rough(waveforms.peak)),
        "residual_of_peak": waveforms.map(|waveforms| rough(waveforms.worst_residuals().0)),
        "residual_of_own_size": waveforms.map(|waveforms| rough(waveforms.worst_residuals().1)),
        "nu": expansion.filter(|_| !is_pulse).map(nu),
        "resolutions": waveforms.map(|Waveforms { line, timedomain, .. }| json!({
            "spectral": {
                "modes": expansion.map_or(0, |expansion| expansion.modes),
                "quadrature_nodes": expansion.map_or(0, |expansion| expansion.nodes),
                "path_leaves_axis_at": expansion.map(|expansion| rough(-expansion.path[0])),
                "path_height": expansion.map(|expansion| rough(expansion.path[1])),
                "path_ends_at": expansion.map(|expansion| rough(-expansion.path[2])),
                "converged_from_tau": expansion.map(|expansion| rough(expansion.converged_from)),
                "line_at": line.map(|line| rough(line.abscissa)),
                "line_nodes": line.map_or(0, |line| line.nodes),
            },
            "timedomain": timedomain.first().map(grids),
            "timedomain_late": timedomain.get(1).map(grids),
        })),
    })
}

fn grids(resolution: &Resolution) -> Value {
    let domains = &resolution.layout.domains;
    json!({
        "points": resolution.layout.points(),
        "scri_layer": rough(domains[0].shape.scri),
        "horizon_layer": rough(domains[domains.len() - 1].shape.horizon),
        "step": rough(resolution.step),
        "arithmetic": resolution.arithmetic.name(),
        "domains": domains.len(),
    })
}

fn report(
    comparison: &Comparison,
    findings: &Findings,
    stations: &Stations,
    summary: &Value,
    directory: Option<&str>,
) -> Report {
    let mut checks = Table::new(["check", "verdict", "detail"].map(Column::text));
    let mut text = format!(
        "{}: {}{}\n",
        findings.verdict().name(),
        summary["description"].as_str().unwrap_or_default(),
        findings.omissions()
    );
    for check in &findings.checks {
        checks.push(&[&check.name, &check.verdict.name(), &check.detail]);
        text += &format!("  {:<10} {:<11} {}\n", check.name, check.verdict.name(), check.detail);
    }
    let coverage = findings.waveforms.as_ref().map(|waveforms| {
        let (first, last) = (waveforms.times.iter().min(), waveforms.times.iter().max());
        let expansion = waveforms.expansion.as_ref().filter(|_| stations.slice == Slice::Hyperboloidal);
        let growth = or_empty(
            expansion.map(|expansion| describe_growth(&expansion.growth_rates, &comparison.observers)),
        );
        let time = stations.time_column();
        format!(
            "{} from {} to {}, in units of {}{growth}",
            time.name(),
            or_empty(first),
            or_empty(last),
            time.unit()
        )
    });
    text.extend(coverage.as_ref().map(|coverage| format!("  {coverage}\n")));
    text.extend(
        directory.map(|directory| format!("  report: {}\n", Path::new(directory).join(FILES[4]).display())),
    );
    Report {
        text,
        coverage,
        summary: format!("{summary:#}\n"),
        checks,
        tails: tails_table(findings, stations, comparison.observers.len()),
        modes: modes_table(findings),
    }
}

fn destinations(directory: &str, options: &Options) -> Result<Vec<Destination>> {
    if let Err(cause) = std::fs::create_dir_all(directory) {
        refuse!("cannot make the directory {directory}: {cause}");
    }
    FILES
        .iter()
        .map(|name| Ok(Destination::new(Path::new(directory).join(name), &options.input_files())?))
        .collect()
}

pub(super) fn run(options: &Options) -> Result<Answer> {
    let (times, digits, truncation) = (options.times()?, options.digits()?, options.truncation()?);
    let experiment = options.experiment()?;
    let stations = Stations::new(&experiment, digits).briefly();
    let Experiment { problem, data, observers, fit } = experiment;
    problem.require_spacelike()?;
    let files = options.text("out").map(|directory| destinations(directory, options)).transpose()?;
    let comparison = Comparison {
        spectral: problem.clone(),
        timedomain: problem,
        data,
        times,
        observers,
        digits,
        truncation,
    };
    let findings = comparison.run()?;

    let summary = summary(&comparison, &findings, fit.as_ref().map(|fit| fit.misfit));
    let report = report(&comparison, &findings, &stations, &summary, options.text("out"));
    let mut answer = Answer::new(residuals_table(findings.waveforms.as_ref(), &stations, digits));
    answer.warnings.extend(fit.map(|fit| fit.message));
    answer.outcome = match findings.verdict() {
        Verdict::Agree => Outcome::Done,
        Verdict::Disagree => Outcome::Disagree,
        Verdict::Unresolved | Verdict::Skipped => Outcome::Unresolved,
    };
    if let Some(files) = files {
        for (file, table) in files.iter().zip([&answer.table, &report.tails, &report.modes]) {
            file.write(|out| Format::Csv.write(table, out))?;
        }
        files[3].write(|out| out.write_all(report.summary.as_bytes()))?;
        let (times, rows) = findings.waveforms.as_ref().map_or((&[][..], Vec::new()), |w| {
            (&w.times[..], w.rows.iter().map(|row| row.spectral).collect())
        });
        let parts = reconstruction_table(times, &stations, &rows, &comparison.data, digits);
        files[4].write(|out| {
            out.write_all(html::report(&findings, &report, &summary, [&answer.table, &parts]).as_bytes())
        })?;
    }
    answer.report = Some(report);
    Ok(answer)
}
