//! An expression in `r` as a polynomial in `1/r`.

use super::{Binary, Coordinate, Instruction, parse, pop, taylor};
use crate::{Result, refuse};
use hyperqnm_numeric::{One, Polynomial, Precise, Real, Zero};
use std::collections::BTreeMap;

const MOST_POWER: i64 = 24;

/// The nonzero coefficients by power of `1/r`.
type Laurent = BTreeMap<i64, Precise>;

fn monomial(power: i64, coefficient: Precise) -> Laurent {
    add(Laurent::new(), [(power, coefficient)])
}

fn add(mut sum: Laurent, terms: impl IntoIterator<Item = (i64, Precise)>) -> Laurent {
    for (power, term) in terms {
        let total = term + sum.remove(&power).unwrap_or_else(Precise::zero);
        // What is left when decimals such as 0.1 + 0.9 - 1 cancel is rounding.
        if !total.is_zero() && (total.exponent() > term.exponent() - 4900 || !total.is_finite()) {
            sum.insert(power, total);
        }
    }
    sum
}

fn multiply(a: &Laurent, b: &Laurent) -> Option<Laurent> {
    let product =
        add(Laurent::new(), a.iter().flat_map(|(i, &x)| b.iter().map(move |(j, &y)| (i + j, x * y))));
    product.keys().all(|power| power.abs() <= MOST_POWER).then_some(product)
}

fn invert(a: &Laurent) -> Option<Laurent> {
    let (power, &coefficient) = a.first_key_value().filter(|_| a.len() == 1)?;
    Some(monomial(-power, Precise::one() / coefficient))
}

/// The polynomial, or `None` if the program is none.
fn evaluate(program: &[Instruction]) -> Option<Laurent> {
    // Each operand comes with the start of its code, which serves to evaluate a function of constants.
    let mut stack: Vec<(usize, Laurent)> = Vec::new();
    for (end, instruction) in program.iter().enumerate() {
        let constant = |start: usize| {
            let code = &program[start..=end];
            let value = (!code.contains(&Instruction::Variable(Coordinate::Radius)))
                .then(|| taylor::constant::<Precise>(code))?;
            value.im.is_zero().then(|| monomial(0, value.re))
        };
        let (start, right) =
            if instruction.operands() == 0 { (end, Laurent::new()) } else { pop(&mut stack) };
        let (start, left) =
            if instruction.operands() == 2 { pop(&mut stack) } else { (start, Laurent::new()) };
        let result = match instruction {
            Instruction::Variable(_) => monomial(-1, Precise::one()),
            Instruction::Combine(Binary::Add) => add(left, right),
            Instruction::Negate | Instruction::Combine(Binary::Subtract) => {
                add(left, right.into_iter().map(|(k, c)| (k, -c)))
            }
            Instruction::Combine(Binary::Multiply) => multiply(&left, &right)?,
            Instruction::Combine(Binary::Divide) => multiply(&left, &invert(&right)?)?,
            Instruction::IntegerPower(exponent) if exponent.abs() <= MOST_POWER => {
                let base = if *exponent < 0 { invert(&right)? } else { right };
                (0..exponent.abs())
                    .try_fold(monomial(0, Precise::one()), |product, _| multiply(&product, &base))?
            }
            _ => constant(start)?,
        };
        stack.push((start, result));
    }
    Some(pop(&mut stack).1)
}

/// The coefficients of `1, 1/r, 1/r^2, ...` in `text`, which the message of a refusal calls `name`.
pub(crate) fn polynomial_in_inverse_r(
    name: &str,
    text: &str,
    ell: Option<u32>,
) -> Result<Polynomial<Precise>> {
    let Some(terms) = evaluate(&parse::compile(text, &[Coordinate::Radius], ell)?)
        .filter(|terms| terms.values().all(|c| c.is_finite()))
    else {
        refuse!("the {name} '{text}' is not a real polynomial in 1/r of degree {MOST_POWER} or less");
    };
    if terms.keys().any(|&power| power < 0) {
        refuse!(
            "the {name} '{text}' grows with r, so it is not asymptotically flat and not a polynomial in 1/r"
        );
    }
    Ok(Polynomial::new(
        (0..=MOST_POWER).map(|power| terms.get(&power).copied().unwrap_or_else(Precise::zero)).collect(),
    ))
}
