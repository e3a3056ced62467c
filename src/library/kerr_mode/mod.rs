//! One mode of Kerr as a function of the spin, for callers that need it very often.
//!
//! The variable is `y = sqrt(1 - |a|)`, in which the modes stay smooth up to the extremal hole. Each quantity is
//! interpolated on a stretch of spins when that is first needed. Where that fails, each spin is solved for.

mod approximant;
mod inverse;

use super::measured::with_rounding;
use super::modes::{SOLAR_TIME, as_listed};
use super::outcome::Notes;
use super::overtones::MOST_KERR_OVERTONE;
use super::task::OF_VALUES;
use crate::{BlackHole, Field, Mode, Overtones, Problem, Progress, Task};
use approximant::{Approximant, Polynomial, Sample, Tolerance};
use hyperqnm_model::{Error, Result, refuse};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Estimate, Exact, Precise, Real};
use hyperqnm_spectral::{self as spectral, excitation_factor, mixing};
use multiversion::multiversion;
use once_cell::race::OnceBox;
use rayon::prelude::*;
use std::sync::Arc;

const ERROR: f64 = 1e-12;
/// A double cannot hold a larger value to that error, so there it is a share of the value.
const LARGE: f64 = 100.0;
/// The digits of the values that are interpolated.
const DIGITS: u32 = 15;
/// The first pieces of each stretch, in `y`: spins up to 0.99, and those from there to 0.999999, which take longer.
const STRETCHES: [&[f64]; 2] = [&[0.1, 0.2, 0.38, 0.65, 1.0], &[0.000_999_999, 0.003, 0.01, 0.03, 0.1]];

/// What is asked of a mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// `M omega`.
    Omega,
    /// The separation constant.
    Separation,
    /// The share of this spherical harmonic.
    Mixing(u32),
    /// The excitation factor.
    Excitation,
}

impl Quantity {
    /// The index of the quantities that are computed together.
    fn group(self) -> usize {
        match self {
            Self::Omega | Self::Separation => 0,
            Self::Mixing(_) => 1,
            Self::Excitation => 2,
        }
    }
}

/// A mode of Kerr at any spin, in nanoseconds once it has been used.
///
/// A negative spin is retrograde. Clones share what has been computed, and may be used from any thread.
///
/// ```
/// let mode = hyperqnm::KerrMode::new(2, 2, 0)?;
/// assert!((mode.omega(0.7)?.re - 0.532600243551).abs() < 1e-11);
/// # Ok::<(), hyperqnm::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct KerrMode {
    /// At the spin 0.
    problem: Problem,
    n: usize,
    is_mirror: bool,
    branch: usize,
    /// By group, sign and stretch. They take no lock, so a process may fork at any time.
    approximants: Arc<[[[OnceBox<Approximant>; 2]; 2]; 3]>,
    threads: Option<usize>,
    progress: Progress,
}

fn require_mass(solar_masses: f64) -> Result<f64> {
    if !(solar_masses > 0.0 && solar_masses.is_finite()) {
        refuse!("mass = {solar_masses} must be a positive number of solar masses");
    }
    Ok(solar_masses * SOLAR_TIME)
}

/// Neighbours in an array are most often on one piece, which is then looked up once.
#[multiversion(targets("x86_64+avx2"))]
fn known_each(mode: &KerrMode, quantity: Quantity, spins: &[[u8; 8]], values: &mut [[[u8; 8]; 2]]) -> usize {
    let (function, mut last) = (mode.index(quantity), None::<(bool, Polynomial)>);
    for (count, (spin, parts)) in spins.iter().map(|&bytes| f64::from_ne_bytes(bytes)).zip(values).enumerate()
    {
        let Some((approximant, _, y)) = mode.place(quantity, spin) else { return count };
        let polynomial = match last {
            Some((is_retrograde, polynomial)) if is_retrograde == (spin < 0.0) && polynomial.covers(y) => {
                polynomial
            }
            _ => match approximant.get().and_then(|approximant| approximant.about(function, y)) {
                Some(polynomial) => last.insert((spin < 0.0, polynomial)).1,
                None => return count,
            },
        };
        let value = polynomial.at(y);
        *parts = [value.re.to_ne_bytes(), value.im.to_ne_bytes()];
    }
    spins.len()
}

