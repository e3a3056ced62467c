//! One mode followed in spin.
//!
//! Its position and the logarithm of the Jost function's slope are both predicted from the last stops, and a
//! step counts only if both come true. The slope is proportional to the distance from a neighbour, so a step
//! that changes modes at a resonance turns its phase by pi, however straight the path looks.

use crate::modes::search::{Root, Sampler};
use crate::radial::jost::{Jost, Poles, ln_side_ratio};
use hyperqnm_model::{Error, Hole, Problem, Result, Spacetime};
use hyperqnm_numeric::{C64, Exact};
use std::f64::consts::TAU;

/// How far a mode may be from its prediction, as a share of the room it has; and how far its slope's logarithm.
const STRAY_SHARE: f64 = 0.08;
const MOST_MISMATCH: f64 = 0.3;
/// The room of a mode, unless the horizon's poles are closer together.
const WIDEST_ROOM: f64 = 0.5;
/// Steps in `atanh(a / M)`, in which the modes move evenly up to the extremal hole.
const FIRST_STEP: f64 = 0.01;
const SHORTEST_STEP: f64 = 1e-11;
const MOST_STEPS: usize = 20_000;
/// The stops from which the next is predicted.
const REMEMBERED: usize = 4;
/// A stop this much nearer to the last than that was to the one before replaces it.
const CROWDED: f64 = 1e-3;

#[derive(Clone, Copy)]
struct Stop {
    rapidity: f64,
    root: Root,
    /// The horizon's exponent.
    exponent: C64,
}

#[derive(Clone)]
pub(super) struct Continuation {
    stops: Vec<Stop>,
    step: f64,
    /// The spin at which the mode last went through the imaginary axis of `omega`, while it stays beyond.
    pub left_at: Option<f64>,
}

/// The Jost function of `problem` at another spin.
pub(super) fn at_spin(problem: &Problem, spin: f64) -> Result<Jost> {
    const UNIT: i64 = 1 << 52;
    let hole = Spacetime::new(Hole::Spin(Exact::ratio((spin * UNIT as f64) as i64, UNIT)))?;
    Ok(Jost::new(&problem.on(hole)?))
}

pub(super) fn spin_of(jost: &Jost) -> f64 {
    jost.problem.spacetime().spin().map_or(0.0, Exact::to_f64)
}

fn room(jost: &Jost) -> f64 {
    WIDEST_ROOM.min(jost.features.pole_spacing)
}

/// The value at `x` of the polynomial through `points`.
fn extrapolate(points: impl Iterator<Item = (f64, C64)> + Clone, x: f64) -> C64 {
    let term = |(node, value): (f64, C64)| {
        let others = points.clone().filter(|other| other.0 != node);
        value * others.map(|other| (x - other.0) / (node - other.0)).product::<f64>()
    };
    points.clone().map(term).sum()
}

impl Stop {
    fn new(jost: &Jost, root: Root) -> Self {
        let exponent = jost.features.at_horizon(root.position) / jost.features.gravity;
        Self { rapidity: spin_of(jost).atanh(), root, exponent }
    }

    /// The same with the slope of the function whose `poles` are removed in this way.
    fn on_side(mut self, poles: Poles) -> Self {
        let height = |poles: Poles| f64::from(poles == Poles::Removed);
        self.root.ln_slope += (height(poles) - height(self.root.sheet.poles)) * ln_side_ratio(self.exponent);
        self.root.sheet.poles = poles;
        self
    }
}

impl Continuation {
    /// The continuation of the zero of `jost` at or beside `root`.
    pub fn new(jost: &Jost, root: &Root) -> Result<Self> {
        let mut search = Sampler::near(jost, root);
        search.probe(root.position + 0.1 * room(jost))?;
        match search.locate(root.position, room(jost), &[])? {
            Some(root) => Ok(Self { stops: vec![Stop::new(jost, root)], step: FIRST_STEP, left_at: None }),
            None => Err(Error::Unresolved(format!("the mode at s = {:.6} has no start", root.position))),
        }
    }

