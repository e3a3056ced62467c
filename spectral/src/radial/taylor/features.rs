//! What planning needs to know of an equation, whatever `s` is.

use super::point::Point;
use hyperqnm_model::{Axis, Barrier, End, Equation, Problem, SingularPoint, Singularity};
use hyperqnm_numeric::{C64, ComplexExt};

/// Poles nearer than this to the cut are the near-axis family.
pub(crate) const NEAR_AXIS: f64 = 0.01;
/// Where the hole puts no ladder of poles beside the cut, the ringing family begins this far above it.
const ABOVE_CUT: f64 = 1e-7;
/// Between two horizons the band of imaginary modes is at most this share of the spacing of their poles.
const LADDER_SHARE: f64 = 0.125;
/// The matching point is at the barrier's peak, but within these `x`, so that both contours have room to turn.
const MATCHING_RANGE: [f64; 2] = [0.3, 0.8];
/// The radius of convergence of the coefficients is taken as at least the first of these beside a real singular
/// point, and as at most the second.
const COEFFICIENT_RADII: [f64; 2] = [0.5, 2.0];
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
        Self {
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
            equation: Equation::new(problem),
        }
    }

    /// How far from the negative axis the ringing family begins.
    pub fn axis_width(&self) -> f64 {
        match self.axis {
            Axis::Cut => ABOVE_CUT,
            Axis::CutAndPoles => NEAR_AXIS,
            Axis::Poles => NEAR_AXIS.min(LADDER_SHARE * self.pole_spacing),
        }
    }

    /// The frequency that the black hole's horizon sees, whose quotient by `gravity` is its exponent.
    pub fn at_horizon(&self, s: C64) -> C64 {
        self.equation.exponent(End::Inner, s).map_or(s, |exponent| exponent * self.gravity)
    }

    /// The singular points other than the ends, relative to `end`.
    pub fn singular_from(&self, end: End) -> impl Iterator<Item = C64> {
        self.singular.iter().map(move |point| point.relative_to(end))
    }

    /// The surface gravity at `end`; 0 if it is irregular.
    pub fn surface_gravity_at(&self, end: End) -> f64 {
        if let Singularity::Regular { gravity } = self.ends[end as usize] { gravity } else { 0.0 }
    }

    /// The radius within which the operator's coefficients converge about a point, and are of their usual size.
    ///
    /// It sets how many terms are taken at least. Those of a narrow bump's flank start tiny and then grow, so they
    /// cannot tell that themselves. A real singular point is most often only a zero of `p`, and has no such flank.
    pub(super) fn radius_at(&self, point: Point<f64>) -> f64 {
        let distance = |z: C64| match (z - point.offset).length() {
            distance if z.im == 0.0 => distance.max(COEFFICIENT_RADII[0]),
            distance => distance,
        };
        self.singular_from(point.end).map(distance).fold(COEFFICIENT_RADII[1], f64::min)
    }
}
