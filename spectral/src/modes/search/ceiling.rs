//! How high a mode of a given damping can lie, by complex scaling.
//!
//! Take the line `r* = r0 + t exp(-i theta)`, with no singular point of `V` between it and the real axis. A mode
//! `s = -X + i Y` with `Y > X cot(theta)` decays along it both ways. Multiply the wave equation by `conj(psi)`,
//! integrate along the line, and take the imaginary part:
//!
//! ```text
//! (Y^2 - X^2) sin(2 theta) - 2 X Y cos(2 theta) <= M,    M = sup of -Im(exp(-2 i theta) V) on the line
//! ```
//!
//! That bounds `Y` for every such line, so any line will do, and a good one only saves time. The singular points
//! of a far or narrow bump allow only a gentle slope, which is why its modes climb.
//!
//! From a closed end the line is a half-line. A wall adds a term of the sign that keeps the bound, and the `1 / d^2` of a
//! power-law end adds nothing to `M`.

use hyperqnm_model::{Barrier, End, Error, Result, Singularity};
use hyperqnm_numeric::{C64, ComplexExt};
use std::collections::HashMap;

/// A step along the line covers this share of the distance to the nearest singular point in `x`.
const STEP_SHARE: f64 = 0.25;
/// Between two steps `V` exceeds its samples by some per cent. `M` is taken this much larger.
const SAFETY: f64 = 1.3;
/// Within this share of the distance from an end to any singular point, `|V|` only falls along the line.
const NEAR_END: f64 = 0.1;
/// A value of `V` that is of no account.
const NEGLIGIBLE: f64 = 1e-6;
/// The potential of a massive field is followed until it is within this share of its limit.
const LIMIT_SHARE: f64 = 0.02;
/// A line that takes more steps has run into a singular point.
const MOST_STEPS: usize = 5000;
/// `cot(theta) = 2^k` for these `k`.
const SLOPES: std::ops::RangeInclusive<i32> = -5..=24;
/// Up to this damping, a line steeper than 45 degrees saves less than it costs to find.
const SHALLOW_DAMPING: f64 = 12.0;
/// Halvings of the interval in which the line crosses the real axis, unless its two halves have an `M` within this
/// factor.
const BISECTIONS: usize = 40;
const BALANCED: f64 = 3.0;
/// Once a line has been found, this many more are tried.
const IMPROVEMENTS: usize = 5;

/// A line keeps within this share of the angle in which parts of the potential fade, and is followed until they are that
/// many e-folds small on the real axis.
const FADING: [f64; 2] = [0.8, 100.0];
/// From a power-law end, `V` is sampled from this share of the distance to a singular point on.
const FIRST_SHARE: f64 = 0.05;

/// Bounds on `Im s`, with the lines that have been followed for them.
pub(super) struct Ceiling<'a> {
    barrier: &'a Barrier,
    /// `M` for each slope; none if singular points block every line.
    suprema: HashMap<i32, Option<f64>>,
}

/// Whether the chord from `a` to `b`, both relative to an obstacle, crosses the ray that leads from that `outwards`.
fn passes_behind(a: C64, b: C64, outwards: C64) -> bool {
    let [a, b] = [a, b].map(|z| z * outwards.conj());
    (a.im > 0.0) != (b.im > 0.0) && a.im != 0.0 && a.re + (b.re - a.re) * a.im / (a.im - b.im) >= 0.0
}

/// The way from one point to another, each given by its distances from the end that a line leads to and from the other.
fn between(from: [C64; 2], to: [C64; 2]) -> C64 {
    if to[0].re < 0.5 { to[0] - from[0] } else { from[1] - to[1] }
}

impl<'a> Ceiling<'a> {
    pub fn new(barrier: &'a Barrier) -> Self {
        Self { barrier, suprema: HashMap::new() }
    }

