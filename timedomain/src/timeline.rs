//! When the data have passed the observers, and a coarse grid can take over.

use crate::background::Background;
use crate::domain::Region;
use crate::layout::{Layout, Sampling};
use crate::planner::{Digits, LATE_DIGITS, Planner, pulse_speed};
use hyperqnm_model::{Barrier, InitialData, LocalBound, Observer, Problem, Slice};

/// The round trips through its longest domain in which a late grid sheds what it cannot hold.
const SHEDDING_TRIPS: f64 = 5.0;
/// The time for that near the hole, where it rings away: fifteen digits of the fundamental mode.
const RINGING_TIME: f64 = 100.0;

/// When the signal passes the observers, in units of `lambda`.
pub(crate) struct Timeline {
    barrier: Barrier,
    positions: Vec<f64>,
    speeds: Vec<[f64; 2]>,
    watched: [u32; 2],
    /// The time at each observer of the slice `tau = 0`.
    pub starts: Vec<f64>,
    /// The age up to which narrow data travel, and that from which a late grid serves; 0 for smooth data.
    pub travel_time: f64,
    pub settled: f64,
}

fn speeds(problem: &Problem, data: &InitialData) -> Vec<[f64; 2]> {
    if data.slice().is_pulse() {
        return vec![[pulse_speed(data); 2]; data.local_bounds().len()];
    }
    let (background, whole) = (
        Background::<f64>::new(problem, &Layout::new(problem, Vec::new(), Vec::new())),
        Region::Hyperboloid([0.0, 1.0]),
    );
    let speeds =
        |mark: &LocalBound| background.slope(whole, [mark.position, mark.position - 1.0]).speeds(0.0);
    data.local_bounds().iter().map(speeds).collect()
}

impl Timeline {
    pub fn new(
        problem: &Problem,
        data: &InitialData,
        observers: &[Observer],
        digits: f64,
        latest: f64,
    ) -> Self {
        let is_pulse = data.slice().is_pulse();
        let positions = if is_pulse { Observer::positions(observers, problem) } else { Vec::new() };
        let watched = Observer::harmonics(observers, problem.ell());
        let mut timeline = Self {
            barrier: Barrier::new(problem),
            positions,
            speeds: speeds(problem, data),
            watched,
            starts: vec![0.0; observers.len()],
            travel_time: 0.0,
            settled: 0.0,
        };
        let planner = |sampling: Sampling| timeline.planner(problem, data, sampling, latest.max(1.0), latest);
        if !is_pulse
            && planner(Sampling::Pointwise)
                .layout(Digits { waves: digits, layers: digits, harmonics: 0.0 })
                .domains
                .len()
                == 1
        {
            return timeline;
        }
        let (late, waves) = (planner(Sampling::Dealiased), digits.max(LATE_DIGITS));
        let trips = late.round_trips(&late.layout(Digits {
            waves: LATE_DIGITS,
            layers: 2.0 * waves,
            harmonics: 0.0,
        }));
        let travel_time: f64 = trips.iter().sum();
        let settled =
            travel_time + (SHEDDING_TRIPS * trips.iter().copied().fold(0.0, f64::max)).max(RINGING_TIME);
        // Beside a closed end it sheds that more slowly than a signal without a tail decays, so there is no late grid.
        // Nor is there for a massive field, whose waves never leave.
        let spacetime = problem.spacetime();
        let settled = if spacetime.is_closed() && !spacetime.has_cut() || problem.has_threshold() {
            f64::INFINITY
        } else {
            settled
        };
        if is_pulse {
            let [outer, inner] = late.corners(digits, 0.0);
            let start = |&position: &f64| match position {
                _ if data.slice() == Slice::Null => data.time_at(position),
                f64::INFINITY => -outer,
                f64::NEG_INFINITY => inner,
                _ => (position - outer).max(inner - position).max(0.0),
            };
            timeline.starts = timeline.positions.iter().map(start).collect();
        }
        Self { travel_time, settled, ..timeline }
    }

    /// The planner for times up to `latest`, whose layers last until `layer_time`.
    pub fn planner<'a>(
        &'a self,
        problem: &'a Problem,
        data: &'a InitialData,
        sampling: Sampling,
        layer_time: f64,
        latest: f64,
    ) -> Planner<'a> {
        let nearest =
            self.positions.iter().map(|&position| if position == f64::INFINITY { 0.0 } else { position });
        let deepest_cause = nearest.fold(0.0, f64::min) - 1.3 * latest.max(0.0);
        Planner {
            problem,
            barrier: &self.barrier,
            data,
            positions: &self.positions,
            speeds: &self.speeds,
            watched: self.watched,
            sampling,
            layer_time,
            latest,
            deepest_cause,
        }
    }
}
