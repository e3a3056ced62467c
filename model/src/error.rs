//! Why there is no result.

use crate::Refusal;
use hyperqnm_numeric::ParseExactError;
use hyperqnm_numeric::monitor::Interrupted;

/// A failure that leaves no result. A result that misses its accuracy is no error, and says so itself.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Bad input, or a file that cannot be read or written; exit code 2.
    #[error("{0}")]
    Input(String),
    /// No value could be had within the limits of work and precision; exit code 3.
    #[error("unresolved: {0}")]
    Unresolved(String),
    /// The computation was cancelled.
    #[error("interrupted")]
    Interrupted,
}

/// A value, or why there is none.
pub type Result<V, E = Error> = std::result::Result<V, E>;

/// Returns an [`Error::Input`] with a formatted message: the cause, and what is allowed instead.
#[macro_export]
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::Error::Input(format!($($message)*)))
    };
}

/// Says in a refusal where its cause lies: in which flag, file or line.
pub fn within<V>(place: impl std::fmt::Display, result: Result<V>) -> Result<V> {
    result.map_err(|error| match error {
        Error::Input(cause) => Error::Input(format!("{place}: {cause}")),
        other => other,
    })
}

#[doc(hidden)]
impl From<ParseExactError> for Error {
    fn from(error: ParseExactError) -> Self {
        Self::Input(error.to_string())
    }
}

#[doc(hidden)]
impl From<Interrupted> for Error {
    fn from(_: Interrupted) -> Self {
        Self::Interrupted
    }
}

#[doc(hidden)]
impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::Input(refusal.to_string())
    }
}
