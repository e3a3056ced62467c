//! The modes as eigenvalues of the collocation matrix.
//!
//! In `f64` only the first overtones come out right, and the cut adds eigenvalues that are no modes.
//! So those of a small grid are only starting values. Each is refined in double-double on ever finer
//! grids (`pencil`), and kept if it settles.

use crate::domain::Domain;
use crate::grid::GridShape;
use crate::layout::Layout;
use crate::partition::partition;
use crate::pencil::Pencil;
use crate::planner::{hyperboloid, ringing_points};
use crate::system::System;
use hyperqnm_model::{Barrier, End, Error, Problem, Singularity};
use hyperqnm_numeric::monitor::Interrupted;
use hyperqnm_numeric::{Bound, C64, Complex, ComplexExt, Double, Estimate, One, Real};
use nalgebra::DMatrix;
use rayon::prelude::*;
use std::cmp::Ordering;

/// Eigenfunctions are as smooth at scri as the waveform at this time.
const EQUIVALENT_TIME: f64 = 10.0;
/// The cut's eigenvalues and the near-axis poles lie within this of the real axis.
const OFF_AXIS: f64 = 0.01;
/// The relative change between grids that is aimed at, and the largest that still marks a mode.
const SETTLED: [f64; 2] = [1e-11, 1e-6];
/// An eigenvalue that still changes by this much on the third grid is no mode.
const WANDERING: f64 = 1e-3;
/// No eigenvalue claims a smaller error than the first. One whose change leaves it below the second is not confirmed.
const LEAST_ERROR: f64 = 1e-15;
const UNCONFIRMED_ERROR: f64 = 1.01 * LEAST_ERROR;
const GRIDS: usize = 5;
/// The layers of each are this share of those of the one before.
const LAYER_SHARE: f64 = 0.7;
/// With a logarithm or a fractional power at an infinity, an eigenvalue converges only as a power of the layer there. That shrinks
/// by this further factor, at those further points, so that the change from one grid to the next still bounds the error.
const BRANCH_LEVEL: (f64, usize) = (0.05, 12);
/// A throat takes this many times those points, since its singular points are half as far from the axis of the map.
const THROAT_POINTS: usize = 2;
/// Of a domain of the first grid.
const MOST_POINTS: usize = 120;
/// The points of a domain that is clear of singular points, which give five digits.
const CLEAR_POINTS: usize = 13;
/// The first grid's dense matrix is diagonalised only up to this many points, which takes ten seconds.
const MOST_DENSE_POINTS: usize = 500;
/// Dampings below this share of `|s|` cannot be told apart.
const UNDAMPED: f64 = 1e-9;
/// In Kerr: the share of its points that gives starting values, and how many of those are tried for each mode,
/// since they belong to three harmonics and both directions.
const SPINNING_SHARE: f64 = 0.7;
const SPINNING_TRIES: usize = 8;
/// The harmonics either side on the first grid; each finer one has two more.
const REACH: u32 = 7;

type Eigenvalue = Estimate<Complex<Double>>;

/// The domains of the first grid.
fn first_grid(problem: &Problem) -> Vec<Domain> {
    let parts = partition(problem, [0.0, 1.0]);
    let barrier = (parts.len() > 1).then(|| Barrier::new(problem));
    let domain = |ends: [f64; 2]| {
        // A domain at an infinity that ends far out has its layer further out too.
        let is_at_infinity = ends[0] == 0.0 || ends[1] == 1.0 && problem.spacetime().is_flat_at(End::Inner);
        let time = EQUIVALENT_TIME / if is_at_infinity { ends[1] - ends[0] } else { 1.0 };
        let mut domain = hyperboloid(problem, ends, time, 12.0);
        if let Some(barrier) = barrier.as_ref().filter(|_| ends[0] > 0.0 && ends[1] < 1.0) {
            domain.shape.points = CLEAR_POINTS + ringing_points(problem, barrier, ends);
        }
        domain.shape.points = domain.shape.points.min(MOST_POINTS);
        domain
    };
    parts.into_iter().map(domain).collect()
}

