//! Modes that are proved. The solver supplies a claim, and `hyperqnm_prove` alone decides it.

mod coupled;
mod equations;

use super::number::Number;
use super::outcome::{Listing, Notes};
use super::task::{OF_VALUES, Task};
use crate::{Family, Mode, Overtones, Problem, Sweep, Unit};
use equations::as_error;
use hyperqnm_model::{Error, Result, refuse};
use hyperqnm_numeric::{C64, Exact, Precise, Real, Rounding, scientific};
use hyperqnm_prove::{BoundaryProblem, Disc};
use rayon::prelude::*;
use std::fmt;

/// A smaller disc is easier to prove, so none has fewer digits than these. If it fails, it gets so many more.
const FEWEST_DIGITS: u32 = 24;
const FURTHER_DIGITS: [u32; 3] = [0, 24, 80];
/// A centre is computed and printed to so many digits beyond its radius.
const CENTRE_DIGITS: u32 = 3;
/// A region reaches this far at most, in units of `1 / r+`.
const FARTHEST: f64 = 100.0;

/// A disc that provably holds exactly one mode.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// The mode that was computed there. Its label is not part of the proof.
    pub mode: Mode,
    pub(crate) disc: Disc,
}

impl Proof {
    /// The real and the imaginary part of the centre, as exact decimals.
    pub fn centre(&self) -> [String; 2] {
        self.disc.centre.each_ref().map(Exact::to_string)
    }

    /// The radius is ten to this power.
    pub fn radius_exponent(&self) -> i64 {
        self.disc.radius.to_real::<Precise>().log10_abs().round() as i64
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Mode { problem, n, .. }, [re, im]) = (&self.mode, self.centre());
        write!(formatter, "{problem}, n = {n}: one mode within 1e{} of ({re}, {im})", self.radius_exponent())
    }
}

/// The proved number of modes in a rectangle.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Count {
    /// The problem.
    pub problem: Problem,
    /// Its modes there, with their multiplicities.
    pub count: usize,
}

impl fmt::Display for Count {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {} modes", self.problem, self.count)
    }
}

/// A disc about `mode` whose radius is at most `10^-digits` of its size.
fn disc_about(mode: &Mode, digits: u32) -> Result<Disc> {
    let size = Some(mode.omega.value().norm()).filter(|&size| size > 0.0).unwrap_or(1.0);
    let exponent = size.log10().floor() as i64 - i64::from(digits);
    let rounded = |part: Precise| match part.log10_abs().floor() - exponent as f64 + f64::from(CENTRE_DIGITS)
    {
        digits if digits >= 1.0 => scientific(part, digits as usize, Rounding::Nearest).parse(),
        _ => Ok(Exact::default()),
    };
    let [re, im] = mode.omega.parts.each_ref().map(|part| rounded(part.to_real()));
    let separation = mode.separation.as_ref().map_or(C64::ZERO, |own| own.value());
    Ok(Disc { centre: [re?, im?], radius: Exact::power_of_ten(exponent), separation })
}

impl Problem {
    fn decide(&self, exact: &BoundaryProblem, disc: &Disc) -> Result<()> {
        let [re, im] = &disc.centre;
        let is_astride = re * re <= &disc.radius * &disc.radius && *im <= disc.radius;
        if is_astride && self.0.spacetime().has_cut() {
            return Err(Error::Unresolved("the disc meets the branch cut".to_owned()));
        }
        exact.prove(disc).map_err(as_error)
    }

    /// For each mode, a disc that provably holds it and no other. One that is not proved is left out, with a warning.
    pub fn prove(&self, overtones: impl Into<Overtones>) -> Task<Listing<Proof>> {
        Sweep::from(self).prove(overtones)
    }

    /// The proof that a disc of this `radius` about a frequency of your own holds exactly one mode. The hole must be static.
    /// If that is not proved, the result is [`Error::Unresolved`] with the step that failed.
    pub fn prove_disc(&self, re_omega: impl Number, im_omega: impl Number, radius: impl Number) -> Task<()> {
        let (problem, numbers) = (self.clone(), [re_omega.exact(), im_omega.exact(), radius.exact()]);
        Task::new(OF_VALUES, move |target| {
            let [re, im, radius] = numbers.clone();
            let disc = Disc { centre: [re?, im?], radius: radius?, separation: C64::ZERO };
            if problem.0.is_spinning() || disc.radius <= 0.into() {
                refuse!("a disc of your own needs a static hole, and a positive radius");
            }
            problem
                .decide(&problem.boundary_problem(Family::Ringing, target.unit.unwrap_or_default())?, &disc)
        })
    }

    /// The proved number of modes with `Re omega` and `Im omega` in these ranges.
    pub fn count_modes(&self, real: [impl Number; 2], imaginary: [impl Number; 2]) -> Task<Listing<Count>> {
        Sweep::from(self).count_modes(real, imaginary)
    }

