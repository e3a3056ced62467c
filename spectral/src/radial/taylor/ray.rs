//! The contour from an irregular end at which the coefficients have no Taylor series.
//!
//! In `rho`, the inverse of the distance from the end, the unwanted solution is `exp(a rho)` with `arg a = arg s`. The
//! contour comes in along a ray `rho = foot + t exp(-i theta)` on which that does not grow, with no singular point
//! between the ray and the real axis. It starts where the series in `1 / s` has all its digits.

use super::contour::{Contour, Start};
use super::features::{WEDGE_SLOPE, nearest};
use super::planner::{Planner, sheet_angle};
use hyperqnm_model::{End, Error, Result, Singularity};
use hyperqnm_numeric::series::coefficient;
use hyperqnm_numeric::{C64, ComplexExt, Real};
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

/// A ray may fall short of the neutral direction by this angle, which loses that share of the e-folds. One that keeps an
/// exponential is longer by its secant, and falls short by that much less.
const SHORTFALL: f64 = 0.01;
/// The angle of the ray for an `s` on the edge of the wedge. It is a fifth of the wedge steeper than neutral, since the logarithm
/// in `r*` lets the unwanted solution grow as a power.
pub(super) const EDGE_RAY: f64 = FRAC_PI_2 - 0.8 * WEDGE_SLOPE;
/// A ray passes a singular point at this share of the point's distance from 0, or at its distance from the axis.
const PASSING_SHARE: f64 = 0.3;
/// The series in `1 / s` starts where its smallest term is expected at this multiple of the resolution, plus these e-folds.
const DEPTH: [f64; 2] = [1.2, 8.0];
/// An exponential has died out on a ray where it is this many e-folds below the resolution, for what the equation multiplies it by.
const DIED_OUT: f64 = 6.0;
/// A start is looked for in this many steps of `sqrt 2`, which span the range of `f64` that can be squared.
const MOST_TRIALS: usize = 900;

/// `value`, raised to four binary digits.
pub(super) fn rounded_up(value: f64) -> f64 {
    let unit = 1f64.scale(value.exponent() - 4);
    (value / unit).ceil() * unit
}

/// Round lengths that grow by about `sqrt 2`, for the corners of a ray from `foot`.
pub(super) fn ray_lengths(foot: f64) -> impl Iterator<Item = f64> {
    let first = 2f64.powf(foot.log2().floor() - 1.0);
    (0..MOST_TRIALS as i32).map(move |k| first * 2f64.powi(k / 2) * [1.0, 1.5][k as usize % 2])
}

