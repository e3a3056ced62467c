//! What planning needs to know of an equation, whatever `s` is.

use super::sector::Sector;
use hyperqnm_model::{Axis, Barrier, End, Equation, Fading, Problem, SingularPoint, Singularity, Threshold};
use hyperqnm_numeric::{C64, ComplexExt};
use std::sync::OnceLock;

/// Poles nearer than this to the cut are the near-axis family.
pub(crate) const NEAR_AXIS: f64 = 0.01;
/// Where the hole puts no ladder of poles beside the cut, the ringing family begins this far above it.
const ABOVE_CUT: f64 = 1e-7;
/// Between two horizons the band of imaginary modes is at most this share of the spacing of their poles.
const LADDER_SHARE: f64 = 0.125;
/// A cosmological horizon is far below this share of the hole's surface gravity. The band is then that many times the
/// spacing of its poles, which go as `exp(-pi Im s / gravity)`. So beyond it they are below the e-folds that a search feels.
const FAR_GRAVITY: f64 = 0.01;
const FAR_LADDER: f64 = 12.0;
pub(super) const SEARCH_EFOLDS: f64 = 34.0;
/// A part `exp(-k r)` of the equation gives the outgoing solution singular points all along the negative axis. The work
/// grows as the inverse of the angle from that, so modes are counted only above `Im s = -Re s` times this.
pub(crate) const WEDGE_SLOPE: f64 = 1.0 / 16.0;
/// A singular point is far out below this `|sigma|`.
const FAR_POINT: f64 = 0.05;
/// The matching point is at the barrier's peak, but within these `x`, so that both contours have room to turn.
const MATCHING_RANGE: [f64; 2] = [0.3, 0.8];
/// A point is on the real axis if its imaginary part is below this share, which is what a double root keeps in `f64`.
const REAL_SHARE: f64 = 1e-6;

/// The singular points, the ends and the barrier of one equation.
pub(crate) struct Features {
    singular: Vec<SingularPoint>,
    /// The `sigma` where the contours from the two ends meet.
    pub matching_point: f64,
    pub ends: [Singularity; 2],
    /// The surface gravity of the black hole, in units of `1 / lambda`.
    pub gravity: f64,
    /// The smallest spacing of the poles that either end gives its solution; 0 if there are none.
    pub pole_spacing: f64,
    pub axis: Axis,
    pub ell: f64,
    pub barrier: Barrier,
    /// The digits that the coefficients lose to rounding.
    pub coefficient_loss: f64,
    /// The frequency of a wave that circles the hole.
    pub light_ring: f64,
    /// `r- / r+`, if `r*` has the closed form from which anti-Stokes lines are traced.
    pub kappa: Option<f64>,
    pub equation: Equation<f64>,
    /// Whether the coefficients have Taylor series at each end, and whether they do but for the parts that fade.
    pub has_series: [bool; 2],
    pub has_series_once_faded: [bool; 2],
    /// The `mu` of a massive field at a flat end, and the `eta` of its potential `mu^2 - 2 eta / r*` there.
    pub threshold: Option<[f64; 2]>,
    /// Whether the distance from a cosmological horizon is linear in `1 / r`.
    is_linear: bool,
    /// For each end, where a ray may keep an exponential.
    pub(super) sectors: [OnceLock<Option<Sector>>; 2],
}

pub(super) fn is_positive(z: &C64) -> bool {
    z.re > 0.0 && z.im.abs() <= REAL_SHARE * z.re
}

/// The least modulus.
pub(super) fn nearest(points: impl Iterator<Item = C64>) -> f64 {
    points.map(|z| z.length()).fold(f64::INFINITY, f64::min)
}

impl Features {
    pub fn new(problem: &Problem) -> Self {
        let (spacetime, barrier) = (problem.spacetime(), Barrier::new(problem));
        let radius = problem.gauge().radius::<f64>(spacetime);
        let x = barrier.peak.x().clamp(MATCHING_RANGE[0], MATCHING_RANGE[1]);
        let sigma = radius.coefficient(0) * x / (1.0 - radius.coefficient(1) * x);
        let spacings = [spacetime.surface_gravity_at(End::Outer), spacetime.pole_spacing()];
        let equation = Equation::<f64>::new(problem);
        // At the threshold a charge adds `2 i s phi`, with `s = i mu`. At a flat end `phi` is linear in `x`.
        let pull = |own: Threshold<f64>| {
            equation.electric_range().map_or(0.0, |[_, inner]| own.square.sqrt() * inner / 2.0)
        };
        Self {
            threshold: problem
                .threshold::<f64>()
                .map(|threshold| [threshold.square.sqrt(), threshold.coulomb + pull(threshold)]),
            is_linear: !spacetime.roots()[0],
            sectors: Default::default(),
            singular: problem.singular_points(),
            // Rounded so that its distance from either end is exact.
            matching_point: (1.0 + sigma.max(f64::EPSILON)) - 1.0,
            ends: [End::Outer, End::Inner].map(|end| spacetime.end(end)),
            gravity: spacetime.gravity(),
            pole_spacing: spacings
                .into_iter()
                .filter(|&spacing| spacing > 0.0)
                .reduce(f64::min)
                .unwrap_or(0.0),
            axis: problem.axis(),
            ell: problem.effective_ell(),
            light_ring: barrier.peak.height.sqrt() * problem.light_ring_ratio(),
            barrier,
            coefficient_loss: problem.coefficient_loss(),
            kappa: problem.closed_form_kappa(),
            equation,
            has_series: End::BOTH.map(|end| problem.has_series(end)),
            has_series_once_faded: End::BOTH
                .map(|end| problem.has_series(end) || problem.has_series_once_faded(end)),
        }
    }

