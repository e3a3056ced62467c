//! One value of a waveform, and how it was had.

use hyperqnm_numeric::{Double, Zero};

/// The first guess at the peak, as a share of the size of the data or of the sum of the terms' moduli.
pub(super) const PEAK_SHARE: f64 = 0.05;

/// How a value was computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// As modes plus cut.
    Expansion,
    /// By the integral along a line right of every pole.
    Line,
}

impl Route {
    /// The name in tables.
    pub fn name(self) -> &'static str {
        ["expansion", "line"][self as usize]
    }
}

/// `V` at one time and observer.
#[derive(Clone, Copy, Debug)]
pub struct SignalPoint {
    /// The sum of the ringing modes used.
    pub modes: Double,
    /// The rest of the value.
    pub cut: Double,
    /// The estimate of the error, were nothing left out on purpose, for the data as they are represented.
    pub error: f64,
    /// The size of what a truncation leaves out.
    pub omitted: f64,
    /// How it was computed.
    pub route: Route,
    /// Where both routes were taken: their distance, and the sum of their errors.
    pub overlap: Option<(f64, f64)>,
}

impl SignalPoint {
    pub(super) fn on_line(value: Double, error: f64) -> Self {
        Self { modes: Double::zero(), cut: value, error, omitted: 0.0, route: Route::Line, overlap: None }
    }

    /// `V`.
    pub fn value(&self) -> Double {
        self.modes + self.cut
    }
}
