//! The potential about its highest maximum, at any precision, and the light ring that it shows.

use crate::{Barrier, Checked, Description, Equation, Field, Parity, Problem, Spacetime};
use hyperqnm_numeric::{Polynomial, Real};

/// The top of a barrier.
#[derive(Clone, Debug)]
pub struct BarrierTop<T> {
    /// `x` and `u` there.
    pub position: [T; 2],
    /// The Taylor series of `V` in `r* / lambda`.
    pub series: Polynomial<T>,
}

impl<T: Real> BarrierTop<T> {
    /// With `length` terms, by Newton's method from the peak of the `barrier` of `problem`.
    pub fn new(problem: &Problem, barrier: &Barrier, length: usize) -> Self {
        let (equation, small) = (Equation::<T>::new(problem), T::from_f64((-barrier.peak.logit).exp()));
        let about = |position: [T; 2], length: usize| {
            let [x, u, _] = equation.speed.integrate(position, T::one(), length);
            let radial = [x, u].map(Polynomial::new);
            let potential = equation.expansion(&radial, length).potential;
            (radial, Polynomial::new(potential.iter().map(|term| term.re).collect()))
        };
        let mut position = [small, T::one()].map(|part| part / (T::one() + small));
        for _ in 0..T::BITS.ilog2() {
            let (radial, series) = about(position, 4);
            position =
                radial.map(|distance| distance.at(-series.coefficient(1) / series.coefficient(2).scale(1)));
        }
        Self { position, series: about(position, length.max(3)).1 }
    }
}

impl Spacetime {
    /// The problem with the potential `f / R^2` of light rays, whose maximum is the photon sphere.
    pub fn of_light_rays(&self) -> Checked<Problem> {
        let plain = Self::new(Description { extra_potential: None, ..self.description().clone() })?;
        Problem::new(plain, Field::Custom("1".to_owned()), 0, Parity::Odd)
    }
}
