//! Where the Taylor integration goes, and in what steps. All of it is planned in `f64`.
//!
//! The two solutions differ by `exp(2 s r*)`, which is `u^(-s/gravity)` near the horizon (`u = 1 - sigma`) and
//! `exp(a / sigma)` near scri (`a = 2 rho_0 s`). For `Re s < 0` the unwanted one outgrows the wanted one
//! along the real axis, so each contour starts in the complex direction in which it is large, and swings
//! round to the matching point at the peak of the potential.

use super::series::Centre;
use super::{Point, STEP_SHARE, value_at};
use hyperqnm_model::{
    AnalyticData, Axis, Barrier, End, Operator, Problem, SingularPoint, Singularity, Teukolsky,
};
use hyperqnm_numeric::series::{Series, coefficient};
use hyperqnm_numeric::{C64, ComplexExt, Real};
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

/// Excursions stay within this share of the distance to a singular point.
pub(super) const SAFE_SHARE: f64 = 0.6;
/// Poles nearer than this to the cut are the near-axis family.
pub(crate) const NEAR_AXIS: f64 = 0.01;
/// Where the hole puts no ladder of poles beside the cut, the ringing family begins this far above it.
const ABOVE_CUT: f64 = 1e-7;
const MOST_FORMAL_TERMS: usize = 20_000;
/// Without a charge nothing cancels. Nearer to the extremal one, the line round the Cauchy horizon is too long.
const ANTI_STOKES_CHARGES: std::ops::Range<f64> = 1e-3..0.97;

/// `arg s` on the sheet that continues `Re s > 0` through the upper half plane, and on across the cut.
pub(crate) fn sheet_angle(s: C64) -> f64 {
    let angle = s.angle();
    if angle < -FRAC_PI_2 { angle + TAU } else { angle }
}

/// What the contour needs to know of a problem, whatever `s` is.
pub(crate) struct Features {
    singular: Vec<SingularPoint>,
    /// The `sigma` where the contours meet.
    pub matching_point: f64,
    pub ends: [Singularity; 2],
    /// The spacing of the poles from the black hole's horizon, which is `1 - kappa`.
    pub gravity: f64,
    /// The smallest spacing of those from either end; 0 if there are none.
    pub pole_spacing: f64,
    pub axis: Axis,
    pub ell: f64,
    pub barrier: Barrier,
    /// The digits that the coefficients lose to rounding.
    pub coefficient_loss: f64,
    /// The frequency of a wave at the top of the barrier; in Kerr, roughly that of the light ring.
    pub light_ring: f64,
    /// That of a built-in static hole that has a [`AntiStokesLines`](super::Valley).
    pub kappa: Option<f64>,
    /// In Kerr the equation.
    pub rotation: Option<Teukolsky<f64>>,
}

/// The frequency of the light ring in Kerr over that of the charged hole with the same horizons, roughly: between
/// that of a polar orbit and that of an equatorial one (Bardeen, Press and Teukolsky), by the share `m / l`.
fn light_ring_ratio(problem: &Problem) -> f64 {
    let Some(spin) = problem.spacetime().spin().map(|spin| spin.to_f64()) else { return 1.0 };
    let share = f64::from(problem.angular().m) / (f64::from(problem.ell()) + 0.5);
    let along = if (share > 0.0) == problem.is_conjugate() { spin } else { -spin };
    let equatorial = 1.0 / ((2.0 + 2.0 * ((-along).acos() / 1.5).cos()).powf(1.5) + along);
    let (polar, radius) =
        ((1.0 + 0.075 * spin * spin) / 27f64.sqrt(), 1.5 + (2.25 - 2.0 * spin * spin).sqrt());
    (polar + share.abs() * (equatorial - polar)) * radius * radius
        / (radius * (radius - 2.0) + spin * spin).sqrt()
}

impl Features {
    pub fn new(problem: &Problem) -> Self {
        let (spacetime, barrier) = (problem.spacetime(), Barrier::new(problem));
        let (radius, x) = (problem.gauge().radius::<f64>(spacetime), barrier.peak.x().clamp(0.3, 0.8));
        let matching_point = radius.coefficient(0) * x / (1.0 - radius.coefficient(1) * x);
        // Rounded so that its distance from either end is exact.
        let matching_point = (1.0 + matching_point.max(f64::EPSILON)) - 1.0;
        let has_lines = problem.is_built_in() && !problem.is_spinning();
        Self {
            singular: problem.singular_points(),
            matching_point,
            ends: [End::Outer, End::Inner].map(|end| spacetime.end(end)),
            gravity: spacetime.gravity(),
            pole_spacing: [spacetime.surface_gravity_at(End::Outer), spacetime.pole_spacing()]
                .into_iter()
                .filter(|&gravity| gravity > 0.0)
                .reduce(f64::min)
                .unwrap_or(0.0),
            axis: problem.axis(),
            ell: problem.effective_ell(),
            light_ring: barrier.peak.height.sqrt() * light_ring_ratio(problem),
            barrier,
            coefficient_loss: problem.coefficient_loss(),
            kappa: has_lines
                .then(|| spacetime.kappa_and_gravity::<f64>())
                .flatten()
                .map(|pair| pair.0)
                .filter(|kappa| ANTI_STOKES_CHARGES.contains(kappa)),
            rotation: Teukolsky::new(problem),
        }
    }

