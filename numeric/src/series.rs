//! Truncated complex power series, as slices of coefficients with the lowest power first.
//!
//! A series is never empty, and its missing coefficients are zero. Polynomials therefore stay short,
//! and an operation with one costs time linear in `length`, the number of coefficients kept.

use crate::{Complex, ComplexExt, Real, Zero};
use multiversion::multiversion;

/// Coefficients, lowest power first.
pub type Series<T> = Vec<Complex<T>>;

/// The coefficient of `t^power`.
#[inline]
pub fn coefficient<T: Real>(series: &[Complex<T>], power: usize) -> Complex<T> {
    series.get(power).copied().unwrap_or_else(Complex::zero)
}

/// `a + factor b`.
#[multiversion(targets("x86_64+avx2+fma"))]
pub fn add_multiple<T: Real>(a: &[Complex<T>], factor: Complex<T>, b: &[Complex<T>]) -> Series<T> {
    let mut sum = Vec::with_capacity(a.len().max(b.len()));
    sum.extend_from_slice(a);
    sum.resize(a.len().max(b.len()), Complex::zero());
    for (sum, &term) in sum.iter_mut().zip(b) {
        *sum = *sum + factor.times(term);
    }
    sum
}

/// Replaces `sum` by `factor sum + term`.
#[multiversion(targets("x86_64+avx2+fma"))]
pub fn horner_step<T: Real>(sum: &mut Series<T>, factor: Complex<T>, term: &[Complex<T>]) {
    for (power, own) in sum.iter_mut().enumerate() {
        *own = coefficient(term, power) + factor.times(*own);
    }
    sum.extend_from_slice(term.get(sum.len()..).unwrap_or_default());
}

/// The coefficient of `t^power` in `a b`, from the coefficients that both have.
#[inline(always)]
fn convolution<T: Real>(a: &[Complex<T>], b: &[Complex<T>], power: usize) -> Complex<T> {
    let (from, to) = ((power + 1).saturating_sub(b.len()), a.len().min(power + 1));
    match to.saturating_sub(from) {
        0 => Complex::zero(),
        1 => a[from].times(b[power - from]),
        _ => T::convolved(&a[from..to], &b[power + 1 - to..=power - from]),
    }
}

/// `a b`.
#[multiversion(targets("x86_64+avx2+fma"))]
pub fn multiply<T: Real>(a: &[Complex<T>], b: &[Complex<T>], length: usize) -> Series<T> {
    let length = length.min(a.len() + b.len() - 1);
    let mut product = Vec::with_capacity(length);
    for power in 0..length {
        product.push(convolution(a, b, power));
    }
    product
}

/// Coefficients that a function of `argument` has: one if that is constant.
fn length_for<T>(argument: &[Complex<T>], length: usize) -> usize {
    if argument.len() == 1 { 1 } else { length }
}

/// `a / b`.
#[multiversion(targets("x86_64+avx2+fma"))]
pub fn divide<T: Real>(a: &[Complex<T>], b: &[Complex<T>], length: usize) -> Series<T> {
    let (inverse, length) = (b[0].reciprocal(), length_for(b, length).max(a.len()));
    let mut quotient = Vec::with_capacity(length);
    for power in 0..length {
        quotient.push((coefficient(a, power) - convolution(b, &quotient, power)).times(inverse));
    }
    quotient
}

/// `(constant + slope t)^exponent` for a negative `exponent`, by the binomial series.
#[multiversion(targets("x86_64+avx2+fma"))]
pub fn inverse_power_of_line<T: Real>(
    [constant, slope]: [Complex<T>; 2],
    exponent: i64,
    length: usize,
) -> Series<T> {
    let inverse = constant.reciprocal();
    let (ratio, mut terms) = (slope.times(inverse), power(&[inverse], -exponent, 1));
    terms.reserve(length);
    for k in 1..length {
        terms.push(terms[k - 1].times(ratio.mul_int(exponent + 1 - k as i64).div_int(k as i64)));
    }
    terms
}

/// `a^exponent`.
pub fn power<T: Real>(a: &[Complex<T>], exponent: i64, length: usize) -> Series<T> {
    let (one, size) = ([Complex::from(T::one())], exponent.unsigned_abs());
    let Some(highest) = size.checked_ilog2() else { return one.to_vec() };
    let product = (0..highest).rev().fold(a[..a.len().min(length)].to_vec(), |product, bit| {
        let square = multiply(&product, &product, length);
        if size >> bit & 1 == 1 { multiply(&square, a, length) } else { square }
    });
    if exponent < 0 { divide(&one, &product, length) } else { product }
}

/// `da/dt`.
#[multiversion(targets("x86_64+avx2+fma"))]
pub fn derivative<T: Real>(a: &[Complex<T>]) -> Series<T> {
    let mut slope = Vec::with_capacity(a.len());
    for power in 1..a.len().max(2) {
        slope.push(coefficient(a, power).mul_int(power as i64));
    }
    slope
}

