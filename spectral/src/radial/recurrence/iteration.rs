//! The backward iteration of the adjoint recurrence. It does not divide: the window `Y_n..Y_{n+m}` is multiplied
//! by `alpha` instead.

use super::rows::{Lag, is_cancelled};
use hyperqnm_numeric::{Complex, ComplexExt, Double, Real, Zero};
use multiversion::multiversion;

/// The stretches of a three-term recurrence that are iterated side by side, in the lanes of a vector.
const LANES: usize = 8;
/// Shorter stretches do not pay for their joining.
const FEWEST_LANE_STEPS: i64 = 4;
/// The bits by which a stretch may grow within the range of `f64`.
const MOST_GROWTH: i64 = 900;

/// Whether a recurrence with these `lags` is iterated in lanes.
pub(super) fn has_lanes<T: Real>(lags: &[Lag<T>]) -> bool {
    lags.len() == 3 && T::BITS <= Double::BITS
}

/// Brings the window to a size near 1, and gives the binary exponent that it had.
#[inline(always)]
fn normalise<T: Real>(window: &mut [Complex<T>]) -> i64 {
    let size = window[0].exponent().max(window[1].exponent()).clamp(-1000, 1000);
    window.iter_mut().for_each(|y| *y = y.shift(-size));
    size
}

#[inline(always)]
fn iterate_window<T: Real>(lags: &[Lag<T>], length: i64, window: &mut [Complex<T>]) -> (Complex<T>, i64) {
    let mut exponent = 0;
    for n in (0..=length).rev() {
        if is_cancelled::<T>() {
            break;
        }
        let mut sum = lags[1].at(n).times(window[0]);
        for i in 1..window.len() {
            sum = sum + lags[i + 1].at(n).times(window[i]);
        }
        if n == 0 {
            return (sum, exponent);
        }
        let alpha = lags[0].varying(n);
        for i in (1..window.len()).rev() {
            window[i] = alpha.times(window[i - 1]);
        }
        window[0] = -sum;
        // Eight steps of at most 2^60 each stay within the range of f64.
        if n % 8 == 0 && T::BITS <= Double::BITS {
            exponent += normalise(window);
        }
    }
    (Complex::zero(), exponent)
}

/// A complex number in each lane, part by part.
#[derive(Clone, Copy)]
struct Lanes([[f64; LANES]; 4]);

impl Lanes {
    #[inline(always)]
    fn get<T: Real>(&self, lane: usize) -> Complex<T> {
        let [re, re_low, im, im_low] = &self.0;
        Complex::new(T::from_pair([re[lane], re_low[lane]]), T::from_pair([im[lane], im_low[lane]]))
    }

    #[inline(always)]
    fn set<T: Real>(&mut self, lane: usize, value: Complex<T>) {
        let [re, re_low, im, im_low] = &mut self.0;
        [re[lane], re_low[lane]] = value.re.to_pair();
        [im[lane], im_low[lane]] = value.im.to_pair();
    }
}

/// One step of the window in a lane.
#[inline(always)]
fn advance<T: Real>([first, second]: &mut [Lanes; 2], lane: usize, [alpha, own, next]: [Complex<T>; 3]) {
    let (y0, y1) = (first.get(lane), second.get(lane));
    first.set(lane, -(own.times(y0) + next.times(y1)));
    second.set(lane, alpha.times(y0));
}

/// What the windows `(1, 1)` and `(0, 1)` become over neighbouring stretches of `steps` steps, from `n = top` down.
/// The solution is mostly the first, so little cancels when the stretches are joined.
#[multiversion(targets("x86_64+avx512f+avx512vl+fma", "x86_64+avx2+fma"))]
fn stretches<T: Real>(lags: [Lag<T>; 3], top: i32, steps: i32) -> [[Lanes; 2]; 2] {
    let (zero, mut one) = (Lanes([[0.0; LANES]; 4]), Lanes([[0.0; LANES]; 4]));
    one.0[0] = [1.0; LANES];
    let (mut even, mut uneven) = ([one, one], [zero, one]);
    for step in 0..steps {
        for lane in 0..LANES {
            let n = i64::from(top - step - lane as i32 * steps);
            let coefficients = [lags[0].varying(n), lags[1].at(n), lags[2].at(n)];
            advance(&mut even, lane, coefficients);
            advance(&mut uneven, lane, coefficients);
        }
    }
    [even, uneven]
}

