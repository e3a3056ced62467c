//! A function through samples on any grid, and zero outside them: on each interval the polynomial through
//! the nearest samples.
//!
//! Order and error come from the samples alone. Each sample is predicted from its neighbours, and each
//! midpoint at two orders. Samples that are denser than their noise warrants are thinned out, and those
//! left over test the result.

use crate::{Checked, Refusal};
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{Complex, Real, Zero};

/// The most samples that one polynomial passes through.
const HIGHEST_ORDER: usize = 32;
/// Zeros added at either end, which fill the stencils there.
const PADDING: usize = HIGHEST_ORDER / 2 + 2;
const FEWEST_SAMPLES: usize = 8;
const MOST_NODES: usize = 20_000;
/// Thinning may raise the error by this factor.
const THINNING_LOSS: f64 = 3.0;
/// Beyond this share of the peak, the samples describe no smooth function.
const WORST_ERROR: f64 = 0.02;
/// A polynomial stands for the function within this many spacings.
const TRUSTED_SPACINGS: f64 = 4.0;

type Sample = (f64, f64);

/// A piecewise polynomial, with the error to which the samples determine it.
#[derive(Debug, PartialEq)]
pub(crate) struct Interpolant {
    nodes: Vec<f64>,
    order: usize,
    /// Newton's divided differences for the interval after each node that is no padding.
    differences: Vec<Vec<f64>>,
    /// The error on each of those intervals.
    errors: Vec<f64>,
}

/// The indices on either side of a gap, nearest first.
fn stencil(left: usize, right: usize) -> impl Iterator<Item = usize> {
    (0..).flat_map(move |k| [left - k, right + k])
}

fn divided_differences(points: &[Sample]) -> Vec<f64> {
    let mut table: Vec<f64> = points.iter().map(|point| point.1).collect();
    for depth in 1..points.len() {
        for i in (depth..points.len()).rev() {
            // In units of the first gap, so that high orders stay within the range of f64.
            table[i] =
                (table[i] - table[i - 1]) * (points[1].0 - points[0].0) / (points[i].0 - points[i - depth].0);
        }
    }
    table
}

/// The values at `x` of the polynomials through the first 2, 4, ... points about a gap.
fn predictions(samples: &[Sample], left: usize, right: usize, x: f64) -> Vec<f64> {
    let points: Vec<Sample> = stencil(left, right).take(HIGHEST_ORDER + 2).map(|i| samples[i]).collect();
    let (mut sum, mut product, unit) = (0.0, 1.0, points[1].0 - points[0].0);
    let partial_sums = divided_differences(&points).into_iter().zip(&points).map(|(difference, point)| {
        sum += difference * product;
        product *= (x - point.0) / unit;
        sum
    });
    partial_sums.skip(1).step_by(2).collect()
}

/// The samples between zeros that go on at the spacing of the ends.
///
/// The vector has its full length from the start: Rust 1.95 compiled a chain of the three parts into a write beyond it.
fn padded(samples: &[Sample]) -> Vec<Sample> {
    let (last, mut all) = (samples.len() - 1, vec![(0.0, 0.0); samples.len() + 2 * PADDING]);
    let beyond = |end: usize, inner: usize, steps: usize| {
        samples[end].0 + (samples[end].0 - samples[inner].0) * steps as f64
    };
    for (index, sample) in all.iter_mut().enumerate() {
        *sample = match index.checked_sub(PADDING) {
            None => (beyond(0, 1, PADDING - index), 0.0),
            Some(own) if own > last => (beyond(last, last - 1, own - last), 0.0),
            Some(own) => samples[own],
        };
    }
    all
}

/// The error after sample `index`, at each even order.
fn errors_by_order(samples: &[Sample], index: usize) -> impl Iterator<Item = f64> {
    let left_out = |index: usize| {
        let (x, value) = samples[index];
        predictions(samples, index - 1, index + 1, x)
            .into_iter()
            .map(move |predicted| (predicted - value).abs())
    };
    let middle = predictions(samples, index, index + 1, (samples[index].0 + samples[index + 1].0) / 2.0);
    let misses = left_out(index).zip(left_out(index + 1)).take(HIGHEST_ORDER / 2).enumerate();
    misses
        .map(move |(k, (first, second))| first.larger(second).larger(2.0 * (middle[k + 1] - middle[k]).abs()))
}

impl Interpolant {
    /// Through every `stride`th sample and the last, at the order that predicts them best.
    fn thinned(all: &[Sample], stride: usize) -> Self {
        let count = (all.len() - 1).div_ceil(stride);
        let kept: Vec<Sample> = (0..=count).map(|k| all[k * (all.len() - 1) / count]).collect();
        let samples = padded(&kept);
        let intervals = PADDING..PADDING + count;
        let by_order: Vec<Vec<f64>> =
            intervals.clone().map(|i| errors_by_order(&samples, i).collect()).collect();
        let worst = |k: usize| by_order.iter().map(|errors| errors[k]).fold(0.0, Real::larger);
        let best =
            (0..HIGHEST_ORDER / 2).min_by(|&a, &b| worst(a).abs().total_cmp(&worst(b).abs())).unwrap_or(0);
        let order = 2 * best + 2;
        let differences = |i: usize| {
            divided_differences(&stencil(i, i + 1).take(order).map(|k| samples[k]).collect::<Vec<_>>())
        };
        let mut interpolant = Self {
            nodes: samples.iter().map(|sample| sample.0).collect(),
            order,
            differences: intervals.map(differences).collect(),
            errors: by_order.iter().map(|errors| errors[best]).collect(),
        };
        for &(x, value) in all {
            let misfit = (interpolant.series(&[Complex::from(x)], 1)[0].re - value).abs();
            if let Some(interval) = interpolant.interval(x) {
                interpolant.errors[interval] = interpolant.errors[interval].larger(misfit);
            }
        }
        interpolant
    }

