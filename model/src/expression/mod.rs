//! Expressions in one variable, kept as postfix programs with exact literals.

mod laurent;
mod parse;
mod taylor;

use crate::InputError;
use hyperqnm_numeric::Exact;
use std::fmt;

pub(crate) use laurent::polynomial_in_inverse_r;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Function {
    Exp,
    Log,
    Sqrt,
    Sin,
    Cos,
    Sinh,
    Cosh,
    Tanh,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

#[derive(Clone, Debug, PartialEq)]
enum Instruction {
    Number(Exact),
    Pi,
    Variable,
    /// `sum_k c_k T_k(2 sigma - 1)`.
    Chebyshev(Vec<f64>),
    Negate,
    IntegerPower(i64),
    Call(Function),
    Combine(Binary),
}

/// An analytic function of `sigma`.
#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    text: String,
    program: Vec<Instruction>,
}

impl Expression {
    /// Reads an expression in `sigma`.
    pub fn parse(text: &str) -> Result<Self, InputError> {
        Ok(Self { text: text.to_owned(), program: parse::compile(text, &["sigma", "σ"], None)? })
    }

    pub(crate) fn chebyshev(coefficients: Vec<f64>) -> Self {
        let text = format!("Chebyshev fit of degree {}", coefficients.len().saturating_sub(1));
        Self { text, program: vec![Instruction::Chebyshev(coefficients)] }
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

/// The top of an evaluation stack.
fn pop<V>(stack: &mut Vec<V>) -> V {
    stack.pop().expect("the parser emits every operand before its operator")
}
