//! Elementary functions at any precision, without stored constants.
//!
//! The exponential and the sine halve their argument, sum a series and double back; their inverses
//! are the `f64` value plus the series of what that leaves. Doubling back loses `log2 |x|` bits, which is
//! the condition number of these functions.

use crate::Real;
use multiversion::multiversion;

/// Newton steps that take an `f64` start to the precision of `T`.
fn newton_steps<T: Real>() -> u32 {
    (T::BITS + 4).div_ceil(48).next_power_of_two().ilog2()
}

/// Halvings that balance their cost against the length of the series.
fn halvings<T: Real>(x: T) -> i64 {
    (x.exponent() + i64::from(T::BITS.isqrt()) / 2).max(0)
}

/// `first + first * ratio / divisor(1) + ...`, until the terms no longer count.
#[inline(always)]
fn sum_series<T: Real>(first: T, ratio: T, divisor: impl Fn(i64) -> i64) -> T {
    let (mut term, mut sum) = (first, first);
    let mut k = 1;
    while !term.is_zero() && term.exponent() > first.exponent() - i64::from(T::BITS) - 4 {
        term = (term * ratio).div_int(divisor(k));
        sum = sum + term;
        k += 1;
    }
    sum
}

/// `start + t + sign t^3 / 3 + t^5 / 5 + ...` for a small `t`, which adds `atanh t` or `atan t`.
fn plus_odd_series<T: Real>(start: T, t: T, sign: i64) -> T {
    let (ratio, floor) = ((t * t).mul_int(sign), start.exponent().max(t.exponent()) - i64::from(T::BITS) - 4);
    let (mut power, mut sum, mut k) = (t * ratio, t, 3);
    while power.is_finite() && !power.is_zero() && power.exponent() > floor && ratio.exponent() < 0 {
        (sum, power, k) = (sum + power.div_int(k), power * ratio, k + 2);
    }
    start + sum
}

/// Beyond this size of argument the result overflows or has no correct digit worth having.
const LARGEST_ARGUMENT: f64 = 1e14;

#[multiversion(targets("x86_64+avx2+fma"))]
pub(crate) fn sqrt<T: Real>(x: T) -> T {
    if x.is_zero() || !x.is_finite() {
        return x;
    }
    let half = x.exponent() / 2;
    let unit = x.scale(-2 * half);
    let mut root = T::from_f64(unit.to_f64().sqrt());
    if T::BITS < 2 * f64::MANTISSA_DIGITS {
        // One step doubles the digits, and its correction needs only those of `f64`.
        return (root + T::from_f64((unit - root * root).to_f64() / (2.0 * root.to_f64()))).scale(half);
    }
    for _ in 0..newton_steps::<T>() {
        root = (root + unit / root).scale(-1);
    }
    root.scale(half)
}

#[multiversion(targets("x86_64+avx2+fma"))]
pub(crate) fn exp<T: Real>(x: T) -> T {
    let rough = x.to_f64();
    if rough.is_nan() || rough.abs() > LARGEST_ARGUMENT {
        return T::from_f64(rough.exp());
    }
    let mut doublings = halvings(x);
    let small = x.scale(-doublings);
    // Carry exp - 1 while it is small, so that no digit is lost against the 1.
    let mut excess = sum_series(small, small, |k| k + 1);
    while doublings > 0 && excess.exponent() < -1 {
        excess = excess * excess + excess.scale(1);
        doublings -= 1;
    }
    let mut power = excess + T::one();
    for _ in 0..doublings {
        power = power * power;
    }
    power
}

pub(crate) fn ln<T: Real>(x: T) -> T {
    if !x.is_finite() || x <= T::zero() {
        return T::from_f64(f64::NAN);
    }
    let start = T::from_f64(x.log10_abs() * std::f64::consts::LN_10);
    let rest = x * (-start).exp();
    plus_odd_series(start.scale(-1), (rest - T::one()) / (rest + T::one()), 1).scale(1)
}

#[multiversion(targets("x86_64+avx2+fma"))]
pub(crate) fn sin_cos<T: Real>(x: T) -> (T, T) {
    if !x.is_finite() || x.to_f64().abs() > LARGEST_ARGUMENT {
        return (T::from_f64(f64::NAN), T::from_f64(f64::NAN));
    }
    let doublings = halvings(x);
    let small = x.scale(-doublings);
    let square = small * small;
    let mut sine = sum_series(small, -square, |k| 2 * k * (2 * k + 1));
    let mut versine = sum_series(square.scale(-1), -square, |k| (2 * k + 1) * (2 * k + 2));
    for _ in 0..doublings {
        let doubled_versine = sine * sine + versine * (T::from_int(2) - versine);
        (sine, versine) = ((sine * (T::one() - versine)).scale(1), doubled_versine);
    }
    (sine, T::one() - versine)
}

pub(crate) fn atan2<T: Real>(y: T, x: T) -> T {
    if y.is_zero() && x >= T::zero() {
        return T::zero();
    }
    let size = x.exponent().max(y.exponent());
    let start = T::from_f64(y.scale(-size).to_f64().atan2(x.scale(-size).to_f64()));
    let (sine, cosine) = start.sin_cos();
    plus_odd_series(start, (y * cosine - x * sine) / (x * cosine + y * sine), -1)
}
