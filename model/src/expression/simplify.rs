//! The same function with fewer operations on series.
//!
//! Constant factors are gathered, so that a part cancels against its own multiple. The inverse of a polynomial, which `r` is,
//! stays a divisor: a product or quotient with a polynomial costs `n` operations, and one with a full series `n^2`.
//! Nothing else is reordered, since that could overflow where the formula as written does not.

use super::parts::Parts;
use super::program::{Binary, Instruction};
use hyperqnm_numeric::{One, Precise, Real};
use std::sync::Arc;

/// The factor of a higher power stays inside it, as that of `(r / 100)^200` must in `f64`.
const MOST_INVERTED_POWER: i64 = 8;

/// What a constant factor multiplies.
#[derive(Clone, Copy, PartialEq)]
enum Base {
    One,
    Part(usize),
    /// One over this part, which is a polynomial.
    Inverse(usize),
}

/// A constant factor and its base.
type Multiple = (Precise, Base);

impl Parts {
    fn constant(&mut self, value: Precise) -> usize {
        self.index_of(&Instruction::Constant(Arc::new(value)), Vec::new())
    }

    fn combined(&mut self, operator: Binary, operands: [usize; 2]) -> usize {
        self.index_of(&Instruction::Combine(operator), operands.to_vec())
    }

    /// The part that computes a multiple.
    fn computed(&mut self, (factor, base): Multiple) -> usize {
        match base {
            Base::Part(part) if factor.is_one() => part,
            Base::Part(part) => {
                let factor = self.constant(factor);
                self.combined(Binary::Multiply, [part, factor])
            }
            Base::Inverse(polynomial) => {
                let factor = self.constant(factor);
                self.combined(Binary::Divide, [factor, polynomial])
            }
            Base::One => self.constant(factor),
        }
    }

    fn computed_base(&mut self, base: Base) -> usize {
        self.computed((Precise::one(), base))
    }

    fn product(&mut self, a: Base, b: Base) -> Base {
        let (operator, left, right) = match (a, b) {
            (Base::One, other) | (other, Base::One) => return other,
            (Base::Part(left), Base::Part(right)) => (Binary::Multiply, Base::Part(left), right),
            (other, Base::Inverse(polynomial)) | (Base::Inverse(polynomial), other) => {
                (Binary::Divide, other, polynomial)
            }
        };
        let left = self.computed_base(left);
        if operator == Binary::Divide && left == right {
            Base::One
        } else {
            Base::Part(self.combined(operator, [left, right]))
        }
    }

    fn is_polynomial(&self, part: usize) -> bool {
        matches!(self.list[part].0, Instruction::Polynomial(_))
    }

    fn quotient(&mut self, a: Base, b: Base) -> Base {
        match b {
            _ if a == b => Base::One,
            Base::One => a,
            Base::Inverse(polynomial) => self.product(a, Base::Part(polynomial)),
            Base::Part(polynomial) if self.is_polynomial(polynomial) => {
                self.product(a, Base::Inverse(polynomial))
            }
            Base::Part(divisor) => {
                let dividend = self.computed_base(a);
                Base::Part(self.combined(Binary::Divide, [dividend, divisor]))
            }
        }
    }

    /// The result of an `instruction` on its `operands`.
    fn apply(&mut self, instruction: &Instruction, operands: &[Multiple]) -> Multiple {
        let one = Precise::one();
        match (instruction, operands) {
            (Instruction::Constant(value), _) => (**value, Base::One),
            (Instruction::Polynomial(polynomial), _) if polynomial.degree() == 0 => {
                (polynomial.coefficient(0), Base::One)
            }
            (Instruction::Combine(Binary::Multiply), &[a, b]) => (a.0 * b.0, self.product(a.1, b.1)),
            (Instruction::Combine(Binary::Divide), &[a, b]) => (a.0 / b.0, self.quotient(a.1, b.1)),
            (Instruction::IntegerPower(0), _) => (one, Base::One),
            (Instruction::IntegerPower(1), &[base]) => base,
            (
                &Instruction::IntegerPower(exponent @ 2..=MOST_INVERTED_POWER),
                &[(factor, Base::Inverse(polynomial))],
            ) => {
                let power = self.index_of(&Instruction::IntegerPower(-exponent), vec![polynomial]);
                (factor.pow_int(exponent), Base::Part(power))
            }
            (Instruction::Lower(..) | Instruction::Derivative, &[(factor, base)]) => {
                let operand = self.computed_base(base);
                (factor, Base::Part(self.index_of(instruction, vec![operand])))
            }
            _ => {
                let operands = operands.iter().map(|&operand| self.computed(operand)).collect();
                (one, Base::Part(self.index_of(instruction, operands)))
            }
        }
    }
}

