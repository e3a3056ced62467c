//! Rational functions that fit samples, by least squares.
//!
//! The error of `N / D` is linear in the coefficients once it is multiplied by `D`. The iteration of Sanathanan and Koerner
//! divides that factor out again with the `D` of the round before.

use hyperqnm_numeric::roots::complex_roots;
use hyperqnm_numeric::{Double, Polynomial, Real};
use nalgebra::{DMatrix, DVector};

const ROUNDS: usize = 4;
/// The highest degrees of a numerator and a denominator.
const MOST_DEGREES: [usize; 2] = [20, 7];
/// There are at least this many samples for each coefficient.
const SAMPLES_PER_COEFFICIENT: usize = 2;
/// A pole this near the interval is no feature of the metric, but of the noise. Nor is one that near a zero.
const POLE_CLEARANCE: f64 = 0.08;
const DOUBLET: f64 = 1e-3;
/// A further coefficient must lower the logarithm of the misfit by this much.
const PENALTY: f64 = 0.35;

/// A value at `-1 <= t <= 1`, and its standard error.
#[derive(Clone, Copy, Debug)]
pub(super) struct Datum {
    pub t: f64,
    pub value: f64,
    pub error: f64,
}

/// `N(t) / D(t)`.
#[derive(Clone, Debug)]
pub(super) struct Rational {
    numerator: Polynomial<Double>,
    denominator: Polynomial<Double>,
    /// The root mean square of the residuals, in units of the errors.
    pub misfit: f64,
}

/// What is fitted.
#[derive(Clone, Copy)]
pub(super) struct Form {
    pub degrees: [usize; 2],
    /// The value at `t = -1`, if that is fixed.
    pub limit: Option<f64>,
}

/// The first Chebyshev polynomials, each less its value at `t = -1`, but for the constant one.
fn basis(count: usize) -> Vec<Polynomial<Double>> {
    let (one, t) = (
        Polynomial::constant(Double::from_int(1)),
        Polynomial::line(Double::from_int(0), Double::from_int(1)),
    );
    let pairs = std::iter::successors(Some((one, t.clone())), |(a, b)| {
        Some((b.clone(), &(b * &t).times(Double::from_int(2)) - a))
    });
    let shifted = |(k, (chebyshev, _)): (usize, (Polynomial<Double>, _))| match k {
        0 => chebyshev,
        _ => &chebyshev - &Polynomial::constant(chebyshev.at(Double::from_int(-1))),
    };
    pairs.take(count).enumerate().map(shifted).collect()
}

impl Rational {
    pub fn at(&self, t: f64) -> f64 {
        (self.numerator.at(Double::from_f64(t)) / self.denominator.at(Double::from_f64(t))).to_f64()
    }

    /// The fit of this `form`, unless it has too many coefficients or a pole that only follows the noise.
    pub fn fit(data: &[Datum], Form { degrees: [up, down], limit }: Form) -> Option<Self> {
        let (first, basis) = (usize::from(limit.is_some()), basis(up.max(down) + 1));
        let count = up + 1 - first + down;
        if count == 0 || count * SAMPLES_PER_COEFFICIENT > data.len() {
            return None;
        }
        let values: Vec<Vec<f64>> = data
            .iter()
            .map(|datum| basis.iter().map(|p| p.at(Double::from_f64(datum.t)).to_f64()).collect())
            .collect();
        let sum = |constant: f64, terms: &[Polynomial<Double>], factors: &[f64]| {
            let terms = terms.iter().zip(factors).map(|(term, &factor)| term.times(Double::from_f64(factor)));
            terms.fold(Polynomial::constant(Double::from_f64(constant)), |sum, term| &sum + &term)
        };
        let mut fit = Self { numerator: basis[0].clone(), denominator: basis[0].clone(), misfit: 0.0 };
        for _ in 0..if down == 0 { 1 } else { ROUNDS } {
            let weights: Vec<f64> = data
                .iter()
                .map(|datum| 1.0 / (datum.error * fit.denominator.at(Double::from_f64(datum.t)).to_f64()))
                .collect();
            let entry = |i: usize, j: usize| {
                weights[i]
                    * if j + first <= up {
                        values[i][j + first]
                    } else {
                        -data[i].value * values[i][j + first - up]
                    }
            };
            let mut right =
                DVector::from_fn(data.len(), |i, _| weights[i] * (data[i].value - limit.unwrap_or(0.0)));
            let factors = DMatrix::from_fn(data.len(), count, entry).qr();
            factors.q_tr_mul(&mut right);
            let solution = factors.r().solve_upper_triangular(&right.rows(0, count))?;
            let (of_numerator, of_denominator) = solution.as_slice().split_at(up + 1 - first);
            (fit.numerator, fit.denominator) = (
                sum(limit.unwrap_or(0.0), &basis[first..], of_numerator),
                sum(1.0, &basis[1..], of_denominator),
            );
        }
        let squares: f64 =
            data.iter().map(|datum| ((fit.at(datum.t) - datum.value) / datum.error).powi(2)).sum();
        fit.misfit = (squares / (data.len() - count) as f64).sqrt();
        (fit.misfit.is_finite() && fit.has_sound_poles()).then_some(fit)
    }

    fn has_sound_poles(&self) -> bool {
        let zeros = complex_roots(&self.numerator);
        complex_roots(&self.denominator).iter().all(|pole| {
            let distance = (pole - pole.re.clamp(-1.0, 1.0)).norm();
            distance > POLE_CLEARANCE
                && (distance > 1.0
                    || zeros.iter().all(|zero| (zero - pole).norm() > DOUBLET * distance.powi(4)))
        })
    }

    /// The fits of every degree, the best first. None gains by following the data more closely than their errors.
    pub fn ranked(data: &[Datum], limit: Option<f64>) -> Vec<(Form, Self)> {
        let degrees = (0..=MOST_DEGREES[0])
            .flat_map(|up| (0..=MOST_DEGREES[1].min(up + 1)).map(move |down| [up, down]));
        let forms = degrees.map(|degrees| Form { degrees, limit });
        let mut fits: Vec<(Form, Self)> =
            forms.filter_map(|form| Some((form, Self::fit(data, form)?))).collect();
        let score = |(form, fit): &(Form, Self)| fit.misfit.max(1.0).ln() + PENALTY * form.size() as f64;
        fits.sort_by(|a, b| score(a).total_cmp(&score(b)));
        fits
    }

    /// As an expression, with this one for `y = (t + 1) / 2`. At `y = 0` it has its limit exactly.
    pub fn expression(&self, y: &str) -> String {
        let t = Polynomial::line(Double::from_int(-1), Double::from_int(2));
        let horner = |polynomial: &Polynomial<Double>| {
            let in_y = polynomial.series_of(&t, usize::MAX);
            let number = |(power, c): (usize, &Double)| match (c.to_f64(), power) {
                (high, 0) => format!("({high:e})"),
                (high, _) => format!("({high:e} + {:e})", (*c - Double::from_f64(high)).to_f64()),
            };
            let numbers = in_y.coefficients().iter().enumerate().rev().map(number);
            numbers.reduce(|inner, c| format!("({c} + {y}*{inner})")).unwrap_or("0".to_owned())
        };
        format!("{}/{}", horner(&self.numerator), horner(&self.denominator))
    }
}

impl Form {
    /// The number of its coefficients, but for one.
    pub fn size(self) -> usize {
        self.degrees[0] + self.degrees[1]
    }
}