/// The same domains with other numbers of points.
fn resized(domains: &[Domain], points: impl Fn(usize) -> usize) -> Vec<Domain> {
    let resize = |domain: &Domain| Domain {
        shape: GridShape { points: points(domain.shape.points), ..domain.shape },
        ..*domain
    };
    domains.iter().map(resize).collect()
}

/// The grid of a `level`. An overtone's error can rise with the points before it falls, so that at the turn two
/// grids on one map are wrong alike. So each level has another map too, and the other parity of points.
fn finer(problem: &Problem, first: &[Domain], level: usize) -> Vec<Domain> {
    let mut domains = resized(first, |points| points + (level + 1) * ((points / 3).clamp(5, 19) | 1));
    for Domain { shape, .. } in &mut domains {
        let share = LAYER_SHARE.powi(level as i32);
        (shape.scri, shape.horizon) =
            (share * shape.scri, if shape.horizon < 1.0 { share * shape.horizon } else { shape.horizon });
    }
    let has_branch_point = |end: &End| {
        !problem.has_series_once_faded(*end) && (*end == End::Outer || problem.spacetime().is_flat_at(*end))
    };
    for end in End::BOTH.into_iter().filter(has_branch_point) {
        let index = if end == End::Outer { 0 } else { domains.len() - 1 };
        let (shape, steps) = (&mut domains[index].shape, level + 1);
        *(if end == End::Outer { &mut shape.scri } else { &mut shape.horizon }) *=
            BRANCH_LEVEL.0.powi(steps as i32);
        shape.points += BRANCH_LEVEL.1
            * steps
            * if problem.spacetime().is_flat_at(End::Inner) { THROAT_POINTS } else { 1 };
    }
    domains
}

/// The less damped comes first, and of two that are not damped the lower.
fn by_damping(a: C64, b: C64) -> Ordering {
    let rate = |s: C64| if s.re.abs() < UNDAMPED * s.norm() { 0.0 } else { s.re };
    rate(b).total_cmp(&rate(a)).then(a.im.total_cmp(&b.im))
}

/// The eigenvalues in `f64` that could be modes, least damped first.
fn candidates(problem: &Problem, domains: Vec<Domain>) -> Vec<C64> {
    let neighbours = problem.angular().window([problem.ell(); 2], 1);
    let harmonics = neighbours.filter(|&harmonic| problem.excites(harmonic));
    let layout = Layout::new(problem, domains, harmonics.collect());
    if layout.points() > MOST_DENSE_POINTS {
        return Vec::new();
    }
    // The field on a wall is an unknown of its own.
    let has_wall = problem.spacetime().end(End::Inner) == Singularity::Wall;
    let (generator, size) = (
        System::<f64>::new(problem, &layout).generator.to_dense(),
        2 * layout.points() * layout.components() + usize::from(has_wall),
    );
    let mut matrix = DMatrix::from_fn(size, size, |i, j| generator[[i, j]]);
    nalgebra::linalg::balancing::balance_parlett_reinsch(&mut matrix);
    let Some(schur) = matrix.try_schur(f64::EPSILON, 200 * generator.nrows()) else { return Vec::new() };
    let mut found: Vec<C64> = schur.complex_eigenvalues().iter().copied().filter(could_be_mode).collect();
    found.sort_by(|&a, &b| by_damping(a, b));
    found
}

fn could_be_mode(s: &C64) -> bool {
    s.im > OFF_AXIS || (s.re > 0.0 && s.im.abs() < 1e-9)
}

/// Refines `start` on each pencil in turn, until it settles. The error of a value is twice its distance from that on
/// the grid before, or from that on any later grid if this is more. Two grids can be wrong alike, so a value that a
/// later grid has confirmed is preferred to the last.
fn settle(pencils: &[Pencil], start: Complex<Double>) -> Result<Eigenvalue, Interrupted> {
    let (mut found, mut last): (Vec<Eigenvalue>, _) = (Vec::new(), start);
    for pencil in pencils {
        let Some(value) = pencil.refine(last)? else { break };
        let distance = |other: Complex<Double>| (value - other).modulus().scale(1);
        found.iter_mut().for_each(|earlier| earlier.error = earlier.error.larger(distance(earlier.value)));
        let is_confirmed = found.iter().any(|earlier| has_settled(earlier, SETTLED[0]));
        let change = distance(std::mem::replace(&mut last, value)).to_f64();
        let estimate =
            Estimate { value, error: Bound::from_f64(change + LEAST_ERROR + pencil.ambiguity(value)) };
        // Two grids that are alike far below the error that is claimed need no third.
        if estimate.error.to_f64() < UNCONFIRMED_ERROR {
            return Ok(estimate);
        }
        found.push(estimate);
        if is_confirmed || (found.len() > 1 && change > WANDERING) {
            break;
        }
    }
    let best = |found: &[Eigenvalue]| {
        found.iter().copied().reduce(|best, next| if next.error < best.error { next } else { best })
    };
    let confirmed = best(&found[..found.len().saturating_sub(1)]).filter(|own| has_settled(own, SETTLED[1]));
    Ok(confirmed.or_else(|| best(&found)).unwrap_or(Estimate { value: start, error: Bound::one() }))
}

