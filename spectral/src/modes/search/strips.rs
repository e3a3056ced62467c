//! The strips of a band, from the right: how high and how wide each is.

use super::band::{Band, Cell};
use super::root::Root;
use super::secant::{Forecast, Nearness, ROUGH_MISS};
use super::{BEYOND_DEPTH, Search};
use hyperqnm_model::{Error, Result};
use hyperqnm_numeric::{C64, monitor};
use std::f64::consts::PI;

/// The contour runs this far above the ceiling, or this share of the spacing of the echoes' modes if that is less.
const HEADROOM: f64 = 0.4;
/// An edge keeps this share of their spacing from the known zeros, and passes the last one wanted by that share.
const EDGE_CLEARANCE: f64 = 0.05;
const BEYOND_LAST: f64 = 0.47;
/// A limit is a round number, as the zeros of solvable potentials are. An edge passes it by this share of a spacing.
const PAST_LIMIT: f64 = 0.0437;
/// A strip is at most this many spacings wide where zeros are guessed, and that many where none is. Far out it is
/// always this share of its distance.
const GUESSED_SPACINGS: f64 = 12.0;
const BLIND_SPACINGS: f64 = 3.1;
const DISTANCE_SHARE: f64 = 1.0 / 16.0;
/// Room for this many modes of an echo is added to the ceiling by one strip, unless more are wanted.
const ECHOES_PER_STRIP: usize = 16;
/// An echo over `L` cancels by `exp(2 L |Re s|)`. A strip adds at most this to `L |Re s|`, or doubles it.
const ECHO_EFOLDS: f64 = 2.0;
/// The ceiling jumps where its best line changes, so a strip is never narrower than this share of `1 / L - Re s`.
const NARROWEST_SHARE: f64 = 0.02;
/// Teukolsky's potential depends on `s`, and bounds nothing. Its modes are taken to lie below this multiple of the
/// light ring's frequency, plus this much, plus that share of their damping.
const KERR_CEILING: [f64; 3] = [1.2, 1.5, 0.1];
/// Above this multipole the row of the modes loses digits that the axis does not show.
const HIGH_MULTIPOLE: f64 = 10.0;
/// Beside a massive field's branch point the precision is probed at this multiple of `mu`.
const BESIDE_THRESHOLD: C64 = C64::new(-0.01, 0.99);
/// A strip that cannot be counted is halved this often, to save the modes in its right part.
const SALVAGES: usize = 5;
/// A zero this near the algebraically special frequency is that frequency.
const SPECIAL_DISTANCE: f64 = 1e-5;

