//! The tortoise coordinate `r* / lambda` and the radius, each as a function of the other.
//!
//! With `x = r_H / r`, `u = 1 - x` and `F = u G(u)`, the radius is carried as `logit = ln(u / x)`. That keeps
//! both `x` and `u` to full relative accuracy, and is nearly linear or logarithmic towards either end:
//!
//! ```text
//! d logit / d rstar = 2 x G(u),    du / d rstar = x u d logit / d rstar
//! ```
//!
//! A chain of Taylor series follows this equation from far outside, where the constant is fixed by
//! `r* - r - 2M ln(r / |2M|) -> 0`.

use crate::Spacetime;
use hyperqnm_numeric::{Double, Polynomial, Real, convolution};

/// A step covers this share of the radius of convergence.
const STEP_SHARE: f64 = 0.25;
/// The coefficients from which that radius is estimated.
const PROBED: std::ops::Range<usize> = 14..24;

/// No chain goes on beyond steps of this length, near the range of `f64`.
const FARTHEST: f64 = 1e140;

/// A point of the exterior.
#[derive(Clone, Copy, Debug)]
pub struct Place<T> {
    /// `r* / lambda`.
    pub rstar: T,
    /// `r_H / r`.
    pub x: T,
    /// `1 - x`.
    pub u: T,
}

impl<T: Real> Place<T> {
    /// The place in another precision.
    pub fn convert<U: Real>(self) -> Place<U> {
        Place { rstar: self.rstar.convert(), x: self.x.convert(), u: self.u.convert() }
    }

    fn new(rstar: T, logit: T) -> Self {
        let small = (-logit.abs()).exp();
        let (near, far) = (small / (T::one() + small), T::one() / (T::one() + small));
        let (x, u) = if logit > T::zero() { (near, far) } else { (far, near) };
        Self { rstar, x, u }
    }
}

/// The logit at `centre + reach t`.
#[derive(Clone, Debug)]
struct Chart<T> {
    centre: T,
    reach: f64,
    logit: Polynomial<T>,
}

/// The map between `r*` and `r` over a range of `r*`.
#[derive(Clone, Debug)]
pub struct Tortoise<T> {
    /// `G(u)`.
    reduced: Polynomial<T>,
    /// In rising order of `r*`.
    charts: Vec<Chart<T>>,
}

/// The series of `x`, `u` and the logit's change at `place.rstar + step t`.
fn integrate<T: Real>(reduced: &Polynomial<T>, place: Place<T>, step: T, length: usize) -> [Vec<T>; 3] {
    let (mut x, mut u, mut logit) = (vec![place.x], vec![place.u], vec![T::zero()]);
    // The partial sums of Horner's rule for G(u), each a series that grows with the others.
    let mut partial: Vec<Vec<T>> = vec![Vec::new(); reduced.degree() + 1];
    let (mut slope, mut product) = (Vec::new(), Vec::new());
    for k in 0..length - 1 {
        for (index, &c) in reduced.coefficients().iter().enumerate().rev() {
            let inner = partial.get(index + 1).map_or(T::zero(), |inner| convolution(inner, &u, k));
            partial[index].push(if k == 0 { inner + c } else { inner });
        }
        slope.push(convolution(&x, &partial[0], k) * step.scale(1));
        product.push(convolution(&x, &u, k));
        let change = convolution(&product, &slope, k).div_int(k as i64 + 1);
        logit.push(slope[k].div_int(k as i64 + 1));
        x.push(-change);
        u.push(change);
    }
    [x, u, logit]
}

/// The distance from `place` to the nearest singular point in complex `r*`, and at most `|r*| + 2`.
fn clearance(reduced: &Polynomial<f64>, place: Place<f64>) -> f64 {
    let mut radius = place.rstar.abs() + 2.0;
    // The second pass has coefficients of moderate size, however far off the first guess was.
    for _ in 0..2 {
        let logit = &integrate(reduced, place, radius, PROBED.end)[2];
        radius *= PROBED.map(|k| (k as f64 * logit[k].abs()).powf(-1.0 / k as f64)).fold(1.0, f64::min);
    }
    radius
}

/// A place so far out that the series of `r*` in `x` converges fast.
fn anchor<T: Real>(spacetime: &Spacetime, length: usize) -> Place<T> {
    let nearest = spacetime.other_roots().iter().map(|root| (root + 1.0).norm()).fold(1.0, f64::min);
    let (x, function) = (T::from_f64(STEP_SHARE * nearest / 2.0), spacetime.function::<T>());
    let two_mass = -function.coefficient(1);
    // dr*/dx = -1 / (x^2 F) = -1/x^2 - 2M/x - regular, in units of r_H
    let regular = Polynomial::constant(T::one()).series_quotient(&function, length).lowered(2);
    let logarithm = if two_mass.is_zero() { T::zero() } else { two_mass * (x * two_mass.abs()).ln() };
    Place { rstar: (T::one() / x - logarithm - regular.integral().at(x)).scale(-1), x, u: T::one() - x }
}