    /// How far from the negative axis the ringing family begins.
    pub fn axis_width(&self) -> f64 {
        match self.axis {
            _ if self.growth_bound().is_some() => 0.0,
            Axis::Cut => ABOVE_CUT,
            Axis::CutAndPoles => NEAR_AXIS,
            Axis::Poles => self
                .far_gravity()
                .map_or(NEAR_AXIS.min(LADDER_SHARE * self.pole_spacing), |gravity| FAR_LADDER * gravity),
        }
    }

    /// The surface gravity of a cosmological horizon that is so far away that its poles crowd into what is nearly a cut.
    pub fn far_gravity(&self) -> Option<f64> {
        let is_far = |gravity: &f64| {
            0.0 < *gravity
                && *gravity < FAR_GRAVITY * self.gravity.min(1.0)
                && self.has_series[0]
                && self.is_linear
                && self.equation.is_self_adjoint()
        };
        Some(self.surface_gravity_at(End::Outer)).filter(is_far)
    }

    /// The slope of the wedge round the negative axis in which there are no values: that of [`WEDGE_SLOPE`], or 0.
    pub fn wedge_slope(&self) -> f64 {
        if End::BOTH.into_iter().any(|end| self.keeps_exponential(end)) { WEDGE_SLOPE } else { 0.0 }
    }

    /// Whether the solution from an irregular `end` starts from its series in `1 / s`. A massive wave does without the parts
    /// that fade, and so may have a Taylor series after all.
    pub(super) fn starts_on_ray(&self, end: End) -> bool {
        let has_series = if self.threshold.is_some() { self.has_series_once_faded } else { self.has_series };
        self.ends[end as usize] == Singularity::Irregular && !has_series[end as usize]
    }

    /// Whether that ray may keep an exponential of `r` in the equation.
    pub(super) fn keeps_exponential(&self, end: End) -> bool {
        let fading = self.barrier.fadings[end as usize].as_ref();
        self.starts_on_ray(end) && self.threshold.is_none() && fading.is_some_and(Fading::is_exponential)
    }

    /// Whether any solution may start so.
    pub fn may_start_with_wkb(&self) -> bool {
        End::BOTH.into_iter().any(|end| self.starts_on_ray(end))
            || self.far_gravity().is_some()
            || self.has_far_points()
    }

    /// Whether a singular point lies far out towards null infinity.
    pub(super) fn has_far_points(&self) -> bool {
        self.ends[0] == Singularity::Irregular
            && self.singular.iter().any(|point| point.sigma.length() < FAR_POINT)
    }

    /// For a charged field without a cut, a bound on `Re s`. Its modes then fill the plane, and `s = 0` is like any other point.
    ///
    /// A growing mode has `-Im s` equal to the mean of `phi = q Q / r`, and `(Re s)^2` below its variance less the potential.
    pub fn growth_bound(&self) -> Option<f64> {
        let [outer, inner] = self.equation.electric_range().filter(|_| self.axis == Axis::Poles)?;
        Some(((inner - outer).powi(2) / 4.0 - self.barrier.lowest).sqrt())
    }

    /// The `K` of a wave `exp(-K r*)` at a flat end, which is `s` unless the field has a mass.
    pub fn decay_rate(&self, s: C64) -> C64 {
        self.equation.threshold.map_or(s, |threshold| threshold.decay_rate(s))
    }

    /// The distance from `s` within which there is no branch point of a massive field.
    pub fn distance_from_threshold(&self, s: C64) -> f64 {
        self.threshold.map_or(f64::INFINITY, |[mass, _]| (s * s + mass * mass).length() / (2.0 * s.length()))
    }

    /// The same without another level of Coulomb's spectrum either.
    pub fn room_at(&self, s: C64) -> f64 {
        let level = self.threshold.map_or(0.0, |[_, coulomb]| coulomb.abs() / self.decay_rate(s).length());
        self.distance_from_threshold(s) / level.max(1.0)
    }

    /// Whether the solution from the inner end is continued through the negative axis. That of an irregular end is not.
    pub fn crosses_axis(&self) -> bool {
        self.ends[End::Inner as usize] != Singularity::Irregular
    }

    /// The frequency that the black hole's horizon sees, whose quotient by `gravity` is its exponent.
    pub fn at_horizon(&self, s: C64) -> C64 {
        self.equation.exponent(End::Inner, s).map_or(s, |exponent| exponent * self.gravity)
    }

    /// The singular points other than the ends, relative to `end`.
    pub fn singular_from(&self, end: End) -> impl Iterator<Item = C64> {
        self.singular.iter().map(move |point| point.relative_to(end))
    }

    /// The same in `rho`, the inverse of the distance from `end`, with the other end among them.
    pub(super) fn obstacles(&self, end: End) -> impl Iterator<Item = C64> {
        let points = self.singular_from(end).filter(|z| z.length() > 0.0);
        points.map(move |z| (z * end.sign() as f64).inv()).chain([0.0.into(), 1.0.into()])
    }

    /// The surface gravity at `end`; 0 if it is irregular.
    pub fn surface_gravity_at(&self, end: End) -> f64 {
        if let Singularity::Regular { gravity } = self.ends[end as usize] { gravity } else { 0.0 }
    }
}
