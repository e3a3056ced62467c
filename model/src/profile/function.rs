//! A profile, its arithmetic and its series.

use super::analytic::{Analytic, Input};
use super::antiderivative::Antiderivative;
use super::fading::Fading;
use super::fraction::Fraction;
use crate::End;
use crate::expression::{Binary, Instruction, Site};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{Complex, Polynomial, Real};
use std::ops::{Add, Div, Mul, Sub};
use std::sync::Arc;

/// A fraction of a higher degree is evaluated as a program, which does not multiply out its powers.
pub(super) const MOST_DEGREE: usize = 48;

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

    /// The highest degree of a polynomial in it.
    pub(crate) fn degree(&self) -> usize {
        match self {
            Self::Rational(fraction) => fraction.numerator.degree().max(fraction.denominator.degree()),
            Self::Analytic(function) => function.degree(),
        }
    }

    /// The same in another precision.
    pub fn convert<U: Real>(&self) -> Profile<U> {
        match self {
            Self::Rational(fraction) => Profile::Rational(fraction.convert()),
            Self::Analytic(function) => Profile::Analytic(function.clone()),
        }
    }

    /// The function that is one `input`.
    pub(super) fn of_input(input: Input) -> Self {
        Self::Analytic(Arc::new(Analytic::new(vec![Instruction::Input(0)], vec![input])))
    }

    /// The integral of `-1 / p`, where this is `p`.
    pub(crate) fn tortoise(&self, antiderivative: Antiderivative) -> Self {
        let mut inputs = Vec::new();
        let program = self.program(&mut inputs, self.series_at_ends());
        Self::of_input(Input::Tortoise(Arc::new((antiderivative, Analytic::new(program, inputs)))))
    }

    fn series_at_ends(&self) -> [bool; 2] {
        if let Self::Analytic(function) = self { function.has_series } else { [true; 2] }
    }

    /// Whether it has a Taylor series at `end`.
    pub fn has_series(&self, end: End) -> bool {
        self.series_at_ends()[end as usize]
    }

    /// Its parts that vanish to all orders at `end`, if it has any.
    pub fn fading(&self, end: End) -> Option<Fading> {
        if let Self::Analytic(function) = self { function.fading(end) } else { None }
    }

    /// The function without those parts.
    #[must_use]
    pub fn faded(&self, end: End) -> Self {
        if let Self::Analytic(function) = self {
            Self::Analytic(function.beyond(Some(end)))
        } else {
            self.clone()
        }
    }

    /// Its instructions within a program that has these `inputs`, which it adds its own to, and series at these `ends`.
    fn program(&self, inputs: &mut Vec<Input>, ends: [bool; 2]) -> Vec<Instruction> {
        let polynomial = |p: &Polynomial<T>| Instruction::Polynomial(Arc::new(p.convert()));
        let mut input = |input: &Input| {
            Instruction::Input(inputs.iter().position(|known| known.is(input)).unwrap_or_else(|| {
                inputs.push(input.clone());
                inputs.len() - 1
            }))
        };
        match self {
            Self::Analytic(function) if function.has_series != ends => {
                vec![input(&Input::Function(function.clone()))]
            }
            Self::Analytic(function) => {
                let renumbered = |instruction: &Instruction| match instruction {
                    Instruction::Input(index) => input(&function.inputs[*index]),
                    other => other.clone(),
                };
                function.program.iter().map(renumbered).collect()
            }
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

    /// The program that puts these `operands` on the stack, and goes on with `instructions`.
    pub(super) fn joined(
        operands: &[&Self],
        instructions: impl IntoIterator<Item = Instruction>,
    ) -> Arc<Analytic> {
        let ends = [End::Outer, End::Inner].map(|end| operands.iter().all(|operand| operand.has_series(end)));
        let mut inputs = Vec::new();
        let program = operands
            .iter()
            .flat_map(|operand| operand.program(&mut inputs, ends))
            .chain(instructions)
            .collect();
        Arc::new(Analytic::new(program, inputs))
    }

    /// The program that goes on with `instructions`.
    pub(super) fn then(&self, instructions: impl IntoIterator<Item = Instruction>) -> Self {
        Self::Analytic(Self::joined(&[self], instructions))
    }

    fn is_one(&self) -> bool {
        matches!(self, Self::Rational(fraction) if fraction.numerator == fraction.denominator)
    }

    fn combined(&self, operator: Binary, other: &Self) -> Self {
        let Some((a, b)) = self.fraction().zip(other.fraction()) else {
            return match operator {
                Binary::Multiply | Binary::Divide if other.is_one() => self.clone(),
                Binary::Multiply if self.is_one() => other.clone(),
                _ => Self::Analytic(Self::joined(&[self, other], [Instruction::Combine(operator)])),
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
            Self::Analytic(_) => self.then([Instruction::Lower(Site::End(end), power)]),
        };
        if end == End::Inner && power % 2 == 1 { quotient.times(-T::one()) } else { quotient }
    }

    /// The quotient by `(x - 1/2)^2`, of a function that has that double zero.
    pub(crate) fn lowered_at_middle(&self) -> Self {
        let square = Polynomial::line(-T::one().scale(-1), T::one()).power(2);
        match self.fraction() {
            Some(f) => Self::Rational(Fraction::new(f.numerator.divided(&square).0, f.denominator)),
            None => self.then([Instruction::Lower(Site::Middle, 2)]),
        }
    }

    /// The distance from `end` to any `power`, as a function that has no series there.
    pub(super) fn distance(end: End, power: impl IntoIterator<Item = Instruction>) -> Self {
        Self::of_input(Input::Distance(end, false)).then(power)
    }

    /// The product with the distance from `end` to a `power`. It undoes a division by that, which would cost further
    /// terms of each series.
    pub(crate) fn raised(&self, end: End, power: usize) -> Self {
        if let Self::Analytic(function) = self
            && let [rest @ .., Instruction::Lower(Site::End(End::Outer), lowered)] = &function.program[..]
            && (End::Outer, *lowered) == (end, power)
        {
            return Self::Analytic(Arc::new(Analytic::new(rest.to_vec(), function.inputs.clone())));
        }
        let distance = if end == End::Outer {
            Polynomial::line(T::zero(), T::one())
        } else {
            Polynomial::line(T::one(), -T::one())
        };
        match power {
            0 => self.clone(),
            _ if !self.has_series(end) => {
                let mut inputs = vec![Input::Distance(end, true)];
                let own = self.program(&mut inputs, self.series_at_ends());
                let factor = [Instruction::Input(0), Instruction::IntegerPower(power as i64)];
                let program = [&own[..], &factor, &[Instruction::Combine(Binary::Multiply)]].concat();
                Self::Analytic(Arc::new(Analytic::new(program, inputs)))
            }
            1..=MOST_DEGREE => self * &distance.power(power).into(),
            _ => self * &Self::from(distance).then([Instruction::IntegerPower(power as i64)]),
        }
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
        self.local_in(T::one(), x, u, length)
    }

    /// A unit of the change of `x` in which the terms of that series stay in the range of `f64`.
    pub(crate) fn unit_at(&self, x: T, u: T) -> T {
        let (end, distance) = if x < u { (End::Outer, x) } else { (End::Inner, u) };
        if self.has_series(end) || distance.is_zero() {
            T::one()
        } else {
            T::one().scale(distance.exponent())
        }
    }

    /// The same series in such a `unit`.
    pub(crate) fn local_in(&self, unit: T, x: T, u: T, length: usize) -> Polynomial<T> {
        match self {
            Self::Rational(fraction) => {
                let shift = Polynomial::line(fraction.offset(x, u), unit);
                let [numerator, denominator] =
                    [&fraction.numerator, &fraction.denominator].map(|p| p.series_of(&shift, length));
                numerator.series_quotient(&denominator, length)
            }
            Self::Analytic(function) => {
                let (end, offset) = if x < u { (End::Outer, x) } else { (End::Inner, -u) };
                Polynomial::new(
                    function.real_series(end, offset, unit, length).iter().map(|c| c.re).collect(),
                )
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
            Self::Analytic(_) => self.local_in(self.unit_at(x, u), x, u, 1).coefficient(0),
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
            Self::Analytic(_) => {
                let (first, rest) = ([x, u].map(|series| series.coefficient(0)), x.lowered(1).raised(1));
                let unit = self.unit_at(first[0], first[1]);
                self.local_in(unit, first[0], first[1], length)
                    .series_of(&rest.times(T::one() / unit), length)
            }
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
