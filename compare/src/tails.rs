//! Tail exponents: from the evolution's local power index, and from the slope of the cut density.
//!
//! A density `|s|^(p - 1)` gives a tail `tau^-p`, and the tail at `tau` comes from `|s|` of a few `1/tau`. A
//! slow tail of small amplitude can hide under a faster one for any length of time, so both methods are
//! asked at the same scale. That is raised until each has an exponent by its own error estimate, and
//! once more to confirm a disagreement. A logarithm or a fractional power at infinity, or a field's charge, brings corrections of no known
//! form, so there the two give the local index at one time.

use crate::comparison::OWN_SIZE_SHARE;
use crate::exponent::{Exponent, Observation, Tail, extrapolate, local_exponent, local_index};
use crate::{Check, Comparison, Verdict, cut};
use hyperqnm_model::{Edge, End, Error, Observer, Problem, Singularity};
use hyperqnm_numeric::{Exact, Real};
use hyperqnm_spectral::{Decomposition, Mode, Wish, cut_density};
use hyperqnm_timedomain::{Accuracy, Evolution, evolve};
use std::ops::Range;

const NAME: &str = "tails";
/// An exponent this close to one of Price's laws is taken to follow it.
const NEAR_LAW: f64 = 0.25;
/// The times of one octave, about evenly spaced in the logarithm.
const OCTAVE: [i64; 8] = [17, 19, 21, 23, 25, 27, 29, 32];
/// The octaves before the last.
const OCTAVES: i64 = 6;
/// Times that are fitted: two octaves or, where the ringing has not died by then, fewer.
const FITTED_TIMES: [usize; 5] = [17, 15, 13, 11, 9];
/// As many as the line gives in `f64`.
const WAVEFORM_DIGITS: u32 = 8;
/// The binary logarithms of the shortest and the longest evolution, in units of about `lambda`.
const DURATIONS: [i64; 2] = [10, 19];
/// The same of the factor from one scale to the next.
const PROLONGATION: i64 = 2;
/// A velocity at the horizon of this share of the data hides any tail; a smaller one may.
const VISIBLE_REMNANT: f64 = 1e-10;
/// A mode that has not fallen by this many e-folds when the tail is measured may still hide it.
const RINGING_EFOLDS: f64 = 200.0;
const STATIC_REMNANT: &str = "a pulse that moves at the horizon leaves a static field, which hides the tail";

/// Those whose tails are compared: in Kerr, the two parts of the lowest harmonic at each place of the `observers`.
pub fn tail_observers(problem: &Problem, observers: &[Observer]) -> Vec<Observer> {
    if !problem.is_complex() {
        return observers.to_vec();
    }
    let places = observers.chunk_by(|a, b| a.place() == b.place());
    places.flat_map(|place| place[0].channels(problem.lowest_harmonic())).collect()
}

/// The times at which an evolution to `tau = 2^duration` is sampled.
fn times(comparison: &Comparison, duration: i64) -> Vec<Exact> {
    let duration = duration + comparison.data.lambda::<f64>().log2().round() as i64;
    let octave = |bits: i64| OCTAVE.map(|k| &Exact::from(k) * &Exact::power_of_two(bits - 5));
    let mut times: Vec<Exact> = (duration - OCTAVES..=duration).flat_map(octave).collect();
    // Earlier times than are fitted only serve the picture, and cost an evolution of their own its ringing.
    if !comparison.shares_evolution() {
        times.drain(..times.len() - FITTED_TIMES[0]);
    }
    times
}

pub(crate) fn first_times(comparison: &Comparison) -> Vec<Exact> {
    times(comparison, first_duration(comparison))
}

/// The exponents from the cut, at the scale of the time `2^duration`. The density shows a rising slow tail
/// sooner than the waveform does, so where it has no exponent the scale before is tried too.
fn from_cut(
    comparison: &Comparison,
    duration: i64,
    observers: &[Observer],
) -> Result<Vec<Option<Exponent>>, Error> {
    if has_unknown_corrections(comparison) {
        return local_from_cut(comparison, duration, observers);
    }
    let exponents = cut::slopes(comparison, duration, observers)?;
    if exponents.iter().all(Option::is_some) {
        return Ok(exponents);
    }
    let earlier = cut::slopes(comparison, duration - PROLONGATION, observers)?;
    Ok(exponents.into_iter().zip(earlier).map(|(now, earlier)| now.or(earlier)).collect())
}

