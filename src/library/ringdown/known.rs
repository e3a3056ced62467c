//! Fits that know the modes: those of a problem, or those of a Kerr hole of any mass and spin.

use super::window::Window;
use super::{Remnant, Ringdown, measured};
use crate::library::outcome::Notes;
use crate::{Family, Field, KerrMode, Mode, Overtones, Problem, Unit};
use hyperqnm_compare::ringdown::{self as fitting, Estimates, Solution, Term, estimate, refine};
use hyperqnm_model::{Error, Result};
use hyperqnm_numeric::{C64, monitor};

/// Without a count, at most so many overtones are tried or compared with. The next of `l = 2` is algebraically special.
const MOST_OVERTONES: usize = 8;
const DIGITS: u32 = 14;
/// The spins from which a remnant is looked for, and the largest that it may have.
const FIRST_SPINS: [f64; 9] = [-0.9, -0.5, 0.0, 0.3, 0.5, 0.7, 0.85, 0.93, 0.98];
const MOST_SPIN: f64 = 0.999_999;

/// The frequencies of so many overtones, from the parameters that they have.
type Known<'a> = &'a (dyn Fn(usize, &[f64]) -> Option<Vec<C64>> + Sync);

/// The `free` frequencies that remain when each of the `known` takes the place of the nearest, if that is near.
fn others(known: &[C64], free: &[C64], is_complex: bool) -> Vec<C64> {
    let mut others = free.to_vec();
    for own in known {
        let distance = |omega: C64| {
            (omega - own).norm().min(if is_complex { f64::MAX } else { (omega.conj() + own).norm() })
        };
        let nearest = (0..others.len()).min_by(|&a, &b| distance(others[a]).total_cmp(&distance(others[b])));
        if let Some(nearest) = nearest.filter(|&k| distance(others[k]) < own.norm() / 10.0) {
            others.remove(nearest);
        }
    }
    others
}

/// A mode of the problem, with its frequency in the unit of the series.
pub(super) struct Truth {
    pub mode: Mode,
    omega: C64,
}

impl Truth {
    pub fn deviation(&self, omega: C64) -> f64 {
        self.distance(omega) / self.omega.norm()
    }

    pub fn distance(&self, omega: C64) -> f64 {
        // Those of a real equation come in pairs.
        let omega = if self.mode.problem.0.is_complex() { omega } else { C64::new(omega.re.abs(), omega.im) };
        (omega - self.omega).norm()
    }
}

impl Ringdown {
    fn truths(
        &self,
        problem: &Problem,
        overtones: Overtones,
        unit: Option<Unit>,
        notes: &mut Notes,
    ) -> Result<Vec<Truth>> {
        let hole = problem.0.spacetime();
        let factor = if self.series.is_in_tau && unit.is_none() {
            notes.warn(
                "the series has a column sigma, so its times are taken as tau, in units of 2 r+".to_owned(),
            );
            hole.width::<f64>()
        } else {
            hole.per_s(unit.unwrap_or_default())
        } / hole.per_s::<f64>(Unit::Mass);
        let modes = overtones.as_far_as_found().find(problem, 1, DIGITS, notes)?;
        let ringing = modes
            .iter()
            .filter(|mode| !mode.is_algebraically_special())
            .map(|mode| Mode::single(problem, mode, DIGITS));
        Ok(ringing.map(|mode| Truth { omega: mode.omega.value() * factor, mode }).collect())
    }

    /// The modes with which fitted ones are compared.
    pub(super) fn candidates(
        &self,
        problem: &Problem,
        unit: Option<Unit>,
        notes: &mut Notes,
    ) -> Result<Vec<Truth>> {
        let mut families = vec![Family::Ringing];
        families.extend(
            (!problem.0.is_spinning() && !problem.0.spacetime().has_cut()).then_some(Family::Imaginary),
        );
        let overtones = Overtones::of(families, 0..MOST_OVERTONES);
        let mut all = self.truths(problem, overtones.clone(), unit, notes)?;
        if problem.0.is_complex() {
            all.extend(self.truths(problem, overtones.mirrored(), unit, notes)?);
        }
        Ok(all)
    }

    /// Those at which the frequencies are held.
    pub(super) fn overtones(
        &self,
        problem: &Problem,
        unit: Option<Unit>,
        notes: &mut Notes,
    ) -> Result<Vec<Truth>> {
        let overtones = Overtones::from(0..self.count.unwrap_or(MOST_OVERTONES));
        self.truths(problem, if self.is_mirror { overtones.mirrored() } else { overtones }, unit, notes)
    }

