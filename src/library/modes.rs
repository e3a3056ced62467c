//! Quasinormal modes and their excitation factors.

use super::measured::Measured;
use super::number::whole_number;
use super::outcome::{Listing, Notes, Outcome};
use super::problem::{Problem, Sweep};
use super::task::{OF_VALUES, Task};
use super::{MOST_ROWS, limit_rows};
use hyperqnm_model::Result;
use hyperqnm_numeric::{Bound, C64, Complex, ComplexExt, Exact, Precise, Real, Wide};
use hyperqnm_spectral::{self as spectral, Family, Spectrum, excitation_factor, find_modes, label_tracks};
use rayon::prelude::*;
use std::fmt;

pub(crate) const MOST_OVERTONE: i64 = 5000;
/// `G M_sun / c^3` in seconds, from the nominal solar mass parameter of the IAU (2015).
pub(crate) const SOLAR_TIME: f64 = 1.327_124_4e20 / (299_792_458.0 * 299_792_458.0 * 299_792_458.0);
/// Problems whose modes are held at full precision at one time, if they belong to different sweeps.
const PROBLEMS_AT_ONCE: usize = 256;

/// Which modes are meant. Any list of overtone numbers, such as `0..8`, means those of the ringing family.
#[derive(Clone, Debug)]
pub struct Overtones {
    numbers: Vec<usize>,
    families: Vec<Family>,
}

impl<I: IntoIterator<Item = usize>> From<I> for Overtones {
    fn from(numbers: I) -> Self {
        Self::of([Family::Ringing], numbers)
    }
}

impl Overtones {
    /// The modes with these numbers in each of `families`.
    pub fn of(families: impl IntoIterator<Item = Family>, numbers: impl IntoIterator<Item = usize>) -> Self {
        Self {
            numbers: numbers.into_iter().take(MOST_ROWS + 1).collect(),
            families: families.into_iter().collect(),
        }
    }

    /// The numbers, unless they are beyond the limit or give too many rows with `others` of each.
    pub(crate) fn checked(&self, others: usize) -> Result<&[usize]> {
        let highest = self.numbers.iter().max().map_or(0, |&n| n.try_into().unwrap_or(i64::MAX));
        whole_number("overtones", &Exact::from(highest), 0..=MOST_OVERTONE)?;
        limit_rows(&[self.numbers.len(), self.families.len(), others]).map(|()| &self.numbers[..])
    }

    fn spectra(&self, problem: &Problem, digits: u32) -> Result<Vec<(Family, Spectrum)>> {
        let find = |&family: &Family| Ok((family, find_modes(&problem.0, family, &self.numbers, digits)?));
        self.families.par_iter().map(find).collect()
    }

    /// The modes of one problem, each of which will give `others` rows.
    pub(crate) fn find(
        &self,
        problem: &Problem,
        others: usize,
        digits: u32,
        notes: &mut Notes,
    ) -> Result<Vec<spectral::Mode>> {
        self.checked(others)?;
        Ok(review(notes, problem, self.spectra(problem, digits)?))
    }
}

/// The modes of all `spectra`, once what is missing or remarkable among them is noted.
fn review(notes: &mut Notes, problem: &Problem, spectra: Vec<(Family, Spectrum)>) -> Vec<spectral::Mode> {
    let (mut modes, is_alone, width) = (Vec::new(), spectra.len() == 1, problem.0.spacetime().width::<f64>());
    for (family, spectrum) in spectra {
        // Of the two families at the axis, only that of this kind of hole is missed.
        if !is_alone
            && family != Family::Ringing
            && (family == Family::Imaginary) == problem.0.spacetime().has_cut()
        {
            continue;
        }
        let fewer = |(count, reach): (usize, f64)| {
            format!(
                "{problem} has only {count} {} modes down to Re s = {}",
                family.name(),
                (reach * width * 1e4).round() / 1e4
            )
        };
        match (spectrum.failure, spectrum.exhausted) {
            (Some(cause), _) => notes.fall_short(format!("{problem}: {cause}")),
            (_, Some(end)) if family == Family::Ringing => notes.fall_short(fewer(end)),
            (_, Some(end)) => notes.warn(fewer(end)),
            _ => {}
        }
        if let Some(mode) = spectrum.modes.iter().find(|mode| !mode.is_resolved) {
            notes.fall_short(format!(
                "{problem}: not all modes from n = {} on have the accuracy asked for",
                mode.n
            ));
        }
        for mode in spectrum.modes.iter().filter(|mode| mode.is_unstable()) {
            let (n, rate) = (mode.n, mode.position().re * width);
            notes.warn(format!("{problem} is unstable: its mode n = {n} grows with s = {rate:.6}"));
        }
        modes.extend(spectrum.modes);
    }
    modes
}

