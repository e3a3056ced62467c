//! Functions `x^a u^b unit`, whose unit is finite and not 0 at the ends where the radius is infinite or 0.
//!
//! So the powers of `r` cancel exactly there, also under roots, and in differences such as `r^2 (1 - sqrt(1 + 1/r^3))`. A
//! logarithm of `r`, or a sum of powers that are no whole number apart, leaves a unit without a series.

use super::function::{MOST_DEGREE, Profile};
use super::{Fraction, cleaned, negligible, valuation};
use crate::End;
use crate::expression::{Binary, Function, Instruction, constant};
use hyperqnm_numeric::{One, Polynomial, Precise, Real, Wide, Zero};
use std::ops::{Add, Div, Mul, Sub};
use std::sync::Arc;

/// The most terms that may cancel in a sum of programs, and the digits below which a term has.
const MOST_CANCELLED: usize = 12;
const CANCELLED_DIGITS: f64 = 80.0;
/// A function grows towards an end if it gains this many digits between those distances from it.
const LEAST_GROWTH: f64 = 1e-3;
const TESTED_DISTANCES: [f64; 2] = [1e-25, 1e-50];
/// No order is as large as this.
const LARGEST_ORDER: f64 = 1e4;

/// Why an expression is no profile.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Defect {
    /// It grows faster than it may towards this end.
    Grows(End),
    /// It is not analytic, or at an end it oscillates or grows faster than any power.
    NotAnalytic,
    /// It is not real, or not finite.
    NotReal,
}

#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub unit: Profile<Precise>,
    /// `a` and `b`.
    pub orders: [Precise; 2],
    /// Whether the zeros and poles at each end are moved into its order.
    pub is_factored: [bool; 2],
}

fn whole(value: Precise) -> Option<i64> {
    let nearest = value.to_f64().round();
    (nearest.abs() < 1e6 && (value - Precise::from_f64(nearest)).abs() < negligible())
        .then_some(nearest as i64)
}

fn literal(value: Precise) -> Instruction {
    Instruction::Constant(Arc::new(value))
}

/// The order to which a polynomial vanishes at `end`, and its quotient by the distance to that power.
fn factored(polynomial: &Polynomial<Precise>, end: End) -> (usize, Polynomial<Precise>) {
    if end == End::Outer {
        return (valuation(polynomial), polynomial.lowered(valuation(polynomial)));
    }
    let order = valuation(&cleaned(&polynomial.about_one(), polynomial.size()));
    (order, polynomial.divided(&Polynomial::line(Precise::one(), -Precise::one()).power(order)).0)
}

/// The number of Taylor terms of `part` that have cancelled in `sum` at `end`.
fn cancelled(part: &Profile<Precise>, sum: &Profile<Precise>, end: End) -> usize {
    if !sum.has_series(end) {
        return 0;
    }
    let [part, total] = [part, sum].map(|term| term.convert::<Wide<8>>().at_end(end, MOST_CANCELLED));
    let has_cancelled = |k: &usize| {
        let size = part.coefficient(0).abs().larger(part.coefficient(*k).abs());
        total.coefficient(*k).log10_abs() < size.log10_abs() - CANCELLED_DIGITS
    };
    (0..MOST_CANCELLED).take_while(has_cancelled).count()
}

impl Term {
    /// `function`, with the zeros and poles of a fraction moved into the orders at the ends that are factored.
    pub fn new(function: Profile<Precise>, is_factored: [bool; 2]) -> Self {
        Self { unit: function, orders: [Precise::zero(); 2], is_factored }.normalised()
    }

    /// The same for the derivative of `function`.
    pub fn of_derivative(function: &Profile<Precise>, is_factored: [bool; 2]) -> Self {
        let of_fraction = function.fraction().map(|fraction| Profile::Rational(fraction.derivative()));
        Self::new(of_fraction.unwrap_or_else(|| function.derivative()), is_factored)
    }

    fn normalised(mut self) -> Self {
        let Some(mut fraction) = self.unit.fraction().map(|fraction| fraction.in_lowest_terms()) else {
            return self;
        };
        let is_long = fraction.numerator.degree().max(fraction.denominator.degree()) > MOST_DEGREE;
        for end in End::BOTH.into_iter().filter(|&end| self.is_factored[end as usize]) {
            let [up, down] = [&fraction.numerator, &fraction.denominator].map(|part| factored(part, end));
            self.orders[end as usize] =
                self.orders[end as usize] + Precise::from_int(up.0 as i64 - down.0 as i64);
            fraction = Fraction::new(up.1, down.1);
        }
        let unit = Profile::Rational(fraction);
        Self { unit: if is_long { unit.then([]) } else { unit }, ..self }
    }

