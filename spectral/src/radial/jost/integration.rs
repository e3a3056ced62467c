//! The Jost function as the Wronskian of the solutions that the Taylor integration brings from the two ends.

use super::sheet::{ln_to_gamma, remove_poles};
use super::{Jost, JostValue, Neighbours, Poles, Purpose, ScaledValues, Sheet};
use crate::level::Level;
use crate::radial::taylor::{AntiStokesLines, FACTOR_DIGITS, Integrator, RadialOperator};
use hyperqnm_model::{End, Result, Separation, Slicing};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Real, Zero};
use std::f64::consts::LN_2;

/// The Taylor integration's truncation is amplified like its rounding, so it is summed to this many more digits.
const INTEGRATION_DIGITS: f64 = 3.5;

/// What the integration needs at every `s`.
pub(super) struct NullOperators<T> {
    /// On ingoing and on outgoing slices.
    pub radial_operator: [RadialOperator<T>; 2],
    /// `p / 2` at the matching point.
    half_p: T,
    /// The square of the integrating factor there.
    weight: Complex<T>,
    kappa: Option<T>,
}

impl Jost {
    pub(super) fn null_operators<T: Real>(&self, level: Level) -> &NullOperators<T> {
        self.operators::<T>(level.precision).null.get_or_init(|| {
            let (equation, x) = (self.equation::<T>(level), T::from_f64(self.features.matching_point));
            let factor = equation.integrating_factor(x, T::one() - x);
            NullOperators {
                radial_operator: [Slicing::Ingoing, Slicing::Outgoing]
                    .map(|slicing| RadialOperator::new(&self.problem, slicing)),
                half_p: equation.speed.at(x, T::one() - x).scale(-1),
                weight: factor * factor,
                kappa: self.problem.spacetime().kappa_and_gravity().map(|pair| pair.0),
            }
        })
    }

    /// `A` as the Wronskian of `chi_in exp(s r*)` and `chi_out exp(-s r*)`, in which the exponentials cancel:
    /// `A = weight (chi_in chi_out + p (chi_in chi_out' - chi_in' chi_out) / 2s)`. Also the work it took.
    pub(super) fn by_integration<T: Real>(
        &self,
        s: Complex<T>,
        separation: &dyn Fn(Level) -> Option<Complex<T>>,
        (level, purpose): (Level, Purpose),
    ) -> Result<((Complex<T>, i64), f64)> {
        let NullOperators { radial_operator, half_p, weight, kappa } = self.null_operators::<T>(level);
        let level =
            Level { digits: (level.digits + INTEGRATION_DIGITS).min(level.precision.digits()), ..level };
        let harmonic = separation(level).map(Separation::free);
        let radial_operator = radial_operator.each_ref().map(|operator| operator.along(harmonic.as_ref()));
        let [mut inner, mut outer] = radial_operator
            .each_ref()
            .map(|radial_operator| Integrator::new(radial_operator, &self.features, None, s, level));
        if matches!(purpose, Purpose::Count | Purpose::SearchStep) {
            outer.ignore_faint_poles();
        }
        if purpose != Purpose::Value && self.features.may_start_with_wkb() {
            [inner.for_factor, outer.for_factor] =
                self.null_operators::<f64>(Level::new(FACTOR_DIGITS)?).radial_operator.each_ref().map(Some);
        }
        let (contours, half_p) = match AntiStokesLines::new(&self.features, s.to_c64()).zip(*kappa) {
            Some((lines, kappa)) => {
                let ((contour, matching_point), one) =
                    (lines.contour_from_horizon(), Complex::from(T::one()));
                let sigma = Complex::<T>::from_c64(matching_point);
                (
                    (contour, outer.contour_along(&lines, matching_point)),
                    sigma * sigma * (one - sigma) * (one - sigma * kappa),
                )
            }
            None => (
                (inner.contour_to_matching_point(End::Inner)?, outer.contour_to_matching_point(End::Outer)?),
                (*half_p).into(),
            ),
        };
        let (ingoing, outgoing) = (inner.regular_along(contours.0)?.1, outer.regular_along(contours.1)?.1);
        let value = ingoing.value * outgoing.value + ingoing.wronskian(&outgoing) * half_p * s.reciprocal();
        Ok(((value * weight, ingoing.exponent + outgoing.exponent), 6.0 * (inner.work() + outer.work())))
    }

    pub(super) fn integrated<T: Real>(
        &self,
        points: &[Complex<T>],
        sheet: Sheet,
        (level, purpose): (Level, Purpose),
    ) -> Result<Neighbours<T>> {
        let (mut scaled, works): (ScaledValues<T>, Vec<f64>) = points
            .iter()
            .map(|&s| self.by_integration(s, &|level| self.separation(s, sheet, level), (level, purpose)))
            .collect::<Result<_>>()?;
        let ladders =
            [End::Outer, End::Inner].into_iter().filter(|_| sheet.poles != Poles::Kept).filter_map(|end| {
                points
                    .iter()
                    .map(|&s| self.equation::<T>(level).pole_index(end, s))
                    .collect::<Option<Vec<_>>>()
            });
        let is_charged = self.features.equation.electric_range().is_some();
        let remove = |exponents: Vec<Complex<T>>| {
            remove_poles(&mut scaled, &exponents)
                + if is_charged { ln_to_gamma(exponents[0].to_c64()) } else { C64::zero() }
        };
        // Only the quotient by s makes a pole of s = 0 there.
        let ln_origin = self.features.growth_bound().map_or(C64::zero(), |_| points[0].to_c64().ln());
        let ln_regular: C64 = ladders.map(remove).sum::<C64>() + ln_origin;
        let logarithm = scaled[0].0.rough_logarithm() + scaled[0].1 as f64 * LN_2 + ln_regular;
        // The exponent's own constant cancels against `s` along the line of the poles.
        let cancelled = self.features.equation.exponent(End::Inner, C64::zero()).unwrap_or_default();
        let noise = f64::EPSILON * (logarithm.norm() + 8.0 * cancelled.norm());
        Ok(Neighbours { scaled, first: JostValue { logarithm, noise, work: works.iter().sum() } })
    }
}
