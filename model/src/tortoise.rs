//! The tortoise coordinate `r* / lambda` and the radius, each as a function of the other.
//!
//! The radius is carried as `logit = ln(u / x)`. That keeps both `x` and `u = 1 - x` to full relative accuracy, and
//! is nearly linear or logarithmic towards either end:
//!
//! ```text
//! d logit / d rstar = p / (x u)
//! ```
//!
//! A chain of Taylor series follows this equation from the origin of `r*`, or from far outside if the constant is fixed by
//! `r* - r - b ln(r / |b|) -> 0`. At an end that lies at a finite `r*`, the last series is that of the distance from it.

use crate::profile::Antiderivative;
use crate::{End, Fading, Profile, Singularity, Spacetime, Speed};
use hyperqnm_numeric::{C64, Double, Polynomial, Precise, Real};

/// A step covers this share of the radius of convergence.
const STEP_SHARE: f64 = 0.25;
/// The coefficients from which that radius is estimated.
const PROBED: std::ops::Range<usize> = 14..24;

/// The series at a closed end is taken to converge no further than this, and the chain ends within that share of its reach.
const LONGEST_END_RADIUS: f64 = 2.0;
const END_SHARE: f64 = 0.6;
/// Parts of the metric that are this many e-folds small are beyond any arithmetic.
const FADED_EFOLDS: f64 = 4000.0;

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

/// The distance in `x` from a closed end, at a distance `reach t` from it in `r*`.
#[derive(Clone, Debug)]
struct EndChart<T> {
    end: End,
    rstar: T,
    reach: f64,
    distance: Polynomial<T>,
}

/// The `t` at which a rising `series` has this `value`, by Newton's method.
fn invert<T: Real>(series: &Polynomial<T>, value: T) -> T {
    let slope = series.derivative();
    (0..T::BITS.ilog2() + 2).fold(T::zero(), |t, _| t - (series.at(t) - value) / slope.at(t))
}

/// The radius of convergence of a series with terms of order 1, by the root test, but at most `radius`.
fn convergence(mut radius: f64, series: impl Fn(f64) -> Polynomial<f64>) -> f64 {
    // The second pass has coefficients of moderate size, however far off the first guess was.
    for _ in 0..2 {
        let terms = series(radius);
        radius *=
            PROBED.map(|k| (k as f64 * terms.coefficient(k).abs()).powf(-1.0 / k as f64)).fold(1.0, f64::min);
    }
    radius
}

impl<T: Real> EndChart<T> {
    /// With `r* = 0` at the `end`. Without a series there, it reaches only as far as its first term serves.
    fn new(speed: &Speed<T>, rough: &Speed<f64>, end: End, length: usize) -> Self {
        fn distance<U: Real>(speed: &Speed<U>, end: End, reach: f64, length: usize) -> Polynomial<U> {
            let start = [end as i64, 1 - end as i64].map(U::from_int);
            let [x, u, _] = speed.integrate(start, U::from_f64(reach).mul_int(-end.sign()), length);
            Polynomial::new(if end == End::Outer { x } else { u })
        }
        let relative = |reach: f64| {
            let series = distance(rough, end, reach, PROBED.end);
            series.times(1.0 / series.coefficient(1))
        };
        let reach = match speed.has_series(end) {
            true => STEP_SHARE * convergence(LONGEST_END_RADIUS, relative),
            false => STEP_SHARE.powi(length as i32).max(1.0 / FARTHEST),
        };
        Self { end, rstar: T::zero(), reach, distance: distance(speed, end, reach, length) }
    }

    fn place(&self, t: T) -> Place<T> {
        let near = self.distance.at(t);
        let [x, u] = if self.end == End::Outer { [near, T::one() - near] } else { [T::one() - near, near] };
        Place { rstar: self.rstar - (t * T::from_f64(self.reach)).mul_int(self.end.sign()), x, u }
    }

    fn t_of(&self, rstar: T) -> T {
        (self.rstar - rstar).mul_int(self.end.sign()) / T::from_f64(self.reach)
    }

    /// The `t` of a logit, if that is below `most`.
    fn t_at(&self, logit: T, most: f64) -> Option<T> {
        let place = Place::new(T::zero(), logit);
        let distance = [place.x, place.u][self.end as usize];
        (distance <= self.distance.at(T::from_f64(most))).then(|| invert(&self.distance, distance))
    }
}

/// The map between `r*` and `r` over a range of `r*`.
#[derive(Clone, Debug)]
pub struct Tortoise<T> {
    speed: Speed<T>,
    rough: Speed<f64>,
    /// In rising order of `r*`.
    charts: Vec<Chart<T>>,
    /// That of a closed end, if the range reaches there.
    last: Option<EndChart<T>>,
    /// Whether that is a wall, which is no singular point.
    has_wall: bool,
    /// What fades in the metric towards each end.
    fadings: [Option<Fading>; 2],
}

