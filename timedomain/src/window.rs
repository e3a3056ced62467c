//! The waveform over one stretch of time, with its error.
//!
//! Two runs differ in grid and step. The finer one is the result. Its error is their largest difference
//! over a few nearby times, since at a single time they may agree by chance. To that come the misfit of
//! the data and an estimate of the rounding, which the two runs may share.

use crate::accuracy::Accuracy;
use crate::layout::Sampling;
use crate::refine::{Next, Plan, Refiner, Shortfall, rounding_growth};
use crate::run::{Event, Run};
use hyperqnm_model::Error;
use hyperqnm_numeric::{Double, Real, monitor};
use std::ops::Range;

const SAFETY: f64 = 3.0;
/// Probes on either side of a time. At four to an octave, they reach about a factor of 1.5 each way.
const PROBES: i128 = 2;
/// The misfit of the data decays with the signal, but may start this much further from it.
const MISFIT_SLACK: f64 = 100.0;
/// The runs of one window after which finer ones are given up.
const MOST_ROUNDS: usize = 12;
/// The same of those in a row that gain nothing, with an error below this share of the peak.
const MOST_STALLED_ROUNDS: usize = 3;
const RESOLVED: f64 = 1e-3;
/// An error that stays put within this factor of the estimated rounding is taken for rounding.
const HIDDEN_ROUNDING: f64 = 1e3;

/// A time at an observer, and what is asked of the value there.
#[derive(Clone, Copy)]
pub(crate) struct Output {
    pub event: Event,
    /// The time since the slice `tau = 0` passed the observer, roughly.
    pub age: f64,
    /// The index of the time in the user's list.
    pub time: u32,
    /// Whether it counts for the peak, and is wanted to the digits of that.
    pub is_listed: bool,
    /// Whether it is wanted to a share of the signal's own size.
    pub is_of_own_size: bool,
}

/// `V` at one output.
#[derive(Clone, Copy, Default)]
pub(crate) struct Measurement {
    pub value: Double,
    pub error: f64,
    /// The largest `|V|` from this time to a little later.
    pub envelope: f64,
    /// The part of the error that is rounding.
    pub rounding: f64,
}

/// The place of `event` in a sorted `list`. It is most often just after the place before, which is the `hint`.
fn index_in(list: &[Event], event: Event, hint: &mut usize) -> usize {
    let near = list.iter().skip(*hint).take(3).position(|&other| other == event);
    *hint = near.map_or_else(|| list.partition_point(|&other| other < event), |offset| *hint + offset);
    *hint
}

/// Outputs that are served by the same runs.
pub(crate) struct Window<'a> {
    refiner: &'a Refiner<'a>,
    outputs: &'a [Output],
    /// The outputs and the probes round them, in order.
    events: Vec<Event>,
    /// For each output its own event, and the probes round it.
    neighbours: Vec<(u32, Range<u32>)>,
    probes: Vec<usize>,
}

impl<'a> Window<'a> {
    /// Probes lie at most `spacing` apart or, if that is infinite, four to an octave of age. Those before
    /// the age `youngest`, which the grids are not made for, do not count.
    pub fn new(refiner: &'a Refiner<'a>, outputs: &'a [Output], spacing: f64, youngest: f64) -> Self {
        let tick = refiner.job.tick::<f64>();
        let cell = |output: &Output| {
            let ticks = if spacing.is_finite() { spacing } else { output.age / 4.0 } / tick;
            let bits = (ticks.max(1.0).exponent() - 1) as u32;
            (output.event.observer, output.event.ticks >> bits, bits)
        };
        let probe = |(observer, index, bits): (u32, i128, u32), k: i128| Event {
            observer,
            ticks: (index + k) << bits,
        };
        // Each cell in turn, with the outputs in it.
        let mut cells: Vec<((u32, i128, u32), Range<usize>)> = Vec::new();
        for (index, cell) in outputs.iter().map(cell).enumerate() {
            match cells.last_mut().filter(|last| last.0 == cell) {
                Some((_, members)) => members.end += 1,
                None => cells.push((cell, index..index + 1)),
            }
        }
        let mut probes: Vec<Event> =
            cells.iter().flat_map(|&(cell, _)| (1 - PROBES..=PROBES).map(move |k| probe(cell, k))).collect();
        probes.sort_unstable();
        probes.dedup();
        let mut events: Vec<Event> =
            outputs.iter().map(|output| output.event).chain(probes.iter().copied()).collect();
        events.sort();
        events.dedup();
        let (mut hints, mut neighbours) = ([0; 2], Vec::with_capacity(outputs.len()));
        for (cell, members) in cells {
            let [first, last] =
                [1 - PROBES, PROBES].map(|k| index_in(&probes, probe(cell, k), &mut hints[0]));
            for output in &outputs[members] {
                let age = |probe: &Event| output.age - (output.event.ticks - probe.ticks) as f64 * tick;
                let too_young = match youngest.is_finite() {
                    true => probes[first..last].iter().filter(|probe| age(probe) < youngest).count(),
                    false => 0,
                };
                let own = index_in(&events, output.event, &mut hints[1]);
                neighbours.push((own as u32, (first + too_young) as u32..last as u32 + 1));
            }
        }
        let probes = probes.iter().map(|&probe| index_in(&events, probe, &mut hints[1])).collect();
        Self { refiner, outputs, events, neighbours, probes }
    }

