//! Whether the data have reached an observer. Until they have, the signal has no size to measure accuracy against.

use crate::{HeightFunction, InitialData, LocalBound, Observer, Problem, Slice};

/// The body of the data is where they are within this many e-folds of their size: a thousandth of it.
const BODY_EFOLDS: f64 = 6.9;

/// The time, in units of `lambda`, at which light from the body of the data first reaches an observer.
fn arrival_time(problem: &Problem, data: &InitialData, observers: &[Observer]) -> f64 {
    let is_large = |mark: &&LocalBound| mark.ln_size > data.size().ln() - BODY_EFOLDS;
    let body: Vec<f64> = data.local_bounds().iter().filter(is_large).map(|mark| mark.position).collect();
    let is_in_body = |position: f64| {
        let after = data.local_bounds().partition_point(|mark| mark.position < position);
        let beside = data.local_bounds().iter().skip(after.saturating_sub(1)).take(2);
        beside.filter(is_large).count() == 2
    };
    let height_function = (data.slice() == Slice::Hyperboloidal)
        .then(|| HeightFunction::<f64>::new(&problem.on_spacelike_slices()));
    let delay = |from: f64, to: f64| match (&height_function, to) {
        (Some(height_function), _) => height_function.light_time(from, to),
        // At the ends, time is retarded and advanced.
        (None, f64::INFINITY) => -from,
        (None, f64::NEG_INFINITY) => from,
        (None, _) => (to - from).abs(),
    };
    let arrival = |position: f64| {
        let after = body.partition_point(|&mark| mark < position);
        let nearest = body.iter().skip(after.saturating_sub(1)).take(2);
        if is_in_body(position) {
            data.time_at(position)
        } else {
            nearest.map(|&from| data.time_at(from) + delay(from, position)).fold(f64::INFINITY, f64::min)
        }
    };
    let positions = match data.slice() {
        Slice::Static | Slice::Null => Observer::positions(observers, problem),
        Slice::Hyperboloidal => {
            observers.iter().filter_map(|observer| Some(observer.sigma()?.to_f64())).collect()
        }
    };
    positions.into_iter().map(arrival).reduce(f64::min).unwrap_or(0.0)
}

/// What the peak of a waveform up to the time `latest`, in units of `lambda`, is taken to be at least: the size of
/// the data if they have reached no observer by then, and otherwise 0.
pub fn least_peak(problem: &Problem, data: &InitialData, observers: &[Observer], latest: f64) -> f64 {
    if !data.is_zero() && latest < arrival_time(problem, data, observers) { data.size() } else { 0.0 }
}
