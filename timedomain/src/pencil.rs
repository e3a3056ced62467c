//! The collocated equation `(s^2 - s damping - stiffness) v = 0`, on a grid that leaves the real axis.
//!
//! On the real axis an overtone's eigenvalue converges slowly and amplifies rounding, since its adjoint
//! eigenfunction grows as `exp(|s| / sigma)`. The coefficients are analytic, so the grid may bend into the
//! complex plane at its ends without moving any mode. That removes the growth. The bend is made by
//! giving the layer widths of the grid's map a phase.
//!
//! At a horizon the unwanted solution goes as `u^b`, with `b = -s / gravity`. Where `b` is large that is so smooth that
//! one grid takes it for regular, and the eigenvalue rests for many grids at a value that is off by about
//! `exp(-2 pi |Im b|)`. So a cold horizon gets a short piece of its own, on which the regular solution converges fast.
//!
//! Where two domains meet, the rows say that `v` and its slope are continuous. At a closed end a row is its condition.
//!
//! In Kerr the matrix is a Kronecker sum of a radial and an angular one, so an eigenvalue of the latter stands for it.

use crate::domain::{Domain, Region};
use crate::elimination::{LinearEquation, Number, Vector, solve};
use crate::grid::{GridShape, lobatto_derivative, lobatto_points};
use crate::partition::is_clear;
use crate::planner::span;
use hyperqnm_model::{Coupling, End, Equation, Operator, Problem, Singularity, Slicing};
use hyperqnm_numeric::jacobi::diagonalise;
use hyperqnm_numeric::matrix::MatrixScalar;
use hyperqnm_numeric::monitor::{self, Interrupted};
use hyperqnm_numeric::{C64, ComplexExt, Double, One, Real, Zero};

/// The bend at scri, in radians.
const BEND: f64 = 1.1;
/// It is at most this share of the angle within which parts of the equation fade.
const FADING_SHARE: f64 = 0.5;
/// A horizon gets a piece of its own at these surface gravities. Above them `b` is small, and below no piece could
/// afford it.
const COLD_GRAVITIES: std::ops::Range<f64> = 0.04..0.45;
/// The piece spans this much of the logarithm of the grid's map, which is about the width of the layer.
const PIECE_SPAN: f64 = 0.7;
/// Any grid tells the two solutions apart up to this `Re b`. Beyond it the piece needs that many points for each unit.
const PLAIN_EXPONENT: f64 = 4.0;
const POINTS_PER_EXPONENT: f64 = 4.5;
const NEWTON_STEPS: usize = 12;
/// A point this near an end lies on it, but for rounding.
const ROUNDED_OFFSET: f64 = 1e-26;
/// An eigenvector belongs to a harmonic if it has this share of its norm along it.
const OWN_SHARE: f64 = 0.6;

/// One row of the matrices, from its `first` column on.
#[derive(Clone)]
struct Row {
    first: usize,
    stiffness: Vector,
    damping: Vector,
    /// The factor of the separation constant. A row that joins two domains has none, nor `s^2`.
    weight: Option<Number>,
}

/// The matrices, and in Kerr what the separation constant is an eigenvalue of.
pub(crate) struct Pencil {
    rows: Vec<Row>,
    /// Each cold horizon, with the points of its piece.
    cold_ends: Vec<(End, usize)>,
    equation: Equation<Double>,
    /// The coupled harmonics, and the index of the problem's own.
    angular: Option<(Coupling<Double>, usize)>,
}

/// A stretch of the map of a domain, with its own points.
#[derive(Clone, Copy)]
struct Piece {
    /// The `sigma` of the whole domain's ends, and its map.
    ends: [f64; 2],
    shape: GridShape,
    /// The stretch of `xi`.
    stretch: [f64; 2],
}

/// The surface gravity at `end`. Where the coordinate is the root of the distance it counts half, since the unwanted solution
/// is then the smoother.
fn warmth(problem: &Problem, end: End) -> f64 {
    problem.spacetime().surface_gravity_at::<f64>(end)
        / f64::from(1 + u8::from(problem.spacetime().roots()[end as usize]))
}

/// The points that the piece at `end` has beside a domain of `points`; 0 if there is no such piece.
fn end_points(problem: &Problem, end: End, points: usize) -> usize {
    if COLD_GRAVITIES.contains(&warmth(problem, end)) { 2 * points / 3 + 6 } else { 0 }
}

fn pieces(problem: &Problem, domain: &Domain) -> Vec<Piece> {
    let (Region::Hyperboloid(ends), shape) = (domain.region, domain.shape) else { return Vec::new() };
    let share = (PIECE_SPAN / span([shape.scri, shape.horizon])).min(1.0 / 3.0);
    let [outer, inner] = [End::Outer, End::Inner].map(|end| {
        let points = if ends[end as usize] == f64::from(end as u8) {
            end_points(problem, end, shape.points)
        } else {
            0
        };
        (points, if points > 0 { share } else { 0.0 })
    });
    let bounds = [0.0, outer.1, 1.0 - inner.1, 1.0];
    let stretches = bounds.windows(2).zip([outer.0, shape.points, inner.0]).filter(|part| part.1 > 0);
    stretches
        .map(|(pair, points)| Piece {
            ends,
            shape: GridShape { points, ..shape },
            stretch: [pair[0], pair[1]],
        })
        .collect()
}

