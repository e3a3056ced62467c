//! The zeros of one cell: their number from its boundary, and then their places, by halving it until they are found.

use super::Search;
use super::band::{Band, Cell};
use super::cluster;
use super::contour::{Boundary, Deficit};
use super::root::Root;
use super::secant::{CROWDED, Forecast, Located};
use hyperqnm_model::{Error, Result};
use hyperqnm_numeric::C64;
use std::f64::consts::PI;

/// A cell that has been halved this often is smaller than `f64` can tell.
const MOST_HALVINGS: u32 = 140;
/// The precision is probed again after this many halvings.
const HALVINGS_PER_PROBE: u32 = 4;
/// Counts that disagree are repeated with steps half as bold, down to this share of the usual ones.
const LEAST_BOLDNESS: f64 = 0.1;
/// The circle round crowded zeros is this many times as wide as they can be.
const CIRCLE_WIDTH: f64 = 8.0;
/// A guess is divided out if it lies this many spacings beyond the cell: not so near that it disturbs the boundary.
const GUESS_BEYOND: std::ops::Range<f64> = 0.2..1.0;
/// A probe lies this share of a cell's height above its middle, where a zero may be.
const PROBE_OFFSET: f64 = 0.1;

/// Whether the zeros that were found are as many as were counted.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tally {
    Agrees,
    Disagrees,
}