    /// How far from the negative axis the ringing family begins.
    pub fn axis_width(&self) -> f64 {
        match self.axis {
            Axis::Cut => ABOVE_CUT,
            Axis::CutAndPoles => NEAR_AXIS,
            Axis::Poles => NEAR_AXIS.min(self.pole_spacing / 8.0),
        }
    }

    /// The frequency that the black hole's horizon sees, whose quotient by `gravity` is its exponent.
    pub fn at_horizon(&self, s: C64) -> C64 {
        self.rotation.map_or(s, |equation| equation.horizon_exponent(s) * self.gravity)
    }

    /// The singular points other than the ends, relative to `end`.
    pub fn singular_from(&self, end: End) -> impl Iterator<Item = C64> {
        self.singular.iter().map(move |point| point.relative_to(end))
    }

    /// The spacing of the poles from `end`; 0 if it is irregular.
    pub fn surface_gravity_at(&self, end: End) -> f64 {
        if let Singularity::Regular { gravity } = self.ends[end as usize] { gravity } else { 0.0 }
    }

    /// A first guess at the radius of convergence of the operator's coefficients about a point.
    pub(super) fn radius_at(&self, point: Point<f64>) -> f64 {
        nearest(self.singular_from(point.end).map(|z| z - point.offset).filter(|z| z.norm() > 0.0))
            .clamp(0.5, 2.0)
    }
}

pub(super) fn is_positive(z: &C64) -> bool {
    z.re > 0.0 && z.im.abs() <= 1e-6 * z.re
}

pub(super) fn nearest(points: impl Iterator<Item = C64>) -> f64 {
    points.map(|z| z.norm()).fold(f64::INFINITY, f64::min)
}

/// A contour from where the series at an end is summed to a landing on the real axis, most often the matching point.
pub(crate) struct Contour {
    pub(super) centre: Centre,
    pub(super) end: End,
    pub(super) corners: Vec<C64>,
}

impl Contour {
    /// Where the series at the end is summed.
    pub fn start(&self) -> Point<f64> {
        Point { end: self.end, offset: self.corners[0] }
    }

    /// Starts an asymptotic series closer to its end; false if that cannot help any more.
    pub(super) fn deepen(&mut self) -> bool {
        let Centre::Formal { turning: turning @ ..MOST_FORMAL_TERMS } = &mut self.centre else {
            return false;
        };
        *turning += *turning / 2;
        self.corners.insert(0, self.corners[0] / 1.5);
        true
    }

    pub fn is_single_step(&self) -> bool {
        self.corners.len() == 1
    }

    /// The single step to a real point at most this far from the end.
    pub fn shortened(self, distance: f64) -> Self {
        let share = (distance / self.corners[0].norm()).min(1.0);
        let centre = match self.centre {
            Centre::Formal { turning } => {
                Centre::Formal { turning: (turning as f64 / share).min(1e7) as usize }
            }
            other => other,
        };
        Self { centre, corners: vec![self.corners[0] * share], ..self }
    }

    pub fn corners<T: Real>(&self) -> impl DoubleEndedIterator<Item = Point<T>> {
        self.corners.iter().map(|&offset| Point { end: self.end, offset }.convert())
    }
}

/// The equation at one `s`, as the planner sees it.
pub(super) struct Planner<'a> {
    pub features: &'a Features,
    pub data: Option<&'a AnalyticData>,
    pub s: C64,
    pub coefficients: [[Series<f64>; 3]; 2],
    /// The operator itself, where those are only its first terms.
    pub operator: Option<&'a Operator<f64>>,
    pub efolds: f64,
}

