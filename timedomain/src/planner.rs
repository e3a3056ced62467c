//! From a number of digits to the domains of a slice. All of it is planned in `f64`.
//!
//! `n` Chebyshev points over a half-width `a` miss a function by `M(r) / rho^n`, where `M(r)` bounds it at a
//! distance `r` from the axis and `sinh(ln rho) = r / a`. The data's local bounds give `M`. A feature keeps its
//! duration as it travels, so what a domain must match is the time that waves take to cross it.

use crate::background::Background;
use crate::domain::{Domain, Region, offset};
use crate::grid::GridShape;
use crate::harmonics::harmonics;
use crate::layout::{Layout, Sampling};
use crate::partition::{narrow_features, partition};
use hyperqnm_model::{
    Barrier, Edge, End, Equation, HeightFunction, InitialData, LocalBound, Problem, Singularity, Slice,
    Tortoise,
};
use hyperqnm_numeric::C64;
use std::f64::consts::LN_10;

/// The moments that the slow modes need converge twice as fast as values, so these serve to start with.
pub(crate) const LATE_DIGITS: f64 = 7.0;
/// Points per digit and per e-fold of a grid's map, measured on the paper's problem.
const POINTS_PER_DIGIT: f64 = 0.33;
/// Points per digit on a domain that waves pass through; more would cost more in the products than they save.
const WAVE_POINTS_PER_DIGIT: f64 = 3.0;
/// A flat domain reaches this share of the way from its middle to a singular point of the potential.
const FLAT_SHARE: f64 = 0.7;
/// Radians of the ringing per point and half-width, on a grid for late times.
const RINGING_PHASE: f64 = 0.5;
/// A wider layer only costs digits in the map.
const WIDEST_LAYER: f64 = 4.0;
/// Slices of constant `t` span at least these `ln(u / x)`, which take in the barrier.
const BARRIER_LOGITS: [f64; 2] = [-1.1, 0.0];
/// The corners lie at least this far from the vertex of null data, so that no domain is a sliver.
const VERTEX_MARGIN: f64 = 0.25;
/// A bend takes this many times the largest haste of a ray longer, so that it is spacelike for all.
const HASTE_MARGIN: f64 = 1.4;
/// Ripples run ahead of a numerical wave. This many domains damp those from data that are cut off.
const BUFFER_DOMAINS: f64 = 16.0;
/// Beyond this `|r*| / lambda` the potential is smoother than the ringing. Within, it is probed this often.
const SCATTERING_REACH: f64 = 10.0;
const SCATTERING_PROBES: usize = 32;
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
        points.filter(|z| sign * z.re >= 0.0).map(|z| z.norm()).fold(1.0, f64::min).max(layer)
    };
    let outer = match problem.spacetime().end(End::Outer) {
        Singularity::Irregular => layer * far_zone(problem),
        Singularity::Regular { .. } => behind(End::Outer, -1.0),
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

    /// The distance from `rstar` to the nearest singular point of the metric or the potential.
    fn clearance(&self, tortoise: &Tortoise<f64>, rstar: f64) -> f64 {
        let place = tortoise.at(rstar);
        tortoise.clearance(rstar).min(self.barrier.clearance(place.x, place.u))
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

    /// The same for the waves that a pulse sends out where it starts on the potential. However smooth the pulse,
    /// they have the potential's singular points.
    fn scattered_crossing(&self, points: usize, digits: f64) -> f64 {
        let ln_allowed = self.data.size().ln() - digits * LN_10;
        let bounds = self.data.local_bounds();
        // Null data keep their first value all the way in.
        let inside = (0..SCATTERING_PROBES)
            .map(|k| SCATTERING_REACH * (2.0 * k as f64 / SCATTERING_PROBES as f64 - 1.0));
        let inside = inside.filter(|&position| self.data.vertex().is_some_and(|vertex| position < vertex));
        let marks: Vec<(f64, f64)> = inside
            .map(|position| (position, bounds[0].ln_size))
            .chain(bounds.iter().map(|mark| (mark.position, mark.ln_size)))
            .filter(|&(position, ln_size)| position.abs() < SCATTERING_REACH && ln_size > ln_allowed)
            .collect();
        let Some((first, last)) = marks.first().zip(marks.last()) else { return f64::INFINITY };
        let tortoise = Tortoise::<f64>::new(self.problem.spacetime(), [first.0, last.0], 16.0);
        let time = |&(position, ln_size): &(f64, f64)| {
            self.clearance(&tortoise, position)
                / ((ln_size - ln_allowed) / points as f64).sinh()
                / pulse_speed(self.data)
        };
        marks.iter().step_by(marks.len().div_ceil(SCATTERING_PROBES)).map(time).fold(f64::INFINITY, f64::min)
    }

    /// The half-width in `sigma` at each local bound that resolves the data there and the waves that will come.
    fn travelling_widths(&self, points: usize, digits: f64) -> Vec<f64> {
        let own: Vec<f64> =
            self.data.local_bounds().iter().map(|mark| self.half_width(mark, points, digits)).collect();
        let (speeds, marks, mut widths) = (self.speeds, self.data.local_bounds(), own.clone());
        // However smooth the data, the waves that they send out from a feature of the potential are as narrow as that.
        let (features, share) =
            (narrow_features(self.problem), 1.0 / (digits * LN_10 / points as f64).sinh());
        let height_function = (!features.is_empty()).then(|| HeightFunction::<f64>::new(self.problem));
        for (direction, sign) in [(0, -1.0), (1, 1.0)] {
            let duration = |point: &C64| {
                let (from, length) = (point.re.clamp(1e-9, 1.0 - 1e-9), point.im.abs());
                let nearby = 1e-3 * from.min(1.0 - from);
                let time = height_function
                    .as_ref()
                    .map_or(0.0, |height_function| height_function.light_time(from, from + sign * nearby));
                (from, share * time * length / nearby)
            };
            let (sources, mut time): (Vec<_>, _) = (features.iter().map(duration).collect(), f64::INFINITY);
            for step in 0..own.len() {
                let k = if direction == 0 { own.len() - 1 - step } else { step };
                let passed = sources.iter().filter(|source| sign * (marks[k].position - source.0) >= 0.0);
                time =
                    passed.fold(time.min(own[k] / speeds[k][direction]), |time, source| time.min(source.1));
                widths[k] = widths[k].min(time * speeds[k][direction]);
            }
        }
        widths
    }

    fn hyperboloid(&self, ends: [f64; 2], digits: f64) -> Domain {
        hyperboloid(self.problem, ends, self.layer_time, digits)
    }

    /// How far a domain that starts at `from` can go towards `to`, with half-widths of at most `widths`.
    fn reach(&self, from: f64, to: f64, widths: &[f64]) -> f64 {
        let ([scri, horizon], marks) = (layers(self.problem, self.layer_time), self.data.local_bounds());
        let fits = |until: f64| {
            let [low, high] = [from.min(until), from.max(until)];
            let half_span = span([low + scri, 1.0 - high + horizon].map(|layer| layer / (high - low))) / 2.0;
            let first = marks.partition_point(|mark| mark.position <= low).saturating_sub(1);
            let last = marks.partition_point(|mark| mark.position < high).min(marks.len() - 1);
            (first..=last).all(|k| {
                let sigma = marks[k].position.clamp(low, high);
                half_span * (sigma + scri) * (1.0 - sigma + horizon) / (1.0 + scri + horizon) <= widths[k]
            })
        };
        let trials = std::iter::successors(Some(to), |until| Some(from + 0.9 * (until - from)));
        trials.take(200).find(|&until| fits(until)).unwrap_or(to)
    }

    /// Domains that carry hyperboloidal data from the first instant: one, unless they are narrow.
    fn resolving_hyperboloid(&self, digits: Digits) -> Vec<Domain> {
        let mut whole = self.hyperboloid([0.0, 1.0], digits.layers);
        let fewest = whole.shape.points;
        let mut sizes = (0..8).map(|k| fewest + k * (fewest + 30) / 10);
        if let Some(points) =
            sizes.find(|&points| self.reach(0.0, 1.0, &self.travelling_widths(points, digits.waves)) == 1.0)
        {
            whole.shape.points = points;
            return vec![whole];
        }
        let points = self.wave_points(digits.waves);
        let widths = self.travelling_widths(points, digits.waves);
        let next = |&from: &f64| {
            // The last two domains share what is left, so that neither is a sliver.
            let until = self.reach(from, 1.0, &widths);
            (from < 1.0).then_some(if until < 1.0 { until.min((from + 1.0) / 2.0) } else { until })
        };
        let bounds: Vec<f64> = std::iter::successors(Some(0.0), next).take(MOST_DOMAINS).collect();
        let domain = |pair: &[f64]| {
            let is_end = pair[0] == 0.0 || pair[1] == 1.0;
            let mut domain =
                self.hyperboloid([pair[0], pair[1]], if is_end { digits.layers } else { digits.waves });
            domain.shape.points = domain.shape.points.max(points);
            domain
        };
        bounds.windows(2).map(domain).collect()
    }

    /// Domains for the late signal of hyperboloidal data. Those at the ends resolve their part of the data,
    /// since waves from there keep arriving; the rest need only hold the slow modes.
    fn settled_hyperboloid(&self, digits: Digits) -> Vec<Domain> {
        let points = self.hyperboloid([0.0, 0.01], digits.layers).shape.points;
        let widths: Vec<f64> = self
            .data
            .local_bounds()
            .iter()
            .map(|mark| self.half_width(mark, points, digits.layers))
            .collect();
        let bounds = [0.0, self.reach(0.0, 0.25, &widths), self.reach(1.0, 0.75, &widths), 1.0];
        let domain = |(pair, digits): (&[f64], f64)| self.hyperboloid([pair[0], pair[1]], digits);
        bounds
            .windows(2)
            .zip([digits.layers, 2.0 * digits.waves, self.horizon_digits(digits)])
            .map(domain)
            .collect()
    }

    /// The same `domains`, cut where the potential has a narrow feature. Waves echo between those, so each piece
    /// has the points for the ringing too.
    fn cleared(&self, domains: Vec<Domain>, digits: Digits) -> Vec<Domain> {
        let pieces = |domain: Domain| {
            let Region::Hyperboloid(ends) = domain.region else { return vec![domain] };
            let piece = |part: [f64; 2]| {
                let is_end = part[0] == 0.0 || part[1] == 1.0;
                let mut piece = self.hyperboloid(part, if is_end { digits.layers } else { digits.waves });
                let ringing = if is_end { 0 } else { ringing_points(self.problem, self.barrier, part) };
                piece.shape.points = piece.shape.points.max(self.wave_points(digits.waves) + ringing);
                piece
            };
            let parts = partition(self.problem, ends);
            if parts.len() == 1 { vec![domain] } else { parts.into_iter().map(piece).collect() }
        };
        domains.into_iter().flat_map(pieces).collect()
    }

    /// Only an extremal horizon keeps a layer, whose rounding and truncation would outlast the tail.
    fn horizon_digits(&self, digits: Digits) -> f64 {
        let has_layer = layers(self.problem, self.layer_time)[1] < 0.1;
        if has_layer { digits.layers } else { (1.5 * digits.waves).min(digits.layers) }
    }

    /// The outer and the inner corner, beyond which a pulse is as at its ends to `digits`.
    pub fn corners(&self, digits: f64, half_crossing: f64) -> [f64; 2] {
        let (data, spacetime) = (self.data, self.problem.spacetime());
        let tortoise = Tortoise::<f64>::between_logits(spacetime, BARRIER_LOGITS, 16.0);
        let [mut inner, mut outer] = BARRIER_LOGITS.map(|logit| tortoise.at_logit(logit).rstar);
        let edge = |end: End| match data.edge(end, digits * LN_10, |_| 0.0) {
            Edge::At(position) | Edge::Open(position) => Some(position),
            Edge::None => None,
        };
        outer = edge(End::Outer).map_or(outer, |edge| outer.max(edge));
        inner = edge(End::Inner).map_or(inner, |edge| inner.min(edge));
        if let Some(vertex) = data.vertex::<f64>() {
            (outer, inner) = (outer.max(vertex + VERTEX_MARGIN), inner.min(vertex - VERTEX_MARGIN));
        } else if data.near(End::Inner).is_some() {
            let ln_allowed = data.size().ln() - digits * LN_10;
            let varying = data.local_bounds().iter().position(|mark| mark.ln_excess > ln_allowed);
            inner = varying.map_or(inner, |k| inner.min(data.local_bounds()[k.saturating_sub(1)].position));
            // The potential falls as exp(2 gravity r*), and scatters a plateau by its double integral.
            let [value, velocity] = data.plateau::<f64>().map(f64::abs);
            let strength =
                (value + velocity * self.layer_time) * (1.0 + self.barrier.height(0.5, 0.5).abs() * 8.0);
            let (gravity, excess) = (spacetime.gravity(), strength.ln() - ln_allowed);
            if excess > 0.0 {
                inner = inner.min(-(excess - 2.0 * gravity.ln()) / (2.0 * gravity));
            }
            inner = inner
                .max(self.deepest_cause - 2.0 * BUFFER_DOMAINS * half_crossing)
                .min(tortoise.at_logit(BARRIER_LOGITS[0]).rstar);
            let watchers = self.positions.iter().filter(|position| velocity > 0.0 && position.is_finite());
            inner = watchers.fold(inner, |inner, &position| inner.min(position));
        }
        [outer, inner]
    }

    /// What is lost of a pulse beyond the corners of `layout`. They lie on local bounds or at the barrier, so two
    /// layouts may share them, and then their difference does not show it.
    pub fn loss_at_corners(&self, layout: &Layout) -> f64 {
        let loss = |domain: &Domain| match domain.region {
            Region::Bent { end, corner, .. } if end == End::Outer || corner > self.deepest_cause => {
                self.data.loss_beyond(end, corner)
            }
            _ => 0.0,
        };
        layout.domains.iter().map(loss).sum()
    }

    fn bend(
        &self,
        end: End,
        corner: f64,
        tortoise: &Tortoise<f64>,
        half_crossing: f64,
        digits: Digits,
    ) -> Domain {
        let (place, layer) = (tortoise.at(corner), layers(self.problem, self.layer_time)[end as usize]);
        let width = offset(place, end);
        let mut layers = [layer / width, (1.0 - width) / width];
        if end == End::Inner {
            layers.reverse();
        }
        let mut shape = layered(
            self.problem,
            layers,
            if end == End::Outer { digits.layers } else { self.horizon_digits(digits) },
        );
        let waves = self.wave_points(digits.waves);
        // Coupled harmonics make a full matrix, in which a point costs more than a shorter crossing does.
        shape.points = shape.points.max(if self.problem.is_coupled() { 2 * waves / 3 } else { waves });
        // p / width at the corner, where it is largest. The slices stay well clear of `g = 0`.
        let steepest = (0..=16).map(|k| {
            let distance = width * f64::from(k) / 16.0;
            let (x, u) =
                if end == End::Outer { (distance, 1.0 - distance) } else { (1.0 - distance, distance) };
            f64::from(k) / 16.0 * tortoise.speed().of_logit(x, u) * if end == End::Outer { u } else { x }
        });
        let resolved = half_crossing * (shape.points as f64 / waves as f64).min(1.0).powi(2)
            / span([shape.scri, shape.horizon]).max(1.0);
        let haste = Equation::<f64>::new(self.problem).couplings().1 / 2.0;
        let spacelike = (0.5 / steepest.fold(0.0, f64::max)).min(resolved) + HASTE_MARGIN * haste * width;
        let crossing = if self.data.slice() == Slice::Null { 0.0 } else { spacelike };
        Domain { region: Region::Bent { end, corner, crossing }, shape }
    }

    fn around_pulse(&self, digits: Digits) -> Vec<Domain> {
        let points = self.wave_points(digits.waves);
        let ringing =
            |points: usize| RINGING_PHASE * points as f64 / ringing_frequency(self.problem, self.barrier);
        let (half_crossing, flank_digits) = match self.sampling {
            Sampling::Pointwise => {
                let resolving = self
                    .half_crossing(points, digits.waves)
                    .min(self.scattered_crossing(points, digits.waves));
                (resolving.min(0.6 * ringing(points)), digits.waves + 1.0)
            }
            // Wider domains would take longer to shed what they cannot hold, so they are not widened.
            Sampling::Dealiased => (ringing(self.wave_points(LATE_DIGITS)), 2.0 * digits.waves),
        };
        let [outer, inner] = self.corners(flank_digits, half_crossing);
        let tortoise = Tortoise::<f64>::new(self.problem.spacetime(), [inner, outer], 16.0);
        let half_width = half_crossing * pulse_speed(self.data);
        let width_from = |from: f64, to: f64| {
            let widest = 2.0 * half_width.min((from - to) / 2.0);
            let mut trials = std::iter::successors(Some(widest), |width| Some(0.85 * width)).take(200);
            trials
                .find(|width| width / 2.0 <= FLAT_SHARE * self.clearance(&tortoise, from - width / 2.0))
                .unwrap_or(widest)
        };
        let between = |[first, last]: [f64; 2], region: &dyn Fn([f64; 2]) -> Region| {
            let next = |&from: &f64| {
                let (left, width) = (from - last, width_from(from, last));
                (left > 0.0).then(|| if width >= left { last } else { from - width.min(left / 2.0) })
            };
            let bounds: Vec<f64> = std::iter::successors(Some(first), next).take(MOST_DOMAINS).collect();
            let domain = |pair: &[f64]| Domain {
                region: region([pair[0], pair[1]]),
                shape: GridShape::linear(points),
            };
            bounds.windows(2).map(domain).collect::<Vec<_>>()
        };
        let flats = match self.data.vertex() {
            Some(vertex) => [
                between([outer, vertex], &|ends| Region::Null(ends, End::Outer)),
                between([vertex, inner], &|ends| Region::Null(ends, End::Inner)),
            ]
            .concat(),
            None => between([outer, inner], &Region::Flat),
        };
        let bend = |end: End, corner: f64| [self.bend(end, corner, &tortoise, half_crossing, digits)];
        [&bend(End::Outer, outer), &flats[..], &bend(End::Inner, inner)].concat()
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
