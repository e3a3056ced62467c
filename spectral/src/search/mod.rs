//! Finding every zero of the Jost function in a band, strip by strip from the right.
//!
//! `guesses` only save time. What decides is the count round each strip (`contour`): while zeros are missing,
//! the strip is halved until they are found.

mod contour;
mod guesses;
mod precision;
mod secant;

use crate::chain::Landscape;
use crate::jost::{Jost, Poles, Sheet};
use crate::modes::Family;
use contour::Cell;
use hyperqnm_model::{Axis, Error, Result};
use hyperqnm_numeric::{C64, ComplexExt, monitor};

/// Poles nearer than this to the cut are the near-axis family.
pub(crate) const NEAR_AXIS: f64 = 0.01;
/// How far the near-axis family is looked for.
pub(crate) const NEAR_AXIS_REACH: f64 = 20.0;
/// Where there is no near-axis family the count starts this far above the cut, clear of zeros on it.
const ABOVE_CUT: f64 = 1e-7;
const MOST_HALVINGS: u32 = 70;

/// A simple zero, to the precision of `f64` at best.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Root {
    pub position: C64,
    /// The logarithm of the Jost function's derivative.
    pub ln_slope: C64,
    /// Digits lost to cancellation nearby.
    pub guard: f64,
    pub sheet: Sheet,
    /// The scale of the distance to its neighbours.
    pub spacing: f64,
}

impl Root {
    /// The mode `s = 0`, which is exact.
    pub fn at_rest(jost: &Jost) -> Self {
        Self {
            position: 0.0.into(),
            ln_slope: 0.0.into(),
            guard: 0.0,
            sheet: Poles::Kept.into(),
            spacing: jost.landscape.finest_gap,
        }
    }

    pub fn is_at_rest(&self) -> bool {
        self.position == 0.0.into()
    }

    /// Whether it is nearer to the real axis than a pair of zeros could be told apart.
    pub fn is_real(&self) -> bool {
        self.position.im.abs() < 1e-6 * self.spacing
    }

    /// Its distance from `guess`, in spacings.
    fn miss(&self, guess: C64) -> f64 {
        (self.position - guess).length() / self.spacing
    }

    /// The distance within which there is no other zero, and no branch point.
    pub fn clearance(&self) -> f64 {
        if self.is_at_rest() { self.spacing } else { self.spacing.min(self.position.norm()) }
    }
}

/// The part of the plane that holds one family.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Band {
    Ringing,
    NearAxis,
    /// The positive real axis, where alone a self-adjoint problem has zeros with `Re s > 0`.
    Unstable,
}

pub(crate) struct Search<'a> {
    jost: &'a Jost,
    band: Band,
    sheet: Sheet,
    /// The distance kept from the branch point `s = 0`.
    notch: f64,
    /// Digits lost to cancellation.
    pub guard: f64,
    retries: u32,
    work: f64,
    /// In order of damping.
    pub zeros: Vec<Root>,
    /// All zeros to the right of this are in `zeros`.
    pub frontier: f64,
}

impl Jost {
    /// The family of the poles on or beside the negative axis, if there is one, and how far from that it reaches.
    pub(crate) fn axis_family(&self) -> Option<(Family, f64)> {
        match self.landscape.axis {
            Axis::Cut => None,
            Axis::CutAndPoles => Some((Family::NearAxis, NEAR_AXIS)),
            Axis::Poles => Some((Family::Imaginary, NEAR_AXIS.min(self.landscape.finest_gap / 8.0))),
        }
    }
}

impl<'a> Search<'a> {
    pub fn new(jost: &'a Jost, band: Band) -> Self {
        // No ringing mode of the built-in fields is nearer to 0 than 0.32 (l + 1/2) or 0.32, and no near-axis pole than the gap.
        let Landscape { finest_gap, ell, axis, .. } = jost.landscape;
        let notch = match band {
            _ if !jost.problem.is_charted() => {
                1e-6f64.min(if finest_gap > 0.0 { finest_gap / 4.0 } else { 1.0 })
            }
            // Near the Nariai limit the monopole's imaginary modes crowd towards 0.
            Band::NearAxis if axis == Axis::Poles => finest_gap / 1e3,
            Band::NearAxis => finest_gap / 4.0,
            _ if axis == Axis::Poles || jost.problem.is_spinning() => 0.1f64.min(finest_gap / 4.0),
            _ => 0.1 + 0.1 * ell.min(4.0),
        };
        let (poles, frontier) = match band {
            Band::Ringing => (Poles::Removed, 0.0),
            Band::NearAxis => (Poles::Removed, -notch),
            Band::Unstable => (Poles::Kept, f64::INFINITY),
        };
        Self {
            jost,
            band,
            sheet: poles.into(),
            notch,
            guard: 0.0,
            retries: 0,
            work: 0.0,
            zeros: Vec::new(),
            frontier,
        }
    }

