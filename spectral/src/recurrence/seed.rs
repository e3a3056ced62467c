//! The asymptotic series that starts the backward iteration at `k = K`.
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

use super::{Lag, Recurrence};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{C64, Complex, ComplexExt, Real, Zero};
use multiversion::multiversion;
use std::f64::consts::{E, LN_2, LN_10};

/// `ln Y_K` only ever enters results in `f64`.
const LOGARITHM_DIGITS: f64 = 12.0;
const FEWEST_STEPS: f64 = 8.0;
const MOST_STEPS: f64 = 1e8;

/// The order `J` of the series and the length `K` of the iteration, before either has run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    digits: f64,
    order: usize,
    length: f64,
    /// Below this `k` the series has no chance: the recurrence has turning points there.
    turning: f64,
    /// `Re sqrt(a)`: an error in the seed falls by `exp(-4 Re sqrt(a K))` on the way down.
    damping: f64,
    /// Complex products in all.
    pub cost: f64,
}

impl Plan {
    /// The cheapest balance between `J`, which costs `J^2`, and `K`.
    pub fn new<T: Real>(recurrence: &Recurrence<T>, digits: f64) -> Self {
        let (a, gamma) = recurrence.at_scri();
        let (a, lags) = (a.to_c64(), &recurrence.lags);
        let potential =
            lags.iter().map(|lag| lag.constant.to_c64()).sum::<C64>().norm() / gamma.to_f64().abs();
        let drift =
            lags.iter().map(|lag| lag.linear.to_c64().norm()).sum::<f64>() / (4.0 * gamma.to_f64().abs());
        let turning = drift
            .max(
                (potential / a.norm())
                    .min(4.0 * potential.sqrt() + potential / a.norm_sqr().max(1.0) / a.norm().min(1.0)),
            )
            .max(1.0);
        let damping =
            C64::from_polar(a.norm().sqrt(), crate::chain::sheet_angle(recurrence.s.to_c64()) / 2.0).re;
        let m = recurrence.m() as f64;
        let at_order = |order: f64| {
            // The terms go as (turning / k)^(j/2), and as j! / (4 sqrt(|a| k))^j.
            let onset = turning.max((order / (4.0 * E)).powi(2) / a.norm());
            let mut plan = Self { digits, order: order as usize, length: 0.0, turning, damping, cost: 0.0 };
            plan.length = plan.damped_length(onset, digits * LN_10, order);
            Self { cost: (2.0 * m + 2.0) * plan.length + (0.6 * m + 1.0) * order * order, ..plan }
        };
        let orders = [0.35, 0.55, 0.8, 1.2, 2.0].map(|share| at_order((share * digits).ceil() + 5.0));
        orders.into_iter().fold(orders[0], |best, plan| if plan.cost < best.cost { plan } else { best })
    }

    /// The `K` at which an error, `efolds` too large at `k = from` and falling as `k^(-order/2)`, is small enough.
    fn damped_length(&self, from: f64, efolds: f64, order: f64) -> f64 {
        let undamped = from * (2.0 * efolds / order).exp();
        let mut root = undamped.clamp(1.0, MOST_STEPS).sqrt();
        if self.digits > LOGARITHM_DIGITS {
            // Newton's method on order ln(root / sqrt(undamped)) + 4 damping (root - 2 sqrt(turning)) = 0.
            let (rate, onset) = (4.0 * self.damping, 2.0 * self.turning.sqrt());
            for _ in 0..4 {
                let surplus = order * (root / undamped.sqrt()).ln() + rate * (root - onset).max(0.0);
                root *= (-surplus / (order + rate.max(0.0) * root)).exp();
            }
            let for_logarithm =
                (-2.0 * (self.digits - LOGARITHM_DIGITS - 3.0).max(0.0) * LN_10 / order).exp();
            root = root.max((undamped * for_logarithm).sqrt());
        }
        (root * root).max(2.0 * self.turning).clamp(FEWEST_STEPS, MOST_STEPS)
    }
}

/// The start of the backward iteration.
pub(crate) struct Seed<T> {
    /// `K`.
    pub length: usize,
    /// `Y_{K+i} / Y_K` for `i = 0..=m`.
    pub ratios: Series<T>,
    /// `ln Y_K`, for `Y_k -> exp(-2 sqrt(a k)) k^(-zeta - 3/2)`.
    pub logarithm: C64,
}

