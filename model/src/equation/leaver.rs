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
//!
//! If `g = f`, a mass adds `mu^2 R0 / (2 sigma^2)` to the `U` of the massless field. That is then cleared of its denominator too.

use super::terms::{Slicing, Terms};
use super::teukolsky::Teukolsky;
use crate::gauge::fractions;
use crate::{Gauge, Problem};
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{C64, Complex, One, Polynomial, Real};

/// An equation with polynomial coefficients that reaches from a horizon to scri.
#[derive(Clone, Debug)]
pub struct LeaverForm {
    /// In the gauge of the recurrence, and without a mass. For a Dirac field its potential is `W^2`.
    problem: Problem,
    /// The problem as it was posed, whose `lambda` is the unit of `s`.
    posed: Problem,
}

impl LeaverForm {
    /// That of `problem`, if it has one.
    pub fn new(problem: &Problem) -> Option<Self> {
        let plain = problem.spinor_component().or_else(|| problem.without_mass());
        Some(Self { problem: plain.as_ref().unwrap_or(problem).for_recurrence()?, posed: problem.clone() })
    }

    /// Whether it is that of a spinor's component.
    fn is_spinor(&self) -> bool {
        self.posed.spacetime().roots() != self.problem.spacetime().roots()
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
        let lambda = |problem: &Problem| problem.spacetime().lambda::<T>();
        if self.is_spinor() { lambda(&self.problem) / lambda(&self.posed) } else { T::one() }
    }

    fn conformal_weight(&self) -> i64 {
        if self.is_spinor() { 0 } else { self.problem.conformal_weight() }
    }

    /// `n ln(2 rho_0)`: the logarithm of the conformal factor at scri.
    pub fn ln_conformal(&self) -> f64 {
        self.conformal_weight() as f64 * self.stretch_at_scri().ln()
    }

    /// `R0`, which is `sigma / x` at scri.
    pub fn stretch_at_scri(&self) -> f64 {
        self.radius::<f64>().coefficient(0)
    }

    /// Without a mass, the ingoing solution goes as `exp(a / sigma) sigma^-b` at scri. This is `b` at `s = 0`, and its derivative by `s`.
    pub fn power_at_scri(&self) -> [f64; 2] {
        let twice_weight = if self.is_spinor() { 1 } else { 2 * self.problem.angular().weight };
        [twice_weight.into(), self.rate::<f64>() * self.problem.spacetime().delay_coefficient::<f64>()]
    }

    /// The operator in powers of `sigma - 1`. A separation constant is to be taken from its first coefficient.
    pub fn terms<T: Real>(&self) -> Option<Terms<Series<T>>> {
        let massless = Teukolsky::new(&self.problem).map(|kerr| kerr.leaver()).or_else(|| {
            let plain = Terms::new(&self.problem, Slicing::Hyperboloidal)?;
            let operator = if self.is_spinor() { self.on_spinor(&plain)? } else { plain };
            Some(operator.with_conformal_factor(&self.problem, self.conformal_weight()).complex())
        })?;
        match self.posed.threshold() {
            Some(threshold) => self.with_mass(&massless, threshold.square),
            None => Some(massless),
        }
    }

    /// `sigma^2` times the operator with a mass. Its factor is `second / p`, where `p = 2 sigma^2 f / R0`.
    fn with_mass<T: Real>(&self, massless: &Terms<Series<T>>, mass_squared: T) -> Option<Terms<Series<T>>> {
        // R0^2 / f
        let [numerator, denominator] = match self.problem.gauge() {
            Gauge::Cauchy { .. } => [self.radius::<T>().power(2), Polynomial::line(T::one(), -T::one())],
            _ => self.problem.spacetime().function().fraction().map(|f| [f.denominator, f.numerator])?,
        };
        let second = Polynomial::new(massless.second.iter().map(|term| term.re).collect());
        let factor = (&second * &numerator.about_one()).divided(&denominator.raised(2).about_one()).0;
        let factor: Series<T> = factor.coefficients().iter().map(|&term| term.into()).collect();
        let square = series::power(&[Complex::one(); 2], 2, 3);
        let mut terms = massless.map(|part| series::multiply(part, &square, part.len() + 2));
        terms.zeroth[0] = series::add_multiple(&terms.zeroth[0], (-mass_squared.scale(-2)).into(), &factor);
        Some(terms)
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
