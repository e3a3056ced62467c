//! One zero in `f64`, from a guess.

use super::contour::ln_product;
use super::{Root, Search};
use hyperqnm_model::Result;
use hyperqnm_numeric::{C64, ComplexExt};

/// The step after which superlinear convergence has left only rounding.
const LAST_STEP: f64 = 2e-8;
const MOST_ITERATIONS: usize = 30;

impl Search<'_> {
    /// The zero that is reached from `guess`, with `known` divided out. `spacing` is the expected
    /// distance between zeros, and limits the steps.
    ///
    /// Each step goes to the zero of the linear fraction through the last three values (order 1.84).
    pub(crate) fn locate(&mut self, guess: C64, spacing: f64, known: &[C64]) -> Result<Option<Root>> {
        if !self.can_evaluate(guess) {
            return Ok(None);
        }
        let whole = self.sheet;
        self.sheet = self.jost.sheet_at(guess, whole);
        let found = self.iterate(guess, spacing, known);
        self.sheet = whole;
        found
    }

    fn iterate(&mut self, guess: C64, spacing: f64, known: &[C64]) -> Result<Option<Root>> {
        let mut trail: Vec<(C64, C64)> = Vec::new();
        let (mut next, mut ln_scale) = (guess, C64::from(0.0));
        while trail.len() < MOST_ITERATIONS
            && self.can_evaluate(next)
            && (next - guess).length() < 4.0 * spacing
        {
            let logarithm = self.fine_value(next)? - ln_product(next, known);
            if trail.is_empty() && logarithm.is_finite() {
                ln_scale = logarithm;
            }
            let value =
                if logarithm.re < ln_scale.re - 700.0 { 0.0.into() } else { (logarithm - ln_scale).exp() };
            trail.push((next, value));
            let divided = |a: (C64, C64), b: (C64, C64)| (a.1 - b.1) / (a.0 - b.0);
            let slope = match trail[..] {
                // After a guess that was the zero already, the third point tells nothing new.
                [.., a, b, c] if (c.0 - a.0).length() > 1e-6 * (b.0 - a.0).length() => {
                    divided(c, b) - b.1 * (divided(c, b) - divided(b, a)) / (c.0 - a.0) / divided(b, a)
                }
                [.., b, c] => divided(c, b),
                _ => {
                    next += C64::new(-1e-3, 1e-3) * spacing;
                    continue;
                }
            };
            let step = -value / slope;
            if !step.is_finite() {
                break;
            }
            next += step * (spacing / step.length()).min(1.0);
            if step.length() < LAST_STEP * spacing + 1e-15 * next.length() {
                let ln_slope = slope.rough_logarithm() + ln_scale + ln_product(next, known);
                let is_new = known.iter().all(|zero| (zero - next).length() > 1e3 * LAST_STEP * spacing);
                return Ok(is_new.then_some(Root {
                    position: next,
                    ln_slope,
                    guard: self.guard,
                    sheet: self.sheet,
                    spacing,
                }));
            }
        }
        Ok(None)
    }
}
