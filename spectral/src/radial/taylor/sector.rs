//! Where a ray may leave the real axis while the equation keeps an exponential of `r`.
//!
//! The exponential fades in a cone of `rho`, the inverse of the distance from the end. Nothing is singular well inside that. But a
//! long exponential would have the ray start far out, so a sector nearer to the hole is examined too.

use super::features::Features;
use hyperqnm_model::{End, Fading};
use std::f64::consts::FRAC_PI_2;

/// A ray can leave where an exponential has fallen by this many e-folds, and by that many more for each e-fold of the ray's
/// steepness, since a power of `r` beside it grows along the ray. A high power asks for more.
const FOOT_EFOLDS: [f64; 2] = [3.1, 2.0];
/// A sector serves the rays up to this angle, which is that of the edge of the wedge.
const STEEPEST_RAY: f64 = FRAC_PI_2 * (1.0 - 1.0 / 32.0);
/// It is examined only if it saves them this much of the real axis.
const LEAST_SHORTENING: f64 = 2.0;
/// Each vertex that is tried lies this many times further out than the last.
const VERTEX_GROWTH: f64 = 4.0;

/// A part of the plane in which the equation has been found regular. It reaches half the way from its rays to the edge of their cone.
#[derive(Clone, Copy)]
pub(super) struct Sector {
    /// The `Re rho` of that edge.
    pub apex: f64,
    /// The `rho` at which the rays leave the axis.
    foot: f64,
}

/// The `rho` at which the parts that fade have fallen by `efolds` from their last maximum.
fn radius_after(fading: &Fading, efolds: f64) -> f64 {
    1.0 + fading.shoulder(efolds).exp()
}

/// The foot of a ray at `angle` that needs no sector.
fn far_foot(fading: &Fading, angle: f64) -> f64 {
    let usual = radius_after(fading, FOOT_EFOLDS[0] - FOOT_EFOLDS[1] * angle.cos().ln());
    usual.max(fading.foot_of_ray(angle, FOOT_EFOLDS[0]))
}

impl Features {
    fn first_sector(&self, end: End, fading: &Fading) -> Option<Sector> {
        let (shoulder, latest) =
            (radius_after(fading, 0.0), far_foot(fading, STEEPEST_RAY) - LEAST_SHORTENING);
        let last_obstacle = self.obstacles(end).map(|point| point.re).fold(1.0, f64::max);
        let beyond = |start: f64| (0..).map(move |k| start + VERTEX_GROWTH.powi(k));
        let vertices = beyond(1.0).take_while(|&vertex| vertex < shoulder).chain(beyond(shoulder));
        let with_sector = |vertex: f64| {
            let apex = shoulder.min(vertex - 1.0);
            (vertex, Sector { apex, foot: 2.0 * vertex - apex })
        };
        let is_regular = |vertex: f64| {
            vertex > last_obstacle && self.barrier.is_regular_in_sector(end, vertex, 0.5 / STEEPEST_RAY.tan())
        };
        let mut worthwhile = vertices.map(with_sector).take_while(|(_, sector)| sector.foot < latest);
        worthwhile.find(|&(vertex, _)| is_regular(vertex)).map(|(_, sector)| sector)
    }

    /// The sector towards `end` that begins nearest to the hole, if there is one.
    pub(super) fn sector(&self, end: End) -> Option<Sector> {
        let fading = self.barrier.fadings[end as usize].as_ref().filter(|_| self.keeps_exponential(end))?;
        *self.sectors[end as usize].get_or_init(|| self.first_sector(end, fading))
    }

    /// The `Re rho` beyond which the parts of this `fading` towards `end` do no harm.
    pub(super) fn apex(&self, end: End, fading: &Fading) -> f64 {
        self.sector(end).map_or_else(|| radius_after(fading, 0.0), |sector| sector.apex)
    }

    /// The least `rho` from which a ray at `angle` can keep them.
    pub(super) fn foot_past(&self, end: End, fading: &Fading, angle: f64) -> f64 {
        let early = self.sector(end).filter(|_| angle <= STEEPEST_RAY);
        far_foot(fading, angle).min(early.map_or(f64::INFINITY, |sector| sector.foot))
    }
}
