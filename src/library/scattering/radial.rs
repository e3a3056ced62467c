//! The radial solutions `in` and `up`.

use super::frequencies::{above_mass, cases, listed};
use crate::library::measured::{Measured, with_rounding};
use crate::library::number::{ComplexNumber, Number, given_list};
use crate::library::outcome::{Listing, Notes};
use crate::library::printing::{Printed, is_accurate, round_as_printed, widened};
use crate::library::problem::{Problem, Sweep};
use crate::library::profile::{Location, locate};
use crate::library::task::{OF_VALUES, Task};
use hyperqnm_model::{Frequency, Result, Scaled, refuse};
use hyperqnm_numeric::{Bound, C64, Complex, ComplexExt, Estimate, Given, Precise, Real};
use hyperqnm_spectral::{RadialValue, radial_amplitudes, radial_solutions};
use ndarray::Array1;
use std::fmt;
use std::sync::Arc;

/// The most radians by which a wave turns up to a radius, which take seconds; and the farthest radius in units of the hole's.
const MOST_PHASE: f64 = 1e6;
const FARTHEST: f64 = 1e15;

/// Which end a radial solution belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solution {
    /// It is `exp(-i omega r*)` at the horizon; in Kerr `Delta^-S exp(-i (omega - m Omega_H) r*)`.
    In,
    /// It is `exp(i omega r*)` at infinity; in Kerr times `r^(-2S-1)`.
    Up,
}

impl Solution {
    /// `in` or `up`.
    pub fn name(self) -> &'static str {
        ["in", "up"][self as usize]
    }
}

/// One radial solution at the radii that were asked for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Radial {
    /// The problem.
    pub problem: Problem,
    /// Which it is.
    pub solution: Solution,
    pub(crate) frequency: Frequency,
    pub(crate) radii: Arc<Vec<Given>>,
    values: Vec<RadialValue>,
    digits: u32,
}

fn short(value: &RadialValue) -> ([Complex<Bound>; 2], Bound) {
    match value {
        RadialValue::Short(Scaled { parts, exponent }, error) => {
            (parts.map(|part| part.convert().shift(*exponent)), Bound::from_f64(*error).scale(*exponent))
        }
        RadialValue::Long(parts, error) => (parts.map(|part| part.convert()), *error),
    }
}

fn part_of<T: Real>(both: &[Complex<T>; 2], part: usize) -> T {
    if part.is_multiple_of(2) { both[part / 2].re } else { both[part / 2].im }
}

pub(super) fn omega_of(frequency: &Frequency) -> C64 {
    C64::new(frequency.re.to_f64(), frequency.im.to_f64())
}

impl Radial {
    /// The frequency.
    pub fn omega(&self) -> C64 {
        omega_of(&self.frequency)
    }

    /// The radii.
    pub fn radii(&self) -> Array1<f64> {
        self.radii.iter().map(Given::to_f64).collect()
    }

    /// The values there. Those beyond the range of `f64` are infinite or 0; [`at`](Self::at) has them.
    pub fn values(&self) -> Array1<C64> {
        self.values.iter().map(|value| short(value).0[0].to_c64()).collect()
    }

    /// Their derivatives by `r`.
    pub fn slopes(&self) -> Array1<C64> {
        self.values.iter().map(|value| short(value).0[1].to_c64()).collect()
    }

    /// Bounds on the errors of both.
    pub fn errors(&self) -> Array1<f64> {
        let error = |([value, slope], error): ([Complex<Bound>; 2], Bound)| {
            with_rounding(error.to_f64(), value.length().max(slope.length()))
        };
        self.values.iter().map(short).map(error).map(|error| error.max(f64::MIN_POSITIVE)).collect()
    }

    /// The value and the slope at the radius with this `index`, with all their digits.
    pub fn at(&self, index: usize) -> Option<[Measured<C64>; 2]> {
        Some(match self.values.get(index)? {
            RadialValue::Long(parts, error) => {
                parts.map(|part| Measured::new::<Precise>(part, *error, self.digits))
            }
            value => {
                let (parts, error) = short(value);
                parts.map(|part| Measured::new::<Bound>(part, error, self.digits))
            }
        })
    }

    /// One of the real and imaginary parts of those two, in turn.
    pub(crate) fn part(&self, index: usize, part: usize) -> Printed {
        match &self.values[index] {
            RadialValue::Long(both, _) => Printed::new(part_of(both, part), self.digits),
            value => Printed::new(part_of(&short(value).0, part), self.digits),
        }
    }

