//! The scalar trait over which every algorithm is written once.

use crate::limbs::{MOST_LIMBS, Wide};
use num_complex::Complex;
use num_traits::Num;
use std::fmt::Debug;
use std::ops::Neg;

/// A floating-point type of fixed precision. Invalid operations give a value that is not finite.
pub trait Real: Num + Neg<Output = Self> + Copy + PartialOrd + Debug + Send + Sync + 'static {
    /// Bits of the significand that arithmetic keeps correct.
    const BITS: u32;

    /// The exact value of `x`.
    fn from_f64(x: f64) -> Self;
    /// The nearest `f64`, which may overflow or underflow.
    fn to_f64(self) -> f64;
    /// The value as a multiple-precision number.
    fn to_wide<const N: usize>(self) -> Wide<N>;
    /// `x`, rounded to this type.
    fn from_wide<const N: usize>(x: Wide<N>) -> Self;
    /// `self * 2^exponent`.
    fn scale(self, exponent: i64) -> Self;
    /// The `e` with `2^(e-1) <= |self| < 2^e`; far below any other for zero.
    fn exponent(self) -> i64;
    /// Whether this is a number.
    fn is_finite(self) -> bool;
    /// `self * n`, for `|n| < 2^53`; cheaper than a full product.
    fn mul_int(self, n: i64) -> Self;
    /// `self / n`, for `|n| < 2^53`; cheaper than a full quotient.
    fn div_int(self, n: i64) -> Self;

    /// `sum_i a_i b_(n-i)` for two lists of one length: a coefficient of the product of two series.
    fn convolved(a: &[Complex<Self>], b: &[Complex<Self>]) -> Complex<Self>;

    /// The integer `n`, for `|n| < 2^53`.
    #[inline]
    fn from_int(n: i64) -> Self {
        Self::from_f64(n as f64)
    }
    /// Two `f64` whose sum is the value, if it has no more digits than they. Vector lanes hold these.
    #[inline(always)]
    fn to_pair(self) -> [f64; 2] {
        [self.to_f64(), 0.0]
    }
    /// The inverse of [`to_pair`](Self::to_pair).
    #[inline(always)]
    fn from_pair(pair: [f64; 2]) -> Self {
        Self::from_f64(pair[0])
    }
    /// The value in another precision.
    #[inline]
    fn convert<U: Real>(self) -> U {
        if Self::BITS.min(U::BITS) == <f64 as Real>::BITS {
            U::from_f64(self.to_f64())
        } else if Self::BITS.max(U::BITS) <= crate::Double::BITS {
            U::from_pair(self.to_pair())
        } else if Self::BITS.min(U::BITS) <= Wide::<3>::BITS {
            U::from_wide(self.to_wide::<3>())
        } else {
            U::from_wide(self.to_wide::<MOST_LIMBS>())
        }
    }
    /// `2^-BITS`.
    fn epsilon() -> Self {
        Self::one().scale(-i64::from(Self::BITS))
    }
    /// The absolute value.
    #[inline]
    fn abs(self) -> Self {
        if self < Self::zero() { -self } else { self }
    }
    /// The larger value; not finite if either is not.
    fn larger(self, other: Self) -> Self {
        if other > self || !other.is_finite() { other } else { self }
    }
    /// `log10 |self|`, also beyond the range of `f64`.
    fn log10_abs(self) -> f64 {
        if self.is_zero() || !self.is_finite() {
            return self.to_f64().abs().log10();
        }
        let exponent = self.exponent();
        self.scale(-exponent).to_f64().abs().log10() + exponent as f64 * std::f64::consts::LOG10_2
    }
    /// `self^n`.
    fn pow_int(self, n: i64) -> Self {
        let power = num_traits::pow(self, n.unsigned_abs() as usize);
        if n < 0 { Self::one() / power } else { power }
    }
    /// The square root.
    fn sqrt(self) -> Self;
    /// The exponential.
    fn exp(self) -> Self;
    /// The natural logarithm.
    fn ln(self) -> Self;
    /// Sine and cosine.
    fn sin_cos(self) -> (Self, Self);
    /// The angle of the point `(x, self)`.
    fn atan2(self, x: Self) -> Self;
    /// The number pi.
    fn pi() -> Self {
        Self::zero().atan2(-Self::one())
    }
}

/// The exponent of zero: below every other, and safe to add to.
pub(crate) const ZERO_EXPONENT: i64 = i64::MIN / 4;

impl Real for f64 {
    const BITS: u32 = 52;

    #[inline(always)]
    fn from_f64(x: f64) -> Self {
        x
    }
    #[inline(always)]
    fn to_f64(self) -> f64 {
        self
    }
    fn to_wide<const N: usize>(self) -> Wide<N> {
        Wide::from_f64(self)
    }
    fn from_wide<const N: usize>(x: Wide<N>) -> Self {
        x.to_f64()
    }
    #[inline]
    fn scale(self, exponent: i64) -> Self {
        let power = |e: i64| f64::from_bits(((1023 + e) as u64) << 52);
        if exponent.abs() <= 1022 {
            return self * power(exponent);
        }
        let exponent = exponent.clamp(-3000, 3000);
        let third = exponent / 3;
        self * power(third) * power(third) * power(exponent - 2 * third)
    }
    #[inline(always)]
    fn exponent(self) -> i64 {
        match ((self.to_bits() >> 52) & 0x7ff) as i64 {
            0 if self == 0.0 => ZERO_EXPONENT,
            0 => -1010 - i64::from((self.to_bits() << 1 >> 1).leading_zeros()),
            biased => biased - 1022,
        }
    }
    #[inline(always)]
    fn is_finite(self) -> bool {
        f64::is_finite(self)
    }
    #[inline(always)]
    fn mul_int(self, n: i64) -> Self {
        self * n as f64
    }
    #[inline(always)]
    fn div_int(self, n: i64) -> Self {
        self / n as f64
    }
    #[inline(always)]
    fn convolved(a: &[Complex<Self>], b: &[Complex<Self>]) -> Complex<Self> {
        let mut sums = [0.0; 4];
        for (a, b) in a.iter().zip(b.iter().rev()) {
            let (left, right) = ([a.re, a.im, a.re, a.im], [b.re, b.im, b.im, b.re]);
            for lane in 0..4 {
                sums[lane] += left[lane] * right[lane];
            }
        }
        Complex::new(sums[0] - sums[1], sums[2] + sums[3])
    }
    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
    fn exp(self) -> Self {
        f64::exp(self)
    }
    fn ln(self) -> Self {
        f64::ln(self)
    }
    fn sin_cos(self) -> (Self, Self) {
        f64::sin_cos(self)
    }
    fn atan2(self, x: Self) -> Self {
        f64::atan2(self, x)
    }
}
