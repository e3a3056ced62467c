//! The wave equation on the grids of all domains.
//!
//! A state holds each domain in turn; within that each component, of which a static hole has one; and within that
//! `V` and `Y` at the points.

use crate::background::Background;
use crate::banded::{Banded, Columns, Strip};
use crate::constraints::Constraints;
use crate::domain::{Domain, Region, offset, share_of};
use crate::grid::Grid;
use crate::layout::{Layout, Sampling};
use crate::rays::Rays;
use crate::stencil::{Stencil, from_moments, legendre};
use hyperqnm_model::{End, InitialData, LocalBound, Observer, Place, Problem, Singularity};
use hyperqnm_numeric::matrix::MatrixScalar;
use hyperqnm_numeric::quadrature::gauss_legendre;
use hyperqnm_numeric::{Complex, ComplexExt, Real};
use ndarray::{Array1, Array2, ArrayView1, s};
use rayon::prelude::*;

/// The collocation matrices of one problem.
pub struct System<T> {
    layout: Layout,
    grids: Vec<Grid<T>>,
    background: Background<T>,
    rays: Rays<T>,
    /// `L`, the matrix of `d/dtau`. The last entry of a state may be a constant source of `V` in the last domain, or
    /// the value of `V` at a closed inner end.
    pub(crate) generator: Banded<T>,
    /// The columns of both fields. On light rays `L` acts on one of them, and the other follows from `constraints`.
    columns: Columns,
    constraints: Option<Constraints<T>>,
}

impl<T: MatrixScalar> System<T> {
    /// Collocates `problem`, whose slices must be spacelike.
    pub fn new(problem: &Problem, layout: &Layout) -> Self {
        let (domains, is_complex) = (&layout.domains, layout.parts > 1);
        let size = |(k, domain): (usize, &Domain)| {
            2 * domain.shape.points * layout.components()
                + usize::from(k + 1 == domains.len() && layout.has_steady_source())
        };
        let (columns, background) =
            (Columns::new(domains.iter().enumerate().map(size)), Background::new(problem, layout));
        let mut system = Self {
            layout: layout.clone(),
            grids: domains.par_iter().map(|domain| Grid::new(domain.shape)).collect(),
            rays: Rays::new(problem, &background.equation, &layout.harmonics),
            background,
            generator: Banded { strips: Vec::new(), columns: columns.clone(), is_complex },
            columns,
            constraints: None,
        };
        system.generator.strips = (0..domains.len()).into_par_iter().map(|k| system.strip(k)).collect();
        if let Some(rays) = domains.iter().map(|domain| domain.region.ray()).collect() {
            let (constraints, reduced) = Constraints::new(&system.generator, rays);
            (system.constraints, system.generator) = (Some(constraints), reduced);
        }
        system
    }

    /// What `L` acts on, of a `state` with both fields.
    pub(crate) fn evolved(&self, state: &Array1<T>) -> Array1<T> {
        self.constraints.as_ref().map_or_else(|| state.clone(), |constraints| constraints.evolved(state))
    }

    /// `V` and `Y` of each component at the start.
    fn fields(&self, region: Region, z: [T; 2], data: &InitialData) -> Vec<[T; 2]> {
        let background = &self.background;
        self.rays.fields(
            &background.equation,
            &background.slope(region, z),
            background.start(region, z, data),
        )
    }

