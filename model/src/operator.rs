//! The wave operator after a Laplace transform, and its source.
//!
//! With `p = sigma^2 F / beta`, `g = p h' - 1`, `w = h' (1 - g)` and `U = beta P / rho^2`,
//!
//! ```text
//! w V_tt = p V'' + p' V' + 2 g V_t' + g' V_t - U V
//! A(s)   = p d^2 + (p' + 2 s g) d + (s g' - s^2 w - U)
//! B(s)   = -w (s V0 + V1) + 2 g V0' + g' V0
//! ```
//!
//! All is multiplied through by the powers of `rho` and of the potential's denominator that make the
//! coefficients polynomials in `sigma`.

use crate::{Field, Problem};
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{Complex, ComplexExt, Polynomial, Real};

/// The surfaces of constant time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slicing {
    /// Constant `tau`, from the horizon to scri.
    Hyperboloidal,
    /// Constant advanced time: `g = -1` and `w = 0`. Waves entering the horizon vary slowly.
    Ingoing,
    /// Constant retarded time: `g = 1` and `w = 0`. Waves leaving through scri vary slowly.
    Outgoing,
    /// Constant `t`: `g = 0` and `w = 1 / p`.
    Static,
}

/// `A(s) = second d^2 + (first[0] + s first[1]) d + (zeroth[0] + s zeroth[1] + s^2 zeroth[2])`.
#[derive(Clone, Debug)]
pub struct Operator<T> {
    /// `p`.
    pub second: Polynomial<T>,
    /// `p'` and `2 g`.
    pub first: [Polynomial<T>; 2],
    /// `-U`, `g'` and `-w`.
    pub zeroth: [Polynomial<T>; 3],
}

impl<T: Real> Operator<T> {
    /// The operator on `V`, with coefficients in powers of `sigma`.
    pub fn new(problem: &Problem, slicing: Slicing) -> Self {
        let (function, potential) = (problem.spacetime().function::<T>(), problem.potential::<T>());
        // R = 2 rho and x = sigma / R, so a polynomial of degree n in x is one in sigma over R^n.
        let radius = problem.gauge().radius::<T>(problem.spacetime());
        let (radius_at_scri, slope) = (radius.coefficient(0), radius.coefficient(1));
        let degree = function.degree();
        let root = potential.root.homogenised(&radius);
        let potential_power = potential.numerator.degree() + 2 - 2 * potential.root.degree();
        let common_power = potential_power.max(degree + 1);
        let cleared = |numerator: &Polynomial<T>, power: usize| {
            &(numerator * &radius.power(common_power - power)) * &root.power(2)
        };
        let derivative = |numerator: &Polynomial<T>| {
            &(&numerator.derivative() * &radius) - &numerator.times(slope.mul_int(degree as i64))
        };

        let denominator = radius.power(degree);
        let reduced_p = function.homogenised(&radius).times(T::from_int(2) / radius_at_scri);
        let reduced_slope = Polynomial::line(radius_at_scri, -function.coefficient(1)); // sigma^2 h'
        let (g, w) = match slicing {
            Slicing::Hyperboloidal => {
                let g = &(&reduced_p * &reduced_slope) - &denominator;
                let w = &reduced_slope * &(&denominator - &g).lowered(2);
                (g, w)
            }
            Slicing::Static => return Self::new(problem, Slicing::Outgoing).without_drift(),
            Slicing::Ingoing => (-&denominator, Polynomial::new(vec![])),
            Slicing::Outgoing => (denominator, Polynomial::new(vec![])),
        };
        let p = reduced_p.raised(2);
        let u = &potential.numerator.homogenised(&radius) * &radius.power(common_power - potential_power);
        Self {
            second: cleared(&p, degree),
            first: [cleared(&derivative(&p), degree + 1), cleared(&g, degree).times(T::from_int(2))],
            zeroth: [
                u.times(-radius_at_scri.scale(1)),
                cleared(&derivative(&g), degree + 1),
                -&cleared(&w, degree),
            ],
        }
    }

    /// `p (p d^2 + p' d - U) - s^2`, from the outgoing operator, whose `2 g` is twice the common factor.
    fn without_drift(&self) -> Self {
        let (factor, none) = (self.first[1].times(T::one().scale(-1)), Polynomial::new(vec![]));
        Self {
            second: self.second.power(2),
            first: [&self.second * &self.first[0], none.clone()],
            zeroth: [&self.second * &self.zeroth[0], none, -&factor.power(2)],
        }
    }

    /// The operator with its coefficients in powers of `sigma`, and in powers of `sigma - 1`.
    pub fn about_ends(problem: &Problem, slicing: Slicing) -> [Self; 2] {
        if slicing == Slicing::Static {
            return Self::about_ends(problem, Slicing::Outgoing).map(|operator| operator.without_drift());
        }
        let about_scri = Self::new(problem, slicing);
        let about_horizon = about_scri.about_horizon(problem);
        [about_scri, about_horizon]
    }

