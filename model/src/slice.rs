//! The surfaces on which data can be given.

/// The surface on which data are given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slice {
    /// `tau = 0`, from scri to the horizon.
    Hyperboloidal,
    /// `t = 0`.
    Static,
    /// The two light rays that leave a vertex on `t = 0`: `t = |r* - vertex|`.
    Null,
}

impl Slice {
    /// Whether places are given by `r` or `r*`, and times by `t`, or at the ends by `t -+ r*`.
    pub fn is_pulse(self) -> bool {
        self != Self::Hyperboloidal
    }
}

/// The largest `|r*|` of a pulse or an observer, in the user's unit.
pub const FARTHEST_PULSE: f64 = 5000.0;
