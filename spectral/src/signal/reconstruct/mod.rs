//! The waveform at every time: by modes and cut where they converge cheaply, and else along the line.

mod depth;
mod expansion;
mod path;
mod point;
mod quadrature;
mod remainder;
mod terms;

pub use expansion::{ExpansionResolution, Truncation};
pub use point::{Route, SignalPoint};

use crate::green::panels::Flanks;
use crate::green::transform::{FLANK_EFOLDS, Transform};
use crate::modes::mode::Family;
use crate::modes::tower::Tower;
use crate::radial::jost::Jost;
use crate::signal::bromwich::{BromwichLine, Demand, MOST_DIGITS};
use expansion::{Expanded, Expansion};
use hyperqnm_model::{Error, InitialData, Observer, Problem, Result, Slice, least_peak, refuse};
use hyperqnm_numeric::{Double, Exact, Real, Zero, monitor};
use point::PEAK_SHARE;
use rayon::prelude::*;

/// The share of the error allowed that each route aims at.
const AIM: f64 = 0.3;
/// Samples do not determine the waveform beyond their own error, so this share of that is always allowed.
const SAMPLES_SHARE: f64 = 0.3;
/// `exp` overflows not far beyond this.
const LARGEST_GROWTH: f64 = 400.0;
/// Each attempt starts from the peak that the one before found.
const ATTEMPTS: usize = 3;
/// In Kerr, the modes of harmonics further than this from those watched are not summed.
const MOST_REACH: u32 = 24;

/// What the program chose for the line.
#[derive(Clone, Copy, Debug)]
pub struct LineResolution {
    /// `Re s`.
    pub abscissa: f64,
    /// The values of the transform on it.
    pub nodes: usize,
}

/// A waveform.
#[derive(Clone, Debug)]
pub struct Reconstruction {
    /// For each time, a row for each observer; 0 where the observer has no such time.
    pub rows: Vec<SignalPoint>,
    /// The largest `|V|` that is not within its error of 0; before the data arrive, their size.
    pub peak: f64,
    /// What the program chose for modes and cut, if they were summed.
    pub expansion: Option<ExpansionResolution>,
    /// The same for the line.
    pub line: Option<LineResolution>,
}

/// What is asked of a reconstruction.
#[derive(Clone, Debug, Default)]
pub struct Wish {
    /// Relative to the peak.
    pub digits: u32,
    /// What the expansion is to leave out.
    pub truncation: Truncation,
    /// Whether the line is taken at all times, to check the expansion.
    pub overlap: bool,
}

/// One problem, its data and its observers, ready to be reconstructed.
pub struct Decomposition<'a> {
    /// One, or in Kerr two for each harmonic that the data reach, the nearest first.
    josts: Vec<Jost>,
    transform: Transform<'a>,
    observers: &'a [Observer],
    /// The first time of each, in units of `lambda`.
    first_times: Vec<Option<Double>>,
    /// The rate at which the fastest unstable mode grows, or 0.
    growth: f64,
}

impl<'a> Decomposition<'a> {
    /// Refuses the problems in which the data determine no waveform.
    pub fn new(problem: &'a Problem, data: &'a InitialData, observers: &'a [Observer]) -> Result<Self> {
        let transform = Transform::new(problem, data, observers, Flanks::Fixed(FLANK_EFOLDS))?;
        let hull = Observer::harmonics(observers, problem.ell());
        let mut harmonics: Vec<u32> = problem
            .angular()
            .window(hull, MOST_REACH)
            .filter(|&harmonic| problem.excites(harmonic))
            .collect();
        harmonics.sort_by_key(|harmonic| harmonic.abs_diff(problem.ell()));
        let equations = harmonics.into_iter().flat_map(|harmonic| problem.along(harmonic).conjugate_pair());
        let josts: Vec<Jost> = equations.map(|equation| Jost::new(&equation)).collect();
        let mut growth = 0.0;
        // Where the growing modes are real, the first equation has them all.
        for jost in josts.iter().take(if josts[0].features.growth_bound().is_some() { 2 } else { 1 }) {
            let mut tower = Tower::new(jost, Family::Ringing);
            tower.extend(jost.features.growth_bound().map_or(0, |_| usize::MAX), 0.0)?;
            growth = tower.slots().into_iter().flatten().map(|zero| zero.position.re).fold(growth, f64::max);
        }
        let in_lambda = |first: Option<Exact>| Some(first?.to_real::<Double>() / data.lambda());
        let first_times = data.first_times(problem, observers).into_iter().map(in_lambda).collect();
        Ok(Self { josts, transform, observers, first_times, growth })
    }

