//! From a number of digits to the domains of a slice. All of it is planned in `f64`.
//!
//! `n` Chebyshev points over a half-width `a` miss a function by `M(r) / rho^n`, where `M(r)` bounds it at a
//! distance `r` from the axis and `sinh(ln rho) = r / a`. The data's local bounds give `M`. A feature keeps its
//! duration as it travels, so what a domain must match is the time that waves take to cross it.

mod hyperboloidal;
mod pulse;

use crate::background::Background;
use crate::domain::{Domain, Region};
use crate::grid::GridShape;
use crate::harmonics::harmonics;
use crate::layout::{Layout, Sampling};
use hyperqnm_model::{Barrier, End, HeightFunction, InitialData, LocalBound, Problem, Singularity, Slice};
use std::f64::consts::LN_10;

/// The moments that the slow modes need converge twice as fast as values, so these serve to start with.
pub(crate) const LATE_DIGITS: f64 = 7.0;
/// Points per digit and per e-fold of a grid's map, measured on the paper's problem.
const POINTS_PER_DIGIT: f64 = 0.33;
/// Points per digit on a domain that waves pass through; more would cost more in the products than they save.
const WAVE_POINTS_PER_DIGIT: f64 = 3.0;
/// A wider layer only costs digits in the map.
const WIDEST_LAYER: f64 = 4.0;
/// A thinner layer would be lost in the rounding of `sigma`.
const THINNEST_LAYER: f64 = 1e-14;
/// Planning stops at this many domains, which no arithmetic affords.
const MOST_DOMAINS: usize = 2000;

/// The accuracy that a layout is planned for, in digits of the data's size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Digits {
    /// Of the waves on their way.
    pub waves: f64,
    /// Of the layers at the ends, in which a small tail needs many more.
    pub layers: f64,
    /// Of the coupling between harmonics.
    pub harmonics: f64,
}

/// What the layouts of one evolution have in common.
pub(crate) struct Planner<'a> {
    pub problem: &'a Problem,
    pub barrier: &'a Barrier,
    pub data: &'a InitialData,
    /// `r* / lambda` of the observers of a pulse.
    pub positions: &'a [f64],
    /// The outgoing and the ingoing speed at each local bound of the data, in their coordinate.
    pub speeds: &'a [[f64; 2]],
    /// The lowest and the highest harmonic that is watched.
    pub watched: [u32; 2],
    pub sampling: Sampling,
    /// The time up to which the layers must be resolved.
    pub layer_time: f64,
    /// The latest time at which a signal is wanted.
    pub latest: f64,
    /// The deepest `r* / lambda` from which a signal reaches an observer in time.
    pub deepest_cause: f64,
}

/// The `sigma` below which the gauge has `r` of several horizon radii.
fn far_zone(problem: &Problem) -> f64 {
    problem.gauge().radius::<f64>(problem.spacetime()).coefficient(0).min(1.0)
}

/// The widths of the layers at scri and the horizon, up to the time `latest`.
fn layers(problem: &Problem, latest: f64) -> [f64; 2] {
    let layer = (1.0 / latest).min(0.1);
    let behind = |end: End, sign: f64| {
        let points = problem.singular_points().into_iter().map(|point| point.relative_to(end));
        // Waves take for ever to reach an open end, but they do reach a closed one.
        let thinnest = if problem.spacetime().end(end).is_closed() { THINNEST_LAYER } else { layer };
        points
            .filter(|z| sign * z.re >= 0.0 && (z.norm() > 0.0 || thinnest == layer))
            .map(|z| z.norm())
            .fold(1.0, f64::min)
            .max(thinnest)
    };
    let outer = match problem.spacetime().end(End::Outer) {
        Singularity::Irregular => layer * far_zone(problem),
        _ => behind(End::Outer, -1.0),
    };
    [outer, behind(End::Inner, 1.0)]
}

/// The range of the logarithm in the map of a grid with these layers.
pub(crate) fn span([scri, horizon]: [f64; 2]) -> f64 {
    ((1.0 + 1.0 / scri) * (1.0 + 1.0 / horizon)).ln()
}

/// The grid that resolves these layers, and the ringing.
fn layered(problem: &Problem, layers: [f64; 2], digits: f64) -> GridShape {
    let [scri, horizon] = layers.map(|layer| layer.min(WIDEST_LAYER));
    let points =
        POINTS_PER_DIGIT * span([scri, horizon]).max(5.0) * digits + 1.5 * problem.effective_ell().max(0.0);
    GridShape { points: points as usize + 4, scri, horizon }
}

