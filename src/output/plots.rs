//! The picture of each command's table.

use super::chart::{Chart, Curve, Mark, svg};
use crate::{Answer, Column, Command, Table};

/// The axes of either time, plain and logarithmic.
pub(super) const TAU: [&str; 2] = ["τ / 2r+", "log10 (τ / 2r+)"];
pub(super) const TIME: [&str; 2] = ["time", "log10 time"];
const SIGMA: &str = "σ (0 is scri, 1 the horizon)";

/// The column of a waveform's time, and its axes.
fn clock(table: &Table) -> (&'static str, [&'static str; 2]) {
    if table.column("time").is_some() { ("time", TIME) } else { ("tau", TAU) }
}

/// The symbol for the name of a column.
pub(super) fn symbol(name: &str) -> &str {
    [("sigma", "σ"), ("ell", "l"), ("kappa", "κ"), ("rstar", "r*")]
        .iter()
        .find(|pair| pair.0 == name)
        .map_or(name, |pair| pair.1)
}

fn values(table: &Table, name: &str) -> Vec<f64> {
    table.column(name).map(Column::values).unwrap_or_default()
}

fn log_size(table: &Table, name: &str) -> Vec<f64> {
    values(table, name).iter().map(|value| value.abs().log10()).collect()
}

fn log_modulus(table: &Table, [re, im]: [&str; 2]) -> Vec<f64> {
    values(table, re).iter().zip(values(table, im)).map(|(re, im)| re.hypot(im).log10()).collect()
}

/// One curve for each combination of the cells in the columns `keys`, its label ending in `suffix`.
fn curves(table: &Table, keys: &[&str], x: &[f64], y: &[f64], mark: Mark, suffix: &str) -> Vec<Curve> {
    let varies = |column: &&Column| column.cells().any(|cell| cell != column.cell(0));
    let all: Vec<&Column> = keys.iter().filter_map(|key| table.column(key)).collect();
    let shown: Vec<&Column> = if all.iter().any(varies) {
        all.into_iter().filter(varies).collect()
    } else {
        all.into_iter().rev().take(1).collect()
    };
    let mut curves: Vec<Curve> = Vec::new();
    let mut indices = std::collections::HashMap::new();
    for (row, (&x, &y)) in x.iter().zip(y).enumerate() {
        let part = |column: &&Column| match column.name() {
            "field" | "family" | "verdict" => column.cell(row).to_owned(),
            name => format!("{} = {:.8}", symbol(name), column.cell(row)),
        };
        let label = shown
            .iter()
            .map(part)
            .chain((!suffix.is_empty()).then(|| suffix.to_owned()))
            .collect::<Vec<_>>()
            .join(", ");
        let index = *indices.entry(label.clone()).or_insert(curves.len());
        if index == curves.len() {
            curves.push(Curve { label, colour: index, mark, points: Vec::new() });
        }
        curves[index].points.push((x, y));
    }
    curves
}

/// Curves against the column `x`, in rising order of it.
fn lines(table: &Table, keys: &[&str], x: &str, y: &[f64], mark: Mark, suffix: &str) -> Vec<Curve> {
    let mut curves = curves(table, keys, &values(table, x), y, mark, suffix);
    curves.iter_mut().for_each(|curve| curve.points.sort_by(|a, b| a.0.total_cmp(&b.0)));
    curves
}

/// `log10 |column|` against time, for each observer.
fn in_time(table: &Table, parts: &[(&str, Mark, &str)]) -> Vec<Curve> {
    parts
        .iter()
        .flat_map(|&(column, mark, suffix)| {
            lines(table, &["sigma", "rstar"], clock(table).0, &log_size(table, column), mark, suffix)
        })
        .collect()
}

