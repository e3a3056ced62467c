//! Taylor series of an expression, by series arithmetic.

use super::program::{Binary, Coordinate, Expression, Function, Instruction, pop};
use hyperqnm_numeric::incomplete_gamma::{self, Part, incomplete};
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{Complex, ComplexExt, Real, Zero};

/// Where `1 - x^2` is below this, `bump(x)` is below `1e-1300` and counts as 0.
pub(super) const BUMP_EDGE: f64 = 1.0 / 3000.0;

/// A factor below two to this power has died out.
pub(super) const DEAD_EXPONENT: i64 = -900;

/// A power up to this changes no faster than its base does.
const MODERATE_EXPONENT: f64 = 8.0;

/// What an operation asks of its argument throughout a disc.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Demand {
    /// A divisor has no zero.
    Invertible,
    /// Nor has the argument of a modulus.
    Nonzero,
    /// The argument of a logarithm has no zero, and is positive on the real axis.
    Positive,
    /// An exponent changes moderately.
    Moderate,
    /// The same, unless the exponential stays negligible or huge.
    ModerateOrExtreme,
    /// The argument changes by no more than this.
    Within(f64),
}

/// The series of each [`Coordinate`]. Those that an expression does not use may be empty.
pub(crate) type Variables<T> = [Series<T>; 3];

/// Clenshaw's recurrence on series in `x - x0`, for `x = 2 sigma - 1`, which is linear in the series' variable.
fn chebyshev<T: Real>(coefficients: &[f64], sigma: &[Complex<T>], length: usize) -> Series<T> {
    let (centre, step) = (sigma[0].shift(1) - T::one(), series::coefficient(sigma, 1).shift(1));
    let count = length.min(coefficients.len()).max(1);
    let (mut next, mut after) = (vec![Complex::<T>::zero(); count], vec![Complex::zero(); count]);
    for (k, &c) in coefficients.iter().enumerate().rev() {
        for j in 0..count.min(coefficients.len() - k) {
            let product = if j == 0 { centre * next[0] } else { centre * next[j] + next[j - 1] };
            after[j] = product.shift(i64::from(k > 0)) - after[j];
        }
        after[0] = after[0] + T::from_f64(c);
        std::mem::swap(&mut next, &mut after);
    }
    let powers = std::iter::successors(Some(Complex::from(T::one())), |&power| Some(power * step));
    next.into_iter().zip(powers).map(|(term, power)| term * power).collect()
}

/// Whether a factor has died out where the `other` is lost to rounding, as `sqrt(1 - 2/r)` is at the horizon.
fn hides<T: Real>(factor: &[Complex<T>], other: &[Complex<T>]) -> bool {
    factor.iter().all(|c| c.exponent() < DEAD_EXPONENT) && !other.iter().all(|c| c.is_number())
}

fn times<T: Real>(a: &[Complex<T>], factor: Complex<T>) -> Series<T> {
    a.iter().map(|&c| c * factor).collect()
}

fn negated<T: Real>(mut a: Series<T>) -> Series<T> {
    a.iter_mut().for_each(|c| *c = -*c);
    a
}

/// `a + b`, in the place of the longer.
fn sum<T: Real>(a: Series<T>, b: Series<T>) -> Series<T> {
    let (mut longer, shorter) = if a.len() < b.len() { (b, a) } else { (a, b) };
    longer.iter_mut().zip(shorter).for_each(|(sum, term)| *sum = *sum + term);
    longer
}

pub(super) struct Evaluator<'a, T> {
    pub length: usize,
    pub variables: &'a Variables<T>,
    pub inputs: &'a [Series<T>],
    pub observe: &'a mut dyn FnMut(Demand, &[Complex<T>]),
}

