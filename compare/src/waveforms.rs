//! The residual between the reconstructed and the evolved waveform.

use crate::comparison::OWN_SIZE_SHARE;
use crate::{Check, Comparison, Verdict};
use hyperqnm_model::{Error, default_times};
use hyperqnm_numeric::{Double, Exact, Real};
use hyperqnm_spectral::{Decomposition, ExpansionResolution, LineResolution, SignalPoint, Wish};
use hyperqnm_timedomain::{Accuracy, Evolution, STEP_ORDER, evolve, step_order};
use std::sync::Arc;

const NAME: &str = "waveforms";
/// A row is unresolved if an error is above this share of the signal's own size.
const UNRESOLVED_SHARE: f64 = 1e-2;

/// Orders are whole numbers.
const ORDER_TOLERANCE: f64 = 0.5;
/// The time for which the waveforms are compared by default, in units of `lambda`: if they are real, and if not.
const DEFAULT_END: [f64; 2] = [1000.0, 200.0];

/// Both methods at one time and observer.
#[derive(Clone, Copy, Debug)]
pub struct Residual {
    /// The frequency-domain value.
    pub spectral: SignalPoint,
    /// The evolution.
    pub timedomain: Double,
    /// Its error.
    pub timedomain_error: f64,
    /// The modulus of their difference.
    pub residual: f64,
    /// The sum of their errors, but at least `10^-digits` of the signal's own size.
    pub tolerance: f64,
    /// The largest `|V|` from this time to a little later.
    pub own_size: f64,
    /// Whether the row is held to that size too.
    pub has_size: bool,
    /// The verdict on this row; skipped if the observer has no such time.
    pub verdict: Verdict,
}

/// Both waveforms.
#[derive(Clone, Debug)]
pub struct Waveforms {
    /// The times.
    pub times: Arc<Vec<Exact>>,
    /// For each time, a row for each observer.
    pub rows: Vec<Residual>,
    /// The largest `|V|`.
    pub peak: f64,
    /// What the spectral method chose for modes and cut.
    pub expansion: Option<ExpansionResolution>,
    /// What it chose for the line.
    pub line: Option<LineResolution>,
    /// What the evolution chose.
    pub timedomain: Vec<hyperqnm_timedomain::Resolution>,
}

impl Waveforms {
    /// The largest residual of the rows that count, relative to the peak and to the signal's own size.
    pub fn worst_residuals(&self) -> (f64, f64) {
        let counted = || self.rows.iter().filter(|row| row.verdict != Verdict::Skipped && row.residual > 0.0);
        let worst = |size: &dyn Fn(&Residual) -> f64| {
            counted().map(|row| row.residual / size(row).max(f64::MIN_POSITIVE)).fold(0.0, f64::max)
        };
        (
            worst(&|row| self.peak.max(row.own_size.min(row.residual))),
            worst(&|row| if row.has_size { row.own_size } else { f64::INFINITY }),
        )
    }
}

