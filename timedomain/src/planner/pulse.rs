//! The domains round a pulse: flat ones that cover it, and beyond those one that bends towards each open end.

use super::{
    Digits, LATE_DIGITS, MOST_DOMAINS, Planner, layered, layers, pulse_speed, ringing_frequency, span,
};
use crate::domain::{Domain, Region, offset};
use crate::grid::GridShape;
use crate::layout::{Layout, Sampling};
use hyperqnm_model::{Edge, End, Equation, Slice, Tortoise};
use std::f64::consts::LN_10;

/// A flat domain reaches this share of the way from its middle to a singular point of the potential.
const FLAT_SHARE: f64 = 0.7;

/// Radians of the ringing per point and half-width, on a grid for late times.
const RINGING_PHASE: f64 = 0.5;

/// Slices of constant `t` span at least these `ln(u / x)`, which take in the barrier.
const BARRIER_LOGITS: [f64; 2] = [-1.1, 0.0];

/// The corners lie at least this far from the vertex of null data, so that no domain is a sliver.
const VERTEX_MARGIN: f64 = 0.25;

/// A bend takes this many times the largest haste of a ray longer, so that it is spacelike for all.
const HASTE_MARGIN: f64 = 1.4;

/// Ripples run ahead of a numerical wave. This many domains damp those from data that are cut off.
const BUFFER_DOMAINS: f64 = 16.0;
/// This many do for those of a smooth wave.
const CAUSAL_DOMAINS: f64 = 2.0;

/// Beyond this `|r*| / lambda` the potential is smoother than the ringing. Within, it is probed this often.
const SCATTERING_REACH: f64 = 10.0;

const SCATTERING_PROBES: usize = 32;
/// A corner lies beyond an exponential of the radius, or else at this logit, where that has fallen by those e-folds.
const DEEPEST_CORNER: f64 = 3.5;
const SHOULDER_EFOLDS: f64 = 4.0;
/// A logarithm or a fractional power at an end is resolved down to a share of the digits, and is then too faint to count: the
/// first for the early signal, and the second, within the layer, for the tail.
const BRANCH_LAYERS: [f64; 2] = [0.5, 0.8];

impl Planner<'_> {
    /// The distance from `rstar` to the nearest singular point of the metric or the potential.
    fn clearance(&self, tortoise: &Tortoise<f64>, rstar: f64) -> f64 {
        let place = tortoise.at(rstar);
        tortoise.clearance(rstar).min(self.barrier.clearance(place.x, place.u))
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
        let mut corners = [outer, inner];
        for end in End::BOTH {
            let (sign, corner) = (end.sign() as f64, &mut corners[end as usize]);
            *corner = self
                .faded_position(end, digits)
                .map_or(*corner, |position| sign * (sign * position).max(sign * *corner));
            if self.problem.has_threshold_at(end) {
                // What the corner reflects of a massive wave must come back too late to be seen.
                let watchers = self.positions.iter().filter(|position| position.is_finite());
                let farthest = watchers.fold(0.0, |farthest, position| f64::max(farthest, sign * position));
                let reach = (sign * *corner + farthest + self.latest.max(0.0)) / 2.0;
                *corner =
                    sign * (reach.max(farthest).max(sign * *corner) + 2.0 * CAUSAL_DOMAINS * half_crossing);
            }
        }
        Tortoise::<f64>::closed_end(spacetime, 16.0)
            .into_iter()
            .for_each(|(end, place)| corners[end as usize] = place.rstar);
        corners
    }

    /// The `r* / lambda` beyond which a bent domain can hold the parts of the equation that fade towards `end`, if any do.
    fn faded_position(&self, end: End, digits: f64) -> Option<f64> {
        let (fading, spacetime) = (self.barrier.fadings[end as usize].as_ref()?, self.problem.spacetime());
        let mut depth = fading.depth(digits * LN_10);
        if fading.is_exponential() && spacetime.coordinate::<f64>().is_infinite_at(end) {
            depth = depth.min(fading.shoulder(SHOULDER_EFOLDS).max(DEEPEST_CORNER));
        }
        let logit = depth * end.sign() as f64;
        logit
            .is_finite()
            .then(|| Tortoise::<f64>::between_logits(spacetime, [logit; 2], 16.0).at_logit(logit).rstar)
    }

    /// The width of the domain at a power-law `end`, which lies at `position`.
    ///
    /// The field `d^nu` is analytic there if `nu` is whole. Otherwise `points` miss it by `(width / points^2)^nu`.
    fn end_width(
        &self,
        tortoise: &Tortoise<f64>,
        (end, position): (End, f64),
        widest: f64,
        points: usize,
        digits: f64,
    ) -> Option<f64> {
        let power: f64 = self.problem.power(end)?;
        let mut trials = std::iter::successors(Some(widest), |width| Some(0.85 * width)).take(200);
        let width = trials.find(|width| {
            self.clearance(tortoise, position - end.sign() as f64 * width) >= FLAT_SHARE * width
        })?;
        let is_analytic = self.problem.has_series(end) && (power - power.round()).abs() < 1e-12;
        Some(
            width
                * if is_analytic {
                    1.0
                } else {
                    ((points * points) as f64 * 10f64.powf(-digits / power)).min(1.0)
                },
        )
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
        let has_branch_point = !self.problem.has_series_once_faded(end);
        let layer = match self.sampling {
            _ if !has_branch_point => layer,
            Sampling::Pointwise => layer.min(width * 10f64.powf(-BRANCH_LAYERS[0] * digits.waves)),
            Sampling::Dealiased => layer.min(width) * 10f64.powf(-BRANCH_LAYERS[1] * digits.waves),
        };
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

    pub(super) fn around_pulse(&self, digits: Digits) -> Vec<Domain> {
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
        let mut sides = [outer, inner];
        let [outermost, innermost] = End::BOTH.map(|end| {
            let corner = sides[end as usize];
            if !self.problem.spacetime().end(end).is_closed() {
                return Some(self.bend(end, corner, &tortoise, half_crossing, digits));
            }
            let widest = half_width.min((outer - inner) / 4.0) * 2.0;
            sides[end as usize] -=
                end.sign() as f64 * self.end_width(&tortoise, (end, corner), widest, points, digits.waves)?;
            let ends = [corner.max(sides[end as usize]), corner.min(sides[end as usize])];
            Some(Domain { region: Region::Flat(ends), shape: GridShape::linear(points) })
        });
        let flats = match self.data.vertex() {
            Some(vertex) => [
                between([outer, vertex], &|ends| Region::Null(ends, End::Outer)),
                between([vertex, inner], &|ends| Region::Null(ends, End::Inner)),
            ]
            .concat(),
            None => between(sides, &Region::Flat),
        };
        outermost.into_iter().chain(flats).chain(innermost).collect()
    }
}