impl Planner<'_> {
    /// `|a|`.
    pub(super) fn wavenumber(&self, end: End) -> f64 {
        let [_, c1, c2] = &self.coefficients[end as usize];
        if self.features.surface_gravity_at(end) > 0.0 {
            self.s.length()
        } else {
            (c1[0] / coefficient(c2, 2)).length()
        }
    }

    /// The power of two at or below it, for which the series in `1 / s` is planned.
    pub(super) fn least_wavenumber(&self, end: End) -> f64 {
        2f64.powf(self.wavenumber(end).log2().floor())
    }

    /// The root of `|V - mu^2| / |K|^2` at `rho`, by which a massive wave's series in `1 / K` falls more slowly; otherwise 0.
    pub(super) fn excess(&self, end: End, rho: C64) -> f64 {
        let approach = self.wave.and(self.features.equation.threshold).and_then(|own| own.approach);
        approach.map_or(0.0, |approach| approach.at(rho.length()).sqrt() / self.least_wavenumber(end))
    }

    /// The phase `|a| room` that the series in `1 / s` needs.
    fn needed_phase(&self) -> f64 {
        DEPTH[0] * self.efolds + DEPTH[1]
    }

    /// The `Re rho` beyond which the parts that fade are left out of the series in `1 / s`; none if it keeps them, or there are
    /// none. A slow wave would have to start far beyond that to keep them.
    pub(super) fn faded_radius(&self, end: End) -> Option<f64> {
        let fading = self.fading(end)?;
        let unless_kept = || {
            let kept =
                self.features.apex(end, fading) - 1.0 + self.needed_phase() / self.least_wavenumber(end);
            Some(1.0 + fading.depth(self.efolds + DIED_OUT).exp()).filter(|&radius| radius < kept)
        };
        *self.faded_radii[end as usize]
            .get_or_init(|| self.faded_distance(end).map(|_| 0.0).or_else(unless_kept))
    }

    /// Whether the parts that fade towards `end`, if there are any, have died out at `rho`.
    fn has_died_out(&self, end: End, rho: C64) -> bool {
        self.fading(end)
            .is_none_or(|fading| fading.ln_size_at(rho).is_some_and(|size| size < -self.efolds - DIED_OUT))
    }

    /// Whether the coefficients that the series in `1 / s` takes from `rho` on have a Taylor series at an irregular `end`.
    pub(super) fn has_series_beyond(&self, end: End, rho: C64) -> bool {
        self.features.ends[end as usize] == Singularity::Irregular
            && self.features.has_series_once_faded[end as usize]
            && (self.faded_radius(end).is_some() || self.has_died_out(end, rho))
    }

    /// The distance from `rho` to the singular points, and to where the parts that fade would grow if they are kept.
    pub(super) fn room_at(&self, end: End, rho: C64) -> f64 {
        let fading = self.fading(end).filter(|_| self.faded_radius(end).is_none());
        let apex = fading.map(|fading| (rho.re - self.features.apex(end, fading)).max(0.0));
        nearest(self.features.obstacles(end).map(|obstacle| obstacle - rho))
            .min(apex.unwrap_or(f64::INFINITY))
    }

    /// Points along a ray, up to the first at which the series in `1 / s` serves. Steps between them follow the ray in `rho`.
    fn along_ray(&self, end: End, foot: f64, angle: f64) -> Vec<C64> {
        let (wavenumber, ell) = (self.least_wavenumber(end), self.features.ell);
        let is_left_out_on_ray = self.faded_radius(end).is_some_and(|radius| radius > 0.0);
        let serves = |rho: C64| {
            // With an excess e, the smallest term has 1 - e + e ln e of its e-folds, which is about this share.
            let share = (1.0 - self.excess(end, rho)).powi(3);
            share * wavenumber * self.room_at(end, rho) >= self.needed_phase()
                && (!is_left_out_on_ray || self.has_died_out(end, rho))
                && wavenumber * rho.length() * self.swing() >= ell * (ell + 1.0)
                && !self.misses_reflection(end, rho)
        };
        let mut points = vec![C64::from(foot)];
        for length in ray_lengths(foot) {
            if serves(points[points.len() - 1]) {
                break;
            }
            points.push(foot + C64::from_polar(length, -angle));
        }
        points
    }

    /// The least of a few angles at which the unwanted solution does not grow.
    fn ray_angle(&self, end: End) -> Result<f64> {
        let neutral = sheet_angle(self.s) - FRAC_PI_2;
        if self.fading(end).is_none() || self.faded_distance(end).is_some() {
            return Ok(((neutral - SHORTFALL) / FRAC_PI_4).ceil().clamp(0.0, 3.0) * FRAC_PI_4);
        }
        // The nearer a ray is to the vertical, the longer. So its distance from that halves, from the real axis to inside the wedge.
        let mut angles =
            (-1..=5).rev().map(|doublings| (FRAC_PI_2 - (FRAC_PI_2 - EDGE_RAY).scale(doublings)).max(0.0));
        let found = angles.find(|&angle| angle >= neutral - SHORTFALL * angle.cos());
        found.ok_or_else(|| {
            Error::Unresolved("where the equation has an exponential of r, it is not solved beside the negative imaginary axis of omega".to_owned())
        })
    }

    /// The least `rho` from which a ray at `angle` can leave the real axis. It need not pass a point further off than `approach`.
    fn foot(&self, end: End, angle: f64, approach: f64) -> f64 {
        let kept = self.fading(end).filter(|_| self.faded_distance(end).is_none());
        // A sector is known to be regular, so the points beside it need no wide berth.
        let is_in_sector = kept.is_some() && self.features.sector_for(end, angle).is_some();
        let approach = if is_in_sector { approach.min(self.closest_approach(end)) } else { approach };
        let of_point = |point: C64| {
            let passing = point.im.abs().min(PASSING_SHARE * point.length()).min(approach);
            point.re + (passing - point.im.abs() * angle.cos()) / angle.sin()
        };
        let of_points = self.features.obstacles(end).filter(|_| angle > 0.0).map(of_point);
        of_points.chain(kept.map(|fading| self.features.foot_past(end, fading, angle))).fold(1.0, f64::max)
    }

    fn through(end: End, points: impl Iterator<Item = C64>) -> Contour {
        Contour { start: Start::Wkb, end, corners: points.map(|rho| rho.inv() * end.sign() as f64).collect() }
    }

    /// The contour to the real axis, which it meets no further than `landing` from `end`.
    pub(super) fn contour_without_series(&self, end: End, landing: f64) -> Result<Contour> {
        let angle = self.ray_angle(end)?;
        let [close, wide] = [self.closest_approach(end), f64::INFINITY]
            .map(|approach| rounded_up(self.foot(end, angle, approach).max(1.0 / landing)));
        let from = |foot: f64| Self::through(end, self.along_ray(end, foot, angle).into_iter().rev());
        let closely = self.saves_digits(end, wide - close).then(|| from(close));
        Ok(closely.filter(|contour| self.keeps_branches(contour)).unwrap_or_else(|| from(wide)))
    }

    /// For `Re s > 0`: the longest step along the real axis that the series in `1 / s` takes by itself.
    pub(super) fn single_step_without_series(&self, end: End) -> Contour {
        let foot = self.foot(end, 0.0, f64::INFINITY).max(self.faded_distance(end).map_or(0.0, f64::recip));
        Self::through(end, self.along_ray(end, rounded_up(foot.max(2.0)), 0.0).pop().into_iter())
    }
}
