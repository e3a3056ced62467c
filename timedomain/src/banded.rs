//! Matrices with one strip of rows for each domain, which keeps only the columns that matter.
//!
//! Within a short time a domain feels only its neighbours, and the others ever more faintly. So the cost
//! of a long slice grows with its length, not with the cube of it.

use hyperqnm_numeric::Real;
use hyperqnm_numeric::matrix::MatrixScalar;
use ndarray::{Array1, Array2, ArrayView1, s};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// Rows that vanish outside the columns of some neighbouring domains.
#[derive(Clone)]
pub(crate) struct Strip<T> {
    pub domains: Range<usize>,
    pub entries: Array2<T>,
}

/// The first column of each domain, and the end of the last.
#[derive(Clone)]
pub(crate) struct Columns(Arc<[usize]>);

impl Columns {
    pub fn new(sizes: impl Iterator<Item = usize>) -> Self {
        let ends = sizes.scan(0, |sum, size| {
            *sum += size;
            Some(*sum)
        });
        Self(std::iter::once(0).chain(ends).collect())
    }

    pub fn of(&self, domains: &Range<usize>) -> Range<usize> {
        self.0[domains.start]..self.0[domains.end]
    }

    /// The columns of `inner` in a strip that covers `outer`.
    pub fn within(&self, inner: &Range<usize>, outer: &Range<usize>) -> Range<usize> {
        self.0[inner.start] - self.0[outer.start]..self.0[inner.end] - self.0[outer.start]
    }
}

impl<T: MatrixScalar> Strip<T> {
    pub fn zeros(rows: usize, domains: Range<usize>, columns: &Columns) -> Self {
        Self { entries: Array2::zeros((rows, columns.of(&domains).len())), domains }
    }

    /// The same rows over at least `domains`.
    pub fn widened(self, domains: &Range<usize>, columns: &Columns) -> Self {
        let hull = self.domains.start.min(domains.start)..self.domains.end.max(domains.end);
        if hull == self.domains {
            return self;
        }
        let mut wider = Self::zeros(self.entries.nrows(), hull, columns);
        wider.entries.slice_mut(s![.., columns.within(&self.domains, &wider.domains)]).assign(&self.entries);
        wider
    }

    /// Replaces each entry by `combine(entry, entry of other)`, where `other` has any.
    pub fn merged(self, other: &Self, columns: &Columns, combine: impl Fn(T, T) -> T) -> Self {
        let mut sum = self.widened(&other.domains, columns);
        let mut shared = sum.entries.slice_mut(s![.., columns.within(&other.domains, &sum.domains)]);
        shared.zip_mut_with(&other.entries, |entry, &more| *entry = combine(*entry, more));
        sum
    }

    /// The rows without the domains at either side in which they are below `share` of their largest entry.
    pub fn trimmed(self, share: f64, columns: &Columns) -> Self {
        if self.domains.len() == 1 {
            return self;
        }
        let size = |domain: usize| {
            let block = self.entries.slice(s![.., columns.within(&(domain..domain + 1), &self.domains)]);
            block.fold(0.0, |size: f64, entry| size.larger(entry.to_f64().abs()))
        };
        let sizes: Vec<f64> = self.domains.clone().map(size).collect();
        let negligible = share * sizes.iter().copied().fold(0.0, f64::max);
        let matters = |size: &f64| size.is_nan() || *size >= negligible;
        let (first, last) = (sizes.iter().position(matters), sizes.iter().rposition(matters));
        let kept = self.domains.start + first.unwrap_or(0)..self.domains.start + last.unwrap_or(0) + 1;
        if kept == self.domains {
            return self;
        }
        Self {
            entries: self.entries.slice(s![.., columns.within(&kept, &self.domains)]).to_owned(),
            domains: kept,
        }
    }

    /// One row times a state.
    pub fn dot(&self, row: usize, state: ArrayView1<'_, T>, columns: &Columns) -> T {
        let own = columns.of(&self.domains);
        T::dot(
            self.entries.row(row),
            state.as_slice().map_or_else(|| state.slice(s![own.clone()]), |all| all[own.clone()].into()),
        )
    }
}