impl Search<'_> {
    /// The band between two values of `Re s`.
    fn strip(&mut self, left: f64, right: f64) -> Result<Cell> {
        let (features, band) = (&self.sampler.jost.features, self.sampler.band);
        let ceiling = match band {
            Band::Ringing if !self.sampler.jost.problem.is_coupled() => {
                // A charge moves `s` by no more than `q Q / r`.
                let shift = features.equation.electric_range().map_or(0.0, |[_, inner]| inner.abs());
                let headroom = HEADROOM * (PI / features.barrier.echo_length(0.0)).min(1.0);
                self.ceiling.above(left.min(0.0) - shift, right.min(0.0))? + shift + headroom
            }
            Band::Ringing => KERR_CEILING[0] * features.light_ring + KERR_CEILING[1] - KERR_CEILING[2] * left,
            _ => 0.0,
        };
        Ok(Cell::strip(features, band, [left, right], ceiling))
    }

    /// Moves the frontier to `left`, or a little beyond it where a zero is in the way.
    fn advance(&mut self, mut left: f64) -> Result<()> {
        let (features, clearance) = (&self.sampler.jost.features, EDGE_CLEARANCE * self.sequence().spacing());
        while self.known_near(left, left).iter().any(|zero| (zero.re - left).abs() < clearance) {
            left -= clearance;
        }
        let cell = self.strip(left, self.frontier)?;
        let ([bottom, top], is_ringing) = (cell.heights(left), self.sampler.band == Band::Ringing);
        let row = self.zeros.last().map_or(features.light_ring, |zero| zero.position.im);
        let guard = self.sampler.guard;
        self.sampler.probe(C64::new(left, bottom))?;
        if is_ringing
            && row > 1.0
            && (self.sampler.guard > 0.0 || features.ell > HIGH_MULTIPOLE || !features.barrier.is_plain())
        {
            self.sampler.probe(C64::new(left, row))?;
        }
        if is_ringing && features.barrier.echo_length(f64::MAX) > 0.0 {
            self.sampler.probe(C64::new(left, top))?;
        }
        if let Some([mass, _]) = features.threshold.filter(|_| is_ringing && self.frontier == 0.0) {
            self.sampler.probe(mass * BESIDE_THRESHOLD)?;
        }
        if self.sampler.guard > guard {
            self.relocate_uncounted()?;
        }
        self.exhaust(cell)?;
        self.frontier = left;
        Ok(())
    }

    /// The same; but if the function has no values out to `left`, the frontier still moves as far as it can.
    fn advance_towards(&mut self, mut left: f64) -> Result<()> {
        let failure = match self.advance(left) {
            Err(failure @ Error::Unresolved(_)) => failure,
            other => return other,
        };
        for _ in 0..SALVAGES {
            let middle = (left + self.frontier) / 2.0;
            match self.advance(middle) {
                Err(Error::Unresolved(_)) => left = middle,
                other => other?,
            }
        }
        Err(failure)
    }

    /// Adds guessed zeros for as long as they are found, until there are `count` or `limit` is passed.
    fn follow(&mut self, count: usize, limit: f64) -> Result<()> {
        let special = self.sampler.jost.special.map(|s| s as f64);
        let mut is_rough = self.zeros.is_empty();
        while let Some(guess) = self
            .sequence()
            .next()
            .filter(|guess| self.zeros.len() < count && (limit..self.frontier).contains(&guess.re))
        {
            let (spacing, known) = (self.sequence().spacing(), self.known_near(guess.re, guess.re));
            let nearness = if is_rough { Nearness::Rough } else { Nearness::Fair };
            let forecast = Forecast { guess, spacing, ln_slope: self.sequence().next_ln_slope(), nearness };
            let mut found = self.sampler.locate_with(forecast, &known)?.zero();
            is_rough = found.is_some_and(|zero| zero.miss(guess) > ROUGH_MISS);
            if found.is_none() && self.sampler.can_evaluate(guess) && self.sampler.probe(guess)? {
                found = self.sampler.locate(guess, spacing, &known)?;
            }
            let is_special = |s: C64| special.is_some_and(|special| (s - special).norm() < SPECIAL_DISTANCE);
            match found.filter(|zero| self.is_new(zero) && !is_special(zero.position)) {
                Some(zero) => self.insert(zero),
                None => break,
            }
        }
        Ok(())
    }

    /// The left edge of the next strip. Modes that climb along a gentle slope need a narrow one.
    fn next_edge(&mut self, count: usize, limit: f64) -> Result<f64> {
        let (before, spacing, far) =
            (self.counted().len(), self.sequence().spacing(), -self.frontier * DISTANCE_SHARE);
        let length = self.sampler.jost.features.barrier.echo_length(f64::MAX);
        let has_echo = self.sampler.band == Band::Ringing && length > 0.0 && self.frontier <= 0.0;
        // A guess beyond the strip would raise the digits for all of it.
        let widest = if has_echo { (ECHO_EFOLDS / length).max(-self.frontier) } else { f64::INFINITY };
        match self
            .follow(count, (self.frontier - (GUESSED_SPACINGS * spacing).max(far).min(widest)).max(limit))
        {
            // A guess may lie where the function has no values. The count decides whether that matters.
            Err(Error::Unresolved(_)) => {}
            other => other?,
        }
        let last =
            self.zeros.get(count.min(self.zeros.len()).wrapping_sub(1)).filter(|_| self.zeros.len() > before);
        let mut left = match last {
            Some(last) => last.position.re - BEYOND_LAST * self.sequence().spacing(),
            None => (self.frontier - (BLIND_SPACINGS * spacing).max(far)).max(limit - PAST_LIMIT * spacing),
        };
        if has_echo {
            let room = if count < usize::MAX / 2 { count - before } else { 0 }.max(ECHOES_PER_STRIP) as f64
                * PI
                / length;
            let highest = self.ceiling.above(self.frontier, self.frontier)? + room;
            left = left.max(self.frontier - widest);
            let narrowest = NARROWEST_SHARE * (1.0 / length - self.frontier);
            while self.frontier - left > narrowest && self.ceiling.above(left, self.frontier)? > highest {
                left = (left + self.frontier) / 2.0;
            }
        }
        Ok(left)
    }

    /// Searches until `count` zeros are counted or the frontier has passed `limit`.
    pub fn extend(&mut self, count: usize, limit: f64) -> Result<()> {
        if self.sampler.band == Band::Unstable {
            return self.find_unstable();
        }
        let expected = if count < usize::MAX / 2 { count.saturating_sub(self.counted().len()) } else { 0 };
        monitor::expect(expected);
        let mut reported = 0;
        while self.counted().len() < count && self.frontier > limit {
            let (before, radius) = (self.counted().len(), self.origin()?.radius);
            if self.sampler.band == Band::NearAxis && self.frontier == 0.0 {
                self.frontier = -radius;
                continue;
            }
            let left = self.next_edge(count, limit)?;
            match self.advance_towards(left) {
                Err(Error::Unresolved(_)) if self.counted().len() >= count => {}
                other => other?,
            }
            let found = self.counted().len().saturating_sub(before).min(expected - reported);
            monitor::advance(found);
            reported += found;
        }
        monitor::advance(expected - reported);
        Ok(())
    }

    /// All the zeros between two values of `Re s`.
    pub fn between(mut self, left: f64, right: f64) -> Result<Vec<Root>> {
        self.frontier = right;
        self.advance(left).map(|()| self.zeros)
    }

    /// A growing mode is a bound state, whose `s^2` is below the depth of the potential. Kerr has none (Whiting).
    fn find_unstable(&mut self) -> Result<()> {
        let (problem, features) = (&self.sampler.jost.problem, &self.sampler.jost.features);
        let has_well = features.barrier.lowest < 0.0 && !problem.has_positive_energy();
        if self.frontier > 0.0 && has_well && features.equation.is_self_adjoint() {
            let (nearest, deepest) =
                (self.origin()?.radius, BEYOND_DEPTH * (-features.barrier.lowest).sqrt());
            if nearest < deepest {
                let cell = self.strip(nearest, deepest)?;
                self.exhaust(cell)?;
            }
        }
        self.frontier = 0.0;
        Ok(())
    }
}
