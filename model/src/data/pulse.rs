//! Data on the slice `t = 0`. They vanish towards infinity, and may tend to a constant at the horizon.

use super::AnalyticData;
use super::bounds::{LocalBound, Obstacle, Probe, Walk, local_bounds};
use super::initial::{InitialData, checked_size, static_variables, tangents};
use super::motion::{Direction, Velocity};
use crate::expression::{Pruned, Reach, Variables};
use crate::interpolant::Interpolant;
use crate::spacetime::Topology;
use crate::{
    Checked, Coordinate, End, Expression, Profile, RadialCoordinate, Refusal, Singularity, Spacetime,
    Tortoise,
};
use crate::{FARTHEST_PULSE, Slice};
use hyperqnm_numeric::{Polynomial, Precise, Real, Wide};
use std::f64::consts::LN_10;
use std::sync::Arc;

/// The share of the data's size that may be cut off, and then goes into the error.
pub(super) const NEGLIGIBLE: f64 = 1e-12;
/// The `|r*| / lambda` by which a part that is flat at an end has died out, and up to which none may return.
pub(super) const FAR: [f64; 2] = [1e6, 1e9];
/// An error of the data reaches an observer directly and reflected, and spread by the potential.
pub(super) const TRANSFER: f64 = 4.0;
/// E-folds below the peak at which a constant is of no account to any result.
const FAINTEST_PLATEAU: f64 = 200.0;
/// A pulse is followed to this logit towards a power-law end, and compared this far either side of a throat.
const NEAREST_DEPTH: f64 = 13.0;
const BESIDE_THROAT: f64 = 1e-14;
/// Terms of the series of `r`.
const TERMS: usize = 32;

impl Expression {
    /// The function through `(position, value)` samples along `r` or `rstar`, and 0 outside them.
    pub fn through_samples(variable: Coordinate, samples: Vec<(f64, f64)>) -> Checked<Self> {
        Ok(Self::interpolated(variable, Arc::new(Interpolant::new(samples, variable.name())?)))
    }
}

/// The functions of a pulse, and the coordinates in which they are evaluated.
struct Pulse<'a> {
    spacetime: &'a Spacetime,
    functions: [Expression; 2],
    tortoise: Tortoise<f64>,
    lambda: f64,
    coordinate: RadialCoordinate<Precise>,
}

