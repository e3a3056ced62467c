//! From a result of the library to its answer. Flags and Python's objects both come this way.

use super::answer::Answer;
use crate::library::number::checked_list;
use crate::library::task::{OF_WAVEFORMS, Target};
use crate::reports::verification::Report;
use crate::tables::observers::ObserverColumns;
use crate::tables::scattering::{self, Style};
use crate::tables::{audits, decomposition, ringdown, spectra, waveforms};
use crate::*;
use hyperqnm_model::{Result, refuse};
use hyperqnm_numeric::Exact;

/// Solar masses for which frequencies and times are within the range of `f64`.
const MASSES: std::ops::RangeInclusive<f64> = 1e-60..=1e60;

/// A result that has a table.
pub trait Tabulate: Send + Sized + 'static {
    /// What the table needs to know beside the result.
    type Context: Send + Sync;

    /// The answer, for the `target` to which it was computed.
    fn answer(self, context: &Self::Context, target: Target) -> Answer;
}

impl<R: Tabulate> Task<R> {
    /// For the Python package: the task that gives the result as a table.
    #[doc(hidden)]
    pub fn tabulated(self, context: R::Context) -> Task<Answer> {
        self.map(move |result, target| result.answer(&context, target))
    }
}

/// The further columns of a table of modes.
#[derive(Clone, Debug)]
pub struct ModeColumns {
    solar_masses: Vec<Exact>,
    has_wkb: bool,
}

impl ModeColumns {
    /// With frequencies in Hz for each of any `solar_masses`, unless a hole of `sweep` has no mass.
    pub fn new(sweep: &Sweep, overtones: &Overtones, solar_masses: Option<Vec<impl Number>>) -> Result<Self> {
        let has_mass = sweep.problems().all(|problem| problem.0.spacetime().has_mass());
        let check = |mass: &Exact| match has_mass && MASSES.contains(&mass.to_f64()) {
            true => Ok(()),
            false => refuse!(
                "mass must be a positive number of solar masses, from 1e-60 to 1e60, and the metric must have M > 0"
            ),
        };
        let solar_masses =
            solar_masses.map_or(Ok(Vec::new()), |masses| checked_list("mass", masses, check))?;
        overtones.checked(solar_masses.len() * sweep.problems().count())?;
        Ok(Self { solar_masses, has_wkb: overtones.wkb.is_some() })
    }
}

fn style(target: Target) -> Style {
    Style { digits: target.digits, unit: target.unit.unwrap_or_default() }
}

fn observers(experiment: &Experiment, target: Target) -> ObserverColumns {
    let least = if target.is_named { 0 } else { OF_WAVEFORMS.default };
    ObserverColumns::new(experiment, target.digits.max(least))
}

macro_rules! tables {
    ($($result:ty, $context:ty => $table:expr;)*) => {$(
        impl Tabulate for $result {
            type Context = $context;

            fn answer(self, context: &$context, target: Target) -> Answer {
                let table: fn(&Self, &$context, Target) -> Table = $table;
                Answer::new(table(&self, context, target), self.notes.clone())
            }
        }
    )*};
}

tables! {
    Listing<Mode>, ModeColumns => |modes, own, target| spectra::modes(modes, target.digits, &own.solar_masses, own.has_wkb);
    Listing<Excitation>, () => |factors, (), target| spectra::excitation(factors, target.digits);
    Listing<Mixing>, () => |coefficients, (), _| spectra::mixing(coefficients);
    Listing<Proof>, () => |proofs, (), _| spectra::proofs(proofs);
    Listing<Count>, () => |counts, (), _| spectra::counts(counts);
    Listing<Finding>, () => |findings, (), _| spectra::findings(findings);
    Listing<Eigenfunction>, () => |values, (), _| decomposition::eigenfunctions(values);
    Listing<Geometry>, () => |points, (), _| decomposition::geometry(points);
    Listing<Amplitude>, Experiment => |rows, own, target| decomposition::amplitudes(&observers(own, target), rows);
    Listing<Density>, Experiment => |rows, own, target| decomposition::cut(&observers(own, target), rows);
    Reconstruction, Experiment => |sum, own, target| waveforms::reconstruction(&observers(own, target), sum);
    Waveform, Experiment => |waveform, own, target| waveforms::evolution(&observers(own, target), waveform);
    Listing<Properties>, () => |rows, (), target| scattering::describe(rows, style(target));
    Listing<Potential>, () => |rows, (), target| scattering::potential(rows, style(target));
    Listing<Radial>, () => |rows, (), target| scattering::radial(rows, style(target));
    Listing<RadialAmplitudes>, () => |rows, (), target| scattering::radial_amplitudes(rows, style(target));
    Listing<Greybody>, () => |rows, (), target| scattering::greybody(rows, style(target), target.is_verified);
    Listing<Flux>, () => |rows, (), target| scattering::flux(rows, target.is_verified);
    Listing<Spheroidal>, () => |rows, (), target| scattering::spheroidal(rows, style(target));
    // The context says whether it is a spectrum.
    Listing<Emission>, bool => |rows, &is_spectrum, target| scattering::emission(rows, style(target), is_spectrum);
}

impl Tabulate for Listing<Audit> {
    type Context = ();

    fn answer(self, (): &(), _: Target) -> Answer {
        Answer { audits: self.items.clone(), ..Answer::new(audits::audits(&self), self.notes) }
    }
}

impl Tabulate for Verification {
    type Context = ();

    fn answer(self, (): &(), _: Target) -> Answer {
        Answer::of_report(Report::new(&self, None), self.notes)
    }
}

impl Tabulate for RingdownFit {
    type Context = ();

    fn answer(self, (): &(), _: Target) -> Answer {
        let table = ringdown::fit(&self);
        Answer { traces: self.traces, ..Answer::new(table, self.notes) }
    }
}
