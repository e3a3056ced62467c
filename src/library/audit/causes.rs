//! Why a series is not the true signal.

use super::fit::Fit;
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

/// What a series is, beside the true signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Diagnosis {
    /// Within the tolerance.
    Ok,
    /// Outside it, but its error fell from the series before at an order above 0.8.
    Converging,
    /// Within it after a shift in time.
    Shifted,
    /// Within it after a constant factor.
    Scaled,
    /// Within it for the other parity, a neighbouring `l`, the opposite `m`, or other units.
    OtherProblem,
    /// Within it through the main signal, and not after.
    Departs,
    /// None of these.
    Wrong,
    /// The true signal is not known well enough to tell.
    Unresolved,
}

impl Diagnosis {
    /// The name in tables.
    pub fn name(self) -> &'static str {
        ["ok", "converging", "shifted", "scaled", "other-problem", "departs", "wrong", "unresolved"]
            [self as usize]
    }
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// A fitted number, to four digits.
fn amount(value: f64) -> String {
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
    tolerance: f64,
    digits: u32,
    /// The true signal far beyond the times of the series.
    extended: OnceCell<Result<Option<Truth>>>,
    mistakes: OnceCell<Result<Vec<Solved>>>,
}

/// None for a signal that is out of reach, which is then no candidate.
fn attempt(experiment: &Experiment, span: RangeInclusive<f64>, digits: u32) -> Result<Option<Truth>> {
    match Truth::new(experiment, span, digits) {
        Err(Error::Input(_) | Error::Unresolved(_)) => Ok(None),
        other => other.map(Some),
    }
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
        let solved = |mistake: Mistake| {
            let span = mistake.stretch * span.start()..=mistake.stretch * span.end();
            let truth = mistake
                .experiment
                .as_ref()
                .map(|experiment| attempt(experiment, span, digits))
                .transpose()?;
            Ok((mistake, truth.flatten()))
        };
        let compute = || self.experiment.mistakes().into_par_iter().map(solved).collect();
        self.mistakes.get_or_init(compute).as_deref().map_err(Clone::clone)
    }

    /// The mistake that explains all samples, if there is one.
    fn mistake(&self, fit: Fit) -> Result<Option<(Diagnosis, String)>> {
        let holds = |fit: &Fit| fit.holds(self.tolerance);
        if let Some(Fit { shift, .. }) =
            self.extended()?.map(|truth| Fit { truth, ..fit }.shifted()).filter(holds)
        {
            let equation = if shift > 0.0 { "later" } else { "earlier" };
            return Ok(Some((
                Diagnosis::Shifted,
                format!("it comes {} {equation} than the true signal", amount(shift.abs())),
            )));
        } else if let Some(Fit { factor, .. }) = Some(fit.scaled()).filter(holds) {
            let turned = format!("{} exp({} i)", amount(factor.norm()), amount(factor.arg()));
            let factor =
                if factor.im.abs() > self.tolerance * factor.norm() { turned } else { amount(factor.re) };
            return Ok(Some((Diagnosis::Scaled, format!("it is {factor} times the true signal"))));
        }
        for (mistake, truth) in self.mistakes()? {
            let truth = if mistake.experiment.is_some() { truth.as_ref() } else { self.extended()? };
            if truth.is_some_and(|truth| holds(&Fit { truth, stretch: mistake.stretch, ..fit })) {
                return Ok(Some((Diagnosis::OtherProblem, format!("it fits {}", mistake.words))));
            }
        }
        Ok(None)
    }

    /// The diagnosis of a fit that is outside the tolerance, and its remark.
    pub fn diagnose(&self, fit: Fit) -> Result<(Diagnosis, String)> {
        let broken = fit.samples.iter().find(|sample| !sample.1.is_finite());
        if let Some(mistake) = broken.map_or_else(|| self.mistake(fit), |_| Ok(None))? {
            return Ok(mistake);
        }
        let allowed = self.tolerance * fit.peak();
        if fit.truth.error >= allowed {
            return Ok((
                Diagnosis::Unresolved,
                "the true signal cannot be told from 0 at these times".to_owned(),
            ));
        }
        let departure = fit.errors().find(|error| error.1 > allowed).map_or(f64::NAN, |error| error.0);
        let mut remark = format!("it leaves the tolerance at time {}", amount(departure));
        remark.extend(broken.map(|(time, _)| format!(", and is not finite at {}", amount(*time))));
        Ok((if departure > fit.end_of_main_signal() { Diagnosis::Departs } else { Diagnosis::Wrong }, remark))
    }
}
