//! The zeros of the Jost function.
//!
//! A `search` counts and finds them in `f64`, a `tower` orders one family of them, and `polish` gives each its digits.
//! By `continuation` in a parameter they get their `labels` in Kerr, and their `tracks` in a sweep. `wkb` approximates them.

mod bound;
mod continuation;
pub mod labels;
pub mod mode;
pub mod polish;
pub mod search;
mod spin;
pub mod tower;
pub mod tracks;
pub mod wkb;
