//! A charged scalar field, `(d/dt + i phi)^2 Psi = Psi'' - potential Psi` with `phi = q Q / r`.
//!
//! `Psi` has a phase that never settles towards either end. So `Psi = V exp(i chi)`, where `A = dchi/dr*` is `phi` on the
//! horizon and `-phi` at the outer end. With the distance `delta` in `x` behind the horizon to the Cauchy horizon,
//!
//! ```text
//! chi = alpha ln(u / (u + delta)) + beta ln x
//! drift = 2 i A,    damping = -2 i phi,    and the potential gains A^2 - phi^2 - i dA/dr*
//! ```

use super::coefficients::{Expansion, Local};
use crate::{End, Problem, Profile};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{Complex, ComplexExt, One, Polynomial, Precise, Real, Zero};

/// What the charge adds to the equation, as functions of `x`.
#[derive(Clone, Debug)]
pub(crate) struct Charged<T> {
    /// `phi` and `A`.
    pub(super) electric: Profile<T>,
    pub(super) gauge: Profile<T>,
    /// `u (phi + A) / p` and `x^a (phi - A) / p`, which are finite at both ends.
    pub(super) leaving: [Profile<T>; 2],
    /// The real and the imaginary part of what the potential gains, over `p`.
    pub(super) potential: [Profile<T>; 2],
    /// `a`.
    pub(super) outer_order: usize,
    /// `alpha`, `beta` and `delta`.
    constants: [T; 3],
}

/// `i` times a real series.
fn imaginary<T: Real>(series: &Polynomial<T>) -> Series<T> {
    (0..=series.degree()).map(|k| Complex::new(T::zero(), series.coefficient(k))).collect()
}

impl Charged<Precise> {
    /// That of `problem`, if its field has a charge.
    pub fn new(problem: &Problem) -> Option<Self> {
        let (spacetime, charge) =
            (problem.spacetime(), Some(&problem.matter().charge).filter(|q| !q.is_zero())?);
        let (coordinate, reduced, order) = (
            spacetime.coordinate::<Precise>(),
            spacetime.reduced_function::<Precise>(),
            spacetime.outer_order(),
        );
        let [square, _] = spacetime.description().charge_and_cosmological()?;
        let strength = charge.to_real::<Precise>() * square.to_real::<Precise>().sqrt() * spacetime.lambda()
            / coordinate.length;
        let electric = Profile::line(coordinate.epsilon, coordinate.width).times(strength);
        let (one, at) =
            (Precise::one(), |function: &Profile<Precise>, end: End| function.at_end(end, 1).coefficient(0));
        let delta = (one / spacetime.kappa::<Precise>()? - one) / coordinate.width;
        let alpha = at(&electric, End::Inner) / at(&reduced, End::Inner).scale(1);
        let beta = match order {
            0 => Precise::zero(),
            _ => at(&electric.lowered(End::Outer, order - 1), End::Outer) / at(&reduced, End::Outer).scale(1),
        };
        let power = |power: usize| Profile::from(Polynomial::constant(one).raised(power));
        let of_horizon = &power(order).times(alpha * delta) / &Profile::line(one + delta, -one);
        let of_outer_end = &power(order.max(1) - 1).times(beta) * &Profile::u();
        let twice = reduced.times(Precise::from_int(2));
        let gauge = (&(&of_horizon - &of_outer_end) * &twice).simplified();
        let [outer, inner] =
            [(&electric + &gauge).lowered(End::Outer, order), (&electric - &gauge).lowered(End::Inner, 1)];
        Some(Self {
            potential: [
                (&(&outer * &inner) / &twice).times(-one).simplified(),
                gauge.derivative().simplified(),
            ],
            leaving: [outer, inner].map(|part| (&part / &twice).simplified()),
            electric,
            gauge,
            outer_order: order,
            constants: [alpha, beta, delta],
        })
    }

    /// The same in another precision, or its conjugate, which has the opposite charge.
    pub fn convert<T: Real>(&self, is_conjugate: bool) -> Charged<T> {
        let (sign, [alpha, beta, delta]) =
            (T::from_int(if is_conjugate { -1 } else { 1 }), self.constants.map(Real::convert::<T>));
        let odd = |function: &Profile<Precise>| function.convert::<T>().times(sign);
        Charged {
            electric: odd(&self.electric),
            gauge: odd(&self.gauge),
            leaving: self.leaving.each_ref().map(odd),
            potential: [self.potential[0].convert(), odd(&self.potential[1])],
            outer_order: self.outer_order,
            constants: [alpha * sign, beta * sign, delta],
        }
    }
}

impl<T: Real> Charged<T> {
    /// `phi` at an end, by which `Im s` is shifted there.
    pub(super) fn at_end(&self, end: End) -> T {
        self.electric.at_end(end, 1).coefficient(0)
    }

    pub(super) fn drift(&self, x: T, u: T) -> Complex<T> {
        Complex::new(T::zero(), self.gauge.at(x, u).scale(1))
    }

    /// The coefficients at `x = 1 - u` near `end`, from the `potential` over `p` without a charge.
    pub(super) fn local(&self, x: T, u: T, end: End, potential: T) -> Local<T> {
        let other = if end == End::Outer { u } else { x.pow_int(self.outer_order as i64) };
        Local {
            drift: self.drift(x, u),
            leaving: Complex::new(T::zero(), -self.leaving[end as usize].at(x, u).scale(1) / other),
            potential: Complex::new(potential + self.potential[0].at(x, u), self.potential[1].at(x, u)),
        }
    }

    /// The series of the coefficients, from those of `x` and `u`, of `p`, and of the `potential` without a charge.
    pub(super) fn expansion(
        &self,
        radial: &[Polynomial<T>; 2],
        [speed, potential]: [&Polynomial<T>; 2],
        length: usize,
    ) -> Expansion<T> {
        let [re, im] = self
            .potential
            .each_ref()
            .map(|part| part.of_series(radial, length).series_product(speed, length));
        let (re, gauge) = (&re + potential, self.gauge.of_series(radial, length));
        Expansion {
            drift: imaginary(&gauge.times(T::from_int(2))),
            damping: imaginary(&self.electric.of_series(radial, length).times(T::from_int(-2))),
            potential: (0..length).map(|k| Complex::new(re.coefficient(k), im.coefficient(k))).collect(),
            field_slope: imaginary(&-&gauge),
            angular: vec![Complex::zero()],
        }
    }

    /// `exp(i chi)`.
    pub(super) fn phase(&self, x: T, u: T) -> Complex<T> {
        let [alpha, beta, delta] = self.constants;
        Complex::new(T::zero(), alpha * (u / (u + delta)).ln() + beta * x.ln()).exponential()
    }
}
