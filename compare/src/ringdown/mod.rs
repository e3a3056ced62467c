//! The damped oscillations in a time series: `sum A exp(-i omega t)`, or twice its real part.
//!
//! A matrix pencil proposes frequencies, and least squares refine them. Terms are added while the residual falls by more
//! than noise would make it. Errors cover the noise, an overtone that is hidden in it, and the choice of the window.

mod errors;
mod least_squares;
mod pencil;
mod signal;

pub use errors::{Estimates, Term, estimate};
pub use least_squares::{Frequencies, Solution, refine};
pub use signal::Signal;

use hyperqnm_model::Result;
use hyperqnm_numeric::{C64, monitor};
use pencil::Pencil;
use rayon::prelude::*;

/// The most terms of a fit.
pub const MOST_TERMS: usize = 16;
/// The terms are first looked for in so many samples.
const SEARCHED_SAMPLES: usize = 1500;
/// So many of the pencils' proposals for each number of terms are refined.
const REFINED_PROPOSALS: usize = 2;
/// The search goes on for so many terms beyond the last that was significant, since two may be needed at once.
const PATIENCE: usize = 2;

/// Frequencies that are themselves the parameters, as real and imaginary parts.
pub fn free(parameters: &[f64]) -> Option<Vec<C64>> {
    Some(parameters.chunks(2).map(|parts| C64::new(parts[0], parts[1])).collect())
}

/// The inverse of that.
pub fn parameters(frequencies: &[C64]) -> Vec<f64> {
    frequencies.iter().flat_map(|omega| [omega.re, omega.im]).collect()
}

/// The best fit with one term more than `last`.
fn extended(signal: &Signal, pencils: &[Pencil], last: &Solution) -> Option<Solution> {
    let unrefined = |frequencies: Vec<C64>| Solution::at(signal, &free, parameters(&frequencies));
    let best = |mut all: Vec<Solution>, count: usize| {
        all.sort_by(|a, b| a.squares.total_cmp(&b.squares));
        all.into_iter().take(count)
    };
    let count = last.frequencies.len() + 1;
    let afresh = pencils.iter().flat_map(|pencil| pencil.proposals(count)).filter_map(unrefined).collect();
    let leftovers = Pencil::at_each_scale(&last.residual(signal));
    let new_terms = leftovers.iter().flat_map(|pencil| pencil.proposals(1)).flatten();
    let added = new_terms.filter_map(|omega| unrefined([&last.frequencies[..], &[omega]].concat())).collect();
    // A term may stand for two that are close, or the next may be an overtone. Neither leaves a clear residual.
    let beside = |omega: &C64| [C64::new(0.0, 1.0), C64::new(0.3, 0.2)].map(|way| omega + way * omega.im);
    let split = last
        .frequencies
        .iter()
        .flat_map(beside)
        .filter_map(|omega| unrefined([&last.frequencies[..], &[omega]].concat()));
    let starts: Vec<Solution> =
        best(afresh, REFINED_PROPOSALS).chain(best(added, 1)).chain(best(split.collect(), 1)).collect();
    best(starts.into_par_iter().filter_map(|start| refine(signal, &free, start.parameters)).collect(), 1)
        .next()
}

/// The fit without those of its terms that the others can stand in for.
fn pruned(signal: &Signal, mut best: Solution) -> Solution {
    loop {
        let without = |k: usize| [&best.parameters[..2 * k], &best.parameters[2 * k + 2..]].concat();
        let mut starts: Vec<_> =
            (0..best.frequencies.len()).filter_map(|k| Solution::at(signal, &free, without(k))).collect();
        starts.sort_by(|a, b| a.squares.total_cmp(&b.squares));
        let simpler = starts
            .into_par_iter()
            .take(REFINED_PROPOSALS)
            .filter_map(|start| refine(signal, &free, start.parameters));
        match simpler.find_first(|simpler| simpler.improves_on(&best, signal)) {
            Some(simpler) => best = simpler,
            None => return best,
        }
    }
}

fn grown(signal: &Signal, pencils: &[Pencil], mut best: Solution, most: usize) -> Result<Solution> {
    let mut last = best.clone();
    while last.frequencies.len() < most.min(best.frequencies.len() + PATIENCE) && !best.is_exact(signal) {
        monitor::check()?;
        let Some(next) = extended(signal, pencils, &last) else { break };
        if next.improves_on(&best, signal) {
            best = next.clone();
        }
        last = next;
    }
    Ok(pruned(signal, best))
}

/// The fit with as many free frequencies as the signal shows.
pub fn search(signal: &Signal) -> Result<Solution> {
    let (few, pencils) = (signal.thinned(SEARCHED_SAMPLES), Pencil::at_each_scale(signal));
    let rough = grown(&few, &pencils, Solution::empty(&few), MOST_TERMS.min(few.most_terms()))?;
    if few.len() == signal.len() {
        return Ok(rough);
    }
    // All the samples may show terms that few do not.
    let start = refine(signal, &free, rough.parameters).unwrap_or_else(|| Solution::empty(signal));
    grown(signal, &[], start, MOST_TERMS)
}

/// Up to `count` terms that describe what `solution` leaves over, however little they mean.
pub fn leftovers(signal: &Signal, solution: &Solution, count: usize) -> Vec<Term> {
    let (mut rest, mut terms) = (solution.residual(signal).thinned(SEARCHED_SAMPLES), Vec::new());
    while let Some(one) =
        (terms.len() < count).then(|| extended(&rest, &[], &Solution::empty(&rest))).flatten()
    {
        terms.push(Term::unbounded(one.frequencies[0], one.amplitudes[0]));
        rest = one.residual(&rest);
    }
    terms
}
