//! What the ends and the potential say of the spectrum, before any mode is computed.

use super::Problem;
use crate::potential::{built_in, coincide};
use crate::{Angular, Axis, End, Field, Matter, Parity, Singularity, Spacetime};

/// Between two horizons the potential has no far limit, so its height is taken at this `x`, outside the barrier.
const OUTSIDE_BARRIER: f64 = 0.25;
/// A multipole is rounded to the inverse of this, so that a whole one is exactly whole.
const MULTIPOLE_STEPS: f64 = 1e9;

/// The `l` with `l (l + 1) = strength`.
fn multipole_of(strength: f64) -> f64 {
    (((strength + 0.25).max(0.0).sqrt() - 0.5) * MULTIPOLE_STEPS).round() / MULTIPOLE_STEPS
}

impl Problem {
    /// The `l` with `P = l(l+1)` far outside, which a custom potential need not share with `ell`.
    pub fn effective_ell(&self) -> f64 {
        let far = match self.spacetime.end(End::Outer) {
            _ if self.potential.is_none() || self.has_threshold() => return self.ell().into(),
            Singularity::Irregular => self.potential::<f64>().at(0.0, 1.0),
            Singularity::Regular { .. } if matches!(self.field, Field::Custom(_)) => {
                self.potential::<f64>().at(OUTSIDE_BARRIER, 1.0 - OUTSIDE_BARRIER).max(0.0)
            }
            _ => return self.ell().into(),
        };
        multipole_of(far)
    }

    /// On an extremal horizon, the `l` with which the potential falls as `l(l+1) / r*^2` towards it.
    pub fn horizon_ell(&self) -> Option<f64> {
        self.spacetime.is_extremal().then(|| {
            let slope = self.spacetime.extremal_slope();
            multipole_of(self.potential::<f64>().at(1.0, 0.0) / slope)
        })
    }

    /// Whether the potential is that of a built-in `field`, or a custom one that equals it.
    fn has_potential_of(&self, field: &Field, spacetime: &Spacetime, ell: u32) -> bool {
        match &self.field {
            _ if self.spacetime.description().extra_potential.is_some()
                || self.matter != Matter::default() =>
            {
                false
            }
            Field::Custom(_) => {
                let orders = spacetime.pole_orders(false).map(|order| -(order as i64));
                let other = built_in(spacetime, field, Angular::spherical(ell), Parity::Odd)
                    .ok()
                    .and_then(|term| term.over(orders).ok());
                other.is_some_and(|other| coincide(&self.potential(), &other))
            }
            own => own == field && self.ell() == ell,
        }
    }

    /// The `s = -(l-1) l (l+1)(l+2) / 3` of Schwarzschild's algebraically special frequency, if the problem has one.
    pub fn algebraically_special(&self) -> Option<i64> {
        let ell = self.effective_ell().round() as i64;
        let is_regge_wheeler =
            || self.has_potential_of(&Field::Gravitational, &Spacetime::schwarzschild(), ell as u32);
        (ell >= 2 && !self.is_spinning() && self.spacetime.is_schwarzschild() && is_regge_wheeler())
            .then(|| -(ell - 1) * ell * (ell + 1) * (ell + 2) / 3)
    }

    /// Whether `s = 0` is a mode: a constant scalar field is regular at a cosmological horizon.
    pub fn has_static_mode(&self) -> bool {
        let is_regular_inside = self.spacetime.end(End::Inner) != Singularity::Wall;
        self.axis() == Axis::Poles
            && self.spacetime.outer_order() == 1
            && is_regular_inside
            && self.has_potential_of(&Field::Scalar, &self.spacetime, 0)
    }

    /// Whether the potential is `W^2 +- dW/dr*` with a `W` that is odd in the distance from a horizon.
    pub fn is_supersymmetric(&self) -> bool {
        self.field == Field::Dirac && self.spacetime.description().extra_potential.is_none()
    }

    /// Whether the energy is the integral of `(psi' -+ W psi)^2`, with no term from an end. Then no well binds a growing mode.
    pub fn has_positive_energy(&self) -> bool {
        self.is_supersymmetric() && !self.spacetime.is_closed()
    }

    /// Whether its static solution `exp(+-int W dr*)` meets the conditions at both ends. That is no mode of the Dirac field, but
    /// it is a pole of the transform.
    pub fn has_static_solution(&self) -> bool {
        let is_admitted = |end: End| match self.spacetime.end(end) {
            Singularity::Regular { .. } => true,
            Singularity::Irregular => (self.parity == Parity::Even) == (end == End::Inner),
            Singularity::PowerLaw => self.parity == Parity::Even && end == End::Inner,
            Singularity::Wall => false,
        };
        self.is_supersymmetric() && End::BOTH.into_iter().all(is_admitted)
    }

    /// Whether it is known from the literature that a plain [`Axis::Cut`] has no poles beside it.
    pub fn has_no_poles_beside_cut(&self) -> bool {
        self.is_built_in()
    }

    /// What lies along the negative axis.
    pub fn axis(&self) -> Axis {
        match [End::Outer, End::Inner].map(|end| self.spacetime.end(end) == Singularity::Irregular) {
            [false, false] => Axis::Poles,
            [true, false] if !self.spacetime.is_schwarzschild() || !self.has_minimal_gauge() => {
                Axis::CutAndPoles
            }
            _ => Axis::Cut,
        }
    }
}
