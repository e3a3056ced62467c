//! The true signal at any time: an evolution at Chebyshev points of panels, and the polynomials through those.
//!
//! So the cost does not depend on the number or the spacing of a user's times.

use crate::library::experiment::Experiment;
use hyperqnm_model::{Result, least_peak};
use hyperqnm_numeric::{C64, Exact, Real};
use hyperqnm_timedomain::{Accuracy, evolve};
use std::ops::RangeInclusive;

const NODES: usize = 17;
/// The nodes are rounded to this share of a panel, so that one time step divides them all.
const LATTICE: f64 = 256.0;
/// Bounds how much the polynomial magnifies the errors at the nodes.
const LEBESGUE: f64 = 3.0;
/// The first panels number about the first of these or, if that makes them longer than `lambda / 2`, up to the second.
const FIRST_PANELS: [f64; 2] = [128.0, 2048.0];
/// Each round divides the panels that are too long by this, which gains up to 14 digits.
const DIVISION: usize = 8;
const MOST_ROUNDS: usize = 6;
const MOST_PANELS: usize = 20_000;
/// The shortest panel is two to this power, which keeps the nodes exact in `f64` up to the latest time.
const SHORTEST_EXPONENT: f64 = -22.0;

/// The nodes on `[0, 1]` and their barycentric weights, whose moduli add up to 1.
#[derive(Clone)]
struct Rule {
    nodes: [f64; NODES],
    weights: [f64; NODES],
}

impl Rule {
    fn new() -> Self {
        let angle = |k: usize| std::f64::consts::FRAC_PI_2 * k as f64 / (NODES - 1) as f64;
        let nodes: [f64; NODES] =
            std::array::from_fn(|k| (angle(k).sin().powi(2) * LATTICE).round() / LATTICE);
        let weights =
            nodes.map(|own| 1.0 / nodes.iter().filter(|&&x| x != own).map(|x| own - x).product::<f64>());
        let total: f64 = weights.iter().map(|weight| weight.abs()).sum();
        Self { nodes, weights: weights.map(|weight| weight / total) }
    }

    fn at(&self, values: &[C64; NODES], x: f64) -> C64 {
        let (mut sum, mut total) = (C64::default(), 0.0);
        for (k, &value) in values.iter().enumerate() {
            let weight = self.weights[k] / (x - self.nodes[k]);
            if !weight.is_finite() {
                return value;
            }
            (sum, total) = (sum + value * weight, total + weight);
        }
        sum / total
    }

    /// About the last two Chebyshev coefficients, which bound what the polynomial leaves out.
    fn tail(&self, values: &[C64; NODES]) -> f64 {
        let moment = |power: i32| {
            (0..NODES)
                .map(|k| values[k] * self.weights[k] * (2.0 * self.nodes[k] - 1.0).powi(power))
                .sum::<C64>()
                .norm()
        };
        2.0 * (moment(0) + 2.0 * moment(1))
    }
}

struct Panel {
    start: f64,
    width: f64,
    values: [C64; NODES],
    /// The largest error of those.
    error: f64,
}

pub(super) struct Truth {
    rule: Rule,
    /// In order, and without gaps.
    panels: Vec<Panel>,
    /// A bound on the error at any time.
    pub error: f64,
    /// The size of the data, if they do not arrive within its span; otherwise 0.
    pub least_peak: f64,
}

/// The time before which the observer has no signal.
pub(super) fn earliest(experiment: &Experiment) -> f64 {
    experiment.first_times()[0].as_ref().map_or(f64::NEG_INFINITY, Exact::to_f64)
}