    /// A constant.
    pub fn number(value: Precise) -> Self {
        Self { unit: Profile::constant(value), orders: [Precise::zero(); 2], is_factored: [false; 2] }
    }

    /// The value of a program without a variable.
    pub(super) fn evaluated(program: &[Instruction]) -> Result<Self, Defect> {
        let value = constant::<Precise>(program);
        if value.im.is_zero() && value.re.is_finite() {
            Ok(Self::number(value.re))
        } else {
            Err(Defect::NotReal)
        }
    }

    fn constant_unit(&self) -> Option<Precise> {
        let fraction = self.unit.fraction().filter(|f| f.numerator.degree() + f.denominator.degree() == 0)?;
        Some(fraction.numerator.coefficient(0) / fraction.denominator.coefficient(0))
    }

    pub fn is_zero(&self) -> bool {
        matches!(&self.unit, Profile::Rational(fraction) if fraction.numerator.coefficients().is_empty())
    }

    fn constant(&self) -> Option<Precise> {
        self.constant_unit().filter(|_| self.orders.iter().all(Zero::is_zero) || self.is_zero())
    }

    /// The order at `end`, if it is a whole number.
    pub fn order(&self, end: End) -> Option<i64> {
        whole(self.orders[end as usize])
    }

    /// The unit times the distances from the ends to these `powers`, of any sign.
    pub(super) fn unit_times(&self, powers: [Precise; 2]) -> Profile<Precise> {
        End::BOTH.into_iter().zip(powers).fold(self.unit.clone(), |unit, (end, power)| match whole(power) {
            Some(power @ 0..) => unit.raised(end, power as usize),
            Some(power) if unit.has_series(end) => {
                &unit / &Profile::constant(Precise::one()).raised(end, -power as usize)
            }
            Some(power) => &unit * &Profile::distance(end, [Instruction::IntegerPower(power)]),
            None => &unit * &Profile::distance(end, [literal(power), Instruction::Combine(Binary::Power)]),
        })
    }

    /// Whether a unit without a series falls faster towards `end` than the distance to this negative `power` grows, as
    /// `exp(-log(r)^2)` does.
    fn unit_outweighs(&self, end: End, power: Precise) -> bool {
        let digits = |distance: f64| {
            let mut distances = [Wide::<3>::one() - Wide::from_f64(distance); 2];
            distances[end as usize] = Wide::from_f64(distance);
            self.unit.convert::<Wide<3>>().at(distances[0], distances[1]).log10_abs()
                + power.to_f64() * distance.log10()
        };
        !self.unit.has_series(end)
            && digits(TESTED_DISTANCES[1]) <= digits(TESTED_DISTANCES[0]) + LEAST_GROWTH
    }

    /// The function over `x^a u^b` for these `orders`, which must leave it bounded.
    pub fn over(&self, orders: [i64; 2]) -> Result<Profile<Precise>, Defect> {
        if self.is_zero() {
            return Ok(self.unit.clone());
        }
        let powers = [0, 1].map(|side| self.orders[side] - Precise::from_int(orders[side]));
        match End::BOTH.into_iter().find(|&end| powers[end as usize] < -negligible::<Precise>()) {
            Some(end) if self.unit_outweighs(end, powers[end as usize]) => Err(Defect::NotAnalytic),
            Some(end) => Err(Defect::Grows(end)),
            None => Ok(self.unit_times(powers)),
        }
    }

    /// The same with a zero of the unit at `end`, of this `order`, moved out of it.
    pub fn with_zero(&self, end: End, order: usize) -> Self {
        let mut orders = self.orders;
        orders[end as usize] = orders[end as usize] + Precise::from_int(order as i64);
        Self { unit: self.unit.lowered(end, order), orders, ..*self }
    }

    /// The same with the zeros moved out that the unit has where `part` has cancelled in it, at these `ends`.
    fn after_cancelling(self, part: &Profile<Precise>, sum: &Profile<Precise>, ends: [bool; 2]) -> Self {
        let open = End::BOTH.into_iter().filter(|&end| ends[end as usize]);
        open.fold(self, |term, end| term.with_zero(end, cancelled(part, sum, end)))
    }

    fn factored_with(&self, other: &Self) -> [bool; 2] {
        [0, 1].map(|side| self.is_factored[side] || other.is_factored[side])
    }

