//! The collocated equation `(s^2 - s damping - stiffness) v = 0`, on a grid that leaves the real axis.
//!
//! On the real axis an overtone's eigenvalue converges slowly and amplifies rounding, since its adjoint
//! eigenfunction grows as `exp(|s| / sigma)`. The coefficients are analytic, so the grid may bend into the
//! complex plane at its ends without moving any mode. That removes the growth. The bend is made by
//! giving the layer widths of the grid's map a phase.
//!
//! In Kerr the matrix is a Kronecker sum of a radial and an angular one, so an eigenvalue of the latter stands for it.

use crate::grid::{GridShape, lobatto_derivative, lobatto_points};
use hyperqnm_model::{Coupling, End, Operator, Problem, Slicing, Teukolsky};
use hyperqnm_numeric::jacobi::diagonalise;
use hyperqnm_numeric::matrix::MatrixScalar;
use hyperqnm_numeric::monitor::{self, Interrupted};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Double, One, Real, Zero, series};
use multiversion::multiversion;

/// The bend at scri, in radians.
const BEND: f64 = 1.1;
/// The grid stays real if a complex singular point is this near the middle of the interval.
const CLEAR_RADIUS: f64 = 0.75;
const NEWTON_STEPS: usize = 12;
/// An eigenvector belongs to a harmonic if it has this share of its norm along it.
const OWN_SHARE: f64 = 0.6;

type Number = Complex<Double>;
type Vector = Vec<Number>;

/// The matrices, as lists of rows.
pub(crate) struct Pencil {
    stiffness: Vec<Vector>,
    damping: Vec<Vector>,
    /// The factor of the separation constant in each row, and in Kerr what that is an eigenvalue of.
    weights: Vector,
    angular: Option<(Teukolsky<Double>, Coupling<Double>, usize)>,
}

/// Solves a system, given as rows that end in their right-hand side, by elimination with partial pivoting.
#[multiversion(targets("x86_64+avx2+fma"))]
fn solve(mut rows: Vec<Vector>) -> Vector {
    let size = rows.len();
    for column in 0..size {
        let pivot = (column..size).max_by_key(|&row| rows[row][column].exponent()).unwrap_or(column);
        rows.swap(column, pivot);
        let (above, below) = rows.split_at_mut(column + 1);
        let inverse = above[column][column].reciprocal();
        for row in below {
            let factor = row[column].times(inverse);
            for (entry, &pivot_entry) in row[column..].iter_mut().zip(&above[column][column..]) {
                *entry = *entry - factor.times(pivot_entry);
            }
        }
    }
    let mut solution = vec![Number::zero(); size];
    for (i, row) in rows.iter().enumerate().rev() {
        solution[i] =
            (i + 1..size).fold(row[size], |sum, j| sum - row[j] * solution[j]) * row[i].reciprocal();
    }
    solution
}

