//! What is left out when modes and cut stop at `Re s = -depth`.
//!
//! By Cauchy's theorem that is the integral up the line `Re s = -depth`, so it is bounded by
//! `exp(-depth tau) (1/pi) int |Vhat| ds`. The bound assumes nothing about the growth of the amplitudes.

use crate::green::transform::Transform;
use crate::level::{Goal, converge};
use hyperqnm_model::Result;
use hyperqnm_numeric::{Bound, C64, Complex, ComplexExt, Real, Zero};
use rayon::prelude::*;

/// Covers the coarse sampling of the line.
const SAFETY: f64 = 3.0;
/// Narrow data have a transform that peaks far up the line, but not beyond this.
const HIGHEST: f64 = 2e3;

/// The bound on the remainder.
#[derive(Clone, Debug)]
pub(super) struct Remainder {
    pub depth: f64,
    /// For each observer, the logarithm of the bound without its factor `exp(-depth tau)`.
    pub ln_sizes: Vec<f64>,
}

impl Remainder {
    /// Samples the line from `height` upwards, closely where it passes the axis or one of the `modes`.
    pub fn new(transform: &Transform, depth: f64, height: f64, modes: &[C64]) -> Result<Self> {
        let goal =
            Goal { digits: 1.0, guard: 6.0 + depth, enough: Bound::zero(), scale: transform.data.size() };
        let sizes_at = |&y: &f64| {
            let estimates =
                converge(goal, |level| transform.at(Complex::from_c64(C64::new(-depth, y)), level))?;
            Ok(estimates
                .iter()
                .map(|estimate| estimate.value.modulus() + estimate.error)
                .collect::<Vec<Bound>>())
        };
        let clearance =
            |y: f64| modes.iter().map(|mode| (C64::new(-depth, y) - mode).norm()).fold(y, f64::min);
        let top = modes.iter().map(|mode| 1.5 * mode.im).fold(depth + 2.0, f64::max);
        let mut heights: Vec<f64> =
            std::iter::successors(Some(height), |&y| (y < top).then(|| y + clearance(y).max(0.02))).collect();
        let mut sizes: Vec<Vec<Bound>> = heights.par_iter().map(sizes_at).collect::<Result<_>>()?;
        // Far up, Vhat falls as 1/s, and exp(s tau) makes the rest of the integral oscillate away.
        let rising = |sizes: &[Vec<Bound>]| {
            sizes[sizes.len() - 1].iter().zip(&sizes[sizes.len() - 2]).any(|(last, before)| last > before)
        };
        while rising(&sizes) && heights[heights.len() - 1] < HIGHEST {
            heights.push(1.5 * heights[heights.len() - 1]);
            sizes.push(sizes_at(&heights[heights.len() - 1])?);
        }
        heights.push(2.0 * heights[heights.len() - 1]);
        let ln_size = |observer: usize| {
            let piece = |k: usize| {
                sizes[k][observer].larger(sizes[(k + 1).min(sizes.len() - 1)][observer])
                    * Bound::from_f64(heights[k + 1] - heights[k])
            };
            let integral = (0..sizes.len()).fold(Bound::zero(), |sum, k| sum + piece(k));
            (integral.log10_abs() * std::f64::consts::LN_10).max(-1e3) + (SAFETY / std::f64::consts::PI).ln()
        };
        Ok(Self { depth, ln_sizes: (0..transform.observers.len()).map(ln_size).collect() })
    }

    /// The bound at a time. The oscillation that ends the integral takes `1 / tau` to set in.
    pub fn bound(&self, tau: f64, observer: usize) -> f64 {
        (self.ln_sizes[observer] - self.depth * tau).min(600.0).exp() / tau.clamp(1e-6, 1.0)
    }
}
