//! The wave equation on the grids of all domains. A state is `V` and `Y` at the points of each in turn.
//!
//! No boundary condition is needed: no characteristic enters at scri or the horizon. Between domains each
//! field is drawn towards its upwind neighbour by the penalty of Don and Gottlieb's Chebyshev-Legendre
//! method, `sum_k (2k + 1) P_k(boundary) P_k(xi)` times the jump, with which no wave gains energy.

use crate::banded::{Banded, Columns, Strip};
use crate::domain::{Background, Coefficients, Domain, Region, offset, share_of};
use crate::grid::{Grid, barycentric, lobatto_derivative};
use hyperqnm_model::{End, InitialData, Observer, Place, Problem};
use hyperqnm_numeric::Real;
use hyperqnm_numeric::fault::Fault;
use hyperqnm_numeric::matrix::MatrixScalar;
use hyperqnm_numeric::quadrature::gauss_legendre;
use ndarray::{Array1, Array2, ArrayView1, Axis, s};
use rayon::prelude::*;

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
}

impl Layout {
    /// The points of all domains.
    pub fn points(&self) -> usize {
        self.domains.iter().map(|domain| domain.shape.points).sum()
    }
}

/// The collocation matrices of one problem.
pub struct System<T> {
    layout: Layout,
    grids: Vec<Grid<T>>,
    background: Background<T>,
    /// `L`, the matrix of `d/dtau`. The last entry of a state is a constant source of `V` in the last domain.
    pub(crate) generator: Banded<T>,
}

/// The first `count` Legendre polynomials on `[0, 1]`.
fn legendre<T: Real>(xi: T, count: usize) -> impl Iterator<Item = T> {
    let x = xi.scale(1) - T::one();
    (0..count as i64).scan((T::zero(), T::one()), move |(previous, current), k| {
        let value = *current;
        (*previous, *current) =
            (value, ((x * value).mul_int(2 * k + 1) - previous.mul_int(k)).div_int(k + 1));
        Some(value)
    })
}

/// The polynomial with these Legendre moments, at `xi`.
fn from_moments<T: Real>(moments: impl ExactSizeIterator<Item = T>, xi: T) -> T {
    let terms = legendre(xi, moments.len()).zip(moments).zip(0..);
    terms.fold(T::zero(), |sum, ((p, moment), k)| sum + (p * moment).mul_int(2 * k + 1))
}

fn stacked<T: Real>(rows: impl Iterator<Item = Array1<T>>, columns: usize) -> Array2<T> {
    let mut matrix = Array2::zeros((0, columns));
    rows.for_each(|row| matrix.push_row(row.view()).expect("all rows have one length"));
    matrix
}

/// The rows of one domain, over its own `V` and `Y`, then the `V` and the `Y` that flow in.
fn domain_rows<T: MatrixScalar>(
    grid: &Grid<T>,
    sampling: Sampling,
    has_neighbour: [bool; 2],
    coefficients: impl Fn([T; 2]) -> Coefficients<T>,
) -> Array2<T> {
    let n = grid.xi.len();
    let penalty = |sign: i64| {
        let at_boundary = |k: usize| T::from_int(if k.is_multiple_of(2) { 1 } else { sign });
        Array1::from_iter(grid.xi.iter().map(|&xi| from_moments((0..n).map(at_boundary), xi)))
    };
    // The derivatives of V and Y, with a last column for the value that flows in.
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
    let gauss = (sampling == Sampling::Dealiased).then(|| gauss_legendre::<T>(n));
    let (xi, mut values) =
        (gauss.as_ref().map_or(grid.xi.clone(), |rule| rule.iter().map(|p| p.0).collect()), Array2::eye(n));
    if gauss.is_some() {
        values = stacked(xi.iter().map(|&xi| grid.interpolation(xi)), n);
        slopes = slopes.map(|slope| T::product(values.view(), slope.view()));
    }
    let mut rows = Array2::zeros((2 * n, 2 * n + 2));
    for (i, point) in xi.iter().map(|&xi| grid.point(xi)).enumerate() {
        let local = coefficients(point.z);
        let (outgoing, ingoing) = (local.outgoing * point.slope, -local.ingoing * point.slope);
        for j in 0..n {
            rows[[i, j]] = outgoing * slopes[0][[i, j]];
            rows[[i, n + j]] = values[[i, j]];
            rows[[n + i, j]] = -local.potential * values[[i, j]];
            rows[[n + i, n + j]] = ingoing * slopes[1][[i, j]] + local.damping * values[[i, j]];
        }
        rows[[i, 2 * n]] = outgoing * slopes[0][[i, n]];
        rows[[n + i, 2 * n + 1]] = ingoing * slopes[1][[i, n]] / coefficients([T::zero(), -T::one()]).weight;
    }
    if let Some(rule) = gauss {
        let weights: Vec<T> = rule
            .iter()
            .zip(0..)
            .map(|(&(x, w), j)| (x * (T::one() - x) * w).sqrt().mul_int(1 - 2 * (j % 2)))
            .collect();
        let back = stacked(grid.xi.iter().map(|&node| barycentric(&xi, |j| weights[j], node)), n);
        for mut field in rows.axis_chunks_iter_mut(Axis(0), n) {
            let at_points = T::product(back.view(), field.view());
            field.assign(&at_points);
        }
    }
    rows
}

