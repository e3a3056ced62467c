//! The density on the branch cut, `eta(s) phi(sigma; s) = -Im Vhat(sigma; s + i0) / pi`, and the tail it implies.

use crate::error::Result;
use crate::level::{Goal, converge};
use crate::transform::Solver;
use hyperqnm_model::{InitialData, InputError, Problem, refuse};
use hyperqnm_numeric::{Bound, Complex, Estimate, Exact, Precise, Real, Zero, with_real};
use rayon::prelude::*;

/// The range of `-s`: as far out as the highest overtone, and as far in as `f64` can plan a route.
const DEPTHS: std::ops::RangeInclusive<f64> = 1e-100..=5e3;

/// Refuses the extremal hole, whose horizon adds a cut of its own.
pub(crate) fn require_single_cut(problem: &Problem) -> std::result::Result<(), InputError> {
    problem.require_exterior()?;
    if problem.spacetime().is_extremal() {
        refuse!(
            "at kappa = 1 the horizon adds a second branch cut, and the decomposition into modes and one cut \
             does not hold; use kappa < 1, or `evolve` for the waveform"
        );
    }
    Ok(())
}

/// Refuses an `s` at which there is no density to compute.
pub fn require_on_cut(s: &Exact) -> std::result::Result<(), InputError> {
    if !DEPTHS.contains(&-s.to_f64()) {
        refuse!("s = {s} is not on the cut; s must be negative, from -5000 to -1e-100");
    }
    Ok(())
}

/// Digits by which the density is smaller than the transform near `s = 0`.
pub(crate) fn small_s_loss(ell: f64, s: f64) -> f64 {
    (ell + 1.0) * (-s.abs().log10()).max(0.0)
}

/// The density at one `s < 0`, at the observers.
pub fn cut_density(
    problem: &Problem,
    data: &InitialData,
    s: &Exact,
    observers: &[Exact],
    digits: u32,
) -> Result<Vec<Estimate<Precise>>> {
    require_single_cut(problem)?;
    require_on_cut(s)?;
    let (solver, digits) = (Solver::new(problem, observers)?, f64::from(digits));
    let (point, gap) = (
        s.to_real::<Precise>(),
        -problem.spacetime().function::<Precise>().derivative().at(Precise::from_int(1)),
    );
    // At s = -k gap, phi has a pole and eta a zero. Their product is had from a point just beside it.
    let multiple = Precise::from_f64((s.to_f64() / solver.layout.gap).round().min(-1.0));
    let closeness = -(point - gap * multiple).log10_abs() + solver.layout.gap.log10();
    let on_pole = closeness > digits + 4.0;
    let guard =
        small_s_loss(solver.layout.ell, s.to_f64()) - s.to_f64() / 2.0 + closeness.clamp(0.0, digits + 4.0);
    let estimates = converge(Goal { digits, guard, enough: Bound::zero(), scale: data.size() }, |level| {
        let aside = if on_pole {
            Bound::power_of_ten(-level.digits / 2.0).convert::<Precise>() * gap
        } else {
            Precise::zero()
        };
        let inverse_pi: Precise = with_real!(level.precision, T => (T::from_int(1) / T::pi()).convert());
        let values = solver.transform(data, (point - aside).into(), level)?;
        Ok(values.iter().map(|value| Complex::from(-value.im * inverse_pi)).collect())
    })?;
    Ok(estimates
        .iter()
        .map(|estimate| Estimate { value: estimate.value.re, error: estimate.error })
        .collect())
}

/// The exponent of a tail `tau^exponent`, from a density that goes as `|s|^(-exponent - 1)`.
#[derive(Clone, Copy, Debug)]
pub struct TailSlope {
    /// The exponent; -3 for a decay as `tau^-3`.
    pub exponent: f64,
    /// How much it still changes towards `s = 0`.
    pub error: f64,
}

/// The tail exponents at the observers; none where the density vanishes or is not resolved.
pub fn tail_slopes(
    problem: &Problem,
    data: &InitialData,
    observers: &[Exact],
) -> Result<Vec<Option<TailSlope>>> {
    // The slope is off by about s ln s, in units of the gap.
    let nearest = Exact::power_of_two((1e-6 * problem.spacetime().gap().min(1.0)).log2().max(-300.0) as i64);
    let at = |factor: &i64| cut_density(problem, data, &(&nearest * &Exact::from(-factor)), observers, 5);
    let densities: Vec<_> = match [16, 4, 1].par_iter().map(at).collect() {
        Err(crate::Error::Unresolved(_)) => return Ok(vec![None; observers.len()]),
        other => other?,
    };
    let slope = |observer: usize| {
        let [far, middle, near] = [0, 1, 2].map(|k| &densities[k][observer]);
        let exponent = |outer: &Estimate<Precise>, inner: &Estimate<Precise>| {
            -1.0 - (outer.value.log10_abs() - inner.value.log10_abs()) / 4f64.log10()
        };
        let resolved =
            [far, middle, near].iter().all(|density| density.error.scale(12) < density.value.abs().convert());
        resolved.then(|| TailSlope {
            exponent: exponent(middle, near),
            error: (exponent(far, middle) - exponent(middle, near)).abs() + 1e-4,
        })
    };
    Ok((0..observers.len()).map(slope).collect())
}
