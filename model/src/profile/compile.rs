//! From an expression in `r` to a profile.
//!
//! Each part is kept as `x^order unit`, with a unit that is finite and not 0 at `x = 0`. So the powers of `r`
//! cancel exactly at infinity, also under roots, and in differences such as `r^2 (1 - sqrt(1 + 1/r^3))`.

use super::function::Profile;
use super::{Fraction, cleaned, valuation};
use crate::End;
use crate::expression::{Binary, Function, Instruction, constant, pop};
use hyperqnm_numeric::{One, Polynomial, Precise, Real, Wide, Zero};
use std::sync::Arc;

/// A fraction of a higher degree is evaluated as a program, which does not multiply out its powers.
const MOST_DEGREE: usize = 48;
/// The most terms that may cancel in a sum of programs, and the digits below which a term has.
const MOST_CANCELLED: usize = 12;
const CANCELLED_DIGITS: f64 = 80.0;
/// Orders this near each other are the same.
const ORDER_TOLERANCE: f64 = 1e-12;

/// Why an expression is no profile.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Defect {
    /// It has a pole at `x = 0`.
    Grows,
    /// It has no Taylor series there.
    NotAnalytic,
    /// It is not real, or not finite.
    NotReal,
}

#[derive(Clone)]
struct Term {
    unit: Profile<Precise>,
    order: f64,
}

fn whole(order: f64) -> Result<i64, Defect> {
    let is_whole = (order - order.round()).abs() < ORDER_TOLERANCE && order.abs() < 1e4;
    if is_whole { Ok(order.round() as i64) } else { Err(Defect::NotAnalytic) }
}

fn number(program: &[Instruction]) -> Result<Term, Defect> {
    let value = constant::<Precise>(program);
    let is_real = value.im.is_zero() && value.re.is_finite();
    if is_real { Ok(Term { unit: Profile::constant(value.re), order: 0.0 }) } else { Err(Defect::NotReal) }
}

fn literal(value: Precise) -> Instruction {
    Instruction::Constant(Arc::new(value))
}

impl Term {
    /// `x^order function`, with the zeros and poles that `function` has at 0 moved into the order.
    fn new(function: Profile<Precise>, order: f64) -> Self {
        let Some(fraction) = function.fraction().map(|fraction| fraction.in_lowest_terms()) else {
            return Self { unit: function, order };
        };
        let [up, down] = [&fraction.numerator, &fraction.denominator].map(valuation);
        let is_long = fraction.numerator.degree().max(fraction.denominator.degree()) > MOST_DEGREE;
        let unit = Profile::Rational(Fraction::new(
            fraction.numerator.lowered(up),
            fraction.denominator.lowered(down),
        ));
        Self { unit: if is_long { unit.then([]) } else { unit }, order: order + up as f64 - down as f64 }
    }

    fn constant_unit(&self) -> Option<Precise> {
        let fraction = self.unit.fraction().filter(|f| f.numerator.degree() + f.denominator.degree() == 0)?;
        Some(fraction.numerator.coefficient(0) / fraction.denominator.coefficient(0))
    }

    fn is_zero(&self) -> bool {
        self.constant_unit().is_some_and(|value| value.is_zero())
    }

    fn constant(&self) -> Option<Precise> {
        self.constant_unit().filter(|_| self.order == 0.0 || self.is_zero())
    }

    /// The function over `x^order`.
    fn over(&self, order: f64) -> Result<Profile<Precise>, Defect> {
        let x = Profile::line(Precise::zero(), Precise::one());
        match if self.is_zero() { 0 } else { whole(self.order - order)? } {
            ..0 => Err(Defect::Grows),
            power if power > MOST_DEGREE as i64 => {
                Ok(&self.unit * &x.then([Instruction::IntegerPower(power)]))
            }
            power => Ok(self.unit.raised(power as usize)),
        }
    }

    fn plus(self, other: Self) -> Result<Self, Defect> {
        if self.is_zero() || other.is_zero() {
            return Ok(if self.is_zero() { other } else { self });
        }
        let order = self.order.min(other.order);
        let (a, b) = (self.over(order)?, other.over(order)?);
        let sum = &a + &b;
        if let Some((Fraction { numerator, denominator, .. }, a)) = sum.fraction().zip(a.fraction()) {
            return Ok(Self::new(
                Profile::Rational(Fraction::new(cleaned(&numerator, a.numerator.size()), denominator)),
                order,
            ));
        } else if whole(self.order - other.order) != Ok(0) {
            return Ok(Self { unit: sum, order });
        }
        let [part, total] =
            [&a, &sum].map(|term| term.convert::<Wide<8>>().at_end(End::Outer, MOST_CANCELLED));
        let has_cancelled = |k: &usize| {
            let size = part.coefficient(0).abs().larger(part.coefficient(*k).abs());
            total.coefficient(*k).log10_abs() < size.log10_abs() - CANCELLED_DIGITS
        };
        let cancelled = (0..MOST_CANCELLED).take_while(has_cancelled).count();
        Ok(Self { unit: sum.lowered(End::Outer, cancelled), order: order + cancelled as f64 })
    }

