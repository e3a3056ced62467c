//! Finding every zero of the Jost function in a band, strip by strip from the right.
//!
//! A strip reaches from the `origin` to the `ceiling`, both of which follow from the potential. `guesses` only save
//! time. What decides is the count round each strip (`contour`): while zeros are missing, the strip is halved until
//! they are found.

mod band;
mod ceiling;
mod cluster;
mod contour;
mod guesses;
mod origin;
mod root;
mod sampler;
mod secant;

pub(crate) use band::Band;
pub(crate) use cluster::refine as refine_in_cluster;
pub(crate) use origin::Inside;
pub(crate) use root::Root;
pub(crate) use sampler::Sampler;

use crate::radial::jost::Jost;
use band::Cell;
use ceiling::Ceiling;
use contour::{Boundary, Deficit};
use guesses::Sequence;
use hyperqnm_model::{Error, Result};
use hyperqnm_numeric::{C64, monitor};
use origin::Origin;
use secant::{CROWDED, Forecast, Located, ROUGH_MISS};
use std::f64::consts::PI;

/// A cell that has been halved this often is smaller than `f64` can tell.
const MOST_HALVINGS: u32 = 140;
/// The precision is probed again after this many halvings.
const HALVINGS_PER_PROBE: u32 = 4;
/// Counts that disagree are repeated with steps half as bold, down to this share of the usual ones.
const LEAST_BOLDNESS: f64 = 0.1;
/// The contour runs this far above the ceiling, or this share of the spacing of the echoes' modes if that is less.
const HEADROOM: f64 = 0.4;
/// An edge keeps this share of their spacing from the known zeros, and passes the last one wanted by that share.
const EDGE_CLEARANCE: f64 = 0.05;
const BEYOND_LAST: f64 = 0.47;
/// A limit is a round number, as the zeros of solvable potentials are. An edge passes it by this share of a spacing.
const PAST_LIMIT: f64 = 0.0437;
/// Zeros within this many spacings of a cell are divided out.
const NEARBY_SPACINGS: f64 = 2.5;
/// A strip is at most this many spacings wide where zeros are guessed, and that many where none is. Far out it is
/// always this share of its distance.
const GUESSED_SPACINGS: f64 = 12.0;
const BLIND_SPACINGS: f64 = 3.1;
const DISTANCE_SHARE: f64 = 1.0 / 16.0;
/// Room for this many modes of an echo is added to the ceiling by one strip, unless more are wanted.
const ECHOES_PER_STRIP: usize = 16;
/// An echo over `L` cancels by `exp(2 L |Re s|)`. A strip adds at most this to `L |Re s|`, or doubles it.
const ECHO_EFOLDS: f64 = 2.0;
/// The circle round crowded zeros is this many times as wide as they can be.
const CIRCLE_WIDTH: f64 = 8.0;

/// Whether the zeros that were found are as many as were counted.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tally {
    Agrees,
    Disagrees,
}

pub(crate) struct Search<'a> {
    sampler: Sampler<'a>,
    ceiling: Ceiling<'a>,
    /// Known once the first strip has been searched.
    pub origin: Option<Origin>,
    /// The share of its usual steps that a contour takes.
    boldness: f64,
    /// In order of damping.
    pub zeros: Vec<Root>,
    /// All zeros to the right of this are in `zeros`.
    pub frontier: f64,
}

impl<'a> Search<'a> {
    pub fn new(jost: &'a Jost, band: Band) -> Self {
        Self {
            sampler: Sampler::new(jost, band),
            ceiling: Ceiling::new(&jost.features.barrier),
            origin: None,
            boldness: 1.0,
            zeros: Vec::new(),
            frontier: if band == Band::Unstable { f64::INFINITY } else { 0.0 },
        }
    }

    /// The zeros that are known to have no unknown one before them.
    pub fn counted(&self) -> &[Root] {
        &self.zeros[..self.zeros.partition_point(|zero| zero.position.re >= self.frontier)]
    }

