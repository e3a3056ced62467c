//! From a zero in `f64` to any number of digits, with an error that holds.
//!
//! Secant steps double the digits. The error is then measured, not assumed: it is the size of one more
//! Newton step, taken at a finer level, which the result also receives.

use crate::level::{Level, MARGIN_DIGITS};
use crate::modes::search::{PROBE_SHARE, Root, Sampler, refine_in_cluster};
use crate::radial::jost::{Jost, Purpose};
use hyperqnm_model::{Error, Result};
use hyperqnm_numeric::{
    Bound, C64, Complex, ComplexExt, Estimate, Precise, Precision, Real, Zero, with_real,
};

/// Digits that the search is sure to have given, and that it gives at best.
const SEARCH_DIGITS: std::ops::RangeInclusive<f64> = 9.0..=13.0;
/// Digits by which a secant step falls short of doubling.
const SECANT_LOSS: f64 = 3.0;
/// A search's slope is from points `1e-8` spacings apart, so noise of this share of the spacing spoils it by 1% or more.
const NOISY_MISS: f64 = 2e-11;
/// The slope is then measured anew, over this share of the spacing.
const CHORD_SHARE: f64 = 1e-4;
/// A search with guard digits errs by what its series leave out. Past bumps and fading parts that falls erratically, and the loss
/// grows with the digits, so the check has this many more.
const ERRATIC_DIGITS: f64 = 4.0;
const MOST_ROUNDS: usize = 8;
/// Rounding goes with the unit of the arithmetic. If that of `f64` moves a zero by less than this share of its clearance,
/// double-double leaves it twenty digits.
const HARDWARE_MISS: f64 = 1e-6;
/// A separation constant is found to this many more digits than its mode.
const SEPARATION_DIGITS: f64 = 7.0;

type Polished = Estimate<Complex<Precise>>;

fn length_of(ln_step: C64) -> Bound {
    Bound::power_of_ten((ln_step.re / std::f64::consts::LN_10).max(-1e6))
}

fn precise(size: Bound, direction: C64) -> Complex<Precise> {
    Complex::new(size * Bound::from_f64(direction.re), size * Bound::from_f64(direction.im)).convert()
}

/// The zero to `digits` relative digits, or as near as it could be had.
pub(crate) fn polish(jost: &Jost, zero: &Root, digits: f64) -> Result<Polished> {
    if zero.is_at_rest() {
        return Ok(Estimate { value: Complex::zero(), error: Bound::zero() });
    }
    let error = Bound::from_f64(zero.spacing.max(zero.position.norm()));
    let mut best = Estimate { value: Complex::from_c64(zero.position), error };
    let refined = match zero.cluster {
        Some(cluster) => {
            refine_in_cluster(jost, zero, cluster, digits + MARGIN_DIGITS).map(|found| best = found)
        }
        None => refine(jost, zero, digits + MARGIN_DIGITS, &mut best),
    };
    match refined {
        Ok(()) | Err(Error::Unresolved(_)) => Ok(best),
        Err(other) => Err(other),
    }
}

/// The zero once more, with the digits that a probe shows it to need.
fn relocated(jost: &Jost, zero: &Root) -> Result<Root> {
    let mut sampler = Sampler::near(jost, zero);
    sampler.probe(zero.position + C64::i() * PROBE_SHARE * zero.clearance())?;
    let found = sampler.locate(zero.position, zero.spacing, &[])?;
    // A zero that is found again nearer than the probe is the same.
    let same = found.filter(|found| zero.miss(found.position) < PROBE_SHARE);
    Ok(same.map_or(*zero, |found| Root { spacing: zero.spacing, ..found }))
}

/// Whether a zero that was found in double-double is one in `f64` too. A search keeps the digits that its worst place needed.
fn is_zero_in_f64(jost: &Jost, zero: &Root) -> bool {
    let hardware = Level { precision: Precision::HARDWARE, digits: *SEARCH_DIGITS.end() };
    let value = || jost.sample(zero.position, zero.sheet, (hardware, Purpose::Step));
    zero.level().is_ok_and(|level| level.precision == Precision::DOUBLE)
        && value()
            .is_ok_and(|value| (value.logarithm - zero.ln_slope).re < (HARDWARE_MISS * zero.clearance()).ln())
}

