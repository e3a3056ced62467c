//! Tail exponents: from the evolution's local power index, and from the slope of the cut density.
//!
//! The index `d ln|V| / d ln tau` tends to the exponent with corrections in `1/tau` and `ln tau / tau`.
//! These, and higher powers of `1/tau`, are fitted over the last octaves in time. The error is what leaving
//! them out changes, plus what the evolution's own error can.

use crate::{Check, Comparison, Error, OWN_SIZE_SHARE, Verdict};
use hyperqnm_numeric::{Exact, Real};
use hyperqnm_spectral::{TailSlope, tail_slopes};
use hyperqnm_timedomain::{Accuracy, Evolution, evolve};
use nalgebra::DMatrix;

const NAME: &str = "tails";
/// An exponent counts as resolved with this error, and two as equal with this difference.
const TOLERANCE: f64 = 0.02;
/// An exponent this close to one of the two laws is taken to follow it.
const NEAR_LAW: f64 = 0.25;
/// The times of one octave, about evenly spaced in the logarithm.
const OCTAVE: [i64; 8] = [17, 19, 21, 23, 25, 27, 29, 32];
const OCTAVES: i64 = 6;
/// Times that are fitted: two octaves or, where the ringing has not died by then, fewer.
const FITTED_TIMES: [usize; 5] = [17, 15, 13, 11, 9];
/// Binary orders of magnitude by which a prolonged evolution lets the tail fall.
const FURTHER_DECAY: f64 = 18.5;
/// The binary logarithms of the shortest and the longest evolution.
const DURATIONS: [i64; 2] = [10, 19];

/// The exponent of a power law; -3 for `tau^-3`.
#[derive(Clone, Copy, Debug)]
pub struct Exponent {
    /// The exponent.
    pub value: f64,
    /// Its error.
    pub error: f64,
}

/// The tail at one observer.
#[derive(Clone, Debug)]
pub struct Tail {
    /// From the evolution, if it is resolved there.
    pub timedomain: Option<Exponent>,
    /// From the cut, if it is resolved there.
    pub spectral: Option<Exponent>,
    /// The nearer of Price's two laws, if one is near.
    pub expected: Option<f64>,
    /// Whether the two methods agree.
    pub verdict: Verdict,
    /// The evolution's local power index, as `(tau, index)`.
    pub local_index: Vec<(f64, f64)>,
}

/// `V` with its error at a time.
#[derive(Clone, Copy)]
struct Sample {
    tau: f64,
    value: f64,
    error: f64,
}

/// The local index between two times, unless `V` may change sign between them.
fn local_index(pair: &[Sample]) -> Option<f64> {
    let (ratio, span) = (pair[1].value / pair[0].value, (pair[1].tau / pair[0].tau).ln());
    let error = pair.iter().map(|sample| sample.error / sample.value.abs()).sum::<f64>();
    (ratio > 0.0 && error < 0.1).then(|| ratio.ln() / span)
}

/// A term of `ln|V|`, as a function of time.
type Term = fn(f64) -> f64;

/// The index at infinite time.
fn extrapolate(samples: &[Sample]) -> Option<Exponent> {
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
        Some(Exponent { value, error: shares.sum() })
    };
    let full = fit(&[index, first, second, logarithmic])?;
    let shorter = [fit(&[index, first, second])?, fit(&[index, first, logarithmic])?, fit(&[index, first])?];
    let cubic = fit(&[index, first, second, |t| t.powi(-3)])?;
    let judged = |fit: Exponent, by: Exponent| Exponent {
        error: fit.error + 1.5 * (fit.value - by.value).abs(),
        ..fit
    };
    // Errors of the evolution weigh more on a fit of more terms, so the longest does not always serve.
    let [quadratic, with_logarithm, linear] = shorter;
    let pairs = [
        (full, quadratic),
        (full, with_logarithm),
        (quadratic, full),
        (with_logarithm, full),
        (quadratic, cubic),
        (linear, full),
    ];
    pairs.into_iter().map(|(fit, by)| judged(fit, by)).find(|exponent| exponent.error <= TOLERANCE)
}

/// The times at which an evolution to `tau = 2^duration` is sampled.
fn times(duration: i64) -> Vec<Exact> {
    let octave = |bits: i64| OCTAVE.map(|k| &Exact::from(k) * &Exact::power_of_two(bits - 5));
    (duration - OCTAVES..=duration).flat_map(octave).collect()
}

