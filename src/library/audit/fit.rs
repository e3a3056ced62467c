//! How far samples lie from a true signal, as they are or after a change.

use super::series::span;
use super::truth::Truth;
use hyperqnm_numeric::C64;

/// A shift is fitted to so many samples, and first screened by so many of the largest.
const FITTED_SAMPLES: usize = 2000;
const SCREENED_SAMPLES: usize = 48;
const SHIFTS_REFINED: usize = 4;
/// Each takes a third off the interval of a shift.
const TRISECTIONS: usize = 70;

/// Times with values, in rising order.
pub(super) type Samples = Vec<(f64, C64)>;

pub(super) fn largest(samples: &[(f64, C64)]) -> f64 {
    samples.iter().map(|sample| sample.1.norm()).fold(0.0, f64::max)
}

pub(super) fn norm(samples: &[(f64, C64)]) -> f64 {
    samples.iter().map(|sample| sample.1.norm_sqr()).sum::<f64>().sqrt()
}

/// The multiple of `shape` that is nearest to `samples`, and the share of their norm that it leaves.
pub(super) fn projection(samples: &[(f64, C64)], shape: impl Fn(f64) -> C64) -> (C64, f64) {
    let add = |(overlap, squares): (C64, f64), &(time, value): &(f64, C64)| {
        let own = shape(time);
        (overlap + value * own.conj(), squares + own.norm_sqr())
    };
    let (overlap, squares) = samples.iter().fold((C64::ZERO, 0.0), add);
    let explained = overlap.norm_sqr() / squares / norm(samples).powi(2);
    (overlap / squares, if explained.is_nan() { 1.0 } else { (1.0 - explained).max(0.0).sqrt() })
}

/// That share alone.
pub(super) fn unexplained(samples: &[(f64, C64)], shape: impl Fn(f64) -> C64) -> f64 {
    projection(samples, shape).1
}

/// Samples beside a truth, where the sample at `t` stands for `factor` times the signal at `stretch t - shift`.
#[derive(Clone, Copy)]
pub(super) struct Fit<'a> {
    pub samples: &'a [(f64, C64)],
    pub truth: &'a Truth,
    /// Otherwise the samples are of the real part.
    pub is_complex: bool,
    pub shift: f64,
    pub stretch: f64,
    pub factor: C64,
}

/// The distance of a sample from the signal; infinite if it is not a number.
fn distance(value: C64, signal: C64) -> f64 {
    Some((value - signal).norm()).filter(|distance| !distance.is_nan()).unwrap_or(f64::INFINITY)
}

impl<'a> Fit<'a> {
    pub fn new(samples: &'a [(f64, C64)], truth: &'a Truth, is_complex: bool) -> Self {
        Self { samples, truth, is_complex, shift: 0.0, stretch: 1.0, factor: 1.0.into() }
    }

    fn seen(&self, signal: C64) -> C64 {
        self.factor * if self.is_complex { signal } else { signal.re.into() }
    }

    pub fn signal(&self, time: f64) -> C64 {
        self.seen(self.truth.at(self.stretch * time - self.shift))
    }

    /// The signal at the truth's own times within those of the samples.
    pub fn nodes(&self) -> impl Iterator<Item = (f64, C64)> {
        let (span, inner) = (span(self.samples), self.truth.nodes());
        let ends = [*span.start(), *span.end()].map(|time| (time, self.signal(time)));
        let inner = inner.map(|(time, signal)| ((time + self.shift) / self.stretch, self.seen(signal)));
        [ends[0]].into_iter().chain(inner.filter(move |node| span.contains(&node.0))).chain([ends[1]])
    }

    pub fn peak(&self) -> f64 {
        let size = |node: (f64, C64)| node.1.norm();
        let Some((time, _)) = self.nodes().max_by(|&a, &b| size(a).total_cmp(&size(b))) else { return 0.0 };
        // The top lies between the nodes.
        let (span, reach) =
            (span(self.samples), self.truth.spacing(self.stretch * time - self.shift) / self.stretch);
        let near = (-64..=64).map(|k| (time + reach * f64::from(k) / 64.0).clamp(*span.start(), *span.end()));
        near.map(|time| self.signal(time).norm()).fold(self.truth.least_peak, f64::max)
    }

