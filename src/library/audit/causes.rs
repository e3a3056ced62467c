//! Why a series is not the true signal.

use super::fit::{Fit, Samples, largest, projection, unexplained};
use super::mistakes::Mistake;
use super::truth::Truth;
use crate::library::experiment::Experiment;
use hyperqnm_model::{Error, Result, default_times};
use rayon::prelude::*;
use std::cell::OnceCell;
use std::fmt;
use std::ops::RangeInclusive;

/// The time after the data have passed, in units of `lambda`, up to which a shifted series is looked for at least.
const RINGING_TIME: f64 = 30.0;
/// A cause must make the error this many times smaller. In one series, whose own error is not known, it may leave that
/// share of the peak, if it makes the error so many times smaller.
const LEAST_GAIN: f64 = 4.0;
const UNKNOWN_ERROR: f64 = 0.03;
const CLEAR_GAIN: f64 = 10.0;
/// A shift or a factor that gains this much needs no rival.
const CERTAIN_GAIN: f64 = 100.0;
/// No series is called coarse that is off by more than this share of the peak.
const COARSEST: f64 = 0.25;
/// An error is of the shape of a derivative of the signal if that leaves less than this share of it.
const LIKE_DERIVATIVE: f64 = 0.35;
/// The steps of the search for the constant in `r*`.
const MOST_DISPLACEMENTS: usize = 5;
/// A shape is judged by so many samples.
const SHAPE_SAMPLES: usize = 2000;

/// What a series is, beside the true signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Diagnosis {
    /// Within the tolerance.
    Ok,
    /// Outside it, but on its way to the true signal.
    Converging,
    /// Within it after a shift in time.
    Shifted,
    /// Within it after a constant factor.
    Scaled,
    /// Within it for another field, harmonic, pulse or observer, or in other coordinates.
    OtherProblem,
    /// Within it through the main signal, and not after.
    Departs,
    /// None of these.
    Wrong,
    /// The true signal is not known well enough to tell.
    Unresolved,
    /// Outside the tolerance, with no sign of a mistake.
    Coarse,
}

impl Diagnosis {
    /// The name in tables.
    pub fn name(self) -> &'static str {
        ["ok", "converging", "shifted", "scaled", "other-problem", "departs", "wrong", "unresolved", "coarse"]
            [self as usize]
    }
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// A fitted number, to four digits.
pub(super) fn amount(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// A mistake with its signal, if it has one of its own.
type Solved = (Mistake, Option<Truth>);

/// The further signals that series are tried against. Each is computed when it is first needed.
pub(super) struct Causes<'a> {
    experiment: &'a Experiment,
    span: RangeInclusive<f64>,
    pub tolerance: f64,
    digits: u32,
    /// The true signal far beyond the times of the series.
    extended: OnceCell<Result<Option<Truth>>>,
    mistakes: OnceCell<Result<Vec<Solved>>>,
}

/// None for a signal that is out of reach, which is then no candidate.
pub(super) fn attempt(
    experiment: &Experiment,
    span: RangeInclusive<f64>,
    digits: u32,
) -> Result<Option<Truth>> {
    match Truth::new(experiment, span, digits) {
        Err(Error::Input(_) | Error::Unresolved(_)) => Ok(None),
        other => other.map(Some),
    }
}

fn solved(mistake: Mistake, span: &RangeInclusive<f64>, digits: u32) -> Result<Solved> {
    let [first, last] = [span.start(), span.end()].map(|time| mistake.stretch * time - mistake.shift);
    let truth = mistake.experiment.as_ref().map(|own| attempt(own, first..=last, digits)).transpose()?;
    Ok((mistake, truth.flatten()))
}

fn thinned(samples: Samples) -> Samples {
    samples.iter().copied().step_by(samples.len().div_ceil(SHAPE_SAMPLES).max(1)).collect()
}

/// The least share of the error that is left by what a grid does to a wave: it damps or delays its high frequencies.
fn left_by_grid(fit: Fit) -> f64 {
    let error = thinned(fit.residual());
    (2..=5).map(|order| unexplained(&error, |time| fit.derivative(order, time))).fold(1.0, f64::min)
}

/// What may be behind a series, and the share of the peak that it leaves.
struct Candidate {
    misfit: f64,
    diagnosis: Diagnosis,
    remark: String,
}

impl<'a> Causes<'a> {
    pub fn new(experiment: &'a Experiment, span: RangeInclusive<f64>, tolerance: f64, digits: u32) -> Self {
        Self { experiment, span, tolerance, digits, extended: OnceCell::new(), mistakes: OnceCell::new() }
    }

