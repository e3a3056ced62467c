//! A black hole as the user gives it.

use crate::expression::{Expression, Names, is_reserved, words_without_argument};
use crate::{Checked, Refusal};
use hyperqnm_numeric::Exact;
use std::fmt;
use std::sync::Arc;

const MOST_PARAMETERS: usize = 100;
/// The inverse of the smallest `1 - a/M`.
const NEAREST_TO_EXTREMAL: i64 = 10_000_000_000;
const MOST_NAME_CHARACTERS: usize = 64;
/// The dimensions of spacetime that there can be.
pub const DIMENSIONS: std::ops::RangeInclusive<u32> = 4..=11;

/// The families of holes.
#[derive(Clone, Debug, PartialEq)]
pub enum Hole {
    /// Reissner-Nordström with this `r- / r+`.
    Kappa(Exact),
    /// Reissner-Nordström with this `Q / M`.
    Charge(Exact),
    /// The same with a cosmological constant.
    DeSitter {
        /// `Q / M`.
        charge: Exact,
        /// `Lambda M^2`.
        cosmological: Exact,
    },
    /// Kerr with this `a / M`.
    Spin(Exact),
    /// `ds^2 = -f dt^2 + dr^2 / g + R^2 domega^2`.
    Metric {
        /// An expression in `r`.
        f: String,
        /// Another, unless it is `f`.
        g: Option<String>,
        /// The areal radius `R`, unless it is `r`.
        areal: Option<String>,
    },
}

/// Where the exterior ends inwards.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Interior {
    /// At a horizon.
    #[default]
    Horizon,
    /// At a regular centre, or beyond a throat.
    Horizonless,
    /// At a wall.
    Wall {
        /// In the user's unit.
        radius: Exact,
        /// From -1, where the field vanishes, to 1, where its slope does.
        reflectivity: Exact,
    },
}

impl Interior {
    /// The radius and the reflectivity, if it is a wall.
    pub fn wall(&self) -> Option<[&Exact; 2]> {
        if let Self::Wall { radius, reflectivity } = self { Some([radius, reflectivity]) } else { None }
    }
}

/// What is kept of the samples of a metric beside the best fit.
#[derive(Debug, PartialEq)]
pub struct Fitted {
    /// The name of the samples, and their number.
    pub name: String,
    pub(crate) alternatives: Vec<Hole>,
}

/// The functions of `r` in the line element.
#[derive(Debug)]
pub(crate) struct Metric {
    pub f: Expression,
    pub g: Expression,
    pub areal: Expression,
}

/// A hole, and the names that its metric and a potential may use.
#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    /// The hole.
    pub hole: Hole,
    /// Names with their values.
    pub parameters: Vec<(String, Exact)>,
    /// That of spacetime.
    pub dimension: u32,
    /// The inner end.
    pub interior: Interior,
    /// What is added to the potential of every field, as an expression in `r` and `rstar`.
    pub extra_potential: Option<String>,
    /// What is kept of the samples, if the metric is a fit to some.
    pub samples: Option<Arc<Fitted>>,
}

impl From<Hole> for Description {
    fn from(hole: Hole) -> Self {
        Self {
            hole,
            parameters: Vec::new(),
            dimension: *DIMENSIONS.start(),
            interior: Interior::Horizon,
            extra_potential: None,
            samples: None,
        }
    }
}

fn require_fraction(name: &str, value: &Exact) -> Checked<()> {
    if *value < 0.into() || *value > 1.into() {
        return Err(Refusal::NotAFraction { name: name.to_string(), value: value.clone() });
    }
    Ok(())
}

fn require_subextremal(spin: &Exact) -> Checked<()> {
    let margin = if *spin < 0.into() { &Exact::from(1) + spin } else { &Exact::from(1) - spin };
    if margin <= 0.into() {
        let kind = if margin.is_zero() { "extremal" } else { "a naked singularity" };
        return Err(Refusal::ExtremalSpin { spin: spin.clone(), kind });
    } else if margin < Exact::ratio(1, NEAREST_TO_EXTREMAL) {
        return Err(Refusal::NearlyExtremalSpin { spin: spin.clone(), limit: NEAREST_TO_EXTREMAL });
    }
    Ok(())
}

