//! Quotients of polynomials: the fast case of a profile.

use crate::End;
use hyperqnm_numeric::roots::first_root_up_to_one;
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{Complex, Polynomial, Real, Wide};

/// `numerator / denominator`, in powers of `x - centre`.
#[derive(Clone, Debug)]
pub struct Fraction<T> {
    pub(crate) numerator: Polynomial<T>,
    pub(crate) denominator: Polynomial<T>,
    pub(crate) centre: End,
}

/// The arithmetic in which the widest one is spared a search that finds nothing.
type Screen = Wide<8>;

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

/// The remainder of `a / b` without what rounding leaves, and the size of the terms that have cancelled in it.
fn remainder<T: Real>(a: &Polynomial<T>, b: &Polynomial<T>) -> (Polynomial<T>, T) {
    let (quotient, remainder) = a.divided(b);
    let size = a.size().larger(quotient.size().scale(b.size().exponent()));
    (cleaned(&remainder, size), size)
}

/// Whether Euclid's algorithm in a narrow arithmetic ends on a constant, with half its digits left.
fn are_clearly_coprime<T: Real>(a: &Polynomial<T>, b: &Polynomial<T>) -> bool {
    let (mut a, mut b, mut lost) = (a.convert::<Screen>(), b.convert::<Screen>(), 0);
    while b.degree() > 0 && lost < i64::from(Screen::BITS) / 2 {
        let (rest, size) = remainder(&a, &b);
        lost += size.exponent() - rest.size().exponent();
        (a, b) = (b, rest);
    }
    lost < i64::from(Screen::BITS) / 2 && !b.coefficients().is_empty()
}

/// The greatest common divisor, by Euclid's algorithm.
pub(crate) fn common_divisor<T: Real>(a: &Polynomial<T>, b: &Polynomial<T>) -> Polynomial<T> {
    if T::BITS > Screen::BITS && are_clearly_coprime(a, b) {
        return Polynomial::constant(T::one());
    }
    let (mut a, mut b) = (a.clone(), b.clone());
    while b.degree() > 0 {
        let rest = remainder(&a, &b).0;
        (a, b) = (b, rest);
    }
    if b.coefficients().is_empty() { a } else { Polynomial::constant(T::one()) }
}

/// Both without their common divisor.
fn cancelled<T: Real>(pair: [Polynomial<T>; 2]) -> [Polynomial<T>; 2] {
    let divisor = (pair[0].degree() > 0).then(|| common_divisor(&pair[0], &pair[1]));
    let Some(divisor) = divisor.filter(|divisor| divisor.degree() > 0) else { return pair };
    pair.map(|p| p.divided(&divisor).0).map(|quotient| cleaned(&quotient, quotient.size()))
}

/// The polynomial whose square this is, if there is one that is positive at 0.
fn exact_root<T: Real>(square: &Polynomial<T>) -> Option<Polynomial<T>> {
    let first = Some(square.coefficient(0)).filter(|&first| first > T::zero())?.sqrt();
    let (mut terms, inverse) = (vec![first], T::one() / first.scale(1));
    for k in 1..=square.degree() / 2 {
        let crossed = (1..k).fold(T::zero(), |sum, j| sum + terms[j] * terms[k - j]);
        terms.push((square.coefficient(k) - crossed) * inverse);
    }
    Some(Polynomial::new(terms))
        .filter(|root| cleaned(&(&root.power(2) - square), square.size()).coefficients().is_empty())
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
        let [numerator, denominator] = cancelled([numerator, denominator]);
        let factor = T::one() / denominator.coefficient(valuation(&denominator));
        Self { numerator: numerator.times(factor), denominator: denominator.times(factor), ..*self }
    }

    /// The product, in which each numerator has been cancelled against the other's denominator.
    pub(super) fn times(self, other: Self) -> Self {
        let ([a, d], [c, b]) =
            (cancelled([self.numerator, other.denominator]), cancelled([other.numerator, self.denominator]));
        Self::new(&a * &c, &b * &d)
    }

    /// The numerators of both over their least common denominator, and that.
    pub(super) fn over_one_denominator(&self, other: &Self) -> [Polynomial<T>; 3] {
        let [own, others] = cancelled([self.denominator.clone(), other.denominator.clone()]);
        [&self.numerator * &others, &other.numerator * &own, &self.denominator * &others]
    }

    /// The derivative, in which a multiple pole rises by only one order.
    pub(super) fn derivative(&self) -> Self {
        let [simple, slope] = cancelled([self.denominator.clone(), self.denominator.derivative()]);
        let numerator = &(&self.numerator.derivative() * &simple) - &(&self.numerator * &slope);
        Self::new(numerator, &self.denominator * &simple)
    }

    /// Its positive root, if that is a fraction without a zero or a pole on `0 <= x <= 1`.
    pub(super) fn square_root(&self) -> Option<Self> {
        let parts = [&self.numerator, &self.denominator];
        let is_positive = |root: Polynomial<Screen>| first_root_up_to_one(&root).is_none();
        parts.iter().all(|part| exact_root(&part.convert()).is_some_and(is_positive)).then_some(())?;
        Some(Self::new(exact_root(parts[0])?, exact_root(parts[1])?))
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
