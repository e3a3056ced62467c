//! The rows of one domain's part of `L`.
//!
//! No boundary condition is needed at scri or the horizon, where no characteristic enters. Between domains each
//! field is drawn towards its upwind neighbour by the penalty of Don and Gottlieb's Chebyshev-Legendre
//! method, `sum_k (2k + 1) P_k(boundary) P_k(xi)` times the jump, with which no wave gains energy.

use crate::grid::{Grid, Point, barycentric, lobatto_derivative};
use crate::layout::Sampling;
use crate::rays::Coefficients;
use hyperqnm_numeric::Real;
use hyperqnm_numeric::matrix::MatrixScalar;
use hyperqnm_numeric::quadrature::gauss_legendre;
use ndarray::{Array1, Array2, Axis, s};

/// The first `count` Legendre polynomials on `[0, 1]`.
pub(crate) fn legendre<T: Real>(xi: T, count: usize) -> impl Iterator<Item = T> {
    let x = xi.scale(1) - T::one();
    (0..count as i64).scan((T::zero(), T::one()), move |(previous, current), k| {
        let value = *current;
        (*previous, *current) =
            (value, ((x * value).mul_int(2 * k + 1) - previous.mul_int(k)).div_int(k + 1));
        Some(value)
    })
}

/// The polynomial with these Legendre moments, at `xi`.
pub(crate) fn from_moments<T: Real>(moments: impl ExactSizeIterator<Item = T>, xi: T) -> T {
    let terms = legendre(xi, moments.len()).zip(moments).zip(0..);
    terms.fold(T::zero(), |sum, ((p, moment), k)| sum + (p * moment).mul_int(2 * k + 1))
}

fn stacked<T: Real>(rows: impl Iterator<Item = Array1<T>>, columns: usize) -> Array2<T> {
    let mut matrix = Array2::zeros((0, columns));
    rows.for_each(|row| matrix.push_row(row.view()).expect("all rows have one length"));
    matrix
}

/// How functions on one grid are differentiated, and multiplied by coefficients.
pub(crate) struct Stencil<T> {
    /// Where the coefficients are taken.
    pub points: Vec<Point<T>>,
    /// The values there, and the derivatives of `V` and `Y` with a last column for the value that flows in.
    values: Array2<T>,
    slopes: [Array2<T>; 2],
    /// From those points back to the grid's, unless they are the same.
    back: Option<Array2<T>>,
}

impl<T: MatrixScalar> Stencil<T> {
    /// Something flows in on each side that `has_neighbour`. On the outer side `V` may also be drawn to 0.
    pub fn new(grid: &Grid<T>, sampling: Sampling, has_neighbour: [bool; 2], vanishes_outside: bool) -> Self {
        let n = grid.xi.len();
        let penalty = |sign: i64| {
            let at_boundary = |k: usize| T::from_int(if k.is_multiple_of(2) { 1 } else { sign });
            Array1::from_iter(grid.xi.iter().map(|&xi| from_moments((0..n).map(at_boundary), xi)))
        };
        let mut slopes = [(); 2].map(|()| Array2::zeros((n, n + 1)));
        let derivative = lobatto_derivative(&grid.xi);
        for (slope, (has_inflow, boundary, sign)) in
            slopes.iter_mut().zip([(has_neighbour[1], n - 1, 1), (has_neighbour[0], 0, -1)])
        {
            slope.slice_mut(s![.., ..n]).assign(&derivative);
            if has_inflow {
                let signed = penalty(sign).mapv(|p| p.mul_int(sign));
                slope.column_mut(boundary).zip_mut_with(&signed, |entry, &p| *entry = *entry - p);
                slope.column_mut(n).assign(&signed);
            }
        }
        if vanishes_outside {
            slopes[0].column_mut(0).zip_mut_with(&penalty(-1), |entry, &p| *entry = *entry + p);
        }
        let points = |xi: &[T]| xi.iter().map(|&xi| grid.point(xi)).collect();
        if sampling == Sampling::Pointwise {
            return Self { points: points(&grid.xi), values: Array2::eye(n), slopes, back: None };
        }
        let barycentric_pair =
            |((x, w), j): ((T, T), i64)| (x, (x * (T::one() - x) * w).sqrt().mul_int(1 - 2 * (j % 2)));
        let (xi, weights): (Vec<T>, Vec<T>) =
            gauss_legendre(n).into_iter().zip(0..).map(barycentric_pair).unzip();
        let values = stacked(xi.iter().map(|&xi| grid.interpolation(xi)), n);
        Self {
            points: points(&xi),
            slopes: slopes.map(|slope| T::product(values.view(), slope.view())),
            back: Some(stacked(grid.xi.iter().map(|&node| barycentric(&xi, |j| weights[j], node)), n)),
            values,
        }
    }

    /// The rows of one component over the `V` and `Y` of another, or its own; then over the `V` and the `Y` that
    /// flow in.
    pub fn rows(&self, is_own: bool, coefficients: &dyn Fn(usize) -> Coefficients<T>) -> Array2<T> {
        let Self { points, values, slopes, back } = self;
        let n = points.len();
        let mut rows = Array2::zeros((2 * n, 2 * n + 2));
        for (i, point) in points.iter().enumerate() {
            let local = coefficients(i);
            let [outgoing, ingoing, drift] =
                [local.outgoing, -local.ingoing, local.drift].map(|speed| speed * point.slope);
            for j in 0..n {
                rows[[i, j]] = outgoing * slopes[0][[i, j]];
                rows[[i, n + j]] = if is_own { values[[i, j]] } else { T::zero() };
                rows[[n + i, j]] = drift * slopes[0][[i, j]] - local.potential * values[[i, j]];
                rows[[n + i, n + j]] = ingoing * slopes[1][[i, j]] + local.damping * values[[i, j]];
            }
            rows[[i, 2 * n]] = outgoing * slopes[0][[i, n]];
            rows[[n + i, 2 * n]] = drift * slopes[0][[i, n]];
            rows[[n + i, 2 * n + 1]] = ingoing * slopes[1][[i, n]];
        }
        if let Some(back) = back {
            for mut field in rows.axis_chunks_iter_mut(Axis(0), n) {
                let at_points = T::product(back.view(), field.view());
                field.assign(&at_points);
            }
        }
        rows
    }
}
