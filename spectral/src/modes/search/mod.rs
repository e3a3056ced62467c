//! Finding every zero of the Jost function in a band, strip by strip from the right.
//!
//! The `strips` of a `band` reach from the `origin` to the `ceiling`, both of which follow from the potential. `guesses`
//! only save time. What decides is the count round each strip (`contour`). While zeros are missing, the strip is halved
//! (`isolate`) until the `secant` method finds them, or they prove to be a `cluster`. A massive field's `bound` states are
//! counted in strips of rising frequency.

mod band;
mod bound;
mod ceiling;
mod cluster;
mod contour;
mod guesses;
mod isolate;
mod origin;
mod root;
mod sampler;
mod secant;
mod strips;

pub(crate) use band::Band;
pub(crate) use cluster::refine as refine_in_cluster;
pub(crate) use origin::Inside;
pub(crate) use root::Root;
pub(crate) use sampler::{PROBE_SHARE, Sampler};
pub(crate) use secant::{GUESSED, Nearness};

use crate::radial::jost::Jost;
use band::Cell;
use ceiling::Ceiling;
use guesses::Sequence;
use hyperqnm_model::Result;
use hyperqnm_numeric::C64;
use origin::Origin;

/// Zeros within this many spacings of a cell are divided out.
const NEARBY_SPACINGS: f64 = 2.5;
/// A secant step may come this share of the boundary's distance near to the branch point `s = 0`.
const NEAREST_SHARE: f64 = 0.125;
/// A neighbour within this share of a zero's spacing sets that anew.
const CLOSE_SHARE: f64 = 0.25;

/// The growing modes are counted up to this multiple of their bound, which keeps the boundary clear of them; off the real axis,
/// that much further.
const BEYOND_DEPTH: f64 = 1.2;
const LEAST_GROWTH: f64 = 0.01;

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
            frontier: match band {
                Band::Unstable | Band::Bound => f64::INFINITY,
                _ => jost.features.growth_bound().map_or(0.0, |bound| BEYOND_DEPTH * bound + LEAST_GROWTH),
            },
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
        (self.origin, self.sampler.nearest) = (Some(origin), NEAREST_SHARE * origin.radius);
        Ok(origin)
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

    /// Whether a `zero` is still to be counted. An iteration may stray to a known one that it has not divided out, which
    /// would then take the place of another in the count.
    fn is_new(&self, zero: &Root) -> bool {
        self.beyond(self.frontier).contains(zero.position)
            && self.zeros.iter().all(|known| zero.miss(known.position) >= secant::CROWDED)
    }

    fn insert(&mut self, mut zero: Root) {
        // A real potential has no growing mode that oscillates, so there a positive `Re s` is rounding.
        let features = &self.sampler.jost.features;
        zero.spacing = zero.spacing.min(features.room_at(zero.position));
        if self.sampler.band == Band::Ringing && features.growth_bound().is_none() {
            zero.position.re = zero.position.re.min(-f64::MIN_POSITIVE);
        }
        let position = zero.position;
        for other in self.zeros.iter_mut().filter(|other| other.position != position) {
            let distance = (other.position - position).l1_norm();
            for one in [other, &mut zero]
                .into_iter()
                .filter(|one| distance < CLOSE_SHARE * one.spacing && !one.is_multiple())
            {
                one.spacing = distance;
            }
        }
        let index = self.zeros.partition_point(|other| other.position.re >= zero.position.re);
        self.zeros.insert(index, zero);
    }
}
