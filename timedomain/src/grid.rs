//! Chebyshev-Lobatto points on one domain, `0 <= z <= 1` from the side of scri to that of the horizon.
//!
//! A tail forms a layer of width `1/tau` at scri, and a nearly extremal horizon one of width `1 - kappa`.
//! So the points are spaced in `xi`, which is linear in `ln((z + scri) / (1 - z + horizon))`, where `scri`
//! and `horizon` are the widths to resolve.

use hyperqnm_numeric::Real;
use ndarray::{Array1, Array2};

/// The size and the refinement of a grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GridShape {
    /// The number of points, at least 2.
    pub points: usize,
    /// The width of the layer at scri; infinite for no refinement at either end.
    pub scri: f64,
    /// The same at the horizon.
    pub horizon: f64,
}

impl GridShape {
    /// A grid with no refinement.
    pub fn linear(points: usize) -> Self {
        Self { points, scri: f64::INFINITY, horizon: f64::INFINITY }
    }
}

/// A grid, with the polynomial interpolation in `xi` that defines derivatives and output.
pub(crate) struct Grid<T> {
    /// The widths of the layers and the range of the logarithm, unless `xi = z`.
    map: Option<[T; 3]>,
    pub xi: Vec<T>,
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

/// The weights that give the value at `xi` from those at `nodes`, which have these barycentric weights.
pub(crate) fn barycentric<T: Real>(nodes: &[T], weight: impl Fn(usize) -> T, xi: T) -> Array1<T> {
    if let Some(hit) = nodes.iter().position(|&node| (node - xi).abs() <= T::epsilon() * T::epsilon()) {
        return Array1::from_shape_fn(nodes.len(), |j| if j == hit { T::one() } else { T::zero() });
    }
    let weights = Array1::from_shape_fn(nodes.len(), |j| weight(j) / (xi - nodes[j]));
    let inverse = T::one() / weights.iter().fold(T::zero(), |sum, &weight| sum + weight);
    weights.mapv(|weight| weight * inverse)
}

/// A point of a grid's interval.
#[derive(Clone, Copy)]
pub(crate) struct Point<T> {
    /// `z` and `z - 1`, each accurate near its end.
    pub z: [T; 2],
    /// `dxi/dz`.
    pub slope: T,
}

impl<T: Real> Grid<T> {
    pub fn new(shape: GridShape) -> Self {
        let map = shape.scri.is_finite().then(|| {
            let (scri, horizon, one) = (T::from_f64(shape.scri), T::from_f64(shape.horizon), T::one());
            [scri, horizon, ((one + scri) * (one + horizon) / (scri * horizon)).ln()]
        });
        Self { map, xi: lobatto_points(shape.points) }
    }

    /// The point with this `xi`.
    pub fn point(&self, xi: T) -> Point<T> {
        let one = T::one();
        let Some([scri, horizon, span]) = self.map else { return Point { z: [xi, xi - one], slope: one } };
        let (first, last) = (scri / (one + horizon), (one + scri) / horizon);
        let ratio = if xi == one { last } else { first * (span * xi).exp() };
        let z = [(one + horizon) * (ratio - first) / (one + ratio), horizon * (ratio - last) / (one + ratio)];
        let (inner, outer) = (z[0] + scri, horizon - z[1]);
        Point { z, slope: (inner + outer) / (span * inner * outer) }
    }

    /// The `xi` of a point, given as `z` and `z - 1`.
    pub fn xi_of(&self, z: [T; 2]) -> T {
        match self.map {
            _ if z[1].is_zero() => T::one(),
            Some([scri, horizon, span]) => {
                ((z[0] + scri) * (T::one() + horizon) / (scri * (horizon - z[1]))).ln() / span
            }
            None => z[0],
        }
    }

    /// The weights that give the value at `xi` from those on the grid.
    pub fn interpolation(&self, xi: T) -> Array1<T> {
        barycentric(&self.xi, |j| barycentric_weight(j, self.xi.len()), xi)
    }
}
