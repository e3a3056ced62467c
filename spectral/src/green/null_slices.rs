//! The eigenfunction of a mode where there is no minimal gauge: `Psi exp(s H)`, from the solutions on null slices.
//!
//! `H` takes off the exponential at each open end. It is `r*` if only the outer end is open, `-r*` if only the inner one is,
//! and `sqrt(1 + r*^2)` if both are. The eigenfunction is 1 at the inner end if that is open, and else at the outer one.

use crate::level::{Level, PerPrecision, Values};
use crate::radial::taylor::{Features, Integrator, RadialOperator, Solution};
use hyperqnm_model::{End, Observer, Problem, Result, Slicing, Speed};
use hyperqnm_numeric::{Complex, ComplexExt, Exact, One, Precise, Real, with_real};

/// The eigenfunctions of one problem at given observers.
pub(crate) struct NullSolver {
    problem: Problem,
    sigmas: Vec<Exact>,
    features: Features,
    radial_operators: PerPrecision,
}

impl NullSolver {
    pub fn new(problem: &Problem, sigmas: Vec<Exact>) -> Self {
        Self {
            problem: problem.clone(),
            sigmas,
            features: Features::new(problem),
            radial_operators: PerPrecision::default(),
        }
    }

    /// The solution from `end` at `sigma`, which is `Psi exp(+-s r*)`.
    fn solution<T: Real>(&self, end: End, sigma: &Exact, s: Complex<T>, level: Level) -> Result<Solution<T>> {
        let build = || {
            [Slicing::Outgoing, Slicing::Ingoing]
                .map(|slicing| RadialOperator::<T>::new(&self.problem, slicing))
        };
        let operator = &self.radial_operators.get(level.precision, build)[end as usize];
        Integrator::new(operator, &self.features, None, s, level)
            .regular_at(end, (sigma - &Exact::from(end as i64)).to_real())
    }

    fn eigenfunction<T: Real>(&self, s: Complex<T>, level: Level) -> Result<Vec<Complex<T>>> {
        let (spacetime, closed) = (self.problem.spacetime(), self.features.ends.map(|end| end.is_closed()));
        let middle = Exact::from_f64(self.features.matching_point).unwrap_or_default();
        let observers: Vec<Observer> =
            self.sigmas.iter().chain([&middle]).cloned().map(Observer::at_sigma).collect();
        let mut places = Observer::places::<T>(&observers, &self.problem, level.digits + 2.0);
        let Some(matching) = places.pop().flatten() else { return Ok(Vec::new()) };

        // The inner solution as one on outgoing slices, and its multiple of the outer one.
        let (mut inner, outer) =
            (self.solution(End::Inner, &middle, s, level)?, self.solution(End::Outer, &middle, s, level)?);
        inner.slope =
            inner.slope - (inner.value * s).shift(1) / Speed::new(spacetime).at(matching.x, matching.u);
        let length = self.features.matching_point / (1.0 + s.to_c64().norm());
        let ratio = inner.projection_on(&outer, length).shift(inner.exponent - outer.exponent)
            * (s * matching.rstar).shift(1).exponential();
        let factors = if closed[1] { [Complex::one(), ratio.reciprocal()] } else { [ratio, Complex::one()] };

        let at_closed = hyperqnm_model::Tortoise::<T>::closed_end(spacetime, level.digits + 2.0);
        let value = |(sigma, place): (&Exact, Option<hyperqnm_model::Place<T>>)| {
            let end = if *sigma < middle { End::Outer } else { End::Inner };
            let place = place.or(at_closed.filter(|closed| closed.0 == end).map(|closed| closed.1));
            let exponent = place.map_or(T::zero(), |place| {
                let height = match closed {
                    [false, false] => (T::one() + place.rstar * place.rstar).sqrt(),
                    [outer, _] => place.rstar.mul_int(if outer { -1 } else { 1 }),
                };
                height - place.rstar.mul_int(end.sign())
            });
            Ok(self.solution(end, sigma, s, level)?.full_value()
                * factors[end as usize]
                * (s * exponent).exponential())
        };
        self.sigmas.iter().zip(places).map(value).collect()
    }

    /// The eigenfunction of the mode `s`.
    pub fn solve(&self, s: Complex<Precise>, level: Level) -> Result<Values> {
        with_real!(level.precision, T => Ok(self.eigenfunction::<T>(s.convert(), level)?.iter().map(|value| value.convert()).collect()))
    }
}
