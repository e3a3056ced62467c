//! The share of an incident wave that is absorbed.
//!
//! It is the flux through the inner end over the incident one, which is a known factor over `|A|^2` for the Jost function `A`.
//! Unlike one less the reflection, that does not cancel however small it is.

use super::limit::limit;
use super::scatterer::Scatterer;
use crate::level::{Goal, Level, converge};
use hyperqnm_model::{Error, Frequency, Problem, Result};
use hyperqnm_numeric::{Bound, Complex, ComplexExt, Estimate, Precise, Real, Zero, with_real};

/// What happens to a wave of a real frequency.
pub(super) struct Absorbed<T> {
    /// The wavenumber at the inner end.
    pub wavenumber: T,
    /// The transmission over that, times two to the power `-exponent`.
    pub share: T,
    pub exponent: i64,
    /// The phase of `A`.
    pub phase: f64,
}

impl Scatterer {
    /// At `s = i y`.
    pub fn absorbed<T: Real>(&self, y: T, level: Level) -> Result<Absorbed<T>> {
        let s = Complex::new(T::zero(), y);
        let (jost, exponent) = self.jost.separated_value(s, self.separation(s, level), level)?;
        let [wavenumber, factor] = self.jost.problem.absorption(self.jost.equation::<T>(level), y);
        #[cfg(feature = "faults")]
        let factor = crate::faults::radial_solution(factor);
        let size = jost.exponent();
        Ok(Absorbed {
            wavenumber,
            share: factor / jost.shift(-size).norm_sqr(),
            exponent: -2 * (exponent + size),
            phase: jost.shift(-size).angle(),
        })
    }
}

/// The transmission at a real frequency at which waves come in, or its limit at 0.
pub fn transmission(
    problem: &Problem,
    frequency: &Frequency,
    digits: u32,
) -> Result<Estimate<Complex<Precise>>> {
    let scatterer = Scatterer::at(problem, frequency);
    let at = |frequency: &Frequency| {
        converge(Goal { digits: digits.into(), guard: 0.0, enough: Bound::zero(), scale: 1.0 }, |level| {
            with_real!(level.precision, T => {
                let Absorbed { share, exponent, .. } = scatterer.absorbed(scatterer.s::<T>(frequency).im, level)?;
                let wavenumber = scatterer.turned(Complex::new(T::zero(), problem.inner_wavenumber(frequency))).im;
                Ok(vec![(wavenumber * share).convert::<Precise>().scale(exponent).into()])
            })
        })
    };
    let values = if frequency.re.is_zero() { limit(frequency, digits, at)? } else { Some(at(frequency)?) };
    values
        .map(|values| values[0])
        .ok_or_else(|| Error::Unresolved(format!("the transmission has no limit at {frequency}")))
}
