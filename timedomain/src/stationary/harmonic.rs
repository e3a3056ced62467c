//! A spheroidal harmonic of a real frequency. Its matrix is real and symmetric, so the eigenvalues keep their order in `l`.

use super::march::Resolution;
use crate::elimination::{LinearEquation, Number, solve};
use hyperqnm_model::{Coupling, Equation, Problem};
use hyperqnm_numeric::{ComplexExt, Double, One, Real, Zero};
use nalgebra::DMatrix;

/// Each step of inverse iteration gains some twelve digits.
const ITERATIONS: usize = 3;
/// The shift is off the eigenvalue by this share, so that the matrix is not singular.
const SHIFT: f64 = 1e-14;

/// What the radial equation and its source need of a harmonic.
pub(super) struct Spheroidal {
    pub separation: Double,
    /// Its value and its derivative by `theta`, up to their common sign.
    pub at_equator: [Double; 2],
}

pub(super) fn spheroidal(
    problem: &Problem,
    equation: &Equation<Double>,
    s: Number,
    resolution: Resolution,
) -> Spheroidal {
    let (angular, oblateness) = (problem.angular(), equation.oblateness(s));
    // The entries fall faster than geometrically beyond |a omega| harmonics from the own one.
    let reach = (resolution.digits + 1.5 * oblateness.length()) as u32;
    let coupling = Coupling::<Double>::new(angular, angular.window([angular.ell; 2], reach));
    let (size, matrix) = (coupling.size(), coupling.matrix(oblateness));
    let rough = DMatrix::from_fn(size, size, |i, j| matrix(i, j).re.to_f64()).symmetric_eigen();
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|&a, &b| rough.eigenvalues[a].total_cmp(&rough.eigenvalues[b]));
    let own = order[(angular.ell - coupling.first) as usize];

    let shift = Double::from_f64(rough.eigenvalues[own] + SHIFT * (1.0 + rough.eigenvalues[own].abs()));
    let band = |i: usize| i.saturating_sub(2)..size.min(i + 3);
    let dot = |a: &[Double], b: &[Double]| a.iter().zip(b).fold(Double::zero(), |sum, (&a, &b)| sum + a * b);
    let mut vector: Vec<Double> =
        rough.eigenvectors.column(own).iter().map(|&entry| Double::from_f64(entry)).collect();
    for _ in 0..ITERATIONS {
        let row = |i: usize| LinearEquation {
            first: band(i).start,
            entries: band(i).map(|j| if i == j { matrix(i, j) - shift } else { matrix(i, j) }).collect(),
            right: vector[i].into(),
        };
        vector = solve((0..size).map(row).collect()).iter().map(|entry| entry.re).collect();
        let norm = dot(&vector, &vector).sqrt();
        vector.iter_mut().for_each(|entry| *entry = *entry / norm);
    }
    let product: Vec<Double> =
        (0..size).map(|i| band(i).fold(Double::zero(), |sum, j| sum + matrix(i, j).re * vector[j])).collect();
    let half_root = Double::one().scale(-1).sqrt();
    let spherical = angular.spherical_harmonics(coupling.first + size as u32 - 1, (half_root, half_root));
    let at = |k: usize| {
        dot(&vector, &spherical[spherical.len() - size..].iter().map(|own| own[k]).collect::<Vec<_>>())
    };
    Spheroidal { separation: dot(&vector, &product), at_equator: [at(0), at(1)] }
}
