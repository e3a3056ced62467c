//! How many terms the series of the coefficients across a step are expected to have.
//!
//! A series that proves too short is made again. But the terms on a narrow bump's flank start tiny and then grow, so they cannot
//! tell that themselves.

use super::features::Features;
use super::point::Point;
use hyperqnm_model::{End, Singularity};
use hyperqnm_numeric::{C64, ComplexExt};

/// The radius of convergence of the coefficients is taken as at least the first of these beside a real singular
/// point, and as at most the second.
const COEFFICIENT_RADII: [f64; 2] = [0.5, 2.0];
/// The terms are followed this many e-folds below the resolution, for the order of a pole or the derivatives of an exponential.
const SPARE_EFOLDS: f64 = 5.0;
/// They are taken to fall by at least this many e-folds each.
const SLOWEST_DECAY: f64 = 0.1;
/// An exponential that asks for more terms than this is left to shorter steps.
const MOST_EXPONENTIAL_TERMS: usize = 1000;

impl Features {
    /// The radius within which the coefficients converge about a point, and are of their usual size. A real singular point is
    /// most often only a zero of `p`.
    fn radius_at(&self, point: Point<f64>) -> f64 {
        let distance = |z: C64| match (z - point.offset).length() {
            distance if z.im == 0.0 => distance.max(COEFFICIENT_RADII[0]),
            distance => distance,
        };
        let ends = End::BOTH.into_iter().filter(|&end| !self.has_series[end as usize]);
        let to_ends = ends.map(|end| point.relative_to(end).length()).filter(|&distance| distance > 0.0);
        self.singular_from(point.end).map(distance).chain(to_ends).fold(COEFFICIENT_RADII[1], f64::min)
    }

    /// The terms that the singular points ask for, across a `step` from a point.
    pub(super) fn geometric_terms(&self, from: Point<f64>, step: C64, efolds: f64) -> usize {
        ((efolds + SPARE_EFOLDS) / (self.radius_at(from) / step.length()).ln().max(SLOWEST_DECAY)) as usize
    }

    /// Those of the parts that fade towards an irregular `end`. If they change by `exp(z)`, term `n` is about `z / n` times the
    /// last, and the step's share of the way to that end more.
    pub(super) fn exponential_terms(
        &self,
        end: End,
        from: Point<f64>,
        step: C64,
        efolds: f64,
    ) -> Option<usize> {
        let fading = self.barrier.fadings[end as usize].as_ref();
        let fading = fading.filter(|_| self.ends[end as usize] == Singularity::Irregular)?;
        let rho = (from.relative_to(end) * end.sign() as f64).finv();
        let (share, mut ln_term) = (step.length() * rho.length(), fading.ln_size_at(rho)?);
        // The potential is two powers smaller than the metric, so that the same parts count for more in it.
        ln_term = (ln_term + 2.0 * rho.length().ln()).min(0.0);
        let change = fading.rate_at(rho.re)? * rho.length() * share;
        let mut largest = ln_term;
        (1..MOST_EXPONENTIAL_TERMS).find(|&n| {
            let ratio = change / n as f64 + share;
            ln_term += ratio.ln();
            largest = largest.max(ln_term);
            ratio < 1.0 && ln_term < largest.max(0.0) - efolds - SPARE_EFOLDS
        })
    }
}
