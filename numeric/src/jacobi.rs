//! Eigenvalues and eigenvectors of a small symmetric matrix, real or complex, by Jacobi's rotations.
//!
//! The rotations satisfy `Q^T Q = 1` without a conjugate, so the eigenvectors do too. Where two eigenvalues of
//! a complex matrix merge, its eigenvectors grow and digits cancel.

use crate::{Complex, ComplexExt, One, Real, Zero};

/// Convergence is quadratic, so only a defective matrix needs so many.
const MOST_SWEEPS: usize = 40;
/// An entry this many bits below the rounding of the diagonal is left alone.
const SPARE_BITS: i64 = 8;

/// An eigenvalue with its eigenvector.
#[derive(Clone, Debug)]
pub struct Eigenpair<T> {
    /// The eigenvalue.
    pub value: Complex<T>,
    /// The eigenvector, whose squares add up to 1.
    pub vector: Vec<Complex<T>>,
}

fn rotate<T: Real>(rows: &mut [Vec<Complex<T>>], [p, q]: [usize; 2], [cosine, sine]: [Complex<T>; 2]) {
    let (above, below) = rows.split_at_mut(q);
    for (a, b) in above[p].iter_mut().zip(&mut below[0]) {
        (*a, *b) = (cosine * *a - sine * *b, sine * *a + cosine * *b);
    }
}

/// The eigenpairs of the matrix with this `size` and these entries.
pub fn diagonalise<T: Real>(size: usize, entry: &dyn Fn(usize, usize) -> Complex<T>) -> Vec<Eigenpair<T>> {
    let filled = |entry: &dyn Fn(usize, usize) -> Complex<T>| -> Vec<Vec<Complex<T>>> {
        (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect()
    };
    let (mut matrix, mut vectors) =
        (filled(entry), filled(&|i, j| if i == j { Complex::one() } else { Complex::zero() }));
    for _ in 0..MOST_SWEEPS {
        let mut is_diagonal = true;
        for (p, q) in (1..size).flat_map(|distance| (distance..size).map(move |q| (q - distance, q))) {
            let (first, second, off) = (matrix[p][p], matrix[q][q], matrix[p][q]);
            let negligible = first.exponent().max(second.exponent()) - i64::from(T::BITS) - SPARE_BITS;
            if off.is_zero() || off.exponent() < negligible {
                continue;
            }
            let half_gap = (second - first).shift(-1);
            let root = (half_gap * half_gap + off * off).root();
            // The smaller of the two angles.
            let is_aligned = (half_gap.to_c64() * root.to_c64().conj()).re >= 0.0;
            let tangent = off * (if is_aligned { half_gap + root } else { half_gap - root }).reciprocal();
            let cosine = (tangent * tangent + T::one()).root().reciprocal();
            rotate(&mut matrix, [p, q], [cosine, tangent * cosine]);
            rotate(&mut vectors, [p, q], [cosine, tangent * cosine]);
            (0..size).for_each(|k| (matrix[k][p], matrix[k][q]) = (matrix[p][k], matrix[q][k]));
            (matrix[p][p], matrix[q][q]) = (first - tangent * off, second + tangent * off);
            (matrix[p][q], matrix[q][p], is_diagonal) = (Complex::zero(), Complex::zero(), false);
        }
        if is_diagonal {
            break;
        }
    }
    vectors.into_iter().enumerate().map(|(k, vector)| Eigenpair { value: matrix[k][k], vector }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{C64, Double};

    #[test]
    fn the_pairs_rebuild_a_complex_symmetric_matrix() {
        let entry = |i: usize, j: usize| {
            let off = C64::new(((i + j) as f64).cos(), ((i * j) as f64).sin());
            Complex::<Double>::from_c64(off + if i == j { (i * i) as f64 } else { 0.0 })
        };
        let pairs = diagonalise(7, &entry);
        for (i, j) in (0..49).map(|k| (k / 7, k % 7)) {
            let terms = pairs.iter().map(|pair| pair.value * pair.vector[i] * pair.vector[j]);
            assert!(terms.fold(-entry(i, j), |sum, term| sum + term).modulus().to_f64() < 1e-27);
        }
    }
}