/// The local indices between the last two times of a `duration`.
fn local_from_cut(
    comparison: &Comparison,
    duration: i64,
    observers: &[Observer],
) -> Result<Vec<Option<Exponent>>, Error> {
    let (times, lambda) = (times(comparison, duration), comparison.data.lambda::<f64>());
    cut::local_indices(comparison, [2, 1].map(|k| times[times.len() - k].to_f64() / lambda), observers)
}

/// The same from the spectral waveform at two `times`. It cannot show a faint tail, but it holds a nearly static field,
/// whose density lies at far smaller `|s|` than that of any power law.
fn local_from_waveform(
    comparison: &Comparison,
    times: &[Exact],
    observers: &[Observer],
) -> Result<Vec<Option<Exponent>>, Error> {
    let Comparison { spectral, data, .. } = *comparison;
    let wish = Wish { digits: WAVEFORM_DIGITS, ..Wish::default() };
    let rows =
        match Decomposition::new(spectral, data, observers).and_then(|own| own.reconstruct(times, &wish)) {
            Err(Error::Unresolved(_)) => return Ok(vec![None; observers.len() / spectral.parts()]),
            other => other?.rows,
        };
    let index = |first: usize| {
        local_exponent(&[0, 1].map(|k| {
            let parts = &rows[k * observers.len() + first..][..spectral.parts()];
            Observation::of_parts(
                times[k].to_f64(),
                parts.iter().map(|row| [row.value().to_f64(), row.error]),
            )
        }))
    };
    Ok((0..observers.len()).step_by(spectral.parts()).map(index).collect())
}

fn has_unknown_corrections(comparison: &Comparison) -> bool {
    let problem = comparison.spectral;
    problem.is_complex() != problem.is_coupled()
        || End::BOTH.into_iter().any(|end| {
            problem.spacetime().end(end) == Singularity::Irregular && !problem.has_series_once_faded(end)
        })
}

/// Whether the equation is one for which Price's laws are not known to set in early: a Dirac field's, or one without the
/// minimal gauge.
fn may_cross_over(comparison: &Comparison) -> bool {
    comparison.spectral.is_supersymmetric() || !comparison.spectral.has_minimal_gauge()
}

/// The tail in some `columns` of an evolution that ends with `times`, beside the `spectral` exponent.
fn tail_of(
    evolution: &Evolution,
    columns: Range<usize>,
    times: &[Exact],
    (spectral, is_local): (Option<Exponent>, bool),
) -> Tail {
    let sample = |(row, tau): (usize, &Exact)| {
        let part =
            |column: usize| [evolution.values[[row, column]].to_f64(), evolution.errors[[row, column]]];
        Observation::of_parts(tau.to_f64(), columns.clone().map(part))
    };
    let samples: Vec<Observation> =
        (evolution.values.nrows() - times.len()..).zip(times).map(sample).collect();
    let local_index = samples
        .windows(2)
        .filter_map(|pair| Some(((pair[0].tau * pair[1].tau).sqrt(), local_index(pair)?)))
        .collect();
    let fitted = |count: &usize| extrapolate(&samples[samples.len() - count..]);
    let timedomain = match is_local {
        true => local_exponent(&samples[samples.len() - 2..]),
        false => FITTED_TIMES.iter().filter_map(fitted).min_by(|a, b| a.error.total_cmp(&b.error)),
    };
    Tail { is_local, ..Tail::of_exponents(timedomain, spectral, local_index) }
}