/// Fewer parts with the same results.
pub(super) fn simplified(original: &Parts) -> Parts {
    let (mut parts, mut multiples) = (Parts::default(), Vec::<Multiple>::new());
    for (instruction, operands) in &original.list {
        let operands: Vec<Multiple> = operands.iter().map(|&index| multiples[index]).collect();
        multiples.push(parts.apply(instruction, &operands));
    }
    let results: Vec<usize> =
        original.results.iter().map(|&index| parts.computed(multiples[index])).collect();
    parts.needed_for(&results)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::expression::taylor::run;
    use crate::expression::{Function, SharedProgram, Site};
    use hyperqnm_numeric::{Complex, ComplexExt, Polynomial, Wide};
    use proptest::prelude::*;

    fn line(constant: i64, slope: i64) -> Vec<Instruction> {
        let [constant, slope] = [constant, slope].map(Precise::from_int);
        vec![Instruction::Polynomial(Arc::new(Polynomial::line(constant, slope)))]
    }

    fn combined(operator: Binary, a: &[Instruction], b: &[Instruction]) -> Vec<Instruction> {
        [a, b, &[Instruction::Combine(operator)]].concat()
    }

    fn programs() -> impl Strategy<Value = Vec<Instruction>> {
        let leaves = prop::sample::select(vec![line(1, 0), line(3, 0), line(0, 1), line(2, 1)]);
        let unary = [-2, 0, 1, 3].map(Instruction::IntegerPower).into_iter();
        let others = [Instruction::Call(Function::Atan), Instruction::Lower(Site::Middle, 1)];
        let unary: Vec<_> = unary.chain(others).collect();
        leaves.prop_recursive(5, 24, 2, move |inner| {
            let binary = prop::sample::select(vec![Binary::Multiply, Binary::Divide, Binary::Add]);
            prop_oneof![
                3 => (binary, inner.clone(), inner.clone()).prop_map(|(operator, a, b)| combined(operator, &a, &b)),
                1 => (inner, prop::sample::select(unary.clone())).prop_map(|(a, last)| [a, vec![last]].concat()),
            ]
        })
    }

    proptest! {
        #[test]
        fn a_simplified_program_has_the_same_series(program in programs()) {
            // Every part is positive here, so that none vanishes.
            let variables = [[0.75, 0.01].map(|x| Complex::from(Wide::<6>::from_f64(x))).to_vec(), Vec::new(), Vec::new()];
            let plain = run(&program, &variables, 6, |_| {});
            let [simple] = SharedProgram::new(&program).series(&variables, &[], 6, &mut |_, _| {});
            for power in 0..6 {
                let [a, b] = [&plain, &simple].map(|series| hyperqnm_numeric::series::coefficient(series, power));
                prop_assert!(((a - b).modulus() / plain[0].modulus()).log10_abs() < -90.0, "{power}");
            }
        }
    }

    #[test]
    fn a_quotient_by_the_radius_is_a_polynomial() {
        let radius = combined(Binary::Divide, &line(2, 0), &line(0, 1));
        let parts = simplified(&Parts::of(&combined(Binary::Divide, &line(2, 0), &radius)));
        assert_eq!(parts.list, [(line(0, 1).remove(0), Vec::new())]);
    }
}
