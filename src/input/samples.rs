//! Initial data from a file of samples.

use super::sheet::{self, Layout, Row};
use hyperqnm_model::{Expression, InputError, fit_samples, refuse};

const LAYOUT: Layout =
    Layout { required: &["sigma", "value"], optional: &["velocity"], header_is_optional: true };

/// How well the fitted functions meet the samples.
pub(crate) struct FitReport {
    /// The largest distance from a sample.
    pub misfit: f64,
    pub message: String,
}

/// The fitted value and, if the file has one, velocity.
pub(super) fn read(path: &str) -> Result<(Expression, Option<Expression>, FitReport), InputError> {
    let sample = |row: &Row| {
        let number = |name: &str| match row.required_number(name)?.value.to_f64() {
            value if value.is_finite() => Ok::<f64, InputError>(value),
            _ => refuse!("column {name} is too large"),
        };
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
    message += "; the printed errors are those of the fitted data";
    let misfit = velocity.as_ref().map_or(0.0, |velocity| velocity.misfit).max(value.misfit);
    Ok((value.function, velocity.map(|velocity| velocity.function), FitReport { misfit, message }))
}
