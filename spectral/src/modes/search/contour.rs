//! The argument principle: the winding of the Jost function round a cell, its known zeros divided out,
//! is the number of zeros still to be found there.
//!
//! The logarithm is followed like the solution of a differential equation. Each value is predicted from
//! the last three, and a step counts only if prediction and value agree, in modulus as well as phase.
//! A zero beside a step turns the phase by pi, so it cannot be stepped over. A row of zeros could be, two at a
//! time; so no step is longer than the spacing of the rows that the ends and the echoes make.

use super::band::{Band, Cell};
use super::origin::Origin;
use super::sampler::Sampler;
use crate::radial::taylor::sheet_angle;
use hyperqnm_model::{Axis, Error, Result};
use hyperqnm_numeric::gamma::ln_gamma;
use hyperqnm_numeric::{C64, ComplexExt};
use std::f64::consts::{LN_2, TAU};

/// The largest distance between the predicted and the true logarithm; a missed turn would be near pi.
const MOST_MISMATCH: f64 = 0.7;
/// The longest step near the axis, where zeros on the next sheet lie about one apart.
const LONGEST_LOW_STEP: f64 = 0.75;
/// An echo over a length `L` goes as `exp(-2 s L)`. A step changes `Im s` by at most this over `L`, a quarter turn.
const LONGEST_ECHO_STEP: f64 = 0.8;
/// A step towards or past `s = 0` covers at most this share of the distance from it, and one away from it that many
/// times.
const TOWARDS_ORIGIN: f64 = 0.8;
const FROM_ORIGIN: f64 = 3.0;
/// Within this `|s|` the function is nearly a power, so its logarithm is followed in `ln s`.
const POWER_LAW_RADIUS: f64 = 0.11;
/// After this many refused steps in a row, rounding is suspected.
const REFUSALS_BEFORE_PROBE: u32 = 4;
const MOST_STEPS: usize = 200_000;

/// `ln prod (s - zero)`, up to a multiple of `2 pi i`.
pub(super) fn ln_product(s: C64, zeros: &[C64]) -> C64 {
    let (product, exponent) = zeros.chunks(8).fold((C64::from(1.0), 0), |(product, exponent), chunk| {
        let product = chunk.iter().fold(product, |product, zero| product * (s - zero));
        let size = product.exponent().max(-2000);
        (product.shift(-size), exponent + size)
    });
    product.rough_logarithm() + exponent as f64 * LN_2
}

/// `ln s` on the sheet of the search.
fn ln_on_sheet(s: C64) -> C64 {
    C64::new(s.length().ln(), sheet_angle(s))
}

/// The value at `s` of the polynomial through the last points of `samples`, of which it takes at most `count`. Near
/// an origin that `is_singular` it is one in `ln s`.
fn extrapolate(samples: &[(C64, C64)], count: usize, s: C64, is_singular: bool) -> C64 {
    let is_near_origin = is_singular && samples[samples.len() - 1].0.length() < POWER_LAW_RADIUS;
    let variable = |s: C64| if is_near_origin { ln_on_sheet(s) } else { s };
    let mut last = samples.iter().rev().take(count).map(|&(s, value)| (variable(s), value));
    let (slope, z) = (|a: (C64, C64), b: (C64, C64)| (a.1 - b.1) / (a.0 - b.0), variable(s));
    match (last.next(), last.next(), last.next()) {
        (Some(c), Some(b), Some(a)) => {
            c.1 + (z - c.0) * (slope(c, b) + (z - b.0) * (slope(c, b) - slope(b, a)) / (c.0 - a.0))
        }
        (Some(c), Some(b), _) => c.1 + (z - c.0) * slope(c, b),
        _ => samples[0].1,
    }
}

/// What a contour says of the zeros inside that are not yet known.
#[derive(Clone, Copy)]
pub(super) struct Deficit {
    pub count: i64,
    /// Roughly their sum.
    pub sum: C64,
}

/// The way round one cell.
pub(super) struct Boundary<'a> {
    pub cell: Cell,
    pub origin: Origin,
    /// The zeros that are divided out.
    pub known: &'a [C64],
    /// The share of the usual mismatch and of the usual steps that is allowed.
    pub boldness: f64,
}