pub(crate) fn first_times(comparison: &Comparison) -> Vec<Exact> {
    times(first_duration(comparison))
}

fn evolve_to(comparison: &Comparison, duration: i64, observers: &[Exact]) -> Result<Evolution, Error> {
    let accuracy = Accuracy { own_size: Some(OWN_SIZE_SHARE), ..Accuracy::of_peak(3) };
    Ok(evolve(&comparison.timedomain, &comparison.data, &times(duration), observers, accuracy)?)
}

/// The tail at one observer of an evolution that ends with the times of `duration`, beside the `spectral` exponent.
fn tail_of(evolution: &Evolution, observer: usize, duration: i64, spectral: Option<Exponent>) -> Tail {
    let times = times(duration);
    let sample = |(row, tau): (usize, &Exact)| Sample {
        tau: tau.to_f64(),
        value: evolution.values[[row, observer]].to_f64(),
        error: evolution.errors[[row, observer]],
    };
    let samples: Vec<Sample> = (evolution.values.nrows() - times.len()..).zip(&times).map(sample).collect();
    let local_index = samples
        .windows(2)
        .filter_map(|pair| Some(((pair[0].tau * pair[1].tau).sqrt(), local_index(pair)?)))
        .collect();
    let fitted = |count: &usize| extrapolate(&samples[samples.len() - count..]);
    let timedomain = FITTED_TIMES.iter().filter_map(fitted).min_by(|a, b| a.error.total_cmp(&b.error));
    let verdict = if are_equal(timedomain, spectral) { Verdict::Agree } else { Verdict::Unresolved };
    Tail { timedomain, spectral, expected: None, verdict, local_index }
}

/// The binary logarithm of a time by which the near-axis poles have died and every observer is in the near zone.
fn first_duration(comparison: &Comparison) -> i64 {
    let problem = &comparison.timedomain;
    let radius = problem.gauge().radius::<f64>(problem.spacetime());
    let distances = comparison
        .observers
        .iter()
        .map(Exact::to_f64)
        .filter(|&sigma| sigma > 0.0)
        .map(|sigma| radius.at(sigma) / sigma);
    let scale = distances.fold(1.0 / problem.spacetime().gap(), f64::max);
    ((100.0 * scale).log2().ceil() as i64).clamp(DURATIONS[0], DURATIONS[1])
}

/// Price's law for data that reach scri, or for data that vanish fast there, whichever is near.
fn expected_exponent(ell: f64, sigma: &Exact, measured: f64) -> Option<f64> {
    let generic = if sigma.is_zero() { -(ell + 1.0) } else { -(2.0 * ell + 2.0) };
    [generic, generic - 1.0].into_iter().find(|law| (law - measured).abs() < NEAR_LAW)
}

fn are_equal(a: Option<Exponent>, b: Option<Exponent>) -> bool {
    a.zip(b).is_some_and(|(a, b)| (a.value - b.value).abs() <= TOLERANCE.max(a.error + b.error))
}

