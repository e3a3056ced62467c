//! The comparison of the two methods.

use super::experiment::Experiment;
use super::outcome::{Notes, Outcome};
use super::task::Task;
use super::waveform::{Reconstruction, Waveform, moduli};
use hyperqnm_compare::{Check, Comparison, Findings, Residual, Tail, Verdict};
use hyperqnm_model::Slice;
use hyperqnm_numeric::{C64, ComplexExt};
use ndarray::Array2;
use std::fmt;
use std::sync::Arc;

/// Whether the two methods agree on waveforms, tails and modes. It displays as the verdict with its reasons.
#[derive(Clone)]
pub struct Verification {
    pub(crate) experiment: Experiment,
    pub(crate) findings: Arc<Findings>,
    pub(crate) digits: u32,
    pub(crate) notes: Notes,
}

impl Verification {
    /// The worst verdict of any check. It is [`Verdict::Agree`] only if the waveforms were compared.
    pub fn verdict(&self) -> Verdict {
        self.findings.verdict()
    }

    /// The checks of the waveforms, the tails and the modes.
    pub fn checks(&self) -> &[Check] {
        &self.findings.checks
    }

    fn of_residuals<V>(&self, value: impl Fn(&Residual) -> V) -> Option<Array2<V>> {
        let (waveforms, count) = (self.findings.waveforms.as_ref()?, self.experiment.observers.len());
        let at = |(time, observer): (usize, usize)| value(&waveforms.rows[time * count + observer]);
        Some(Array2::from_shape_fn((waveforms.times.len(), count), at))
    }

    /// The frequency domain's waveform, unless a method gave none.
    pub fn spectral(&self) -> Option<Reconstruction> {
        let waveforms = self.findings.waveforms.as_ref()?;
        let point = |index: usize| waveforms.rows[index].spectral;
        Some(Reconstruction::new(&self.experiment, waveforms.times.clone(), point, self.digits))
    }

    /// The time domain's waveform, unless a method gave none.
    pub fn timedomain(&self) -> Option<Waveform> {
        let times = self.findings.waveforms.as_ref()?.times.clone();
        let arrays =
            (self.of_residuals(|row| row.timedomain)?, self.of_residuals(|row| row.timedomain_error)?);
        Some(Waveform::new(&self.experiment, times, arrays, self.digits))
    }

    /// The distance between the two at each `[time, observer]`.
    pub fn residuals(&self) -> Option<Array2<f64>> {
        self.of_residuals(|row| row.residual).map(|sizes| moduli(sizes, self.experiment.problem.0.parts()))
    }

    /// The late decay at each observer, unless that check was skipped. In Kerr it is that of the lowest harmonic.
    pub fn tails(&self) -> &[Tail] {
        &self.findings.tails
    }

    /// The `s` of the modes that both methods found: the recurrence's, and the collocation matrix's. All have `Im s > 0`.
    pub fn modes(&self) -> Vec<[C64; 2]> {
        let (pairs, width) =
            (self.findings.modes.iter(), self.experiment.problem.0.spacetime().width::<f64>());
        pairs
            .filter_map(|pair| {
                Some([pair.spectral.as_ref()?.position(), pair.timedomain?.value.to_c64()].map(|s| s * width))
            })
            .collect()
    }

    /// What is remarkable beside the verdict.
    pub fn warnings(&self) -> &[String] {
        &self.notes.warnings
    }

    /// The problem and the data, in a line.
    pub(crate) fn description(&self) -> String {
        let Experiment { problem, data, .. } = &self.experiment;
        let (value, velocity, gauge) = (data.value_text(), data.velocity_text(), problem.0.gauge().name());
        match data.slice() {
            Slice::Static => format!("{problem}, on t = 0 Psi = {value}, dPsi/dt = {velocity}"),
            Slice::Null => {
                let origin = data.vertex::<f64>().unwrap_or(0.0) * data.lambda::<f64>();
                format!("{problem}, on the light rays from rstar = {} Psi = {value}", origin as f32)
            }
            Slice::Hyperboloidal => {
                format!("{problem}, {gauge} gauge, Psi = {value}, dPsi/dtau = {velocity}")
            }
        }
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{}: {}{}", self.verdict(), self.description(), self.findings.omissions())?;
        let line = |check: &Check| {
            writeln!(formatter, "  {:<10} {:<11} {}", check.name, check.verdict, check.detail)
        };
        self.checks().iter().try_for_each(line)
    }
}

impl fmt::Debug for Verification {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl Experiment {
    /// Solves by both methods, and compares waveforms, tails and modes.
    pub fn verify(&self) -> Task<Verification> {
        let experiment = self.clone();
        Task::new(self.waveform_digits(), move |target| {
            let Self { problem, data, observers, times, truncation, .. } = &experiment;
            experiment.times_or(Vec::new)?;
            let comparison = Comparison {
                spectral: &problem.0,
                timedomain: &problem.0,
                data,
                times: times.clone(),
                observers,
                digits: target.digits,
                truncation: truncation.clone(),
            };
            let findings = Arc::new(comparison.run()?);
            let mut notes = Notes { outcome: Outcome::of(findings.verdict()), ..experiment.notes() };
            if problem.0.spacetime().description().samples.is_some() {
                notes.warn("the methods are compared on the metric that fits the samples best; these errors leave out those of the samples".to_owned());
            }
            Ok(Verification { experiment: experiment.clone(), findings, digits: target.digits, notes })
        })
    }
}
