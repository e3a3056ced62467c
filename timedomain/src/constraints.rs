//! The evolution on light rays, where one of the two fields has no time derivative.
//!
//! Outside the vertex that is `V`, and inside it `Y`. Its equation is then a constraint, which gives it from the other
//! field by an integration from the vertex. What is left is an evolution of one field on each domain.

use crate::banded::{Banded, Columns, Strip};
use hyperqnm_model::End;
use hyperqnm_numeric::matrix::MatrixScalar;
use ndarray::{Array1, Array2, ArrayView2, s};
use std::ops::Range;

pub(crate) struct Constraints<T> {
    /// For each domain, the end to which its rays lead.
    rays: Vec<End>,
    /// The columns of both fields, and of the evolved one.
    both: Columns,
    evolved: Columns,
    /// For each domain, its constrained field in terms of the evolved ones.
    solved: Vec<Option<Strip<T>>>,
}

/// The inverse of a regular matrix, by Gauss and Jordan's elimination with partial pivoting.
fn inverse<T: MatrixScalar>(matrix: ArrayView2<'_, T>) -> Array2<T> {
    let n = matrix.nrows();
    let row = |i: usize| {
        matrix.row(i).iter().copied().chain((0..n).map(|j| T::from_int((i == j).into()))).collect()
    };
    let mut rows: Vec<Vec<T>> = (0..n).map(row).collect();
    for column in 0..n {
        let pivot = (column..n).max_by_key(|&row| rows[row][column].exponent()).unwrap_or(column);
        rows.swap(column, pivot);
        let scale = T::one() / rows[column][column];
        let pivot: Vec<T> = rows[column].iter().map(|&entry| entry * scale).collect();
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(&pivot).for_each(|(entry, &other)| *entry = *entry - factor * other);
        }
        rows[column] = pivot;
    }
    Array2::from_shape_fn((n, n), |(i, j)| rows[i][n + j])
}

impl<T: MatrixScalar> Constraints<T> {
    /// Solves the constraints among the rows of `generator`, and gives the generator of what is left.
    pub fn new(generator: &Banded<T>, rays: Vec<End>) -> (Self, Banded<T>) {
        let (count, outside) = (rays.len(), rays.iter().filter(|&&end| end == End::Outer).count());
        let evolved = Columns::new(generator.strips.iter().map(|strip| strip.entries.nrows() / 2));
        let mut constraints =
            Self { rays, both: generator.columns.clone(), evolved, solved: vec![None; count] };
        let rows = |k: usize, range: Range<usize>| {
            let Strip { domains, entries } = &generator.strips[k];
            Strip { domains: domains.clone(), entries: entries.slice(s![range, ..]).to_owned() }
        };
        for k in (0..outside).rev().chain(outside..count) {
            let own = constraints.fields(k)[0].clone();
            let constraint = rows(k, own.clone());
            let first = constraints.both.within(&(k..k + 1), &constraint.domains).start;
            let inverse = inverse(constraint.entries.slice(s![.., first + own.start..first + own.end]))
                .mapv(|entry| -entry);
            let Strip { domains, entries } = constraints.substituted(&constraint);
            constraints.solved[k] =
                Some(Strip { domains, entries: T::product(inverse.view(), entries.view()) });
        }
        let strips =
            (0..count).map(|k| constraints.substituted(&rows(k, constraints.fields(k)[1].clone()))).collect();
        let reduced = Banded { strips, columns: constraints.evolved.clone(), is_complex: false };
        (constraints, reduced)
    }

    /// Where the constrained and the evolved field lie within a domain.
    fn fields(&self, domain: usize) -> [Range<usize>; 2] {
        let n = self.evolved.of(&(domain..domain + 1)).len();
        if self.rays[domain] == End::Outer { [0..n, n..2 * n] } else { [n..2 * n, 0..n] }
    }

    /// Rows over both fields, as rows over the evolved ones. Constrained fields that are not yet solved are left out.
    pub fn substituted(&self, rows: &Strip<T>) -> Strip<T> {
        let mut sum = Strip::zeros(rows.entries.nrows(), rows.domains.clone(), &self.evolved);
        for k in rows.domains.clone() {
            let both = rows.entries.slice(s![.., self.both.within(&(k..k + 1), &rows.domains)]);
            let [constrained, evolved] = self.fields(k).map(|field| both.slice_move(s![.., field]));
            sum =
                sum.merged(&Strip { domains: k..k + 1, entries: evolved.to_owned() }, &self.evolved, T::add);
            if let Some(solved) = self.solved[k].as_ref().filter(|_| !constrained.iter().all(T::is_zero)) {
                let entries = T::product(constrained, solved.entries.view());
                sum = sum.merged(&Strip { domains: solved.domains.clone(), entries }, &self.evolved, T::add);
            }
        }
        sum
    }

    /// The evolved fields of a state that has both.
    pub fn evolved(&self, state: &Array1<T>) -> Array1<T> {
        let indices = |k: usize| {
            let (first, [_, evolved]) = (self.both.of(&(k..k + 1)).start, self.fields(k));
            evolved.map(move |index| first + index)
        };
        (0..self.rays.len()).flat_map(indices).map(|index| state[index]).collect()
    }
}