fn measure(comparison: &Comparison, tail_times: &[Exact]) -> Result<(Waveforms, Evolution), Error> {
    let Comparison { spectral: problem, data, observers, digits, .. } = *comparison;
    let decomposition = Decomposition::new(problem, data, observers)?;
    let times = comparison.times.clone().unwrap_or_else(|| {
        default_times(
            problem,
            data,
            observers,
            DEFAULT_END[usize::from(problem.is_complex())],
            decomposition.latest_time(),
        )
        .into()
    });
    let wish = Wish { digits, truncation: comparison.truncation.clone(), overlap: true };
    let has_tail = comparison.shares_evolution();
    let accuracy = Accuracy {
        digits,
        own_size: has_tail.then_some(OWN_SIZE_SHARE),
        extra_times: tail_times.len(),
        with_envelope: true,
    };
    let (spectral, evolved) = rayon::join(
        || decomposition.reconstruct(&times, &wish),
        || evolve(comparison.timedomain, data, &[&times[..], tail_times].concat(), observers, accuracy),
    );
    let (spectral, evolved) = (spectral?, evolved?);

    let share = 10f64.powi(-(digits as i32));
    let (peak, first_times) = (evolved.peak, data.first_times(problem, observers));
    let row = |(index, &spectral): (usize, &SignalPoint)| {
        let at @ [time, observer] = [index / observers.len(), index % observers.len()];
        let (timedomain, error, own_size) = (evolved.values[at], evolved.errors[at], evolved.envelope[at]);
        let residual = (spectral.value() - timedomain).to_f64().abs();
        let tolerance = (spectral.error + error).max(share * own_size.min(peak));
        // Until the data have passed there are times without any signal, which has no size of its own.
        let has_size = has_tail
            && !data.is_zero()
            && times[time].to_f64() >= evolved.settled[observer]
            && !times[time].is_zero();
        let of_peak = (share * if peak > 0.0 { peak } else { data.size() }).max(data.uncertainty());
        let allowed = if has_size { of_peak.min(UNRESOLVED_SHARE * own_size) } else { of_peak };
        let verdict = match () {
            () if first_times[observer].as_ref().is_some_and(|first| times[time] < *first) => {
                Verdict::Skipped
            }
            () if residual > tolerance
                || spectral.overlap.is_some_and(|(distance, errors)| distance > errors) =>
            {
                Verdict::Disagree
            }
            () if spectral.error.max(error) > allowed => Verdict::Unresolved,
            () => Verdict::Agree,
        };
        Residual {
            spectral,
            timedomain,
            timedomain_error: error,
            residual,
            tolerance,
            own_size,
            has_size,
            verdict,
        }
    };
    let rows = spectral.rows.iter().enumerate().map(row).collect();
    let (expansion, line, timedomain) = (spectral.expansion, spectral.line, evolved.resolutions.clone());
    Ok((Waveforms { times, rows, peak, expansion, line, timedomain }, evolved))
}

/// The waveforms with the evolution behind them, which ends with `tail_times`, and the verdict.
pub(crate) fn compare(
    comparison: &Comparison,
    tail_times: &[Exact],
) -> Result<(Option<(Waveforms, Evolution)>, Check), Error> {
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
        let (slice, time, observer) = (
            comparison.data.slice(),
            &waveforms.times[first / comparison.observers.len()],
            &comparison.observers[first % comparison.observers.len()],
        );
        let fault = if verdict == Verdict::Disagree {
            "differ by more than their errors"
        } else {
            "miss the accuracy asked for"
        };
        parts.push(format!(
            "{} of {} rows {fault}, the first at {} = {time}, {}",
            count(verdict),
            waveforms.rows.len() - count(Verdict::Skipped),
            if slice.is_pulse() { "time" } else { "tau" },
            comparison.name_of(observer),
        ));
    }
    if verdict == Verdict::Skipped {
        parts.push("all the times are before the data reach the observers".to_owned());
    } else {
        let of_own_size =
            comparison.shares_evolution().then(|| format!(" and {of_own_size:.1e} of the signal's own size"));
        parts.push(format!("largest residual {of_peak:.1e} of the peak{}", of_own_size.unwrap_or_default()));
    }
    let overlaps = || waveforms.rows.iter().filter_map(|row| row.spectral.overlap);
    if let Some(largest) = overlaps().map(|overlap| overlap.0).reduce(f64::max) {
        let share = largest / waveforms.peak.max(largest);
        parts.push(format!("modes plus cut match the inverse transform to {share:.1e} of the peak"));
    }
    let order = step_order(comparison.timedomain)?;
    let is_faulty = order < STEP_ORDER - ORDER_TOLERANCE;
    parts.extend(
        is_faulty.then(|| format!("the evolution's step has the order {order:.1}, not {STEP_ORDER}")),
    );
    let verdict = if is_faulty { Verdict::Disagree } else { verdict };
    Ok((Some((waveforms, evolution)), Check::new(NAME, verdict, parts.join("; "))))
}
