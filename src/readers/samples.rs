//! Initial data from a file of samples.

use super::header::Schema;
use super::sheet::{self, Record};
use crate::Function;
use hyperqnm_model::{Result, refuse};

const HYPERBOLOIDAL: Schema = Schema {
    required: &["sigma", "value"],
    optional: &["velocity"],
    unnamed: &["sigma", "value", "velocity"],
    aliases: &[],
};

const PULSE: Schema = Schema {
    required: &["psi"],
    optional: &["rstar", "r", "psi_dot"],
    unnamed: &["rstar", "psi", "psi_dot"],
    aliases: &[
        ("rstar", &["r*", "r_*", "r_star", "rs", "tortoise"]),
        ("r", &["radius"]),
        ("psi", &["ψ", "value"]),
        ("psi_dot", &["psidot", "dpsi_dt", "dpsi/dt", "dpsidt", "dt_psi", "dtpsi", "psi_t", "velocity"]),
    ],
};

/// What a file of samples holds.
pub(crate) struct Samples {
    pub value: Function,
    pub velocity: Option<Function>,
    /// The columns that are not read.
    pub unread: Vec<String>,
}

fn finite(record: &Record, name: &str) -> Result<f64> {
    match record.decimal(name)?.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        _ => refuse!("column {name} is too large"),
    }
}

/// The samples along the first of the `positions` that the file has, in the columns `value` and `velocity`.
fn read(path: &str, schema: &Schema, positions: &[&str], [value, velocity]: [&str; 2]) -> Result<Samples> {
    let (mut names, mut velocities) = (Vec::new(), Vec::new());
    let values = sheet::read(path, schema, |record| {
        let Some(position) = positions.iter().find(|name| record.has_column(name)) else {
            refuse!("the header has no column '{}'", positions.join("' or '"));
        };
        if names.is_empty() {
            names = record.names.to_vec();
        }
        let sample = (finite(record, position)?, finite(record, value)?);
        if record.has_column(velocity) {
            velocities.push((sample.0, finite(record, velocity)?));
        }
        Ok(sample)
    })?;
    let is_along_radius = names.iter().all(|name| name != positions[0]);
    let function = |points: Vec<(f64, f64)>| {
        let function = Function::sampled(points).found_in(path);
        if is_along_radius { function.along_radius() } else { function }
    };
    names.retain(|name| !schema.knows(name));
    Ok(Samples {
        value: function(values),
        velocity: (!velocities.is_empty()).then(|| function(velocities)),
        unread: names,
    })
}

pub(crate) fn pulse(path: &str) -> Result<Samples> {
    read(path, &PULSE, &["rstar", "r"], ["psi", "psi_dot"])
}

pub(crate) fn hyperboloidal(path: &str) -> Result<Samples> {
    read(path, &HYPERBOLOIDAL, &["sigma"], ["value", "velocity"])
}
