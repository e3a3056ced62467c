//! Matrix products in `f64`, double-double, triple-double and quad-double, at the speed of the vector units.
//!
//! A wide entry is split into two to four `f64` of falling size. The kernels sum these parts, which are
//! joined once per entry. Rows are shared among threads in fixed blocks, so the result does not
//! depend on their number.

use crate::kernels::{Block, Kernel, LANES, double_dot, double_kernel, quad_kernel, triple_kernel};
use crate::tiles::small_product;
use crate::{Double, Real, Wide};
use multiversion::multiversion;
use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, ArrayView1, ArrayView2, Axis};
use rayon::prelude::*;

/// A scalar with a fast matrix product.
pub trait MatrixScalar: Real {
    /// Bits that the product keeps correct.
    const PRODUCT_BITS: u32;
    /// `a b`.
    fn product(a: ArrayView2<'_, Self>, b: ArrayView2<'_, Self>) -> Array2<Self>;
    /// `sum a_i b_i`.
    fn dot(a: ArrayView1<'_, Self>, b: ArrayView1<'_, Self>) -> Self {
        plain_dot(a, b)
    }
    /// `a b` for one column `b`.
    fn apply(a: ArrayView2<'_, Self>, b: ArrayView1<'_, Self>) -> Vec<Self> {
        a.outer_iter().map(|row| Self::dot(row, b)).collect()
    }
    /// The value in double-double, in which waveforms are handed on.
    fn to_double(self) -> Double {
        self.convert()
    }
}

impl MatrixScalar for f64 {
    const PRODUCT_BITS: u32 = 52;
    fn product(a: ArrayView2<'_, Self>, b: ArrayView2<'_, Self>) -> Array2<Self> {
        if a.nrows() <= PLAIN_ROWS_PER_TASK {
            return small_product(a, b).unwrap_or_else(|| a.dot(&b));
        }
        let mut product = Array2::zeros((a.nrows(), b.ncols()));
        let tasks: Vec<_> = a
            .axis_chunks_iter(Axis(0), PLAIN_ROWS_PER_TASK)
            .zip(product.axis_chunks_iter_mut(Axis(0), PLAIN_ROWS_PER_TASK))
            .collect();
        tasks.into_par_iter().for_each(|(rows, mut part)| general_mat_mul(1.0, &rows, &b, 0.0, &mut part));
        product
    }
    fn dot(a: ArrayView1<'_, Self>, b: ArrayView1<'_, Self>) -> Self {
        a.as_slice().zip(b.as_slice()).map_or_else(|| a.dot(&b), |(a, b)| lane_dot(a, b))
    }
    fn apply(a: ArrayView2<'_, Self>, b: ArrayView1<'_, Self>) -> Vec<Self> {
        match a.as_slice().zip(b.as_slice()) {
            Some((a, b @ [_, ..])) => lane_dots(a, b),
            _ => a.dot(&b).to_vec(),
        }
    }
    #[inline]
    fn to_double(self) -> Double {
        Double::from_f64(self)
    }
}

impl MatrixScalar for Double {
    const PRODUCT_BITS: u32 = 102;
    fn product(a: ArrayView2<'_, Self>, b: ArrayView2<'_, Self>) -> Array2<Self> {
        let join = |[hi, lo]: [f64; 2]| Self::from_f64(hi) + Self::from_f64(lo);
        split_product(a, b, |x| [x.hi, x.lo], join, double_kernel)
    }
    fn dot(a: ArrayView1<'_, Self>, b: ArrayView1<'_, Self>) -> Self {
        a.as_slice().zip(b.as_slice()).map_or_else(|| plain_dot(a, b), |(a, b)| double_dot(a, b))
    }
}

const FIELD_BITS: usize = 53;

/// `N` fields of 53 bits each, from the top of the significand.
#[inline(always)]
fn fields<const N: usize>(x: Wide<N>) -> [f64; N] {
    let sign = if x.negative { -1.0 } else { 1.0 };
    let mut unit = if x.is_finite() { sign.scale(x.exponent) } else { f64::NAN };
    std::array::from_fn(|k| {
        let (limb, skipped) = (N - 1 - k * FIELD_BITS / 64, k * FIELD_BITS % 64);
        let pair = u128::from(x.limbs[limb]) << 64 | u128::from(x.limbs[limb.saturating_sub(1)]);
        unit *= 1.0 / (1u64 << FIELD_BITS) as f64;
        (pair << skipped >> (128 - FIELD_BITS)) as i64 as f64 * unit
    })
}

