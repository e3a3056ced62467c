//! The modes as eigenvalues of the collocation matrix.
//!
//! In `f64` only the first overtones come out right, and the cut adds eigenvalues that are no modes.
//! So those of a small grid are only starting values. Each is refined in double-double on ever finer
//! grids (`pencil`), and kept if it settles.

use crate::grid::GridShape;
use crate::pencil::Pencil;
use crate::planner::single_grid;
use crate::system::{Layout, System};
use hyperqnm_model::{Error, Problem};
use hyperqnm_numeric::monitor::Interrupted;
use hyperqnm_numeric::{Bound, C64, Complex, ComplexExt, Double, Estimate, One, Real};
use nalgebra::DMatrix;
use rayon::prelude::*;

/// Eigenfunctions are as smooth at scri as the waveform at this time.
const EQUIVALENT_TIME: f64 = 10.0;
/// The cut's eigenvalues and the near-axis poles lie within this of the real axis.
const OFF_AXIS: f64 = 0.01;
/// The relative change between grids that is aimed at, and the largest that still marks a mode.
const SETTLED: [f64; 2] = [1e-11, 1e-6];
const GRIDS: usize = 5;
/// Of the first grid.
const MOST_POINTS: usize = 120;
/// In Kerr: the share of its points that gives starting values, and how many of those are tried for each mode,
/// since they belong to three harmonics and both senses.
const SPINNING_SHARE: f64 = 0.7;
const SPINNING_TRIES: usize = 8;
/// The harmonics either side on the first grid; each finer one has two more.
const REACH: u32 = 7;

type Eigenvalue = Estimate<Complex<Double>>;

/// The eigenvalues in `f64` that could be modes, least damped first.
fn candidates(problem: &Problem, shape: GridShape) -> Vec<C64> {
    let neighbours = problem.angular().window([problem.ell(); 2], 1);
    let harmonics = neighbours.filter(|&harmonic| problem.is_spinning() && problem.excites(harmonic));
    let layout = Layout::whole(shape, harmonics.collect());
    let (generator, size) =
        (System::<f64>::new(problem, &layout).generator.to_dense(), 2 * shape.points * layout.components());
    let mut matrix = DMatrix::from_fn(size, size, |i, j| generator[[i, j]]);
    nalgebra::linalg::balancing::balance_parlett_reinsch(&mut matrix);
    let Some(schur) = matrix.try_schur(f64::EPSILON, 200 * generator.nrows()) else { return Vec::new() };
    let mut found: Vec<C64> = schur.complex_eigenvalues().iter().copied().filter(could_be_mode).collect();
    found.sort_by(|a, b| b.re.total_cmp(&a.re));
    found
}

fn could_be_mode(s: &C64) -> bool {
    s.im > OFF_AXIS || (s.re > 0.0 && s.im.abs() < 1e-9)
}

/// Refines `start` on each pencil in turn, until it settles or finer grids make it worse.
fn settle(pencils: &[Pencil], start: Complex<Double>) -> Result<Eigenvalue, Interrupted> {
    let mut best: Eigenvalue = Estimate { value: start, error: Bound::one() };
    for pencil in pencils {
        let Some(value) = pencil.refine(best.value)? else { break };
        let error = (value - best.value).modulus().scale(1) + Bound::from_f64(1e-15);
        if error > best.error {
            break;
        }
        best = Estimate { value, error };
        if has_settled(&best, SETTLED[0]) {
            break;
        }
    }
    Ok(best)
}

fn has_settled(eigenvalue: &Eigenvalue, share: f64) -> bool {
    eigenvalue.error.to_f64() < share * eigenvalue.value.to_c64().norm()
}

/// The starting values that are worth refining.
fn starts(problem: &Problem, first: GridShape, count: usize) -> Vec<C64> {
    let on_grid = |points: usize| candidates(problem, GridShape { points, ..first });
    if problem.is_spinning() {
        let found = on_grid((SPINNING_SHARE * first.points as f64) as usize);
        return found.into_iter().filter(|s| s.im > -0.1 * s.re).take(SPINNING_TRIES * count).collect();
    }
    // A mode stays put when the grid changes a little; most spurious eigenvalues do not.
    let (these, others) = rayon::join(|| on_grid(first.points), || on_grid(first.points + 3));
    let is_steady = |s: &C64| others.iter().any(|other| (s - other).norm() < 0.2 * s.im.max(s.re).min(1.0));
    // A ladder of imaginary modes is ill-conditioned, and adds spurious pairs beside the axis.
    let tried = if problem.spacetime().has_cut() { count } else { 4 * count };
    these.into_iter().filter(is_steady).take(tried).collect()
}

/// The `count` least damped eigenvalues that settle from `starts`.
fn settled(
    problem: &Problem,
    first: GridShape,
    starts: &[C64],
    count: usize,
) -> Result<Vec<Eigenvalue>, Error> {
    let pencil = |level: usize| {
        let shape = GridShape { points: first.points + (level + 1) * (first.points / 3).min(20), ..first };
        Pencil::new(problem, shape, REACH + problem.ell() / 4 + 2 * level as u32)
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
    modes.sort_by(|a, b| b.value.re.to_f64().total_cmp(&a.value.re.to_f64()));
    modes.truncate(count);
    Ok(modes)
}

/// For each of the problem's senses, up to `count` of the least damped ringing modes, as far as the grids resolve them.
pub fn eigenvalues(problem: &Problem, count: usize) -> Result<Vec<Vec<Eigenvalue>>, Error> {
    let problem = problem.on_spacelike_slices();
    let mut first = single_grid(&problem, EQUIVALENT_TIME, 12.0);
    first.points = first.points.min(MOST_POINTS);
    let starts = starts(&problem, first, count);
    problem.senses().par_iter().map(|sense| settled(sense, first, &starts, count)).collect()
}
