//! Quasinormal modes, their excitation factors and their mixing.

use super::measured::Measured;
use super::outcome::{Listing, Notes, Outcome};
use super::overtones::Overtones;
use super::problem::{Problem, Sweep};
use super::task::{OF_VALUES, Target, Task};
use hyperqnm_model::{Result, Unit, refuse};
use hyperqnm_numeric::{Bound, C64, Complex, ComplexExt, Estimate, Precise, Real, Wide};
use hyperqnm_spectral::{
    self as spectral, Family, Side, end_of_damping, excitation_factor, label_tracks, mixing,
};
use rayon::prelude::*;
use std::fmt;

/// `G M_sun / c^3` in seconds, from the nominal solar mass parameter of the IAU (2015).
pub const SOLAR_TIME: f64 = 1.327_124_4e20 / (299_792_458.0 * 299_792_458.0 * 299_792_458.0);
/// Problems whose modes are held at full precision at one time, if they belong to different sweeps.
const PROBLEMS_AT_ONCE: usize = 256;

/// A separation constant is printed with these more digits, since it may be far larger than `s`, whose error it shares.
const SEPARATION_DIGITS: u32 = 3;
/// Three limbs hold so many digits with some to spare, and cost far less than the widest arithmetic.
const SHORT_DIGITS: u32 = 45;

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
    /// `M omega`, with `Re omega >= 0` unless it is a mirror mode. For a metric without a positive `M`, omega in the unit of its `r`.
    pub omega: Measured<C64>,
    /// The length in `omega`, which is `M` unless [another](Overtones::in_unit) was asked for.
    pub unit: Unit,
    /// `s` in units of `1 / 2r+`.
    pub s: Measured<C64>,
    /// In Kerr, the separation constant `A`, which is `(l - S)(l + S + 1)` without spin.
    pub separation: Option<Measured<C64>>,
    /// [`Outcome::Done`] if it has the digits asked for, and no mode before it is missing.
    pub outcome: Outcome,
    /// Whether it is the slot of Schwarzschild's algebraically special frequency, which has no residue.
    pub is_algebraically_special: bool,
    /// The number that stays the same along its path through a [`Sweep`]; none if it could not be followed.
    pub track: Option<usize>,
    /// Its WKB approximation, if that was [asked for](Overtones::with_wkb) and applies.
    pub wkb: Option<Measured<C64>>,
    /// Whether it is a mirror mode.
    pub is_mirror: bool,
}

/// `omega` for a frequency `s`, where `unit` is that of time in units of `lambda`.
pub(crate) fn omega<T: Real>(mode: &spectral::Mode, unit: T, digits: u32) -> Measured<C64> {
    let s = mode.s.value.convert::<T>();
    let frequency = if mode.side == Side::Mirror { -s.im.abs() } else { s.im.abs() };
    Measured::new::<T>(Complex::new(frequency, s.re) * unit, mode.s.error * unit.convert::<Bound>(), digits)
}

/// What belongs to `mode`, from what the solver gives for `Im s > 0`. If the equation is complex, that is the conjugate of the mode.
pub(crate) fn as_listed<T: Real>(
    problem: &Problem,
    mode: &spectral::Mode,
    estimate: &Estimate<Complex<Precise>>,
) -> Estimate<Complex<T>> {
    let (value, is_conjugate) = (estimate.value.convert(), problem.0.is_complex() && mode.side == Side::Own);
    Estimate { value: if is_conjugate { value.conj() } else { value }, error: estimate.error }
}

impl Mode {
    pub(crate) fn single(problem: &Problem, mode: &spectral::Mode, digits: u32) -> Self {
        Self::listed(problem, std::slice::from_ref(mode), Unit::Mass, digits).swap_remove(0)
    }

    pub(super) fn listed(problem: &Problem, modes: &[spectral::Mode], unit: Unit, digits: u32) -> Vec<Self> {
        match modes.iter().all(|mode| digits + mode.extra_digits <= SHORT_DIGITS) {
            true => Self::listed_in::<Wide<3>>(problem, modes, unit, digits),
            false => Self::listed_in::<Precise>(problem, modes, unit, digits),
        }
    }

    fn listed_in<T: Real>(problem: &Problem, modes: &[spectral::Mode], unit: Unit, digits: u32) -> Vec<Self> {
        let hole = problem.0.spacetime();
        let per_s = hole.per_s::<T>(unit);
        let width = if hole.outer_order() == 1 || hole.roots()[1] { hole.width() } else { T::one() };
        let s = |mode: &spectral::Mode| {
            let Estimate { value, error } = as_listed::<T>(problem, mode, &mode.s);
            Measured::new::<T>(value * width, error * width.convert::<Bound>(), digits + mode.extra_digits)
        };
        let separation = |mode: &spectral::Mode| {
            let Estimate { value, error } = as_listed(problem, mode, mode.separation.as_ref()?);
            Some(Measured::new::<T>(value, error, digits + SEPARATION_DIGITS))
        };
        let listed = |mode: &spectral::Mode| Self {
            separation: separation(mode),
            problem: problem.clone(),
            family: mode.family,
            n: mode.n,
            unit,
            omega: omega(mode, per_s, digits + mode.extra_digits),
            s: s(mode),
            outcome: if mode.is_resolved { Outcome::Done } else { Outcome::Unresolved },
            is_algebraically_special: mode.is_algebraically_special(),
            track: Some(mode.n),
            wkb: None,
            is_mirror: mode.side == Side::Mirror,
        };
        modes.iter().map(listed).collect()
    }

