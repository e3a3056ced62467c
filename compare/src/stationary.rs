//! The two methods at one real frequency.

use crate::Verdict;
use hyperqnm_numeric::{Bound, Complex, Estimate, Precise, Real, Wide};
use hyperqnm_timedomain::stationary::{MOST_DIGITS, Stationary};

/// Whether real values of the `spectral` method and those of the `collocation` agree within their errors, and those are
/// within the `digits`, or the most that collocation has.
pub fn stationary_verdict(
    spectral: &[Estimate<Complex<Precise>>],
    collocation: &[Stationary],
    digits: u32,
) -> Verdict {
    let share = Bound::power_of_ten(-f64::from(digits.min(MOST_DIGITS)));
    let verdict = |(own, other): (&Estimate<Complex<Precise>>, &Stationary)| {
        let (value, errors) = (own.value.re.convert::<Wide<3>>(), own.error + other.error);
        // A value that vanishes, as at the superradiant threshold, has no digits of its own.
        let is_zero = value.abs().convert::<Bound>() <= own.error && errors <= share;
        match (value - other.value).abs().convert::<Bound>() {
            distance if distance > errors => Verdict::Disagree,
            _ if errors <= (value.abs().convert::<Bound>() * share).scale(1) || is_zero => Verdict::Agree,
            _ => Verdict::Unresolved,
        }
    };
    Verdict::worst(spectral.iter().zip(collocation).map(verdict))
}
