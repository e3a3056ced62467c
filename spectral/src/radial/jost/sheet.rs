//! Which of the functions with the zeros of `A` is meant.
//!
//! `A` has poles at `b = -k` for the exponent `b` of each regular end, right beside zeros. The factor
//! `1 - exp(2 pi i b)` removes them, and is 1 above their line. In Kerr that line is `Re omega = m Omega`, with zeros on
//! both sides, and each spheroidal harmonic has a function of its own.

use crate::radial::spheroid::Anchor;
use hyperqnm_numeric::gamma::{ln_gamma, ln_one_minus_turn};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Real};
use std::f64::consts::PI;

/// Whether the poles on the negative axis are removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Poles {
    Removed,
    /// In Kerr, by the factor that is 1 below their line.
    RemovedFromBelow,
    /// For `Re s > 0`, where the factor would add zeros.
    Kept,
}

/// Which of the functions with the same zeros is meant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sheet {
    pub poles: Poles,
    /// In Kerr, whence the separation constant is continued; by default from `s = 0`.
    pub anchor: Option<Anchor>,
}

impl From<Poles> for Sheet {
    fn from(poles: Poles) -> Self {
        Self { poles, anchor: None }
    }
}

/// `ln` of the factor that removes the poles from above, over that which does from below.
pub(crate) fn ln_side_ratio(b: C64) -> C64 {
    C64::i() * PI * (2.0 * b + 1.0)
}

/// `ln` of `1 / Gamma(1 + b)` over the factor that removes the poles, but for a constant. That has no zeros at `b = 0, 1, ...`,
/// where a charged field may have growing modes.
pub(super) fn ln_to_gamma(b: C64) -> C64 {
    ln_gamma(-b) - C64::i() * PI * b
}

/// Within this share of their spacing, a pole is removed in the working arithmetic.
const BESIDE_POLE: f64 = 0.25;

/// Removes the poles at `b = -k` from `scaled`, given the `exponents` `b` of its values, or else gives the
/// logarithm of the factor that would.
///
/// A zero may be nearer to a pole than `f64` can tell, so the nearest pole is taken out of the values themselves.
pub(super) fn remove_poles<T: Real>(scaled: &mut [(Complex<T>, i64)], exponents: &[Complex<T>]) -> C64 {
    let position = exponents[0].to_c64();
    let (nearest, distance) = (position.re.round(), position - position.re.round());
    if nearest >= 0.0 || distance.norm() > BESIDE_POLE {
        return ln_one_minus_turn(position);
    }
    for ((value, _), b) in scaled.iter_mut().zip(exponents) {
        *value = *value * (b - T::from_f64(nearest));
    }
    // 1 - exp(2 pi i d) = -2 i exp(i pi d) sin(pi d)
    let sine_ratio = if distance.norm() < 1e-9 { PI.into() } else { (PI * distance).sin() / distance };
    (-2.0 * C64::i() * sine_ratio).ln() + C64::i() * PI * distance
}