    /// The paper's exponent `n` in `V = (2 rho)^n Phi`.
    pub fn conformal_weight(problem: &Problem) -> i64 {
        if *problem.field() == Field::Scalar { 1 } else { -1 }
    }

    /// The operator on the conformal field `Phi`, in powers of `sigma - 1` and without common factors
    /// of `rho`. It has the shortest recurrence.
    pub fn conformal(problem: &Problem) -> Self {
        let plain = Self::new(problem, Slicing::Hyperboloidal).about_horizon(problem);
        let slope = problem.gauge().radius::<T>(problem.spacetime()).coefficient(1);
        if slope.is_zero() {
            return plain;
        }
        // R^(2-n) A R^n, where (R^n)' / R^n = n R' / R.
        let (n, radius) = (Self::conformal_weight(problem), Polynomial::line(T::one(), slope));
        let square = radius.power(2);
        let once = |c: &Polynomial<T>| (c * &radius).times(slope.mul_int(n));
        let twice = plain.second.times((slope * slope).mul_int(n * (n - 1)));
        let mut operator = plain.map(|c| c * &square);
        operator.first[0] = &operator.first[0] + &once(&plain.second).times(T::from_int(2));
        operator.zeroth[0] = &(&operator.zeroth[0] + &once(&plain.first[0])) + &twice;
        operator.zeroth[1] = &operator.zeroth[1] + &once(&plain.first[1]);
        // What rounding leaves of a coefficient that cancels.
        let noise = |c: &Polynomial<T>| c.size() * T::epsilon().scale(9);
        while operator.second.degree() > 3 && operator.parts().all(|c| c.over_line(slope).1.abs() <= noise(c))
        {
            operator = operator.map(|c| c.over_line(slope).0);
        }
        operator.map(|c| c.trimmed(noise(c)))
    }

    /// The operator with coefficients in powers of `sigma - 1`, where `p` vanishes exactly.
    fn about_horizon(&self, problem: &Problem) -> Self {
        let mut shifted = self.map(Polynomial::about_one);
        let order = if problem.spacetime().is_extremal() { 2 } else { 1 };
        shifted.second = shifted.second.lowered(order).raised(order);
        shifted.first[0] = shifted.first[0].lowered(order - 1).raised(order - 1);
        shifted
    }

    fn map(&self, change: impl Fn(&Polynomial<T>) -> Polynomial<T>) -> Self {
        Self {
            second: change(&self.second),
            first: self.first.each_ref().map(&change),
            zeroth: self.zeroth.each_ref().map(&change),
        }
    }

    fn parts(&self) -> impl Iterator<Item = &Polynomial<T>> {
        std::iter::once(&self.second).chain(&self.first).chain(&self.zeroth)
    }

    /// `p`, `p'`, `2 g`, `-U` and `g'`: the coefficients of `V''`, `V'`, `V_t'`, `V` and `V_t` in `w V_tt`.
    pub fn evolution_terms(&self) -> [&Polynomial<T>; 5] {
        [&self.second, &self.first[0], &self.first[1], &self.zeroth[0], &self.zeroth[1]]
    }

    /// The coefficients of `1`, `d` and `d^2` in `A(s)`.
    pub fn at(&self, s: Complex<T>) -> [Series<T>; 3] {
        let in_powers_of_s = |parts: &[Polynomial<T>]| {
            let degree = parts.iter().map(Polynomial::degree).max().unwrap_or(0);
            let at_s = |k: usize| {
                parts
                    .iter()
                    .rev()
                    .fold(T::zero().into(), |sum: Complex<T>, c| sum.times(s) + c.coefficient(k))
            };
            (0..=degree).map(at_s).collect()
        };
        [
            in_powers_of_s(&self.zeroth),
            in_powers_of_s(&self.first),
            in_powers_of_s(std::slice::from_ref(&self.second)),
        ]
    }

    /// The Taylor series in `t` of `B(s)`, from those of `V0` and `V1`, where the variable of the
    /// coefficients is `centre + step t`.
    pub fn source(
        &self,
        s: Complex<T>,
        data: [&[Complex<T>]; 2],
        centre: Complex<T>,
        step: Complex<T>,
        length: usize,
    ) -> Series<T> {
        let [value, velocity] = data;
        let weighted = |weight: &Polynomial<T>, series: &[Complex<T>]| {
            let mut local: Series<T> = (0..=weight.degree()).map(|k| weight.coefficient(k).into()).collect();
            series::recentre(&mut local, centre, step);
            series::multiply(&local, series, length)
        };
        let inertia = weighted(&self.zeroth[2], &series::add_multiple(velocity, s, value));
        let sum = series::add_multiple(&inertia, T::one().into(), &weighted(&self.zeroth[1], value));
        series::add_multiple(&sum, step.reciprocal(), &weighted(&self.first[1], &series::derivative(value)))
    }
}
