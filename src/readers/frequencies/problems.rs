//! The problem that a row of a table is for.

use super::layout::of_parameter;
use crate::library::number::whole_number;
use crate::readers::sheet::{Record, exact};
use crate::{BlackHole, Field, Problem};
use hyperqnm_model::{Description, Hole, MOST_ELL, Matter, Result, Spacetime, refuse};
use hyperqnm_numeric::Exact;
use std::collections::{BTreeSet, HashMap};
use std::ops::RangeInclusive;

/// What stands in for the columns that a table lacks.
pub(crate) struct Defaults {
    pub hole: Description,
    pub field: Field,
    pub ell: u32,
    pub m: Option<i32>,
    pub matter: Matter,
    /// The labels that the user gave, which no comment in the file overrides.
    pub given: Vec<&'static str>,
}

/// The labels of each row in turn.
pub(super) struct Labels<'a> {
    defaults: &'a Defaults,
    parameters: &'a [String],
    holes: HashMap<String, BlackHole>,
    /// The labels that were taken from lines `name = value`.
    pub settings: BTreeSet<String>,
}

fn field_named(name: &str) -> Result<Field> {
    match name.to_lowercase().as_str() {
        "em" | "maxwell" | "vector" => Ok(Field::Electromagnetic),
        "grav" | "gravity" | "tensor" => Ok(Field::Gravitational),
        _ => name.parse(),
    }
}

impl<'a> Labels<'a> {
    pub fn new(defaults: &'a Defaults, parameters: &'a [String]) -> Self {
        Self { defaults, parameters, holes: HashMap::new(), settings: BTreeSet::new() }
    }

    pub fn text<'r>(&mut self, record: &'r Record, name: &str) -> Option<&'r str> {
        if record.has_column(name) {
            return record.label(name);
        }
        let is_given = |&given: &&str| given == name || given == "parameter" && name.starts_with(given);
        let setting = record.setting(name).filter(|_| !self.defaults.given.iter().any(is_given))?;
        self.settings.extend((name != "family").then(|| name.to_owned()));
        Some(setting)
    }

    pub fn number(&mut self, record: &Record, name: &str) -> Result<Option<Exact>> {
        self.text(record, name).map(|cell| exact(name, cell)).transpose()
    }

    fn whole(&mut self, record: &Record, name: &str, range: RangeInclusive<i64>) -> Result<Option<i64>> {
        self.number(record, name)?.map(|number| whole_number(name, &number, range)).transpose()
    }

    fn field(&mut self, record: &Record) -> Result<Field> {
        let weight = self.whole(record, "spin_weight", -2..=2)?.map(i64::unsigned_abs);
        Ok(match (self.text(record, "field"), weight, &self.defaults.field) {
            (Some(name), ..) if !name.eq_ignore_ascii_case("custom") => field_named(name)?,
            (.., field @ Field::Custom(_)) | (None, None, field) => field.clone(),
            (None, Some(weight), _) => {
                [Field::Scalar, Field::Electromagnetic, Field::Gravitational][weight as usize].clone()
            }
            _ => refuse!("the field is 'custom', so its --potential must be given"),
        })
    }

    /// The default but for the columns that the row has.
    fn hole(&mut self, record: &Record) -> Result<Hole> {
        let before = &self.defaults.hole.hole;
        let (charge, lambda) = match before {
            Hole::DeSitter { charge, cosmological: lambda } => (Some(charge.clone()), Some(lambda.clone())),
            Hole::Charge(charge) => (Some(charge.clone()), None),
            Hole::Kappa(kappa) => (Some(kappa.clone()).filter(|kappa| kappa.is_zero()), None),
            Hole::Metric { .. } | Hole::Spin(_) => (None, None),
        };
        // A blank is no repetition where the row gives its hole in another way.
        let ways = ["kappa", "charge", "spin"];
        let has_own = ways.iter().any(|name| record.text(name).is_some());
        let [kappa, own, spin] = ways.map(|name| match has_own && record.has_column(name) {
            true => record.text(name).map(|cell| exact(name, cell)).transpose(),
            false => self.number(record, name),
        });
        let (kappa, own, lambda) = (kappa?, own?, self.number(record, "lambda")?.or(lambda));
        let is_metric = matches!(before, Hole::Metric { .. });
        let is_static = is_metric || [&own, &lambda].into_iter().flatten().any(|value| !value.is_zero());
        match spin?.or(if let Hole::Spin(spin) = before { Some(spin.clone()) } else { None }) {
            Some(spin)
                if !is_static
                    && (charge.as_ref().is_some_and(Exact::is_zero) || matches!(before, Hole::Spin(_))) =>
            {
                return Ok(Hole::Spin(spin));
            }
            Some(spin) if !spin.is_zero() => {
                refuse!("a hole with a spin is Kerr's, and can have no charge, lambda or metric")
            }
            _ => {}
        }
        Ok(match (lambda, kappa, own) {
            (Some(lambda), kappa, own) => {
                match own.or(charge.filter(|_| kappa.is_none_or(|kappa| kappa.is_zero()))) {
                    Some(charge) => Hole::DeSitter { charge, cosmological: lambda },
                    None => refuse!(
                        "with a lambda the hole must be given by its charge, not by kappa or a metric"
                    ),
                }
            }
            (_, Some(kappa), _) => Hole::Kappa(kappa),
            (.., Some(charge)) => Hole::Charge(charge),
            _ if !is_metric && (record.has_column("kappa") || record.has_column("charge")) => {
                refuse!("the row has no kappa or charge; if it is for another metric, give its --metric")
            }
            _ => before.clone(),
        })
    }

    pub fn problem(&mut self, record: &Record) -> Result<Problem> {
        let mut parameters = Vec::new();
        for name in self.parameters {
            let given = self.defaults.hole.parameters.iter().find(|given| given.0 == *name);
            let value = self.number(record, &of_parameter(name))?.or(given.map(|given| given.1.clone()));
            parameters.extend(value.map(|value| (name.clone(), value)));
        }
        let description = Description { hole: self.hole(record)?, parameters, ..self.defaults.hole.clone() };
        let hole = match self.holes.entry(description.to_string()) {
            std::collections::hash_map::Entry::Occupied(known) => known.get().clone(),
            new => new.insert_entry(BlackHole(Spacetime::new(description)?)).get().clone(),
        };
        let most = i64::from(MOST_ELL);
        let ell = self.whole(record, "ell", 0..=most)?.map_or(self.defaults.ell, |ell| ell as u32);
        let matter = Matter {
            mass: self.number(record, "field_mass")?.unwrap_or(self.defaults.matter.mass.clone()),
            charge: self.number(record, "field_charge")?.unwrap_or(self.defaults.matter.charge.clone()),
        };
        let problem = Problem::new(hole, self.field(record)?, ell)?.with_matter_of(&matter)?;
        if !problem.0.is_spinning() {
            return Ok(problem);
        }
        let m = self.whole(record, "m", -most..=most)?.map(|m| m as i32).or(self.defaults.m);
        m.map_or(Ok(problem.clone()), |m| problem.with_m(m))
    }
}
