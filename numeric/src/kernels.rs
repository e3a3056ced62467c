//! A row times a few columns, in two to four parts of `f64`.
//!
//! The parts stay in separate lanes, and each product is added into as many accumulators without error (`two_sum`).

use crate::double::{two_product, two_sum};
use crate::{Complex, Double, Real};
use multiversion::multiversion;
use multiversion::target::target_cfg_f;

/// Columns handled at once: enough independent sums to hide the latency of `two_sum`.
pub(crate) const LANES: usize = 8;

/// `LANES` neighbouring entries of one row, part by part.
pub(crate) type Block<const PARTS: usize> = [[f64; LANES]; PARTS];
/// A row of the left factor times `LANES` columns of the right one.
pub(crate) type Kernel<const PARTS: usize> = fn(&[[f64; PARTS]], &[Block<PARTS>]) -> Block<PARTS>;

macro_rules! kernel {
    ($name:ident, $sums:ident, $parts:literal) => {
        #[multiversion(targets("x86_64+avx512f+avx512vl+fma", "x86_64+avx2+fma"))]
        pub(crate) fn $name(row: &[[f64; $parts]], panel: &[Block<$parts>]) -> Block<$parts> {
            $sums::<{ target_cfg_f!(any(target_feature = "fma", target_arch = "aarch64")) }>(row, panel)
        }
    };
}
kernel!(double_kernel, double_sums, 2);
kernel!(triple_kernel, triple_sums, 3);
kernel!(quad_kernel, quad_sums, 4);

/// The same block. If the compiler sees its parts stored side by side, it mixes them in its vectors, and AVX-512 runs at
/// half its speed.
#[inline(always)]
fn apart<const PARTS: usize>(block: Block<PARTS>) -> Block<PARTS> {
    block.map(std::hint::black_box)
}

/// `sum a_i b_i` in double-double, in `LANES` sums that do not wait for each other.
#[multiversion(targets("x86_64+avx2+fma"))]
pub(crate) fn double_dot(a: &[Double], b: &[Double]) -> Double {
    const FUSED: bool = target_cfg_f!(any(target_feature = "fma", target_arch = "aarch64"));
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let [mut high, mut low] = [[0.0; LANES]; 2];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            add_product::<FUSED>(
                [&mut high[lane], &mut low[lane]],
                [a[lane].hi, a[lane].lo],
                [b[lane].hi, b[lane].lo],
            );
        }
    }
    let mut sum = Double::from_f64(low.iter().sum());
    for (&a, &b) in a_rest.iter().zip(b_rest) {
        sum = sum + a * b;
    }
    high.iter().fold(sum, |sum, &part| sum + Double::from_f64(part))
}

/// `sum a_i b_(n-i)` in complex double-double, with one lane for each of the four real products.
#[inline(always)]
pub(crate) fn double_convolved(a: &[Complex<Double>], b: &[Complex<Double>]) -> Complex<Double> {
    let [mut high, mut low] = [[0.0; 4]; 2];
    for (a, b) in a.iter().zip(b.iter().rev()) {
        let (left, right) = ([a.re, a.im, a.re, a.im], [b.re, b.im, b.im, b.re]);
        for lane in 0..4 {
            add_product::<true>(
                [&mut high[lane], &mut low[lane]],
                left[lane].to_pair(),
                right[lane].to_pair(),
            );
        }
    }
    // As in `apart`, this keeps each part in a vector of its own.
    let [high, low] = [std::hint::black_box(high), std::hint::black_box(low)];
    let sum = |a: f64, b: f64, rest: f64| {
        let (sum, lost) = two_sum(a, b);
        Double::from_pair(two_sum(sum, lost + rest).into())
    };
    Complex::new(sum(high[0], -high[1], low[0] - low[1]), sum(high[2], high[3], low[2] + low[3]))
}

/// `a b` and its rounding error. A fused multiply-add in software is far slower than Dekker's product of halves.
#[inline(always)]
fn exact_product<const FUSED: bool>(a: f64, b: f64) -> (f64, f64) {
    if FUSED {
        return two_product(a, b);
    }
    let (product, (a, a_low), (b, b_low)) = (a * b, halves(a), halves(b));
    (product, ((a * b - product) + a * b_low + a_low * b) + a_low * b_low)
}

/// Two numbers of 26 bits whose sum is `x` (Veltkamp).
#[inline(always)]
fn halves(x: f64) -> (f64, f64) {
    let raised = x * f64::from((1 << 27) + 1);
    let high = raised - (raised - x);
    (high, x - high)
}

#[inline(always)]
pub(crate) fn mul_add<const FUSED: bool>(a: f64, b: f64, c: f64) -> f64 {
    if FUSED { a.mul_add(b, c) } else { a * b + c }
}

