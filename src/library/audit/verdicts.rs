//! The verdict on each of a sequence of runs. Where the last is outside the tolerance, their limit is judged.

use super::causes::{Causes, Diagnosis};
use super::fit::{Fit, Samples, largest};
use super::limit::{ORDERS, Runs};
use super::series::span;
use super::{Audit, MARGIN};
use hyperqnm_model::Result;

/// The order between two fits, unless an error is too near that of the truth.
fn order(coarse: Fit, fine: Fit, refinement: f64) -> Option<f64> {
    let error_within = |own: Fit, other: Fit| {
        let shared = span(other.samples);
        own.errors().filter(|error| shared.contains(&error.0)).map(|error| error.1).reduce(f64::max)
    };
    let errors = [error_within(coarse, fine)?, error_within(fine, coarse)?];
    let is_known = |error: &f64| error.is_finite() && *error > 10.0 * fine.truth.error;
    errors.iter().all(is_known).then(|| (errors[0] / errors[1]).ln() / refinement.ln())
}

/// The verdict that needs no cause, if there is one.
fn by_size(audit: &Audit, tolerance: f64) -> Option<Diagnosis> {
    match () {
        _ if audit.largest_error + audit.uncertainty <= tolerance => Some(Diagnosis::Ok),
        _ if !(audit.largest_error - audit.uncertainty).gt(&tolerance) && audit.uncertainty < MARGIN => {
            Some(Diagnosis::Unresolved)
        }
        _ => None,
    }
}

/// The verdict on the limit of `runs`, of which `last` is the finest, if they have one.
fn of_limit(runs: &Runs, last: Fit, causes: &Causes) -> Result<Option<(Diagnosis, String)>> {
    let Some(limit) = runs.limit() else { return Ok(None) };
    let (peak, error) = (last.peak(), largest(&limit.error));
    if error <= causes.tolerance * peak + limit.uncertainty {
        return Ok(limit.order.map(|_| (Diagnosis::Converging, String::new())));
    }
    let samples: Samples =
        limit.error.iter().map(|&(time, error)| (time, last.signal(time) + error)).collect();
    let (diagnosis, remark) =
        causes.diagnose(Fit { samples: &samples, ..last }, Some(limit.uncertainty / peak))?;
    let how = limit.order.map(|order| format!(" at order {order:.1}")).unwrap_or_default();
    Ok(Some((diagnosis, format!("the runs converge{how}, but to another solution: {remark}"))))
}

/// Gives each of the `audits` of these `fits` its order, its diagnosis and its remark.
pub(super) fn give(audits: &mut [Audit], fits: &[Fit], causes: &Causes, refinement: f64) -> Result<()> {
    let orders: Vec<_> =
        (0..fits.len()).map(|k| order(fits[k.checked_sub(1)?], fits[k], refinement)).collect();
    let (last, runs) = (fits.len() - 1, Runs::new(fits, refinement));
    let limit = match runs.as_ref().filter(|_| by_size(&audits[last], causes.tolerance).is_none()) {
        Some(runs) => of_limit(runs, fits[last], causes)?,
        None => None,
    };
    let is_converging =
        |k: usize| orders.get(k).copied().flatten().is_some_and(|order| ORDERS.contains(&order));
    for (k, audit) in audits.iter_mut().enumerate() {
        audit.order = orders[k];
        (audit.diagnosis, audit.remark) = match (by_size(audit, causes.tolerance), &limit) {
            (Some(diagnosis), _) => (diagnosis, String::new()),
            (_, Some(verdict)) if k == last || verdict.0 != Diagnosis::Converging && k + 3 > last => {
                verdict.clone()
            }
            _ if is_converging(k) => (Diagnosis::Converging, String::new()),
            _ if is_converging(k + 1) || limit.is_some() && k + 3 > last => {
                (Diagnosis::Coarse, String::new())
            }
            _ => causes.diagnose(fits[k], None)?,
        };
    }
    let has_limit =
        [Diagnosis::Ok, Diagnosis::Converging].contains(&audits[last].diagnosis) && orders[last].is_some();
    if let Some(runs) = runs.filter(|_| has_limit) {
        let remark = match runs
            .first_order_error()
            .or_else(|| runs.late_first_order_change(fits[last].end_of_main_signal()))
        {
            Some(error) => Some(causes.of_first_order(error, fits[last])?),
            None if audits[last].diagnosis == Diagnosis::Converging => causes.of_echo(fits[last])?,
            None => None,
        };
        remark.iter().for_each(|remark| audits[last].add_remark(remark));
    }
    Ok(())
}
