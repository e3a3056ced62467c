//! Series that are stored as their modulus, or as a logarithm of that.

use super::fit::{Fit, Samples};
use hyperqnm_numeric::C64;

/// What gives the modulus from a stored value.
type Inverse = fn(f64) -> f64;

const FORMS: [(&str, Inverse); 4] = [
    ("the modulus", |value| value),
    ("the natural logarithm of the modulus", f64::exp),
    ("the decimal logarithm of the modulus", |value| 10f64.powf(value)),
    ("the square of the modulus", f64::sqrt),
];
/// A form is taken if it makes the error this many times smaller, and leaves less than that share of the peak.
const LEAST_GAIN: f64 = 4.0;
const MOST_ERROR: f64 = 0.25;

/// The samples with the sign or the phase of the true signal, and the words for how they were stored, if that was not plainly.
pub(super) fn restored(fit: Fit) -> Option<(Samples, &'static str)> {
    let allowed = (fit.largest_error() / LEAST_GAIN).min(MOST_ERROR * fit.peak());
    let whole = Fit { is_complex: true, ..fit };
    let as_form = |(words, inverse): (&'static str, Inverse)| {
        let with_phase = |&(time, value): &(f64, C64)| {
            let (size, signal) = (inverse(value.re), whole.signal(time));
            let restored = C64::from_polar(size, signal.arg());
            (value.im == 0.0 && size >= 0.0 && (restored - signal).norm() < allowed)
                .then_some((time, restored))
        };
        let samples: Samples = fit.samples.iter().map(with_phase).collect::<Option<_>>()?;
        Some((Fit { samples: &samples, ..whole }.largest_error(), samples, words))
    };
    FORMS.into_iter().filter_map(as_form).min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| (best.1, best.2))
}
