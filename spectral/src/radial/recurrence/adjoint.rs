//! What follows from the minimal solution of the adjoint recurrence: the determinant, and the value at the horizon.

use super::iteration::iterate_adjoint;
use super::rows::Recurrence;
use super::seed::{Plan, Seed};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{Complex, ComplexExt, Real, Zero};

impl<T: Real> Recurrence<T> {
    /// `D prod_{k<K} alpha_k / Y_K` as a mantissa and a binary exponent. It has no poles.
    pub(crate) fn determinant(&self, seed: &Seed<T>) -> (Complex<T>, i64) {
        iterate_adjoint(&self.lags, seed.length as i64, &seed.ratios)
    }

    /// `Y_0` to `Y_{K+m}`, scaled to `Y_K = 1`.
    fn adjoint_solution(&self, digits: f64) -> Series<T> {
        let seed = Seed::adjoint(self, Plan::new(self, digits), None);
        let mut reversed: Series<T> = seed.ratios.iter().rev().copied().collect();
        for n in (1..=seed.length as i64).rev() {
            let sum = self.lags[1..]
                .iter()
                .zip(reversed.iter().rev())
                .fold(Complex::<T>::zero(), |sum, (lag, y)| sum + lag.at(n) * y);
            reversed.push(-sum * self.lags[0].at(n).reciprocal());
        }
        reversed.into_iter().rev().collect()
    }

    /// `(sum_j q_j Y_j, D)`, whose ratio is `a_0`, the transform at the horizon.
    pub fn horizon_fraction(&self, source: &[Complex<T>], digits: f64) -> (Complex<T>, Complex<T>) {
        let adjoint = self.adjoint_solution(digits);
        let pair_with = |weights: &mut dyn Iterator<Item = Complex<T>>| {
            weights.zip(&adjoint).fold(Complex::zero(), |sum, (w, y)| sum + w * y)
        };
        (
            pair_with(&mut source.iter().copied()),
            pair_with(&mut self.lags[1..].iter().map(|lag| lag.constant)),
        )
    }
}
