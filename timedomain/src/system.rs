//! The wave equation on a grid. No boundary condition is needed: no characteristic enters at either end.
//!
//! ```text
//! d/dtau (V, V_t) = (V_t, stiffness V + damping V_t)
//! stiffness = (p d^2 + p' d - U) / w,    damping = (2 g d + g') / w
//! ```

use crate::grid::{Grid, GridShape};
use hyperqnm_model::{InitialData, Operator, Problem, Slicing};
use hyperqnm_numeric::matrix::MatrixScalar;
use ndarray::{Array1, Array2, ArrayView1, Axis, s};

/// The collocation matrices of one problem.
pub struct System<T> {
    pub(crate) grid: Grid<T>,
    pub(crate) stiffness: Array2<T>,
    pub(crate) damping: Array2<T>,
}

/// `matrix vector`.
pub(crate) fn apply<T: MatrixScalar>(matrix: &Array2<T>, vector: ArrayView1<'_, T>) -> Array1<T> {
    T::product(vector.insert_axis(Axis(0)), matrix.t()).remove_axis(Axis(0))
}

impl<T: MatrixScalar> System<T> {
    /// Collocates `problem`, whose slices must be spacelike.
    pub fn new(problem: &Problem, shape: GridShape) -> Self {
        let grid = Grid::<T>::new(shape);
        let about_scri = Operator::<T>::new(problem, Slicing::Hyperboloidal);
        let frames = [about_scri.clone(), about_scri.about_horizon(problem)];
        let first = grid.derivative();
        let (mut stiffness, mut damping) = (T::product(first.view(), first.view()), first.clone());
        for (i, position) in grid.positions.iter().enumerate() {
            let end = usize::from(position[0].to_f64() > 0.5);
            let (operator, at) = (&frames[end], position[end]);
            let inverse_w = -T::one() / operator.zeroth[2].at(at);
            let [p, slope_p, twice_g, potential, slope_g] =
                operator.evolution_terms().map(|c| c.at(at) * inverse_w);
            stiffness
                .row_mut(i)
                .zip_mut_with(&first.row(i), |second, &first| *second = p * *second + slope_p * first);
            damping.row_mut(i).mapv_inplace(|first| twice_g * first);
            stiffness[[i, i]] = stiffness[[i, i]] + potential;
            damping[[i, i]] = damping[[i, i]] + slope_g;
        }
        Self { grid, stiffness, damping }
    }

    /// The number of grid points; a state has twice as many entries.
    pub fn points(&self) -> usize {
        self.grid.positions.len()
    }

    /// The state `(V, V_t)` of the data.
    pub fn state(&self, data: &InitialData) -> Array1<T> {
        let on_grid = |function| {
            self.grid
                .positions
                .iter()
                .map(move |position| hyperqnm_model::Expression::at(function, position[0]))
        };
        on_grid(data.value()).chain(on_grid(data.velocity())).collect()
    }

    /// The row that takes a state to `V(sigma)`.
    pub fn observer(&self, sigma: T) -> Array1<T> {
        self.grid.interpolation(sigma).into_iter().chain(vec![T::zero(); self.points()]).collect()
    }

    /// The matrix `L` of `d/dtau`.
    pub fn generator(&self) -> Array2<T> {
        let n = self.points();
        let mut matrix = Array2::zeros((2 * n, 2 * n));
        matrix.slice_mut(s![..n, n..]).diag_mut().fill(T::one());
        matrix.slice_mut(s![n.., ..n]).assign(&self.stiffness);
        matrix.slice_mut(s![n.., n..]).assign(&self.damping);
        matrix
    }

    /// A bound on the eigenvalues of `L`: `|s|^2 <= |s| |damping| + |stiffness|` in the maximum norm.
    pub fn spectral_bound(&self) -> f64 {
        let norm = |matrix: &Array2<T>| {
            matrix.outer_iter().map(|row| row.iter().map(|x| x.to_f64().abs()).sum()).fold(0.0, f64::max)
        };
        norm(&self.damping) + norm(&self.stiffness).sqrt()
    }

    /// One step of the classical Runge-Kutta method: the plain oracle of the propagator.
    pub fn runge_kutta_step(&self, state: &Array1<T>, step: T) -> Array1<T> {
        let n = self.points();
        let rate = |state: &Array1<T>| -> Array1<T> {
            let acceleration =
                apply(&self.stiffness, state.slice(s![..n])) + apply(&self.damping, state.slice(s![n..]));
            state.slice(s![n..]).iter().chain(&acceleration).copied().collect()
        };
        let ahead = |rate: &Array1<T>, by: T| state + &rate.mapv(|x| x * by);
        let k1 = rate(state);
        let k2 = rate(&ahead(&k1, step.scale(-1)));
        let k3 = rate(&ahead(&k2, step.scale(-1)));
        let k4 = rate(&ahead(&k3, step));
        ahead(&(k1 + k4 + (k2 + k3).mapv(|x| x.scale(1))), step.div_int(6))
    }
}
