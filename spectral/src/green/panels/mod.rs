//! The Laplace transform by the Green function on the real axis, for any smooth data and any `s`.
//!
//! In `x = r* / lambda`, on slices `t = tau + H(x)` with `g = H'`, and with the solutions `psi_in` and `psi_up`
//! of `psi'' = (s^2 + potential) psi` that are regular at the horizon and at scri:
//!
//! ```text
//! Vhat(x0) = [psi_up(x0) N_in(x0) + psi_in(x0) N_up(x0)] / (psi_in' psi_up - psi_in psi_up')
//! N_in(x0) = int_{-inf}^{x0} psi_in J exp(-s (H - H(x0))) dx,    J = (1 - g^2)(s V0 + V1) + 2 g V0' + g' V0
//! ```
//!
//! and `N_up` likewise. The axis is cut into panels (`mesh`), each of which is crossed in one step whose
//! cost does not grow with `|s|` (`panel`). What lies beyond the last is left to the integration (`ends`).
//! Solutions are carried without their factor `exp(+-s x)`, so no phase of a long way is ever formed.
//!
//! On light rays `g = +-1`, and `g'` is a point source at the vertex. A spheroidal harmonic in Kerr has the same form once
//! it is multiplied by the integrating factor, but with a potential that depends on `s`.

mod axis;
mod ends;
mod mesh;
mod panel;
mod riccati;
mod source;
mod sweep;
mod timing;
mod waves;
mod wkb;

pub(crate) use timing::Timing;

use crate::level::{Level, Values};
use crate::radial::taylor::Features;
use hyperqnm_model::{Edge, End, Error, InitialData, Observer, Problem, Result, Separation, Slice};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Double, Precise, Real, Wide};
use mesh::{Blueprint, Mesh};
use std::any::Any;
use std::sync::{Arc, Mutex, OnceLock};

/// Levels within this many digits of each other share a mesh. A check is at least as much finer.
const DIGITS_STEP: f64 = 4.0;
/// No sine of a larger phase is taken.
pub(crate) const LARGEST_PHASE: f64 = 1e13;
/// The meshes that are kept.
const MOST_MESHES: usize = 24;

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
type LazyMesh = Arc<OnceLock<Box<dyn Any + Send + Sync>>>;

/// One problem with its data and observers.
pub(crate) struct GreenFunction<'a> {
    pub problem: Problem,
    data: &'a InitialData,
    observers: Vec<Observer>,
    /// The highest harmonic that is watched.
    highest: u32,
    features: Features,
    pub timing: Timing<'a>,
    flanks: Flanks,
    /// For `Re s > 0`: the smallest and the largest `|s|` that will be asked for.
    moduli: Option<[f64; 2]>,
    /// How near to the ends that takes the panels, in `f64` and in any wider arithmetic.
    reaches: [OnceLock<[f64; 2]>; 2],
    meshes: Mutex<Vec<(MeshKey, LazyMesh)>>,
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
    fn edges(&self, s: C64, efolds: f64) -> Result<[Option<f64>; 2]> {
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

    fn solve<T: Real>(
        &self,
        s: Complex<Precise>,
        harmonic: Option<&Separation<Precise>>,
        level: Level,
        quantity: Quantity,
    ) -> Result<Values> {
        let digits = ((level.digits / DIGITS_STEP).ceil() * DIGITS_STEP).min(level.precision.digits());
        let level = Level { digits, ..level };
        let key = (
            level.precision.rung(),
            digits as u32,
            self.blueprint(self.edges(s.to_c64(), level.efolds())?, level),
        );
        let lazy = {
            let mut meshes = self.meshes.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
            if meshes.iter().all(|known| known.0 != key) {
                let excess = (meshes.len() + 1).saturating_sub(MOST_MESHES);
                meshes.drain(..excess);
                meshes.push((key, LazyMesh::default()));
            }
            meshes.iter().find(|known| known.0 == key).map(|known| known.1.clone()).unwrap_or_default()
        };
        let mesh: &Mesh<T> = lazy
            .get_or_init(|| Box::new(Mesh::<T>::new(self, key.2, level)))
            .downcast_ref()
            .expect("a key holds the precision of its mesh");
        Ok(self
            .sweep(mesh, s.convert(), harmonic.map(Separation::convert).as_ref(), quantity)?
            .iter()
            .map(|value| value.convert())
            .collect())
    }

    /// The quantity at the observers, along a spheroidal `harmonic` if there are any. On the cut it is that of the upper bank.
    pub fn evaluate(
        &self,
        s: Complex<Precise>,
        harmonic: Option<&Separation<Precise>>,
        level: Level,
        quantity: Quantity,
    ) -> Result<Values> {
        match level.precision.rung() {
            0 => self.solve::<f64>(s, harmonic, level, quantity),
            1 => self.solve::<Double>(s, harmonic, level, quantity),
            2 => self.solve::<Wide<3>>(s, harmonic, level, quantity),
            3 => self.solve::<Wide<6>>(s, harmonic, level, quantity),
            4 => self.solve::<Wide<8>>(s, harmonic, level, quantity),
            _ => Err(Error::Unresolved(format!(
                "cancellation needs {:.0} digits, and data that are not analytic are integrated to 150 at most",
                level.digits
            ))),
        }
    }
}
