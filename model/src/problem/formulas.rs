//! The metric and the user's potentials as exact formulas, for a proof.

use crate::expression::{Binary, Coordinate, Expression, Function, Instruction, Names};
use crate::{Checked, Field, Hole, Problem};
use hyperqnm_numeric::Exact;

/// One step of a formula in postfix order.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs)]
pub enum Step {
    Number(Exact),
    Radius,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

/// Functions of `r`, in the unit of the metric. Those that are not given are 0.
#[derive(Clone, Debug)]
pub struct Formulas {
    /// `f`, `g` and `R`.
    pub metric: [Vec<Step>; 3],
    /// The `P` of a custom potential.
    pub custom: Vec<Step>,
    /// What is added to the potential.
    pub extra: Vec<Step>,
}

/// The steps of an `expression` whose `r` is in this `unit`; none if it has more than arithmetic and powers.
fn steps(expression: &Expression, unit: &Exact) -> Option<Vec<Step>> {
    let of = |instruction: &Instruction| {
        Some(match instruction {
            Instruction::Number(value) => vec![Step::Number(value.clone())],
            Instruction::Variable(Coordinate::Radius) => {
                vec![Step::Radius, Step::Number(unit.clone()), Step::Divide]
            }
            Instruction::Negate => vec![Step::Number((-1).into()), Step::Multiply],
            Instruction::IntegerPower(power) => vec![Step::Number((*power).into()), Step::Power],
            Instruction::Call(Function::Sqrt) => vec![Step::Number(Exact::ratio(1, 2)), Step::Power],
            Instruction::Combine(Binary::Add) => vec![Step::Add],
            Instruction::Combine(Binary::Subtract) => vec![Step::Subtract],
            Instruction::Combine(Binary::Multiply) => vec![Step::Multiply],
            Instruction::Combine(Binary::Divide) => vec![Step::Divide],
            Instruction::Combine(Binary::Power) => vec![Step::Power],
            _ => return None,
        })
    };
    Some(expression.program().iter().map(of).collect::<Option<Vec<_>>>()?.concat())
}

impl Problem {
    /// The steps of a custom potential. Without a metric its `r` is in units of `r+`, which must then be rational.
    fn custom_steps(&self, text: &str, names: &Names) -> Checked<Option<Vec<Step>>> {
        let (description, one) = (self.spacetime().description(), Exact::from(1));
        let kappa = match &description.hole {
            Hole::Metric { .. } => return Ok(steps(&Expression::parse_coefficient(text, names)?, &one)),
            Hole::Kappa(kappa) => kappa.clone(),
            Hole::Charge(charge) if charge.is_zero() || *charge == one => charge.clone(),
            _ => return Ok(None),
        };
        let mass = &(&one + &kappa) / &2.into();
        let f = Expression::parse_coefficient(
            "(1 - 1/r)*(1 - k/r)",
            &Names::new(&[("k".to_owned(), kappa)], None, None),
        )?;
        let values = [description.parameters.clone(), vec![("M".to_owned(), mass.clone())]].concat();
        let names = Names::new(&values, Some(self.ell()), None).with_function("f", &f).with_function("g", &f);
        let names = names.with_function("R", &Expression::parse_coefficient("r", &Names::default())?);
        Ok(steps(&Expression::parse_coefficient(text, &names)?, &(&one / &mass)))
    }

    /// Its formulas, unless one of them has more than arithmetic and powers, or is a fit to samples.
    pub fn formulas(&self) -> Checked<Option<Formulas>> {
        let (description, one) = (self.spacetime().description(), Exact::from(1));
        let metric = description.metric()?;
        let names = Names::new(&description.parameters, Some(self.ell()), None);
        let names = names
            .with_function("f", &metric.f)
            .with_function("g", &metric.g)
            .with_function("R", &metric.areal);
        let custom = match self.field() {
            Field::Custom(text) => self.custom_steps(text, &names)?,
            _ => Some(vec![Step::Number(0.into())]),
        };
        let (extra, variables) = (
            description.extra_potential.as_deref().unwrap_or("0"),
            [Coordinate::Radius, Coordinate::Tortoise],
        );
        let extra = steps(&Expression::parse_coefficient_in(extra, &variables, &names)?, &one);
        let [f, g, areal] = [&metric.f, &metric.g, &metric.areal].map(|function| steps(function, &one));
        let all = || Some(Formulas { metric: [f?, g?, areal?], custom: custom?, extra: extra? });
        Ok(all().filter(|_| description.samples.is_none()))
    }
}
