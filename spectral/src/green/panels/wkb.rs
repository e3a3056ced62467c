//! The solutions `chi exp(+-s x)` across a panel at large `|s|`, with `chi = sum_k chi_k(t) / (+-2 s half)^k`.

use super::axis::swing;
use crate::level::Level;
use hyperqnm_numeric::{Bound, Complex, ComplexExt, Polynomial, Real, Zero};
use multiversion::multiversion;

/// A solution's value and its derivative by `x`.
pub(super) type State<T> = [Complex<T>; 2];

/// The series `chi_k`, and their values and slopes at `t = -1` and `t = 1`.
pub(super) struct WkbSeries<T> {
    pub terms: Vec<Polynomial<T>>,
    pub at_sides: Vec<[[T; 2]; 2]>,
    sizes: Vec<f64>,
}

impl<T: Real> WkbSeries<T> {
    /// The series to the digits of `level`, wherever `|s| half` is above its swing.
    pub fn new(potential: &Polynomial<T>, length: usize, level: Level) -> Self {
        let next = |term: &Polynomial<T>| {
            Some((&potential.series_product(term, length) - &term.derivative().derivative()).integral())
        };
        let all = std::iter::successors(Some(Polynomial::constant(T::one())), next)
            .take(level.efolds() as usize + 4);
        let negligible = |k: usize| {
            Bound::power_of_ten(k as f64 * (2.0 * swing(level)).log10() - level.digits - 3.0).convert()
        };
        let mut terms: Vec<_> = all.enumerate().map(|(k, term)| term.trimmed(negligible(k))).collect();
        terms.truncate(terms.iter().rposition(|term| !term.coefficients().is_empty()).unwrap_or(0) + 3);
        let at_sides =
            |term: &Polynomial<T>| [-T::one(), T::one()].map(|t| [term.at(t), term.derivative().at(t)]);
        let sizes = terms.iter().map(|term| term.size().log10_abs()).collect();
        Self { at_sides: terms.iter().map(at_sides).collect(), sizes, terms }
    }

    /// The terms up to the first that is negligible for a ratio of `10^log_ratio`, or else the smallest.
    pub fn count(&self, log_ratio: f64, digits: f64) -> usize {
        let size = |k: usize| self.sizes[k].max(self.sizes[k + 1] + log_ratio) + k as f64 * log_ratio;
        let candidates = || 1..self.sizes.len() - 1;
        let smallest = || candidates().min_by(|&a, &b| size(a).total_cmp(&size(b)));
        candidates().find(|&k| size(k) < -digits - 1.0).or_else(smallest).unwrap_or(0) + 1
    }
}

/// `chi` and its derivative by `t` on both sides, from the first `count` terms.
#[multiversion(targets("x86_64+avx2+fma"))]
pub(super) fn sum_wkb<T: Real>(at_sides: &[[[T; 2]; 2]], ratio: Complex<T>) -> [State<T>; 2] {
    let mut sums = [[Complex::<T>::zero(); 2]; 2];
    for term in at_sides.iter().rev() {
        for side in 0..2 {
            for part in 0..2 {
                sums[side][part] = sums[side][part].times(ratio) + term[side][part];
            }
        }
    }
    sums
}
