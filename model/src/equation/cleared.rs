//! Rational coefficients, multiplied through by their denominators.

use super::terms::{Slicing, Terms};
use crate::gauge::fractions;
use crate::{Gauge, Problem};
use hyperqnm_numeric::{Polynomial, Real};

impl<T: Real> Terms<Polynomial<T>> {
    /// The operator on `V` in powers of `sigma`, if its coefficients are rational.
    pub fn new(problem: &Problem, slicing: Slicing) -> Option<Self> {
        let (spacetime, order) = (problem.spacetime(), problem.spacetime().outer_order());
        let ([function, slope], potential) = (fractions::<T>(spacetime)?, problem.cleared_potential::<T>()?);
        let radius = problem.gauge().radius::<T>(spacetime);
        let at_scri = radius.coefficient(0);
        // p and g have the denominator base^degree, and U has base^potential_power rest.
        let (base, degree, potential_power) = match problem.gauge() {
            Gauge::Areal => (&function.denominator * &slope.denominator, 1, 2),
            // x = sigma / R, so a polynomial of degree n in x is one in sigma over R^n.
            Gauge::Cauchy { .. } => {
                let power = potential.numerator.degree() + 2 - potential.denominator.degree();
                (radius.clone(), function.numerator.degree(), power)
            }
            Gauge::Spacelike => return None,
        };
        let (common_power, rest) =
            (potential_power.max(degree + 1), potential.denominator.homogenised(&radius));
        let factors = [degree, degree + 1].map(|power| &base.power(common_power - power) * &rest);
        let cleared = |numerator: &Polynomial<T>, power: usize| numerator * &factors[power - degree];
        let derivative = |numerator: &Polynomial<T>| {
            &(&numerator.derivative() * &base)
                - &(numerator * &base.derivative()).times(T::from_int(degree as i64))
        };

        let denominator = base.power(degree);
        let reduced_p = function.numerator.homogenised(&radius).times(T::one() / at_scri);
        // sigma^a h', over the denominator of the slope.
        let reduced_slope =
            Polynomial::line(at_scri * slope.numerator.coefficient(0), slope.numerator.coefficient(1));
        let (g, w) = match slicing {
            Slicing::Hyperboloidal => {
                let g = &(&reduced_p * &reduced_slope) - &denominator;
                let w = &(&reduced_slope * &(&denominator - &g).lowered(order))
                    * &(&function.denominator * &radius);
                (g, w)
            }
            Slicing::Static => {
                return Self::new(problem, Slicing::Outgoing).map(|terms| terms.without_drift());
            }
            Slicing::Ingoing => (-&denominator, Polynomial::new(vec![])),
            Slicing::Outgoing => (denominator, Polynomial::new(vec![])),
        };
        let p = (&reduced_p * &slope.denominator).raised(order);
        let u = &potential.numerator.homogenised(&radius) * &base.power(common_power - potential_power);
        Some(Self {
            second: cleared(&p, degree),
            first: [cleared(&derivative(&p), degree + 1), cleared(&g, degree).times(T::from_int(2))],
            zeroth: [
                u.times(-at_scri.scale(1)),
                cleared(&derivative(&g), degree + 1),
                -&cleared(&w, degree + 1),
            ],
        })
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
    pub(super) fn about_ends(problem: &Problem, slicing: Slicing) -> Option<[Self; 2]> {
        if slicing == Slicing::Static {
            return Some(Self::about_ends(problem, Slicing::Outgoing)?.map(|terms| terms.without_drift()));
        }
        if let Some(outgoing) = problem.outgoing_terms().filter(|_| slicing != Slicing::Hyperboloidal) {
            let sign = T::from_int(if slicing == Slicing::Outgoing { 1 } else { -1 });
            return Some(
                outgoing.map(|terms| Self {
                    first: [terms.first[0].clone(), terms.first[1].times(sign)],
                    ..terms
                }),
            );
        }
        let about_scri = Self::new(problem, slicing)?;
        let about_horizon = about_scri.about_horizon(problem);
        Some([about_scri, about_horizon])
    }

    /// The operator on the conformal field `Phi`, in powers of `sigma - 1` and without common factors
    /// of `rho`. It has the shortest recurrence.
    pub fn conformal(problem: &Problem) -> Option<Self> {
        Some(
            Self::new(problem, Slicing::Hyperboloidal)?
                .with_conformal_factor(problem, problem.conformal_weight()),
        )
    }

    /// The same for `V = (2 rho)^n Phi`, from this operator on `V` in powers of `sigma`.
    pub(super) fn with_conformal_factor(&self, problem: &Problem, n: i64) -> Self {
        let plain = self.about_horizon(problem);
        let slope = problem.gauge().radius::<T>(problem.spacetime()).coefficient(1);
        if slope.is_zero() {
            return plain;
        }
        // R^(2-n) A R^n, where (R^n)' / R^n = n R' / R.
        let radius = Polynomial::line(T::one(), slope);
        let square = radius.power(2);
        let once = |c: &Polynomial<T>| (c * &radius).times(slope.mul_int(n));
        let twice = plain.second.times((slope * slope).mul_int(n * (n - 1)));
        let mut operator = plain.map(|c| c * &square);
        operator.first[0] = &operator.first[0] + &once(&plain.second).times(T::from_int(2));
        operator.zeroth[0] = &(&operator.zeroth[0] + &once(&plain.first[0])) + &twice;
        operator.zeroth[1] = &operator.zeroth[1] + &once(&plain.first[1]);
        // What rounding leaves of a coefficient that cancels.
        let noise = |c: &Polynomial<T>| c.size() * T::epsilon().scale(9);
        while operator.second.degree() > 3 {
            let divided = operator.map(|c| c.over_line(slope));
            if !operator.parts().zip(divided.parts()).all(|(c, (_, remainder))| remainder.abs() <= noise(c)) {
                break;
            }
            operator = divided.into_map(|(quotient, _)| quotient);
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
}
