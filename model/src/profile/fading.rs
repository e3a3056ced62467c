//! How the parts of a function that vanish to all orders at an end, such as `exp(-r)`, die out towards it.
//!
//! A place is given by its depth, `ln(u / x)` towards the outer end and `ln(x / u)` towards the inner one.

use hyperqnm_numeric::{C64, ComplexExt};
use std::f64::consts::FRAC_PI_2;

/// The depths that are sampled: from the first, in these steps up to the second, and then by that factor.
const EVEN_DEPTHS: [f64; 2] = [-12.0, 20.0];
const DEPTH_STEP: f64 = 0.05;
const DEPTH_FACTOR: f64 = 1.05;
/// A part is followed until it is this many e-folds small, which is below the widest arithmetic.
const FAINTEST: f64 = 2e4;
/// An exponent that grows no faster than this power of the radius is taken as linear in it.
const LINEAR_ORDER: f64 = 1.1;

/// The parts of a function that fade towards one end.
#[derive(Clone, Debug)]
pub struct Fading {
    /// Depths beyond the last maximum of any part, each with the logarithm of the largest part there.
    sizes: Vec<(f64, f64)>,
    /// The highest `n` of a part `exp(-r^n)`.
    order: f64,
}

impl Fading {
    /// From the logarithms of the parts at any depth, up to `deepest`.
    pub(super) fn new(ln_parts: impl Fn(f64) -> Vec<f64>, deepest: f64) -> Self {
        let next = |&depth: &f64| {
            Some(if depth < EVEN_DEPTHS[1] { depth + DEPTH_STEP } else { depth * DEPTH_FACTOR })
        };
        let depths = std::iter::successors(Some(EVEN_DEPTHS[0]), next).take_while(|&depth| depth <= deepest);
        let samples: Vec<(f64, Vec<f64>)> = depths.map(|depth| (depth, ln_parts(depth))).collect();
        let parts = |pair: &[(f64, Vec<f64>)]| pair[0].1.clone().into_iter().zip(pair[1].1.clone());
        // A bump between two samples still shows as a maximum, however faint they are.
        let rises = |pair: &[(f64, Vec<f64>)]| parts(pair).any(|(before, after)| after > before);
        let first = samples.windows(2).rposition(rises).map_or(0, |last| (last + 2).min(samples.len() - 1));
        let order = |part: usize| {
            let pairs =
                samples[first..].windows(2).map(|pair| [&pair[0], &pair[1]].map(|one| (one.0, one.1[part])));
            let last = pairs.take_while(|[_, after]| after.1 > -1e3 * FAINTEST).last();
            last.map_or(f64::INFINITY, |[before, after]| (after.1 / before.1).ln() / (after.0 - before.0))
        };
        let largest = |parts: &[f64]| parts.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        Self {
            sizes: samples[first..].iter().map(|(depth, parts)| (*depth, largest(parts))).collect(),
            order: (0..samples[0].1.len()).map(order).fold(0.0, f64::max),
        }
    }

    /// Both, as one.
    pub(crate) fn joined(&self, other: &Self) -> Self {
        let pairs = self.sizes.iter().rev().zip(other.sizes.iter().rev()).rev();
        Self { sizes: pairs.map(|(a, b)| (a.0, a.1.max(b.1))).collect(), order: self.order.max(other.order) }
    }

    fn first_below(&self, ln_size: f64) -> f64 {
        let index = self.sizes.partition_point(|sample| sample.1 > ln_size);
        self.sizes.get(index).map_or(f64::INFINITY, |sample| sample.0)
    }

    /// The depth beyond which every part is `efolds` below 1.
    pub fn depth(&self, efolds: f64) -> f64 {
        self.first_below(-efolds)
    }

    /// The depth at which the parts have fallen by `efolds` from their last maximum, or from 1.
    pub fn shoulder(&self, efolds: f64) -> f64 {
        self.first_below(self.sizes[0].1.min(0.0) - efolds)
    }

    /// The same as a `rho = 1 + exp(depth)`, the inverse of the distance from the end.
    pub fn radius_after(&self, efolds: f64) -> f64 {
        1.0 + self.shoulder(efolds).exp()
    }

    /// The samples before the parts are below every arithmetic.
    fn followed(&self) -> &[(f64, f64)] {
        &self.sizes[..self.sizes.partition_point(|sample| sample.1 > -FAINTEST)]
    }

    /// The `k` of parts that go as a power times `exp(-k rho)`.
    fn linear_rate(&self) -> Option<f64> {
        let [.., before, last] = self.followed() else { return None };
        ((self.order - 1.0).abs() <= LINEAR_ORDER - 1.0)
            .then(|| (before.1 - last.1) / (last.0.exp() - before.0.exp()))
    }

    /// The index of the last sample at or before a real `rho`; none before the last maximum.
    fn sample_before(&self, rho: f64) -> Option<usize> {
        let depth = (rho - 1.0).ln();
        self.sizes.partition_point(|sample| sample.0 <= depth).checked_sub(1)
    }

    /// The logarithm of their size at a complex `rho`, if that lies beyond their last maximum. A power times `exp(-k rho)` has the
    /// size that it has at `|rho|`, times `exp(k |rho| - k Re rho)`.
    pub fn ln_size_at(&self, rho: C64) -> Option<f64> {
        let on_axis = self.sizes[self.sample_before(rho.re)?].1;
        let off_axis = || {
            let (rate, followed) = (self.linear_rate().filter(|_| rho.im != 0.0)?, self.followed());
            let (depth, ln_size) = followed[self.sample_before(rho.length())?.min(followed.len() - 1)];
            Some(ln_size + rate * (1.0 + depth.exp() - rho.re))
        };
        Some(off_axis().map_or(on_axis, |off_axis| off_axis.max(on_axis)))
    }

    /// The e-folds by which they fall for each unit of `rho`, at a real `rho` beyond their last maximum.
    pub fn rate_at(&self, rho: f64) -> Option<f64> {
        let [before, after, ..] = self.sizes[self.sample_before(rho)?..] else { return None };
        Some((before.1 - after.1) / (after.0.exp() - before.0.exp())).filter(|rate| rate.is_finite())
    }

    /// The least `rho` from which the parts stay `efolds` below their last maximum along a ray at `angle`; 0 unless they go as
    /// `exp(-k rho)`.
    pub fn foot_of_ray(&self, angle: f64, efolds: f64) -> f64 {
        let (Some(rate), allowed) = (self.linear_rate(), self.sizes[0].1.min(0.0) - efolds) else {
            return 0.0;
        };
        let turned = 1.0 - angle.cos();
        let foot = |&(depth, ln_size): &(f64, f64)| (ln_size - allowed) / rate + (1.0 + depth.exp()) * turned;
        self.followed().iter().map(foot).fold(0.0, f64::max)
    }

    /// Whether no part falls faster than an exponential of the radius.
    pub fn is_exponential(&self) -> bool {
        self.order <= LINEAR_ORDER
    }

    /// The angle from the real axis of the radius up to which the parts fade.
    pub fn opening(&self) -> f64 {
        if self.is_exponential() { FRAC_PI_2 } else { FRAC_PI_2 / self.order }
    }
}
