//! The radial equation at one `s`: the solution from each end, and their Wronskian, which is the Jost function.
//!
//! A solution comes from the paper's `recurrence`, or from `taylor` steps along a complex contour. In Kerr the equation
//! separates into one such radial equation for each `spheroid`.

pub mod jost;
pub mod pentadiagonal;
pub mod recurrence;
pub mod spheroid;
pub mod taylor;
