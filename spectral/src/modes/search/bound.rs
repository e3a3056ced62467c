//! The bound states of a massive field, in strips of rising frequency.
//!
//! Under a pull `-2 eta / r*` they gather below `Im s = mu`, at the decay rates `K = eta / N` of hydrogen's levels. Those
//! are only guesses, and the count round each strip decides.

use super::Search;
use super::band::{Band, Cell};
use hyperqnm_model::{Error, Result};
use hyperqnm_numeric::C64;

/// The first strip begins at this share of `mu` in `K`, and the last ends at that one, where `f64` hardly tells the levels apart.
const RATES: [f64; 2] = [0.9999, 1e-5];
/// A strip ends this far beyond a level, in `N`, and at most at that share of the `K` at which it begins.
const BEYOND_LEVEL: f64 = 0.43;
const NARROWEST: f64 = 0.7;
/// Without a pull, each strip divides `K` by this.
const BLIND_FACTOR: f64 = 8.0;
/// Under a repulsion the search ends at this share of `-eta` in `K`. A state would be held in by a barrier of a
/// hundred e-folds there, and the count costs as many turns.
const REPELLED_SHARE: f64 = 1.0 / 64.0;
/// A strip reaches to this share of `mu` and of the spacing of the horizon's poles in `Re s`, far beyond any superradiant growth.
const GROWTH_SHARE: f64 = 0.1;
/// A state is damped by less than this share of `mu`.
const DAMPING_SHARE: f64 = 0.5;

impl Search<'_> {
    /// Finds the `count` lowest states, and any others in their strips, in that order. There may be fewer.
    pub fn find_bound_states(&mut self, count: usize) -> Result<()> {
        let features = &self.sampler.jost.features;
        let Some([mass, coulomb]) = features.threshold else { return Ok(()) };
        let has_pull = coulomb > RATES[1] * RATES[1] * mass;
        let level = |rate: f64| C64::new(0.0, ((mass - rate) * (mass + rate)).sqrt());
        let right =
            GROWTH_SHARE * if features.pole_spacing > 0.0 { mass.min(features.pole_spacing) } else { mass };
        let (mut rate, mut outcome) = (RATES[0] * mass, Ok(()));
        let least = -REPELLED_SHARE * coulomb;
        while self.zeros.len() < count && outcome.is_ok() && rate > least {
            let first = (coulomb / rate).floor().max(features.ell) + 1.0;
            let last = first + (count - self.zeros.len() - 1) as f64;
            let next = if has_pull {
                (coulomb / (last + BEYOND_LEVEL)).min(NARROWEST * rate)
            } else {
                (rate / BLIND_FACTOR).max(least)
            };
            if next < RATES[1] * mass {
                let cause = "the bound states lie too close together to be counted".to_owned();
                outcome = if has_pull { Err(Error::Unresolved(cause)) } else { Ok(()) };
                break;
            }
            let cell = Cell::strip(features, Band::Bound, [-DAMPING_SHARE * mass, right], level(next).im)
                .above(level(rate).im);
            self.sampler.probe(level(next))?;
            for guess in (first as u32..=last as u32).map(|principal| level(coulomb / f64::from(principal))) {
                let known = self.known_near(0.0, 0.0);
                let found =
                    cell.contains(guess).then(|| self.sampler.locate(guess, features.room_at(guess), &known));
                if let Some(zero) = found.transpose()?.flatten().filter(|zero| cell.contains(zero.position)) {
                    self.insert(zero);
                }
            }
            outcome = self.exhaust(cell);
            self.zeros.retain(|zero| outcome.is_ok() || !cell.contains(zero.position));
            rate = next;
        }
        self.zeros.sort_by(|a, b| a.position.im.total_cmp(&b.position.im));
        outcome
    }
}