impl KerrMode {
    /// The gravitational mode `(l, m, n)`.
    pub fn new(ell: u32, m: i32, n: usize) -> Result<Self> {
        Self::of_field(Field::Gravitational, ell, m, n)
    }

    /// That of any `field`.
    pub fn of_field(field: Field, ell: u32, m: i32, n: usize) -> Result<Self> {
        if n > MOST_KERR_OVERTONE {
            refuse!("n = {n} is above the limit of {MOST_KERR_OVERTONE} in Kerr");
        }
        let problem = Problem::new(BlackHole::kerr(0)?, field, ell)?.with_m(m)?;
        let (approximants, progress) = Default::default();
        Ok(Self { problem, n, is_mirror: false, branch: 0, approximants, threads: None, progress })
    }

    /// Its mirror mode, `-conj(omega(l, -m, n))`.
    #[must_use]
    pub fn mirrored(self) -> Self {
        Self { is_mirror: true, approximants: Arc::default(), ..self }
    }

    /// Where the overtone splits, as `n = 8` of `l = 2` does, this branch of it. The first is 0.
    #[must_use]
    pub fn on_branch(self, branch: usize) -> Self {
        Self { branch, approximants: Arc::default(), ..self }
    }

    /// The number of threads that prepare it, by default one for each core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Reports to `progress` while it is prepared, and stops when that is cancelled.
    #[must_use]
    pub fn watched_by(self, progress: &Progress) -> Self {
        Self { progress: progress.clone(), ..self }
    }

    /// Its multipole.
    pub fn ell(&self) -> u32 {
        self.problem.ell()
    }

    /// A bound on the error of each dimensionless value. For one that exceeds 100, it grows in proportion.
    pub fn error(&self) -> f64 {
        ERROR
    }

    /// `M omega` at this `spin`, which is `a / M`.
    #[inline]
    pub fn omega(&self, spin: f64) -> Result<C64> {
        self.value(Quantity::Omega, spin)
    }

    /// The separation constant `A`.
    pub fn separation(&self, spin: f64) -> Result<C64> {
        self.value(Quantity::Separation, spin)
    }

    /// The share of a spherical `harmonic` in its spheroidal one, as in [`Mixing`](crate::Mixing).
    pub fn mixing(&self, spin: f64, harmonic: u32) -> Result<C64> {
        self.value(Quantity::Mixing(harmonic), spin)
    }

    /// Leaver's excitation factor, as in [`Excitation`](crate::Excitation).
    pub fn excitation(&self, spin: f64) -> Result<C64> {
        self.value(Quantity::Excitation, spin)
    }

    /// Its spheroidal harmonic, of unit norm on the sphere.
    pub fn harmonic(&self, spin: f64, theta: f64, phi: f64) -> Result<C64> {
        if !(0.0..=std::f64::consts::PI).contains(&theta) || !phi.is_finite() {
            refuse!("theta = {theta} must be from 0 to pi, and phi = {phi} finite");
        }
        let (angular, harmonics) = (self.problem.0.angular(), self.harmonics());
        let first = Quantity::Mixing(*harmonics.start());
        self.prepare(first, spin)?;
        let shares =
            match harmonics.clone().map(|harmonic| self.known(Quantity::Mixing(harmonic), spin)).collect() {
                Some(shares) => shares,
                None => self.solve(first, spin)?,
            };
        let spherical = angular.spherical_harmonics(*harmonics.end(), (theta / 2.0).sin_cos());
        let sum: C64 = shares.iter().zip(spherical).map(|(share, [value, _])| share * value).sum();
        Ok(sum * C64::cis(f64::from(angular.m) * phi))
    }

    /// Its frequency in Hz for a hole of this mass.
    pub fn frequency_hz(&self, solar_masses: f64, spin: f64) -> Result<f64> {
        Ok(self.omega(spin)?.re / require_mass(solar_masses)? / std::f64::consts::TAU)
    }

    /// Its damping time in seconds for a hole of this mass.
    pub fn damping_time_s(&self, solar_masses: f64, spin: f64) -> Result<f64> {
        Ok(-require_mass(solar_masses)? / self.omega(spin)?.im)
    }

