//! One zero in `f64`, from a guess.

use super::contour::ln_product;
use super::root::{Root, ZERO_DIGITS};
use super::sampler::Sampler;
use hyperqnm_model::Result;
use hyperqnm_numeric::{C64, ComplexExt};

/// The step after which superlinear convergence has left only rounding.
const LAST_STEP: f64 = 2e-8;
/// Two values suffice if the guess was this near, since the slope between them has three digits.
pub(crate) const GUESSED: f64 = 1e-10;
/// The second then only gives that slope. It needs no more than `START_DIGITS` at this distance, and at that one all digits.
const FIRST_STEPS: [f64; 2] = [1e-5, 1e-3];
/// A step is short for a reason only if the one before was below this share of the spacing. Across a longer one an echo may
/// have grown so much that the slope is far too steep.
const LONGEST_LAST_CHORD: f64 = 0.02;
/// The share of its size within which a zero then is, with room for values that are as noisy as a probe allows.
const ROUNDING: f64 = 1e-8;
/// A shorter first step would give a slope that is mostly rounding.
const SHORTEST_FIRST_STEP: f64 = 1e-6;
const MOST_ITERATIONS: usize = 30;
/// From a guess this many spacings off, the first two values need only `START_DIGITS`: a value's error
/// does no harm while it is below the cube of its distance from the zero.
pub(super) const ROUGH_MISS: f64 = 2e-3;
const START_DIGITS: f64 = 8.0;
/// From a nearer guess such values would be among the last, and spoil the slope.
const LEAST_ROUGH_MISS: f64 = 1e-4;

/// Zeros within this many spacings of each other are beyond the method.
pub(super) const CROWDED: f64 = 1e-4;

/// Where the iteration has led.
pub(super) enum Located {
    Zero(Root),
    /// To this known zero, or so near to it that the two are [`CROWDED`].
    Beside(C64),
    Nowhere,
}

impl Located {
    pub fn zero(self) -> Option<Root> {
        if let Self::Zero(zero) = self { Some(zero) } else { None }
    }
}

/// How near a guess is expected to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Nearness {
    /// Off by `ROUGH_MISS` or more.
    Rough,
    Fair,
    /// Within `GUESSED`.
    Sharp,
}

/// What the zeros before lead one to expect of the next.
#[derive(Clone, Copy, Debug)]
pub(super) struct Forecast {
    pub guess: C64,
    /// The distance between zeros, which limits the steps.
    pub spacing: f64,
    /// The logarithm of its slope, along which the first step is taken.
    pub ln_slope: Option<C64>,
    pub nearness: Nearness,
}

impl Forecast {
    pub fn at(guess: C64, spacing: f64) -> Self {
        Self { guess, spacing, ln_slope: None, nearness: Nearness::Fair }
    }
}