    pub fn times(&self, factor: Precise) -> Self {
        match self.unit.fraction() {
            Some(fraction) if !factor.is_zero() && !self.is_zero() => {
                let numerator = fraction.numerator.times(factor);
                Self { unit: Profile::Rational(Fraction { numerator, ..fraction }), ..*self }
            }
            _ => self * &Self::number(factor),
        }
    }

    /// The derivative by `x`.
    pub fn derivative(&self) -> Self {
        let whole = self
            .over([0, 0])
            .ok()
            .filter(|whole| End::BOTH.iter().all(|&end| whole.has_series(end) == self.unit.has_series(end)));
        if let Some(whole) = whole {
            return Self::of_derivative(&whole, self.is_factored);
        }
        // The logarithm of x^a u^b has the derivative (a u - b x) / (x u).
        let [a, b] = self.orders;
        let rate = &Self::new(Profile::line(a, -a - b), [true; 2])
            / &Self { orders: [Precise::one(); 2], ..Self::number(Precise::one()) };
        &Self { unit: self.unit.derivative(), ..*self }.normalised()
            + &(self * &Self { is_factored: self.is_factored, ..rate })
    }

    pub(super) fn whole_power(&self, exponent: i64) -> Result<Self, Defect> {
        let (orders, size) =
            (self.orders.map(|order| order.mul_int(exponent)), exponent.unsigned_abs() as usize);
        let degree =
            |fraction: &Fraction<Precise>| fraction.numerator.degree().max(fraction.denominator.degree());
        let unit =
            match (self.constant_unit(), self.unit.fraction().filter(|f| degree(f) * size <= MOST_DEGREE)) {
                (Some(value), _) => {
                    Self::evaluated(&[literal(value), Instruction::IntegerPower(exponent)])?.unit
                }
                (_, Some(Fraction { numerator, denominator, .. })) => {
                    let (up, down) =
                        if exponent < 0 { (denominator, numerator) } else { (numerator, denominator) };
                    Profile::Rational(Fraction::new(up.power(size), down.power(size)))
                }
                _ => self.unit.then([Instruction::IntegerPower(exponent)]),
            };
        Self { unit, orders, ..*self }.moderate()
    }

    fn moderate(self) -> Result<Self, Defect> {
        if self.orders.iter().all(|order| order.to_f64().abs() < LARGEST_ORDER) {
            Ok(self)
        } else {
            Err(Defect::NotAnalytic)
        }
    }

    pub(super) fn power(&self, exponent: &Self) -> Result<Self, Defect> {
        let Some(value) = exponent.constant() else {
            return (&self.call(Function::Log)? * exponent).call(Function::Exp);
        };
        if let Some(exponent) = whole(value) {
            return self.whole_power(exponent);
        }
        let raise = [literal(value), Instruction::Combine(Binary::Power)];
        let root =
            whole(value.scale(1)).and_then(|halves| Some((self.unit.fraction()?.square_root()?, halves)));
        let unit = match (self.constant_unit(), root) {
            (Some(base), _) => Self::evaluated(&[&[literal(base)], &raise[..]].concat())?.unit,
            (_, Some((root, halves))) => {
                Self::new(Profile::Rational(root), [false; 2]).whole_power(halves)?.unit
            }
            _ => self.unit.then(raise),
        };
        Self { unit, orders: self.orders.map(|order| order * value), ..*self }.moderate()
    }

    pub fn square_root(&self) -> Result<Self, Defect> {
        self.power(&Self::number(Precise::one().scale(-1)))
    }

    /// The function as an argument that must stay finite.
    fn bounded(&self) -> Result<Profile<Precise>, Defect> {
        self.over([0, 0]).map_err(|_| Defect::NotAnalytic)
    }

    pub(super) fn call(&self, function: Function) -> Result<Self, Defect> {
        if let Some(value) = self.constant() {
            return Self::evaluated(&[literal(value), Instruction::Call(function)]);
        }
        let (one, is_large) = (Self::number(Precise::one()), self.over([0, 0]).is_err());
        let beside_root = |shift: &Self| (&self.whole_power(2)? + shift).square_root();
        let argument = match function {
            Function::Sqrt => return self.square_root(),
            Function::Abs | Function::Bump => return Err(Defect::NotAnalytic),
            // atan a = 2 atan(a / (1 + sqrt(1 + a^2))), whose argument stays finite where a does not.
            Function::Atan if is_large => {
                return Ok((self / &(&one + &beside_root(&one)?))
                    .call(function)?
                    .times(Precise::from_int(2)));
            }
            Function::Asinh if is_large => return (self + &beside_root(&one)?).call(Function::Log),
            Function::Acosh if is_large => {
                return (self + &beside_root(&one.times(-Precise::one()))?).call(Function::Log);
            }
            Function::Log if self.orders.iter().any(|order| whole(*order) != Some(0)) => {
                return self.logarithm();
            }
            _ => self.bounded()?,
        };
        // A function that vanishes at an end shows its order there once a constant is added and taken off again.
        let value = argument.then([Instruction::Call(function)]);
        let raised = &value + &one.unit;
        let plain = Self { unit: value, is_factored: self.is_factored, ..one };
        Ok(plain.after_cancelling(&raised, &(&raised - &Profile::constant(Precise::one())), self.is_factored))
    }

