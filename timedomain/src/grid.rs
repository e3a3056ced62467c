//! Chebyshev-Lobatto points, refined towards both ends.
//!
//! A tail forms a layer of width `1/tau` at scri, and a nearly extremal horizon one of width `1 - kappa`.
//! So the points are spaced in `xi`, which is linear in `ln((sigma + scri) / (1 - sigma + horizon))`,
//! where `scri` and `horizon` are the widths to resolve.

use hyperqnm_numeric::Real;
use ndarray::{Array1, Array2};

/// The size and the refinement of a grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GridShape {
    /// The number of points, at least 2.
    pub points: usize,
    /// The width of the layer at scri; a large one means no refinement.
    pub scri: f64,
    /// The same at the horizon.
    pub horizon: f64,
}

/// A grid, with the polynomial interpolation in `xi` that defines derivatives and output.
pub(crate) struct Grid<T> {
    shape: GridShape,
    /// The range of the logarithm.
    span: T,
    xi: Vec<T>,
    /// `sigma` and `sigma - 1` at each point, each accurate near its end.
    pub positions: Vec<[T; 2]>,
}

/// The Chebyshev-Lobatto points on `[0, 1]`.
pub(crate) fn lobatto_points<T: Real>(points: usize) -> Vec<T> {
    let half_angle = T::pi().div_int(2 * (points as i64 - 1));
    (0..points)
        .map(|j| if j + 1 == points { T::one() } else { half_angle.mul_int(j as i64).sin_cos().0.pow_int(2) })
        .collect()
}

fn barycentric_weight<T: Real>(j: usize, points: usize) -> T {
    let weight = T::from_int(if j.is_multiple_of(2) { 1 } else { -1 });
    if j == 0 || j + 1 == points { weight.scale(-1) } else { weight }
}

/// The matrix of `d/dxi`. Its diagonal makes each row sum to 0, so that constants stay exact.
pub(crate) fn lobatto_derivative<T: Real>(xi: &[T]) -> Array2<T> {
    let size = xi.len();
    let mut matrix = Array2::zeros((size, size));
    for (i, mut row) in matrix.outer_iter_mut().enumerate() {
        for j in (0..size).filter(|&j| j != i) {
            row[j] = barycentric_weight::<T>(j, size) / (barycentric_weight::<T>(i, size) * (xi[i] - xi[j]));
            row[i] = row[i] - row[j];
        }
    }
    matrix
}

impl<T: Real> Grid<T> {
    pub fn new(shape: GridShape) -> Self {
        let (scri, horizon, one) = (T::from_f64(shape.scri), T::from_f64(shape.horizon), T::one());
        let (first, last) = (scri / (one + horizon), (one + scri) / horizon);
        let (span, xi) = ((last / first).ln(), lobatto_points::<T>(shape.points));
        let position = |&xi: &T| {
            let ratio = if xi == one { last } else { first * (span * xi).exp() };
            [(one + horizon) * (ratio - first) / (one + ratio), horizon * (ratio - last) / (one + ratio)]
        };
        Self { shape, span, positions: xi.iter().map(position).collect(), xi }
    }

    /// The distances of `sigma` from the two singular points of the map.
    fn clearances(&self, [sigma, from_horizon]: [T; 2]) -> (T, T) {
        (sigma + T::from_f64(self.shape.scri), T::from_f64(self.shape.horizon) - from_horizon)
    }

    /// The matrix of `d/dsigma`.
    pub fn derivative(&self) -> Array2<T> {
        let mut matrix = lobatto_derivative(&self.xi);
        for (mut row, &position) in matrix.outer_iter_mut().zip(&self.positions) {
            let (inner, outer) = self.clearances(position);
            let slope = (inner + outer) / (self.span * inner * outer);
            row.mapv_inplace(|entry| entry * slope);
        }
        matrix
    }

    /// The weights that give the value at `sigma` from those on the grid.
    pub fn interpolation(&self, sigma: T) -> Array1<T> {
        let ((inner, outer), (first_inner, first_outer)) =
            (self.clearances([sigma, sigma - T::one()]), self.clearances([T::zero(), -T::one()]));
        let xi = if sigma == T::one() {
            sigma
        } else {
            ((inner * first_outer) / (outer * first_inner)).ln() / self.span
        };
        if let Some(hit) = self.xi.iter().position(|&node| (node - xi).abs() <= T::epsilon() * T::epsilon()) {
            return Array1::from_shape_fn(self.xi.len(), |j| if j == hit { T::one() } else { T::zero() });
        }
        let weights = Array1::from_shape_fn(self.xi.len(), |j| {
            barycentric_weight::<T>(j, self.xi.len()) / (xi - self.xi[j])
        });
        let total = weights.iter().fold(T::zero(), |sum, &weight| sum + weight);
        weights.mapv(|weight| weight / total)
    }
}
