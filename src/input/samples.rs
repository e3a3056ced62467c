//! Initial data from a file of samples.

use super::sheet::{self, Layout, Row};
use hyperqnm_model::{Coordinate, Expression, Fit, InitialData, InputError, fit_samples, refuse};

const LAYOUT: Layout = Layout {
    required: &["sigma", "value"],
    optional: &["velocity"],
    unnamed: &["sigma", "value", "velocity"],
    aliases: &[],
};

const PULSE_LAYOUT: Layout = Layout {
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

fn finite(row: &Row, name: &str) -> Result<f64, InputError> {
    match row.required_number(name)?.value.to_f64() {
        value if value.is_finite() => Ok(value),
        _ => refuse!("column {name} is too large"),
    }
}

/// The interpolated pulse and, if the file has one, its time derivative.
pub(super) fn read_pulse(path: &str) -> Result<(Expression, Option<Expression>, FitReport), InputError> {
    let (mut variable, mut unread) = (Coordinate::Tortoise, Vec::new());
    let samples = sheet::read(path, &PULSE_LAYOUT, |row| {
        variable = match [Coordinate::Tortoise, Coordinate::Radius]
            .into_iter()
            .find(|variable| row.has_column(variable.name()))
        {
            Some(variable) => variable,
            None => refuse!("the header has no column 'rstar' or 'r'"),
        };
        unread = row.unknown_columns(&PULSE_LAYOUT);
        let velocity = row.has_column("psi_dot").then(|| finite(row, "psi_dot")).transpose()?;
        Ok((finite(row, variable.name())?, finite(row, "psi")?, velocity))
    })?;
    let interpolate = |points: Vec<(f64, f64)>| {
        Expression::through_samples(variable, points)
            .map_err(|InputError(cause)| InputError(format!("{path}: {cause}")))
    };
    let value = interpolate(samples.iter().map(|&(position, value, _)| (position, value)).collect())?;
    let velocities: Option<Vec<_>> =
        samples.iter().map(|&(position, _, velocity)| Some((position, velocity?))).collect();
    let velocity = velocities.map(interpolate).transpose()?;
    let mut message = format!("{} samples; psi: {value}", samples.len());
    message.extend(velocity.as_ref().map(|velocity| format!("; psi_dot: {velocity}")));
    message.extend(unread.iter().map(|name| format!("; the column '{name}' is not read")));
    Ok((value, velocity, FitReport { misfit: 0.0, message }))
}

/// How well the fitted functions meet the samples.
pub(crate) struct FitReport {
    /// The largest distance from a sample.
    pub misfit: f64,
    pub message: String,
}

impl FitReport {
    pub fn with_uncertainty(mut self, data: &InitialData) -> Self {
        self.message += &format!(
            "; they determine a waveform to {:.1e}, which is part of the errors",
            data.uncertainty()
        );
        self
    }
}

/// The fitted value and, if the file has one, velocity.
pub(super) fn read(path: &str) -> Result<(Fit, Option<Fit>, FitReport), InputError> {
    let sample = |row: &Row| {
        let number = |name: &str| finite(row, name);
        Ok::<_, InputError>((
            number("sigma")?,
            number("value")?,
            row.has_column("velocity").then(|| number("velocity")).transpose()?,
        ))
    };
    let samples = sheet::read(path, &LAYOUT, sample)?;
    let fit = |points: Vec<(f64, f64)>| {
        fit_samples(&points).map_err(|InputError(cause)| InputError(format!("{path}: {cause}")))
    };
    let value = fit(samples.iter().map(|&(sigma, value, _)| (sigma, value)).collect())?;
    let velocity = samples
        .iter()
        .map(|&(sigma, _, velocity)| Some((sigma, velocity?)))
        .collect::<Option<_>>()
        .map(fit)
        .transpose()?;
    let mut message =
        format!("{} samples; value: {}, misfit {:.1e}", samples.len(), value.function, value.misfit);
    if let Some(velocity) = &velocity {
        message += &format!("; velocity: {}, misfit {:.1e}", velocity.function, velocity.misfit);
    }
    let misfit = velocity.as_ref().map_or(0.0, |velocity| velocity.misfit).max(value.misfit);
    Ok((value, velocity, FitReport { misfit, message }))
}
