//! The Jost function of one spheroidal harmonic in Kerr.
//!
//! The solution that is 1 at the horizon has a part `exp(s / sigma) sigma^-b exp(-s) A` at scri. The poles of `A`
//! lie along `Re omega = m Omega`, with zeros on both sides, so they are removed by a factor that is 1 on the
//! side where a zero is sought.

use super::{INTEGRATION_DIGITS, Jost, JostValue, Neighbours, Poles, Sheet, choice, remove_poles};
use crate::level::Level;
use crate::radial::recurrence::{Plan, Recurrence};
use crate::radial::spheroid::{Anchor, Spheroid};
use crate::radial::taylor::{Integrator, RadialOperator};
use hyperqnm_model::{End, Result, Teukolsky};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Real};
use std::f64::consts::{LN_2, PI};

/// `ln` of the factor that removes the poles from above, over that which does from below.
pub(crate) fn ln_side_ratio(b: C64) -> C64 {
    C64::i() * PI * (2.0 * b + 1.0)
}

impl Jost {
    /// The sheet on which to look for a zero near `s`.
    pub fn sheet_at(&self, s: C64, sheet: Sheet) -> Sheet {
        let Some(equation) = &self.features.rotation else { return sheet };
        let (angular, is_below) = (self.problem.angular(), equation.horizon_exponent(s).im < -1.0);
        let anchor = sheet.anchor.unwrap_or_else(|| Anchor::spherical(angular));
        Sheet {
            poles: if is_below { Poles::RemovedFromBelow } else { Poles::Removed },
            anchor: Some(anchor.moved_to(angular, equation.oblateness(s))),
        }
    }

    /// The spheroidal harmonic at `s`, over at least the spherical ones of `hull`, with these `digits` in its constant.
    /// A static hole has none.
    pub fn spheroid<T: Real>(
        &self,
        sheet: Sheet,
        s: Complex<T>,
        hull: [u32; 2],
        digits: f64,
        level: Level,
    ) -> Option<Spheroid<T>> {
        Some(Spheroid::new(
            self.problem.angular(),
            sheet.anchor,
            self.equation::<T>(level)?.oblateness(s),
            hull,
            digits,
        ))
    }

    fn separation<T: Real>(&self, s: Complex<T>, sheet: Sheet, level: Level) -> Complex<T> {
        let found = self.spheroid(sheet, s, [self.problem.ell(); 2], level.digits + 1.0, level);
        found.map_or(T::zero().into(), |found| found.separation)
    }

    /// `A` as a mantissa and a binary exponent, but for a factor whose logarithm follows; and the work it took.
    pub(super) fn separated_by_integration<T: Real>(
        &self,
        equation: &Teukolsky<T>,
        s: Complex<T>,
        sheet: Sheet,
        level: Level,
    ) -> Result<((Complex<T>, i64), f64)> {
        let level =
            Level { digits: (level.digits + INTEGRATION_DIGITS).min(level.precision.digits()), ..level };
        let radial_operator = RadialOperator::separated(equation, self.separation(s, sheet, level), None);
        let mut integrator = Integrator::new(&radial_operator, &self.features, None, s, level);
        let (inner, outer) =
            (integrator.regular_solution(End::Inner)?.1, integrator.regular_solution(End::Outer)?.1);
        Ok((
            (inner.wronskian(&outer) * s.reciprocal(), inner.exponent + outer.exponent),
            6.0 * integrator.work(),
        ))
    }

    pub(super) fn ln_integration_factor<T: Real>(
        &self,
        equation: &Teukolsky<T>,
        s: Complex<T>,
    ) -> Complex<T> {
        s - equation.ln_wronskian(s, T::from_f64(self.features.matching_point))
    }

    fn separated_by_recurrence<T: Real>(
        &self,
        equation: &Teukolsky<T>,
        points: &[Complex<T>],
        sheet: Sheet,
        level: Level,
    ) -> Option<Neighbours<T>> {
        let (rough, s) = (self.features.rotation.as_ref()?, points[0].to_c64());
        if self.features.gravity < choice::SMALLEST_GRAVITY || !choice::suits_recurrence(&self.features, s) {
            return None;
        }
        let at = |s: Complex<T>| {
            Recurrence::from_coefficients(equation.leaver(s, self.separation(s, sheet, level)), s)
        };
        let recurrence = at(points[0]);
        let plan = Plan::new(&recurrence, level.digits);
        let ln_rest = recurrence.ln_to_jost(rough.scri_exponent(s))
            + (1 - 2 * rough.weight) as f64 * rough.gravity.ln();
        choice::prefers_recurrence(&self.features, &plan, s, level.digits).then(|| {
            super::iterate(&recurrence, &at, plan, &points[1..], [rough.horizon_exponent(s), ln_rest], level)
        })
    }

    pub(super) fn separated_values<T: Real>(
        &self,
        equation: &Teukolsky<T>,
        rough: &Teukolsky<f64>,
        points: &[Complex<T>],
        sheet: Sheet,
        level: Level,
    ) -> Result<Neighbours<T>> {
        let s = points[0].to_c64();
        let mut values = match self.separated_by_recurrence(equation, points, sheet, level) {
            Some(values) => values,
            None => {
                let by_integration =
                    |&s: &Complex<T>| self.separated_by_integration(equation, s, sheet, level);
                let (mut scaled, works): (Vec<_>, Vec<f64>) =
                    points.iter().map(by_integration).collect::<Result<_>>()?;
                let ln_factor = self.ln_integration_factor(rough, s)
                    + remove_poles(&mut scaled, points.iter().map(|&s| equation.horizon_exponent(s)));
                let logarithm = scaled[0].0.rough_logarithm() + scaled[0].1 as f64 * LN_2 + ln_factor;
                let noise = f64::EPSILON * (logarithm.norm() + 8.0 * rough.horizon_exponent(s).norm());
                Neighbours { scaled, first: JostValue { logarithm, noise, work: works.iter().sum() } }
            }
        };
        // The factor also vanishes at b = 0, 1, ..., of which the first lie at Re s <= 0.
        let b = rough.horizon_exponent(s);
        let spurious: C64 = (0..=-rough.weight).map(|k| b - k as f64).product();
        values.first.logarithm -= spurious.rough_logarithm();
        if sheet.poles == Poles::RemovedFromBelow {
            values.first.logarithm -= ln_side_ratio(b);
        }
        Ok(values)
    }
}
