//! A waveform in three charts: as it looks, its ringdown, and its tail.

use super::axis::{Axis, linear, logarithmic};
use super::chart::{Chart, Curve, Mark};
use super::plots::{chart, lines, sizes, values};
use super::terms::without_early_parts;
use crate::{Audit, Complex64, Table};

/// On linear axes a signal is lost to sight below this share of its peak.
const VISIBLE: f64 = 0.01;
/// The ringdown is shown for this multiple of its length, so that the tail is seen to take over.
const AFTERMATH: f64 = 1.3;
/// More rings would hide the lines.
const MOST_RINGS: usize = 40;
/// Its place among the colours.
const GREY: usize = 6;
/// The errors of series are drawn down to this share of the best one's largest.
const LEAST_SHOWN_ERROR: f64 = 1e-3;
pub(super) const TAU: &str = "τ / 2r+";

/// The column of a waveform's time, and the title of its axis.
fn clock(table: &Table) -> (&'static str, &'static str) {
    match table.column("time").map(|time| time.unit()) {
        Some(crate::tables::units::MASS) => ("time", "time / M"),
        Some(_) => ("time", "time"),
        None => ("tau", TAU),
    }
}

/// A curve of `y` against time for each observer.
fn in_time(table: &Table, y: &[f64], mark: Mark, suffix: &str) -> Vec<Curve> {
    // Those of a sweep follow the error.
    let added = table.columns().iter().skip_while(|column| column.name() != "error").skip(1);
    let parameters = added.map(|column| column.name()).filter(|_| table.column("route").is_none());
    let keys: Vec<&str> = parameters.chain(["harmonic", "sigma", "rstar"]).collect();
    lines(table, &keys, clock(table).0, y, mark, suffix)
}

fn real_parts(table: &Table, name: &str) -> Vec<f64> {
    [values(table, name), values(table, &format!("re_{name}"))].concat()
}

/// The `curves` from one time to another.
fn between(mut curves: Vec<Curve>, first: f64, last: f64) -> Vec<Curve> {
    for curve in &mut curves {
        curve.points.retain(|point| (first..=last).contains(&point.0));
        if curve.mark == Mark::Rings {
            let stride = curve.points.len().div_ceil(MOST_RINGS).max(1);
            curve.points = curve.points.iter().copied().step_by(stride).collect();
        }
    }
    curves
}

/// The times that divide a waveform.
pub(crate) struct Phases<'a> {
    table: &'a Table,
    /// The first and the last at which it is visible on linear axes.
    visible: [f64; 2],
    /// The last change of sign at any observer, where the ringing ends.
    tail: f64,
    end: f64,
}

impl<'a> Phases<'a> {
    /// Of the column `name`.
    pub fn new(table: &'a Table, name: &str) -> Self {
        let (curves, mut tail) =
            (in_time(table, &real_parts(table, name), Mark::Line, ""), f64::NEG_INFINITY);
        let points = || curves.iter().flat_map(|curve| &curve.points);
        let peak = points().map(|point| point.1.abs()).fold(0.0, f64::max);
        let times =
            |share: f64| points().filter(move |point| point.1.abs() >= share * peak).map(|point| point.0);
        let errors =
            in_time(table, &[values(table, "error"), values(table, "tolerance")].concat(), Mark::Line, "");
        let pairs = curves
            .iter()
            .zip(&errors)
            .flat_map(|(curve, errors)| curve.points.windows(2).zip(&errors.points));
        for (pair, error) in pairs {
            if pair[0].1 * pair[1].1 < 0.0 && pair[0].1.abs().max(pair[1].1.abs()) > error.1 {
                tail = tail.max(pair[1].0);
            }
        }
        let [first, last] = [
            times(VISIBLE / 10.0).fold(f64::INFINITY, f64::min),
            times(VISIBLE).fold(f64::NEG_INFINITY, f64::max),
        ];
        let visible = [first - 0.1 * (last - first), last + 0.3 * (last - first)];
        let visible = if last > first { visible } else { [f64::NEG_INFINITY, f64::INFINITY] };
        Self { table, visible, tail: tail.max(last), end: times(0.0).fold(0.0, f64::max) }
    }

