//! Real polynomials and truncated real series, lowest power first.

use crate::{Complex, Real};
use multiversion::multiversion;
use std::ops::{Add, Mul, Neg, Sub};

/// `c[0] + c[1] x + ...`, without zeros at the top.
#[derive(Clone, Debug, PartialEq)]
pub struct Polynomial<T>(Vec<T>);

#[multiversion(targets("x86_64+avx2+fma"))]
fn horner<T: Real>(coefficients: &[T], x: T) -> T {
    let mut sum = T::zero();
    for &c in coefficients.iter().rev() {
        sum = sum * x + c;
    }
    sum
}

/// The coefficient of `x^power` in `a b`, from the coefficients that both have.
#[multiversion(targets("x86_64+avx2+fma"))]
pub fn convolution<T: Real>(a: &[T], b: &[T], power: usize) -> T {
    let mut sum = T::zero();
    for i in (power + 1).saturating_sub(b.len())..a.len().min(power + 1) {
        sum = sum + a[i] * b[power - i];
    }
    sum
}

impl<T: Real> Polynomial<T> {
    /// The polynomial with these coefficients.
    pub fn new(mut coefficients: Vec<T>) -> Self {
        while coefficients.last().is_some_and(T::is_zero) {
            coefficients.pop();
        }
        Self(coefficients)
    }
    /// A constant.
    pub fn constant(value: T) -> Self {
        Self::new(vec![value])
    }
    /// `constant + slope x`.
    pub fn line(constant: T, slope: T) -> Self {
        Self::new(vec![constant, slope])
    }
    /// The coefficients; none for the zero polynomial.
    pub fn coefficients(&self) -> &[T] {
        &self.0
    }
    /// The coefficient of `x^power`.
    pub fn coefficient(&self, power: usize) -> T {
        self.0.get(power).copied().unwrap_or_else(T::zero)
    }
    /// The degree, 0 for the zero polynomial.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }
    /// The largest coefficient in size.
    pub fn size(&self) -> T {
        self.0.iter().fold(T::zero(), |size, c| size.larger(c.abs()))
    }
    /// The value at `x`.
    pub fn at(&self, x: T) -> T {
        horner(&self.0, x)
    }
    /// The value at a complex `z`.
    pub fn at_complex(&self, z: Complex<T>) -> Complex<T> {
        self.0.iter().rev().fold(T::zero().into(), |sum: Complex<T>, &c| sum * z + c)
    }
    /// The coefficients of `p(centre + step t)`, of which there is at least one.
    pub fn local(&self, centre: Complex<T>, step: Complex<T>) -> Vec<Complex<T>> {
        let mut local: Vec<Complex<T>> = (0..=self.degree()).map(|k| self.coefficient(k).into()).collect();
        crate::series::recentre(&mut local, centre, step);
        local
    }
    /// The quotient by `divisor`, and the remainder.
    pub fn divided(&self, divisor: &Self) -> (Self, Self) {
        let (degree, mut rest) = (divisor.degree(), self.0.clone());
        let inverse = T::one() / divisor.coefficient(degree);
        for top in (degree..rest.len()).rev() {
            rest[top] = rest[top] * inverse;
            for k in 0..degree {
                rest[top - degree + k] = rest[top - degree + k] - rest[top] * divisor.0[k];
            }
        }
        let quotient = rest.split_off(degree.min(rest.len()));
        (Self::new(quotient), Self::new(rest))
    }
    /// The polynomial in another precision.
    pub fn convert<U: Real>(&self) -> Polynomial<U> {
        Polynomial::new(self.0.iter().map(|c| c.convert()).collect())
    }
    /// The derivative.
    pub fn derivative(&self) -> Self {
        Self::new(self.0.iter().zip(0..).skip(1).map(|(c, power)| c.mul_int(power)).collect())
    }
    /// The product with a number.
    pub fn times(&self, factor: T) -> Self {
        Self::new(self.0.iter().map(|&c| c * factor).collect())
    }
    /// The product with `x^power`.
    pub fn raised(&self, power: usize) -> Self {
        Self::new(std::iter::repeat_n(T::zero(), power).chain(self.0.iter().copied()).collect())
    }
    /// The quotient by `x^power`, without the remainder.
    pub fn lowered(&self, power: usize) -> Self {
        Self::new(self.0.iter().skip(power).copied().collect())
    }
    /// `self^exponent`.
    pub fn power(&self, exponent: usize) -> Self {
        (0..exponent).fold(Self::constant(T::one()), |product, _| &product * self)
    }
    /// `p(1 + y)` as a polynomial in `y`.
    pub fn about_one(&self) -> Self {
        let mut c = self.0.clone();
        for lowest in 0..self.degree() {
            for i in (lowest..self.degree()).rev() {
                c[i] = c[i] + c[i + 1];
            }
        }
        Self::new(c)
    }
    /// `p(factor x)`.
    pub fn stretched(&self, factor: T) -> Self {
        Self::new(self.0.iter().zip(0..).map(|(&c, power)| c * factor.pow_int(power)).collect())
    }
    /// `d^n p(x / d)` for a polynomial `d`, with `n` the degree of `p`.
    pub fn homogenised(&self, denominator: &Self) -> Self {
        let terms = self.0.iter().enumerate();
        terms.fold(Self::new(vec![]), |sum, (power, &c)| {
            &(&sum * denominator) + &Self::constant(c).raised(power)
        })
    }
    /// The quotient by `1 + slope x` and the remainder, which is left in the top coefficient.
    pub fn over_line(&self, slope: T) -> (Self, T) {
        let mut c = self.0.clone();
        for i in 1..c.len() {
            c[i] = c[i] - slope * c[i - 1];
        }
        let remainder = c.pop().unwrap_or_else(T::zero);
        (Self::new(c), remainder)
    }
    /// The polynomial without top coefficients of size `negligible` or less.
    pub fn trimmed(&self, negligible: T) -> Self {
        let length = self.0.iter().rposition(|c| c.abs() > negligible).map_or(0, |top| top + 1);
        Self(self.0[..length].to_vec())
    }
    /// The antiderivative that vanishes at 0.
    pub fn integral(&self) -> Self {
        Self::new(self.0.iter().zip(1..).map(|(c, power)| c.div_int(power)).collect()).raised(1)
    }
    /// The first `length` coefficients of `self other`.
    pub fn series_product(&self, other: &Self, length: usize) -> Self {
        let powers = 0..length.min(self.0.len() + other.degree());
        Self::new(powers.map(|power| convolution(&self.0, &other.0, power)).collect())
    }
    /// The first `length` coefficients of the series of `self / other`.
    pub fn series_quotient(&self, other: &Self, length: usize) -> Self {
        let (inverse, mut quotient) = (T::one() / other.coefficient(0), Vec::new());
        for power in 0..if other.degree() == 0 { self.0.len() } else { length } {
            quotient.push((self.coefficient(power) - convolution(&other.0, &quotient, power)) * inverse);
        }
        Self::new(quotient)
    }
    /// The first `length` coefficients of `self(inner)`.
    pub fn series_of(&self, inner: &Self, length: usize) -> Self {
        let step = |sum: Self, &c: &T| &sum.series_product(inner, length) + &Self::constant(c);
        self.0.iter().rev().fold(Self::new(vec![]), step)
    }
    fn zip_with(&self, other: &Self, combine: impl Fn(T, T) -> T) -> Self {
        let length = self.0.len().max(other.0.len());
        Self::new((0..length).map(|i| combine(self.coefficient(i), other.coefficient(i))).collect())
    }
}

impl<T: Real> Add for &Polynomial<T> {
    type Output = Polynomial<T>;
    fn add(self, other: Self) -> Polynomial<T> {
        self.zip_with(other, T::add)
    }
}

impl<T: Real> Sub for &Polynomial<T> {
    type Output = Polynomial<T>;
    fn sub(self, other: Self) -> Polynomial<T> {
        self.zip_with(other, T::sub)
    }
}

impl<T: Real> Neg for &Polynomial<T> {
    type Output = Polynomial<T>;
    fn neg(self) -> Polynomial<T> {
        self.times(-T::one())
    }
}

impl<T: Real> Mul for &Polynomial<T> {
    type Output = Polynomial<T>;
    fn mul(self, other: Self) -> Polynomial<T> {
        let mut product = vec![T::zero(); self.0.len() + other.degree()];
        for (i, &a) in self.0.iter().enumerate() {
            for (j, &b) in other.0.iter().enumerate() {
                product[i + j] = product[i + j] + a * b;
            }
        }
        Polynomial::new(product)
    }
}