impl Sampler<'_> {
    /// A zero at `position` whose slope is not known.
    pub(super) fn root_at(&self, position: C64, spacing: f64) -> Root {
        let damping_error = ROUNDING * (position.norm() + spacing);
        Root {
            position,
            ln_slope: f64::NAN.into(),
            guard: self.guard,
            sheet: self.sheet,
            spacing,
            damping_error,
            cluster: None,
        }
    }

    /// The zero that is reached from `guess`, with `known` divided out. `spacing` is the expected
    /// distance between zeros, and limits the steps.
    ///
    /// Each step goes to the zero of the linear fraction through the last three values (order 1.84).
    pub(crate) fn locate(&mut self, guess: C64, spacing: f64, known: &[C64]) -> Result<Option<Root>> {
        self.locate_with(Forecast::at(guess, spacing), known).map(Located::zero)
    }

    /// The same for one zero alone, whose `nearness` to the guess only saves digits.
    pub(crate) fn locate_near(
        &mut self,
        guess: C64,
        spacing: f64,
        nearness: Nearness,
    ) -> Result<Option<Root>> {
        self.locate_with(Forecast { nearness, ..Forecast::at(guess, spacing) }, &[]).map(Located::zero)
    }

    /// The same, from a whole `forecast`, whose slope and nearness only save values and digits.
    pub(super) fn locate_with(&mut self, forecast: Forecast, known: &[C64]) -> Result<Located> {
        let Forecast { guess, spacing, .. } = forecast;
        if !self.can_evaluate(guess) {
            return Ok(Located::Nowhere);
        }
        let whole = self.sheet;
        self.sheet = self.jost.sheet_at(guess, whole);
        let found = self.iterate(forecast, known);
        self.sheet = whole;
        let found = found?;
        let was_misled = match (&found, forecast.nearness) {
            (Located::Zero(zero), Nearness::Rough) => zero.miss(guess) < LEAST_ROUGH_MISS,
            (Located::Nowhere, Nearness::Sharp) => true,
            _ => false,
        };
        if was_misled { self.locate_with(Forecast::at(guess, spacing), known) } else { Ok(found) }
    }

    fn iterate(&mut self, forecast: Forecast, known: &[C64]) -> Result<Located> {
        let Forecast { guess, spacing, nearness, .. } = forecast;
        let (most, first_step) =
            if nearness == Nearness::Sharp { (2, FIRST_STEPS[0]) } else { (MOST_ITERATIONS, FIRST_STEPS[1]) };
        let mut samples: Vec<(C64, C64)> = Vec::with_capacity(most);
        let (mut next, mut ln_scale) = (guess, C64::from(0.0));
        while samples.len() < most && self.can_evaluate(next) && (next - guess).length() < 4.0 * spacing {
            let digits = match (nearness, samples.len()) {
                // Series of the coefficients for one more level would cost more than it saves.
                _ if self.jost.features.may_start_with_wkb() => ZERO_DIGITS,
                (Nearness::Rough, 0 | 1) | (Nearness::Sharp, 1) => START_DIGITS,
                _ => ZERO_DIGITS,
            };
            let ln_value = self.fine_value(next, digits)?;
            let logarithm = ln_value - ln_product(next, known);
            if samples.is_empty() && logarithm.is_finite() {
                ln_scale = logarithm;
            }
            let value =
                if logarithm.re < ln_scale.re - 700.0 { 0.0.into() } else { (logarithm - ln_scale).exp() };
            samples.push((next, value));
            let divided = |a: (C64, C64), b: (C64, C64)| (a.1 - b.1) / (a.0 - b.0);
            let slope = match samples[..] {
                // After a guess that was the zero already, the third point tells nothing new.
                [.., a, b, c] if (c.0 - a.0).length() > 1e-6 * (b.0 - a.0).length() => {
                    divided(c, b) - b.1 * (divided(c, b) - divided(b, a)) / (c.0 - a.0) / divided(b, a)
                }
                [.., b, c] => divided(c, b),
                _ => {
                    let newton = forecast.ln_slope.map(|ln_slope| -(ln_value - ln_slope).exp());
                    next += newton
                        .filter(|step| (SHORTEST_FIRST_STEP..0.2).contains(&(step.length() / spacing)))
                        .unwrap_or(C64::new(-first_step, first_step) * spacing);
                    continue;
                }
            };
            let step = -value / slope;
            if !step.is_finite() {
                break;
            }
            next += step * (spacing / step.length()).min(1.0);
            let is_local = (samples[samples.len() - 2].0 - next).length() < LONGEST_LAST_CHORD * spacing;
            let is_beside = |zero: &&C64| (*zero - next).length() + step.length() < CROWDED * spacing;
            let was_guessed = samples.len() == 2
                && nearness != Nearness::Rough
                && (next - guess).length() < GUESSED * spacing;
            if let Some(&zero) = known.iter().find(is_beside) {
                return Ok(Located::Beside(zero));
            } else if (step.length() < LAST_STEP * spacing + 1e-15 * next.length() || was_guessed) && is_local
            {
                let ln_slope = slope.rough_logarithm() + ln_scale + ln_product(next, known);
                return Ok(Located::Zero(Root { ln_slope, ..self.root_at(next, spacing) }));
            }
        }
        Ok(Located::Nowhere)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modes::search::band::Band;
    use crate::radial::jost::Jost;
    use hyperqnm_model::{Field, Parity, Problem, Spacetime};

    #[test]
    fn a_wrong_forecast_changes_neither_the_zero_nor_its_slope() {
        let hole = Spacetime::with_kappa(0.into()).unwrap();
        let jost = Jost::new(&Problem::new(hole, Field::Gravitational, 2, Parity::Odd).unwrap());
        let mut search = Sampler::new(&jost, Band::Ringing);
        let truth = search.locate(C64::new(-1.9, 1.2), 0.8, &[]).unwrap().unwrap();
        for miss in [0.0, 5e-11, 1e-9, 1e-7, 1e-5, 2e-4, 1e-2] {
            for surplus in [C64::from(0.0), C64::new(0.1, 0.2), C64::new(-3.0, 3.0), C64::from(f64::NAN)] {
                let (guess, ln_slope) = (truth.position + miss, Some(truth.ln_slope + surplus));
                for nearness in [Nearness::Rough, Nearness::Sharp] {
                    let forecast = Forecast { guess, spacing: 0.8, ln_slope, nearness };
                    let found = search.locate_with(forecast, &[]).unwrap().zero().unwrap();
                    assert!((found.position - truth.position).norm() < 1e-11, "{forecast:?}");
                    assert!(((found.ln_slope - truth.ln_slope).exp() - 1.0).norm() < 1e-2, "{forecast:?}");
                }
            }
        }
    }
}
