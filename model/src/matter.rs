//! The mass and the charge of a scalar field.

use crate::{Checked, Field, Hole, Interior, Refusal, Spacetime};
use hyperqnm_numeric::{Complex, ComplexExt, Exact, Real};
use std::fmt;

/// A mass that is not 0 lies within these, and a charge below the second. Beyond them a wave turns too often to be followed.
const LIMITS: [f64; 2] = [1e-6, 100.0];

/// `mu` and `q`, in the unit of the frequencies.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Matter {
    /// It adds `mu^2 f` to the potential.
    pub mass: Exact,
    /// It turns `omega` into `omega - q Q / r`.
    pub charge: Exact,
}

impl Matter {
    /// Refuses what `field` cannot have on `spacetime`.
    pub(crate) fn check(&self, field: &Field, spacetime: &Spacetime) -> Checked<()> {
        let (description, name) = (spacetime.description(), field.name());
        let is_charged = !matches!(description.hole, Hole::Spin(_))
            && description.charge_and_cosmological().is_some_and(|[square, _]| !square.is_zero());
        match [&self.mass, &self.charge].map(Exact::is_zero) {
            [false, _] if !matches!(field, Field::Scalar | Field::Custom(_)) => {
                Err(Refusal::MassOfField { name })
            }
            [false, _] if !(LIMITS[0]..=LIMITS[1]).contains(&self.mass.to_f64()) => {
                Err(Refusal::FieldMass { mass: self.mass.clone(), limits: LIMITS })
            }
            [_, true] => Ok(()),
            _ if *field != Field::Scalar => Err(Refusal::ChargeOfField { name }),
            _ if !is_charged => Err(Refusal::UnchargedHole),
            _ if self.charge.to_f64().abs() > LIMITS[1] => {
                Err(Refusal::FieldCharge { charge: self.charge.clone(), limit: LIMITS[1] })
            }
            _ if description.interior != Interior::Horizon || spacetime.is_extremal() => {
                Err(Refusal::ChargeWithoutHorizon)
            }
            _ => Ok(()),
        }
    }

    /// The values that are a `share` of the way to those of `other`.
    #[must_use]
    pub fn towards(&self, other: &Self, share: &Exact) -> Self {
        let between = |from: &Exact, to: &Exact| from + &(&(to - from) * share);
        Self { mass: between(&self.mass, &other.mass), charge: between(&self.charge, &other.charge) }
    }
}

/// The end of the name of a problem.
impl fmt::Display for Matter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut named =
            [("mu", &self.mass), ("q", &self.charge)].into_iter().filter(|pair| !pair.1.is_zero());
        named.try_for_each(|(name, value)| write!(formatter, ", {name} = {value}"))
    }
}

/// The bound `|V - mu^2| <= size d^power` at a small distance `d` in `x` from a flat end. It only serves to plan.
#[derive(Clone, Copy, Debug)]
pub struct Approach {
    /// In units of `lambda`.
    pub size: f64,
    /// At most 1.
    pub power: f64,
}

impl Approach {
    /// The bound at the distance `1 / rho`.
    pub fn at(&self, rho: f64) -> f64 {
        self.size * rho.powf(-self.power)
    }
}

/// The limit `mu^2` of the potential at a flat end, where a wave goes as `exp(-K |r*|)` with `K^2 = s^2 + mu^2`.
#[derive(Clone, Copy, Debug)]
pub struct Threshold<T> {
    /// `mu^2`, in units of `lambda`.
    pub square: T,
    /// The `eta` of `mu^2 - 2 eta / r*`, as the potential nears that at the outer end. If it does so by another law, this is
    /// the pull where slow waves feel it.
    pub coulomb: T,
    /// That law, if the potential has no Taylor series at a flat end.
    pub approach: Option<Approach>,
    /// Whether `K` is that of the bound states, with a positive real part, and not that of the ringing modes, which tends to `s`.
    pub is_bound: bool,
}

impl<T: Real> Threshold<T> {
    pub(crate) fn convert<U: Real>(&self) -> Threshold<U> {
        let Self { square, coulomb, approach, is_bound } = self;
        Threshold {
            square: square.convert(),
            coulomb: coulomb.convert(),
            approach: *approach,
            is_bound: *is_bound,
        }
    }

    /// `K`. The two are the same for `Re s > 0`. That of the ringing modes is cut between `s = -i mu` and `i mu`.
    pub fn decay_rate(&self, s: Complex<T>) -> Complex<T> {
        let root = (s * s + self.square).root();
        if self.is_bound || (root * s.conj()).re >= T::zero() { root } else { -root }
    }
}