impl Planner<'_> {
    /// E-folds by which a solution may turn or fall within one series, and so be lost to cancellation.
    pub fn swing(&self) -> f64 {
        (0.15 * self.efolds).max(4.0)
    }

    /// Corners of the logarithmic spiral from `(radius, angle)` to the positive `landing`.
    ///
    /// They are so close that solutions like `sigma^l` change by an e-fold between a chord and its arc.
    pub fn spiral(&self, radius: f64, angle: f64, landing: f64) -> impl Iterator<Item = C64> {
        let growth = (landing / radius).ln();
        let piece = FRAC_PI_4.min(2.0 / (self.features.ell + self.s.norm()).sqrt());
        let pieces = (angle.hypot(growth) / piece).ceil().clamp(1.0, 1e4) as u32;
        let remaining = (0..=pieces).rev().map(move |k| f64::from(k) / f64::from(pieces));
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
        self.features.ell >= 10.0
            && !self.stays_real()
            && self.s.im > (top - 3.0 * (1.0 + damping)).max(2.0 * damping)
    }

    /// How far the series of the data are used. A polynomial of degree `d` has no limit but its growth,
    /// `exp(2 d sqrt|sigma|)`, which is weighed against the `exp(2 |Re s| / sigma)` that a nearer turn would lose.
    pub fn data_radius(&self, sigma: C64) -> f64 {
        let balanced =
            |degree: usize| (2.0 * (-self.s.re).max(0.0) / degree as f64).powf(2.0 / 3.0).min(0.25);
        let radius = |data: &AnalyticData| data.radius(sigma).max(data.fitted_degree().map_or(0.0, balanced));
        self.data.map_or(f64::INFINITY, radius)
    }

    pub fn longest_step(&self, point: Point<f64>) -> f64 {
        let ends = [End::Outer, End::Inner].map(|end| point.relative_to(end));
        let clearance = nearest(self.features.singular_from(point.end).map(|z| z - point.offset).chain(ends));
        let [c0, c1, c2] = match self.operator {
            Some(operator) => super::operator::moduli(operator, self.s, point),
            None => {
                self.coefficients[point.end as usize].each_ref().map(|c| value_at(c, point.offset).norm())
            }
        };
        let rate = (c1 + (c1 * c1 + 4.0 * c0 * c2).sqrt()) / (2.0 * c2);
        (STEP_SHARE * clearance.min(self.data_radius(ends[0]))).min(self.swing() / rate)
    }

    /// How far the asymptotic series at `end` serves along a ray at `angle`, and where its terms turn.
    ///
    /// The unwanted solution is `exp(a/z) z^-b`, so the terms fall to about `exp(-|a/z|)` at `n = |a/z|`.
    pub fn formal_start(&self, end: End, angle: f64, limit: f64) -> (f64, Centre) {
        let [c0, c1, c2] = &self.coefficients[end as usize];
        let a = c1[0] / coefficient(c2, 2);
        let b = (coefficient(c1, 1) - a * coefficient(c2, 3)) / coefficient(c2, 2) - 2.0;
        // A gap between the horizons slows the fall of the terms by up to a fifth.
        let slowing = if coefficient(c2, 1) == 0.0.into() { 1.0 } else { 1.25 };
        let depth = slowing * (self.efolds + 10.0) + b.norm() * if self.s.re > 0.0 { 4.0 } else { 2.0 };
        // The first terms are those of exp(-z c0/c1), which cancel unless they all point one way.
        let direction = C64::from_polar(if end == End::Outer { 1.0 } else { -1.0 }, angle);
        let exponent = -direction * c0[0] / c1[0];
        let cancellation = exponent.norm() - exponent.re + 0.05 * exponent.norm();
        let radius = (a.norm() / depth).min(limit).min(self.swing() / cancellation);
        (radius, Centre::Formal { turning: (2.0 * a.norm() / radius).min(1e7) as usize })
    }

    pub fn contour_from_infinity(&self, landing: f64) -> Contour {
        let features = self.features;
        let data = self.data_radius(0.0.into());
        let room =
            SAFE_SHARE * nearest(features.singular_from(End::Outer).filter(|z| !is_positive(z))).min(data);
        // A shorter arc saves steps, unless a high barrier makes the series cancel off the steepest ray.
        let angle = sheet_angle(self.s) * if features.ell < 10.0 { 0.8 } else { 1.0 };
        let angle = if self.stays_real() { 0.0 } else { angle };
        let reach = nearest(features.singular_from(End::Outer)).min(1.0).min(data);
        let (radius, centre) = self.formal_start(End::Outer, angle, (0.25 * reach).min(landing));
        // Staying real down to sigma = |a| keeps the tiny imaginary part on the cut free of rounding.
        let [_, c1, c2] = &self.coefficients[End::Outer as usize];
        let turn = (c1[0] / c2[2]).norm().min(landing).min(room);
        let mut corners = vec![C64::from_polar(radius, angle)];
        if self.grazes_barrier() {
            corners.extend(
                self.spiral(turn, angle, turn).filter(|corner| corner.arg() > FRAC_PI_4).chain([turn.into()]),
            );
        } else {
            corners.extend(self.spiral(turn, angle, turn));
        }
        corners.push(landing.into());
        Contour { centre, end: End::Outer, corners }
    }

    /// The longest step along the real axis that the series at `end` takes by itself, for `Re s > 0`.
    pub fn single_step(&self, end: End) -> Contour {
        let formal = |limit: f64| self.formal_start(end, 0.0, 0.25 * limit);
        let (radius, centre) = match (end, self.features.ends[end as usize]) {
            (End::Outer, Singularity::Irregular) => {
                formal(nearest(self.features.singular_from(end)).min(1.0).min(self.data_radius(0.0.into())))
            }
            _ => {
                let around = self.around_horizon(end, 1.0);
                let regular =
                    (STEP_SHARE / SAFE_SHARE * around.regular_reach).min(self.uncancelled_reach(end, 0.0));
                let asymptotic = (self.s.norm()
                    > (self.efolds + 8.0) * self.features.surface_gravity_at(end))
                .then(|| formal(around.others));
                asymptotic
                    .filter(|formal| formal.0 > regular)
                    .unwrap_or((regular, Centre::Regular { resonance: 2 }))
            }
        };
        Contour { centre, end, corners: vec![C64::from(if end == End::Outer { radius } else { -radius })] }
    }
}
