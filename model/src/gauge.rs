//! The minimal gauge: `r = lambda rho / sigma` with `rho = rho_0 + rho_1 sigma`, and
//! `tau = v + h(sigma)` with `h = -2 rho_0 / sigma + (4 M / lambda) ln sigma`.

use crate::Spacetime;
use hyperqnm_numeric::{Exact, Polynomial, Real};

/// The choice of `rho_1`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Gauge {
    /// `rho = 1/2`, so that `sigma = r_H / r`.
    Areal,
    /// The Cauchy horizon of Reissner-Nordström is fixed at `sigma = 1/c`.
    Cauchy {
        /// Below 1; at 0 the Cauchy horizon is at infinity, as in Leaver's expansion.
        c: Exact,
    },
}

impl Gauge {
    /// The name in tables and flags.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Areal => "areal",
            Self::Cauchy { .. } => "cauchy",
        }
    }

    /// `2 rho(sigma)`, which is 1 at the horizon.
    pub fn radius<T: Real>(&self, spacetime: &Spacetime) -> Polynomial<T> {
        match (self, spacetime.kappa_and_gap::<T>()) {
            (Self::Cauchy { c }, Some((kappa, gap))) => {
                let denominator: T = (&Exact::from(1) - c).to_real();
                Polynomial::line(gap / denominator, (kappa - c.to_real()) / denominator)
            }
            _ => Polynomial::constant(T::one()),
        }
    }
}
