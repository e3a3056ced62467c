//! Exact input: `0.9` is nine tenths at every precision.

use crate::{Precise, Real, Rounding, Wide, scientific};
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_rational::{BigRational, Ratio};
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, CheckedSub, One, Signed, ToPrimitive, Zero};
use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroI64;
use std::ops::{Add, Div, Mul, Sub};
use std::str::FromStr;

/// A rational number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Exact(Form);

/// Lists of a million times are kept off the heap. A number that is short is never held as a long one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Form {
    /// Both parts are below `2^53`, and so exact in any arithmetic. The niche of the denominator saves a tag.
    Short(i64, NonZeroI64),
    Long(Box<BigRational>),
}

fn is_short(part: i64) -> bool {
    part.unsigned_abs() < 1 << 53
}

impl From<BigRational> for Exact {
    fn from(ratio: BigRational) -> Self {
        let short = |part: &BigInt| part.to_i64().filter(|&part| is_short(part));
        Self(match short(ratio.numer()).zip(short(ratio.denom()).and_then(NonZeroI64::new)) {
            Some((numerator, denominator)) => Form::Short(numerator, denominator),
            None => Form::Long(Box::new(ratio)),
        })
    }
}

impl Default for Exact {
    fn default() -> Self {
        0.into()
    }
}

impl Ord for Exact {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.cross_products(other).map_or_else(|| self.long().cmp(&other.long()), |(a, b)| a.cmp(&b))
    }
}

impl PartialOrd for Exact {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Why a text is not an exact number.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ParseExactError {
    /// The text is not in decimal notation.
    #[error("'{0}' is not a number; write it like 0.5, -3, 1e-4 or 32/27")]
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
        if let Some((numerator, denominator)) = text.split_once('/').filter(|parts| !parts.1.contains('/')) {
            let part = |text: &str| text.parse::<Self>().map_err(|_| invalid());
            return Ok(&part(numerator)?
                / &Some(part(denominator)?).filter(|divisor| !divisor.is_zero()).ok_or_else(invalid)?);
        }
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
        let places = exponent - fraction.len() as i64;
        if let Some(size) = digits.parse().ok().filter(|&size| is_short(size) && places.abs() < 16) {
            return Ok(&Self::from(if significand.starts_with('-') { -size } else { size })
                * &Self::power_of_ten(places));
        }
        let size: BigInt = digits.parse().map_err(|_| invalid())?;
        let integer = if significand.starts_with('-') { -size } else { size };
        Ok(&Self::from(BigRational::from(integer)) * &Self::power_of_ten(places))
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
    fn long(&self) -> Cow<'_, BigRational> {
        match &self.0 {
            Form::Short(numerator, denominator) => {
                Cow::Owned(Ratio::new_raw((*numerator).into(), denominator.get().into()))
            }
            Form::Long(ratio) => Cow::Borrowed(ratio),
        }
    }

    #[inline]
    fn short(&self) -> Option<Ratio<i64>> {
        if let Form::Short(numerator, denominator) = self.0 {
            Some(Ratio::new_raw(numerator, denominator.get()))
        } else {
            None
        }
    }

    fn shortened(ratio: Ratio<i64>) -> Option<Self> {
        let (numerator, denominator) = ratio.into_raw();
        (is_short(numerator) && is_short(denominator))
            .then_some(Self(Form::Short(numerator, NonZeroI64::new(denominator)?)))
    }

    /// The numerators of two short numbers over a common denominator.
    #[inline]
    fn cross_products(&self, other: &Self) -> Option<(i128, i128)> {
        let product = |a: Ratio<i64>, b: Ratio<i64>| i128::from(*a.numer()) * i128::from(*b.denom());
        self.short().zip(other.short()).map(|(a, b)| (product(a, b), product(b, a)))
    }

