//! Where there is no cut, the signal decays as its slowest mode: the rate from the evolution, beside that mode's.
//!
//! A slow mode of small amplitude can hide under a faster one, so both methods are asked for the term that is
//! largest at one and the same time. That time follows from the problem alone.

use crate::exponent::Exponent;
use crate::{Comparison, Tail, Verdict};
use hyperqnm_model::{End, Result, passage_time};
use hyperqnm_numeric::{C64, Exact, Real};
use hyperqnm_spectral::{LateTerm, late_terms};
use hyperqnm_timedomain::{Accuracy, evolve};
use nalgebra::{ComplexField, DMatrix};

/// Two rates are equal within this share of the larger of them, or of the smaller surface gravity.
const TOLERANCE: f64 = 0.02;
const SAMPLES: usize = 49;
/// The samples begin this long after the data have passed, and at least this many times the inverse of the
/// smaller surface gravity. They last half as long again.
const SHORTEST_WAIT: f64 = 10.0;
const GAP_TIMES: f64 = 3.0;
/// The digits of the evolution. An observer whose signal is far below the others' gets the next.
const DIGITS: [u32; 3] = [8, 14, 22];
/// A singular value counts if it is this far above what the errors of the samples can make.
const SIGNIFICANCE: f64 = 10.0;
/// A term within this factor of the largest may be taken for it.
const NEAR_TIE: f64 = 5.0;

fn least_squares<T: ComplexField>(matrix: DMatrix<T>, right: DMatrix<T>) -> Option<DMatrix<T>> {
    let (orthogonal, triangle) = matrix.qr().unpack();
    triangle.solve_upper_triangular(&orthogonal.ad_mul(&right))
}

/// The exponentials in evenly spaced `samples`, by the matrix pencil of Hua and Sarkar: the logarithm of each
/// one's factor for a step, and its size at the last sample.
fn exponentials(samples: &[f64], error: f64) -> Option<Vec<(f64, f64)>> {
    let (count, columns) = (samples.len(), samples.len() / 2);
    let scale = samples.iter().fold(0.0, |scale: f64, sample| scale.max(sample.abs()));
    let hankel = DMatrix::from_fn(count - columns, columns + 1, |i, j| samples[i + j] / scale);
    let parts = Some(hankel).filter(|matrix| matrix.iter().all(|entry| entry.is_finite()))?.try_svd(
        false,
        true,
        f64::EPSILON,
        1000,
    )?;
    let floor = SIGNIFICANCE * columns as f64 * (error / scale).max(1e-14);
    let rank = parts.singular_values.iter().filter(|&&value| value > floor).count();
    let basis = parts.v_t?.rows(0, Some(rank).filter(|rank| (1..columns).contains(rank))?).transpose();
    let shift = least_squares(basis.rows(0, columns).into(), basis.rows(1, columns).into())?;
    let factors = shift.try_schur(f64::EPSILON, 1000)?.complex_eigenvalues();
    // Each column is scaled to its largest entry.
    let from = |j: usize| if factors[j].norm() > 1.0 { count as i32 - 1 } else { 0 };
    let powers = DMatrix::from_fn(count, rank, |k, j| factors[j].powi(k as i32 - from(j)));
    let values = DMatrix::from_fn(count, 1, |k, _| C64::from(samples[k]));
    let amplitudes = least_squares(powers.clone(), values)?;
    let size = |j: usize| {
        (amplitudes[j] * powers[(count - 1, j)]).norm() * if factors[j].im == 0.0 { 1.0 } else { 2.0 }
    };
    Some((0..rank).map(|j| (factors[j].norm().ln(), size(j))).collect())
}

/// `Re s` of the term that is largest at the end. Its error is what leaving out the first samples changes.
fn dominant_rate(samples: &[f64], error: f64, spacing: f64) -> Option<Exponent> {
    let (all, later) = (exponentials(samples, error)?, exponentials(&samples[samples.len() / 4..], error)?);
    let value = all.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?.0;
    let change = later.iter().map(|term| (term.0 - value).abs()).fold(f64::INFINITY, f64::min);
    Some(Exponent { value: value / spacing, error: 2.0 * change / spacing, is_passing: false })
}

