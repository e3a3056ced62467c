//! The pieces of the spectral decomposition at each observer: eigenfunctions, amplitudes and the cut.

use super::alternatives::covering;
use super::experiment::{Experiment, require_time};
use super::limit_rows;
use super::measured::Measured;
use super::modes::{Mode, as_listed, omega};
use super::number::{Number, checked_list, require_sigma};
use super::outcome::{Listing, Notes};
use super::overtones::Overtones;
use super::problem::Problem;
use super::task::{OF_VALUES, Target, Task};
use hyperqnm_model::{InitialData, Slice, refuse, within};
use hyperqnm_numeric::{Bound, C64, Complex, ComplexExt, Estimate, Exact, One, Precise, Real, Zero};
use hyperqnm_spectral as spectral;
use std::fmt;

/// A mode's eigenfunction at one place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Eigenfunction {
    /// The mode.
    pub mode: Mode,
    /// In Kerr, the spherical harmonic that the value lies along.
    pub harmonic: Option<u32>,
    /// The master function, which is 1 at the horizon; in Kerr along the mode's own harmonic.
    pub value: Measured<C64>,
    pub(crate) sigma: Exact,
}

impl Eigenfunction {
    /// The place.
    pub fn sigma(&self) -> f64 {
        self.sigma.to_f64()
    }
}

/// A mode's amplitude at one observer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Amplitude {
    /// The mode.
    pub mode: Mode,
    /// The index of the observer.
    pub observer: usize,
    /// In Kerr, the spherical harmonic.
    pub harmonic: Option<u32>,
    /// The mode adds `2 Re(value exp(s tau))` for hyperboloidal data, `2 Re(value exp(-i omega time))` for a pulse,
    /// and in Kerr the same without the `2 Re`.
    pub value: Measured<C64>,
    pub(crate) series: usize,
    /// `s`, or for a pulse `omega` in the unit of its times.
    pub(crate) rate: Measured<C64>,
}

/// The density on the branch cut at one `s` and observer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Density {
    /// The index of the observer.
    pub observer: usize,
    /// In Kerr, the spherical harmonic.
    pub harmonic: Option<u32>,
    /// The cut adds the integral of `value exp(s tau)` over all negative `s`. It is real if the hole is static.
    pub value: Measured<C64>,
    pub(crate) series: usize,
    pub(crate) s: Exact,
}

impl Density {
    /// The point of the cut.
    pub fn s(&self) -> f64 {
        self.s.to_f64()
    }
}

impl fmt::Display for Eigenfunction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "n = {}, sigma = {}: {}", self.mode.n, self.sigma, self.value)
    }
}

impl fmt::Display for Amplitude {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "n = {}, observer {}: {}", self.mode.n, self.observer, self.value)
    }
}

impl fmt::Display for Density {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "s = {}, observer {}: {}", self.s, self.observer, self.value)
    }
}

/// `exp(-i rate time)` for a pulse, and else `exp(rate time)`. An error `d` of the exponent changes it by `d exp(d)` of itself at most.
fn growth(rate: &Measured<C64>, is_pulse: bool, time: &Exact) -> Estimate<Complex<Precise>> {
    let [re, im] = rate.parts.each_ref().map(|part| part.to_real::<Precise>() * time.to_real());
    let (size, (sine, cosine)) =
        if is_pulse { (im.exp(), (-re).sin_cos()) } else { (re.exp(), im.sin_cos()) };
    let spread = rate.printed_error() * time.to_real::<Bound>().abs();
    Estimate {
        value: Complex::new(size * cosine, size * sine),
        error: size.convert::<Bound>() * spread * spread.exp(),
    }
}

