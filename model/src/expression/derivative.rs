//! The derivative of a program by `r`, as another program.

use super::program::{Binary, Coordinate, Expression, Function, Instruction, pop};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A program, with the operators that join programs. An empty one is 0.
#[derive(Clone, Default)]
struct Formula(Vec<Instruction>);

impl Formula {
    fn whole(value: i64) -> Self {
        Self(vec![Instruction::Number(value.into())])
    }

    fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    fn is_one(&self) -> bool {
        self.0 == Self::whole(1).0
    }

    fn then(&self, instruction: Instruction) -> Self {
        Self([&self.0[..], &[instruction]].concat())
    }

    fn of(&self, function: Function) -> Self {
        self.then(Instruction::Call(function))
    }

    fn power(&self, exponent: i64) -> Self {
        if exponent == 0 { Self::whole(1) } else { self.then(Instruction::IntegerPower(exponent)) }
    }

    fn combined(mut self, operator: Binary, other: Self) -> Self {
        self.0.extend(other.0);
        self.then(Instruction::Combine(operator))
    }
}

impl Neg for Formula {
    type Output = Self;
    fn neg(self) -> Self {
        if self.is_zero() { self } else { self.then(Instruction::Negate) }
    }
}

impl Add for Formula {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        match (self.is_zero(), other.is_zero()) {
            (true, _) => other,
            (_, true) => self,
            _ => self.combined(Binary::Add, other),
        }
    }
}

impl Sub for Formula {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            self.add(-other)
        } else {
            self.combined(Binary::Subtract, other)
        }
    }
}

impl Mul for Formula {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        match () {
            () if self.is_zero() || other.is_one() => self,
            () if other.is_zero() || self.is_one() => other,
            () => self.combined(Binary::Multiply, other),
        }
    }
}

impl Div for Formula {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        if self.is_zero() { self } else { self.combined(Binary::Divide, other) }
    }
}

/// The derivative of a `function` by its argument `a`.
fn slope(function: Function, a: &Formula) -> Result<Formula, &'static str> {
    let (one, square) = (|| Formula::whole(1), || a.power(2));
    let root_pi = Formula(vec![Instruction::Pi]).of(Function::Sqrt);
    Ok(match function {
        Function::Exp => a.of(Function::Exp),
        Function::Log => a.power(-1),
        Function::Sqrt => (Formula::whole(2) * a.of(Function::Sqrt)).power(-1),
        Function::Sin => a.of(Function::Cos),
        Function::Cos => -a.of(Function::Sin),
        Function::Sinh => a.of(Function::Cosh),
        Function::Cosh => a.of(Function::Sinh),
        Function::Tanh => a.of(Function::Cosh).power(-2),
        Function::Tan => a.of(Function::Cos).power(-2),
        Function::Asin => (one() - square()).of(Function::Sqrt).power(-1),
        Function::Acos => -slope(Function::Asin, a)?,
        Function::Atan => (one() + square()).power(-1),
        Function::Asinh => (square() + one()).of(Function::Sqrt).power(-1),
        Function::Acosh => (square() - one()).of(Function::Sqrt).power(-1),
        Function::Atanh => (one() - square()).power(-1),
        Function::Erf => Formula::whole(2) / root_pi * (-square()).of(Function::Exp),
        Function::Erfc => -slope(Function::Erf, a)?,
        Function::Abs => a.clone() / a.of(Function::Abs),
        Function::Bump => Formula::whole(-2) * a.clone() * a.of(Function::Bump) / (one() - square()).power(2),
        Function::Gamma => return Err("diff cannot take the derivative of gamma"),
    })
}

/// The derivative of `program`, or why there is none of at most `limit` instructions.
pub(super) fn derivative(program: &[Instruction], limit: usize) -> Result<Vec<Instruction>, &'static str> {
    // Each operand, and its derivative.
    let mut stack: Vec<(Formula, Formula)> = Vec::new();
    for instruction in program {
        let (b, db) = if instruction.operands() == 2 { pop(&mut stack) } else { Default::default() };
        let (a, da) = if instruction.operands() > 0 { pop(&mut stack) } else { Default::default() };
        let value = Formula([&a.0[..], &b.0[..]].concat()).then(instruction.clone());
        let rate = match instruction {
            Instruction::Variable(Coordinate::Radius) => Formula::whole(1),
            Instruction::Variable(_) => return Err("diff is the derivative by r, of a function of r alone"),
            _ if da.is_zero() && db.is_zero() => Formula::default(),
            Instruction::IntegerPower(0) => Formula::default(),
            Instruction::IntegerPower(n) => Formula::whole(*n) * a.power(n - 1) * da,
            Instruction::Call(function) => slope(*function, &a)? * da,
            Instruction::Combine(Binary::Add) => da + db,
            Instruction::Combine(Binary::Subtract) => da - db,
            Instruction::Combine(Binary::Multiply) => da * b + a * db,
            Instruction::Combine(Binary::Divide) => da / b.clone() - a * db / b.power(2),
            Instruction::Combine(Binary::Power) => {
                let lower = a.clone().combined(Binary::Power, b.clone() - Formula::whole(1));
                b * lower * da + value.clone() * a.of(Function::Log) * db
            }
            Instruction::Combine(_) => {
                b.clone().combined(Binary::Power, a - Formula::whole(1)) * (-b).of(Function::Exp) * db
            }
            _ => -da,
        };
        if rate.0.len() > limit {
            return Err("this derivative is too long");
        }
        stack.push((value, rate));
    }
    let rate = pop(&mut stack).1;
    Ok(if rate.is_zero() { Formula::whole(0) } else { rate }.0)
}

impl Expression {
    /// The derivative by `r`, under the same name; none if there is no formula for it.
    pub(crate) fn derivative(&self) -> Option<Self> {
        Some(Self { text: self.text.clone(), program: derivative(&self.program, usize::MAX).ok()? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use hyperqnm_numeric::{Complex, ComplexExt, Real, Wide};

    fn jet(text: &str) -> Vec<Complex<Wide<3>>> {
        let r = vec![Wide::from_f64(0.625).into(), Wide::from_int(1).into()];
        Expression::parse_in(text, &[Coordinate::Radius]).unwrap().series(&[vec![], r, vec![]], 3)
    }

    #[test]
    fn each_derivative_is_that_of_the_series() {
        let plain =
            "exp log sqrt sin cos sinh cosh tanh tan asin acos atan asinh atanh erf erfc sech abs bump";
        let others =
            ["acosh(1 + r)", "r^r", "r^-2.5/(1 - r)", "gammainc(3/2, r^2)", "-r^3*2^r", "diff(r^5, r)"];
        let texts = plain.split(' ').map(|name| format!("{name}(r^2)")).chain(others.map(str::to_owned));
        for text in texts {
            let difference = jet(&format!("diff({text})"))[0] - jet(&text)[1];
            assert!(difference.modulus().log10_abs() < -52.0, "{text}");
        }
    }

    #[test]
    fn the_special_functions_have_their_values() {
        let zeros = [
            "erf(1) - 0.8427007929497148693412206350826092592960669979663029084599",
            "erfc(-r) - 1 - erf(r)",
            "erfc(10)*1e45/2.088487583762544757000786294957788611560818119321163727 - 1",
            "gammainc(1/2, r^2) - sqrt(pi)*erf(r)",
            "gamma(r + 1) - r*gamma(r)",
        ];
        for text in zeros {
            assert!(jet(text).iter().all(|term| term.modulus().log10_abs() < -50.0), "{text}");
        }
    }
}
