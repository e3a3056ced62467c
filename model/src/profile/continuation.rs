//! Whether a program, with its principal roots and logarithms, continues its function along a path in the complex plane.

use super::analytic::Analytic;
use crate::End;
use crate::expression::{Demand, radius_of_demand};
use hyperqnm_numeric::{C64, ComplexExt};
use std::f64::consts::PI;

/// The terms of the series that tell how far a step may go.
const TERMS: usize = 16;
/// A step covers at most this share of the distance from the end, and that share of the disc in which nothing vanishes.
const STEP_SHARES: [f64; 2] = [0.25, 0.7];
/// A path that takes more steps runs into a singular point.
const MOST_STEPS: usize = 2000;

/// Something that must not vanish: a divisor, or what a root or a logarithm is taken of.
pub(super) struct Argument {
    has_cut: bool,
    pub series: Vec<C64>,
}

impl Argument {
    /// If `demand` says that it is one.
    fn new(demand: Demand, series: &[C64]) -> Option<Self> {
        matches!(demand, Demand::Invertible | Demand::Positive)
            .then(|| Self { has_cut: demand == Demand::Positive, series: series.to_vec() })
    }
}

/// Whether an argument has crossed its branch cut between two points that are near each other.
pub(super) fn crosses_cut(before: &[Argument], after: &[Argument]) -> bool {
    let jumps =
        |(a, b): (&Argument, &Argument)| a.has_cut && (a.series[0].angle() - b.series[0].angle()).abs() > PI;
    before.iter().zip(after).any(jumps)
}

/// Points along the polygon with these `corners`, each at most the `step` of the last from it. There are none if any has no step.
pub(crate) fn points_along(corners: &[C64], mut step: impl FnMut(C64) -> Option<f64>) -> Option<Vec<C64>> {
    let (mut here, mut points) = (corners[0], corners[..1].to_vec());
    let mut length = step(here)?;
    for &corner in &corners[1..] {
        while here != corner {
            let share = length / (corner - here).length();
            here = if share < 1.0 { here + share * (corner - here) } else { corner };
            points.push(here);
            length = step(here).filter(|_| points.len() <= MOST_STEPS)?;
        }
    }
    Some(points)
}

impl Analytic {
    /// All that must not vanish at `x`, and the size of the function there.
    pub(super) fn arguments(&self, x: C64, length: usize) -> (Vec<Argument>, f64) {
        let mut arguments = Vec::new();
        let series = self.rough(
            x,
            length,
            Some(&mut |demand, series| arguments.extend(Argument::new(demand, series))),
        );
        (arguments, series[0].norm())
    }

    /// Whether no argument crosses its branch cut on the way through these values of `x`.
    pub(super) fn keeps_branches(&self, points: &[C64]) -> bool {
        let all: Vec<_> = points.iter().map(|&x| self.arguments(x, 1).0).collect();
        !all.windows(2).any(|pair| crosses_cut(&pair[0], &pair[1]))
    }

    /// The arguments at `rho`, the inverse of the distance from `end`, and a step in `rho` across which none of them vanishes.
    /// The function itself is one of them if it counts `with_zeros`.
    fn surroundings(&self, end: End, rho: C64, with_zeros: bool) -> (Vec<Argument>, f64) {
        let (offset, mut arguments, mut radius) = (rho.finv() * end.sign() as f64, Vec::new(), 1.0);
        let mut observe = |demand: Demand, series: &[C64]| {
            radius = radius_of_demand(demand, series, radius);
            arguments.extend(Argument::new(demand, series));
        };
        let own = self.run((end, offset), offset * STEP_SHARES[0], TERMS, Some(&mut observe));
        if with_zeros {
            observe(Demand::Invertible, &own);
        }
        (arguments, STEP_SHARES[0] * STEP_SHARES[1] * radius * rho.length())
    }

    /// Points round the closed polygon with these `corners` in that `rho`, if no argument vanishes inside it.
    ///
    /// By the argument principle, none may then turn round 0. The poles of one are the zeros of another.
    pub(super) fn regular_boundary(&self, end: End, corners: &[C64], with_zeros: bool) -> Option<Vec<C64>> {
        let mut arguments = self.surroundings(end, corners[0], with_zeros).0;
        let mut angles = vec![0.0; arguments.len()];
        let points = points_along(&[corners, &corners[..1]].concat(), |here| {
            let (next, step) = self.surroundings(end, here, with_zeros);
            for (angle, (before, after)) in angles.iter_mut().zip(arguments.iter().zip(&next)) {
                *angle += after.series[0].fdiv(before.series[0]).angle();
            }
            let is_continued = next.len() == angles.len() && !crosses_cut(&arguments, &next);
            arguments = next;
            is_continued.then_some(step)
        })?;
        angles.iter().all(|angle| angle.abs() < PI).then_some(points)
    }
}
