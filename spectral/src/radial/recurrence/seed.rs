//! The asymptotic series that starts the backward iteration at `k = K`.

use super::iteration::has_lanes;
use super::orders::{Order, Orders};
use super::rows::{Lag, PerLag, Recurrence};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Real, Zero};
use multiversion::multiversion;
use std::f64::consts::{E, LN_2, LN_10};

/// `ln Y_K` only ever enters results in `f64`.
const LOGARITHM_DIGITS: f64 = 12.0;
/// Beside a zero it need only leave a slope that many.
const SLOPE_DIGITS: f64 = 6.0;
/// Its terms are up to this many digits larger than those of a ratio.
const LOGARITHM_EXCESS: f64 = 3.0;
/// A length is near enough once a step of Newton's method changes its root by less than this share.
const ROOT_TOLERANCE: f64 = 0.1;
/// The fixed cost of an order of the series, in terms of its convolution.
const ORDER_OVERHEAD: f64 = 8.0;
/// Beyond these digits, the share of its cost that is left when its small terms are found in narrower types.
const NARROWED_COST: [(f64, f64); 3] = [(15.5, 0.6), (31.0, 0.35), (240.0, 0.9)];
/// The share of the cost of a step that is left when it is taken in vector lanes.
const LANE_COST: f64 = 0.5;
const FEWEST_STEPS: f64 = 8.0;
const MOST_STEPS: f64 = 1e8;

/// The order `J` of the series and the length `K` of the iteration, before either has run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    digits: f64,
    /// Those of `ln Y_K`.
    logarithm_digits: f64,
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
        Self::cheapest(recurrence, digits, LOGARITHM_DIGITS)
    }

    /// The same where only a zero of the determinant is wanted, which `ln Y_K` does not move.
    pub fn for_zero<T: Real>(recurrence: &Recurrence<T>, digits: f64) -> Self {
        Self::cheapest(recurrence, digits, SLOPE_DIGITS)
    }

    fn cheapest<T: Real>(recurrence: &Recurrence<T>, digits: f64, logarithm_digits: f64) -> Self {
        let (size, gamma, lags) =
            (recurrence.rough_root.norm_sqr(), recurrence.gamma.to_f64().abs(), &recurrence.lags);
        let potential = lags.iter().map(|lag| lag.constant.to_c64()).sum::<C64>().norm_sqr().sqrt() / gamma;
        let drift = lags.iter().map(|lag| lag.linear.to_c64().norm_sqr().sqrt()).sum::<f64>() / (4.0 * gamma);
        let barrier = (potential / size).min(4.0 * potential.sqrt() + potential / (size * size).max(size));
        let (turning, damping, m) =
            (drift.max(barrier).max(1.0), recurrence.rough_root.re, recurrence.m() as f64);
        let narrowing = NARROWED_COST.iter().rfind(|entry| digits > entry.0).map_or(1.0, |entry| entry.1);
        let step_cost = (2.0 * m + 2.0) * if has_lanes(lags) { LANE_COST } else { 1.0 };
        let at_order = |order: f64| {
            // The terms go as (turning / k)^(j/2), and as j! / (4 sqrt(|a| k))^j.
            let onset = turning.max((order / (4.0 * E)).powi(2) / size);
            let mut plan = Self {
                digits,
                logarithm_digits,
                order: order as usize,
                length: 0.0,
                turning,
                damping,
                cost: 0.0,
            };
            plan.length = plan.damped_length(onset, digits * LN_10, order);
            Self {
                cost: step_cost * plan.length
                    + narrowing * (0.6 * m + 1.0) * order * (order + ORDER_OVERHEAD),
                ..plan
            }
        };
        let at_share = |share: f64| at_order((share * digits).ceil() + 7.0);
        let next = |best: Self, share: f64| {
            Some(at_share(share))
                .filter(|plan| plan.cost < best.cost || best.length == MOST_STEPS)
                .ok_or(best)
        };
        [0.55, 0.8, 1.2, 2.0].into_iter().try_fold(at_share(0.35), next).unwrap_or_else(|best| best)
    }

    /// The digits that the seed needs. Its rounding is damped too, but for a factor that a secant needs to half the
    /// digits.
    fn seed_digits(&self) -> f64 {
        let damped =
            4.0 * self.damping * (0.8 * self.length.sqrt() - 2.0 * self.turning.sqrt()).max(0.0) / LN_10;
        (self.digits - damped).max(self.digits / 2.0 + LOGARITHM_DIGITS).min(self.digits)
    }

    /// The `K` at which an error, `efolds` too large at `k = from` and falling as `k^(-order/2)`, is small enough.
    fn damped_length(&self, from: f64, efolds: f64, order: f64) -> f64 {
        let undamped = from * (2.0 * efolds / order).exp();
        let mut root = undamped.clamp(1.0, MOST_STEPS).sqrt();
        let spare = (self.digits - self.logarithm_digits - LOGARITHM_EXCESS) * LN_10 / order;
        if spare > 0.0 {
            // Newton's method on order x + 4 damping (root - 2 sqrt(turning)) = 0, where root = sqrt(undamped) exp(x).
            let (rate, onset) = (4.0 * self.damping, 2.0 * self.turning.sqrt());
            let mut x =
                if (1.0..=MOST_STEPS).contains(&undamped) { 0.0 } else { (root / undamped.sqrt()).ln() };
            for _ in 0..3 {
                let surplus = order * x + rate * (root - onset).max(0.0);
                let step = (surplus / (order + rate.max(0.0) * root)).min(x + spare);
                (x, root) = (x - step, root * (-step).exp());
                if step.abs() < ROOT_TOLERANCE {
                    break;
                }
            }
        }
        (root * root).max(2.0 * self.turning).clamp(FEWEST_STEPS, MOST_STEPS)
    }
}

