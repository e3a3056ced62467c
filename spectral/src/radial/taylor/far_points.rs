//! Contours past singular points that lie far from the hole, as those of a halo or a distant bump do.
//!
//! In `rho`, the inverse of the distance from the end, the unwanted solution is `exp(a rho)`. A contour that went round all such
//! points would come back along a stretch of the real axis, over which that gains `exp(-Re a length)`. So it passes them closely.

use super::contour::{Contour, Start};
use super::features::is_positive;
use super::planner::{Planner, SAFE_SHARE, sheet_angle};
use super::ray::{ray_lengths, rounded_up};
use hyperqnm_model::End;
use hyperqnm_numeric::{C64, ComplexExt};
use std::f64::consts::{FRAC_PI_8, TAU};

/// A closer contour is taken only where it saves this many e-folds.
const LEAST_SAVING: f64 = 6.0;
/// It passes a point at a distance over which the unwanted solution gains about this many.
const PASSING_EFOLDS: f64 = 2.0;
/// A point that lies this angle beyond a ray is not in its way.
const CLEAR_ANGLE: f64 = 0.25;
/// On the way to a point, `r*` is taken to differ from its asymptotic form by at most this share.
const BENDING: f64 = 0.25;
/// What a point reflects is not felt if it is then still this many times the resolution in e-folds small.
const FAINT_REFLECTION: f64 = 2.0;
/// The series in `1 / s` costs as much as a contour whose phase is this share of the square of the e-folds.
const WKB_PHASE: f64 = 0.5;
/// The terms of that series are integrated outwards from their start. Branches are checked over this many doublings of the way.
const CHECKED_DOUBLINGS: i32 = 12;

impl Planner<'_> {
    /// Whether a contour is worth taking that is `shorter` by this much along the real axis.
    pub(super) fn saves_digits(&self, end: End, shorter: f64) -> bool {
        self.fading(end).is_none()
            && -self.s.re / self.s.length() * self.wavenumber(end) * shorter > LEAST_SAVING
    }

    /// The distance in `rho` at which it passes a point.
    pub(super) fn closest_approach(&self, end: End) -> f64 {
        (PASSING_EFOLDS / self.least_wavenumber(end)).max(1.0)
    }

    /// Whether the equation's programs continue its coefficients along a `contour`.
    pub(super) fn keeps_branches(&self, contour: &Contour) -> bool {
        let (end, start) = (contour.end, contour.corners[0].finv());
        let doublings = if matches!(contour.start, Start::Wkb) { CHECKED_DOUBLINGS } else { 0 };
        let beyond = (0..doublings)
            .rev()
            .map(|k| (start + end.sign() as f64 * start.length() * 2f64.powi(k - 2)).finv());
        let corners: Vec<C64> =
            beyond.chain(contour.corners.iter().copied()).map(|z| z + f64::from(end as u8)).collect();
        corners
            .windows(2)
            .all(|side| self.operator.keeps_branches(&self.features.barrier, [side[0], side[1]]))
    }

    /// Whether a point reflects a wave that the series in `1 / s` at `rho` would leave out.
    ///
    /// That series is the solution along the direction `arg rho = -arg s`. The true one has been turned there from the real axis,
    /// and so has a part `exp(-a point)` from each point between the two.
    pub(super) fn misses_reflection(&self, end: End, rho: C64) -> bool {
        let turn = sheet_angle(self.s);
        self.features.obstacles(end).any(|point| {
            let bearing = (-turn.signum() * (point - rho).angle()).rem_euclid(TAU);
            let [there, here] = [point, rho].map(|z| (C64::cis(turn) * z).re);
            let decay = (there - here.max(0.0) - BENDING * point.length()) * self.wavenumber(end);
            bearing < turn.abs() && decay < FAINT_REFLECTION * self.efolds
        })
    }

    /// Whether the Taylor series at infinity starts so far out that the series in `1 / s` is the cheaper.
    pub(super) fn is_series_out_of_sight(&self) -> bool {
        self.has_wkb_series
            && self.wave.is_none()
            && self.features.has_far_points()
            && self.wavenumber(End::Outer) / self.asymptotic_limit() > WKB_PHASE * self.efolds * self.efolds
    }

    /// The contour from the Taylor series at infinity to the real point `landing`, if it gains by passing some points closely.
    /// Its corners are round numbers, so that nearby `s` share them.
    pub(super) fn contour_past_far_points(&self, landing: f64) -> Option<Contour> {
        let end = End::Outer;
        let nearest_turn = self.wavenumber(end).min(landing).min(SAFE_SHARE * self.data_radius(0.0.into()));
        let (inner, outer) = (1.0 / nearest_turn, 1.0 / self.room_at_infinity());
        if !self.saves_digits(end, outer - inner) {
            return None;
        }
        let angle = (self.angle_from_infinity() / FRAC_PI_8).floor() * FRAC_PI_8;
        let (radius, centre) = self.asymptotic_start(end, angle, self.asymptotic_limit().min(landing));
        let (inner, approach) = (rounded_up(inner), self.closest_approach(end));
        let in_the_way = |point: &C64| {
            point.length() > SAFE_SHARE * inner
                && !is_positive(point)
                && point.angle().abs() < angle + CLEAR_ANGLE
        };
        let beside = self
            .features
            .obstacles(end)
            .filter(in_the_way)
            .map(|point| point.re + point.im.abs().min(approach));
        let mut corners = vec![C64::from_polar(1.0 / rounded_up(1.0 / radius), angle)];
        match beside.reduce(f64::max).map(|foot| rounded_up(foot.max(inner))) {
            None => corners.extend(self.spiral(1.0 / inner, angle, 1.0 / inner)),
            Some(foot) if self.saves_digits(end, outer - foot) => {
                // Round the points to the line Re rho = foot, and along that to the axis.
                let meeting = angle.min((foot / outer).acos());
                let arc = self.spiral(meeting.cos() / foot, angle - meeting, meeting.cos() / foot);
                corners.extend(arc.map(|corner| corner * C64::cis(meeting)));
                let depths: Vec<f64> =
                    ray_lengths(foot).take_while(|&depth| depth < foot * meeting.tan()).collect();
                corners.extend(depths.iter().rev().chain(&[0.0]).map(|depth| C64::new(foot, -depth).finv()));
            }
            Some(_) => return None,
        }
        Some(Contour { start: Start::Series(centre), end, corners })
            .filter(|contour| self.keeps_branches(contour))
    }
}
