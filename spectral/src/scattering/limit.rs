//! Values at a frequency where the equation is singular, as their limit from a slightly higher one.

use crate::level::Estimates;
use hyperqnm_model::{End, Equation, Frequency, Problem, Result, Singularity};
use hyperqnm_numeric::{Bound, ComplexExt, Exact, Precise, Real, Zero};

/// The first frequency is this many digits nearer than those that are wanted, and the second that many nearer again.
const NEARER_DIGITS: [i64; 2] = [6, 8];
/// The contours are planned in `f64`, which holds the squares of frequencies of this many digits below 1.
const MOST_NEARNESS: i64 = 100;
/// A value that changes by this factor between the two goes as a power of the distance.
const POWER_LAW: i64 = 4;
/// An exponent that is this near to a pole in `f64` is looked at again, and is on the pole if it has that many digits of it.
const NEAR_POLE: (f64, f64) = (1e-6, 1200.0);

/// Whether the solution from `end` has a pole or a branch point at `frequency`.
pub(super) fn is_singular(problem: &Problem, end: End, frequency: &Frequency) -> bool {
    fn distance<T: Real>(problem: &Problem, end: End, frequency: &Frequency) -> Option<Bound> {
        let (equation, s) = (Equation::<T>::new(problem), frequency.s::<T>(problem.spacetime()));
        let Some(exponent) = equation.exponent(end, s) else {
            let rate = problem.decay_rate(&equation, end, s);
            return (problem.spacetime().end(end) == Singularity::Irregular).then(|| (rate * rate).modulus());
        };
        Some((exponent - T::from_f64(exponent.re.to_f64().round().min(-1.0))).modulus())
    }
    let is_near =
        distance::<f64>(problem, end, frequency).is_some_and(|distance| distance.to_f64() < NEAR_POLE.0);
    is_near
        && distance::<Precise>(problem, end, frequency)
            .is_some_and(|distance| distance.log10_abs() < -NEAR_POLE.1)
}

/// The limit of the values that `evaluate` gives; none if one of them grows without bound.
pub(super) fn limit(
    frequency: &Frequency,
    digits: u32,
    evaluate: impl Fn(&Frequency) -> Result<Estimates>,
) -> Result<Option<Estimates>> {
    let first = (i64::from(digits) + NEARER_DIGITS[0]).min(MOST_NEARNESS);
    let [near, nearer] = [first, first + NEARER_DIGITS[1]].map(|digits| {
        evaluate(&Frequency { re: &frequency.re + &Exact::power_of_ten(-digits), ..frequency.clone() })
    });
    let (near, mut values) = (near?, nearer?);
    for (value, before) in values.iter_mut().zip(near) {
        let [size, earlier] = [value.value, before.value].map(|value| value.modulus());
        if size - value.error > (earlier + before.error).mul_int(POWER_LAW) {
            return Ok(None);
        } else if size.mul_int(POWER_LAW) < earlier {
            (value.value, value.error) = (Zero::zero(), value.error + size);
        } else {
            value.error = value.error + (value.value - before.value).modulus();
        }
    }
    Ok(Some(values))
}
