//! The length of a step and the start of an asymptotic series, which every contour needs. All of it is in `f64`.
//!
//! A choice here changes only the work and the digits that cancel, never the solution. Probes measure the latter.

use super::contour::asymptotic_series;
use super::coulomb::CoulombWave;
use super::features::Features;
use super::operator::RoughOperator;
use super::point::Point;
use super::series::Centre;
use hyperqnm_model::{AnalyticData, End};
use hyperqnm_numeric::series::{Series, coefficient};
use hyperqnm_numeric::{C64, ComplexExt, Zero};
use std::cell::OnceCell;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

/// A step covers this share of the distance to the nearest singular point; `1/e` minimises the terms.
pub(super) const STEP_SHARE: f64 = 0.4;
/// A contour leaves the real axis by at most this share of the distance to a singular point.
pub(super) const SAFE_SHARE: f64 = 0.6;
/// An asymptotic series is summed within this share of the distance to the singular points.
pub(super) const ASYMPTOTIC_SHARE: f64 = 0.25;
/// One series may lose this share of the e-folds wanted to cancellation, and always that many: two digits.
const SWING_SHARE: f64 = 0.15;
const LEAST_SWING: f64 = 4.0;
/// A step may also lose this share of the e-folds by which the arithmetic exceeds the resolution.
const SPARE_SHARE: f64 = 0.2;
/// Over a chord of this angle times `1 / sqrt(l)`, `sigma^l` differs from its value on the arc by half an e-fold.
const CHORD_ANGLE: f64 = 2.0;
const MOST_CHORDS: f64 = 1e4;
/// From this multipole on, the barrier's top is narrow enough for the angle of arrival to matter.
pub(super) const HIGH_MULTIPOLE: f64 = 10.0;
/// A frequency grazes the top within this many widths of it, a width being `1 + |Re s|`.
const GRAZING_WIDTHS: f64 = 3.0;
/// The series of a fitted polynomial is used up to this distance at most, as if it had a singular point at 1.
const POLYNOMIAL_RADIUS: f64 = ASYMPTOTIC_SHARE;
/// The smallest term of an asymptotic series is planned this many e-folds below the resolution, for its prefactor.
const SPARE_EFOLDS: f64 = 10.0;
/// Two horizons that are close but not equal slow the fall of the terms by up to this factor.
const SLOWING: f64 = 1.25;
/// The power `z^-b` delays that fall by these multiples of `|b|`, for `Re s <= 0` and for `Re s > 0`.
const POWER_DELAYS: [f64; 2] = [2.0, 4.0];
/// Even terms that all point one way are counted as cancelling by this share, which keeps their number finite.
const LEAST_CANCELLATION: f64 = 0.05;

/// `arg s` on the sheet that continues `Re s > 0` through the upper half plane, and on across the cut.
pub(crate) fn sheet_angle(s: C64) -> f64 {
    let angle = s.angle();
    if angle < -FRAC_PI_2 { angle + TAU } else { angle }
}

/// The value of a polynomial with complex coefficients.
fn value_at(polynomial: &[C64], z: C64) -> C64 {
    (0..polynomial.len()).rev().fold(C64::zero(), |sum, k| sum * z + polynomial[k])
}

/// The equation `c2 y'' + c1 y' + c0 y = q` at one `s`.
pub(super) struct Planner<'a> {
    pub features: &'a Features,
    pub data: Option<&'a AnalyticData>,
    /// The frequency, or the `K` of a massive wave.
    pub s: C64,
    /// That wave and the frequency itself, if it is divided out.
    pub wave: Option<(CoulombWave<f64>, C64)>,
    /// `c0`, `c1` and `c2` about each end.
    pub coefficients: [[Series<f64>; 3]; 2],
    /// The operator itself, where those are only its first terms.
    pub operator: RoughOperator,
    /// Whether it is on null slices, and has no data.
    pub has_wkb_series: bool,
    /// The resolution.
    pub efolds: f64,
    /// How much finer the arithmetic is, but no more than twice that.
    pub spare_efolds: f64,
    /// The poles of a far horizon are left out where they are this many e-folds small.
    pub faintest_pole: f64,
    /// The [`faded_radius`](Self::faded_radius) of each end, once it has been needed.
    pub faded_radii: [OnceCell<Option<f64>>; 2],
}

