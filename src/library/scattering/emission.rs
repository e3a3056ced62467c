//! Hawking's emission.

use super::frequencies::{cases, is_below_mass, listed};
use crate::library::measured::Measured;
use crate::library::number::Number;
use crate::library::outcome::{Listing, Notes};
use crate::library::problem::{Problem, Sweep};
use crate::library::profile::thermodynamics;
use crate::library::task::{OF_VALUES, Task};
use hyperqnm_model::{Field, Frequency, MOST_ELL, MOST_KERR_ELL, Result, refuse};
use hyperqnm_numeric::{ComplexExt, Estimate, Zero};
use hyperqnm_spectral::{emission_spectrum, emission_totals};
use std::fmt;

/// A wave is absorbed up to an `l` of about this many times `|s|`.
const MULTIPOLES_PER_FREQUENCY: f64 = 1.5;

/// What a black hole emits in one polarisation of a field, summed over all multipoles.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Emission {
    /// The problem, whose own multipole plays no part.
    pub problem: Problem,
    /// Beside the integrals, Hawking's temperature; none without a horizon.
    pub temperature: Option<Measured<f64>>,
    /// At one frequency above the field's mass, the absorption cross section, averaged over the directions.
    pub cross_section: Option<Measured<f64>>,
    /// `dN/dt`, or at one frequency `dN/dt domega`.
    pub particle_rate: Measured<f64>,
    /// `dE/dt`, or at one frequency `dE/dt domega`.
    pub power: Measured<f64>,
    pub(crate) frequency: Option<Frequency>,
}

impl Emission {
    /// The frequency, unless these are the integrals over all.
    pub fn omega(&self) -> Option<f64> {
        self.frequency.as_ref().map(|frequency| frequency.re.to_f64())
    }
}

impl fmt::Display for Emission {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}, {}", self.problem.field().name(), self.problem.hole())?;
        self.frequency.iter().try_for_each(|frequency| write!(formatter, ", {frequency}"))?;
        write!(formatter, ": particle rate {}, power {}", self.particle_rate, self.power)
    }
}

/// Refuses a problem without an outside or a sum over its multipoles, and notes one that does not radiate.
fn review(problem: &Problem, notes: &mut Notes) -> Result<()> {
    problem.0.require_outside("Hawking emission")?;
    problem.require_usual_weight()?;
    if let Field::Custom(text) = problem.field()
        && !text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|name| name == "l")
    {
        refuse!("the emission is a sum over all multipoles, so the potential must depend on l");
    } else if !problem.0.spacetime().has_horizon() {
        notes.warn(format!("{} has no horizon, and so emits nothing", problem.hole()));
    }
    Ok(())
}

impl Problem {
    /// The number and the energy of the particles that the hole emits in a unit of time. Their errors cover the sum over the
    /// multipoles and the integral over the frequencies.
    pub fn emission(&self) -> Task<Listing<Emission>> {
        Sweep::from(self).emission()
    }

    /// The same for each of `omegas`, with the cross section.
    pub fn emission_spectrum(
        &self,
        omegas: impl IntoIterator<Item = impl Number>,
    ) -> Task<Listing<Emission>> {
        Sweep::from(self).emission_spectrum(omegas)
    }
}

impl Sweep {
    /// The emission of each problem in turn.
    pub fn emission(&self) -> Task<Listing<Emission>> {
        let sweep = self.clone();
        Task::new(OF_VALUES, move |target| {
            let (mut notes, digits, problems) =
                (Notes::default(), target.digits, sweep.problems().collect::<Vec<_>>());
            let unit = sweep.unit(target, &mut notes)?;
            problems.iter().try_for_each(|problem| review(problem, &mut notes))?;
            let of_problem = |problem: &&Problem| {
                problem.over_fits(|own| {
                    Ok([emission_totals(&own.0, unit, digits)?, thermodynamics(own.0.spacetime(), unit)]
                        .concat())
                })
            };
            let mut rows = Vec::new();
            for (&problem, found) in notes.attempt_each(&problems, of_problem)? {
                let mut measured = |index: usize| notes.measured(found[index], digits, 1.0);
                let (particle_rate, power, temperature) =
                    (measured(0), measured(1), (found.len() > 2).then(|| measured(found.len() - 1)));
                rows.push(Emission {
                    problem: problem.clone(),
                    temperature,
                    cross_section: None,
                    particle_rate,
                    power,
                    frequency: None,
                });
            }
            Ok(notes.listing(rows))
        })
    }

    /// The spectrum of each problem in turn.
    pub fn emission_spectrum(
        &self,
        omegas: impl IntoIterator<Item = impl Number>,
    ) -> Task<Listing<Emission>> {
        let (sweep, omegas) = (self.clone(), listed(omegas));
        Task::new(OF_VALUES, move |target| {
            let (mut notes, digits, mut rows, mut causes) =
                (Notes::default(), target.digits, Vec::new(), Vec::new());
            let cases = cases(&sweep, &omegas.clone()?, sweep.unit(target, &mut notes)?, 1)?;
            for (problem, frequency) in &cases {
                let most = if problem.0.is_spinning() { MOST_KERR_ELL } else { MOST_ELL };
                review(problem, &mut notes)?;
                if frequency.re < 0.into() {
                    refuse!("{frequency} is negative, and the emission is given for positive frequencies");
                } else if MULTIPOLES_PER_FREQUENCY * frequency.s::<f64>(problem.0.spacetime()).length()
                    > f64::from(most)
                {
                    refuse!("the emission at {frequency} needs multipoles beyond the limit of l = {most}");
                }
            }
            let of_case =
                |(problem, frequency): &(Problem, Frequency)| match is_below_mass(problem, frequency) {
                    true => Ok(vec![Estimate { value: Zero::zero(), error: Zero::zero() }; 2]),
                    false => problem.over_fits(|own| {
                        Ok(emission_spectrum(&own.0, frequency, digits)?.unwrap_or_default())
                    }),
                };
            for ((problem, frequency), found) in notes.attempt_each(&cases, of_case)? {
                let mut measured = found.into_iter().rev().map(|value| notes.measured(value, digits, 1.0));
                let Some((power, particle_rate)) = measured.next().zip(measured.next()) else {
                    causes.push(format!("at {frequency} the cross section is infinite"));
                    continue;
                };
                let (cross_section, frequency) = (measured.next(), Some(frequency.clone()));
                rows.push(Emission {
                    problem: problem.clone(),
                    temperature: None,
                    cross_section,
                    particle_rate,
                    power,
                    frequency,
                });
            }
            notes.leave_out(causes, rows.is_empty())?;
            Ok(notes.listing(rows))
        })
    }
}
