//! Exact input: `0.9` is nine tenths at every precision.

use crate::{Precise, Real, Rounding, Wide, scientific};
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use std::fmt;
use std::ops::{Add, Div, Mul, Sub};
use std::str::FromStr;

/// A rational number.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Exact(BigRational);

/// Why a text is not an exact number.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ParseExactError {
    /// The text is not in decimal notation.
    #[error("'{0}' is not a number; write it like 0.5, -3 or 1e-4")]
    NotANumber(String),
    /// The exponent or the number of digits is too large.
    #[error(
        "'{0}' is out of range; numbers have at most {MOST_DIGITS} digits, and exponents up to that size"
    )]
    OutOfRange(String),
}

const MOST_DIGITS: usize = 4000;

impl FromStr for Exact {
    type Err = ParseExactError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let excerpt = || text.chars().take(40).collect::<String>();
        let invalid = || ParseExactError::NotANumber(excerpt());
        let (significand, exponent) = text.trim().split_once(['e', 'E']).unwrap_or((text.trim(), "0"));
        let exponent: i64 = exponent.parse().map_err(|_| invalid())?;
        let unsigned = significand.strip_prefix(['+', '-']).unwrap_or(significand);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = format!("{whole}{fraction}");
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(invalid());
        } else if digits.len() > MOST_DIGITS || exponent.unsigned_abs() > MOST_DIGITS as u64 {
            return Err(ParseExactError::OutOfRange(excerpt()));
        }
        let size: BigInt = digits.parse().map_err(|_| invalid())?;
        let integer = if significand.starts_with('-') { -size } else { size };
        Ok(&Self(integer.into()) * &Self::power_of_ten(exponent - fraction.len() as i64))
    }
}

fn to_wide<const N: usize>(integer: &BigInt) -> Wide<N> {
    let mut digits = integer.iter_u64_digits().rev();
    let length = digits.len() as i64;
    let mut limbs = [0; N];
    limbs.iter_mut().rev().for_each(|limb| *limb = digits.next().unwrap_or(0));
    Wide::normalised(limbs, digits.next().unwrap_or(0), 64 * length, integer.sign() == Sign::Minus)
}

impl Exact {
    /// `numerator / denominator`, with a denominator other than 0.
    pub fn ratio(numerator: i64, denominator: i64) -> Self {
        Self(BigRational::new(numerator.into(), denominator.into()))
    }
    /// `10^exponent`.
    pub fn power_of_ten(exponent: i64) -> Self {
        Self(BigRational::from(BigInt::from(10)).pow(exponent as i32))
    }
    /// `2^exponent`.
    pub fn power_of_two(exponent: i64) -> Self {
        Self(BigRational::from(BigInt::from(2)).pow(exponent as i32))
    }
    /// The exact value of a finite `f64`.
    pub fn from_f64(x: f64) -> Option<Self> {
        BigRational::from_float(x).map(Self)
    }
    /// The value, rounded to `T`.
    pub fn to_real<T: Real>(&self) -> T {
        let small = |integer: &BigInt| integer.to_i64().filter(|n| n.unsigned_abs() < 1 << 53);
        let (numerator, denominator) = (self.0.numer(), self.0.denom());
        match (small(numerator), small(denominator)) {
            (Some(numerator), Some(denominator)) => T::from_int(numerator).div_int(denominator),
            _ if T::BITS <= Wide::<3>::BITS => T::from_wide::<3>(to_wide(numerator) / to_wide(denominator)),
            _ => {
                let (numerator, denominator): (Precise, Precise) = (to_wide(numerator), to_wide(denominator));
                T::from_wide(numerator) / T::from_wide(denominator)
            }
        }
    }
    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        self.to_real()
    }
    /// The value if it is an integer that fits.
    pub fn to_integer(&self) -> Option<i64> {
        self.0.is_integer().then(|| self.0.numer().to_i64()).flatten()
    }
    /// How often `unit` goes into the value, if that is not negative and fits.
    pub fn whole_multiples_of(&self, unit: &Self) -> Option<u128> {
        (self.0.numer() * unit.0.denom()).checked_div(&(self.0.denom() * unit.0.numer()))?.to_u128()
    }
    /// The same for a value of either sign, rounded towards 0.
    pub fn signed_multiples_of(&self, unit: &Self) -> Option<i128> {
        (self.0.numer() * unit.0.denom()).checked_div(&(self.0.denom() * unit.0.numer()))?.to_i128()
    }
    /// Whether this is 0.
    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }
    /// The largest number of which both are whole multiples.
    pub fn common_unit(&self, other: &Self) -> Self {
        let divides = |small: &BigInt, large: &BigInt| !small.is_zero() && large.is_multiple_of(small);
        if divides(self.0.numer(), other.0.numer()) && divides(other.0.denom(), self.0.denom()) {
            return self.clone();
        }
        Self(BigRational::new(self.0.numer().gcd(other.0.numer()), self.0.denom().lcm(other.0.denom())))
    }
}

impl From<i64> for Exact {
    fn from(n: i64) -> Self {
        Self(BigInt::from(n).into())
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for &Exact {
            type Output = Exact;
            fn $method(self, other: Self) -> Exact {
                Exact((&self.0).$method(&other.0))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

/// All digits of a terminating decimal; 40 digits of any other number.
impl fmt::Display for Exact {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let twos = self.0.denom().trailing_zeros().unwrap_or(0);
        let (mut rest, mut fives) = (self.0.denom() >> twos, 0);
        while (&rest % 5u32).is_zero() {
            rest /= 5u32;
            fives += 1;
        }
        if !rest.is_one() {
            return formatter.write_str(&scientific(self.to_real::<Wide<3>>(), 40, Rounding::Nearest));
        }
        let places = twos.max(fives) as usize;
        let digits =
            (self.0.numer().abs() * BigInt::from(10).pow(places as u32) / self.0.denom()).to_string();
        let sign = if self.0.is_negative() { "-" } else { "" };
        let exponent = digits.len() as i64 - 1 - places as i64;
        if !(-6..=20).contains(&exponent) {
            let (first, others) = digits.trim_end_matches('0').split_at(1);
            let point = if others.is_empty() { "" } else { "." };
            return write!(formatter, "{sign}{first}{point}{others}e{exponent}");
        }
        let padded = format!("{digits:0>width$}", width = places + 1);
        let (whole, fraction) = padded.split_at(padded.len() - places);
        write!(formatter, "{sign}{whole}{}{fraction}", if places == 0 { "" } else { "." })
    }
}
