//! What the equation is like beside its ends.

use super::Problem;
use crate::{End, Fading, Singularity};
use hyperqnm_numeric::Real;

impl Problem {
    /// Whether the coefficients have Taylor series at `end`.
    pub fn has_series(&self, end: End) -> bool {
        self.potential.as_ref().is_none_or(|potential| {
            potential.profile.has_series(end) && self.spacetime.reduced_function::<f64>().has_series(end)
        })
    }

    /// Whether they have those but for the parts that fade.
    pub fn has_series_once_faded(&self, end: End) -> bool {
        [self.potential::<f64>(), self.spacetime.reduced_function()]
            .iter()
            .all(|profile| profile.faded(end).has_series(end))
    }

    /// Their parts that vanish to all orders there, if they have any.
    pub fn fading(&self, end: End) -> Option<Fading> {
        let parts = [
            self.potential.as_ref()?.profile.fading(end),
            self.spacetime.reduced_function::<f64>().fading(end),
        ];
        parts.into_iter().flatten().reduce(|a, b| a.joined(&b))
    }

    /// Whether the slices of the minimal gauge exist, and can carry data to both ends.
    pub fn has_minimal_gauge(&self) -> bool {
        !self.has_threshold()
            && self.spacetime.has_minimal_gauge()
            && End::BOTH.into_iter().all(|end| self.has_series(end))
    }

    /// At a power-law end, the `nu` of the field `d^nu`.
    pub fn power<T: Real>(&self, end: End) -> Option<T> {
        (self.spacetime.end(end) == Singularity::PowerLaw).then(|| {
            let [potential, reduced] = [self.potential::<T>(), self.spacetime.reduced_function()]
                .map(|f| f.at_end(end, 1).coefficient(0));
            T::one().scale(-1) + (potential / reduced + T::one().scale(-2)).larger(T::zero()).sqrt()
        })
    }
}
