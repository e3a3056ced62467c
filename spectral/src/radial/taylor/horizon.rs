//! The contour from a horizon, be it the black hole's or the cosmological one. `u` is the distance from it.
//!
//! For `Re s < 0` the unwanted solution gains on the wanted one along the real axis, by `-Re s / gravity`
//! e-folds for each e-fold of Leaver's variable `u / (1 + u / inner)`. A contour is a way to avoid that.

use super::contour::{Contour, Start};
use super::features::{is_positive, nearest};
use super::planner::{ASYMPTOTIC_SHARE, Planner, SAFE_SHARE, STEP_SHARE};
use super::series::Centre;
use hyperqnm_model::End;
use hyperqnm_numeric::{C64, ComplexExt};
use std::f64::consts::{FRAC_PI_2, PI};

/// A Cauchy horizon closer than this share of the other singular points makes the horizon nearly irregular.
const NEARLY_EXTREMAL: f64 = 0.3;
/// Beyond this angle a ray from the horizon would graze the Cauchy horizon.
const WIDEST_ANGLE: f64 = 2.4;
/// E-folds by which the poles at `s = -k gravity` must be fainter than the resolution, to be ignored.
pub(super) const POLE_MARGIN: f64 = 8.0;
/// E-folds that may be lost between the end of the series and scri. Its terms grow as their inverse.
const LOSS_BEYOND_SERIES: f64 = 3.0;
/// The series stays at least this far from scri, or it would need too many terms.
const NEAREST_TO_SCRI: f64 = 0.002;

/// Singular points behind a horizon that are this near it, and within this factor of each other, act as one.
const CLUSTER: [f64; 2] = [0.1, 4.0];

/// The order of a zero of `p` is read off at these shares of its distance from the horizon.
const ZERO_PROBES: [f64; 2] = [0.1, 0.01];

/// The distances from the horizon that limit a contour.
struct Surroundings {
    /// To the next singular point behind it, such as the Cauchy horizon; 0 if the hole is extremal.
    inner: f64,
    /// To any other singular point, of the equation or the data.
    others: f64,
    /// The radius within which a contour may leave the real axis.
    room: f64,
    /// The radius within which the convergent series is summed.
    regular_reach: f64,
}

/// A way from the horizon to the real axis at the radius `room`.
enum Departure {
    /// The two horizons act as one irregular point: start from its asymptotic series, along this ray.
    Asymptotic { angle: f64 },
    /// Start this far towards the Cauchy horizon. From half-way there, Leaver's variable has modulus 1 straight
    /// outwards.
    Behind { distance: f64 },
    /// Behind a cosmological horizon, `r = infinity` is a singular point half-way to the next zero of `p`. Start as
    /// near to it as the series allows, at this share of its distance, for the same reason.
    BesideInfinity { share: f64 },
    /// Start straight up, to come down on the top of a high barrier along a chord.
    Upright { reach: f64 },
    /// Turn by an angle, which wins back `Im s / gravity` e-folds for each radian.
    Turned { reach: f64, angle: f64 },
    /// The loss along the axis is small enough.
    AlongAxis { reach: f64 },
}

