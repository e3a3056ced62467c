//! The exponent of a power law, from samples of it.
//!
//! The index `d ln|V| / d ln tau` tends to the exponent with corrections in `1/tau` and `ln tau / tau`.
//! These, and higher powers of `1/tau`, are fitted over the last octaves in time. The error is what leaving
//! them out changes, plus what the errors of the samples can.

use crate::verdict::Verdict;

use nalgebra::DMatrix;

/// An exponent counts as resolved with this error, and two as equal with this difference.
pub(crate) const TOLERANCE: f64 = 0.02;

/// A law dominates as long as the local index is this near its exponent.
const DOMINANT: f64 = 0.2;

/// The exponent of a power law, -3 for `tau^-3`; or the rate of an exponential decay. Where the metric has a logarithm or
/// a fractional power at infinity, it is the local index at the last time of [`Tail::local_index`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Exponent {
    /// The exponent.
    pub value: f64,
    /// Its error.
    pub error: f64,
    /// Whether a slower law is seen rising under this one, which it will replace much later.
    pub is_passing: bool,
}

/// The tail at one observer. Between two horizons its exponents are rates: `V` goes as `exp(rate time)`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tail {
    /// From the evolution, if it is resolved there.
    pub timedomain: Option<Exponent>,
    /// From the cut, if it is resolved there.
    pub spectral: Option<Exponent>,
    /// The nearest of Price's laws, if one is near.
    pub expected: Option<f64>,
    /// Whether the two methods agree.
    pub verdict: Verdict,
    /// The evolution's local power index, as `(tau, index)`.
    pub local_index: Vec<(f64, f64)>,
    /// Whether the two exponents are the local indices at one late time, and not their limits.
    pub is_local: bool,
    /// Whether the second is that of the spectral waveform, since the cut's did not serve.
    pub is_of_waveform: bool,
}

impl Tail {
    /// With the verdict on two exponents, of which one with too large an error counts as none.
    pub(crate) fn of_exponents(
        timedomain: Option<Exponent>,
        spectral: Option<Exponent>,
        local_index: Vec<(f64, f64)>,
    ) -> Self {
        let [timedomain, spectral] =
            [timedomain, spectral].map(|exponent| exponent.filter(|own| own.error <= TOLERANCE));
        let verdict =
            match timedomain.zip(spectral).map(|(a, b)| ((a.value - b.value).abs(), a.error + b.error)) {
                Some((distance, _)) if distance <= TOLERANCE => Verdict::Agree,
                Some((distance, errors)) if distance > TOLERANCE + errors => Verdict::Disagree,
                _ => Verdict::Unresolved,
            };
        Self {
            timedomain,
            spectral,
            expected: None,
            verdict,
            local_index,
            is_local: false,
            is_of_waveform: false,
        }
    }

    /// Whether either method sees a slower tail that will take over much later.
    pub fn is_passing(&self) -> bool {
        self.timedomain.iter().chain(&self.spectral).any(|exponent| exponent.is_passing)
    }
}

/// `V` with its error at a time.
#[derive(Clone, Copy)]
pub(crate) struct Observation {
    pub tau: f64,
    pub value: f64,
    pub error: f64,
}

impl Observation {
    /// One real value as it is, or the root of the sum of the squares of several, from each and its error.
    pub fn of_parts(tau: f64, parts: impl Iterator<Item = [f64; 2]>) -> Self {
        let [value, error] =
            parts.reduce(|sum, part| [0, 1].map(|k| sum[k].hypot(part[k]))).unwrap_or_default();
        Self { tau, value, error }
    }
}

/// The local index between two times, unless `V` may change sign between them.
pub(crate) fn local_index(pair: &[Observation]) -> Option<f64> {
    let (ratio, span) = (pair[1].value / pair[0].value, (pair[1].tau / pair[0].tau).ln());
    let error = pair.iter().map(|sample| sample.error / sample.value.abs()).sum::<f64>();
    (ratio > 0.0 && error < 0.1).then(|| ratio.ln() / span)
}

/// The same with its error.
pub(crate) fn local_exponent(pair: &[Observation]) -> Option<Exponent> {
    let error = pair.iter().map(|sample| sample.error / sample.value.abs()).sum::<f64>();
    let error = error / (pair[1].tau / pair[0].tau).ln().abs();
    Some(Exponent { value: local_index(pair)?, error, is_passing: false })
}

/// A term of `ln|V|`, as a function of time.
type Term = fn(f64) -> f64;

