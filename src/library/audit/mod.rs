//! The audit of a time series from elsewhere: its true error, its order, and the likely cause of a mismatch.

mod causes;
mod echo;
mod fit;
mod limit;
mod mistakes;
mod series;
mod storage;
mod truth;
mod verdicts;

use super::experiment::Experiment;
use super::outcome::{Listing, Outcome};
use super::task::Task;
use causes::Causes;
pub use causes::Diagnosis;
use fit::Fit;
use hyperqnm_model::{Result, refuse, within};
use hyperqnm_numeric::C64;
pub use series::Series;
use series::span;
use std::fmt;
use truth::Truth;

pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-3;
pub(crate) const DEFAULT_REFINEMENT: f64 = 2.0;
/// The truth is held in `f64`, which leaves it this many digits.
const MOST_DIGITS: u32 = 14;
const FIRST_DIGITS: u32 = 7;
/// The truth is refined until it is so many times better than any series, which gives their errors two digits.
const MARGIN: f64 = 300.0;
/// The points of a series that are kept for its picture.
const TRACED_POINTS: usize = 1500;

/// A sample of a series, for a picture.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "plots"), expect(dead_code))]
pub(crate) struct Trace {
    pub time: f64,
    /// The real parts.
    pub value: f64,
    pub signal: f64,
    /// The largest up to the next trace, as a share of the peak.
    pub error: f64,
}

/// The judgement of one series. Errors are shares of the true signal's peak over the times of the series.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Audit {
    /// The name of the series.
    pub name: String,
    /// The number of its samples.
    pub samples: usize,
    /// The largest error of a sample; infinite if one is not a number.
    pub largest_error: f64,
    /// The root of the mean square of the errors.
    pub rms_error: f64,
    /// What those two may be off by: the error of the true signal.
    pub uncertainty: f64,
    /// The order at which the largest error fell from the series before, over the times that they share.
    pub order: Option<f64>,
    /// The first that fits.
    pub diagnosis: Diagnosis,
    /// The amount, the problem or the time that the diagnosis rests on.
    pub remark: String,
    #[cfg_attr(not(feature = "plots"), expect(dead_code))]
    pub(crate) traces: Vec<Trace>,
}

impl fmt::Display for Audit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{}: {}, largest error {:.2e} of the peak",
            self.name, self.diagnosis, self.largest_error
        )?;
        self.order.iter().try_for_each(|order| write!(formatter, ", order {order:.2}"))?;
        if self.remark.is_empty() { Ok(()) } else { write!(formatter, "; {}", self.remark) }
    }
}

impl Audit {
    fn add_remark(&mut self, remark: &str) {
        self.remark.extend([if self.remark.is_empty() { "" } else { "; " }, remark]);
    }
}

/// The fit of the samples that were restored from another form, if they were.
fn as_stored<'a>(plain: Fit<'a>, stored: &'a Option<(fit::Samples, &str)>) -> Fit<'a> {
    stored.as_ref().map_or(plain, |(samples, _)| Fit { samples, is_complex: true, ..plain })
}

fn measure(fit: Fit, name: String) -> Audit {
    let (peak, samples) = (fit.peak(), fit.samples.len());
    let (mut traces, mut norm) = (Vec::<Trace>::new(), 0f64);
    for (index, (time, error)) in fit.errors().enumerate() {
        if index.is_multiple_of(samples.div_ceil(TRACED_POINTS)) {
            traces.push(Trace {
                time,
                value: fit.samples[index].1.re,
                signal: fit.signal(time).re,
                error: 0.0,
            });
        }
        let share = if error == 0.0 { 0.0 } else { error / peak };
        traces.last_mut().into_iter().for_each(|trace| trace.error = trace.error.max(share));
        norm = norm.hypot(share);
    }
    Audit {
        name,
        samples,
        largest_error: traces.iter().map(|trace| trace.error).fold(0.0, f64::max),
        rms_error: norm / (samples as f64).sqrt(),
        uncertainty: fit.truth.error / peak,
        order: None,
        diagnosis: Diagnosis::Wrong,
        remark: String::new(),
        traces,
    }
}

impl Experiment {
    /// Judges time series from another code, coarsest first, to a tolerance of `1e-3` of the peak. Each has half the
    /// spacing of the one before. The outcome follows the last.
    ///
    /// The experiment must have one observer and, in Kerr, lie [along](Self::along) one harmonic; by default it is `l`.
    pub fn audit(&self, series: impl IntoIterator<Item = Series>) -> Task<Listing<Audit>> {
        self.audit_with(series, DEFAULT_TOLERANCE, DEFAULT_REFINEMENT)
    }

