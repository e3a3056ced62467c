//! A smooth function through samples: a least-squares Chebyshev series of the lowest degree that serves.

use crate::{Checked, Expression, Refusal};
use nalgebra::{DMatrix, DVector};

/// The degrees up to which a fit is tried. The next is taken while the best degree is near the last.
const DEGREES: [usize; 3] = [96, 192, 384];
const NEAR_LAST: f64 = 0.8;
/// The samples times the square of a further degree: a few seconds.
const MOST_WORK: usize = 4_000_000_000;
/// Rows factorised at a time, which bounds the memory for any number of samples.
const BLOCK_ROWS: usize = 2048;
/// How far the ends of the samples may lie from 0 and 1: rounding, not extrapolation.
const END_TOLERANCE: f64 = 1e-9;
/// A gap of more than this leaves the function undetermined.
const WIDEST_GAP: f64 = 0.5;
/// Beyond this ratio of the pivots, the fit swings between the samples (Runge's phenomenon).
const WORST_CONDITION: f64 = 1e3;

/// A function fitted to samples.
#[derive(Clone, Debug)]
pub struct Fit {
    /// The fitted function.
    pub function: Expression,
    /// Its largest distance from a sample.
    pub misfit: f64,
    /// The estimate of its largest distance from the function that the samples stand for.
    pub error: f64,
    coefficients: Vec<f64>,
}

impl Fit {
    /// Functions that the samples cannot tell from this one: it with its error added as a constant, and as the
    /// next two Chebyshev polynomials, which amplitudes and the cut feel most.
    pub(crate) fn alternative_fits(&self) -> [Expression; 3] {
        let count = self.coefficients.len();
        [0, count, count + 1].map(|order| {
            let mut coefficients = self.coefficients.clone();
            coefficients.resize(count.max(order + 1), 0.0);
            coefficients[order] += self.error;
            Expression::chebyshev(coefficients)
        })
    }
}

/// The largest norm of the weights by which the fit, between two neighbours of `grid`, depends on the samples.
fn leverage(factor: &DMatrix<f64>, degree: usize, grid: &[f64]) -> f64 {
    let (triangle, stride) = (factor.view((0, 0), (degree + 1, degree + 1)), grid.len().div_ceil(BLOCK_ROWS));
    let widest = |chunk: &[&[f64]]| {
        chunk.iter().map(|pair| [pair[0], pair[1]]).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))
    };
    let at = |[from, to]: [f64; 2]| {
        let angle = (from + to - 1.0).clamp(-1.0, 1.0).acos();
        let polynomials = DVector::from_fn(degree + 1, |k, _| (k as f64 * angle).cos());
        triangle.tr_solve_upper_triangular(&polynomials).map_or(f64::INFINITY, |weights| weights.norm())
    };
    grid.windows(2).collect::<Vec<_>>().chunks(stride).filter_map(widest).map(at).fold(0.0, f64::max)
}

/// The triangular factor of `[T_0 .. T_degree | values]`. Its last column holds the share of the
/// values that each further polynomial explains, and finally the residual.
fn triangular_factor(samples: &[(f64, f64)], degree: usize) -> DMatrix<f64> {
    let columns = degree + 2;
    samples.chunks(BLOCK_ROWS).fold(DMatrix::zeros(columns, columns), |factor, block| {
        let mut stacked = factor.resize_vertically(columns + block.len(), 0.0);
        for (row, &(sigma, value)) in (columns..).zip(block) {
            let angle = (2.0 * sigma - 1.0).clamp(-1.0, 1.0).acos();
            (0..=degree).for_each(|k| stacked[(row, k)] = (k as f64 * angle).cos());
            stacked[(row, degree + 1)] = value;
        }
        stacked.qr().r()
    })
}

