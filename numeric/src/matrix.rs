//! Matrix products in `f64`, double-double and triple-double, at the speed of the vector units.
//!
//! A wide entry is split into two or three `f64` of falling size. The kernel keeps these parts in
//! separate lanes, adds each product into as many accumulators without error (`two_sum`), and
//! renormalises once per entry. Rows are shared among threads in fixed blocks, so the result does not
//! depend on their number.

use crate::double::{two_product, two_sum};
use crate::{Double, Real, Wide};
use multiversion::multiversion;
use ndarray::{Array2, ArrayView1, ArrayView2};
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
    /// The value in double-double, in which waveforms are handed on.
    fn to_double(self) -> Double {
        self.convert()
    }
}

impl MatrixScalar for f64 {
    const PRODUCT_BITS: u32 = 52;
    fn product(a: ArrayView2<'_, Self>, b: ArrayView2<'_, Self>) -> Array2<Self> {
        a.dot(&b)
    }
    fn dot(a: ArrayView1<'_, Self>, b: ArrayView1<'_, Self>) -> Self {
        a.dot(&b)
    }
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
}

const MASK: u64 = (1 << 53) - 1;
const FIELD: f64 = 1.0 / (1u64 << 53) as f64;

impl MatrixScalar for Wide<3> {
    const PRODUCT_BITS: u32 = 154;
    fn product(a: ArrayView2<'_, Self>, b: ArrayView2<'_, Self>) -> Array2<Self> {
        // Three fields of 53 bits each, from the top of the significand.
        let split = |x: Self| {
            let [low, middle, high] = x.limbs;
            let fields = [high >> 11, (high << 42 | middle >> 22) & MASK, (middle << 31 | low >> 33) & MASK];
            let unit = if x.is_finite() {
                (if x.negative { -1.0 } else { 1.0 }).scale(x.exponent - 53)
            } else {
                f64::NAN
            };
            [
                fields[0] as i64 as f64 * unit,
                fields[1] as i64 as f64 * unit * FIELD,
                fields[2] as i64 as f64 * unit * (FIELD * FIELD),
            ]
        };
        let join = |[high, middle, low]: [f64; 3]| {
            Self::from_f64(high) + Self::from_f64(middle) + Self::from_f64(low)
        };
        split_product(a, b, split, join, triple_kernel)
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

/// Columns handled at once: enough independent sums to hide the latency of `two_sum`.
const LANES: usize = 8;
const ROWS_PER_TASK: usize = 16;

/// `LANES` neighbouring entries of one row, part by part.
type Block<const PARTS: usize> = [[f64; LANES]; PARTS];
/// A row of `a` times `LANES` columns of `b`.
type Kernel<const PARTS: usize> = fn(&[[f64; PARTS]], &[Block<PARTS>]) -> Block<PARTS>;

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

#[multiversion(targets("x86_64+avx512f+avx512vl+fma", "x86_64+avx2+fma"))]
fn double_kernel(row: &[[f64; 2]], panel: &[Block<2>]) -> Block<2> {
    let [mut high, mut low] = [[0.0; LANES]; 2];
    for (a, b) in row.iter().zip(panel) {
        for lane in 0..LANES {
            let (product, error) = two_product(a[0], b[0][lane]);
            let (sum, lost) = two_sum(high[lane], product);
            high[lane] = sum;
            low[lane] += a[0].mul_add(b[1][lane], a[1].mul_add(b[0][lane], error)) + lost;
        }
    }
    [high, low]
}

#[multiversion(targets("x86_64+avx512f+avx512vl+fma", "x86_64+avx2+fma"))]
fn triple_kernel(row: &[[f64; 3]], panel: &[Block<3>]) -> Block<3> {
    let [mut high, mut middle, mut low] = [[0.0; LANES]; 3];
    for (a, b) in row.iter().zip(panel) {
        for lane in 0..LANES {
            let (product, product_error) = two_product(a[0], b[0][lane]);
            let (left, left_error) = two_product(a[0], b[1][lane]);
            let (right, right_error) = two_product(a[1], b[0][lane]);
            let (sum, carried) = two_sum(high[lane], product);
            let (cross, cross_error) = two_sum(left, right);
            let (spill, spill_error) = two_sum(product_error, carried);
            let (second, second_error) = two_sum(cross, spill);
            let (second_sum, lost) = two_sum(middle[lane], second);
            let third =
                a[0].mul_add(b[2][lane], a[1].mul_add(b[1][lane], a[2].mul_add(b[0][lane], left_error)));
            high[lane] = sum;
            middle[lane] = second_sum;
            low[lane] += (third + right_error) + (cross_error + spill_error) + (second_error + lost);
        }
    }
    [high, middle, low]
}
