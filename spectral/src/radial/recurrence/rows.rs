//! The coefficients of the recurrence at one `s`, and those of its source.

use crate::radial::taylor::sheet_angle;
use hyperqnm_model::{AnalyticData, End, Error, Problem, Result, Singularity, Terms, refuse};
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Polynomial, Real, Zero, monitor};
use multiversion::multiversion;
use smallvec::SmallVec;
use std::f64::consts::PI;

/// Above this many bits, one evaluation can take seconds.
const SLOW_BITS: u32 = 1000;

/// One entry for each lag. Those of a recurrence of up to four terms need no allocation.
pub(crate) type PerLag<V> = SmallVec<[V; 4]>;

/// Whether a slow evaluation should end early. Its caller then finds the cancellation too, and drops the result.
#[inline(always)]
pub(super) fn is_cancelled<T: Real>() -> bool {
    T::BITS > SLOW_BITS && monitor::check().is_err()
}

/// `square n^2 + linear n + constant`: the coefficient with which `a_n` enters one of its rows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lag<T> {
    pub(super) square: T,
    pub(super) linear: Complex<T>,
    pub(super) constant: Complex<T>,
}

impl<T: Real> Lag<T> {
    #[inline(always)]
    pub(super) fn at(&self, n: i64) -> Complex<T> {
        let varying = self.varying(n);
        Complex::new(varying.re + self.constant.re, varying.im + self.constant.im)
    }

    /// The same without the constant, which `alpha` lacks.
    #[inline(always)]
    pub(super) fn varying(&self, n: i64) -> Complex<T> {
        Complex::new(self.square.mul_int(n) + self.linear.re, self.linear.im).mul_int(n)
    }
}

/// The recurrence at one `s`. On the cut it is that of the upper bank.
#[derive(Clone, Debug)]
pub struct Recurrence<T> {
    /// `alpha_{n-1}`, then `beta_{n+i}^(i)` for `i = 0..=m`.
    pub(super) lags: PerLag<Lag<T>>,
    /// `a = 2 rho_0 s` and the `gamma` of `gamma sigma^2 Phi'' + gamma a Phi'`, the equation's form at scri.
    a: Complex<T>,
    pub(super) gamma: T,
    /// `ln a` and `sqrt a` on the sheet of `s`, which is continued across the cut from above.
    ln_a: C64,
    pub(super) rough_root: C64,
}

/// A [`Lag`] whose coefficients are polynomials in `s`.
struct LagByPowers<T> {
    square: T,
    linear: [Complex<T>; 2],
    constant: [Complex<T>; 3],
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn lags_at<T: Real>(by_powers: &[LagByPowers<T>], s: Complex<T>) -> PerLag<Lag<T>> {
    let mut lags = PerLag::new();
    for &LagByPowers { square, linear, constant } in by_powers {
        let constant = (constant[2].times(s) + constant[1]).times(s) + constant[0];
        lags.push(Lag { square, linear: linear[1].times(s) + linear[0], constant });
    }
    lags
}

/// The recurrences at every `s`.
pub(crate) struct Recurrences<T> {
    lags: Vec<LagByPowers<T>>,
    gamma: T,
}

impl<T: Real> Recurrences<T> {
    /// Those of an operator in powers of `sigma - 1 = -u` whose `second` is real.
    pub fn new(operator: &Terms<Series<T>>) -> Self {
        let Terms { second, first, zeroth } = operator;
        let length = |parts: &[Series<T>]| parts.iter().map(Vec::len).fold(0, usize::max);
        let lag = |i: usize| {
            let sign = if i.is_multiple_of(2) { 1 } else { -1 };
            let term = |part: &Series<T>, derivatives: usize| {
                (i + derivatives)
                    .checked_sub(2)
                    .map_or(Complex::zero(), |k| series::coefficient(part, k).mul_int(sign))
            };
            let square = term(second, 2).re;
            LagByPowers {
                square,
                linear: [term(&first[0], 1) - square, term(&first[1], 1)],
                constant: zeroth.each_ref().map(|part| term(part, 0)),
            }
        };
        let lags: Vec<_> =
            (1..second.len().max(length(first) + 1).max(length(zeroth) + 2)).map(lag).collect();
        let spread = lags
            .iter()
            .zip(-1..)
            .fold(T::zero(), |sum, (lag, shift)| sum + lag.square.mul_int(shift * shift));
        Self { lags, gamma: spread.scale(-1) }
    }

