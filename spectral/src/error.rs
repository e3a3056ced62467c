//! Why the frequency-domain method gave no answer.

use hyperqnm_model::InputError;
use hyperqnm_numeric::monitor::Interrupted;

/// A failure that leaves no result to report.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The question has no answer by this method.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The answer needs more work or precision than is allowed.
    #[error("{0}")]
    Unresolved(String),
    /// The computation was cancelled.
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
}

pub(crate) type Result<V> = std::result::Result<V, Error>;