impl Pencil {
    /// In Kerr, on the harmonics within `reach` of the problem's.
    pub fn new(problem: &Problem, shape: GridShape, reach: u32) -> Self {
        let in_the_way = problem
            .singular_points()
            .iter()
            .any(|point| point.sigma.im.abs() > 1e-6 && (point.sigma - 0.5).norm() < CLEAR_RADIUS);
        // A high barrier makes the eigenfunctions themselves grow off the axis.
        let bend = if in_the_way { 0.0 } else { BEND / (1.0 + problem.effective_ell() / 20.0) };
        let scri = Number::from_c64(C64::from_polar(shape.scri, bend));
        let horizon = Number::from_c64(C64::from_polar(shape.horizon, bend * (1.0 - shape.horizon)));
        let one = Number::one();
        let first_ratio = scri / (one + horizon);
        let span = ((one + scri) / horizon).logarithm() - first_ratio.logarithm();

        let xi = lobatto_points::<Double>(shape.points);
        let first = lobatto_derivative(&xi);
        let second = Double::product(first.view(), first.view());
        let operator = Operator::<Double>::new(problem, Slicing::Hyperboloidal);
        let (equation, mut weights) = (Teukolsky::<Double>::new(problem), Vec::new());
        let rows = xi.iter().enumerate().map(|(i, &xi)| {
            let ratio = first_ratio * (span * xi).exponential();
            let sigma = (one + horizon) * (ratio - first_ratio) / (one + ratio);
            // dxi/dsigma and its derivative.
            let (inner, outer) = ((sigma + scri).reciprocal(), (one + horizon - sigma).reciprocal());
            let (slope, curvature) = ((inner + outer) / span, (outer * outer - inner * inner) / span);
            let (end, offset) =
                if sigma.to_c64().re < 0.5 { (End::Scri, sigma) } else { (End::Horizon, sigma - one) };
            let terms = match &equation {
                Some(equation) => equation.radial_terms(end).map(|terms| series::local(terms, offset, one)),
                None => operator.series(end, offset, one.shift(-20), 1),
            };
            let inverse_w = -terms.zeroth[2][0].reciprocal();
            let [p, slope_p, twice_g, potential, slope_g] = terms.evolution_terms().map(|c| c[0] * inverse_w);
            weights.push(inverse_w.shift(1));
            let row = |weights: [Number; 3]| {
                let entry = |j: usize| {
                    weights[2] * second[[i, j]]
                        + weights[1] * first[[i, j]]
                        + if i == j { weights[0] } else { Number::zero() }
                };
                (0..shape.points).map(entry).collect::<Vector>()
            };
            (
                row([potential, p * curvature + slope_p * slope, p * slope * slope]),
                row([slope_g, twice_g * slope, Number::zero()]),
            )
        });
        let (stiffness, damping) = rows.unzip();
        let angular = equation.map(|equation| {
            let coupling =
                Coupling::new(problem.angular(), problem.angular().window([problem.ell(); 2], reach));
            let own = (problem.ell() - coupling.first) as usize;
            (equation, coupling, own)
        });
        Self { stiffness, damping, weights, angular }
    }

    /// The separation constant and its derivative by `s`, unless no eigenvector belongs to the harmonic.
    fn separation(&self, s: Number) -> Option<[Number; 2]> {
        let Some((equation, coupling, own)) = &self.angular else { return Some([Number::zero(); 2]) };
        let oblateness = equation.oblateness(s);
        let size = |entry: &Number| entry.norm_sqr().to_f64();
        let mut pairs = diagonalise(coupling.size(), &coupling.matrix(oblateness)).into_iter();
        let share = |vector: &[Number]| size(&vector[*own]) / vector.iter().map(size).sum::<f64>();
        let pair = pairs.find(|pair| share(&pair.vector) > OWN_SHARE)?;
        Some([pair.value, equation.oblateness(coupling.slope(oblateness, &pair.vector))])
    }

    /// The eigenvalue that Newton's method reaches from `s`, with the eigenvector 1 at the horizon.
    pub fn refine(&self, mut s: Number) -> Result<Option<Number>, Interrupted> {
        let (size, start) = (self.damping.len(), s.to_c64());
        let mut vector = vec![Number::one(); size];
        for iteration in 0..NEWTON_STEPS {
            monitor::check()?;
            let Some([separation, slope]) = self.separation(s) else { break };
            let row = |(i, (stiffness, damping)): (usize, (&Vector, &Vector))| {
                let mut row: Vector = stiffness.iter().zip(damping).map(|(k, d)| -s * d - k).collect();
                row[i] = row[i] + s * s + separation * self.weights[i];
                row.push(
                    damping
                        .iter()
                        .zip(&vector)
                        .fold((s.shift(1) + slope * self.weights[i]) * vector[i], |sum, (d, v)| sum - d * v),
                );
                row
            };
            let update = solve(self.stiffness.iter().zip(&self.damping).enumerate().map(row).collect());
            let step = update[size - 1].reciprocal();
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
