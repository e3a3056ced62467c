//! Numbers as printed. The printed error covers the rounding of the printed value, and is rounded up.

use hyperqnm_numeric::{Bound, Real, Rounding, Zero, scientific};

/// Digits printed beyond those asked for, which make the rounding negligible.
const EXTRA_DIGITS: usize = 3;
/// Up to this many digits, the nearest `f64` prints well enough.
const HARDWARE_DIGITS: usize = 15;

/// Prints values for an accuracy in digits.
#[derive(Clone, Copy)]
pub(crate) struct Printer {
    significant: usize,
    /// The rounding of a printed value, and the error that is allowed, both relative.
    rounding: Bound,
    allowed: Bound,
}

impl Printer {
    pub fn new(digits: u32) -> Self {
        let significant = digits as usize + EXTRA_DIGITS;
        // Half a unit of the last digit, and for 15 digits the rounding to f64 before it.
        let rounding = Bound::power_of_ten(0.74 - significant as f64);
        Self { significant, rounding, allowed: Bound::power_of_ten(-f64::from(digits)) }
    }

    pub fn value<T: Real>(&self, value: T) -> String {
        match value.to_f64() {
            _ if value.is_zero() => "0".to_owned(),
            near if self.significant <= HARDWARE_DIGITS && near.is_normal() => {
                format!("{near:.*e}", self.significant - 1)
            }
            _ if self.significant < 50 => {
                scientific(value.to_wide::<3>(), self.significant, Rounding::Nearest)
            }
            _ => {
                scientific(value.convert::<hyperqnm_numeric::Precise>(), self.significant, Rounding::Nearest)
            }
        }
    }

    /// The error of the printed value, given that of a computed one of this size.
    pub fn widen(&self, error: Bound, size: Bound) -> Bound {
        error + size * self.rounding
    }

    /// Whether an `error`, once printed, is within the digits asked for of `size`. A value that cannot be
    /// told from 0 is judged against `scale` instead.
    pub fn is_accurate(&self, error: Bound, size: Bound, scale: f64) -> bool {
        let reference = if size <= error { Bound::from_f64(scale) } else { size };
        error + error.div_int(9) <= reference * self.allowed
    }
}

/// An error bound, rounded up to two digits.
pub(crate) fn bound(error: Bound) -> String {
    let near = error.to_f64();
    if error.is_zero() || !(1e-290..1e290).contains(&near) {
        return scientific(error, 2, Rounding::Up);
    }
    let exponent = near.log10().floor() as i32;
    match (near * 10f64.powi(1 - exponent) * (1.0 + 1e-12)).ceil() as u32 {
        100.. => format!("1.{}e{}", u8::from(near > 10f64.powi(exponent + 1)), exponent + 1),
        tenths => format!("{}.{}e{exponent}", tenths / 10, tenths % 10),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn printed_errors_are_never_below_the_true_ones() {
        for error in [1e-5, 9.99e-7, 1.0001e-300, 3.35, 9.95e3] {
            let printed: f64 = bound(Bound::from_f64(error)).parse().unwrap();
            assert!(error <= printed && printed <= error * 10.0 / 9.0, "{error} printed as {printed}");
        }
        let (printer, value) = (Printer::new(3), 1.000_004_999);
        let rounding = (printer.value(value).parse::<f64>().unwrap() - value).abs();
        assert!(printer.widen(Bound::zero(), Bound::from_f64(value)).to_f64() >= rounding);
    }
}