    /// Refuses a `region` that is not counted.
    fn require_countable(&self, [re, im]: &[[Exact; 2]; 2], unit: Unit) -> Result<()> {
        let (hole, zero) = (self.0.spacetime(), Exact::default());
        let per_horizon = hole.per_s::<f64>(Unit::HorizonRadius) / hole.per_s::<f64>(unit);
        let mass = self.field_mass() * hole.per_s::<f64>(unit) / hole.per_s::<f64>(Unit::Mass);
        if re[0] >= re[1]
            || im[0] >= im[1]
            || re.iter().chain(im).any(|limit| limit.to_f64().abs() * per_horizon > FARTHEST)
        {
            refuse!("each range of a region must rise, and stay within |omega| r+ = {FARTHEST}");
        } else if self.0.is_spinning() {
            refuse!("a region is counted only on a static hole; in Kerr, single modes are proved");
        } else if hole.has_cut() && re[0] <= zero && zero <= re[1] && im[0] <= zero {
            refuse!("the region meets the branch cut, which is the imaginary axis from omega = 0 down");
        } else if self.0.has_threshold() && re[0].to_f64() <= mass && -mass <= re[1].to_f64() {
            refuse!("the region must lie beyond |Re omega| = {mass}, where the cuts of a massive field end");
        } else if hole.is_extremal() && !self.0.matter().charge.is_zero() {
            refuse!(
                "a region is not counted for a charged field on an extremal hole, whose horizon has a cut of its own"
            );
        }
        Ok(())
    }

    fn proofs(
        &self,
        overtones: &Overtones,
        unit: Unit,
        digits: u32,
        notes: &mut Notes,
    ) -> Result<Vec<Proof>> {
        let exact = [Family::Ringing, Family::Bound].map(|family| self.boundary_problem(family, unit));
        exact[0].clone()?;
        let mut proofs: Vec<Result<Proof, String>> = Vec::new();
        for (round, digits) in
            FURTHER_DIGITS.map(|more| digits.max(FEWEST_DIGITS) + more).into_iter().enumerate()
        {
            let mut own = Notes::default();
            let found = overtones.find(self, 1, digits + CENTRE_DIGITS, &mut own)?;
            let modes = Mode::listed(self, &found, unit, digits + CENTRE_DIGITS);
            if round == 0 {
                (notes.outcome, proofs) =
                    (notes.outcome.max(own.outcome), vec![Err(String::new()); modes.len()]);
                own.warnings.into_iter().for_each(|warning| notes.warn(warning));
            }
            let attempt = |(mode, proof): (Mode, &mut Result<Proof, String>)| {
                let disc = disc_about(&mode, digits)?;
                *proof = match self.decide(
                    exact[usize::from(mode.family == Family::Bound)].as_ref().map_err(Error::clone)?,
                    &disc,
                ) {
                    Err(Error::Unresolved(cause)) => {
                        Err(format!("{self}: n = {} is not proved: {cause}", mode.n))
                    }
                    other => Ok(other.map(|()| Proof { mode, disc })?),
                };
                Ok::<(), Error>(())
            };
            modes
                .into_par_iter()
                .zip(&mut proofs)
                .filter(|(_, proof)| proof.is_err())
                .try_for_each(attempt)?;
            if proofs.iter().all(Result::is_ok) {
                break;
            }
        }
        Ok(proofs
            .into_iter()
            .filter_map(|proof| proof.map_err(|cause| notes.fall_short(cause)).ok())
            .collect())
    }
}

impl Sweep {
    /// The proofs for each problem in turn.
    pub fn prove(&self, overtones: impl Into<Overtones>) -> Task<Listing<Proof>> {
        let (sweep, overtones): (_, Overtones) = (self.clone(), overtones.into());
        Task::new(OF_VALUES, move |target| {
            overtones.checked(sweep.problems().count())?;
            let (mut proofs, mut notes) = (Vec::new(), Notes::default());
            let unit = sweep.unit(target, &mut notes)?;
            for problem in sweep.problems() {
                proofs.extend(problem.proofs(&overtones, unit, target.digits, &mut notes)?);
            }
            Ok(notes.listing(proofs))
        })
    }

    /// The proved count for each problem in turn.
    pub fn count_modes(&self, real: [impl Number; 2], imaginary: [impl Number; 2]) -> Task<Listing<Count>> {
        let (sweep, limits) =
            (self.clone(), [real.map(|limit| limit.exact()), imaginary.map(|limit| limit.exact())]);
        Task::new(OF_VALUES, move |target| {
            let ([[left, right], [bottom, top]], mut notes) = (limits.clone(), Notes::default());
            let (region, unit) = ([[left?, right?], [bottom?, top?]], sweep.unit(target, &mut notes)?);
            let problems: Vec<&Problem> = sweep.problems().collect();
            problems.iter().try_for_each(|problem| problem.require_countable(&region, unit))?;
            let count = |problem: &&Problem| {
                problem.boundary_problem(Family::Ringing, unit)?.count(&region).map_err(|failure| {
                    match as_error(failure) {
                        Error::Unresolved(cause) => {
                            Error::Unresolved(format!("the count for {problem} is not proved: {cause}"))
                        }
                        other => other,
                    }
                })
            };
            let counts = notes.attempt_each(&problems, count)?;
            Ok(notes.listing(
                counts
                    .into_iter()
                    .map(|(&problem, count)| Count { problem: problem.clone(), count })
                    .collect(),
            ))
        })
    }
}
