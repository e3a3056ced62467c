//! The perturbing field, by its potential `f P / r^2`.

use crate::{Error, Result, Spacetime, refuse};
use hyperqnm_numeric::{Polynomial, Real};
use std::str::FromStr;

/// The kind of perturbation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Field {
    /// A minimally coupled scalar, on any metric.
    Scalar,
    /// The coupled perturbation that is electromagnetic at zero charge.
    Electromagnetic,
    /// The coupled perturbation that is gravitational at zero charge.
    Gravitational,
    /// `P(r)` as an expression: a polynomial in `1/r` that may use `l`.
    Custom(String),
}

/// The parity of an electromagnetic or gravitational perturbation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parity {
    /// Axial: Regge and Wheeler's potential, and Moncrief's odd ones.
    Odd,
    /// Polar: Zerilli's potential, and Moncrief's even ones.
    Even,
}

impl Field {
    /// The name in tables and flags.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Electromagnetic => "electromagnetic",
            Self::Gravitational => "gravitational",
            Self::Custom(_) => "custom",
        }
    }

    /// The lowest multipole that radiates.
    pub fn lowest_ell(&self) -> u32 {
        match self {
            Self::Scalar | Self::Custom(_) => 0,
            Self::Electromagnetic => 1,
            Self::Gravitational => 2,
        }
    }
}

impl FromStr for Field {
    type Err = Error;
    fn from_str(name: &str) -> Result<Self> {
        let fields = [Self::Scalar, Self::Electromagnetic, Self::Gravitational];
        match fields.into_iter().find(|field| field.name().eq_ignore_ascii_case(name.trim())) {
            Some(field) => Ok(field),
            None => {
                refuse!("unknown field '{name}'; the fields are scalar, electromagnetic and gravitational")
            }
        }
    }
}

impl Parity {
    /// The name in tables and flags.
    pub fn name(self) -> &'static str {
        match self {
            Self::Odd => "odd",
            Self::Even => "even",
        }
    }
}

impl FromStr for Parity {
    type Err = Error;
    fn from_str(name: &str) -> Result<Self> {
        match [Self::Odd, Self::Even]
            .into_iter()
            .find(|parity| parity.name().eq_ignore_ascii_case(name.trim()))
        {
            Some(parity) => Ok(parity),
            None => refuse!("unknown parity '{name}'; the parities are odd and even"),
        }
    }
}

/// `P(x) = numerator / root^2`.
#[derive(Clone, Debug)]
pub struct Potential<T> {
    /// `P root^2`.
    pub numerator: Polynomial<T>,
    /// `1 + (q/m) x` for even parity, and otherwise 1.
    pub root: Polynomial<T>,
}

impl<T: Real> Potential<T> {
    pub(crate) fn polynomial(numerator: Polynomial<T>) -> Self {
        Self { numerator, root: Polynomial::constant(T::one()) }
    }

    /// `P = l(l+1) + r f'`.
    pub(crate) fn scalar(spacetime: &Spacetime, ell: i64) -> Self {
        let barrier = Polynomial::constant(T::from_int(ell * (ell + 1)));
        Self::polynomial(&barrier - &spacetime.function().derivative().raised(1))
    }

    /// The coupled fields of Reissner-Nordström, with `r+ = 1`.
    ///
    /// With `m = (l-1)(l+2)`, `q = 3M +- sqrt(9M^2 + 4 m Q^2)` and `G = f / (r (m r + q))`, the potential is
    /// `+-q f G' + q^2 G^2 + m (m+2) G`. Only `q/m` enters, which stays finite at `l = 1`.
    pub(crate) fn coupled(spacetime: &Spacetime, field: &Field, ell: i64, parity: Parity) -> Self {
        let function = spacetime.function::<T>();
        let (kappa, m) = (function.coefficient(2), (ell - 1) * (ell + 2));
        let three_mass = (T::one() + kappa).mul_int(3).scale(-1);
        let larger_q = three_mass + (three_mass * three_mass + kappa.mul_int(4 * m)).sqrt();
        let ratio =
            if *field == Field::Gravitational { larger_q.div_int(m) } else { -kappa.scale(2) / larger_q };
        if parity == Parity::Odd {
            return Self::polynomial(Polynomial::new(vec![
                T::from_int(m + 2),
                -ratio.mul_int(m),
                kappa.scale(2),
            ]));
        }
        let root = Polynomial::line(T::one(), ratio);
        let weighted = function.raised(2);
        let bracket = &Polynomial::constant(T::from_int(m + 2)) - &weighted.derivative().times(ratio);
        Self { numerator: &(&bracket * &root) + &weighted.times((ratio * ratio).scale(1)), root }
    }

    /// `P(x)`.
    pub fn at(&self, x: T) -> T {
        self.numerator.at(x) / self.root.at(x).pow_int(2)
    }
}
