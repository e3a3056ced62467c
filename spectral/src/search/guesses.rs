//! The next zeros, guessed from the light ring and from those before.

use super::contour::Cell;
use super::secant::{Forecast, ROUGH_MISS};
use super::{Band, Search};
use hyperqnm_model::Result;
use hyperqnm_numeric::C64;

impl Search<'_> {
    /// The expected distance to the next zero.
    pub(super) fn spacing(&self) -> f64 {
        match (self.band, &self.zeros[..]) {
            (Band::NearAxis, _) => self.jost.landscape.finest_gap,
            (Band::Ringing, [.., a, b]) => (a.position - b.position).norm().clamp(0.05, 2.0),
            _ => 0.7,
        }
    }

    /// Where the next zero should be: at the light ring (Schutz and Will), or in line with those before.
    pub(super) fn predict(&self) -> Option<C64> {
        let barrier = &self.jost.landscape.barrier;
        let light_ring = |n: f64| {
            C64::i() * C64::new(barrier.highest, (n + 0.5) * (-2.0 * barrier.curvature).sqrt()).sqrt()
        };
        let last: Vec<C64> = self.zeros.iter().rev().take(4).map(|zero| zero.position).collect();
        let guess = match (self.band, &last[..]) {
            (Band::Ringing, []) => light_ring(0.0) - C64::i() * 0.3 / (1.0 + barrier.highest.sqrt()),
            (Band::Ringing, [a]) => a + C64::new(2.0 * a.re, 1.4 * a.re * a.re / -a.im.max(0.4)),
            (_, [a, b]) => {
                2.0 * a - b + if self.band == Band::Ringing { C64::i() * (a - b).im } else { 0.0.into() }
            }
            (_, [a, b, c, d]) if (a - 3.0 * (b - c) - d).norm() < 0.1 * (a - b).norm() => {
                4.0 * (a + c) - 6.0 * b - d
            }
            (_, [a, b, c, ..]) if (a - 2.0 * b + c).norm() < 0.3 * (a - b).norm() => 3.0 * (a - b) + c,
            (_, [a, b, ..]) => 2.0 * a - b,
            _ => return None,
        };
        Some(C64::new(guess.re, guess.im.max(if self.band == Band::Ringing { 0.02 } else { guess.im })))
            .filter(|guess| guess.is_finite())
    }

    /// The logarithm of the slope at the next zero. Whole multiples keep it right up to a multiple of `2 pi i`.
    fn predict_ln_slope(&self) -> Option<C64> {
        match &self.zeros[..] {
            [.., c, b, a] => Some(3.0 * (a.ln_slope - b.ln_slope) + c.ln_slope),
            _ => None,
        }
    }

    /// Adds predicted zeros for as long as they are found, until there are `count` or `limit` is passed.
    pub(super) fn follow(&mut self, count: usize, limit: f64) -> Result<()> {
        let special = self.jost.special.map(|s| s as f64);
        let mut is_rough = self.zeros.is_empty();
        while let Some(guess) = self
            .predict()
            .filter(|guess| self.zeros.len() < count && guess.re > limit && guess.re < self.frontier)
        {
            let (spacing, around) = (self.spacing(), self.strip(guess.re, guess.re));
            let known = self.known_near(around);
            let forecast = Forecast { guess, spacing, ln_slope: self.predict_ln_slope(), is_rough };
            let mut found = self.locate_with(forecast, &known)?;
            is_rough = found.is_some_and(|zero| zero.miss(guess) > ROUGH_MISS);
            if found.is_none() && self.can_evaluate(guess) && self.probe(guess)? {
                found = self.locate(guess, spacing, &known)?;
            }
            let is_special = |s: C64| special.is_some_and(|special| (s - special).norm() < 1e-5);
            let band = Cell { left: f64::NEG_INFINITY, right: self.frontier, ..around };
            match found.filter(|zero| band.contains(zero.position) && !is_special(zero.position)) {
                Some(zero) => self.insert(zero),
                None => break,
            }
        }
        Ok(())
    }
}
