//! The contour from null infinity, where the unwanted solution is `exp(a / sigma)` with `a = 2 rho_0 s`.
//!
//! Along the ray `arg sigma = arg s` that falls fastest away from the end. The contour starts on that ray, and comes
//! round to the real axis on an arc.

use super::contour::{Contour, Start};
use super::features::{is_positive, nearest};
use super::planner::{ASYMPTOTIC_SHARE, HIGH_MULTIPOLE, Planner, SAFE_SHARE, sheet_angle};
use hyperqnm_model::End;
use hyperqnm_numeric::{C64, ComplexExt};
use std::f64::consts::FRAC_PI_4;

/// The ray turns by only this share of `arg s`. The shorter arc saves steps, but under a high barrier it would cancel.
const RAY_SHARE: f64 = 0.8;

impl Planner<'_> {
    /// How far from null infinity its asymptotic series may be summed.
    pub(super) fn asymptotic_limit(&self) -> f64 {
        ASYMPTOTIC_SHARE
            * nearest(self.features.singular_from(End::Outer)).min(1.0).min(self.data_radius(0.0.into()))
    }

    /// How far from null infinity an arc goes round every singular point.
    pub(super) fn room_at_infinity(&self) -> f64 {
        let obstacles = self.features.singular_from(End::Outer).filter(|z| !is_positive(z));
        SAFE_SHARE * nearest(obstacles).min(self.data_radius(0.0.into()))
    }

    /// The angle of the ray on which a contour starts.
    pub(super) fn angle_from_infinity(&self) -> f64 {
        match self.features.ell < HIGH_MULTIPOLE {
            _ if self.stays_real() => 0.0,
            true => RAY_SHARE * sheet_angle(self.s),
            false => sheet_angle(self.s),
        }
    }

    /// The contour to the real point `landing`.
    pub fn contour_from_infinity(&self, landing: f64) -> Contour {
        let angle = self.angle_from_infinity();
        let (radius, centre) = self.asymptotic_start(End::Outer, angle, self.asymptotic_limit().min(landing));
        // Staying real down to sigma = |a| keeps the tiny imaginary part on the cut free of rounding.
        let [_, c1, c2] = &self.coefficients[End::Outer as usize];
        let turn = (c1[0] / c2[2]).length().min(landing).min(self.room_at_infinity());
        let (mut corners, arc) = (vec![C64::from_polar(radius, angle)], self.spiral(turn, angle, turn));
        if self.grazes_barrier() {
            corners.extend(arc.filter(|corner| corner.arg() > FRAC_PI_4).chain([turn.into()]));
        } else {
            corners.extend(arc);
        }
        corners.push(landing.into());
        Contour { start: Start::Series(centre), end: End::Outer, corners }
    }

    /// For `Re s > 0`: the longest step along the real axis that the asymptotic series takes by itself.
    pub fn single_step_from_infinity(&self) -> Contour {
        let (radius, centre) = self.asymptotic_start(End::Outer, 0.0, self.asymptotic_limit());
        Contour { start: Start::Series(centre), end: End::Outer, corners: vec![radius.into()] }
    }
}
