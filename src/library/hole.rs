//! Black holes.

use super::number::Number;
use hyperqnm_model::{Description, Hole, Interior, MetricSamples, Result, Spacetime};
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

    /// Reissner-Nordström-de Sitter with `charge = Q / M` and `lambda = Lambda M^2`, which is negative in anti-de Sitter space.
    pub fn de_sitter(charge: impl Number, lambda: impl Number) -> Result<Self> {
        Self::of(Hole::DeSitter { charge: charge.exact()?, cosmological: lambda.exact()? })
    }

    /// The hole whose `f(r)` is this expression. A [`Metric`] may also have a `g(r)`, and parameters.
    pub fn with_metric(f: &str) -> Result<Self> {
        Metric::new(f).hole()
    }

    /// The same hole with a name that its metric and a [`Field::Custom`](crate::Field::Custom) may use.
    pub fn with_parameter(&self, name: &str, value: impl Number) -> Result<Self> {
        Metric(Ok(self.0.description().clone()), None).with_parameter(name, value).hole()
    }

    /// The same outside a wall at `radius`, where `(1 + rho) dPsi/dr* = (1 - rho) dPsi/dt` for the `reflectivity` `rho`.
    pub fn with_wall(&self, radius: impl Number, reflectivity: impl Number) -> Result<Self> {
        Metric(Ok(self.0.description().clone()), None).with_wall(radius, reflectivity).hole()
    }

    /// The same with an expression in `r` and `rstar` added to the potential of every field.
    pub fn with_extra_potential(&self, expression: &str) -> Result<Self> {
        Self::of(Description { extra_potential: Some(expression.to_owned()), ..self.0.description().clone() })
    }
}

impl fmt::Display for BlackHole {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.description().fmt(formatter)
    }
}

/// The metric `ds^2 = -f dt^2 + dr^2 / g + R^2 domega^2`, as expressions in `r`, `M` and parameters.
///
/// ```
/// let hayward = hyperqnm::Metric::new("1 - 2*M*r^2/(r^3 + g)").with_parameter("g", 0.5).hole()?;
/// # Ok::<(), hyperqnm::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Metric(Result<Description>, Option<MetricSamples>);

impl Metric {
    /// With this `f`, and `g = f`.
    pub fn new(f: &str) -> Self {
        Self(Ok(Hole::Metric { f: f.to_owned(), g: None, areal: None }.into()), None)
    }

    /// With samples of `f` at rising or falling `radii`, and of `g` and `R` unless those are `f` and `r`. Every error then
    /// covers their digits, their spacing and what lies beyond them.
    pub fn sampled(radii: &[f64], f: &[f64], g: Option<&[f64]>, areal_radius: Option<&[f64]>) -> Self {
        let [g, areal] = [g, areal_radius].map(|column| column.map(<[f64]>::to_vec));
        Self(
            Self::new("").0,
            Some(MetricSamples {
                name: "a metric".to_owned(),
                radii: radii.to_vec(),
                f: f.to_vec(),
                g,
                areal,
            }),
        )
    }

    /// The same with this `g`.
    pub fn with_g(mut self, expression: &str) -> Self {
        if let Ok(Description { hole: Hole::Metric { g, .. }, .. }) = &mut self.0 {
            *g = Some(expression.to_owned());
        }
        self
    }

    /// The same with this areal radius `R(r)`.
    pub fn with_areal_radius(mut self, expression: &str) -> Self {
        if let Ok(Description { hole: Hole::Metric { areal, .. }, .. }) = &mut self.0 {
            *areal = Some(expression.to_owned());
        }
        self
    }

    /// The same in a spacetime of this `dimension`, from 4 to 11.
    pub fn in_dimension(self, dimension: u32) -> Self {
        Self(self.0.map(|description| Description { dimension, ..description }), self.1)
    }

    /// The same with a regular centre or a throat in place of a horizon.
    pub fn horizonless(self) -> Self {
        Self(self.0.map(|description| Description { interior: Interior::Horizonless, ..description }), self.1)
    }

    /// The same outside a wall, as in [`BlackHole::with_wall`]. The metric then needs no horizon.
    pub fn with_wall(self, radius: impl Number, reflectivity: impl Number) -> Self {
        Self(
            self.0.and_then(|description| {
                let interior =
                    Interior::Wall { radius: radius.exact()?, reflectivity: reflectivity.exact()? };
                Ok(Description { interior, ..description })
            }),
            self.1,
        )
    }

    /// The same with `name` set to `value`. `M` is 1 unless it is set.
    pub fn with_parameter(self, name: &str, value: impl Number) -> Self {
        Self(
            self.0.and_then(|mut description| {
                match description.parameters.iter_mut().find(|known| known.0 == name) {
                    Some(known) => known.1 = value.exact()?,
                    None => description.parameters.push((name.to_owned(), value.exact()?)),
                }
                Ok(description)
            }),
            self.1,
        )
    }

    /// The black hole, whose horizons are found. A metric that has none is refused, unless it is said to be horizonless.
    pub fn hole(&self) -> Result<BlackHole> {
        let description = self.0.clone()?;
        BlackHole::of(self.1.as_ref().map_or(Ok(description.clone()), |samples| samples.fitted(description))?)
    }
}
