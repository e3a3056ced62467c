//! A profile, its arithmetic and its series.

use super::analytic::Analytic;
use super::fraction::Fraction;
use crate::End;
use crate::expression::{Binary, Function, Instruction};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{Complex, Polynomial, Real};
use std::ops::{Add, Div, Mul, Sub};
use std::sync::Arc;

/// A function of `x`.
#[derive(Clone, Debug)]
pub enum Profile<T> {
    /// A quotient of polynomials.
    Rational(Fraction<T>),
    /// Any other.
    Analytic(Arc<Analytic>),
}

impl<T: Real> From<Polynomial<T>> for Profile<T> {
    fn from(polynomial: Polynomial<T>) -> Self {
        Self::Rational(Fraction::new(polynomial, Polynomial::constant(T::one())))
    }
}

impl<T: Real> Profile<T> {
    pub(crate) fn constant(value: T) -> Self {
        Polynomial::constant(value).into()
    }

    pub(crate) fn line(constant: T, slope: T) -> Self {
        Polynomial::line(constant, slope).into()
    }

    /// `u = 1 - x`.
    pub(crate) fn u() -> Self {
        Self::line(T::one(), -T::one())
    }

    /// The fraction in powers of `x`, if it is one.
    pub(crate) fn fraction(&self) -> Option<Fraction<T>> {
        if let Self::Rational(fraction) = self { Some(fraction.about(End::Outer)) } else { None }
    }

    /// The same in another precision.
    pub fn convert<U: Real>(&self) -> Profile<U> {
        match self {
            Self::Rational(fraction) => Profile::Rational(fraction.convert()),
            Self::Analytic(function) => Profile::Analytic(function.clone()),
        }
    }

    fn program(&self) -> Vec<Instruction> {
        let polynomial = |p: &Polynomial<T>| Instruction::Polynomial(Arc::new(p.convert()));
        match self {
            Self::Analytic(function) => function.program.clone(),
            Self::Rational(fraction) => {
                let Fraction { numerator, denominator, .. } = fraction.about(End::Outer);
                match denominator.degree() {
                    0 => vec![polynomial(&numerator.times(T::one() / denominator.coefficient(0)))],
                    _ => vec![
                        polynomial(&numerator),
                        polynomial(&denominator),
                        Instruction::Combine(Binary::Divide),
                    ],
                }
            }
        }
    }

    /// The program that goes on with `instructions`.
    pub(super) fn then(&self, instructions: impl IntoIterator<Item = Instruction>) -> Self {
        Self::Analytic(Arc::new(Analytic::new(self.program().into_iter().chain(instructions).collect())))
    }

    fn is_one(&self) -> bool {
        matches!(self, Self::Rational(fraction) if fraction.numerator == fraction.denominator)
    }

    fn combined(&self, operator: Binary, other: &Self) -> Self {
        let Some((a, b)) = self.fraction().zip(other.fraction()) else {
            return match operator {
                Binary::Multiply | Binary::Divide if other.is_one() => self.clone(),
                Binary::Multiply if self.is_one() => other.clone(),
                _ => self.then(other.program().into_iter().chain([Instruction::Combine(operator)])),
            };
        };
        let crossed = || (&a.numerator * &b.denominator, &b.numerator * &a.denominator);
        let (numerator, denominator) = match operator {
            Binary::Multiply => (&a.numerator * &b.numerator, &a.denominator * &b.denominator),
            Binary::Divide => crossed(),
            _ => {
                let (left, right) = crossed();
                (
                    if operator == Binary::Add { &left + &right } else { &left - &right },
                    &a.denominator * &b.denominator,
                )
            }
        };
        Self::Rational(Fraction::new(numerator, denominator))
    }

    pub(crate) fn times(&self, factor: T) -> Self {
        self * &Self::constant(factor)
    }

    pub(crate) fn square_root(&self) -> Self {
        self.then([Instruction::Call(Function::Sqrt)])
    }

