//! The potential `V` of `psi'' = (s^2 + V) psi`, as a function of `r* / lambda`.
//!
//! It is surveyed along the real axis in the logit `ln(u / x)`. Each step is a share of the distance to the nearest
//! singular point, on which scale an analytic function has no feature. So no well or bump is stepped over, however
//! narrow or far out it is.

use crate::profile::Conditioned;
use crate::{End, Fading, Problem, SingularPoint, Singularity};
use hyperqnm_numeric::{C64, ComplexExt};
use std::f64::consts::FRAC_PI_2;

/// A step covers this share of the distance to a singular point.
const STEP_SHARE: f64 = 0.25;
/// The longest step, a sixth of the distance `pi` to `r = 0`.
const LONGEST_STEP: f64 = 0.5;
/// A polynomial of degree `n` has its extremes `2 pi / n` apart or more. This, over `n`, takes three steps between.
const POLYNOMIAL_STEP: f64 = 2.0;
/// The survey goes this far beyond the last singular point either way. From there `V` only decays.
const OVERHANG: f64 = 5.0;
/// It goes on, by at most that many e-folds, until `P` is within this share of its limit.
const SETTLED: f64 = 0.1;
const MOST_EXTENSIONS: u32 = 60;
/// A singular point nearer to the axis than this limits no step further, as `f64` could not tell the places apart.
const SHORTEST_STEP: f64 = 1e-9;
/// An extreme is found by this many parabolas, each through points that are this much closer.
const PARABOLAS: usize = 3;
const NARROWING: f64 = 0.1;
/// Waves of more than this many times `sqrt|V|` pass over an extreme of `V` unreflected.
const PASSING_FREQUENCY: f64 = 2.0;

/// The cone of a fading part holds from this many e-folds below its last maximum, and on the real axis up to that many.
const CONE_START: f64 = 3.0;
const CONE_EFOLDS: f64 = 400.0;
/// A point nearer to its edge than this angle counts as being that far inside.
const LEAST_CONE_ANGLE: f64 = 1e-3;

/// The potential at a point of the real axis.
#[derive(Clone, Copy, Debug)]
struct Sample {
    logit: f64,
    /// `r* / lambda`, roughly, and up to a constant.
    rstar: f64,
    height: f64,
}

/// A place that reflects waves below a frequency.
#[derive(Clone, Copy, Debug)]
struct Reflector {
    rstar: f64,
    frequency: f64,
}

/// The highest point of the potential.
#[derive(Clone, Copy, Debug)]
pub struct Peak {
    /// `ln(u / x)` there.
    pub logit: f64,
    /// `V` there, and 0 if that is nowhere positive.
    pub height: f64,
    /// The second derivative of `V` by `r* / lambda`.
    pub curvature: f64,
}

impl Peak {
    /// `x` there.
    pub fn x(&self) -> f64 {
        1.0 / (1.0 + self.logit.exp())
    }
}

/// The shape of the potential of a problem. In Kerr, whose own depends on `s`, it is a real one of a like height.
#[derive(Clone, Debug)]
pub struct Barrier {
    /// The powers of `x` and `u` in `p`, and those in the pole of `P`.
    powers: [i32; 2],
    poles: [i32; 2],
    /// What each end is.
    pub ends: [Singularity; 2],
    /// What fades towards each.
    pub fadings: [Option<Fading>; 2],
    pub(crate) reduced: Conditioned,
    pub(crate) potential: Conditioned,
    /// In `x`, without the ends.
    pub singular: Vec<SingularPoint>,
    /// The highest point.
    pub peak: Peak,
    /// The number of its maxima.
    pub maxima: usize,
    /// The least value of `V`, which is at most the 0 of its ends.
    pub lowest: f64,
    /// The logits beyond which `V` only decays.
    pub logits: [f64; 2],
    /// The limit of `V` at each end, but a closed one.
    pub limits: [f64; 2],
    reflectors: Vec<Reflector>,
}

/// `x` and `u` at a logit.
fn radial(logit: f64) -> [f64; 2] {
    let small = (-logit.abs()).exp();
    let (near, far) = (small / (1.0 + small), 1.0 / (1.0 + small));
    if logit > 0.0 { [near, far] } else { [far, near] }
}

/// The radius of the largest disc about `1 / rho` whose inverse lies within this `distance` of `rho`.
pub fn disc_in_inverse(rho: C64, distance: f64) -> f64 {
    distance / (rho.length() * (rho.length() + distance))
}

fn logit_of(point: &SingularPoint) -> C64 {
    (-point.from_horizon / point.sigma).rough_logarithm()
}

