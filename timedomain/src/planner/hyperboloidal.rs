//! The domains of data on a hyperboloidal slice.

use super::{Digits, MOST_DOMAINS, Planner, hyperboloid, layers, ringing_points, span};
use crate::domain::{Domain, Region};
use crate::partition::{clearance_of_scri, narrow_features, partition};
use hyperqnm_model::HeightFunction;
use hyperqnm_numeric::C64;
use std::f64::consts::LN_10;

/// At late times the domain at scri covers at most this share of the way to a singular point, such as that of a halo. What it
/// cannot hold of the waves that come from there would never leave it.
const FEATURELESS_SHARE: f64 = 0.3;

impl Planner<'_> {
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
    pub(super) fn resolving_hyperboloid(&self, digits: Digits) -> Vec<Domain> {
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
    pub(super) fn settled_hyperboloid(&self, digits: Digits) -> Vec<Domain> {
        let points = self.hyperboloid([0.0, 0.01], digits.layers).shape.points;
        let widths: Vec<f64> = self
            .data
            .local_bounds()
            .iter()
            .map(|mark| self.half_width(mark, points, digits.layers))
            .collect();
        let outermost = (FEATURELESS_SHARE * clearance_of_scri(self.problem)).min(0.25);
        let bounds = [0.0, self.reach(0.0, outermost, &widths), self.reach(1.0, 0.75, &widths), 1.0];
        let domain = |(pair, digits): (&[f64], f64)| self.hyperboloid([pair[0], pair[1]], digits);
        bounds
            .windows(2)
            .zip([digits.layers, 2.0 * digits.waves, self.horizon_digits(digits)])
            .map(domain)
            .collect()
    }

    /// The same `domains`, cut where the potential has a narrow feature. Waves echo between those, so each piece
    /// has the points for the ringing too.
    pub(super) fn cleared(&self, domains: Vec<Domain>, digits: Digits) -> Vec<Domain> {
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
}
