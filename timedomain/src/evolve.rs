//! The waveform at given times and observers.
//!
//! Smooth data are served by one grid at all times. Narrow data need fine grids, but only until they have
//! left; a tail needs many digits, but only of the slow modes. So those are two evolutions from the same
//! start, an early and a late one, each with its own grids and arithmetic.

use crate::clock::Clock;
use crate::planner::{Digits, LATE_DIGITS, Planner};
use crate::refine::Refiner;
use crate::run::{Event, Job, Resolution};
use crate::system::Sampling;
use crate::window::{Measurement, Output, Window};
use hyperqnm_model::{End, Error, InitialData, Observer, Problem, Slice};
use hyperqnm_numeric::{Double, Exact, Real};
use ndarray::Array2;

/// Digits by which the first grid is finer than the goal, since the peak is often below the data.
const GUARD_DIGITS: f64 = 1.5;
/// The round trips through its longest domain in which a late grid sheds what it cannot hold.
const SHEDDING_TRIPS: f64 = 5.0;
/// The time for that near the hole, where it rings away: fifteen digits of the fundamental mode.
const RINGING_TIME: f64 = 100.0;
/// The errors of a grid decay with the signal in part, so a tail needs only this share of its digits.
const TAIL_DISCOUNT: f64 = 0.88;
/// No arithmetic resolves a tail that is smaller than this many digits.
const MOST_TAIL_DIGITS: f64 = 58.0;

/// The accuracy wanted.
#[derive(Clone, Copy, Debug)]
pub struct Accuracy {
    /// Relative to the largest `|V|` of the output.
    pub digits: u32,
    /// If given, also this share of the signal's own size around each time, once the data have passed. In
    /// Kerr, where wide arithmetic is dear, that holds at scri alone.
    pub own_size: Option<f64>,
    /// How many times at the end of the list are wanted to their own size alone, and have no part in the peak.
    pub extra_times: usize,
}

impl Accuracy {
    /// `digits` of the peak, and no more.
    pub fn of_peak(digits: u32) -> Self {
        Self { digits, own_size: None, extra_times: 0 }
    }
}

/// A waveform, by time and observer.
#[derive(Clone, Debug)]
pub struct Evolution {
    /// `V`; 0 where an observer has no such time.
    pub values: Array2<Double>,
    /// The estimates of its error, for the data as they are represented.
    pub errors: Array2<f64>,
    /// The largest `|V|` from each time to a little later: the size of the signal, whatever its phase.
    pub envelope: Array2<f64>,
    /// The largest `|V|` that is not within its error of 0.
    pub peak: f64,
    /// For each observer, the time from which the data have passed.
    pub settled: Vec<f64>,
    /// What the program chose: for the early times and for the late ones, or for all.
    pub resolutions: Vec<Resolution>,
}

/// When the signal passes the observers, in units of `lambda`.
struct Timeline {
    positions: Vec<f64>,
    watched: [u32; 2],
    /// The time at each observer of the slice `tau = 0`.
    starts: Vec<f64>,
    /// The age up to which narrow data travel, and that from which a late grid serves; 0 for smooth data.
    travel_time: f64,
    settled: f64,
}

impl Timeline {
    fn new(problem: &Problem, data: &InitialData, observers: &[Observer], digits: f64, latest: f64) -> Self {
        let is_pulse = data.slice() == Slice::Static;
        let positions = if is_pulse { Observer::positions(observers, problem) } else { Vec::new() };
        let watched = Observer::harmonics(observers, problem.ell());
        let mut timeline =
            Self { positions, watched, starts: vec![0.0; observers.len()], travel_time: 0.0, settled: 0.0 };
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
        if is_pulse {
            let [outer, inner] = late.corners(digits, 0.0);
            let start = |&position: &f64| match position {
                f64::INFINITY => -outer,
                f64::NEG_INFINITY => inner,
                _ => (position - outer).max(inner - position).max(0.0),
            };
            timeline.starts = timeline.positions.iter().map(start).collect();
        }
        Self { travel_time, settled, ..timeline }
    }

    /// The planner for times up to `latest`, whose layers last until `layer_time`.
    fn planner<'a>(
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
            data,
            positions: &self.positions,
            watched: self.watched,
            sampling,
            layer_time,
            deepest_cause,
        }
    }
}

/// Price's law gives a first idea of the digits by which the tail lies below the data at the time `latest`.
fn tail_digits(job: &Job, travel_time: f64, latest: f64) -> f64 {
    let at_scri =
        job.problem.is_spinning() || job.observers.iter().all(|observer| observer.end() == Some(End::Scri));
    let compact = if job.data.near(End::Scri).is_none() { 1.0 } else { 0.0 };
    let [outside, inside] = job.problem.tail_multipoles();
    let power = if at_scri { outside } else { 2.0 * inside } + 2.0 + compact;
    power * (2.5 * latest / (1.0 + travel_time / 4.0)).log10()
}

