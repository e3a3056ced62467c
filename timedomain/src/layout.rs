//! The domains of a slice, and how functions are put on their grids.

use crate::domain::Domain;
use hyperqnm_model::Problem;
use hyperqnm_numeric::Double;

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
    /// The spherical harmonics that are evolved.
    pub harmonics: Vec<u32>,
    /// The real numbers in a value of each.
    pub parts: usize,
    /// `r* / lambda` where the slices meet, if they are light rays.
    pub vertex: Option<Double>,
}

impl Layout {
    /// The `domains` of `problem`, with functions put on their grids by their values.
    pub fn new(problem: &Problem, domains: Vec<Domain>, harmonics: Vec<u32>) -> Self {
        Self { domains, sampling: Sampling::Pointwise, harmonics, parts: problem.parts(), vertex: None }
    }

    /// The real functions that stand for `V`.
    pub(crate) fn components(&self) -> usize {
        self.parts * self.harmonics.len()
    }

    /// Whether a state ends with a constant source, which a real pulse needs if it moves at the horizon.
    pub(crate) fn has_steady_source(&self) -> bool {
        self.parts == 1 && self.vertex.is_none()
    }

    /// The points of all domains.
    pub fn points(&self) -> usize {
        self.domains.iter().map(|domain| domain.shape.points).sum()
    }
}