    fn whole_power(self, exponent: i64) -> Result<Self, Defect> {
        let (order, size) = (self.order * exponent as f64, exponent.unsigned_abs() as usize);
        let degree =
            |fraction: &Fraction<Precise>| fraction.numerator.degree().max(fraction.denominator.degree());
        let unit =
            match (self.constant_unit(), self.unit.fraction().filter(|f| degree(f) * size <= MOST_DEGREE)) {
                (Some(value), _) => number(&[literal(value), Instruction::IntegerPower(exponent)])?.unit,
                (_, Some(Fraction { numerator, denominator, .. })) => {
                    let (up, down) =
                        if exponent < 0 { (denominator, numerator) } else { (numerator, denominator) };
                    Profile::Rational(Fraction::new(up.power(size), down.power(size)))
                }
                _ => self.unit.then([Instruction::IntegerPower(exponent)]),
            };
        Ok(Self { unit, order })
    }

    fn power(self, exponent: Self) -> Result<Self, Defect> {
        let Some(value) = exponent.constant() else {
            let logarithm = self.call(Function::Log)?;
            return Self::new(&logarithm.unit * &exponent.unit, logarithm.order + exponent.order)
                .call(Function::Exp);
        };
        let nearest = value.to_f64().round();
        if nearest.abs() < 1e6 && (value - Precise::from_f64(nearest)).abs() < super::negligible() {
            return self.whole_power(nearest as i64);
        }
        let raise = [literal(value), Instruction::Combine(Binary::Power)];
        let unit = match self.constant_unit() {
            Some(base) => number(&[&[literal(base)], &raise[..]].concat())?.unit,
            None => self.unit.then(raise),
        };
        Ok(Self { unit, order: self.order * value.to_f64() })
    }

    fn call(self, function: Function) -> Result<Self, Defect> {
        if let Some(value) = self.constant() {
            return number(&[literal(value), Instruction::Call(function)]);
        }
        let argument = match function {
            Function::Sqrt => return self.power(Self::new(Profile::constant(Precise::one().scale(-1)), 0.0)),
            Function::Abs | Function::Bump => return Err(Defect::NotAnalytic),
            Function::Atan if self.order < 0.0 => return self.arctangent_of_large(),
            Function::Log if whole(self.order) != Ok(0) => return Err(Defect::NotAnalytic),
            _ => self.over(0.0).map_err(|_| Defect::NotAnalytic)?,
        };
        // A function that vanishes at 0 shows its order once a constant is added and taken off again.
        let one = Profile::constant(Precise::one());
        let raised = Self { unit: &argument.then([Instruction::Call(function)]) + &one, order: 0.0 };
        let lowered = raised.plus(Self { unit: one.times(-Precise::one()), order: 0.0 })?;
        let cancelled = lowered.order as usize;
        Ok(Self {
            unit: argument.then([Instruction::Call(function)]).lowered(End::Outer, cancelled),
            ..lowered
        })
    }

    /// `atan a = 2 atan(a / (1 + sqrt(1 + a^2)))`, whose argument stays finite where `a` does not.
    fn arctangent_of_large(self) -> Result<Self, Defect> {
        let one = || Self::new(Profile::constant(Precise::one()), 0.0);
        let secant = one().plus(self.clone().whole_power(2)?)?.call(Function::Sqrt)?;
        let half = self.combined(Binary::Divide, one().plus(secant)?)?.call(Function::Atan)?;
        Ok(Self { unit: half.unit.times(Precise::from_int(2)), ..half })
    }

    fn negated(self) -> Self {
        Self { unit: self.unit.times(-Precise::one()), ..self }
    }

    fn combined(self, operator: Binary, other: Self) -> Result<Self, Defect> {
        match operator {
            Binary::Add => self.plus(other),
            Binary::Subtract => self.plus(other.negated()),
            Binary::Divide if other.is_zero() => Err(Defect::NotReal),
            Binary::Multiply | Binary::Divide if self.is_zero() => Ok(self),
            Binary::Multiply if other.is_zero() => Ok(other),
            Binary::Multiply => Ok(Self::new(&self.unit * &other.unit, self.order + other.order)),
            Binary::Divide => Ok(Self::new(&self.unit / &other.unit, self.order - other.order)),
            Binary::Power => self.power(other),
            _ => Err(Defect::NotAnalytic),
        }
    }
}

/// The function of `x` that `program` is, with `1 / r = inverse_radius(x)`, times `x^power`.
pub(crate) fn compile(
    program: &[Instruction],
    inverse_radius: &Polynomial<Precise>,
    power: i64,
) -> Result<Profile<Precise>, Defect> {
    let radius = Term::new(
        Profile::Rational(Fraction::new(Polynomial::constant(Precise::one()), inverse_radius.clone())),
        0.0,
    );
    let mut stack: Vec<Term> = Vec::new();
    for instruction in program {
        let term = match instruction {
            Instruction::Variable(_) => radius.clone(),
            Instruction::Negate => pop(&mut stack).negated(),
            Instruction::IntegerPower(exponent) => pop(&mut stack).whole_power(*exponent)?,
            Instruction::Call(function) => pop(&mut stack).call(*function)?,
            Instruction::Combine(operator) => {
                let right = pop(&mut stack);
                pop(&mut stack).combined(*operator, right)?
            }
            other => number(std::slice::from_ref(other))?,
        };
        stack.push(term);
    }
    let function = pop(&mut stack).over(-power as f64)?;
    let value = function.convert::<Wide<3>>().series(End::Outer, Zero::zero(), One::one(), 1)[0];
    if value.re.is_finite() && value.im.is_zero() { Ok(function) } else { Err(Defect::NotReal) }
}