/// The part of the slice between two values of `sigma`, on the map that the whole needs up to the time `latest`.
pub(crate) fn hyperboloid(problem: &Problem, ends: [f64; 2], latest: f64, digits: f64) -> Domain {
    let [scri, horizon] = layers(problem, latest);
    let layers = [ends[0] + scri, 1.0 - ends[1] + horizon].map(|layer| layer / (ends[1] - ends[0]));
    Domain { region: Region::Hyperboloid(ends), shape: layered(problem, layers, digits) }
}

/// The highest frequency at which the hole can ring for long.
fn ringing_frequency(problem: &Problem, barrier: &Barrier) -> f64 {
    barrier.frequency() * problem.light_ring_ratio().max(problem.conjugate().light_ring_ratio()) + 0.4
}

/// The speed of the waves that a pulse's domains must resolve. They cross a light ray at half the speed of light.
pub(crate) fn pulse_speed(data: &InitialData) -> f64 {
    if data.slice() == Slice::Null { 0.5 } else { 1.0 }
}

/// The points that an ingoing wave of that frequency takes up between two values of `sigma`.
pub(crate) fn ringing_points(problem: &Problem, barrier: &Barrier, [outer, inner]: [f64; 2]) -> usize {
    let height_function = HeightFunction::<f64>::new(problem);
    let crossing = height_function.light_time(outer, inner).max(height_function.light_time(inner, outer));
    (ringing_frequency(problem, barrier) * crossing / 2.0) as usize
}

impl Planner<'_> {
    /// The largest half-width, in the data's coordinate, on which `points` resolve them near a local bound.
    fn half_width(&self, local_bound: &LocalBound, points: usize, digits: f64) -> f64 {
        let ln_allowed = self.data.size().ln() - digits * LN_10;
        let width = |&(radius, ln_bound): &(f64, f64)| {
            radius / ((ln_bound - ln_allowed).max(0.0) / points as f64).sinh()
        };
        local_bound.growth.iter().map(width).fold(0.0, f64::max)
    }

    fn wave_points(&self, digits: f64) -> usize {
        (WAVE_POINTS_PER_DIGIT * digits + self.problem.effective_ell().clamp(0.0, 20.0)) as usize + 4
    }

    /// The largest fifth derivative of the data by time, as a share of their size.
    pub fn fifth_derivative(&self) -> f64 {
        let in_time = |(local_bound, &[outgoing, ingoing]): (&LocalBound, &[f64; 2])| {
            local_bound.fifth_derivative * outgoing.max(ingoing).powi(5)
        };
        self.data.local_bounds().iter().zip(self.speeds).map(in_time).fold(0.0, f64::max) / self.data.size()
    }

    /// Half the time in which waves may cross a domain of `points`.
    pub fn half_crossing(&self, points: usize, digits: f64) -> f64 {
        let time = |(local_bound, &[outgoing, ingoing]): (&LocalBound, &[f64; 2])| {
            self.half_width(local_bound, points, digits) / outgoing.max(ingoing)
        };
        self.data.local_bounds().iter().zip(self.speeds).map(time).fold(f64::INFINITY, f64::min)
    }

    /// Only an extremal horizon keeps a layer, whose rounding and truncation would outlast the tail.
    fn horizon_digits(&self, digits: Digits) -> f64 {
        let has_layer = layers(self.problem, self.layer_time)[1] < 0.1;
        if has_layer { digits.layers } else { (1.5 * digits.waves).min(digits.layers) }
    }

    pub fn layout(&self, digits: Digits) -> Layout {
        let domains = match (self.data.slice(), self.sampling) {
            (Slice::Static | Slice::Null, _) => self.around_pulse(digits),
            (_, Sampling::Pointwise) => self.cleared(self.resolving_hyperboloid(digits), digits),
            (_, Sampling::Dealiased) => self.cleared(self.settled_hyperboloid(digits), digits),
        };
        let harmonics = harmonics(self.problem, self.watched, digits.harmonics);
        Layout {
            sampling: self.sampling,
            vertex: self.data.vertex(),
            ..Layout::new(self.problem, domains, harmonics)
        }
    }

    /// For each domain but those at the ends, the time that waves take to cross it inwards and back.
    pub fn round_trips(&self, layout: &Layout) -> Vec<f64> {
        let background = Background::<f64>::new(self.problem, layout);
        let round_trip = |domain: &Domain| {
            let slowness = |z: f64| {
                background.slope(domain.region, [z, z - 1.0]).speeds(0.0).map(f64::recip).iter().sum::<f64>()
            };
            let grid = crate::grid::Grid::<f64>::new(GridShape { points: 2, ..domain.shape });
            let midpoints = (0..32).map(|k| grid.point((f64::from(k) + 0.5) / 32.0));
            midpoints.map(|point| slowness(point.z[0]) / point.slope / 32.0).sum()
        };
        layout.domains.iter().take(layout.domains.len() - 1).skip(1).map(round_trip).collect()
    }
}