    /// The time, in the user's unit, by which an unstable mode has grown too large to be of interest.
    pub fn latest_time(&self) -> f64 {
        LARGEST_GROWTH / 4.0 / self.growth * self.transform.data.lambda::<f64>()
    }

    /// The error wanted of each real signal, as a share of the peak.
    fn share(&self, wish: &Wish) -> f64 {
        10f64.powi(-(wish.digits as i32)) / (self.transform.problem.parts() as f64).sqrt()
    }

    /// The peak of the `rows` at these `times`.
    fn peak_of(&self, rows: &[SignalPoint], times: &[Double]) -> f64 {
        let latest = times.iter().map(|tau| tau.to_f64()).fold(f64::NEG_INFINITY, f64::max);
        let least = least_peak(self.transform.problem, self.transform.data, self.observers, latest);
        rows.iter().map(|row| row.value().to_f64().abs() - row.error - row.omitted).fold(least, f64::max)
    }

    /// The rows that need no computing: those of the start, and those before it.
    fn given_rows(&self, times: &[Double]) -> Vec<Option<SignalPoint>> {
        let Transform { problem, data, .. } = self.transform;
        let starts = data.at_observers(problem, self.observers);
        let row = |tau: Double, observer: usize| match (self.first_times[observer], starts[observer]) {
            (Some(first), Some([value, _])) if tau == first => Some(SignalPoint::on_line(
                value.convert(),
                1e-30 * value.to_f64().abs() + 1e-50 * data.size(),
            )),
            (Some(first), _) if tau < first => Some(SignalPoint::on_line(Double::zero(), 0.0)),
            _ => data.is_zero().then(|| SignalPoint::on_line(Double::zero(), 0.0)),
        };
        times.iter().flat_map(|&tau| (0..starts.len()).map(move |observer| row(tau, observer))).collect()
    }

    /// The line's value at each row that `is_wanted`, within `error` if it can be had.
    fn along_line(
        &self,
        times: &[Double],
        is_wanted: &(dyn Fn(usize) -> bool + Sync),
        error: f64,
    ) -> Result<(Vec<Option<SignalPoint>>, Option<LineResolution>)> {
        let (count, is_null) = (self.observers.len(), self.transform.data.slice() == Slice::Null);
        let since_slice = |index: usize| {
            times[index / count] - self.first_times[index % count].filter(|_| is_null).unwrap_or_default()
        };
        let wanted = (0..times.len() * count)
            .filter(|&index| is_wanted(index))
            .map(|index| since_slice(index).to_f64());
        let Some(range) = wanted.map(|tau| [tau; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]) else {
            return Ok((vec![None; times.len() * count], None));
        };
        let line = BromwichLine::new(&self.transform, Demand { times: range, growth: self.growth, error })?;
        let row = |index: usize| {
            monitor::check()?;
            Ok(is_wanted(index)
                .then(|| line.at(index % count, since_slice(index)))
                .map(|(value, error)| SignalPoint::on_line(value, error)))
        };
        let rows = (0..times.len() * count).into_par_iter().map(row).collect::<Result<_>>()?;
        Ok((rows, Some(LineResolution { abscissa: line.abscissa, nodes: line.nodes() })))
    }