/// A result that depends on the data, which samples may not determine.
fn for_data<T>(
    notes: &mut Notes,
    data: &InitialData,
    estimate: Estimate<Complex<Precise>>,
    target: Target,
) -> Measured<T> {
    let is_sampled = data.uncertainty() > 0.0;
    let measured = Measured::new::<Precise>(estimate.value, estimate.error, target.digits);
    if is_sampled && !measured.is_determined() {
        notes.fall_short(
            "the samples do not determine some of the values, whose errors exceed them".to_owned(),
        );
    }
    if is_sampled && !target.is_named {
        measured
    } else {
        notes.measured(estimate, target.digits, data.size())
    }
}

impl Problem {
    /// The eigenfunction of each mode at each of `sigmas`, from 0 (infinity) to 1 (the horizon).
    pub fn eigenfunctions(
        &self,
        overtones: impl Into<Overtones>,
        sigmas: impl IntoIterator<Item = impl Number>,
    ) -> Task<Listing<Eigenfunction>> {
        let (problem, overtones): (_, Overtones) = (self.clone(), overtones.into());
        let sigmas = checked_list("sigma", sigmas, require_sigma);
        Task::new(OF_VALUES, move |Target { digits, .. }| {
            let (sigmas, mut notes, mut list) = (sigmas.clone()?, Notes::default(), Vec::new());
            problem.0.require_exterior()?;
            problem.require_static_if_massive("an eigenfunction")?;
            let listed =
                overtones.harmonics.as_deref().map(|listed| problem.harmonics(Some(listed))).transpose()?;
            let harmonics = listed.unwrap_or(vec![problem.ell()]);
            let modes = overtones.find(&problem, sigmas.len() * harmonics.len(), digits, &mut notes)?;
            let alternatives = problem.alternatives(&modes, digits)?;
            let of = |problem: &Self, mode: &spectral::Mode| {
                spectral::eigenfunction(&problem.0, mode, &sigmas, &harmonics, digits)
            };
            let compute = |mode: &spectral::Mode| {
                let of_other =
                    |problem: &Self, mode: &spectral::Mode| Ok(of(problem, mode)?.unwrap_or_default());
                of(&problem, mode)?.map(|values| covering(values, mode, &alternatives, of_other)).transpose()
            };
            for (mode, values) in notes.attempt_each(&modes, compute)? {
                if values.is_none() {
                    let n = mode.n;
                    notes.warn(format!(
                        "n = {n} is the algebraically special frequency, which has no eigenfunction"
                    ));
                }
                let listed = Mode::single(&problem, mode, digits);
                let rows = sigmas
                    .iter()
                    .flat_map(|sigma| harmonics.iter().map(move |&harmonic| (sigma.clone(), harmonic)));
                for ((sigma, harmonic), value) in rows.zip(values.unwrap_or_default()) {
                    list.push(Eigenfunction {
                        mode: listed.clone(),
                        sigma,
                        harmonic: problem.m().map(|_| harmonic),
                        value: notes.measured(as_listed(&problem, mode, &value), digits, 1.0),
                    });
                }
            }
            Ok(notes.listing(list))
        })
    }
}

impl Experiment {
    /// The amplitude of each mode at each observer.
    pub fn amplitudes(&self, overtones: impl Into<Overtones>) -> Task<Listing<Amplitude>> {
        self.amplitudes_at(overtones, 0)
    }

