//! The errors of a metric that is known only as samples: the spread of each result over the other fits to those.

use super::experiment::Experiment;
use super::problem::Problem;
use hyperqnm_model::{Error, Result, Spacetime};
use hyperqnm_numeric::{Bound, Complex, ComplexExt, Double, Estimate, Exact, Precise, Real, Zero};
use hyperqnm_spectral::{Depth, Family, Mode, Spectrum, find_modes};
use hyperqnm_timedomain::{Accuracy, evolve};
use ndarray::Array2;
use rayon::prelude::*;
use std::sync::Arc;

/// The other fits are a few of many, so the largest distance from them counts this many times.
const SAFETY: i64 = 4;
/// They are searched for this many more modes than are listed, since their order may differ.
const FURTHER_MODES: usize = 2;

pub(crate) type Value = Estimate<Complex<Precise>>;

fn undetermined() -> Error {
    Error::Unresolved(
        "the samples do not determine the metric: a fit to some of them has no exterior".to_owned(),
    )
}

/// Makes the error of `own` cover an `other` value.
fn widen(own: &mut Value, before: Bound, other: Complex<Precise>) {
    own.error = own.error.larger(before + (other - own.value).modulus().mul_int(SAFETY));
}

/// The same problem on another fit, with its modes.
pub(super) struct Alternative {
    pub problem: Problem,
    modes: Vec<Mode>,
    /// What turns its `s` into that of the best fit.
    scale: Precise,
}

impl Alternative {
    /// Its mode that is nearest to one of the best fit.
    fn partner(&self, mode: &Mode) -> Option<&Mode> {
        let distance = |other: &&Mode| (other.position() * self.scale.to_f64() - mode.position()).norm();
        self.modes.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}

impl Problem {
    fn on_other_fits(&self) -> Result<Vec<Self>> {
        let on = |other: Option<Spacetime>| Ok(Self::wrapping(self.0.on(other.ok_or_else(undetermined)?)?));
        self.0.spacetime().alternatives().into_iter().map(on).collect()
    }

    /// Why a result is not resolved that another fit does not have.
    pub(crate) fn fits_differ() -> Error {
        Error::Unresolved(
            "the samples do not determine the result: the fits to them differ in its kind".to_owned(),
        )
    }

    /// Its `values`, with errors that cover what `compute` gives for each other fit.
    pub(crate) fn covering_fits(
        &self,
        mut values: Vec<Value>,
        compute: impl Fn(&Self) -> Result<Vec<Value>> + Sync,
    ) -> Result<Vec<Value>> {
        let before: Vec<Bound> = values.iter().map(|value| value.error).collect();
        for others in self.on_other_fits()?.par_iter().map(&compute).collect::<Result<Vec<_>>>()? {
            if others.len() != values.len() {
                return Err(Self::fits_differ());
            }
            values
                .iter_mut()
                .zip(&before)
                .zip(others)
                .for_each(|((own, &before), other)| widen(own, before, other.value));
        }
        Ok(values)
    }

    /// What `compute` gives for it, with such errors.
    pub(crate) fn over_fits(
        &self,
        compute: impl Fn(&Self) -> Result<Vec<Value>> + Sync,
    ) -> Result<Vec<Value>> {
        self.covering_fits(compute(self)?, compute)
    }

    /// The other fits, with their modes of the families of `modes`. There are none unless the metric is a fit.
    pub(super) fn alternatives(&self, modes: &[Mode], digits: u32) -> Result<Vec<Alternative>> {
        let with_modes = |problem: Self| {
            let mut found = Vec::new();
            for &family in Family::ALL {
                let Some(highest) =
                    modes.iter().filter(|mode| mode.family == family).map(|mode| mode.n).max()
                else {
                    continue;
                };
                let numbers: Vec<usize> = (0..=highest + FURTHER_MODES).collect();
                found.extend(find_modes(&problem.0, (family, Depth::WhileFound), &numbers, digits)?.modes);
            }
            let scale = self.0.spacetime().lambda::<Precise>() / problem.0.spacetime().lambda();
            Ok(Alternative { problem, modes: found, scale })
        };
        self.on_other_fits()?.into_par_iter().map(with_modes).collect()
    }

    /// The `spectrum`, with errors that cover the other fits.
    pub(super) fn with_fit_errors(&self, mut spectrum: Spectrum, digits: u32) -> Result<Spectrum> {
        let alternatives = self.alternatives(&spectrum.modes, digits)?;
        for mode in spectrum.modes.iter_mut().filter(|_| !alternatives.is_empty()) {
            let before = mode.s.error;
            for alternative in &alternatives {
                let partner = alternative.partner(mode).map(|partner| partner.s.value);
                // Both s and omega, which is s over lambda, are listed.
                for scale in [alternative.scale, Precise::from_int(1)] {
                    widen(&mut mode.s, before, partner.unwrap_or(Complex::zero()) * scale);
                }
            }
            mode.extra_digits = 0;
            mode.is_resolved &=
                mode.s.error <= mode.s.value.modulus() * Bound::power_of_ten(-f64::from(digits));
        }
        Ok(spectrum)
    }
}

/// The `values` of a `mode`, with errors that cover what `compute` gives for its partner in each of the `alternatives`.
pub(super) fn covering(
    mut values: Vec<Value>,
    mode: &Mode,
    alternatives: &[Alternative],
    compute: impl Fn(&Problem, &Mode) -> Result<Vec<Value>>,
) -> Result<Vec<Value>> {
    let before: Vec<Bound> = values.iter().map(|value| value.error).collect();
    for alternative in alternatives {
        let others = compute(&alternative.problem, alternative.partner(mode).ok_or_else(undetermined)?)?;
        values
            .iter_mut()
            .zip(&before)
            .zip(others)
            .for_each(|((own, &before), other)| widen(own, before, other.value));
    }
    Ok(values)
}

impl Experiment {
    /// The same data and observers in another `problem`.
    pub(super) fn in_problem(&self, problem: &Problem) -> Result<Self> {
        let data = self.given.posed(&problem.0)?.0.seen_by(&problem.0, &self.places)?;
        Ok(Self { problem: problem.clone(), data: Arc::new(data), ..self.clone() })
    }

    /// The same, with an uncertainty that covers the distance from its own `values` to those of each other fit.
    pub(super) fn with_fit_error(
        &self,
        values: impl Iterator<Item = Double> + Clone + Sync,
        compute: impl Fn(&Self) -> Result<Vec<Double>> + Sync,
    ) -> Result<Self> {
        let distance = |problem: &Problem| {
            let others = compute(&self.in_problem(problem)?)?;
            Ok(values
                .clone()
                .zip(others)
                .map(|(own, other)| (own - other).to_f64().abs())
                .fold(0.0, Real::larger))
        };
        let distances =
            self.problem.on_other_fits()?.par_iter().map(distance).collect::<Result<Vec<f64>>>()?;
        let Some(largest) = distances.into_iter().reduce(Real::larger) else { return Ok(self.clone()) };
        Ok(Self { data: Arc::new(self.data.less_certain_by(SAFETY as f64 * largest)), ..self.clone() })
    }

    /// The same for the `values` of an evolution to these `times`.
    pub(super) fn with_evolved_fit_error(
        &self,
        values: &Array2<Double>,
        times: &[Exact],
        digits: u32,
    ) -> Result<Self> {
        let evolved = |other: &Self| {
            evolve(&other.problem.0, &other.data, times, &other.observers, Accuracy::of_peak(digits))
        };
        self.with_fit_error(values.iter().copied(), |other| Ok(evolved(other)?.values.into_iter().collect()))
    }
}
