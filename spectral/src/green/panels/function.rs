//! What the Green function keeps of one problem, its data and its observers.

use super::axis::Blueprint;
use super::timing::Timing;
use crate::radial::taylor::Features;
use hyperqnm_model::{Edge, End, Error, InitialData, Observer, Problem, Result, Slice};
use hyperqnm_numeric::C64;
use std::any::Any;
use std::sync::{Arc, Mutex, OnceLock};

/// No sine of a larger phase is taken.
pub(crate) const LARGEST_PHASE: f64 = 1e13;

/// How much of the data's flanks is taken into account.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flanks {
    /// Down to this many e-folds below their peak. The transform is then that of one function for all `s`.
    Fixed(f64),
    /// As far as they matter beside `exp(|Re s| |x|)`, as the residues of the true transform need.
    Weighted,
}

/// What is to be computed at one `s`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quantity {
    /// `Vhat`.
    Transform,
    /// A bound on what the errors of sampled data do to it.
    Noise,
}

type MeshKey = (usize, u32, Blueprint);
pub(super) type LazyMesh = Arc<OnceLock<Box<dyn Any + Send + Sync>>>;

/// One problem with its data and observers.
pub(crate) struct GreenFunction<'a> {
    pub problem: Problem,
    pub(super) data: &'a InitialData,
    pub(super) observers: Vec<Observer>,
    /// The highest harmonic that is watched.
    pub(super) highest: u32,
    pub(super) features: Features,
    pub timing: Timing<'a>,
    flanks: Flanks,
    /// For `Re s > 0`: the range of `|s|` in which the panels reach so far that the integration takes one step.
    pub(super) moduli: Option<[f64; 2]>,
    /// How near to the ends that takes the panels, in `f64` and in any wider arithmetic.
    pub(super) reaches: [OnceLock<[f64; 2]>; 2],
    pub(super) meshes: Mutex<Vec<(MeshKey, LazyMesh)>>,
}

impl<'a> GreenFunction<'a> {
    pub fn new(
        problem: Problem,
        data: &'a InitialData,
        observers: Vec<Observer>,
        highest: u32,
        flanks: Flanks,
    ) -> Self {
        let features = Features::new(&problem);
        let timing = Timing::new(&problem, data, &observers, features.matching_point);
        Self {
            problem,
            data,
            observers,
            highest,
            features,
            timing,
            flanks,
            moduli: None,
            reaches: Default::default(),
            meshes: Mutex::default(),
        }
    }

    /// The Green function for `Re s > 0` and `|s|` within `moduli`. It reaches so far that the integration takes
    /// one step. Each observer's time counts from the slice.
    pub fn on_the_right(self, moduli: [f64; 2]) -> Self {
        Self { moduli: Some(moduli), ..self }
    }

    /// The `x` beyond which the data are as at the horizon and as at scri, where that is anywhere.
    pub(super) fn edges(&self, s: C64, efolds: f64) -> Result<[Option<f64>; 2]> {
        let (growth, efolds) = match self.flanks {
            Flanks::Fixed(efolds) => (0.0, efolds),
            Flanks::Weighted => ((-s.re).max(0.0), efolds + 10.0),
        };
        // On slices that rise towards the ends, the way back takes twice as long.
        let rate = growth * if self.data.slice() == Slice::Static { 1.0 } else { 2.0 };
        let edge = |end: End, sign: f64| {
            let ln_weight = |position: f64| rate * (sign * self.timing.rstar(position)).max(0.0);
            match self.data.edge(end, efolds, ln_weight) {
                Edge::Open(_) if growth > 0.0 => Err(Error::Unresolved(format!(
                    "the data vanish too slowly towards {} for their transform to exist at s = {s:.4}",
                    if end == End::Outer { "infinity" } else { "the horizon" }
                ))),
                Edge::At(position) | Edge::Open(position) => Ok(Some(self.timing.rstar(position))),
                Edge::None => Ok(None),
            }
        };
        Ok([edge(End::Inner, -1.0)?, edge(End::Outer, 1.0)?])
    }
}
