//! Why there is no result.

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

/// What a refusal may ask for instead. Each interface can add how its own users get that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Remedy {
    /// A field that needs no theory.
    #[error("give its potential, or take the scalar or the electromagnetic field")]
    OtherField,
    /// The areal gauge.
    #[error("use the areal gauge")]
    ArealGauge,
    /// Data that may reach the ends.
    #[error("give such data on the hyperboloidal slice")]
    HyperboloidalData,
}

impl Remedy {
    /// The one with which `error` ends, if any. [`Error::Input`] is released as a text, and has no room for it.
    pub fn of(error: &Error) -> Option<Self> {
        let all = [Self::OtherField, Self::ArealGauge, Self::HyperboloidalData];
        all.into_iter()
            .find(|remedy| matches!(error, Error::Input(cause) if cause.ends_with(&remedy.to_string())))
    }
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
