//! Domains on a hyperboloidal slice that keep clear of the potential's singular points.
//!
//! A narrow or far bump of the potential is a pair of singular points just beside the axis. Two single grids may
//! both step over it, and agree. So the slice is cut into domains that shrink towards each such point.

use hyperqnm_model::Problem;
use hyperqnm_numeric::C64;

/// A domain is clear if no complex singular point lies within this many of its widths from its middle. Chebyshev
/// series then converge by a factor of 2.6 a term or more.
const CLEAR_RADIUS: f64 = 0.75;
/// A single grid is worth keeping down to this factor a term.
const SLOWEST_CONVERGENCE: f64 = 1.6;
/// Each trial of a domain is this share of the one before, down to the resolution of `f64`.
const SHRINKING: f64 = 0.9;
const MOST_TRIALS: usize = 320;
const MOST_DOMAINS: usize = 400;

/// The singular points off the real axis. Those on it lie beyond the ends, where a grid's map resolves them.
fn obstacles(problem: &Problem) -> Vec<C64> {
    let points = problem.singular_points().into_iter();
    let is_complex =
        |sigma: C64, from_horizon: C64| sigma.im.abs() > 1e-6 * sigma.norm().min(from_horizon.norm());
    points.filter(|point| is_complex(point.sigma, point.from_horizon)).map(|point| point.sigma).collect()
}

/// The distance in `sigma` from scri to the nearest of them.
pub(crate) fn clearance_of_scri(problem: &Problem) -> f64 {
    obstacles(problem).into_iter().map(C64::norm).fold(f64::INFINITY, f64::min)
}

fn are_clear_of(obstacles: &[C64], [from, to]: [f64; 2]) -> bool {
    obstacles.iter().all(|point| (point - (from + to) / 2.0).norm() >= CLEAR_RADIUS * (to - from))
}

/// Whether the disc round the interval between two values of `sigma` has no complex singular point.
pub(crate) fn is_clear(problem: &Problem, ends: [f64; 2]) -> bool {
    are_clear_of(&obstacles(problem), ends)
}

/// The factor by which each Chebyshev term on the interval is below the last, for a singularity at `point`.
fn convergence(point: C64, [from, to]: [f64; 2]) -> f64 {
    let half_axis = ((point - from).norm() + (point - to).norm()) / (to - from);
    half_axis + (half_axis * half_axis - 1.0).max(0.0).sqrt()
}

/// The singular points that lie so close beside the slice that waves which start there are narrow.
pub(crate) fn narrow_features(problem: &Problem) -> Vec<C64> {
    obstacles(problem)
        .into_iter()
        .filter(|&point| convergence(point, [0.0, 1.0]) < SLOWEST_CONVERGENCE)
        .collect()
}

/// The interval between two values of `sigma`, in pieces if a singular point lies close beside it.
pub(crate) fn partition(problem: &Problem, ends @ [first, last]: [f64; 2]) -> Vec<[f64; 2]> {
    let obstacles = obstacles(problem);
    if obstacles.iter().all(|&point| convergence(point, ends) >= SLOWEST_CONVERGENCE) {
        return vec![ends];
    }
    let next = |&from: &f64| {
        let trials = std::iter::successors(Some(last), |to| Some(from + SHRINKING * (to - from)));
        let to = trials.take(MOST_TRIALS).find(|&to| are_clear_of(&obstacles, [from, to])).unwrap_or(last);
        // The last two domains share what is left, so that neither is a sliver.
        (from < last).then_some(if to < last { to.min((from + last) / 2.0) } else { to })
    };
    let mut bounds: Vec<f64> = std::iter::successors(Some(first), next).take(MOST_DOMAINS).collect();
    bounds.pop();
    bounds.push(last);
    bounds.windows(2).map(|pair| [pair[0], pair[1]]).collect()
}
