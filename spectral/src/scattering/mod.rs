//! One frequency at a time: the two radial `solutions`, and what follows from them.
//!
//! That is the `transmission` of a wave, a black hole's `emission`, and the `flux` of an orbiting particle. A `scatterer`
//! sets up the equation for them all, and gives a `limit` where that is singular. In Kerr each has a spheroidal `harmonic`, and on a static hole a `potential`.

pub mod emission;
pub mod flux;
pub mod harmonic;
mod limit;
pub mod potential;
mod quadrature;
mod scatterer;
pub mod solutions;
pub mod transmission;
