//! A program in which each part that occurs more than once is computed only once.
//!
//! A potential is put together from the metric and its derivatives, and so holds the same parts many times over.

use super::parts::Parts;
use super::program::Instruction;
use super::simplify::simplified;
use super::taylor::{Demand, Evaluator, Variables};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{Complex, Real};

/// The computation of one distinct part.
#[derive(Debug)]
struct Step {
    instruction: Instruction,
    operands: Vec<Use>,
}

/// The index of an earlier part, and whether this is the last use of that.
type Use = (usize, bool);

fn used<T: Real>(values: &mut [Series<T>], (index, is_last): Use) -> Series<T> {
    if is_last { std::mem::take(&mut values[index]) } else { values[index].clone() }
}

fn reversed<V>(mut list: Vec<V>) -> Vec<V> {
    list.reverse();
    list
}

/// The distinct parts of a program, in an order in which they can be computed.
#[derive(Debug)]
pub(crate) struct SharedProgram {
    steps: Vec<Step>,
    results: Vec<Use>,
}

impl SharedProgram {
    pub fn new(program: &[Instruction]) -> Self {
        let Parts { list, results, .. } = simplified(&Parts::of(program));
        let mut is_used = vec![false; list.len()];
        // Going backwards, the first use is the last.
        let mut uses = |indices: Vec<usize>| {
            let with_use = |index: usize| (index, !std::mem::replace(&mut is_used[index], true));
            reversed(indices.into_iter().rev().map(with_use).collect())
        };
        let results = uses(results);
        let steps = list
            .into_iter()
            .rev()
            .map(|(instruction, indices)| Step { instruction, operands: uses(indices) });
        Self { steps: reversed(steps.collect()), results }
    }

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.steps.iter().map(|step| &step.instruction)
    }

    /// The series of its `N` results. `observe` sees the arguments of which its operations make demands.
    pub fn series<T: Real, const N: usize>(
        &self,
        variables: &Variables<T>,
        inputs: &[Series<T>],
        length: usize,
        observe: &mut dyn FnMut(Demand, &[Complex<T>]),
    ) -> [Series<T>; N] {
        let mut evaluator = Evaluator { length, variables, inputs, observe };
        let (mut values, mut stack) =
            (Vec::<Series<T>>::with_capacity(self.steps.len()), Vec::with_capacity(2));
        for Step { instruction, operands } in &self.steps {
            stack.extend(operands.iter().map(|&operand| used(&mut values, operand)));
            values.push(evaluator.step(instruction, &mut stack));
        }
        std::array::from_fn(|k| used(&mut values, self.results[k]))
    }
}
