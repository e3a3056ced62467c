//! The waveform at given times and observers.
//!
//! Smooth data are served by one grid at all times. Narrow data need fine grids, but only until they have
//! left; a tail needs many digits, but only of the slow modes. So those are two evolutions from the same
//! start, an early and a late one, each with its own grids and arithmetic.

use crate::accuracy::Accuracy;
use crate::clock::Clock;
use crate::layout::Sampling;
use crate::planner::{Digits, LATE_DIGITS, Planner};
use crate::refine::{Plan, Refiner};
use crate::run::{Event, Job, Resolution};
use crate::timeline::Timeline;
use crate::window::{Measurement, Output, Window};
use hyperqnm_model::{End, Error, InitialData, Observer, Problem, least_peak};
use hyperqnm_numeric::{Double, Exact, Real, Wide};
use ndarray::Array2;
use std::cmp::Ordering;

/// Digits by which the first grid is finer than the goal, since the peak is often below the data.
const GUARD_DIGITS: f64 = 1.5;
/// The errors of a grid decay with the signal in part, so a tail needs only this share of its digits.
const TAIL_DISCOUNT: f64 = 0.88;
/// No arithmetic resolves a tail that is smaller than this many digits.
const MOST_TAIL_DIGITS: f64 = 58.0;
/// What the throat of a nearly extremal hole costs its tail: digits for each multipole above 2, and each tenfold of
/// `1 / (1 - kappa)` above 10. Measured at 0.99.
const THROAT_DIGITS: f64 = 6.0;
/// The values that are worked on at a time. Large or wide matrices get more, since they are made anew for each batch.
const BATCH: usize = 8192;
/// The matrices of coupled harmonics are always that large, so a sample of the times would only double the work.
const COUPLED_BATCH: usize = 8 * BATCH;

/// A waveform, by time and observer.
#[derive(Clone, Debug)]
pub struct Evolution {
    /// `V`; 0 where an observer has no such time.
    pub values: Array2<Double>,
    /// The estimates of its error, for the data as they are represented.
    pub errors: Array2<f64>,
    /// The largest `|V|` from each time to a little later: the size of the signal, whatever its phase. It is empty
    /// unless it was asked for.
    pub envelope: Array2<f64>,
    /// The largest `|V|` that is not within its error of 0; before the data arrive, their size.
    pub peak: f64,
    /// For each observer, the time from which the data have passed.
    pub settled: Vec<f64>,
    /// What the program chose: for the early times and for the late ones, or for all.
    pub resolutions: Vec<Resolution>,
}

/// Price's law gives a first idea of the digits by which the tail lies below the data at the time `latest`.
fn tail_digits(job: &Job, travel_time: f64, latest: f64) -> f64 {
    let at_scri =
        job.problem.is_coupled() || job.observers.iter().all(|observer| observer.end() == Some(End::Outer));
    let compact = if job.data.near(End::Outer).is_none() { 1.0 } else { 0.0 };
    let [outside, inside] = job.problem.tail_multipoles();
    let power = if at_scri { outside } else { 2.0 * inside } + 2.0 + compact;
    let gravity =
        Some(job.problem.spacetime().gravity()).filter(|&gravity| gravity > 0.0 && !at_scri).unwrap_or(1.0);
    let throat = THROAT_DIGITS * (inside - 2.0).max(0.0) * (-gravity.log10() - 1.0).clamp(0.0, 1.0);
    power * (2.5 * latest / (1.0 + travel_time / 4.0)).log10() + throat
}

/// The evolution that serves the early times, or the late ones.
struct Stage<'a> {
    refiner: Refiner<'a>,
    /// The runs that served last.
    plans: [Plan; 2],
    /// That of the probes.
    spacing: f64,
    /// The age from which its grids serve.
    youngest: f64,
}