    /// The interpolant of `(position, value)` samples in any order. `name` is that of the position.
    pub fn new(mut samples: Vec<Sample>, name: &str) -> Checked<Self> {
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        samples.dedup();
        if let Some(pair) = samples.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(Refusal::DoubleSample { name: name.to_string(), position: pair[0].0 });
        } else if samples.len() < FEWEST_SAMPLES {
            return Err(Refusal::FewSamples {
                count: samples.len(),
                name: name.to_string(),
                fewest: FEWEST_SAMPLES,
            });
        }
        let peak = samples.iter().fold(0.0, |peak: f64, sample| peak.max(sample.1.abs()));
        let strides =
            std::iter::successors(Some(samples.len().div_ceil(MOST_NODES)), |stride| Some(2 * stride));
        let mut candidates = strides
            .take_while(|stride| samples.len() / stride >= FEWEST_SAMPLES)
            .map(|stride| Self::thinned(&samples, stride));
        let mut chosen = candidates.next().expect("the first stride keeps enough samples");
        let allowed = THINNING_LOSS * chosen.largest_error() + 4.0 * f64::EPSILON * peak;
        chosen = candidates.take_while(|coarser| coarser.largest_error() <= allowed).last().unwrap_or(chosen);
        let is_rough = |error: &f64| error.is_nan() || *error > WORST_ERROR * peak;
        if let Some(interval) = chosen.errors.iter().position(is_rough) {
            return Err(Refusal::RoughSamples {
                name: name.to_string(),
                position: chosen.breaks()[interval],
            });
        }
        Ok(chosen)
    }

    pub fn order(&self) -> usize {
        self.order
    }

    /// The ends of the pieces.
    pub fn breaks(&self) -> &[f64] {
        &self.nodes[PADDING..self.nodes.len() - PADDING]
    }

    fn interval(&self, x: f64) -> Option<usize> {
        let breaks = self.breaks();
        let inside = (breaks[0]..=breaks[breaks.len() - 1]).contains(&x);
        inside.then(|| breaks.partition_point(|&node| node <= x).min(breaks.len() - 1) - 1)
    }

    pub fn largest_error(&self) -> f64 {
        self.errors.iter().copied().fold(0.0, Real::larger)
    }

    /// The error near `x`. A single prediction may hit by chance, so its neighbours count too.
    pub fn error(&self, x: f64) -> f64 {
        let near = |interval: usize| self.errors.iter().skip(interval.saturating_sub(2)).take(5).copied();
        self.interval(x).map_or(0.0, |interval| near(interval).fold(0.0, f64::max))
    }

    /// The distance from `x` within which its piece stands for the function.
    pub fn reach(&self, x: f64) -> f64 {
        let breaks = self.breaks();
        let nearest = x.clamp(breaks[0], breaks[breaks.len() - 1]);
        let interval = self.interval(nearest).unwrap_or(0);
        (x - nearest).abs() + TRUSTED_SPACINGS * (breaks[interval + 1] - breaks[interval])
    }

    /// The Taylor series of the function of `argument`.
    pub fn series<T: Real>(&self, argument: &[Complex<T>], length: usize) -> Series<T> {
        let Some(interval) = self.interval(argument[0].re.to_f64()) else { return vec![Complex::zero()] };
        let (first, real) = (interval + PADDING, |x: f64| Complex::from(T::from_f64(x)));
        let inverse_unit = Complex::from(T::one() / T::from_f64(self.nodes[first + 1] - self.nodes[first]));
        let nodes: Vec<usize> = stencil(first, first + 1).take(self.order).collect();
        let mut factor = series::multiply(argument, &[inverse_unit], length);
        self.differences[interval].iter().zip(nodes).rev().fold(
            vec![Complex::zero()],
            |sum, (&difference, node)| {
                factor[0] = (argument[0] - real(self.nodes[node])) * inverse_unit;
                let mut product = series::multiply(&sum, &factor, length);
                product[0] = product[0] + real(difference);
                product
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn padding_continues_the_grid_for_any_number_of_samples() {
        for count in FEWEST_SAMPLES..80 {
            let samples: Vec<Sample> = (0..count).map(|k| (k as f64, 1.0)).collect();
            let all = padded(std::hint::black_box(&samples));
            assert_eq!(all.len(), count + 2 * PADDING);
            for (index, sample) in all.into_iter().enumerate() {
                let is_inside = (PADDING..PADDING + count).contains(&index);
                assert_eq!(sample, (index as f64 - PADDING as f64, f64::from(u8::from(is_inside))));
            }
        }
    }
}
