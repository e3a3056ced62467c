//! What a problem has only if its field has a mass or a charge.

use super::Problem;
use crate::equation::Charged;
use crate::potential::Potential;
use crate::profile::{Fraction, negligible};
use crate::{Approach, Checked, End, Matter, Refusal, Threshold};
use hyperqnm_numeric::{One, Polynomial, Precise, Real, Wide};
use std::sync::Arc;

/// A potential's approach to its limit is sampled at distances from the end of two to the minus these powers.
const SAMPLED_DEPTHS: [i64; 8] = [10, 14, 20, 30, 50, 90, 150, 200];
/// A wave is slow if `|V - mu^2|` exceeds `K^2` out to `K / d` of this much.
const SLOW_PHASE: f64 = 32.0;

impl Problem {
    /// The mass and the charge of the field.
    pub fn matter(&self) -> &Matter {
        &self.matter
    }

    /// Whether it has a mass.
    pub fn is_massive(&self) -> bool {
        !self.matter.mass.is_zero()
    }

    /// That in units of `1 / lambda`.
    pub(super) fn scaled_mass<T: Real>(&self) -> T {
        self.matter.mass.to_real::<T>() / self.spacetime.frequency_unit()
    }

    /// The massless field, if the mass adds a multiple of `1 / x^2` to its `P`, as it does where `g = f`.
    pub(crate) fn without_mass(&self) -> Option<Self> {
        let is_constant =
            |weight: Fraction<Precise>| weight.numerator.degree() + weight.denominator.degree() == 0;
        let is_plain = || {
            self.spacetime.kappa_and_gravity::<f64>().is_some()
                || self.spacetime.lapse_weight().unit.fraction().is_some_and(is_constant)
        };
        let matter = Matter { mass: 0.into(), ..self.matter.clone() };
        (self.has_threshold() && is_plain())
            .then(|| self.with_matter_on(self.spacetime.clone(), matter).ok())?
    }

    /// The order of the pole of `P` at each end.
    pub(crate) fn pole_orders(&self) -> [usize; 2] {
        self.spacetime.pole_orders(self.is_massive())
    }

    /// The first two terms of the potential in the distance from a flat `end`, which at the outer one is `1 / 2r*`.
    fn far_series(&self, potential: &Potential<Precise>, end: End) -> Polynomial<Precise> {
        let [speed, profile] =
            [&self.spacetime.speed_term().unit, &potential.profile].map(|f| f.faded(end).at_end(end, 2));
        let whole = speed.series_product(&profile, 2).times(Precise::from_int(2));
        let u = |power: usize| Polynomial::line(Precise::one(), -Precise::one()).power(power);
        match end {
            End::Outer => whole
                .series_product(&u(self.spacetime.order(End::Inner)), 2)
                .series_quotient(&u(self.pole_orders()[1]), 2),
            End::Inner => whole,
        }
    }

    /// `V - limit` at a distance of two to the power `-depth` from `end`.
    fn excess(&self, end: End, limit: Precise, depth: i64) -> f64 {
        type Spare = Wide<8>;
        let other = End::BOTH[1 - end as usize];
        let order = self.spacetime.order(other) as i64 - self.pole_orders()[other as usize] as i64;
        let (near, far) = (Spare::one().scale(-depth), Spare::one() - Spare::one().scale(-depth));
        let [x, u] = if end == End::Outer { [near, far] } else { [far, near] };
        let [speed, profile] = [self.spacetime.speed_term().unit.convert::<Spare>(), self.potential()]
            .map(|f| f.faded(end).at(x, u));
        ((speed * profile * far.pow_int(order)).scale(1) - limit.convert()).to_f64()
    }

    /// How the potential nears its `limit` at an `end` without a series.
    fn approach(&self, end: End, limit: Precise) -> Approach {
        let excesses = SAMPLED_DEPTHS.map(|depth| (depth as f64, self.excess(end, limit, depth).abs()));
        let [.., before, last] = excesses;
        let power = ((before.1 / last.1).log2() / (last.0 - before.0)).min(1.0);
        let sizes = excesses.map(|(depth, excess)| excess * (power * depth).exp2());
        Approach { size: sizes.into_iter().fold(0.0, f64::max), power }
    }

