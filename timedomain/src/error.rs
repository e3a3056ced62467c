//! Why the time-domain method gave no answer.

use hyperqnm_model::InputError;
use hyperqnm_numeric::monitor::Interrupted;

/// A failure that leaves no result to report.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The problem cannot be evolved.
    #[error(transparent)]
    Input(#[from] InputError),
    /// No grid gave finite numbers.
    #[error(
        "the evolution overflows on every grid; if the problem has an unstable mode, ask for earlier times"
    )]
    Overflow,
    /// Even the coarsest grids that see the data are too large.
    #[error(
        "the data are too narrow for the distance that they travel: their grids would have over 12000 points"
    )]
    TooFine,
    /// The computation was cancelled.
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
}
