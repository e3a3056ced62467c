//! Initial data or a metric from a file of samples.

use super::numbers::{decimal, float};
use super::schema::Schema;
use super::sheet::{self, Record};
use crate::Function;
use hyperqnm_model::{MetricSamples, Result, refuse};

const HYPERBOLOIDAL: Schema = Schema {
    aliases: &[("sigma", "σ"), ("value", ""), ("velocity", "dv/dtau dv/dτ dv_dtau dvdtau v_tau vdot v_dot")],
    unnamed: &["sigma", "value", "velocity"],
    other_variable: None,
    is_open_ended: false,
};

const PULSE: Schema = Schema {
    aliases: &[
        ("rstar", "r* r_* r_star rs tortoise"),
        ("r", "radius"),
        ("psi", "ψ value"),
        ("psi_dot", "psidot dpsi_dt dpsi/dt dpsidt dt_psi dtpsi psi_t velocity"),
    ],
    unnamed: &["rstar", "psi", "psi_dot"],
    other_variable: Some("r"),
    is_open_ended: false,
};

const METRIC: Schema = Schema {
    aliases: &[("r", "radius"), ("f", "-g_tt -gtt"), ("g", "g^rr"), ("R", "areal areal_radius")],
    unnamed: &["r", "f", "g", "R"],
    other_variable: Some("R"),
    is_open_ended: false,
};

/// What a file of samples holds.
#[derive(Clone)]
pub(crate) struct Samples {
    pub value: Function,
    pub velocity: Option<Function>,
    /// What the user should know of how it was read.
    pub remarks: Vec<String>,
}

fn finite(record: &Record, name: &str) -> Result<f64> {
    record.parsed(name, |cell| match float(cell)? {
        value if value.is_finite() => Ok(value),
        _ => refuse!("{} is too large", decimal(cell)?),
    })
}

fn read(path: &str, schema: &Schema) -> Result<Samples> {
    let (mut position, mut velocities) = (schema.unnamed[0], Vec::new());
    let sheet = sheet::read(path, schema, None, |record| {
        position = schema.other_variable.filter(|_| !record.has_column(position)).unwrap_or(position);
        let sample = (finite(record, position)?, finite(record, schema.unnamed[1])?);
        if record.has_column(schema.unnamed[2]) {
            velocities.push((sample.0, finite(record, schema.unnamed[2])?));
        }
        Ok(sample)
    })?;
    let function = |points: Vec<(f64, f64)>| {
        let function = Function::sampled(points).found_in(path);
        if Some(position) == schema.other_variable { function.along_radius() } else { function }
    };
    Ok(Samples {
        value: function(sheet.values),
        velocity: (!velocities.is_empty()).then(|| function(velocities)),
        remarks: sheet.remarks,
    })
}

pub(crate) fn pulse(path: &str) -> Result<Samples> {
    read(path, &PULSE)
}

pub(crate) fn hyperboloidal(path: &str) -> Result<Samples> {
    read(path, &HYPERBOLOIDAL)
}

/// The samples of a metric, and what the user should know of how they were read.
pub(crate) fn metric(path: &str) -> Result<(MetricSamples, Vec<String>)> {
    let sheet = sheet::read(path, &METRIC, None, |record| {
        let optional = |name: &str| record.has_column(name).then(|| finite(record, name)).transpose();
        let radius = finite(record, if record.has_column("r") { "r" } else { "R" })?;
        Ok([Some(radius), Some(finite(record, "f")?), optional("g")?, optional("R")?])
    })?;
    let [radii, f, g, areal] =
        [0, 1, 2, 3].map(|column| sheet.values.iter().map(|row| row[column]).collect::<Option<Vec<f64>>>());
    Ok((
        MetricSamples {
            name: path.to_owned(),
            radii: radii.unwrap_or_default(),
            f: f.unwrap_or_default(),
            g,
            areal,
        },
        sheet.remarks,
    ))
}