    fn extended(&self) -> Result<Option<&Truth>> {
        let compute = || {
            let Experiment { problem, data, observers, .. } = self.experiment;
            let usual = default_times(&problem.0, data, observers, RINGING_TIME, f64::INFINITY);
            let (first, last) = (*self.span.start(), *self.span.end());
            let times = || usual.iter().map(|time| time.to_f64());
            let span = times().fold(first, f64::min)..=times().fold(last, f64::max) + (last - first);
            attempt(self.experiment, span, self.digits)
        };
        self.extended.get_or_init(compute).as_ref().map(Option::as_ref).map_err(Clone::clone)
    }

    fn mistakes(&self) -> Result<&[Solved]> {
        let (span, digits) = (&self.span, self.digits);
        let compute =
            || self.experiment.mistakes().into_par_iter().map(|own| solved(own, span, digits)).collect();
        self.mistakes.get_or_init(compute).as_deref().map_err(Clone::clone)
    }

    /// A shift in time and a constant factor, unless a grid could have done the same to one series.
    fn simple_changes(&self, fit: Fit, is_limit: bool) -> Result<Vec<Candidate>> {
        let scaled = fit.scaled();
        let Fit { factor, .. } = scaled;
        let turned = format!("{} exp({} i)", amount(factor.norm()), amount(factor.arg()));
        let factor =
            if factor.im.abs() > self.tolerance * factor.norm() { turned } else { amount(factor.re) };
        let remark = format!("it is {factor} times the true signal");
        let mut all = vec![Candidate { misfit: scaled.misfit(), diagnosis: Diagnosis::Scaled, remark }];
        if let Some(shifted) = self.extended()?.map(|truth| Fit { truth, ..fit }.shifted()) {
            let way = if shifted.shift > 0.0 { "later" } else { "earlier" };
            let remark = format!("it comes {} {way} than the true signal", amount(shifted.shift.abs()));
            all.insert(0, Candidate { misfit: shifted.misfit(), diagnosis: Diagnosis::Shifted, remark });
        }
        let by_grid = if is_limit || fit.misfit() > COARSEST {
            f64::INFINITY
        } else {
            left_by_grid(fit) * fit.misfit()
        };
        all.retain(|own| 2.0 * own.misfit < by_grid);
        Ok(all)
    }

    fn candidate(&self, fit: Fit, (mistake, truth): &Solved) -> Result<Option<Candidate>> {
        let truth = if mistake.experiment.is_some() { truth.as_ref() } else { self.extended()? };
        Ok(truth.map(|truth| Candidate {
            misfit: Fit { truth, stretch: mistake.stretch, shift: mistake.shift, ..fit }.misfit(),
            diagnosis: Diagnosis::OtherProblem,
            remark: format!("it fits {}", mistake.words),
        }))
    }

    /// The constant in `r*` that fits best, by secants from the usual mistake.
    fn displacement(&self, fit: Fit) -> Result<Option<Candidate>> {
        let (samples, mut best) = (thinned(fit.samples.to_vec()), None);
        let (mut last, mut next) =
            ((0.0, Fit { samples: &samples, ..fit }.residual()), self.experiment.usual_displacement());
        for _ in 0..MOST_DISPLACEMENTS {
            let Some(mistake) = self.experiment.displaced(next) else { break };
            let own = solved(mistake, &self.span, self.digits)?;
            let Some(truth) = &own.1 else { break };
            let residual = Fit { samples: &samples, truth, shift: own.0.shift, ..fit }.residual();
            let change = |time: f64| {
                let index = residual.partition_point(|sample| sample.0 < time);
                last.1[index].1 - residual[index].1
            };
            let (share, left) = projection(&residual, change);
            let step = share.re * (next - last.0);
            best = best
                .into_iter()
                .chain(self.candidate(fit, &own)?)
                .min_by(|a, b| a.misfit.total_cmp(&b.misfit));
            if left > 0.8 || !(1e-3..20.0).contains(&(step / self.experiment.usual_displacement()).abs()) {
                break;
            }
            (last, next) = ((next, residual), next + step);
        }
        Ok(best)
    }