impl Barrier {
    /// Surveys the potential of `problem`.
    pub fn new(problem: &Problem) -> Self {
        let (problem, spacetime) = (problem.areal(), problem.spacetime());
        let mut singular = problem.singular_points();
        singular.retain(|point| point.sigma.length() > 0.0 && point.from_horizon.length() > 0.0);
        let obstacles: Vec<C64> = singular.iter().map(logit_of).collect();
        let feet = || obstacles.iter().map(|logit| logit.re);
        let mut barrier = Self {
            powers: [spacetime.outer_order() as i32, spacetime.inner_power() as i32],
            poles: problem.pole_orders().map(|order| order as i32),
            ends: End::BOTH.map(|end| spacetime.end(end)),
            fadings: End::BOTH.map(|end| problem.fading(end)),
            reduced: Conditioned::new(spacetime.reduced_function(), || spacetime.reduced_function()),
            potential: Conditioned::new(problem.potential(), || problem.potential()),
            singular,
            peak: Peak { logit: 0.0, height: 0.0, curvature: 0.0 },
            maxima: 0,
            lowest: 0.0,
            logits: [feet().fold(0.0, f64::min) - OVERHANG, feet().fold(0.0, f64::max) + OVERHANG],
            limits: End::BOTH.map(|end| {
                problem.threshold().filter(|_| problem.has_threshold_at(end)).map_or(0.0, |own| own.square)
            }),
            reflectors: Vec::new(),
        };
        barrier.logits = [End::Inner, End::Outer].map(|end| barrier.settled_logit(end));
        let samples = barrier.survey(&obstacles);
        for triple in samples.windows(3) {
            if (triple[1].height - triple[0].height) * (triple[1].height - triple[2].height) > 0.0 {
                barrier.note_extreme(triple);
            }
        }
        // A singular point in front of `r = 0` reflects at every frequency, and so then does the hole itself.
        let near: Vec<f64> =
            obstacles.iter().filter(|logit| logit.im.abs() < FRAC_PI_2).map(|logit| logit.re).collect();
        // So does a closed end, and the potential need have no extreme before it.
        let closed = End::BOTH.into_iter().find(|&end| barrier.ends[end as usize].is_closed());
        let near: Vec<f64> =
            near.into_iter().chain(closed.map(|end| f64::INFINITY * end.sign() as f64)).collect();
        let at_closed =
            closed.map(|end| samples[if end == End::Inner { 0 } else { samples.len() - 1 }].height);
        barrier.lowest = barrier.lowest.min(at_closed.unwrap_or(0.0));
        for foot in near.first().map(|_| 0.0).into_iter().chain(near) {
            let beside = samples.partition_point(|sample| sample.logit < foot).min(samples.len() - 1);
            barrier.reflectors.push(Reflector { rstar: samples[beside].rstar, frequency: f64::INFINITY });
        }
        barrier
    }

    /// `d logit / d rstar` and `V` at a complex `x = 1 - u`. Their product with `x u` is `p`.
    pub fn at(&self, [x, u]: [C64; 2]) -> (C64, C64) {
        let (end, offset) = if x.re < 0.5 { (End::Outer, x) } else { (End::Inner, -u) };
        let [a, b] = self.powers;
        let rate = 2.0 * x.powi(a - 1) * u.powi(b - 1) * self.reduced.at(end, offset);
        (
            rate,
            2.0 * x.powi(1 - self.poles[0])
                * u.powi(1 - self.poles[1])
                * rate
                * self.potential.at(end, offset),
        )
    }

    /// `p` at a complex `x = 1 - u`.
    pub fn speed(&self, [x, u]: [C64; 2]) -> C64 {
        let (end, offset) = if x.re < 0.5 { (End::Outer, x) } else { (End::Inner, -u) };
        2.0 * x.powi(self.powers[0]) * u.powi(self.powers[1]) * self.reduced.at(end, offset)
    }

    fn on_axis(&self, logit: f64) -> (f64, f64) {
        let (rate, height) = self.at(radial(logit).map(C64::from));
        (rate.re, height.re)
    }

    /// `V` at a real `x = 1 - u`.
    pub fn height(&self, x: f64, u: f64) -> f64 {
        self.at([x.into(), u.into()]).1.re
    }

    /// A logit, no nearer than the present one, beyond which `P` is as at `end`. A steep `P` has no singular point
    /// to show it.
    fn settled_logit(&self, end: End) -> f64 {
        let (start, outwards) =
            if end == End::Outer { (self.logits[1], 1.0) } else { (self.logits[0], -1.0) };
        let limit = self.potential.at(end, 0.0.into());
        let faded = self.fadings[end as usize].as_ref().map(|fading| fading.shoulder(OVERHANG));
        let start = faded.map_or(start, |depth| outwards * depth.max(outwards * start));
        let has_settled = |logit: &f64| {
            let offset = outwards * radial(*logit)[end as usize];
            (self.potential.at(end, offset.into()) - limit).length() < SETTLED * (1.0 + limit.length())
        };
        (0..MOST_EXTENSIONS).map(|k| start + outwards * f64::from(k)).find(has_settled).unwrap_or(start)
    }

