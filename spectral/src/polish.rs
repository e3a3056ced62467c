//! From a zero in `f64` to any number of digits, with an error that holds.
//!
//! Secant steps double the digits. The error is then measured, not assumed: it is the size of one more
//! Newton step, taken at a finer level, which the result also receives.

use crate::jost::Jost;
use crate::level::{Level, MARGIN_DIGITS};
use crate::search::Root;
use hyperqnm_model::{Error, Result};
use hyperqnm_numeric::{Bound, C64, Complex, ComplexExt, Estimate, Precise, Real, Zero};

/// Digits that the search is sure to have given, and that it gives at best.
const SEARCH_DIGITS: std::ops::RangeInclusive<f64> = 9.0..=13.0;
/// Digits by which a secant step falls short of doubling.
const SECANT_LOSS: f64 = 3.0;
const MOST_ROUNDS: usize = 8;

fn precise(size: Bound, direction: C64) -> Complex<Precise> {
    Complex::new(size * Bound::from_f64(direction.re), size * Bound::from_f64(direction.im)).convert()
}

/// The zero to `digits` relative digits, or as near as it could be had.
pub(crate) fn polish(jost: &Jost, zero: &Root, digits: f64) -> Result<Estimate<Complex<Precise>>> {
    if zero.is_at_rest() {
        return Ok(Estimate { value: Complex::zero(), error: Bound::zero() });
    }
    let mut best = Estimate { value: Complex::from_c64(zero.position), error: Bound::from_f64(zero.spacing) };
    match refine(jost, zero, digits + MARGIN_DIGITS, &mut best) {
        Ok(()) | Err(Error::Unresolved(_)) => Ok(best),
        Err(other) => Err(other),
    }
}

fn refine(jost: &Jost, zero: &Root, digits: f64, best: &mut Estimate<Complex<Precise>>) -> Result<()> {
    let size = Bound::from_f64(zero.position.norm());
    // The function varies on the scale of the spacing, however far from 0 that is.
    let crowding = (zero.position.norm() / zero.spacing).log10().max(0.0);
    let (mut s, mut guard, mut level) = (best.value, zero.guard, Level::new(1.0)?);
    let mut known = if digits <= *SEARCH_DIGITS.end() { digits } else { *SEARCH_DIGITS.start() };
    for round in 0..MOST_ROUNDS {
        let targets =
            std::iter::successors(Some(digits + 1.0), |target| Some((target + SECANT_LOSS + crowding) / 2.0));
        let targets: Vec<f64> = targets
            .take(12)
            .take_while(|&target| known < digits && target > known.max(SECANT_LOSS + crowding + 1.0))
            .collect();
        for &target in targets.iter().rev() {
            level = Level::with_headroom(target + guard + 2.0, 1.0)?;
            let offset = size * Bound::power_of_ten(-(target + SECANT_LOSS + crowding) / 2.0);
            s = jost.secant(s, precise(offset, C64::i()), zero.sheet, level)?;
        }
        level = level.finer(digits.max(*SEARCH_DIGITS.end()) + guard + 3.0)?;
        let ln_step = if s.is_number() {
            jost.sample(s, zero.sheet, level)?.logarithm - zero.ln_slope
        } else {
            f64::NAN.into()
        };
        let length = Bound::power_of_ten((ln_step.re / std::f64::consts::LN_10).max(-1e6));
        let strayed = length.to_f64() + (s.to_c64() - zero.position).norm();
        if ln_step.re.is_nan() || strayed.is_nan() || strayed > 0.01 * zero.spacing {
            // Rounding has thrown the iteration off.
            (s, guard, known) =
                (Complex::from_c64(zero.position), 2.0 * guard + 10.0, *SEARCH_DIGITS.start() - 3.0);
            continue;
        }
        s = s - precise(length, C64::cis(ln_step.im));
        *best = Estimate {
            value: s,
            error: length + size * Bound::power_of_ten(-digits.max(*SEARCH_DIGITS.end()) - 1.0),
        };
        let reached = -(best.error / size).log10_abs();
        if reached >= digits {
            break;
        }
        // The Newton step itself gained three digits or more; a miss beyond the first was due to cancellation.
        known = reached + 3.0;
        guard += if round > 0 || !targets.is_empty() { digits - reached + 1.0 } else { 0.0 };
    }
    Ok(())
}
