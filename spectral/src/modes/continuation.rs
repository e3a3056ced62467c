//! One mode followed along a path of equations, be that in the spin or in any other parameter.
//!
//! Its position and the logarithm of the Jost function's slope are both predicted from the last stops, and a
//! step counts only if both come true. The slope is proportional to the distance from a neighbour, so a step
//! that changes modes at a resonance turns its phase by pi, however straight the path looks.

use crate::modes::search::{GUESSED, Nearness, PROBE_SHARE, Root, Sampler};
use crate::radial::jost::{Jost, Poles, ln_side_ratio};
use hyperqnm_model::Result;
use hyperqnm_numeric::C64;
use std::f64::consts::TAU;

/// How far a mode may be from its prediction, as a share of the room it has; and how far its slope's logarithm.
const STRAY_SHARE: f64 = 0.08;
const MOST_MISMATCH: f64 = 0.3;
/// Where digits cancel, the precision is probed at every so many tries. An error of truncation grows smoothly along the
/// path, so no prediction would show it.
const TRIES_PER_PROBE: usize = 3;
/// The next step aims at this share of the miss that is allowed, and changes by a factor within that range.
const AIMED_MISS: f64 = 0.4;
const STEP_CHANGES: [f64; 2] = [0.2, 2.5];
/// A step that was cut short by its goal, and missed by less than this, does not shorten the next.
const SMALL_MISS: f64 = 0.1;
/// What counts as the miss where no mode is found.
const NOT_FOUND: f64 = 30.0;
const SHORTEST_STEP: f64 = 1e-13;
const MOST_STEPS: usize = 20_000;
/// The stops from which the next position is predicted, and those for the next slope.
const REMEMBERED: usize = 4;
const SLOPE_STOPS: usize = 3;
/// A stop this much nearer to the last than that was to the one before replaces it.
const CROWDED: f64 = 1e-3;
/// A mode is beyond the real axis of `s` once it is this far below it.
const BEYOND_AXIS: f64 = 1e-9;

/// Equations that depend smoothly on a parameter, up to a goal.
pub(super) trait Path {
    /// The parameter at which it ends.
    fn goal(&self) -> f64;
    /// The parameter of the next stop, at most a `step` from `here`.
    fn next_stop(&self, here: f64, step: f64) -> f64;
    /// Calls `visit` with the Jost function at a `parameter`.
    fn at<V>(&self, parameter: f64, visit: impl FnOnce(&Jost) -> Result<V>) -> Result<V>;
    /// The distance from a mode at `s` to any other.
    fn room(&self, jost: &Jost, s: C64) -> f64;
    /// The function of the parameter in which positions are smoothest.
    fn abscissa(&self, parameter: f64) -> f64 {
        parameter
    }
}

/// The mode at one parameter.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub parameter: f64,
    pub root: Root,
    /// The unit of time. In the user's, positions are smooth even in a cosmological constant near 0.
    pub lambda: f64,
    /// The horizon's exponent, on which the factor that removes the poles depends.
    pub exponent: C64,
}

impl Stop {
    pub fn new(jost: &Jost, parameter: f64, root: Root) -> Self {
        let exponent = jost.features.at_horizon(root.position) / jost.features.gravity;
        Self { parameter, root, lambda: jost.problem.spacetime().lambda(), exponent }
    }

    /// The logarithm of the slope of the function whose `poles` are removed in this way.
    fn ln_slope(&self, poles: Poles) -> C64 {
        match (self.root.sheet.poles, poles) {
            (Poles::RemovedFromBelow, Poles::Removed) => self.root.ln_slope + ln_side_ratio(self.exponent),
            (Poles::Removed, Poles::RemovedFromBelow) => self.root.ln_slope - ln_side_ratio(self.exponent),
            _ => self.root.ln_slope,
        }
    }
}

#[derive(Clone)]
pub(super) struct Continuation {
    stops: Vec<Stop>,
    step: f64,
    tries: usize,
    /// How near the next prediction should be, to judge by the last.
    nearness: Nearness,
    /// The parameter at which the mode last went through the imaginary axis of `omega`, while it stays beyond.
    pub left_at: Option<f64>,
}

/// The value at `x` of the polynomial through `points`.
fn extrapolate(points: impl Iterator<Item = (f64, C64)> + Clone, x: f64) -> C64 {
    let term = |(node, value): (f64, C64)| {
        let others = points.clone().filter(|other| other.0 != node);
        value * others.map(|other| (x - other.0) / (node - other.0)).product::<f64>()
    };
    points.clone().map(term).sum()
}

