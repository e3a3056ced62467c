//! Users' files as values. It knows nothing of flags, or of how anything is computed.
//!
//! `sheet` is the one reader. Each kind of file gives it a `Vocabulary`, and makes values of its records.

pub(crate) mod frequencies;
mod header;
mod latex;
mod lists;
mod markup;
pub(crate) mod numbers;
pub(crate) mod samples;
mod schema;
pub(crate) mod series;
mod sheet;
mod text;
mod vocabulary;
