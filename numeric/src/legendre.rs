//! Legendre series on `[-1, 1]`, and their integrals against an exponential of any size (Filon's idea).
//!
//! ```text
//! (1/2) int P_k(t) exp(z (t - 1)) dt = exp(-z) i_k(z),    i_{k-1} - i_{k+1} = (2k + 1) i_k / z
//! ```
//!
//! Here `i_k` is the modified spherical Bessel function. The cost does not grow with `|z|`.

use crate::quadrature::gauss_legendre;
use crate::{C64, Complex, ComplexExt, Double, Real, Zero};
use multiversion::multiversion;

/// The Gauss points of one order, and the matrix from values there to Legendre coefficients.
pub struct Legendre<T> {
    /// The points in `[-1, 1]`, each with its weight in the mean over the interval.
    pub rule: Vec<(T, T)>,
    analysis: Vec<Vec<T>>,
}

impl<T: Real> Legendre<T> {
    /// The rule with `order` points.
    pub fn new(order: usize) -> Self {
        if T::BITS < Double::BITS {
            // The recurrences lose two digits, which f64 cannot spare.
            let Legendre::<Double> { rule, analysis } = Legendre::new(order);
            return Self {
                rule: rule.iter().map(|(node, weight)| (node.convert(), weight.convert())).collect(),
                analysis: analysis.iter().map(|row| row.iter().map(|x| x.convert()).collect()).collect(),
            };
        }
        let rule: Vec<(T, T)> =
            gauss_legendre::<T>(order).into_iter().map(|(x, w)| (x.scale(1) - T::one(), w)).collect();
        let mut analysis = vec![Vec::new(); order];
        for &(node, weight) in &rule {
            let (mut previous, mut current) = (T::zero(), weight);
            for (row, k) in analysis.iter_mut().zip(0..) {
                row.push(current.mul_int(2 * k + 1));
                (previous, current) =
                    (current, ((node * current).mul_int(2 * k + 1) - previous.mul_int(k)).div_int(k + 1));
            }
        }
        Self { rule, analysis }
    }

    /// The coefficients of the polynomial that has `values` at the points.
    pub fn coefficients(&self, values: &[T]) -> Vec<T> {
        self.analysis.iter().map(|row| dot(row, values)).collect()
    }

    /// The weights at the points that give the sum of a polynomial's coefficients times these `moments`.
    pub fn weights(&self, moments: &[Complex<T>]) -> Vec<Complex<T>> {
        let mut weights = vec![Complex::<T>::zero(); self.rule.len()];
        for (row, moment) in self.analysis.iter().zip(moments) {
            weights
                .iter_mut()
                .zip(row)
                .for_each(|(weight, &entry)| *weight = *weight + moment.times_real(entry));
        }
        weights
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn dot<T: Real>(a: &[T], b: &[T]) -> T {
    let mut sum = T::zero();
    for (&a, &b) in a.iter().zip(b) {
        sum = sum + a * b;
    }
    sum
}

/// The index from which the backward recurrence has forgotten its start by `k = count`.
fn backward_start(z: C64, count: usize, bits: u32) -> usize {
    let inverse = z.inv();
    let (mut k, mut previous, mut current, mut gained) = (count, C64::zero(), C64::from(1.0), 0);
    while gained < i64::from(bits) && current.is_finite() {
        let next = previous - (2 * k + 1) as f64 * inverse * current;
        let size = next.exponent().max(0);
        (previous, current, gained, k) = (current.shift(-size), next.shift(-size), gained + size, k + 1);
    }
    k + 1
}

/// `exp(-z) i_k(z)` for `k < count`, given `across = exp(-2z)`.
#[multiversion(targets("x86_64+avx2+fma"))]
pub fn exponential_moments<T: Real>(z: Complex<T>, across: Complex<T>, count: usize) -> Vec<Complex<T>> {
    let (rough, one) = (z.to_c64(), Complex::from(T::one()));
    // Forwards, rounding grows by exp(k^2 |Re z| / |z|^2) as long as k < |z|.
    if rough.norm() > count as f64 + 2.0 && (count * count) as f64 * rough.re.abs() < 2.0 * rough.norm_sqr() {
        let inverse = z.reciprocal();
        let mut moments = Vec::with_capacity(count);
        let mut previous = (one + across).times(inverse).shift(-1);
        let mut current = (one - across).times(inverse).shift(-1);
        for k in 0..count as i64 {
            moments.push(current);
            (previous, current) = (current, previous - current.times(inverse).mul_int(2 * k + 1));
        }
        return moments;
    }
    // Miller's method on w_k = i_k (2k + 1)!! / z^k, which stays of moderate size as z tends to 0.
    let (start, square) = (backward_start(rough, count, T::BITS), z.times(z));
    let mut moments = vec![one; start + 2];
    for k in (1..=start).rev() {
        let index = k as i64;
        moments[k - 1] = moments[k] + square.times(moments[k + 1]).div_int((2 * index + 1) * (2 * index + 3));
    }
    // Normalised by sum (2k + 1) (+-1)^k i_k = exp(+-z), with the sign that does not cancel.
    let sign = if rough.re < 0.0 { -1 } else { 1 };
    let (mut power, mut sum, mut alternation) = (one, Complex::<T>::zero(), 1);
    for (moment, k) in moments.iter_mut().zip(0..) {
        *moment = moment.times(power);
        sum = sum + moment.mul_int(alternation * (2 * k + 1));
        (power, alternation) = (power.times(z).div_int(2 * k + 3), alternation * sign);
    }
    let factor = sum.reciprocal().times(if sign < 0 { across } else { one });
    moments.truncate(count);
    for moment in &mut moments {
        *moment = moment.times(factor);
    }
    moments
}
