//! What a user need not give: the times of a waveform, closely spaced through the ringing and then wider, and a pulse.

use crate::{Edge, End, InitialData, Observer, Problem, Slice, Spacetime, Tortoise};
use hyperqnm_numeric::Exact;

/// The time, in units of `lambda`, for which the ringing is followed closely.
const RINGING_TIME: f64 = 150.0;
/// The spacings in units of `lambda`, through the ringing and after it. A pulse has its own unit.
const SPACINGS: [f64; 2] = [0.5, 5.0];
/// The close times of a pulse are no more than these.
const MOST_CLOSE_TIMES: f64 = 2000.0;
/// Without a cut the signal is followed for this time, or for these e-folds at the smaller surface gravity.
const SHORTEST_DECAY: f64 = 60.0;
const DECAY_EFOLDS: f64 = 12.0;
/// A massive field is followed for this time, since its grid grows with that.
const MASSIVE_DURATION: f64 = 75.0;
/// E-folds below its peak at which a pulse begins.
const FLANK_EFOLDS: f64 = 28.0;

/// A default pulse is this share of `lambda` wide, or that share in anti-de Sitter space. It lies at this logit, outside the
/// barrier, but at least that many widths from a closed end.
const PULSE_WIDTHS: [f64; 2] = [0.5, 0.2];
const PULSE_LOGIT: f64 = 1.5;
const PULSE_CLEARANCE: f64 = 6.0;

/// `first`, `first + step`, ... up to but not including `end`, as multiples of the `step`.
fn multiples(step: &Exact, first: f64, end: f64) -> impl Iterator<Item = Exact> {
    let [first, end] = [first, end].map(|time| (time / step.to_f64() - 1e-9).ceil() as i64);
    (first..end).map(move |k| &Exact::from(k) * step)
}

/// The largest of 1, 2 and 5 times a power of ten that is at most `limit`.
fn round_step(limit: f64) -> Exact {
    let exponent = limit.log10().floor();
    let digit =
        [5, 2, 1].into_iter().find(|&digit| digit as f64 * 10f64.powf(exponent) <= limit * (1.0 + 1e-9));
    &Exact::from(digit.unwrap_or(1)) * &Exact::power_of_ten(exponent as i64)
}

/// When a pulse first arrives at any observer, and when its echo from the hole has passed them all.
fn passage(problem: &Problem, data: &InitialData, observers: &[Observer]) -> [f64; 2] {
    let edge = |end: End| match data.edge(end, FLANK_EFOLDS, |_| 0.0) {
        Edge::At(position) | Edge::Open(position) => position,
        Edge::None => data.vertex().unwrap_or(0.0),
    };
    let (outer, inner) = (edge(End::Outer), edge(End::Inner));
    Observer::positions(observers, problem).into_iter().fold([0.0; 2], |[first, last], position| {
        let (arrival, distance) = match position {
            f64::INFINITY => (data.time_at(outer) - outer, 0.0),
            f64::NEG_INFINITY => (inner, 0.0),
            _ => (0.0, position.abs()),
        };
        [first.min(arrival), last.max((data.time_at(outer) + outer.abs()).max(inner.abs()) + distance)]
    })
}

/// The time, in units of `lambda`, by which a pulse and its echo have passed every observer; 0 for other data.
pub fn passage_time(problem: &Problem, data: &InitialData, observers: &[Observer]) -> f64 {
    if data.slice().is_pulse() { passage(problem, data, observers)[1] } else { 0.0 }
}

/// The times, in the user's unit, from before the first signal until `duration` in units of `lambda` after
/// the data have passed, but not beyond `latest`.
pub fn default_times(
    problem: &Problem,
    data: &InitialData,
    observers: &[Observer],
    duration: f64,
    latest: f64,
) -> Vec<Exact> {
    let (lambda, spacetime) = (data.lambda::<f64>(), problem.spacetime());
    let gravities = End::BOTH.map(|end| spacetime.surface_gravity_at::<f64>(end));
    let gravity = gravities.into_iter().filter(|&gravity| gravity > 0.0).fold(f64::INFINITY, f64::min);
    let duration =
        if spacetime.has_cut() { duration } else { duration.min(SHORTEST_DECAY.max(DECAY_EFOLDS / gravity)) };
    let duration = if problem.has_threshold() { duration.min(MASSIVE_DURATION) } else { duration };
    let (first, passed, spacings) = match data.slice() {
        Slice::Hyperboloidal => (0.0, 0.0, SPACINGS),
        Slice::Static | Slice::Null => {
            let [first, passed] = passage(problem, data, observers);
            let close =
                ((passed - first + RINGING_TIME / 2.0) / MOST_CLOSE_TIMES * 2.5).max(SPACINGS[0] / 2.0);
            (
                if first < 0.0 { first - 1.0 } else { 0.0 },
                passed - RINGING_TIME / 2.0,
                [close, SPACINGS[1].max(close)],
            )
        }
    };
    let [close, wide] = spacings.map(|spacing| round_step(spacing * lambda));
    let last = ((passed.max(0.0) + duration) * lambda).min(latest);
    let turn = (((passed + RINGING_TIME) * lambda).min(last) / wide.to_f64()).floor() * wide.to_f64();
    let turn = if last < 10.0 * wide.to_f64() { last } else { turn };
    multiples(&close, first * lambda, turn)
        .chain(multiples(&wide, turn, last + 1e-6 * wide.to_f64()))
        .collect()
}

/// The `r*` and the width of a Gaussian that serves as data on any spacetime, as round numbers in the user's unit.
pub fn default_pulse(spacetime: &Spacetime) -> [Exact; 2] {
    let (lambda, closed) = (spacetime.lambda::<f64>(), Tortoise::<f64>::closed_end(spacetime, 16.0));
    let width = round_step(lambda * PULSE_WIDTHS[usize::from(spacetime.outer_order() == 0)]);
    let in_widths = |rstar: f64| rstar * lambda / width.to_f64();
    let usual = in_widths(
        Tortoise::<f64>::between_logits(spacetime, [PULSE_LOGIT; 2], 16.0).at_logit(PULSE_LOGIT).rstar,
    );
    let centre = match closed {
        Some((End::Inner, place)) => usual.max(in_widths(place.rstar) + PULSE_CLEARANCE).ceil(),
        Some((End::Outer, _)) => usual.min(-PULSE_CLEARANCE).floor(),
        None => usual.ceil(),
    };
    [&Exact::from(centre as i64) * &width, width]
}
