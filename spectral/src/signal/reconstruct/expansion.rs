//! The waveform from modes and cut.
//!
//! ```text
//! V = sum over the poles above C of 2 Re(eta_n phi_n exp(s_n tau)) + (1/pi) Im int_C Vhat(sigma; s) exp(s tau) ds
//! ```
//!
//! `C` runs from 0 along the cut and then above it (`path`), to a depth at which the rest is
//! small (`remainder`, `depth`). Where there is no cut, the imaginary modes down to that depth take its place.

use super::depth::{Convergence, Pole};
use super::point::{PEAK_SHARE, Route, SignalPoint};
use super::quadrature::{Integral, Integrator, Pilot};
use super::terms::{Group, Ladder, Term};
use crate::green::transform::Transform;
use crate::level::{Goal, converge};
use crate::modes::mode::Family;
use crate::modes::polish::polish;
use crate::modes::tower::search_limit;
use crate::radial::jost::Jost;
use crate::signal::residues::residues;
use hyperqnm_model::{Axis, Result};
use hyperqnm_numeric::{Bound, Complex, ComplexExt, Double, Precise, Real, Zero, monitor};
use rayon::prelude::*;

/// However small the late signal is beside the peak, it is computed to this share of its own size.
const TAIL_SHARE: f64 = 1e-6;
/// No expansion converges cheaply within this time of the data's passage.
const SHORTEST_WAIT: f64 = 4.0;

/// Parts of the decomposition that the user wants left out.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Truncation {
    /// The ringing modes to sum, in place of as many as needed.
    pub overtones: Option<Vec<usize>>,
    /// The `s` at which the cut integral ends.
    pub cut_from: Option<f64>,
}

/// What the program chose for modes and cut.
#[derive(Clone, Debug)]
pub struct ExpansionResolution {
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

/// The expansion at one time and observer: whole, and as the user has cut it short.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub whole: SignalPoint,
    pub truncated: Option<SignalPoint>,
}

/// The expansion at all times and observers at which it converges.
pub(super) struct Expanded {
    pub rows: Vec<Option<Pair>>,
    pub resolution: Option<ExpansionResolution>,
    /// The guess at the peak that it was made for.
    pub peak: Option<f64>,
}

impl Expanded {
    pub fn none(rows: usize, peak: Option<f64>) -> Self {
        Self { rows: vec![None; rows], resolution: None, peak }
    }
}

pub(super) struct Expansion<'a> {
    jost: &'a Jost,
    transform: &'a Transform<'a>,
    convergence: Convergence<'a>,
}

/// The two parts of a waveform as sums of exponentials.
struct Sums {
    modes: Vec<Group>,
    cut: Vec<Group>,
    errors: Ladder,
}

impl Sums {
    /// The row of each observer.
    fn at(&self, tau: Double, allowed: &Ladder) -> Vec<SignalPoint> {
        let mut errors: Vec<f64> = self.errors.around(tau.to_f64(), |a, b| 2.0 * a.max(b));
        let rounding = allowed.around(tau.to_f64(), |a, b| a.min(b) / 1e3);
        let [modes, cut] = [&self.modes, &self.cut].map(|groups| {
            let mut values = vec![Double::zero(); errors.len()];
            groups.iter().for_each(|group| group.add_to(tau, &rounding, &mut values, &mut errors));
            values
        });
        let row = |k: usize| SignalPoint {
            modes: modes[k],
            cut: cut[k],
            error: errors[k],
            omitted: 0.0,
            route: Route::Expansion,
            overlap: None,
        };
        (0..errors.len()).map(row).collect()
    }
}