impl<T: Real> Evaluator<'_, T> {
    fn divide(&mut self, a: &[Complex<T>], b: &[Complex<T>]) -> Series<T> {
        (self.observe)(Demand::Invertible, b);
        series::divide(a, b, self.length)
    }

    fn power(&mut self, base: Series<T>, exponent: &[Complex<T>]) -> Series<T> {
        if base.len() == 1 && base[0].is_zero() && exponent.len() == 1 && exponent[0].re > T::zero() {
            return base;
        }
        if let [exponent] = exponent {
            (self.observe)(Demand::Positive, &base);
            if exponent.im.is_zero() && exponent.re.to_f64().abs() <= MODERATE_EXPONENT {
                return series::real_power(&base, exponent.re, self.length);
            }
        }
        let log = self.call(Function::Log, base);
        self.call(Function::Exp, series::multiply(&log, exponent, self.length))
    }

    /// `sqrt(1 + sign a^2)`.
    fn root_of_one_plus_square(&mut self, a: &[Complex<T>], sign: Complex<T>) -> Series<T> {
        let square = series::multiply(a, a, self.length);
        self.call(Function::Sqrt, series::add_multiple(&[T::one().into()], sign, &square))
    }

    /// The function of `a` with this `value`, whose derivative by `a` is `slope`.
    fn antiderivative(&self, value: Complex<T>, slope: &[Complex<T>], a: &[Complex<T>]) -> Series<T> {
        self.integral(value, &series::multiply(slope, &series::derivative(a), self.length), a)
    }

    /// The same, from its derivative by the variable of the series.
    fn integral(&self, value: Complex<T>, rate: &[Complex<T>], a: &[Complex<T>]) -> Series<T> {
        let rest = rate.iter().zip(1..).map(|(term, k)| term.div_int(k));
        std::iter::once(value).chain(rest).take(if a.len() == 1 { 1 } else { self.length }).collect()
    }

    /// `atan a = (log(1 + i a) - log(1 - i a)) / 2i`, with one logarithm and one angle for both.
    fn arctangent(&mut self, a: &[Complex<T>]) -> Series<T> {
        let [up, down] =
            [Complex::i(), -Complex::i()].map(|side| series::add_multiple(&[T::one().into()], side, a));
        for argument in [&up, &down] {
            (self.observe)(Demand::Positive, argument);
        }
        let (turned, is_real) = (up[0] * down[0].conj(), a[0].im.is_zero());
        let stretch = if is_real { T::zero() } else { (down[0].norm_sqr() / up[0].norm_sqr()).ln() };
        let value = Complex::new(turned.im.atan2(turned.re).scale(-1), stretch.scale(-2));
        let square =
            series::add_multiple(&[T::one().into()], T::one().into(), &series::multiply(a, a, self.length));
        self.integral(value, &series::divide(&series::derivative(a), &square, self.length), a)
    }

    fn lower_gamma(&mut self, a: T, z: Series<T>) -> Series<T> {
        let decay = self.call(Function::Exp, times(&z, -Complex::from(T::one())));
        let exponent = a - T::one();
        let power = match exponent.to_f64() {
            whole if whole >= 0.0 && T::from_f64(whole.round()) == exponent => {
                series::power(&z, whole as i64, self.length)
            }
            _ => self.power(z.clone(), &[exponent.into()]),
        };
        let slope = series::multiply(&power, &decay, self.length);
        self.antiderivative(incomplete(Part::Lower, a, z[0]), &slope, &z)
    }

    fn lower_gamma_over_power(&mut self, a: T, z: Series<T>) -> Series<T> {
        if z[0].to_c64().norm() < 1.0 {
            return incomplete_gamma::lower_over_power(a, &z, self.length);
        }
        let power = series::real_power(&z, -a, self.length);
        // Its branch point cancels, so no demand is made for it.
        let mut unobserved = Evaluator { observe: &mut |_, _| {}, ..*self };
        series::multiply(&unobserved.lower_gamma(a, z), &power, self.length)
    }

    fn call(&mut self, function: Function, a: Series<T>) -> Series<T> {
        let (length, one) = (self.length, Complex::from(T::one()));
        let sign = if a[0].re < T::zero() { -one } else { one };
        match function {
            Function::Exp | Function::Sinh | Function::Cosh => (self.observe)(Demand::ModerateOrExtreme, &a),
            Function::Log => (self.observe)(Demand::Positive, &a),
            Function::Abs => (self.observe)(Demand::Nonzero, &a),
            Function::Sin | Function::Cos | Function::Tan => (self.observe)(Demand::Moderate, &a),
            // The others are made of these, and of powers and quotients, whose demands are theirs.
            _ => {}
        }
        match function {
            Function::Exp => series::exp(&a, length),
            Function::Log => series::log(&a, length),
            Function::Sqrt => self.power(a, &[one.shift(-1)]),
            Function::Sin => series::sine_pair(&a, -1, length).0,
            Function::Cos => series::sine_pair(&a, -1, length).1,
            Function::Sinh => series::sine_pair(&a, 1, length).0,
            Function::Cosh => series::sine_pair(&a, 1, length).1,
            Function::Abs => series::multiply(&a, &[sign], length),
            Function::Tanh => {
                // tanh a = +-(1 - e)/(1 + e) with e = exp(-+2a), the sign keeping e small.
                let small = self.call(Function::Exp, series::multiply(&a, &[-sign.shift(1)], length));
                self.divide(
                    &series::add_multiple(&[sign], -sign, &small),
                    &series::add_multiple(&[one], one, &small),
                )
            }
            Function::Tan => {
                let (sine, cosine) = series::sine_pair(&a, -1, length);
                self.divide(&sine, &cosine)
            }
            Function::Atan => self.arctangent(&a),
            Function::Atanh => {
                let [up, down] =
                    [one, -one].map(|side| self.call(Function::Log, series::add_multiple(&[one], side, &a)));
                times(&series::add_multiple(&up, -one, &down), one.shift(-1))
            }
            Function::Asin => {
                // asin a = 2 atan(a / (1 + sqrt(1 - a^2)))
                let cosine = self.root_of_one_plus_square(&a, -one);
                let tangent = self.divide(&a, &series::add_multiple(&[one], one, &cosine));
                times(&self.call(Function::Atan, tangent), one.shift(1))
            }
            Function::Acos => {
                series::add_multiple(&[T::pi().scale(-1).into()], -one, &self.call(Function::Asin, a))
            }
            Function::Asinh => {
                // asinh a = +-log(sqrt(1 + a^2) +- a), the sign keeping the two from cancelling.
                let root = self.root_of_one_plus_square(&a, one);
                times(&self.call(Function::Log, series::add_multiple(&root, sign, &a)), sign)
            }
            Function::Acosh => {
                // acosh a = 2 asinh sqrt((a - 1) / 2)
                let root =
                    self.call(Function::Sqrt, series::add_multiple(&[-one.shift(-1)], one.shift(-1), &a));
                times(&self.call(Function::Asinh, root), one.shift(1))
            }
            Function::Erf | Function::Erfc => {
                let (square, scale) = (series::multiply(&a, &a, length), T::one() / T::pi().sqrt());
                let part = |part: Part| incomplete(part, T::one().scale(-1), square[0]) * scale;
                let gaussian = self.call(Function::Exp, times(&square, -one));
                let (value, slope) = match function {
                    Function::Erf => (part(Part::Lower) * sign, scale),
                    _ => (if sign == one { part(Part::Upper) } else { one + part(Part::Lower) }, -scale),
                };
                self.antiderivative(value, &times(&gaussian, slope.scale(1).into()), &a)
            }
            Function::Gamma => {
                let nearest_pole = T::from_f64(a[0].re.to_f64().round().min(0.0));
                (self.observe)(Demand::Invertible, &series::add_multiple(&a, -one, &[nearest_pole.into()]));
                (self.observe)(Demand::Within(1f64.max(a[0].re.to_f64().sqrt())), &a);
                incomplete_gamma::gamma(&a, length)
            }
            Function::Bump => {
                let room = series::add_multiple(&[one], -one, &series::multiply(&a, &a, length));
                if room[0].re.to_f64() < BUMP_EDGE {
                    (self.observe)(Demand::Within(2.0 * BUMP_EDGE - room[0].re.to_f64()), &room);
                    return vec![Complex::zero()];
                }
                let inverse = self.divide(&[one], &room);
                self.call(Function::Exp, series::add_multiple(&[one], -one, &inverse))
            }
        }
    }

    /// The result of one instruction, which takes its operands from `stack`.
    pub fn step(&mut self, instruction: &Instruction, stack: &mut Vec<Series<T>>) -> Series<T> {
        let one = Complex::from(T::one());
        match instruction {
            Instruction::Number(number) => vec![number.to_real::<T>().into()],
            Instruction::Constant(value) => vec![value.convert::<T>().into()],
            Instruction::Pi => vec![T::pi().into()],
            Instruction::Variable(variable) => self.variables[*variable as usize].clone(),
            Instruction::Chebyshev(coefficients) => {
                chebyshev(coefficients, &self.variables[Coordinate::Sigma as usize], self.length)
            }
            Instruction::Interpolate(interpolant) => {
                let a = pop(stack);
                (self.observe)(Demand::Within(interpolant.reach(a[0].re.to_f64())), &a);
                interpolant.series(&a, self.length)
            }
            Instruction::Polynomial(polynomial) => {
                let sigma = &self.variables[Coordinate::Sigma as usize];
                let terms = (0..=polynomial.degree())
                    .map(|k| polynomial.coefficients().get(k).map_or(T::zero(), |c| c.convert()));
                let mut local: Series<T> = terms.map(Complex::from).collect();
                series::recentre_first(&mut local, sigma[0], sigma[1], self.length);
                local
            }
            Instruction::Input(index) => self.inputs[*index].clone(),
            Instruction::Lower(site, power) => {
                let (a, sigma) = (pop(stack), &self.variables[Coordinate::Sigma as usize]);
                let distance = [sigma[0] - T::from_f64(site.position()), sigma[1]];
                // At the end itself the terms that vanish are dropped.
                let (skipped, divisor) =
                    if distance[0].is_zero() { (*power, &distance[1..]) } else { (0, &distance[..]) };
                let rest = a
                    .get(skipped..)
                    .filter(|rest| !rest.is_empty())
                    .map_or(vec![Complex::zero()], <[_]>::to_vec);
                (0..*power).fold(rest, |quotient, _| series::divide(&quotient, divisor, self.length))
            }
            Instruction::Derivative => {
                let step = self.variables[Coordinate::Sigma as usize][1];
                series::multiply(&series::derivative(&pop(stack)), &[step.reciprocal()], self.length)
            }
            Instruction::Negate => negated(pop(stack)),
            Instruction::IntegerPower(exponent) => {
                let base = pop(stack);
                if let (&[constant, slope], ..0) = (&base[..], *exponent) {
                    (self.observe)(Demand::Invertible, &base);
                    return series::inverse_power_of_line([constant, slope], *exponent, self.length);
                }
                let base = if *exponent < 0 { self.divide(&[one], &base) } else { base };
                series::power(&base, exponent.abs(), self.length)
            }
            Instruction::Call(function) => self.call(*function, pop(stack)),
            Instruction::Combine(operator) => {
                let (b, a) = (pop(stack), pop(stack));
                match operator {
                    Binary::Add => sum(a, b),
                    Binary::Subtract => sum(a, negated(b)),
                    Binary::Multiply if hides(&a, &b) || hides(&b, &a) => vec![Complex::zero()],
                    Binary::Multiply => series::multiply(&a, &b, self.length),
                    Binary::Divide => self.divide(&a, &b),
                    Binary::Power => self.power(a, &b),
                    Binary::LowerGamma => self.lower_gamma(a[0].re, b),
                    Binary::LowerGammaOverPower => self.lower_gamma_over_power(a[0].re, b),
                }
            }
        }
    }
}