    /// The rows of `L` for the domain `k`.
    fn strip(&self, k: usize) -> Strip<T> {
        let (domains, columns, last) = (&self.layout.domains, &self.generator.columns, self.grids.len() - 1);
        let ends = [0, last].map(|side| side == k).into_iter().zip(self.background.ends);
        let closed: Vec<Option<Singularity>> =
            ends.map(|(is_there, end)| Some(end).filter(|end| is_there && end.is_closed())).collect();
        // The potential is infinite at a power-law end, so it is taken at the points of Gauss's rule.
        let sampling = if closed.contains(&Some(Singularity::PowerLaw)) {
            Sampling::Dealiased
        } else {
            self.layout.sampling
        };
        let has_neighbour = [k > 0 || closed[0].is_some(), k < last || closed[1].is_some()];
        let stencil = Stencil::new(&self.grids[k], sampling, has_neighbour, closed[0].is_some());
        let (equation, slope) =
            (&self.background.equation, |k: usize, z: [T; 2]| self.background.slope(domains[k].region, z));
        let local: Vec<_> =
            stencil.points.iter().map(|point| self.rays.coefficients(equation, &slope(k, point.z))).collect();
        let (reached, size) =
            (k.saturating_sub(1)..(k + 2).min(last + 1), |k: usize| 2 * domains[k].shape.points);
        let start =
            |k: usize, component: usize| columns.within(&(k..k + 1), &reached).start + component * size(k);
        let mut strip =
            Strip::zeros(columns.of(&(k..k + 1)).len() / self.layout.parts, reached.clone(), columns);
        let sides = (k > 0).then(|| [slope(k - 1, [T::one(), T::zero()]), slope(k, [T::zero(), -T::one()])]);
        let rates = sides.map(|sides| sides.map(|side| self.rays.rates(equation, &side)));
        for ((a, b), _) in local[0].indexed_iter() {
            let block = stencil.rows(a == b, &|i| local[i][[a, b]]);
            let mut rows = strip.entries.slice_mut(s![a * size(k)..(a + 1) * size(k), ..]);
            rows.slice_mut(s![.., start(k, b)..start(k, b + 1)]).assign(&block.slice(s![.., ..size(k)]));
            if let Some([outside, inside]) = &rates {
                let inflow = outside[a] / inside[a];
                #[cfg(feature = "faults")]
                let inflow = crate::faults::boundary_term(inflow);
                rows.column_mut(start(k - 1, b + 1) - 1)
                    .assign(&block.column(size(k) + 1).mapv(|x| x * inflow));
            }
            if k < last {
                rows.column_mut(start(k + 1, b)).assign(&block.column(size(k)));
            } else if closed[1].is_some() {
                rows.column_mut(start(k, 1)).assign(&block.column(size(k)));
            } else if self.layout.has_steady_source() {
                rows.slice_mut(s![..size(k) / 2, start(k, 1)]).fill(T::one());
            }
            if closed[0].is_some() {
                // What flows in is Y - 2 dV/dtau, with which the boundary only takes energy.
                let mut inflow = rows.row(0).mapv(|entry| -entry.scale(1));
                inflow[size(k) / 2] = inflow[size(k) / 2] + T::one();
                for (mut row, &share) in rows.outer_iter_mut().zip(block.column(size(k) + 1)) {
                    row.zip_mut_with(&inflow, |entry, &value| *entry = *entry + share * value);
                }
            }
        }
        if let Some(reflectivity) = self.background.reflectivity.filter(|_| k == last) {
            // On the wall, dV/dtau = (1 + rho) Y / 2.
            strip.entries[[size(k), start(k, 1) - 1]] = (T::one() + reflectivity).scale(-1);
        }
        strip
    }

