//! The coefficients of the seed's asymptotic series.
//!
//! The series is found for `E = ln Y`, not for `Y`, since then it serves from `K` of a few `|s|`, not `|s|^3`:
//!
//! ```text
//! E'(k) = sum_{n>=1} g_n y^n,   y = k^(-1/2),   g_1 = -sqrt(a),   g_2 = -(zeta + 3/2)
//! Y_{k+i} / Y_k = exp(d_i),     d_i = sum_{n,r} g_n binom(-n/2, r) i^(r+1) y^(n+2r) / (r + 1)
//! ```
//!
//! In `sum_i L_i(k) exp(d_i) = 0`, order `y^(N+1)` is linear in `g_N` and free of later ones. To keep the
//! coefficients within range, `y` is measured in units of its value at the planned `K`.

use super::rows::{Lag, PerLag, is_cancelled};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{Complex, ComplexExt, Double, Real, Wide, Zero};
use multiversion::multiversion;
use std::f64::consts::LOG2_10;

/// For the rounding that adds up, and for a `K` below the planned one.
const SPARE_BITS: i64 = 10;
/// Smaller terms would leave the range of `f64`.
const MOST_HARDWARE_BITS: i64 = 800;
/// Fewer orders do not pay for a change of type.
const FEWEST_NARROW_ORDERS: usize = 3;

/// One order of the series of one shift `i`: `n d_n`, and the coefficient of `exp(d_i)`.
#[derive(Clone, Copy)]
pub(super) struct Order<T> {
    weighted: Complex<T>,
    pub ratio: Complex<T>,
}

/// The series `g`, and as many entries of `Order` for each shift but 0 in turn, with `y` in units of `unit^(-1/2)`.
pub(super) struct Orders<T> {
    pub g: Series<T>,
    pub table: Vec<Order<T>>,
}

impl<T: Real> Order<T> {
    fn convert<U: Real>(self) -> Order<U> {
        Order { weighted: self.weighted.convert(), ratio: self.ratio.convert() }
    }
}

impl<T: Real> Orders<T> {
    /// The series up to `order`, with terms that are right to `digits` after the point.
    pub fn new(lags: &[(i64, Lag<T>)], root: Complex<T>, unit: i64, order: usize, digits: f64) -> Self {
        let (zero, stride) = (Complex::<T>::zero(), order + 2);
        let mut orders = Self {
            g: vec![zero; stride],
            table: vec![Order { weighted: zero, ratio: zero }; stride * (lags.len() - 1)],
        };
        orders.g[1] = -root * T::one().div_int(unit).sqrt();
        orders.table.iter_mut().step_by(stride).for_each(|first| first.ratio = T::one().into());
        orders.complete(lags, unit, 1, (digits * LOG2_10) as i64 + SPARE_BITS);
        orders.g.pop();
        orders
    }

    /// Adds the orders from `first` on. They cost more as they get smaller, so a narrower type takes over when it can.
    fn complete(&mut self, lags: &[(i64, Lag<T>)], unit: i64, first: usize, bits: i64) {
        let has_range = |narrower: &u32| *narrower > Double::BITS || bits < MOST_HARDWARE_BITS;
        let narrower = [Wide::<3>::BITS, Double::BITS, <f64 as Real>::BITS]
            .into_iter()
            .find(|&own| own < T::BITS)
            .filter(has_range);
        let next = solve_orders(lags, unit, self, first, narrower.map(|narrower| i64::from(narrower) - bits));
        match narrower.filter(|_| next < self.g.len()) {
            Some(Wide::<3>::BITS) => self.complete_in::<Wide<3>>(lags, unit, next, bits),
            Some(Double::BITS) => self.complete_in::<Double>(lags, unit, next, bits),
            Some(_) => self.complete_in::<f64>(lags, unit, next, bits),
            None => {}
        }
    }

    fn complete_in<U: Real>(&mut self, lags: &[(i64, Lag<T>)], unit: i64, first: usize, bits: i64) {
        let lag = |&(shift, Lag { square, linear, constant }): &(i64, Lag<T>)| {
            (
                shift,
                Lag::<U> { square: square.convert(), linear: linear.convert(), constant: constant.convert() },
            )
        };
        let mut narrow = Orders {
            g: self.g.iter().map(|g| g.convert()).collect(),
            table: self.table.iter().map(|order| order.convert()).collect(),
        };
        narrow.complete(&lags.iter().map(lag).collect::<PerLag<_>>(), unit, first, bits);
        // The order before the first was still open.
        let stride = self.g.len();
        for order in first - 1..stride {
            self.g[order] = narrow.g[order].convert();
            (order..self.table.len()).step_by(stride).for_each(|k| self.table[k] = narrow.table[k].convert());
        }
    }
}

/// `x numerator / denominator`. In `f64` the quotient comes first, so that a sequence of these waits for no division.
#[inline(always)]
fn times_ratio<T: Real>(x: T, numerator: i64, denominator: i64) -> T {
    if T::BITS < Double::BITS {
        x * T::from_int(numerator).div_int(denominator)
    } else {
        x.mul_int(numerator).div_int(denominator)
    }
}

/// A lag whose shift is not 0, and the series of its ratio.
struct Shifted<'a, T> {
    shift: i64,
    lag: Lag<T>,
    series: &'a mut [Order<T>],
}