impl Planner<'_> {
    fn seen_at(&self, end: End) -> C64 {
        if end == End::Inner { self.features.at_horizon(self.s) } else { self.s }
    }

    fn around_horizon(&self, end: End, landing: f64) -> Surroundings {
        let singular = || self.features.singular_from(end).map(|z| if end == End::Inner { z } else { -z });
        let data = self.data_radius(f64::from(end as u8).into());
        let inner = if self.features.surface_gravity_at(end) == 0.0 {
            0.0
        } else {
            nearest(singular().filter(is_positive))
        };
        let apart = || singular().filter(|z| z.length() > 0.0);
        Surroundings {
            inner,
            others: nearest(
                apart().filter(|z| {
                    z.length() > inner.max(CLUSTER[0].min(CLUSTER[1] * inner)) || !is_positive(z)
                }),
            )
            .min(1.0)
            .min(data),
            room: (SAFE_SHARE * nearest(apart().filter(|z| !is_positive(z))).min(1.0).min(data)).min(landing),
            regular_reach: SAFE_SHARE * nearest(singular()).min(data).min(1.0 / SAFE_SHARE),
        }
    }

    /// How far the convergent series goes before its first terms cancel by more than the swing, or than
    /// the `damping` e-folds that each e-fold of a shorter reach would lose.
    fn uncancelled_reach(&self, end: End, damping: f64) -> f64 {
        let [c0, c1, c2] = &self.coefficients[end as usize];
        self.swing().max(damping) * c1[0].length().max(c2[1].length()) / (2.0 * c0[0].length())
    }

    /// Whether `p` vanishes at this distance behind a cosmological horizon, as it does at `r = infinity` if `f` grows more
    /// slowly than `r^2`.
    fn is_zero_of_speed(&self, distance: f64) -> bool {
        let [near, nearer] = ZERO_PROBES.map(|share| C64::from(-distance * (1.0 - share)));
        let [near, nearer] = [near, nearer].map(|x| self.features.barrier.speed([x, 1.0 - x]).length());
        nearer < near * (ZERO_PROBES[1] / ZERO_PROBES[0]).sqrt()
    }

    fn departure(&self, end: End, around: &Surroundings, damping: f64, landing: f64) -> Departure {
        let (&Surroundings { inner, others, room, regular_reach }, s, gravity) =
            (around, self.seen_at(end), self.features.surface_gravity_at(end));
        if gravity == 0.0
            || (end == End::Inner
                && inner < NEARLY_EXTREMAL * others
                && PI * s.im.abs() > (self.efolds + POLE_MARGIN) * gravity)
        {
            return Departure::Asymptotic {
                angle: if self.stays_real() { 0.0 } else { s.arg().abs().min(WIDEST_ANGLE) },
            };
        }
        let uncancelled = self.uncancelled_reach(end, damping);
        let towards_scri = 1.0 - (LOSS_BEYOND_SERIES / damping).clamp(NEAREST_TO_SCRI, 1.0 - SAFE_SHARE);
        let reach = regular_reach.min(towards_scri).min(landing).min(uncancelled);
        let is_beside_infinity = end == End::Outer && inner.is_finite() && !self.is_zero_of_speed(inner);
        let partner = if is_beside_infinity { 2.0 * inner } else { inner };
        let leaver = |u: f64| u / (1.0 + u / partner);
        let loss = damping * (leaver(landing) / leaver(reach)).ln();
        let loss_behind = 2.0 * s.re.abs() * (room / inner).ln();
        match () {
            () if is_beside_infinity && inner < room && loss > self.swing() + loss_behind => {
                let margin = (LOSS_BEYOND_SERIES / damping).clamp(NEAREST_TO_SCRI, 1.0 - SAFE_SHARE);
                Departure::BesideInfinity { share: (1.0 - margin).min(uncancelled / inner) }
            }
            () if inner < room && loss > self.swing() + loss_behind => {
                Departure::Behind { distance: (inner / (2.0 + inner)).min(uncancelled) }
            }
            () if reach < room && self.grazes_barrier() => Departure::Upright { reach },
            () if reach < room && loss > self.swing() => {
                Departure::Turned { reach, angle: (loss * gravity / s.im.abs()).min(1.0) }
            }
            () => Departure::AlongAxis { reach },
        }
    }

    pub(super) fn contour_from_horizon(&self, end: End, landing: f64) -> Contour {
        let (around, damping) = (
            self.around_horizon(end, landing),
            (-self.seen_at(end).re / self.features.surface_gravity_at(end)).max(0.0),
        );
        let (room, side) = (around.room, if self.seen_at(end).im < 0.0 { -1.0 } else { 1.0 });
        let swing = |radius: f64, angle: f64| match self.grazes_barrier() {
            true => vec![C64::from_polar(room, angle), room.into()],
            false => self.spiral(radius, side * angle, room).collect(),
        };
        let mut centre = Centre::Regular { resonance: damping.min(1e12) as usize + 2 };
        let (start, arc) = match self.departure(end, &around, damping, landing) {
            Departure::Asymptotic { angle } => {
                let radius;
                (radius, centre) =
                    self.asymptotic_start(end, side * angle, (ASYMPTOTIC_SHARE * around.others).min(room));
                (Some(C64::from_polar(radius, side * angle)), swing(room, angle))
            }
            Departure::Behind { distance } => {
                (Some((-distance).into()), swing(room, FRAC_PI_2 + (distance / room).asin()))
            }
            Departure::BesideInfinity { share } => {
                let start = C64::from_polar(share * around.inner, side * (PI - (1.0 - share).min(0.5)));
                let above = C64::new(-around.inner, side * around.inner.min(0.5 * room));
                (Some(start), [vec![above], swing(room, FRAC_PI_2 + (around.inner / room).asin())].concat())
            }
            Departure::Upright { reach } => (Some(C64::new(0.0, reach)), swing(room, FRAC_PI_2)),
            Departure::Turned { reach, angle } => (None, swing(reach, angle)),
            Departure::AlongAxis { reach } => (Some(reach.into()), Vec::new()),
        };
        let in_u = start.into_iter().chain(arc).chain([landing.into()]);
        Contour {
            start: Start::Series(centre),
            end,
            corners: in_u.map(|u| if end == End::Inner { -u } else { u }).collect(),
        }
    }

    /// For `Re s > 0`: the longest step along the real axis that a series at the horizon takes by itself.
    pub(super) fn single_step_from_horizon(&self, end: End) -> Contour {
        let around = self.around_horizon(end, 1.0);
        let regular = (STEP_SHARE / SAFE_SHARE * around.regular_reach).min(self.uncancelled_reach(end, 0.0));
        let ignores_poles =
            self.s.length() > (self.efolds + POLE_MARGIN) * self.features.surface_gravity_at(end);
        let (radius, centre) = ignores_poles
            .then(|| self.asymptotic_start(end, 0.0, ASYMPTOTIC_SHARE * around.others))
            .filter(|asymptotic| asymptotic.0 > regular)
            .unwrap_or((regular, Centre::Regular { resonance: 2 }));
        Contour {
            start: Start::Series(centre),
            end,
            corners: vec![C64::from(if end == End::Outer { radius } else { -radius })],
        }
    }
}
