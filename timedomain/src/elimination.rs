//! Gaussian elimination for banded complex systems in double-double.

use hyperqnm_numeric::{Complex, ComplexExt, Double, Zero};
use multiversion::multiversion;

pub(crate) type Number = Complex<Double>;
pub(crate) type Vector = Vec<Number>;

/// One linear equation, whose `entries` begin at the column `first`.
pub(crate) struct LinearEquation {
    pub first: usize,
    pub entries: Vector,
    pub right: Number,
}

/// Solves a banded system by elimination with partial pivoting.
#[multiversion(targets("x86_64+avx2+fma"))]
pub(crate) fn solve(mut rows: Vec<LinearEquation>) -> Vector {
    let size = rows.len();
    let entry =
        |row: &LinearEquation, column: usize| row.entries.get(column.wrapping_sub(row.first)).copied();
    for column in 0..size {
        let pivot = (column..size).max_by_key(|&row| entry(&rows[row], column).map(|entry| entry.exponent()));
        rows.swap(column, pivot.unwrap_or(column));
        let (above, below) = rows.split_at_mut(column + 1);
        let pivot = &above[column];
        let tail = &pivot.entries[column - pivot.first..];
        let inverse = tail[0].reciprocal();
        for row in below.iter_mut().filter(|row| row.first <= column) {
            let start = column - row.first;
            row.entries.resize(row.entries.len().max(start + tail.len()), Number::zero());
            let factor = row.entries[start].times(inverse);
            for (entry, &pivot_entry) in row.entries[start..].iter_mut().zip(tail) {
                *entry = *entry - factor.times(pivot_entry);
            }
            row.right = row.right - factor.times(pivot.right);
        }
    }
    let mut solution = vec![Number::zero(); size];
    for (i, row) in rows.iter().enumerate().rev() {
        let tail = &row.entries[i - row.first..];
        let known = tail[1..].iter().zip(&solution[i + 1..]);
        solution[i] = known.fold(row.right, |sum, (entry, value)| sum - entry * value) * tail[0].reciprocal();
    }
    solution
}