/// The binary logarithm of a time by which the near-axis poles have died and every observer is in the near zone.
fn first_duration(comparison: &Comparison) -> i64 {
    let problem = comparison.timedomain;
    let gravity = problem.spacetime().pole_spacing::<f64>();
    let mut scales = vec![if gravity > 0.0 { 0.6 / gravity } else { 1.0 }];
    if comparison.data.slice().is_pulse() {
        let edge = |end: End| match comparison.data.edge(end, 3.0, |_| 0.0) {
            Edge::At(position) => position,
            _ => 0.0,
        };
        let positions = Observer::positions(comparison.observers, problem)
            .into_iter()
            .chain([End::Outer, End::Inner].map(edge));
        scales.extend(positions.filter(|position| position.is_finite()).map(f64::abs));
    } else {
        let radius = problem.gauge().radius::<f64>(problem.spacetime());
        let sigmas = comparison
            .observers
            .iter()
            .filter(|observer| observer.end().is_none())
            .filter_map(Observer::sigma);
        let distance = |sigma: f64| {
            (radius.at(sigma) / sigma).max(if gravity > 0.0 { 0.0 } else { 1.0 / (1.0 - sigma) })
        };
        scales.extend(sigmas.map(|sigma| distance(sigma.to_f64())));
    }
    ((100.0 * scales.into_iter().fold(1.0, f64::max)).log2().ceil() as i64).clamp(DURATIONS[0], DURATIONS[1])
}

/// Price's law for data that reach scri, that vanish fast there, or that are also at rest, whichever is near.
/// An extremal horizon is like scri, with a multipole of its own.
fn expected_exponent(comparison: &Comparison, observer: &Observer, measured: f64) -> Option<f64> {
    let ([at_scri, inside], at_horizon) =
        (comparison.spectral.tail_multipoles(), comparison.spectral.horizon_ell());
    let generic = match (observer.end(), at_horizon) {
        (Some(End::Outer), _) => -(at_scri + 1.0),
        (Some(End::Inner), Some(ell)) => -(ell + 1.0),
        (_, ell) => -(2.0 * ell.map_or(inside, |ell| ell.min(inside)) + 2.0),
    };
    [generic, generic - 1.0, generic - 2.0].into_iter().find(|law| (law - measured).abs() < NEAR_LAW)
}

/// The tails at the scale of one `duration`, from an `evolution` and the cut's `exponents`.
///
/// Two laws may cross over for far longer than an evolution can afford. Local indices are then compared instead, that of the
/// cut if it serves, and else that of the spectral waveform.
fn tails_at_scale(
    comparison: &Comparison,
    (duration, observers): (i64, &[Observer]),
    evolution: &Evolution,
    exponents: Vec<Option<Exponent>>,
) -> Result<Vec<Tail>, Error> {
    let (parts, times, is_local) =
        (comparison.spectral.parts(), times(comparison, duration), has_unknown_corrections(comparison));
    let beside = |exponents: Vec<Option<Exponent>>, is_local: bool| -> Vec<Tail> {
        let tail =
            |(k, spectral)| tail_of(evolution, parts * k..parts * (k + 1), &times, (spectral, is_local));
        exponents.into_iter().enumerate().map(tail).collect()
    };
    let mut tails = beside(exponents, is_local);
    if !may_cross_over(comparison) {
        return Ok(tails);
    }
    if !is_local && tails.iter().any(|tail| tail.verdict == Verdict::Unresolved) {
        for (tail, local) in
            tails.iter_mut().zip(beside(local_from_cut(comparison, duration, observers)?, true))
        {
            if tail.verdict == Verdict::Unresolved && local.verdict == Verdict::Agree {
                *tail = local;
            }
        }
    }
    if tails.iter().any(|tail| tail.verdict != Verdict::Agree) {
        let indices = local_from_waveform(comparison, &times[times.len() - 2..], observers)?;
        for (tail, local) in tails.iter_mut().zip(beside(indices, true)) {
            if tail.verdict != Verdict::Agree && local.verdict == Verdict::Agree {
                *tail = Tail { is_of_waveform: true, ..local };
            }
        }
    }
    Ok(tails)
}