impl<'a> Expansion<'a> {
    /// None if no time up to `latest` could be served. `share` is the error wanted, relative to the peak.
    pub fn new(
        josts: &'a [Jost],
        transform: &'a Transform<'a>,
        latest: f64,
        share: f64,
        truncation: &Truncation,
    ) -> Result<Option<Self>> {
        let wait = if *truncation == Truncation::default() { SHORTEST_WAIT } else { 0.0 };
        // With a static mode, a velocity at the horizon makes the pole at 0 a double one.
        let grows = (transform.problem.has_static_mode() || transform.problem.has_static_solution())
            && transform.data.plateau::<f64>()[1] != 0.0;
        if grows || transform.data.is_zero() || transform.exits.iter().all(|exit| latest <= exit + wait) {
            return Ok(None);
        }
        let (jost, mut convergence) = (&josts[0], Convergence::new(josts, transform, share)?);
        let count = truncation.overtones.iter().flatten().max().map_or(0, |highest| highest + 1);
        convergence.include(count, search_limit(Family::Ringing, count, &jost.features))?;
        convergence.include(usize::MAX, truncation.cut_from.unwrap_or(0.0) - convergence.margin)?;
        Ok(Some(Self { jost, transform, convergence }))
    }

    fn integrator(&self) -> Integrator<'_> {
        Integrator { transform: self.transform }
    }

    /// The term of one mode, and its error.
    fn mode(&self, pole: &Pole, allowed: &Ladder) -> Result<Integral> {
        let (s, pair) = (pole.zero.position, if pole.zero.is_real() { 1 } else { 2 });
        let size = |tau: f64, observer: usize| f64::from(pair) * pole.sizes[observer] * (s.re * tau).exp();
        let needs = allowed
            .entries()
            .map(|(tau, observer, allowed)| size(tau, observer) * (1.0 + s.norm() * tau) / allowed);
        let digits = (needs.fold(1.0, f64::max).log10() + 1.5).clamp(3.0, 31.0);
        let margin = |(tau, _, allowed): (f64, usize, f64)| (0.03 * allowed * (-s.re * tau).exp()).min(1e100);
        let enough =
            if pole.zero.is_real() { allowed.entries().map(margin).fold(1e100, f64::min) } else { 0.0 };
        let (frequency, amplitudes) = (
            polish(pole.jost, &pole.zero, digits)?,
            residues(pole.jost, self.transform, &pole.zero, digits, enough)?,
        );
        let coefficients =
            amplitudes.iter().map(|amplitude| amplitude.value.convert().mul_int(pair.into())).collect();
        let error = |tau: f64, observer: usize, _| {
            f64::from(pair) * amplitudes[observer].error.to_f64() * (s.re * tau).exp()
                + size(tau, observer) * (tau * frequency.error.to_f64() + f64::from(pole.is_marginal))
        };
        Ok(Integral {
            groups: vec![Group::new(vec![Term { s: frequency.value.convert(), coefficients }])],
            errors: allowed.map(error),
        })
    }

    /// The pole at `s = 0` of a pulse that has a velocity all the way down to the horizon. That sends out a
    /// wave which grows for ever, and whose reflection leaves a static field. So do any data that move, if there is a static solution.
    fn steady_part(&self, allowed: &Ladder) -> Result<Option<Integral>> {
        let Transform { problem, data, .. } = self.transform;
        if data.plateau::<f64>()[1] == 0.0 && (!problem.has_static_solution() || data.is_at_rest()) {
            return Ok(None);
        }
        // The residue is s Vhat at a tiny s, which is brought nearer to 0 as the level gets finer.
        let smallest = allowed.entries().map(|entry| entry.2).fold(self.transform.data.size(), f64::min);
        let digits = (self.transform.data.size() / smallest).log10().min(30.0) + 2.0;
        let goal = Goal {
            digits,
            guard: digits,
            enough: Bound::from_f64(smallest / 10.0),
            scale: self.transform.data.size(),
        };
        let residues = converge(goal, |level| {
            let s = Complex::from(-Bound::power_of_ten(-0.55 * level.digits).convert::<Precise>());
            Ok(self.transform.at(s, level)?.iter().map(|value| (value * s).re.into()).collect())
        })?;
        let coefficients = residues.iter().map(|residue| residue.value.convert()).collect();
        let errors = allowed.map(|_, observer, _| residues[observer].error.to_f64());
        Ok(Some(Integral {
            groups: vec![Group::new(vec![Term { s: Complex::zero(), coefficients }])],
            errors,
        }))
    }

    fn pilots(&self, depth: f64, land: bool, ladder: &Ladder) -> Result<Vec<Pilot>> {
        if self.jost.features.axis == Axis::Poles {
            return Ok(Vec::new());
        }
        let panels = self.convergence.path(depth).panels(depth, land, ladder.times[ladder.times.len() - 1]);
        panels.into_par_iter().map(|panel| self.integrator().pilot(panel)).collect()
    }

    fn sums(&self, truncation: &Truncation, allowed: &Ladder) -> Result<Sums> {
        let convergence = &self.convergence;
        let depth = truncation.cut_from.map_or(convergence.remainder.depth, f64::abs);
        let path = convergence.path(depth);
        let wanted = |pole: &&Pole| {
            let s = pole.zero.position;
            let listed = truncation
                .overtones
                .as_ref()
                .map_or(s.re > -convergence.remainder.depth, |overtones| overtones.contains(&pole.n));
            listed && (s.re < -depth || path.passes_below(s) || self.jost.features.axis == Axis::Poles)
        };
        let poles: Vec<&Pole> = convergence.poles.iter().filter(wanted).collect();
        let cut = || {
            self.integrator().integrate(&self.pilots(depth, truncation.cut_from.is_some(), allowed)?, allowed)
        };
        let (modes, cut) = rayon::join(
            || poles.par_iter().map(|pole| self.mode(pole, allowed)).collect::<Result<Vec<_>>>(),
            cut,
        );
        let (modes, Integral { groups: mut cut, mut errors }) = (modes?, cut?);
        modes.iter().for_each(|mode| errors.add(&mode.errors));
        let imaginary = convergence.imaginary.par_iter().filter(|pole| pole.zero.position.re > -depth);
        let imaginary = imaginary.map(|pole| self.mode(pole, allowed)).collect::<Result<Vec<_>>>()?;
        for part in imaginary.into_iter().chain(self.steady_part(allowed)?) {
            errors.add(&part.errors);
            cut.extend(part.groups);
        }
        Ok(Sums { modes: modes.into_iter().flat_map(|mode| mode.groups).collect(), cut, errors })
    }

    /// The sum of the moduli of the modes and the tail: the size of the signal, whatever its phase.
    fn envelope(&self, ladder: &Ladder) -> Result<Ladder> {
        let convergence = &self.convergence;
        let tail = self.pilots(convergence.path(0.0).lift_off, false, ladder)?;
        let mut envelope = ladder.map(|tau, observer, _| {
            let modes = convergence
                .poles
                .iter()
                .take(if self.transform.channels.is_some() { usize::MAX } else { 3 })
                .chain(convergence.imaginary.iter().take(3))
                .filter(|pole| pole.zero.position.re > -convergence.remainder.depth)
                .map(|pole| pole.sizes[observer] * (pole.zero.position.re * tau).exp());
            let sum: f64 = modes.chain(tail.iter().map(|pilot| pilot.tail_share(tau, observer))).sum();
            let unstable = convergence.poles.first().is_some_and(|pole| pole.zero.position.re > 0.0);
            if unstable { sum } else { sum.min(self.transform.data.size()) }.max(1e-250)
        });
        envelope.values.iter_mut().for_each(|sizes| *sizes = self.transform.pooled(std::mem::take(sizes)));
        Ok(envelope)
    }

    /// The error allowed from the time `first` to `last`.
    fn allowed(&self, first: f64, last: f64, of_peak: impl FnOnce(&Ladder) -> f64) -> Result<(Ladder, f64)> {
        let envelope = self.envelope(&Ladder::new(first, last, self.transform.observers.len()))?;
        let of_peak = of_peak(&envelope);
        Ok((envelope.map(|_, _, size| of_peak.min(TAIL_SHARE * size)), of_peak))
    }

    /// The rows at which the expansion is within `share` of the `peak`, and those after `nu` if it is cut short.
    pub fn evaluate(
        &mut self,
        times: &[Double],
        truncation: &Truncation,
        share: f64,
        peak: Option<f64>,
    ) -> Result<Expanded> {
        let (count, is_truncated) = (self.transform.observers.len(), *truncation != Truncation::default());
        let onsets = self.convergence.onsets();
        let rough = || times.iter().map(|tau| tau.to_f64());
        let first_after =
            |starts: &[f64]| rough().filter(|&tau| starts.iter().any(|&start| tau > start)).reduce(f64::min);
        let Some(first) = first_after(&onsets) else { return Ok(Expanded::none(times.len() * count, peak)) };
        let (latest, size) = (rough().fold(first, f64::max), self.transform.data.size());
        let is_all_late = rough().all(|tau| onsets.iter().all(|&onset| tau > onset));
        let guess = |envelope: &Ladder| {
            let largest =
                envelope.entries().map(|entry| entry.2).fold(if is_all_late { 0.0 } else { size }, f64::max);
            share * peak.unwrap_or(PEAK_SHARE * largest) / 3.0
        };
        let (allowed, of_peak) = self.allowed(first, latest, guess)?;
        let peak = Some(3.0 * of_peak / share);
        if is_all_late {
            self.convergence.deepen(&allowed)?;
        }
        let converged = self.transform.pooled(self.convergence.converged_from(&allowed));
        let starts = if is_truncated { &onsets } else { &converged };
        let Some(first) = first_after(starts) else { return Ok(Expanded::none(times.len() * count, peak)) };

        // Nothing is asked of an observer before its time, nor more than the remainder is known to.
        let allowed = self.allowed(first, latest, |_| of_peak)?.0;
        let allowed = allowed.map(|tau, observer, value| match allowed.rung_after(tau) < starts[observer] {
            true => f64::INFINITY,
            false => value.max(0.01 * self.convergence.remainder.bound(tau, observer)),
        });
        let whole = self.sums(&Truncation::default(), &allowed)?;
        let truncated = is_truncated.then(|| self.sums(truncation, &allowed)).transpose()?;
        let rows_at = |&tau: &Double| {
            monitor::check()?;
            if tau.to_f64() < first {
                return Ok(vec![None; count]);
            }
            let (whole, truncated) =
                (whole.at(tau, &allowed), truncated.as_ref().map(|sums| sums.at(tau, &allowed)));
            let pair = |k: usize| {
                let whole = SignalPoint {
                    error: whole[k].error + self.convergence.remainder.bound(tau.to_f64(), k),
                    ..whole[k]
                };
                (tau.to_f64() > starts[k])
                    .then(|| Pair { whole, truncated: truncated.as_ref().map(|rows| rows[k]) })
            };
            Ok((0..count).map(pair).collect::<Vec<_>>())
        };
        let rows = times.par_iter().map(rows_at).collect::<Result<Vec<_>>>()?.concat();
        let (used, depth) = (truncated.as_ref().unwrap_or(&whole), self.convergence.remainder.depth);
        let path = self.convergence.path(depth);
        let resolution = ExpansionResolution {
            modes: used.modes.len(),
            nodes: used.cut.iter().map(Group::len).sum(),
            path: [path.lift_off, path.height, truncation.cut_from.map_or(depth, f64::abs)],
            growth_rates: self.convergence.growth_rates.clone(),
            converged_from: converged.into_iter().fold(0.0, f64::max),
        };
        Ok(Expanded { rows, resolution: Some(resolution), peak })
    }
}
