//! Spin-weighted spheroidal harmonics.

use super::frequencies::{cases, listed};
use crate::library::measured::Measured;
use crate::library::modes::Mode;
use crate::library::number::{ComplexNumber, Number, checked_list};
use crate::library::outcome::{Listing, Notes};
use crate::library::overtones::Overtones;
use crate::library::problem::{Problem, Sweep};
use crate::library::task::{OF_VALUES, Task};
use hyperqnm_model::{Frequency, Result, refuse};
use hyperqnm_numeric::{C64, Complex, Estimate, Exact, Precise};
use hyperqnm_spectral::{harmonic_at, harmonic_of};
use std::fmt;

/// An angle may be beyond `pi` by what rounding that to three digits gives.
const WIDEST_ANGLE: f64 = 3.15;

/// A spheroidal harmonic at one angle and `phi = 0`. It has the unit norm on the sphere.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Spheroidal {
    /// The problem.
    pub problem: Problem,
    /// The mode that it belongs to, unless its frequency was given.
    pub mode: Option<Mode>,
    /// The value.
    pub value: Measured<C64>,
    /// The separation constant `A`.
    pub separation: Measured<C64>,
    pub(crate) frequency: Option<Frequency>,
    pub(crate) angle: Exact,
}

impl Spheroidal {
    /// The polar angle.
    pub fn theta(&self) -> f64 {
        self.angle.to_f64()
    }
}

impl fmt::Display for Spheroidal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}, theta = {}: {}", self.problem, self.angle, self.value)
    }
}

fn angles(thetas: impl IntoIterator<Item = impl Number>) -> Result<Vec<Exact>> {
    checked_list("theta", thetas, |theta| match (0.0..=WIDEST_ANGLE).contains(&theta.to_f64()) {
        true => Ok(()),
        false => refuse!("theta = {theta} is outside the range from 0 to pi; angles are in radians"),
    })
}

fn require_spin(sweep: &Sweep) -> Result<()> {
    if !sweep.problems().all(|problem| problem.0.is_spinning()) {
        refuse!("a spheroidal harmonic needs a hole with a spin, which may be 0");
    }
    Ok(())
}

/// The rows of one harmonic, from its separation constant and its values.
fn rows(
    (problem, mode, frequency): (&Problem, Option<Mode>, Option<&Frequency>),
    (angles, found): (&[Exact], &[Estimate<Complex<Precise>>]),
    digits: u32,
    notes: &mut Notes,
) -> Vec<Spheroidal> {
    let separation = notes.measured(found[0], digits, 1.0);
    let row = |(angle, &value): (&Exact, &Estimate<_>)| Spheroidal {
        problem: problem.clone(),
        mode: mode.clone(),
        value: notes.measured(value, digits, 1.0),
        separation: separation.clone(),
        frequency: frequency.cloned(),
        angle: angle.clone(),
    };
    angles.iter().zip(&found[1..]).map(row).collect()
}

impl Problem {
    /// In Kerr, the spheroidal harmonics of modes at the polar angles `thetas`.
    pub fn spheroidal(
        &self,
        overtones: impl Into<Overtones>,
        thetas: impl IntoIterator<Item = impl Number>,
    ) -> Task<Listing<Spheroidal>> {
        Sweep::from(self).spheroidal(overtones, thetas)
    }

    /// The same at given frequencies, to which they are continued along the straight line from 0.
    pub fn spheroidal_at(
        &self,
        omegas: impl IntoIterator<Item = impl ComplexNumber>,
        thetas: impl IntoIterator<Item = impl Number>,
    ) -> Task<Listing<Spheroidal>> {
        Sweep::from(self).spheroidal_at(omegas, thetas)
    }
}

impl Sweep {
    /// The harmonics of the modes of each problem in turn.
    pub fn spheroidal(
        &self,
        overtones: impl Into<Overtones>,
        thetas: impl IntoIterator<Item = impl Number>,
    ) -> Task<Listing<Spheroidal>> {
        let (sweep, overtones, angles): (_, Overtones, _) = (self.clone(), overtones.into(), angles(thetas));
        Task::new(OF_VALUES, move |target| {
            let (angles, mut notes, digits, mut all) =
                (require_spin(&sweep).and(angles.clone())?, Notes::default(), target.digits, Vec::new());
            for problems in &sweep.0 {
                let found = overtones.find_each(
                    problems,
                    sweep.problems().count() * angles.len(),
                    digits,
                    &mut notes,
                )?;
                let modes: Vec<_> = problems
                    .iter()
                    .zip(&found)
                    .flat_map(|(problem, modes)| modes.iter().map(move |mode| (problem, mode)))
                    .collect();
                for (&(problem, mode), found) in notes
                    .attempt_each(&modes, |&(problem, mode)| harmonic_of(&problem.0, mode, &angles, digits))?
                {
                    all.extend(rows(
                        (problem, Some(Mode::single(problem, mode, digits)), None),
                        (&angles, &found),
                        digits,
                        &mut notes,
                    ));
                }
            }
            Ok(notes.listing(all))
        })
    }

    /// The harmonics of each problem in turn at given frequencies.
    pub fn spheroidal_at(
        &self,
        omegas: impl IntoIterator<Item = impl ComplexNumber>,
        thetas: impl IntoIterator<Item = impl Number>,
    ) -> Task<Listing<Spheroidal>> {
        let (sweep, omegas, angles) = (self.clone(), listed(omegas), angles(thetas));
        Task::new(OF_VALUES, move |target| {
            let (angles, mut notes, digits, mut all) =
                (require_spin(&sweep).and(angles.clone())?, Notes::default(), target.digits, Vec::new());
            let cases = cases(&sweep, &omegas.clone()?, sweep.unit(target, &mut notes)?, angles.len())?;
            for ((problem, frequency), found) in notes.attempt_each(&cases, |(problem, frequency)| {
                harmonic_at(&problem.0, frequency, &angles, digits)
            })? {
                all.extend(rows((problem, None, Some(frequency)), (&angles, &found), digits, &mut notes));
            }
            Ok(notes.listing(all))
        })
    }
}