    /// The derivative by `x`.
    pub(crate) fn derivative(&self) -> Self {
        let Self::Rational(Fraction { numerator, denominator, centre }) = self else {
            return self.then([Instruction::Derivative]);
        };
        let numerator = &(&numerator.derivative() * denominator) - &(numerator * &denominator.derivative());
        Self::Rational(Fraction { numerator, denominator: denominator.power(2), centre: *centre })
    }

    /// The quotient by the distance from `end` to a `power`, to which order it must vanish there.
    pub(crate) fn lowered(&self, end: End, power: usize) -> Self {
        let quotient = match self {
            _ if power == 0 => return self.clone(),
            Self::Rational(fraction) => Self::Rational(fraction.lowered(end, power)),
            Self::Analytic(_) => self.then([Instruction::Lower(end, power)]),
        };
        if end == End::Inner && power % 2 == 1 { quotient.times(-T::one()) } else { quotient }
    }

    /// The product with `x` to a `power`. It undoes a division by that, which would cost further terms of each series.
    pub(super) fn raised(&self, power: usize) -> Self {
        if let Self::Analytic(function) = self
            && let [rest @ .., Instruction::Lower(End::Outer, lowered)] = &function.program[..]
            && *lowered == power
        {
            return Self::Analytic(Arc::new(Analytic::new(rest.to_vec())));
        }
        self * &Polynomial::constant(T::one()).raised(power).into()
    }

    /// The same with common factors cancelled.
    pub(crate) fn simplified(&self) -> Self {
        self.fraction().map_or_else(|| self.clone(), |fraction| Self::Rational(fraction.in_lowest_terms()))
    }

    /// The Taylor series in `t` at `x = end + offset + step t`, where `end` is the nearer one.
    pub fn series(&self, end: End, offset: Complex<T>, step: Complex<T>, length: usize) -> Series<T> {
        match self {
            Self::Rational(fraction) => {
                fraction.series(offset + T::from_int(end as i64 - fraction.centre as i64), step, length)
            }
            Self::Analytic(function) => function.series(end, offset, step, length),
        }
    }

    /// The Taylor series at a real `x = 1 - u`, in the change of `x`.
    pub fn local(&self, x: T, u: T, length: usize) -> Polynomial<T> {
        match self {
            Self::Rational(fraction) => {
                let shift = Polynomial::line(fraction.offset(x, u), T::one());
                fraction
                    .numerator
                    .series_of(&shift, length)
                    .series_quotient(&fraction.denominator.series_of(&shift, length), length)
            }
            Self::Analytic(function) => {
                let (end, offset) = if x < u { (End::Outer, x) } else { (End::Inner, -u) };
                Polynomial::new(function.real_series(end, offset, length).iter().map(|c| c.re).collect())
            }
        }
    }

    /// The value at `x = 1 - u`.
    pub fn at(&self, x: T, u: T) -> T {
        match self {
            Self::Rational(fraction) => {
                let offset = fraction.offset(x, u);
                fraction.numerator.at(offset) / fraction.denominator.at(offset)
            }
            Self::Analytic(_) => self.local(x, u, 1).coefficient(0),
        }
    }

    /// The Taylor series at an end, in the change of `x`.
    pub fn at_end(&self, end: End, length: usize) -> Polynomial<T> {
        self.local(T::from_int(end as i64), T::from_int(1 - end as i64), length)
    }

    /// Its series, from those of `x` and `u`.
    pub fn of_series(&self, [x, u]: &[Polynomial<T>; 2], length: usize) -> Polynomial<T> {
        match self {
            Self::Rational(Fraction { numerator, denominator, centre }) => {
                let offset = if *centre == End::Outer { x.clone() } else { -u };
                numerator
                    .series_of(&offset, length)
                    .series_quotient(&denominator.series_of(&offset, length), length)
            }
            Self::Analytic(_) => self
                .local(x.coefficient(0), u.coefficient(0), length)
                .series_of(&x.lowered(1).raised(1), length),
        }
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $operator:ident),*) => {$(
        impl<T: Real> $trait for &Profile<T> {
            type Output = Profile<T>;
            fn $method(self, other: Self) -> Profile<T> {
                self.combined(Binary::$operator, other)
            }
        }
    )*};
}
operators!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide);
