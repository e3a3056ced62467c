//! What is to be compared.

use hyperqnm_model::{InitialData, Observer, Problem};
use hyperqnm_numeric::Exact;
use hyperqnm_spectral::Truncation;
use std::sync::Arc;

/// The evolution aims at this share of the signal's own size, however far that has decayed.
pub(crate) const OWN_SIZE_SHARE: f64 = 1e-5;

/// What is to be compared.
#[derive(Clone, Debug)]
pub struct Comparison<'a> {
    /// The problem that the spectral method solves.
    pub spectral: &'a Problem,
    /// The problem that is evolved. It differs only where the comparison itself is tested.
    pub timedomain: &'a Problem,
    /// The initial data.
    pub data: &'a InitialData,
    /// The times; by default from before the first signal into the tail.
    pub times: Option<Arc<Vec<Exact>>>,
    /// The observers.
    pub observers: &'a [Observer],
    /// The agreement wanted, relative to the peak.
    pub digits: u32,
    /// What the spectral method is to leave out.
    pub truncation: Truncation,
}

impl Comparison<'_> {
    /// What an `observer` is called, with its harmonic where there are several.
    pub(crate) fn name_of(&self, observer: &Observer) -> String {
        if self.spectral.is_coupled() { observer } else { observer.place() }.name(self.data.slice())
    }

    /// Whether the waveforms are held to their own size far into the tail. An exponential decay soon falls below
    /// any arithmetic, in Kerr the tail needs far fewer harmonics than the ringing does, and without a minimal gauge the
    /// reconstruction has only digits of the peak.
    pub(crate) fn shares_evolution(&self) -> bool {
        let problem = self.timedomain;
        problem.spacetime().has_cut() && !problem.is_complex() && problem.has_minimal_gauge()
    }
}