/// `r* / lambda` at one `ln(r / r_H - 1)`.
pub(crate) fn rstar_of_logit(spacetime: &Spacetime, logit: f64) -> f64 {
    Tortoise::between_logits(spacetime, [logit; 2], 16.0).at_logit(logit).rstar
}

impl<T: Real> Tortoise<T> {
    /// The map to `digits`, for `r* / lambda` from `range[0]` to `range[1]`.
    pub fn new(spacetime: &Spacetime, range: [f64; 2], digits: f64) -> Self {
        Self::covering(spacetime, digits, &|rstar, _| [rstar > range[0], rstar < range[1]])
    }

    /// The map to `digits`, for logits from `range[0]` to `range[1]`.
    pub fn between_logits(spacetime: &Spacetime, range: [f64; 2], digits: f64) -> Self {
        Self::covering(spacetime, digits, &|_, logit| [logit > range[0], logit < range[1]])
    }

    /// The map, continued inwards and outwards for as long as `goes_on` says so of `r*` and the logit.
    fn covering(spacetime: &Spacetime, digits: f64, goes_on: &dyn Fn(f64, f64) -> [bool; 2]) -> Self {
        let reduced = spacetime.reduced_function::<T>();
        if T::BITS < Double::BITS {
            // Rounding would add up along the chain.
            let narrow = |chart: &Chart<Double>| Chart {
                centre: chart.centre.convert(),
                reach: chart.reach,
                logit: chart.logit.convert(),
            };
            let charts =
                Tortoise::<Double>::covering(spacetime, 17.0, goes_on).charts.iter().map(narrow).collect();
            return Self { reduced, charts };
        }
        let length = ((digits + 2.0) / -STEP_SHARE.log10()) as usize + 4;
        let rough = spacetime.reduced_function::<f64>();
        let chart = |centre: T, logit: T| {
            let reach = STEP_SHARE * clearance(&rough, Place::new(centre.to_f64(), logit.to_f64()));
            let [_, _, mut series] =
                integrate(&reduced, Place::new(centre, logit), T::from_f64(reach), length);
            series[0] = logit;
            Chart { centre, reach, logit: Polynomial::new(series) }
        };
        let start = anchor::<T>(spacetime, length);
        let first = chart(start.rstar, (start.u / start.x).ln());
        let follow = |direction: f64| {
            let next = |last: &Chart<T>| {
                // Centres are exact in f64, so that the map keeps its accuracy when it is narrowed.
                let centre = T::from_f64(last.centre.to_f64() + direction * last.reach);
                let logit = last.logit.at((centre - last.centre) / T::from_f64(last.reach));
                let goes_on = goes_on(last.centre.to_f64(), last.logit.coefficient(0).to_f64());
                (goes_on[usize::from(direction > 0.0)] && last.reach > 0.0 && last.reach < FARTHEST)
                    .then(|| chart(centre, logit))
            };
            std::iter::successors(Some(first.clone()), next).collect::<Vec<_>>()
        };
        let mut charts = follow(-1.0);
        charts.reverse();
        charts.extend(follow(1.0).into_iter().skip(1));
        Self { reduced, charts }
    }

    /// The last chart that `is_before`, or the first.
    fn chart(&self, is_before: impl Fn(&Chart<T>) -> bool) -> &Chart<T> {
        &self.charts[self.charts.partition_point(is_before).max(1) - 1]
    }

    /// The place with this `r* / lambda`.
    pub fn at(&self, rstar: T) -> Place<T> {
        let chart = self.chart(|chart| chart.centre <= rstar);
        Place::new(rstar, chart.logit.at((rstar - chart.centre) / T::from_f64(chart.reach)))
    }

    /// The place with this `ln(u / x) = ln(r / r_H - 1)`.
    pub fn at_logit(&self, logit: T) -> Place<T> {
        let chart = self.chart(|chart| chart.logit.coefficient(0) <= logit);
        let (slope, mut t) = (chart.logit.derivative(), T::zero());
        for _ in 0..T::BITS.ilog2() + 2 {
            t = t - (chart.logit.at(t) - logit) / slope.at(t);
        }
        Place::new(chart.centre + t * T::from_f64(chart.reach), logit)
    }

    /// The Taylor series of `x` and `u` at `place.rstar + step t`.
    pub fn expand(&self, place: Place<T>, step: T, length: usize) -> [Polynomial<T>; 2] {
        let [x, u, _] = integrate(&self.reduced, place, step, length);
        [x, u].map(Polynomial::new)
    }

    /// The distance from `rstar` to the nearest singular point of the map.
    pub fn clearance(&self, rstar: f64) -> f64 {
        clearance(&self.reduced.convert(), self.at(T::from_f64(rstar)).convert())
    }

    /// `F` at a place, to full relative accuracy.
    pub fn function(&self, place: Place<T>) -> T {
        place.u * self.reduced.at(place.u)
    }
}