    fn sequence(&self) -> Sequence<'_> {
        Sequence { features: &self.sampler.jost.features, band: self.sampler.band, zeros: &self.zeros }
    }

    fn origin(&mut self) -> Result<Origin> {
        let origin = self.origin.map_or_else(|| Origin::find(&mut self.sampler), Ok)?;
        (self.origin, self.sampler.nearest) = (Some(origin), origin.radius.min(0.1) / 8.0);
        Ok(origin)
    }

    /// The band between two values of `Re s`.
    fn strip(&mut self, left: f64, right: f64) -> Result<Cell> {
        let (features, band) = (&self.sampler.jost.features, self.sampler.band);
        let ceiling = match (band, features.rotation) {
            (Band::Ringing, None) => {
                let headroom = HEADROOM * (PI / features.barrier.echo_length(0.0)).min(1.0);
                self.ceiling.above(left, right.min(0.0))? + headroom
            }
            // Teukolsky's potential depends on `s`. Its modes are taken to stay near the light ring's frequency.
            (Band::Ringing, Some(_)) => 1.2 * features.light_ring + 1.5 - 0.1 * left,
            _ => 0.0,
        };
        Ok(Cell::strip(features, band, [left, right], ceiling))
    }

    /// The whole band to the left of `right`, at any height.
    fn beyond(&self, right: f64) -> Cell {
        Cell::strip(&self.sampler.jost.features, self.sampler.band, [f64::NEG_INFINITY, right], f64::INFINITY)
    }

    /// The zeros to divide out between two values of `Re s`, the algebraically special one on the axis among them.
    fn known_near(&self, left: f64, right: f64) -> Vec<C64> {
        let margin = NEARBY_SPACINGS * self.sequence().spacing();
        let special = self.sampler.jost.special.map(|s| C64::from(s as f64));
        let all = self.zeros.iter().map(|zero| zero.position).chain(special);
        all.filter(|s| (left - margin..right + margin).contains(&s.re)).collect()
    }

    fn insert(&mut self, mut zero: Root) {
        // A real potential has no growing mode that oscillates, so there a positive `Re s` is rounding.
        if self.sampler.band == Band::Ringing {
            zero.position.re = zero.position.re.min(-f64::MIN_POSITIVE);
        }
        let position = zero.position;
        for other in self.zeros.iter_mut().filter(|other| other.position != position) {
            let distance = (other.position - position).l1_norm();
            for one in [other, &mut zero]
                .into_iter()
                .filter(|one| 4.0 * distance < one.spacing && !one.is_multiple())
            {
                one.spacing = distance;
            }
        }
        let index = self.zeros.partition_point(|other| other.position.re >= zero.position.re);
        self.zeros.insert(index, zero);
    }

    /// Replaces the zeros within `reach` of `centre` by all that are there.
    fn separate(&mut self, centre: C64, reach: f64, spacing: f64) -> Result<()> {
        let sheet = self.sampler.jost.sheet_at(centre, self.sampler.sheet);
        let (like, radius) = (Root { sheet, ..self.sampler.root_at(centre, spacing) }, CIRCLE_WIDTH * reach);
        let members = cluster::separate(self.sampler.jost, &like, centre, radius)?;
        self.zeros.retain(|zero| (zero.position - centre).norm() > radius);
        let band = self.beyond(if self.sampler.band == Band::Unstable { f64::INFINITY } else { 0.0 });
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
            let usual = self.sequence().spacing().min(guess.norm());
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
            self.sequence().next().filter(|guess| (0.2..1.0).contains(&((cell.left - guess.re) / spacing))),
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
        if left(self).count > 0 && size < CROWDED * spacing.min(middle.norm()) {
            self.separate(middle, size, spacing.min(middle.norm()))?;
        } else if left(self).count > 0 && halvings < MOST_HALVINGS {
            if halvings % HALVINGS_PER_PROBE == HALVINGS_PER_PROBE - 1 {
                self.sampler.probe(middle + C64::new(0.0, 0.1 * cell.sides()[1]))?;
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
    fn exhaust(&mut self, cell: Cell) -> Result<()> {
        let has_echoes = self.sampler.jost.features.barrier.echo_length(0.0) > 0.0;
        while self.boldness >= LEAST_BOLDNESS {
            let before = self.zeros.len();
            match self.deficit(cell).and_then(|deficit| self.complete(cell, deficit, 0)) {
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

    /// Moves the frontier to `left`, or a little beyond it where a zero is in the way.
    fn advance(&mut self, mut left: f64) -> Result<()> {
        let (features, clearance) = (&self.sampler.jost.features, EDGE_CLEARANCE * self.sequence().spacing());
        while self.known_near(left, left).iter().any(|zero| (zero.re - left).abs() < clearance) {
            left -= clearance;
        }
        let cell = self.strip(left, self.frontier)?;
        let ([bottom, top], is_ringing) = (cell.heights(left), self.sampler.band == Band::Ringing);
        let row = self.zeros.last().map_or(features.light_ring, |zero| zero.position.im);
        let mut raised = self.sampler.probe(C64::new(left, bottom))?;
        if is_ringing
            && row > 1.0
            && (self.sampler.guard > 0.0 || features.ell > 10.0 || !features.barrier.is_plain())
        {
            raised |= self.sampler.probe(C64::new(left, row))?;
        }
        if is_ringing && features.barrier.echo_length(f64::MAX) > 0.0 {
            raised |= self.sampler.probe(C64::new(left, top))?;
        }
        if raised {
            self.relocate_uncounted()?;
        }
        self.exhaust(cell)?;
        self.frontier = left;
        Ok(())
    }

    /// Finds again what was found at too low a precision, and drops what was only rounding.
    fn relocate_uncounted(&mut self) -> Result<()> {
        let counted = self.counted().len();
        for old in self.zeros.split_off(counted) {
            let known = self.known_near(old.position.re, old.position.re);
            let found = self.sampler.locate(old.position, old.spacing, &known)?;
            if let Some(zero) = found.filter(|zero| self.beyond(self.frontier).contains(zero.position)) {
                self.insert(zero);
            }
        }
        Ok(())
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
            let forecast = Forecast { guess, spacing, ln_slope: self.sequence().next_ln_slope(), is_rough };
            let mut found = self.sampler.locate_with(forecast, &known)?.zero();
            is_rough = found.is_some_and(|zero| zero.miss(guess) > ROUGH_MISS);
            if found.is_none() && self.sampler.can_evaluate(guess) && self.sampler.probe(guess)? {
                found = self.sampler.locate(guess, spacing, &known)?;
            }
            let is_special = |s: C64| special.is_some_and(|special| (s - special).norm() < 1e-5);
            match found.filter(|zero| {
                self.beyond(self.frontier).contains(zero.position) && !is_special(zero.position)
            }) {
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
        self.follow(count, (self.frontier - (GUESSED_SPACINGS * spacing).max(far)).max(limit))?;
        let last =
            self.zeros.get(count.min(self.zeros.len()).wrapping_sub(1)).filter(|_| self.zeros.len() > before);
        let mut left = match last {
            Some(last) => last.position.re - BEYOND_LAST * self.sequence().spacing(),
            None => (self.frontier - (BLIND_SPACINGS * spacing).max(far)).max(limit - PAST_LIMIT * spacing),
        };
        let length = self.sampler.jost.features.barrier.echo_length(f64::MAX);
        if self.sampler.band == Band::Ringing && length > 0.0 {
            let room = if count < usize::MAX / 2 { count - before } else { 0 }.max(ECHOES_PER_STRIP) as f64
                * PI
                / length;
            let highest = self.ceiling.above(self.frontier, self.frontier)? + room;
            left = left.max(self.frontier - (ECHO_EFOLDS / length).max(-self.frontier));
            while self.ceiling.above(left, self.frontier)? > highest {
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
            self.advance(left)?;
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
        let features = &self.sampler.jost.features;
        if self.frontier > 0.0 && features.barrier.lowest < 0.0 && features.rotation.is_none() {
            let (nearest, deepest) = (self.origin()?.radius, 1.2 * (-features.barrier.lowest).sqrt());
            if nearest < deepest {
                let cell = self.strip(nearest, deepest)?;
                self.exhaust(cell)?;
            }
        }
        self.frontier = 0.0;
        Ok(())
    }
}
