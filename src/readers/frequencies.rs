//! A table of frequencies as claims.

use super::header::Schema;
use super::sheet::{self, Record};
use crate::library::number::whole_number;
use crate::library::overtones::MOST_OVERTONE;
use crate::tables::spectra::parameter_heading;
use crate::{BlackHole, Claim, Family, Field, Problem};
use hyperqnm_model::{Description, Hole, MOST_ELL, Result, Spacetime, refuse};
use hyperqnm_numeric::Exact;

const SCHEMA: Schema = Schema {
    required: &["n", "re_omega", "im_omega"],
    optional: &["field", "ell", "kappa", "charge", "lambda", "family", "trust", "error"],
    unnamed: &[],
    aliases: &[],
};

/// What stands in for the columns that a table lacks.
pub(crate) struct Defaults {
    pub hole: BlackHole,
    pub field: Field,
    pub ell: u32,
    pub m: Option<i32>,
}

fn whole(record: &Record, name: &str, most: i64) -> Result<i64> {
    whole_number(name, &record.decimal(name)?.parse()?, 0..=most)
}

fn problem(record: &Record, defaults: &Defaults) -> Result<Problem> {
    let field = match (record.text("field"), &defaults.field) {
        (Some(name), _) if !name.eq_ignore_ascii_case("custom") => name.parse()?,
        (None, field) | (_, field @ Field::Custom(_)) => field.clone(),
        _ => refuse!("the field is 'custom', so its --potential must be given"),
    };
    let ell =
        if record.has_column("ell") { whole(record, "ell", MOST_ELL.into())? as u32 } else { defaults.ell };
    Problem::new(hole(record, &defaults.hole)?, field, ell)
}

/// The hole of a row, which is `default` but for the columns that it has.
fn hole(record: &Record, default: &BlackHole) -> Result<BlackHole> {
    let (before, has_charge) =
        (default.0.description(), record.has_column("kappa") || record.has_column("charge"));
    let (charge, lambda) = match &before.hole {
        Hole::DeSitter { charge, lambda } => (Some(charge.clone()), Some(lambda.clone())),
        Hole::Charge(charge) => (Some(charge.clone()), None),
        Hole::Kappa(kappa) => (Some(kappa.clone()).filter(|kappa| kappa.is_zero()), None),
        Hole::Metric { .. } | Hole::Spin(_) => (None, None),
    };
    let hole = match (record.number("lambda")?.or(lambda), record.number("kappa")?, record.number("charge")?)
    {
        (Some(lambda), kappa, own) => match own
            .or(charge.filter(|_| kappa.is_none_or(|kappa| kappa.is_zero())))
        {
            Some(charge) => Hole::DeSitter { charge, lambda },
            None => refuse!("with a lambda the hole must be given by its charge, not by kappa or a metric"),
        },
        (_, Some(kappa), _) => Hole::Kappa(kappa),
        (.., Some(charge)) => Hole::Charge(charge),
        _ if has_charge && default.0.metric_text().is_none() => {
            refuse!("the row has no kappa or charge; if it is for another metric, give its --metric")
        }
        _ => before.hole.clone(),
    };
    let parameter = |(name, value): &(String, Exact)| {
        Ok((
            name.clone(),
            record.number(&parameter_heading(name).to_lowercase())?.unwrap_or_else(|| value.clone()),
        ))
    };
    let description =
        Description { hole, parameters: before.parameters.iter().map(parameter).collect::<Result<_>>()? };
    if description == *before { Ok(default.clone()) } else { Spacetime::new(description).map(BlackHole) }
}

fn claim(record: &Record, defaults: &Defaults) -> Result<Claim> {
    let problem = problem(record, defaults)?;
    let family = record.text("family").map_or(Ok(Family::Ringing), str::parse)?;
    let parts = (record.decimal("re_omega")?, record.decimal("im_omega")?);
    let claim = Claim::new(&problem, whole(record, "n", MOST_OVERTONE)? as usize, parts.0, parts.1)?
        .in_family(family);
    // Our own tables print a few digits beyond their error.
    let own_error = record.number("error").ok().flatten().filter(|_| record.has_column("track"));
    match (record.number("trust")?, own_error) {
        (Some(trust), _) => claim.trusted_to(trust),
        (_, Some(error)) => Ok(claim.with_error_of_s(&error)),
        _ => Ok(claim),
    }
}

pub(crate) fn read(path: &str, defaults: &Defaults) -> Result<Vec<Claim>> {
    sheet::read(path, &SCHEMA, |record| claim(record, defaults))
}
