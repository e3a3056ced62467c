//! A black hole as the user gives it.

use crate::expression::{Expression, Names, is_reserved, words_without_argument};
use crate::{Checked, Refusal};
use hyperqnm_numeric::Exact;
use std::fmt;

const MOST_PARAMETERS: usize = 100;
/// The inverse of the smallest `1 - a/M`.
const NEAREST_TO_EXTREMAL: i64 = 10_000_000_000;
const MOST_NAME_CHARACTERS: usize = 64;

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
    /// `ds^2 = -f dt^2 + dr^2 / g + r^2 domega^2`.
    Metric {
        /// An expression in `r`.
        f: String,
        /// Another, unless it is `f`.
        g: Option<String>,
    },
}

/// A hole, and the names that its metric and a potential may use.
#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    /// The hole.
    pub hole: Hole,
    /// Names with their values.
    pub parameters: Vec<(String, Exact)>,
}

impl From<Hole> for Description {
    fn from(hole: Hole) -> Self {
        Self { hole, parameters: Vec::new() }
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

    /// `f` and `g`, unless the hole is Reissner-Nordström or Kerr, which have closed forms.
    pub(super) fn metric(&self) -> Checked<Option<(Expression, Option<Expression>)>> {
        self.check_names()?;
        let parse =
            |text: &str| Expression::parse_coefficient(text, &Names::new(&self.parameters, None, None));
        match &self.hole {
            Hole::Kappa(kappa) => require_fraction("kappa", kappa).map(|()| None),
            Hole::Charge(charge) => require_fraction("charge", charge).map(|()| None),
            Hole::Spin(spin) => require_subextremal(spin).map(|()| None),
            Hole::DeSitter { cosmological, .. } if *cosmological < 0.into() => {
                Err(Refusal::AntiDeSitterLambda { cosmological: cosmological.clone() })
            }
            Hole::DeSitter { charge, .. } if *charge < 0.into() => {
                Err(Refusal::NegativeCharge { charge: charge.clone() })
            }
            Hole::DeSitter { cosmological, .. } if cosmological.is_zero() => Ok(None),
            Hole::DeSitter { charge, cosmological } => {
                let values = [("Q".to_owned(), charge.clone()), ("Lambda".to_owned(), cosmological.clone())];
                let text = "1 - 2/r + Q^2/r^2 - Lambda*r^2/3";
                Ok(Some((Expression::parse_coefficient(text, &Names::new(&values, None, None))?, None)))
            }
            Hole::Metric { f, g } => Ok(Some((parse(f)?, g.as_deref().map(parse).transpose()?))),
        }
    }

    /// The names in the metric and in a `potential` that could be parameters, whether or not they are set.
    pub fn names_in_use(&self, potential: Option<&str>) -> Vec<String> {
        let (f, g) =
            if let Hole::Metric { f, g } = &self.hole { (Some(f), g.as_ref()) } else { (None, None) };
        let texts = [f, g].into_iter().flatten().map(String::as_str).chain(potential);
        let is_free = |word: &&str| {
            word.starts_with(char::is_alphabetic)
                && !is_reserved(word)
                && *word != "l"
                && (*word != "M" || f.is_some())
        };
        texts.flat_map(words_without_argument).filter(is_free).map(str::to_owned).collect()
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
        Some(Self { hole, parameters: parameters.collect::<Option<_>>()? })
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
            Hole::Metric { f, g: None } => write!(formatter, "f = {f}"),
            Hole::Metric { f, g: Some(g) } => write!(formatter, "f = {f}, g = {g}"),
        }?;
        self.parameters.iter().try_for_each(|(name, value)| write!(formatter, ", {name} = {value}"))
    }
}
