//! A walk along the real axis that steps over no feature of a program, down to the width `SHORTEST_REACH`.
//!
//! Only an exponent can make a feature that is narrow beside the distance to the ends, so the steps follow the exponents.

use super::analytic::Analytic;
use crate::expression::{Demand, radius_within};
use hyperqnm_numeric::roots::{log_slope, separate_roots, starting_circle};
use hyperqnm_numeric::{C64, ComplexExt, series};

/// Beside an essential singularity no series converges in practice, well before the point itself.
pub(super) const WILD_GROWTH: f64 = 100.0;
/// Features wider than this are seen along the rays from the ends. Narrower ones than that cannot be resolved.
const LONGEST_REACH: f64 = 0.1;
const SHORTEST_REACH: f64 = 1e-9;
/// The terms of an exponent that tell how fast it changes.
const REACH_TERMS: usize = 8;
const MOST_STEPS: usize = 20_000;
/// Zeros are looked for about the point at this share of its reach above each stop. Those of `1 + exp(z)` at `i pi` and of
/// `cosh z` at `i pi / 2` are then within 2 of some such point.
const RAISED_SHARE: f64 = 1.0 / 3.0;
/// In the logit a reach counts up to this, half the way to `x = infinity`.
const LONGEST_LOGIT_REACH: f64 = 1.5;
/// A Taylor polynomial of this many terms stands for its function until the last two are that share of the first, which for
/// `exp(z)` is beyond `|z| = 4`.
const ROOT_TERMS: usize = 20;
const NEGLECTED_SHARE: f64 = 1e-5;
/// Its roots are wanted to this share, as starts for Newton's method.
const ROOT_SHARE: f64 = 1e-3;

pub(super) struct Walk<'a> {
    function: &'a Analytic,
    /// Each `x`, and the radius about it within which every exponent changes moderately or stays extreme.
    stops: Vec<(f64, f64)>,
}

fn reach_at(function: &Analytic, x: f64) -> f64 {
    let mut reach = LONGEST_REACH;
    function.rough(
        x.into(),
        REACH_TERMS,
        Some(&mut |demand, series: &[C64]| {
            if matches!(demand, Demand::Moderate | Demand::ModerateOrExtreme) {
                let slack = if demand == Demand::Moderate { 0.0 } else { series[0].re.abs() / 2.0 };
                let sizes: Vec<f64> = series.iter().map(|c| c.norm()).collect();
                reach = radius_within(&sizes, WILD_GROWTH.ln().max(slack), reach);
            }
        }),
    );
    reach
}

/// The roots of a Taylor `series` within the part of its `reach` where it stands for its function.
fn roots_within(series: &[C64], reach: f64) -> Vec<C64> {
    let sizes: Vec<f64> = series.iter().map(|c| c.length()).collect();
    let limit = |(k, size): (usize, &f64)| (NEGLECTED_SHARE * sizes[0] / size).powf(1.0 / k as f64);
    let radius = sizes.iter().enumerate().skip(ROOT_TERMS - 2).map(limit).fold(reach, f64::min);
    // By Rouche's theorem there is none while the first term outweighs the others.
    if sizes.len() < 2
        || !sizes.iter().all(|size| size.is_finite())
        || radius_within(&sizes, sizes[0], radius) >= radius
    {
        return Vec::new();
    }
    let mut roots = starting_circle(radius, sizes.iter().rposition(|&size| size > 0.0).unwrap_or(0));
    separate_roots(&mut roots, ROOT_SHARE, |z| log_slope(series, z));
    roots.retain(|root| root.length() < radius);
    roots
}

impl<'a> Walk<'a> {
    /// Over the interval but for these `margins` at its ends.
    pub fn new(function: &'a Analytic, margins: [f64; 2]) -> Self {
        let stop = |x: f64| (x, reach_at(function, x));
        let next = |&(x, reach): &(f64, f64)| {
            Some(x + (reach / 2.0).max(SHORTEST_REACH)).filter(|&x| x < 1.0 - margins[1]).map(stop)
        };
        let stops = std::iter::successors(Some(stop(SHORTEST_REACH.max(margins[0]))), next);
        Self { function, stops: stops.take(MOST_STEPS).collect() }
    }

    /// Roughly the zeros beside the axis of a function that has these `series` of any length. Those of `cosh(r - 50)` draw
    /// Newton's method only from within its width.
    ///
    /// The series are turned into ones in the logit `ln(u / x)`, which no end keeps from converging.
    pub fn zeros_of(&self, series: impl Fn(C64, usize) -> Option<Vec<C64>>) -> Vec<C64> {
        let one = C64::from(1.0);
        let beside = |&(x, reach): &(f64, f64)| {
            let reach = (reach / (x * (1.0 - x))).min(LONGEST_LOGIT_REACH);
            let centre = C64::new(((1.0 - x) / x).ln(), RAISED_SHARE * reach);
            let ratio = series::exp(&[centre, one], ROOT_TERMS);
            let mut change = series::divide(&[one], &series::add_multiple(&[one], one, &ratio), ROOT_TERMS);
            let in_x = series(std::mem::take(&mut change[0]), ROOT_TERMS).unwrap_or_default();
            let horner = |sum: Vec<C64>, &term: &C64| {
                series::add_multiple(&[term], one, &series::multiply(&sum, &change, ROOT_TERMS))
            };
            let roots = roots_within(&in_x.iter().rev().fold(vec![C64::ZERO], horner), 2.0 * reach);
            roots.into_iter().map(move |root| (1.0 + (centre + root).exp()).finv())
        };
        self.stops.iter().flat_map(beside).collect()
    }

    /// Above each narrow feature, the point at which the function has grown far beyond its size on the axis. An exponential
    /// such as `exp(-k (x - c)^2)` has no other singular point to tell of it.
    pub fn limits_of_growth(&self) -> Vec<C64> {
        let size = |x: C64| self.function.rough(x, 1, None)[0].norm();
        let largest = WILD_GROWTH * self.stops.iter().map(|stop| size(stop.0.into())).fold(0.0, f64::max);
        let limit = |&(x, reach): &(f64, f64)| {
            let heights = std::iter::successors(Some(reach / 2.0), |height| Some(1.2 * height));
            let mut points = heights.take_while(|&y| 0.0 < y && y < LONGEST_REACH).map(|y| C64::new(x, y));
            points.find(|&point| size(point) > largest).unwrap_or(C64::new(x, f64::INFINITY))
        };
        let limits: Vec<C64> = self.stops.iter().map(limit).collect();
        let is_lowest = |triple: &&[C64]| triple[1].im < triple[0].im && triple[1].im <= triple[2].im;
        limits.windows(3).filter(is_lowest).map(|triple| triple[1]).collect()
    }
}