impl<T: MatrixScalar> System<T> {
    /// Collocates `problem`, whose slices must be spacelike.
    pub fn new(problem: &Problem, layout: &Layout) -> Self {
        let (domains, background) = (&layout.domains, Background::new(problem, &layout.domains));
        let grids: Vec<Grid<T>> = domains.par_iter().map(|domain| Grid::new(domain.shape)).collect();
        let last = domains.len() - 1;
        let columns = Columns::new(
            domains.iter().enumerate().map(|(k, domain)| 2 * domain.shape.points + usize::from(k == last)),
        );
        let strip = |(k, grid): (usize, &Grid<T>)| {
            let (n, own) = (grid.xi.len(), k..k + 1);
            let rows = domain_rows(grid, layout.sampling, [k > 0, k < last], |z| {
                background.coefficients(domains[k].region, z)
            });
            let mut strip =
                Strip::zeros(columns.of(&own).len(), k.saturating_sub(1)..(k + 2).min(last + 1), &columns);
            let own = columns.within(&own, &strip.domains);
            strip
                .entries
                .slice_mut(s![..2 * n, own.start..own.start + 2 * n])
                .assign(&rows.slice(s![.., ..2 * n]));
            if k > 0 {
                let weight = background.coefficients(domains[k - 1].region, [T::one(), T::zero()]).weight
                    * Fault::BoundaryTerm.factor();
                strip
                    .entries
                    .slice_mut(s![..2 * n, own.start - 1])
                    .assign(&rows.column(2 * n + 1).mapv(|x| x * weight));
            }
            match k < last {
                true => strip.entries.column_mut(own.end).assign(&rows.column(2 * n)),
                false => strip.entries.slice_mut(s![..n, own.end - 1]).fill(T::one()),
            }
            strip
        };
        let generator =
            Banded { strips: grids.par_iter().enumerate().map(strip).collect(), columns: columns.clone() };
        Self { layout: layout.clone(), grids, background, generator }
    }

    /// `V` and `Y` on one grid by their moments, which are integrated piece by piece of the data.
    fn projected(&self, domain: usize, data: &InitialData, cuts: &[f64]) -> Vec<[T; 2]> {
        let (region, grid) = (self.layout.domains[domain].region, &self.grids[domain]);
        let n = grid.xi.len();
        let mut bounds = vec![T::zero(), T::one()];
        if let Region::Hyperboloid(ends) | Region::Flat(ends) = region {
            let inside = cuts.iter().filter(|&&cut| (cut - ends[0]) * (cut - ends[1]) < 0.0);
            bounds.extend(inside.map(|&cut| grid.xi_of(share_of(ends, T::from_f64(cut)))));
        }
        bounds.sort_by(|a, b| a.to_f64().total_cmp(&b.to_f64()));
        let (rule, mut moments) =
            (gauss_legendre::<T>(n / 2 + T::BITS as usize / 5), vec![[T::zero(); 2]; n]);
        for piece in bounds.windows(2) {
            for &(node, weight) in &rule {
                let (xi, weight) = (piece[0] + (piece[1] - piece[0]) * node, weight * (piece[1] - piece[0]));
                let fields =
                    self.background.fields(region, grid.point(xi).z, data).map(|field| field * weight);
                for (moment, p) in moments.iter_mut().zip(legendre(xi, n)) {
                    *moment = [0, 1].map(|k| moment[k] + p * fields[k]);
                }
            }
        }
        grid.xi
            .iter()
            .map(|&xi| [0, 1].map(|k| from_moments(moments.iter().map(|moment| moment[k]), xi)))
            .collect()
    }

    /// The state of the data.
    pub fn state(&self, data: &InitialData) -> Array1<T> {
        let cuts = data.cuts();
        let of_domain = |(k, grid): (usize, &Grid<T>)| -> Vec<T> {
            let sampled =
                |&xi: &T| self.background.fields(self.layout.domains[k].region, grid.point(xi).z, data);
            let fields = match self.layout.sampling {
                Sampling::Pointwise => grid.xi.iter().map(sampled).collect(),
                Sampling::Dealiased => self.projected(k, data, &cuts),
            };
            [0, 1].iter().flat_map(|&k| fields.iter().map(move |fields| fields[k])).collect()
        };
        let parts: Vec<Vec<T>> = self.grids.par_iter().enumerate().map(of_domain).collect();
        parts.concat().into_iter().chain([data.plateau::<T>()[1].scale(-1)]).collect()
    }

    /// The domain that holds a `sigma` or `r* / lambda`, unless that lies beyond a corner, and its `z` there.
    fn locate(&self, position: T) -> Option<(usize, [T; 2])> {
        self.layout.domains.iter().enumerate().find_map(|(k, domain)| {
            let (Region::Hyperboloid(ends) | Region::Flat(ends)) = domain.region else { return None };
            let (rough, [first, last]) = (position.to_f64(), ends);
            ((rough - first) * (rough - last) <= 0.0).then(|| (k, share_of(ends, position)))
        })
    }

