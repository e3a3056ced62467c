//! Data on two light rays from a vertex: `Psi = G(v)` on the outgoing one, and `G(0)` on the ingoing one.
//!
//! Only `G(0)` and `G'` act as a source, so `G` may tend to any constant.

use super::bounds::{Obstacle, Walk, local_bounds};
use super::initial::{InitialData, checked_size, ray_variables};
use super::pulse::{FAR, NEGLIGIBLE, TRANSFER};
use crate::expression::Reach;
use crate::{Checked, Coordinate, Expression, FARTHEST_PULSE, Refusal, Slice, Spacetime};
use hyperqnm_numeric::{Exact, Precise, Real, Wide};
use std::f64::consts::LN_10;
use std::sync::Arc;

/// A difference from a limit that is not 0 is known down to this many e-folds below that, in `Wide<3>`.
const KNOWN_EFOLDS: f64 = 120.0;

impl InitialData {
    /// Data from a function of `v` on the outgoing ray that leaves `r* = vertex` at `t = 0`, in the user's unit.
    pub fn on_light_rays(spacetime: &Spacetime, value: &Expression, vertex: &Exact) -> Checked<Self> {
        if vertex.to_f64().abs() > FARTHEST_PULSE {
            return Err(Refusal::FarVertex { vertex: vertex.clone(), limit: FARTHEST_PULSE });
        }
        let (functions, lambda) =
            ([value.along_ray(vertex), Expression::zero()], spacetime.lambda::<Precise>());
        let (start, rough) = (vertex.to_real::<Precise>() / lambda, lambda.to_f64());
        let (first, last) = (start.to_f64(), start.to_f64() + (FARTHEST_PULSE / rough).min(FAR[0] / 10.0));
        let walk = Walk {
            functions: &functions,
            reach: Reach::Axis,
            variables: &|position| (ray_variables(position, rough), position.abs() + 4.0),
            share: 0.25,
            longest_step: f64::INFINITY,
            smallest_radius: 1e-9,
        };
        let unsettled = || Refusal::UnsettledNullData {
            text: value.to_string(),
            share: NEGLIGIBLE,
            limit: 2.0 * FARTHEST_PULSE,
        };
        let refusal = |obstacle: Obstacle| match obstacle {
            Obstacle::Singular(_, position) if position < last => {
                Refusal::RoughNullData { text: value.to_string(), v: 2.0 * (position - first) * rough }
            }
            _ => unsettled(),
        };
        let point = |position: f64| ray_variables(Wide::<3>::from_f64(position), lambda.convert());
        let at = |position: f64| functions[0].series(&point(position), 1)[0].re;
        let ln_size = |value: Wide<3>| value.log10_abs() * LN_10;

        let mut local_bounds = local_bounds(&walk.run(first, last).map_err(refusal)?);
        local_bounds.iter_mut().for_each(|mark| mark.ln_size = ln_size(at(mark.position)));
        let (limit, size) = (at(last), checked_size(&local_bounds)?);
        let beyond = |positions: &[f64]| {
            positions.iter().map(|&position| (at(position) - limit).abs().to_f64()).fold(0.0, Real::larger)
        };
        // A few values save a long walk along data that go on for ever.
        let mut neglected = beyond(&[1.013, 1.37, 7.7].map(|factor| first + factor * (last - first)));
        if neglected <= NEGLIGIBLE * size {
            let probes = walk.run(last, FAR[1]).map_err(refusal)?;
            neglected =
                neglected.larger(beyond(&probes.iter().map(|probe| probe.position).collect::<Vec<_>>()));
        }
        if !neglected.le(&(NEGLIGIBLE * size)) {
            return Err(unsettled());
        }
        let pruned = functions[0].pruned(&point(FAR[0]));
        for mark in &mut local_bounds {
            mark.ln_excess = match pruned.rest.uses(Coordinate::Tortoise) {
                true => ln_size(at(mark.position) - limit).max(ln_size(limit) - KNOWN_EFOLDS),
                false => functions[0].ln_dropped(&pruned, &point(mark.position)),
            };
            mark.ln_residuals = [mark.ln_excess; 2];
        }
        Ok(Self {
            slice: Slice::Null,
            functions,
            direction: None,
            lambda: Arc::new(lambda),
            coordinate: None,
            vertex: Some(Arc::new((vertex.clone(), start))),
            horizon_start: None,
            ends: [None, None],
            is_analytic: false,
            size,
            local_bounds,
            joints: Vec::new(),
            is_clipped: [false; 2],
            uncertainty: TRANSFER * neglected,
            fits: [None, None],
        })
    }
}