    /// `ln unit + a ln x + b ln u`.
    fn logarithm(&self) -> Result<Self, Defect> {
        let of_unit = Self { orders: [Precise::zero(); 2], is_factored: [false; 2], unit: self.unit.clone() }
            .call(Function::Log)?;
        let ends = End::BOTH.into_iter().zip(self.orders).filter(|(_, order)| whole(*order) != Some(0));
        let of_end = |(end, order): (End, Precise)| {
            Profile::distance(end, [Instruction::Call(Function::Log)]).times(order)
        };
        Ok(Self::new(ends.map(of_end).fold(of_unit.unit, |sum, part| &sum + &part), self.is_factored))
    }

    /// The lower incomplete gamma function of this, which is `z^a` times an entire function.
    pub(super) fn lower_gamma(&self, a: &Self) -> Result<Self, Defect> {
        let of = |operator: Binary| -> Result<Self, Defect> {
            let unit = Profile::Analytic(Profile::joined(
                &[&a.unit, &self.bounded()?],
                [Instruction::Combine(operator)],
            ));
            Ok(Self::new(unit, self.is_factored))
        };
        match (self.constant(), a.constant()) {
            (Some(z), Some(a)) => {
                Self::evaluated(&[literal(a), literal(z), Instruction::Combine(Binary::LowerGamma)])
            }
            _ if self.orders.iter().all(Zero::is_zero) => of(Binary::LowerGamma),
            _ => Ok(&self.power(a)? * &of(Binary::LowerGammaOverPower)?),
        }
    }
}

impl Add for &Term {
    type Output = Term;
    fn add(self, other: Self) -> Term {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self }.clone();
        }
        let orders = [0, 1].map(|side| -(-self.orders[side]).larger(-other.orders[side]));
        let [a, b] =
            [self, other].map(|term| term.unit_times([0, 1].map(|side| term.orders[side] - orders[side])));
        let is_factored = self.factored_with(other);
        if let Some((a, b)) = a.fraction().zip(b.fraction()) {
            let [a, b, denominator] = a.over_one_denominator(&b);
            let unit = Profile::Rational(Fraction::new(cleaned(&(&a + &b), a.size()), denominator));
            return Term { unit, orders, is_factored }.normalised();
        }
        let sum = &a + &b;
        let may_cancel =
            [0, 1].map(|side| is_factored[side] && whole(self.orders[side] - other.orders[side]) == Some(0));
        Term { unit: sum.clone(), orders, is_factored }.after_cancelling(&a, &sum, may_cancel)
    }
}

impl Sub for &Term {
    type Output = Term;
    fn sub(self, other: Self) -> Term {
        self.add(&other.times(-Precise::one()))
    }
}

impl Mul for &Term {
    type Output = Term;
    fn mul(self, other: Self) -> Term {
        if self.is_zero() || other.is_zero() {
            return Term::number(Precise::zero());
        }
        let orders = [0, 1].map(|side| self.orders[side].add(other.orders[side]));
        let fractions = self.unit.fraction().zip(other.unit.fraction());
        let unit = fractions.map_or_else(|| &self.unit * &other.unit, |(a, b)| Profile::Rational(a.times(b)));
        Term { unit, orders, is_factored: self.factored_with(other) }.normalised()
    }
}

/// The quotient by a function that is not 0 everywhere.
impl Div for &Term {
    type Output = Term;
    fn div(self, other: Self) -> Term {
        if self.is_zero() {
            return self.clone();
        }
        let orders = [0, 1].map(|side| self.orders[side].sub(other.orders[side]));
        let quotient = |(a, b): (Fraction<Precise>, Fraction<Precise>)| {
            Profile::Rational(a.times(Fraction::new(b.denominator, b.numerator)))
        };
        let unit = self
            .unit
            .fraction()
            .zip(other.unit.fraction())
            .map_or_else(|| &self.unit / &other.unit, quotient);
        Term { unit, orders, is_factored: self.factored_with(other) }.normalised()
    }
}
