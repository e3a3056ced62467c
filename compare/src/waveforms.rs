//! The residual between the reconstructed and the evolved waveform.

use crate::{Check, Comparison, Error, OWN_SIZE_SHARE, Verdict};
use hyperqnm_numeric::{Double, Exact, Real};
use hyperqnm_spectral::{Decomposition, Row};
use hyperqnm_timedomain::{Accuracy, Evolution, evolve};

const NAME: &str = "waveforms";
/// A row is unresolved if an error is above this share of the signal's own size.
const UNRESOLVED_SHARE: f64 = 1e-2;

/// Both methods at one time and observer.
#[derive(Clone, Copy, Debug)]
pub struct Residual {
    /// Modes plus cut.
    pub spectral: Row,
    /// The evolution.
    pub timedomain: Double,
    /// The modulus of their difference.
    pub residual: f64,
    /// The sum of their errors, but at least `10^-digits` of the signal's own size.
    pub tolerance: f64,
    /// The largest `|V|` from this time to a little later.
    pub own_size: f64,
    /// The verdict on this row.
    pub verdict: Verdict,
}

/// Both waveforms.
#[derive(Clone, Debug)]
pub struct Waveforms {
    /// The times.
    pub times: Vec<Exact>,
    /// For each time, a row for each observer.
    pub rows: Vec<Residual>,
    /// The largest `|V|`.
    pub peak: f64,
    /// What the spectral method chose.
    pub spectral: hyperqnm_spectral::Resolution,
    /// What the evolution chose.
    pub timedomain: hyperqnm_timedomain::Resolution,
}

impl Waveforms {
    /// The largest residual of the rows that count, relative to the peak and to the signal's own size.
    pub fn worst_residuals(&self) -> (f64, f64) {
        let counted = || self.rows.iter().filter(|row| row.verdict != Verdict::Skipped && row.residual > 0.0);
        let worst = |size: &dyn Fn(&Residual) -> f64| {
            counted().map(|row| row.residual / size(row).max(f64::MIN_POSITIVE)).fold(0.0, f64::max)
        };
        (worst(&|row| self.peak.max(row.own_size.min(row.residual))), worst(&|row| row.own_size))
    }
}

/// Times from `first` on: every half unit through the ringing, then every five up to `last`.
pub fn default_times(first: f64, last: i64) -> Vec<Exact> {
    let first = (first.ceil() as i64).min(last / 2);
    let dense_until = (first.max(50) + 100) / 5 * 5;
    let halves = (2 * first..2 * dense_until.min(last)).map(|half| Exact::ratio(half, 2));
    halves.chain((dense_until.min(last)..=last).step_by(5).map(Exact::from)).collect()
}

fn measure(comparison: &Comparison, tail_times: &[Exact]) -> Result<(Waveforms, Evolution), Error> {
    let Comparison { data, observers, digits, .. } = comparison;
    let mut times = Vec::new();
    let choose = |converged_from: f64, latest: f64| {
        times = comparison
            .times
            .clone()
            .unwrap_or_else(|| default_times(converged_from, latest.min(1000.0) as i64));
        times.clone()
    };
    let spectral = Decomposition::new(&comparison.spectral, data, observers)?.reconstruct(
        choose,
        *digits,
        &comparison.truncation,
    )?;
    let accuracy =
        Accuracy { digits: *digits, own_size: Some(OWN_SIZE_SHARE), extra_times: tail_times.len() };
    let evolved = evolve(&comparison.timedomain, data, &[&times, tail_times].concat(), observers, accuracy)?;

    let share = 10f64.powi(-(*digits as i32));
    let peak = evolved.peak;
    let row = |(((&spectral, &timedomain), &error), &own_size): (((&Row, &Double), &f64), &f64)| {
        let residual = (spectral.value() - timedomain).to_f64().abs();
        let tolerance = (spectral.error + error).max(share * own_size.min(peak));
        let allowed = if data.is_zero() {
            share * data.size()
        } else {
            (share * peak).min(UNRESOLVED_SHARE * own_size)
        };
        let verdict = match () {
            () if spectral.before_growth_rate => Verdict::Skipped,
            () if residual > tolerance => Verdict::Disagree,
            () if spectral.error.max(error) > allowed => Verdict::Unresolved,
            () => Verdict::Agree,
        };
        Residual { spectral, timedomain, residual, tolerance, own_size, verdict }
    };
    let rows = spectral
        .rows
        .iter()
        .zip(&evolved.values)
        .zip(&evolved.errors)
        .zip(&evolved.envelope)
        .map(row)
        .collect();
    Ok((
        Waveforms { times, rows, peak, spectral: spectral.resolution, timedomain: evolved.resolution },
        evolved,
    ))
}

/// The waveforms with the evolution behind them, which ends with `tail_times`, and the verdict.
pub(crate) fn compare(
    comparison: &Comparison,
    tail_times: &[Exact],
) -> Result<(Option<(Waveforms, Evolution)>, Check), Error> {
    if comparison.spectral.spacetime().is_extremal() {
        let reason =
            "at kappa = 1 there is no decomposition into modes and one cut; only the modes are compared";
        return Ok((None, Check::new(NAME, Verdict::Skipped, reason)));
    }
    let (waveforms, evolution) = match measure(comparison, tail_times) {
        Err(Error::Unresolved(cause)) => return Ok((None, Check::new(NAME, Verdict::Unresolved, cause))),
        other => other?,
    };
    let verdict = Verdict::worst(waveforms.rows.iter().map(|row| row.verdict));
    let (of_peak, of_own_size) = waveforms.worst_residuals();
    let count = |verdict: Verdict| waveforms.rows.iter().filter(|row| row.verdict == verdict).count();
    let mut parts = Vec::new();
    if let Some(first) =
        waveforms.rows.iter().position(|row| row.verdict == verdict && verdict > Verdict::Agree)
    {
        let (tau, sigma) = (
            &waveforms.times[first / comparison.observers.len()],
            &comparison.observers[first % comparison.observers.len()],
        );
        let fault = if verdict == Verdict::Disagree {
            "differ by more than their errors"
        } else {
            "miss the accuracy asked for"
        };
        parts.push(format!(
            "{} of {} rows {fault}, the first at tau = {tau}, sigma = {sigma}",
            count(verdict),
            waveforms.rows.len()
        ));
    }
    if verdict != Verdict::Skipped {
        parts.push(format!(
            "largest residual {of_peak:.1e} of the peak and {of_own_size:.1e} of the signal's own size"
        ));
    }
    if count(Verdict::Skipped) > 0 {
        parts.push(format!(
            "{} rows skipped, since they are not after the growth rate nu",
            count(Verdict::Skipped)
        ));
    }
    Ok((Some((waveforms, evolution)), Check::new(NAME, verdict, parts.join("; "))))
}