/// The index at infinite time.
pub(crate) fn extrapolate(samples: &[Observation]) -> Option<Exponent> {
    let indices: Vec<f64> = samples.windows(2).map(local_index).collect::<Option<_>>()?;
    let last = samples[samples.len() - 1].tau;
    let (index, first, second, logarithmic): (Term, Term, Term, Term) =
        (f64::ln, f64::recip, |t| t.powi(-2), |t| t.ln() / t);
    let fit = |terms: &[Term]| {
        let mean_slope = |row: usize, column: usize| {
            let [from, to] = [row, row + 1].map(|k| samples[k].tau / last);
            (terms[column](to) - terms[column](from)) / (to / from).ln()
        };
        let weights = DMatrix::from_fn(indices.len(), terms.len(), mean_slope)
            .pseudo_inverse(1e-12)
            .ok()?
            .row(0)
            .transpose();
        let value = weights.iter().zip(&indices).map(|(weight, index)| weight * index).sum::<f64>();
        let weight = |k: usize| {
            weights.get(k).map_or(0.0, |weight| weight / (samples[k + 1].tau / samples[k].tau).ln())
        };
        // Each value enters the two indices beside it, with opposite signs.
        let shares = samples.iter().enumerate().map(|(k, sample)| {
            (weight(k) - weight(k.wrapping_sub(1))).abs() * sample.error / sample.value.abs()
        });
        Some(Exponent { value, error: shares.sum(), is_passing: false })
    };
    let full = fit(&[index, first, second, logarithmic])?;
    let shorter = [fit(&[index, first, second])?, fit(&[index, first, logarithmic])?, fit(&[index, first])?];
    let cubic = fit(&[index, first, second, |t| t.powi(-3)])?;
    let judged = |fit: Exponent, by: Exponent| Exponent {
        error: fit.error + 1.5 * (fit.value - by.value).abs(),
        ..fit
    };
    // Errors of the samples weigh more on a fit of more terms, so the longest does not always serve.
    let [quadratic, with_logarithm, linear] = shorter;
    let pairs = [
        (full, quadratic),
        (full, with_logarithm),
        (quadratic, full),
        (with_logarithm, full),
        (quadratic, cubic),
        (linear, full),
    ];
    // A faint tail that is slower by one or two powers adds rising terms.
    let passing = || {
        let (rising, faster): (Term, Term) = (|t| t, |t| t * t);
        let base = fit(&[index, first, second, rising, faster])?;
        let checks = [
            fit(&[index, first, logarithmic, rising, faster])?,
            fit(&[index, first, second, rising, faster, |t| t.powi(3)])?,
        ];
        let error = checks.map(|by| judged(base, by).error).into_iter().fold(0.0, f64::max);
        let is_dominant = (indices[indices.len() - 1] - base.value).abs() < DOMINANT;
        (error <= TOLERANCE && is_dominant).then_some(Exponent { error, is_passing: true, ..base })
    };
    pairs
        .into_iter()
        .map(|(fit, by)| judged(fit, by))
        .find(|exponent| exponent.error <= TOLERANCE)
        .or_else(passing)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples(signal: impl Fn(f64) -> f64, relative_error: f64) -> Vec<Observation> {
        let sample =
            |tau: f64| Observation { tau, value: signal(tau), error: relative_error * signal(tau).abs() };
        (0..9).map(|k| sample(256.0 * 2f64.powf(f64::from(k) / 4.0))).collect()
    }

    #[test]
    fn corrections_are_extrapolated_away() {
        let exponent = extrapolate(&samples(|tau| (tau + 9.0 + 2.0 * tau.ln()).powi(-6), 1e-9)).unwrap();
        assert!((exponent.value + 6.0).abs() <= exponent.error);
    }

    #[test]
    fn a_law_with_a_slower_one_rising_under_it_says_so() {
        let exponent = extrapolate(&samples(|tau| (tau + 0.5).powi(-8) - 3e-5 * tau.powi(-7), 1e-9)).unwrap();
        assert!((exponent.value + 8.0).abs() <= exponent.error && exponent.is_passing, "{exponent:?}");
    }

    #[test]
    fn what_is_no_resolved_power_law_has_no_exponent() {
        assert!(extrapolate(&samples(|tau| tau.powi(-6), 1e-2)).is_none());
        assert!(extrapolate(&samples(|tau| tau.powi(-6) + 1e-9 * tau.powi(-3), 1e-9)).is_none());
        assert!(extrapolate(&samples(|tau| tau.cos() / tau, 1e-9)).is_none());
    }
}
