//! A program in which each part that occurs more than once is computed only once.
//!
//! A potential is put together from the metric and its derivatives, and so holds the same parts many times over.

use super::program::{Instruction, pop};
use super::taylor::{Demand, Evaluator, Variables};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{Complex, Real};
use std::collections::HashMap;

/// One distinct part.
#[derive(Debug)]
struct Part {
    instruction: Instruction,
    /// The earlier parts that it works on, each with whether this is the last use of that.
    operands: Vec<(usize, bool)>,
}

/// The distinct parts of a program, in an order in which they can be computed. The last is the whole.
#[derive(Debug)]
pub(crate) struct SharedProgram(Vec<Part>);

impl SharedProgram {
    pub fn new(program: &[Instruction]) -> Self {
        let (mut parts, mut stack) = (Vec::<Part>::new(), Vec::new());
        let mut by_operands: HashMap<Vec<usize>, Vec<usize>> = HashMap::new();
        for instruction in program {
            let operands = stack.split_off(stack.len() - instruction.operands());
            let alike = by_operands.entry(operands.clone()).or_default();
            let known = alike.iter().copied().find(|&index| parts[index].instruction == *instruction);
            stack.push(known.unwrap_or_else(|| {
                let operands = operands.into_iter().map(|index| (index, false)).collect();
                alike.push(parts.len());
                parts.push(Part { instruction: instruction.clone(), operands });
                parts.len() - 1
            }));
        }
        let mut is_used = vec![false; parts.len()];
        for (index, is_last) in parts.iter_mut().flat_map(|part| &mut part.operands).rev() {
            *is_last = !std::mem::replace(&mut is_used[*index], true);
        }
        Self(parts)
    }

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.0.iter().map(|part| &part.instruction)
    }

    /// Its series. `observe` sees the arguments of which its operations make demands.
    pub fn series<T: Real>(
        &self,
        variables: &Variables<T>,
        inputs: &[Series<T>],
        length: usize,
        observe: &mut dyn FnMut(Demand, &[Complex<T>]),
    ) -> Series<T> {
        let mut evaluator = Evaluator { length, variables, inputs, observe };
        let (mut values, mut stack) = (Vec::<Series<T>>::with_capacity(self.0.len()), Vec::with_capacity(2));
        for Part { instruction, operands } in &self.0 {
            for &(index, is_last) in operands {
                stack.push(if is_last { std::mem::take(&mut values[index]) } else { values[index].clone() });
            }
            values.push(evaluator.step(instruction, &mut stack));
        }
        pop(&mut values)
    }
}