    /// `M omega`, whatever the unit.
    fn in_mass(&self) -> C64 {
        let hole = self.problem.0.spacetime();
        self.omega.value() * (hole.per_s::<f64>(Unit::Mass) / hole.per_s::<f64>(self.unit))
    }

    /// Its frequency in Hz for a hole of this mass, if its metric has a positive `M`.
    pub fn frequency_hz(&self, solar_masses: f64) -> f64 {
        self.in_mass().re / (solar_masses * SOLAR_TIME) / std::f64::consts::TAU
    }

    /// Its damping time in seconds for a hole of this mass, if its metric has a positive `M`. That of a growing mode is minus
    /// the time in which it grows by a factor `e`.
    pub fn damping_time_s(&self, solar_masses: f64) -> f64 {
        -solar_masses * SOLAR_TIME / self.in_mass().im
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
    /// `B = A_out / (2 omega dA_in/domega)`, with `M = 1`. In Kerr the two are Teukolsky's `B_ref` and `B_inc`.
    pub factor: Measured<C64>,
}

impl fmt::Display for Excitation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}, n = {}: B = {}", self.mode.problem, self.mode.n, self.factor)
    }
}

/// The share of one spherical harmonic in the spheroidal harmonic of a mode of Kerr.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mixing {
    /// The mode.
    pub mode: Mode,
    /// The spherical harmonic.
    pub harmonic: u32,
    /// The squared moduli add up to 1, and the mode's own entry is positive.
    pub coefficient: Measured<C64>,
}

impl fmt::Display for Mixing {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{}, n = {}, harmonic {}: {}",
            self.mode.problem, self.mode.n, self.harmonic, self.coefficient
        )
    }
}

impl Problem {
    /// In Kerr, the modes' spheroidal harmonics along the spherical ones up to `l + 2`, or [others](Overtones::along).
    pub fn mixing(&self, overtones: impl Into<Overtones>) -> Task<Listing<Mixing>> {
        Sweep::from(self).mixing(overtones)
    }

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
    unit: Unit,
    digits: u32,
    notes: &mut Notes,
) -> Result<Vec<Mode>> {
    let side = found.iter().flatten().next().map_or(Side::Own, |mode| mode.side);
    let equations: Vec<_> = sweep.iter().map(|problem| side.equation(&problem.0)).collect();
    let problems: Vec<_> = equations.iter().collect();
    // In Kerr the labels are the tracks, and a further branch takes a number above them all.
    let unused = found.iter().flatten().map(|mode| mode.n).max().unwrap_or(0);
    let track = |mode: &spectral::Mode| Some(if mode.branch == 0 { mode.n } else { unused + mode.branch });
    let tracks = match problems.iter().any(|problem| problem.is_spinning()) {
        true => found.iter().map(|modes| modes.iter().map(track).collect()).collect(),
        false => label_tracks(&problems, found)?,
    };
    for stage in (1..sweep.len()).filter(|_| !problems[0].is_spinning()) {
        let ended = found[stage - 1]
            .iter()
            .zip(&tracks[stage - 1])
            .filter(|(_, track)| !tracks[stage].contains(track));
        for (mode, track) in ended.filter_map(|(mode, track)| Some((mode, (*track)?))) {
            let Some((share, s)) = end_of_damping(problems[stage - 1], problems[stage], mode)? else {
                continue;
            };
            let [from, to] = [stage - 1, stage].map(|stage| sweep[stage].field_mass());
            let (mass, frequency) =
                (from + share * (to - from), s.im * problems[stage].spacetime().per_s::<f64>(unit));
            notes.warn(format!(
                "{}: track {track} has ended before this, since it stops being damped at the field's mass {mass:.5}, with omega = {frequency:.5}",
                sweep[stage]
            ));
        }
    }
    let mut modes = Vec::new();
    for ((problem, found), tracks) in sweep.iter().zip(found).zip(tracks) {
        if tracks.contains(&None) {
            notes.warn(format!("{problem}: a mode could not be followed here, and has no track"));
        }
        let listed = Mode::listed(problem, found, unit, digits).into_iter().zip(tracks);
        modes.extend(listed.map(|(mode, track)| Mode { track, ..mode }));
    }
    Ok(modes)
}

type Labelled<V> = Vec<(V, Estimate<Complex<Precise>>)>;

