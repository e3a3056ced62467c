//! The eigenfunction of a mode where there is no minimal gauge: `Psi exp(s H)`, from the solutions on null slices.
//!
//! `H` takes off the exponential at each open end. It is `r*` if only the outer end is open, `-r*` if only the inner one is,
//! and `sqrt(1 + r*^2)` if both are. A massive field is also divided by its own wave at a flat end. The eigenfunction is 1 at the inner end if that is open, and else at the outer one.

use crate::level::{Level, PerPrecision, Values};
use crate::radial::taylor::{Features, Integrator, Point, RadialOperator};
use hyperqnm_model::{End, Observer, Problem, Result, Slicing, Speed};
use hyperqnm_numeric::{Complex, ComplexExt, Exact, One, Precise, Real, Zero, with_real};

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

    fn integrator<T: Real>(&self, end: End, s: Complex<T>, level: Level) -> Integrator<'_, T> {
        let build = || {
            [Slicing::Outgoing, Slicing::Ingoing]
                .map(|slicing| RadialOperator::<T>::new(&self.problem, slicing))
        };
        let operator = &self.radial_operators.get(level.precision, build)[end as usize];
        Integrator::new(operator, &self.features, None, s, level)
    }

    fn eigenfunction<T: Real>(&self, s: Complex<T>, level: Level) -> Result<Vec<Complex<T>>> {
        let (spacetime, closed) = (self.problem.spacetime(), self.features.ends.map(|end| end.is_closed()));
        let middle = Exact::from_f64(self.features.matching_point).unwrap_or_default();
        let observers: Vec<Observer> =
            self.sigmas.iter().chain([&middle]).cloned().map(Observer::at_sigma).collect();
        let mut places = Observer::places::<T>(&observers, &self.problem, level.digits + 2.0);
        let Some(matching) = places.pop().flatten() else { return Ok(Vec::new()) };

        // The inner solution as one on outgoing slices, and its multiple of the outer one.
        let point = |end: End, sigma: &Exact| Point {
            end,
            offset: (sigma - &Exact::from(end as i64)).to_real::<T>().into(),
        };
        let solution = |end: End, sigma: &Exact| {
            self.integrator(end, s, level).regular_at(end, point(end, sigma).offset.re)
        };
        let [outer, inner] = End::BOTH.map(|end| -> Result<_> {
            let mut restored = [solution(end, &middle)?];
            self.integrator(end, s, level).restore(point(end, &middle), &mut restored);
            Ok(restored[0])
        });
        let (mut inner, outer) = (inner?, outer?);
        // The massive wave of the other end, which the solution from `end` has in it.
        let other_wave = |end: End, sigma: &Exact| {
            self.integrator(End::BOTH[1 - end as usize], s, level).ln_wave(point(end, sigma))
        };
        let at_unit = if closed[1] { Complex::zero() } else { other_wave(End::Inner, &1.into()) };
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
            Ok(solution(end, sigma)?.full_value()
                * factors[end as usize]
                * (s * exponent + at_unit - other_wave(end, sigma)).exponential())
        };
        self.sigmas.iter().zip(places).map(value).collect()
    }

    /// The eigenfunction of the mode `s`.
    pub fn solve(&self, s: Complex<Precise>, level: Level) -> Result<Values> {
        with_real!(level.precision, T => Ok(self.eigenfunction::<T>(s.convert(), level)?.iter().map(|value| value.convert()).collect()))
    }
}
