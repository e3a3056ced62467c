//! The tortoise coordinate `r* / lambda` and the radius, each as a function of the other.
//!
//! The radius is carried as `logit = ln(u / x)`. That keeps both `x` and `u = 1 - x` to full relative accuracy, and
//! is nearly linear or logarithmic towards either end:
//!
//! ```text
//! d logit / d rstar = 2 x^(a-1) G,    du / d rstar = x u d logit / d rstar
//! ```
//!
//! A chain of Taylor series follows this equation from far outside, where the constant is fixed by
//! `r* - r - b ln(r / |b|) -> 0`. Between two horizons it starts from `r* = 0` at the mean of their radii.

use crate::{End, Profile, Spacetime};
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
    /// The areal coordinate, which is `r_H / r` if the hole is flat outside.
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

/// `p = 2 x^a u G`.
#[derive(Clone, Debug)]
pub struct Speed<T> {
    order: i64,
    reduced: Profile<T>,
}

impl<T: Real> Speed<T> {
    /// That of a spacetime.
    pub fn new(spacetime: &Spacetime) -> Self {
        Self { order: spacetime.outer_order() as i64, reduced: spacetime.reduced_function() }
    }

    /// `p / (x u)`, which is `d logit / d rstar`.
    pub fn of_logit(&self, x: T, u: T) -> T {
        (x.pow_int(self.order - 1) * self.reduced.at(x, u)).scale(1)
    }

    /// `p = -dx / d rstar`.
    pub fn at(&self, x: T, u: T) -> T {
        x * u * self.of_logit(x, u)
    }

    /// `dp/dx`.
    pub fn slope(&self, x: T, u: T) -> T {
        let reduced = self.reduced.local(x, u, 2);
        let bracket = (u.mul_int(self.order) - x) * reduced.coefficient(0) + x * u * reduced.coefficient(1);
        (x.pow_int(self.order - 1) * bracket).scale(1)
    }

    /// The series of `p`, from those of `x` and `u`.
    pub fn of_series(&self, radial: &[Polynomial<T>; 2], length: usize) -> Polynomial<T> {
        let function =
            radial[1].series_product(&self.reduced.of_series(radial, length), length).times(T::from_int(2));
        (0..self.order).fold(function, |product, _| product.series_product(&radial[0], length))
    }
}

/// The map between `r*` and `r` over a range of `r*`.
#[derive(Clone, Debug)]
pub struct Tortoise<T> {
    speed: Speed<T>,
    rough: Speed<f64>,
    /// In rising order of `r*`.
    charts: Vec<Chart<T>>,
}

/// The series of `x`, `u` and the logit's change at `place.rstar + step t`.
fn integrate<T: Real>(speed: &Speed<T>, place: Place<T>, step: T, length: usize) -> [Vec<T>; 3] {
    let (mut x, mut u, mut logit) = (vec![place.x], vec![place.u], vec![T::zero()]);
    let reduced = speed.reduced.local(place.x, place.u, length);
    // The partial sums of Horner's rule for G in the change of x, each a series that grows with the others.
    let mut partial: Vec<Vec<T>> = vec![Vec::new(); reduced.degree() + 2];
    let (mut slope, mut product) = (Vec::new(), Vec::new());
    for k in 0..length - 1 {
        for index in (0..=reduced.degree().min(k)).rev() {
            let term = match k - index {
                0 => reduced.coefficient(index),
                order => convolution(&partial[index + 1], &x[1..], order - 1),
            };
            partial[index].push(term);
        }
        let rate = if speed.order == 2 { convolution(&x, &partial[0], k) } else { partial[0][k] };
        slope.push(rate * step.scale(1));
        product.push(convolution(&x, &u, k));
        let change = convolution(&product, &slope, k).div_int(k as i64 + 1);
        logit.push(slope[k].div_int(k as i64 + 1));
        x.push(-change);
        u.push(change);
    }
    [x, u, logit]
}

/// The distance from `place` to the nearest singular point in complex `r*`, and at most `|r*| + 2`.
fn clearance(speed: &Speed<f64>, place: Place<f64>) -> f64 {
    let mut radius = place.rstar.abs() + 2.0;
    // The second pass has coefficients of moderate size, however far off the first guess was.
    for _ in 0..2 {
        let logit = &integrate(speed, place, radius, PROBED.end)[2];
        radius *= PROBED.map(|k| (k as f64 * logit[k].abs()).powf(-1.0 / k as f64)).fold(1.0, f64::min);
    }
    radius
}

/// The place at which the constant of `r*` is fixed. Towards scri it is so far out that a series in `x` converges fast.
fn anchor<T: Real>(spacetime: &Spacetime, length: usize) -> Place<T> {
    if spacetime.outer_order() == 1 {
        let x = spacetime.epsilon::<T>() / (T::one() + spacetime.epsilon());
        return Place { rstar: T::zero(), x, u: T::one() - x };
    }
    let nearest = spacetime.singular_points().iter().map(|point| point.sigma.norm()).fold(1.0, f64::min);
    let (function, b) =
        (spacetime.function::<T>().at_end(End::Outer, length), spacetime.delay_coefficient::<T>());
    // dr*/dx = -1 / (x^2 F) = -1/x^2 - b/x - regular, in units of r_H
    let regular = Polynomial::constant(T::one()).series_quotient(&function, length).lowered(2);
    // An entire function, such as exp(-20 x), has no singular point to tell of its scale.
    let roots = (length / 2..length - 2).map(|k| 10f64.powf(-regular.coefficient(k).log10_abs() / k as f64));
    let x = T::from_f64(STEP_SHARE * (nearest / 2.0).min(0.8 * roots.fold(1.0, f64::min)));
    let logarithm = if b.is_zero() { T::zero() } else { b * (x * b.abs()).ln() };
    Place { rstar: (T::one() / x - logarithm - regular.integral().at(x)).scale(-1), x, u: T::one() - x }
}

/// `r* / lambda` at one `ln(u / x)`.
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
        let (speed, rough) = (Speed::new(spacetime), Speed::new(spacetime));
        if T::BITS < Double::BITS {
            // Rounding would add up along the chain.
            let narrow = |chart: &Chart<Double>| Chart {
                centre: chart.centre.convert(),
                reach: chart.reach,
                logit: chart.logit.convert(),
            };
            let charts =
                Tortoise::<Double>::covering(spacetime, 17.0, goes_on).charts.iter().map(narrow).collect();
            return Self { speed, rough, charts };
        }
        let length = ((digits + 2.0) / -STEP_SHARE.log10()) as usize + 4;
        let chart = |centre: T, logit: T| {
            let reach = STEP_SHARE * clearance(&rough, Place::new(centre.to_f64(), logit.to_f64()));
            let [_, _, mut series] = integrate(&speed, Place::new(centre, logit), T::from_f64(reach), length);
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
        Self { speed, rough, charts }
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

    /// The place with this `ln(u / x)`.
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
        let [x, u, _] = integrate(&self.speed, place, step, length);
        [x, u].map(Polynomial::new)
    }

    /// The distance from `rstar` to the nearest singular point of the map.
    pub fn clearance(&self, rstar: f64) -> f64 {
        clearance(&self.rough, self.at(T::from_f64(rstar)).convert())
    }

    /// `p`.
    pub fn speed(&self) -> &Speed<T> {
        &self.speed
    }
}
