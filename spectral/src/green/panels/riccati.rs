//! The two waves `exp(int y dt)` across a panel, where the potential depends on `s`.
//!
//! `y^2 + y' = Q` has one solution near each root of `Q` that varies slowly. The iteration `y = sqrt(Q - y')` on Taylor
//! series converges to it as the WKB series does, by one order at a time.

use hyperqnm_numeric::series::{Series, coefficient};
use hyperqnm_numeric::{Complex, ComplexExt, Real, Zero};
use multiversion::multiversion;

/// The `length` terms of the slow solution whose first is on the side of `guess`, to `bits` after the point.
#[multiversion(targets("x86_64+avx2+fma"))]
pub(super) fn slow_solution<T: Real>(
    square: &[Complex<T>],
    guess: Complex<T>,
    length: usize,
    bits: i64,
) -> Series<T> {
    let (mut y, mut least) = (vec![Complex::<T>::zero(); length], i64::MAX);
    for _ in 0..2 * length {
        let (mut change, mut inverse) = (i64::MIN, Complex::zero());
        for k in 0..length {
            let mut term = coefficient(square, k) - coefficient(&y, k + 1).mul_int(k as i64 + 1);
            if k == 0 {
                let root = term.root();
                term = if (root * guess.conj()).re < T::zero() { -root } else { root };
                inverse = term.shift(1).reciprocal();
            } else {
                let mut crossed = Complex::<T>::zero();
                for j in 1..k.div_ceil(2) {
                    crossed = crossed + y[j].times(y[k - j]);
                }
                let middle = if k % 2 == 0 { y[k / 2].times(y[k / 2]) } else { Complex::zero() };
                term = (term - crossed - crossed - middle).times(inverse);
            }
            change = change.max((term - std::mem::replace(&mut y[k], term)).exponent());
        }
        // Below the rounding of the first term, a change only wanders.
        if change < -bits || (change >= least && change < y[0].exponent() - i64::from(T::BITS) + 4) {
            break;
        }
        least = least.min(change);
    }
    y
}