impl Planner<'_> {
    /// E-folds by which a solution may turn or fall within one series, and so be lost to cancellation.
    pub fn swing(&self) -> f64 {
        (SWING_SHARE * self.efolds).max(LEAST_SWING)
    }

    /// Corners of the logarithmic spiral from `(radius, angle)` to the positive `landing`.
    pub fn spiral(&self, radius: f64, angle: f64, landing: f64) -> impl Iterator<Item = C64> {
        let growth = (landing / radius).ln();
        let chord = FRAC_PI_4.min(CHORD_ANGLE / (self.features.ell + self.s.length()).sqrt());
        let chords = (angle.hypot(growth) / chord).ceil().clamp(1.0, MOST_CHORDS) as u32;
        let remaining = (0..=chords).rev().map(move |k| f64::from(k) / f64::from(chords));
        remaining.map(move |left| C64::from_polar(landing * (-growth * left).exp(), angle * left))
    }

    /// Off the axis a fast wave is lost beside the data, and for `Re s > 0` nothing outgrows it on the axis.
    pub fn stays_real(&self) -> bool {
        self.s.re > 0.0 && self.data.is_some()
    }

    /// Whether `s` grazes the top of a high barrier, where the solutions part as `exp(+-i l (r* - peak)^2)`.
    /// Each contour must then arrive along a chord, not at right angles, or overtone `n` loses a factor `l^n`.
    pub fn grazes_barrier(&self) -> bool {
        let (top, damping) = (self.features.light_ring, self.s.re.abs());
        self.features.ell >= HIGH_MULTIPOLE
            && !self.stays_real()
            && self.s.im > (top - GRAZING_WIDTHS * (1.0 + damping)).max(2.0 * damping)
    }

    /// How far the series of the data are used. A polynomial of degree `d` has no limit but its growth,
    /// `exp(2 d sqrt|sigma|)`, which is weighed against the `exp(2 |Re s| / sigma)` that a nearer turn would lose.
    pub fn data_radius(&self, sigma: C64) -> f64 {
        let damping = (-self.s.re).max(0.0);
        let balanced = |degree: usize| (2.0 * damping / degree as f64).powf(2.0 / 3.0).min(POLYNOMIAL_RADIUS);
        let radius = |data: &AnalyticData| data.radius(sigma).max(data.fitted_degree().map_or(0.0, balanced));
        self.data.map_or(f64::INFINITY, radius)
    }

    /// The step from `point` that the singular points allow, and the faster local exponent of the equation. The parts
    /// that fade towards the end `faded` are left out.
    pub fn longest_step(&self, point: Point<f64>, faded: Option<End>) -> f64 {
        let clearance = || self.features.clearance(point, faded);
        let general = self.operator.values(self.wave.map_or(self.s, |wave| wave.1), point, faded, clearance);
        let (values, clearance) = match (general, self.wave) {
            (Some((values, clearance)), Some((wave, _))) => {
                let series = values.map(|c| vec![c]);
                (
                    wave.divided_out(&series, point.relative_to(wave.end), 1.0.into(), false).map(|c| c[0]),
                    clearance,
                )
            }
            (Some(known), None) => known,
            _ => (
                self.coefficients[point.end as usize].each_ref().map(|c| value_at(c, point.offset)),
                clearance(),
            ),
        };
        let [c0, c1, c2] = values.map(|c| c.length());
        let rate = (c1 + (c1 * c1 + 4.0 * c0 * c2).sqrt()) / (2.0 * c2);
        // Where the coefficients' series are costly, a step also spends some of the digits that the arithmetic has to spare.
        let swing = self.swing() + if general.is_some() { SPARE_SHARE * self.spare_efolds } else { 0.0 };
        (STEP_SHARE * clearance.min(self.data_radius(point.relative_to(End::Outer)))).min(swing / rate)
    }

    /// How far the asymptotic series at `end` serves along a ray at `angle`, up to `limit`, and where its terms turn.
    ///
    /// The unwanted solution is `exp(a/z) z^-b`, so the terms fall to about `exp(-|a/z|)` at `n = |a/z|`.
    pub fn asymptotic_start(&self, end: End, angle: f64, limit: f64) -> (f64, Centre) {
        let [c0, c1, c2] = &self.coefficients[end as usize];
        let a = c1[0] / coefficient(c2, 2);
        let b = (coefficient(c1, 1) - a * coefficient(c2, 3)) / coefficient(c2, 2) - 2.0;
        let slowing = if coefficient(c2, 1).is_zero() { 1.0 } else { SLOWING };
        let depth =
            slowing * (self.efolds + SPARE_EFOLDS) + b.length() * POWER_DELAYS[usize::from(self.s.re > 0.0)];
        // The first terms are those of exp(-z c0/c1), which cancel unless they all point one way.
        let direction = C64::from_polar(if end == End::Outer { 1.0 } else { -1.0 }, angle);
        let exponent = -direction * c0[0] / c1[0];
        let cancellation = exponent.length() - exponent.re + LEAST_CANCELLATION * exponent.length();
        let radius = (a.length() / depth).min(limit).min(self.swing() / cancellation);
        (radius, asymptotic_series(2.0 * a.length() / radius))
    }
}
