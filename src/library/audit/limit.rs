//! What several runs at rising resolution say together: their limit, and the part of their error that is of first order.

use super::fit::{Fit, Samples, largest, norm};
use super::series::span;
use hyperqnm_numeric::C64;

/// The runs are compared at so many times at most, and interpolated by so many samples.
const MOST_TIMES: usize = 3000;
const STENCIL: usize = 8;
/// The orders that a convergent code can have.
pub(super) const ORDERS: std::ops::Range<f64> = 0.8..9.0;
const FIRST_ORDER: std::ops::Range<f64> = 0.8..1.4;
/// A measured order that is this near to a whole number is that.
const NEARLY_WHOLE: f64 = 0.2;
/// Runs that differ by less than this share of their error have converged already.
const SETTLED: f64 = 0.01;
/// The limit is uncertain by this many times its change from the runs before.
const SAFETY: f64 = 1.5;

/// The value at `time` of the polynomial through the nearest `samples`.
fn interpolated(samples: &[(f64, C64)], time: f64) -> C64 {
    let after = samples.partition_point(|sample| sample.0 < time);
    let first = after.saturating_sub(STENCIL / 2).min(samples.len().saturating_sub(STENCIL));
    let near = &samples[first..samples.len().min(first + STENCIL)];
    let weight = |own: f64| -> f64 {
        near.iter().filter(|other| other.0 != own).map(|other| (time - other.0) / (own - other.0)).product()
    };
    near.iter().map(|&(own, value)| value * weight(own)).sum()
}

fn combined(a: &[(f64, C64)], of_a: f64, b: &[(f64, C64)], of_b: f64) -> Samples {
    a.iter().zip(b).map(|(a, b)| (a.0, a.1 * of_a + b.1 * of_b)).collect()
}

/// The errors of the last two or three runs, at the times that they share.
pub(super) struct Runs {
    errors: Vec<Samples>,
    refinement: f64,
}

/// What runs converge to.
pub(super) struct Limit {
    /// Its distance from the true signal.
    pub error: Samples,
    pub uncertainty: f64,
    /// The order at which the runs approach each other, if there are three.
    pub order: Option<f64>,
}

impl Runs {
    pub fn new(fits: &[Fit], refinement: f64) -> Option<Self> {
        let fits = Some(&fits[fits.len().saturating_sub(3)..]).filter(|fits| fits.len() > 1)?;
        let mut errors: Vec<Samples> = fits.iter().map(Fit::residual).collect();
        errors.iter_mut().for_each(|run| run.dedup_by_key(|sample| sample.0));
        let is_shared = |time: &f64| errors.iter().all(|run| span(run).contains(time));
        let times: Vec<f64> = errors
            .iter()
            .min_by_key(|run| run.len())?
            .iter()
            .map(|sample| sample.0)
            .filter(is_shared)
            .collect();
        let times = || times.iter().step_by(times.len().div_ceil(MOST_TIMES).max(1));
        let errors: Vec<Samples> =
            errors.iter().map(|run| times().map(|&time| (time, interpolated(run, time))).collect()).collect();
        (errors[0].len() > STENCIL && errors.iter().flatten().all(|sample| sample.1.is_finite()))
            .then_some(Self { errors, refinement })
    }

    /// Richardson's limit, unless three runs fail to approach each other. Two are taken to be of second order.
    pub fn limit(&self) -> Option<Limit> {
        let change = |k: usize| combined(&self.errors[k + 1], 1.0, &self.errors[k], -1.0);
        let beyond = |k: usize, order: f64| {
            combined(&self.errors[k + 1], 1.0, &change(k), 1.0 / (self.refinement.powf(order) - 1.0))
        };
        let last = self.errors.len() - 2;
        if last == 0
            || largest(&change(last)) < SETTLED * largest(&self.errors[last + 1])
                && norm(&change(0)) <= norm(&change(last))
        {
            return Some(Limit {
                error: beyond(last, 2.0),
                uncertainty: largest(&change(last)) / (self.refinement - 1.0),
                order: None,
            });
        }
        let order = Some((norm(&change(0)) / norm(&change(1))).log(self.refinement))
            .filter(|order| ORDERS.contains(order))?;
        let used = if (order - order.round()).abs() < NEARLY_WHOLE { order.round() } else { order };
        let error = beyond(1, used);
        Some(Limit {
            uncertainty: SAFETY * largest(&combined(&error, 1.0, &beyond(0, used), -1.0)),
            error,
            order: Some(order),
        })
    }

    /// The last change between the runs after a `time`, and 0 before, if that falls only in proportion to the step.
    pub fn late_first_order_change(&self, time: f64) -> Option<Samples> {
        let late = |k: usize| {
            let change = combined(&self.errors[k], 1.0, self.errors.get(k + 1)?, -1.0).into_iter();
            Some(
                change
                    .map(|sample| if sample.0 > time { sample } else { (sample.0, C64::ZERO) })
                    .collect::<Samples>(),
            )
        };
        let (before, last) = (late(0)?, late(1)?);
        FIRST_ORDER.contains(&(largest(&before) / largest(&last)).log(self.refinement)).then_some(last)
    }

    /// The part of the last run's error that falls only in proportion to the step, if that is a large part of it.
    pub fn first_order_error(&self) -> Option<Samples> {
        let (ratio, last) = (self.refinement, self.errors.len() - 1);
        // With e = F + S, the run before has ratio F + ratio^2 S.
        let part = |k: usize| {
            combined(
                &self.errors[k],
                ratio / (ratio - 1.0),
                &self.errors[k - 1],
                -1.0 / (ratio * (ratio - 1.0)),
            )
        };
        let (own, whole) = (part(last), norm(&self.errors[last]));
        let is_first_order = match last {
            1 => FIRST_ORDER.contains(&(norm(&self.errors[0]) / whole).log(ratio)),
            _ => norm(&combined(&own, 1.0, &part(1), -1.0 / ratio)) < 0.4 * norm(&own),
        };
        (is_first_order && norm(&own) > 0.3 * whole).then_some(own)
    }
}
