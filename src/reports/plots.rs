//! Tables as curves and charts.

use super::chart::{Chart, Curve, Mark};
use crate::{Column, Table};

/// The axes of either time, plain and logarithmic.
pub(super) const TAU: [&str; 2] = ["τ / 2r+", "log10 (τ / 2r+)"];
pub(super) const TIME: [&str; 2] = ["time", "log10 time"];

/// The column of a waveform's time, and its axes.
pub(crate) fn clock(table: &Table) -> (&'static str, [&'static str; 2]) {
    if table.column("time").is_some() { ("time", TIME) } else { ("tau", TAU) }
}

/// The symbol for the name of a column.
pub(crate) fn symbol(name: &str) -> &str {
    [("sigma", "σ"), ("ell", "l"), ("kappa", "κ"), ("rstar", "r*")]
        .iter()
        .find(|pair| pair.0 == name)
        .map_or(name, |pair| pair.1)
}

pub(crate) fn values(table: &Table, name: &str) -> Vec<f64> {
    table.column(name).map(Column::values).unwrap_or_default()
}

/// Of the column `name`, or of the complex number whose parts are `re_name` and `im_name`.
pub(crate) fn log_size(table: &Table, name: &str) -> Vec<f64> {
    let [re, im] = ["re", "im"].map(|part| values(table, &format!("{part}_{name}")));
    let moduli = re.into_iter().zip(im).map(|(re, im)| re.hypot(im));
    values(table, name).into_iter().chain(moduli).map(|value| value.abs().log10()).collect()
}

pub(crate) fn varies(column: &Column) -> bool {
    column.cells().zip(column.cells().skip(1)).any(|(cell, next)| cell != next)
}

/// One curve for each combination of the cells in the columns `keys`, its label ending in `suffix`.
pub(crate) fn curves(
    table: &Table,
    keys: &[&str],
    x: &[f64],
    y: &[f64],
    mark: Mark,
    suffix: &str,
) -> Vec<Curve> {
    let all: Vec<&Column> = keys.iter().filter_map(|key| table.column(key)).collect();
    let shown: Vec<&Column> = if all.iter().copied().any(varies) {
        all.into_iter().filter(|column| varies(column)).collect()
    } else {
        all.into_iter().rev().take(1).collect()
    };
    let mut curves: Vec<Curve> = Vec::new();
    let mut indices = std::collections::HashMap::new();
    for (row, (&x, &y)) in x.iter().zip(y).enumerate() {
        let part = |column: &&Column| match column.name() {
            "field" | "family" | "verdict" => column.cell(row).to_string(),
            name => format!("{} = {:.8}", symbol(name), column.cell(row).to_string()),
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
pub(crate) fn lines(
    table: &Table,
    keys: &[&str],
    x: &str,
    y: &[f64],
    mark: Mark,
    suffix: &str,
) -> Vec<Curve> {
    let mut curves = curves(table, keys, &values(table, x), y, mark, suffix);
    curves.iter_mut().for_each(|curve| curve.points.sort_by(|a, b| a.0.total_cmp(&b.0)));
    curves
}

/// `log10 |column|` against time, for each observer.
pub(crate) fn in_time(table: &Table, parts: &[(&str, Mark, &str)]) -> Vec<Curve> {
    parts
        .iter()
        .flat_map(|&(column, mark, suffix)| {
            lines(
                table,
                &["harmonic", "sigma", "rstar"],
                clock(table).0,
                &log_size(table, column),
                mark,
                suffix,
            )
        })
        .collect()
}

pub(crate) fn chart(title: &str, axes: [&'static str; 2], curves: Vec<Curve>) -> Chart {
    Chart { title: title.to_owned(), axes, curves }
}

/// The charts with `log10 tau` for `tau` if the times reach far into the tail, where a power law is then straight.
pub(crate) fn stretched(mut charts: Vec<Chart>) -> Vec<Chart> {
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
pub(crate) fn comparison(residuals: &Table) -> Vec<Chart> {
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
pub(crate) fn modes_against_cut(table: &Table) -> Vec<Chart> {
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
pub(crate) fn spectra(modes: &Table) -> Chart {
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