fn joined<const N: usize>(parts: [f64; N]) -> Wide<N> {
    parts[1..].iter().fold(Wide::from_f64(parts[0]), |sum, &part| sum + Wide::from_f64(part))
}

impl MatrixScalar for Wide<3> {
    const PRODUCT_BITS: u32 = 154;
    fn product(a: ArrayView2<'_, Self>, b: ArrayView2<'_, Self>) -> Array2<Self> {
        split_product(a, b, fields, joined, triple_kernel)
    }
}

impl MatrixScalar for Wide<4> {
    const PRODUCT_BITS: u32 = 203;
    fn product(a: ArrayView2<'_, Self>, b: ArrayView2<'_, Self>) -> Array2<Self> {
        split_product(a, b, fields, joined, quad_kernel)
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn plain_dot<T: Real>(a: ArrayView1<'_, T>, b: ArrayView1<'_, T>) -> T {
    let mut sum = T::zero();
    for (&a, &b) in a.iter().zip(&b) {
        sum = sum + a * b;
    }
    sum
}

/// The dot product of `b` with each of the `rows`.
#[multiversion(targets("x86_64+avx2+fma"))]
fn lane_dots(rows: &[f64], b: &[f64]) -> Vec<f64> {
    let mut dots = vec![0.0; rows.len() / b.len()];
    for (dot, row) in dots.iter_mut().zip(rows.chunks_exact(b.len())) {
        *dot = lane_dot(row, b);
    }
    dots
}

#[inline(always)]
fn lane_dot(a: &[f64], b: &[f64]) -> f64 {
    let (((a, a_rest), (b, b_rest)), mut sums) =
        ((a.as_chunks::<LANES>(), b.as_chunks::<LANES>()), [0.0; LANES]);
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7])) + rest
}

/// Few enough that the threads finish a small product together.
const ROWS_PER_TASK: usize = 8;
/// Each task in `f64` packs the right factor anew, so it needs more rows to pay.
const PLAIN_ROWS_PER_TASK: usize = 256;

fn split_product<T: Real, const PARTS: usize>(
    a: ArrayView2<'_, T>,
    b: ArrayView2<'_, T>,
    split: impl Fn(T) -> [f64; PARTS] + Sync,
    join: impl Fn([f64; PARTS]) -> T + Sync,
    kernel: Kernel<PARTS>,
) -> Array2<T> {
    let (rows, inner, columns) = (a.nrows(), a.ncols(), b.ncols());
    let pack = |first: usize, k: usize| {
        let mut block = [[0.0; LANES]; PARTS];
        for lane in 0..LANES.min(columns - first) {
            block.iter_mut().zip(split(b[[k, first + lane]])).for_each(|(lanes, part)| lanes[lane] = part);
        }
        block
    };
    let panels: Vec<Vec<Block<PARTS>>> = (0..columns.div_ceil(LANES))
        .into_par_iter()
        .map(|panel| (0..inner).map(|k| pack(panel * LANES, k)).collect())
        .collect();
    let mut entries = vec![T::zero(); rows * columns];
    entries.par_chunks_mut((ROWS_PER_TASK * columns).max(1)).enumerate().for_each(|(task, output)| {
        let own_rows = task * ROWS_PER_TASK..rows.min((task + 1) * ROWS_PER_TASK);
        let left: Vec<Vec<[f64; PARTS]>> =
            own_rows.map(|i| a.row(i).iter().map(|&x| split(x)).collect()).collect();
        for (first, panel) in (0..).step_by(LANES).zip(&panels) {
            for (row, output) in left.iter().zip(output.chunks_mut(columns)) {
                let sums = kernel(row, panel);
                for (lane, entry) in output[first..].iter_mut().take(LANES).enumerate() {
                    *entry = join(std::array::from_fn(|part| sums[part][lane]));
                }
            }
        }
    });
    Array2::from_shape_vec((rows, columns), entries).expect("one entry was made for each row and column")
}