    /// The same at every radius, as the `f64` that its text stands for.
    pub(crate) fn part_as_read(&self, part: usize) -> Vec<f64> {
        let near = |value: &RadialValue| match value {
            RadialValue::Short(Scaled { parts, exponent }, _) => part_of(parts, part).scale(*exponent),
            RadialValue::Long(both, _) => part_of(both, part).to_f64(),
        };
        let mut values: Vec<f64> = self.values.iter().map(near).collect();
        round_as_printed(&mut values, self.digits);
        values
    }

    /// Whether each error is within the digits of the larger of value and slope. Short values have those.
    fn is_accurate(&self) -> bool {
        let has_digits = |([value, slope], error): ([Complex<Bound>; 2], Bound)| {
            let size = value.modulus().larger(slope.modulus());
            is_accurate(widened(error, size, self.digits), size, 1.0, self.digits)
        };
        self.values.iter().filter(|value| matches!(value, RadialValue::Long(..))).map(short).all(has_digits)
    }
}

impl fmt::Display for Radial {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}, {}, {}", self.problem, self.frequency, self.solution.name())?;
        let mut rows = self.radii.iter().zip((0..).map_while(|index| self.at(index)));
        rows.try_for_each(|(radius, [value, _])| write!(formatter, "\n  r = {}: {value}", radius.exact()))
    }
}

/// The waves that `in` consists of far outside.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RadialAmplitudes {
    /// The problem.
    pub problem: Problem,
    /// The amplitude of `exp(-i omega r*)`; in Kerr of that over `r`.
    pub incidence: Measured<C64>,
    /// That of `up`.
    pub reflection: Measured<C64>,
    pub(crate) frequency: Frequency,
}

impl RadialAmplitudes {
    /// The frequency.
    pub fn omega(&self) -> C64 {
        omega_of(&self.frequency)
    }
}

impl fmt::Display for RadialAmplitudes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{}, {}: incidence {}, reflection {}",
            self.problem, self.frequency, self.incidence, self.reflection
        )
    }
}

fn estimates(value: &RadialValue) -> [Estimate<Complex<Precise>>; 2] {
    match value {
        RadialValue::Short(..) => {
            let (parts, error) = short(value);
            parts.map(|part| Estimate { value: part.convert(), error })
        }
        RadialValue::Long(parts, error) => parts.map(|value| Estimate { value, error: *error }),
    }
}

/// `up` and `in`, with errors that cover the other fits of a sampled metric.
fn solutions(
    problem: &Problem,
    frequency: &Frequency,
    radii: &[Given],
    digits: u32,
) -> Result<[Option<Vec<RadialValue>>; 2]> {
    let mut own = radial_solutions(&problem.0, frequency, radii, digits)?;
    if problem.0.spacetime().description().samples.is_some() {
        let flat = |both: &[Option<Vec<RadialValue>>; 2]| {
            both.iter().flatten().flatten().flat_map(estimates).collect()
        };
        let covered = problem.covering_fits(flat(&own), |other| {
            require_radii(other, frequency, radii).map_err(|_| Problem::fits_differ())?;
            Ok(flat(&radial_solutions(&other.0, frequency, radii, digits)?))
        })?;
        for (value, pair) in own.iter_mut().flatten().flatten().zip(covered.chunks(2)) {
            *value = RadialValue::Long(
                Box::new([pair[0].value, pair[1].value]),
                pair[0].error.larger(pair[1].error),
            );
        }
    }
    Ok(own)
}

fn require_radii(problem: &Problem, frequency: &Frequency, radii: &[Given]) -> Result<()> {
    let (spacetime, is_inside) = (problem.0.spacetime(), locate(problem.0.spacetime(), frequency.unit));
    let farthest = FARTHEST * spacetime.horizon_radius::<f64>() / spacetime.length::<f64>(frequency.unit);
    let limit = farthest.min(MOST_PHASE / omega_of(frequency).norm());
    for radius in radii {
        if is_inside(radius)? != Location::Inside {
            refuse!(
                "radius = {} is at an end of the exterior, where a radial solution has no value and slope",
                radius.exact()
            );
        } else if radius.to_f64().abs() > limit {
            refuse!("radius = {} is beyond the limit of {limit:.3e} at {frequency}", radius.exact());
        }
    }
    Ok(())
}