    /// A search that starts with the digits that `zero` needed.
    pub fn near(jost: &'a Jost, zero: &Root) -> Self {
        Self {
            guard: zero.guard,
            sheet: Sheet { poles: Poles::Removed, anchor: zero.sheet.anchor },
            notch: zero.position.norm().min(0.1) / 100.0,
            ..Self::new(jost, Band::Ringing)
        }
    }

    /// The zeros that are known to have no unknown one before them.
    pub fn certified(&self) -> &[Root] {
        &self.zeros[..self.zeros.partition_point(|zero| zero.position.re >= self.frontier)]
    }

    pub fn can_evaluate(&self, s: C64) -> bool {
        let lowest = if self.jost.landscape.gap > 0.0 { -0.3 } else { 0.0 };
        s.length() > self.notch.min(0.1) / 8.0
            && (self.band == Band::Unstable) == (s.re > 0.0 && s.im.abs() <= s.re)
            && (s.im > lowest || s.re > 0.0)
    }

    /// The band between two values of `Re s`.
    fn strip(&self, left: f64, right: f64) -> Cell {
        let beside_axis = self.jost.axis_family().map_or(ABOVE_CUT, |family| family.1);
        let (bottom, top) = match self.band {
            Band::NearAxis => (-beside_axis, beside_axis),
            Band::Unstable => (-0.2 * right, 0.23 * right),
            Band::Ringing => {
                // Well above the barrier nothing is reflected, except by complex roots of F, whose modes climb.
                let barrier = &self.jost.landscape.barrier;
                let climb = if self.jost.problem.is_charted() { 0.1 } else { 2.0 };
                let top = 1.2 * barrier.highest.max(-barrier.lowest).sqrt() + 1.5 - climb * left;
                (beside_axis, top)
            }
        };
        Cell { left, right, bottom, top }
    }

    /// The zeros to divide out near `cell`, the algebraically special one on the axis among them.
    fn known_near(&self, cell: Cell) -> Vec<C64> {
        let margin = 2.5 * self.spacing();
        let special = self.jost.special.map(|s| C64::from(s as f64));
        let all = self.zeros.iter().map(|zero| zero.position).chain(special);
        all.filter(|s| (cell.left - margin..cell.right + margin).contains(&s.re)).collect()
    }

    fn insert(&mut self, zero: Root) {
        let index = self.zeros.partition_point(|other| other.position.re >= zero.position.re);
        self.zeros.insert(index, zero);
    }

    /// Finds the zeros of `cell` that are not yet known.
    fn complete(&mut self, cell: Cell, halvings: u32) -> Result<()> {
        let mut known = self.known_near(cell);
        // Dividing by a guess beyond the cell changes no count, and smooths the way past the real zero.
        known.extend(self.predict().filter(|guess| {
            guess.re < cell.left - 0.2 * self.spacing() && guess.re > cell.left - self.spacing()
        }));
        let Some(mut deficit) = self.deficit(cell, &known)? else { return self.complete(cell, halvings) };
        let size = (cell.right - cell.left).max(cell.top - cell.bottom);
        while deficit.count > 0 {
            let mean = deficit.sum / deficit.count as f64;
            let guess = C64::new(mean.re.clamp(cell.left, cell.right), mean.im.clamp(cell.bottom, cell.top));
            let spacing = self.spacing().min(size).min(guess.norm());
            let Some(zero) = self.locate(guess, spacing, &known)?.filter(|zero| cell.contains(zero.position))
            else {
                break;
            };
            known.push(zero.position);
            self.insert(zero);
            (deficit.count, deficit.sum) = (deficit.count - 1, deficit.sum - zero.position);
        }
        if deficit.count < 0 || (deficit.count > 0 && halvings == MOST_HALVINGS) {
            let (left, right) = (cell.left, cell.right);
            return Err(Error::Unresolved(format!(
                "the modes found and their count disagree for {left:.6} < Re s < {right:.6}"
            )));
        } else if deficit.count > 0 {
            if halvings % 4 == 3 {
                self.probe(C64::new((cell.left + cell.right) / 2.0, 0.4 * cell.bottom + 0.6 * cell.top))?;
            }
            // Off centre, since zeros tend to lie at round numbers.
            let (before, halves) = (self.zeros.len(), cell.split(0.4713));
            for half in halves {
                if ((self.zeros.len() - before) as i64) < deficit.count {
                    self.complete(half, halvings + 1)?;
                }
            }
            if (self.zeros.len() - before) as i64 != deficit.count {
                return Err(Error::Unresolved(format!(
                    "the counts of the modes near s = {:.6} disagree",
                    deficit.sum / deficit.count as f64
                )));
            }
        }
        Ok(())
    }

