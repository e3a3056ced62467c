//! Multiple precision on the stack: `x = +-0.limbs * 2^exponent`, with a fixed number of limbs.
//!
//! A fixed size makes the type `Copy` and its operations free of allocation, which is most of the
//! cost of general-purpose big floats below a few hundred digits. Results are truncated, not rounded.

use crate::limbs::Wide;
use crate::operators::{elementary_functions, impl_num};
use crate::real::ZERO_EXPONENT;
use crate::{Complex, Precise, Real};
use num_traits::{One, Zero};
use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::OnceLock;

/// Exponents beyond this overflow or underflow.
const EXPONENT_LIMIT: i64 = 1 << 50;
const INVALID_EXPONENT: i64 = 1 << 60;
const UNROLLED_LIMBS: usize = 8;

#[inline(always)]
fn add_with_carry(a: u64, b: u64, carry: bool) -> (u64, bool) {
    let (partial, first) = a.overflowing_add(b);
    let (sum, second) = partial.overflowing_add(u64::from(carry));
    (sum, first | second)
}

/// The high limb of `(high, low) << bits`, for `bits < 64`.
#[inline(always)]
fn shifted_left(high: u64, low: u64, bits: u32) -> u64 {
    high << (bits & 63) | low >> 1 >> (!bits & 63)
}

/// The low limb of `(high, low) >> bits`, for `bits < 64`.
#[inline(always)]
fn shifted_right(high: u64, low: u64, bits: u32) -> u64 {
    low >> (bits & 63) | high << 1 << (!bits & 63)
}

/// `limbs >> gap`.
#[inline(always)]
fn lowered<const N: usize>(limbs: &[u64; N], gap: i64) -> [u64; N] {
    let (skip, bits) = ((gap / 64) as usize, (gap % 64) as u32);
    let limb = |i: usize| limbs.get(i).copied().unwrap_or(0);
    let align = |skip: usize| -> [u64; N] {
        std::array::from_fn(|i| shifted_right(limb(i + skip + 1), limb(i + skip), bits))
    };
    // The usual case has constant indices, and so stays in registers.
    if skip == 0 { align(0) } else { align(skip) }
}

/// A sum of products in fixed point, which needs no comparison and no normalisation for each.
struct ProductSum<const N: usize> {
    /// `whole.limbs * 2^exponent` in two's complement. No product is larger than that power.
    limbs: [u64; N],
    whole: i64,
    exponent: i64,
}

impl<const N: usize> ProductSum<N> {
    #[inline(always)]
    fn add(&mut self, a: &Wide<N>, b: &Wide<N>, is_subtracted: bool) {
        let gap = self.exponent - (a.exponent + b.exponent);
        if gap >= 64 * N as i64 || a.is_special() || b.is_special() {
            return;
        }
        let mut carry = (a.negative != b.negative) != is_subtracted;
        let flip = 0u64.wrapping_sub(u64::from(carry));
        for (limb, term) in self.limbs.iter_mut().zip(lowered(&a.product_limbs(b).0, gap)) {
            (*limb, carry) = add_with_carry(*limb, term ^ flip, carry);
        }
        self.whole += flip as i64 + i64::from(carry);
    }

    fn total(mut self) -> Wide<N> {
        let negative = self.whole < 0;
        if negative {
            let mut carry = true;
            self.limbs.iter_mut().for_each(|limb| (*limb, carry) = add_with_carry(!*limb, 0, carry));
            self.whole = !self.whole + i64::from(carry);
        }
        let limbs = std::array::from_fn(|i| self.limbs.get(i + 1).copied().unwrap_or(self.whole as u64));
        Wide::normalised(limbs, self.limbs[0], self.exponent + 64, negative).within_range()
    }
}

impl<const N: usize> Wide<N> {
    const ZERO: Self = Self { limbs: [0; N], exponent: ZERO_EXPONENT, negative: false };
    const INVALID: Self = Self { limbs: [0; N], exponent: INVALID_EXPONENT, negative: false };

    /// `+-0.limbs,guard * 2^exponent`, for any limbs.
    #[inline(always)]
    pub(crate) fn normalised(mut limbs: [u64; N], mut guard: u64, mut exponent: i64, negative: bool) -> Self {
        while limbs[N - 1] == 0 {
            if guard == 0 && limbs.iter().all(|&limb| limb == 0) {
                return Self::ZERO;
            }
            limbs.copy_within(..N - 1, 1);
            limbs[0] = std::mem::take(&mut guard);
            exponent -= 64;
        }
        let bits = limbs[N - 1].leading_zeros();
        for i in (1..N).rev() {
            limbs[i] = shifted_left(limbs[i], limbs[i - 1], bits);
        }
        limbs[0] = shifted_left(limbs[0], guard, bits);
        Self { limbs, exponent: exponent - i64::from(bits), negative }
    }

