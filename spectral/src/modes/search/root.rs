//! A zero of the Jost function, as a search hands it on.

use crate::level::Level;
use crate::radial::jost::{Jost, Poles, Sheet};
use hyperqnm_model::Result;
use hyperqnm_numeric::{C64, ComplexExt};

/// Digits of a value near a zero: all that `f64` has, so that one check can confirm the usual 12.
pub(super) const ZERO_DIGITS: f64 = 14.0;
/// The digits that a probe confirms.
const SURE_DIGITS: f64 = 10.0;

/// A disc that holds zeros too close together for the secant method.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cluster {
    pub centre: C64,
    pub radius: f64,
    /// Which it is of the zeros that coincide in `f64`, and how many those are.
    pub rank: usize,
    pub multiplicity: usize,
}

/// A zero, to the precision of `f64` at best.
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
    /// How far `Re s` may be off.
    pub damping_error: f64,
    pub cluster: Option<Cluster>,
}

impl Root {
    /// The mode `s = 0`.
    pub fn at_rest(jost: &Jost) -> Self {
        Self {
            position: 0.0.into(),
            ln_slope: 0.0.into(),
            guard: 0.0,
            sheet: Poles::Kept.into(),
            spacing: jost.features.pole_spacing,
            damping_error: 0.0,
            cluster: None,
        }
    }

    /// The arithmetic in which it was found, with the digits that are sure of it.
    pub fn level(&self) -> Result<Level> {
        Level::with_headroom(SURE_DIGITS + self.guard, 1.0 + ZERO_DIGITS - SURE_DIGITS)
    }

    pub fn is_at_rest(&self) -> bool {
        self.position == 0.0.into()
    }

    /// Whether it is nearer to the real axis than a pair of zeros could be told apart.
    pub fn is_real(&self) -> bool {
        self.position.im.abs() < 1e-6 * self.spacing
    }

    /// Whether another zero coincides with it, as far as `f64` can tell.
    pub fn is_multiple(&self) -> bool {
        self.cluster.is_some_and(|cluster| cluster.multiplicity > 1)
    }

    /// Its distance from `guess`, in spacings.
    pub fn miss(&self, guess: C64) -> f64 {
        (self.position - guess).length() / self.spacing
    }

    /// The distance within which there is no other zero, and no branch point.
    pub fn clearance(&self) -> f64 {
        if self.is_at_rest() { self.spacing } else { self.spacing.min(self.position.norm()) }
    }
}
