//! Users' files as values. It knows nothing of flags, or of how anything is computed.

pub(crate) mod frequencies;
mod header;
pub(crate) mod numbers;
pub(crate) mod samples;
mod sheet;
mod text;
