//! The neighbourhood of `s = 0`, which no contour can reach.
//!
//! For `|s|` far below every scale of the potential, the Jost function is `s^-power (c + O(s^k))` in the whole
//! sector, where the ends fix `power` and `k`. A zero at `s0` raises the power by one for `|s| > |s0|`. So wherever
//! the function is seen to have its last power, no zero lies further in.

use super::band::Band;
use super::sampler::Sampler;
use crate::radial::taylor::Features;
use hyperqnm_model::{End, Result, Singularity};
use hyperqnm_numeric::{C64, ComplexExt};
use std::f64::consts::{PI, TAU};

/// The first radius, as a share of the lowest frequency that the potential or an end knows.
const FIRST_SHARE: f64 = 0.1;
/// Each radius is this much smaller than the one before.
const SHRINKING: f64 = 4.0;
/// The change of the logarithm between two radii that still counts as none. A zero within would make it 0.6 or more.
const FLAT: f64 = 0.4;
/// A power that changes by no more than this from radius to radius has settled.
const SETTLED: f64 = 1e-3;
/// The function is followed down to this share of the first radius.
const SMALLEST_SHARE: f64 = 1e-24;

/// What lies within the radius that contours keep from `s = 0`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Inside {
    /// No zero, but for a static mode that the problem is known to have.
    Nothing,
    /// A zero that is at most this far from 0.
    ZeroWithin(f64),
    /// The function does not settle to any power.
    Unknown,
}

/// How contours pass `s = 0`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    /// The distance that they keep.
    pub radius: f64,
    /// The function that is counted goes as `s^-power` there.
    pub power: f64,
    /// A point at that distance, and the logarithm of the function there.
    pub known: Option<(C64, C64)>,
    pub inside: Inside,
}

/// The lowest frequency at which the potential or an end has a feature.
fn lowest_frequency(features: &Features) -> f64 {
    let of_end = |end: End| match features.surface_gravity_at(end) {
        _ if features.ends[end as usize].is_closed() => 1.0,
        // Towards an irregular end, `r*` is about half the inverse of the distance from it.
        0.0 => features
            .barrier
            .singular
            .iter()
            .map(|point| 2.0 * point.relative_to(end).length())
            .fold(1.0, f64::min),
        gravity => gravity,
    };
    let mass = features.threshold.map_or(1.0, |[mass, _]| mass.min(1.0));
    of_end(End::Outer).min(of_end(End::Inner)).min(1.0 / features.barrier.echo_length(0.0)).min(mass)
}

impl Origin {
    /// Where it is like any other point.
    const REGULAR: Self = Self { radius: 0.0, power: 0.0, known: None, inside: Inside::Nothing };

    pub(super) fn is_singular(&self) -> bool {
        self.radius > 0.0
    }

    /// For a complex equation, whose modes are not bounded by a potential: a quarter of the spacing of the horizon's poles.
    fn assumed(features: &Features, band: Band) -> Self {
        let Features { pole_spacing, ell, .. } = *features;
        let radius = if band == Band::NearAxis { pole_spacing / 4.0 } else { 0.1f64.min(pole_spacing / 4.0) };
        let (radius, power) =
            features.threshold.map_or((radius, ell), |[mass, _]| (radius.min(mass / 4.0), 1.0));
        Self { radius, power, known: None, inside: Inside::Nothing }
    }

    /// Shrinks the radius until the function of `sampler` has its last power there.
    pub(super) fn find(sampler: &mut Sampler) -> Result<Self> {
        let (problem, features) = (&sampler.jost.problem, &sampler.jost.features);
        if sampler.band == Band::Bound || features.growth_bound().is_some() {
            return Ok(Self::REGULAR);
        } else if !features.equation.is_self_adjoint() {
            return Ok(Self::assumed(features, sampler.band));
        }
        // An irregular end brings `s^-l`, and the factor that removes the poles of a regular one brings `s`.
        let multipoles =
            [(features.ends[0] == Singularity::Irregular).then_some(features.ell), problem.horizon_ell()];
        let multipoles =
            End::BOTH.map(|end| multipoles[end as usize].filter(|_| !problem.has_threshold_at(end)));
        let removed = if sampler.band == Band::Unstable { 0.0 } else { -1.0 };
        let horizons = features.ends.iter().filter(|end| matches!(end, Singularity::Regular { .. })).count();
        let power = 1.0
            + multipoles.iter().flatten().sum::<f64>()
            + removed * horizons as f64 * f64::from(!problem.is_supersymmetric())
            - f64::from(problem.has_static_mode() || problem.has_static_solution());
        let correction = multipoles.iter().flatten().map(|ell| 2.0 * ell + 1.0).fold(1.0, f64::min);
        let direction = match (sampler.band, features.threshold) {
            (Band::Unstable, _) => C64::from(1.0),
            (_, Some(_)) => C64::cis(0.75 * PI),
            _ => C64::i(),
        };
        // The factor that removes the poles goes as `s exp(i pi s / gravity)`; that of a Dirac field as the root of the exponential.
        let gravities = [End::Outer, End::Inner].map(|end| features.surface_gravity_at(end));
        let drift = -removed / f64::from(1 + u8::from(problem.is_supersymmetric()))
            * C64::i()
            * PI
            * gravities.iter().filter(|&&gravity| gravity > 0.0).map(|gravity| 1.0 / gravity).sum::<f64>();

        let first = FIRST_SHARE * lowest_frequency(features);
        let (mut radius, mut changes) = (first, Vec::new());
        let mut value = sampler.rough_value(direction * radius)?;
        while radius > SMALLEST_SHARE * first {
            let inner = direction * radius / SHRINKING;
            // Beside a zero the function is a small difference.
            if !changes.is_empty() {
                sampler.probe(inner)?;
            }
            let next = if changes.is_empty() {
                sampler.rough_value(inner)?
            } else {
                sampler.fine_value(inner, 6.0)?
            };
            let mut change = value - next + power * SHRINKING.ln() - drift * (direction * radius - inner);
            change.im -= TAU * (change.im / TAU).round();
            if change.norm() < FLAT * correction {
                return Ok(Self {
                    radius,
                    power,
                    known: Some((direction * radius, value)),
                    inside: Inside::Nothing,
                });
            }
            changes.push(change);
            (radius, value) = (radius / SHRINKING, next);
        }
        let [.., before, last] = changes[..] else {
            return Ok(Self { radius, power, known: None, inside: Inside::Unknown });
        };
        let has_settled = (last - before).norm() < SETTLED * last.re;
        let steady =
            changes.iter().rev().take_while(|&&change| (change - last).norm() < FLAT * correction).count();
        Ok(match has_settled {
            true => Self {
                radius: radius * SHRINKING.powi(steady as i32),
                power: power - last.re / SHRINKING.ln(),
                known: None,
                inside: Inside::ZeroWithin(radius * SHRINKING),
            },
            false => Self { radius, power, known: None, inside: Inside::Unknown },
        })
    }
}
