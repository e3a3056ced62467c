//! Tail exponents: from the evolution's local power index, and from the slope of the cut density.
//!
//! The index `d ln|V| / d ln tau` tends to the exponent with corrections in `1/tau` and `ln tau / tau`.
//! These are fitted over the last factor of four in time; a further term in `1/tau^2` gives the error.

use crate::{Check, Comparison, Error, Verdict};
use hyperqnm_numeric::{Exact, Real};
use hyperqnm_spectral::tail_slopes;
use hyperqnm_timedomain::{Accuracy, evolve};
use nalgebra::{DMatrix, DVector};

const NAME: &str = "tails";
/// An exponent counts as resolved with this error, and two as equal with this difference.
const TOLERANCE: f64 = 0.02;
/// An exponent this close to one of the two laws is taken to follow it.
const NEAR_LAW: f64 = 0.25;
const OWN_SIZE_SHARE: f64 = 1e-5;
/// The times of one octave, about evenly spaced in the logarithm.
const OCTAVE: [i64; 4] = [19, 23, 27, 32];
const OCTAVES: i64 = 6;
const FITTED_TIMES: usize = 2 * OCTAVE.len() + 1;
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

/// The local index between two times, and its error, unless `V` may change sign between them.
fn local_index(pair: &[Sample]) -> Option<Exponent> {
    let (ratio, span) = (pair[1].value / pair[0].value, (pair[1].tau / pair[0].tau).ln());
    let error = pair.iter().map(|sample| sample.error / sample.value.abs()).sum::<f64>();
    (ratio > 0.0 && error < 0.1).then(|| Exponent { value: ratio.ln() / span, error: error / span })
}

/// The index at infinite time.
fn extrapolate(samples: &[Sample]) -> Option<Exponent> {
    let indices: Vec<Exponent> = samples.windows(2).map(local_index).collect::<Option<_>>()?;
    let last = samples[samples.len() - 1].tau;
    let terms: [fn(f64) -> f64; 4] = [f64::ln, f64::recip, |t| t.ln() / t, |t| t.powi(-2)];
    let fit = |count: usize| {
        let mean_slope = |row: usize, column: usize| {
            let [from, to] = [row, row + 1].map(|k| samples[k].tau / last);
            (terms[column](to) - terms[column](from)) / (to / from).ln()
        };
        let weights =
            DMatrix::from_fn(indices.len(), count, mean_slope).pseudo_inverse(1e-12).ok()?.row(0).transpose();
        let column =
            |part: fn(&Exponent) -> f64| DVector::from_iterator(indices.len(), indices.iter().map(part));
        Some(Exponent {
            value: weights.dot(&column(|index| index.value)),
            error: weights.abs().dot(&column(|index| index.error)),
        })
    };
    let (plain, finer) = (fit(3)?, fit(4)?);
    // Errors of the evolution weigh more on the finer fit, so it is used only where they allow.
    let chosen = if finer.error < TOLERANCE / 2.0 { finer } else { plain };
    Some(Exponent { value: chosen.value, error: (plain.value - finer.value).abs() + chosen.error })
        .filter(|exponent| exponent.error <= TOLERANCE)
}

/// The tails of an evolution to `tau = 2^duration`, without the spectral side.
fn evolved_tails(comparison: &Comparison, duration: i64) -> Result<Vec<Tail>, Error> {
    let octave = |bits: i64| OCTAVE.map(|k| &Exact::from(k) * &Exact::power_of_two(bits - 5));
    let times: Vec<Exact> = (duration - OCTAVES..=duration).flat_map(octave).collect();
    let accuracy = Accuracy { digits: 3, own_size: Some(OWN_SIZE_SHARE) };
    let evolution =
        evolve(&comparison.timedomain, &comparison.data, &times, &comparison.observers, accuracy)?;
    let tail = |observer: usize| {
        let sample = |(k, tau): (usize, &Exact)| Sample {
            tau: tau.to_f64(),
            value: evolution.values[[k, observer]].to_f64(),
            error: evolution.errors[[k, observer]],
        };
        let samples: Vec<Sample> = times.iter().enumerate().map(sample).collect();
        let local_index = samples
            .windows(2)
            .filter_map(|pair| Some(((pair[0].tau * pair[1].tau).sqrt(), local_index(pair)?.value)))
            .collect();
        Tail {
            timedomain: extrapolate(&samples[samples.len() - FITTED_TIMES..]),
            spectral: None,
            expected: None,
            verdict: Verdict::Unresolved,
            local_index,
        }
    };
    Ok((0..comparison.observers.len()).map(tail).collect())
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
    ((200.0 * scale).log2().ceil() as i64).clamp(DURATIONS[0], DURATIONS[1])
}

