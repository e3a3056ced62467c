//! Double-double arithmetic: `x = hi + lo` with `|lo| <= ulp(hi)/2`, about 31 digits.
//!
//! Every operation is inlined, so that it uses the fused multiply-add of the kernel it is part of.

use crate::operators::{elementary_functions, impl_num};
use crate::{Complex, Real, Wide};
use std::f64::consts::PI;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The unevaluated sum of two `f64`.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Double {
    pub(crate) hi: f64,
    pub(crate) lo: f64,
}

/// `a + b` and its rounding error (Knuth).
#[inline(always)]
pub(crate) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_part = sum - a;
    (sum, (a - (sum - b_part)) + (b - b_part))
}

/// `a b` and its rounding error.
#[inline(always)]
pub(crate) fn two_product(a: f64, b: f64) -> (f64, f64) {
    let product = a * b;
    (product, a.mul_add(b, -product))
}

impl Double {
    /// `big + small`, exactly if `|big| >= |small|` (Dekker).
    #[inline(always)]
    fn ordered(big: f64, small: f64) -> Self {
        let hi = big + small;
        Self { hi, lo: small - (hi - big) }
    }
}

impl Add for Double {
    type Output = Self;
    /// The error is relative to the operands, not to their sum, as backward stability asks.
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        // Knuth's exact sum, with the low parts joined to the half of its error that is ready first.
        let sum = self.hi + other.hi;
        let taken = sum - self.hi;
        Self::ordered(sum, ((other.hi - taken) + (self.lo + other.lo)) + (self.hi - (sum - taken)))
    }
}

impl Neg for Double {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { hi: -self.hi, lo: -self.lo }
    }
}

impl Sub for Double {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.add(other.neg())
    }
}

impl Mul for Double {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let (product, error) = two_product(self.hi, other.hi);
        Self::ordered(product, (error + self.hi * other.lo) + self.lo * other.hi)
    }
}

impl Div for Double {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let first = self.hi / other.hi;
        let (product, error) = two_product(first, other.hi);
        let remainder = ((self.hi - product) - error) + (self.lo - first * other.lo);
        Self::ordered(first, remainder / other.hi)
    }
}

impl num_traits::Zero for Double {
    #[inline(always)]
    fn zero() -> Self {
        Self::default()
    }
    #[inline(always)]
    fn is_zero(&self) -> bool {
        self.hi == 0.0
    }
}

impl_num!(Double,);

impl Real for Double {
    const BITS: u32 = 103;
    elementary_functions!();

    fn pi() -> Self {
        // The sine of the rounded value is what that falls short by.
        Self { hi: PI, lo: PI.sin() }
    }

    #[inline(always)]
    fn from_f64(x: f64) -> Self {
        Self { hi: x, lo: 0.0 }
    }
    #[inline(always)]
    fn to_f64(self) -> f64 {
        self.hi
    }
    #[inline(always)]
    fn to_pair(self) -> [f64; 2] {
        [self.hi, self.lo]
    }
    #[inline(always)]
    fn from_pair([hi, lo]: [f64; 2]) -> Self {
        Self { hi, lo }
    }
    fn to_wide<const N: usize>(self) -> Wide<N> {
        (Wide::<3>::from_f64(self.hi) + Wide::from_f64(self.lo)).to_wide()
    }
    fn from_wide<const N: usize>(x: Wide<N>) -> Self {
        let x = x.to_wide::<3>();
        let hi = x.to_f64();
        Self::ordered(hi, (x - Wide::from_f64(hi)).to_f64())
    }
    #[inline(always)]
    fn scale(self, exponent: i64) -> Self {
        Self { hi: self.hi.scale(exponent), lo: self.lo.scale(exponent) }
    }
    #[inline(always)]
    fn exponent(self) -> i64 {
        self.hi.exponent()
    }
    #[inline(always)]
    fn is_finite(self) -> bool {
        self.hi.is_finite()
    }
    #[inline(always)]
    fn mul_int(self, n: i64) -> Self {
        let (product, error) = two_product(self.hi, n as f64);
        Self::ordered(product, error + self.lo * n as f64)
    }
    #[inline(always)]
    fn div_int(self, n: i64) -> Self {
        self / Self::from_int(n)
    }
    #[inline(always)]
    fn convolved(a: &[Complex<Self>], b: &[Complex<Self>]) -> Complex<Self> {
        crate::kernels::double_convolved(a, b)
    }
}