    /// The same at a `reference` time, from which the time in each mode's exponential then counts.
    pub fn amplitudes_at(
        &self,
        overtones: impl Into<Overtones>,
        reference: impl Number,
    ) -> Task<Listing<Amplitude>> {
        let (experiment, overtones, reference): (_, Overtones, _) =
            (self.clone(), overtones.into(), reference.exact());
        Task::new(OF_VALUES, move |target| {
            let reference = reference.clone()?;
            within("the reference time", require_time(Slice::Static, &reference))?;
            let (Self { problem, data, .. }, digits, observers) =
                (&experiment, target.digits, &experiment.series());
            let (mut notes, mut list) = (experiment.notes(), Vec::new());
            // The error of a frequency is multiplied by the reference time.
            let finer = if reference.is_zero() {
                digits
            } else {
                digits + 2 + (1.0 + reference.to_f64().abs()).log10() as u32
            };
            let modes = overtones.find(problem, observers.len(), finer, &mut notes)?;
            let alternatives = problem.alternatives(&modes, digits)?;
            let of_other = |problem: &Problem, mode: &spectral::Mode| {
                spectral::amplitudes(
                    &problem.0,
                    &experiment.in_problem(problem)?.data,
                    mode,
                    observers,
                    digits,
                )
            };
            let compute = |mode: &spectral::Mode| {
                covering(
                    spectral::amplitudes(&problem.0, data, mode, observers, digits)?,
                    mode,
                    &alternatives,
                    of_other,
                )
            };
            for (found, values) in notes.attempt_each(&modes, compute)? {
                let (mode, is_pulse) = (Mode::single(problem, found, digits), data.slice().is_pulse());
                let rate_to = |digits: u32| match is_pulse {
                    true => omega(found, Precise::one() / data.lambda(), digits),
                    false => Mode::single(problem, found, digits).s,
                };
                let rate = if is_pulse { rate_to(digits) } else { mode.s.clone() };
                let growth = (!reference.is_zero()).then(|| growth(&rate_to(finer), is_pulse, &reference));
                for (series, mut estimate) in values.into_iter().enumerate() {
                    if is_pulse && !problem.0.is_complex() {
                        // exp(-i omega t) with Re omega > 0 is the conjugate of exp(s tau).
                        estimate.value = estimate.value.conj();
                    } else if problem.0.is_complex() {
                        estimate =
                            Estimate { value: estimate.value.shift(1), error: estimate.error.scale(1) };
                    }
                    estimate = as_listed(problem, found, &estimate);
                    if let Some(Estimate { value, error }) = growth {
                        let [own, size] =
                            [estimate.value, value].map(|value| value.modulus().convert::<Bound>());
                        estimate = Estimate {
                            value: estimate.value * value,
                            error: estimate.error * (size + error) + own * error,
                        };
                    }
                    let value = for_data(&mut notes, data, estimate, target);
                    let (observer, harmonic) = experiment.origin_of(series);
                    list.push(Amplitude {
                        mode: mode.clone(),
                        observer,
                        harmonic,
                        series,
                        value,
                        rate: rate.clone(),
                    });
                }
            }
            Ok(notes.listing(list))
        })
    }

    /// The density on the branch cut at each of the negative `points`, for hyperboloidal data.
    pub fn cut(&self, points: impl IntoIterator<Item = impl Number>) -> Task<Listing<Density>> {
        let (experiment, points) = (self.clone(), checked_list("s", points, spectral::require_on_cut));
        Task::new(OF_VALUES, move |target| {
            let (Self { problem, data, observers, .. }, points) = (&experiment, points.clone()?);
            if data.slice().is_pulse() {
                refuse!("the density on the cut is given for hyperboloidal data, not for a pulse");
            }
            problem.require_null_infinity()?;
            problem.0.require_minimal_gauge("the density on the cut")?;
            limit_rows(&[points.len(), observers.len()])?;
            let (mut notes, mut list) = (experiment.notes(), Vec::new());
            let compute = |s: &Exact| spectral::cut_density(&problem.0, data, s, observers, target.digits);
            for (s, densities) in notes.attempt_each(&points, compute)? {
                for (series, parts) in densities.chunks(problem.0.parts()).enumerate() {
                    let imaginary = parts
                        .get(1)
                        .copied()
                        .unwrap_or(Estimate { value: Precise::zero(), error: Bound::zero() });
                    let error = Complex::new(parts[0].error, imaginary.error).modulus();
                    let estimate = Estimate { value: Complex::new(parts[0].value, imaginary.value), error };
                    let ((observer, harmonic), value) =
                        (experiment.origin_of(series), for_data(&mut notes, data, estimate, target));
                    list.push(Density { s: s.clone(), observer, harmonic, series, value });
                }
            }
            Ok(notes.listing(list))
        })
    }
}
