//! The physics regression: results against reference values, the literature and each other.

mod audit;
mod decomposition;
mod holes;
mod honesty;
mod kerr;
mod library;
mod matrix;
mod metrics;
mod modes;
mod properties;
mod pulses;
mod released;
mod samples;
mod support;
mod waveforms;