    /// Each time with the error there.
    pub fn errors(&self) -> impl Iterator<Item = (f64, f64)> {
        self.samples.iter().map(|&(time, value)| (time, distance(value, self.signal(time))))
    }

    pub fn largest_error(&self) -> f64 {
        self.errors().map(|error| error.1).fold(0.0, f64::max)
    }

    /// The samples less the signal.
    pub fn residual(&self) -> Samples {
        self.samples.iter().map(|&(time, value)| (time, value - self.signal(time))).collect()
    }

    /// The largest error as a share of the peak, with that of the truth.
    pub fn misfit(&self) -> f64 {
        Some((self.largest_error() + self.truth.error * self.factor.norm()) / self.peak())
            .filter(|share| !share.is_nan())
            .unwrap_or(f64::INFINITY)
    }

    /// The derivative of the signal of this `order`, but for a factor, by central differences.
    pub fn derivative(&self, order: u32, time: f64) -> C64 {
        let step = self.truth.spacing(time) / 2.0;
        match order {
            0 => self.signal(time),
            _ => (self.derivative(order - 1, time + step) - self.derivative(order - 1, time - step)) / step,
        }
    }

    /// The same with the factor of least squares.
    pub fn scaled(self) -> Self {
        Self { factor: projection(self.samples, |time| self.signal(time)).0, ..self }
    }

    /// The same with the shift that makes the largest error least.
    pub fn shifted(self) -> Self {
        let size = |sample: &(f64, C64)| sample.1.norm();
        let Some(&top) = self.samples.iter().max_by(|a, b| size(a).total_cmp(&size(b))) else { return self };
        let stride = self.samples.len().div_ceil(FITTED_SAMPLES);
        let fitted: Vec<_> = self.samples.iter().copied().step_by(stride).chain([top]).collect();
        let mut largest = fitted.clone();
        largest.sort_by(|a, b| size(b).total_cmp(&size(a)));
        let screened: Vec<_> = largest.into_iter().step_by(4).take(SCREENED_SAMPLES).collect();
        let error = |samples: &[(f64, C64)], shift: f64| Fit { samples, shift, ..self }.largest_error();

        // The largest sample must come from where the signal has about its value.
        let sources = self.truth.nodes().filter(|node| distance(top.1, self.seen(node.1)) < 0.3 * size(&top));
        let shifts = sources.map(|node| top.0 - node.0).chain([0.0]);
        let mut ranked: Vec<(f64, f64)> = shifts.map(|shift| (error(&screened, shift), shift)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let refined = |&(_, shift): &(f64, f64)| {
            let reach = 2.0 * self.truth.spacing(top.0 - shift);
            let [low, high] = (0..TRISECTIONS).fold([shift - reach, shift + reach], |[low, high], _| {
                let [left, right] = [(2.0 * low + high) / 3.0, (low + 2.0 * high) / 3.0];
                if error(&fitted, left) < error(&fitted, right) { [low, right] } else { [left, high] }
            });
            (error(&fitted, low), (low + high) / 2.0)
        };
        let best = ranked.iter().take(SHIFTS_REFINED).map(refined).min_by(|a, b| a.0.total_cmp(&b.0));
        Self { shift: best.map_or(0.0, |best| best.1), ..self }
    }

    /// The time at which the main signal ends: it then stays within half its swing of its last value.
    pub fn end_of_main_signal(&self) -> f64 {
        let last = self.signal(*span(self.samples).end());
        let swing = self.nodes().map(|node| (node.1 - last).norm()).fold(0.0, f64::max);
        let loud = self.nodes().filter(|node| 2.0 * (node.1 - last).norm() >= swing);
        loud.map(|node| node.0).fold(f64::NEG_INFINITY, f64::max)
    }
}