    /// How far the state lies from the data at their landmarks, as a change of `V`.
    pub(crate) fn misfit(&self, state: &Array1<T>, data: &InitialData) -> f64 {
        let at = |position: f64| {
            let (k, z) = self.locate(T::from_f64(position))?;
            let (region, grid) = (self.layout.domains[k].region, &self.grids[k]);
            let (xi, n) = (grid.xi_of(z), grid.xi.len());
            let (weights, first) = (grid.interpolation(xi), self.generator.columns.of(&(k..k + 1)).start);
            let exact = self.background.fields(region, z, data);
            let [value, drift] = [0, 1].map(|field| {
                let on_grid = state.slice(s![first + field * n..first + (field + 1) * n]);
                (T::dot(weights.view(), on_grid) - exact[field]).to_f64().abs()
            });
            // An error of Y feeds V for as long as the two take to pass each other by one spacing.
            let local = self.background.coefficients(region, z);
            Some(
                value + drift / ((local.outgoing + local.ingoing) * grid.point(xi).slope).to_f64() / n as f64,
            )
        };
        data.landmarks()
            .par_iter()
            .with_min_len(64)
            .filter_map(|landmark| at(landmark.position))
            .reduce(|| 0.0, Real::larger)
    }

    /// The row that takes a state to `V` at an observer, and the observer's time on the slice `tau = 0`.
    pub(crate) fn observer(&self, observer: &Observer, place: Option<Place<T>>) -> (Strip<T>, T) {
        let is_hyperboloidal = matches!(self.layout.domains[0].region, Region::Hyperboloid(_));
        let position = if is_hyperboloidal {
            observer.sigma().map(|sigma| sigma.to_real())
        } else {
            place.map(|place| place.rstar)
        };
        let ((k, z), time) = match position.and_then(|position| self.locate(position)) {
            Some(inside) => (inside, T::zero()),
            None => self.beyond_corner(observer, place),
        };
        let (grid, columns) = (&self.grids[k], &self.generator.columns);
        let mut row = Strip::zeros(1, k..k + 1, columns);
        row.entries.slice_mut(s![0, ..grid.xi.len()]).assign(&grid.interpolation(grid.xi_of(z)));
        (row, time)
    }

    fn beyond_corner(&self, observer: &Observer, place: Option<Place<T>>) -> ((usize, [T; 2]), T) {
        let bend = |k: usize| match self.layout.domains[k].region {
            Region::Bent { end, corner, crossing } => (k, end, T::from_f64(corner), T::from_f64(crossing)),
            _ => unreachable!("a layout without bends reaches both ends"),
        };
        let is_outside = place.map_or(observer.end() == Some(End::Scri), |place| place.rstar > bend(0).2);
        let (k, end, corner, crossing) = bend(if is_outside { 0 } else { self.grids.len() - 1 });
        let (width, sign) = (offset(self.background.place(corner), end), if is_outside { 1 } else { -1 });
        let share = place.map_or(T::zero(), |place| match width.log10_abs() > -200.0 {
            true => offset(place, end) / width,
            false => ((corner - place.rstar).mul_int(sign)
                * T::from_f64(2.0 * self.background.gaps[end as usize]))
            .exp(),
        });
        let distance = (place.map_or(T::zero(), |place| place.rstar) - corner).mul_int(sign);
        let z = if is_outside { [share, share - T::one()] } else { [T::one() - share, -share] };
        ((k, z), distance - crossing * (T::one() - share))
    }

    /// `V` at `sigma` in a hyperboloidal state.
    pub fn value_at(&self, sigma: &hyperqnm_numeric::Exact, state: ArrayView1<'_, T>) -> T {
        self.observer(&Observer::at_sigma(sigma.clone()), None).0.dot(0, state, &self.generator.columns)
    }

    /// A bound on the eigenvalues of `L`: its maximum norm.
    pub fn spectral_bound(&self) -> f64 {
        let rows = self.generator.strips.iter().flat_map(|strip| strip.entries.outer_iter());
        rows.map(|row| row.iter().map(|x| x.to_f64().abs()).sum()).fold(0.0, f64::max)
    }

    /// One step of the classical Runge-Kutta method: the plain oracle of the propagator.
    pub fn runge_kutta_step(&self, state: &Array1<T>, step: T) -> Array1<T> {
        let rate = |state: &Array1<T>| self.generator.apply(state.view());
        let ahead = |rate: &Array1<T>, by: T| state + &rate.mapv(|x| x * by);
        let k1 = rate(state);
        let k2 = rate(&ahead(&k1, step.scale(-1)));
        let k3 = rate(&ahead(&k2, step.scale(-1)));
        let k4 = rate(&ahead(&k3, step));
        ahead(&(k1 + k4 + (k2 + k3).mapv(|x| x.scale(1))), step.div_int(6))
    }
}
