//! The equations `y'' + p y' + q y = 0`, in which `p` is rational and `q` is a sum of rational functions times simple factors.
//!
//! At a simple horizon, each of these has the exponents `nu_0 +- i c (omega - omega_0)` with `c > 0`: the discriminant of
//! its indicial equation is a square. `end` relies on that.

use crate::rational::Rational;
use hyperqnm_numeric::Exact;

/// What multiplies a rational function beside a power of `omega`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Factor {
    One,
    Imaginary,
    /// The square root of a number that is not negative.
    Root(Exact),
    /// Kerr's separation constant.
    Separation,
}

/// One part of `q`.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub power: usize,
    pub factor: Factor,
    pub function: Rational,
    /// Whether it is part of the potential, which must have no share in the exponents at a horizon.
    pub is_potential: bool,
}

fn wave(power: usize, factor: Factor, function: Rational) -> Term {
    Term { power, factor, function, is_potential: false }
}

fn potential(power: usize, factor: Factor, function: Rational) -> Term {
    Term { is_potential: true, ..wave(power, factor, function) }
}

/// A linear equation of second order that depends on the frequency.
#[derive(Clone, Debug)]
pub struct Equation {
    pub(crate) p: Rational,
    pub(crate) q: Vec<Term>,
    /// For Dirac's system, the sign in the master function `u +- v` that a closed end puts its condition on.
    pub(crate) parity: Option<i64>,
}

/// A field on Kerr's hole, with `M = 1`.
#[derive(Clone, Debug)]
pub struct Spin {
    /// `a`.
    pub spin: Exact,
    /// The spin weight `S`.
    pub weight: i64,
    /// The azimuthal number.
    pub m: i64,
    /// The mass of a scalar field.
    pub mass: Exact,
}

impl Equation {
    /// `Psi_** + ((omega - phi)^2 - V) Psi = 0`, where `(dr/dr*)^2` is `speed_squared`.
    ///
    /// The potential `V` is a sum of functions, each times the root of a number, and `phi` is one more such product.
    pub fn wave(speed_squared: &Rational, potentials: &[(Exact, Rational)], phi: &(Exact, Rational)) -> Self {
        let (weight, two) = (Rational::from(1) / speed_squared, Rational::from(2));
        let mut q = vec![
            wave(2, Factor::One, weight.clone()),
            wave(1, Factor::Root(phi.0.clone()), -(&two * &phi.1 * &weight)),
            wave(0, Factor::One, Rational::from(phi.0.clone()) * &phi.1 * &phi.1 * &weight),
        ];
        let part = |(square, function): &(Exact, Rational)| {
            let factor = if *square == 1.into() { Factor::One } else { Factor::Root(square.clone()) };
            potential(0, factor, -(function * &weight))
        };
        q.extend(potentials.iter().map(part));
        Self { p: speed_squared.derivative() * &weight / two, q, parity: None }
    }

    /// The `u` of Dirac's system `u_* = i omega u + W v`, `v_* = -i omega v + W u`, where `dr/dr*` is `speed`.
    ///
    /// For a `parity` of `+-1`, the master function `u +- v` has the potential `W^2 +- W_*`.
    pub fn dirac(speed: &Rational, w_squared: &Rational, parity: i64) -> Self {
        let (rate, weight) =
            (w_squared.derivative() / (Rational::from(2) * w_squared), Rational::from(1) / (speed * speed));
        let q = vec![
            potential(0, Factor::One, -(w_squared * &weight)),
            wave(1, Factor::Imaginary, &rate / speed),
            wave(2, Factor::One, weight),
        ];
        Self { p: speed.derivative() / speed - rate, q, parity: Some(parity) }
    }

    /// Teukolsky's radial equation. With `K = (r^2 + a^2) omega - a m`, its `Delta^2 q` is
    /// `K^2 - i S Delta' K + Delta (4 i S omega r - mu^2 r^2 - A - a^2 omega^2 + 2 a m omega)`.
    pub fn teukolsky(hole: &Spin) -> Self {
        let [a, mass] = [&hole.spin, &hole.mass].map(|value| Rational::from(value.clone()));
        let (r, [s, m, two, four]) = (Rational::variable(), [hole.weight, hole.m, 2, 4].map(Rational::from));
        let (sum, twist) = (&r * &r + &a * &a, &a * m);
        let delta = &sum - &two * &r;
        let (slope, square) = (delta.derivative(), &delta * &delta);
        let q = vec![
            wave(2, Factor::One, &sum * &sum / &square),
            wave(1, Factor::One, -(&two * &twist * &sum) / &square),
            wave(0, Factor::One, &twist * &twist / &square),
            wave(1, Factor::Imaginary, -(&s * &slope * &sum) / &square),
            wave(0, Factor::Imaginary, &s * &slope * &twist / &square),
            potential(2, Factor::One, -(&a * &a) / &delta),
            potential(1, Factor::One, two * twist / &delta),
            potential(1, Factor::Imaginary, four * &s * &r / &delta),
            potential(0, Factor::One, -(&mass * &mass * &r * &r) / &delta),
            potential(0, Factor::Separation, Rational::from(-1) / &delta),
        ];
        Self { p: (s + Rational::from(1)) * slope / delta, q, parity: None }
    }

    /// His angular equation in `x = cos(theta)`. Its `(1 - x^2) q` is
    /// `a^2 (omega^2 - mu^2) x^2 - 2 a omega S x + S + A - (m + S x)^2 / (1 - x^2)`.
    pub(crate) fn spheroidal(hole: &Spin) -> Self {
        let [a, mass] = [&hole.spin, &hole.mass].map(|value| Rational::from(value.clone()));
        let (x, [s, m, one, two]) = (Rational::variable(), [hole.weight, hole.m, 1, 2].map(Rational::from));
        let (sine, oblate, twist) = (&one - &x * &x, &a * &a * &x * &x, m + &s * &x);
        let q = vec![
            potential(2, Factor::One, &oblate / &sine),
            potential(1, Factor::One, -(two * a * &s * &x) / &sine),
            potential(0, Factor::One, (s - oblate * &mass * &mass - &twist * &twist / &sine) / &sine),
            potential(0, Factor::Separation, one / &sine),
        ];
        Self { p: sine.derivative() / sine, q, parity: None }
    }

    /// The same in a variable of which the old one is this function.
    pub(crate) fn in_variable(&self, old: &Rational) -> Self {
        let slope = old.derivative();
        let term = |term: &Term| Term { function: term.function.of(old) * &slope * &slope, ..term.clone() };
        let is_there = |term: &&Term| !term.function.is_zero() && term.factor != Factor::Root(0.into());
        Self {
            p: self.p.of(old) * &slope - slope.derivative() / &slope,
            q: self.q.iter().filter(is_there).map(term).collect(),
            parity: self.parity,
        }
    }

    /// The part of `q` that makes a wave: the factor of `omega^2`.
    pub(crate) fn inertia(&self) -> Rational {
        let parts = self.q.iter().filter(|term| term.power == 2 && !term.is_potential);
        parts.fold(0.into(), |sum, term| sum + &term.function)
    }
}
