//! The hyperboloidal slices as `t = tau + H(r*)`, by their slope `g = dH/dr*`.
//!
//! Each of `1 +- g` is written so that it keeps its relative accuracy where it vanishes. They are the rates at
//! which `tau` passes along an ingoing and an outgoing ray.

use crate::{End, Place, Problem, Profile, Spacetime, Tortoise};
use hyperqnm_numeric::{Polynomial, Real};
use std::sync::OnceLock;

/// The slice at one place.
#[derive(Clone, Copy, Debug)]
pub struct Inclination<T> {
    /// `sigma`, and `1 - sigma`.
    pub offsets: [T; 2],
    /// `dsigma/dr*`.
    pub sigma_slope: T,
    /// `1 - g` and `1 + g`.
    pub rates: [T; 2],
    /// `dg/dr*`.
    pub bend: T,
}

/// The slices of one problem.
#[derive(Clone, Debug)]
pub struct HeightFunction<T> {
    spacetime: Spacetime,
    /// `R0`.
    at_scri: T,
    /// `G`, `S` and `M`.
    reduced: Profile<T>,
    slopes: [Profile<T>; 2],
    /// `b`, or `1 / gravity` of a cosmological horizon: the factor of the logarithm in `h`.
    logarithm: T,
    crossing: OnceLock<T>,
}

impl<T: Real> HeightFunction<T> {
    /// The slices in the problem's gauge.
    pub fn new(problem: &Problem) -> Self {
        let spacetime = problem.spacetime().clone();
        let is_flat = spacetime.outer_order() == 2;
        Self {
            at_scri: problem.gauge().radius::<T>(&spacetime).coefficient(0),
            reduced: spacetime.reduced_function(),
            slopes: problem.slopes(),
            logarithm: if !spacetime.has_minimal_gauge() {
                T::zero()
            } else if is_flat {
                spacetime.delay_coefficient()
            } else {
                T::one() / spacetime.surface_gravity_at(End::Outer)
            },
            crossing: OnceLock::new(),
            spacetime,
        }
    }

    /// `ln(u / x)` at a `sigma`.
    pub fn logit(&self, sigma: T) -> T {
        (self.at_scri * (T::one() - sigma) / sigma).ln()
    }

    /// `sigma` and `1 - sigma` at `x = 1 - u`.
    pub fn offsets(&self, x: T, u: T) -> [T; 2] {
        [self.at_scri * x, u].map(|part| part / (u + self.at_scri * x))
    }

    fn twice_function(&self, x: T, u: T) -> T {
        (u.pow_int(self.spacetime.inner_power() as i64) * self.reduced.at(x, u)).scale(1)
    }

    /// The slice at `x = 1 - u`.
    pub fn at(&self, x: T, u: T) -> Inclination<T> {
        let order = self.spacetime.outer_order() as i64;
        let (lower_power, twice_function) = (x.pow_int(order - 1), self.twice_function(x, u));
        let (p, outgoing) = (lower_power * x * twice_function, self.slopes[1].local(x, u, 2));
        Inclination {
            offsets: self.offsets(x, u),
            sigma_slope: -p * self.at_scri / (u + self.at_scri * x).pow_int(2),
            rates: [lower_power * x * outgoing.coefficient(0), twice_function * self.slopes[0].at(x, u)],
            bend: p * lower_power * (outgoing.coefficient(0).mul_int(order) + x * outgoing.coefficient(1)),
        }
    }

    /// What stays finite and positive at `end`, at `x = 1 - u`: the rate of the ray that leaves there over `p`, and that
    /// of the other ray. Then `dg/dr*` over `p`.
    pub fn towards(&self, end: End, x: T, u: T) -> [T; 3] {
        let order = self.spacetime.outer_order() as i64;
        let (lower_power, twice_function) = (x.pow_int(order - 1), self.twice_function(x, u));
        let (ingoing, outgoing) = (self.slopes[0].at(x, u), self.slopes[1].local(x, u, 2));
        let bend = lower_power * (outgoing.coefficient(0).mul_int(order) + x * outgoing.coefficient(1));
        match end {
            End::Outer => [outgoing.coefficient(0) / twice_function, twice_function * ingoing, bend],
            End::Inner => [ingoing / (lower_power * x), lower_power * x * outgoing.coefficient(0), bend],
        }
    }