/// The distance from `place` to the nearest singular point in complex `r*`, and at most `|r*| + 2`.
///
/// Parts that fade are too faint for the root test. They grow outside a cone round the real axis.
fn clearance(speed: &Speed<f64>, fadings: &[Option<Fading>; 2], place: Place<f64>) -> f64 {
    let Place { rstar, x, u } = place;
    let cone = |(end, fading): (End, &Option<Fading>)| {
        let (fading, distance) = (fading.as_ref()?, [x, u][end as usize]);
        let depth = (u / x).ln() * end.sign() as f64;
        let is_felt = (fading.shoulder(0.0).max(0.0)..fading.depth(FADED_EFOLDS)).contains(&depth);
        is_felt.then(|| fading.opening().sin() * distance / speed.at(x, u))
    };
    let beside_end = speed.closed_end().map(|end| 2.0 * [x, u][end as usize] / speed.at(x, u));
    let most = End::BOTH
        .into_iter()
        .zip(fadings)
        .filter_map(cone)
        .chain(beside_end)
        .fold(rstar.abs() + 2.0, f64::min);
    convergence(most, |radius| speed.logit_series([x, u], radius, PROBED.end))
}

/// The place at which the constant of `r*` is fixed. Towards scri it is so far out that a series in `x` converges fast.
fn anchor<T: Real>(spacetime: &Spacetime, length: usize) -> Place<T> {
    if let Some(x) = spacetime.tortoise_origin() {
        return Place { rstar: T::zero(), x: x.convert(), u: (Precise::from_int(1) - x).convert() };
    }
    let nearest = spacetime.singular_points().iter().map(|point| point.sigma.norm()).fold(1.0, f64::min);
    let faded = spacetime
        .reduced_function::<f64>()
        .fading(End::Outer)
        .map(|fading| fading.depth(-STEP_SHARE.ln() * length as f64));
    let (function, b) = (
        spacetime.function::<T>().faded(End::Outer).at_end(End::Outer, length),
        spacetime.delay_coefficient::<T>(),
    );
    // dr*/dx = -1 / (x^2 F) = -1/x^2 - b/x - regular, in units of r_H
    let regular = Polynomial::constant(T::one()).series_quotient(&function, length).lowered(2);
    // An entire function, such as exp(-20 x), has no singular point to tell of its scale.
    let roots = (length / 2..length - 2).map(|k| 10f64.powf(-regular.coefficient(k).log10_abs() / k as f64));
    let x = STEP_SHARE * (nearest / 2.0).min(0.8 * roots.fold(1.0, f64::min));
    let x = T::from_f64(faded.map_or(x, |depth| x.min(1.0 / (1.0 + depth.exp()))));
    let logarithm = if b.is_zero() { T::zero() } else { b * (x * b.abs()).ln() };
    Place { rstar: (T::one() / x - logarithm - regular.integral().at(x)).scale(-1), x, u: T::one() - x }
}

