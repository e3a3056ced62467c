//! Initial data, on the hyperboloidal slice `tau = 0`, on the static slice `t = 0`, or on two light rays.
//!
//! They are smooth, but need not be analytic. What they come to near each end is (`AnalyticData`), and
//! between the ends they are described by local bounds (`bounds`). A position is `sigma` on the
//! hyperboloidal slice and `r* / lambda` on the others; times and rates are in units of `lambda`.

mod analytic;
mod bounds;
mod hyperboloidal;
mod initial;
mod motion;
mod null;
mod observed;
mod pulse;

pub use analytic::AnalyticData;
pub use bounds::LocalBound;
pub use initial::{Edge, InitialData};
pub use motion::{Direction, Velocity};
