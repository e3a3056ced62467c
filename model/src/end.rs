//! The two ends of the radial interval, and what each is to the wave equation.

/// An end of the exterior.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// Future null infinity, the cosmological horizon or the boundary of anti-de Sitter space, `sigma = 0`.
    Outer = 0,
    /// The future horizon, a wall, a centre or the far side of a throat, `sigma = 1`.
    Inner = 1,
}

impl End {
    /// Both, in the order of their indices.
    pub const BOTH: [Self; 2] = [Self::Outer, Self::Inner];

    /// The sign of the change of `r*` towards it.
    pub fn sign(self) -> i64 {
        if self == Self::Outer { 1 } else { -1 }
    }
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
    /// A regular centre, or the boundary of anti-de Sitter space. There `V = nu (nu - 1) / d^2` at a distance `d` in `r*`,
    /// and the field is `d^nu` with the larger `nu`.
    PowerLaw,
    /// A wall, at which `(1 + rho) dPsi/dr* = (1 - rho) dPsi/dt`.
    Wall,
}

impl Singularity {
    /// Whether it lies at a finite `r*`, and so reflects. It then has neither a cut nor poles.
    pub fn is_closed(self) -> bool {
        matches!(self, Self::PowerLaw | Self::Wall)
    }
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