/// `r* / lambda` as a function of complex `x`.
pub(crate) fn antiderivative(spacetime: &Spacetime) -> Profile<Precise> {
    let (points, speed) = (spacetime.singular_points(), spacetime.speed_term());
    let logits: Vec<C64> = points
        .iter()
        .map(|point| (-point.from_horizon / point.sigma).ln())
        .filter(|logit| logit.is_finite())
        .collect();
    let reach = |end: End| match spacetime.order(end) == 0 && speed.unit.has_series(end) {
        true => STEP_SHARE * points.iter().map(|point| point.relative_to(end).norm()).fold(0.5, f64::min),
        false => 0.0,
    };
    let unlinked = spacetime.unlinked();
    let at_middle = move |digits: f64| {
        Tortoise::between_logits(&unlinked, [0.0; 2], digits).at_logit(Real::from_int(0)).rstar
    };
    let whole = speed.over([0, 0]).unwrap_or(speed.unit.clone());
    whole.tortoise(Antiderivative::new(at_middle, logits, End::BOTH.map(reach)))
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
        let has_wall = spacetime.end(End::Inner) == Singularity::Wall;
        let fadings = End::BOTH.map(|end| spacetime.reduced_function::<f64>().fading(end));
        if T::BITS < Double::BITS {
            // Rounding would add up along the chain.
            let narrow = |chart: &Chart<Double>| Chart {
                centre: chart.centre.convert(),
                reach: chart.reach,
                logit: chart.logit.convert(),
            };
            let Tortoise { charts, last, .. } = Tortoise::<Double>::covering(spacetime, 17.0, goes_on);
            let last = last.map(|last| EndChart {
                end: last.end,
                rstar: last.rstar.convert(),
                reach: last.reach,
                distance: last.distance.convert(),
            });
            return Self {
                speed,
                rough,
                charts: charts.iter().map(narrow).collect(),
                last,
                has_wall,
                fadings,
            };
        }
        let length = ((digits + 2.0) / -STEP_SHARE.log10()) as usize + 4;
        let chart = |centre: T, logit: T| {
            let place = Place::new(centre, logit);
            let reach = STEP_SHARE * clearance(&rough, &fadings, place.convert());
            let change = speed.logit_series([place.x, place.u], T::from_f64(reach), length);
            Chart { centre, reach, logit: &change + &Polynomial::constant(logit) }
        };
        let mut last = speed.closed_end().map(|end| EndChart::new(&speed, &rough, end, length));
        let start = anchor::<T>(spacetime, length);
        let at_origin = last.as_ref().filter(|_| (start.x * start.u).is_zero());
        let (starts_at_end, start) =
            (at_origin.is_some(), at_origin.map_or(start, |last| last.place(T::from_f64(END_SHARE / 2.0))));
        let first = chart(start.rstar, (start.u / start.x).ln());
        let has_arrived = |chart: &Chart<T>, end: End| {
            last.as_ref().filter(|last| last.end == end)?.t_at(chart.logit.coefficient(0), END_SHARE)
        };
        let follow = |end: End| {
            let next = |before: &Chart<T>| {
                // Centres are exact in f64, so that the map keeps its accuracy when it is narrowed.
                let centre = T::from_f64(before.centre.to_f64() + end.sign() as f64 * before.reach);
                let logit = before.logit.at((centre - before.centre) / T::from_f64(before.reach));
                let goes_on = goes_on(before.centre.to_f64(), before.logit.coefficient(0).to_f64())
                    [usize::from(end == End::Outer)];
                let can_go_on =
                    centre != before.centre && before.reach < FARTHEST && has_arrived(before, end).is_none();
                (goes_on && can_go_on).then(|| chart(centre, logit))
            };
            std::iter::successors(Some(first.clone()), next).collect::<Vec<_>>()
        };
        let mut charts = follow(End::Inner);
        charts.reverse();
        charts.extend(follow(End::Outer).into_iter().skip(1));
        if !starts_at_end {
            // Only a wall is not the origin.
            let arrival = has_arrived(&charts[0], End::Inner);
            last = last
                .zip(arrival)
                .map(|(last, t)| EndChart { rstar: charts[0].centre - t * T::from_f64(last.reach), ..last });
        }
        Self { speed, rough, charts, last, has_wall, fadings }
    }

    /// The closed end of `spacetime` and its place, if there is one.
    pub fn closed_end(spacetime: &Spacetime, digits: f64) -> Option<(End, Place<T>)> {
        let end = Speed::<f64>::new(spacetime).closed_end()?;
        let map = Self::covering(spacetime, digits, &|_, _| [end == End::Inner, false]);
        Some((end, map.last?.place(T::zero())))
    }

    /// The last chart that `is_before`, or the first.
    fn chart(&self, is_before: impl Fn(&Chart<T>) -> bool) -> &Chart<T> {
        &self.charts[self.charts.partition_point(is_before).max(1) - 1]
    }

    /// The place with this `r* / lambda`. Beyond a closed end it is at that end.
    pub fn at(&self, rstar: T) -> Place<T> {
        if let Some(last) = self.last.as_ref().filter(|last| last.t_of(rstar) <= T::one()) {
            return Place { rstar, ..last.place(last.t_of(rstar).larger(T::zero())) };
        }
        let chart = self.chart(|chart| chart.centre <= rstar);
        Place::new(rstar, chart.logit.at((rstar - chart.centre) / T::from_f64(chart.reach)))
    }

    /// The place with this `ln(u / x)`.
    pub fn at_logit(&self, logit: T) -> Place<T> {
        let beside_end = self.last.as_ref().and_then(|last| Some(last.place(last.t_at(logit, 1.0)?).rstar));
        let chart = self.chart(|chart| chart.logit.coefficient(0) <= logit);
        Place::new(
            beside_end
                .unwrap_or_else(|| chart.centre + invert(&chart.logit, logit) * T::from_f64(chart.reach)),
            logit,
        )
    }

    /// The Taylor series of `x` and `u` at `place.rstar + step t`.
    pub fn expand(&self, place: Place<T>, step: T, length: usize) -> [Polynomial<T>; 2] {
        let [x, u, _] = self.speed.integrate([place.x, place.u], step, length);
        [x, u].map(Polynomial::new)
    }

    /// The distance from `rstar` to the nearest singular point of the map, of which a power-law end is one.
    pub fn clearance(&self, rstar: f64) -> f64 {
        let wall = self.last.as_ref().filter(|_| self.has_wall);
        let beside_wall = wall.map_or(0.0, |wall| wall.reach / STEP_SHARE - (rstar - wall.rstar.to_f64()));
        clearance(&self.rough, &self.fadings, self.at(T::from_f64(rstar)).convert()).max(beside_wall)
    }

    /// The place of the wall, if there is one and the range reaches it.
    pub fn wall(&self) -> Option<Place<T>> {
        self.last.as_ref().filter(|_| self.has_wall).map(|last| last.place(T::zero()))
    }

    /// `p`.
    pub fn speed(&self) -> &Speed<T> {
        &self.speed
    }
}
