//! The `(m + 2)`-term recurrence of the Taylor series `Phi = sum a_k u^k` about the horizon, `u = 1 - sigma`:
//!
//! ```text
//! alpha_k a_{k+1} + sum_{i=0..m} beta_k^(i) a_{k-i} = q_k
//! ```
//!
//! All that the results need is the minimal solution `Y` of the adjoint recurrence. It is unique, so
//! iterating it backwards is stable for every `m`:
//!
//! ```text
//! alpha_{k-1} Y_{k-1} + sum_i beta_{k+i}^(i) Y_{k+i} = 0,    D = sum_i beta_i^(i) Y_i,    a_0 = sum_j q_j Y_j / D
//! ```
//!
//! The series must converge up to scri: no other singular point may lie in `|u| < 1`.

mod adjoint;
mod iteration;
mod massive;
mod orders;
pub mod printed;
mod rows;
mod seed;

pub(crate) use massive::MassiveRecurrences;
pub(crate) use rows::Recurrences;
pub use rows::{Recurrence, source_coefficients};
pub(crate) use seed::{Plan, Seed};
