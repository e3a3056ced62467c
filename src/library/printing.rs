//! Numbers as printed. The printed error covers the rounding of the printed value, and is rounded up.

use hyperqnm_numeric::{Bound, Double, Precise, Real, Rounding, Wide, scientific};
use multiversion::multiversion;
use std::sync::LazyLock;

/// Digits printed beyond those asked for, which make the rounding negligible.
const EXTRA_DIGITS: usize = 3;
/// Up to this many digits, the nearest `f64` prints well enough.
const HARDWARE_DIGITS: usize = 15;
/// Three limbs hold this many digits with some to spare.
const SHORT_DIGITS: usize = 49;
/// Scaling a number between 1e-280 and 1e280 to its printed digits takes no higher power of ten.
const MOST_EXPONENT: i64 = 300;

/// A computed number, held to the digits that are printed of it.
#[derive(Clone, Debug)]
pub(crate) struct Printed {
    significand: Significand,
    /// The accuracy that was asked for.
    digits: u32,
}

#[derive(Clone, Debug)]
enum Significand {
    Pair(Double),
    Short(Wide<3>),
    Long(Box<Precise>),
}

impl Printed {
    pub fn new<T: Real>(value: T, digits: u32) -> Self {
        let significand = match digits as usize + EXTRA_DIGITS {
            _ if T::BITS <= Double::BITS => Significand::Pair(Double::from_pair(value.to_pair())),
            ..=SHORT_DIGITS => Significand::Short(value.to_wide()),
            _ => Significand::Long(Box::new(value.convert())),
        };
        Self { significand, digits }
    }

    pub fn digits(&self) -> u32 {
        self.digits
    }

    pub fn to_real<T: Real>(&self) -> T {
        match &self.significand {
            Significand::Pair(value) => value.convert(),
            Significand::Short(value) => T::from_wide(*value),
            Significand::Long(value) => T::from_wide(**value),
        }
    }

    /// The `f64` that the printed text stands for.
    pub fn as_read(&self) -> f64 {
        let mut near = [self.to_real()];
        round_as_printed(&mut near, self.digits);
        near[0]
    }
}

/// Replaces the `f64` nearest to each of some numbers by the one that its printed text stands for.
#[multiversion(targets("x86_64+avx2+fma"))]
pub(crate) fn round_as_printed(values: &mut [f64], digits: u32) {
    let significant = digits as usize + EXTRA_DIGITS;
    for value in values {
        if significant <= HARDWARE_DIGITS && (1e-280..1e280).contains(&value.abs()) {
            *value = rounded(*value, significant as i64 - 1 - decimal_exponent(value.abs()));
        }
    }
}

/// The `f64` nearest to `value` with this many decimal `places`.
#[inline(always)]
fn rounded(value: f64, places: i64) -> f64 {
    let scaled = times_power_of_ten(value, places);
    let whole = scaled.to_f64().round_ties_even();
    let rest = (scaled - Double::from_f64(whole)).to_f64();
    let whole = if rest.abs() > 0.5 { whole + rest.signum() } else { whole };
    (Double::from_f64(whole) * power_of_ten(-places)).to_f64()
}

#[inline]
fn power_of_ten(exponent: i64) -> Double {
    static POWERS: LazyLock<Vec<Double>> = LazyLock::new(|| {
        (-MOST_EXPONENT..=MOST_EXPONENT).map(|k| Wide::<3>::from_int(10).pow_int(k).convert()).collect()
    });
    POWERS[(exponent + MOST_EXPONENT) as usize]
}

/// The exponent of the first digit of a positive number.
#[inline(always)]
fn decimal_exponent(size: f64) -> i64 {
    // 78913 / 2^18 is log10(2).
    let upper = (size.exponent() * 78913) >> 18;
    upper - i64::from(size < power_of_ten(upper).to_f64())
}

/// A tie stays exact, since a negative power divides.
#[inline(always)]
fn times_power_of_ten(value: f64, exponent: i64) -> Double {
    let (value, power) = (Double::from_f64(value), power_of_ten(exponent.abs()));
    if exponent < 0 { value / power } else { value * power }
}

