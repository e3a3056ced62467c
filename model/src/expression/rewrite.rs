//! Expressions made from others: in `sigma` alone, and without the parts that are flat at one end.

use super::program::{Binary, Coordinate, Expression, Function, Instruction, pop};
use super::taylor::{Variables, run};
use hyperqnm_numeric::Exact;
use hyperqnm_numeric::{Polynomial, Precise, Real, Wide, Zero};
use std::f64::consts::{LN_2, LN_10};
use std::sync::Arc;

/// A part that is below ten to this power just inside an end is flat there.
const FLAT_LOG: f64 = -1000.0;

type Program = Vec<Instruction>;

fn constant(value: Precise) -> Instruction {
    Instruction::Constant(Arc::new(value))
}

/// The program times `sigma^power`.
fn times_sigma(mut program: Program, power: i64) -> Program {
    if power != 0 {
        let sigma = Instruction::Variable(Coordinate::Sigma);
        program.extend([sigma, Instruction::IntegerPower(power), Instruction::Combine(Binary::Multiply)]);
    }
    program
}

/// An expression without its parts that vanish to all orders at one end.
#[derive(Clone, Debug)]
pub(crate) struct Pruned {
    pub rest: Expression,
    /// The instructions of the whole expression whose results were replaced by constants.
    dropped: Vec<usize>,
    /// Those that gave the terms of a sum among them. The faster may hide under the slower, and yet grow off the real axis.
    summands: Vec<usize>,
}

impl Expression {
    /// A function of `v`, along the outgoing ray from `r* = vertex`. There `v = 2 (r* - vertex)`.
    pub(crate) fn along_ray(&self, vertex: &Exact) -> Self {
        let rewritten = |instruction: &Instruction| match instruction {
            Instruction::Variable(Coordinate::Advanced) => vec![
                Instruction::Variable(Coordinate::Tortoise),
                Instruction::Number(vertex.clone()),
                Instruction::Combine(Binary::Subtract),
                Instruction::Number(2.into()),
                Instruction::Combine(Binary::Multiply),
            ],
            other => vec![other.clone()],
        };
        Self { text: self.text.clone(), program: self.program.iter().flat_map(rewritten).collect() }
    }

    /// The same with `r` times a fraction in `sigma` in place of `r`.
    pub(crate) fn with_radius_times(
        &self,
        numerator: &Polynomial<Precise>,
        denominator: &Polynomial<Precise>,
    ) -> Self {
        let horner = |polynomial: &Polynomial<Precise>, then: Binary| {
            let lower = (0..polynomial.degree()).rev().map(|power| constant(polynomial.coefficient(power)));
            let step = |program: Program, term| {
                [times_sigma(program, 1), vec![term, Instruction::Combine(Binary::Add)]].concat()
            };
            [
                lower.fold(vec![constant(polynomial.coefficient(polynomial.degree()))], step),
                vec![Instruction::Combine(then)],
            ]
            .concat()
        };
        let factor = [horner(numerator, Binary::Multiply), horner(denominator, Binary::Divide)].concat();
        let rewritten = |instruction: &Instruction| match instruction {
            Instruction::Variable(Coordinate::Radius) => {
                [std::slice::from_ref(instruction), &factor].concat()
            }
            other => vec![other.clone()],
        };
        Self { text: self.text.clone(), program: self.program.iter().flat_map(rewritten).collect() }
    }

    /// The product with a number, under the same name.
    pub(crate) fn scaled(mut self, factor: Precise) -> Self {
        self.program.extend([constant(factor), Instruction::Combine(Binary::Multiply)]);
        self
    }

    /// The expression with `r = numerator(sigma) / (shift + sigma)`. Without a shift, powers of `sigma` are
    /// cancelled, so that `1/r` is regular at scri.
    pub(crate) fn in_sigma(&self, numerator: impl FnOnce() -> Polynomial<Precise>, shift: Precise) -> Self {
        // It costs a division with 1500 digits, and most data have no r.
        let numerator = std::cell::LazyCell::new(numerator);
        // Each operand is its program over a power of sigma.
        let mut stack: Vec<(Program, i64)> = Vec::new();
        let whole = |(program, power): (Program, i64)| times_sigma(program, -power);
        for instruction in &self.program {
            let (mut program, power) = match instruction {
                Instruction::Variable(Coordinate::Radius) => {
                    let mut line = times_sigma(vec![constant(numerator.coefficient(1))], 1);
                    line.extend([constant(numerator.coefficient(0)), Instruction::Combine(Binary::Add)]);
                    if !shift.is_zero() {
                        let (sigma, add) =
                            (Instruction::Variable(Coordinate::Sigma), Instruction::Combine(Binary::Add));
                        line.extend([sigma, constant(shift), add, Instruction::Combine(Binary::Divide)]);
                    }
                    stack.push((line, shift.is_zero().into()));
                    continue;
                }
                Instruction::Negate => pop(&mut stack),
                Instruction::IntegerPower(exponent) => {
                    let (base, power) = pop(&mut stack);
                    match power.checked_mul(*exponent).filter(|power| power.abs() < 1 << 40) {
                        Some(power) => (base, power),
                        None => (whole((base, power)), 0),
                    }
                }
                Instruction::Combine(operator) => {
                    let ((b, n), (a, m)) = (pop(&mut stack), pop(&mut stack));
                    let (operands, power) = match operator {
                        Binary::Multiply => ([a, b], m + n),
                        Binary::Divide => ([a, b], m - n),
                        Binary::Add | Binary::Subtract => {
                            ([times_sigma(a, m.max(n) - m), times_sigma(b, m.max(n) - n)], m.max(n))
                        }
                        _ => ([whole((a, m)), whole((b, n))], 0),
                    };
                    let [mut a, b] = operands;
                    a.extend(b);
                    (a, power)
                }
                _ if instruction.operands() == 1 => (whole(pop(&mut stack)), 0),
                _ => (Vec::new(), 0),
            };
            program.push(instruction.clone());
            stack.push((program, power));
        }
        Self { text: self.text.clone(), program: whole(pop(&mut stack)) }
    }

