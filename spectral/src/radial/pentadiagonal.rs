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
    pub fn new(size: usize, entry: &dyn Fn(usize, usize) -> Complex<T>) -> Self {
        let zero = Complex::zero();
        let row = |i: usize| {
            let column =
                |k: usize| Some(i.saturating_sub(2) + k).filter(|&j| i < size && j < size.min(i + 3));
            std::array::from_fn(|k| column(k).map_or(zero, |j| entry(i, j)))
        };
        let mut open: [[Complex<T>; 5]; 3] = [row(0), row(1), row(2)];
        let stage = |k: usize| {
            let swap = (0..3).rev().max_by_key(|&i| open[i][0].exponent()).unwrap_or(0);
            open.swap(0, swap);
            let mut pivot = open[0];
            pivot[0] =
                if pivot[0].is_zero() { (T::one() / T::epsilon()).into() } else { pivot[0].reciprocal() };
            let factors = [1, 2].map(|i| open[i][0].times(pivot[0]));
            let reduced = |i: usize| {
                std::array::from_fn(|j| {
                    if j < 4 { open[i + 1][j + 1] - factors[i].times(pivot[j + 1]) } else { zero }
                })
            };
            open = [reduced(0), reduced(1), row(k + 3)];
            Stage { swap, factors, row: pivot }
        };
        Self((0..size).map(stage).collect())
    }

    /// Replaces the right-hand side by the solution.
    pub fn solve(&self, x: &mut [Complex<T>]) {
        for (k, stage) in self.0.iter().enumerate() {
            x.swap(k, k + stage.swap);
            let known = x[k];
            x[k + 1..].iter_mut().zip(stage.factors).for_each(|(x, factor)| *x = *x - factor.times(known));
        }
        for (k, stage) in self.0.iter().enumerate().rev() {
            let rest =
                x[k + 1..].iter().zip(&stage.row[1..]).fold(x[k], |sum, (x, entry)| sum - entry.times(*x));
            x[k] = rest.times(stage.row[0]);
        }
    }
}
