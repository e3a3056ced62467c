//! The outcomes of a check.

use hyperqnm_model::InputError;
use hyperqnm_numeric::monitor::Interrupted;

/// In rising order of concern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// The check does not apply.
    Skipped,
    /// The methods agree within their errors, and those are small enough.
    Agree,
    /// The errors are too large to tell.
    Unresolved,
    /// The methods differ by more than their errors.
    Disagree,
}

impl Verdict {
    /// The name in reports.
    pub fn name(self) -> &'static str {
        ["skipped", "agree", "unresolved", "disagree"][self as usize]
    }

    pub(crate) fn worst(verdicts: impl IntoIterator<Item = Self>) -> Self {
        verdicts.into_iter().max().unwrap_or(Self::Skipped)
    }
}

/// A verdict with its reason.
#[derive(Clone, Debug)]
pub struct Check {
    /// `waveforms`, `tails` or `modes`.
    pub name: &'static str,
    /// The verdict.
    pub verdict: Verdict,
    /// The figures behind it, in a sentence.
    pub detail: String,
}

impl Check {
    pub(crate) fn new(name: &'static str, verdict: Verdict, detail: impl Into<String>) -> Self {
        Self { name, verdict, detail: detail.into() }
    }
}

/// A failure that leaves nothing to compare.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The question is not well posed.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A method gave no result.
    #[error("{0}")]
    Unresolved(String),
    /// The computation was cancelled.
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
}

impl From<hyperqnm_spectral::Error> for Error {
    fn from(error: hyperqnm_spectral::Error) -> Self {
        match error {
            hyperqnm_spectral::Error::Input(cause) => cause.into(),
            hyperqnm_spectral::Error::Unresolved(cause) => Self::Unresolved(cause),
            hyperqnm_spectral::Error::Interrupted(cause) => cause.into(),
        }
    }
}

impl From<hyperqnm_timedomain::Error> for Error {
    fn from(error: hyperqnm_timedomain::Error) -> Self {
        match error {
            hyperqnm_timedomain::Error::Input(cause) => cause.into(),
            hyperqnm_timedomain::Error::Overflow | hyperqnm_timedomain::Error::TooFine => {
                Self::Unresolved(error.to_string())
            }
            hyperqnm_timedomain::Error::Interrupted(cause) => cause.into(),
        }
    }
}
