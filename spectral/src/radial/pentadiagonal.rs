//! Linear systems with two diagonals either side, by elimination with partial pivoting.

use hyperqnm_numeric::{Complex, ComplexExt, Real, Zero};

/// One column of the elimination.
#[derive(Clone, Copy)]
struct Stage<T> {
    /// How far below the diagonal the pivot was.
    swap: usize,
    factors: [Complex<T>; 2],
    /// The row from the diagonal on, whose first entry is inverted.
    row: [Complex<T>; 5],
}

pub(crate) struct Pentadiagonal<T>(Vec<Stage<T>>);

impl<T: Real> Pentadiagonal<T> {
    /// Factors the matrix. A pivot of 0 is taken for a tiny one, as inverse iteration wants.
    #[inline(always)]
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> Complex<T>) -> Self {
        let zero = Complex::zero();
        let (mut stages, mut open) = (Vec::with_capacity(size), [[zero; 5]; 3]);
        for (i, row) in open.iter_mut().enumerate().take(size) {
            (0..size.min(i + 3)).for_each(|j| row[j] = entry(i, j));
        }
        for k in 0..size {
            let [first, second, third] = open;
            let sizes = [first[0].exponent(), second[0].exponent(), third[0].exponent()];
            let (swap, mut pivot, mut rest) = match () {
                _ if sizes[0] >= sizes[1].max(sizes[2]) => (0, first, [second, third]),
                _ if sizes[1] >= sizes[2] => (1, second, [first, third]),
                _ => (2, third, [second, first]),
            };
            pivot[0] =
                if pivot[0].is_zero() { (T::one() / T::epsilon()).into() } else { pivot[0].reciprocal() };
            let factors = [rest[0][0].times(pivot[0]), rest[1][0].times(pivot[0])];
            for (row, factor) in rest.iter_mut().zip(factors) {
                for j in 0..4 {
                    row[j] = row[j + 1] - factor.times(pivot[j + 1]);
                }
                row[4] = zero;
            }
            let mut next = [zero; 5];
            for (j, place) in next.iter_mut().enumerate() {
                if k + 3 < size && k + 1 + j < size {
                    *place = entry(k + 3, k + 1 + j);
                }
            }
            open = [rest[0], rest[1], next];
            stages.push(Stage { swap, factors, row: pivot });
        }
        Self(stages)
    }

    /// Replaces the right-hand side by the solution. The entries at work stay in registers.
    #[inline(always)]
    pub fn solve(&self, x: &mut [Complex<T>]) {
        let given = |x: &[Complex<T>], k: usize| x.get(k).copied().unwrap_or_else(Complex::zero);
        let (mut first, mut second) = (given(x, 0), given(x, 1));
        for (k, stage) in self.0.iter().enumerate() {
            let (known, rest) = match (stage.swap, given(x, k + 2)) {
                (0, third) => (first, [second, third]),
                (1, third) => (second, [first, third]),
                (_, third) => (third, [second, first]),
            };
            x[k] = known;
            (first, second) =
                (rest[0] - stage.factors[0].times(known), rest[1] - stage.factors[1].times(known));
        }
        let mut after = [Complex::zero(); 4];
        for (x, Stage { row, .. }) in x.iter_mut().zip(&self.0).rev() {
            let far = row[4].times(after[3]) + row[3].times(after[2]) + row[2].times(after[1]);
            *x = (*x - far - row[1].times(after[0])).times(row[0]);
            after = [*x, after[0], after[1], after[2]];
        }
    }
}
