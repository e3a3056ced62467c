//! The Laplace transform by the Green function on the real axis, for any smooth data and any `s`.
//!
//! In `x = r* / lambda`, on slices `t = tau + H(x)` with `g = H'`, and with the solutions `psi_in` and `psi_up`
//! of `psi'' = (s^2 + potential) psi` that are regular at the horizon and at scri:
//!
//! ```text
//! Vhat(x0) = [psi_up(x0) N_in(x0) + psi_in(x0) N_up(x0)] / (psi_in' psi_up - psi_in psi_up')
//! N_in(x0) = int_{-inf}^{x0} psi_in J exp(-s (H - H(x0))) dx,    J = (1 - g^2)(s V0 + V1) + 2 g V0' + g' V0
//! ```
//!
//! and `N_up` likewise. The axis is cut into panels (`mesh`), each of which is crossed in one step whose
//! cost does not grow with `|s|` (`panel`). What lies beyond the last is left to the integration (`ends`).
//! Solutions are carried without their factor `exp(+-s x)`, so no phase of a long way is ever formed.
//!
//! On light rays `g = +-1`, and `g'` is a point source at the vertex. A spheroidal harmonic in Kerr has the same form once
//! it is multiplied by the integrating factor, but with a potential that depends on `s`.

mod axis;
mod ends;
mod evaluation;
mod function;
mod mesh;
mod panel;
mod riccati;
mod source;
mod sweep;
mod timing;
mod waves;
mod wkb;

pub(crate) use function::{Flanks, GreenFunction, LARGEST_PHASE, Quantity};
pub(crate) use timing::Timing;
