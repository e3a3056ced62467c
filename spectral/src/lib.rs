//! The frequency-domain answer: `V` as a sum of modes and an integral along the branch cut.
//!
//! ```text
//! V(tau, sigma) = sum_n 2 Re(eta_n phi_n(sigma) exp(s_n tau)) + int_{-inf}^0 eta(s) phi(sigma; s) exp(s tau) ds
//! ```
//!
//! This crate is internal to `hyperqnm`, whose own interface is the stable one.

mod bridge;
mod chain;
mod cut;
mod decay;
mod jost;
mod level;
mod line;
mod modes;
mod polish;
mod reconstruct;
pub mod recurrence;
mod residues;
mod search;
mod solver;
mod spinning;
mod tower;
mod tracks;
mod transform;

pub use cut::{cut_density, require_on_cut, tail_densities};
pub use decay::{LateTerm, late_terms};
pub use modes::{Family, Mode, Spectrum};
pub use reconstruct::{
    Decomposition, ExpansionResolution, LineResolution, Reconstruction, Route, SignalPoint, Truncation, Wish,
};
pub use residues::{amplitudes, eigenfunction, excitation_factor, mixing};
pub use spinning::{Side, follow_modes};
pub use tower::{Depth, find_modes};
pub use tracks::label_tracks;