    /// The measurement of each output.
    fn measure(&self, coarse: &Run, fine: &Run) -> Vec<Measurement> {
        let (job, resolution) = (self.refiner.job, &fine.resolution);
        let difference = |event: usize| (fine.values[event] - coarse.values[event]).to_f64().abs();
        let size = |event: usize| fine.values[event].to_f64().abs();
        let (epsilon, data_size) = (resolution.arithmetic.epsilon(), job.data.size());
        let (mut last_age, mut growths, handed_on) = (f64::NAN, [[0.0; 2]; 2], Double::epsilon().to_f64());
        let misfit = fine.misfit + self.refiner.planner.loss_at_corners(&resolution.layout);
        let probed: Vec<_> =
            self.probes.iter().map(|&probe| (probe, size(probe), difference(probe))).collect();
        let measure = |(output, (own, probes)): (&Output, &(u32, Range<u32>))| {
            let own = *own as usize;
            let (mut envelope, mut distance) = (size(own), difference(own));
            for &(probe, size, difference) in &probed[probes.start as usize..probes.end as usize] {
                // Looking back as well would overstate a steep tail fifty times.
                envelope = if probe > own { envelope.larger(size) } else { envelope };
                distance = distance.larger(difference);
            }
            let (age, reads_innermost) = (output.age, fine.reads_innermost[output.event.observer as usize]);
            if !(0.9 * last_age..=last_age / 0.9).contains(&age) {
                let tau = (age - self.refiner.travel_time).max(0.0);
                let growth =
                    |reads_innermost| rounding_growth(job.problem, &resolution.layout, tau, reads_innermost);
                (last_age, growths) = (age, [false, true].map(growth));
            }
            let [of_data, of_signal] = growths[usize::from(reads_innermost)];
            let rounding = epsilon * (of_data * data_size + of_signal * envelope) + handed_on * envelope;
            let is_late = output.is_of_own_size || resolution.layout.sampling == Sampling::Dealiased;
            let decay = if is_late { (MISFIT_SLACK * envelope / data_size).min(1.0) } else { 1.0 };
            let truncation = distance + misfit * decay;
            Measurement { value: fine.values[own], error: SAFETY * truncation + rounding, envelope, rounding }
        };
        let mut measured: Vec<_> = self.outputs.iter().zip(&self.neighbours).map(measure).collect();
        // The size of a complex value is that of both its parts, which have the same times.
        if job.problem.is_complex() {
            let mut first = 0;
            for outputs in self.outputs.chunk_by(|a, b| a.event.observer / 2 == b.event.observer / 2) {
                let (real, imaginary) =
                    measured[first..first + outputs.len()].split_at_mut(outputs.len() / 2);
                for (re, im) in real.iter_mut().zip(imaginary) {
                    re.envelope = re.envelope.hypot(im.envelope);
                    im.envelope = re.envelope;
                }
                first += outputs.len();
            }
        }
        measured
    }

