//! The part of a series that is fitted, in units in which it lasts from 0 to 1 and has the peak 1.

use crate::Series;
use crate::library::outcome::Notes;
use hyperqnm_compare::ringdown::{Signal, Solution, Term};
use hyperqnm_model::{Result, refuse};
use hyperqnm_numeric::C64;
use std::ops::RangeInclusive;

/// More samples than these would cost minutes, and gain little.
const MOST_SAMPLES: usize = 20_000;
/// A peak within these shares of a series ends its rise. An earlier one is its start, and a later one that of a growing mode.
const RISE: RangeInclusive<f64> = 0.02..=0.7;
/// The samples that a picture shows.
const MOST_TRACES: usize = 3000;

pub(super) struct Window {
    pub signal: Signal,
    start: f64,
    pub duration: f64,
    peak: f64,
}

impl Window {
    /// The samples at these `times`, unless they are too few for `count` modes.
    pub fn new(
        series: &Series,
        times: Option<RangeInclusive<f64>>,
        count: usize,
        notes: &mut Notes,
    ) -> Result<Self> {
        let all = series.samples()?;
        let mut samples: Vec<(f64, C64)> = all
            .iter()
            .filter(|sample| times.as_ref().is_none_or(|times| times.contains(&sample.0)))
            .copied()
            .collect();
        if let Some((time, _)) = samples.iter().find(|sample| !sample.1.is_finite()) {
            refuse!("the value at the time {time} is not a number; fit a window of times without it");
        }
        let highest =
            (0..samples.len()).rev().max_by(|&a, &b| samples[a].1.norm().total_cmp(&samples[b].1.norm()));
        let Some((highest, peak)) =
            highest.map(|k| (k, samples[k].1.norm())).filter(|peak| peak.1.is_normal())
        else {
            refuse!(
                "there is no signal in the window; the series runs from {} to {}",
                all[0].0,
                all[all.len() - 1].0
            );
        };
        if times.is_none() && RISE.contains(&(highest as f64 / samples.len() as f64)) {
            notes.warn(format!("the fit starts at the peak, at the time {}", samples[highest].0));
            samples.drain(..highest);
        }
        let (start, duration) = (samples[0].0, samples[samples.len() - 1].0 - samples[0].0);
        let is_complex = samples.iter().any(|sample| sample.1.im != 0.0);
        samples
            .iter_mut()
            .for_each(|(time, value)| (*time, *value) = ((*time - start) / duration, value.unscale(peak)));
        let (given, signal) = (
            samples.len(),
            Signal { nyquist: std::f64::consts::PI * samples.len() as f64, samples, is_complex }
                .thinned(MOST_SAMPLES),
        );
        if signal.most_terms() < count || !duration.is_normal() {
            refuse!(
                "the window has {given} samples, which are too few for {count} modes; each needs 8 real numbers"
            );
        } else if given > MOST_SAMPLES {
            notes.warn(format!("{} of the {given} samples are fitted", signal.samples.len()));
        }
        Ok(Self { signal, start, duration, peak })
    }

    /// A term in the units of the series, with its amplitude at the `reference` time.
    pub fn in_users_terms(&self, term: &Term, reference: f64) -> Result<Term> {
        let delay = (reference - self.start) / self.duration;
        let factor = self.peak * (-C64::i() * term.omega * delay).exp();
        let (amplitude, size) = (term.amplitude * factor, term.amplitude.norm());
        if !amplitude.is_finite() && term.is_supported {
            refuse!(
                "an amplitude at the time {reference} is too large for a number; give a reference time near {}",
                self.start
            );
        }
        // The error of the frequency turns and scales it on the way.
        let carried = if delay == 0.0 { 0.0 } else { (term.omega_error * delay.abs()).exp_m1() };
        Ok(Term {
            omega: term.omega / self.duration,
            omega_error: term.omega_error / self.duration,
            amplitude: if amplitude.is_finite() { amplitude } else { C64::ZERO },
            amplitude_error: factor.norm() * (term.amplitude_error + (size + term.amplitude_error) * carried),
            ..*term
        })
    }

    /// Some of the times, each with the series' value and that of the `solution`.
    pub fn traces(&self, solution: &Solution) -> Vec<(f64, [C64; 2])> {
        let trace = |(time, value): (f64, C64)| {
            (
                self.start + time * self.duration,
                [value, solution.value(&self.signal, time)].map(|value| value * self.peak),
            )
        };
        self.signal.thinned(MOST_TRACES).samples.into_iter().map(trace).collect()
    }
}
