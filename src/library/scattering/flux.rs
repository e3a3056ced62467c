//! The energy that a particle on a circular equatorial orbit of Kerr radiates.

use crate::library::alternatives::Value;
use crate::library::limit_rows;
use crate::library::measured::Measured;
use crate::library::number::{Number, checked_list};
use crate::library::outcome::{Listing, Notes};
use crate::library::problem::{Problem, Sweep};
use crate::library::task::{OF_VALUES, Task};
use hyperqnm_compare::{Verdict, stationary_verdict};
use hyperqnm_model::{Error, Orbit, Result};
use hyperqnm_numeric::summation::FallingSum;
use hyperqnm_numeric::{Bound, C64, Complex, Estimate, Exact, Precise, Real, Wide, Zero};
use hyperqnm_spectral::mode_flux;
use hyperqnm_timedomain::stationary;
use rayon::prelude::*;
use std::fmt;

/// The highest multipole of a sum, which takes a minute beside the light ring.
const MOST_MULTIPOLE: u32 = 250;
/// Multipoles are summed this many at a time, whatever the number of threads.
const MULTIPOLES_AT_ONCE: u32 = 4;
/// What is left out of the sum over `l`, and of each over `m`, is this many digits below those of the total.
const TAIL_DIGITS: [f64; 2] = [0.8, 2.5];
/// Any mode has these digits, so that its size is known.
const FEWEST_DIGITS: f64 = 3.0;
/// Near the light ring the terms go as `exp(-c l) / l`. Their rest is as a geometric series has it once `c l` is above 2,
/// and it is then below this share of `l` times the last term.
const GEOMETRIC_SHARE: f64 = 0.6;
/// Sums of up to these digits are held in three limbs.
const SHORT_DIGITS: u32 = 45;

/// The energy fluxes of one mode or of all, in units of `(mu / M)^2`, or of `(q / M)^2` for a scalar charge.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Flux {
    /// The problem. Its multipole plays no part in a total.
    pub problem: Problem,
    /// Whether it is the sum over all `l` and `m`, and not the one `m` of the problem.
    pub is_total: bool,
    /// To infinity.
    pub infinity: Measured<f64>,
    /// Into the horizon; negative where the orbit draws on the hole's rotation.
    pub horizon: Measured<f64>,
    /// For one mode, the factor of the solution `up` outside the orbit.
    pub amplitude: Option<Measured<C64>>,
    /// Both fluxes by collocation, if that was asked for.
    pub collocation: Option<[Measured<f64>; 2]>,
    /// Whether the two methods agree.
    pub verdict: Verdict,
    pub(crate) radius: Exact,
}

impl Flux {
    /// The radius of the orbit.
    pub fn orbit(&self) -> f64 {
        self.radius.to_f64()
    }
}

impl fmt::Display for Flux {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_total {
            true => write!(formatter, "{}, {}", self.problem.field().name(), self.problem.hole())?,
            false => self.problem.fmt(formatter)?,
        }
        write!(
            formatter,
            ", r = {}: to infinity {}, into the horizon {}",
            self.radius, self.infinity, self.horizon
        )
    }
}

/// The sum of the fluxes that a `method` gives for each mode, to the digits that it is told. Those of `m` and `-m` are the same.
fn total<T: Real>(
    orbit: &Orbit,
    digits: f64,
    method: impl Fn(&Orbit, f64) -> Result<[Estimate<T>; 2]> + Sync,
) -> Result<[Estimate<T>; 2]> {
    let allowed = |sizes: [Bound; 2], tail: usize| {
        sizes.map(|size| size * Bound::power_of_ten(-digits - TAIL_DIGITS[tail]))
    };
    let of_multipole = |ell: u32, sum: &FallingSum<T, 2>| {
        let (mut own, mut share) =
            (FallingSum::<T, 2>::default(), if sum.count() > 0 { sum.log_share(sum.sizes()) } else { 0.0 });
        for m in (1..=ell as i32).rev() {
            let fluxes = method(
                &orbit.with_multipole(ell, m)?,
                (digits + 0.5 + (share + 1.0).min(0.0)).max(FEWEST_DIGITS),
            )?;
            own.add(fluxes.map(|flux| Estimate { value: flux.value.scale(1), error: flux.error.scale(1) }));
            share = own.log_share(sum.sizes_with(&own));
            if own.close(allowed(sum.sizes_with(&own), 1)) {
                break;
            }
        }
        Ok(own.value())
    };
    let (mut sum, mut last) = (FallingSum::<T, 2>::default(), [Bound::zero(); 2]);
    for first in
        (orbit.problem().field().lowest_ell().max(1)..=MOST_MULTIPOLE).step_by(MULTIPOLES_AT_ONCE as usize)
    {
        let multipoles =
            (first..first + MULTIPOLES_AT_ONCE).into_par_iter().map(|ell| of_multipole(ell, &sum));
        for term in multipoles.collect::<Result<Vec<_>>>()? {
            sum.add(term);
            last = term.map(|flux| flux.value.abs().convert());
        }
        if sum.close(allowed(sum.sizes(), 0)) {
            return Ok(sum.value());
        }
    }
    match sum
        .close(last.map(|term| term * Bound::from_f64(2.0 * GEOMETRIC_SHARE * f64::from(MOST_MULTIPOLE))))
    {
        true => Ok(sum.value()),
        false => Err(Error::Unresolved(format!(
            "so near the light ring, the multipoles up to l = {MOST_MULTIPOLE} do not bound the sum"
        ))),
    }
}

