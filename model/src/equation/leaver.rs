//! The form of an equation whose Taylor series about the horizon has the shortest recurrence.
//!
//! A Dirac field's master functions are not analytic in `r` at the horizon. They are the sum and the difference of two
//! components, of which one is. It has the same Jost function, and with derivatives by `r*` it obeys
//!
//! ```text
//! u'' - (W' / W) (u' - s u) = (s^2 + W^2) u
//! ```
//!
//! Its outgoing solution falls as `sigma`, which is divided out.

use super::terms::{Slicing, Terms};
use super::teukolsky::Teukolsky;
use crate::gauge::fractions;
use crate::{Problem, Spacetime};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{C64, Polynomial, Real};

/// An equation with polynomial coefficients that reaches from a horizon to scri.
#[derive(Clone, Debug)]
pub struct LeaverForm {
    /// In the gauge of the recurrence. For a Dirac field its potential is `W^2`.
    problem: Problem,
    /// For a Dirac field, the spacetime whose `lambda` is the unit of `s`.
    of_spinor: Option<Spacetime>,
}

impl LeaverForm {
    /// That of `problem`, if it has one.
    pub fn new(problem: &Problem) -> Option<Self> {
        let Some(component) = problem.spinor_component() else {
            return Some(Self { problem: problem.for_recurrence()?, of_spinor: None });
        };
        Some(Self { problem: component.for_recurrence()?, of_spinor: Some(problem.spacetime().clone()) })
    }

    /// The surface gravity in its own units, in which it is `1 - kappa` for Reissner-Nordström.
    pub fn gravity(&self) -> f64 {
        self.problem.spacetime().gravity()
    }

    /// The distance in `sigma` from the horizon to the nearest singular point, but for scri and `r = 0`.
    pub fn clearance(&self) -> f64 {
        let centre = C64::from(-1.0 / self.radius::<f64>().coefficient(1));
        let points = self.problem.singular_points().into_iter().map(|point| point.from_horizon);
        points.filter(|&point| point != centre).map(C64::norm).fold(f64::INFINITY, f64::min)
    }

    fn radius<T: Real>(&self) -> Polynomial<T> {
        self.problem.gauge().radius(self.problem.spacetime())
    }

    /// Its own `s` for a unit of the problem's.
    fn rate<T: Real>(&self) -> T {
        let ratio = |asked: &Spacetime| self.problem.spacetime().lambda::<T>() / asked.lambda();
        self.of_spinor.as_ref().map_or(T::one(), ratio)
    }

    fn conformal_weight(&self) -> i64 {
        if self.of_spinor.is_some() { 0 } else { self.problem.conformal_weight() }
    }

    /// `n ln(2 rho_0)`: the logarithm of the conformal factor at scri.
    pub fn ln_conformal(&self) -> f64 {
        self.conformal_weight() as f64 * self.radius::<f64>().coefficient(0).ln()
    }

    /// The ingoing solution goes as `exp(a / sigma) sigma^-b` at scri. This is `b` at `s = 0`, and its derivative by `s`.
    pub fn power_at_scri(&self) -> [f64; 2] {
        let twice_weight = if self.of_spinor.is_some() { 1 } else { 2 * self.problem.angular().weight };
        [twice_weight.into(), self.rate::<f64>() * self.problem.spacetime().delay_coefficient::<f64>()]
    }

    /// The operator in powers of `sigma - 1`. A separation constant is to be taken from its first coefficient.
    pub fn terms<T: Real>(&self) -> Option<Terms<Series<T>>> {
        if let Some(kerr) = Teukolsky::new(&self.problem) {
            return Some(kerr.leaver());
        }
        let plain = Terms::new(&self.problem, Slicing::Hyperboloidal)?;
        let operator = if self.of_spinor.is_some() { self.on_spinor(&plain)? } else { plain };
        Some(operator.with_conformal_factor(&self.problem, self.conformal_weight()).complex())
    }

    /// The operator on `u / sigma`, from that of the potential `W^2 = p U`, both in powers of `sigma`.
    ///
    /// With `U = const / d`, the term in `W'` adds `-E (V' + s h' V)`, where `E = (p' - p d' / d) / 2`.
    fn on_spinor<T: Real>(&self, plain: &Terms<Polynomial<T>>) -> Option<Terms<Polynomial<T>>> {
        let (radius, half, rate) = (self.radius::<T>(), T::one().scale(-1), self.rate::<T>());
        let (potential, [_, slope]) =
            (self.problem.potential::<T>().fraction()?, fractions::<T>(self.problem.spacetime())?);
        // sigma^2 h'
        let slope = Polynomial::line(
            radius.coefficient(0) * slope.numerator.coefficient(0),
            slope.numerator.coefficient(1),
        );
        let d = &potential.denominator * &radius.power(2);
        let Terms { second, first, zeroth } = plain.map(|part| part * &d);
        let added = (&first[0] - &(&plain.second * &d.derivative())).times(half);
        let drift = &first[0] - &added;
        let damping = &zeroth[1] + &(&first[1] - &(&added.lowered(1) * &slope)).lowered(1);
        Some(Terms {
            first: [&drift + &second.lowered(1).times(T::from_int(2)), first[1].times(rate)],
            zeroth: [&zeroth[0] + &drift.lowered(1), damping.times(rate), zeroth[2].times(rate * rate)],
            second,
        })
    }
}