/// A quasinormal mode, which goes as `exp(s tau) = exp(-i omega t)`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mode {
    /// The problem that it belongs to.
    pub problem: Problem,
    /// Its family.
    pub family: Family,
    /// Its overtone number within that.
    pub n: usize,
    /// `M omega`, with `Re omega >= 0`. For a metric without a positive `M`, omega in the unit of its `r`.
    pub omega: Measured<C64>,
    /// `s` in units of `1 / 2r+`.
    pub s: Measured<C64>,
    /// [`Outcome::Done`] if it has the digits asked for, and no mode before it is missing.
    pub outcome: Outcome,
    /// Whether it is the slot of Schwarzschild's algebraically special frequency, which has no residue.
    pub is_algebraically_special: bool,
    /// The number that stays the same along its path through a [`Sweep`]; none if it could not be followed.
    pub track: Option<usize>,
}

/// `omega` for a frequency `s`, where `unit` is that of time in units of `lambda`.
pub(crate) fn omega<T: Real>(mode: &spectral::Mode, unit: T, digits: u32) -> Measured<C64> {
    let s = mode.s.value.convert::<T>();
    Measured::new::<T>(Complex::new(s.im.abs(), s.re) * unit, mode.s.error * unit.convert::<Bound>(), digits)
}

impl Mode {
    pub(crate) fn single(problem: &Problem, mode: &spectral::Mode, digits: u32) -> Self {
        Self::listed(problem, std::slice::from_ref(mode), digits).swap_remove(0)
    }

    fn listed(problem: &Problem, modes: &[spectral::Mode], digits: u32) -> Vec<Self> {
        // Three limbs hold 56 digits, and cost far less than the widest arithmetic.
        let short_unit = problem.0.spacetime().frequency_unit::<Wide<3>>();
        let long_unit = (digits > 45).then(|| problem.0.spacetime().frequency_unit::<Precise>());
        let width = Some(problem.0.spacetime())
            .filter(|hole| hole.outer_order() == 1)
            .map(|hole| hole.width::<Precise>());
        let listed = |mode: &spectral::Mode| Self {
            problem: problem.clone(),
            family: mode.family,
            n: mode.n,
            omega: long_unit
                .map_or_else(|| omega(mode, short_unit, digits), |unit| omega(mode, unit, digits)),
            s: Measured::new::<Precise>(
                width.map_or(mode.s.value, |width| mode.s.value * width),
                mode.s.error * width.map_or(Bound::from_int(1), Real::convert),
                digits,
            ),
            outcome: if mode.is_resolved { Outcome::Done } else { Outcome::Unresolved },
            is_algebraically_special: mode.is_algebraically_special(),
            track: Some(mode.n),
        };
        modes.iter().map(listed).collect()
    }

    /// Its frequency in Hz for a hole of this mass, if `omega` is in units of `M`.
    pub fn frequency_hz(&self, solar_masses: f64) -> f64 {
        self.omega.value().re / (solar_masses * SOLAR_TIME) / std::f64::consts::TAU
    }

    /// Its damping time in seconds for a hole of this mass, if `omega` is in units of `M`.
    pub fn damping_time_s(&self, solar_masses: f64) -> f64 {
        -solar_masses * SOLAR_TIME / self.omega.value().im
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}, {} n = {}: omega = {}", self.problem, self.family.name(), self.n, self.omega)
    }
}

