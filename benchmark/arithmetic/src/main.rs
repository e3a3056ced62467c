//! Times a product and a sum, as in the solvers' recurrences, in our number types and in other crates.
//!
//! Build it with `RUSTFLAGS="-C target-cpu=native"`, so that each has the fused multiply-add.

use hyperqnm_numeric::{Double, Real, Wide};
use std::hint::black_box;
use std::time::Instant;

const STEPS: u32 = 100_000;
const REPEATS: usize = 20;

/// The best time, in nanoseconds, of `y -> step(y)`.
fn time<T: Clone>(start: T, step: impl Fn(&T) -> T) -> f64 {
    let once = |_| {
        let began = Instant::now();
        black_box((0..STEPS).fold(black_box(start.clone()), |y, _| step(&y)));
        began.elapsed().as_secs_f64() * 1e9 / f64::from(STEPS)
    };
    (0..REPEATS).map(once).fold(f64::INFINITY, f64::min)
}

/// `y -> c - y x`, where `x` and `c` fill the significand.
fn by_operators<T>(from: fn(f64) -> T) -> f64
where
    T: Copy + std::ops::Sub<Output = T> + std::ops::Mul<Output = T> + std::ops::Div<Output = T>,
{
    let (x, c) = black_box((from(6.0) / from(7.0), from(1.0) / from(3.0)));
    time(c, |&y| c - y * x)
}

fn dashu(bits: usize) -> f64 {
    let from =
        |n: u32| dashu_float::FBig::<dashu_float::round::mode::Zero>::from(n).with_precision(bits).value();
    let (x, c) = (from(6) / from(7), from(1) / from(3));
    time(c.clone(), |y| &c - y * &x)
}

fn astro(bits: usize) -> f64 {
    let (from, mode) = (|n: u32| astro_float::BigFloat::from_u32(n, bits), astro_float::RoundingMode::None);
    let (x, c) = (from(6).div(&from(7), bits, mode), from(1).div(&from(3), bits, mode));
    time(c.clone(), |y| c.sub(&y.mul(&x, bits, mode), bits, mode))
}

fn row<const LIMBS: usize>() {
    let (bits, ours) = (64 * LIMBS, by_operators(Wide::<LIMBS>::from_f64));
    println!("| {bits} bits | {ours:.0} | dashu-float {:.0}, astro-float {:.0} |", dashu(bits), astro(bits));
}

fn main() {
    println!("| Type | Ours [ns] | Others [ns] |\n|---|---|---|");
    println!(
        "| double-double | {:.1} | qd {:.1}, twofloat {:.1} |",
        by_operators(Double::from_f64),
        by_operators(qd::Quad::from_f64),
        by_operators(<twofloat::TwoFloat as From<f64>>::from)
    );
    row::<3>();
    row::<6>();
    row::<16>();
    row::<80>();
}
