//! The algorithm as the paper prints it (section IV and the appendix), kept plain as the oracle of the stable form.
//!
//! It builds all `m + 1` solutions `I^(l)` and their discrete Wronskians. The backward iteration of the
//! slowest decaying one is swamped by the others, which are then filtered out, so it needs about
//! `K log10(1 / upsilon)` spare digits. The sign `(-1)^(m+1)` in `Xi` belongs inside the product.

use super::rows::{Lag, Recurrence};
use super::{Plan, Seed};
use hyperqnm_numeric::roots::complex_roots;
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{Complex, ComplexExt, One, Polynomial, Real, Zero};

/// A sequence that starts at `k = -m`.
#[derive(Clone, Debug)]
pub struct Sequence<T> {
    m: i64,
    terms: Series<T>,
}

impl<T: Real> Sequence<T> {
    /// The term `k`.
    pub fn at(&self, k: i64) -> Complex<T> {
        self.terms[(k + self.m) as usize]
    }

    fn plus(&self, factor: Complex<T>, other: &Self) -> Self {
        Self { m: self.m, terms: series::add_multiple(&self.terms, factor, &other.terms) }
    }
}

/// The solutions `I^(0)` to `I^(m)` of the homogeneous recurrence, up to `k_max`.
pub struct Solutions<T> {
    recurrence: Recurrence<T>,
    k_max: i64,
    /// The decaying solutions as the backward iteration leaves them, the slowest first.
    pub raw: Vec<Sequence<T>>,
    /// `I^(l)`, with `I_0 = 1` and `I_k = 0` for `k < -l`.
    pub filtered: Vec<Sequence<T>>,
}

/// The determinant, by expansion along the first row.
fn determinant<T: Real>(rows: &[Series<T>]) -> Complex<T> {
    let Some((first, rest)) = rows.split_first() else { return Complex::one() };
    (0..first.len()).rev().fold(Complex::zero(), |sum, column| {
        let minor: Vec<_> = rest.iter().map(|row| [&row[..column], &row[column + 1..]].concat()).collect();
        first[column] * determinant(&minor) - sum
    })
}

impl<T: Real> Recurrence<T> {
    /// `alpha_k a_{k+1} + sum_i beta_k^(i) a_{k-i}`.
    pub fn apply(&self, a: impl Fn(i64) -> Complex<T>, k: i64) -> Complex<T> {
        (0..=self.m()).fold(self.alpha(k) * a(k + 1), |sum, i| sum + self.beta(i, k) * a(k - i as i64))
    }

    /// `I_{k_max+1}` down to `I_{k_max-m+1}` of each decaying solution: `exp(-2 sqrt(a k)) k^zeta (1 + ...)`,
    /// then `upsilon^k` for each other root of the characteristic polynomial.
    fn decaying_seeds(&self, k_max: i64, digits: f64) -> Vec<Series<T>> {
        let in_k = |(shift, lag): (i64, &Lag<T>)| {
            (
                shift,
                Lag { linear: lag.linear + lag.square.mul_int(2 * shift), constant: lag.at(shift), ..*lag },
            )
        };
        let lags: Vec<_> = (0..).map(|i| 1 - i).zip(&self.lags).map(in_k).collect();
        let slowest =
            Seed::of(&lags, self.root_at_scri(), Plan::new(self, digits), Some(k_max as usize)).ratios;
        let characteristic = Polynomial::new(self.lags.iter().map(|lag| lag.square.to_f64()).collect());
        let mut roots = complex_roots(&characteristic.over_line(-1.0).0.over_line(-1.0).0);
        roots.sort_by(|a, b| a.norm().total_cmp(&b.norm()));
        let geometric =
            roots.iter().map(|root| (0..=self.m() as i32).map(|i| Complex::from_c64(root.powi(i))).collect());
        std::iter::once(slowest[..=self.m()].to_vec()).chain(geometric).collect()
    }
}

