//! The radial equation at frequencies on one side of the imaginary axis.
//!
//! The contours are made for `Im s >= 0`. So for `Re omega >= 0` the conjugate equation is solved at the conjugate `s`, and
//! its results are conjugated. On the imaginary axis of `omega` that is the limit from the right.

use crate::level::Level;
use crate::radial::jost::Jost;
use crate::radial::spheroid::Spheroid;
use crate::radial::taylor::Integrator;
use hyperqnm_model::{End, Frequency, Problem, Result, Separation};
use hyperqnm_numeric::{Complex, Real};

pub(super) struct Scatterer {
    pub jost: Jost,
    is_conjugated: bool,
}

impl Scatterer {
    /// For `Re omega >= 0`, or else for the other side.
    pub fn new(problem: &Problem, is_positive: bool) -> Self {
        let equation = if is_positive { problem.conjugate() } else { problem.clone() };
        Self { jost: Jost::new(&equation), is_conjugated: is_positive }
    }

    /// For the side of `frequency`.
    pub fn at(problem: &Problem, frequency: &Frequency) -> Self {
        Self::new(problem, frequency.re >= 0.into())
    }

    /// A value of the problem as one of this equation, or the other way round.
    pub fn turned<T: Real>(&self, value: Complex<T>) -> Complex<T> {
        if self.is_conjugated { value.conj() } else { value }
    }

    /// The `s` of a frequency in this equation.
    pub fn s<T: Real>(&self, frequency: &Frequency) -> Complex<T> {
        let s = frequency.s::<T>(self.jost.problem.spacetime());
        Complex::new(s.re, s.im.abs())
    }

    /// In Kerr, the spheroidal harmonic at `s`, whose separation constant has these `digits`.
    pub fn harmonic<T: Real>(&self, s: Complex<T>, digits: f64, level: Level) -> Option<Spheroid<T>> {
        let (problem, oblateness) = (&self.jost.problem, || self.jost.equation::<T>(level).oblateness(s));
        problem.is_coupled().then(|| Spheroid::from_sphere(problem.angular(), oblateness(), digits))
    }

    /// That constant, to the digits of `level`.
    pub fn separation<T: Real>(&self, s: Complex<T>, level: Level) -> Option<Complex<T>> {
        Some(self.harmonic(s, level.digits + 2.0, level)?.separation)
    }

    /// Calls `solve` with the integrator for the solution from `end`.
    pub fn with_integrator<T: Real, V>(
        &self,
        end: End,
        (s, separation): (Complex<T>, Option<Complex<T>>),
        level: Level,
        solve: impl FnOnce(&mut Integrator<'_, T>) -> Result<V>,
    ) -> Result<V> {
        let operator =
            self.jost.null_operator::<T>(end, level).along(separation.map(Separation::free).as_ref());
        solve(&mut Integrator::new(&operator, &self.jost.features, None, s, level))
    }
}
