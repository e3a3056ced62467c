//! Products of small matrices in `f64`, tile by tile.
//!
//! `ndarray` packs both factors and pads them to whole tiles, which at these sizes takes a sixth longer.

use crate::kernels::{LANES, mul_add};
use multiversion::multiversion;
use multiversion::target::target_cfg_f;
use ndarray::{Array2, ArrayView2};

/// A tile of these rows and `LANES` columns leaves AVX2 four registers for the factors.
const ROWS: usize = 6;
/// Up to this size the factors stay in the nearest caches.
const LARGEST: usize = 128;

/// `a b`, if both are small, have room for a tile and lie row by row.
pub(crate) fn small_product(a: ArrayView2<'_, f64>, b: ArrayView2<'_, f64>) -> Option<Array2<f64>> {
    let (height, width) = (a.nrows(), b.ncols());
    if !(ROWS..=LARGEST).contains(&height) || !(LANES..=LARGEST).contains(&width) || b.nrows() > LARGEST {
        return None;
    }
    let (a, b) = (rows(&a)?, rows(&b)?);
    let mut entries = vec![0.0; height * width];
    multiply(&a, &b, &mut entries);
    Array2::from_shape_vec((height, width), entries).ok()
}

fn rows<'a>(matrix: &'a ArrayView2<'_, f64>) -> Option<Vec<&'a [f64]>> {
    match matrix.to_slice() {
        Some(entries @ [_, ..]) => Some(entries.chunks_exact(matrix.ncols()).collect()),
        _ => matrix.outer_iter().map(|row| row.to_slice()).collect(),
    }
}

#[multiversion(targets("x86_64+avx512f+avx512vl+fma", "x86_64+avx2+fma"))]
fn multiply(a: &[&[f64]], b: &[&[f64]], product: &mut [f64]) {
    const FUSED: bool = target_cfg_f!(any(target_feature = "fma", target_arch = "aarch64"));
    let width = product.len() / a.len();
    for first in (0..width).step_by(LANES) {
        // The last tiles overlap those before, and are half as wide if that is enough.
        if width - first > LANES / 2 {
            stripe::<FUSED, LANES>(a, b, first.min(width - LANES), product);
        } else {
            stripe::<FUSED, { LANES / 2 }>(a, b, width - LANES / 2, product);
        }
    }
}

/// Enters `WIDTH` columns of the product, from the column `first`.
#[inline(always)]
fn stripe<const FUSED: bool, const WIDTH: usize>(
    a: &[&[f64]],
    b: &[&[f64]],
    first: usize,
    product: &mut [f64],
) {
    let width = product.len() / a.len();
    let panel: Vec<[f64; WIDTH]> = b.iter().map(|row| row[first..].as_chunks().0[0]).collect();
    for top in (0..a.len()).step_by(ROWS).map(|top| top.min(a.len() - ROWS)) {
        let mut sums = [[0.0; WIDTH]; ROWS];
        // Indices would leave a check of bounds for each row in the innermost loop.
        let [r0, r1, r2, r3, r4, r5] = std::array::from_fn(|i| a[top + i]);
        let factors = panel.iter().zip(r0).zip(r1).zip(r2).zip(r3).zip(r4).zip(r5);
        for ((((((right, a0), a1), a2), a3), a4), a5) in factors {
            for (sums, &left) in sums.iter_mut().zip([a0, a1, a2, a3, a4, a5]) {
                *sums = std::array::from_fn(|j| mul_add::<FUSED>(left, right[j], sums[j]));
            }
        }
        for (i, sums) in sums.iter().enumerate() {
            product[(top + i) * width + first..][..WIDTH].copy_from_slice(sums);
        }
    }
}
