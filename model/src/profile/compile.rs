//! From an expression in `r`, and perhaps `r*`, to a term in `x`.
//!
//! Parts such as `exp(-r)` have no order. An expression with those is compiled whole for the middle of the interval, and
//! without them for each end.

use super::analytic::{Faded, Input};
use super::fading::Fading;
use super::function::Profile;
use super::term::{Defect, Term};
use crate::End;
use crate::expression::{Binary, Coordinate, Expression, Instruction, Variables, pop};
use hyperqnm_numeric::{Precise, Real, Wide, Zero};
use std::sync::Arc;

/// A function of which nothing is left at an end is given this order there, which is as high as any potential needs.
const FLAT_ORDER: i64 = 2;

/// What the variables of an expression are.
pub(crate) struct Variable<'a> {
    /// `r`.
    pub radius: Profile<Precise>,
    /// `r*`, if an expression may use it.
    pub tortoise: Option<Profile<Precise>>,
    /// The ends at which `r` is infinite or 0.
    pub is_singular: [bool; 2],
    /// At each end towards which a part could fade, the depth by which it has.
    pub deepest: [Option<f64>; 2],
    /// The variables at a depth towards an end.
    pub at_depth: &'a dyn Fn(End, f64) -> Variables<Wide<3>>,
}

fn run(program: &[Instruction], radius: &Term, tortoise: Option<&Profile<Precise>>) -> Result<Term, Defect> {
    let mut stack: Vec<Term> = Vec::new();
    for instruction in program {
        let term = match instruction {
            Instruction::Variable(Coordinate::Tortoise) => {
                Term::new(tortoise.ok_or(Defect::NotAnalytic)?.clone(), [false; 2])
            }
            Instruction::Variable(_) => radius.clone(),
            Instruction::Negate => pop(&mut stack).times(Precise::from_int(-1)),
            Instruction::IntegerPower(exponent) => pop(&mut stack).whole_power(*exponent)?,
            Instruction::Call(function) => pop(&mut stack).call(*function)?,
            Instruction::Combine(operator) => {
                let (right, left) = (pop(&mut stack), pop(&mut stack));
                match operator {
                    Binary::Add => &left + &right,
                    Binary::Subtract => &left - &right,
                    Binary::Multiply => &left * &right,
                    Binary::Divide if right.is_zero() => return Err(Defect::NotReal),
                    Binary::Divide => &left / &right,
                    Binary::Power => left.power(&right)?,
                    Binary::LowerGamma | Binary::LowerGammaOverPower => right.lower_gamma(&left)?,
                }
            }
            other => Term::evaluated(std::slice::from_ref(other))?,
        };
        stack.push(term);
    }
    Ok(pop(&mut stack))
}

/// The term that `expression` is, for this `radius`, if no part of it fades towards the ends that are factored.
pub(crate) fn compile_plain(
    expression: &Expression,
    radius: &Profile<Precise>,
    is_factored: [bool; 2],
) -> Result<Term, Defect> {
    run(expression.program(), &Term::new(radius.clone(), is_factored), None)
}

/// The radius for a program that is factored at some ends. At any other singular one that program has no series.
fn radius_for(variable: &Variable, is_factored: [bool; 2]) -> Term {
    let radius = Term::new(variable.radius.clone(), is_factored);
    let open =
        End::BOTH.into_iter().filter(|&end| variable.is_singular[end as usize] && !is_factored[end as usize]);
    // Both ends are marked at once. One at a time, `r` would claim a series at the other, where a throat has its second infinity.
    let without_series =
        open.map(|end| Profile::distance(end, [Instruction::IntegerPower(0)])).reduce(|a, b| &a * &b);
    Term { unit: without_series.map_or(radius.unit.clone(), |one| &radius.unit * &one), ..radius }
}

fn compile_fading(expression: &Expression, variable: &Variable) -> Result<Term, Defect> {
    let mut ends: [Option<(Fading, Term)>; 2] = [None, None];
    for end in [End::Outer, End::Inner] {
        let Some(deepest) = variable.deepest[end as usize] else { continue };
        let pruned = expression.pruned(&(variable.at_depth)(end, deepest));
        if pruned.rest != *expression {
            let fading = Fading::new(
                |depth| expression.ln_dropped_parts(&pruned, &(variable.at_depth)(end, depth)),
                deepest,
            );
            let is_factored = [0, 1].map(|side| side == end as usize && variable.is_singular[side]);
            ends[end as usize] =
                Some((fading, run(pruned.rest.program(), &radius_for(variable, is_factored), None)?));
        } else if variable.tortoise.as_ref().is_some_and(|tortoise| !tortoise.has_series(end)) {
            return Err(Defect::NotAnalytic);
        }
    }
    let is_factored = [0, 1].map(|side| variable.is_singular[side] && ends[side].is_none());
    let whole = run(expression.program(), &radius_for(variable, is_factored), variable.tortoise.as_ref())?;
    let orders = [0, 1].map(|side| match &ends[side] {
        Some((_, rest)) if rest.is_zero() => Precise::from_int(FLAT_ORDER),
        Some((_, rest)) => rest.orders[side],
        None => whole.orders[side],
    });
    let unit = |term: &Term| {
        let powers = [0, 1]
            .map(|side| if term.is_zero() { Precise::zero() } else { term.orders[side] - orders[side] });
        Profile::joined(&[&term.unit_times(powers)], [])
    };
    let faded =
        Faded { whole: unit(&whole), ends: ends.map(|end| end.map(|(fading, rest)| (fading, unit(&rest)))) };
    Ok(Term {
        unit: Profile::of_input(Input::Faded(Arc::new(faded))),
        orders,
        is_factored: variable.is_singular,
    })
}

/// The term that `expression` is.
pub(crate) fn compile(expression: &Expression, variable: &Variable) -> Result<Term, Defect> {
    let term = match compile_plain(expression, &variable.radius, variable.is_singular) {
        Err(Defect::NotAnalytic) => compile_fading(expression, variable)?,
        other => other?,
    };
    let value =
        term.unit.convert::<Wide<3>>().series(End::Outer, Zero::zero(), Wide::from_int(1).into(), 1)[0];
    if value.re.is_finite() && value.im.is_zero() { Ok(term) } else { Err(Defect::NotReal) }
}