    /// The spherical harmonics that have a share. Beyond `l` the shares fall as `(|a omega| / 2)^k / (k/2)!^2` or faster.
    fn harmonics(&self) -> std::ops::RangeInclusive<u32> {
        let ell = self.problem.ell();
        self.problem.0.angular().lowest()..=ell + 18 + ell + self.n as u32
    }

    /// Where a `quantity` stands among those of its group.
    #[inline(always)]
    fn index(&self, quantity: Quantity) -> usize {
        match quantity {
            Quantity::Omega | Quantity::Excitation => 0,
            Quantity::Separation => 1,
            Quantity::Mixing(harmonic) => harmonic.wrapping_sub(*self.harmonics().start()) as usize,
        }
    }

    /// The approximant that covers `spin`, its stretch, and `y`.
    #[inline(always)]
    fn place(&self, quantity: Quantity, spin: f64) -> Option<(&OnceBox<Approximant>, usize, f64)> {
        let y = (1.0 - spin.abs()).sqrt();
        let stretch = usize::from(y < STRETCHES[0][0]);
        (y >= STRETCHES[1][0])
            .then(|| (&self.approximants[quantity.group()][usize::from(spin < 0.0)][stretch], stretch, y))
    }

    /// For the Python package: the value, if nothing has to be computed for it.
    #[doc(hidden)]
    #[inline(always)]
    pub fn known(&self, quantity: Quantity, spin: f64) -> Option<C64> {
        let (approximant, _, y) = self.place(quantity, spin)?;
        Some(approximant.get()?.about(self.index(quantity), y)?.at(y))
    }

    /// For the Python package: the same for the bytes of an array of `spins`, into those of the `values`. It stops at the first
    /// that has to be computed, and gives the number before that.
    #[doc(hidden)]
    pub fn known_each(&self, quantity: Quantity, spins: &[[u8; 8]], values: &mut [[[u8; 8]; 2]]) -> usize {
        known_each(self, quantity, spins, values)
    }

    /// For the Python package: any of the quantities.
    #[doc(hidden)]
    #[inline]
    pub fn value(&self, quantity: Quantity, spin: f64) -> Result<C64> {
        self.known(quantity, spin).map_or_else(|| self.computed(quantity, spin), Ok)
    }

    #[cold]
    fn computed(&self, quantity: Quantity, spin: f64) -> Result<C64> {
        self.prepare(quantity, spin)?;
        match quantity {
            Quantity::Mixing(harmonic) if harmonic < *self.harmonics().start() => {
                refuse!(
                    "harmonic = {harmonic} does not exist; those of this mode start at {}",
                    self.harmonics().start()
                )
            }
            Quantity::Mixing(harmonic) if harmonic > *self.harmonics().end() => {
                self.omega(spin).map(|_| C64::ZERO)
            }
            _ => self
                .known(quantity, spin)
                .map_or_else(|| Ok(self.solve(quantity, spin)?[self.index(quantity)]), Ok),
        }
    }

    /// Makes the approximant that covers `spin`, if there is none yet. Two threads may both do so, with the same result.
    fn prepare(&self, quantity: Quantity, spin: f64) -> Result<()> {
        if !spin.abs().lt(&1.0) {
            refuse!("spin = {spin} must lie between -1 and 1");
        }
        let Some((approximant, stretch, _)) = self.place(quantity, spin) else { return Ok(()) };
        let (own, sign) = (self.clone(), Exact::from(if spin < 0.0 { -1 } else { 1 }));
        let build = move || {
            let at_points = |points: &[f64]| {
                let spin = |y: &f64| Ok(&sign * &(&Exact::from(1) - &(y * y).to_string().parse::<Exact>()?));
                own.samples(
                    quantity,
                    &points.iter().map(spin).collect::<Result<Vec<_>>>()?,
                    &mut Notes::default(),
                )
            };
            // A spherical harmonic multiplies the errors of the shares.
            let largest = (f64::from(2 * own.problem.ell() + 5) / (4.0 * std::f64::consts::PI)).sqrt();
            let error = if quantity.group() == 1 { ERROR / largest.max(1.0) } else { ERROR };
            // A float stands for its shortest decimal, which is up to half a unit of its last place away.
            let doubt = |y: f64| f64::EPSILON * (0.125 / y + y);
            Approximant::new(STRETCHES[stretch], &Tolerance { error, large: LARGE, doubt }, at_points)
                .map(Box::new)
        };
        approximant.get_or_try_init(|| self.compute(build)).map(drop)
    }