    /// Zero and invalid numbers alike have no top bit.
    #[inline(always)]
    fn is_special(&self) -> bool {
        self.limbs[N - 1] == 0
    }

    #[inline(always)]
    fn within_range(self) -> Self {
        match self.exponent {
            e if e > EXPONENT_LIMIT => Self::INVALID,
            e if e < -EXPONENT_LIMIT => Self::ZERO,
            _ => self,
        }
    }

    #[inline(always)]
    fn compare_size(&self, other: &Self) -> Ordering {
        self.exponent.cmp(&other.exponent).then_with(|| self.limbs.iter().rev().cmp(other.limbs.iter().rev()))
    }

    /// `self + other`, with the sign of `other` replaced.
    fn add_signed(&self, other: &Self, other_negative: bool) -> Self {
        let (big, small, negative) = match self.compare_size(other) {
            Ordering::Less => (other, self, other_negative),
            _ => (self, other, self.negative),
        };
        let gap = big.exponent - small.exponent;
        if big.is_special() {
            return *big;
        } else if gap >= 64 * N as i64 {
            return Self { negative, ..*big };
        }
        let aligned = lowered(&small.limbs, gap);
        // Subtraction is the addition of the complement, which avoids an unpredictable branch.
        let subtract = self.negative != other_negative;
        let flip = 0u64.wrapping_sub(u64::from(subtract));
        let (mut limbs, mut carry) = (aligned.map(|limb| limb ^ flip), subtract);
        for (limb, &other) in limbs.iter_mut().zip(&big.limbs) {
            (*limb, carry) = add_with_carry(other, *limb, carry);
        }
        if carry && !subtract {
            let limbs =
                std::array::from_fn(|i| shifted_right(limbs.get(i + 1).copied().unwrap_or(1), limbs[i], 1));
            return Self { limbs, exponent: big.exponent + 1, negative };
        }
        Self::normalised(limbs, 0, big.exponent, negative)
    }

    /// The upper half of the product of the limbs and one guard limb, by rows that are written out.
    #[inline(always)]
    fn short_product(term: impl Fn(usize, usize) -> u128) -> ([u64; N], u64) {
        let (mut limbs, mut guard) = ([0; N], 0);
        macro_rules! rows {
            ($($row:literal)*) => {$(
                if let i @ ..UNROLLED_LIMBS = $row && i < N {
                    let below = if i + 1 < N { term(i, N - 2 - i) >> 64 } else { 0 };
                    let mut sum = term(i, N - 1 - i) + u128::from(guard) + below;
                    guard = sum as u64;
                    for (k, limb) in limbs.iter_mut().enumerate().take(i) {
                        sum = term(i, N - i + k) + u128::from(*limb) + (sum >> 64);
                        *limb = sum as u64;
                    }
                    limbs[i] = (sum >> 64) as u64;
                }
            )*};
        }
        rows!(0 1 2 3 4 5 6 7);
        (limbs, guard)
    }

    /// The same by columns, which is faster in a loop. It skips the `zeros` at the foot of each factor, which is most of a
    /// short number.
    #[inline(always)]
    fn long_product(term: impl Fn(usize, usize) -> u128, zeros: [usize; 2]) -> ([u64; N], u64) {
        let (mut limbs, mut guard) = ([0; N], 0);
        let (mut column, mut overflow) = ((0..N - 1).map(|i| term(i, N - 2 - i) >> 64).sum::<u128>(), 0u64);
        for k in 0..N {
            for i in k.max(zeros[0])..N.min(N + k - zeros[1]) {
                let (sum, carried) = column.overflowing_add(term(i, N - 1 + k - i));
                column = sum;
                overflow += u64::from(carried);
            }
            *(if k == 0 { &mut guard } else { &mut limbs[k - 1] }) = column as u64;
            column = column >> 64 | u128::from(std::mem::take(&mut overflow)) << 64;
        }
        limbs[N - 1] = column as u64;
        (limbs, guard)
    }

