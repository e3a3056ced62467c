//! The verdict: whether the two methods agree on waveforms, tails and modes.
//!
//! Two numbers disagree if they differ by more than the sum of their errors. A check whose errors are
//! too large to test anything is unresolved, never a pass.
//!
//! This crate is internal to `hyperqnm`, whose own interface is the stable one.

mod comparison;
mod cut;
mod decay;
mod envelope;
mod exponent;
mod modes;
pub mod ringdown;
mod stationary;
mod tails;
mod verdict;
mod waveforms;

pub use comparison::Comparison;
pub use exponent::{Exponent, Tail};
pub use modes::ModePair;
pub use stationary::stationary_verdict;
pub use tails::tail_observers;
pub use verdict::{Check, Verdict};
pub use waveforms::{Residual, Waveforms};

use hyperqnm_model::Error;

/// The outcome of a comparison.
#[derive(Clone, Debug)]
pub struct Findings {
    /// Absent if a method failed.
    pub waveforms: Option<Waveforms>,
    /// One for each observer, or in Kerr for the lowest harmonic at each place; none if the check is skipped.
    pub tails: Vec<Tail>,
    /// The least damped ringing modes.
    pub modes: Vec<ModePair>,
    /// The verdicts on waveforms, tails and modes.
    pub checks: [Check; 3],
}

impl Findings {
    /// The worst verdict of any check. Without waveforms to compare there is no agreement.
    pub fn verdict(&self) -> Verdict {
        let least = (self.checks[0].verdict == Verdict::Skipped).then_some(Verdict::Unresolved);
        Verdict::worst(self.checks.iter().map(|check| check.verdict).chain(least))
    }

    /// Names the checks that were not made, as the end of a sentence.
    pub fn omissions(&self) -> String {
        let skipped = self.checks.iter().filter(|check| check.verdict == Verdict::Skipped);
        let names: Vec<&str> = skipped.map(|check| check.name).collect();
        if names.is_empty() { String::new() } else { format!("; {} not compared", names.join(" and ")) }
    }
}

impl Comparison<'_> {
    /// Runs both methods.
    pub fn run(&self) -> Result<Findings, Error> {
        self.spectral.require_evolvable(self.data.slice())?;
        let exemption_of =
            |modes: &[ModePair]| tails::exemption(self, modes.iter().find_map(|pair| pair.spectral.as_ref()));
        // Where one evolution serves the waveforms and the tails, the modes must first say whether there is a tail.
        let ((modes, modes_check), (waveforms, waveforms_check)) = if self.shares_evolution() {
            let modes = modes::compare(self)?;
            let tail_times =
                if exemption_of(&modes.0).is_some() { Vec::new() } else { tails::first_times(self) };
            (modes, waveforms::compare(self, &tail_times)?)
        } else {
            let (modes, waveforms) = rayon::join(|| modes::compare(self), || waveforms::compare(self, &[]));
            (modes?, waveforms?)
        };
        let (waveforms, evolution) = waveforms.unzip();
        let (tails, tails_check) = exemption_of(&modes).map_or_else(
            || tails::compare(self, evolution.filter(|_| self.shares_evolution())),
            |skipped| Ok((Vec::new(), skipped)),
        )?;
        Ok(Findings { waveforms, tails, modes, checks: [waveforms_check, tails_check, modes_check] })
    }
}
