//! When the data reach the observers, and with what frequencies. All of it is planning, in `f64`.

use hyperqnm_model::{
    Edge, End, HeightFunction, InitialData, LocalBound, Observer, Problem, Slice, Tortoise,
};

/// Positions nearer than this to an end count as being at this distance.
const NEAREST: f64 = 1e-12;
/// The flanks count down to this many e-folds in the depth that waves pass through.
const DEPTH_EFOLDS: f64 = 20.0;
/// Data of lower frequency than this have left no trace once the hole has rung for a while.
const SHARP_FREQUENCY: f64 = 12.0;

/// A stretch of the data as it passes an observer.
#[derive(Clone, Copy)]
pub(crate) struct Burst {
    /// The frequency above which it is negligible.
    pub bandwidth: f64,
    pub duration: f64,
    rstar: f64,
    /// Whether it moves away from the barrier, on a slice that hurries it out.
    is_leaving: bool,
}

pub(crate) struct Timing<'a> {
    data: &'a InitialData,
    /// None for a pulse.
    height_function: Option<HeightFunction<f64>>,
    tortoise: Tortoise<f64>,
    /// The `r* / lambda` that it covers.
    tortoise_range: [f64; 2],
    /// `r* / lambda` of the observers, and of the barrier.
    pub positions: Vec<f64>,
    pub barrier: f64,
}

impl<'a> Timing<'a> {
    pub fn new(
        problem: &Problem,
        data: &'a InitialData,
        observers: &[Observer],
        matching_point: f64,
    ) -> Self {
        let height_function = HeightFunction::<f64>::new(problem);
        let logits = [1.0 - NEAREST, NEAREST].map(|sigma| height_function.logit(sigma));
        let tortoise = Tortoise::between_logits(problem.spacetime(), logits, 16.0);
        let barrier = tortoise.at_logit(height_function.logit(matching_point)).rstar;
        let height_function = (data.slice() == Slice::Hyperboloidal).then_some(height_function);
        let tortoise_range = logits.map(|logit| tortoise.at_logit(logit).rstar);
        Self {
            data,
            height_function,
            tortoise,
            tortoise_range,
            positions: Observer::positions(observers, problem),
            barrier,
        }
    }

    /// `r* / lambda` of a position of the data.
    pub fn rstar(&self, position: f64) -> f64 {
        let of_sigma = |height_function: &HeightFunction<f64>| {
            self.tortoise.at_logit(height_function.logit(position.clamp(NEAREST, 1.0 - NEAREST))).rstar
        };
        self.height_function.as_ref().map_or(position, of_sigma)
    }

    /// The time, on the observer's clock, at which light from `from` at the time 0 arrives at `to`.
    fn arrival(&self, from: f64, to: f64) -> f64 {
        let Some(height_function) = &self.height_function else {
            return if to.is_finite() { (to - from).abs() } else { -from * to.signum() };
        };
        let end = if to > from { End::Outer } else { End::Inner };
        let [inner, outer] = self.tortoise_range;
        let delay =
            |rstar: f64| height_function.delay(self.tortoise.at(rstar.clamp(inner, outer.min(1e7))), end);
        (delay(from) - delay(to)).max(0.0)
    }

    /// The stretches of the data in either direction, for a tolerance of `efolds` below their size.
    ///
    /// What is bounded by `M` at a distance `r` from the axis has wavenumbers `k` of size `M exp(-k r)`.
    pub fn bursts(&self, efolds: f64) -> Vec<Burst> {
        let ln_allowed = self.data.size().ln() - efolds;
        let pulse_speed = if self.data.slice() == Slice::Null { 0.5 } else { 1.0 };
        let bursts = |pair: &[LocalBound]| {
            let wavenumbers =
                pair[0].growth.iter().map(|(radius, ln_bound)| (ln_bound - ln_allowed).max(0.0) / radius);
            let (wavenumber, position) =
                (wavenumbers.fold(f64::INFINITY, f64::min), (pair[0].position + pair[1].position) / 2.0);
            let rstar = self.rstar(position);
            let speeds = self.height_function.as_ref().map_or([pulse_speed; 2], |height_function| {
                let place = self.tortoise.at(rstar);
                let slice = height_function.at(place.x, place.u);
                slice.rates.map(|rate| -slice.sigma_slope / rate)
            });
            speeds.map(|speed| Burst {
                bandwidth: wavenumber * speed,
                duration: (pair[1].position - pair[0].position) / speed,
                rstar,
                is_leaving: speed > 2.0 * speeds[0].min(speeds[1]),
            })
        };
        self.data.local_bounds().windows(2).flat_map(bursts).filter(|burst| burst.bandwidth > 0.0).collect()
    }

    /// The innermost and the outermost `r* / lambda` at which the data, down to `efolds` below their size, are
    /// sharp or unlike what they are at the ends.
    pub fn features(&self, efolds: f64) -> Option<[f64; 2]> {
        let edge = |end: End| match self.data.edge(end, efolds, |_| 0.0) {
            Edge::At(position) | Edge::Open(position) => Some(self.rstar(position)),
            Edge::None => None,
        };
        // What is sharp only on its way to the nearer end has left before a signal from the barrier has.
        let bursts = self.bursts(efolds.min(30.0));
        let sharp = bursts.iter().filter(|burst| burst.bandwidth > SHARP_FREQUENCY);
        let sharp = sharp.map(|burst| if burst.is_leaving { self.barrier } else { burst.rstar });
        let all: Vec<f64> = sharp.chain([End::Outer, End::Inner].into_iter().filter_map(edge)).collect();
        Some([all.iter().copied().reduce(f64::min)?, all.iter().copied().reduce(f64::max)?])
    }

    /// The range of the areal coordinate that holds the observers and the data's features.
    pub fn depth(&self) -> f64 {
        let Some(features) = self.features(DEPTH_EFOLDS) else { return 1.0 };
        let [first, last] = self.tortoise_range;
        let all = || {
            features.iter().chain(&self.positions).map(|rstar| self.tortoise.at(rstar.clamp(first, last)).x)
        };
        all().fold(0.0, f64::max) - all().fold(1.0, f64::min)
    }

    /// For each observer: when `features` first arrive, when they have passed, and when their echo from the
    /// barrier has.
    pub fn passages(&self, features: Option<[f64; 2]>) -> Vec<[f64; 3]> {
        let passage = |&observer: &f64| {
            let Some([inner, outer]) = features else { return [0.0; 3] };
            let from_slice = |from: f64, to: f64| self.data.time_at(from) + self.arrival(from, to);
            let latest = |to: f64| from_slice(inner, to).max(from_slice(outer, to));
            let echo = latest(self.barrier) + self.arrival(self.barrier, observer);
            [from_slice(observer.clamp(inner, outer), observer), latest(observer), echo]
        };
        self.positions.iter().map(passage).collect()
    }
}