    /// `V` and `Y` on one grid by their moments, which are integrated piece by piece of the data.
    fn projected(&self, domain: usize, data: &InitialData, cuts: &[f64]) -> Vec<T> {
        let (region, grid) = (self.layout.domains[domain].region, &self.grids[domain]);
        let n = grid.xi.len();
        let mut bounds = vec![T::zero(), T::one()];
        if let Some(ends) = region.ends() {
            let inside = cuts.iter().filter(|&&cut| (cut - ends[0]) * (cut - ends[1]) < 0.0);
            bounds.extend(inside.map(|&cut| grid.xi_of(share_of(ends, T::from_f64(cut)))));
        }
        bounds.sort_by(|a, b| a.to_f64().total_cmp(&b.to_f64()));
        // The data are short series on each piece. The slices' slopes in the fields may need all the terms of the grid.
        let widest = bounds.windows(2).map(|piece| (piece[1] - piece[0]).to_f64()).fold(0.0, f64::max);
        let rule = gauss_legendre::<T>((n as f64 * (1.0 + widest) / 2.0) as usize + T::BITS as usize / 5);
        let mut moments = Array2::<T>::zeros((2 * self.layout.components(), n));
        for piece in bounds.windows(2) {
            for &(node, weight) in &rule {
                let (xi, weight) = (piece[0] + (piece[1] - piece[0]) * node, weight * (piece[1] - piece[0]));
                let polynomials: Array1<T> = legendre(xi, n).collect();
                let fields = self.fields(region, grid.point(xi).z, data);
                for (mut moments, field) in
                    moments.outer_iter_mut().zip(fields.concat()).filter(|pair| !pair.1.is_zero())
                {
                    let field = field * weight;
                    moments.zip_mut_with(&polynomials, |moment, &p| *moment = *moment + p * field);
                }
            }
        }
        let values = |moments: ArrayView1<'_, T>| {
            grid.xi.iter().map(|&xi| from_moments(moments.iter().copied(), xi)).collect::<Vec<T>>()
        };
        moments.outer_iter().flat_map(values).collect()
    }

    /// The state of the data.
    pub fn state(&self, data: &InitialData) -> Array1<T> {
        let cuts = data.cuts();
        let of_domain = |(k, grid): (usize, &Grid<T>)| -> Vec<T> {
            if self.layout.sampling == Sampling::Dealiased {
                return self.projected(k, data, &cuts);
            }
            let sampled =
                |&xi: &T| self.fields(self.layout.domains[k].region, grid.point(xi).z, data).concat();
            let fields: Vec<Vec<T>> = grid.xi.iter().map(sampled).collect();
            (0..fields[0].len()).flat_map(|field| fields.iter().map(move |fields| fields[field])).collect()
        };
        let parts: Vec<Vec<T>> = self.grids.par_iter().enumerate().map(of_domain).collect();
        parts
            .concat()
            .into_iter()
            .chain(self.layout.has_steady_source().then(|| data.plateau::<T>()[1].scale(-1)))
            .collect()
    }

    /// The domain that holds a `sigma` or `r* / lambda`, unless that lies beyond a corner, and its `z` there.
    fn locate(&self, position: T) -> Option<(usize, [T; 2])> {
        self.layout.domains.iter().enumerate().find_map(|(k, domain)| {
            let (rough, ends @ [first, last]) = (position.to_f64(), domain.region.ends()?);
            ((rough - first) * (rough - last) <= 0.0).then(|| (k, share_of(ends, position)))
        })
    }

    /// How far the state lies from the data at their local bounds, as a change of `V`.
    pub(crate) fn misfit(&self, state: &Array1<T>, data: &InitialData) -> f64 {
        let at = |mark: &LocalBound| {
            let (k, z) = self.locate(T::from_f64(mark.position))?;
            let (region, grid) = (self.layout.domains[k].region, &self.grids[k]);
            let (xi, n) = (grid.xi_of(z), grid.xi.len());
            let (weights, first) = (grid.interpolation(xi), self.columns.of(&(k..k + 1)).start);
            let (mut value, mut drift) = (0.0f64, 0.0f64);
            for (component, exact) in self.fields(region, z, data).into_iter().enumerate() {
                let miss = |field: usize| {
                    let start = first + (2 * component + field) * n;
                    (T::dot(weights.view(), state.slice(s![start..start + n])) - exact[field]).to_f64()
                };
                (value, drift) = (value.hypot(miss(0)), drift.hypot(miss(1)));
            }
            // An error of Y feeds V for as long as the two take to pass each other by one spacing.
            let slope = self.background.slope(region, z);
            let [outgoing, ingoing] = slope.speeds(T::zero());
            let per_field = if data.slice().is_pulse() {
                self.background.equation.per_field(slope.x, slope.u)[0].to_c64().norm()
            } else {
                1.0
            };
            Some(
                (value + drift / ((outgoing + ingoing) * grid.point(xi).slope).to_f64() / n as f64)
                    * mark.gain
                    / per_field,
            )
        };
        data.local_bounds().par_iter().with_min_len(64).filter_map(at).reduce(|| 0.0, Real::larger)
    }

    /// The row that takes a state to `factor` times `V` at an observer, and the observer's time on the slice `tau = 0`.
    pub(crate) fn observer(
        &self,
        observer: &Observer,
        place: Option<Place<T>>,
        factor: Complex<T>,
    ) -> (Strip<T>, T) {
        let is_hyperboloidal = matches!(self.layout.domains[0].region, Region::Hyperboloid(_));
        let position = if is_hyperboloidal {
            observer.sigma().map(|sigma| sigma.to_real())
        } else {
            place.map(|place| place.rstar - self.background.shift)
        };
        let ((k, z), time) = match position.and_then(|position| self.locate(position)) {
            Some(inside) => (inside, place.map_or(T::zero(), |place| self.time_at(place.rstar))),
            None => self.beyond_corner(observer, place),
        };
        let (grid, columns) = (&self.grids[k], &self.columns);
        let mut row = Strip::zeros(1, k..k + 1, columns);
        let weights = self.rays.weights(observer, factor);
        let (interpolation, n) = (grid.interpolation(grid.xi_of(z)), grid.xi.len());
        for (first, weight) in (0..).step_by(2 * n).zip(weights) {
            row.entries.slice_mut(s![0, first..first + n]).assign(&interpolation.mapv(|x| x * weight));
        }
        (self.constraints.as_ref().map(|constraints| constraints.substituted(&row)).unwrap_or(row), time)
    }

    /// The time of the slice `tau = 0` at `r* / lambda` between the corners.
    fn time_at(&self, rstar: T) -> T {
        self.layout.vertex.map_or(T::zero(), |vertex| (rstar - vertex.convert()).abs())
    }

    fn beyond_corner(&self, observer: &Observer, place: Option<Place<T>>) -> ((usize, [T; 2]), T) {
        let bend = |k: usize| match self.layout.domains[k].region {
            Region::Bent { end, corner, crossing } => {
                (k, end, self.background.place(T::from_f64(corner)), T::from_f64(crossing))
            }
            _ => unreachable!("a layout without bends reaches both ends"),
        };
        let is_outside = match self.background.ends.map(Singularity::is_closed) {
            [false, false] => {
                place.map_or(observer.end() == Some(End::Outer), |place| place.rstar > bend(0).2.rstar)
            }
            [outer, _] => !outer,
        };
        let (k, end, corner, crossing) = bend(if is_outside { 0 } else { self.grids.len() - 1 });
        let (width, corner, sign) = (offset(corner, end), corner.rstar, if is_outside { 1 } else { -1 });
        let share = place.map_or(T::zero(), |place| match width.log10_abs() > -200.0 {
            true => offset(place, end) / width,
            false => ((corner - place.rstar).mul_int(sign)
                * T::from_f64(2.0 * self.background.gravities[end as usize]))
            .exp(),
        });
        let distance = (place.map_or(T::zero(), |place| place.rstar) - corner).mul_int(sign);
        let z = if is_outside { [share, share - T::one()] } else { [T::one() - share, -share] };
        ((k, z), self.time_at(corner) + distance - crossing * (T::one() - share))
    }

    /// `V` at `sigma` in a hyperboloidal state.
    pub fn value_at(&self, sigma: &hyperqnm_numeric::Exact, state: ArrayView1<'_, T>) -> T {
        self.observer(&Observer::at_sigma(sigma.clone()), None, T::one().into()).0.dot(
            0,
            state,
            &self.generator.columns,
        )
    }

    /// A bound on the eigenvalues of `L`.
    pub fn spectral_bound(&self) -> f64 {
        self.generator.spectral_bound()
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