impl Description {
    fn check_names(&self) -> Checked<()> {
        for (index, (name, _)) in self.parameters.iter().enumerate() {
            let is_name = name.starts_with(char::is_alphabetic)
                && name.chars().all(|c| c.is_alphanumeric() || c == '_');
            if index == MOST_PARAMETERS || name.chars().count() > MOST_NAME_CHARACTERS {
                return Err(Refusal::ManyParameters {
                    limit: MOST_PARAMETERS,
                    characters: MOST_NAME_CHARACTERS,
                });
            } else if !is_name || is_reserved(name) {
                return Err(Refusal::ParameterName { name: name.to_string() });
            } else if self.parameters[..index].iter().any(|other| other.0 == *name) {
                return Err(Refusal::DoubleParameter { name: name.to_string() });
            } else if name == "M" && !matches!(self.hole, Hole::Metric { .. }) {
                return Err(Refusal::MassOfBuiltInHole);
            }
        }
        Ok(())
    }

    fn check_options(&self) -> Checked<()> {
        let (is_built_in, dimension) = (!matches!(self.hole, Hole::Metric { .. }), self.dimension);
        match &self.interior {
            _ if !DIMENSIONS.contains(&dimension) => {
                Err(Refusal::Dimension { dimension, limit: *DIMENSIONS.end() })
            }
            _ if is_built_in && dimension != *DIMENSIONS.start() => Err(Refusal::DimensionWithoutMetric),
            _ if matches!(self.hole, Hole::Spin(_)) && !self.is_plain() => Err(Refusal::OptionWithSpin),
            Interior::Horizonless if is_built_in => Err(Refusal::HorizonlessWithoutMetric),
            Interior::Wall { reflectivity, .. }
                if *reflectivity < (-1).into() || *reflectivity > 1.into() =>
            {
                Err(Refusal::Reflectivity { reflectivity: reflectivity.clone() })
            }
            _ => Ok(()),
        }
    }

    /// Whether it has four dimensions and a horizon, and nothing is added to its potentials.
    pub fn is_plain(&self) -> bool {
        self.dimension == *DIMENSIONS.start()
            && self.interior == Interior::Horizon
            && self.extra_potential.is_none()
    }

    /// Whether it has an `R(r)` that is given.
    pub(crate) fn has_own_areal_radius(&self) -> bool {
        matches!(self.hole, Hole::Metric { areal: Some(_), .. })
    }

    /// Whether the hole is Reissner-Nordström or Kerr out to infinity and in to the horizon, as closed forms give it.
    pub(super) fn has_closed_form(&self) -> bool {
        match &self.hole {
            _ if self.interior != Interior::Horizon => false,
            Hole::DeSitter { cosmological, .. } => cosmological.is_zero(),
            hole => !matches!(hole, Hole::Metric { .. }),
        }
    }

    /// `Q^2 / M^2` and `Lambda M^2` of a built-in hole.
    pub(crate) fn charge_and_cosmological(&self) -> Option<[Exact; 2]> {
        match &self.hole {
            Hole::Kappa(kappa) => {
                let sum = kappa + &Exact::from(1);
                Some([&(kappa * &Exact::from(4)) / &(&sum * &sum), Exact::default()])
            }
            Hole::Charge(charge) | Hole::Spin(charge) => Some([charge * charge, Exact::default()]),
            Hole::DeSitter { charge, cosmological } => Some([charge * charge, cosmological.clone()]),
            Hole::Metric { .. } => None,
        }
    }

    /// Refuses values that describe no hole.
    pub(super) fn check(&self) -> Checked<()> {
        self.check_names()?;
        self.check_options()?;
        match &self.hole {
            Hole::Kappa(kappa) => require_fraction("kappa", kappa),
            Hole::Charge(charge) => require_fraction("charge", charge),
            Hole::Spin(spin) => require_subextremal(spin),
            Hole::DeSitter { charge, .. } if *charge < 0.into() => {
                Err(Refusal::NegativeCharge { charge: charge.clone() })
            }
            _ => Ok(()),
        }
    }

    /// The line element of a static hole.
    pub(crate) fn metric(&self) -> Checked<Metric> {
        let (f, g, areal, values) = match &self.hole {
            Hole::Metric { f, g, areal } => {
                (f.as_str(), g.as_deref(), areal.as_deref(), self.parameters.clone())
            }
            _ => {
                let values = ["Q2", "Lambda"]
                    .map(str::to_owned)
                    .into_iter()
                    .zip(self.charge_and_cosmological().unwrap_or_default());
                ("1 - 2/r + Q2/r^2 - Lambda*r^2/3", None, None, values.collect())
            }
        };
        let parse = |text: &str| {
            let expression = Expression::parse_coefficient(text, &Names::new(&values, None, None));
            expression.map(|expression| {
                if self.samples.is_some() { expression.named("fitted to the samples") } else { expression }
            })
        };
        Ok(Metric { f: parse(f)?, g: parse(g.unwrap_or(f))?, areal: parse(areal.unwrap_or("r"))? })
    }

