//! The typed library: holes, fields, data and observers go in; modes, waveforms and verdicts come out.
//!
//! It knows nothing of flags, columns or files.

pub(crate) mod alternatives;
pub(crate) mod audit;
pub(crate) mod check;
pub(crate) mod data;
pub(crate) mod decomposition;
pub(crate) mod experiment;
pub(crate) mod geometry;
pub(crate) mod hole;
pub(crate) mod kerr_mode;
pub(crate) mod measured;
pub(crate) mod modes;
pub(crate) mod number;
pub(crate) mod observer;
pub(crate) mod outcome;
pub(crate) mod overtones;
pub(crate) mod printing;
pub(crate) mod problem;
pub(crate) mod profile;
pub(crate) mod proof;
pub(crate) mod ringdown;
pub(crate) mod scattering;
pub(crate) mod task;
pub(crate) mod threads;
pub(crate) mod unit;
pub(crate) mod verification;
pub(crate) mod waveform;
pub(crate) mod wkb;

use hyperqnm_model::{Result, refuse};

/// The most values that one result may hold.
pub(crate) const MOST_ROWS: usize = 10_000_000;

/// Refuses a result of more rows than the limit, given the lengths of the lists that it combines.
pub(crate) fn limit_rows(lengths: &[usize]) -> Result<()> {
    let rows = lengths.iter().map(|&length| length as f64).product::<f64>();
    if rows > MOST_ROWS as f64 {
        refuse!("the output would have {rows} rows; the limit is 10 million rows");
    }
    Ok(())
}