/// `exp a`, from `e' = a' e`.
#[multiversion(targets("x86_64+avx2+fma"))]
pub fn exp<T: Real>(a: &[Complex<T>], length: usize) -> Series<T> {
    let slope = derivative(a);
    let mut result = Vec::with_capacity(length_for(a, length));
    result.push(a[0].exponential());
    for k in 1..length_for(a, length) {
        result.push(convolution(&slope, &result, k - 1).div_int(k as i64));
    }
    result
}

/// The principal `log a`, from `l' = a' / a`.
pub fn log<T: Real>(a: &[Complex<T>], length: usize) -> Series<T> {
    let slope = divide(&derivative(a), a, length);
    let integral = slope.iter().zip(1..).map(|(c, k)| c.div_int(k));
    std::iter::once(a[0].logarithm()).chain(integral).take(length_for(a, length)).collect()
}

/// The principal `a^exponent`, from `a p' = exponent a' p`.
#[multiversion(targets("x86_64+avx2+fma"))]
pub fn real_power<T: Real>(a: &[Complex<T>], exponent: T, length: usize) -> Series<T> {
    let halves = exponent.scale(1).to_f64();
    let first = match a[0].im.is_zero() && a[0].re > T::zero() {
        _ if T::from_f64(halves.round()) != exponent.scale(1) => (a[0].logarithm() * exponent).exponential(),
        true => a[0].re.sqrt().pow_int(halves as i64).into(),
        false => power(&[a[0].root()], halves as i64, 1)[0],
    };
    let (inverse, slope) = (a[0].reciprocal(), derivative(a));
    let (mut result, mut rate) = (vec![first], Vec::new());
    for k in 1..length_for(a, length) {
        let sum = convolution(&slope, &result, k - 1).times_real(exponent) - convolution(a, &rate, k - 1);
        rate.push(sum.times(inverse));
        result.push(rate[k - 1].div_int(k as i64));
    }
    result
}

/// `(sin a, cos a)` for `sign = -1` and `(sinh a, cosh a)` for `sign = 1`, from `s' = a' c`, `c' = sign a' s`.
#[multiversion(targets("x86_64+avx2+fma"))]
pub fn sine_pair<T: Real>(a: &[Complex<T>], sign: i64, length: usize) -> (Series<T>, Series<T>) {
    let (circular, hyperbolic) = if sign < 0 { (a[0].re, a[0].im) } else { (a[0].im, a[0].re) };
    let (sin, cos) = circular.sin_cos();
    let (up, down) = (hyperbolic.exp(), (-hyperbolic).exp());
    let (sinh, cosh) = ((up - down).scale(-1), (up + down).scale(-1));
    let (mut sine, mut cosine) = if sign < 0 {
        (vec![Complex::new(sin * cosh, cos * sinh)], vec![Complex::new(cos * cosh, -sin * sinh)])
    } else {
        (vec![Complex::new(sinh * cos, cosh * sin)], vec![Complex::new(cosh * cos, sinh * sin)])
    };
    let slope = derivative(a);
    for k in 1..length_for(a, length) {
        let next_sine = convolution(&slope, &cosine, k - 1).div_int(k as i64);
        cosine.push(convolution(&slope, &sine, k - 1).div_int(sign * k as i64));
        sine.push(next_sine);
    }
    (sine, cosine)
}

/// Replaces the polynomial `p(x)` by the first `length` terms of `p(centre + step t)`.
#[multiversion(targets("x86_64+avx2+fma"))]
pub fn recentre_first<T: Real>(p: &mut Series<T>, centre: Complex<T>, step: Complex<T>, length: usize) {
    let degree = p.len().saturating_sub(1);
    for lowest in 0..if centre.is_zero() { 0 } else { degree.min(length) } {
        for i in (lowest..degree).rev() {
            p[i] = p[i] + centre.times(p[i + 1]);
        }
    }
    p.truncate(length);
    recentre(p, Complex::zero(), step);
}

/// The polynomial `p(centre + step t)`.
pub fn local<T: Real>(p: &[Complex<T>], centre: Complex<T>, step: Complex<T>) -> Series<T> {
    let mut local = p.to_vec();
    recentre(&mut local, centre, step);
    local
}

/// Replaces the polynomial `p(x)` by `p(centre + step t)`.
#[inline(always)]
pub fn recentre<T: Real>(p: &mut [Complex<T>], centre: Complex<T>, step: Complex<T>) {
    let degree = p.len().saturating_sub(1);
    for lowest in 0..if centre.is_zero() { 0 } else { degree } {
        for i in (lowest..degree).rev() {
            p[i] = p[i] + centre.times(p[i + 1]);
        }
    }
    let mut power = step;
    for c in p.iter_mut().skip(1) {
        *c = c.times(power);
        power = power.times(step);
    }
}