    /// How far `measured` is from the `accuracy`, for a peak of at least `known_peak`.
    fn shortfall(&self, measured: &[Measurement], accuracy: Accuracy, known_peak: f64) -> Shortfall {
        let Accuracy { digits, own_size, .. } = accuracy;
        let listed = || {
            self.outputs.iter().zip(measured).filter(|(output, _)| output.is_listed).map(|(_, found)| found)
        };
        let peak = listed().map(|found| found.value.to_f64().abs() - found.error).fold(known_peak, f64::max);
        // A signal that cannot be told from 0 is judged against the data. Half is left for printing.
        let of_peak =
            0.5 * 10f64.powi(-(digits as i32)) * if peak > 0.0 { peak } else { self.refiner.job.data.size() };
        // Samples do not determine the waveform beyond their own error.
        let of_peak = of_peak.max(0.1 * self.refiner.job.data.uncertainty());
        self.outputs.iter().zip(measured).fold(Shortfall::default(), |worst, (output, found)| {
            let of_peak = if output.is_listed { of_peak } else { f64::INFINITY };
            let allowed = own_size
                .filter(|_| output.is_of_own_size)
                .map_or(of_peak, |share| of_peak.min(share * found.envelope));
            Shortfall {
                total: worst.total.larger(found.error / allowed),
                rounding: worst.rounding.max(found.rounding / allowed),
                rest: worst.rest.larger((found.error - found.rounding) / allowed),
            }
        })
    }

    /// Refines from the pair `plans` until the goal is met or out of reach, and gives the pair that did best.
    pub fn solve(
        &self,
        mut plans: [Plan; 2],
        accuracy: Accuracy,
        known_peak: f64,
    ) -> Result<(Vec<Measurement>, [Plan; 2]), Error> {
        let run = |plan: &Plan| self.refiner.job.run(&plan.resolution, &self.events);
        let mut best: Option<(Vec<Measurement>, [Plan; 2], f64)> = None;
        let (mut coarse, mut least, mut stalled): (Option<Run>, _, _) = (None, f64::INFINITY, 0);
        let is_of_peak = self.outputs.iter().all(|output| !output.is_of_own_size);
        for _ in 0..MOST_ROUNDS {
            monitor::expect(1);
            let (before, fine) = match coarse.take() {
                Some(before) => (Ok(before), run(&plans[1])),
                None => rayon::join(|| run(&plans[0]), || run(&plans[1])),
            };
            let (before, fine) = (before?, fine?);
            monitor::advance(1);
            let measured = self.measure(&before, &fine);
            let mut shortfall = self.shortfall(&measured, accuracy, known_peak);
            let is_finite = measured.iter().all(|found| found.error.is_finite());
            // A later peak may be smaller, and the shortfall larger with it, though the errors are not.
            if is_finite && best.as_ref().is_none_or(|best| shortfall.total < 1e3 * best.2) {
                best = Some((measured, plans.clone(), shortfall.total));
            }
            // A resolved signal whose error stays put is limited by something else than the grid.
            let is_resolved = is_of_peak && shortfall.total < RESOLVED * 10f64.powi(accuracy.digits as i32);
            stalled = if is_resolved && shortfall.total > least / 2.0 { stalled + 1 } else { 0 };
            // So is a tail's, and if rounding is not far below that, a finer grid would only add to it.
            if !is_of_peak
                && shortfall.total > least / 2.0
                && shortfall.total < HIDDEN_ROUNDING * shortfall.rounding
            {
                shortfall.rounding = shortfall.total;
            }
            least = least.min(shortfall.total);
            match self.refiner.next(&plans, shortfall) {
                Next::Restart(pair) if pair[0].resolution.arithmetic != fine.resolution.arithmetic => {
                    (plans, stalled) = (pair, 0);
                }
                _ if stalled >= MOST_STALLED_ROUNDS => break,
                Next::Stop => break,
                Next::Check(plan) => (plans, coarse) = ([plans[1].clone(), plan], Some(fine)),
                Next::Restart(pair) => plans = pair,
            }
        }
        best.map(|(measured, plans, _)| (measured, plans)).ok_or_else(|| Error::Unresolved("the evolution overflows on every grid; if the problem has an unstable mode, ask for earlier times".to_owned()))
    }
}
