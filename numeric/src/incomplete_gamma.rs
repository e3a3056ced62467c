//! The gamma function and its two incomplete parts, at any precision.
//!
//! ```text
//! gamma(a, z) = z^a exp(-z) sum_n z^n / (a (a + 1) ... (a + n)) = z^a sum_n (-z)^n / (n! (a + n))
//! Gamma(a, z) = z^a exp(-z) / (z + 1 - a - 1 (1 - a) / (z + 3 - a - 2 (2 - a) / ...))
//! ```
//!
//! The first sum does not cancel beside the positive axis, nor the second beside the negative one. Legendre's continued
//! fraction converges everywhere else.

use crate::series::{self, Series};
use crate::{Complex, ComplexExt, Double, One, Real, Zero};
use multiversion::multiversion;
use std::f64::consts::LN_2;

/// No sum has more terms than these, and its value is then no number.
const MOST_TERMS: i64 = 400_000;
/// A sum may lose this share of its e-folds to cancellation, and always that many.
const LOSS: [f64; 2] = [0.01, 2.0];

fn efolds<T: Real>() -> f64 {
    f64::from(T::BITS) * LN_2
}

fn no_number<T: Real>() -> Complex<T> {
    T::from_f64(f64::NAN).into()
}

fn is_negligible<T: Real>(term: &[Complex<T>], sum: &[Complex<T>]) -> bool {
    let size = |series: &[Complex<T>]| series.iter().map(|c| c.exponent()).max().unwrap_or(0);
    term.iter().all(Zero::is_zero) || size(term) < size(sum) - i64::from(T::BITS) - 4
}

/// `gamma(a, z)` by the first sum, for a series `a`.
fn lower_series<T: Real>(a: &[Complex<T>], z: Complex<T>, length: usize) -> Series<T> {
    let one = Complex::<T>::one();
    let mut term = series::divide(&[one], a, length);
    let (mut sum, falling_from) = (term.clone(), z.to_c64().norm() - a[0].re.to_f64());
    for n in 1..MOST_TERMS {
        let shifted = series::add_multiple(a, one.mul_int(n), &[one]);
        term = series::divide(&series::multiply(&term, &[z], length), &shifted, length);
        sum = series::add_multiple(&sum, one, &term);
        if n as f64 > falling_from && is_negligible(&term, &sum) {
            let factor = series::exp(&series::add_multiple(&[-z], z.logarithm(), a), length);
            return series::multiply(&factor, &sum, length);
        } else if !sum[0].is_number() {
            break;
        }
    }
    vec![no_number()]
}

/// The series of `Gamma(a)`: the lower part, up to a point beyond which the upper one is negligible.
pub fn gamma<T: Real>(a: &[Complex<T>], length: usize) -> Series<T> {
    if T::BITS < Double::BITS {
        let wide: Series<Double> = a.iter().map(|c| c.convert()).collect();
        return gamma(&wide, length).iter().map(|c| c.convert()).collect();
    }
    let size: f64 = a.iter().map(|c| c.to_c64().norm()).sum();
    lower_series(a, T::from_f64((1.2 * efolds::<T>() + 3.0 * size).ceil()).into(), length)
}

/// The series of the entire function `gamma(a, z) / z^a` by the second sum.
pub fn lower_over_power<T: Real>(a: T, z: &[Complex<T>], length: usize) -> Series<T> {
    let (mut power, mut sum) = (vec![Complex::<T>::one()], vec![Complex::from(T::one() / a)]);
    for n in 1..MOST_TERMS {
        power = series::multiply(&power, z, length).iter().map(|c| c.div_int(-n)).collect();
        sum = series::add_multiple(&sum, (T::one() / (a + T::from_int(n))).into(), &power);
        if n as usize >= length && is_negligible(&power, &sum) {
            return sum;
        } else if !sum[0].is_number() {
            break;
        }
    }
    vec![no_number()]
}

/// `z^a exp(exponent)`. The error function's root costs far less than a logarithm.
fn power_times_exp<T: Real>(z: Complex<T>, a: T, exponent: Complex<T>) -> Complex<T> {
    if a.scale(1) == T::one() {
        z.root() * exponent.exponential()
    } else {
        (z.logarithm() * a + exponent).exponential()
    }
}

/// The continued fraction, by Lentz's method.
#[multiversion(targets("x86_64+avx2+fma"))]
fn fraction<T: Real>(a: T, z: Complex<T>) -> Complex<T> {
    let mut denominator = z + (T::one() - a);
    let (mut value, mut upward, mut downward) = (denominator, denominator, Complex::<T>::zero());
    for n in 1..MOST_TERMS {
        let numerator = (a - T::from_int(n)).mul_int(n);
        denominator = denominator + T::from_int(2);
        downward = (denominator + downward.times_real(numerator)).reciprocal();
        upward = denominator + upward.reciprocal().times_real(numerator);
        let ratio = upward.times(downward);
        value = value.times(ratio);
        let change = ratio - T::one();
        if !change.is_number() || change.exponent() < 3 - i64::from(T::BITS) {
            return value.reciprocal();
        }
    }
    no_number()
}

/// The number of terms of a sum whose term `n` is `size / (shift + n)` times the one before; none if there are too many.
fn terms_felt<T: Real>(size: f64, shift: f64) -> Option<i64> {
    let (mut ln_term, mut largest, wanted) = (0.0, 0.0f64, (1.0 + LOSS[0]) * efolds::<T>() + 2.0 * LOSS[1]);
    // The largest term is about exp(size - shift).
    let overflows = T::BITS <= Double::BITS && size - shift > f64::MAX.ln();
    (1..if overflows { 1 } else { MOST_TERMS }).find(|&n| {
        ln_term += (size / (shift + n as f64).abs()).ln();
        largest = largest.max(ln_term);
        n as f64 > size - shift && ln_term < largest - wanted
    })
}

