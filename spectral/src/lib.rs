//! The frequency-domain answer: `V` as a sum of modes and an integral along the branch cut.
//!
//! ```text
//! V(tau, sigma) = sum_n 2 Re(eta_n phi_n(sigma) exp(s_n tau)) + int_{-inf}^0 eta(s) phi(sigma; s) exp(s tau) ds
//! ```
//!
//! This crate is internal to `hyperqnm`, whose own interface is the stable one.

mod chain;
mod cut;
mod error;
mod jost;
mod level;
mod modes;
mod polish;
mod reconstruct;
pub mod recurrence;
mod residues;
mod search;
mod tracks;
mod transform;

pub use cut::{TailSlope, cut_density, require_on_cut, tail_slopes};
pub use error::Error;
pub use modes::{Family, Mode, Spectrum, Status, find_modes};
pub use reconstruct::{Decomposition, Reconstruction, Resolution, Row, Truncation};
pub use residues::{amplitudes, eigenfunction, excitation_factor};
pub use tracks::label_tracks;