/// The tail at one observer, with rates in units of `1 / lambda`.
fn judge(timedomain: Option<Exponent>, terms: &[LateTerm], observer: usize, gravity: f64) -> Tail {
    let largest = terms.iter().map(|term| term.sizes[observer]).fold(0.0, f64::max);
    let mut alternative_fits: Vec<&LateTerm> =
        terms.iter().filter(|term| NEAR_TIE * term.sizes[observer] >= largest).collect();
    alternative_fits.sort_by(|a, b| b.sizes[observer].total_cmp(&a.sizes[observer]));
    let tolerance = |rate: f64| TOLERANCE * gravity.max(rate.abs());
    let timedomain = timedomain.filter(|rate| rate.error <= tolerance(rate.value));
    let is_met = |term: &&&LateTerm| {
        timedomain.is_some_and(|rate| (rate.value - term.s.re).abs() <= tolerance(term.s.re))
    };
    let (met, first) = (alternative_fits.iter().find(is_met), alternative_fits.first());
    let spectral = met.or(first).map(|term| Exponent { value: term.s.re, error: 1e-9, is_passing: false });
    let is_far = |rate: Exponent| {
        alternative_fits.iter().all(|term| (rate.value - term.s.re).abs() > tolerance(term.s.re) + rate.error)
    };
    let verdict = match timedomain {
        _ if met.is_some() => Verdict::Agree,
        Some(rate) if first.is_some() && is_far(rate) => Verdict::Disagree,
        _ => Verdict::Unresolved,
    };
    Tail {
        timedomain,
        spectral,
        expected: None,
        verdict,
        local_index: Vec::new(),
        is_local: false,
        is_of_waveform: false,
    }
}

/// The rates at each observer, per unit of the user's time.
pub(crate) fn measure(comparison: &Comparison) -> Result<Vec<Tail>> {
    let Comparison { timedomain: problem, data, observers, .. } = *comparison;
    let (lambda, gravities) = (
        data.lambda::<f64>(),
        [End::Outer, End::Inner].map(|end| problem.spacetime().surface_gravity_at::<f64>(end)),
    );
    let wait = SHORTEST_WAIT.max(GAP_TIMES / gravities[0].min(gravities[1]));
    let unit = Exact::power_of_two((wait * lambda / 256.0).log2().floor() as i64);
    let rounded = |time: f64| &Exact::from((time * lambda / unit.to_f64()).ceil() as i64) * &unit;
    let (first, spacing) =
        (rounded(passage_time(problem, data, observers) + wait), rounded(1.5 * wait / SAMPLES as f64));
    let times: Vec<Exact> = (0..SAMPLES as i64).map(|k| &first + &(&spacing * &k.into())).collect();

    let evolved = |digits: u32, open: &[usize]| {
        let watchers: Vec<_> = open.iter().map(|&k| observers[k].clone()).collect();
        let evolution = evolve(problem, data, &times, &watchers, Accuracy::of_peak(digits))?;
        let rate = |column: usize| {
            let samples: Vec<f64> =
                evolution.values.column(column).iter().map(|value| value.to_f64()).collect();
            let error = evolution.errors.column(column).fold(0.0, |worst: f64, &error| worst.max(error));
            dominant_rate(&samples, error, spacing.to_f64() / lambda)
        };
        Ok::<Vec<_>, hyperqnm_model::Error>((0..open.len()).map(rate).collect())
    };
    let all: Vec<usize> = (0..observers.len()).collect();
    let latest = times[SAMPLES - 1].to_f64() / lambda;
    let (rates, terms) =
        rayon::join(|| evolved(DIGITS[0], &all), || late_terms(comparison.spectral, data, observers, latest));
    let (terms, gravity) = (terms?, gravities[0].min(gravities[1]));
    let mut tails: Vec<Tail> =
        rates?.into_iter().enumerate().map(|(k, rate)| judge(rate, &terms, k, gravity)).collect();
    for digits in &DIGITS[1..] {
        let open: Vec<usize> = all.iter().copied().filter(|&k| tails[k].verdict != Verdict::Agree).collect();
        // A disagreement is confirmed once, since too few exponentials can be wrong alike.
        let is_settled = *digits == DIGITS[2] && open.iter().all(|&k| tails[k].verdict == Verdict::Disagree);
        if !open.is_empty() && !is_settled {
            open.iter()
                .zip(evolved(*digits, &open)?)
                .for_each(|(&k, rate)| tails[k] = judge(rate, &terms, k, gravity));
        }
    }
    for rate in tails.iter_mut().flat_map(|tail| tail.timedomain.iter_mut().chain(&mut tail.spectral)) {
        (rate.value, rate.error) = (rate.value / lambda, rate.error / lambda);
    }
    Ok(tails)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_decay_is_found_beside_a_ringing_that_is_hardly_faster() {
        let signal =
            |t: f64| (-0.41 * t).exp() + 0.3 * (-0.46 * t).exp() * (1.3 * t).cos() + 5.0 * (-1.4 * t).exp();
        let samples: Vec<f64> = (0..49).map(|k| signal(0.3 * f64::from(k))).collect();
        let rate = dominant_rate(&samples, 1e-10, 0.3).unwrap();
        assert!((rate.value + 0.41).abs() < 1e-6 && rate.error < 1e-6, "{rate:?}");
        assert!(dominant_rate(&samples, 1.0, 0.3).is_none());
    }
}