/// Adds the orders from `first` on, until the last few have binary exponents below `small`, and gives the next.
#[multiversion(targets("x86_64+avx2+fma"))]
fn solve_orders<T: Real>(
    lags: &[(i64, Lag<T>)],
    unit: i64,
    orders: &mut Orders<T>,
    first: usize,
    small: Option<i64>,
) -> usize {
    let (stride, g) = (orders.g.len(), &mut orders.g[..]);
    let unshifted = lags.iter().find(|lag| lag.0 == 0).map_or(Complex::zero(), |lag| lag.1.constant);
    // With three terms the shifts are constants, and their loops unroll.
    if let [(-1, before), (0, _), (1, after)] = *lags {
        let (first_series, second_series) = orders.table.split_at_mut(stride);
        let mut pair = [
            Shifted { shift: -1, lag: before, series: first_series },
            Shifted { shift: 1, lag: after, series: second_series },
        ];
        return solve_shifted(&mut pair, unshifted, g, unit, first, small);
    }
    let all = lags.iter().filter(|lag| lag.0 != 0).zip(orders.table.chunks_exact_mut(stride));
    let mut shifted: PerLag<_> = all.map(|(&(shift, lag), series)| Shifted { shift, lag, series }).collect();
    solve_shifted(&mut shifted, unshifted, g, unit, first, small)
}

/// `sum_{k=1}^{top-1} k d_k ratio_{top-k}`. From both ends at once, which halves the length of the sums. The newest
/// terms come last.
#[inline(always)]
fn convolution<T: Real>(series: &[Order<T>], top: usize) -> Complex<T> {
    let (low, high) = series[1..top].split_at((top - 1) / 2);
    let middle = if high.len() > low.len() { high[0].weighted.times(high[0].ratio) } else { Complex::zero() };
    let mut sums = [Complex::zero(), middle];
    for (a, b) in low.iter().rev().zip(&high[high.len() - low.len()..]) {
        sums = [sums[0] + a.weighted.times(b.ratio), sums[1] + b.weighted.times(a.ratio)];
    }
    sums[0] + sums[1]
}

/// [`solve_orders`] for these lags, and the `unshifted` one's constant.
#[inline(always)]
fn solve_shifted<T: Real>(
    shifted: &mut [Shifted<T>],
    unshifted: Complex<T>,
    g: &mut [Complex<T>],
    unit: i64,
    first: usize,
    small: Option<i64>,
) -> usize {
    let (zero, stride, per_unit) = (Complex::<T>::zero(), g.len(), T::one().div_int(unit));
    let spread =
        shifted.iter().fold(T::zero(), |sum, own| sum + own.lag.square.mul_int(own.shift * own.shift));
    let inverse = -(g[1] * spread).reciprocal();
    let has_wide_shift = shifted.iter().any(|own| own.shift.abs() > 1);
    let mut binomial_terms = vec![zero; if has_wide_shift { stride / 2 } else { 0 }];
    for top in first..stride {
        if is_cancelled::<T>() {
            break;
        }
        let is_small = |small: i64| {
            shifted
                .iter()
                .all(|own| own.series[top - 2..top].iter().all(|order| order.ratio.exponent() < small))
        };
        if top > 4 && top + FEWEST_NARROW_ORDERS < stride && small.is_some_and(is_small) {
            return top;
        }
        // All of order `top` but for g_top, with g_{top-1} taken as 0 unless it is g_1.
        let (mut weight, mut by_parity) = (T::one(), [g[top], zero]);
        for r in 1..top.div_ceil(2) {
            weight = times_ratio(weight, 2 * r as i64 - top as i64, 2 * (r as i64 + 1) * unit);
            let term = g[top - 2 * r].times_real(weight);
            by_parity = [by_parity[1] + term, by_parity[0]];
            if has_wide_shift {
                binomial_terms[r - 1] = term;
            }
        }
        let [even, odd] = if top.div_ceil(2) % 2 == 1 { by_parity } else { [by_parity[1], by_parity[0]] };
        // The residual, by powers of 1 / unit.
        let mut residual = [zero, zero, if top == 4 { unshifted } else { zero }];
        for &mut Shifted { shift, ref lag, ref mut series } in shifted.iter_mut() {
            let sum = match shift {
                1 => even + odd,
                -1 => even - odd,
                _ => {
                    let terms = binomial_terms[..(top - 1) / 2].iter().rev();
                    terms.fold(zero, |sum, &term| (sum + term).mul_int(shift)) + g[top]
                }
            };
            let weighted = sum.mul_int(shift * top as i64);
            let total = convolution(series, top) + weighted;
            let ratio = if T::BITS < Double::BITS {
                total.times_real(T::one().div_int(top as i64))
            } else {
                total.div_int(top as i64)
            };
            series[top] = Order { weighted, ratio };
            residual[0] = residual[0] + Complex::new(ratio.re * lag.square, ratio.im * lag.square);
            if top >= 3 {
                residual[1] = residual[1] + lag.linear.times(series[top - 2].ratio);
            }
            if top >= 4 {
                residual[2] = residual[2] + lag.constant.times(series[top - 4].ratio);
            }
        }
        if top >= 3 {
            let reduced = |z: Complex<T>| Complex::new(z.re * per_unit, z.im * per_unit);
            let found = (residual[0] + reduced(residual[1] + reduced(residual[2]))).times(inverse);
            g[top - 1] = found;
            let with_first = found.times(g[1]);
            for &mut Shifted { shift, ref mut series, .. } in shifted.iter_mut() {
                let share = found.mul_int(shift);
                series[top - 1].weighted = series[top - 1].weighted + share.mul_int(top as i64 - 1);
                series[top - 1].ratio = series[top - 1].ratio + share;
                series[top].ratio = series[top].ratio + with_first.mul_int(shift * shift);
            }
        }
    }
    stride
}