fn measure(comparison: &Comparison, mut evolution: Option<Evolution>) -> Result<Vec<Tail>, Error> {
    let (parts, is_coupled) = (comparison.spectral.parts(), comparison.spectral.is_coupled());
    let places: Vec<&[Observer]> = comparison.observers.chunks(parts).collect();
    // In Kerr the evolution is made for the tail at scri. The others count where it resolves them too.
    let is_required = |k: usize| !is_coupled || places[k][0].end() == Some(End::Outer);
    let (mut tails, mut duration) = (vec![None; places.len()], first_duration(comparison));
    let mut open: Vec<usize> = (0..tails.len()).collect();
    let mut has_disagreed = vec![false; tails.len()];
    let longest =
        DURATIONS[1].min(if may_cross_over(comparison) { duration + 2 * PROLONGATION } else { i64::MAX });
    while !open.is_empty() && duration <= longest {
        let (times, observers) =
            (times(comparison, duration), open.iter().flat_map(|&k| places[k].to_vec()).collect::<Vec<_>>());
        // Harmonics decouple at late times, so the first few hold a tail.
        let early = Accuracy::of_peak(if is_coupled { 1 } else { 3 });
        let accuracy = Accuracy { own_size: Some(OWN_SIZE_SHARE), extra_times: times.len(), ..early };
        let (evolved, exponents) = rayon::join(
            || {
                evolution.take().map_or_else(
                    || evolve(comparison.timedomain, comparison.data, &times, &observers, accuracy),
                    Ok,
                )
            },
            || from_cut(comparison, duration, &observers),
        );
        let found = tails_at_scale(comparison, (duration, &observers), &evolved?, exponents?)?;
        for (&k, tail) in open.iter().zip(found) {
            let before = tails[k].replace(tail);
            has_disagreed[k] |= before.is_some_and(|tail: Tail| tail.verdict == Verdict::Disagree);
        }
        // A tail that has sunk into the evolution's errors would only be smaller later. One index may lack
        // because the tail changes sign.
        let last = times[times.len() - 3].to_f64();
        let is_open = |tail: &Tail, k: usize| {
            // Two fits can be wrong alike where corrections are large, so a disagreement gets one later scale.
            let is_in_doubt = tail.verdict == Verdict::Disagree && !has_disagreed[k];
            (is_in_doubt || (tail.verdict == Verdict::Unresolved && is_required(k)))
                && tail.local_index.last().is_some_and(|index| index.0 > last)
        };
        open.retain(|&k| tails[k].as_ref().is_some_and(|tail| is_open(tail, k)));
        duration += PROLONGATION.min((DURATIONS[1] - duration).max(1));
    }
    let with_law = |(k, tail): (usize, Tail)| {
        let (measured, observer) = (tail.spectral.or(tail.timedomain), &places[k][0]);
        let is_excused = tail.verdict == Verdict::Unresolved && !is_required(k);
        Tail {
            verdict: if is_excused { Verdict::Skipped } else { tail.verdict },
            expected: measured
                .filter(|_| !tail.is_local)
                .and_then(|exponent| expected_exponent(comparison, observer, exponent.value)),
            ..tail
        }
    };
    Ok(tails.into_iter().flatten().enumerate().map(with_law).collect())
}

/// The verdict "skipped", if there is no tail to compare.
pub(crate) fn exemption(comparison: &Comparison, slowest: Option<&Mode>) -> Option<Check> {
    let problem = comparison.spectral;
    let (spacetime, unstable) = (problem.spacetime(), slowest.is_some_and(Mode::is_unstable));
    let outlasts =
        |mode: &Mode| -mode.position().re * 2f64.powi(first_duration(comparison) as i32) < RINGING_EFOLDS;
    let exemptions = [
        (
            spacetime.outer_order() == 0,
            "anti-de Sitter space has no power-law tail, since no wave escapes to infinity",
        ),
        (
            spacetime.is_closed() && !spacetime.has_cut(),
            "inside a cosmological horizon there is no power-law tail",
        ),
        (comparison.data.is_zero(), "zero data leave no tail"),
        (
            comparison.data.plateau::<f64>()[1].abs() > VISIBLE_REMNANT * comparison.data.size(),
            STATIC_REMNANT,
        ),
        (
            problem.has_static_solution() && !comparison.data.is_at_rest(),
            "data that move leave a static field, which hides the tail",
        ),
        (unstable, "an unstable mode hides the tail"),
        (
            problem.is_complex() && !spacetime.has_cut(),
            "between two horizons a charged field has no tail, and decays by its modes",
        ),
        (
            crate::envelope::is_too_slow(comparison),
            "the tail of so light a field begins to oscillate only beyond reach",
        ),
        (
            !comparison.spectral.has_minimal_gauge() && slowest.is_some_and(outlasts),
            "the echoes of a trapped mode outlast the tail",
        ),
    ];
    exemptions
        .into_iter()
        .find(|(applies, _)| *applies)
        .map(|(_, reason)| Check::new(NAME, Verdict::Skipped, reason))
}