    #[inline(always)]
    fn product_limbs(&self, other: &Self) -> ([u64; N], u64) {
        let term = |i: usize, j: usize| u128::from(self.limbs[i]) * u128::from(other.limbs[j]);
        if N <= UNROLLED_LIMBS {
            return Self::short_product(term);
        }
        Self::long_product(
            term,
            [self, other].map(|own| own.limbs.iter().take_while(|&&limb| limb == 0).count()),
        )
    }

    fn product(&self, other: &Self) -> Self {
        if self.is_special() || other.is_special() {
            return if self.is_finite() && other.is_finite() { Self::ZERO } else { Self::INVALID };
        }
        let (mut limbs, guard) = self.product_limbs(other);
        // The product of two significands is short by at most one bit, which a masked doubling restores.
        let short = !limbs[N - 1] >> 63;
        let (mask, mut carry) = (short.wrapping_neg(), guard >> 63 & short != 0);
        for limb in &mut limbs {
            (*limb, carry) = add_with_carry(*limb, *limb & mask, carry);
        }
        Self {
            limbs,
            exponent: self.exponent + other.exponent - short as i64,
            negative: self.negative != other.negative,
        }
        .within_range()
    }

    /// The quotient by a whole number that is not 0, by long division.
    fn over_limb(&self, divisor: u64) -> Self {
        let (divisor, mut remainder) = (u128::from(divisor), 0u128);
        let mut divide = |limb: u64| {
            let dividend = remainder << 64 | u128::from(limb);
            let quotient = dividend / divisor;
            remainder = dividend - quotient * divisor;
            quotient as u64
        };
        let mut limbs = [0; N];
        for i in (0..N).rev() {
            limbs[i] = divide(self.limbs[i]);
        }
        Self::normalised(limbs, divide(0), self.exponent, self.negative)
    }

    /// The inverse in a narrower arithmetic, and its bits.
    fn rough_inverse(&self) -> (Self, u32) {
        fn within<const M: usize, const N: usize>(x: &Wide<N>) -> (Wide<N>, u32) {
            ((Wide::<M>::one() / x.to_wide()).to_wide(), Wide::<M>::BITS - 2)
        }
        match N {
            ..=3 => (Self::from_f64(1.0 / self.to_f64()), 51),
            4..=8 => within::<3, N>(self),
            9..=32 => within::<8, N>(self),
            _ => within::<32, N>(self),
        }
    }

    /// Newton's iteration `x -> x + x (1 - d x)`, unless the divisor has only one limb.
    fn quotient(&self, divisor: &Self) -> Self {
        if divisor.is_special() {
            return Self::INVALID;
        } else if self.is_special() {
            return *self;
        } else if divisor.limbs[..N - 1].iter().all(|&limb| limb == 0) {
            let zeros = divisor.limbs[N - 1].trailing_zeros();
            let size =
                self.over_limb(divisor.limbs[N - 1] >> zeros).scale(i64::from(64 - zeros) - divisor.exponent);
            return if divisor.negative { -size } else { size };
        }
        let unit = divisor.scale(-divisor.exponent);
        let (mut inverse, known) = unit.rough_inverse();
        let mut bits = 2 * known;
        while bits < Self::BITS + 4 {
            inverse = inverse + inverse * (Self::one() - unit * inverse);
            bits *= 2;
        }
        let first = *self * inverse;
        (first + inverse * (*self - unit * first)).scale(-divisor.exponent)
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, |$a:ident, $b:ident| $body:expr) => {
        impl<const N: usize> $trait for Wide<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $body
            }
        }
    };
}
operator!(Add, add, |a, b| a.add_signed(&b, b.negative));
operator!(Sub, sub, |a, b| a.add_signed(&b, !b.negative));
operator!(Mul, mul, |a, b| a.product(&b));
operator!(Div, div, |a, b| a.quotient(&b));

impl<const N: usize> Neg for Wide<N> {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self { negative: !self.negative && !self.is_special(), ..self }
    }
}

impl<const N: usize> PartialEq for Wide<N> {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl<const N: usize> PartialOrd for Wide<N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (self.is_finite() && other.is_finite()).then(|| match (self.negative, other.negative) {
            (false, false) => self.compare_size(other),
            (true, true) => other.compare_size(self),
            (first, second) => second.cmp(&first),
        })
    }
}

impl<const N: usize> Zero for Wide<N> {
    #[inline]
    fn zero() -> Self {
        Self::ZERO
    }
    #[inline]
    fn is_zero(&self) -> bool {
        self.exponent == ZERO_EXPONENT
    }
}

impl_num!(Wide<N>, const N: usize);