/// The degree, up to `most`, that serves samples at so many different `positions`, and their triangular factor.
fn best_degree(samples: &[(f64, f64)], positions: usize, most: usize) -> (usize, DMatrix<f64>) {
    let top = most.min(positions - 1);
    let factor = triangular_factor(samples, top);
    let shares = factor.column(top + 1);
    let count = samples.len() as f64;
    // Schwarz's criterion, with its penalty doubled: a further polynomial must explain more than noise would.
    let criterion = |degree: usize| {
        let freedom = count - degree as f64 - 1.0;
        let variance = (shares.rows_range(degree + 1..).norm_squared() / freedom.max(1.0)).max(1e-30);
        count * variance.ln() + 2.0 * count.ln() * degree as f64
    };
    // Interpolation hides the misfit, so it is kept for a handful of samples.
    let candidates = 0..=if positions <= 5 { top } else { top.min(3 * positions / 4) };
    let stable = candidates.take_while(|&k| factor[(k, k)].abs() * WORST_CONDITION > factor[(0, 0)].abs());
    let degree = stable.min_by(|&a, &b| criterion(a).total_cmp(&criterion(b))).unwrap_or(0);
    (degree, factor)
}

/// Fits `(sigma, value)` samples on any grid that covers `[0, 1]`.
pub fn fit_samples(samples: &[(f64, f64)]) -> Checked<Fit> {
    let mut grid: Vec<f64> = samples.iter().map(|sample| sample.0).collect();
    grid.sort_by(f64::total_cmp);
    grid.dedup();
    let (Some(&first), Some(&last), 3..) = (grid.first(), grid.last(), grid.len()) else {
        return Err(Refusal::FewSigmas { count: grid.len() });
    };
    if first.abs() > END_TOLERANCE || (last - 1.0).abs() > END_TOLERANCE {
        return Err(Refusal::SamplesNotCovering { first, last });
    } else if let Some(gap) = grid.windows(2).find(|pair| pair[1] - pair[0] > WIDEST_GAP) {
        return Err(Refusal::GapInSamples { first: gap[0], last: gap[1] });
    }
    let size = samples.iter().fold(f64::MIN_POSITIVE, |size, sample| size.max(sample.1.abs()));
    let scaled: Vec<(f64, f64)> = samples.iter().map(|&(sigma, value)| (sigma, value / size)).collect();
    let mut best = best_degree(&scaled, grid.len(), DEGREES[0]);
    for pair in DEGREES.windows(2).filter(|pair| samples.len() * pair[1] * pair[1] <= MOST_WORK) {
        if best.0 as f64 > NEAR_LAST * pair[0] as f64 {
            best = best_degree(&scaled, grid.len(), pair[1]);
        }
    }
    let ((degree, factor), count) = (best, samples.len() as f64);
    let shares = factor.column(factor.ncols() - 1);
    let leading = DVector::from(shares.rows(0, degree + 1));
    let Some(solution) = factor.view((0, 0), (degree + 1, degree + 1)).solve_upper_triangular(&leading)
    else {
        return Err(Refusal::UndeterminedFit);
    };
    let coefficients: Vec<f64> = solution.iter().map(|c| c * size).collect();
    let function = Expression::chebyshev(coefficients.clone());
    let value_at = |sigma: f64| {
        let angle = (2.0 * sigma - 1.0).clamp(-1.0, 1.0).acos();
        solution.iter().zip(0..).map(|(c, k)| c * (f64::from(k) * angle).cos()).sum::<f64>()
    };
    let misfit =
        scaled.iter().fold(0.0, |misfit: f64, &(sigma, value)| misfit.max((value_at(sigma) - value).abs()));
    // As much of the unknown rest may hide in the fit as shows in the residual. An interpolant shows none, so
    // its last term stands for the next.
    let hidden = match samples.len() - degree - 1 {
        0 => solution[degree].abs(),
        freedom => {
            let residual = shares.rows_range(degree + 1..).norm() * (count / freedom as f64).sqrt();
            leverage(&factor, degree, &grid) * residual
        }
    };
    Ok(Fit { function, misfit: misfit * size, error: (misfit + hidden + f64::EPSILON) * size, coefficients })
}