fn spectral_total<T: Real>(orbit: &Orbit, digits: u32) -> Result<Vec<Value>> {
    let of_mode = |orbit: &Orbit, digits: f64| {
        mode_flux(orbit, digits).map(|found| {
            [0, 1].map(|k| Estimate { value: found[k].value.re.convert::<T>(), error: found[k].error })
        })
    };
    Ok(total(orbit, digits.into(), of_mode)?
        .map(|sum| Estimate { value: sum.value.convert::<Precise>().into(), error: sum.error })
        .to_vec())
}

/// The two fluxes, and for one mode its amplitude.
fn fluxes(orbit: &Orbit, is_total: bool, digits: u32) -> Result<Vec<Value>> {
    let nothing = Estimate { value: Complex::zero(), error: Bound::zero() };
    match (is_total, orbit.problem().angular().m) {
        (true, _) if digits <= SHORT_DIGITS => spectral_total::<Wide<3>>(orbit, digits),
        (true, _) => spectral_total::<Precise>(orbit, digits),
        // A static mode radiates nothing. Its `up` is infinite, but for the monopole.
        (_, 0) if orbit.problem().ell() > 0 => Ok(vec![nothing; 3]),
        (_, 0) => {
            let value = orbit.particle::<Precise>().monopole();
            Ok(vec![
                nothing,
                nothing,
                Estimate { value: value.into(), error: Bound::power_of_ten(-f64::from(digits) - 100.0) },
            ])
        }
        _ => mode_flux(orbit, digits.into()),
    }
}

impl Problem {
    /// In Kerr, the fluxes of this mode from a particle on each of the circular equatorial `orbits`, which are retrograde if the
    /// spin is negative. The field is the gravitational one, or that of a scalar charge.
    pub fn flux(&self, orbits: impl IntoIterator<Item = impl Number>) -> Task<Listing<Flux>> {
        Sweep::from(self).flux(orbits)
    }

    /// The same summed over all `l` and `m`, with the truncation in the errors.
    pub fn total_flux(&self, orbits: impl IntoIterator<Item = impl Number>) -> Task<Listing<Flux>> {
        Sweep::from(self).total_flux(orbits)
    }
}

impl Sweep {
    fn fluxes(&self, orbits: impl IntoIterator<Item = impl Number>, is_total: bool) -> Task<Listing<Flux>> {
        let (sweep, radii) = (self.clone(), checked_list("orbit", orbits, |_| Ok(())));
        Task::new(OF_VALUES, move |target| {
            let (radii, mut notes, digits, mut rows) =
                (radii.clone()?, Notes::default(), target.digits, Vec::new());
            limit_rows(&[sweep.problems().count(), radii.len()])?;
            let of_problem = |problem: &Problem| {
                radii
                    .iter()
                    .map(|radius| Ok((problem.clone(), Orbit::new(&problem.0, radius.clone())?)))
                    .collect::<Vec<_>>()
            };
            let orbits: Vec<(Problem, Orbit)> =
                sweep.problems().flat_map(of_problem).collect::<Result<_>>()?;
            let of_orbit = |(_, orbit): &(Problem, Orbit)| {
                let other = match is_total {
                    _ if !target.is_verified => None,
                    true => {
                        Some(total(orbit, digits.min(stationary::MOST_DIGITS).into(), stationary::mode_flux)?)
                    }
                    false => (orbit.problem().angular().m != 0)
                        .then(|| stationary::mode_flux(orbit, digits.into()))
                        .transpose()?,
                };
                Ok((fluxes(orbit, is_total, digits)?, other))
            };
            for ((problem, orbit), (found, other)) in notes.attempt_each(&orbits, of_orbit)? {
                let verdict =
                    other.map_or(Verdict::Skipped, |other| stationary_verdict(&found, &other, digits));
                notes.judge(verdict, format_args!("{problem}, r = {}", orbit.radius()));
                rows.push(Flux {
                    problem: problem.clone(),
                    is_total,
                    infinity: notes.measured(found[0], digits, 0.0),
                    horizon: notes.measured(found[1], digits, 0.0),
                    amplitude: found.get(2).map(|&amplitude| notes.measured(amplitude, digits, 0.0)),
                    collocation: other.map(|both| {
                        both.map(|own| {
                            Measured::new::<Wide<3>>(
                                own.value,
                                own.error,
                                digits.min(stationary::MOST_DIGITS),
                            )
                        })
                    }),
                    verdict,
                    radius: orbit.radius().clone(),
                });
            }
            Ok(notes.listing(rows))
        })
    }

    /// The fluxes of the mode of each problem in turn.
    pub fn flux(&self, orbits: impl IntoIterator<Item = impl Number>) -> Task<Listing<Flux>> {
        self.fluxes(orbits, false)
    }

    /// The total fluxes of each problem in turn.
    pub fn total_flux(&self, orbits: impl IntoIterator<Item = impl Number>) -> Task<Listing<Flux>> {
        self.fluxes(orbits, true)
    }
}

impl Task<Listing<Flux>> {
    /// Computes the fluxes by collocation too, and compares them.
    pub fn verified(self) -> Self {
        self.with_verification()
    }
}