fn has_settled(eigenvalue: &Eigenvalue, share: f64) -> bool {
    eigenvalue.error.to_f64() < share * eigenvalue.value.to_c64().norm()
}

/// The starting values that are worth refining.
fn starts(problem: &Problem, first: &[Domain], count: usize) -> Vec<C64> {
    let on_grid = |points: fn(usize) -> usize| candidates(problem, resized(first, points));
    if problem.is_coupled() {
        let found = on_grid(|points| (SPINNING_SHARE * points as f64) as usize);
        return found.into_iter().filter(|s| s.im > -0.1 * s.re).take(SPINNING_TRIES * count).collect();
    }
    // A mode stays put when the grid changes a little; most spurious eigenvalues do not.
    let (these, others) = rayon::join(|| on_grid(|points| points), || on_grid(|points| points + 3));
    let is_steady = |s: &C64| others.iter().any(|other| (s - other).norm() < 0.2 * s.im.max(s.re).min(1.0));
    // A ladder of imaginary modes is ill-conditioned, and adds spurious pairs beside the axis.
    let tried = problem.parts() * if problem.spacetime().has_cut() { count } else { 4 * count };
    these.into_iter().filter(is_steady).take(tried).collect()
}

/// The `count` least damped eigenvalues that settle from `starts`.
fn settled(
    problem: &Problem,
    first: &[Domain],
    starts: &[C64],
    count: usize,
) -> Result<Vec<Eigenvalue>, Error> {
    let pencil = |level: usize| {
        Pencil::new(problem, &finer(problem, first, level), REACH + problem.ell() / 4 + 2 * level as u32)
    };
    let pencils: Vec<Pencil> = (0..GRIDS).map(pencil).collect();
    let refine = |&start: &C64| pencils[0].refine(Complex::from_c64(start));
    let mut distinct: Vec<Complex<Double>> = Vec::new();
    for value in starts.par_iter().map(refine).collect::<Result<Vec<_>, _>>()?.into_iter().flatten() {
        if distinct.iter().all(|known| (known - value).to_c64().norm() > 1e-9) {
            distinct.push(value);
        }
    }
    let mut modes: Vec<Eigenvalue> = Vec::new();
    for mode in
        distinct.par_iter().map(|&start| settle(&pencils[1..], start)).collect::<Result<Vec<_>, _>>()?
    {
        let is_new = modes
            .iter()
            .all(|known| (known.value - mode.value).modulus() > (known.error + mode.error).scale(4));
        if is_new && has_settled(&mode, SETTLED[1]) && could_be_mode(&mode.value.to_c64()) {
            modes.push(mode);
        }
    }
    modes.sort_by(|a, b| by_damping(a.value.to_c64(), b.value.to_c64()));
    modes.truncate(count);
    Ok(modes)
}

/// For each equation of the conjugate pair, up to `count` of the least damped ringing modes, as far as the grids
/// resolve them. The problem must have no threshold, which makes its eigenvalues roots of a function that is not rational.
pub fn eigenvalues(problem: &Problem, count: usize) -> Result<Vec<Vec<Eigenvalue>>, Error> {
    let problem = problem.on_spacelike_slices();
    let first = first_grid(&problem);
    let starts = starts(&problem, &first, count);
    problem.conjugate_pair().par_iter().map(|equation| settled(equation, &first, &starts, count)).collect()
}
