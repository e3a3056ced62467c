//! Complex operations that `num-complex` offers only for the primitive floats.

use crate::{Bound, Real};
use num_complex::Complex;
use std::f64::consts::{FRAC_PI_2, LN_2, PI};

/// A number whose square modulus is within these is inverted in `f64` without scaling.
const SAFE_SQUARES: std::ops::Range<f64> = 1e-200..1e200;

/// A complex number in `f64`, the type of every plan and estimate of size.
pub type C64 = Complex<f64>;

/// Operations on complex numbers over any [`Real`].
pub trait ComplexExt<T: Real>: Copy {
    /// The exact value of `z`.
    fn from_c64(z: C64) -> Self;
    /// The nearest `f64` parts.
    fn to_c64(self) -> C64;
    /// The value in another precision.
    fn convert<U: Real>(self) -> Complex<U>;
    /// The product, always inlined into the calling kernel.
    fn times(self, other: Self) -> Self;
    /// The product with a real number, always inlined too.
    fn times_real(self, factor: T) -> Self;
    /// The product with an integer.
    fn mul_int(self, n: i64) -> Self;
    /// The quotient by an integer.
    fn div_int(self, n: i64) -> Self;
    /// `self * 2^exponent`.
    fn shift(self, exponent: i64) -> Self;
    /// The larger binary exponent of the two parts.
    fn exponent(self) -> i64;
    /// `1 / self`, scaled so that `|self|^2` cannot overflow.
    fn reciprocal(self) -> Self;
    /// `|self|`, in a type whose range is unlimited in practice.
    fn modulus(self) -> Bound;
    /// `|self|` in `f64`, faster than `norm`.
    fn length(self) -> f64;
    /// The principal argument in `f64`, faster than `arg`.
    fn angle(self) -> f64;
    /// Whether both parts are numbers.
    fn is_number(self) -> bool;
    /// The principal square root.
    fn root(self) -> Self;
    /// The exponential.
    fn exponential(self) -> Self;
    /// The principal logarithm.
    fn logarithm(self) -> Self;
    /// The principal logarithm to the precision of `f64`, for values of any size.
    fn rough_logarithm(self) -> C64;
}

impl<T: Real> ComplexExt<T> for Complex<T> {
    #[inline]
    fn from_c64(z: C64) -> Self {
        Self::new(T::from_f64(z.re), T::from_f64(z.im))
    }
    #[inline]
    fn to_c64(self) -> C64 {
        C64::new(self.re.to_f64(), self.im.to_f64())
    }
    fn convert<U: Real>(self) -> Complex<U> {
        Complex::new(self.re.convert(), self.im.convert())
    }
    #[inline(always)]
    fn times(self, other: Self) -> Self {
        Self::new(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)
    }
    #[inline(always)]
    fn times_real(self, factor: T) -> Self {
        Self::new(self.re * factor, self.im * factor)
    }
    #[inline(always)]
    fn mul_int(self, n: i64) -> Self {
        Self::new(self.re.mul_int(n), self.im.mul_int(n))
    }
    #[inline(always)]
    fn div_int(self, n: i64) -> Self {
        Self::new(self.re.div_int(n), self.im.div_int(n))
    }
    #[inline]
    fn shift(self, exponent: i64) -> Self {
        Self::new(self.re.scale(exponent), self.im.scale(exponent))
    }
    #[inline(always)]
    fn exponent(self) -> i64 {
        self.re.exponent().max(self.im.exponent())
    }
    #[inline]
    fn reciprocal(self) -> Self {
        if T::BITS == f64::MANTISSA_DIGITS && SAFE_SQUARES.contains(&self.norm_sqr().to_f64()) {
            return self.conj() * (T::one() / self.norm_sqr());
        }
        let exponent = self.exponent();
        let unit = self.shift(-exponent);
        (unit.conj() * (T::one() / unit.norm_sqr())).shift(-exponent)
    }
    fn modulus(self) -> Bound {
        let exponent = self.exponent();
        Bound::from_f64(self.shift(-exponent).length()).scale(exponent)
    }
    #[inline]
    fn length(self) -> f64 {
        let z = self.to_c64();
        if z.norm_sqr().is_normal() { z.norm_sqr().sqrt() } else { z.norm() }
    }
    #[inline]
    fn angle(self) -> f64 {
        let z = self.to_c64();
        // atan costs a third of atan2.
        match (z.re.abs() > z.im.abs(), z.re > 0.0) {
            (true, true) => (z.im / z.re).atan(),
            (true, false) => (z.im / z.re).atan() + PI.copysign(z.im),
            _ if z.im == 0.0 => z.arg(),
            _ => FRAC_PI_2.copysign(z.im) - (z.re / z.im).atan(),
        }
    }
    fn is_number(self) -> bool {
        self.re.is_finite() && self.im.is_finite()
    }
    fn root(self) -> Self {
        let half = self.exponent().max(-(1 << 40)) / 2;
        let unit = self.shift(-2 * half);
        let larger = (unit.norm_sqr().sqrt() + unit.re.abs()).scale(-1).sqrt();
        let smaller = if larger.is_zero() { larger } else { unit.im.scale(-1) / larger };
        match (unit.re < T::zero(), unit.im < T::zero()) {
            (false, _) => Self::new(larger, smaller),
            (true, false) => Self::new(smaller, larger),
            (true, true) => Self::new(-smaller, -larger),
        }
        .shift(half)
    }
    fn exponential(self) -> Self {
        if self.im.is_zero() {
            return self.re.exp().into();
        }
        let (sine, cosine) = self.im.sin_cos();
        if self.re.is_zero() { Self::new(cosine, sine) } else { Self::new(cosine, sine) * self.re.exp() }
    }
    fn logarithm(self) -> Self {
        Self::new(self.norm_sqr().ln().scale(-1), self.im.atan2(self.re))
    }
    fn rough_logarithm(self) -> C64 {
        let exponent = self.exponent();
        let unit = self.shift(-exponent).to_c64();
        C64::new(0.5 * unit.norm_sqr().ln() + exponent as f64 * LN_2, unit.angle())
    }
}