/// `gamma(a, z)` for a constant `a`, by whichever sum does not cancel.
///
/// Horner's rule takes the terms in blocks, with one product by a power of `z` for each (Paterson and Stockmeyer). The rest are
/// quotients by short numbers, which in a wide arithmetic cost far less.
#[multiversion(targets("x86_64+avx2+fma"))]
fn lower_sum<T: Real>(a: T, z: Complex<T>) -> Complex<T> {
    let is_first = z.re >= T::zero();
    let (base, shift) = if is_first { (z, a) } else { (-z, T::zero()) };
    let Some(count) = terms_felt::<T>(z.length(), shift.to_f64()) else { return no_number() };
    let (block, mut powers) = (count.isqrt(), vec![Complex::<T>::one()]);
    for k in 0..block as usize {
        powers.push(powers[k].times(base));
    }
    let mut sum = Complex::<T>::zero();
    for n in (0..count).rev() {
        let (own, divisor) = (powers[(n % block) as usize], a + T::from_int(n));
        if n % block == block - 1 {
            sum = sum.times(powers[block as usize]);
        }
        let (divided, rest) = if is_first { (own + sum, Complex::zero()) } else { (own, sum.div_int(n + 1)) };
        sum = Complex::new(divided.re / divisor, divided.im / divisor) + rest;
    }
    power_times_exp(z, a, if is_first { -z } else { Complex::zero() }) * sum
}

/// One of the two parts of `Gamma(a)`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// `gamma(a, z)`.
    Lower,
    /// `Gamma(a, z)`.
    Upper,
}

/// That `part`, on the principal branch.
pub fn incomplete<T: Real>(part: Part, a: T, z: Complex<T>) -> Complex<T> {
    // The error function needs no logarithm, nor a difference from Gamma(a), which lose digits.
    let is_error_function = a.scale(1) == T::one();
    if T::BITS < Double::BITS && !is_error_function {
        return incomplete::<Double>(part, a.convert(), z.convert()).convert();
    }
    let (rough, allowed) = (z.to_c64(), (LOSS[0] * efolds::<T>()).max(LOSS[1]));
    // The lower part loses nothing to its sum beside the positive axis, which is the shorter way up to there.
    let longest_sum = a.to_f64() + if part == Part::Lower { efolds::<T>() / 3.0 } else { allowed };
    let (found, value) = match rough.norm() - rough.re.abs() <= allowed {
        _ if z.is_zero() => (Part::Lower, z),
        true if rough.re < longest_sum.max(0.0) => (Part::Lower, lower_sum(a, z)),
        _ => (Part::Upper, power_times_exp(z, a, -z) * fraction(a, z)),
    };
    match is_error_function {
        _ if found == part => value,
        true => -value + T::pi().sqrt(),
        false => gamma(&[a.into()], 1)[0] - value,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{C64, Wide};

    #[test]
    fn the_gamma_function_has_its_closed_forms() {
        type T = Wide<6>;
        let half = gamma::<T>(&[T::one().scale(-1).into()], 1)[0].re;
        assert!((half * half - T::pi()).log10_abs() < -108.0);
        assert!(
            (gamma::<T>(&[T::from_int(11).into()], 1)[0].re - T::from_int(3_628_800)).log10_abs() < -100.0
        );
        // The slope at 1 is minus Euler's constant.
        assert!((gamma::<f64>(&[1.0.into(), 1.0.into()], 2)[1].re + 0.577_215_664_901_532_9).abs() < 1e-15);
        assert!(!gamma::<f64>(&[(-2.0).into()], 1)[0].is_number());
    }

    #[test]
    fn the_error_function_keeps_its_digits_in_every_arithmetic() {
        fn lower<T: Real>(z: C64) -> Complex<Wide<16>> {
            incomplete(Part::Lower, T::one().scale(-1), Complex::from_c64(z)).convert()
        }
        for size in [1e-9, 0.3, 1.9, 2.2, 7.0, 13.0, 60.0, 300.0] {
            for z in [0.0, 0.2, 1.0, 1.6, 2.5, 3.0, -3.1].map(|angle| C64::from_polar(size, angle)) {
                // The second sum, term by term, has digits to spare for what it cancels.
                let (half, wide) = (Wide::<16>::one().scale(-1), Complex::from_c64(z));
                let exact = lower_over_power(half, &[wide], 1)[0] * wide.root();
                let found =
                    [(lower::<f64>(z), -13.5), (lower::<Double>(z), -27.5), (lower::<Wide<6>>(z), -109.0)];
                for (value, digits) in found {
                    assert!(
                        ((value - exact).modulus() / exact.modulus()).log10_abs() < digits,
                        "{z} {digits}"
                    );
                }
            }
        }
    }

    #[test]
    fn each_expansion_gives_the_elementary_case() {
        // Gamma(2, z) = (1 + z) exp(-z)
        for z in
            [(0.3, 0.1), (40.0, 0.0), (-9.0, 0.5), (-3.0, 8.0), (1.0, -20.0)].map(|(re, im)| C64::new(re, im))
        {
            let z = Complex::<Wide<3>>::from_c64(z);
            let exact = (z + Wide::one()) * (-z).exponential();
            let error = (incomplete(Part::Upper, Wide::from_int(2), z) - exact).modulus() / exact.modulus();
            assert!(error.log10_abs() < -52.0, "{z:?}");
        }
    }
}
