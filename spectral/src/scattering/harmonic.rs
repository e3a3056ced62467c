//! A spheroidal harmonic as a function of the polar angle.

use super::scatterer::Scatterer;
use crate::level::{Estimates, Goal, Level, Values, converge};
use crate::modes::mode::Mode;
use crate::modes::polish::polish;
use crate::radial::jost::Jost;
use crate::radial::spheroid::Spheroid;
use hyperqnm_model::{Frequency, Problem, Result};
use hyperqnm_numeric::{Bound, Complex, ComplexExt, Exact, Real, Zero, with_real};

/// With these guard digits the arithmetic has the range for high powers of a small angle.
const GUARD_DIGITS: f64 = 30.0;

/// The separation constant, and then the harmonic at each of `angles`. It has the unit norm, and is positive along its
/// own spherical harmonic.
fn values<T: Real>(
    problem: &Problem,
    harmonic: &Spheroid<T>,
    angles: &[Exact],
    is_conjugated: bool,
) -> Values {
    let at = |angle: &Exact| harmonic.at(problem.angular(), angle.to_real::<T>().scale(-1).sin_cos())[0];
    let turned = |value: Complex<T>| if is_conjugated { value.conj() } else { value }.convert();
    std::iter::once(harmonic.separation).chain(angles.iter().map(at)).map(turned).collect()
}

fn converged(digits: u32, evaluate: impl Fn(Level) -> Result<Values>) -> Result<Estimates> {
    converge(Goal { digits: digits.into(), guard: GUARD_DIGITS, enough: Bound::zero(), scale: 1.0 }, evaluate)
}

/// Those values at a `frequency`, continued along the straight line from 0.
pub fn harmonic_at(
    problem: &Problem,
    frequency: &Frequency,
    angles: &[Exact],
    digits: u32,
) -> Result<Estimates> {
    let scatterer = Scatterer::new(problem, false);
    converged(digits, |level| {
        with_real!(level.precision, T => {
            let harmonic = scatterer.harmonic::<T>(frequency.s(problem.spacetime()), 2.0 * level.digits, level);
            Ok(harmonic.map(|harmonic| values(problem, &harmonic, angles, false)).unwrap_or_default())
        })
    })
}

/// Those of a `mode`.
pub fn harmonic_of(problem: &Problem, mode: &Mode, angles: &[Exact], digits: u32) -> Result<Estimates> {
    let jost = Jost::new(&mode.equation(problem));
    converged(digits, |level| {
        let s = mode.zero.as_ref().map(|zero| polish(&jost, zero, level.digits)).transpose()?;
        with_real!(level.precision, T => {
            let harmonic = match mode.zero.zip(s) {
                Some((zero, s)) => jost.spheroid::<T>(zero.sheet, s.value.convert(), [problem.ell(); 2], 2.0 * level.digits, level),
                None => Some(Spheroid::from_sphere(problem.angular(), Complex::zero(), level.digits)),
            };
            Ok(harmonic.map(|harmonic| values(problem, &harmonic, angles, jost.problem.is_conjugate())).unwrap_or_default())
        })
    })
}