/// The series of one ratio at `y`.
#[multiversion(targets("x86_64+avx2+fma"))]
fn sum_ratio<T: Real>(series: &[Order<T>], y: T) -> Complex<T> {
    let mut sum = Complex::zero();
    for order in series.iter().rev() {
        sum = sum.times_real(y) + order.ratio;
    }
    sum
}

/// The start of the backward iteration.
pub(crate) struct Seed<T> {
    /// `K`.
    pub length: usize,
    /// `Y_{K+i} / Y_K` for `i = 0..=m`.
    pub ratios: PerLag<Complex<T>>,
    /// `ln Y_K`, for `Y_k -> exp(-2 sqrt(a k)) k^(-zeta - 3/2)`.
    pub logarithm: C64,
}

impl<T: Real> Seed<T> {
    /// The seed of the adjoint recurrence. A given `length` makes the determinants at nearby `s` one smooth
    /// function; otherwise it is what the last terms of the series ask for.
    pub fn adjoint(recurrence: &Recurrence<T>, plan: Plan, length: Option<usize>) -> Self {
        let lags: PerLag<_> = (-1..).zip(recurrence.lags.iter().copied()).collect();
        let mut seed = Self::of(&lags, recurrence.root_at_scri(), plan, length);
        seed.ratios.remove(0);
        seed
    }

    /// The solution of `sum L(k) Y_{k+shift} = 0` that goes as `exp(-2 root sqrt k)`, with a ratio for each lag.
    pub(super) fn of(lags: &[(i64, Lag<T>)], root: Complex<T>, plan: Plan, length: Option<usize>) -> Self {
        let unit = plan.length.ceil();
        let Orders { g, table } = Orders::new(lags, root, unit as i64, plan.order, plan.seed_digits());
        let ratios = || table.chunks_exact(plan.order + 2).map(|series| &series[..=plan.order]);
        let length = length.unwrap_or_else(|| {
            // An error in the ratio admixes the other solution, whose ratio differs by 2 sqrt(a / k).
            // In ln Y, which needs fewer digits, the term n is 2 k g_n / n.
            let in_logarithm = (2.0 * unit / plan.order as f64).ln()
                - (plan.digits - plan.logarithm_digits).max(0.0) * LN_10;
            let weight = in_logarithm.max(-(2.0 * g[1].to_c64().l1_norm()).ln());
            let need = |n: usize| {
                let size = ratios().map(|series| series[n].ratio.exponent()).max().unwrap_or(0) as f64 * LN_2;
                (size.max(-1e6) + weight.max(0.0) + plan.digits * LN_10, n as f64)
            };
            let (last, before) = (need(plan.order), need(plan.order - 1));
            let (efolds, order) = if last.0 * before.1 > before.0 * last.1 { last } else { before };
            plan.damped_length(unit, efolds, order).ceil() as usize
        });
        let y = (T::from_int(unit as i64) / T::from_int(length as i64)).sqrt();
        let mut shifted = ratios().map(|series| sum_ratio(series, y));
        let at_length = |lag: &(i64, Lag<T>)| if lag.0 == 0 { Some(T::one().into()) } else { shifted.next() };
        let (k, rough_y) = (length as f64, y.to_f64());
        let powers = std::iter::successors(Some(rough_y), |power| Some(power * rough_y));
        let integrated = |((n, c), power): ((u32, &Complex<T>), f64)| {
            c.to_c64() * power * k * if n == 2 { k.ln() } else { 2.0 / (2.0 - f64::from(n)) }
        };
        Self {
            length,
            ratios: lags.iter().filter_map(at_length).collect(),
            logarithm: (1..).zip(&g[1..]).zip(powers).map(integrated).sum(),
        }
    }
}
