//! How a pulse moves at the start.

use crate::Expression;

/// The way in which a pulse moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// `dPsi/dt = dPsi/dr*`.
    Ingoing,
    /// `dPsi/dt = -dPsi/dr*`.
    Outgoing,
}

impl Direction {
    pub(super) fn sign(self) -> i64 {
        if self == Self::Ingoing { 1 } else { -1 }
    }
}

/// The time derivative of a pulse.
#[derive(Clone, Debug)]
pub enum Velocity {
    /// A function of `r` and `rstar`.
    Given(Expression),
    /// That of a wave which moves one way.
    Moving(Direction),
}