/// The rows of one piece, whose columns begin at `first`, and those of `d/dsigma` at its two ends.
fn collocate(
    problem: &Problem,
    Piece { ends, shape, stretch }: Piece,
    first: usize,
) -> (Vec<Row>, [Vector; 2]) {
    // A high barrier makes the eigenfunctions themselves grow off the axis.
    let bend = if is_clear(problem, ends) { BEND / (1.0 + problem.effective_ell() / 20.0) } else { 0.0 };
    let bend_at = |end: End| match (problem.spacetime().end(end), problem.fading(end)) {
        (kind, _) if kind.is_closed() || ends[end as usize] != f64::from(end as u8) => 0.0,
        (Singularity::Irregular, Some(fading)) => bend.min(FADING_SHARE * fading.opening()),
        (_, fading) => fading.map_or(bend, |_| 0.0),
    };
    let (at_scri, at_horizon) = (bend_at(End::Outer), bend_at(End::Inner) * (1.0 - shape.horizon).max(0.0));
    let scri = Number::from_c64(C64::from_polar(shape.scri, at_scri));
    let horizon = Number::from_c64(C64::from_polar(shape.horizon, at_horizon));
    let (one, [start, stop]) = (Number::one(), ends.map(Double::from_f64));
    let first_ratio = scri / (one + horizon);
    let whole = ((one + scri) / horizon).logarithm() - first_ratio.logarithm();
    let [from, to] = stretch.map(Double::from_f64);
    let span = whole * (to - from);

    let xi = lobatto_points::<Double>(shape.points);
    let derivative = lobatto_derivative(&xi);
    let second = Double::product(derivative.view(), derivative.view());
    let operator = Operator::<Double>::new(problem, Slicing::Hyperboloidal);
    // `sigma` at a point, with dxi/dsigma and its derivative.
    let place = |i: usize| {
        let ratio = first_ratio * (whole * from + span * xi[i]).exponential();
        let z = (one + horizon) * (ratio - first_ratio) / (one + ratio);
        let [inner, outer] =
            [z + scri, one + horizon - z].map(|distance| (distance * (stop - start)).reciprocal());
        [z * (stop - start) + start, (inner + outer) / span, (outer * outer - inner * inner) / span]
    };
    let combine = |i: usize, weights: [Number; 3]| -> Vector {
        let entry = |j: usize| {
            weights[2] * second[[i, j]]
                + weights[1] * derivative[[i, j]]
                + if i == j { weights[0] } else { Number::zero() }
        };
        (0..shape.points).map(entry).collect()
    };
    let row = |i: usize| {
        let [sigma, slope, curvature] = place(i);
        let (end, offset) =
            if sigma.to_c64().re < 0.5 { (End::Outer, sigma) } else { (End::Inner, sigma - one) };
        // Beyond an end the coefficients may have no value, so rounding must not move a point off it.
        let offset = if offset.to_c64().norm() < ROUNDED_OFFSET { Number::zero() } else { offset };
        let terms = operator.series(end, offset, one.shift(-20), 1);
        let inverse_w = -terms.zeroth[2][0].reciprocal();
        let [p, slope_p, twice_g, potential, slope_g] = terms.evolution_terms().map(|c| c[0] * inverse_w);
        Row {
            first,
            stiffness: combine(i, [potential, p * curvature + slope_p * slope, p * slope * slope]),
            damping: combine(i, [slope_g, twice_g * slope, Number::zero()]),
            weight: Some(inverse_w.shift(1)),
        }
    };
    let slopes = [0, shape.points - 1].map(|i| combine(i, [Number::zero(), place(i)[1], Number::zero()]));
    ((0..shape.points).map(row).collect(), slopes)
}

