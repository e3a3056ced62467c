//! The disc in which the Taylor series of an expression can be used, and in which no feature of it can hide.
//!
//! By Rouché's theorem an argument `a` has no zero while `sum_{k>=1} |a_k| radius^k < |a_0|`. It then
//! stays in a half plane too, so that principal logarithms continue the function from the real axis.

use super::program::{Binary, Expression, Function, Instruction, pop};
use super::taylor::{DEAD_EXPONENT, Demand, Evaluator, Variables};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Real, Zero, series};

/// Coefficients from which a radius is estimated.
const PROBE_LENGTH: usize = 32;
/// No step of either method is this long.
pub(crate) const LARGEST_RADIUS: f64 = 4.0;
/// The change of an exponent across a disc: a feature of the function cannot hide inside it.
const EXPONENT_CHANGE: f64 = 30.0;
/// How much larger than the data their series may be: three digits lost to cancellation.
pub(crate) const SIZE_GROWTH: f64 = 1e3;

/// The share of the radius from the root test that is trusted, and how far that may exceed Rouché's.
const ROOT_TEST_SHARE: f64 = 0.8;
const MOST_BEYOND_PROOF: f64 = 6.0;

/// The largest `radius`, up to `limit`, with `sum_{k>=1} sizes_k radius^k <= allowed`.
pub(crate) fn radius_within(sizes: &[f64], allowed: f64, limit: f64) -> f64 {
    let change = |radius: f64| sizes[1..].iter().rev().fold(0.0, |sum, size| (sum + size) * radius);
    let linear = sizes.get(1).map_or(limit, |slope| allowed / slope);
    let mut radii = std::iter::successors(Some(limit.min(linear)), |radius| Some(radius * 0.9)).take(400);
    radii.find(|&radius| change(radius) <= allowed).unwrap_or(0.0)
}

/// Where the values of a function are needed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Throughout the disc.
    Disc,
    /// On the real axis alone. A factor that has died out there hides whatever it multiplies.
    Axis,
}

/// The radius, up to `limit`, within which `a` meets a demand.
fn radius_for<T: Real>(demand: Demand, a: &[Complex<T>], limit: f64, reach: Reach) -> f64 {
    let (value, scale) = match demand {
        Demand::Invertible | Demand::Nonzero | Demand::Positive => {
            (a[0].shift(-a[0].exponent()).to_c64(), -a[0].exponent())
        }
        _ => (a[0].to_c64(), 0),
    };
    let allowed = match demand {
        Demand::Positive if value.im == 0.0 && value.re < 0.0 => return 0.0,
        Demand::Invertible | Demand::Nonzero | Demand::Positive => value.norm(),
        Demand::Moderate => EXPONENT_CHANGE,
        Demand::ModerateOrExtreme => EXPONENT_CHANGE.max(value.re.abs() / 2.0),
        Demand::Within(change) => change,
    };
    let scaled: Vec<C64> = a.iter().map(|c| c.shift(scale).to_c64()).collect();
    let proven = radius_within(&scaled.iter().map(|c| c.norm()).collect::<Vec<_>>(), allowed, limit);
    if demand != Demand::Invertible || reach == Reach::Disc || proven == limit || proven == 0.0 {
        return proven;
    }
    // On the axis a short radius only costs time, and the root test of the reciprocal gives a truer one.
    let in_disc: Vec<C64> = scaled.iter().zip(0..).map(|(c, k)| c * proven.powi(k)).collect();
    let reciprocal = series::divide(&[value], &in_disc, PROBE_LENGTH);
    let roots =
        reciprocal.iter().zip(0..).skip(PROBE_LENGTH / 2).map(|(c, k)| c.norm().powf(-1.0 / f64::from(k)));
    (proven * (ROOT_TEST_SHARE * roots.fold(f64::INFINITY, f64::min)).clamp(1.0, MOST_BEYOND_PROOF))
        .min(limit)
}

/// The same throughout a disc.
pub(crate) fn radius_of_demand(demand: Demand, a: &[C64], limit: f64) -> f64 {
    radius_for(demand, a, limit, Reach::Disc)
}

impl Expression {
    /// The radius in `t`, up to `limit`, within which the function is analytic, and the moduli of its
    /// Taylor coefficients. `None` if those are not finite.
    pub(crate) fn probe<T: Real>(
        &self,
        variables: &Variables<T>,
        limit: f64,
        reach: Reach,
    ) -> Option<(f64, Vec<f64>)> {
        // Beside each series: its radius, and whether it has died out.
        let (mut stack, mut discs) = (Vec::new(), Vec::<(f64, bool)>::new());
        for instruction in &self.program {
            let operands = discs.split_off(discs.len() - instruction.operands());
            let inherited = operands.iter().fold(limit, |radius, operand| radius.min(operand.0));
            let mut radius = inherited;
            let mut observe =
                |demand: Demand, a: &[Complex<T>]| radius = radius_for(demand, a, radius, reach);
            let series = Evaluator { length: PROBE_LENGTH, variables, inputs: &[], observe: &mut observe }
                .step(instruction, &mut stack);
            let is_tiny = reach == Reach::Axis && series[0].exponent() < DEAD_EXPONENT;
            discs.push(match (instruction, &operands[..]) {
                _ if !is_tiny => (radius, false),
                (Instruction::Call(Function::Exp | Function::Bump), _) => (radius, true),
                (Instruction::Negate | Instruction::IntegerPower(1..), &[dead @ (_, true)])
                | (Instruction::Combine(Binary::Multiply | Binary::Divide), &[dead @ (_, true), _])
                | (Instruction::Combine(Binary::Multiply), &[_, dead @ (_, true)]) => dead,
                (Instruction::Combine(Binary::Divide) | Instruction::IntegerPower(..=-1), _)
                    if !series[0].is_zero() =>
                {
                    (inherited, true)
                }
                (_, operands) => (radius, !operands.is_empty() && operands.iter().all(|operand| operand.1)),
            });
            stack.push(series);
        }
        let sizes: Vec<f64> = pop(&mut stack).iter().map(|c| c.to_c64().norm()).collect();
        sizes[0].is_finite().then(|| (pop(&mut discs).0, sizes))
    }

    /// The radius, up to `limit`, of a disc about `centre` in which a function of `sigma` is analytic, and not much larger
    /// than `size`; 0 at a singular point.
    pub(crate) fn radius(&self, centre: C64, size: f64, limit: f64) -> f64 {
        self.probe(&[vec![centre, 1.0.into()], Vec::new(), Vec::new()], limit, Reach::Disc)
            .map_or(0.0, |(radius, sizes)| radius_within(&sizes, SIZE_GROWTH * size.max(sizes[0]), radius))
    }
}