impl Sweep {
    /// The modes of each problem in turn, with their tracks.
    pub fn modes(&self, overtones: impl Into<Overtones>) -> Task<Listing<Mode>> {
        let (whole, overtones): (_, Overtones) = (self.clone(), overtones.into());
        Task::new(OF_VALUES, move |target| {
            let Self(sweeps) = &whole;
            overtones.checked(sweeps.iter().map(Vec::len).sum())?;
            let (mut modes, mut notes) = (Vec::new(), Notes::default());
            let unit = whole.unit(Target { unit: overtones.unit.or(target.unit), ..target }, &mut notes)?;
            overtones.wkb.iter().try_for_each(|wkb| wkb.check(whole.problems()))?;
            let longest = sweeps.iter().map(Vec::len).fold(1, usize::max);
            for sweeps in sweeps.chunks(PROBLEMS_AT_ONCE.div_ceil(longest)) {
                let of_sweep = |sweep: &Vec<Problem>| overtones.spectra(sweep, target.digits);
                let spectra: Vec<Vec<_>> = sweeps.par_iter().map(of_sweep).collect::<Result<_>>()?;
                for (sweep, spectra) in sweeps.iter().zip(spectra) {
                    let reviewed = |(problem, spectra)| overtones.review(&mut notes, problem, spectra);
                    let found: Vec<_> = sweep.iter().zip(spectra).map(reviewed).collect();
                    modes.extend(tracked(sweep, &found, unit, target.digits, &mut notes)?);
                }
            }
            if let Some(wkb) = overtones.wkb {
                let mut of_problems =
                    modes.chunk_by_mut(|a, b| std::sync::Arc::ptr_eq(&a.problem.0, &b.problem.0));
                of_problems.try_for_each(|modes| wkb.add_to(modes, target.digits, &mut notes))?;
            }
            Ok(notes.listing(modes))
        })
    }

    /// The rows that `compute` gives for each mode of each problem in turn.
    fn of_each_mode<V: Send + 'static, R: Send + Sync + 'static>(
        &self,
        overtones: Overtones,
        compute: fn(&Problem, &spectral::Mode, &Overtones, u32) -> Result<Labelled<V>>,
        row: fn(Mode, V, Measured<C64>) -> R,
    ) -> Task<Listing<R>> {
        let Self(sweeps) = self.clone();
        Task::new(OF_VALUES, move |target| {
            let (mut rows, mut notes, digits) = (Vec::new(), Notes::default(), target.digits);
            let others =
                sweeps.iter().map(Vec::len).sum::<usize>() * overtones.harmonics.as_ref().map_or(1, Vec::len);
            for problems in sweeps.iter().flat_map(|sweep| sweep.chunks(4 * PROBLEMS_AT_ONCE)) {
                let found = overtones.find_each(problems, others, digits, &mut notes)?;
                let modes: Vec<_> = problems
                    .iter()
                    .zip(&found)
                    .flat_map(|(problem, modes)| modes.iter().map(move |mode| (problem, mode)))
                    .collect();
                for (&(problem, mode), values) in notes
                    .attempt_each(&modes, |&(problem, mode)| compute(problem, mode, &overtones, digits))?
                {
                    let mode = Mode::single(problem, mode, digits);
                    rows.extend(
                        values.into_iter().map(|(label, value)| {
                            row(mode.clone(), label, notes.measured(value, digits, 1.0))
                        }),
                    );
                }
            }
            Ok(notes.listing(rows))
        })
    }

    /// The excitation factors of each problem in turn.
    pub fn excitation(&self, overtones: impl Into<Overtones>) -> Task<Listing<Excitation>> {
        let compute = |problem: &Problem, mode: &spectral::Mode, _: &Overtones, digits: u32| {
            if problem.0.spacetime().is_closed() {
                refuse!("an excitation factor needs waves that leave at both ends");
            }
            problem.0.require_plain_waves("an excitation factor")?;
            if problem.0.is_complex() && !problem.0.is_spinning() {
                refuse!(
                    "an excitation factor needs a field without a charge, whose phase settles at infinity"
                );
            }
            let mut factor = excitation_factor(&problem.0, mode, digits)?;
            factor.value = if mode.side == Side::Mirror { factor.value.conj() } else { factor.value };
            Ok(vec![((), factor)])
        };
        self.of_each_mode(overtones.into(), compute, |mode, (), factor| Excitation { mode, factor })
    }

    /// The mixing of each problem in turn.
    pub fn mixing(&self, overtones: impl Into<Overtones>) -> Task<Listing<Mixing>> {
        let compute = |problem: &Problem, mode: &spectral::Mode, overtones: &Overtones, digits: u32| {
            let harmonics = problem.harmonics(overtones.harmonics.as_deref())?;
            let values = mixing(&problem.0, mode, &harmonics, digits)?
                .into_iter()
                .map(|value| as_listed(problem, mode, &value));
            Ok(harmonics.into_iter().zip(values).collect())
        };
        self.of_each_mode(overtones.into(), compute, |mode, harmonic, coefficient| Mixing {
            mode,
            harmonic,
            coefficient,
        })
    }
}
