//! The spherical harmonics that are evolved. Where they are not coupled, that is the data's own.

use hyperqnm_model::{Equation, Problem};

/// A harmonic is about this times `a / r+` of its neighbour nearer to the data's.
const SPREAD: f64 = 0.25;

/// From this multipole on, `cos^2(theta)` outweighs `cos(theta)`, and harmonics go in pairs.
const PAIRED_ELL: u32 = 8;

/// The harmonics on which those from `low` to `high` have the `digits`.
///
/// An error at the edge has come from the data's harmonic, and must go back to those that are watched.
pub(crate) fn harmonics(problem: &Problem, [low, high]: [u32; 2], digits: f64) -> Vec<u32> {
    let spin = (2.0 * Equation::<f64>::new(problem).couplings().1).sqrt();
    let (own, ratio) = (problem.ell(), SPREAD * spin * (1.0 + f64::from(problem.ell()) / 30.0));
    let way = digits / -ratio.clamp(1e-30, 0.6).log10();
    let beyond = |watched: u32| ((way - f64::from(watched.abs_diff(own))) / 2.0 - 1.0).ceil().max(0.0) as u32;
    let (low, high) = (low.min(own), high.max(own));
    (low.saturating_sub(beyond(low))..=high + beyond(high))
        .filter(|&harmonic| problem.excites(harmonic))
        .collect()
}

/// The same with enough more at each edge to show what the edge costs.
pub(crate) fn widened(problem: &Problem, harmonics: &[u32]) -> Vec<u32> {
    let more = if problem.angular().weight == 0 || problem.ell() >= PAIRED_ELL { 2 } else { 1 };
    let range =
        harmonics.first().zip(harmonics.last()).map(|(low, high)| low.saturating_sub(more)..=high + more);
    range.into_iter().flatten().filter(|&harmonic| problem.excites(harmonic)).collect()
}
