//! The argument principle: the winding of the Jost function round a cell, its known zeros divided out,
//! is the number of zeros still to be found there.
//!
//! The logarithm is followed like the solution of a differential equation. Each value is predicted from
//! the last three, and a step counts only if prediction and value agree, in modulus as well as phase.
//! A zero beside a step turns the phase by pi, so it cannot be stepped over.

use super::Search;
use crate::chain::sheet_angle;
use hyperqnm_model::{Axis, Error, Result};
use hyperqnm_numeric::{C64, ComplexExt};
use std::f64::consts::{LN_2, TAU};

/// The largest distance between the predicted and the true logarithm; a missed turn would be near pi.
const MOST_MISMATCH: f64 = 0.7;
/// The longest step near the axis, where zeros on the next sheet lie about one apart.
const LONGEST_LOW_STEP: f64 = 0.75;
/// After this many refused steps in a row, rounding is suspected.
const REFUSALS_BEFORE_PROBE: u32 = 4;
const MOST_STEPS: usize = 200_000;

/// A rectangle of the `s` plane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub left: f64,
    pub right: f64,
    pub bottom: f64,
    pub top: f64,
}

impl Cell {
    pub fn contains(&self, s: C64) -> bool {
        (self.left..self.right).contains(&s.re) && (self.bottom..self.top).contains(&s.im)
    }

    /// The two parts of a cut across the longer side, at about `share` of it.
    pub fn split(&self, share: f64) -> [Self; 2] {
        if self.right - self.left > self.top - self.bottom {
            let cut = self.left + share * (self.right - self.left);
            [Self { left: cut, ..*self }, Self { right: cut, ..*self }]
        } else {
            let cut = self.bottom + share * (self.top - self.bottom);
            [Self { top: cut, ..*self }, Self { bottom: cut, ..*self }]
        }
    }

    /// The corners, anticlockwise from the top right. The quadrant `Re s > 0` has no zero off the real axis,
    /// so an edge on the imaginary axis leans into it, away from the modes, and passes `notch` above 0.
    fn outline(&self, notch: f64, lean: f64) -> Vec<C64> {
        let corner = C64::new;
        let start = corner(
            if self.right == 0.0 { lean.min((self.top - self.bottom) / 2.0) } else { self.right },
            self.top,
        );
        let mut corners = vec![start, corner(self.left, self.top), corner(self.left, self.bottom)];
        let notch = notch.min(-self.left / 2.0).min(self.top / 2.0);
        if self.right == 0.0 && self.bottom < notch {
            corners.extend([corner(-notch, self.bottom), corner(0.0, notch)]);
        } else {
            corners.push(corner(self.right, self.bottom));
        }
        corners.push(start);
        corners
    }
}

/// `ln prod (s - zero)`, up to a multiple of `2 pi i`.
pub(super) fn ln_product(s: C64, zeros: &[C64]) -> C64 {
    let (product, exponent) = zeros.chunks(8).fold((C64::from(1.0), 0), |(product, exponent), chunk| {
        let product = chunk.iter().fold(product, |product, zero| product * (s - zero));
        let size = product.exponent().max(-2000);
        (product.shift(-size), exponent + size)
    });
    product.rough_logarithm() + exponent as f64 * LN_2
}

/// The value at `s` of the polynomial through the points of `trail`.
fn extrapolate(trail: &[(C64, C64)], s: C64) -> C64 {
    let slope = |a: (C64, C64), b: (C64, C64)| (a.1 - b.1) / (a.0 - b.0);
    match *trail {
        [.., a, b, c] => {
            c.1 + (s - c.0) * (slope(c, b) + (s - b.0) * (slope(c, b) - slope(b, a)) / (c.0 - a.0))
        }
        [b, c] => c.1 + (s - c.0) * slope(c, b),
        _ => trail[0].1,
    }
}

/// What a contour says of the zeros inside that are not yet known.
pub(super) struct Deficit {
    pub count: i64,
    /// Roughly their sum.
    pub sum: C64,
}

