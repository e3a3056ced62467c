//! Where a ray may leave the real axis while the equation keeps an exponential of `r`.
//!
//! The exponential fades in a cone of `rho`, the inverse of the distance from the end. Nothing is singular well inside that. But a
//! long exponential would have the ray start far out, so a sector nearer to the hole is examined too.

use super::features::{Features, nearest};
use super::point::Point;
use super::ray::EDGE_RAY;
use hyperqnm_model::{End, Fading, Singularity, disc_in_inverse};
use hyperqnm_numeric::C64;

/// A ray can leave where an exponential has fallen by this many e-folds, and by that many more for each e-fold of the ray's
/// steepness, since a power of `r` beside it grows along the ray. A high power asks for more.
const FOOT_EFOLDS: [f64; 2] = [3.1, 2.0];
/// A sector is examined only if it saves the rays this much of the real axis.
const LEAST_SHORTENING: f64 = 2.0;
/// Each vertex that is tried lies this many times further out than the last.
const VERTEX_GROWTH: f64 = 4.0;

/// A part of the plane in which the equation has been found regular. It reaches half the way from its rays to the edge of their cone.
#[derive(Clone, Copy)]
pub(super) struct Sector {
    /// The `Re rho` of that edge.
    apex: f64,
    /// The `rho` at which the rays leave the axis.
    foot: f64,
}

/// The foot of a ray at `angle` that needs no sector.
fn far_foot(fading: &Fading, angle: f64) -> f64 {
    let usual = fading.radius_after(FOOT_EFOLDS[0] - FOOT_EFOLDS[1] * angle.cos().ln());
    usual.max(fading.foot_of_ray(angle, FOOT_EFOLDS[0]))
}

impl Features {
    fn first_sector(&self, end: End, fading: &Fading) -> Option<Sector> {
        let (shoulder, latest) = (fading.radius_after(0.0), far_foot(fading, EDGE_RAY) - LEAST_SHORTENING);
        let last_obstacle = self.obstacles(end).map(|point| point.re).fold(1.0, f64::max);
        let beyond = |start: f64| (0..).map(move |k| start + VERTEX_GROWTH.powi(k));
        let vertices = beyond(1.0).take_while(|&vertex| vertex < shoulder).chain(beyond(shoulder));
        let with_sector = |vertex: f64| {
            let apex = shoulder.min(vertex - 1.0);
            (vertex, Sector { apex, foot: 2.0 * vertex - apex })
        };
        let is_regular = |vertex: f64| {
            vertex > last_obstacle && self.barrier.is_regular_in_sector(end, vertex, 0.5 / EDGE_RAY.tan())
        };
        let mut worthwhile = vertices.map(with_sector).take_while(|(_, sector)| sector.foot < latest);
        worthwhile.find(|&(vertex, _)| is_regular(vertex)).map(|(_, sector)| sector)
    }

    /// The sector towards `end` that begins nearest to the hole, if there is one.
    fn sector(&self, end: End) -> Option<Sector> {
        let fading = self.barrier.fadings[end as usize].as_ref().filter(|_| self.keeps_exponential(end))?;
        *self.sectors[end as usize].get_or_init(|| self.first_sector(end, fading))
    }

    /// The same if it holds a ray at `angle`.
    pub(super) fn sector_for(&self, end: End, angle: f64) -> Option<Sector> {
        self.sector(end).filter(|_| angle <= EDGE_RAY)
    }

    /// The `Re rho` beyond which the parts of this `fading` towards `end` do no harm.
    pub(super) fn apex(&self, end: End, fading: &Fading) -> f64 {
        self.sector(end).map_or_else(|| fading.radius_after(0.0), |sector| sector.apex)
    }

    /// The least `rho` from which a ray at `angle` can keep them.
    pub(super) fn foot_past(&self, end: End, fading: &Fading, angle: f64) -> f64 {
        far_foot(fading, angle).min(self.sector_for(end, angle).map_or(f64::INFINITY, |sector| sector.foot))
    }

    /// The distance from a point to the edge of the cone in which parts fade. The point is given by its `distances` from the ends.
    fn cone_clearance(&self, distances: [C64; 2]) -> f64 {
        let in_sector = |end: End| {
            let rho = Some(distances[end as usize].finv()).filter(|rho| rho.im != 0.0)?;
            let inside = Some(rho.re - self.sector(end)?.apex).filter(|&inside| inside > 1.0)?;
            Some(disc_in_inverse(rho, inside))
        };
        End::BOTH
            .into_iter()
            .find_map(in_sector)
            .unwrap_or_else(|| self.barrier.cone_clearance(distances, f64::INFINITY))
    }

    /// The distance from a point to where the equation is singular, or grows wildly, without the parts that fade towards `faded`.
    pub(super) fn clearance(&self, point: Point<f64>, faded: Option<End>) -> f64 {
        let ends @ [outer, inner] = End::BOTH.map(|end| point.relative_to(end));
        let singular_ends = &ends[..if self.ends[1] == Singularity::Wall { 1 } else { 2 }];
        let points = self.singular_from(point.end).map(|z| z - point.offset);
        let clearance = nearest(points.chain(singular_ends.iter().copied()));
        if faded.is_none() && self.has_series != [true; 2] {
            clearance.min(self.cone_clearance([outer, -inner]))
        } else {
            clearance
        }
    }
}
