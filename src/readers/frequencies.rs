//! A table of frequencies as claims.

use super::header::Schema;
use super::sheet::{self, Record};
use crate::library::modes::MOST_OVERTONE;
use crate::library::number::whole_number;
use crate::{BlackHole, Claim, Family, Field, Problem};
use hyperqnm_model::{MOST_ELL, Result, refuse};

const SCHEMA: Schema = Schema {
    required: &["n", "re_omega", "im_omega"],
    optional: &["field", "ell", "kappa", "charge", "family", "trust", "error"],
    unnamed: &[],
    aliases: &[],
};

/// What stands in for the columns that a table lacks.
pub(crate) struct Defaults {
    pub hole: BlackHole,
    pub field: Field,
    pub ell: u32,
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
    let has_charge = record.has_column("kappa") || record.has_column("charge");
    let hole = match (record.number("kappa")?, record.number("charge")?) {
        (Some(kappa), _) => BlackHole::with_kappa(kappa)?,
        (_, Some(charge)) => BlackHole::with_charge(charge)?,
        _ if has_charge && defaults.hole.0.metric_text().is_none() => {
            refuse!("the row has no kappa or charge; if it is for another metric, give its --metric")
        }
        _ => defaults.hole.clone(),
    };
    Problem::new(hole, field, ell)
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
