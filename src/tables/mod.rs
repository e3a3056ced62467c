//! Results as columns. It knows nothing of how they are computed, or of how a table is written.

pub(crate) mod audits;
pub(crate) mod cell;
pub(crate) mod decomposition;
pub(crate) mod observers;
pub(crate) mod spectra;
pub(crate) mod table;
pub(crate) mod verification;
pub(crate) mod waveforms;

/// The units of the headings.
pub(crate) mod units {
    pub const TIME: &str = "2r+";
    pub const RATE: &str = "1/(2r+)";
    pub const MASS: &str = "M";
    /// That of a metric's `r`.
    pub const METRIC: &str = "unit of r";
    pub const METRIC_RATE: &str = "1/unit of r";
    pub const OMEGA: &str = "1/M";
    pub const TWICE_OMEGA: &str = "1/(2M)";
    pub const HORIZON_OMEGA: &str = "1/r+";
    /// That of the initial data.
    pub const FIELD: &str = "V";
    pub const SIGMA: &str = "0=scri,1=horizon";
    pub const KAPPA: &str = "r-/r+";
    pub const SPIN: &str = "a/M";
}