    fn survey(&self, obstacles: &[C64]) -> Vec<Sample> {
        let degree = self.reduced.degree().max(self.potential.degree()).max(1);
        let longest = LONGEST_STEP.min(POLYNOMIAL_STEP / degree as f64);
        let (mut logit, mut rstar, mut samples) = (self.logits[0], 0.0, Vec::new());
        let (mut rate, mut height) = self.on_axis(logit);
        while logit <= self.logits[1] {
            samples.push(Sample { logit, rstar, height });
            let steps = obstacles.iter().map(|obstacle| STEP_SHARE * (obstacle - logit).length());
            let (step, before) = (steps.fold(longest, f64::min).max(SHORTEST_STEP), rate);
            logit += step;
            (rate, height) = self.on_axis(logit);
            rstar += step / (rate * before).sqrt();
        }
        samples
    }

    /// Takes in the maximum or minimum that three samples enclose.
    fn note_extreme(&mut self, triple: &[Sample]) {
        let Sample { mut logit, mut height, rstar } = triple[1];
        let (mut half, mut bend) = ((triple[2].logit - triple[0].logit) / 4.0, 0.0);
        let sign = (height - triple[0].height).signum();
        for _ in 0..PARABOLAS {
            let [left, right] = [-half, half].map(|shift| self.on_axis(logit + shift).1);
            bend = (left + right - 2.0 * height) / (half * half);
            let vertex = logit + ((left - right) / (2.0 * half * bend)).clamp(-2.0 * half, 2.0 * half);
            let there = self.on_axis(vertex).1;
            if sign * (there - height) > 0.0 {
                (logit, height) = (vertex, there);
            }
            half *= NARROWING;
        }
        if height > self.peak.height {
            self.peak = Peak { logit, height, curvature: bend * self.on_axis(logit).0.powi(2) };
        }
        self.maxima += usize::from(sign > 0.0);
        self.lowest = self.lowest.min(height);
        self.reflectors.push(Reflector { rstar, frequency: PASSING_FREQUENCY * height.abs().sqrt() });
    }

    /// The highest frequency at which a wave feels the potential as a wall or a well.
    pub fn frequency(&self) -> f64 {
        self.peak.height.max(-self.lowest).max(self.limits[0]).sqrt()
    }

    /// The distance in `r* / lambda` between the outermost places that reflect a wave of this `frequency`; 0 if there
    /// is only one. Echoes between them make modes `pi` over this length apart.
    pub fn echo_length(&self, frequency: f64) -> f64 {
        let reflecting = self.reflectors.iter().filter(|reflector| reflector.frequency > frequency);
        let span =
            reflecting.map(|reflector| [reflector.rstar; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        span.map_or(0.0, |[inner, outer]| outer - inner)
    }

    /// Whether it has one extreme at most, and no singular point off the real axis.
    pub fn is_plain(&self) -> bool {
        self.reflectors.len() <= 1
            && self.fadings.iter().all(Option::is_none)
            && self.singular.iter().all(|point| point.sigma.im == 0.0)
    }

    /// The distance in `r* / lambda` from a real `x = 1 - u` to the singular points that lie beside the axis, roughly.
    pub fn clearance(&self, x: f64, u: f64) -> f64 {
        let (logit, rate) = ((u / x).ln(), self.at([x.into(), u.into()]).0.re);
        let distance = |obstacle: C64| {
            let (gap, there) = (obstacle - logit, self.on_axis(obstacle.re).0);
            (gap.re / (rate * there).sqrt()).hypot(gap.im / there)
        };
        let near = self.singular.iter().map(logit_of).filter(|obstacle| obstacle.im.abs() < FRAC_PI_2);
        let of_cones = self.cone_clearance([x.into(), u.into()], CONE_EFOLDS) / (x * u * rate);
        near.map(distance).fold(of_cones, f64::min)
    }

    /// The distance in `x` from a point to the edge of the cone in which parts fade towards an infinite radius, while they
    /// are less than `efolds` small. In `1 / x` its apex is at their last maximum, before which the singular points serve.
    pub fn cone_clearance(&self, distances: [C64; 2], efolds: f64) -> f64 {
        let of_end = |end: End| {
            let fading = self.fadings[end as usize]
                .as_ref()
                .filter(|_| !matches!(self.ends[end as usize], Singularity::Regular { .. }))?;
            let radius = distances[end as usize].inv();
            let [apex, first] = [0.0, CONE_START].map(|efolds| fading.radius_after(efolds));
            let last = 1.0 + fading.depth(efolds).exp();
            let from_apex = radius - apex;
            let inside =
                from_apex.length() * (fading.opening() - from_apex.angle().abs()).max(LEAST_CONE_ANGLE).sin();
            (first..last).contains(&radius.re).then(|| disc_in_inverse(radius, inside))
        };
        End::BOTH.into_iter().filter_map(of_end).fold(f64::INFINITY, f64::min)
    }
}
