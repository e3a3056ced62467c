//! Polynomials and rational functions with exact coefficients.

use crate::ball::Ball;
use hyperqnm_numeric::{Exact, Real};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Its constant comes first, and its last coefficient is not 0.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Polynomial(Vec<Exact>);

impl Polynomial {
    fn new(mut coefficients: Vec<Exact>) -> Self {
        coefficients
            .truncate(coefficients.iter().rposition(|term| !term.is_zero()).map_or(0, |last| last + 1));
        Self(coefficients)
    }

    pub fn coefficient(&self, power: usize) -> Exact {
        self.0.get(power).cloned().unwrap_or_default()
    }

    /// Its degree, which for 0 is taken as 0.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    fn plus(&self, factor: &Exact, other: &Self) -> Self {
        Self::new(
            (0..self.0.len().max(other.0.len()))
                .map(|k| &self.coefficient(k) + &(factor * &other.coefficient(k)))
                .collect(),
        )
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = vec![Exact::default(); self.0.len() + other.0.len()];
        for (i, a) in self.0.iter().enumerate() {
            other.0.iter().enumerate().for_each(|(j, b)| product[i + j] = &product[i + j] + &(a * b));
        }
        Self::new(product)
    }

    /// The quotient and the remainder by a `divisor` that is not 0.
    pub fn divided(&self, divisor: &Self) -> (Self, Self) {
        let (mut rest, degree) = (self.0.clone(), divisor.degree());
        let mut quotient = vec![Exact::default(); rest.len().saturating_sub(degree)];
        for k in (0..quotient.len()).rev() {
            quotient[k] = &rest[k + degree] / &divisor.0[degree];
            divisor
                .0
                .iter()
                .enumerate()
                .for_each(|(j, term)| rest[k + j] = &rest[k + j] - &(term * &quotient[k]));
        }
        (Self::new(quotient), Self::new(rest))
    }

    fn monic(&self) -> Self {
        Self(self.0.iter().map(|term| term / &self.0[self.degree()]).collect())
    }

    /// The monic greatest common divisor.
    pub fn gcd(&self, other: &Self) -> Self {
        if other.0.is_empty() { self.monic() } else { other.gcd(&self.divided(other).1.monic()) }
    }

    pub fn derivative(&self) -> Self {
        Self::new((1..).zip(self.0.iter().skip(1)).map(|(power, term)| term * &Exact::from(power)).collect())
    }

    /// The polynomial that has each of its zeros once.
    pub fn squarefree(&self) -> Self {
        self.divided(&self.gcd(&self.derivative())).0.monic()
    }

    pub fn at(&self, x: &Exact) -> Exact {
        self.0.iter().rev().fold(Exact::default(), |sum, term| &(&sum * x) + term)
    }

    pub fn balls<T: Real>(&self) -> Vec<Ball<T>> {
        self.0.iter().map(Ball::real).collect()
    }
}

/// A rational function of one variable, in lowest terms. Dividing it by 0 panics.
#[derive(Clone, Debug, PartialEq)]
pub struct Rational {
    pub(crate) numerator: Polynomial,
    pub(crate) denominator: Polynomial,
}

impl From<Exact> for Rational {
    fn from(value: Exact) -> Self {
        Self { numerator: Polynomial::new(vec![value]), denominator: Polynomial(vec![1.into()]) }
    }
}

impl From<i64> for Rational {
    fn from(value: i64) -> Self {
        Exact::from(value).into()
    }
}

impl Rational {
    fn new(numerator: &Polynomial, denominator: &Polynomial) -> Self {
        let leading = Polynomial(vec![denominator.coefficient(denominator.degree())]);
        let common = denominator.gcd(numerator).times(&leading);
        Self { numerator: numerator.divided(&common).0, denominator: denominator.divided(&common).0 }
    }

    /// The variable itself.
    pub fn variable() -> Self {
        Self { numerator: Polynomial(vec![0.into(), 1.into()]), ..1.into() }
    }

    /// Whether it vanishes everywhere.
    pub fn is_zero(&self) -> bool {
        self.numerator.0.is_empty()
    }

    /// The larger degree of its two polynomials.
    pub fn degree(&self) -> usize {
        self.numerator.degree().max(self.denominator.degree())
    }

    /// Its value, if it is constant.
    pub fn constant(&self) -> Option<Exact> {
        (self.degree() == 0).then(|| self.numerator.coefficient(0))
    }

    /// Its value at `x`, unless that is a pole.
    pub fn at(&self, x: &Exact) -> Option<Exact> {
        Some(self.denominator.at(x))
            .filter(|below| !below.is_zero())
            .map(|below| &self.numerator.at(x) / &below)
    }

    /// The power of the variable with which it grows at infinity.
    pub(crate) fn growth(&self) -> i64 {
        if self.is_zero() {
            i64::MIN
        } else {
            self.numerator.degree() as i64 - self.denominator.degree() as i64
        }
    }

    /// Its derivative.
    #[must_use]
    pub fn derivative(&self) -> Self {
        let (above, below) = (&self.numerator, &self.denominator);
        Self::new(
            &above.derivative().times(below).plus(&(-1).into(), &above.times(&below.derivative())),
            &below.times(below),
        )
    }

    /// Its composition with an `inner` function that is not constant.
    #[must_use]
    pub fn of(&self, inner: &Self) -> Self {
        let composed = |own: &Polynomial| {
            own.0.iter().rev().fold(Self::from(0), |sum, term| sum * inner + Self::from(term.clone()))
        };
        composed(&self.numerator) / composed(&self.denominator)
    }
}

/// Implements an operator for values and references alike.
macro_rules! operators {
    ($($trait:ident $method:ident |$a:ident, $b:ident| $body:expr;)*) => {$(
        impl<B: std::borrow::Borrow<Rational>> $trait<B> for &Rational {
            type Output = Rational;
            fn $method(self, other: B) -> Rational {
                let ($a, $b): (&Rational, &Rational) = (self, other.borrow());
                $body
            }
        }

        impl<B: std::borrow::Borrow<Rational>> $trait<B> for Rational {
            type Output = Rational;
            fn $method(self, other: B) -> Rational {
                (&self).$method(other)
            }
        }
    )*};
}

operators! {
    Add add |a, b| {
        let above = a.numerator.times(&b.denominator).plus(&1.into(), &b.numerator.times(&a.denominator));
        Rational::new(&above, &a.denominator.times(&b.denominator))
    };
    Sub sub |a, b| a + -b.clone();
    Mul mul |a, b| Rational::new(&a.numerator.times(&b.numerator), &a.denominator.times(&b.denominator));
    Div div |a, b| Rational::new(&a.numerator.times(&b.denominator), &a.denominator.times(&b.numerator));
}

impl Neg for Rational {
    type Output = Self;
    fn neg(self) -> Self {
        self * Self::from(-1)
    }
}