/// The series `g`, and those of `exp(d_i)` for each shift `i`, with `y` in units of `unit^(-1/2)`.
#[multiversion(targets("x86_64+avx2+fma"))]
fn solve_orders<T: Real>(
    lags: &[(i64, Lag<T>)],
    root: Complex<T>,
    unit: i64,
    order: usize,
) -> (Series<T>, Vec<Series<T>>) {
    let zeros = || vec![Complex::<T>::zero(); order + 2];
    let scaled: Vec<_> = lags
        .iter()
        .map(|(_, lag)| (lag.linear.div_int(unit), lag.constant.div_int(unit).div_int(unit)))
        .collect();
    // The weighted ones hold n d_n.
    let (mut g, mut weighted, mut ratios) = (zeros(), vec![zeros(); lags.len()], vec![zeros(); lags.len()]);
    g[1] = -root * (T::one() / T::from_int(unit).sqrt());
    let spread = lags.iter().fold(T::zero(), |sum, (shift, lag)| sum + lag.square.mul_int(shift * shift));
    let inverse = -(g[1] * spread).reciprocal();
    ratios.iter_mut().for_each(|ratio| ratio[0] = T::one().into());
    let mut binomial_terms = Vec::with_capacity(order);
    for top in 1..=order + 1 {
        // All of order `top` but for g_top, with g_{top-1} taken as 0 unless it is g_1.
        binomial_terms.clear();
        let mut weight = T::one();
        for r in 1..top.div_ceil(2) {
            weight = weight.mul_int(2 * r as i64 - top as i64).div_int(2 * (r as i64 + 1) * unit);
            binomial_terms.push(Complex::new(g[top - 2 * r].re * weight, g[top - 2 * r].im * weight));
        }
        let mut residual = Complex::<T>::zero();
        for (index, &(shift, lag)) in lags.iter().enumerate() {
            let (d, e) = (&mut weighted[index], &mut ratios[index]);
            if shift != 0 {
                let mut sum = Complex::<T>::zero();
                for &term in binomial_terms.iter().rev() {
                    sum = match shift {
                        1 => sum + term,
                        -1 => -(sum + term),
                        _ => (sum + term).mul_int(shift),
                    };
                }
                d[top] = (sum + g[top]).mul_int(shift * top as i64);
                let mut convolution = d[top];
                for (d, e) in d[1..top].iter().zip(e[1..top].iter().rev()) {
                    convolution = convolution + d.times(*e);
                }
                e[top] = convolution.div_int(top as i64);
            }
            if top > 2 {
                let constant = if top >= 4 { scaled[index].1.times(e[top - 4]) } else { Complex::zero() };
                residual = residual + e[top] * lag.square + scaled[index].0.times(e[top - 2]) + constant;
            }
        }
        if top > 2 {
            let found = residual.times(inverse);
            g[top - 1] = found;
            let with_first = found.times(g[1]);
            for (index, &(shift, _)) in lags.iter().enumerate() {
                weighted[index][top - 1] = weighted[index][top - 1] + found.mul_int(shift * (top as i64 - 1));
                ratios[index][top - 1] = ratios[index][top - 1] + found.mul_int(shift);
                ratios[index][top] = ratios[index][top] + with_first.mul_int(shift * shift);
            }
        }
    }
    g.truncate(order + 1);
    ratios.iter_mut().for_each(|ratio| ratio.truncate(order + 1));
    (g, ratios)
}

impl<T: Real> Seed<T> {
    /// The seed of the adjoint recurrence. A given `length` makes the determinants at nearby `s` one smooth
    /// function; otherwise it is what the last terms of the series ask for.
    pub fn adjoint(recurrence: &Recurrence<T>, plan: Plan, length: Option<usize>) -> Self {
        let lags: Vec<_> = (-1..).zip(recurrence.lags.iter().copied()).collect();
        let mut seed = Self::of(&lags, recurrence.root_at_scri(), plan, length);
        seed.ratios.remove(0);
        seed
    }

    /// The solution of `sum L(k) Y_{k+shift} = 0` that goes as `exp(-2 root sqrt k)`, with a ratio for each lag.
    pub(super) fn of(lags: &[(i64, Lag<T>)], root: Complex<T>, plan: Plan, length: Option<usize>) -> Self {
        let unit = plan.length.ceil();
        let (g, ratios) = solve_orders(lags, root, unit as i64, plan.order);
        let length = length.unwrap_or_else(|| {
            // An error in the ratio admixes the other solution, whose ratio differs by 2 sqrt(a / k); that in ln Y is k g_n.
            let weight = (1.0 / g[1].to_c64().norm()).max(unit).ln()
                - (plan.digits - LOGARITHM_DIGITS).clamp(0.0, 2.0) * LN_10;
            let needs = (plan.order - 2..=plan.order).map(|n| {
                let size = ratios.iter().map(|ratio| ratio[n].exponent()).max().unwrap_or(0) as f64 * LN_2;
                let efolds = size.max(-1e6) + weight.max(0.0) + plan.digits * LN_10;
                plan.damped_length(unit, efolds, n as f64)
            });
            needs.fold(FEWEST_STEPS, f64::max).ceil() as usize
        });
        let y = (T::from_int(unit as i64) / T::from_int(length as i64)).sqrt();
        let at_length = |series: &Series<T>| series.iter().rev().fold(Complex::zero(), |sum, &c| sum * y + c);
        let (k, rough_y) = (length as f64, y.to_f64());
        let powers = std::iter::successors(Some(rough_y), |power| Some(power * rough_y));
        let integrated = |((n, c), power): ((u32, &Complex<T>), f64)| {
            c.to_c64() * power * k * if n == 2 { k.ln() } else { 2.0 / (2.0 - f64::from(n)) }
        };
        Self {
            length,
            ratios: ratios.iter().map(at_length).collect(),
            logarithm: (1..).zip(&g[1..]).zip(powers).map(integrated).sum(),
        }
    }
}
