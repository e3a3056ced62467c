//! The perturbing field.

use crate::{Error, Refusal, Result};
use std::str::FromStr;

/// The kind of perturbation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Field {
    /// A minimally coupled scalar, on any metric.
    Scalar,
    /// The coupled perturbation that is electromagnetic at zero charge; on a metric of the user's, a test field.
    Electromagnetic,
    /// The coupled perturbation that is gravitational at zero charge.
    Gravitational,
    /// `P(r)` of the potential `f P / r^2`, as an expression that may use `l`, `M` and the hole's parameters.
    Custom(String),
    /// A massless Dirac field, on any static metric. Its multipole is `k = j + 1/2`.
    Dirac,
}

/// The parity of an electromagnetic or gravitational perturbation, or the sign in a Dirac field's `W^2 +- dW/dr*`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parity {
    /// Axial: Regge and Wheeler's potential, Moncrief's odd ones, and Dirac's minus.
    Odd,
    /// Polar: Zerilli's potential, Moncrief's even ones, and Dirac's plus.
    Even,
}

impl Field {
    /// The name in tables and flags.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Electromagnetic => "electromagnetic",
            Self::Gravitational => "gravitational",
            Self::Custom(_) => "custom",
            Self::Dirac => "dirac",
        }
    }

    /// The lowest multipole that radiates.
    pub fn lowest_ell(&self) -> u32 {
        match self {
            Self::Scalar | Self::Custom(_) => 0,
            Self::Electromagnetic | Self::Dirac => 1,
            Self::Gravitational => 2,
        }
    }
}

impl FromStr for Field {
    type Err = Error;
    fn from_str(name: &str) -> Result<Self> {
        let fields = [Self::Scalar, Self::Electromagnetic, Self::Gravitational, Self::Dirac];
        match fields.into_iter().find(|field| field.name().eq_ignore_ascii_case(name.trim())) {
            Some(field) => Ok(field),
            None if name.to_lowercase().contains("massive") || name.to_lowercase().contains("proca") => {
                Err(Refusal::MassiveField.into())
            }
            None => Err(Refusal::UnknownField { name: name.to_string() }.into()),
        }
    }
}

impl Parity {
    /// The name in tables and flags.
    pub fn name(self) -> &'static str {
        match self {
            Self::Odd => "odd",
            Self::Even => "even",
        }
    }
}

impl FromStr for Parity {
    type Err = Error;
    fn from_str(name: &str) -> Result<Self> {
        match [Self::Odd, Self::Even]
            .into_iter()
            .find(|parity| parity.name().eq_ignore_ascii_case(name.trim()))
        {
            Some(parity) => Ok(parity),
            None => Err(Refusal::UnknownParity { name: name.to_string() }.into()),
        }
    }
}