impl Pulse<'_> {
    fn radius(&self, x: f64) -> f64 {
        self.coordinate.rough_radius(x)
    }

    fn uses_radius(&self) -> bool {
        self.functions.iter().any(|function| function.uses(Coordinate::Radius))
    }

    fn series_at(&self, rstar: f64) -> (Variables<f64>, f64) {
        let tortoise = vec![(self.lambda * rstar).into(), self.lambda.into()];
        if !self.uses_radius() {
            return ([Vec::new(), Vec::new(), tortoise], rstar.abs() + 4.0);
        }
        let radial = self.tortoise.expand(self.tortoise.at(rstar), 1.0, TERMS);
        (
            static_variables(rstar, &radial, TERMS, self.lambda, &self.coordinate.convert()),
            0.8 * self.tortoise.clearance(rstar),
        )
    }

    fn point(&self, rstar: f64) -> Variables<Wide<3>> {
        let place = self.tortoise.at(rstar);
        let (rstar, u) = (Wide::from_f64(rstar), Wide::from_f64(place.u));
        let x = if place.u < 0.5 { Wide::from_int(1) - u } else { Wide::from_f64(place.x) };
        static_variables(
            rstar,
            &tangents(crate::Place { rstar, x, u }, x * u),
            2,
            self.spacetime.lambda(),
            &self.coordinate.convert(),
        )
    }

    fn values(&self, rstar: f64) -> [Wide<3>; 2] {
        let point = self.point(rstar);
        self.functions.each_ref().map(|function| function.series(&point, 1)[0].re)
    }

    fn walk(&self, [first, last]: [f64; 2]) -> Checked<Vec<Probe>> {
        let walk = Walk {
            functions: &self.functions,
            reach: Reach::Axis,
            variables: &|rstar| self.series_at(rstar),
            share: 0.25,
            longest_step: f64::INFINITY,
            smallest_radius: 1e-9,
        };
        walk.run(first, last).map_err(|obstacle| match obstacle {
            Obstacle::Singular(index, rstar) => Refusal::RoughPulse {
                text: self.functions[index].to_string(),
                rstar: (1e4 * rstar * self.lambda).round() / 1e4 + 0.0,
                radius: self.radius(self.tortoise.at(rstar).x),
            },
            Obstacle::TooFast => Refusal::FastPulse,
        })
    }

    /// The functions without what dies out towards `end`.
    fn pruned(&self, end: End) -> [Pruned; 2] {
        // Beside the horizon r is kept off it, so that a function of r alone is not taken for a constant.
        let distance =
            if self.coordinate.is_infinite_at(end) || end == End::Outer { 0.5 } else { 2.0 } / FAR[0];
        let (x, rstar) = if end == End::Outer { (distance, FAR[0]) } else { (1.0 - distance, -FAR[0]) };
        let radius = self.radius(x) / self.lambda;
        let variable = |value: f64| vec![(Wide::from_f64(value) * self.spacetime.lambda()).into()];
        self.functions
            .each_ref()
            .map(|function| function.pruned(&[Vec::new(), variable(radius), variable(rstar)]))
    }

    /// The analytic function of `r` that is left near the horizon, if there is one and it is not 0.
    fn near_horizon(
        &self,
        pruned: &[Pruned; 2],
        direction: Option<Direction>,
        size: f64,
    ) -> Option<AnalyticData> {
        if !self.spacetime.has_horizon() || pruned.iter().any(|pruned| pruned.rest.uses(Coordinate::Tortoise))
        {
            return None;
        }
        let horizon = || Polynomial::constant(self.coordinate.length / self.coordinate.width);
        // d/dr* = -p d/dsigma.
        let drift = direction.map(|direction| {
            let factor = Polynomial::line(Precise::from_int(-2), Precise::from_int(2))
                .raised(self.spacetime.outer_order());
            let speed = &Profile::from(factor) * &self.spacetime.reduced_function();
            Arc::new(speed.times(Precise::from_int(direction.sign())))
        });
        let functions = pruned.each_ref().map(|pruned| {
            self.coordinate
                .as_if_linear(&pruned.rest)
                .in_sigma(horizon, self.coordinate.epsilon / self.coordinate.width)
        });
        Some(AnalyticData::new(functions, drift, size))
            .filter(|data| data.radius(1.0.into()) > 1e-6 && !data.vanishes_near(1.0))
    }

    /// The positions of the samples outside the horizon, if the pulse is given by samples.
    fn joints(&self) -> Checked<Vec<f64>> {
        let mut joints = Vec::new();
        for (variable, interpolant) in self.functions.iter().filter_map(Expression::interpolant) {
            let (breaks, horizon) = (interpolant.breaks(), self.radius(1.0));
            let reach =
                if variable == Coordinate::Radius { 0.0 } else { -breaks[0] }.max(breaks[breaks.len() - 1]);
            if variable == Coordinate::Radius && breaks[0] < horizon - 1e-9 * horizon.abs().min(f64::MAX) {
                return Err(Refusal::SampleInsideHorizon { radius: breaks[0], horizon });
            } else if variable == Coordinate::Radius && reach > self.radius(0.0) * (1.0 + 1e-9) {
                return Err(Refusal::SampleBeyondHorizon { reach, horizon: self.radius(0.0) });
            } else if reach > FARTHEST_PULSE {
                return Err(Refusal::FarSamples {
                    name: variable.name().to_string(),
                    reach,
                    limit: FARTHEST_PULSE,
                });
            } else if variable == Coordinate::Tortoise {
                joints.extend(breaks.iter().map(|rstar| rstar / self.lambda));
                continue;
            }
            let logits: Vec<f64> = breaks
                .iter()
                .map(|&r| self.coordinate.convert::<f64>().position(r))
                .map(|[x, u]| (u / x).ln())
                .filter(|logit| (-15.0..25.0).contains(logit))
                .collect();
            joints.extend(logits.iter().map(|&logit| self.tortoise.at_logit(logit).rstar));
        }
        joints.sort_by(f64::total_cmp);
        Ok(joints)
    }

    /// Enters the errors of the samples into `local_bounds`, and gives what they can do to a waveform.
    fn add_noise(&self, local_bounds: &mut [LocalBound]) -> f64 {
        let mut uncertainty = 0.0;
        for (index, function) in self.functions.iter().enumerate() {
            let Some((variable, interpolant)) = function.interpolant() else { continue };
            for local_bound in local_bounds.iter_mut() {
                let at = self.point(local_bound.position)[variable as usize][0].re.to_f64();
                local_bound.noise[index] = interpolant.error(at) * self.lambda.powi(index as i32);
            }
            let over_a_gap = |pair: &[LocalBound]| {
                pair[0].noise[1].max(pair[1].noise[1]) * (pair[1].position - pair[0].position)
            };
            uncertainty += match index {
                0 => TRANSFER * interpolant.largest_error(),
                _ => local_bounds.windows(2).map(over_a_gap).sum(),
            };
        }
        uncertainty
    }

    /// Refuses a pulse that is not negligible at the limit or beyond it, and gives its size there.
    fn size_beyond(&self, end: End, limit: f64, pruned: &[Pruned; 2], ln_size: f64) -> Checked<f64> {
        let sign = if end == End::Outer { 1.0 } else { -1.0 };
        let ln_at = |distance: f64| ln_larger(self.values(sign * distance));
        // An oscillating pulse may vanish at any one point.
        let mut ln_beyond = [1.0, 1.013, 1.37, 7.7]
            .map(|k| ln_at(k * limit))
            .into_iter()
            .fold(f64::NEG_INFINITY, Real::larger);
        let is_flat = pruned.iter().all(|pruned| pruned.rest.is_literal_zero());
        if is_flat && ln_beyond < ln_size + NEGLIGIBLE.ln() || ln_size == f64::NEG_INFINITY {
            let stretch = if end == End::Outer { [limit, FAR[1]] } else { [-FAR[1], -limit] };
            ln_beyond = self.walk(stretch)?.iter().map(Probe::size).fold(0.0, f64::max).ln().max(ln_beyond);
        }
        if ln_beyond <= ln_size + NEGLIGIBLE.ln() {
            return Ok(ln_beyond.exp());
        } else if is_flat || ln_at(FAR[0]) < ln_size - 3.0 * LN_10 {
            return Err(Refusal::SlowPulse { share: NEGLIGIBLE, reach: sign * FARTHEST_PULSE });
        }
        match end {
            End::Outer if self.spacetime.outer_order() == 1 => {
                Err(Refusal::PulseAtCosmologicalHorizon { horizon: self.radius(0.0), share: NEGLIGIBLE })
            }
            _ if self.coordinate.is_infinite_at(end) => Err(Refusal::PulseAtInfinity),
            _ => Err(Refusal::InfinitePulseAtHorizon),
        }
    }

    /// The `r* / lambda` at which the pulse is cut off towards a closed `end`.
    fn closed_edge(&self, end: End) -> Option<f64> {
        match self.spacetime.end(end) {
            Singularity::Wall => Some(self.tortoise.at_logit(f64::NEG_INFINITY).rstar),
            Singularity::PowerLaw => Some(self.tortoise.at_logit(NEAREST_DEPTH * end.sign() as f64).rstar),
            _ => None,
        }
    }

    /// Refuses a pulse that is not negligible at such an `edge`, and gives its size there.
    fn size_at_edge(&self, end: End, edge: f64, ln_size: f64) -> Checked<f64> {
        let ln_there = ln_larger(self.values(edge));
        if ln_there <= ln_size + NEGLIGIBLE.ln() {
            return Ok(ln_there.exp());
        }
        Err(Refusal::PulseAtClosedEnd { place: self.spacetime.name_of(end), share: NEGLIGIBLE })
    }

    /// Refuses a pulse that jumps where `r` changes its sign at a throat, and gives the size of its jump.
    fn jump_at_throat(&self, ln_size: f64) -> Checked<f64> {
        let sides = [-1.0, 1.0].map(|side| self.values(side * BESIDE_THROAT));
        let ln_jump = ln_larger([0, 1].map(|k| sides[0][k] - sides[1][k]));
        match self.coordinate.topology == Topology::Folded && self.uses_radius() {
            true if ln_jump > ln_size + NEGLIGIBLE.ln() => Err(Refusal::PulseAtThroat),
            true => Ok(ln_jump.exp()),
            false => Ok(0.0),
        }
    }
}

