//! The distinct parts of a program.

use super::program::Instruction;
use std::collections::HashMap;

#[derive(Default)]
pub(super) struct Parts {
    /// Each part's instruction, and the indices of the earlier parts that it works on.
    pub list: Vec<(Instruction, Vec<usize>)>,
    /// The parts that the program leaves on its stack.
    pub results: Vec<usize>,
    by_operands: HashMap<Vec<usize>, Vec<usize>>,
}

impl Parts {
    pub fn of(program: &[Instruction]) -> Self {
        let (mut parts, mut stack) = (Self::default(), Vec::new());
        for instruction in program {
            let operands = stack.split_off(stack.len() - instruction.operands());
            stack.push(parts.index_of(instruction, operands));
        }
        Self { results: stack, ..parts }
    }

    /// The index of a part, which is added if it is new.
    pub fn index_of(&mut self, instruction: &Instruction, operands: Vec<usize>) -> usize {
        let alike = self.by_operands.entry(operands.clone()).or_default();
        alike.iter().copied().find(|&index| self.list[index].0 == *instruction).unwrap_or_else(|| {
            alike.push(self.list.len());
            self.list.push((instruction.clone(), operands));
            self.list.len() - 1
        })
    }

    /// The parts that are needed for these `results`.
    pub fn needed_for(&self, results: &[usize]) -> Self {
        let mut is_needed: Vec<bool> = (0..self.list.len()).map(|index| results.contains(&index)).collect();
        for (index, (_, operands)) in self.list.iter().enumerate().rev() {
            if is_needed[index] {
                operands.iter().for_each(|&operand| is_needed[operand] = true);
            }
        }
        let (mut needed, mut renumbered) = (Self::default(), vec![0; self.list.len()]);
        for (index, (instruction, operands)) in self.list.iter().enumerate().filter(|part| is_needed[part.0])
        {
            renumbered[index] =
                needed.index_of(instruction, operands.iter().map(|&old| renumbered[old]).collect());
        }
        Self { results: results.iter().map(|&old| renumbered[old]).collect(), ..needed }
    }
}
