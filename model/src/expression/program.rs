//! An expression, and the instructions of its program.

use crate::End;
use crate::interpolant::Interpolant;
use hyperqnm_numeric::{Exact, Polynomial, Precise};
use std::fmt;
use std::sync::Arc;

/// A variable of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinate {
    /// `sigma`.
    Sigma,
    /// `r`, in units of `M` or of the metric.
    Radius,
    /// `r*`, in the same units.
    Tortoise,
    /// The advanced time `v` along a light ray, which is rewritten in `r*` before it is evaluated.
    Advanced,
}

impl Coordinate {
    pub(super) fn names(self) -> &'static [&'static str] {
        [&["sigma", "σ"][..], &["r"], &["rstar"], &["v"]][self as usize]
    }

    /// The name in expressions.
    pub fn name(self) -> &'static str {
        self.names()[0]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    Exp,
    Log,
    Sqrt,
    Sin,
    Cos,
    Sinh,
    Cosh,
    Tanh,
    Tan,
    Asin,
    Acos,
    Atan,
    Asinh,
    Acosh,
    Atanh,
    Erf,
    Erfc,
    Gamma,
    Abs,
    /// `exp(1 - 1/(1 - x^2))` for `|x| < 1`, and otherwise 0.
    Bump,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    /// The lower incomplete gamma function `gamma(a, z)`, for a constant `a`.
    LowerGamma,
    /// `gamma(a, z) / z^a`, which is regular at `z = 0`.
    LowerGammaOverPower,
}

/// A place at which a zero can be divided out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Site {
    End(End),
    /// `sigma = 1/2`, where a throat lies.
    Middle,
}

impl Site {
    pub fn position(self) -> f64 {
        if let Self::End(end) = self { f64::from(end as u8) } else { 0.5 }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Instruction {
    Number(Exact),
    Constant(Arc<Precise>),
    Pi,
    Variable(Coordinate),
    /// `sum_k c_k T_k(2 sigma - 1)`.
    Chebyshev(Vec<f64>),
    Interpolate(Arc<Interpolant>),
    /// A polynomial in `sigma`.
    Polynomial(Arc<Polynomial<Precise>>),
    /// The series with this index among those that the program is given beside its variables.
    Input(usize),
    /// The quotient by a power of `sigma - site`, of an operand that vanishes there to that order.
    Lower(Site, usize),
    /// The derivative by `sigma`.
    Derivative,
    Negate,
    IntegerPower(i64),
    Call(Function),
    Combine(Binary),
}

impl Instruction {
    pub(super) fn operands(&self) -> usize {
        match self {
            Self::Combine(_) => 2,
            Self::Lower(..) | Self::Derivative => 1,
            Self::Interpolate(_) | Self::Negate | Self::IntegerPower(_) | Self::Call(_) => 1,
            _ => 0,
        }
    }
}

/// A function of the radial position.
#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    pub(super) text: String,
    pub(super) program: Vec<Instruction>,
}

impl Expression {
    pub(crate) fn program(&self) -> &[Instruction] {
        &self.program
    }

    /// The same under another name.
    pub(crate) fn named(self, text: &str) -> Self {
        Self { text: text.to_owned(), ..self }
    }

    /// The function 0.
    pub fn zero() -> Self {
        Self { text: "0".to_owned(), program: vec![Instruction::Number(0.into())] }
    }

    pub(crate) fn chebyshev(coefficients: Vec<f64>) -> Self {
        let text = format!("Chebyshev fit of degree {}", coefficients.len().saturating_sub(1));
        Self { text, program: vec![Instruction::Chebyshev(coefficients)] }
    }

    /// The degree, if the expression is a fitted polynomial or 0.
    pub(crate) fn fitted_degree(&self) -> Option<usize> {
        match &self.program[..] {
            [Instruction::Chebyshev(coefficients)] => Some(coefficients.len().saturating_sub(1)),
            _ => self.is_literal_zero().then_some(0),
        }
    }

    pub(crate) fn interpolated(variable: Coordinate, interpolant: Arc<Interpolant>) -> Self {
        let text = format!("interpolation of order {} in {}", interpolant.order(), variable.name());
        Self { text, program: vec![Instruction::Variable(variable), Instruction::Interpolate(interpolant)] }
    }

    pub(crate) fn uses(&self, variable: Coordinate) -> bool {
        self.program.contains(&Instruction::Variable(variable))
    }

    pub(crate) fn is_literal_zero(&self) -> bool {
        self.program == Self::zero().program
    }

    /// Whether the function is put together from different analytic ones.
    pub(crate) fn is_piecewise(&self) -> bool {
        self.program
            .iter()
            .any(|step| matches!(step, Instruction::Call(Function::Bump) | Instruction::Interpolate(_)))
    }

    /// The interpolant, if that is what the expression is.
    pub(crate) fn interpolant(&self) -> Option<(Coordinate, &Interpolant)> {
        match &self.program[..] {
            [Instruction::Variable(variable), Instruction::Interpolate(interpolant), ..] => {
                Some((*variable, interpolant))
            }
            _ => None,
        }
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

/// The top of an evaluation stack.
pub(crate) fn pop<V>(stack: &mut Vec<V>) -> V {
    stack.pop().expect("the parser emits every operand before its operator")
}
