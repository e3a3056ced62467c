//! A piece of the slice.
//!
//! The slices are `t = tau + H(r*)`, with `dH/dr* = g`, and `g` may jump between two domains. So a pulse lies on slices
//! of constant `t`, and beyond it they turn at a corner towards scri and the horizon. There `1 -+ g = k p`, with a
//! constant `k`. Null data lie on slices with `g = +-1`, either side of a vertex.

use crate::grid::GridShape;
use hyperqnm_model::{End, Place};
use hyperqnm_numeric::Real;

/// Where a domain lies, and on what slices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Region {
    /// Between two values of `sigma`, on the slices of the minimal gauge.
    Hyperboloid([f64; 2]),
    /// From an outer to an inner `r* / lambda`, on slices of constant `t`.
    Flat([f64; 2]),
    /// The same on light rays towards an end.
    Null([f64; 2], End),
    /// From a corner to an end, linear in `1/r`.
    Bent {
        /// The end.
        end: End,
        /// `r* / lambda` of the corner.
        corner: f64,
        /// The time that a wave takes to leave; 0 on light rays.
        crossing: f64,
    },
}

/// A region with its grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Domain {
    /// The region.
    pub region: Region,
    /// The grid.
    pub shape: GridShape,
}

impl Region {
    /// Its ends in the coordinate of the data, unless it is bent.
    pub(crate) fn ends(self) -> Option<[f64; 2]> {
        match self {
            Self::Hyperboloid(ends) | Self::Flat(ends) | Self::Null(ends, _) => Some(ends),
            Self::Bent { .. } => None,
        }
    }

    /// The end to which its slices lead, if they are light rays.
    pub(crate) fn ray(self) -> Option<End> {
        match self {
            Self::Null(_, end) | Self::Bent { end, crossing: 0.0, .. } => Some(end),
            _ => None,
        }
    }
}

/// The distance of a place from an end, in `x`.
pub(crate) fn offset<T: Real>(place: Place<T>, end: End) -> T {
    if end == End::Outer { place.x } else { place.u }
}

/// The position at `z` between two `ends`, and their signed distance.
pub(crate) fn between<T: Real>(ends: [f64; 2], z: [T; 2]) -> (T, T) {
    let width = T::from_f64(ends[1]) - T::from_f64(ends[0]);
    (T::from_f64(ends[0]) + width * z[0], width)
}

/// `z` and `z - 1` of a position between two `ends`.
pub(crate) fn share_of<T: Real>(ends: [f64; 2], position: T) -> [T; 2] {
    let [first, last] = ends.map(T::from_f64);
    [(position - first) / (last - first), (position - last) / (last - first)]
}
