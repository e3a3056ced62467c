//! Why a request gave no answer.

use hyperqnm_model::InputError;

/// A failure that leaves no result. A result that misses its accuracy is an [`Answer`](crate::Answer).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Bad input, or a file that cannot be read or written; exit code 2.
    #[error("{0}")]
    Input(String),
    /// No value could be had within the limits of work and precision; exit code 3.
    #[error("unresolved: {0}")]
    Unresolved(String),
    /// The request was cancelled through its [`Progress`](crate::Progress).
    #[error("interrupted")]
    Interrupted,
}

/// The error inside the crate, kept apart so that the types of the inner crates stay out of the interface.
pub(crate) use hyperqnm_compare::Error as Failure;

pub(crate) type Result<V> = std::result::Result<V, Failure>;

impl Error {
    pub(crate) fn of(failure: Failure) -> Self {
        match failure {
            Failure::Input(InputError(cause)) => Self::Input(cause),
            Failure::Unresolved(cause) => Self::Unresolved(cause),
            Failure::Interrupted(_) => Self::Interrupted,
        }
    }
}