/// Whether the error of data that are fitted to samples could make a tail as large as theirs.
fn is_undetermined(comparison: &Comparison) -> Result<bool, Error> {
    let Comparison { spectral, data, observers, .. } = *comparison;
    if data.slice().is_pulse() || data.uncertainty() == 0.0 {
        return Ok(false);
    }
    let s = &Exact::from(-1) * &Exact::power_of_two(-first_duration(comparison));
    let densities = cut_density(spectral, data, &s, observers, 2)?;
    let parts: Vec<[f64; 2]> =
        densities.iter().map(|density| [density.value.to_f64(), density.error.to_f64()]).collect();
    let mut sizes =
        parts.chunks(spectral.parts()).map(|parts| Observation::of_parts(0.0, parts.iter().copied()));
    Ok(sizes.any(|size| size.error > 0.5 * size.value.abs()))
}

/// Compares the tails, starting from an `evolution` that ends with the first times, if there is one.
pub(crate) fn compare(
    comparison: &Comparison,
    evolution: Option<Evolution>,
) -> Result<(Vec<Tail>, Check), Error> {
    let observers = tail_observers(comparison.spectral, comparison.observers);
    let comparison = &Comparison { observers: &observers, ..comparison.clone() };
    let has_cut = comparison.spectral.spacetime().has_cut();
    let measured = match if has_cut { is_undetermined(comparison) } else { Ok(false) } {
        Ok(true) => {
            return Ok((
                Vec::new(),
                Check::new(NAME, Verdict::Skipped, "the samples do not determine the tail"),
            ));
        }
        other => other.and_then(|_| match has_cut {
            _ if comparison.spectral.has_threshold() => crate::envelope::measure(comparison),
            true => measure(comparison, evolution),
            false => crate::decay::measure(comparison),
        }),
    };
    let tails = match measured {
        Err(Error::Unresolved(cause)) => {
            return Ok((Vec::new(), Check::new(NAME, Verdict::Unresolved, cause)));
        }
        other => other?,
    };
    let show = |exponent: Option<Exponent>| {
        exponent.map_or("unresolved".to_owned(), |exponent| {
            format!("{:.*}", if has_cut { 3 } else { 5 }, exponent.value)
        })
    };
    let describe = |(tail, observer): (&Tail, &Observer)| {
        format!(
            "{} and {} at {}{}",
            show(tail.timedomain),
            show(tail.spectral),
            comparison.name_of(observer),
            match tail.is_passing() {
                true => " (with a slower tail rising under it)",
                false if tail.is_of_waveform =>
                    " (local indices, of the spectral waveform in place of the cut)",
                false if tail.is_local && !has_unknown_corrections(comparison) => " (local indices)",
                false => "",
            }
        )
    };
    let listed: Vec<String> = tails
        .iter()
        .zip(observers.iter().step_by(comparison.spectral.parts()))
        .take(5)
        .map(describe)
        .collect();
    let subject = match has_cut {
        _ if comparison.spectral.has_threshold() => {
            "local power indices of the envelope by evolution and line"
        }
        true if has_unknown_corrections(comparison) => "local power indices of evolution and cut",
        true => "exponents of evolution and cut",
        false => "decay rates of evolution and modes",
    };
    let more = if tails.len() > listed.len() { "; and more" } else { "" };
    let is_crossing = !has_unknown_corrections(comparison) && tails.iter().any(|tail| tail.is_local);
    let why = if is_crossing { "; an index is local where no single law has set in yet" } else { "" };
    let verdict = Verdict::worst(tails.iter().map(|tail| tail.verdict));
    if verdict != Verdict::Agree && comparison.data.plateau::<f64>()[1] != 0.0 {
        return Ok((Vec::new(), Check::new(NAME, Verdict::Skipped, STATIC_REMNANT)));
    }
    Ok((tails, Check::new(NAME, verdict, format!("{subject}: {}{more}{why}", listed.join("; ")))))
}