impl Pencil {
    /// On `domains` from scri to the horizon; in Kerr, on the harmonics within `reach` of the problem's.
    pub fn new(problem: &Problem, domains: &[Domain], reach: u32) -> Self {
        let joint = |first: usize, stiffness: Vector| Row {
            first,
            damping: vec![Number::zero(); stiffness.len()],
            stiffness,
            weight: None,
        };
        let (mut rows, mut before) = (Vec::<Row>::new(), Vector::new());
        for piece in domains.iter().flat_map(|domain| pieces(problem, domain)) {
            let first = rows.len();
            let (own, [outer, inner]) = collocate(problem, piece, first);
            rows.extend(own);
            if first > 0 {
                rows[first - 1] = joint(first - 1, vec![Number::one(), -Number::one()]);
                let slopes = before.iter().copied().chain(outer.iter().map(|entry| -entry));
                rows[first] = joint(first - before.len(), slopes.collect());
            }
            before = inner;
        }
        let (spacetime, last) = (problem.spacetime(), rows.len() - 1);
        if let Some(reflectivity) = spacetime.reflectivity::<Double>() {
            // The slices are at rest there, so (1 + rho) p dv/dsigma + (1 - rho) s v = 0.
            let factor = (Double::one() + reflectivity)
                * Equation::<Double>::new(problem).speed.at(Double::one(), Double::zero());
            rows[last] = joint(last + 1 - before.len(), before.iter().map(|entry| entry * factor).collect());
            rows[last].damping[before.len() - 1] = (Double::one() - reflectivity).into();
        }
        for (end, row) in End::BOTH.into_iter().zip([0, last]) {
            if spacetime.end(end) == Singularity::PowerLaw {
                rows[row] = joint(row, vec![Number::one()]);
            }
        }
        let angular = problem.is_coupled().then(|| {
            let coupling =
                Coupling::new(problem.angular(), problem.angular().window([problem.ell(); 2], reach));
            let own = (problem.ell() - coupling.first) as usize;
            (coupling, own)
        });
        let cold_end = |(end, domain): (End, &Domain)| {
            let gravity = warmth(problem, end);
            (0.0 < gravity && gravity < COLD_GRAVITIES.end)
                .then(|| (end, end_points(problem, end, domain.shape.points)))
        };
        let outermost = [(End::Outer, &domains[0]), (End::Inner, &domains[domains.len() - 1])];
        Self {
            rows,
            cold_ends: outermost.into_iter().filter_map(cold_end).collect(),
            equation: Equation::new(problem),
            angular,
        }
    }

    /// How far an eigenvalue at `s` may be off because this grid cannot tell the solutions at a horizon apart.
    pub fn ambiguity(&self, s: Number) -> f64 {
        let of_end = |&(end, points): &(End, usize)| {
            let exponent = self.equation.exponent(end, s).map_or(C64::zero(), |exponent| -exponent.to_c64());
            let is_told = exponent.re <= PLAIN_EXPONENT.max(points as f64 / POINTS_PER_EXPONENT);
            if is_told { 0.0 } else { (-std::f64::consts::TAU * exponent.im.abs()).exp() }
        };
        self.cold_ends.iter().map(of_end).sum()
    }

    /// The separation constant and its derivative by `s`, unless no eigenvector belongs to the harmonic.
    fn separation(&self, s: Number) -> Option<[Number; 2]> {
        let Some((coupling, own)) = &self.angular else { return Some([Number::zero(); 2]) };
        let oblateness = self.equation.oblateness(s);
        let size = |entry: &Number| entry.norm_sqr().to_f64();
        let mut pairs = diagonalise(coupling.size(), &coupling.matrix(oblateness)).into_iter();
        let share = |vector: &[Number]| size(&vector[*own]) / vector.iter().map(size).sum::<f64>();
        let pair = pairs.find(|pair| share(&pair.vector) > OWN_SHARE)?;
        Some([pair.value, self.equation.oblateness(coupling.slope(oblateness, &pair.vector))])
    }

    /// The eigenvalue that Newton's method reaches from `s`, with the eigenvector 1 where it is largest.
    pub fn refine(&self, mut s: Number) -> Result<Option<Number>, Interrupted> {
        let (size, start) = (self.rows.len(), s.to_c64());
        let (mut vector, mut anchor) = (vec![Number::one(); size], size - 1);
        for iteration in 0..NEWTON_STEPS {
            monitor::check()?;
            let Some([separation, slope]) = self.separation(s) else { break };
            let equation = |(i, Row { first, stiffness, damping, weight }): (usize, &Row)| {
                let mut entries: Vector = stiffness.iter().zip(damping).map(|(k, d)| -s * d - k).collect();
                let mut right = -damping.iter().zip(&vector[*first..]).map(|(d, v)| d * v).sum::<Number>();
                if let Some(weight) = weight {
                    entries[i - first] = entries[i - first] + s * s + separation * weight;
                    right = right + (s.shift(1) + slope * weight) * vector[i];
                }
                LinearEquation { first: *first, entries, right }
            };
            let update = solve(self.rows.iter().enumerate().map(equation).collect());
            if iteration == 0 {
                anchor = (0..size).max_by_key(|&i| update[i].exponent()).unwrap_or(anchor);
            }
            let step = update[anchor].reciprocal();
            if !step.is_number() {
                // The matrix is singular to the last digit.
                return Ok((iteration > 0).then_some(s));
            }
            vector = update.iter().map(|v| v * step).collect();
            // The first pass only finds the eigenvector.
            if iteration > 0 {
                s = s - step;
                if step.to_c64().norm() < 1e-10 * start.norm() {
                    return Ok(Some(s));
                } else if (s.to_c64() - start).norm() > 0.3 {
                    break;
                }
            }
        }
        Ok(None)
    }
}
