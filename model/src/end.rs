//! The two ends of the radial interval, and what each is to the wave equation.

/// An end of the exterior.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// Future null infinity or the cosmological horizon, `sigma = 0`.
    Outer = 0,
    /// The future horizon, `sigma = 1`.
    Inner = 1,
}

/// What an end is to the wave equation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Singularity {
    /// A horizon with a surface gravity of `gravity`. The solution that is regular there has poles at `s = -k gravity`.
    Regular {
        /// `|p'| / 2`.
        gravity: f64,
    },
    /// Null infinity, or an extremal horizon. It brings a branch cut along the negative axis.
    Irregular,
}

/// What the transform has along the negative real axis of `s`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// A branch cut.
    Cut,
    /// A branch cut, and a ladder of poles beside it.
    CutAndPoles,
    /// Poles, and no cut.
    Poles,
}