    /// The one at `s`, with this `separation` constant.
    pub fn at(&self, s: Complex<T>, separation: Complex<T>) -> Recurrence<T> {
        let mut lags = lags_at(&self.lags, s);
        lags[1].constant = lags[1].constant - separation;
        let drift = lags.iter().fold(Complex::<T>::zero(), |sum, lag| sum + lag.linear + lag.square);
        let a = -drift * (T::one() / self.gamma);
        let (rough, square) = (s.to_c64(), a.to_c64().norm_sqr());
        let ln_a = C64::new(square.ln() / 2.0, sheet_angle(rough));
        // The root halves the angle, and so points along s + |s|, or i (|s| - s).
        let length = rough.length();
        let direction = if rough.re < 0.0 { C64::i() * (length - rough) } else { length + rough };
        let rough_root = direction * (square.sqrt().sqrt() / direction.length());
        Recurrence { lags, a, gamma: self.gamma, ln_a, rough_root }
    }
}

/// Refuses a problem whose horizon series does not converge up to scri.
fn require_convergence(problem: &Problem) -> Result<()> {
    let inside = problem.singular_points().iter().any(|point| point.from_horizon.norm() < 1.0);
    if inside || problem.spacetime().end(End::Inner) == Singularity::Irregular {
        refuse!(
            "a singular point lies in the disc |1 - sigma| < 1, so the series about the horizon does not reach scri"
        );
    }
    Ok(())
}

fn conformal<T: Real>(problem: &Problem) -> Result<Terms<Polynomial<T>>> {
    let operator =
        problem.for_recurrence().filter(|_| !problem.is_coupled()).and_then(|_| Terms::conformal(problem));
    operator
        .ok_or_else(|| Error::Input("a recurrence needs rational coefficients, and null infinity".to_owned()))
}

impl<T: Real> Recurrence<T> {
    /// The recurrence of the conformal field, where its series converges.
    pub fn new(problem: &Problem, s: Complex<T>) -> Result<Self> {
        require_convergence(problem)?;
        Ok(Recurrences::new(&conformal(problem)?.complex()).at(s, Complex::zero()))
    }

    /// The paper's `m`.
    pub fn m(&self) -> usize {
        self.lags.len() - 2
    }

    /// The `c` of `alpha_k = c (k + 1)(k + 1 + b)`.
    pub(crate) fn leading(&self) -> T {
        self.lags[0].square
    }

    /// `alpha_k`.
    pub fn alpha(&self, k: i64) -> Complex<T> {
        self.lags[0].at(k + 1)
    }

    /// `beta_k^(i)`, for `i` up to `m`.
    pub fn beta(&self, i: usize, k: i64) -> Complex<T> {
        self.lags[i + 1].at(k - i as i64)
    }

    /// `sqrt a` to all digits, by Newton's method.
    pub(super) fn root_at_scri(&self) -> Complex<T> {
        let steps = 0..(T::BITS / 24).next_power_of_two().ilog2();
        steps
            .fold(Complex::from_c64(self.rough_root), |root, _| (root + self.a * root.reciprocal()).shift(-1))
    }

    /// `ln` of the factor that turns `D` into the coefficient of `exp(a / sigma) sigma^-b` in `Phi`, times `exp(a)`.
    ///
    /// That solution has Taylor coefficients `exp(a/2) a^(1/4 - b/2) k^(b/2 - 3/4) exp(2 sqrt(a k)) / (2 sqrt pi)`.
    pub(crate) fn ln_to_jost(&self, b: C64) -> C64 {
        let gamma = self.gamma.to_f64();
        let ln_factor = C64::new((PI.sqrt() / gamma.abs()).ln(), if gamma > 0.0 { PI } else { 0.0 });
        self.a.to_c64() / 2.0 + (b / 2.0 - 0.75) * self.ln_a + ln_factor
    }
}

/// The first `length` coefficients `q_k` of the source of the conformal field.
pub fn source_coefficients<T: Real>(
    problem: &Problem,
    data: &AnalyticData,
    s: Complex<T>,
    length: usize,
) -> Result<Series<T>> {
    let one = Complex::from(T::one());
    let radius = [one, -one * problem.gauge().radius::<T>(problem.spacetime()).coefficient(1)];
    let weight = series::power(&radius, -problem.conformal_weight(), length + 1);
    let [value, velocity] =
        data.taylor(one, -one, length + 1).map(|v| series::multiply(&v, &weight, length + 1));
    Ok(conformal::<T>(problem)?.map(|c| c.local(Complex::zero(), -one)).source(
        s,
        [&value, &velocity],
        -one,
        length,
    ))
}