    fn compute<R: Send>(&self, job: impl Fn() -> Result<R> + Send + Sync + 'static) -> Result<R> {
        let task = Task::new(OF_VALUES, move |_| job()).watched_by(&self.progress);
        self.threads.into_iter().fold(task, Task::threads).compute()
    }

    /// The group of `quantity` at one spin, without an approximant.
    fn solve(&self, quantity: Quantity, spin: f64) -> Result<Vec<C64>> {
        let own = self.clone();
        self.compute(move || {
            let mut notes = Notes::default();
            let sample = own.samples(quantity, &[spin.to_string().parse()?], &mut notes)?.swap_remove(0);
            let causes: String = notes.warnings.iter().map(|warning| format!("; {warning}")).collect();
            let is_accurate = |(value, error): &(C64, f64)| *error <= ERROR * (value.norm() / LARGE).max(1.0);
            match sample {
                Some(sample) if sample.iter().all(is_accurate) => {
                    Ok(sample.into_iter().map(|entry| entry.0).collect())
                }
                None if notes.outcome == crate::Outcome::Done => {
                    refuse!(
                        "the branch {} of n = {} does not exist at the spin {spin}{causes}",
                        own.branch,
                        own.n
                    )
                }
                _ => Err(Error::Unresolved(format!(
                    "n = {} is not resolved at the spin {spin}{causes}",
                    own.n
                ))),
            }
        })
    }

    /// The group of `quantity` at each of `spins`, where the mode exists.
    fn samples(&self, quantity: Quantity, spins: &[Exact], notes: &mut Notes) -> Result<Vec<Option<Sample>>> {
        let holes = spins.iter().map(BlackHole::kerr).collect::<Result<Vec<_>>>()?;
        let (problems, overtones) = (self.problem.sweep(holes)?.0.swap_remove(0), Overtones::from([self.n]));
        let overtones = if self.is_mirror { overtones.mirrored() } else { overtones };
        // The other quantities refine the frequency for themselves.
        let digits = if quantity.group() == 0 { DIGITS } else { OF_VALUES.default };
        let found = overtones.find_each(&problems, 1, digits, notes)?;
        let of_spin = |(problem, modes): (&Problem, &Vec<spectral::Mode>)| {
            let mode = modes.iter().find(|mode| mode.branch == self.branch && mode.is_resolved);
            mode.map(|mode| self.sample(quantity, problem, mode)).transpose()
        };
        let samples: Vec<Result<_>> = problems.par_iter().zip(&found).map(of_spin).collect();
        let noted = |sample: Result<Option<Sample>>| match sample {
            Err(Error::Unresolved(cause)) => {
                notes.fall_short(cause);
                Ok(None)
            }
            other => other,
        };
        samples.into_iter().map(noted).collect()
    }

    fn sample(&self, quantity: Quantity, problem: &Problem, mode: &spectral::Mode) -> Result<Sample> {
        let rounded = |estimate: Estimate<Complex<Precise>>| {
            let value = estimate.value.to_c64();
            (value, with_rounding(estimate.error.to_f64(), value.norm()))
        };
        match quantity {
            Quantity::Omega | Quantity::Separation => {
                let Mode { omega, separation: Some(separation), .. } = Mode::single(problem, mode, DIGITS)
                else {
                    return Err(Error::Unresolved("the separation constant was not found".to_owned()));
                };
                Ok([omega, separation].map(|value| (value.value(), value.error())).into())
            }
            Quantity::Mixing(_) => {
                let shares = mixing(&problem.0, mode, &self.harmonics().collect::<Vec<_>>(), DIGITS - 1)?;
                let mut sample: Sample =
                    shares.into_iter().map(|share| rounded(as_listed(problem, mode, &share))).collect();
                // The last two shares bound those that are left out.
                sample.iter_mut().rev().take(2).for_each(|(share, error)| *error += share.norm());
                Ok(sample)
            }
            Quantity::Excitation => {
                let (factor, error) = rounded(excitation_factor(&problem.0, mode, DIGITS)?);
                Ok(vec![(if self.is_mirror { factor.conj() } else { factor }, error)])
            }
        }
    }
}