#[inline(always)]
fn iterate_three_terms<T: Real>(
    lags: [Lag<T>; 3],
    length: i64,
    mut window: [Complex<T>; 2],
) -> (Complex<T>, i64) {
    let largest = |lag: &Lag<T>| {
        let n = length as f64;
        (lag.square.to_f64().abs() * n + lag.linear.to_c64().l1_norm()) * n + lag.constant.to_c64().l1_norm()
    };
    let longest = MOST_GROWTH / lags.iter().map(largest).sum::<f64>().exponent().max(1);
    let (mut top, mut exponent) = (length, normalise(&mut window));
    while let steps @ FEWEST_LANE_STEPS.. = longest.min(top / LANES as i64) {
        let [even, uneven] = stretches(lags, top as i32, steps as i32);
        for lane in 0..LANES {
            let (common, difference) = (window[0], window[1] - window[0]);
            for i in 0..2 {
                window[i] = common.times(even[i].get(lane)) + difference.times(uneven[i].get(lane));
            }
            exponent += normalise(&mut window);
        }
        top -= LANES as i64 * steps;
    }
    let (sum, more) = iterate_window(&lags, top, &mut window);
    (sum, exponent + more)
}

/// `D` times the product of the `alpha`, as a mantissa and a binary exponent, from the window `seed` at `n = length`.
#[multiversion(targets("x86_64+avx2+fma"))]
pub(super) fn iterate_adjoint<T: Real>(
    lags: &[Lag<T>],
    length: i64,
    seed: &[Complex<T>],
) -> (Complex<T>, i64) {
    // The short windows stay in registers.
    match (lags, seed) {
        (&[a, b, c], &[y0, y1]) if has_lanes(lags) => iterate_three_terms([a, b, c], length, [y0, y1]),
        (&[a, b, c, d], &[y0, y1, y2]) if T::BITS <= Double::BITS => {
            iterate_window(&[a, b, c, d], length, &mut [y0, y1, y2])
        }
        _ => iterate_window(lags, length, &mut seed.to_vec()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::radial::recurrence::Recurrence;
    use hyperqnm_model::{Field, Parity, Problem, Spacetime};
    use hyperqnm_numeric::{C64, Wide};

    fn determinant<T: Real>(s: C64, length: usize) -> Complex<Wide<3>> {
        let hole = Spacetime::with_kappa(0.into()).unwrap();
        let problem = Problem::new(hole, Field::Scalar, 2, Parity::Odd).unwrap();
        let recurrence = Recurrence::<T>::new(&problem, Complex::from_c64(s)).unwrap();
        let (value, exponent) = iterate_adjoint(&recurrence.lags, length as i64, &[T::one().into(); 2]);
        value.convert().shift(exponent)
    }

    #[test]
    fn lanes_give_what_single_steps_give() {
        for (s, length) in
            [(C64::new(-0.5, 1.0), 37), (C64::new(-7.5, 0.25), 1000), (C64::new(-300.5, 0.25), 20_001)]
        {
            let single = determinant::<Wide<3>>(s, length);
            let distance = |lanes: Complex<Wide<3>>| ((lanes - single).modulus() / single.modulus()).to_f64();
            assert!(distance(determinant::<f64>(s, length)) < 1e-11, "{s}");
            assert!(distance(determinant::<Double>(s, length)) < 1e-26, "{s}");
        }
    }
}