/// Leaver's excitation factor of a mode.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Excitation {
    /// The mode.
    pub mode: Mode,
    /// `B = A_out / (2 omega dA_in/domega)`, with `M = 1`.
    pub factor: Measured<C64>,
}

impl fmt::Display for Excitation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}, n = {}: B = {}", self.mode.problem, self.mode.n, self.factor)
    }
}

impl Problem {
    /// The quasinormal modes, counted so that none is missed.
    pub fn modes(&self, overtones: impl Into<Overtones>) -> Task<Listing<Mode>> {
        Sweep::from(self).modes(overtones)
    }

    /// Their excitation factors.
    pub fn excitation(&self, overtones: impl Into<Overtones>) -> Task<Listing<Excitation>> {
        Sweep::from(self).excitation(overtones)
    }
}

/// The modes along one sweep, with their tracks.
fn tracked(
    sweep: &[Problem],
    found: &[Vec<spectral::Mode>],
    digits: u32,
    notes: &mut Notes,
) -> Result<Vec<Mode>> {
    let problems: Vec<_> = sweep.iter().map(|problem| &*problem.0).collect();
    let mut modes = Vec::new();
    for ((problem, found), tracks) in sweep.iter().zip(found).zip(label_tracks(&problems, found)?) {
        if tracks.contains(&None) {
            notes.warn(format!("{problem}: a mode could not be followed here, and has no track"));
        }
        let listed = Mode::listed(problem, found, digits).into_iter().zip(tracks);
        modes.extend(listed.map(|(mode, track)| Mode { track, ..mode }));
    }
    Ok(modes)
}

impl Sweep {
    /// The modes of each problem in turn, with their tracks.
    pub fn modes(&self, overtones: impl Into<Overtones>) -> Task<Listing<Mode>> {
        let (Self(sweeps), overtones): (_, Overtones) = (self.clone(), overtones.into());
        Task::new(OF_VALUES, move |target| {
            overtones.checked(sweeps.iter().map(Vec::len).sum())?;
            let (mut modes, mut notes) = (Vec::new(), Notes::default());
            let find = |problem: &Problem| overtones.spectra(problem, target.digits);
            let longest = sweeps.iter().map(Vec::len).fold(1, usize::max);
            for sweeps in sweeps.chunks(PROBLEMS_AT_ONCE.div_ceil(longest)) {
                let of_sweep = |sweep: &Vec<Problem>| sweep.par_iter().with_max_len(1).map(find).collect();
                let spectra: Vec<Vec<_>> = sweeps.par_iter().map(of_sweep).collect::<Result<_>>()?;
                for (sweep, spectra) in sweeps.iter().zip(spectra) {
                    let reviewed = |(problem, spectra)| review(&mut notes, problem, spectra);
                    let found: Vec<_> = sweep.iter().zip(spectra).map(reviewed).collect();
                    modes.extend(tracked(sweep, &found, target.digits, &mut notes)?);
                }
            }
            Ok(notes.listing(modes))
        })
    }

    /// The excitation factors of each problem in turn.
    pub fn excitation(&self, overtones: impl Into<Overtones>) -> Task<Listing<Excitation>> {
        let (problems, overtones): (_, Overtones) = (self.0.concat(), overtones.into());
        Task::new(OF_VALUES, move |target| {
            let (mut factors, mut notes, digits) = (Vec::new(), Notes::default(), target.digits);
            for problem in &problems {
                let modes = overtones.find(problem, problems.len(), digits, &mut notes)?;
                for (mode, found) in
                    notes.attempt_each(&modes, |mode| excitation_factor(&problem.0, mode, digits))?
                {
                    let factor = notes.measured(found, digits, 1.0);
                    factors.push(Excitation { mode: Mode::single(problem, mode, digits), factor });
                }
            }
            Ok(notes.listing(factors))
        })
    }
}
