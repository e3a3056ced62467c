//! The boundary from which an error has come back.
//!
//! An outer boundary at `r* = b` returns to the observer at `x` what would have gone to infinity, at `t = u + 2b - x`. An inner
//! one returns what a wall would, later by twice the distance between the two. A boundary that absorbs to first order in the step
//! returns the derivative of either, and Sommerfeld's condition, which ignores the potential, returns an integral.

use super::causes::attempt;
use super::fit::{Samples, largest, unexplained};
use super::series::span;
use super::truth::Truth;
use crate::Observer;
use crate::library::experiment::Experiment;
use hyperqnm_model::{self as model, End, Result, Slice};
use hyperqnm_numeric::{C64, Exact};
use std::ops::RangeInclusive;

/// Lengths are in units of `lambda`, which is `4 M` for Schwarzschild. The wall stands where the potential is negligible.
const WALL: f64 = -6.0;
/// An echo is fitted from this long before it is first loud to this long after, in so many steps of its delay.
const REACH: f64 = 2.5;
const DELAYS: i32 = 200;
/// An error is loud from this share of its largest value, and quiet below that.
const LOUD: f64 = 0.3;
const QUIET: f64 = 0.15;
/// The share of an echo that its template may leave unexplained.
const MOST_UNEXPLAINED: f64 = 0.3;
/// The signal that is reflected is looked for up to this time.
const LATEST: f64 = 100.0;
/// A boundary is this far from the observer and from the barrier at least, or its echo could be that of the barrier.
const NEAREST: f64 = 2.0;
/// The other side is named too unless it leaves this many times more.
const CLEARLY_WORSE: f64 = 2.0;
const DIGITS: u32 = 4;
const MOST_SAMPLES: usize = 300;

/// The first time at which `samples` are loud.
fn onset(samples: &[(f64, C64)]) -> Option<f64> {
    let loud = LOUD * largest(samples);
    samples.iter().find(|sample| sample.1.norm() > loud).map(|sample| sample.0)
}

/// A `signal` at even times of this `step`, its derivative, and its first two integrals, each but for a factor.
fn templates(signal: impl Fn(f64) -> C64, span: RangeInclusive<f64>, step: f64) -> [Samples; 4] {
    let times = (0..).map(|k| span.start() + f64::from(k) * step).take_while(|time| span.contains(time));
    let integral = |samples: &Samples| {
        let add = |sum: &mut C64, &(time, value): &(f64, C64)| {
            *sum += value;
            Some((time, *sum - value / 2.0))
        };
        samples.iter().scan(C64::ZERO, add).collect()
    };
    let plain: Samples = times.map(|time| (time, signal(time))).collect();
    let slope = plain.iter().map(|&(time, _)| (time, signal(time + step) - signal(time - step))).collect();
    let once = integral(&plain);
    [integral(&once), once, slope, plain]
}

/// The delay at which a `template` best explains `window`, which is `loud` from that time on, and the share that it then leaves.
fn best_delay(window: &[(f64, C64)], loud: f64, template: &[(f64, C64)], lambda: f64) -> Option<(f64, f64)> {
    let (guess, step) = (loud - onset(template)?, REACH * lambda / f64::from(DELAYS));
    let value =
        |time: f64| template[(((time - template[0].0) / step).round() as usize).min(template.len() - 1)].1;
    let at = |delay: f64| (delay, unexplained(window, |time| value(time - delay)));
    (-DELAYS..=DELAYS).map(|k| at(guess + step * f64::from(k))).min_by(|a, b| a.1.total_cmp(&b.1))
}

impl Experiment {
    /// The same outside a wall at `WALL`.
    fn with_inner_wall(&self) -> Option<Self> {
        let (hole, lambda) = (self.problem.0.spacetime(), self.data.lambda::<f64>());
        let wall = model::Observer::at_tortoise(Exact::from_f64(WALL * lambda)?).ok()?;
        let place = model::Observer::places::<f64>(&[wall], &self.problem.0, 14.0)[0]?;
        let walled =
            self.problem.hole().with_wall(hole.coordinate::<f64>().radius(place.x, place.u)?, -1).ok()?;
        self.in_problem(self.problem.sweep([walled]).ok()?.problems().next()?).ok()
    }

    /// Which boundary, at which `r*`, has reflected this `error` of a series whose signal is `truth`.
    pub(super) fn boundary_of(&self, error: &[(f64, C64)], truth: &Truth) -> Result<Option<String>> {
        let (lambda, end) = (self.data.lambda::<f64>(), *span(error).end());
        let observer = model::Observer::positions(&self.places, &self.problem.0)[0] * lambda;
        let (Some(loud), Some(arrival)) = (onset(error), onset(&truth.nodes().collect::<Samples>())) else {
            return Ok(None);
        };
        let (before, after) =
            error.split_at(error.partition_point(|sample| sample.0 < loud - REACH * lambda));
        let is_echo = loud - REACH * lambda > arrival && largest(before) < QUIET * largest(error);
        if !is_echo
            || self.data.slice() != Slice::Static
            || !observer.is_finite()
            || self.problem.0.is_complex()
        {
            return Ok(None);
        }
        let window = &after[..after.partition_point(|sample| sample.0 < loud + REACH * lambda)];
        let window: Samples =
            window.iter().copied().step_by(window.len().div_ceil(MOST_SAMPLES).max(1)).collect();
        let matched = |signal: &dyn Fn(f64) -> C64, span: RangeInclusive<f64>| {
            let all = templates(signal, span, REACH * lambda / f64::from(DELAYS));
            all.iter()
                .filter_map(|own| best_delay(&window, loud, own, lambda))
                .min_by(|a, b| a.1.total_cmp(&b.1))
        };
        let reach = end.min(LATEST * lambda) + observer.abs();
        let mut found = Vec::new();
        if let Ok(far) = self.problem.experiment(&self.given, [Observer::INFINITY])
            && let Some(far) = attempt(&far, -reach..=reach, DIGITS)?
            && let Some((delay, left)) = matched(&|time| far.at(time), -reach..=reach)
        {
            found.extend((delay > observer + 2.0 * NEAREST * lambda).then_some((
                (delay + observer) / 2.0,
                left,
                End::Outer,
            )));
        }
        let longer = 0.0..=reach - 2.0 * WALL * lambda;
        if let Some(walled) = self.with_inner_wall()
            && let (Some(walled), Some(open)) =
                (attempt(&walled, longer.clone(), DIGITS)?, attempt(self, longer.clone(), DIGITS)?)
            && let Some((delay, left)) = matched(&|time| walled.at(time) - open.at(time), longer)
        {
            let place = WALL * lambda - delay / 2.0;
            found.extend((place < observer.min(0.0) - NEAREST * lambda).then_some((place, left, End::Inner)));
        }
        found.sort_by(|a, b| a.1.total_cmp(&b.1));
        let Some(best) = found.first().map(|best| best.1).filter(|&left| left < MOST_UNEXPLAINED) else {
            return Ok(None);
        };
        let words = |&(place, _, end): &(f64, f64, End)| {
            format!(
                "the {} boundary, near r* = {place:.1}",
                if end == End::Outer { "outer" } else { "inner" }
            )
        };
        Ok(Some(
            found
                .iter()
                .filter(|own| own.1 <= CLEARLY_WORSE * best)
                .map(words)
                .collect::<Vec<_>>()
                .join(", or "),
        ))
    }
}