/// The series of `program`. `visit` sees the result of each instruction.
pub(super) fn run<T: Real>(
    program: &[Instruction],
    variables: &Variables<T>,
    length: usize,
    mut visit: impl FnMut(&[Complex<T>]),
) -> Series<T> {
    let mut evaluator = Evaluator { length, variables, inputs: &[], observe: &mut |_, _| {} };
    let mut stack = Vec::new();
    for instruction in program {
        let result = evaluator.step(instruction, &mut stack);
        visit(&result);
        stack.push(result);
    }
    pop(&mut stack)
}

/// The value of a program without a variable.
pub(crate) fn constant<T: Real>(program: &[Instruction]) -> Complex<T> {
    run(program, &Variables::default(), 1, |_| {})[0]
}

impl Expression {
    /// Up to `length` Taylor coefficients, from those of the variables.
    pub(crate) fn series<T: Real>(&self, variables: &Variables<T>, length: usize) -> Series<T> {
        run(&self.program, variables, length, |_| {})
    }

    /// Up to `length` Taylor coefficients in `t` of a function of `sigma = centre + step t`.
    pub fn taylor<T: Real>(&self, centre: Complex<T>, step: Complex<T>, length: usize) -> Series<T> {
        self.series(&[[centre, step][..length.clamp(1, 2)].to_vec(), Vec::new(), Vec::new()], length)
    }

    /// The value of a function of `sigma`.
    pub fn at<T: Real>(&self, sigma: T) -> T {
        self.taylor(sigma.into(), Complex::zero(), 1)[0].re
    }
}
