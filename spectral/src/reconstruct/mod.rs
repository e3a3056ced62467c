//! The waveform from modes and cut.
//!
//! ```text
//! V = sum over the poles above C of 2 Re(eta_n phi_n exp(s_n tau)) + (1/pi) Im int_C Vhat(sigma; s) exp(s tau) ds
//! ```
//!
//! `C` runs from 0 along the cut and then above it (`path`), to a depth at which the rest is provably
//! small (`remainder`, `survey`).

mod path;
mod quadrature;
mod remainder;
mod survey;
mod terms;

use crate::cut::require_single_cut;
use crate::error::Result;
use crate::jost::Jost;
use crate::modes::{Family, search_limit};
use crate::polish::polish;
use crate::residues::residues;
use crate::transform::Solver;
use hyperqnm_model::{InitialData, Problem, refuse};
use hyperqnm_numeric::{ComplexExt, Double, Exact, Real, Zero, monitor};
use quadrature::{Integral, Integrator, Pilot};
use rayon::prelude::*;
use survey::{Pole, Survey};
use terms::{Group, Ladder, Term};

/// However small the late signal is beside the peak, it is computed to this share of its own size.
const OWN_SIZE_SHARE: f64 = 1e-6;
/// The first guess at the peak, as a share of the sum of the terms' moduli.
const PEAK_SHARE: f64 = 0.05;
/// `exp` overflows not far beyond this.
const LARGEST_GROWTH: f64 = 400.0;

/// Parts of the decomposition that the user wants left out.
#[derive(Clone, Debug, Default)]
pub struct Truncation {
    /// The ringing modes to sum, in place of as many as needed.
    pub overtones: Option<Vec<usize>>,
    /// The `s` at which the cut integral ends.
    pub cut_from: Option<f64>,
}

/// `V` at one time and observer.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    /// The sum of the ringing modes.
    pub modes: Double,
    /// The rest of the value.
    pub cut: Double,
    /// The bound on the error, were nothing left out on purpose.
    pub error: f64,
    /// The size of what a [`Truncation`] leaves out.
    pub omitted: f64,
    /// Whether the time is not after `nu`, so that the series does not converge.
    pub before_growth_rate: bool,
}

impl Row {
    /// `V`.
    pub fn value(&self) -> Double {
        self.modes + self.cut
    }
}

/// What the program chose.
#[derive(Clone, Debug)]
pub struct Resolution {
    /// The ringing modes summed.
    pub modes: usize,
    /// The quadrature nodes on the path.
    pub nodes: usize,
    /// The `-s` where the path leaves the axis, the `Im s` at which it runs, and the `-Re s` where it ends.
    pub path: [f64; 3],
    /// The paper's growth rate `nu` at each observer.
    pub growth_rates: Vec<f64>,
    /// The time from which modes and cut to this depth have the accuracy asked for.
    pub converged_from: f64,
}

/// A waveform.
#[derive(Clone, Debug)]
pub struct Reconstruction {
    /// For each time, a row for each observer.
    pub rows: Vec<Row>,
    /// The largest `|V|` among the rows that can be trusted.
    pub peak: f64,
    /// What the program chose.
    pub resolution: Resolution,
}

/// One problem, its data and its observers, ready to be reconstructed.
pub struct Decomposition<'a> {
    jost: Jost,
    solver: Solver<'a>,
    data: &'a InitialData,
}

/// The two parts of a waveform as sums of exponentials.
struct Sums {
    modes: Vec<Group>,
    cut: Vec<Group>,
    errors: Ladder,
}

impl Sums {
    /// The modes, the cut and the error at each observer.
    fn at(&self, tau: Double, allowed: &Ladder) -> (Vec<Double>, Vec<Double>, Vec<f64>) {
        let mut errors: Vec<f64> = self.errors.around(tau.to_f64(), |a, b| 2.0 * a.max(b));
        let rounding = allowed.around(tau.to_f64(), |a, b| a.min(b) / 1e3);
        let [modes, cut] = [&self.modes, &self.cut].map(|groups| {
            let mut values = vec![Double::zero(); errors.len()];
            groups.iter().for_each(|group| group.add_to(tau, &rounding, &mut values, &mut errors));
            values
        });
        (modes, cut, errors)
    }
}

impl<'a> Decomposition<'a> {
    /// Refuses the problems that have no such decomposition.
    pub fn new(problem: &'a Problem, data: &'a InitialData, observers: &'a [Exact]) -> Result<Self> {
        require_single_cut(problem)?;
        problem.require_spacelike()?;
        Ok(Self { jost: Jost::new(problem), solver: Solver::new(problem, observers)?, data })
    }

