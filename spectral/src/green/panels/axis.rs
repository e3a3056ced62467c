//! The real axis at one level: what every panel needs to know of the equation and the data.

use crate::level::Level;
use hyperqnm_model::{Equation, HeightFunction, Tortoise};
use hyperqnm_numeric::Real;
use hyperqnm_numeric::legendre::Legendre;

/// A panel reaches this share of the way from its middle to a singular point of the potential.
pub(super) const PANEL_SHARE: f64 = 0.15;

/// The largest `|s|` times half-width for which a panel is crossed by Taylor series. Beyond it the series
/// in `1/s` reaches `exp(-2 |s| distance)`, which is then below the resolution.
pub(super) fn swing(level: Level) -> f64 {
    0.55 * level.efolds() * PANEL_SHARE / (1.0 - PANEL_SHARE)
}

pub(super) struct RealAxis<T> {
    pub level: Level,
    /// The range of `x` in which the data are not negligible, and the cuts between their pieces.
    pub support: [f64; 2],
    pub cuts: Vec<f64>,
    /// Where the slices meet, if they are light rays.
    pub vertex: Option<T>,
    pub tortoise: Tortoise<T>,
    pub height_function: HeightFunction<T>,
    pub equation: Equation<T>,
    pub legendre: Legendre<T>,
}

impl<T: Real> RealAxis<T> {
    /// `1 - g` and `1 + g` of a pulse at `x`.
    pub fn rates(&self, x: T) -> [T; 2] {
        let slope = self.vertex.map_or(0, |vertex| if x > vertex { 1 } else { -1 });
        [1 - slope, 1 + slope].map(T::from_int)
    }

    /// The resolution in bits.
    pub fn bits(&self) -> i64 {
        (self.level.efolds() / std::f64::consts::LN_2) as i64
    }

    /// The terms that the potential needs across a panel.
    pub fn potential_terms(&self) -> usize {
        ((self.level.digits + 2.0) / -PANEL_SHARE.log10()) as usize + 4
    }

    /// The terms that a solution times the slice's phase may need: those of `exp(2 swing t)`, and more.
    pub fn most_terms(&self) -> usize {
        (1.25 * self.level.efolds()) as usize + 6
    }
}

/// What a mesh must cover. Each pair is from the horizon's side to that of scri.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Blueprint {
    /// The `x` beyond which the data are as at the ends.
    pub edges: [Option<f64>; 2],
    /// Distances in `sigma` from the ends.
    pub offsets: [f64; 2],
}
