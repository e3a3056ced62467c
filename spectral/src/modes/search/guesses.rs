//! The next zeros, guessed from the light ring and from those before. Guesses only save time.

use super::band::Band;
use super::root::Root;
use crate::radial::taylor::Features;
use hyperqnm_numeric::C64;
use std::f64::consts::PI;

/// Ringing modes of one barrier are about this far apart, and always within that range.
const USUAL_SPACING: f64 = 0.7;
const SPACINGS: [f64; 2] = [0.05, 2.0];
/// No ringing mode is guessed nearer to the cut than this.
const LOWEST_GUESS: f64 = 0.02;

/// The zeros of a band that are known, in order of damping.
pub(super) struct Sequence<'a> {
    pub features: &'a Features,
    pub band: Band,
    pub zeros: &'a [Root],
}

impl Sequence<'_> {
    /// The distance between the modes that echoes make; infinite if there are none.
    pub fn echo_spacing(&self) -> f64 {
        PI / self.features.barrier.echo_length(self.zeros.last().map_or(0.0, |zero| zero.position.im))
    }

    /// The expected distance to the next zero.
    pub fn spacing(&self) -> f64 {
        match (self.band, self.zeros) {
            (Band::NearAxis, _) if self.features.pole_spacing > 0.0 => self.features.pole_spacing,
            (Band::Ringing, [.., a, b]) => {
                (a.position - b.position).norm().clamp(SPACINGS[0], SPACINGS[1]).min(self.echo_spacing())
            }
            _ => USUAL_SPACING.min(self.echo_spacing()),
        }
    }

    /// Where the next zero should be: at the light ring (Schutz and Will), or in line with those before.
    pub fn next(&self) -> Option<C64> {
        let (frequency, curvature) = (self.features.light_ring, self.features.barrier.peak.curvature);
        let light_ring = C64::i() * C64::new(frequency * frequency, 0.5 * (-2.0 * curvature).sqrt()).sqrt();
        let last: Vec<C64> = self.zeros.iter().rev().take(4).map(|zero| zero.position).collect();
        let guess = match (self.band, &last[..]) {
            (Band::Ringing, []) => light_ring - C64::i() * 0.3 / (1.0 + frequency),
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
        let lowest = if self.band == Band::Ringing { LOWEST_GUESS } else { f64::NEG_INFINITY };
        Some(C64::new(guess.re, guess.im.max(lowest))).filter(|guess| guess.is_finite())
    }

    /// The logarithm of the slope at the next zero. Whole multiples keep it right up to a multiple of `2 pi i`.
    pub fn next_ln_slope(&self) -> Option<C64> {
        match self.zeros {
            [.., c, b, a] => Some(3.0 * (a.ln_slope - b.ln_slope) + c.ln_slope),
            _ => None,
        }
    }
}