impl Boundary<'_> {
    /// The `eta` of a massive field's attraction, if it has no row of levels on this sheet. Near the threshold the function is
    /// then a slow one times `K^-n / Gamma(1 - n)`, where `n = eta / K` stays away from the positive axis.
    fn attraction(sampler: &Sampler) -> Option<f64> {
        let features = &sampler.jost.features;
        let is_plain =
            sampler.band == Band::Ringing && features.equation.is_self_adjoint() && features.crosses_axis();
        let threshold = features.equation.threshold.filter(|own| is_plain && own.approach.is_none())?;
        Some(threshold.coulomb).filter(|&eta| eta > 0.0)
    }

    /// The logarithm that is followed. Factors with no zero or pole in any cell flatten that, and the power at `s = 0`.
    fn logarithm(&self, sampler: &mut Sampler, s: C64) -> Result<C64> {
        let raised = s + C64::i() * (sampler.jost.features.ell + 1.0);
        let of_threshold = Self::attraction(sampler).map_or(C64::ZERO, |eta| {
            let rate = sampler.jost.features.decay_rate(s);
            eta / rate * ln_on_sheet(rate) + ln_gamma(1.0 - eta / rate)
        });
        let flattening = self.origin.power * (ln_on_sheet(s) - ln_on_sheet(raised)) + of_threshold;
        let known = self.origin.known.filter(|known| known.0 == s);
        Ok(known.map_or_else(|| sampler.rough_value(s), |known| Ok(known.1))? + flattening
            - ln_product(s, self.known))
    }

    /// The longest step from `here` towards `corner`, and whether it runs low along the axis.
    fn longest_step(&self, sampler: &Sampler, here: C64, corner: C64) -> (f64, bool) {
        let (features, direction) = (&sampler.jost.features, (corner - here) / (corner - here).length());
        let is_low = (corner.im - here.im).abs()
            <= 2.0 * features.wedge_slope() * (corner.re - here.re).abs()
            && here.im.abs() < 1.0
            && sampler.band != Band::Unstable;
        let row = if here.im < 3.0 * features.pole_spacing { features.pole_spacing } else { 1.0 };
        let of_ladders = if is_low { LONGEST_LOW_STEP * row.max(here.im.abs()) } else { f64::INFINITY };
        // For `Re s > 0` an echo fades.
        let of_echoes = LONGEST_ECHO_STEP / features.barrier.echo_length(here.im.abs()) + here.re.max(0.0);
        let is_leaving = (direction * here.conj()).re > 0.7 * here.length() && !is_low;
        // Within its radius the function is a power, so one step goes round the origin.
        let is_round =
            self.origin.known.is_some() && here.length().max(corner.length()) < 1.01 * self.origin.radius;
        let of_origin = here.length() * if is_leaving || is_round { FROM_ORIGIN } else { TOWARDS_ORIGIN };
        let of_origin = if self.origin.is_singular() { of_origin } else { f64::INFINITY };
        let has_levels = Self::attraction(sampler).is_none();
        let room = if has_levels { features.room_at(here) } else { features.distance_from_threshold(here) };
        let of_origin = of_origin.min(TOWARDS_ORIGIN * room);
        (self.boldness * of_origin.min(of_ladders).min(of_echoes / direction.im.abs()), is_low)
    }

    /// Walks round the cell. `None` if the walk must be repeated at a higher precision.
    pub fn deficit(&self, sampler: &mut Sampler) -> Result<Option<Deficit>> {
        let features = &sampler.jost.features;
        let corners = self.cell.outline(self.origin.radius);
        let Some(mut here) = corners.first().copied() else {
            return Ok(Some(Deficit { count: 0, sum: C64::ZERO }));
        };
        let mut samples = vec![(here, self.logarithm(sampler, here)?)];
        let feature = self.cell.sides().into_iter().fold(here.length(), f64::min);
        let mut step = 0.3 * feature.min(here.im.max(features.pole_spacing))
            / (2.0 + features.ell.max(0.0).sqrt() + self.known.len() as f64 / 8.0);
        let (mut moment, mut refusals, allowed) = (C64::from(0.0), 0, self.boldness * MOST_MISMATCH);
        for &corner in &corners[1..] {
            // A step to the corner may be refused several times.
            let mut at_corner = None;
            while here != corner {
                // Uneven steps cannot fall in with a row of evenly spaced zeros.
                let uneven = 1.0 - 0.3 * (samples.len() as f64 * 0.618_034).fract();
                let (longest, is_low) = self.longest_step(sampler, here, corner);
                let remaining = (corner - here).length();
                let pieces = (remaining / step.min(uneven * longest)).ceil();
                let next = if pieces > 1.0 { here + (corner - here) / pieces } else { corner };
                let predicted = extrapolate(&samples, 3, next, self.origin.is_singular());
                let value =
                    at_corner.filter(|_| next == corner).map_or_else(|| self.logarithm(sampler, next), Ok)?;
                at_corner = at_corner.or((next == corner).then_some(value));
                let mut change = value - predicted;
                change.im -= TAU * (change.im / TAU).round();
                // Two ladders of real zeros can come in close pairs, whose turn of 2 pi only the modulus shows.
                let bend = match is_low && features.axis == Axis::Poles {
                    true => {
                        2.0 * (predicted + change - extrapolate(&samples, 2, next, self.origin.is_singular()))
                            .re
                            .abs()
                    }
                    false => 0.0,
                };
                let (mismatch, taken) = (change.length().max(bend), remaining / pieces);
                if mismatch < allowed && change.is_finite() {
                    moment += (here + next) / 2.0 * (predicted + change - samples[samples.len() - 1].1);
                    samples.push((next, predicted + change));
                    step = taken * (0.5 * allowed / mismatch).cbrt().min(2.5);
                    if here.length() < POWER_LAW_RADIUS && self.origin.is_singular() {
                        step *= (next.length() / here.length()).max(1.0);
                    }
                    (here, refusals) = (next, 0);
                    continue;
                }
                (step, refusals) = (taken * 0.45, refusals + 1);
                if refusals % REFUSALS_BEFORE_PROBE == 0 && sampler.probe(next)? {
                    return Ok(None);
                } else if step < 1e-12 * here.length() || samples.len() > MOST_STEPS {
                    if sampler.retry_with_more_digits() {
                        return Ok(None);
                    }
                    return Err(Error::Unresolved(format!(
                        "the contour that counts the modes meets a zero at s = {here:.6}"
                    )));
                }
            }
        }
        let winding = (samples[samples.len() - 1].1 - samples[0].1).im / TAU;
        Ok(Some(Deficit { count: winding.round() as i64, sum: moment / C64::new(0.0, TAU) }))
    }
}