    fn last(&self) -> &Stop {
        &self.stops[self.stops.len() - 1]
    }

    /// Where it is now.
    pub fn root(&self) -> Root {
        self.last().root
    }

    /// Goes on to `jost` if the mode is there as predicted. Gives the misses as a share of what is allowed.
    fn try_step(&mut self, jost: &Jost) -> Result<f64> {
        let (rapidity, last) = (spin_of(jost).atanh(), self.stops.len() - 1);
        // Near the extremal hole the positions are smooth in a / r+, and the slopes in the rapidity.
        let positions = self.stops.iter().map(|stop| ((stop.rapidity / 2.0).tanh(), stop.root.position));
        let guess = extrapolate(positions, (rapidity / 2.0).tanh());
        let mut search = Sampler::near(jost, &self.root());
        loop {
            let found = search.locate(guess, room(jost), &[])?;
            let judged = found.map(|mut root| {
                let earlier =
                    self.stops[last.saturating_sub(2)..].iter().map(|stop| stop.on_side(root.sheet.poles));
                let mut mismatch = root.ln_slope
                    - extrapolate(earlier.map(|stop| (stop.rapidity, stop.root.ln_slope)), rapidity);
                let turns = TAU * (mismatch.im / TAU).round();
                (mismatch.im, root.ln_slope.im) = (mismatch.im - turns, root.ln_slope.im - turns);
                let stray = (root.position - guess).norm() / (STRAY_SHARE * room(jost));
                (root, stray.max(mismatch.norm() / MOST_MISMATCH))
            });
            match judged {
                Some((root, miss)) if miss <= 1.0 => {
                    self.arrive(Stop::new(jost, root));
                    return Ok(miss);
                }
                // Rounding may be the cause.
                _ if search.can_evaluate(guess) && search.probe(guess + 0.1 * room(jost))? => {
                    self.stops[last].root.guard = search.guard;
                }
                _ => {
                    return Ok(judged.map(|judged| judged.1).filter(|miss| miss.is_finite()).unwrap_or(30.0));
                }
            }
        }
    }

    fn arrive(&mut self, stop: Stop) {
        let (before, after) = (*self.last(), stop.root.position.im);
        let crossing = || {
            let share = before.root.position.im / (before.root.position.im - after);
            (before.rapidity + share * (stop.rapidity - before.rapidity)).tanh()
        };
        self.left_at = (after < -1e-9).then(|| self.left_at.unwrap_or_else(crossing));
        if let [.., a, b] = self.stops[..]
            && (stop.rapidity - b.rapidity).abs() < CROWDED * (b.rapidity - a.rapidity).abs()
        {
            self.stops.pop();
        }
        self.stops.drain(..(self.stops.len() + 1).saturating_sub(REMEMBERED));
        self.stops.push(stop);
    }

    /// Follows the mode to the spin of `target`.
    pub fn advance(&mut self, target: &Jost) -> Result<()> {
        let goal = spin_of(target).atanh();
        for _ in 0..MOST_STEPS {
            let here = self.last().rapidity;
            let pieces = ((goal - here).abs() / self.step).ceil();
            if pieces == 0.0 {
                return Ok(());
            } else if self.step < SHORTEST_STEP {
                break;
            }
            let step = (goal - here) / pieces;
            let stop = (pieces > 1.0).then(|| at_spin(&target.problem, (here + step).tanh())).transpose()?;
            let miss = self.try_step(stop.as_ref().unwrap_or(target))?;
            let next = step.abs() * (0.4 / miss).cbrt().clamp(0.2, 2.5);
            self.step = if miss < 0.1 { next.max(self.step) } else { next };
        }
        Err(Error::Unresolved(format!(
            "it could not be followed beyond the spin {:.6}",
            self.last().rapidity.tanh()
        )))
    }
}
