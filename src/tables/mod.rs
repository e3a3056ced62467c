//! Results as columns. It knows nothing of how they are computed, or of how a table is written.

pub(crate) mod audits;
pub(crate) mod cell;
pub(crate) mod decomposition;
pub(crate) mod observers;
pub(crate) mod problem;
pub(crate) mod ringdown;
pub(crate) mod scattering;
pub(crate) mod spectra;
pub(crate) mod symbols;
pub(crate) mod table;
pub(crate) mod verification;
pub(crate) mod waveforms;

/// The units of the headings.
pub(crate) mod units {
    use hyperqnm_model::{Spacetime, Unit};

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

    /// Those of a length and of a frequency on a `hole`.
    pub fn of_length_and_rate(hole: &Spacetime, unit: Unit) -> [&'static str; 2] {
        match unit {
            Unit::TwiceMass => ["2M", TWICE_OMEGA],
            Unit::HorizonRadius => ["r+", HORIZON_OMEGA],
            Unit::Mass if hole.has_mass() => [MASS, OMEGA],
            Unit::Radius if hole.metric_text().is_none() => [MASS, OMEGA],
            _ => [METRIC, METRIC_RATE],
        }
    }

    /// The square of one of those.
    pub fn squared(unit: &str) -> &'static str {
        super::table::interned(if unit == "2M" { "(2M)^2".to_owned() } else { format!("{unit}^2") })
    }
}