    /// The rows for a guess at the `peak`; without one, the expansion makes its own.
    fn attempt(
        &self,
        expansion: &mut Option<Expansion>,
        times: &[Double],
        wish: &Wish,
        peak: Option<f64>,
    ) -> Result<Reconstruction> {
        let (data, share, given) = (self.transform.data, self.share(wish), self.given_rows(times));
        let is_truncated = wish.truncation != Truncation::default();
        let summed = expansion
            .as_mut()
            .map(|expansion| expansion.evaluate(times, &wish.truncation, AIM * share, peak));
        let Expanded { rows: summed, resolution, peak } = match summed {
            Some(Err(Error::Unresolved(_))) if !is_truncated => Expanded::none(given.len(), peak),
            other => other.transpose()?.unwrap_or_else(|| Expanded::none(given.len(), peak)),
        };
        let allowed =
            (share * peak.unwrap_or(PEAK_SHARE * data.size())).max(SAMPLES_SHARE * data.uncertainty());
        // Both parts of a complex value take one route.
        let parts = self.transform.problem.parts();
        let is_served = |index: usize| {
            summed[index / parts * parts..][..parts]
                .iter()
                .all(|pair| pair.is_some_and(|pair| pair.whole.error <= allowed))
        };
        let is_wanted = |index: usize| given[index].is_none() && (wish.overlap || !is_served(index));
        let (on_line, line) = self.along_line(times, &is_wanted, AIM * allowed)?;

        let row = |index: usize| {
            let (Some(pair), line) = (summed[index].filter(|_| given[index].is_none()), on_line[index])
            else {
                return given[index].or(on_line[index]);
            };
            let distance = |a: &SignalPoint, b: &SignalPoint| (a.value() - b.value()).to_f64().abs();
            let overlap = line
                .filter(|_| is_served(index))
                .map(|line| (distance(&line, &pair.whole), line.error + pair.whole.error));
            let best = line
                .filter(|line| {
                    !is_served(index) && (parts > 1 || line.error.total_cmp(&pair.whole.error.abs()).is_lt())
                })
                .unwrap_or(pair.whole);
            let truncated = |part: SignalPoint| SignalPoint {
                error: part.error + best.error,
                omitted: distance(&part, &best),
                ..part
            };
            Some(SignalPoint { overlap, ..pair.truncated.map_or(best, truncated) })
        };
        let rows: Option<Vec<SignalPoint>> = (0..given.len()).map(row).collect();
        match rows.filter(|rows| {
            rows.iter().all(|row| (row.value().to_f64() + row.error + row.omitted).is_finite())
        }) {
            Some(rows) => {
                Ok(Reconstruction { peak: self.peak_of(&rows, times), rows, expansion: resolution, line })
            }
            None => Err(Error::Unresolved(
                "the transform of these data goes beyond the range of the arithmetic".to_owned(),
            )),
        }
    }

    /// `V` at `times`, which are in the user's unit.
    pub fn reconstruct(&self, times: &[Exact], wish: &Wish) -> Result<Reconstruction> {
        if let Some(s) = wish.truncation.cut_from.filter(|s| !(-100.0..=0.0).contains(s)) {
            refuse!(
                "the cut integral cannot end at s = {s}; it runs from 0 to the left, and at most to -100"
            );
        }
        let data = self.transform.data;
        let (share, lambda) = (self.share(wish), data.lambda::<Double>());
        let times: Vec<Double> = times.iter().map(|time| time.to_real::<Double>() / lambda).collect();
        let latest = times.iter().map(|tau| tau.to_f64()).fold(0.0, f64::max);
        if self.growth * latest > LARGEST_GROWTH {
            refuse!(
                "the unstable mode s = {:.6} overflows by the time {}; ask for earlier times",
                self.growth,
                latest * lambda.to_f64()
            );
        }
        // What a sum of modes leaves out is bounded only where a hyperboloidal slice leads the waves out at both ends.
        let (problem, is_truncated) = (self.transform.problem, wish.truncation != Truncation::default());
        let is_plain = !problem.has_threshold() && problem.is_complex() == problem.is_coupled();
        if is_truncated && !is_plain {
            refuse!(
                "the signal of a charged field, or of a massive one at a flat end, is not summed from modes and a cut"
            );
        }
        let can_expand = problem.has_minimal_gauge() && is_plain || is_truncated;
        let latest = if can_expand { latest } else { f64::NEG_INFINITY };
        let mut expansion =
            match Expansion::new(&self.josts, &self.transform, latest, share, &wish.truncation) {
                Err(Error::Unresolved(_)) if wish.truncation == Truncation::default() => None,
                other => other?,
            };
        let mut result = self.attempt(&mut expansion, &times, wish, None)?;
        let of_samples = SAMPLES_SHARE * data.uncertainty();
        for _ in 1..ATTEMPTS {
            let worst = result.rows.iter().map(|row| row.error).fold(0.0, f64::max);
            let is_in_reach = share * result.peak > 10f64.powf(-MOST_DIGITS - 3.0) * data.size();
            // The samples' error has then set the goal already, and a lower peak would not change it.
            let is_noisy = share * result.peak.max(PEAK_SHARE * data.size()) <= of_samples;
            if worst <= (0.8 * share * result.peak).max(of_samples) || !is_in_reach || is_noisy {
                break;
            }
            // Where rounding was the fault, a lower peak is what brings a wider arithmetic.
            let peak =
                (0.5 * result.peak).min(PEAK_SHARE * data.size()) * (share * result.peak / worst).max(1e-2);
            match self.attempt(&mut expansion, &times, wish, Some(peak)) {
                Ok(finer) if finer.rows.iter().all(|row| row.error < 0.5 * worst) => result = finer,
                Ok(_) | Err(Error::Unresolved(_)) => break,
                Err(other) => return Err(other),
            }
        }
        Ok(result)
    }
}