    /// The names in the metric and in a `potential` that could be parameters, whether or not they are set.
    pub fn names_in_use(&self, potential: Option<&str>) -> Vec<String> {
        let metric = match &self.hole {
            Hole::Metric { f, g, areal } => [Some(f), g.as_ref(), areal.as_ref()],
            _ => [None; 3],
        };
        let is_free = |word: &&str| {
            word.starts_with(char::is_alphabetic)
                && !is_reserved(word)
                && *word != "l"
                && (*word != "M" || metric[0].is_some())
        };
        let is_set = |word: &str| self.parameters.iter().any(|(name, _)| name == word);
        let of_potentials = [potential, self.extra_potential.as_deref()]
            .into_iter()
            .flatten()
            .flat_map(words_without_argument);
        let of_potentials =
            of_potentials.filter(|word| is_set(word) || !["f", "g", "R", "rstar"].contains(word));
        let of_metric = metric.into_iter().flatten().flat_map(|text| words_without_argument(text));
        of_metric.chain(of_potentials).filter(is_free).map(str::to_owned).collect()
    }

    /// The hole a `share` of the way to `other`, if the two are of one family.
    pub fn towards(&self, other: &Self, share: &Exact) -> Option<Self> {
        let mix = |a: &Exact, b: &Exact| a + &(&(b - a) * share);
        let hole = match (&self.hole, &other.hole) {
            (Hole::Kappa(a), Hole::Kappa(b)) => Hole::Kappa(mix(a, b)),
            (Hole::Charge(a), Hole::Charge(b)) => Hole::Charge(mix(a, b)),
            (
                Hole::DeSitter { charge: a, cosmological: c },
                Hole::DeSitter { charge: b, cosmological: d },
            ) => Hole::DeSitter { charge: mix(a, b), cosmological: mix(c, d) },
            (a, b) => (a == b).then(|| a.clone())?,
        };
        let pairs = self.parameters.iter().zip(&other.parameters);
        let parameters = pairs.map(|(a, b)| (a.0 == b.0).then(|| (a.0.clone(), mix(&a.1, &b.1))));
        let interior = match (&self.interior, &other.interior) {
            (
                Interior::Wall { radius: a, reflectivity: c },
                Interior::Wall { radius: b, reflectivity: d },
            ) => Interior::Wall { radius: mix(a, b), reflectivity: mix(c, d) },
            (a, b) => (a == b).then(|| a.clone())?,
        };
        let is_alike = (self.dimension, &self.extra_potential) == (other.dimension, &other.extra_potential);
        is_alike.then_some(Self {
            hole,
            interior,
            parameters: parameters.collect::<Option<_>>()?,
            ..self.clone()
        })
    }
}

/// A text that is the same only for the same input.
impl fmt::Display for Description {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.hole {
            Hole::Kappa(kappa) => write!(formatter, "kappa = {kappa}"),
            Hole::Charge(charge) => write!(formatter, "Q/M = {charge}"),
            Hole::DeSitter { charge, cosmological } => {
                write!(formatter, "Q/M = {charge}, Lambda M^2 = {cosmological}")
            }
            Hole::Spin(spin) => write!(formatter, "a/M = {spin}"),
            Hole::Metric { .. } if self.samples.is_some() => {
                self.samples.iter().try_for_each(|samples| formatter.write_str(&samples.name))
            }
            Hole::Metric { f, g, areal } => {
                let functions = [("g", g), ("R", areal)]
                    .map(|(name, text)| text.as_ref().map(|text| format!(", {name} = {text}")));
                write!(formatter, "f = {f}{}", functions.into_iter().flatten().collect::<String>())
            }
        }?;
        if self.dimension != *DIMENSIONS.start() {
            write!(formatter, ", {} dimensions", self.dimension)?;
        }
        match &self.interior {
            Interior::Horizon => Ok(()),
            Interior::Horizonless => write!(formatter, ", horizonless"),
            Interior::Wall { radius, reflectivity } => {
                write!(formatter, ", a wall at r = {radius} of reflectivity {reflectivity}")
            }
        }?;
        self.extra_potential.iter().try_for_each(|extra| write!(formatter, ", V + {extra}"))?;
        self.parameters.iter().try_for_each(|(name, value)| write!(formatter, ", {name} = {value}"))
    }
}
