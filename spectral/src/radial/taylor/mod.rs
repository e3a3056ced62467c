//! Taylor integration of `A(s) V = B(s)`, for wherever a single series does not reach.
//!
//! The two solutions differ by `exp(2 s r*)`. For `Re s < 0` the unwanted one outgrows the wanted one along the real
//! axis. So each solution leaves its end in a complex direction in which it is the larger, and turns back to the real
//! axis on its way to the matching point. A `planner` lays such a `contour` in `f64`, from the `features` of the
//! equation and its `ends`: from `infinity`, past `far_points`, from a `horizon`, along the `anti_stokes` lines, or where an end has no Taylor
//! series along a `ray` in a `sector`, on which a `wkb` series starts it, be it `massive` or not. The `integrator` then follows it in any arithmetic, in `steps` with one
//! `series` of the `operator` of some `length` for each, which may be kept for `dense` output.

mod anti_stokes;
mod contour;
mod coulomb;
mod dense;
mod ends;
mod far_points;
mod features;
mod hardware;
mod horizon;
mod infinity;
mod integrator;
mod length;
mod massive;
mod memo;
mod operator;
mod planner;
mod point;
mod ray;
mod sector;
mod series;
mod steps;
mod wkb;

pub(crate) use anti_stokes::AntiStokesLines;
pub(crate) use contour::Contour;
pub(crate) use coulomb::CoulombWave;
pub(crate) use dense::Dense;
pub(crate) use features::{Features, NEAR_AXIS};
pub(crate) use hardware::Summed;
pub(crate) use integrator::Integrator;
pub(crate) use operator::RadialOperator;
pub(crate) use planner::sheet_angle;
pub(crate) use point::Point;
pub(crate) use series::Solution;
pub(crate) use wkb::FACTOR_DIGITS;
