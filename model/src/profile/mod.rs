//! Functions of `x` that are analytic on `0 <= x <= 1`, and give their Taylor series at any point, real or complex.
//!
//! Arithmetic on fractions gives fractions. Anything else is a program.

mod analytic;
mod compile;
mod conditioned;
mod fraction;
mod function;
mod singular;

pub(crate) use compile::{Defect, compile};
pub(crate) use conditioned::Conditioned;
pub(crate) use fraction::{Fraction, cleaned, common_divisor, negligible, valuation};
pub use function::Profile;
pub use singular::SingularPoint;
