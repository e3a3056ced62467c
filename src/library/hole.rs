//! Black holes.

use super::number::Number;
use hyperqnm_model::{Description, Hole, Result, Spacetime};
use std::fmt;

/// A black hole.
#[derive(Clone, Debug)]
pub struct BlackHole(pub(crate) Spacetime);

impl BlackHole {
    fn of(description: impl Into<Description>) -> Result<Self> {
        Ok(Self(Spacetime::new(description)?))
    }

    /// Schwarzschild's.
    pub fn schwarzschild() -> Self {
        Self(Spacetime::schwarzschild())
    }

    /// Reissner-Nordström with `kappa = r- / r+`, from 0 to 1.
    pub fn with_kappa(kappa: impl Number) -> Result<Self> {
        Self::of(Hole::Kappa(kappa.exact()?))
    }

    /// Reissner-Nordström with `charge = Q / M`, from 0 to 1.
    pub fn with_charge(charge: impl Number) -> Result<Self> {
        Self::of(Hole::Charge(charge.exact()?))
    }

    /// Kerr with `spin = a / M`, from 0 to below 1. Its equation is Teukolsky's, even at 0.
    pub fn kerr(spin: impl Number) -> Result<Self> {
        Self::of(Hole::Spin(spin.exact()?))
    }

    /// Reissner-Nordström-de Sitter with `charge = Q / M` and `lambda = Lambda M^2`.
    pub fn de_sitter(charge: impl Number, lambda: impl Number) -> Result<Self> {
        Self::of(Hole::DeSitter { charge: charge.exact()?, cosmological: lambda.exact()? })
    }

    /// The hole whose `f(r)` is this expression. A [`Metric`] may also have a `g(r)`, and parameters.
    pub fn with_metric(f: &str) -> Result<Self> {
        Metric::new(f).hole()
    }

    /// The same hole with a name that its metric and a [`Field::Custom`](crate::Field::Custom) may use.
    pub fn with_parameter(&self, name: &str, value: impl Number) -> Result<Self> {
        Metric(Ok(self.0.description().clone())).with_parameter(name, value).hole()
    }
}

impl fmt::Display for BlackHole {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.description().fmt(formatter)
    }
}

/// The metric `ds^2 = -f dt^2 + dr^2 / g + r^2 domega^2`, as expressions in `r`, `M` and parameters.
///
/// ```
/// let hayward = hyperqnm::Metric::new("1 - 2*M*r^2/(r^3 + g)").with_parameter("g", 0.5).hole()?;
/// # Ok::<(), hyperqnm::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Metric(Result<Description>);

impl Metric {
    /// With this `f`, and `g = f`.
    pub fn new(f: &str) -> Self {
        Self(Ok(Hole::Metric { f: f.to_owned(), g: None }.into()))
    }

    /// The same with this `g`.
    pub fn with_g(mut self, expression: &str) -> Self {
        if let Ok(Description { hole: Hole::Metric { g, .. }, .. }) = &mut self.0 {
            *g = Some(expression.to_owned());
        }
        self
    }

    /// The same with `name` set to `value`. `M` is 1 unless it is set.
    pub fn with_parameter(self, name: &str, value: impl Number) -> Self {
        Self(self.0.and_then(|mut description| {
            match description.parameters.iter_mut().find(|known| known.0 == name) {
                Some(known) => known.1 = value.exact()?,
                None => description.parameters.push((name.to_owned(), value.exact()?)),
            }
            Ok(description)
        }))
    }

    /// The black hole, whose horizons are found. A metric that has none is refused.
    pub fn hole(&self) -> Result<BlackHole> {
        BlackHole::of(self.0.clone()?)
    }
}
