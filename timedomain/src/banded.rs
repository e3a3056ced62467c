//! Matrices with one strip of rows for each domain, which keeps only the columns that matter.
//!
//! Within a short time a domain feels only its neighbours, and the others ever more faintly. So the cost
//! of a long slice grows with its length, not with the cube of it.

use hyperqnm_numeric::Real;
use hyperqnm_numeric::matrix::MatrixScalar;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, concatenate, s};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// So many rows stay in the cache between their products with the two parts of a complex state.
const CACHED_ROWS: usize = 8;
/// A thread takes at least these bits of a matrix against a state, which is ten microseconds' work or more.
const SHARED_BITS: usize = 1 << 21;
/// With fewer rows, the sums that Gauss's rule takes cost more than the product that it saves.
const FEWEST_GAUSS_ROWS: usize = 64;
/// Further steps lower the bound on the eigenvalues by less than a tenth.
const WEIGHTING_STEPS: usize = 3;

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
    /// Whether each domain holds real parts and then imaginary ones, on which the matrix acts as a complex one:
    /// `[[A, C], [-C, A]]`. The strips then keep only the rows `[A, C]`.
    pub is_complex: bool,
}

/// Both halves of the columns.
fn halves<T>(matrix: ArrayView2<'_, T>) -> (ArrayView2<'_, T>, ArrayView2<'_, T>) {
    matrix.split_at(Axis(1), matrix.ncols() / 2)
}

fn added<T: MatrixScalar>(a: ArrayView2<'_, T>, b: ArrayView2<'_, T>) -> Array2<T> {
    a.to_owned() + b
}

impl<T: MatrixScalar> Banded<T> {
    /// `left` times the whole rows of a strip. Gauss's rule makes a complex product of three real ones.
    fn times_strip(&self, left: ArrayView2<'_, T>, right: &Strip<T>) -> Strip<T> {
        let domains = right.domains.clone();
        if !self.is_complex {
            return Strip { domains, entries: T::product(left, right.entries.view()) };
        }
        let ((p, q), mut product) = (halves(left), Strip::zeros(left.nrows(), domains, &self.columns));
        let whole = (left.nrows() < FEWEST_GAUSS_ROWS).then(|| {
            let stacked = concatenate(Axis(0), &[p, q]).expect("both halves have one width");
            T::product(stacked.view(), right.entries.view())
        });
        let sum = added(p, q);
        for domain in right.domains.clone() {
            let own = self.columns.within(&(domain..domain + 1), &right.domains);
            let (mut re, mut im) =
                product.entries.slice_mut(s![.., own.clone()]).split_at(Axis(1), own.len() / 2);
            if let Some(whole) = &whole {
                let (of_p, of_q) = whole.slice(s![.., own]).split_at(Axis(0), left.nrows());
                let ((pa, pc), (qa, qc)) = (halves(of_p), halves(of_q));
                re.assign(&(&pa - &qc));
                im.assign(&(&pc + &qa));
                continue;
            }
            let (a, c) = halves(right.entries.slice(s![.., own]));
            let ((pa, qc), both) = rayon::join(
                || rayon::join(|| T::product(p, a), || T::product(q, c)),
                || T::product(sum.view(), added(a, c).view()),
            );
            re.assign(&pa);
            re.zip_mut_with(&qc, |re, &qc| *re = *re - qc);
            im.assign(&(both - pa - qc));
        }
        product
    }

    /// `rows self`.
    pub fn after(&self, rows: &Strip<T>) -> Strip<T> {
        let part = |domain: usize| {
            let left = rows.entries.slice(s![.., self.columns.within(&(domain..domain + 1), &rows.domains)]);
            self.times_strip(left, &self.strips[domain])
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

    /// The matrix whose strips are `change` of these.
    pub fn map(&self, change: impl Fn(usize, &Strip<T>) -> Strip<T> + Sync) -> Self {
        let strips = self.strips.par_iter().enumerate().map(|(domain, strip)| change(domain, strip));
        Self { strips: strips.collect(), columns: self.columns.clone(), ..*self }
    }

    /// A complex `state` times `-i`.
    fn turned(&self, state: ArrayView1<'_, T>) -> Array1<T> {
        let of_domain = |domain: usize| {
            let own = state.slice_move(s![self.columns.of(&(domain..domain + 1))]);
            let (re, im) = own.split_at(Axis(0), own.len() / 2);
            im.into_iter().copied().chain(re.into_iter().map(|&entry| -entry))
        };
        (0..self.strips.len()).flat_map(of_domain).collect()
    }

    /// `self state`.
    pub fn apply(&self, state: ArrayView1<'_, T>) -> Array1<T> {
        let turned = self.is_complex.then(|| self.turned(state));
        let of_strip = |strip: &Strip<T>| {
            let own = self.columns.of(&strip.domains);
            let Some(turned) = &turned else { return T::apply(strip.entries.view(), state.slice(s![own])) };
            let blocks: Vec<_> = strip.entries.axis_chunks_iter(Axis(0), CACHED_ROWS).collect();
            let of_block = |&rows: &ArrayView2<'_, T>| {
                (T::apply(rows, state.slice(s![own.clone()])), T::apply(rows, turned.slice(s![own.clone()])))
            };
            let fewest = SHARED_BITS / (CACHED_ROWS * own.len() * T::BITS as usize);
            let (re, im): (Vec<_>, Vec<_>) = blocks.par_iter().with_min_len(fewest).map(of_block).unzip();
            re.into_iter().chain(im).flatten().collect()
        };
        if let [strip] = &self.strips[..] {
            return of_strip(strip).into();
        }
        // Sharing out pays only for more work than a few small domains are.
        let parts: Vec<Vec<T>> = self.strips.par_iter().with_min_len(2).map(of_strip).collect();
        parts.concat().into()
    }

    /// A bound on the moduli of the eigenvalues: the maximum norm, with weights from a few steps of the power method on
    /// the moduli of the entries (Collatz and Wielandt).
    pub fn spectral_bound(&self) -> f64 {
        let (mut weights, mut bound) = (vec![1.0; self.size()], f64::INFINITY);
        for _ in 0..WEIGHTING_STEPS {
            let of_strip = |strip: &Strip<T>| {
                let own = &weights[self.columns.of(&strip.domains)];
                let sum = |row: ArrayView1<'_, T>| {
                    row.iter().zip(own).map(|(entry, weight)| entry.to_f64().abs() * weight).sum()
                };
                strip
                    .entries
                    .outer_iter()
                    .map(sum)
                    .collect::<Vec<f64>>()
                    .repeat(1 + usize::from(self.is_complex))
            };
            let sums: Vec<f64> = self.strips.iter().flat_map(of_strip).collect();
            bound = bound
                .min(sums.iter().zip(&weights).map(|(sum, weight)| sum / weight).fold(0.0, Real::larger));
            // A row of zeros must keep a positive weight.
            weights.iter_mut().zip(sums).for_each(|(weight, sum)| *weight = sum / bound + *weight / 16.0);
        }
        bound
    }

    /// The entries kept, where a complex one counts for the three products that it takes.
    pub fn entries(&self) -> usize {
        self.strips.iter().map(|strip| strip.entries.len()).sum::<usize>()
            * if self.is_complex { 3 } else { 1 }
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.columns.of(&(0..self.strips.len())).end
    }

    pub fn to_dense(&self) -> Array2<T> {
        self.after(&Strip { domains: 0..self.strips.len(), entries: Array2::eye(self.size()) }).entries
    }
}
