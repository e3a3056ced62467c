//! The hyperboloidal slices `tau = (t + r*) / lambda + h(x)`, and the coordinate `sigma` on them.
//!
//! With `h' = S / x^a`, their slope `g = dt/dr*` has `1 + g = 2 u^b G S` and `1 - g = x^a M`. The minimal gauge is
//!
//! ```text
//! towards scri:                    h = -R0 / sigma + b ln sigma,    x = sigma / (R0 + R1 sigma)
//! towards a cosmological horizon:  h = ln(x / y) / gravity,         x = sigma
//! ```

use crate::profile::{Fraction, Profile};
use crate::{End, Spacetime};
use hyperqnm_numeric::{Exact, Polynomial, Real};

/// The choice of slices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Gauge {
    /// The minimal gauge with `sigma = x`.
    Areal,
    /// The minimal gauge with the Cauchy horizon of Reissner-Nordström fixed at `sigma = 1/c`.
    Cauchy {
        /// Below 1; at 0 the Cauchy horizon is at infinity, as in Leaver's expansion.
        c: Exact,
    },
    /// `g` is the lowest polynomial in `sigma = x` that meets both ends as it must. These slices are spacelike
    /// for any metric, but `h` has no closed form, so they serve only for eigenvalues. They stand in for the minimal
    /// gauge where that does not exist.
    Spacelike,
}

/// `(1 + g) / 2` of the polynomial slices, over the power of `u` in `p`. At a closed end they have `g = 0`.
fn half_ingoing<T: Real>(spacetime: &Spacetime) -> Polynomial<T> {
    let (one, half) = (T::one(), T::one().scale(-1));
    match End::BOTH.map(|end| spacetime.order(end)) {
        [0, _] => Polynomial::constant(half),
        [outer, 0] => &Polynomial::constant(one) - &Polynomial::constant(half).raised(outer),
        [outer, inner] => Polynomial::line(one, T::from_int(((outer - 1) * inner) as i64)),
    }
}

impl Gauge {
    /// The name in tables and flags.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Areal => "areal",
            Self::Cauchy { .. } => "cauchy",
            Self::Spacelike => "spacelike",
        }
    }

    /// `R0 + R1 sigma`, which is 1 at the horizon. It is the paper's `2 rho`.
    pub fn radius<T: Real>(&self, spacetime: &Spacetime) -> Polynomial<T> {
        match (self, spacetime.kappa_and_gravity::<T>()) {
            (Self::Cauchy { c }, Some((kappa, gravity))) => {
                let denominator: T = (&Exact::from(1) - c).to_real();
                Polynomial::line(gravity / denominator, (kappa - c.to_real()) / denominator)
            }
            _ => Polynomial::constant(T::one()),
        }
    }

    fn is_polynomial(&self, spacetime: &Spacetime) -> bool {
        *self == Self::Spacelike || !spacetime.has_minimal_gauge()
    }

    /// `S`.
    pub(crate) fn slope<T: Real>(&self, spacetime: &Spacetime) -> Profile<T> {
        let (one, is_flat) = (T::one(), spacetime.outer_order() == 2);
        if self.is_polynomial(spacetime) {
            return &Profile::from(half_ingoing(spacetime)) / &spacetime.speed_factor();
        } else if is_flat {
            let (shift, b) =
                (-self.radius::<T>(spacetime).coefficient(1), spacetime.delay_coefficient::<T>());
            return &Profile::line(one, shift + b) / &Profile::line(one, shift);
        }
        let scale = spacetime.width::<T>() / spacetime.epsilon();
        &Profile::constant(one / spacetime.surface_gravity_at(End::Outer)) / &Profile::line(one, scale)
    }

    /// `S` and `M`.
    pub(crate) fn slopes<T: Real>(&self, spacetime: &Spacetime) -> [Profile<T>; 2] {
        let slope = self.slope(spacetime);
        let half_ingoing = match self.is_polynomial(spacetime) {
            true => (&half_ingoing(spacetime)
                * &Polynomial::line(T::one(), -T::one()).power(spacetime.order(End::Inner)))
                .into(),
            false => &(&Profile::u() * &spacetime.reduced_function()) * &slope,
        };
        let outgoing = (&Profile::constant(T::one()) - &half_ingoing).times(T::from_int(2));
        [slope, outgoing.lowered(End::Outer, spacetime.outer_order())]
    }
}

/// `2 u G` and the `S` of the areal gauge, if they are fractions.
pub(crate) fn fractions<T: Real>(spacetime: &Spacetime) -> Option<[Fraction<T>; 2]> {
    let function = match spacetime.outer_order() {
        _ if !spacetime.has_minimal_gauge() => return None,
        2 => spacetime.function(),
        _ => &Profile::u() * &spacetime.reduced_function(),
    };
    Some([function.times(T::from_int(2)).fraction()?, Gauge::Areal.slope(spacetime).fraction()?])
}

/// The denominator of `g` in the areal gauge, if that is a fraction.
pub(crate) fn base<T: Real>(spacetime: &Spacetime) -> Option<Polynomial<T>> {
    fractions(spacetime).map(|[function, slope]| &function.denominator * &slope.denominator)
}