impl Truth {
    /// The signal at the one observer of `experiment` over `span`, to `digits` of its peak.
    pub fn new(experiment: &Experiment, span: RangeInclusive<f64>, digits: u32) -> Result<Self> {
        let (first, lambda) = (span.start().max(earliest(experiment)), experiment.data.lambda::<f64>());
        let length = (span.end() - first).max(1e-3 * lambda);
        let width = (length / FIRST_PANELS[0]).min(lambda / 2.0).max(length / FIRST_PANELS[1]);
        let width = width.log2().floor().max(SHORTEST_EXPONENT).exp2();
        // No panel begins before the signal does, which may be with a jump.
        let (start, quantum) = (earliest(experiment), SHORTEST_EXPONENT.exp2() / LATTICE);
        let origin = if start.is_finite() { (start / quantum).ceil() * quantum } else { 0.0 };
        let index = |time: f64| ((time - origin) / width).floor() as i64;
        let indices = index(first).max(if start.is_finite() { 0 } else { i64::MIN })..=index(first + length);
        let mut open: Vec<(f64, f64)> = indices.map(|index| (origin + index as f64 * width, width)).collect();
        let Experiment { problem, data, observers, .. } = experiment;
        let least_peak = least_peak(&problem.0, data, observers, span.end() / lambda);
        let mut truth = Self { rule: Rule::new(), panels: Vec::new(), error: 0.0, least_peak };
        for round in 1..=MOST_ROUNDS {
            truth.add(experiment, &open, digits)?;
            let peak = truth.loudest().1.norm().max(least_peak);
            let (rule, goal) = (truth.rule.clone(), 10f64.powi(-(digits as i32)) * peak);
            let may_divide = round < MOST_ROUNDS && truth.panels.len() < MOST_PANELS;
            let is_too_long = |panel: &mut Panel| {
                may_divide
                    && panel.width > DIVISION as f64 * SHORTEST_EXPONENT.exp2()
                    && rule.tail(&panel.values) > goal.max(2.0 * LEBESGUE * panel.error)
            };
            let parts = |Panel { start, width, .. }: Panel| {
                (0..DIVISION)
                    .map(move |k| (start + k as f64 * width / DIVISION as f64, width / DIVISION as f64))
            };
            open = truth.panels.extract_if(.., is_too_long).flat_map(parts).collect();
            if open.is_empty() {
                break;
            }
        }
        truth.panels.sort_by(|a, b| a.start.total_cmp(&b.start));
        let errors = truth.panels.iter().map(|panel| LEBESGUE * panel.error + truth.rule.tail(&panel.values));
        let rounding = NODES as f64 * f64::EPSILON * truth.loudest().1.norm();
        truth.error = errors.fold(0.0, Real::larger) + experiment.data.uncertainty() + rounding;
        Ok(truth)
    }

    /// Computes the panels with these starts and widths.
    fn add(&mut self, experiment: &Experiment, open: &[(f64, f64)], digits: u32) -> Result<()> {
        let nodes = open.iter().flat_map(|(start, width)| self.rule.nodes.map(|x| start + width * x));
        // The digits are those of the peak, which later panels may not have.
        let times = nodes.chain((!self.panels.is_empty()).then(|| self.loudest().0));
        let times: Vec<Exact> = times.filter_map(Exact::from_f64).collect();
        let Experiment { problem, data, observers, .. } = experiment;
        let found = evolve(&problem.0, data, &times, observers, Accuracy::of_peak(digits))?;
        let of_metric = experiment.with_evolved_fit_error(&found.values, &times, digits)?.data.uncertainty()
            - data.uncertainty();
        for (index, &(start, width)) in open.iter().enumerate() {
            let part = |k: usize, part: usize| {
                found.values.get([index * NODES + k, part]).map_or(0.0, |x| x.to_f64())
            };
            let errors = (0..NODES).map(|k| found.errors.row(index * NODES + k).sum());
            let values = std::array::from_fn(|k| C64::new(part(k, 0), part(k, 1)));
            self.panels.push(Panel {
                start,
                width,
                values,
                error: errors.fold(0.0, Real::larger) + of_metric,
            });
        }
        Ok(())
    }

    /// The times at which it was computed, with the values.
    pub fn nodes(&self) -> impl Iterator<Item = (f64, C64)> {
        let of_panel = |panel: &Panel| {
            self.rule.nodes.map(|x| panel.start + panel.width * x).into_iter().zip(panel.values)
        };
        self.panels.iter().flat_map(of_panel)
    }

    fn loudest(&self) -> (f64, C64) {
        self.nodes().max_by(|a, b| a.1.norm_sqr().total_cmp(&b.1.norm_sqr())).unwrap_or_default()
    }

    fn panel(&self, time: f64) -> &Panel {
        &self.panels[self.panels.partition_point(|panel| panel.start <= time).saturating_sub(1)]
    }

    /// The largest distance of the nodes near `time`.
    pub fn spacing(&self, time: f64) -> f64 {
        self.panel(time).width / 10.0
    }

    /// The signal at `time`. Before its start it is held at the first value, and beyond its span at the last.
    pub fn at(&self, time: f64) -> C64 {
        let panel = self.panel(time);
        self.rule.at(&panel.values, ((time - panel.start) / panel.width).clamp(0.0, 1.0))
    }
}