    /// The cause that explains all samples best. A limit of runs has this `uncertainty`, as a share of the peak.
    fn cause(&self, fit: Fit, uncertainty: Option<f64>) -> Result<Option<Candidate>> {
        let before = fit.misfit();
        let allowed = uncertainty
            .map_or((before / CLEAR_GAIN).min(UNKNOWN_ERROR).max(self.tolerance), |own| self.tolerance + own);
        let allowed = allowed.min(before / LEAST_GAIN);
        let mut all = self.simple_changes(fit, uncertainty.is_some())?;
        if all.iter().all(|own| own.misfit > allowed.min(before / CERTAIN_GAIN).min(self.tolerance)) {
            for solved in self.mistakes()? {
                all.extend(self.candidate(fit, solved)?);
            }
        }
        if all.iter().all(|own| own.misfit > allowed.min(self.tolerance)) {
            all.extend(self.displacement(fit)?);
        }
        // Of two that are about as good, the first is the simpler.
        let better = |a: Candidate, b: Candidate| if 1.5 * b.misfit < a.misfit { b } else { a };
        Ok(all.into_iter().filter(|own| own.misfit <= allowed).reduce(better))
    }

    /// The diagnosis of a fit that is outside the tolerance, and its remark. A limit of runs has an `uncertainty`.
    pub fn diagnose(&self, fit: Fit, uncertainty: Option<f64>) -> Result<(Diagnosis, String)> {
        let broken = fit.samples.iter().find(|sample| !sample.1.is_finite());
        if let Some(cause) = broken.map_or_else(|| self.cause(fit, uncertainty), |_| Ok(None))? {
            return Ok((cause.diagnosis, cause.remark));
        } else if fit.truth.error >= self.tolerance * fit.peak() {
            return Ok((
                Diagnosis::Unresolved,
                "the true signal cannot be told from 0 at these times".to_owned(),
            ));
        }
        let (error, peak, main_end) = (fit.residual(), fit.peak(), fit.end_of_main_signal());
        let early = &error[..error.partition_point(|sample| sample.0 <= main_end)];
        let is_late = fit.largest_error() > CLEAR_GAIN / 2.0 * largest(early)
            && broken.is_none_or(|sample| sample.0 > main_end);
        // The main signal of one series may be coarse as well.
        let allowed = (peak * (self.tolerance + uncertainty.unwrap_or(0.0))).max(if is_late {
            2.0 * largest(early)
        } else {
            0.0
        });
        let departure = fit.errors().find(|error| error.1 > allowed).map_or(f64::NAN, |error| error.0);
        let mut remark = format!("it leaves the tolerance at time {}", amount(departure));
        if let Some((time, _)) = broken {
            remark += &format!(", and is not finite at {}", amount(*time));
        } else if let Some(boundary) = self.experiment.boundary_of(&error, fit.truth)? {
            return Ok((Diagnosis::Departs, format!("{remark}, with a reflection from {boundary}")));
        }
        // A grid makes no error where there is no signal yet, and its errors are richer in high frequencies.
        let is_quiet = fit
            .errors()
            .take_while(|error| fit.signal(error.0).norm() < 1e-3 * self.tolerance * peak)
            .all(|error| error.1 < allowed);
        Ok(match () {
            _ if is_late && largest(early) < COARSEST * peak => (Diagnosis::Departs, remark),
            _ if uncertainty.is_none() && is_quiet && fit.misfit() < COARSEST => {
                (Diagnosis::Coarse, "no mistake is found, so a finer series is needed to tell".to_owned())
            }
            _ => (Diagnosis::Wrong, remark),
        })
    }

    /// The boundary that has made most of the error of `fit` after its main signal, if one has.
    pub fn of_echo(&self, fit: Fit) -> Result<Option<String>> {
        let (mut error, main_end) = (fit.residual(), fit.end_of_main_signal());
        error.iter_mut().filter(|sample| sample.0 <= main_end).for_each(|sample| sample.1 = 0.0.into());
        let is_large = largest(&error) > fit.largest_error() / 2.0;
        let boundary = if is_large { self.experiment.boundary_of(&error, fit.truth)? } else { None };
        Ok(boundary.map(|boundary| format!("it has a reflection from {boundary}")))
    }

    /// What is behind an `error` of first order in runs whose last is `fit`.
    pub fn of_first_order(&self, error: Samples, fit: Fit) -> Result<String> {
        let cause = match self.experiment.boundary_of(&error, fit.truth)? {
            Some(boundary) => format!(", and is a reflection from {boundary}"),
            None if unexplained(&thinned(error), |time| fit.derivative(1, time)) < LIKE_DERIVATIVE => {
                ", and is a delay by part of a step, as a first-order start makes".to_owned()
            }
            None => String::new(),
        };
        Ok(format!("part of its error is of first order{cause}"))
    }
}