    /// The same with this `tolerance`, and this ratio of one resolution to the next.
    pub fn audit_with(
        &self,
        series: impl IntoIterator<Item = Series>,
        tolerance: f64,
        refinement: f64,
    ) -> Task<Listing<Audit>> {
        let (experiment, series): (_, Vec<Series>) = (self.clone(), series.into_iter().collect());
        Task::new(self.waveform_digits(), move |target| {
            if !(1e-12..=1.0).contains(&tolerance) {
                refuse!("tolerance = {tolerance} must be a share of the peak from 1e-12 to 1");
            } else if !(1.001..=1e6).contains(&refinement) {
                refuse!(
                    "refinement = {refinement} must be the ratio of a resolution to the one before, from 1.001 to 1e6"
                );
            }
            let digits = target.is_named.then_some(target.digits.min(MOST_DIGITS));
            experiment.alone()?.judge(&series, tolerance, refinement, digits)
        })
    }

    /// The same with its one observer seeing one harmonic.
    fn alone(&self) -> Result<Self> {
        if self.places.len() > 1 {
            refuse!("an audit takes one observer, that of the series, not {}", self.places.len());
        } else if self.series().len() == 1 {
            return Ok(self.clone());
        } else if !self
            .series()
            .iter()
            .filter_map(|series| Some(series.channel()?.harmonic))
            .eq(self.problem.harmonics(None)?)
        {
            refuse!("an audit takes one harmonic, that of the series");
        }
        self.along([self.problem.ell()])
    }

    fn judge(
        &self,
        series: &[Series],
        tolerance: f64,
        refinement: f64,
        named_digits: Option<u32>,
    ) -> Result<Listing<Audit>> {
        let name = |k: usize| series[k].name.clone().unwrap_or_else(|| format!("series {}", k + 1));
        let all: Vec<&[(f64, C64)]> =
            (0..series.len()).map(|k| within(name(k), series[k].samples())).collect::<Result<_>>()?;
        let spans = all.iter().map(|samples| span(samples));
        let Some(whole) = spans.reduce(|a, b| a.start().min(*b.start())..=a.end().max(*b.end())) else {
            refuse!("an audit needs at least one series");
        };
        let rough_digits = ((MARGIN / tolerance).log10().ceil() as u32).min(MOST_DIGITS);
        let (mut digits, mut least_error) =
            (named_digits.unwrap_or(rough_digits.max(FIRST_DIGITS)), f64::INFINITY);
        let (truth, stored, mut audits) = loop {
            let truth = Truth::new(self, whole.clone(), digits)?;
            let plain = |k: usize| Fit::new(all[k], &truth, series[k].is_complex);
            let stored: Vec<_> = (0..all.len()).map(|k| storage::restored(plain(k))).collect();
            let audits: Vec<Audit> =
                (0..all.len()).map(|k| measure(as_stored(plain(k), &stored[k]), name(k))).collect();
            let is_sharp = audits.iter().all(|audit| audit.largest_error >= MARGIN * audit.uncertainty);
            if is_sharp || named_digits.is_some() || digits >= MOST_DIGITS || truth.error > least_error / 10.0
            {
                break (truth, stored, audits);
            }
            (digits, least_error) = ((digits + 4).min(MOST_DIGITS), truth.error);
        };

        let (mut notes, causes) = (self.notes(), Causes::new(self, whole.clone(), tolerance, rough_digits));
        let fit = |k: usize| as_stored(Fit::new(all[k], &truth, series[k].is_complex), &stored[k]);
        verdicts::give(&mut audits, &(0..all.len()).map(fit).collect::<Vec<_>>(), &causes, refinement)?;
        for (k, audit) in audits.iter_mut().enumerate() {
            stored[k].iter().for_each(|(_, form)| audit.add_remark(&format!("it is stored as {form}")));
            if !(audit.largest_error / audit.uncertainty).ge(&100.0) && audit.uncertainty.is_finite() {
                audit.add_remark(&format!("the true signal is itself known to {:.1e}", audit.uncertainty));
            }
            if !series[k].is_complex && stored[k].is_none() && self.problem.0.is_complex() {
                notes.warn(format!(
                    "{} is real, and is compared with the real part of the signal",
                    audit.name
                ));
            }
        }
        if *whole.start() < truth::earliest(self) {
            let first = truth::earliest(self);
            notes.warn(format!("this observer has no signal before the time {first}; samples there are compared with its first value"));
        }
        match audits[audits.len() - 1].diagnosis {
            Diagnosis::Ok => {}
            Diagnosis::Unresolved => {
                notes.fall_short("the true signal is not known well enough for this tolerance".to_owned())
            }
            _ => notes.outcome = Outcome::Disagree,
        }
        Ok(notes.listing(audits))
    }
}