/// The stage for `outputs`, which include its oldest.
fn stage<'a>(
    job: &'a Job,
    timeline: &'a Timeline,
    outputs: &[Output],
    sampling: Sampling,
    accuracy: Accuracy,
) -> Result<Stage<'a>, Error> {
    let determined = (job.data.size() / job.data.uncertainty()).log10();
    let peak_digits = (f64::from(accuracy.digits) + GUARD_DIGITS).min(determined + GUARD_DIGITS);
    let oldest = outputs.iter().map(|output| output.age).fold(1.0, f64::max);
    let latest =
        outputs.iter().map(|output| output.event.ticks).max().unwrap_or(0) as f64 * job.tick::<f64>();
    let own_size = accuracy.own_size.filter(|_| outputs.iter().any(|output| output.is_of_own_size));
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
    Ok(Stage { refiner, plans, spacing, youngest })
}

fn probe_spacing(planner: &Planner) -> f64 {
    (planner.half_crossing(40, 12.0) / 4.0).min(0.5)
}

/// An evolution that is filled in, some times at a time.
struct Filling<'a> {
    job: &'a Job<'a>,
    timeline: &'a Timeline,
    times: &'a [Exact],
    accuracy: Accuracy,
    /// The first time of each observer, and the data if it sees them then.
    starts: Vec<Option<(Exact, Option<Double>)>>,
    stages: [Option<Stage<'a>>; 2],
    evolution: Evolution,
}

