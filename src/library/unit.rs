//! The units of frequency.

use hyperqnm_model::Spacetime;
use hyperqnm_numeric::Real;
use std::fmt;

/// The length that a frequency is multiplied by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// `M omega`, as in [`Mode::omega`](crate::Mode::omega).
    #[default]
    Mass,
    /// `2M omega`.
    TwiceMass,
    /// `r+ omega`.
    HorizonRadius,
}

impl fmt::Display for Unit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(["M", "2M", "r+"][*self as usize])
    }
}

impl Unit {
    /// What turns the `s` of a `hole` into a frequency in this unit.
    pub(crate) fn per_s<T: Real>(self, hole: &Spacetime) -> T {
        match self {
            Self::Mass => hole.frequency_unit(),
            Self::TwiceMass => hole.frequency_unit::<T>().scale(1),
            Self::HorizonRadius => hole.horizon_radius::<T>() / hole.lambda(),
        }
    }
}