    fn axes(&self, scale: fn(&'static str) -> Axis, y: Axis) -> [Axis; 2] {
        [scale(clock(self.table).1), y]
    }

    /// The curves of each column with its mark and its label, as `measure` gives it.
    fn curves(&self, parts: &[(&str, Mark, &str)], measure: fn(&Table, &str) -> Vec<f64>) -> Vec<Curve> {
        let mut all: Vec<Curve> = Vec::new();
        for &(name, mark, suffix) in parts {
            let mut curves = in_time(self.table, &measure(self.table, name), mark, suffix);
            curves.retain(|curve| curve.points.iter().any(|point| point.1.abs() > 0.0));
            // The colours of the observers are told once.
            for (index, curve) in curves.iter_mut().enumerate().filter(|_| !all.is_empty()) {
                curve.label = if index == 0 { suffix.to_owned() } else { String::new() };
            }
            all.extend(curves);
        }
        all
    }

    pub fn signal(&self, parts: &[(&str, Mark, &str)]) -> Chart {
        let y = linear(if self.table.column("harmonic").is_some() { "Re Ψ" } else { "Ψ" });
        chart(
            "The signal",
            self.axes(linear, y),
            between(self.curves(parts, real_parts), self.visible[0], self.visible[1]),
        )
    }

    /// What lies far below the first of the `parts` is left out, to keep the scale.
    pub fn ringdown(&self, parts: &[(&str, Mark, &str)]) -> Chart {
        let last = self.tail + (AFTERMATH - 1.0) * (self.tail - self.visible[0]);
        let shown = |parts| {
            between(
                self.curves(parts, sizes),
                self.visible[0],
                if last.is_nan() { f64::INFINITY } else { last },
            )
        };
        let ends = shown(&parts[..1]).into_iter().filter_map(|curve| Some(curve.points.last()?.1));
        let floor = ends.filter(|&size| size > 0.0).reduce(f64::min).unwrap_or(0.0) / 100.0;
        let mut curves = shown(parts);
        curves
            .iter_mut()
            .flat_map(|curve| &mut curve.points)
            .filter(|point| point.1 < floor)
            .for_each(|point| point.1 = f64::NAN);
        chart("The ringdown", self.axes(linear, logarithmic("|Ψ|")), curves)
    }

    /// None if the times end with the ringing.
    pub fn tail(&self, parts: &[(&str, Mark, &str)]) -> Option<Chart> {
        let curves = between(self.curves(parts, sizes), self.tail / 2.0, self.end);
        (self.tail > 0.0 && self.end > 1.5 * self.tail)
            .then(|| chart("The tail", self.axes(logarithmic, logarithmic("|Ψ|")), curves))
    }

    /// Small quantities over all times but 0, where the data are exact.
    pub fn errors(&self, title: &str, parts: &[(&str, Mark, &str)]) -> Chart {
        let mut curves = self.curves(parts, sizes);
        curves.iter_mut().for_each(|curve| curve.points.retain(|point| point.0 != 0.0));
        chart(title, self.axes(linear, logarithmic("size")), curves)
    }
}

pub(crate) const BOTH_METHODS: [(&str, Mark, &str); 2] =
    [("timedomain", Mark::Line, "evolution"), ("spectral", Mark::Rings, "transform")];
pub(crate) const PARTS: [(&str, Mark, &str); 3] =
    [("value", Mark::Line, ""), ("modes", Mark::Dashes, "modes"), ("cut", Mark::Dots, "cut")];
pub(crate) const DIFFERENCES: [(&str, Mark, &str); 2] =
    [("residual", Mark::Dots, "residual"), ("tolerance", Mark::Dashes, "tolerance")];

/// The charts of `evolve` and `reconstruct`.
pub(crate) fn waveform(table: &Table) -> Vec<Chart> {
    let table = &without_early_parts(table);
    let (phases, with_error) = (Phases::new(table, "value"), [PARTS[0], ("error", Mark::Dashes, "error")]);
    let ringdown = phases.ringdown(if table.column("route").is_some() { &PARTS } else { &with_error });
    [phases.signal(&PARTS[..1]), ringdown].into_iter().chain(phases.tail(&with_error)).collect()
}

/// Those of the residuals of `verify`.
pub(crate) fn comparison(residuals: &Table) -> Vec<Chart> {
    let phases = Phases::new(residuals, "timedomain");
    let charts = [phases.signal(&BOTH_METHODS), phases.ringdown(&BOTH_METHODS)].into_iter();
    charts
        .chain(phases.tail(&BOTH_METHODS))
        .chain([phases.errors("The difference of the methods", &DIFFERENCES)])
        .collect()
}

/// Each series beside the truth, and its error.
pub(crate) fn audits(audits: &[Audit]) -> Vec<Chart> {
    type Trace = crate::library::audit::Trace;
    let curve = |(colour, audit): (usize, &Audit), y: fn(&Trace) -> f64| Curve {
        label: audit.name.rsplit(['/', '\\']).next().unwrap_or_default().to_owned(),
        colour,
        mark: Mark::Line,
        points: audit.traces.iter().map(|trace| (trace.time, y(trace))).collect(),
    };
    let each = |y: fn(&Trace) -> f64| audits.iter().enumerate().map(move |audit| curve(audit, y));
    let truth = each(|trace| trace.signal).next_back();
    let truth = truth.map(|curve| Curve {
        label: "true signal".to_owned(),
        colour: GREY,
        mark: Mark::Dashes,
        ..curve
    });
    // Before the signal arrives the errors are all but 0, and would take most of the axis.
    let sizes = || audits.iter().map(|audit| audit.largest_error).filter(|error| error.is_normal());
    let floor = sizes().fold(f64::INFINITY, f64::min) * LEAST_SHOWN_ERROR;
    let above_floor = |mut curve: Curve| {
        curve.points.retain(|point| point.1 >= floor);
        curve
    };
    let series = each(|trace| trace.value).chain(truth).collect();
    let errors = each(|trace| trace.error).map(above_floor).collect();
    let mut charts = vec![
        chart("The series and the true signal", [linear("time"), linear("Ψ")], series),
        chart("The errors", [linear("time"), logarithmic("share of the peak")], errors),
    ];
    let by_run = |colour: usize, label: &str, mark: Mark, y: fn(&Audit) -> f64| Curve {
        label: label.to_owned(),
        colour,
        mark,
        points: (1..).map(f64::from).zip(audits.iter().map(y)).collect(),
    };
    if audits.len() > 1 {
        let curves = vec![
            by_run(0, "largest error", Mark::Line, |audit| audit.largest_error),
            by_run(0, "", Mark::Rings, |audit| audit.largest_error),
            by_run(GREY, "root mean square", Mark::Dashes, |audit| audit.rms_error),
        ];
        charts.push(chart("The convergence", [linear("series"), logarithmic("share of the peak")], curves));
    }
    charts
}

/// A series beside its fit, from times with both values.
pub(crate) fn fit(traces: &[(f64, [Complex64; 2])]) -> Vec<Chart> {
    let curve = |colour: usize, label: &str, mark: Mark, y: fn([Complex64; 2]) -> f64| Curve {
        label: label.to_owned(),
        colour,
        mark,
        points: traces.iter().map(|&(time, values)| (time, y(values))).collect(),
    };
    let real_parts = vec![
        curve(0, "series", Mark::Dots, |values| values[0].re),
        curve(1, "fit", Mark::Line, |values| values[1].re),
    ];
    let sizes = vec![
        curve(0, "series", Mark::Line, |values| values[0].norm()),
        curve(GREY, "series − fit", Mark::Line, |values| (values[0] - values[1]).norm()),
    ];
    vec![
        chart("The series and its fit", [linear("time"), linear("real part")], real_parts),
        chart("What the fit leaves", [linear("time"), logarithmic("size")], sizes),
    ]
}