    /// `numerator / denominator`, with a denominator other than 0.
    pub fn ratio(numerator: i64, denominator: i64) -> Self {
        &Self::from(numerator) / &Self::from(denominator)
    }
    /// `10^exponent`.
    pub fn power_of_ten(exponent: i64) -> Self {
        if let size @ ..16 = exponent.unsigned_abs() as u32 {
            return if exponent < 0 { Self::ratio(1, 10i64.pow(size)) } else { 10i64.pow(size).into() };
        }
        BigRational::from(BigInt::from(10)).pow(exponent as i32).into()
    }
    /// `2^exponent`.
    pub fn power_of_two(exponent: i64) -> Self {
        BigRational::from(BigInt::from(2)).pow(exponent as i32).into()
    }
    /// The exact value of a finite `f64`.
    pub fn from_f64(x: f64) -> Option<Self> {
        BigRational::from_float(x).map(Self::from)
    }
    /// The value, rounded to `T`.
    pub fn to_real<T: Real>(&self) -> T {
        match &self.0 {
            Form::Short(numerator, denominator) => T::from_int(*numerator).div_int(denominator.get()),
            Form::Long(ratio) if T::BITS <= Wide::<3>::BITS => {
                T::from_wide::<3>(to_wide(ratio.numer()) / to_wide(ratio.denom()))
            }
            Form::Long(ratio) => {
                let [numerator, denominator]: [Precise; 2] = [ratio.numer(), ratio.denom()].map(to_wide);
                T::from_wide(numerator) / T::from_wide(denominator)
            }
        }
    }
    /// The nearest `f64`.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        self.to_real()
    }
    /// The value if it is an integer that fits.
    pub fn to_integer(&self) -> Option<i64> {
        match &self.0 {
            Form::Short(numerator, denominator) => (denominator.get() == 1).then_some(*numerator),
            Form::Long(ratio) => ratio.is_integer().then(|| ratio.numer().to_i64()).flatten(),
        }
    }
    /// How often `unit` goes into the value, rounded towards 0, if that fits.
    pub fn multiples_of(&self, unit: &Self) -> Option<i128> {
        if let Some((value, unit)) = self.cross_products(unit) {
            return i128::checked_div(value, unit);
        }
        let (value, unit) = (self.long(), unit.long());
        (value.numer() * unit.denom()).checked_div(&(value.denom() * unit.numer()))?.to_i128()
    }
    /// A text that reads back as this number. That of `Display` rounds one whose decimals do not end.
    pub fn to_exact_string(&self) -> String {
        self.decimal_digits().map_or_else(|| self.long().to_string(), |_| self.to_string())
    }
    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Form::Short(0, _))
    }
    /// The largest number of which both are whole multiples.
    pub fn common_unit(&self, other: &Self) -> Self {
        if self.cross_products(other).is_some_and(|(unit, value)| unit > 0 && value % unit == 0) {
            return self.clone();
        }
        let (a, b) = (self.long(), other.long());
        BigRational::new(a.numer().gcd(b.numer()), a.denom().lcm(b.denom())).into()
    }

    /// The digits without sign and point, and how many of them follow the point; none if they never end.
    fn decimal_digits(&self) -> Option<(String, usize)> {
        if let Some(ratio) = self.short() {
            let (size, denominator) = (ratio.numer().unsigned_abs(), ratio.denom().unsigned_abs());
            if let Some(places) = (0..19).find(|&places| 10u64.pow(places) % denominator == 0) {
                let digits = u128::from(size) * u128::from(10u64.pow(places) / denominator);
                return Some((digits.to_string(), places as usize));
            }
        }
        let ratio = self.long();
        let twos = ratio.denom().trailing_zeros().unwrap_or(0);
        let (mut rest, mut fives) = (ratio.denom() >> twos, 0);
        while (&rest % 5u32).is_zero() {
            rest /= 5u32;
            fives += 1;
        }
        let places = twos.max(fives) as usize;
        let digits = || ratio.numer().abs() * BigInt::from(10).pow(places as u32) / ratio.denom();
        rest.is_one().then(|| (digits().to_string(), places))
    }
}

impl From<i64> for Exact {
    fn from(n: i64) -> Self {
        Self::shortened(n.into()).unwrap_or_else(|| BigRational::from(BigInt::from(n)).into())
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $checked:ident),*) => {$(
        impl $trait for &Exact {
            type Output = Exact;
            fn $method(self, other: Self) -> Exact {
                let short = self.short().zip(other.short()).and_then(|(a, b)| Exact::shortened(a.$checked(&b)?));
                short.unwrap_or_else(|| (&*self.long()).$method(&*other.long()).into())
            }
        }
    )*};
}
operators!(Add add checked_add, Sub sub checked_sub, Mul mul checked_mul, Div div checked_div);

/// All digits of a terminating decimal; 40 digits of any other number.
impl fmt::Display for Exact {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((digits, places)) = self.decimal_digits() else {
            return formatter.write_str(&scientific(self.to_real::<Wide<3>>(), 40, Rounding::Nearest));
        };
        let sign = if *self < Self::default() { "-" } else { "" };
        let exponent = digits.len() as i64 - 1 - places as i64;
        if !(-6..=20).contains(&exponent) {
            let (first, others) = digits.trim_end_matches('0').split_at(1);
            let point = if others.is_empty() { "" } else { "." };
            return write!(formatter, "{sign}{first}{point}{others}e{exponent}");
        }
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(places));
        let point = match (whole, places) {
            (_, 0) => "",
            ("", _) => &"0.00000"[..2 + places - fraction.len()],
            _ => ".",
        };
        [sign, whole, point, fraction].into_iter().try_for_each(|part| formatter.write_str(part))
    }
}
