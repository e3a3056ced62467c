//! Far left of the imaginary axis: the anti-Stokes lines, along which neither solution outgrows the other.
//!
//! On a charged hole they differ by `exp(2 s z)`, where `z = r* / lambda` is 0 at `r = 0`. Any contour between the two
//! ends that crosses the lines `Re(s z) = 0` loses digits in proportion to `|s|`. But one such line comes from
//! infinity and one from beside the horizon, and they meet at `r = 0`. So the contours follow these, in the upper half
//! plane of `sigma = 1/r`, and their matching point is near there. The loss is then a few digits at any damping.

use super::contour::{Contour, Start};
use super::features::{Features, nearest};
use super::planner::{ASYMPTOTIC_SHARE, Planner, sheet_angle};
use super::series::Centre;
use hyperqnm_model::End;
use hyperqnm_numeric::{C64, ComplexExt};
use std::f64::consts::{FRAC_PI_4, PI};

/// The `kappa` for which they are used. Without a charge nothing cancels, and nearer to the extremal one the line
/// round the Cauchy horizon is too long.
const CHARGES: std::ops::Range<f64> = 1e-3..0.97;
/// The other contours lose few digits while `-Re s` is below the first of these, and below the second over `kappa`.
const LEAST_DAMPING: [f64; 2] = [5.0, 3.0];
/// The horizon's series reaches this share of its radius.
const SERIES_SHARE: f64 = 0.85;
/// The contours turn towards each other where `|s z|` is this, and half a unit more for each multipole.
const MEETING_PHASE: f64 = 2.0;
const BISECTIONS: usize = 24;
const MOST_CORNERS: usize = 100_000;

/// The lines at one `s`.
pub(crate) struct AntiStokesLines {
    kappa: f64,
    s: C64,
    meeting_phase: f64,
    /// The real `sigma` nearest to the horizon at which a line begins.
    start: f64,
}

/// The point between `low` and `high` at which `is_beyond` turns true.
fn bisect(low: f64, high: f64, is_beyond: impl Fn(f64) -> bool) -> f64 {
    let halve = |[low, high]: [f64; 2], _| match (low + high) / 2.0 {
        middle if is_beyond(middle) => [low, middle],
        middle => [middle, high],
    };
    (0..BISECTIONS).fold([low, high], halve)[1]
}

impl AntiStokesLines {
    /// None where another contour does as well, or the horizon's series does not reach a line.
    pub fn new(features: &Features, s: C64) -> Option<Self> {
        let kappa = features.kappa.filter(|kappa| CHARGES.contains(kappa))?;
        let least = LEAST_DAMPING[0].max(LEAST_DAMPING[1] / kappa).max(features.ell + 3.0);
        if -s.re < least || s.im > -s.re {
            return None;
        }
        let lines = Self { kappa, s, meeting_phase: MEETING_PHASE + features.ell / 2.0, start: 1.0 };
        let reach = SERIES_SHARE * nearest(features.singular_from(End::Inner)).min(1.0);
        let is_beyond = |sigma: f64| lines.phase(C64::new(1.0 / sigma, -1e-300)).re < 0.0;
        let crossing =
            |side: f64| is_beyond(1.0 + side * reach).then(|| bisect(1.0, 1.0 + side * reach, is_beyond));
        let start = [-1.0, 1.0]
            .into_iter()
            .filter_map(crossing)
            .min_by(|a, b| (a - 1.0).abs().total_cmp(&(b - 1.0).abs()))?;
        Some(Self { start, ..lines })
    }

    /// `s z` at a radius below the real axis.
    fn phase(&self, r: C64) -> C64 {
        let (kappa, one) = (self.kappa, C64::from(1.0));
        self.s * (r + ((one - r).ln() - kappa * kappa * (one - r / kappa).ln()) / (1.0 - kappa)) / 2.0
    }

    fn slope(&self, r: C64) -> C64 {
        self.s * r * r / (2.0 * (r - 1.0) * (r - self.kappa))
    }

    /// The line from `sigma` to where the contours turn. Between the corners `Re(s z)` strays by less than an e-fold.
    fn line(&self, sigma: C64) -> Vec<C64> {
        let piece = (2.0 * ((1.0 - self.kappa) / self.s.length()).sqrt()).min(0.3);
        let (mut corners, mut r) = (vec![sigma], C64::new(sigma.inv().re, -sigma.inv().im.abs().max(1e-300)));
        while let phase = self.phase(r)
            && phase.length() > 1.2 * self.meeting_phase
            && corners.len() < MOST_CORNERS
        {
            let length = piece * nearest([r, r - 1.0, r - self.kappa].into_iter());
            let fall = (length * self.slope(r).length()).min(phase.im.abs() - self.meeting_phase);
            let wanted = C64::new(0.0, phase.im - fall.copysign(phase.im));
            // Newton's method; the first step is the predictor.
            for _ in 0..2 {
                r += (wanted - self.phase(r)) / self.slope(r);
                r.im = r.im.min(-1e-300);
            }
            corners.push(r.inv());
        }
        corners
    }

    /// The contour from the horizon, and the matching point, which is exact relative to either end.
    pub fn contour_from_horizon(&self) -> (Contour, C64) {
        let mut corners = self.line(self.start.into());
        let last = corners.pop().unwrap_or(self.start.into());
        let matching_point = C64::new((last.re + 1e3) - 1e3, last.im);
        corners.push(matching_point);
        let resonance = (-self.s.re / (1.0 - self.kappa)).min(1e12) as usize + 2;
        let corners = corners.into_iter().map(|sigma| sigma - 1.0).collect();
        (
            Contour { start: Start::Series(Centre::Regular { resonance }), end: End::Inner, corners },
            matching_point,
        )
    }

    pub(super) fn contour_from_infinity(&self, planner: &Planner, matching_point: C64) -> Contour {
        let limit = ASYMPTOTIC_SHARE * nearest(planner.features.singular_from(End::Outer)).min(1.0);
        let (radius, centre) = planner.asymptotic_start(End::Outer, sheet_angle(self.s) - PI / 2.0, limit);
        let angle = bisect(0.0, PI, |angle| self.phase(C64::from_polar(1.0 / radius, -angle)).re > 0.0);
        let mut corners = self.line(C64::from_polar(radius, angle));
        let (from, turn) = (corners[corners.len() - 1], (matching_point / corners[corners.len() - 1]).ln());
        let pieces = (turn.length() / (FRAC_PI_4 / 2.0)).ceil().clamp(1.0, 100.0) as u32;
        corners.extend(
            (1..pieces)
                .map(|k| from * (turn * f64::from(k) / f64::from(pieces)).exp())
                .chain([matching_point]),
        );
        Contour { start: Start::Series(centre), end: End::Outer, corners }
    }
}
