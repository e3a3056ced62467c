//! The question that both methods answer: a spacetime, a gauge, a field and initial data.
//!
//! Units are `lambda = 2 r_H`. `sigma = 0` is future null infinity (scri) and `sigma = 1` the horizon;
//! `x = r_H / r` is the `sigma` of the areal gauge. A mode goes as `exp(s tau)`.
//!
//! This crate is internal to `hyperqnm`, whose own interface is the stable one.

mod data;
mod error;
mod expression;
mod field;
mod fit;
mod gauge;
pub mod geometry;
mod interpolant;
mod observer;
mod operator;
mod problem;
mod spacetime;
mod tilt;
mod times;
mod tortoise;

pub use data::{AnalyticData, Direction, Edge, FARTHEST_PULSE, InitialData, Landmark, Slice, Velocity};
pub use error::{Error, Result, within};
pub use expression::{Coordinate, Expression};
pub use field::{Field, Parity, Potential};
pub use fit::{Fit, fit_samples};
pub use gauge::Gauge;
pub use observer::{End, Observer};
pub use operator::{Operator, Slicing};
pub use problem::{MOST_ELL, Problem, SingularPoint};
pub use spacetime::Spacetime;
pub use tilt::{Inclination, Tilt};
pub use times::default_times;
pub use tortoise::{Place, Tortoise};