impl Search<'_> {
    /// Walks round `cell` with `known` divided out. `None` if the walk must be repeated at a higher precision.
    pub(super) fn deficit(&mut self, cell: Cell, known: &[C64]) -> Result<Option<Deficit>> {
        let landscape = &self.jost.landscape;
        let has_two_ladders = landscape.axis == Axis::Poles;
        let (ell, gap) = (landscape.ell, landscape.finest_gap);
        // The function starts as a power of s; this factor flattens that, and has no zero or pole in a cell.
        let power = match landscape.axis {
            Axis::Poles => 0.0,
            _ if gap == 0.0 => 2.0 * ell + 1.0,
            _ => ell,
        };
        let flattening = |s: C64| {
            let raised = s + C64::i() * (ell + 1.0);
            if cell.left > 0.0 {
                C64::from(0.0)
            } else {
                power * C64::new((s.length() / raised.length()).ln(), sheet_angle(s) - sheet_angle(raised))
            }
        };
        // In Kerr the factor that removes the poles has zeros in the quadrant, from one spacing on.
        let corners = cell.outline(self.notch, landscape.rotation.map_or(f64::INFINITY, |_| 0.4 * gap));
        let mut here = corners[0];
        let mut trail = vec![(here, self.rough_value(here)? + flattening(here) - ln_product(here, known))];
        let feature = (cell.top - cell.bottom).min(cell.right - cell.left).min(here.length());
        let mut step = 0.3 * feature.min(here.im.max(gap)) / (2.0 + ell.sqrt() + known.len() as f64 / 8.0);
        let (mut moment, mut refusals) = (C64::from(0.0), 0);
        for &corner in &corners[1..] {
            while here != corner {
                // Uneven steps cannot fall in with a row of evenly spaced zeros.
                let uneven = 1.0 - 0.3 * (trail.len() as f64 * 0.618_034).fract();
                let low = corner.im == here.im && here.im.abs() < 1.0;
                let near_poles = if here.im < 3.0 * gap && corner.im == here.im { gap } else { 1.0 };
                let longest = uneven
                    * (0.8 * here.length()).min(if low {
                        LONGEST_LOW_STEP * near_poles.max(here.im.abs())
                    } else {
                        f64::INFINITY
                    });
                let remaining = (corner - here).length();
                let pieces = (remaining / step.min(longest)).ceil();
                let next = if pieces > 1.0 { here + (corner - here) / pieces } else { corner };
                let predicted = extrapolate(&trail, next);
                let mut change =
                    self.rough_value(next)? + flattening(next) - ln_product(next, known) - predicted;
                change.im -= TAU * (change.im / TAU).round();
                // Two ladders of real zeros can come in close pairs, whose turn of 2 pi only the modulus shows.
                let straight = extrapolate(&trail[trail.len().saturating_sub(2)..], next);
                let bend =
                    if low && has_two_ladders { 2.0 * (predicted + change - straight).re.abs() } else { 0.0 };
                let (mismatch, taken) = (change.length().max(bend), remaining / pieces);
                if mismatch < MOST_MISMATCH {
                    moment += (here + next) / 2.0 * (predicted + change - trail[trail.len() - 1].1);
                    trail.push((next, predicted + change));
                    step = taken * (0.5 * MOST_MISMATCH / mismatch).cbrt().min(2.5);
                    (here, refusals) = (next, 0);
                    continue;
                }
                (step, refusals) = (taken * 0.45, refusals + 1);
                if refusals % REFUSALS_BEFORE_PROBE == 0 && self.probe(next)? {
                    return Ok(None);
                } else if step < 1e-12 * here.length() || trail.len() > MOST_STEPS {
                    if self.retry_with_more_digits() {
                        return Ok(None);
                    }
                    return Err(Error::Unresolved(format!(
                        "the contour that counts the modes meets a zero at s = {here:.6}"
                    )));
                }
            }
        }
        let winding = (trail[trail.len() - 1].1 - trail[0].1).im / TAU;
        Ok(Some(Deficit { count: winding.round() as i64, sum: moment / C64::new(0.0, TAU) }))
    }
}
