//! The question that both methods answer: a spacetime, a gauge, a field and initial data.
//!
//! A [`Problem`] has one [`Equation`], with two ends of which each is a [`Singularity`], and an [`Angular`] part. Its
//! source is the [`InitialData`]: smooth pieces, with the error of their representation. Solvers ask for these, never
//! for the kind of hole.
//!
//! `sigma = 0` is future null infinity (scri) or the cosmological horizon, and `sigma = 1` the black hole's. `x` is
//! the `sigma` of the areal gauge. Units are `lambda`, which is `2 r_H` if the hole is flat outside. A mode goes as
//! `exp(s tau)`.
//!
//! This crate is internal to `hyperqnm`, whose own interface is the stable one.

mod angular;
mod arrival;
mod barrier;
mod barrier_top;
mod data;
mod end;
mod equation;
mod error;
mod expression;
mod field;
mod fit;
mod frequency;
mod gauge;
pub mod geometry;
mod height_function;
mod interpolant;
mod matter;
mod observer;
mod off_axis;
mod orbit;
mod potential;
mod problem;
mod profile;
mod refusal;
mod slice;
mod spacetime;
mod speed;
mod times;
mod tortoise;
mod waves;

pub use angular::{Angular, Coupling, MOST_ELL, MOST_KERR_ELL, Separation};
pub use arrival::least_peak;
pub use barrier::{Barrier, Peak, disc_in_inverse};
pub use barrier_top::BarrierTop;
pub use data::{AnalyticData, Direction, Edge, InitialData, LocalBound, Velocity};
pub use end::{Axis, End, Singularity};
pub use equation::{Equation, Expansion, LeaverForm, Local, Operator, Slicing, Terms};
pub use error::{Error, Result, within};
pub use expression::{Coordinate, Expression};
pub use field::{Field, Parity};
pub use fit::{Fit, fit_samples};
pub use frequency::{Frequency, Unit};
pub use gauge::Gauge;
pub use height_function::{HeightFunction, Inclination};
pub use matter::{Approach, Matter, Threshold};
pub use observer::{Channel, Observer};
pub use orbit::{Orbit, Particle};
pub use problem::{Formulas, Problem, Step};
pub use profile::{Fading, Profile, SingularPoint};
pub use refusal::{Checked, NoHole, Refusal, Remedy};
pub use slice::{FARTHEST_PULSE, Slice};
pub use spacetime::{
    DIMENSIONS, Description, Fitted, Hole, Interior, MetricSamples, RadialCoordinate, Spacetime,
};
pub use speed::Speed;
pub use times::{default_pulse, default_times, passage_time};
pub use tortoise::{Place, Tortoise};
pub use waves::{Scaled, Site, Waves};