fn solve(
    job: &Job,
    timeline: &Timeline,
    outputs: &[Output],
    sampling: Sampling,
    digits: u32,
    known_peak: f64,
) -> Result<(Vec<Measurement>, Resolution), Error> {
    let determined = (job.data.size() / job.data.uncertainty()).log10();
    let peak_digits = (f64::from(digits) + GUARD_DIGITS).min(determined + GUARD_DIGITS);
    let oldest = outputs.iter().map(|output| output.age).fold(1.0, f64::max);
    let latest =
        outputs.iter().map(|output| output.event.ticks).max().unwrap_or(0) as f64 * job.tick::<f64>();
    let own_size = outputs.iter().filter_map(|output| output.own_size).reduce(f64::min);
    let of_tail = own_size.map_or(0.0, |share| {
        TAIL_DISCOUNT * (tail_digits(job, timeline.travel_time, oldest) - share.log10())
    });
    let layers = peak_digits.max(of_tail.min(MOST_TAIL_DIGITS));
    // Half the refinement is enough for a tail that is wanted only beside the peak, and rounds less.
    let layer_time = if own_size.is_some() { oldest } else { (oldest / 2.0).max(1.0) };
    let planner = timeline.planner(job.problem, job.data, sampling, layer_time, latest);
    let is_narrow = sampling == Sampling::Pointwise && timeline.settled > 0.0;
    let waves =
        if sampling == Sampling::Dealiased { LATE_DIGITS.max(0.5 * peak_digits) } else { peak_digits };
    // A wave that a domain just resolves turns by some radians between the probes of such a spacing.
    let spacing = if is_narrow { probe_spacing(&planner) } else { f64::INFINITY };

    let refiner = Refiner { job, planner, travel_time: timeline.travel_time.min(oldest) };
    let plans = refiner.first(Digits { waves, layers, harmonics: peak_digits }, peak_digits).ok_or_else(|| Error::Unresolved("the data are too narrow for the distance that they travel, or spread over too many harmonics: their grids would be too large".to_owned()))?;
    let youngest = if sampling == Sampling::Dealiased { timeline.settled } else { f64::NEG_INFINITY };
    Window::new(refiner, outputs, spacing, youngest).solve(plans, digits, known_peak)
}

fn probe_spacing(planner: &Planner) -> f64 {
    (planner.half_crossing(40, 12.0) / 4.0).min(0.5)
}

/// `V` at `times` and `observers`, neither list empty. If the largest grid is not enough, the errors say so.
pub fn evolve(
    problem: &Problem,
    data: &InitialData,
    times: &[Exact],
    observers: &[Observer],
    accuracy: Accuracy,
) -> Result<Evolution, Error> {
    problem.require_evolvable(data.slice())?;
    let (lambda, digits) = (data.lambda::<f64>(), f64::from(accuracy.digits) + GUARD_DIGITS);
    let rough: Vec<f64> = times.iter().map(|time| time.to_f64() / lambda).collect();
    let timeline = Timeline::new(problem, data, observers, digits, rough.iter().copied().fold(0.0, f64::max));
    let spacing = probe_spacing(&timeline.planner(problem, data, Sampling::Pointwise, 1.0, 0.0));
    let clock = Clock::new(times, spacing * lambda, spacing * lambda * 10f64.powf(-digits - 7.0));
    let job = Job { problem, data, observers, clock };

    let listed = times.len() - accuracy.extra_times;
    let mut measured = Array2::<Measurement>::default((times.len(), observers.len()));
    let (mut windows, initial) =
        ([(); 2].map(|()| (Vec::new(), Vec::new())), data.at_observers(problem, observers));
    for (observer, initial) in initial.iter().enumerate() {
        for (time, &ticks) in job.clock.ticks.iter().enumerate() {
            let age = rough[time] - timeline.starts[observer];
            let is_settled = age >= timeline.settled;
            match initial {
                Some([value, _]) if times[time].is_zero() => {
                    let (value, envelope) = (value.convert::<Double>(), value.to_f64().abs());
                    measured[[time, observer]] =
                        Measurement { value, error: 1e-30 * envelope + 1e-50 * data.size(), envelope };
                }
                Some(_) if rough[time] < 0.0 => {}
                _ if data.is_zero() => {}
                _ => {
                    let (indices, outputs) = &mut windows[usize::from(is_settled && timeline.settled > 0.0)];
                    let (event, own_size) = (
                        Event { observer: observer as u32, ticks },
                        accuracy.own_size.filter(|_| {
                            is_settled
                                && (!problem.is_spinning() || observers[observer].end() == Some(End::Scri))
                        }),
                    );
                    indices.push([time, observer]);
                    outputs.push(Output { event, age, is_listed: time < listed, own_size });
                }
            }
        }
    }
    let peak_of = |measured: &Array2<Measurement>| {
        let rows = measured.slice(ndarray::s![..listed, ..]);
        rows.fold(0.0, |peak: f64, found| peak.max(found.value.to_f64().abs() - found.error))
    };
    let mut resolutions = Vec::new();
    for ((indices, outputs), sampling) in windows.iter().zip([Sampling::Pointwise, Sampling::Dealiased]) {
        if !outputs.is_empty() {
            let (found, resolution) =
                solve(&job, &timeline, outputs, sampling, accuracy.digits, peak_of(&measured))?;
            indices.iter().zip(found).for_each(|(&index, found)| measured[index] = found);
            resolutions.push(resolution);
        }
    }
    Ok(Evolution {
        values: measured.mapv(|found| found.value),
        errors: measured.mapv(|found| found.error),
        envelope: measured.mapv(|found| found.envelope),
        peak: peak_of(&measured),
        settled: timeline.starts.iter().map(|start| (start + timeline.settled) * lambda).collect(),
        resolutions,
    })
}
