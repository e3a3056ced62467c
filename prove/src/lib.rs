//! Proofs that a disc holds exactly one quasinormal mode, and of the number of modes in a rectangle.
//!
//! It takes an exact equation and a claim, and shares only the arithmetic with the solvers. `docs/proofs.md` states the
//! theorem and derives each bound. The modules are best read in this order:
//!
//! 1. `ball` and `rational`: the arithmetic, rounded and exact;
//! 2. `equation` and `end`: the wave equations, and what a mode does at each end;
//! 3. `series` and `infinity`: enclosures of the solution from an end;
//! 4. `wronskian`: the function whose zeros are the modes;
//! 5. `disc` and `region`: the two theorems.
//!
//! Values in `f64` only choose paths and sizes. No step relies on their accuracy.
//!
//! This crate is internal to `hyperqnm`, whose own interface is the stable one.

mod ball;
mod disc;
mod end;
mod equation;
mod infinity;
mod rational;
mod region;
mod series;
mod wronskian;

pub use disc::Disc;
pub use end::End;
pub use equation::{Equation, Spin};
pub use rational::Rational;
pub use wronskian::BoundaryProblem;

/// The step at which a proof has failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    /// The equation is not of a kind that is proved.
    #[error("{0}")]
    Unsupported(&'static str),
    /// A ball that is divided by, or whose root is taken, holds 0.
    #[error("a divisor could be 0")]
    Division,
    /// No majorant of a series was found.
    #[error("the tail of a series could not be bounded")]
    Tail,
    /// No disc is invariant under the Riccati flow.
    #[error("the wave at infinity could not be enclosed")]
    Infinity,
    /// The frequency is on a branch cut.
    #[error("the frequency lies on the branch cut")]
    OnCut,
    /// The separation constant of Kerr is not enclosed.
    #[error("the separation constant could not be enclosed")]
    Separation,
    /// The line through two values of the Wronskian has no zero in the disc.
    #[error("Rouché's test fails, since the Wronskian is too far from 0 at the centre")]
    OffCentre,
    /// The Wronskian is not close enough to that line.
    #[error("Rouché's test fails, since the Wronskian's slope is too small, as at a double root")]
    NotSimple,
    /// The Wronskian may vanish on the contour.
    #[error("the Wronskian could be 0 on an edge, so a mode may lie there")]
    OnEdge,
    /// The widest arithmetic is too narrow.
    #[error("it needs more digits than the widest arithmetic has")]
    Precision,
    /// The caller has cancelled it.
    #[error("it was interrupted")]
    Interrupted,
}

type Result<V> = std::result::Result<V, Failure>;

/// Evaluates `$body` with `$type` as the narrowest arithmetic that has these `$digits`.
macro_rules! with_digits {
    ($digits:expr, $type:ident => $body:expr) => {
        $crate::with_digits!(@widths $digits, $type, $body; 3, 6, 20, 80)
    };
    (@widths $digits:expr, $type:ident, $body:expr; $($limbs:literal),*) => {
        match $digits {
            $(digits if digits <= 19.0 * f64::from($limbs) - 1.0 => {
                type $type = hyperqnm_numeric::Wide<$limbs>;
                $body
            })*
            _ => Err($crate::Failure::Precision),
        }
    };
}
use with_digits;
