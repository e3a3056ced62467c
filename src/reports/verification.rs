//! The reports of a verification.

use super::summary::summary;
use crate::tables::observers::ObserverColumns;
use crate::tables::{units, verification as tables};
use crate::{Table, Verification};
use hyperqnm_model::{Observer, Slice};
use std::path::PathBuf;

/// A verification as text and tables.
#[derive(Clone, Debug)]
pub(crate) struct Report {
    /// The verdict in a few lines.
    pub text: String,
    pub summary: String,
    pub residuals: Table,
    pub checks: Table,
    pub tails: Table,
    pub modes: Table,
    #[cfg_attr(not(feature = "plots"), expect(dead_code))]
    pub drawn: Drawn,
}

/// What the pictures of a verification are made from.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "plots"), expect(dead_code))]
pub(crate) struct Drawn {
    /// With their radii.
    pub observers: ObserverColumns,
    pub residuals: Table,
    /// As frequencies.
    pub modes: Table,
}

/// The growth rates at the observers, in words.
fn describe_growth(rates: &[f64], observers: &[Observer]) -> String {
    let each = rates
        .iter()
        .zip(observers)
        .take(5)
        .map(|(nu, observer)| format!("{nu:.2} at {}", observer.name(Slice::Hyperboloidal)));
    let each: Vec<String> = each.collect();
    format!(
        "; modes plus cut converge after tau = {}{}",
        each.join(", "),
        if rates.len() > each.len() { ", ..." } else { "" }
    )
}

/// The times compared, and the growth rates.
pub(super) fn coverage(verification: &Verification, columns: &ObserverColumns) -> Option<String> {
    let waveforms = verification.findings.waveforms.as_ref()?;
    let (first, last, (name, unit)) =
        (waveforms.times.iter().min()?, waveforms.times.iter().max()?, columns.clock());
    let expansion = waveforms
        .expansion
        .as_ref()
        .filter(|_| !columns.is_pulse() && !verification.experiment.problem.0.is_spinning());
    let growth = expansion
        .map(|expansion| describe_growth(&expansion.growth_rates, &verification.experiment.observers));
    let measure = if unit == units::METRIC { "the" } else { "units of" };
    Some(format!("{name} from {first} to {last}, in {measure} {unit}{}", growth.unwrap_or_default()))
}

impl Report {
    pub fn new(verification: &Verification, page: Option<PathBuf>) -> Self {
        let observers = ObserverColumns::new(&verification.experiment, verification.digits);
        let (columns, mut text) = (observers.clone().briefly(), verification.to_string());
        text.extend(coverage(verification, &columns).map(|coverage| format!("  {coverage}\n")));
        text.extend(page.map(|page| format!("  report: {}\n", page.display())));
        Self {
            text,
            summary: format!("{:#}\n", summary(verification)),
            residuals: tables::residuals(&columns, verification),
            checks: tables::checks(verification),
            tails: tables::tails(&columns, verification),
            modes: tables::modes(verification, false),
            drawn: Drawn {
                residuals: tables::residuals(&observers, verification),
                modes: tables::modes(verification, true),
                observers,
            },
        }
    }
}
