//! Input that does not make a well-posed problem.

/// The cause of a refusal, and what is allowed instead.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InputError(pub String);

/// Returns an [`InputError`] with a formatted message.
#[macro_export]
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::InputError(format!($($message)*)).into())
    };
}

impl From<hyperqnm_numeric::ParseExactError> for InputError {
    fn from(error: hyperqnm_numeric::ParseExactError) -> Self {
        Self(error.to_string())
    }
}