impl<const N: usize> std::fmt::Debug for Wide<N> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let digits = formatter.precision().unwrap_or(20);
        formatter.write_str(&crate::scientific(*self, digits, crate::Rounding::Nearest))
    }
}

/// It is computed outside the lock, which a forked process would otherwise find taken for ever.
fn kept_pi<const N: usize>(kept: &OnceLock<Wide<N>>) -> Wide<N> {
    let pi = kept.get().copied().unwrap_or_else(|| Wide::zero().atan2(-Wide::one()));
    *kept.get_or_init(|| pi)
}

impl<const N: usize> Real for Wide<N> {
    const BITS: u32 = 64 * N as u32 - 4;
    elementary_functions!();

    fn pi() -> Self {
        static NARROW: OnceLock<Wide<UNROLLED_LIMBS>> = OnceLock::new();
        static WIDEST: OnceLock<Precise> = OnceLock::new();
        if N <= UNROLLED_LIMBS { kept_pi(&NARROW).to_wide() } else { kept_pi(&WIDEST).to_wide() }
    }

    fn from_f64(x: f64) -> Self {
        if !x.is_finite() {
            return Self::INVALID;
        } else if x == 0.0 {
            return Self::ZERO;
        }
        let exponent = x.exponent();
        let mut limbs = [0; N];
        limbs[N - 1] = x.abs().scale(64 - exponent) as u64;
        Self { limbs, exponent, negative: x < 0.0 }
    }
    fn to_f64(self) -> f64 {
        if !self.is_finite() {
            return f64::NAN;
        }
        let size = (self.limbs[N - 1] as f64).scale(self.exponent - 64);
        if self.negative { -size } else { size }
    }
    fn to_wide<const M: usize>(self) -> Wide<M> {
        let mut limbs = [0; M];
        let shared = M.min(N);
        limbs[M - shared..].copy_from_slice(&self.limbs[N - shared..]);
        Wide { limbs, exponent: self.exponent, negative: self.negative }
    }
    fn from_wide<const M: usize>(x: Wide<M>) -> Self {
        x.to_wide()
    }
    fn scale(self, exponent: i64) -> Self {
        if self.is_special() {
            return self;
        }
        Self { exponent: self.exponent.saturating_add(exponent), ..self }.within_range()
    }
    #[inline]
    fn exponent(self) -> i64 {
        self.exponent
    }
    #[inline]
    fn is_finite(self) -> bool {
        self.exponent != INVALID_EXPONENT
    }
    fn mul_int(self, n: i64) -> Self {
        if self.is_special() {
            return self;
        }
        let (mut limbs, mut guard, mut carry) = ([0; N], 0, 0u128);
        for i in 0..N {
            carry += u128::from(self.limbs[i]) * u128::from(n.unsigned_abs());
            *(if i == 0 { &mut guard } else { &mut limbs[i - 1] }) = carry as u64;
            carry >>= 64;
        }
        limbs[N - 1] = carry as u64;
        Self::normalised(limbs, guard, self.exponent + 64, self.negative != (n < 0))
    }
    fn div_int(self, n: i64) -> Self {
        if n == 0 || self.is_special() {
            return if n == 0 { Self::INVALID } else { self };
        }
        Self { negative: self.negative != (n < 0), ..self.over_limb(n.unsigned_abs()) }
    }
    fn convolved(a: &[Complex<Self>], b: &[Complex<Self>]) -> Complex<Self> {
        let (pairs, mut exponents) = (|| a.iter().zip(b.iter().rev()), [2 * ZERO_EXPONENT; 2]);
        for (a, b) in pairs() {
            if a.re.exponent.max(a.im.exponent).max(b.re.exponent).max(b.im.exponent) == INVALID_EXPONENT {
                return Complex::new(Self::INVALID, Self::INVALID);
            }
            exponents[0] = exponents[0].max(a.re.exponent + b.re.exponent).max(a.im.exponent + b.im.exponent);
            exponents[1] = exponents[1].max(a.re.exponent + b.im.exponent).max(a.im.exponent + b.re.exponent);
        }
        let [mut re, mut im] = exponents.map(|exponent| ProductSum { limbs: [0; N], whole: 0, exponent });
        for (a, b) in pairs() {
            re.add(&a.re, &b.re, false);
            re.add(&a.im, &b.im, true);
            im.add(&a.re, &b.im, false);
            im.add(&a.im, &b.re, false);
        }
        Complex::new(re.total(), im.total())
    }
    #[inline]
    fn abs(self) -> Self {
        Self { negative: false, ..self }
    }
}