impl<T: Real> Solutions<T> {
    /// Iterates `I^(0)` forwards and the others backwards from `k_max`, where the seed's series aims at `digits`.
    pub fn new(recurrence: &Recurrence<T>, k_max: i64, digits: f64) -> Self {
        let m = recurrence.m() as i64;
        let mut regular = Sequence { m, terms: vec![Complex::zero(); (k_max + m + 2) as usize] };
        regular.terms[m as usize] = Complex::one();
        let backwards = |seed: Series<T>| {
            let mut sequence = Sequence { m, terms: vec![Complex::zero(); (k_max + 1) as usize] };
            sequence.terms.extend(seed.iter().rev());
            for k in (0..=k_max).rev() {
                sequence.terms[k as usize] =
                    -recurrence.apply(|k| sequence.at(k), k) * recurrence.beta(m as usize, k).reciprocal();
            }
            sequence
        };
        let raw: Vec<_> = recurrence.decaying_seeds(k_max, digits).into_iter().map(backwards).collect();
        for k in 0..=k_max {
            regular.terms[(k + 1 + m) as usize] =
                -recurrence.apply(|k| regular.at(k), k) * recurrence.alpha(k).reciprocal();
        }
        let mut filtered: Vec<Sequence<T>> = Vec::new();
        for sequence in raw.iter().rev() {
            let clean = |sum: Sequence<T>, (l, faster): (i64, &Sequence<T>)| {
                sum.plus(-sum.at(-l) * faster.at(-l).reciprocal(), faster)
            };
            let cleaned = (1..=m).rev().zip(&filtered).fold(sequence.clone(), clean);
            filtered.push(Sequence {
                m,
                terms: series::multiply(&cleaned.terms, &[cleaned.at(0).reciprocal()], usize::MAX),
            });
        }
        filtered.push(regular);
        filtered.reverse();
        Self { recurrence: recurrence.clone(), k_max, raw, filtered }
    }

    /// The determinant of the rows `k, k - 1, ...` of all solutions but `without`.
    fn minor(&self, k: i64, without: Option<usize>) -> Complex<T> {
        let columns = || {
            self.filtered
                .iter()
                .enumerate()
                .filter(|(l, _)| Some(*l) != without)
                .map(|(_, solution)| solution)
        };
        determinant(
            &(0..columns().count() as i64)
                .map(|row| columns().map(|solution| solution.at(k - row)).collect())
                .collect::<Vec<_>>(),
        )
    }

    /// The discrete Wronskian `W_k`. The modes are the zeros of `W_{-1}`.
    pub fn wronskian(&self, k: i64) -> Complex<T> {
        self.minor(k + 1, None)
    }

    /// `Xi_{k,l} = (W_{k,l} / alpha_k) prod_{j<=k} (-1)^(m+1) alpha_j / beta_j^(m)` for `k` from 0 to `k_max`.
    pub fn xi(&self, l: usize) -> Series<T> {
        let (recurrence, m) = (&self.recurrence, self.recurrence.m());
        let mut product = Complex::<T>::one();
        let term = |k: i64| {
            product = (product * recurrence.alpha(k) * recurrence.beta(m, k).reciprocal())
                .mul_int(if m % 2 == 1 { 1 } else { -1 });
            self.minor(k, Some(l)) * product * recurrence.alpha(k).reciprocal()
        };
        (0..=self.k_max).map(term).collect()
    }

    /// The first `count` terms `a_k` of the solution with source `q` that vanishes for `k < 0` and decays.
    pub fn solve(&self, q: &[Complex<T>], count: usize) -> Series<T> {
        let xi: Vec<_> = (0..self.filtered.len()).map(|l| self.xi(l)).collect();
        let term = |k: usize| {
            let split = k.min(q.len());
            let growing = -self.filtered[0].at(k as i64) * dot(&q[split..], &xi[0][split..]);
            let decaying = |l: usize| {
                (self.filtered[l].at(k as i64) * dot(&q[..split], &xi[l])).mul_int(if l % 2 == 1 {
                    -1
                } else {
                    1
                })
            };
            (1..xi.len()).fold(growing, |sum, l| sum + decaying(l)) * self.wronskian(-1).reciprocal()
        };
        (0..count).map(term).collect()
    }

    /// `eta_n = sum q_j Xi_{j,0} / sum C_j Xi_{j,0}` at a mode. `C = dA/ds I^(0)` is exactly half the difference of
    /// the recurrences at `s + 1` and `s - 1`, since they are quadratic in `s`.
    pub fn mode_amplitude(
        &self,
        q: &[Complex<T>],
        above: &Recurrence<T>,
        below: &Recurrence<T>,
    ) -> Complex<T> {
        let regular = |k: i64| self.filtered[0].at(k);
        let c: Series<T> =
            (0..=self.k_max).map(|k| (above.apply(regular, k) - below.apply(regular, k)).shift(-1)).collect();
        dot(q, &self.xi(0)) * dot(&c, &self.xi(0)).reciprocal()
    }

    /// `eta(s) = Im(1 / (pi W_{-1})) sum q_j Xi_{j,1}` on the cut. Of `W_{-1} = prod I^(l)_{-l}` only the first
    /// factor goes under the `Im`, which matters where complex roots of `F` make the others complex.
    pub fn cut_amplitude(&self, q: &[Complex<T>]) -> T {
        let slowest = self.filtered[1].at(-1);
        slowest.reciprocal().im / T::pi()
            * (dot(q, &self.xi(1)) * slowest * self.wronskian(-1).reciprocal()).re
    }
}

fn dot<T: Real>(a: &[Complex<T>], b: &[Complex<T>]) -> Complex<T> {
    a.iter().zip(b).fold(Complex::zero(), |sum, (a, b)| sum + a * b)
}