fn ln_larger(values: [Wide<3>; 2]) -> f64 {
    values[0].abs().larger(values[1].abs()).log10_abs() * LN_10
}

impl InitialData {
    /// Data on `t = 0`, from functions of `r` and `rstar` in the user's unit.
    pub fn pulse(spacetime: &Spacetime, value: Expression, velocity: Velocity) -> Checked<Self> {
        if let Velocity::Given(velocity) = &velocity {
            let is_formula =
                |function: &Expression| function.interpolant().is_none() && !function.is_literal_zero();
            if [&value, velocity].iter().any(|function| function.interpolant().is_some())
                && (is_formula(&value) || is_formula(velocity))
            {
                return Err(Refusal::MixedPulse);
            }
        }
        let (velocity, direction) = match velocity {
            Velocity::Given(velocity) => (velocity.scaled(spacetime.lambda()), None),
            Velocity::Moving(direction) => (Expression::zero(), Some(direction)),
        };
        let tortoise = Tortoise::new(spacetime, [-FAR[1], FAR[1]], 16.0);
        let coordinate = spacetime.coordinate();
        let pulse = Pulse {
            spacetime,
            functions: [value, velocity],
            tortoise,
            lambda: spacetime.lambda(),
            coordinate,
        };
        let (joints, limit) = (pulse.joints()?, (FARTHEST_PULSE / pulse.lambda).clamp(30.0, FAR[0] / 10.0));
        let is_clipped = !joints.is_empty();
        let range = if is_clipped { [joints[0], joints[joints.len() - 1]] } else { [-limit, limit] };
        let edges = End::BOTH.map(|end| pulse.closed_edge(end));
        let range = [
            edges[1].map_or(range[0], |edge| edge.max(range[0])),
            edges[0].map_or(range[1], |edge| edge.min(range[1])),
        ];
        let pruned = [End::Outer, End::Inner].map(|end| pulse.pruned(end));
        if !is_clipped && edges[0].is_none() && !pruned[0].iter().all(|pruned| pruned.rest.is_literal_zero())
        {
            // Saves a long walk along data that go on for ever.
            let nearby = (-30..30).map(|k| ln_larger(pulse.values(f64::from(k) * 0.37)));
            let far = [1.0, 1.013, 1.37].map(|k| ln_larger(pulse.values(k * FAR[0])));
            let ln_near = nearby.fold(f64::NEG_INFINITY, f64::max);
            if far.iter().any(|&far| far.is_nan() || far > ln_near) {
                pulse.size_beyond(End::Outer, limit, &pruned[0], ln_near)?;
            }
        }
        let mut local_bounds = local_bounds(&pulse.walk(range)?);
        local_bounds
            .iter_mut()
            .for_each(|local_bound| local_bound.ln_size = ln_larger(pulse.values(local_bound.position)));
        let ln_size =
            local_bounds.iter().map(|local_bound| local_bound.ln_size).fold(f64::NEG_INFINITY, f64::max);
        let near_horizon =
            (!is_clipped).then(|| pulse.near_horizon(&pruned[1], direction, ln_size.exp())).flatten();

        let mut uncertainty =
            pulse.add_noise(&mut local_bounds) + TRANSFER * pulse.jump_at_throat(ln_size)?;
        for (end, near) in [(End::Outer, None), (End::Inner, near_horizon.as_ref())] {
            if let Some(edge) = edges[end as usize] {
                uncertainty += TRANSFER * pulse.size_at_edge(end, edge, ln_size)?;
            } else if near.is_none() && !is_clipped {
                uncertainty += TRANSFER * pulse.size_beyond(end, limit, &pruned[end as usize], ln_size)?;
            }
            for local_bound in &mut local_bounds {
                let point = pulse.point(local_bound.position);
                let dropped = [0, 1].map(|k| pulse.functions[k].ln_dropped(&pruned[end as usize][k], &point));
                let whole = if near.is_some() { f64::NEG_INFINITY } else { local_bound.ln_size };
                local_bound.ln_residuals[end as usize] = if is_clipped || edges[end as usize].is_some() {
                    whole
                } else {
                    whole.max(dropped[0]).max(dropped[1])
                };
            }
        }
        // What tends to a negligible constant towards a cosmological horizon is cut off where it has reached it.
        let level = ln_larger(pulse.values(limit));
        if !is_clipped && spacetime.outer_order() == 1 && level > ln_size - FAINTEST_PLATEAU {
            let last = local_bounds.iter().rposition(|local_bound| local_bound.ln_size > level + 4f64.ln());
            local_bounds.truncate(last.map_or(usize::MAX, |last| last + 2));
            uncertainty += 4.0 * TRANSFER * level.exp();
        }
        let [plateau, _, drift] =
            near_horizon.as_ref().map_or([Wide::from_int(0); 3], |data| data.jet(Wide::from_int(1)));
        for local_bound in &mut local_bounds {
            let [value, velocity] = pulse.values(local_bound.position);
            local_bound.ln_excess = ln_larger([value - plateau, velocity - drift]);
        }
        Ok(Self {
            slice: Slice::Static,
            direction,
            lambda: Arc::new(spacetime.lambda()),
            coordinate: Some(Arc::new(coordinate)),
            vertex: None,
            horizon_start: None,
            ends: [None, near_horizon],
            is_analytic: false,
            size: checked_size(&local_bounds)?,
            local_bounds,
            joints,
            is_clipped: edges.map(|edge| is_clipped || edge.is_some()),
            uncertainty,
            fits: [None, None],
            functions: pulse.functions,
        })
    }
}
