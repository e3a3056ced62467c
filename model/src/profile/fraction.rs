//! Quotients of polynomials: the fast case of a profile.

use crate::End;
use hyperqnm_numeric::roots::first_root_up_to_one;
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{Complex, Polynomial, Real};

/// `numerator / denominator`, in powers of `x - centre`.
#[derive(Clone, Debug)]
pub struct Fraction<T> {
    pub(crate) numerator: Polynomial<T>,
    pub(crate) denominator: Polynomial<T>,
    pub(crate) centre: End,
}

/// What is this far below the terms that made it is what rounding leaves of 0.
pub(crate) fn negligible<T: Real>() -> T {
    T::one().scale(-i64::from(T::BITS) * 3 / 4)
}

/// The polynomial with 0 for the coefficients that are negligible beside `size`.
pub(crate) fn cleaned<T: Real>(polynomial: &Polynomial<T>, size: T) -> Polynomial<T> {
    let limit = size.exponent() + negligible::<T>().exponent();
    Polynomial::new(
        polynomial.coefficients().iter().map(|&c| if c.exponent() < limit { T::zero() } else { c }).collect(),
    )
}

/// The number of coefficients that vanish before the first that does not.
pub(crate) fn valuation<T: Real>(polynomial: &Polynomial<T>) -> usize {
    polynomial.coefficients().iter().take_while(|c| c.is_zero()).count()
}

/// The greatest common divisor, by Euclid's algorithm.
pub(crate) fn common_divisor<T: Real>(a: &Polynomial<T>, b: &Polynomial<T>) -> Polynomial<T> {
    let (mut a, mut b) = (a.clone(), b.clone());
    while b.degree() > 0 {
        let (quotient, remainder) = a.divided(&b);
        let size = a.size().larger(quotient.size() * b.size());
        (a, b) = (b, cleaned(&remainder, size));
    }
    if b.coefficients().is_empty() { a } else { Polynomial::constant(T::one()) }
}

impl<T: Real> Fraction<T> {
    pub(crate) fn new(numerator: Polynomial<T>, denominator: Polynomial<T>) -> Self {
        Self { numerator, denominator, centre: End::Outer }
    }

    /// The same in powers of `x - centre`.
    pub(crate) fn about(&self, centre: End) -> Self {
        let shift = Polynomial::line(T::from_int(centre as i64 - self.centre as i64), T::one());
        let moved = |p: &Polynomial<T>| {
            if centre == self.centre { p.clone() } else { p.series_of(&shift, usize::MAX) }
        };
        Self { numerator: moved(&self.numerator), denominator: moved(&self.denominator), centre }
    }

    /// The same in lowest terms, with 1 for the first term of its denominator.
    pub(crate) fn in_lowest_terms(&self) -> Self {
        let [numerator, denominator] = [&self.numerator, &self.denominator].map(|p| cleaned(p, p.size()));
        if numerator.coefficients().is_empty() && !denominator.coefficients().is_empty() {
            return Self { numerator, denominator: Polynomial::constant(T::one()), ..*self };
        }
        let divisor = if numerator.degree() > 0 {
            common_divisor(&numerator, &denominator)
        } else {
            Polynomial::constant(T::one())
        };
        let [numerator, denominator] = [numerator, denominator].map(|p| match divisor.degree() {
            0 => p,
            _ => Some(p.divided(&divisor).0).map_or(p, |quotient| cleaned(&quotient, quotient.size())),
        });
        let factor = T::one() / denominator.coefficient(valuation(&denominator));
        Self { numerator: numerator.times(factor), denominator: denominator.times(factor), ..*self }
    }

    /// Its positive root, if that is a fraction without a zero or a pole on `0 <= x <= 1`.
    pub(super) fn square_root(&self) -> Option<Self> {
        let root = |square: &Polynomial<T>| {
            let first = Some(square.coefficient(0)).filter(|&first| first > T::zero())?.sqrt();
            let mut terms = vec![first];
            for k in 1..=square.degree() / 2 {
                let crossed = (1..k).fold(T::zero(), |sum, j| sum + terms[j] * terms[k - j]);
                terms.push((square.coefficient(k) - crossed) / first.scale(1));
            }
            let root = Polynomial::new(terms);
            let is_exact = cleaned(&(&root.power(2) - square), square.size()).coefficients().is_empty();
            Some(root).filter(|root| is_exact && first_root_up_to_one(root).is_none())
        };
        Some(Self::new(root(&self.numerator)?, root(&self.denominator)?))
    }

    /// The quotient by `(x - end)^power`, which must leave no remainder.
    pub(super) fn lowered(&self, end: End, power: usize) -> Self {
        let root = Polynomial::line(T::from_int(self.centre as i64 - end as i64), T::one());
        let numerator = match end == self.centre {
            true => self.numerator.lowered(power),
            false => self.numerator.divided(&root.power(power)).0,
        };
        Self { numerator, ..self.clone() }
    }

    pub(super) fn convert<U: Real>(&self) -> Fraction<U> {
        Fraction {
            numerator: self.numerator.convert(),
            denominator: self.denominator.convert(),
            centre: self.centre,
        }
    }

    pub(super) fn offset(&self, x: T, u: T) -> T {
        if self.centre == End::Outer { x } else { -u }
    }

    /// The Taylor series in `t` at `x - centre = offset + step t`.
    pub(super) fn series(&self, offset: Complex<T>, step: Complex<T>, length: usize) -> Series<T> {
        let [numerator, denominator] = [&self.numerator, &self.denominator].map(|p| p.local(offset, step));
        series::divide(&numerator, &denominator, length)
    }
}