fn refine(jost: &Jost, &(mut zero): &Root, digits: f64, best: &mut Polished) -> Result<()> {
    let size = Bound::from_f64(zero.position.norm());
    // The function varies on the scale of the spacing, however far from 0 that is.
    let crowding = (zero.position.norm() / zero.spacing).log10().max(0.0);
    let (mut s, mut guard, mut level) = (best.value, zero.guard, zero.level()?);
    let mut known = if digits <= *SEARCH_DIGITS.end() { digits } else { *SEARCH_DIGITS.start() };
    let (loss, mut may_be_noisy) = (jost.features.coefficient_loss, true);
    for round in 0..MOST_ROUNDS {
        let targets =
            std::iter::successors(Some(digits + 1.0), |target| Some((target + SECANT_LOSS + crowding) / 2.0));
        let targets: Vec<f64> = targets
            .take(12)
            .take_while(|&target| known < digits && target > known.max(SECANT_LOSS + crowding + 1.0))
            .collect();
        for &target in targets.iter().rev() {
            level = Level::with_headroom(target + guard + 2.0, 1.0)?.despite(loss)?;
            let offset = size * Bound::power_of_ten(-(target + SECANT_LOSS + crowding) / 2.0);
            s = jost.secant(s, precise(offset, C64::i()), zero.sheet, level)?;
        }
        let erratic = if guard > 0.0 && !jost.features.barrier.is_plain() { ERRATIC_DIGITS } else { 0.0 };
        let needed = digits.max(*SEARCH_DIGITS.end()) + guard + 3.0 + erratic;
        // Spare digits spare a wider arithmetic only where the loss is known: in a secant step beside one barrier, or from
        // a narrower arithmetic.
        let is_loss_known = match targets.is_empty() {
            true => round == 0 && is_zero_in_f64(jost, &zero),
            false => jost.features.barrier.is_plain(),
        };
        level = if is_loss_known { level.finer(needed) } else { level.wider(needed) }?.despite(loss)?;
        let mut ln_step = if s.is_number() {
            jost.beside_zero(s, zero.sheet, (level, Purpose::Step))?.logarithm - zero.ln_slope
        } else {
            f64::NAN.into()
        };
        let mut length = length_of(ln_step);
        let strayed = length.to_f64() + (s.to_c64() - zero.position).norm();
        if ln_step.re.is_nan() || strayed.is_nan() || strayed > 0.01 * zero.spacing {
            // Rounding has thrown the iteration off.
            zero = relocated(jost, &zero)?;
            guard = zero.guard.max(2.0 * guard + 10.0);
            (s, known) = (Complex::from_c64(zero.position), *SEARCH_DIGITS.start() - 3.0);
            continue;
        }
        // A zero that is this far off was found among noise, which has spoilt its slope far more.
        if strayed > NOISY_MISS * zero.spacing + 1e-15 * zero.position.norm()
            && std::mem::take(&mut may_be_noisy)
        {
            let chord = C64::i() * CHORD_SHARE * zero.clearance();
            let ln_value = ln_step + zero.ln_slope;
            let ln_beside =
                jost.beside_zero(s + Complex::from_c64(chord), zero.sheet, (level, Purpose::Step))?.logarithm;
            zero.ln_slope = ln_beside + ((1.0 - (ln_value - ln_beside).exp()) / chord).ln();
            ln_step = ln_value - zero.ln_slope;
            length = length_of(ln_step);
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

/// The same with the separation constant if there is one, whose error is mostly that of `s`.
pub(super) fn polish_with_separation(
    jost: &Jost,
    zero: &Root,
    digits: f64,
) -> Result<(Polished, Option<Box<Polished>>)> {
    let level = Level::with_headroom(digits + SEPARATION_DIGITS, 3.0)?;
    // One harmonic serves both the check of the zero and the constant.
    let sheet = jost.refined_sheet(zero.position, zero.sheet, level.digits + 1.0);
    let s = polish(jost, &Root { sheet, ..*zero }, digits)?;
    let (slope, condition) =
        sheet.anchor.map_or((0.0, 1.0), |anchor| (anchor.slope.norm(), anchor.condition));
    let rate = slope
        * jost.problem.spacetime().spin().map_or(0.0, |spin| spin.to_f64().abs())
        * jost
            .features
            .equation
            .threshold
            .map_or(1.0, |own| (zero.position / own.decay_rate(zero.position)).norm());
    let separation = with_real!(level.precision, T => {
        jost.separation::<T>(s.value.convert(), sheet, level).map(|found| {
            let size = Bound::from_f64(condition) * (found.modulus() + Bound::from_int(1));
            let error = s.error * Bound::from_f64(rate) + size * Bound::power_of_ten(2.0 - level.digits);
            Box::new(Estimate { value: found.convert(), error })
        })
    });
    Ok((s, separation))
}
