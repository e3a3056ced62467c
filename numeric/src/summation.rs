//! Sums of terms that in the end fall geometrically or faster, with what is left out in their errors.

use crate::{Bound, Estimate, Real, Zero};

/// The rest of a sum is taken as this many times that of a geometric series, since the ratio of its terms may still rise.
const TAIL_FACTOR: i64 = 2;

/// `N` sums that are taken together.
#[derive(Clone, Debug)]
pub struct FallingSum<T, const N: usize> {
    sums: [Estimate<T>; N],
    /// Bounds on the sizes of the terms so far.
    terms: Vec<[Bound; N]>,
}

impl<T: Real, const N: usize> Default for FallingSum<T, N> {
    fn default() -> Self {
        Self { sums: [Estimate { value: T::zero(), error: Bound::zero() }; N], terms: Vec::new() }
    }
}

impl<T: Real, const N: usize> FallingSum<T, N> {
    /// Adds the next term of each.
    pub fn add(&mut self, terms: [Estimate<T>; N]) {
        self.terms.push(terms.map(|term| term.value.abs().convert()));
        for (sum, term) in self.sums.iter_mut().zip(terms) {
            *sum = Estimate { value: sum.value + term.value, error: sum.error + term.error };
        }
    }

    /// The sums so far.
    pub fn value(&self) -> [Estimate<T>; N] {
        self.sums
    }

    /// Their moduli.
    pub fn sizes(&self) -> [Bound; N] {
        self.sums.map(|sum| sum.value.abs().convert())
    }

    /// The same with an unfinished `term` added.
    pub fn sizes_with(&self, term: &Self) -> [Bound; N] {
        std::array::from_fn(|k| (self.sums[k].value + term.sums[k].value).abs().convert())
    }

    /// The decimal logarithm of the largest share that one of the last two terms has of its `total`; at most 0.
    pub fn log_share(&self, totals: [Bound; N]) -> f64 {
        let shares = self.terms.iter().rev().take(2).flat_map(|sizes| sizes.iter().zip(totals));
        let logarithms =
            shares.filter(|pair| !pair.1.is_zero()).map(|(size, total)| (*size / total).log10_abs());
        logarithms.fold(f64::NEG_INFINITY, f64::max).min(0.0)
    }

    /// Bounds on the rest of each sum, if its terms fall. They are taken in pairs, since those of one parity may be smaller.
    pub fn tails(&self) -> Option<[Bound; N]> {
        let [.., a, b, c, d] = self.terms[..] else { return None };
        let mut tails = [Bound::zero(); N];
        for k in (0..N).filter(|&k| !(c[k] + d[k]).is_zero()) {
            let (earlier, last) = (a[k] + b[k], c[k] + d[k]);
            tails[k] = (last < earlier).then(|| (last * last / (earlier - last)).mul_int(TAIL_FACTOR))?;
        }
        Some(tails)
    }

    /// Puts the rests into the errors, if they are below what is `allowed`; and says whether it did.
    pub fn close(&mut self, allowed: [Bound; N]) -> bool {
        let Some(tails) = self.tails().filter(|tails| (0..N).all(|k| tails[k] <= allowed[k])) else {
            return false;
        };
        self.sums.iter_mut().zip(tails).for_each(|(sum, tail)| sum.error = sum.error + tail);
        true
    }

    /// The number of terms.
    pub fn count(&self) -> usize {
        self.terms.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_of_a_closed_sum_covers_its_rest() {
        // The ratio of the first series rises, and the second has only even terms.
        let term = |k: i32| [0.9f64.powi(k) / f64::from(k), f64::from(1 - k % 2) * 0.8f64.powi(k)];
        let mut sum = FallingSum::<f64, 2>::default();
        while !sum.close([Bound::from_f64(1e-6); 2]) {
            sum.add(term(sum.count() as i32 + 1).map(|value| Estimate { value, error: Bound::zero() }));
        }
        for (found, exact) in sum.value().iter().zip([10f64.ln(), 0.64 / 0.36]) {
            assert!((exact - found.value..=1e-6).contains(&found.error.to_f64()), "{found:?}");
        }
    }
}