    fn integrator(&self) -> Integrator<'_> {
        Integrator { solver: &self.solver, data: self.data }
    }

    /// The term of one mode, and its error.
    fn mode(&self, pole: &Pole, allowed: &Ladder) -> Result<Integral> {
        let (s, pair) = (pole.zero.position, if pole.zero.position.re > 0.0 { 1 } else { 2 });
        let size = |tau: f64, observer: usize| f64::from(pair) * pole.sizes[observer] * (s.re * tau).exp();
        let needs = allowed
            .entries()
            .map(|(tau, observer, allowed)| size(tau, observer) * (1.0 + s.norm() * tau) / allowed);
        let digits = (needs.fold(1.0, f64::max).log10() + 1.5).clamp(3.0, 31.0);
        let (frequency, amplitudes) = (
            polish(&self.jost, &pole.zero, digits)?,
            residues(&self.jost, &self.solver, self.data, &pole.zero, digits)?,
        );
        let coefficients =
            amplitudes.iter().map(|amplitude| amplitude.value.convert().mul_int(pair.into())).collect();
        let error = |tau: f64, observer: usize, _| {
            f64::from(pair) * amplitudes[observer].error.to_f64() * (s.re * tau).exp()
                + size(tau, observer) * tau * frequency.error.to_f64()
        };
        Ok(Integral {
            groups: vec![Group::new(vec![Term { s: frequency.value.convert(), coefficients }])],
            errors: allowed.map(error),
        })
    }

    fn pilots(&self, survey: &Survey, depth: f64, land: bool, ladder: &Ladder) -> Result<Vec<Pilot>> {
        let panels = survey.path(depth).panels(depth, land, ladder.times[ladder.times.len() - 1]);
        panels.into_par_iter().map(|panel| self.integrator().pilot(panel)).collect()
    }

    fn sums(&self, survey: &Survey, truncation: &Truncation, allowed: &Ladder) -> Result<Sums> {
        let depth = truncation.cut_from.map_or(survey.remainder.depth, f64::abs);
        let path = survey.path(depth);
        let wanted = |pole: &&Pole| {
            let s = pole.zero.position;
            let listed = truncation
                .overtones
                .as_ref()
                .map_or(s.re > -survey.remainder.depth, |overtones| overtones.contains(&pole.n));
            listed && (s.re < -depth || path.passes_below(s))
        };
        let poles: Vec<&Pole> = survey.poles.iter().filter(wanted).collect();
        let cut = || {
            self.integrator()
                .integrate(&self.pilots(survey, depth, truncation.cut_from.is_some(), allowed)?, allowed)
        };
        let (modes, cut) = rayon::join(
            || poles.par_iter().map(|pole| self.mode(pole, allowed)).collect::<Result<Vec<_>>>(),
            cut,
        );
        let (modes, Integral { groups: cut, mut errors }) = (modes?, cut?);
        modes.iter().for_each(|mode| errors.add(&mode.errors));
        Ok(Sums { modes: modes.into_iter().flat_map(|mode| mode.groups).collect(), cut, errors })
    }

    /// The sum of the moduli of the modes and the tail: the size of the signal, whatever its phase.
    fn envelope(&self, survey: &Survey, ladder: &Ladder) -> Result<Ladder> {
        let tail = self.pilots(survey, survey.path(0.0).lift_off, false, ladder)?;
        Ok(ladder.map(|tau, observer, _| {
            let modes = survey
                .poles
                .iter()
                .take(3)
                .map(|pole| pole.sizes[observer] * (pole.zero.position.re * tau).exp());
            let sum: f64 = modes.chain(tail.iter().map(|pilot| pilot.tail_share(tau, observer))).sum();
            let unstable = survey.poles.first().is_some_and(|pole| pole.zero.position.re > 0.0);
            if unstable { sum } else { sum.min(self.data.size()) }.max(1e-250)
        }))
    }

    /// `V` at the times that `choose_times` picks, given the time from which a modest number of modes is enough
    /// and the time at which an unstable mode has grown too large. The aim is an error of `10^-digits` of the peak.
    pub fn reconstruct(
        &self,
        choose_times: impl FnOnce(f64, f64) -> Vec<Exact>,
        digits: u32,
        truncation: &Truncation,
    ) -> Result<Reconstruction> {
        if let Some(s) = truncation.cut_from.filter(|s| !(-100.0..=0.0).contains(s)) {
            refuse!(
                "the cut integral cannot end at s = {s}; it runs from 0 to the left, and at most to -100"
            );
        }
        let (share, observers) = (10f64.powi(-(digits as i32)), self.solver.observers.len());
        let mut survey = Survey::new(&self.jost, &self.solver, self.data)?;
        let growth = survey.poles.first().map_or(0.0, |pole| pole.zero.position.re.max(0.0));
        let times = choose_times(
            survey.converged_from(share * PEAK_SHARE * self.data.size() / 10.0),
            LARGEST_GROWTH / growth / 4.0,
        );
        let times: Vec<Double> = times.iter().map(Exact::to_real).collect();
        let latest = times.iter().map(|tau| tau.to_f64()).fold(0.0, f64::max);
        let earliest = times.iter().map(|tau| tau.to_f64()).fold(latest, f64::min);
        if growth * latest > LARGEST_GROWTH {
            refuse!("the unstable mode s = {growth:.6} overflows by tau = {latest}; ask for earlier times");
        }
        let count = truncation.overtones.iter().flatten().max().map_or(0, |highest| highest + 1);
        survey.include(count, search_limit(Family::Ringing, count, self.jost.layout.gap))?;
        survey.include(usize::MAX, truncation.cut_from.unwrap_or(0.0) - 1.0)?;

        let envelope = self.envelope(&survey, &Ladder::new(earliest, latest, observers))?;
        let converges = |survey: &Survey, tau: f64, observer: usize| tau > survey.growth_rates[observer];
        let trusted = envelope.entries().filter(|&(tau, observer, _)| converges(&survey, tau, observer));
        let mut peak = PEAK_SHARE * trusted.map(|entry| entry.2).reduce(f64::max).unwrap_or(self.data.size());
        for last_attempt in [false, false, true] {
            let allowed = envelope.map(|_, _, size| 0.1 * (share * peak).min(OWN_SIZE_SHARE * size));
            survey.deepen(&allowed)?;
            // No need to integrate more accurately than the remainder is known.
            let allowed = allowed
                .map(|tau, observer, allowed| allowed.max(0.01 * survey.remainder.bound(tau, observer)));
            let result = self.evaluate(&survey, &times, truncation, &allowed, share)?;
            let missed =
                result.rows.iter().any(|row| !row.before_growth_rate && row.error > share * result.peak);
            if last_attempt || !missed || result.peak > peak || result.peak == 0.0 {
                return Ok(result);
            }
            peak = result.peak / 2.0;
        }
        unreachable!("the last attempt returns")
    }

    fn evaluate(
        &self,
        survey: &Survey,
        times: &[Double],
        truncation: &Truncation,
        allowed: &Ladder,
        share: f64,
    ) -> Result<Reconstruction> {
        let whole = self.sums(survey, &Truncation::default(), allowed)?;
        let is_truncated = truncation.overtones.is_some() || truncation.cut_from.is_some();
        let truncated = is_truncated.then(|| self.sums(survey, truncation, allowed)).transpose()?;
        let rows_at = |&tau: &Double| {
            monitor::check()?;
            let (all_modes, all_cut, errors) = whole.at(tau, allowed);
            let (modes, cut, more_errors) = truncated
                .as_ref()
                .map_or((all_modes.clone(), all_cut.clone(), vec![0.0; errors.len()]), |sums| {
                    sums.at(tau, allowed)
                });
            let row = |k: usize| {
                let before_growth_rate = tau.to_f64() <= survey.growth_rates[k] && !self.data.is_zero();
                let untrusted = if before_growth_rate { self.data.size() } else { 0.0 };
                let error = errors[k] + more_errors[k] + survey.remainder.bound(tau.to_f64(), k) + untrusted;
                let omitted = (all_modes[k] + all_cut[k] - modes[k] - cut[k]).to_f64().abs();
                Row { modes: modes[k], cut: cut[k], error, omitted, before_growth_rate }
            };
            Ok((0..errors.len()).map(row).collect::<Vec<Row>>())
        };
        let rows: Vec<Row> = times.par_iter().map(rows_at).collect::<Result<Vec<_>>>()?.concat();
        if rows.iter().any(|row| !(row.value().to_f64() + row.error + row.omitted).is_finite()) {
            return Err(crate::Error::Unresolved(
                "the amplitudes of these data grow beyond the range of the arithmetic".to_owned(),
            ));
        }
        let peak = rows.iter().map(|row| row.value().to_f64().abs() - row.error).fold(0.0, f64::max);
        let (used, path) = (truncated.as_ref().unwrap_or(&whole), survey.path(survey.remainder.depth));
        let resolution = Resolution {
            modes: used.modes.len(),
            nodes: used.cut.iter().map(Group::len).sum(),
            path: [path.lift_off, path.height, truncation.cut_from.map_or(survey.remainder.depth, f64::abs)],
            growth_rates: survey.growth_rates.clone(),
            converged_from: survey.converged_from(share * if peak > 0.0 { peak } else { self.data.size() }),
        };
        Ok(Reconstruction { rows, peak, resolution })
    }
}