    /// The best fit with up to `most` overtones, whose frequencies follow from parameters that begin at one of `starts`.
    /// What else the `free` fit has found, such as a tail, is kept beside them if it is needed.
    fn with_known(
        &self,
        (window, free): (&Window, &Solution),
        (most, overtones): (usize, Known),
        starts: &[Vec<f64>],
        notes: &mut Notes,
    ) -> Result<(Solution, Estimates)> {
        let (signal, size) = (&window.signal, starts.first().map_or(0, Vec::len));
        let model = |count: usize| {
            move |all: &[f64]| Some([overtones(count, &all[..size])?, fitting::free(&all[size..])?].concat())
        };
        let better = |a: Solution, b: Solution| if b.improves_on(&a, signal) { b } else { a };
        let mut best: Option<(usize, Solution)> = None;
        for count in 1..=most.min(signal.most_terms()) {
            monitor::check()?;
            let (model, last) = (model(count), best.as_ref().map(|best| best.1.parameters[..size].to_vec()));
            let nearest =
                starts.iter().filter_map(|start| Solution::at(signal, &model, start.clone())).reduce(better);
            let starts = || nearest.iter().map(|start| start.parameters.clone()).chain(last.clone());
            let plain = starts().filter_map(|start| refine(signal, &model, start)).reduce(better);
            let with_others = |start: Vec<f64>| {
                let others = others(&overtones(count, &start)?, &free.frequencies, signal.is_complex);
                // The others are right already, and would only be led astray while the start is corrected.
                let held = |own: &[f64]| Some([overtones(count, own)?, others.clone()].concat());
                refine(
                    signal,
                    &model,
                    [refine(signal, &held, start)?.parameters, fitting::parameters(&others)].concat(),
                )
            };
            let start = last.clone().or(plain.as_ref().map(|plain| plain.parameters.clone()));
            match (plain.into_iter().chain(start.and_then(with_others)).reduce(better), &best) {
                (Some(own), _)
                    if self.count.is_some()
                        || best.as_ref().is_none_or(|best| own.improves_on(&best.1, signal)) =>
                {
                    best = Some((count, own));
                }
                (_, Some((before, _))) if count > before + 1 => break,
                _ => {}
            }
        }
        let (count, solution) =
            best.ok_or_else(|| Error::Unresolved("no fit was found with these modes".to_owned()))?;
        if solution.frequencies.len() > count {
            notes.warn(format!(
                "the window holds more than these modes, so the fit has {} free terms beside them",
                solution.frequencies.len() - count
            ));
        }
        let mut estimates = estimate(signal, &model(count), &solution);
        estimates.terms.truncate(count);
        Ok((solution, estimates))
    }

    pub(super) fn with_fixed(
        &self,
        window: &Window,
        truths: &[Truth],
        free: &Solution,
        notes: &mut Notes,
    ) -> Result<(Solution, Vec<Term>)> {
        let overtones = |count: usize, _: &[f64]| {
            Some(truths[..count].iter().map(|truth| truth.omega * window.duration).collect())
        };
        let (solution, Estimates { mut terms, .. }) =
            self.with_known((window, free), (truths.len(), &overtones), &[Vec::new()], notes)?;
        terms.iter_mut().for_each(|term| term.omega_error = term.omega.norm() * 10f64.powi(-(DIGITS as i32)));
        Ok((solution, terms))
    }

    /// The parameters are the window's length over the mass, and the spin.
    pub(super) fn with_remnant(
        &self,
        window: &Window,
        harmonic: (&Field, u32, i32),
        free: &Solution,
        notes: &mut Notes,
    ) -> Result<(Solution, Vec<Term>, Remnant)> {
        let most = self.count.unwrap_or(MOST_OVERTONES);
        let modes: Vec<KerrMode> = (0..most).map(|n| self.overtone(harmonic, n)).collect::<Result<_>>()?;
        let overtones = |count: usize, own: &[f64]| {
            let own = Some(own).filter(|own| own[0] > 0.0 && own[1].abs() <= MOST_SPIN)?;
            modes[..count].iter().map(|mode| Some(mode.omega(own[1]).ok()? * own[0])).collect()
        };
        let mut starts = Vec::new();
        for spin in FIRST_SPINS.into_iter().filter(|&spin| harmonic.2 != 0 || spin > 0.0) {
            let fundamental = modes[0].omega(spin)?;
            starts.extend(free.frequencies.iter().map(|omega| vec![(omega.re / fundamental.re).abs(), spin]));
        }
        let (solution, Estimates { mut terms, parameter_errors }) =
            self.with_known((window, free), (most, &overtones), &starts, notes)?;
        let (rate, mass) = (solution.parameters[0], window.duration / solution.parameters[0]);
        // The error of the modes themselves reaches the spin at most a hundredfold.
        let least = 100.0 * modes[0].error();
        terms.iter_mut().for_each(|term| term.omega_error += modes[0].error() * rate);
        let share = parameter_errors[0] / (rate - parameter_errors[0]).max(0.0) + least;
        let spin = if harmonic.2 == 0 { solution.parameters[1].abs() } else { solution.parameters[1] };
        let remnant = Remnant {
            mass: measured(mass.into(), mass * share),
            spin: measured(spin.into(), parameter_errors[1] + least),
        };
        Ok((solution, terms, remnant))
    }
}
