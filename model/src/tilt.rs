//! The slices of the minimal gauge as `t = tau + H(r*)`, by their slope `g = dH/dr*`.
//!
//! With `2 rho = R0 + R1 sigma`, `m = 2M / r_H` and `D = 1 - R1 x = u + R0 x`,
//!
//! ```text
//! sigma = R0 x / D,    1 + g = 2 F (D + m x) / D,    1 - g = x^2 M(x) / D
//! ```
//!
//! for a polynomial `M`. Each of `1 +- g` is written so that it keeps its relative accuracy where it
//! vanishes. They are the rates at which `tau` passes along an ingoing and an outgoing ray.

use crate::{End, Place, Problem};
use hyperqnm_numeric::{Polynomial, Real};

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
pub struct Tilt<T> {
    at_scri: T,
    two_mass: T,
    /// `F / u` in powers of `u`, and `x^2 M` in powers of `x`.
    reduced: Polynomial<T>,
    outgoing: Polynomial<T>,
}

impl<T: Real> Tilt<T> {
    /// The slices in the problem's gauge.
    pub fn new(problem: &Problem) -> Self {
        let (radius, function) =
            (problem.gauge().radius::<T>(problem.spacetime()), problem.spacetime().function::<T>());
        let two_mass = -function.coefficient(1);
        let ingoing = &function * &Polynomial::line(T::one(), two_mass - radius.coefficient(1));
        Self {
            at_scri: radius.coefficient(0),
            two_mass,
            reduced: problem.spacetime().reduced_function(),
            outgoing: ingoing.times(T::from_int(-2)).lowered(2).raised(2),
        }
    }

    /// `ln(u / x)` at a `sigma`.
    pub fn logit(&self, sigma: T) -> T {
        (self.at_scri * (T::one() - sigma) / sigma).ln()
    }

    /// The slice at `x`, with `u = 1 - x`.
    pub fn at(&self, x: T, u: T) -> Inclination<T> {
        let (denominator, function) = (u + self.at_scri * x, u * self.reduced.at(u));
        let (sigma, outgoing) = (self.at_scri * x / denominator, self.outgoing.at(x) / denominator);
        let outgoing_slope =
            (self.outgoing.derivative().at(x) + (T::one() - self.at_scri) * outgoing) / denominator;
        Inclination {
            offsets: [sigma, u / denominator],
            sigma_slope: -(sigma * sigma * function).scale(1) / self.at_scri,
            rates: [outgoing, (function * (denominator + self.two_mass * x)).scale(1) / denominator],
            bend: (x * x * function * outgoing_slope).scale(1),
        }
    }

    /// The series of `1 - g` and `1 + g`, from those of `x` and `u`.
    pub fn rate_series(&self, [x, u]: &[Polynomial<T>; 2], length: usize) -> [Polynomial<T>; 2] {
        let denominator = u + &x.times(self.at_scri);
        let function = u.series_product(&self.reduced.series_of(u, length), length);
        let ingoing =
            function.series_product(&(&denominator + &x.times(self.two_mass)), length).times(T::from_int(2));
        [self.outgoing.series_of(x, length), ingoing]
            .map(|numerator| numerator.series_quotient(&denominator, length))
    }

    /// The `tau` that light takes from `place` to `end`.
    pub fn delay(&self, place: Place<T>, end: End) -> T {
        let ingoing = place.u / place.x - self.two_mass * self.at(place.x, place.u).offsets[0].ln();
        if end == End::Horizon {
            return ingoing;
        }
        // Along an outgoing ray tau - 2 r* - h is constant, and h(1) = -R0.
        let logarithm = if self.two_mass.is_zero() {
            T::zero()
        } else {
            self.two_mass * (self.at_scri / self.two_mass.abs()).ln()
        };
        T::one() + logarithm + ingoing - place.rstar.scale(1)
    }
}