    /// The result of each instruction.
    fn intermediate_values(&self, point: &Variables<Wide<3>>) -> Vec<Wide<3>> {
        let mut values = Vec::new();
        run(&self.program, point, 1, |series| values.push(series[0].re));
        values
    }

    /// The first instruction of the operand that ends at `index`.
    fn start_of(&self, index: usize) -> usize {
        let mut open = 1;
        let closes = |instruction: &Instruction| {
            open = open + instruction.operands() - 1;
            open == 0
        };
        self.program[..=index].iter().rposition(closes).unwrap_or(0)
    }

    /// If the instruction at `index` tends to a constant as its argument grows: the logarithm of its distance from that.
    fn ln_unsaturated(&self, index: usize, values: &[Wide<3>]) -> Option<f64> {
        let argument = values.get(index.wrapping_sub(1))?.to_f64();
        match self.program[index] {
            Instruction::Call(Function::Tanh) => Some(LN_2 - 2.0 * argument.abs()),
            Instruction::Call(Function::Erf | Function::Erfc) => Some(-argument * argument),
            // Chernoff's bound on the share of the upper part.
            Instruction::Combine(Binary::LowerGamma) => {
                let a = values[self.start_of(index - 1) - 1].to_f64().max(1.0);
                Some(a - argument.max(a) + a * (argument / a).max(1.0).ln())
            }
            _ => None,
        }
    }

    /// The expression with constants for the parts that have died out or saturated at `point`.
    pub(crate) fn pruned(&self, point: &Variables<Wide<3>>) -> Pruned {
        let values = self.intermediate_values(point);
        let (mut stack, mut summands): (Vec<(Program, Vec<usize>)>, Vec<usize>) = Default::default();
        for (index, (instruction, value)) in self.program.iter().zip(&values).enumerate() {
            let mut operands = stack.split_off(stack.len() - instruction.operands()).into_iter();
            let (mut program, mut dropped) = operands.next().unwrap_or_default();
            let first_length = program.len();
            for (more_program, more_dropped) in operands {
                program.extend(more_program);
                dropped.extend(more_dropped);
            }
            program.push(instruction.clone());
            let saturates = |index: usize| self.ln_unsaturated(index, &values);
            if saturates(index).is_some_and(|ln_rest| ln_rest < FLAT_LOG * LN_10) {
                dropped = vec![index];
                program = match instruction {
                    Instruction::Combine(_) => {
                        [&program[..first_length], &[Instruction::Call(Function::Gamma)]].concat()
                    }
                    _ => vec![Instruction::Number((value.to_f64().round() as i64).into())],
                };
            } else if value.log10_abs() < FLAT_LOG {
                if matches!(instruction, Instruction::Combine(Binary::Add | Binary::Subtract)) {
                    summands.extend(&dropped);
                }
                // Where a tanh has cancelled against 1, only its argument still tells how small the rest is.
                dropped.retain(|&earlier| value.is_zero() && saturates(earlier).is_some());
                dropped.push(index);
                program = vec![Instruction::Number(0.into())];
            }
            stack.push((program, dropped));
        }
        let (program, dropped) = pop(&mut stack);
        Pruned { rest: Self { text: self.text.clone(), program }, dropped, summands }
    }

    /// The logarithm at `point` of each part that has one of these `indices`.
    fn ln_parts(&self, indices: &[usize], point: &Variables<Wide<3>>) -> Vec<f64> {
        let values = if indices.is_empty() { Vec::new() } else { self.intermediate_values(point) };
        let ln_size =
            |&index: &usize| self.ln_unsaturated(index, &values).unwrap_or(values[index].log10_abs() * LN_10);
        indices.iter().map(ln_size).collect()
    }

    /// The logarithm of each part that `pruned` leaves out at `point`, and of each term in those.
    pub(crate) fn ln_dropped_parts(&self, pruned: &Pruned, point: &Variables<Wide<3>>) -> Vec<f64> {
        self.ln_parts(&[&pruned.dropped[..], &pruned.summands].concat(), point)
    }

    /// That of the largest whole part.
    pub(crate) fn ln_dropped(&self, pruned: &Pruned, point: &Variables<Wide<3>>) -> f64 {
        self.ln_parts(&pruned.dropped, point).into_iter().fold(f64::NEG_INFINITY, f64::max)
    }

    /// The function of `r` whose value is this one's at `factor r`.
    pub(crate) fn stretched(&self, factor: Precise) -> Self {
        let rewritten = |instruction: &Instruction| match instruction {
            Instruction::Variable(Coordinate::Radius) => {
                vec![instruction.clone(), constant(factor), Instruction::Combine(Binary::Multiply)]
            }
            other => vec![other.clone()],
        };
        Self { text: self.text.clone(), program: self.program.iter().flat_map(rewritten).collect() }
    }
}