impl Problem {
    /// The solutions `in` and `up` at real or complex frequencies, at these `radii`.
    pub fn radial(
        &self,
        omegas: impl IntoIterator<Item = impl ComplexNumber>,
        radii: impl IntoIterator<Item = impl Number>,
    ) -> Task<Listing<Radial>> {
        Sweep::from(self).radial(omegas, radii)
    }

    /// The incident and the reflected amplitude of `in`.
    pub fn radial_amplitudes(
        &self,
        omegas: impl IntoIterator<Item = impl ComplexNumber>,
    ) -> Task<Listing<RadialAmplitudes>> {
        Sweep::from(self).radial_amplitudes(omegas)
    }
}

impl Sweep {
    /// The radial solutions of each problem in turn.
    pub fn radial(
        &self,
        omegas: impl IntoIterator<Item = impl ComplexNumber>,
        radii: impl IntoIterator<Item = impl Number>,
    ) -> Task<Listing<Radial>> {
        let (sweep, omegas, radii) =
            (self.clone(), listed(omegas), given_list("radius", radii).map(Arc::new));
        Task::new(OF_VALUES, move |target| {
            let (radii, mut notes, digits) = (radii.clone()?, Notes::default(), target.digits);
            let cases =
                cases(&sweep, &omegas.clone()?, sweep.unit_of_lengths(target, &mut notes)?, 2 * radii.len())?;
            cases.iter().try_for_each(|(problem, frequency)| require_radii(problem, frequency, &radii))?;
            let (mut rows, mut causes) = (Vec::new(), Vec::new());
            for ((problem, frequency), [up, ingoing]) in notes
                .attempt_each(&cases, |(problem, frequency)| solutions(problem, frequency, &radii, digits))?
            {
                for (solution, values) in [(Solution::In, ingoing), (Solution::Up, up)] {
                    let row = |values| Radial {
                        problem: problem.clone(),
                        solution,
                        frequency: frequency.clone(),
                        radii: radii.clone(),
                        values,
                        digits,
                    };
                    match values.map(row) {
                        Some(row) => rows.push(row),
                        None => causes.push(format!("at {frequency} the solution '{}' is infinite, since its normalisation has a pole there", solution.name())),
                    }
                }
            }
            notes.leave_out(causes, rows.is_empty())?;
            if !rows.iter().all(Radial::is_accurate) {
                notes.lack_digits(digits);
            }
            let is_on_cut = |(problem, omega): &(Problem, Frequency)| {
                omega.re.is_zero() && omega.im < 0.into() && problem.0.spacetime().has_cut()
            };
            if cases.iter().any(is_on_cut) {
                notes.warn("the negative imaginary axis of omega is a branch cut; the values there are the limits from Re omega > 0".to_owned());
            }
            Ok(notes.listing(rows))
        })
    }

    /// The amplitudes of each problem in turn.
    pub fn radial_amplitudes(
        &self,
        omegas: impl IntoIterator<Item = impl ComplexNumber>,
    ) -> Task<Listing<RadialAmplitudes>> {
        let (sweep, omegas) = (self.clone(), listed(omegas));
        Task::new(OF_VALUES, move |target| {
            sweep.problems().try_for_each(|problem| problem.0.require_outside("an incident amplitude"))?;
            let (mut notes, digits, mut rows, mut causes) =
                (Notes::default(), target.digits, Vec::new(), Vec::new());
            let cases = cases(&sweep, &omegas.clone()?, sweep.unit(target, &mut notes)?, 1)?;
            let cases = above_mass(cases, &mut notes)?;
            let of_case = |(problem, frequency): &(Problem, Frequency)| {
                problem.over_fits(|own| Ok(radial_amplitudes(&own.0, frequency, digits)?.unwrap_or_default()))
            };
            for ((problem, frequency), found) in notes.attempt_each(&cases, of_case)? {
                let [incidence, reflection] = found[..] else {
                    causes.push(format!("at {frequency} the amplitudes are infinite"));
                    continue;
                };
                let [incidence, reflection] = notes.measured_together([incidence, reflection], digits);
                rows.push(RadialAmplitudes {
                    problem: problem.clone(),
                    incidence,
                    reflection,
                    frequency: frequency.clone(),
                });
            }
            notes.leave_out(causes, rows.is_empty())?;
            Ok(notes.listing(rows))
        })
    }
}