impl Search<'_> {
    /// Replaces the zeros within `reach` of `centre` by all that are there.
    fn separate(&mut self, centre: C64, reach: f64, spacing: f64) -> Result<()> {
        let sheet = self.sampler.jost.sheet_at(centre, self.sampler.sheet);
        let (like, radius) = (Root { sheet, ..self.sampler.root_at(centre, spacing) }, CIRCLE_WIDTH * reach);
        let members = cluster::separate(self.sampler.jost, &like, centre, radius)?;
        self.zeros.retain(|zero| (zero.position - centre).norm() > radius);
        let band = self.beyond(Search::new(self.sampler.jost, self.sampler.band).frontier);
        members.into_iter().filter(|zero| band.contains(zero.position)).for_each(|zero| self.insert(zero));
        Ok(())
    }

    /// The number and the sum of the zeros that are known in `cell`.
    fn known_in(&self, cell: Cell) -> (i64, C64) {
        let inside = self.zeros.iter().map(|zero| zero.position).filter(|&s| cell.contains(s));
        inside.fold((0, 0.0.into()), |(count, sum), s| (count + 1, sum + s))
    }

    fn count_in(&self, cell: Cell) -> i64 {
        self.known_in(cell).0
    }

    /// Looks for the missing zeros of `cell` at their mean, and from each that is found along the row of an echo.
    fn locate_missing(&mut self, cell: Cell, mut deficit: Deficit) -> Result<()> {
        let (size, mut leads) = (cell.sides().into_iter().fold(0.0, f64::max), Vec::new());
        while deficit.count > 0 {
            let lead: Option<(C64, C64)> = leads.pop();
            let guess = lead.map_or(cell.clamp(deficit.sum / deficit.count as f64), |lead| lead.0 + lead.1);
            let usual =
                self.sequence().spacing().min(guess.norm()).min(self.sampler.jost.features.room_at(guess));
            let known = self.known_near(cell.left, cell.right);
            match self.sampler.locate_with(Forecast::at(guess, usual.min(size)), &known)? {
                Located::Zero(zero) if cell.contains(zero.position) => {
                    self.insert(Root { spacing: zero.spacing.max(usual.min(zero.position.norm())), ..zero });
                    (deficit.count, deficit.sum) = (deficit.count - 1, deficit.sum - zero.position);
                    let along =
                        C64::i() * PI / self.sampler.jost.features.barrier.echo_length(zero.position.im);
                    let steps = lead.map_or(vec![along, -along], |lead| vec![zero.position - lead.0]);
                    leads.extend(
                        steps
                            .into_iter()
                            .map(|step| (zero.position, step))
                            .filter(|lead| cell.contains(lead.0 + lead.1)),
                    );
                }
                Located::Beside(other) if cell.contains(other) => {
                    let before = self.count_in(cell);
                    self.separate(other, CROWDED * usual.min(size), usual)?;
                    let gained = self.count_in(cell) - before;
                    (deficit.count, deficit.sum) =
                        (deficit.count - gained, deficit.sum - other * gained as f64);
                    if gained <= 0 && lead.is_none() {
                        break;
                    }
                }
                _ if lead.is_some() => {}
                _ => break,
            }
        }
        Ok(())
    }

    /// Goes round `cell` for the zeros that are not yet known.
    fn deficit(&mut self, cell: Cell) -> Result<Deficit> {
        let (mut known, spacing) = (self.known_near(cell.left, cell.right), self.sequence().spacing());
        // Dividing by a guess beyond the cell changes no count, and smooths the way past the real zero.
        known.extend(
            self.sequence().next().filter(|guess| GUESS_BEYOND.contains(&((cell.left - guess.re) / spacing))),
        );
        let contour = Boundary { cell, origin: self.origin()?, known: &known, boldness: self.boldness };
        loop {
            if let Some(deficit) = contour.deficit(&mut self.sampler)? {
                return Ok(deficit);
            }
        }
    }

    /// Finds the zeros that make up the `deficit` of `cell`.
    fn complete(&mut self, cell: Cell, deficit: Deficit, halvings: u32) -> Result<Tally> {
        if deficit.count == 0 {
            return Ok(Tally::Agrees);
        }
        let (before, spacing) = (self.known_in(cell), self.sequence().spacing());
        let left = |search: &Self| {
            let now = search.known_in(cell);
            Deficit { count: deficit.count + before.0 - now.0, sum: deficit.sum + before.1 - now.1 }
        };
        self.locate_missing(cell, deficit)?;
        let (size, middle) = (cell.sides().into_iter().fold(0.0, f64::max), cell.middle());
        let spacing = spacing.min(self.sampler.jost.features.room_at(middle));
        if left(self).count > 0 && size < CROWDED * spacing.min(middle.norm()) {
            self.separate(middle, size, spacing.min(middle.norm()))?;
        } else if left(self).count > 0 && halvings < MOST_HALVINGS {
            if halvings % HALVINGS_PER_PROBE == HALVINGS_PER_PROBE - 1 {
                self.sampler.probe(middle + C64::new(0.0, PROBE_OFFSET * cell.sides()[1]))?;
            }
            // The second half has what the first leaves.
            let [first, second] = cell.split();
            let of_first = self.deficit(first)?;
            if self.complete(first, of_first, halvings + 1)? == Tally::Disagrees {
                return Ok(Tally::Disagrees);
            }
            self.complete(second, left(self), halvings + 1)?;
        }
        Ok(if left(self).count == 0 { Tally::Agrees } else { Tally::Disagrees })
    }

    /// Finds all zeros of a strip. Among echoes it is counted again, on the smoother function that has them divided out.
    pub(super) fn exhaust(&mut self, cell: Cell) -> Result<()> {
        let has_echoes =
            self.sampler.band != Band::Bound && self.sampler.jost.features.barrier.echo_length(0.0) > 0.0;
        while self.boldness >= LEAST_BOLDNESS {
            let before = self.zeros.len();
            match self.deficit(cell).and_then(|deficit| self.complete(cell, deficit, 0)) {
                // A point that is only rounding's zero takes the place of a true one in the count.
                Ok(Tally::Agrees)
                    if self.zeros[self.counted().len()..]
                        .iter()
                        .any(|zero| zero.guard < self.sampler.guard) =>
                {
                    self.relocate_uncounted()?
                }
                Ok(Tally::Agrees) if !has_echoes || self.zeros.len() == before => return Ok(()),
                Ok(Tally::Agrees) => {}
                // Rounding can also pass for a crowd of zeros, so a first failure gets more digits too.
                Err(error) if self.boldness < 1.0 || !matches!(error, Error::Unresolved(_)) => {
                    return Err(error);
                }
                Ok(Tally::Disagrees) | Err(_) => {
                    self.boldness /= 2.0;
                    self.sampler.retry_with_more_digits();
                    self.relocate_uncounted()?;
                }
            }
        }
        let (left, right) = (cell.left, cell.right);
        Err(Error::Unresolved(format!(
            "the modes found and their count disagree for {left:.6} < Re s < {right:.6}"
        )))
    }

    /// Finds again what was found at too low a precision, and drops what was only rounding.
    pub(super) fn relocate_uncounted(&mut self) -> Result<()> {
        let counted = self.counted().len();
        for old in self.zeros.split_off(counted) {
            let known = self.known_near(old.position.re, old.position.re);
            let found = self.sampler.locate(old.position, old.spacing, &known)?;
            if let Some(zero) = found.filter(|zero| self.is_new(zero)) {
                self.insert(zero);
            }
        }
        Ok(())
    }
}
