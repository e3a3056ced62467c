//! From the transform back to time: the `residues` at the modes, the density on the `cut`, and the integral along the
//! `bromwich` line. `reconstruct` makes a waveform of them, and `decay` finds the modes that outlast the rest.

mod bromwich;
pub mod cut;
pub mod decay;
pub mod reconstruct;
pub mod residues;
