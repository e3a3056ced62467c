//! The domains of a slice, and how functions are put on their grids.

use crate::domain::{Domain, Region};
use crate::grid::GridShape;

/// How the data, and products with the equation's coefficients, are put on a grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sampling {
    /// By their values at its points.
    Pointwise,
    /// By their Legendre moments. What the grid cannot hold then does not alias into the slow modes, and
    /// so the late signal is right even on a grid that is too coarse for the data.
    Dealiased,
}

/// The slice's domains from scri to the horizon.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// The domains.
    pub domains: Vec<Domain>,
    /// How functions are put on their grids.
    pub sampling: Sampling,
    /// In Kerr, the spherical harmonics that are evolved.
    pub harmonics: Vec<u32>,
}

impl Layout {
    /// One grid from scri to the horizon.
    pub(crate) fn whole(shape: GridShape, harmonics: Vec<u32>) -> Self {
        let domains = vec![Domain { region: Region::Hyperboloid([0.0, 1.0]), shape }];
        Self { domains, sampling: Sampling::Pointwise, harmonics }
    }

    /// The real functions that stand for `V`.
    pub(crate) fn components(&self) -> usize {
        (2 * self.harmonics.len()).max(1)
    }

    /// The points of all domains.
    pub fn points(&self) -> usize {
        self.domains.iter().map(|domain| domain.shape.points).sum()
    }
}
