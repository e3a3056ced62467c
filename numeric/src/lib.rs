//! Scalars from 16 to 1500 digits behind one trait, and the numerics that both methods share.
//!
//! This crate is internal to `hyperqnm`, whose own interface is the stable one.

pub mod complex;
mod decimal;
mod double;
mod elementary;
mod exact;
#[cfg(feature = "faults")]
pub mod fault;
pub mod gamma;
mod given;
pub mod incomplete_gamma;
pub mod jacobi;
mod kernels;
pub mod legendre;
mod limbs;
pub mod matrix;
pub mod monitor;
mod operators;
mod polynomial;
mod precision;
pub mod quadrature;
mod real;
pub mod roots;
pub mod series;
pub mod summation;
mod tiles;
mod wide;

pub use complex::{C64, ComplexExt};
pub use decimal::{Rounding, scientific};
pub use double::Double;
pub use exact::{Exact, ParseExactError};
pub use given::Given;
pub use limbs::Wide;
pub use num_complex::Complex;
pub use num_traits::{One, Zero};
pub use polynomial::{Polynomial, convolution};
pub use precision::{Bound, Estimate, Precise, Precision};
pub use real::Real;