impl Continuation {
    pub fn new(start: Stop, first_step: f64) -> Self {
        Self { stops: vec![start], step: first_step, tries: 0, nearness: Nearness::Fair, left_at: None }
    }

    /// Where it is now.
    pub fn last(&self) -> &Stop {
        &self.stops[self.stops.len() - 1]
    }

    /// Goes on to `jost` if the mode is there as predicted. Gives the misses as a share of what is allowed.
    fn try_step(&mut self, path: &impl Path, parameter: f64, jost: &Jost) -> Result<f64> {
        let (last, room) = (self.stops.len() - 1, path.room(jost, self.last().root.position));
        let positions =
            self.stops.iter().map(|stop| (path.abscissa(stop.parameter), stop.root.position / stop.lambda));
        let guess =
            extrapolate(positions, path.abscissa(parameter)) * jost.problem.spacetime().lambda::<f64>();
        let mut sampler = Sampler::near(jost, &self.last().root);
        self.tries += 1;
        if sampler.guard > 0.0 && self.tries.is_multiple_of(TRIES_PER_PROBE) && sampler.can_evaluate(guess) {
            sampler.probe(guess + PROBE_SHARE * room)?;
        }
        loop {
            let judged = sampler.locate_near(guess, room, self.nearness)?.map(|mut root| {
                let earlier = self.stops[self.stops.len().saturating_sub(SLOPE_STOPS)..].iter();
                let slopes = earlier.map(|stop| (stop.parameter, stop.ln_slope(root.sheet.poles)));
                let mut mismatch = root.ln_slope - extrapolate(slopes, parameter);
                // A zero that was one of a cluster has no slope to go by.
                if !mismatch.is_finite() {
                    mismatch = 0.0.into();
                }
                let turns = TAU * (mismatch.im / TAU).round();
                (mismatch.im, root.ln_slope.im) = (mismatch.im - turns, root.ln_slope.im - turns);
                let stray = (root.position - guess).norm() / (STRAY_SHARE * room);
                (root, stray.max(mismatch.norm() / MOST_MISMATCH))
            });
            match judged {
                Some((root, miss)) if miss <= 1.0 => {
                    let is_sharp = root.miss(guess) < GUESSED / 2.0;
                    self.nearness = if is_sharp { Nearness::Sharp } else { Nearness::Fair };
                    self.arrive(Stop::new(jost, parameter, root));
                    return Ok(miss);
                }
                // Rounding may be the cause.
                _ if sampler.can_evaluate(guess) && sampler.probe(guess + PROBE_SHARE * room)? => {
                    self.stops[last].root.guard = sampler.guard;
                }
                _ => {
                    return Ok(judged
                        .map(|judged| judged.1)
                        .filter(|miss| miss.is_finite())
                        .unwrap_or(NOT_FOUND));
                }
            }
        }
    }

    fn arrive(&mut self, stop: Stop) {
        let (before, after) = (*self.last(), stop.root.position.im);
        let crossing = || {
            let share = before.root.position.im / (before.root.position.im - after);
            before.parameter + share * (stop.parameter - before.parameter)
        };
        self.left_at = (after < -BEYOND_AXIS).then(|| self.left_at.unwrap_or_else(crossing));
        if let [.., a, b] = self.stops[..]
            && (stop.parameter - b.parameter).abs() < CROWDED * (b.parameter - a.parameter).abs()
        {
            self.stops.pop();
        }
        self.stops.drain(..(self.stops.len() + 1).saturating_sub(REMEMBERED));
        self.stops.push(stop);
    }

    /// Follows the mode to the goal of `path`. False if it is lost on the way, or its `Im s` sinks below `floor`.
    pub fn advance(&mut self, path: &impl Path, floor: f64) -> Result<bool> {
        for _ in 0..MOST_STEPS {
            let Stop { parameter: here, root, .. } = *self.last();
            if here == path.goal() {
                return Ok(true);
            } else if self.step.is_nan() || self.step < SHORTEST_STEP || root.position.im < floor {
                break;
            }
            let next = path.next_stop(here, self.step);
            let miss = path.at(next, |jost| self.try_step(path, next, jost))?;
            let step =
                (next - here).abs() * (AIMED_MISS / miss).cbrt().clamp(STEP_CHANGES[0], STEP_CHANGES[1]);
            self.step = if miss < SMALL_MISS { step.max(self.step) } else { step };
        }
        Ok(false)
    }
}