/// Price's law for data that reach scri, or for data that vanish fast there, whichever is near.
fn expected_exponent(ell: f64, sigma: &Exact, measured: f64) -> Option<f64> {
    let generic = if sigma.is_zero() { -(ell + 1.0) } else { -(2.0 * ell + 2.0) };
    [generic, generic - 1.0].into_iter().find(|law| (law - measured).abs() < NEAR_LAW)
}

fn are_equal(a: Option<Exponent>, b: Option<Exponent>) -> bool {
    a.zip(b).is_some_and(|(a, b)| (a.value - b.value).abs() <= TOLERANCE.max(a.error + b.error))
}

fn measure(comparison: &Comparison) -> Result<Vec<Tail>, Error> {
    let mut duration = first_duration(comparison);
    let (slopes, tails) = rayon::join(
        || tail_slopes(&comparison.spectral, &comparison.data, &comparison.observers),
        || evolved_tails(comparison, duration),
    );
    let (slopes, mut tails) = (slopes?, tails?);
    for (tail, slope) in tails.iter_mut().zip(slopes) {
        tail.spectral = slope
            .map(|slope| Exponent { value: slope.exponent, error: slope.error })
            .filter(|exponent| exponent.error <= TOLERANCE);
        tail.verdict =
            if are_equal(tail.timedomain, tail.spectral) { Verdict::Agree } else { Verdict::Unresolved };
    }
    // A slow tail of small amplitude can hide under a faster one. So a difference counts only if the
    // evolution's exponent stays put up to the latest time.
    let is_open = |tail: &Tail| tail.verdict != Verdict::Agree && tail.spectral.is_some();
    while duration < DURATIONS[1] && tails.iter().any(is_open) {
        duration = DURATIONS[1].min(duration + 3);
        let later = evolved_tails(comparison, duration)?;
        let in_reach = later.iter().zip(&tails).any(|(later, tail)| {
            is_open(tail)
                && later.local_index.last().is_some_and(|last| last.0.log2() > duration as f64 - 0.5)
        });
        for (tail, later) in tails.iter_mut().zip(later).filter(|(tail, _)| is_open(tail)) {
            let stays = duration == DURATIONS[1] && are_equal(later.timedomain, tail.timedomain);
            let verdict = if are_equal(later.timedomain, tail.spectral) {
                Verdict::Agree
            } else if stays {
                Verdict::Disagree
            } else {
                Verdict::Unresolved
            };
            if later.timedomain.is_some() || tail.timedomain.is_some() {
                *tail = Tail { verdict, spectral: tail.spectral, ..later };
            }
        }
        if !in_reach {
            break;
        }
    }
    for (tail, sigma) in tails.iter_mut().zip(&comparison.observers) {
        let measured = tail.spectral.or(tail.timedomain);
        tail.expected = measured.and_then(|exponent| {
            expected_exponent(comparison.spectral.effective_ell(), sigma, exponent.value)
        });
    }
    Ok(tails)
}

pub(crate) fn compare(comparison: &Comparison, unstable: bool) -> Result<(Vec<Tail>, Check), Error> {
    let exemptions = [
        (comparison.spectral.spacetime().is_extremal(), "at kappa = 1 only the modes are compared"),
        (comparison.data.is_zero(), "zero data leave no tail"),
        (unstable, "an unstable mode hides the tail"),
    ];
    if let Some((_, reason)) = exemptions.into_iter().find(|(applies, _)| *applies) {
        return Ok((Vec::new(), Check::new(NAME, Verdict::Skipped, reason)));
    }
    let tails = match measure(comparison) {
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
