//! The functions of `x` that the variables of an expression stand for.

use super::coordinate::RadialCoordinate;
use crate::End;
use crate::expression::{Expression, Variables};
use crate::profile::{Defect, Profile, Term, Variable, compile};
use hyperqnm_numeric::{Precise, Real, Wide};
use std::f64::consts::LOG2_E;

/// A part that fades has done so by this depth where `r` or `r*` is its exponential, and by that where `r*` is linear in it.
const DEEPEST: [f64; 2] = [20.0, 1e6];
/// The first is this for the exponential of a root of `r`, such as the sixth in Einasto's halo.
const DEEPEST_STRETCHED: f64 = 80.0;
/// Beside a horizon `r` is kept off it by this depth, so that a function of `r` alone is not taken for a constant.
const OFF_HORIZON: f64 = 14.0;

/// `r*` in the user's unit.
pub(crate) struct TortoiseVariable<'a> {
    pub profile: Profile<Precise>,
    /// Its value at a logit.
    pub at_logit: &'a dyn Fn(f64) -> f64,
    /// The power of the distance from each end in `p`.
    pub orders: [usize; 2],
}

impl TortoiseVariable<'_> {
    /// The depth towards an end of this `order` up to which it is needed.
    pub fn deepest(order: usize) -> f64 {
        DEEPEST[usize::from(order == 1)]
    }
}

impl RadialCoordinate<Precise> {
    /// The term that an `expression` in `r`, and perhaps in the `tortoise` coordinate, is.
    pub(crate) fn compile(
        &self,
        expression: &Expression,
        tortoise: Option<&TortoiseVariable>,
    ) -> Result<Term, Defect> {
        let (is_singular, narrow) = (self.singular_ends(), self.convert::<Wide<3>>());
        let at_depth = |end: End, depth: f64| -> Variables<Wide<3>> {
            let kept = if is_singular[end as usize] { depth } else { depth.min(OFF_HORIZON) };
            // The exponential of the depth, as a power of two that need not fit `f64`.
            let bits = kept * LOG2_E;
            let ratio = Wide::from_f64(bits.fract().exp2()).scale(bits as i64);
            let near = Wide::from_int(1) / (Wide::from_int(1) + ratio);
            let [x, u] = if end == End::Outer { [near, near * ratio] } else { [near * ratio, near] };
            let radius = narrow.radius(x, u).unwrap_or(x);
            let radius =
                if self.topology == super::coordinate::Topology::Folded { radius.abs() } else { radius };
            let rstar = tortoise.map_or(0.0, |tortoise| (tortoise.at_logit)(depth * end.sign() as f64));
            [Vec::new(), vec![radius.into()], vec![Wide::from_f64(rstar).into()]]
        };
        let down_to = |depth: f64| {
            let deepest = [0, 1].map(|side| match tortoise.map(|tortoise| tortoise.orders[side]) {
                Some(order @ 1..) => Some(TortoiseVariable::deepest(order)),
                _ => is_singular[side].then_some(depth),
            });
            let tortoise = tortoise.map(|tortoise| tortoise.profile.clone());
            compile(
                expression,
                &Variable { radius: self.profile(), tortoise, is_singular, deepest, at_depth: &at_depth },
            )
        };
        match down_to(DEEPEST[0]) {
            Err(Defect::NotAnalytic) => down_to(DEEPEST_STRETCHED),
            other => other,
        }
    }
}