    /// Moves the frontier to `left`, or a little beyond it where a zero is in the way.
    fn advance(&mut self, mut left: f64) -> Result<()> {
        let clearance = 0.05 * self.spacing();
        let special = self.jost.special.map(|s| s as f64);
        while self
            .zeros
            .iter()
            .map(|zero| zero.position.re)
            .chain(special)
            .any(|re| (re - left).abs() < clearance)
        {
            left -= clearance;
        }
        let cell = self.strip(left, self.frontier);
        let row =
            self.zeros.last().map_or(self.jost.landscape.barrier.highest.sqrt(), |zero| zero.position.im);
        let mut raised = self.probe(C64::new(left, cell.bottom))?;
        if self.band == Band::Ringing && row > 1.0 && (self.guard > 0.0 || self.jost.landscape.ell > 10.0) {
            raised |= self.probe(C64::new(left, row))?;
        }
        if raised {
            self.relocate_uncertified()?;
        }
        self.complete(cell, 0)?;
        self.frontier = left;
        Ok(())
    }

    /// Finds again what was found at too low a precision, and drops what was only rounding.
    fn relocate_uncertified(&mut self) -> Result<()> {
        let certified = self.certified().len();
        for old in self.zeros.split_off(certified) {
            let band =
                Cell { left: f64::NEG_INFINITY, right: self.frontier, ..self.strip(old.position.re, 0.0) };
            let known = self.known_near(self.strip(old.position.re, old.position.re));
            if let Some(zero) =
                self.locate(old.position, old.spacing, &known)?.filter(|zero| band.contains(zero.position))
            {
                self.insert(zero);
            }
        }
        Ok(())
    }

    /// Searches until `count` zeros are certified or the frontier has passed `limit`.
    pub fn extend(&mut self, count: usize, limit: f64) -> Result<()> {
        if self.band == Band::Unstable {
            return self.find_unstable();
        }
        let expected = if count < usize::MAX / 2 { count.saturating_sub(self.certified().len()) } else { 0 };
        monitor::expect(expected);
        let mut reported = 0;
        while self.certified().len() < count && self.frontier > limit {
            let (before, spacing) = (self.certified().len(), self.spacing());
            let longest = (12.0 * spacing).max(-self.frontier / 16.0);
            self.follow(count, (self.frontier - longest).max(limit))?;
            let left = match self
                .zeros
                .get(count.min(self.zeros.len()).wrapping_sub(1))
                .filter(|_| self.zeros.len() > before)
            {
                Some(last) => last.position.re - 0.47 * self.spacing(),
                None => (self.frontier - (3.1 * spacing).max(-self.frontier / 16.0)).max(limit),
            };
            self.advance(left)?;
            let found = (self.certified().len() - before).min(expected - reported);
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

    /// Bound states have `s^2` below the depth of the well, and the built-in potentials have none.
    fn find_unstable(&mut self) -> Result<()> {
        if !self.jost.problem.is_charted() && self.frontier > 0.0 {
            let deepest = 1.5 * (-self.jost.landscape.barrier.lowest).sqrt() + 0.2;
            self.complete(self.strip(self.notch, deepest), 0)?;
        }
        self.frontier = 0.0;
        Ok(())
    }
}
