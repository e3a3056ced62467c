//! Functions of `x` that are analytic on `0 < x < 1`, and give their Taylor series at any point, real or complex.
//!
//! Arithmetic on fractions gives fractions. Anything else is a program. At an end a function is bounded, and either has a
//! Taylor series or has none: it may have logarithms and fractional powers there, or parts that fade like `exp(-1/x)`.

mod analytic;
mod antiderivative;
mod compile;
mod conditioned;
mod continuation;
mod fading;
mod fraction;
mod function;
mod pair;
mod singular;
mod term;
mod walk;

pub(crate) use antiderivative::Antiderivative;
pub(crate) use compile::{Variable, compile, compile_plain};
pub(crate) use conditioned::Conditioned;
pub(crate) use continuation::points_along;
pub use fading::Fading;
pub(crate) use fraction::{Fraction, cleaned, common_divisor, negligible, valuation};
pub use function::Profile;
pub(crate) use pair::Pair;
pub use singular::SingularPoint;
pub(crate) use term::{Defect, Term};
