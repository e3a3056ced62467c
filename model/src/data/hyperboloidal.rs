//! Data on the slice `tau = 0`: analytic, compact, or flat at an end.

use super::AnalyticData;
use super::bounds::{Obstacle, Walk, local_bounds};
use super::initial::{InitialData, checked_size};
use crate::Slice;
use crate::expression::Coordinate;
use crate::expression::{LARGEST_RADIUS, Pruned, Reach, Variables};
use crate::{Checked, Expression, Fit, Problem, Refusal};
use hyperqnm_numeric::{One, Precise, Real, Wide};
use std::sync::Arc;

/// A part of the data that is flat at an end must have died out this near to it.
const MARGIN: f64 = 1e-6;

/// What an error of `V`, and one of its time derivative over the time of a crossing, can grow to in a waveform.
const TRANSFERS: [f64; 2] = [4.0, 12.0];

fn point(sigma: f64) -> Variables<Wide<3>> {
    [vec![Wide::from_f64(sigma).into()], Vec::new(), Vec::new()]
}

fn refusal(functions: &[Expression; 2], obstacle: Obstacle) -> Refusal {
    match obstacle {
        Obstacle::Singular(index, sigma) => Refusal::RoughData {
            part: ["value", "velocity"][index],
            text: functions[index].to_string(),
            sigma,
        },
        Obstacle::TooFast => Refusal::FastData,
    }
}

impl InitialData {
    /// Hyperboloidal data from expressions in `sigma` and `r`.
    pub fn hyperboloidal(problem: &Problem, value: &Expression, velocity: &Expression) -> Checked<Self> {
        let spacetime = problem.spacetime();
        let coordinate = std::cell::LazyCell::new(|| spacetime.coordinate::<Precise>());
        let numerator =
            || problem.gauge().radius::<Precise>(spacetime).times(coordinate.length / coordinate.width);
        // The user's tau is in units of 2 r_H.
        let (lambda, shift) =
            (Precise::one() / spacetime.width(), spacetime.epsilon::<Precise>() / spacetime.width());
        let velocity = if lambda.is_one() { velocity.clone() } else { velocity.clone().scaled(lambda) };
        let in_sigma = |function: &Expression| match function.uses(Coordinate::Radius) {
            true => coordinate.as_if_linear(function).in_sigma(numerator, shift),
            false => function.clone(),
        };
        let data = Self::new(in_sigma(value), in_sigma(&velocity))?;
        Ok(Self { lambda: Arc::new(lambda), ..data })
    }

    /// The same data, known to be `fits` to samples of `V` and of its time derivative.
    #[must_use]
    pub fn fitted(self, fits: [Option<&Fit>; 2]) -> Self {
        let transfers = [TRANSFERS[0], TRANSFERS[1] * self.lambda::<f64>()];
        let errors = fits.iter().zip(transfers).filter_map(|(fit, transfer)| Some(transfer * (*fit)?.error));
        Self { uncertainty: errors.sum(), fits: fits.map(|fit| fit.cloned()), ..self }
    }

    /// Other data that fit the same samples; none unless these are fitted.
    pub fn alternative_fits(&self) -> Checked<Vec<Self>> {
        let [value, velocity] = &self.functions;
        let [values, velocities] = self.fits.each_ref().map(|fit| fit.iter().flat_map(Fit::alternative_fits));
        let of_value = values.map(|alternative| Self::new(alternative, velocity.clone()));
        of_value
            .chain(velocities.map(|alternative| Self::new(value.clone(), alternative.scaled(self.lambda()))))
            .collect()
    }

    /// Hyperboloidal data from two texts in `sigma`.
    pub fn parse(value: &str, velocity: &str) -> Checked<Self> {
        Self::new(Expression::parse(value)?, Expression::parse(velocity)?)
    }

    /// Checks that both functions of `sigma` are real and smooth on the closed interval.
    fn new(value: Expression, velocity: Expression) -> Checked<Self> {
        let functions = [value, velocity];
        let variables =
            |sigma: f64| ([vec![sigma.into(), 1.0.into()], Vec::new(), Vec::new()], LARGEST_RADIUS);
        let in_discs = Walk {
            functions: &functions,
            reach: Reach::Disc,
            variables: &variables,
            share: 1.0 / 8.0,
            longest_step: 1.0 / 32.0,
            smallest_radius: 1e-6,
        };
        let is_piecewise = functions.iter().any(Expression::is_piecewise);
        let analytic = (!is_piecewise).then(|| in_discs.run(0.0, 1.0).ok()).flatten();
        let is_analytic = analytic.is_some();
        let on_axis = Walk { reach: Reach::Axis, smallest_radius: 1e-9, ..in_discs };
        let probes = analytic.map_or_else(|| on_axis.run(MARGIN, 1.0 - MARGIN), Ok);
        let mut local_bounds = local_bounds(&probes.map_err(|obstacle| refusal(&functions, obstacle))?);
        let size = checked_size(&local_bounds)?;

        let near = |functions: [Expression; 2]| AnalyticData::new(functions, None, size);
        let mut ends = [(); 2].map(|()| (size > 0.0).then(|| near(functions.clone())));
        for (end, sigma) in [0.0f64, 1.0].into_iter().enumerate().filter(|_| !is_analytic) {
            let inside = point((sigma - MARGIN).abs());
            let pruned: [Pruned; 2] = functions.each_ref().map(|function| function.pruned(&inside));
            if let Some(index) = pruned
                .iter()
                .position(|pruned| pruned.rest.radius(sigma.into(), size, LARGEST_RADIUS) < MARGIN)
            {
                return Err(refusal(&functions, Obstacle::Singular(index, sigma)));
            }
            for local_bound in &mut local_bounds {
                let dropped = |k: usize| functions[k].ln_dropped(&pruned[k], &point(local_bound.position));
                local_bound.ln_residuals[end] = dropped(0).max(dropped(1));
            }
            ends[end] =
                Some(near(pruned.map(|pruned| pruned.rest))).filter(|data| !data.vanishes_near(sigma));
        }
        if local_bounds
            .iter()
            .any(|local_bound| local_bound.ln_residuals.iter().any(|residual| residual.is_nan()))
        {
            return Err(Refusal::InfiniteData);
        }
        Ok(Self {
            slice: Slice::Hyperboloidal,
            functions,
            direction: None,
            lambda: Arc::new(Precise::one()),
            coordinate: None,
            vertex: None,
            horizon_start: None,
            ends,
            is_analytic,
            size,
            local_bounds,
            joints: Vec::new(),
            is_clipped: [false; 2],
            uncertainty: 0.0,
            fits: [None, None],
        })
    }
}