impl Filling<'_> {
    fn enter(&mut self, at @ [time, _]: [usize; 2], found: Measurement) {
        let Evolution { values, errors, envelope, peak, .. } = &mut self.evolution;
        (values[at], errors[at]) = (found.value, found.error);
        envelope.get_mut(at).into_iter().for_each(|envelope| *envelope = found.envelope);
        if time < self.times.len() - self.accuracy.extra_times {
            *peak = peak.max(found.value.to_f64().abs() - found.error);
        }
    }

    /// Computes the values at the times with these `indices`.
    fn fill(&mut self, indices: &[usize]) -> Result<(), Error> {
        let (Self { job, timeline, times, accuracy, .. }, lambda) = (&*self, self.job.data.lambda::<f64>());
        let (job, timeline, times, accuracy) = (*job, *timeline, *times, *accuracy);
        let instants: Vec<_> = indices
            .iter()
            .map(|&time| (time, job.clock.ticks(&times[time]), times[time].to_f64() / lambda))
            .collect();
        let mut windows = [instants.len() * job.observers.len(), 0].map(Vec::with_capacity);
        let (listed, is_zero) = (times.len() - accuracy.extra_times, job.data.is_zero());
        for (observer, place) in job.observers.iter().enumerate() {
            let has_own_size =
                accuracy.own_size.is_some() && (!job.problem.is_coupled() || place.end() == Some(End::Outer));
            // Exact times are compared only where they may come before the first.
            let soon = self.starts[observer].as_ref().map_or(0.0, |start| start.0.to_f64() / lambda) + 1.0;
            for &(time, ticks, rough) in &instants {
                let age = rough - timeline.starts[observer];
                let is_settled = age >= timeline.settled;
                match self.starts[observer]
                    .as_ref()
                    .filter(|_| rough <= soon)
                    .map(|(first, value)| (times[time].cmp(first), *value))
                {
                    Some((Ordering::Equal, Some(value))) => {
                        let envelope = value.to_f64().abs();
                        let error = 1e-30 * envelope + 1e-50 * job.data.size();
                        self.enter([time, observer], Measurement { value, error, envelope, rounding: error });
                    }
                    Some((Ordering::Less, _)) => {}
                    _ if is_zero => {}
                    _ => windows[usize::from(is_settled && timeline.settled > 0.0)].push(Output {
                        event: Event { observer: observer as u32, ticks },
                        age,
                        time: time as u32,
                        is_listed: time < listed,
                        is_of_own_size: is_settled && has_own_size,
                    }),
                }
            }
        }
        for (index, outputs) in windows.into_iter().enumerate().filter(|(_, outputs)| !outputs.is_empty()) {
            let sampling = [Sampling::Pointwise, Sampling::Dealiased][index];
            let mut own = self.stages[index]
                .take()
                .map_or_else(|| stage(job, timeline, &outputs, sampling, accuracy), Ok)?;
            let found;
            (found, own.plans) = Window::new(&own.refiner, &outputs, own.spacing, own.youngest).solve(
                own.plans,
                accuracy,
                self.evolution.peak,
            )?;
            for (output, found) in outputs.iter().zip(found) {
                self.enter([output.time as usize, output.event.observer as usize], found);
            }
            self.stages[index] = Some(own);
        }
        Ok(())
    }

    /// Takes a sample of all times first, from which the grids and the peak are known, and then the rest in batches.
    fn fill_all(&mut self) -> Result<(), Error> {
        let (times, observers) = (self.times, self.job.observers.len());
        let stride = (times.len() * observers).div_ceil(if self.job.problem.is_coupled() {
            COUPLED_BATCH
        } else {
            BATCH
        });
        if stride <= 1 {
            return self.fill(&(0..times.len()).collect::<Vec<_>>());
        }
        let extremes = [
            (0..times.len()).min_by_key(|&time| &times[time]),
            (0..times.len()).max_by_key(|&time| &times[time]),
        ];
        let is_sampled = |time: &usize| {
            time.is_multiple_of(stride)
                || *time >= times.len() - self.accuracy.extra_times
                || extremes.contains(&Some(*time))
        };
        self.fill(&(0..times.len()).filter(is_sampled).collect::<Vec<_>>())?;
        // With a value for every fourth entry, a batch takes about as long as making its matrices.
        let size = |stage: &Stage| {
            let Resolution { layout, arithmetic, .. } = &stage.plans[1].resolution;
            (layout.points() * layout.components()).pow(2) << (2 * *arithmetic as usize)
        };
        let fitting = self.stages.iter().flatten().map(size).max().unwrap_or(0);
        let (count, batch) = (times.len(), BATCH.max(fitting).div_ceil(observers));
        for first in (0..count).step_by(batch) {
            self.fill(&(first..count.min(first + batch)).collect::<Vec<_>>())?;
        }
        Ok(())
    }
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
    let latest = times.iter().map(|time| time.to_f64() / lambda).fold(0.0, f64::max);
    let listed = times[..times.len() - accuracy.extra_times].iter();
    let last_listed = listed.map(|time| time.to_f64() / lambda).fold(f64::NEG_INFINITY, f64::max);
    let timeline = Timeline::new(problem, data, observers, digits, latest);
    let spacing = probe_spacing(&timeline.planner(problem, data, Sampling::Pointwise, 1.0, 0.0));
    let clock = Clock::new(times, spacing * lambda, spacing * lambda * 10f64.powf(-digits - 7.0));
    let (job, shape) = (Job { problem, data, observers, clock }, (times.len(), observers.len()));
    let evolution = Evolution {
        values: Array2::default(shape),
        errors: Array2::zeros(shape),
        envelope: Array2::zeros(if accuracy.with_envelope { shape } else { (0, 0) }),
        peak: least_peak(problem, data, observers, last_listed),
        settled: timeline.starts.iter().map(|start| (start + timeline.settled) * lambda).collect(),
        resolutions: Vec::new(),
    };
    let start =
        |(first, jet): (Option<Exact>, Option<[Wide<3>; 2]>)| Some((first?, jet.map(|jet| jet[0].convert())));
    let starts = data
        .first_times(problem, observers)
        .into_iter()
        .zip(data.at_observers(problem, observers))
        .map(start)
        .collect();
    let mut filling =
        Filling { job: &job, timeline: &timeline, times, accuracy, starts, stages: [None, None], evolution };
    filling.fill_all()?;
    let resolutions =
        filling.stages.into_iter().flatten().map(|Stage { plans: [_, fine], .. }| fine.resolution);
    Ok(Evolution { resolutions: resolutions.collect(), ..filling.evolution })
}
