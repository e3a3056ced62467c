//! The time-domain answer: Chebyshev collocation in `sigma` and the classical Runge-Kutta method in `tau`.
//!
//! This crate is internal to `hyperqnm`, whose own interface is the stable one.

mod accuracy;
mod background;
mod banded;
mod clock;
mod constraints;
mod domain;
mod eigenvalues;
mod elimination;
mod evolve;
#[cfg(feature = "faults")]
mod faults;
mod grid;
mod harmonics;
mod layout;
mod order;
mod partition;
mod pencil;
mod planner;
mod propagator;
mod rays;
mod refine;
mod run;
mod schedule;
pub mod stationary;
mod stencil;
mod system;
mod timeline;
mod window;

pub use accuracy::Accuracy;
pub use domain::{Domain, Region};
pub use eigenvalues::eigenvalues;
pub use evolve::{Evolution, evolve};
pub use grid::GridShape;
pub use layout::{Layout, Sampling};
pub use order::{STEP_ORDER, step_order};
pub use propagator::Propagator;
pub use run::{Arithmetic, Resolution};
pub use system::System;
