//! Frequencies as users give them, and their units.

use crate::Spacetime;
use hyperqnm_numeric::{Complex, Exact, Real};
use std::fmt;

/// The length that a frequency is multiplied by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// `M omega`. For a metric without a positive `M`, omega in the unit of its `r`.
    #[default]
    Mass,
    /// `2M omega`.
    TwiceMass,
    /// `r+ omega`.
    HorizonRadius,
    /// `omega` in the unit of the metric's `r`, which is `M` for a built-in hole.
    Radius,
}

impl fmt::Display for Unit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(["M", "2M", "r+", "r"][*self as usize])
    }
}

impl Spacetime {
    /// The length of a `unit` over `lambda`, which turns `s` into a frequency.
    pub fn per_s<T: Real>(&self, unit: Unit) -> T {
        match unit {
            Unit::Mass => self.frequency_unit(),
            Unit::TwiceMass => self.frequency_unit::<T>().scale(1),
            Unit::HorizonRadius => self.horizon_radius::<T>() / self.lambda(),
            Unit::Radius => T::one() / self.lambda(),
        }
    }

    /// The same length in the unit of the metric's `r`.
    pub fn length<T: Real>(&self, unit: Unit) -> T {
        match unit {
            Unit::Radius => T::one(),
            Unit::Mass if self.metric_text().is_none() || !self.has_mass() => T::one(),
            _ => self.per_s::<T>(unit) * self.lambda(),
        }
    }
}

/// A complex frequency.
#[derive(Clone, Debug, PartialEq)]
pub struct Frequency {
    /// `Re omega`.
    pub re: Exact,
    /// `Im omega`.
    pub im: Exact,
    /// The unit of both, and of the lengths that go with them.
    pub unit: Unit,
}

impl Frequency {
    /// `s = -i omega lambda`.
    pub fn s<T: Real>(&self, spacetime: &Spacetime) -> Complex<T> {
        Complex::new(self.im.to_real::<T>(), -self.re.to_real::<T>()) / spacetime.per_s::<T>(self.unit)
    }
}

impl fmt::Display for Frequency {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.im.is_zero() {
            true => write!(formatter, "omega = {}", self.re),
            false if self.im < Exact::default() => write!(formatter, "omega = {}{}j", self.re, self.im),
            false => write!(formatter, "omega = {}+{}j", self.re, self.im),
        }
    }
}
