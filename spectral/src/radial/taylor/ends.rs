//! The contour from an end of any kind, and what is left out of the equation on the way.
//!
//! A part such as `exp(-r^3)` grows off the real axis. So a contour stays on the axis until such parts have died out, and
//! beyond that follows the equation without them. What is left out grows like any rounding there, so the probes that
//! choose the arithmetic make up for it.

use super::contour::{Contour, Start};
use super::features::nearest;
use super::planner::{Planner, STEP_SHARE};
use super::point::Point;
use hyperqnm_model::{End, Error, Fading, Result, Singularity};
use hyperqnm_numeric::ComplexExt;
use hyperqnm_numeric::series::coefficient;
use std::f64::consts::PI;

/// Parts are left out where they are this many e-folds below the resolution, for the powers of `r` beside them.
const FADED_MARGIN: f64 = 8.0;
/// An exponential is left out only if, before it has died, the waves turn by less than the first of these multiples of the
/// resolution, and the unwanted one gains less than the second.
const DROPPED_PHASE: [f64; 2] = [6.0, 0.3];
/// From this many e-folds to twice as many, the unwanted solution may gain at most that share of what a part falls by.
const SLOW_FADING: [f64; 2] = [300.0, 0.85];
/// The waves turn by this multiple of the resolution, at least, on their way to a horizon that is out of sight.
const FAR_PHASE: f64 = 2.0;
/// Corners keep this many binary digits, and one more for each doubling of `|s|`.
const CORNER_BITS: i64 = 3;

/// The distance from an end at a depth towards it.
fn distance_at(depth: f64) -> f64 {
    1.0 / (1.0 + depth.exp())
}

impl Planner<'_> {
    pub(super) fn fading(&self, end: End) -> Option<&Fading> {
        self.features.barrier.fadings[end as usize].as_ref()
    }

    /// The distance from `end` within which the parts that fade are left out; none if they are kept, or there are none.
    pub(super) fn faded_distance(&self, end: End) -> Option<f64> {
        let fading = self.fading(end)?;
        let distance = distance_at(fading.depth(self.efolds + FADED_MARGIN));
        let follows_ray = self.features.keeps_exponential(end);
        let phase = self.wavenumber(end) / distance / self.efolds;
        (!follows_ray || phase < DROPPED_PHASE[0] && phase * -self.s.re < DROPPED_PHASE[1] * self.s.length())
            .then_some(distance)
    }

    /// Refuses an `s` at which what is left out would grow faster than it fades.
    fn require_fast_fading(&self, end: End) -> Result<()> {
        let Some(fading) =
            self.fading(end).filter(|_| self.features.ends[end as usize] != Singularity::PowerLaw)
        else {
            return Ok(());
        };
        let [near, far] = [1.0, 2.0].map(|factor| fading.depth(factor * SLOW_FADING[0]));
        let gain = match self.features.surface_gravity_at(end) {
            0.0 => self.wavenumber(end) / self.s.length() * (far.exp() - near.exp()),
            gravity => (far - near) / gravity,
        };
        if -self.s.re * gain > SLOW_FADING[0] * SLOW_FADING[1] || !near.is_finite() {
            return Err(Error::Unresolved(format!(
                "the potential falls too slowly towards an end for the damping of s = {:.4}",
                self.s
            )));
        }
        Ok(())
    }

    /// Whether a far cosmological horizon acts as null infinity: its poles are too faint to be felt at this `s`, and the
    /// series in `1 / s` serves well inside it.
    fn is_horizon_out_of_sight(&self) -> bool {
        let Some(gravity) = self.features.far_gravity().filter(|_| self.has_wkb_series) else { return false };
        PI * self.s.im > self.faintest_pole * gravity && self.s.length() > FAR_PHASE * self.efolds * gravity
    }

    /// The distance from a closed end that one series covers.
    fn closed_reach(&self, end: End) -> f64 {
        if self.features.ends[end as usize] == Singularity::Wall {
            return self.longest_step(Point { end, offset: 0.0.into() }, None);
        }
        let [_, c1, c2] = &self.coefficients[end as usize];
        let turning = self.swing() * (coefficient(c2, 2) / coefficient(c1, 2)).length();
        let reach = (STEP_SHARE * nearest(self.features.singular_from(end)).min(1.0)).min(turning);
        // Without a series, the power alone is the solution only this near.
        if self.features.has_series_once_faded[end as usize] { reach } else { reach * (-self.efolds).exp() }
    }

    /// For `Re s > 0`: the longest stretch of the real axis that the series at `end` covers by itself.
    pub(super) fn single_step(&self, end: End) -> Contour {
        let closed = |start: Start| Contour {
            start,
            end,
            corners: vec![(self.closed_reach(end) * end.sign() as f64).into()],
        };
        let contour = match self.features.ends[end as usize] {
            Singularity::Wall => closed(Start::Wall),
            Singularity::PowerLaw => closed(Start::PowerLaw),
            _ if self.features.starts_on_ray(end) => {
                return self.single_step_without_series(end);
            }
            Singularity::Irregular if end == End::Outer => self.single_step_from_infinity(),
            _ => self.single_step_from_horizon(end),
        };
        match self.faded_distance(end) {
            Some(distance) => contour.shortened(distance),
            None => contour,
        }
    }

    /// The contour from `end` to the real point at a distance `landing` from it.
    pub(super) fn contour(&self, end: End, landing: f64) -> Result<Contour> {
        let faded = self.faded_distance(end);
        if faded.is_some() {
            self.require_fast_fading(end)?;
        }
        let nearer = faded.map_or(landing, |distance| distance.min(landing));
        let rounded = |contour: Contour| match self.operator.is_general() {
            true => contour.ending_at(landing).rounded(CORNER_BITS + self.s.exponent().max(1)),
            false => contour,
        };
        let contour = match self.features.ends[end as usize] {
            Singularity::Wall | Singularity::PowerLaw => rounded(self.single_step(end).shortened(nearer)),
            _ if self.features.starts_on_ray(end) => self.contour_without_series(end, nearer)?,
            Singularity::Irregular if end == End::Outer && self.is_series_out_of_sight() => {
                self.contour_without_series(end, nearer)?
            }
            Singularity::Irregular if end == End::Outer => self
                .contour_past_far_points(nearer)
                .unwrap_or_else(|| rounded(self.contour_from_infinity(nearer))),
            _ if end == End::Outer && self.is_horizon_out_of_sight() => {
                self.contour_without_series(end, nearer)?
            }
            _ => rounded(self.contour_from_horizon(end, nearer)),
        };
        Ok(contour.ending_at(landing))
    }
}
