//! Greybody factors.

use super::frequencies::{above_mass, cases, listed};
use crate::library::measured::Measured;
use crate::library::number::Number;
use crate::library::outcome::{Listing, Notes};
use crate::library::problem::{Problem, Sweep};
use crate::library::task::{OF_VALUES, Task};
use hyperqnm_compare::{Verdict, stationary_verdict};
use hyperqnm_model::Frequency;
use hyperqnm_numeric::Wide;
use hyperqnm_spectral::transmission;
use hyperqnm_timedomain::stationary;
use std::fmt;

/// The share of a wave from outside that is absorbed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Greybody {
    /// The problem.
    pub problem: Problem,
    /// That share of the flux. It is negative where the wave is superradiant.
    pub transmission: Measured<f64>,
    /// The same by collocation, if that was asked for.
    pub collocation: Option<Measured<f64>>,
    /// Whether the two agree.
    pub verdict: Verdict,
    pub(crate) frequency: Frequency,
}

impl Greybody {
    /// The frequency.
    pub fn omega(&self) -> f64 {
        self.frequency.re.to_f64()
    }
}

impl fmt::Display for Greybody {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}, {}: transmission {}", self.problem, self.frequency, self.transmission)?;
        self.collocation
            .iter()
            .try_for_each(|other| write!(formatter, ", by collocation {other}: {}", self.verdict))
    }
}

impl Problem {
    /// The transmission at real frequencies, with all its digits however small it is.
    pub fn greybody(&self, omegas: impl IntoIterator<Item = impl Number>) -> Task<Listing<Greybody>> {
        Sweep::from(self).greybody(omegas)
    }
}

impl Sweep {
    /// The transmission of each problem in turn.
    pub fn greybody(&self, omegas: impl IntoIterator<Item = impl Number>) -> Task<Listing<Greybody>> {
        let (sweep, omegas) = (self.clone(), listed(omegas));
        Task::new(OF_VALUES, move |target| {
            sweep.problems().try_for_each(|problem| problem.0.require_outside("a greybody factor"))?;
            sweep.problems().try_for_each(Problem::require_usual_weight)?;
            let (mut notes, digits) = (Notes::default(), target.digits);
            let cases = cases(&sweep, &omegas.clone()?, sweep.unit(target, &mut notes)?, 1)?;
            let cases = above_mass(cases, &mut notes)?;
            let of_case = |(problem, frequency): &(Problem, Frequency)| {
                let best = transmission(&problem.0, frequency, digits)?;
                let covered = problem.covering_fits(vec![best], |other| {
                    Ok(vec![transmission(&other.0, frequency, digits)?])
                })?;
                // The limit at 0 is not collocated.
                let other = (target.is_verified && !frequency.re.is_zero())
                    .then(|| stationary::transmission(&problem.0, frequency, digits.into()));
                let other = other.transpose()?;
                Ok((
                    covered[0],
                    other,
                    other.map_or(Verdict::Skipped, |other| stationary_verdict(&[best], &[other], digits)),
                ))
            };
            let mut rows = Vec::new();
            for ((problem, frequency), (found, other, verdict)) in notes.attempt_each(&cases, of_case)? {
                notes.judge(verdict, format_args!("{problem}, {frequency}"));
                rows.push(Greybody {
                    problem: problem.clone(),
                    transmission: notes.measured(found, digits, 1.0),
                    collocation: other.map(|other| {
                        Measured::new::<Wide<3>>(
                            other.value,
                            other.error,
                            digits.min(stationary::MOST_DIGITS),
                        )
                    }),
                    verdict,
                    frequency: frequency.clone(),
                });
            }
            Ok(notes.listing(rows))
        })
    }
}

impl Task<Listing<Greybody>> {
    /// Computes the transmission by collocation too, and compares the two.
    pub fn verified(self) -> Self {
        self.with_verification()
    }
}