pub(super) fn chart(title: &str, axes: [&'static str; 2], curves: Vec<Curve>) -> Chart {
    Chart { title: title.to_owned(), axes, curves }
}

/// The charts with `log10 tau` for `tau` if the times reach far into the tail, where a power law is then straight.
fn stretched(mut charts: Vec<Chart>) -> Vec<Chart> {
    let latest = charts
        .iter()
        .flat_map(|chart| &chart.curves)
        .flat_map(|curve| &curve.points)
        .map(|point| point.0)
        .fold(0.0, f64::max);
    for chart in charts.iter_mut().filter(|_| latest > 400.0) {
        chart.axes[0] = if chart.axes[0] == TAU[0] { TAU[1] } else { TIME[1] };
        chart
            .curves
            .iter_mut()
            .flat_map(|curve| &mut curve.points)
            .for_each(|point| point.0 = point.0.log10());
    }
    charts
}

/// Both waveforms, and their residual below.
pub(super) fn comparison(residuals: &Table) -> Vec<Chart> {
    let mut waveforms = in_time(
        residuals,
        &[("timedomain", Mark::Line, "evolution"), ("spectral", Mark::Rings, "transform")],
    );
    // Rings on every point would hide the lines.
    for curve in waveforms.iter_mut().filter(|curve| curve.mark == Mark::Rings) {
        curve.points = curve.points.iter().copied().step_by(curve.points.len().div_ceil(40)).collect();
    }
    let differences =
        in_time(residuals, &[("residual", Mark::Dots, "residual"), ("tolerance", Mark::Dashes, "tolerance")]);
    stretched(vec![
        chart("The waveform by both methods", [clock(residuals).1[0], "log10 |V|"], waveforms),
        chart("Their difference", [clock(residuals).1[0], "log10 |residual|"], differences),
    ])
}

/// The two parts of a reconstruction. Far below the cut the modes are left out, to keep the scale.
pub(super) fn modes_against_cut(table: &Table) -> Vec<Chart> {
    let floor =
        log_size(table, "cut").into_iter().filter(|size| size.is_finite()).fold(f64::INFINITY, f64::min)
            - 2.0;
    let mut curves = in_time(table, &[("modes", Mark::Line, "modes"), ("cut", Mark::Dashes, "cut")]);
    curves.iter_mut().for_each(|curve| curve.points.retain(|point| point.1 >= floor || floor.is_infinite()));
    stretched(vec![chart(
        "The ringing modes against the cut",
        [clock(table).1[0], "log10 |part of V|"],
        curves,
    )])
}

/// The modes of both methods.
pub(super) fn spectra(modes: &Table) -> Chart {
    let method = |colour: usize, label: &str, [re, im]: [&str; 2], mark: Mark| Curve {
        label: label.to_owned(),
        colour,
        mark,
        points: values(modes, re).into_iter().zip(values(modes, im)).collect(),
    };
    let curves = vec![
        method(0, "recurrence", ["re_s", "im_s"], Mark::Dots),
        method(1, "collocation matrix", ["re_eigenvalue", "im_eigenvalue"], Mark::Rings),
    ];
    chart("The spectrum", ["Re s · 2r+", "Im s · 2r+"], curves)
}

fn charts(command: Command, answer: &Answer) -> Vec<Chart> {
    let table = &answer.table;
    let against = |x: &str, keys: &[&str], y: &[f64], mark: Mark| lines(table, keys, x, y, mark, "");
    let column = |name: &str| values(table, name);
    match command {
        Command::Modes => {
            let is_sweep =
                table.column("kappa").is_some_and(|kappa| kappa.cells().any(|cell| cell != kappa.cell(0)));
            let (keys, mark) = if is_sweep {
                (&["field", "ell", "family", "track"][..], Mark::Line)
            } else {
                (&["field", "family", "ell"][..], Mark::Rings)
            };
            let (x, y, axes) = match column("re_omega").iter().all(|omega| omega.is_finite()) {
                true => ("re_omega", "im_omega", ["Re Mω", "Im Mω"]),
                false => ("re_s", "im_s", ["Re s · 2r+", "Im s · 2r+"]),
            };
            vec![chart(
                "Quasinormal frequencies",
                axes,
                curves(table, keys, &column(x), &column(y), mark, ""),
            )]
        }
        Command::Eigenfunctions => [("re_phi", "Re φ"), ("im_phi", "Im φ")]
            .map(|(name, axis)| {
                chart(
                    "Eigenfunctions, 1 at the horizon",
                    [SIGMA, axis],
                    against("sigma", &["family", "n"], &column(name), Mark::Line),
                )
            })
            .into(),
        Command::Amplitudes => {
            let sizes = log_modulus(table, ["re_amplitude", "im_amplitude"]);
            vec![chart(
                "Mode amplitudes",
                ["overtone n", "log10 |amplitude|"],
                against("n", &["family", "sigma", "rstar"], &sizes, Mark::Rings),
            )]
        }
        Command::Cut => vec![chart(
            "The density on the cut",
            ["s · 2r+", "log10 |density|"],
            against("s", &["sigma"], &log_size(table, "density"), Mark::Line),
        )],
        Command::Evolve | Command::Reconstruct => {
            let waveform = chart(
                "The waveform",
                [clock(table).1[0], "log10 |V|"],
                in_time(table, &[("value", Mark::Line, ""), ("error", Mark::Dashes, "error")]),
            );
            stretched(vec![waveform])
                .into_iter()
                .chain(table.column("cut").into_iter().flat_map(|_| modes_against_cut(table)))
                .collect()
        }
        Command::Verify => match &answer.report {
            Some(report) if table.rows() == 0 => vec![spectra(&report.modes)],
            _ => comparison(table),
        },
        Command::Excitation => {
            let sizes = log_modulus(table, ["re_b", "im_b"]);
            vec![chart(
                "Excitation factors",
                ["overtone n", "log10 |B|"],
                against("n", &["field", "kappa", "ell"], &sizes, Mark::Rings),
            )]
        }
        Command::Geometry => {
            let curve = |(colour, name): (usize, &str)| Curve {
                colour,
                ..lines(table, &[], "sigma", &column(name), Mark::Line, name).swap_remove(0)
            };
            let curves = ["rho", "g_tau_tau", "g_tau_sigma", "g_sigma_sigma"]
                .into_iter()
                .enumerate()
                .map(curve)
                .collect();
            vec![chart("The conformal metric", [SIGMA, "component"], curves)]
        }
        Command::Check => vec![chart(
            "Digits that are right",
            ["row", "correct digits"],
            against("row", &["verdict"], &column("correct_digits"), Mark::Rings),
        )],
    }
}

/// The SVG document of `--plot`.
pub(crate) fn of_answer(command: Command, answer: &Answer) -> String {
    svg(&charts(command, answer))
}
