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
    /// `omega` in the unit of the metric's `r`, which is `M` for a built-in hole.
    Radius,
}

impl fmt::Display for Unit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(["M", "2M", "r+", "r"][*self as usize])
    }
}

impl Unit {
    /// What turns the `s` of a `hole` into a frequency in this unit.
    pub(crate) fn per_s<T: Real>(self, hole: &Spacetime) -> T {
        match self {
            Self::Mass => hole.frequency_unit(),
            Self::TwiceMass => hole.frequency_unit::<T>().scale(1),
            Self::HorizonRadius => hole.horizon_radius::<T>() / hole.lambda(),
            Self::Radius => T::one() / hole.lambda(),
        }
    }
}

/// The end of the warning that [`other_mass`] gives.
pub(crate) const OTHER_MASS_REMEDY: &str = "unless they are asked for in the unit of r";
/// Masses that differ by less than this share are the same but for rounding.
const SAME_MASS: f64 = 1e-12;

/// A warning, if the metric of `hole` has an `M` of its own that is not the `M` of its frequencies.
pub(crate) fn other_mass(hole: &Spacetime) -> Option<String> {
    let names = |text: &&str| text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|name| name == "M");
    hole.metric_text().filter(names).filter(|_| hole.has_mass())?;
    let own = hole.description().parameters.iter().find(|(name, _)| name == "M");
    let (own, mass) =
        (own.map_or(1.0, |(_, value)| value.to_f64()), hole.mass::<f64>() * hole.lambda::<f64>());
    ((mass - own).abs() > SAME_MASS * mass).then(|| {
        format!(
            "at M = {own}, the 1/r term of the metric gives a mass of {}; frequencies are multiplied by that mass, \
             not by M, {OTHER_MASS_REMEDY}",
            mass as f32
        )
    })
}