    /// That of Kerr. It is found anew in each arithmetic, since a mode is followed through many spins.
    fn closed_threshold<T: Real>(&self) -> Threshold<T> {
        let square = self.scaled_mass::<T>().pow_int(2);
        let is_bound = self.is_on_bound_sheet();
        Threshold { square, coulomb: square * self.spacetime.mass(), approach: None, is_bound }
    }

    fn threshold_at(&self, end: End) -> Threshold<Precise> {
        let Some(potential) = &self.potential else { return self.closed_threshold::<f64>().convert() };
        let series = self.far_series(potential, end);
        let (square, coulomb) = (series.coefficient(0), -series.coefficient(1).scale(-2));
        if self.has_series_once_faded(end) {
            return Threshold { square, coulomb, approach: None, is_bound: false };
        }
        // The pull is that at the radius out to which slow waves feel it, and where it has outgrown the barrier of `l`.
        let (approach, ell) = (self.approach(end, square), f64::from(self.ell()));
        let slow_rate = approach.at(SLOW_PHASE).powf(1.0 / (2.0 - approach.power));
        let depth = ((SLOW_PHASE + 8.0 * ell * ell) / slow_rate)
            .exponent()
            .clamp(SAMPLED_DEPTHS[0], SAMPLED_DEPTHS[4]);
        let coulomb = Precise::from_f64(-self.excess(end, square, depth).scale(depth - 2));
        Threshold { square, coulomb, approach: Some(approach), is_bound: false }
    }

    pub(super) fn find_threshold(&self) -> Checked<Option<Threshold<Precise>>> {
        let flat = End::BOTH.into_iter().filter(|&end| self.is_massive() && self.spacetime.is_flat_at(end));
        match flat.map(|end| self.threshold_at(end)).collect::<Vec<_>>()[..] {
            [outer, inner] if (outer.square - inner.square).abs() > negligible() => {
                Err(Refusal::UnlikeThresholds)
            }
            [outer, inner] => {
                let slowest = |a: Approach, b: Approach| Approach {
                    size: a.size.max(b.size),
                    power: a.power.min(b.power),
                };
                Ok(Some(Threshold {
                    approach: outer.approach.into_iter().chain(inner.approach).reduce(slowest),
                    ..outer
                }))
            }
            ref only => Ok(only.first().copied()),
        }
    }

    /// The limit of the potential at the flat ends, if the field has a mass and there are any.
    pub fn threshold<T: Real>(&self) -> Option<Threshold<T>> {
        let is_stored = self.potential.is_some() || T::BITS == <f64 as Real>::BITS;
        self.threshold.as_ref().map(|own| if is_stored { own.convert() } else { self.closed_threshold() })
    }

    /// Whether there is such a limit.
    pub fn has_threshold(&self) -> bool {
        self.threshold.is_some()
    }

    /// Whether that is the limit at `end`.
    pub fn has_threshold_at(&self, end: End) -> bool {
        self.has_threshold() && self.spacetime.is_flat_at(end)
    }

    /// The same equation, whose solutions decay towards a flat end for any `s`. Its modes are the bound states.
    #[must_use]
    pub fn on_bound_sheet(&self) -> Self {
        let threshold = self.threshold.as_ref().map(|own| Arc::new(Threshold { is_bound: true, ..**own }));
        Self { threshold, ..self.clone() }
    }

    /// Whether this is that.
    pub fn is_on_bound_sheet(&self) -> bool {
        self.threshold.as_ref().is_some_and(|threshold| threshold.is_bound)
    }

    pub(crate) fn charged<T: Real>(&self) -> Option<Charged<T>> {
        self.charged.as_ref().map(|charged| charged.convert(self.is_conjugate))
    }

    /// Whether `V` is complex, and the modes have no mirror images among themselves: with a spin, or a charged field.
    pub fn is_complex(&self) -> bool {
        self.is_spinning() || self.charged.is_some()
    }
}
