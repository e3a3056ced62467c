//! The mass and the spin from a mode's frequency and damping time. Their product depends on the spin alone.

use super::{KerrMode, Quantity, STRETCHES};
use crate::library::modes::SOLAR_TIME;
use hyperqnm_model::{Result, refuse};
use std::f64::consts::TAU;

/// The steps in `ln y` over which each stretch is scanned for a change of sign.
const STEPS: u32 = 200;
/// A product that is met to this share is met, as at the end of a stretch.
const ROUNDING: f64 = 1e-11;

impl KerrMode {
    /// The spins of one `stretch` and `sign` at which `|Re omega / Im omega|` is this `ratio`.
    fn spins_with(&self, ratio: f64, stretch: &[f64], sign: f64) -> Result<Vec<f64>> {
        let (nearest, farthest) = (stretch[stretch.len() - 1], stretch[0] * (1.0 + 1e-9));
        let spin = |step: u32| {
            sign * (1.0 - (nearest * (farthest / nearest).powf(f64::from(step) / f64::from(STEPS))).powi(2))
        };
        self.prepare(Quantity::Omega, spin(STEPS / 2))?;
        let excess = |spin: f64| {
            self.known(Quantity::Omega, spin).map(|omega| (omega.re / omega.im).abs() / ratio - 1.0)
        };
        let scan: Vec<_> = (0..=STEPS).filter_map(|step| Some((spin(step), excess(spin(step))?))).collect();
        let root = |pair: &[(f64, f64)]| {
            let [(mut inner, before), (mut outer, after)] = [pair[0], pair[1]];
            if before.abs().min(after.abs()) < ROUNDING {
                return Some(if before.abs() < after.abs() { inner } else { outer });
            }
            (before * after < 0.0).then_some(())?;
            for _ in 0..f64::MANTISSA_DIGITS {
                let middle = (inner + outer) / 2.0;
                *(if excess(middle)? * before > 0.0 { &mut inner } else { &mut outer }) = middle;
            }
            Some(inner)
        };
        Ok(scan.windows(2).filter_map(root).collect())
    }

    /// The mass, in solar masses, and the spin of the hole that rings so in this mode. For `m = 0` the spin is not negative.
    ///
    /// Spins beyond 0.99 are tried only if no smaller one fits. It is refused if none fits, or several do.
    pub fn mass_and_spin(&self, frequency_hz: f64, damping_time_s: f64) -> Result<(f64, f64)> {
        let ratio = TAU * frequency_hz.abs() * damping_time_s;
        if !(ratio > 0.0 && ratio.is_finite()) {
            refuse!(
                "frequency_hz = {frequency_hz} and damping_time_s = {damping_time_s} must be positive and finite"
            );
        }
        let signs: &[f64] = if self.problem.m() == Some(0) { &[1.0] } else { &[1.0, -1.0] };
        for stretch in STRETCHES {
            let mut spins = signs
                .iter()
                .map(|&sign| self.spins_with(ratio, stretch, sign))
                .collect::<Result<Vec<_>>>()?
                .concat();
            spins.sort_by(f64::total_cmp);
            spins.dedup();
            match spins[..] {
                [] => {}
                [spin] => return Ok((-self.omega(spin)?.im * damping_time_s / SOLAR_TIME, spin + 0.0)),
                _ => refuse!(
                    "the spins {spins:.6?} all give this mode {frequency_hz} Hz and {damping_time_s} s"
                ),
            }
        }
        refuse!("no spin up to 0.999999 gives this mode {frequency_hz} Hz and {damping_time_s} s")
    }
}
