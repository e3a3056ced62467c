//! The WKB approximation of a mode, and the light ring, from the top of a barrier.
//!
//! With `U = V_0 - V` about the top, the mode is a level `E` of `-hbar^2 psi'' + U psi = E psi`, continued to `hbar = i`:
//!
//! ```text
//! omega^2 = V_0 - sum_k e_k hbar^k,    up to k = order
//! ```
//!
//! The `e_k` follow from the Taylor series of `U` by the recursion of Bender and Wu (Hatsuda, 2020).

use crate::level::{Estimates, Goal, converge};
use hyperqnm_model::{Barrier, BarrierTop, Problem, Result, Unit};
use hyperqnm_numeric::{Bound, Complex, ComplexExt, Estimate, Polynomial, Precise, Real, Zero, with_real};

/// The coefficients of `omega^2` in `hbar`, up to this `order`, for the overtone `n`.
///
/// In the oscillator's own length the wave function is `exp(-x^2 / 2) sum_j hbar^(j/2) P_j(x)`, and
/// `-P_j'' + 2 x P_j' - 2 n P_j = sum_i (energy_i - coupling_i x^(i+2)) P_(j-i)`. Only `P_0` has a term `x^n`.
fn series<T: Real>(potential: &Polynomial<T>, n: usize, order: usize) -> Vec<T> {
    let stiffness = -potential.coefficient(2);
    let length = T::one() / stiffness.sqrt().sqrt();
    let coupling = |i: usize| -potential.coefficient(i + 2) * length.pow_int(i as i64) / stiffness;
    let couplings: Vec<T> = (0..2 * order).map(coupling).collect();
    let (mut energies, mut polynomials) = (vec![T::from_int(2 * n as i64 + 1)], Vec::<Vec<T>>::new());
    for j in 0..=2 * (order - 1) {
        let mut own = vec![T::zero(); n + 3 * j + 3];
        energies.resize(j + 1, T::zero());
        for k in (0..=n + 3 * j).rev() {
            let term = |i: usize, power: Option<usize>| {
                power.and_then(|power| polynomials[j - i].get(power)).copied().unwrap_or(T::zero())
            };
            let driven = (1..=j)
                .map(|i| energies[i] * term(i, Some(k)) - couplings[i] * term(i, k.checked_sub(i + 2)));
            let right = driven.fold(own[k + 2].mul_int(((k + 1) * (k + 2)) as i64), |sum, term| sum + term);
            match (k == n, j) {
                (true, 0) => own[k] = T::one(),
                (true, _) => energies[j] = -right,
                (false, _) => own[k] = right.div_int(2 * (k as i64 - n as i64)),
            }
        }
        polynomials.push(own);
    }
    let terms = energies.into_iter().step_by(2).map(|energy| -energy * stiffness.sqrt());
    std::iter::once(potential.coefficient(0)).chain(terms).collect()
}

/// The value at `i` of the Padé approximant of a `series` whose denominator has the degree `below`.
fn pade<T: Real>(series: &[T], below: usize) -> Complex<T> {
    let above = series.len() - 1 - below;
    let term = |k: usize, j: usize| k.checked_sub(j).map_or(T::zero(), |power| series[power]);
    // The product of the series and the denominator has no terms from above + 1 to above + below.
    let mut rows: Vec<Vec<T>> =
        (1..=below).map(|i| (1..=below).chain([0]).map(|j| term(above + i, j)).collect()).collect();
    for column in 0..below {
        let pivot = (column..below).max_by_key(|&row| rows[row][column].exponent()).unwrap_or(column);
        rows.swap(column, pivot);
        let pivot: Vec<T> = rows[column].iter().map(|&entry| entry / rows[column][column]).collect();
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(&pivot).for_each(|(entry, &own)| *entry = *entry - factor * own);
        }
        rows[column] = pivot;
    }
    let denominator =
        Polynomial::new(std::iter::once(T::one()).chain(rows.iter().map(|row| -row[below])).collect());
    let numerator = denominator.series_product(&Polynomial::new(series.to_vec()), above + 1);
    numerator.at_complex(Complex::i()) * denominator.at_complex(Complex::i()).reciprocal()
}

/// The frequency of the overtone `n` on the one `barrier` of `problem`, by the Padé approximant of these `degrees`. The plain
/// series of an order has that and 0.
pub fn wkb_frequency(
    (problem, barrier): (&Problem, &Barrier),
    n: usize,
    degrees: [usize; 2],
    (unit, digits): (Unit, u32),
) -> Result<Estimate<Complex<Precise>>> {
    let order = degrees[0] + degrees[1];
    let goal = Goal { digits: digits.into(), guard: order as f64, enough: Bound::zero(), scale: 0.0 };
    let estimates = converge(goal, |level| {
        with_real!(level.precision, T => {
            let top = BarrierTop::<T>::new(problem, barrier, 2 * order + 2);
            let square = pade(&series(&top.series, n, order), degrees[1]);
            Ok(vec![(square.root() * problem.spacetime().per_s::<T>(unit)).convert()])
        })
    })?;
    Ok(estimates[0])
}

/// From the problem of light `rays` and its `barrier`: the radius of the photon sphere, its impact parameter, its orbital
/// frequency and its Lyapunov exponent.
pub fn light_ring(rays: &Problem, barrier: &Barrier, (unit, digits): (Unit, u32)) -> Result<Estimates> {
    let (spacetime, goal) =
        (rays.spacetime(), Goal { digits: digits.into(), guard: 4.0, enough: Bound::zero(), scale: 1.0 });
    converge(goal, |level| {
        with_real!(level.precision, T => {
            let BarrierTop { position: [x, u], series } = BarrierTop::<T>::new(rays, barrier, 3);
            let radius = spacetime.coordinate::<T>().radius(x, u).unwrap_or(x);
            // A throat's radius has either sign, and a light ring off the throat has an image.
            let (radius, length) = (radius.abs() / spacetime.length::<T>(unit), spacetime.per_s::<T>(unit));
            let (frequency, exponent) = (series.coefficient(0).sqrt() * length, (-series.coefficient(2) / series.coefficient(0)).abs().sqrt() * length);
            Ok([radius, T::from_int(1) / frequency, frequency, exponent].map(|value| value.convert::<Precise>().into()).to_vec())
        })
    })
}