    /// `x`, `u` and `dx/dsigma`, from `sigma` and `1 - sigma`.
    pub fn areal(&self, [sigma, rest]: [T; 2]) -> [T; 3] {
        let radius = self.at_scri * rest + sigma;
        [sigma / radius, self.at_scri * rest / radius, self.at_scri / (radius * radius)]
    }

    /// `dsigma/dtau` of an ingoing ray, which is `1 / h'`.
    pub(crate) fn ingoing_speed(&self, sigma: T) -> T {
        let [x, u, stretch] = self.areal([sigma, T::one() - sigma]);
        x.pow_int(self.spacetime.outer_order() as i64) / (self.slopes[0].at(x, u) * stretch)
    }

    /// The `tau` that light takes from one `sigma` to another, roughly.
    pub fn light_time(&self, from: f64, to: f64) -> f64 {
        const PIECES: u32 = 64;
        let slowness = |piece: u32| {
            let sigma = from + (to - from) * (f64::from(piece) + 0.5) / f64::from(PIECES);
            let [x, u, _] = self.areal([sigma, 1.0 - sigma].map(T::from_f64));
            let slice = self.at(x, u);
            (slice.rates[usize::from(to > from)] / slice.sigma_slope).to_f64().abs()
        };
        (0..PIECES).map(slowness).sum::<f64>() * (to - from).abs() / f64::from(PIECES)
    }

    /// `w = (1 - g^2) / p` at `sigma`, which is positive where the slice is spacelike.
    pub fn inertia(&self, sigma: T) -> T {
        let [x, u, stretch] = self.areal([sigma, T::one() - sigma]);
        self.slopes[0].at(x, u) * self.slopes[1].at(x, u) * stretch
    }

    /// The series of `1 - g` and `1 + g`, from those of `x` and `u`.
    pub fn rate_series(&self, radial: &[Polynomial<T>; 2], length: usize) -> [Polynomial<T>; 2] {
        let [ingoing, outgoing] = self.slopes.each_ref().map(|slope| slope.of_series(radial, length));
        let function = radial[1].series_product(&self.reduced.of_series(radial, length), length);
        [
            (0..self.spacetime.outer_order())
                .fold(outgoing, |product, _| product.series_product(&radial[0], length)),
            function.series_product(&ingoing, length).times(T::from_int(2)),
        ]
    }

    /// `h` at `x = 1 - u`.
    pub fn height(&self, x: T, u: T) -> T {
        match self.spacetime.outer_order() {
            2 => -self.at_scri - self.ingoing_delay(x, u),
            _ => -self.ingoing_delay(x, u),
        }
    }

    /// `h(1) - h(x)`.
    fn ingoing_delay(&self, x: T, u: T) -> T {
        match self.spacetime.outer_order() {
            2 => u / x - self.logarithm * self.offsets(x, u)[0].ln(),
            _ => self.logarithm * (T::one() + self.spacetime.epsilon::<T>() * u / x).ln(),
        }
    }

    /// The limit of `2 r* + h - h(1)` at the outer end.
    pub fn crossing(&self) -> T {
        *self.crossing.get_or_init(|| match self.spacetime.outer_order() {
            2 if self.logarithm.is_zero() => T::one(),
            2 => T::one() + self.logarithm * (self.at_scri / self.logarithm.abs()).ln(),
            _ => {
                // So near the end that the limit is reached to all digits.
                let digits = f64::from(T::BITS) * std::f64::consts::LOG10_2;
                let logit = (digits + 2.0) * std::f64::consts::LN_10 - self.spacetime.epsilon::<f64>().ln();
                let place = Tortoise::<T>::between_logits(&self.spacetime, [logit; 2], digits)
                    .at_logit(T::from_f64(logit));
                place.rstar.scale(1) - self.ingoing_delay(place.x, place.u)
            }
        })
    }

    /// The `tau` that light takes from `place` to `end`. Along an outgoing ray `tau - 2 r* - h` is constant.
    pub fn delay(&self, place: Place<T>, end: End) -> T {
        let ingoing = self.ingoing_delay(place.x, place.u);
        if end == End::Inner { ingoing } else { self.crossing() + ingoing - place.rstar.scale(1) }
    }
}
