//! Taylor series of an expression by series arithmetic, and the disc in which they can be used.

use super::{Binary, Expression, Function, Instruction, pop};
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Real, Zero};

/// What an operation asks of its argument throughout a disc.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Demand {
    /// A divisor has no zero.
    Nonzero,
    /// The argument of a logarithm has no zero, and is positive on the real axis.
    Positive,
    /// An exponent changes moderately.
    Moderate,
}

/// Coefficients from which a radius is estimated.
const PROBE_LENGTH: usize = 32;
/// No step of either method is this long.
const LARGEST_RADIUS: f64 = 4.0;
/// The change of an exponent across a disc: a feature of the function cannot hide inside it.
const EXPONENT_CHANGE: f64 = 30.0;
/// How much larger than the data their series may be: three digits lost to cancellation.
const GROWTH: f64 = 1e3;

/// The largest `radius`, up to `limit`, with `sum_{k>=1} |a_k| radius^k <= allowed`.
fn radius_within(a: &[C64], allowed: f64, limit: f64) -> f64 {
    let sizes: Vec<f64> = a.iter().skip(1).map(|c| c.norm()).collect();
    let change = |radius: f64| sizes.iter().rev().fold(0.0, |sum, size| (sum + size) * radius);
    let mut radii = std::iter::successors(Some(limit), |radius| Some(radius * 0.9)).take(250);
    radii.find(|&radius| change(radius) <= allowed).unwrap_or(0.0)
}

/// Clenshaw's recurrence on series.
fn chebyshev<T: Real>(coefficients: &[f64], sigma: &[Complex<T>], length: usize) -> Series<T> {
    let one = Complex::from(T::one());
    let x = series::add_multiple(&[-one], one.shift(1), sigma);
    let (mut next, mut after) = (vec![Complex::zero()], vec![Complex::zero()]);
    for (k, &c) in coefficients.iter().enumerate().rev() {
        let rest = series::add_multiple(&[T::from_f64(c).into()], -one, &after);
        let current =
            series::add_multiple(&rest, one.shift(i64::from(k > 0)), &series::multiply(&x, &next, length));
        after = std::mem::replace(&mut next, current);
    }
    next
}

struct Evaluator<'a, T> {
    length: usize,
    observe: &'a mut dyn FnMut(Demand, &[Complex<T>]),
}

impl<T: Real> Evaluator<'_, T> {
    fn divide(&mut self, a: &[Complex<T>], b: &[Complex<T>]) -> Series<T> {
        (self.observe)(Demand::Nonzero, b);
        series::divide(a, b, self.length)
    }

    fn power(&mut self, base: Series<T>, exponent: &[Complex<T>]) -> Series<T> {
        if base.len() == 1 && base[0].is_zero() && exponent.len() == 1 && exponent[0].re > T::zero() {
            return base;
        }
        let log = self.call(Function::Log, base);
        self.call(Function::Exp, series::multiply(&log, exponent, self.length))
    }

    fn call(&mut self, function: Function, a: Series<T>) -> Series<T> {
        let length = self.length;
        (self.observe)(
            if matches!(function, Function::Log | Function::Sqrt) {
                Demand::Positive
            } else {
                Demand::Moderate
            },
            &a,
        );
        match function {
            Function::Exp => series::exp(&a, length),
            Function::Log => series::log(&a, length),
            Function::Sqrt => self.power(a, &[T::one().scale(-1).into()]),
            Function::Sin => series::sine_pair(&a, -1, length).0,
            Function::Cos => series::sine_pair(&a, -1, length).1,
            Function::Sinh => series::sine_pair(&a, 1, length).0,
            Function::Cosh => series::sine_pair(&a, 1, length).1,
            Function::Tanh => {
                // tanh a = +-(1 - e)/(1 + e) with e = exp(-+2a), the sign keeping e small.
                let one = Complex::from(T::one());
                let sign = if a[0].re < T::zero() { -one } else { one };
                let small = series::exp(&series::multiply(&a, &[-sign.shift(1)], length), length);
                self.divide(
                    &series::add_multiple(&[sign], -sign, &small),
                    &series::add_multiple(&[one], one, &small),
                )
            }
        }
    }

    fn run(&mut self, program: &[Instruction], variable: &[Complex<T>]) -> Series<T> {
        let one = Complex::from(T::one());
        let mut stack: Vec<Series<T>> = Vec::new();
        for instruction in program {
            let result = match instruction {
                Instruction::Number(number) => vec![number.to_real::<T>().into()],
                Instruction::Pi => vec![T::pi().into()],
                Instruction::Variable => variable.to_vec(),
                Instruction::Chebyshev(coefficients) => chebyshev(coefficients, variable, self.length),
                Instruction::Negate => pop(&mut stack).into_iter().map(|c| -c).collect(),
                Instruction::IntegerPower(exponent) => {
                    let base = pop(&mut stack);
                    let base = if *exponent < 0 { self.divide(&[one], &base) } else { base };
                    series::power(&base, exponent.abs(), self.length)
                }
                Instruction::Call(function) => self.call(*function, pop(&mut stack)),
                Instruction::Combine(operator) => {
                    let (b, a) = (pop(&mut stack), pop(&mut stack));
                    match operator {
                        Binary::Add => series::add_multiple(&a, one, &b),
                        Binary::Subtract => series::add_multiple(&a, -one, &b),
                        Binary::Multiply => series::multiply(&a, &b, self.length),
                        Binary::Divide => self.divide(&a, &b),
                        Binary::Power => self.power(a, &b),
                    }
                }
            };
            stack.push(result);
        }
        pop(&mut stack)
    }
}

/// The value of a program without the variable.
pub(super) fn constant<T: Real>(program: &[Instruction]) -> Complex<T> {
    Evaluator { length: 1, observe: &mut |_, _| {} }.run(program, &[Complex::zero()])[0]
}

impl Expression {
    /// Up to `length` Taylor coefficients in `t` of the function at `centre + step t`.
    pub fn taylor<T: Real>(&self, centre: Complex<T>, step: Complex<T>, length: usize) -> Series<T> {
        Evaluator { length, observe: &mut |_, _| {} }
            .run(&self.program, &[centre, step][..length.clamp(1, 2)])
    }

    /// The value at a real `sigma`.
    pub fn at<T: Real>(&self, sigma: T) -> T {
        self.taylor(sigma.into(), Complex::zero(), 1)[0].re
    }

    /// The radius of a disc about `centre` in which the function is analytic, and not much larger
    /// than `size`; 0 at a singular point.
    ///
    /// By Rouché's theorem an argument `a` has no zero while `sum_{k>=1} |a_k| radius^k < |a_0|`. It then
    /// stays in a half plane too, so that principal logarithms continue the function from the real axis.
    pub(crate) fn radius(&self, centre: C64, size: f64) -> f64 {
        let mut radius = LARGEST_RADIUS;
        let mut observe = |demand: Demand, a: &[C64]| {
            radius = match demand {
                Demand::Positive if centre.im == 0.0 && a[0].re < 0.0 => 0.0,
                Demand::Moderate => radius_within(a, EXPONENT_CHANGE, radius),
                _ => radius_within(a, a[0].norm(), radius),
            };
        };
        let series = Evaluator { length: PROBE_LENGTH, observe: &mut observe }
            .run(&self.program, &[centre, 1.0.into()]);
        if series[0].is_finite() {
            radius_within(&series, GROWTH * size.max(series[0].norm()), radius)
        } else {
            0.0
        }
    }
}