fn measure(comparison: &Comparison, evolution: Option<Evolution>) -> Result<Vec<Tail>, Error> {
    let (mut duration, observers) = (first_duration(comparison), &comparison.observers);
    let evolution = evolution.map_or_else(|| evolve_to(comparison, duration, observers), Ok)?;
    let slopes = tail_slopes(&comparison.spectral, &comparison.data, observers)?;
    let resolved = |slope: Option<TailSlope>| {
        slope
            .map(|slope| Exponent { value: slope.exponent, error: slope.error })
            .filter(|exponent| exponent.error <= TOLERANCE)
    };
    let mut tails: Vec<Tail> = slopes
        .into_iter()
        .enumerate()
        .map(|(observer, slope)| tail_of(&evolution, observer, duration, resolved(slope)))
        .collect();

    // A slow tail of small amplitude can hide under a faster one. So the evolution is prolonged while its
    // last values are resolved, and a difference counts only if its exponent stays put up to the latest time.
    while duration < DURATIONS[1] {
        let in_reach =
            |tail: &Tail| tail.local_index.last().is_some_and(|last| last.0.log2() > duration as f64 - 0.5);
        let open: Vec<usize> = (0..tails.len())
            .filter(|&k| {
                tails[k].verdict != Verdict::Agree && tails[k].spectral.is_some() && in_reach(&tails[k])
            })
            .collect();
        if open.is_empty() {
            break;
        }
        let steepest = open
            .iter()
            .filter_map(|&k| tails[k].spectral)
            .map(|exponent| -exponent.value)
            .fold(1.0, f64::max);
        duration = DURATIONS[1].min(duration + ((FURTHER_DECAY / steepest) as i64).clamp(1, 3));
        let evolution =
            evolve_to(comparison, duration, &open.iter().map(|&k| observers[k].clone()).collect::<Vec<_>>())?;
        for (observer, k) in open.into_iter().enumerate() {
            let mut later = tail_of(&evolution, observer, duration, tails[k].spectral);
            if later.verdict != Verdict::Agree
                && duration == DURATIONS[1]
                && are_equal(later.timedomain, tails[k].timedomain)
            {
                later.verdict = Verdict::Disagree;
            }
            tails[k] = later;
        }
    }
    for (tail, sigma) in tails.iter_mut().zip(observers) {
        let measured = tail.spectral.or(tail.timedomain);
        tail.expected = measured.and_then(|exponent| {
            expected_exponent(comparison.spectral.effective_ell(), sigma, exponent.value)
        });
    }
    Ok(tails)
}

/// The verdict "skipped", if there is no tail to compare.
pub(crate) fn exemption(comparison: &Comparison, unstable: bool) -> Option<Check> {
    let exemptions = [
        (comparison.spectral.spacetime().is_extremal(), "at kappa = 1 only the modes are compared"),
        (comparison.data.is_zero(), "zero data leave no tail"),
        (unstable, "an unstable mode hides the tail"),
    ];
    exemptions
        .into_iter()
        .find(|(applies, _)| *applies)
        .map(|(_, reason)| Check::new(NAME, Verdict::Skipped, reason))
}

/// Compares the tails, starting from an `evolution` that ends with the first times, if there is one.
pub(crate) fn compare(
    comparison: &Comparison,
    evolution: Option<Evolution>,
) -> Result<(Vec<Tail>, Check), Error> {
    let tails = match measure(comparison, evolution) {
        Err(Error::Unresolved(cause)) => {
            return Ok((Vec::new(), Check::new(NAME, Verdict::Unresolved, cause)));
        }
        other => other?,
    };
    let show = |exponent: Option<Exponent>| {
        exponent.map_or("unresolved".to_owned(), |exponent| format!("{:.3}", exponent.value))
    };
    let describe = |(tail, sigma): (&Tail, &Exact)| {
        format!("{} and {} at sigma = {sigma}", show(tail.timedomain), show(tail.spectral))
    };
    let listed: Vec<String> = tails.iter().zip(&comparison.observers).take(5).map(describe).collect();
    let more = if tails.len() > listed.len() { "; and more" } else { "" };
    let verdict = Verdict::worst(tails.iter().map(|tail| tail.verdict));
    Ok((
        tails,
        Check::new(NAME, verdict, format!("exponents of evolution and cut: {}{more}", listed.join("; "))),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples(signal: impl Fn(f64) -> f64, relative_error: f64) -> Vec<Sample> {
        let sample = |tau: f64| Sample { tau, value: signal(tau), error: relative_error * signal(tau).abs() };
        (0..9).map(|k| sample(256.0 * 2f64.powf(f64::from(k) / 4.0))).collect()
    }

    #[test]
    fn corrections_are_extrapolated_away() {
        let exponent = extrapolate(&samples(|tau| (tau + 9.0 + 2.0 * tau.ln()).powi(-6), 1e-9)).unwrap();
        assert!((exponent.value + 6.0).abs() <= exponent.error);
    }

    #[test]
    fn what_is_no_resolved_power_law_has_no_exponent() {
        assert!(extrapolate(&samples(|tau| tau.powi(-6), 1e-2)).is_none());
        assert!(extrapolate(&samples(|tau| tau.powi(-6) + 1e-9 * tau.powi(-3), 1e-9)).is_none());
        assert!(extrapolate(&samples(|tau| tau.cos() / tau, 1e-9)).is_none());
    }
}
