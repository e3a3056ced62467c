//! What a problem has only if its field has a mass or a charge.

use super::Problem;
use crate::equation::Charged;
use crate::profile::negligible;
use crate::{Checked, End, Matter, Refusal, Threshold};
use hyperqnm_numeric::{One, Polynomial, Precise, Real};
use std::sync::Arc;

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

    /// The order of the pole of `P` at each end.
    pub(crate) fn pole_orders(&self) -> [usize; 2] {
        self.spacetime.pole_orders(self.is_massive())
    }

    pub(super) fn find_threshold(&self) -> Checked<Option<Threshold<Precise>>> {
        let flat = End::BOTH.into_iter().filter(|&end| self.is_massive() && self.spacetime.is_flat_at(end));
        // The potential's first two terms in x, which is 1 / 2r* at the outer end.
        let series = |end: End| match &self.potential {
            None => Ok(Polynomial::line(Precise::one(), -self.spacetime.mass::<Precise>().scale(2))
                .times(self.scaled_mass::<Precise>().pow_int(2))),
            Some(_) if !self.has_series_once_faded(end) => Err(Refusal::MassWithoutSeries),
            Some(potential) => {
                let [speed, profile] = [&self.spacetime.speed_term().unit, &potential.profile]
                    .map(|f| f.faded(end).at_end(end, 2));
                let other_end =
                    Polynomial::line(Precise::one(), -Precise::one()).power(self.spacetime.order(End::Inner));
                let whole = speed.series_product(&profile, 2).times(Precise::from_int(2));
                let pole = Polynomial::line(Precise::one(), -Precise::one()).power(self.pole_orders()[1]);
                Ok(if end == End::Outer {
                    whole.series_product(&other_end, 2).series_quotient(&pole, 2)
                } else {
                    whole
                })
            }
        };
        match &flat.map(series).collect::<Checked<Vec<_>>>()?[..] {
            [outer, inner] if (outer.coefficient(0) - inner.coefficient(0)).abs() > negligible() => {
                Err(Refusal::UnlikeThresholds)
            }
            [outer, ..] => Ok(Some(Threshold {
                square: outer.coefficient(0),
                coulomb: -outer.coefficient(1).scale(-2),
                is_bound: false,
            })),
            [] => Ok(None),
        }
    }

    /// The limit of the potential at the flat ends, if the field has a mass and there are any.
    pub fn threshold<T: Real>(&self) -> Option<Threshold<T>> {
        self.threshold.as_ref().map(|own| Threshold {
            square: own.square.convert(),
            coulomb: own.coulomb.convert(),
            is_bound: own.is_bound,
        })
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