/// A square matrix.
#[derive(Clone)]
pub(crate) struct Banded<T> {
    pub strips: Vec<Strip<T>>,
    pub columns: Columns,
    /// Whether each domain holds real parts and then imaginary ones, on which the matrix acts as a complex one.
    pub is_complex: bool,
}

impl<T: MatrixScalar> Banded<T> {
    /// A whole strip from its rows for the real parts: `[[A, -B], [B, A]]` in each domain.
    pub fn completed(&self, real: Strip<T>) -> Strip<T> {
        if !self.is_complex {
            return real;
        }
        let half = real.entries.nrows();
        let mut whole = Strip::zeros(2 * half, real.domains.clone(), &self.columns);
        whole.entries.slice_mut(s![..half, ..]).assign(&real.entries);
        for domain in real.domains.clone() {
            let Range { start, end } = self.columns.within(&(domain..domain + 1), &real.domains);
            let middle = (start + end) / 2;
            whole
                .entries
                .slice_mut(s![half.., middle..end])
                .assign(&real.entries.slice(s![.., start..middle]));
            let mut turned = whole.entries.slice_mut(s![half.., start..middle]);
            turned.zip_mut_with(&real.entries.slice(s![.., middle..end]), |entry, &other| *entry = -other);
        }
        whole
    }

    /// `rows self`.
    pub fn after(&self, rows: &Strip<T>) -> Strip<T> {
        let part = |domain: usize| {
            let left = rows.entries.slice(s![.., self.columns.within(&(domain..domain + 1), &rows.domains)]);
            let right = &self.strips[domain];
            Strip { domains: right.domains.clone(), entries: T::product(left, right.entries.view()) }
        };
        let reached = &self.strips[rows.domains.clone()];
        let starts_and_ends = reached.iter().map(|strip| strip.domains.clone());
        let hull = starts_and_ends.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0);
        let first = part(rows.domains.start).widened(&hull, &self.columns);
        rows.domains
            .clone()
            .skip(1)
            .fold(first, |sum, domain| sum.merged(&part(domain), &self.columns, T::add))
    }

    /// The matrix whose strips are `change` of these. Of a complex one, only the rows for the real parts are changed.
    pub fn map(&self, change: impl Fn(usize, &Strip<T>) -> Strip<T> + Sync) -> Self {
        let changed = |(domain, strip): (usize, &Strip<T>)| {
            if !self.is_complex {
                return change(domain, strip);
            }
            let entries = strip.entries.slice(s![..strip.entries.nrows() / 2, ..]).to_owned();
            self.completed(change(domain, &Strip { entries, domains: strip.domains.clone() }))
        };
        Self {
            strips: self.strips.par_iter().enumerate().map(changed).collect(),
            columns: self.columns.clone(),
            ..*self
        }
    }

    /// `self state`.
    pub fn apply(&self, state: ArrayView1<'_, T>) -> Array1<T> {
        let of_strip = |strip: &Strip<T>| {
            T::apply(strip.entries.view(), state.slice(s![self.columns.of(&strip.domains)]))
        };
        if let [strip] = &self.strips[..] {
            return of_strip(strip).into();
        }
        // Sharing out pays only for more work than a few small domains are.
        let parts: Vec<Vec<T>> = self.strips.par_iter().with_min_len(2).map(of_strip).collect();
        parts.concat().into()
    }

    /// The entries kept.
    pub fn entries(&self) -> usize {
        self.strips.iter().map(|strip| strip.entries.len()).sum()
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.columns.of(&(0..self.strips.len())).end
    }

    pub fn to_dense(&self) -> Array2<T> {
        let (all, mut dense) = (0..self.strips.len(), Array2::zeros((self.size(), self.size())));
        for (domain, strip) in self.strips.iter().enumerate() {
            let (rows, columns) =
                (self.columns.of(&(domain..domain + 1)), self.columns.within(&strip.domains, &all));
            dense.slice_mut(s![rows, columns]).assign(&strip.entries);
        }
        dense
    }
}
