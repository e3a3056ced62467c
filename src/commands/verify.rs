//! `verify`: the comparison of the two methods, and its reports.

use super::or_empty;
use super::waveforms::{describe_growth, for_each_row, reconstruction_table, waveform_table};
use crate::answer::Report;
use crate::error::Result;
use crate::input::Options;
use crate::output::files::Destination;
use crate::output::formats::Format;
use crate::output::html;
use crate::output::printing::{Printer, bound};
use crate::output::table::units;
use crate::{Answer, Column, Outcome, Table};
use hyperqnm_compare::{Comparison, Exponent, Findings, Verdict, Waveforms};
use hyperqnm_model::{Field, Gauge, refuse};
use hyperqnm_numeric::{Bound, Exact, Real};
use serde_json::{Value, json};
use std::path::Path;

/// Goes up when a key or column of the reports changes its meaning.
const FORMAT_VERSION: u32 = 1;
const FILES: [&str; 5] = ["residuals.csv", "tails.csv", "modes.csv", "summary.json", "report.html"];

fn residuals_table(waveforms: Option<&Waveforms>, comparison: &Comparison) -> Table {
    let (mut table, printer) = (
        waveform_table(&["spectral", "timedomain", "residual", "tolerance"]),
        Printer::new(comparison.digits + 2),
    );
    let Some(waveforms) = waveforms else { return table };
    for_each_row(&waveforms.times, &comparison.observers, |index, tau, sigma| {
        let row = &waveforms.rows[index];
        let [residual, tolerance] = [row.residual, row.tolerance].map(|size| bound(Bound::from_f64(size)));
        table.push(&[
            &tau,
            &sigma,
            &printer.value(row.spectral.value()),
            &printer.value(row.timedomain),
            &residual,
            &tolerance,
        ]);
    });
    table
}

fn tails_table(findings: &Findings, observers: &[Exact]) -> Table {
    let exponents =
        ["timedomain_exponent", "spectral_exponent", "expected_exponent"].map(|name| Column::real(name, ""));
    let mut table = Table::new(
        [Column::real("sigma", units::SIGMA)].into_iter().chain(exponents).chain([Column::text("verdict")]),
    );
    let cell =
        |exponent: Option<Exponent>| or_empty(exponent.map(|exponent| format!("{:.4}", exponent.value)));
    for (index, sigma) in observers.iter().enumerate() {
        match findings.tails.get(index) {
            Some(tail) => table.push(&[
                sigma,
                &cell(tail.timedomain),
                &cell(tail.spectral),
                &or_empty(tail.expected),
                &tail.verdict.name(),
            ]),
            None => table.push(&[sigma, &"", &"", &"", &findings.checks[1].verdict.name()]),
        }
    }
    table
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
    let nu = |waveforms: &Waveforms| {
        observers
            .iter()
            .zip(&waveforms.spectral.growth_rates)
            .map(|(sigma, &nu)| json!({ "sigma": sigma.to_f64(), "nu": rough(nu) }))
            .collect::<Value>()
    };
    json!({
        "format": FORMAT_VERSION,
        "version": env!("CARGO_PKG_VERSION"),
        "verdict": findings.verdict().name(),
        "description": format!("{name} l = {ell}, {background}, {gauge} gauge, V = {}, dV/dtau = {}", data.value(), data.velocity()),
        "problem": {
            "field": name,
            "ell": ell,
            "kappa": spacetime.kappa_and_gap::<f64>().map(|pair| pair.0),
            "metric": spacetime.metric_text(),
            "potential": if let Field::Custom(potential) = field { Some(potential) } else { None },
            "parity": problem.parity().name(),
            "gauge": gauge,
            "cauchy_c": if let Gauge::Cauchy { c } = problem.gauge() { Some(c.to_f64()) } else { None },
            "initial": data.value().to_string(),
            "velocity": data.velocity().to_string(),
            "misfit": misfit.map(rough),
            "digits": digits,
            "overtones": truncation.overtones,
            "cut_from": truncation.cut_from,
        },
        "checks": checks.collect::<serde_json::Map<_, _>>(),
        "peak": waveforms.map(|waveforms| rough(waveforms.peak)),
        "residual_of_peak": waveforms.map(|waveforms| rough(waveforms.worst_residuals().0)),
        "residual_of_own_size": waveforms.map(|waveforms| rough(waveforms.worst_residuals().1)),
        "nu": waveforms.map(nu),
        "resolutions": waveforms.map(|Waveforms { spectral, timedomain, .. }| json!({
            "spectral": {
                "modes": spectral.modes,
                "quadrature_nodes": spectral.nodes,
                "path_leaves_axis_at": rough(-spectral.path[0]),
                "path_height": rough(spectral.path[1]),
                "path_ends_at": rough(-spectral.path[2]),
                "converged_from_tau": rough(spectral.converged_from),
            },
            "timedomain": {
                "points": timedomain.grid.points,
                "scri_layer": rough(timedomain.grid.scri),
                "horizon_layer": rough(timedomain.grid.horizon),
                "step": rough(timedomain.step),
                "arithmetic": timedomain.arithmetic.name(),
            },
        })),
    })
}

fn report(comparison: &Comparison, findings: &Findings, summary: &Value, directory: Option<&str>) -> Report {
    let mut checks = Table::new(["check", "verdict", "detail"].map(Column::text));
    let mut text =
        format!("{}: {}\n", findings.verdict().name(), summary["description"].as_str().unwrap_or_default());
    for check in &findings.checks {
        checks.push(&[&check.name, &check.verdict.name(), &check.detail]);
        text += &format!("  {:<10} {:<11} {}\n", check.name, check.verdict.name(), check.detail);
    }
    let coverage = findings.waveforms.as_ref().map(|waveforms| {
        let (first, last) = (waveforms.times.iter().min(), waveforms.times.iter().max());
        let growth = describe_growth(&waveforms.spectral.growth_rates, &comparison.observers);
        format!("tau from {} to {}, in units of 2r+; {growth}", or_empty(first), or_empty(last))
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
        tails: tails_table(findings, &comparison.observers),
        modes: modes_table(findings),
    }
}

fn destinations(directory: &str, options: &Options) -> Result<Vec<Destination>> {
    if let Err(cause) = std::fs::create_dir_all(directory) {
        refuse!("cannot make the directory {directory}: {cause}");
    }
    FILES
        .iter()
        .map(|name| Ok(Destination::new(Path::new(directory).join(name), &[options.text("initial-file")])?))
        .collect()
}

pub(super) fn run(options: &Options) -> Result<Answer> {
    let (times, digits, truncation) = (options.times()?, options.digits()?, options.truncation()?);
    let (problem, (data, fit), observers) = (options.problem()?, options.data()?, options.observers()?);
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
    let report = report(&comparison, &findings, &summary, options.text("out"));
    let mut answer = Answer::new(residuals_table(findings.waveforms.as_ref(), &comparison));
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
        let parts = reconstruction_table(times, &comparison.observers, &rows, digits);
        files[4].write(|out| {
            out.write_all(
                html::report(&findings, &comparison.observers, &report, &summary, [&answer.table, &parts])
                    .as_bytes(),
            )
        })?;
    }
    answer.report = Some(report);
    Ok(answer)
}
