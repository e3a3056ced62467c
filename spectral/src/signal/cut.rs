//! The density on the branch cut, `eta(s) phi(sigma; s) = -Im Vhat(sigma; s + i0) / pi`.
//!
//! An extremal horizon has a cut of its own on the same axis. The integration leaves both ends on the upper bank,
//! so the density is that of both.

use crate::green::panels::Flanks;
use crate::green::transform::{FLANK_EFOLDS, Transform};
use crate::level::{Estimates, Goal, Level, converge};
use hyperqnm_model::{End, InitialData, Observer, Problem, Result, refuse};
use hyperqnm_numeric::{Bound, Complex, Estimate, Exact, Precise, Real, Zero, with_real};
use rayon::prelude::*;

/// The range of `-s`: as far out as the highest overtone, and as far in as `f64` can plan a contour.
const DEPTHS: std::ops::RangeInclusive<f64> = 1e-100..=5e3;

/// Refuses an `s` at which there is no density to compute.
pub fn require_on_cut(s: &Exact) -> Result<()> {
    if !DEPTHS.contains(&-s.to_f64()) {
        refuse!("s = {s} is not on the cut; s must be negative, from -5000 to -1e-100");
    }
    Ok(())
}

/// Digits by which the density is smaller than the transform near `s = 0`.
pub(crate) fn small_s_loss(transform: &Transform, s: f64) -> f64 {
    (transform.problem.tail_multipoles()[0] + 1.0) * (-s.abs().log10()).max(0.0)
}

/// The density at one `s < 0`, at the observers. Both are in the unit of the user's times.
pub fn cut_density(
    problem: &Problem,
    data: &InitialData,
    s: &Exact,
    observers: &[Observer],
    digits: u32,
) -> Result<Vec<Estimate<Precise>>> {
    require_on_cut(s)?;
    let transform = Transform::new(problem, data, observers, Flanks::Weighted)?;
    let (unit, point) = (data.lambda::<Precise>(), s.to_real::<Precise>() * data.lambda());
    let in_unit =
        |own: &Estimate<Precise>| Estimate { value: own.value * unit, error: own.error * unit.convert() };
    let densities = transform.with_fit_errors(|transform| density(transform, point, digits.into()))?;
    Ok(real_parts(densities).iter().map(in_unit).collect())
}

fn real_parts(estimates: Estimates) -> Vec<Estimate<Precise>> {
    estimates.iter().map(|estimate| Estimate { value: estimate.value.re, error: estimate.error }).collect()
}

fn density(transform: &Transform, s: Precise, digits: f64) -> Result<Estimates> {
    let Transform { problem, data, .. } = transform;
    let spacetime = problem.spacetime();
    // With a cut, one end at most has poles.
    let (point, gravity) =
        (s, spacetime.pole_spacing::<Precise>() + spacetime.surface_gravity_at(End::Outer));
    // At s = -k gravity, phi has a pole and eta a zero. Their product is had from a point just beside it.
    let multiple = Precise::from_f64((s.to_f64() / gravity.to_f64()).round().min(-1.0));
    let closeness =
        if gravity.is_zero() { 0.0 } else { gravity.log10_abs() - (point - gravity * multiple).log10_abs() };
    let on_pole = closeness > digits + 4.0;
    let guard = small_s_loss(transform, s.to_f64()) - s.to_f64() / 2.0 + closeness.clamp(0.0, digits + 4.0);
    converge(Goal { digits, guard, enough: Bound::zero(), scale: data.size() }, |level| {
        // The point's offset is the error, and the series lose its square.
        let (aside, level) = match on_pole {
            true => {
                let share = Bound::power_of_ten(-level.digits / 2.0);
                (share.convert::<Precise>() * gravity, Level::new(1.5 * level.digits)?)
            }
            false => (Precise::zero(), level),
        };
        let inverse_pi: Precise = with_real!(level.precision, T => (T::from_int(1) / T::pi()).convert());
        let values = transform.at((point - aside).into(), level)?;
        Ok(values.iter().map(|value| Complex::from(-value.im * inverse_pi)).collect())
    })
}

/// The density at each of `points`, at the observers, for the data as far as they count in a waveform.
pub fn tail_densities(
    problem: &Problem,
    data: &InitialData,
    points: &[Exact],
    observers: &[Observer],
    digits: u32,
) -> Result<Vec<Vec<Estimate<Precise>>>> {
    let transform = Transform::new(problem, data, observers, Flanks::Fixed(FLANK_EFOLDS))?;
    points.par_iter().map(|s| density(&transform, s.to_real(), digits.into()).map(real_parts)).collect()
}
