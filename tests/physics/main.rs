//! The physics regression: results against reference values, the literature and each other.

mod arrival;
mod audit;
mod completeness;
mod decomposition;
mod draw;
mod fields;
mod holes;
mod honesty;
mod kerr;
mod kerr_pulses;
mod library;
mod matrix;
mod metrics;
mod modes;
mod null_data;
mod orbits;
mod potentials;
mod properties;
mod pulses;
mod released;
mod samples;
mod scattering;
mod spacetimes;
mod support;
mod waveforms;
