//! Where a contour may leave the real axis, beyond what the singular points of a [`Barrier`] tell.

use crate::profile::points_along;
use crate::{Barrier, End};
use hyperqnm_numeric::{C64, ComplexExt};

/// A sector is examined until the parts that fade are this many e-folds small. No power of `r` beside them makes up for that.
const FADED_EFOLDS: f64 = 25.0;
/// In a sector `|V|` may be this many times its largest value on the real axis, or 1.
const MOST_GROWTH: f64 = 4.0;
/// A branch is followed in steps of this share of the distance to a singular point, in which no factor turns by much.
const BRANCH_STEP_SHARE: f64 = 0.25;

impl Barrier {
    /// Whether the roots and logarithms in the equation stay on their principal branches along the `side` between two values of `x`.
    pub fn keeps_branches(&self, side: [C64; 2]) -> bool {
        let step = |here: C64| {
            let distances = self.singular.iter().map(|point| (point.sigma - here).length());
            Some(BRANCH_STEP_SHARE * distances.fold(here.length().min((here - 1.0).length()), f64::min))
        };
        points_along(&side, step).is_some_and(|points| {
            self.reduced.keeps_branches(&points) && self.potential.keeps_branches(&points)
        })
    }

    /// Whether `V` is regular and moderate in a sector of `rho`, the inverse of the distance from an `end` towards which parts fade.
    /// It lies between the real axis and the ray from `vertex` that moves outwards by `slope` for each unit from the axis.
    pub fn is_regular_in_sector(&self, end: End, vertex: f64, slope: f64) -> bool {
        let Some(fading) = &self.fadings[end as usize] else { return false };
        let last = vertex.max(fading.radius_after(FADED_EFOLDS));
        let corners = [vertex.into(), C64::new(last, (vertex - last) / slope), last.into()];
        let is_moderate = |rho: &C64| {
            let distances = [rho.finv(), 1.0 - rho.finv()];
            let height = self.at([distances[end as usize], distances[1 - end as usize]]).1;
            height.length() < MOST_GROWTH * self.frequency().powi(2).max(1.0)
        };
        let is_regular =
            |boundary: Option<Vec<C64>>| boundary.is_some_and(|points| points.iter().all(is_moderate));
        last.is_finite()
            && is_regular(self.reduced.regular_boundary(end, &corners, true))
            && is_regular(self.potential.regular_boundary(end, &corners, false))
    }
}