#[inline(always)]
fn add_product<const FUSED: bool>([high, low]: [&mut f64; 2], a: [f64; 2], b: [f64; 2]) {
    let (product, error) = exact_product::<FUSED>(a[0], b[0]);
    let (sum, lost) = two_sum(*high, product);
    *high = sum;
    *low += mul_add::<FUSED>(a[0], b[1], mul_add::<FUSED>(a[1], b[0], error)) + lost;
}

#[inline(always)]
fn double_sums<const FUSED: bool>(row: &[[f64; 2]], panel: &[Block<2>]) -> Block<2> {
    let [mut high, mut low] = [[0.0; LANES]; 2];
    for (&a, b) in row.iter().zip(panel) {
        for lane in 0..LANES {
            add_product::<FUSED>([&mut high[lane], &mut low[lane]], a, [b[0][lane], b[1][lane]]);
        }
    }
    apart([high, low])
}

#[inline(always)]
fn triple_sums<const FUSED: bool>(row: &[[f64; 3]], panel: &[Block<3>]) -> Block<3> {
    let (two_product, mul_add) = (exact_product::<FUSED>, mul_add::<FUSED>);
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
                mul_add(a[0], b[2][lane], mul_add(a[1], b[1][lane], mul_add(a[2], b[0][lane], left_error)));
            high[lane] = sum;
            middle[lane] = second_sum;
            low[lane] += (third + right_error) + (cross_error + spill_error) + (second_error + lost);
        }
    }
    apart([high, middle, low])
}

/// Adds `terms` to `sum` without error, and gives what that leaves for the next smaller part.
#[inline(always)]
fn accumulate<const N: usize>(sum: &mut f64, mut terms: [f64; N]) -> [f64; N] {
    for term in &mut terms {
        (*sum, *term) = two_sum(*sum, *term);
    }
    terms
}

#[inline(always)]
fn quad_sums<const FUSED: bool>(row: &[[f64; 4]], panel: &[Block<4>]) -> Block<4> {
    let (two_product, mul_add) = (exact_product::<FUSED>, mul_add::<FUSED>);
    let [mut first, mut second, mut third, mut fourth] = [[0.0; LANES]; 4];
    for (a, b) in row.iter().zip(panel) {
        for lane in 0..LANES {
            let b = [b[0][lane], b[1][lane], b[2][lane], b[3][lane]];
            let (p00, p01, p10) = (two_product(a[0], b[0]), two_product(a[0], b[1]), two_product(a[1], b[0]));
            let (p02, p11, p20) = (two_product(a[0], b[2]), two_product(a[1], b[1]), two_product(a[2], b[0]));
            let [carried] = accumulate(&mut first[lane], [p00.0]);
            let c = accumulate(&mut second[lane], [p00.1, p01.0, p10.0, carried]);
            let d = accumulate(&mut third[lane], [p01.1, p10.1, p02.0, p11.0, p20.0, c[0], c[1], c[2], c[3]]);
            let last =
                mul_add(a[0], b[3], mul_add(a[1], b[2], mul_add(a[2], b[1], mul_add(a[3], b[0], p02.1))));
            fourth[lane] += (last + (p11.1 + p20.1))
                + ((d[0] + d[1]) + (d[2] + d[3]))
                + ((d[4] + d[5]) + (d[6] + d[7]) + d[8]);
        }
    }
    apart([first, second, third, fourth])
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::array::from_fn;

    fn agree<const PARTS: usize>(fused: Kernel<PARTS>, plain: Kernel<PARTS>) {
        let part = |k: usize, part: usize| ((k * PARTS + part) as f64).sin() * 0.5f64.powi(53 * part as i32);
        let row: Vec<[f64; PARTS]> = (0..50).map(|k| from_fn(|p| part(k, p))).collect();
        let panel: Vec<Block<PARTS>> =
            (50..100).map(|k| from_fn(|p| from_fn(|lane| part(k * LANES + lane, p)))).collect();
        let (fused, plain) = (fused(&row, &panel), plain(&row, &panel));
        assert_eq!(fused[..PARTS - 1], plain[..PARTS - 1]);
        for (a, b) in fused[PARTS - 1].into_iter().zip(plain[PARTS - 1]) {
            assert!((a - b).abs() <= 1e-14 * a.abs().max(0.5f64.powi(53 * (PARTS as i32 - 1))), "{a} {b}");
        }
    }

    #[test]
    fn the_kernels_need_no_fused_multiply_add() {
        agree(double_sums::<true>, double_sums::<false>);
        agree(triple_sums::<true>, triple_sums::<false>);
        agree(quad_sums::<true>, quad_sums::<false>);
    }
}