    /// `M` on the half of a line that runs from the real axis at `logit` to `end`, where `turn = exp(-i theta)`. None
    /// if it passes behind a singular point, as seen from that end.
    fn half_line(&self, logit: f64, turn: C64, end: End) -> Option<f64> {
        // A position is its distance from that end, which falls at the rate `p`, and that from the other.
        let (barrier, other) = (self.barrier, self.barrier.ends[1 - end as usize]);
        let ordered = |pair: [C64; 2]| if end == End::Outer { pair } else { [pair[1], pair[0]] };
        let singular = barrier.singular.iter().map(|point| ordered([point.sigma, -point.from_horizon]));
        let obstacles: Vec<[C64; 2]> =
            singular.chain((!other.is_closed()).then_some([1.0.into(), 0.0.into()])).collect();
        let clearance =
            |z: [C64; 2]| obstacles.iter().map(|&obstacle| between(obstacle, z).length()).fold(1.0, f64::min);
        let direction = |z: [C64; 2]| {
            let velocity = -barrier.speed(ordered(z)) * turn;
            velocity / velocity.length()
        };
        let moved = |z: [C64; 2], by: C64| [z[0] + by, z[1] - by];

        let faded = barrier.fadings[end as usize]
            .as_ref()
            .map_or(1.0, |fading| 1.0 / (1.0 + fading.depth(FADING[1]).exp()));
        let near_end = (NEAR_END * clearance([0.0.into(), 1.0.into()])).min(faded);
        let mut here = ordered([logit, -logit].map(|logit| (1.0 / (1.0 + logit.exp())).into()));
        let first_step =
            if other == Singularity::PowerLaw { FIRST_SHARE * clearance(here) } else { f64::INFINITY };
        let limit = barrier.limits[end as usize];
        let mut supremum = NEGLIGIBLE - (turn * turn).im * limit;
        // The potential costs most, so it is left until the line is known to reach its end.
        let mut unsampled = Vec::new();
        for _ in 0..MOST_STEPS {
            unsampled.push(here);
            if here[0].length() < near_end {
                let mut height = C64::ZERO;
                for point in unsampled.drain(..).filter(|point| point[1].length() > 0.0) {
                    height = Some(barrier.at(ordered(point)).1).filter(|height| height.is_finite())?;
                    supremum = supremum.max(-(turn * turn * height).im);
                }
                if 2.0 * (height - limit).length()
                    <= supremum + (turn * turn).im * limit + LIMIT_SHARE * limit
                {
                    return Some(supremum + LIMIT_SHARE * limit);
                }
            }
            let room =
                clearance(here).min(here[0].length()).min(barrier.cone_clearance(ordered(here), FADING[1]));
            let step = (STEP_SHARE * room).min(first_step.max(STEP_SHARE * here[1].length()));
            let first = direction(here);
            let second = direction(moved(here, step / 2.0 * first));
            let third = direction(moved(here, step / 2.0 * second));
            let next = moved(
                here,
                step / 6.0 * (first + 2.0 * (second + third) + direction(moved(here, step * third))),
            );
            if !next[0].is_finite()
                || obstacles.iter().any(|&obstacle| {
                    passes_behind(between(obstacle, here), between(obstacle, next), obstacle[0])
                })
            {
                break;
            }
            here = next;
        }
        None
    }

    /// The least `M` that is found among the lines of one slope. Moving a line outwards clears its outer half.
    fn best_line(&self, turn: C64) -> Option<f64> {
        let is_too_steep = |side: usize| {
            let fading = self.barrier.fadings[side]
                .as_ref()
                .filter(|_| self.barrier.ends[side] == Singularity::Irregular);
            fading.is_some_and(|fading| -turn.arg() > FADING[0] * fading.opening())
        };
        match self.barrier.ends.map(Singularity::is_closed) {
            _ if (0..2).any(is_too_steep) => return None,
            [true, _] => return self.half_line(f64::INFINITY, turn, End::Inner),
            [_, true] => return self.half_line(f64::NEG_INFINITY, turn, End::Outer),
            _ => {}
        }
        let ([mut inner, mut outer], mut logit) = (self.barrier.logits, self.barrier.peak.logit);
        let (mut best, mut tries): (Option<f64>, _) = (None, 0);
        for _ in 0..BISECTIONS {
            let [outside, inside] =
                [End::Outer, End::Inner].map(|end| self.half_line(logit, turn, end).unwrap_or(f64::INFINITY));
            let larger = outside.max(inside);
            best = best.into_iter().chain(larger.is_finite().then_some(larger)).reduce(f64::min);
            tries += usize::from(best.is_some());
            if larger <= BALANCED * outside.min(inside) || tries > IMPROVEMENTS {
                break;
            }
            *(if outside > inside { &mut inner } else { &mut outer }) = logit;
            logit = (inner + outer) / 2.0;
        }
        best
    }

    /// The bound that the lines of one slope put on `Y` for the `dampings` between two. It is convex in `X`.
    fn bound(&mut self, slope: i32, dampings: [f64; 2]) -> Option<f64> {
        let turn = C64::new(2f64.powi(slope), -1.0) / 2f64.powi(slope).hypot(1.0);
        if !self.suprema.contains_key(&slope) {
            self.suprema.insert(slope, self.best_line(turn));
        }
        let (supremum, (cosine, sine)) =
            (SAFETY * self.suprema[&slope]?, ((turn * turn).re, -(turn * turn).im));
        let height = |damping: f64| (damping * cosine + (damping * damping + supremum * sine).sqrt()) / sine;
        Some(height(dampings[0]).max(height(dampings[1])))
    }

    /// An `Im s` above which there is no mode with `Re s` from `left` to `right`.
    pub fn above(&mut self, left: f64, right: f64) -> Result<f64> {
        let dampings = [-left, -right];
        let first = (0..=*SLOPES.end()).find_map(|slope| Some((slope, self.bound(slope, dampings)?)));
        let Some((first, mut lowest)) = first else {
            let cause = "the potential is singular too near the real axis for its modes to be bounded";
            return Err(Error::Unresolved(cause.to_owned()));
        };
        // Past a bump, the steepest line that fits may graze its singular points.
        let direction = match first {
            0 if self.barrier.echo_length(f64::MAX) > 0.0 => 1,
            0 if -left < SHALLOW_DAMPING => return Ok(lowest),
            0 => -1,
            _ => 1,
        };
        for slope in (1..).map(|count| first + direction * count).take_while(|slope| SLOPES.contains(slope)) {
            let Some(bound) = self.bound(slope, dampings).filter(|&bound| bound < lowest) else { break };
            lowest = bound;
        }
        Ok(lowest)
    }
}