impl std::fmt::Display for Printed {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (near, significant) = (self.to_real::<f64>(), self.digits as usize + EXTRA_DIGITS);
        match &self.significand {
            _ if significant <= HARDWARE_DIGITS && near.is_normal() => {
                write!(formatter, "{near:.*e}", significant - 1)
            }
            Significand::Pair(value) => {
                formatter.write_str(&scientific(value.to_wide::<3>(), significant, Rounding::Nearest))
            }
            Significand::Short(value) => {
                formatter.write_str(&scientific(*value, significant, Rounding::Nearest))
            }
            Significand::Long(value) => {
                formatter.write_str(&scientific(**value, significant, Rounding::Nearest))
            }
        }
    }
}

/// The error of a printed value of this `size`, given that of the computed one.
pub(crate) fn widened(error: Bound, size: Bound, digits: u32) -> Bound {
    // Half a unit of the last digit, and for 15 digits the rounding to f64 before it.
    error + size * Bound::power_of_ten(0.74 - (digits as usize + EXTRA_DIGITS) as f64)
}

/// Whether an `error`, once printed, is within `digits` of `size`. A value that cannot be told from 0 is
/// judged against `scale` instead.
pub(crate) fn is_accurate(error: Bound, size: Bound, scale: f64, digits: u32) -> bool {
    let reference = if size <= error { Bound::from_f64(scale) } else { size };
    error + error.div_int(9) <= reference * Bound::power_of_ten(-f64::from(digits))
}

/// An error rounded up to two digits, and the exponent of the first; none near the limits of `f64`.
fn two_digits(error: Bound) -> Option<(u32, i32)> {
    let near = Some(error.to_f64()).filter(|near| (1e-280..1e280).contains(near))?;
    let exponent = near.log10().floor() as i32;
    Some(match (near * 10f64.powi(1 - exponent) * (1.0 + 1e-12)).ceil() as u32 {
        100.. => (10 + u32::from(near > 10f64.powi(exponent + 1)), exponent + 1),
        tenths => (tenths, exponent),
    })
}

/// The `f64` that the text of [`bound`] stands for.
pub(crate) fn bound_as_read(error: Bound) -> f64 {
    let read = |(tenths, exponent): (u32, i32)| times_power_of_ten(tenths.into(), (exponent - 1).into());
    two_digits(error).map_or(error.to_f64(), |digits| read(digits).to_f64())
}

/// An error bound, rounded up to two digits.
pub(crate) fn bound(error: Bound) -> String {
    match two_digits(error) {
        Some((tenths, exponent)) => format!("{}.{}e{exponent}", tenths / 10, tenths % 10),
        None => scientific(error, 2, Rounding::Up),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use hyperqnm_numeric::Zero;

    #[test]
    fn printed_errors_are_never_below_the_true_ones() {
        for error in [1e-5, 9.99e-7, 1.0001e-300, 3.35, 9.95e3] {
            let printed: f64 = bound(Bound::from_f64(error)).parse().unwrap();
            assert!(error <= printed && printed <= error * 10.0 / 9.0, "{error} printed as {printed}");
        }
        let value = 1.000_004_999;
        let rounding = (Printed::new(value, 3).as_read() - value).abs();
        assert!(rounding > 4e-6 && widened(Bound::zero(), Bound::from_f64(value), 3).to_f64() >= rounding);
    }

    #[test]
    fn numbers_as_read_are_those_of_the_text() {
        for k in 0..20_000 {
            let value = f64::from(k).sin() * 10f64.powi(k % 90 - 60);
            let (printed, error) = (Printed::new(value, 1 + k as u32 % 12), Bound::from_f64(value.abs()));
            assert_eq!(Ok(printed.as_read()), printed.to_string().parse());
            assert_eq!(Ok(bound_as_read(error)), bound(error).parse());
        }
    }
}
