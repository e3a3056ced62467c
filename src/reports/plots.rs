//! Tables as curves and charts.

use super::axis::{Axis, linear};
use super::chart::{Chart, Curve, Mark};
use crate::tables::cell::Cell;
use crate::tables::units;
use crate::{Column, Table};

/// The symbol for the name of a column.
pub(crate) fn symbol(name: &str) -> &str {
    [("sigma", "σ"), ("ell", "l"), ("kappa", "κ"), ("rstar", "r*"), ("radius", "r"), ("harmonic", "l′")]
        .iter()
        .find(|pair| pair.0 == name)
        .map_or(name, |pair| pair.1)
}

pub(crate) fn values(table: &Table, name: &str) -> Vec<f64> {
    table.column(name).map(Column::values).unwrap_or_default()
}

/// The moduli of the column `name`, or of the complex number whose parts are `re_name` and `im_name`.
pub(crate) fn sizes(table: &Table, name: &str) -> Vec<f64> {
    let [re, im] = ["re", "im"].map(|part| values(table, &format!("{part}_{name}")));
    let moduli = re.into_iter().zip(im).map(|(re, im)| re.hypot(im));
    values(table, name).into_iter().chain(moduli).map(f64::abs).collect()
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
    let place = table.place_column();
    let all: Vec<&Column> =
        keys.iter().filter_map(|&key| table.column(if key == "rstar" { place } else { key })).collect();
    let shown: Vec<&Column> = if all.iter().copied().any(varies) {
        all.into_iter().filter(|column| varies(column)).collect()
    } else {
        all.into_iter().rev().take(1).collect()
    };
    let mut curves: Vec<(usize, Curve)> = Vec::new();
    let mut indices = std::collections::HashMap::new();
    for (row, (&x, &y)) in x.iter().zip(y).enumerate() {
        let part = |column: &&Column| match column.name() {
            "field" | "family" | "verdict" => column.cell(row).to_string(),
            name => format!("{} = {:.8}", symbol(name), column.cell(row).to_string()),
        };
        let label = shown
            .iter()
            .filter(|column| !matches!(column.cell(row), Cell::Empty))
            .map(part)
            .chain((!suffix.is_empty()).then(|| suffix.to_owned()))
            .collect::<Vec<_>>()
            .join(", ");
        let index = *indices.entry(label.clone()).or_insert(curves.len());
        if index == curves.len() {
            curves.push((row, Curve { label, colour: 0, mark, points: Vec::new() }));
        }
        curves[index].0 = row;
        curves[index].1.points.push((x, y));
    }
    // The last rows have all observers in their order, which the first may not.
    curves.sort_by_key(|(last_row, _)| *last_row);
    curves.into_iter().enumerate().map(|(colour, (_, curve))| Curve { colour, ..curve }).collect()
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

pub(crate) fn chart(title: &str, axes: [Axis; 2], curves: Vec<Curve>) -> Chart {
    Chart { title: title.to_owned(), axes, curves }
}

/// The axes of the real and the imaginary part of the column `re_omega`.
pub(crate) fn omega_axes(table: &Table) -> [Axis; 2] {
    let titles = match table.column("re_omega").map(Column::unit) {
        Some(units::OMEGA) => ["Re Mω", "Im Mω"],
        Some(units::TWICE_OMEGA) => ["Re 2Mω", "Im 2Mω"],
        Some(units::HORIZON_OMEGA) => ["Re r₊ω", "Im r₊ω"],
        _ => ["Re ω", "Im ω"],
    };
    titles.map(linear)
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
        method(0, "recurrence", ["re_omega", "im_omega"], Mark::Dots),
        method(1, "collocation matrix", ["re_eigenvalue", "im_eigenvalue"], Mark::Rings),
    ];
    chart("The spectrum", omega_axes(modes), curves)
}
