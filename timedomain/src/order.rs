//! The order of the time step, as measured.
//!
//! A step of a lower order would still give the right waveform, since steps are shortened until two agree. So
//! no comparison of waveforms could show it.

use crate::domain::{Domain, Region};
use crate::grid::GridShape;
use crate::layout::Layout;
use crate::propagator::Propagator;
use crate::system::System;
use hyperqnm_model::{Problem, Result};
use hyperqnm_numeric::{Double, Real};
use ndarray::Array1;

/// The order that the classical Runge-Kutta method has.
pub const STEP_ORDER: f64 = 4.0;
const POINTS: usize = 8;
/// The longest step, as a share of the fastest time scale: short enough for the leading error to dominate.
const STEP_SHARE: f64 = 0.01;

/// The order at which one step, two of half its length and four of a quarter converge, on a small grid.
pub fn step_order(problem: &Problem) -> Result<f64> {
    let harmonics = crate::harmonics::harmonics(problem, [problem.ell(); 2], 0.0);
    let whole = Domain { region: Region::Hyperboloid([0.0, 1.0]), shape: GridShape::linear(POINTS) };
    let system =
        System::<Double>::new(&problem.on_spacelike_slices(), &Layout::new(problem, vec![whole], harmonics));
    let state =
        Array1::from_shape_fn(system.generator.size(), |k| Double::from_f64((k as f64).powi(2).sin()));
    let step = Double::from_f64(STEP_SHARE / system.spectral_bound());
    let after = |halvings: i64| {
        let first = Propagator::new(&system, step.scale(-halvings), 0.0);
        (0..halvings)
            .try_fold(first, |propagator, _| propagator.squared())
            .map(|propagator| propagator.advance(&state))
    };
    let states = [after(0)?, after(1)?, after(2)?];
    let change =
        |k: usize| (&states[k] - &states[k + 1]).fold(0.0, |size: f64, entry| size.max(entry.to_f64().abs()));
    Ok((change(0) / change(1)).log2())
}
