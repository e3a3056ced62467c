//! Local bounds: points along the data, each well inside the disc of analyticity of the one before.

use crate::Expression;
use crate::expression::{Reach, SIZE_GROWTH, Variables, radius_within};
use hyperqnm_numeric::{Bound, ComplexExt};

const MOST_BOUNDS: usize = 200_000;
/// Any grid or rule has more points than this, so lower powers of a Taylor series set no scale.
const LOWEST_ROUGH_POWER: usize = 12;
/// How much the low powers of a rough part may add to its high ones.
const ROUGH_MARGIN: f64 = 30.0;
/// The shares of the radius of analyticity at which the growth of the data is recorded.
const RADIUS_SHARES: [f64; 4] = [0.9, 0.6, 0.35, 0.15];

/// What is known of the data near one position.
#[derive(Clone, Debug)]
pub struct LocalBound {
    /// `sigma`, or `r* / lambda`.
    pub position: f64,
    /// The logarithm of the larger of the two functions.
    pub ln_size: f64,
    /// The same for what is left of a pulse once its limit at the horizon is taken off, or of null data at scri.
    pub ln_excess: f64,
    /// Radii, each with the logarithm of a bound within it on the part of the data that is no low polynomial.
    pub growth: [(f64, f64); 4],
    /// The fifth derivative, which sets the error of a method of fourth order.
    pub fifth_derivative: f64,
    /// The error of `V` and of its time derivative, if they come from samples.
    pub noise: [f64; 2],
    /// By how much the field here can grow on its way to an observer. All sizes but the noise include this factor.
    pub gain: f64,
    /// Within this the data are analytic, and not far above their size.
    pub(super) radius: f64,
    /// For each end, the logarithm of what the data have beyond what they come to there.
    pub(super) ln_residuals: [f64; 2],
}

impl LocalBound {
    pub(super) fn amplify(&mut self, gain: f64) {
        let sizes = [&mut self.ln_size, &mut self.ln_excess].into_iter().chain(&mut self.ln_residuals);
        sizes
            .chain(self.growth.iter_mut().map(|bound| &mut bound.1))
            .for_each(|ln_size| *ln_size += gain.ln());
        (self.fifth_derivative, self.gain) = (gain * self.fifth_derivative, gain);
    }
}

/// The Taylor series of both functions at a position.
pub(super) struct Probe {
    pub position: f64,
    radius: f64,
    /// The larger modulus of each coefficient.
    sizes: Vec<f64>,
}

/// Why a survey stopped.
pub(super) enum Obstacle {
    /// The function with this index is singular, not real or not finite at this position.
    Singular(usize, f64),
    TooFast,
}

/// How a stretch of the data is to be walked.
pub(super) struct Walk<'a> {
    pub functions: &'a [Expression; 2],
    pub reach: Reach,
    /// The series of the variables at a position, and the radius within which those serve.
    pub variables: &'a dyn Fn(f64) -> (Variables<f64>, f64),
    /// A step covers this share of the radius, and is no longer than `longest_step`.
    pub share: f64,
    pub longest_step: f64,
    /// A singular point closer than this counts as lying on the way.
    pub smallest_radius: f64,
}

impl Walk<'_> {
    fn probe(&self, position: f64) -> Result<Probe, Obstacle> {
        let (variables, limit) = (self.variables)(position);
        let mut joint = Probe { position, radius: limit, sizes: Vec::new() };
        for (index, function) in self.functions.iter().enumerate() {
            let is_sound =
                |probe: &(f64, Vec<f64>)| probe.0 > 0.0 && probe.1.iter().all(|size| size.is_finite());
            let beyond_f64 = || {
                let wide =
                    variables.each_ref().map(|series| series.iter().map(|c| c.convert::<Bound>()).collect());
                (self.reach == Reach::Axis).then(|| function.probe(&wide, limit, self.reach)).flatten()
            };
            let probe = function.probe(&variables, limit, self.reach).filter(is_sound).or_else(beyond_f64);
            let (radius, sizes) = probe
                .filter(|probe| probe.0 >= self.smallest_radius)
                .ok_or(Obstacle::Singular(index, position))?;
            joint.radius = joint.radius.min(radius);
            joint.sizes.resize(joint.sizes.len().max(sizes.len()), 0.0);
            joint.sizes.iter_mut().zip(sizes).for_each(|(joint, size)| *joint = joint.max(size));
        }
        Ok(joint)
    }

    /// The probes from `first` up to `last`.
    pub fn run(&self, first: f64, last: f64) -> Result<Vec<Probe>, Obstacle> {
        let mut probes = vec![self.probe(first)?];
        while let Some(previous) = probes.last().filter(|probe| probe.position < last) {
            if probes.len() > MOST_BOUNDS {
                return Err(Obstacle::TooFast);
            }
            let step = self.longest_step.min(self.share * previous.radius);
            probes.push(self.probe((previous.position + step).min(last))?);
        }
        Ok(probes)
    }
}

impl Probe {
    pub fn size(&self) -> f64 {
        self.sizes[0]
    }
}

/// The local bounds of `probes`, with nothing yet known of their residuals.
pub(super) fn local_bounds(probes: &[Probe]) -> Vec<LocalBound> {
    let size = probes.iter().map(Probe::size).fold(0.0, f64::max);
    let local_bound = |probe: &Probe| {
        let sum = |radius: f64, lowest: usize| {
            probe
                .sizes
                .iter()
                .zip(0..)
                .skip(lowest)
                .map(|(size, power)| size * radius.powi(power))
                .sum::<f64>()
        };
        // Only near the edge of the disc do the high powers show how large the rough part of the data is.
        let rough = ROUGH_MARGIN * sum(RADIUS_SHARES[0] * probe.radius, LOWEST_ROUGH_POWER);
        let growth = |share: f64| (share * probe.radius, sum(share * probe.radius, 1).min(rough).ln());
        LocalBound {
            position: probe.position,
            ln_size: probe.size().ln(),
            ln_excess: probe.size().ln(),
            growth: RADIUS_SHARES.map(growth),
            fifth_derivative: 120.0 * probe.sizes.get(5).unwrap_or(&0.0),
            noise: [0.0; 2],
            gain: 1.0,
            radius: radius_within(&probe.sizes, SIZE_GROWTH * size, probe.radius),
            ln_residuals: [f64::NEG_INFINITY; 2],
        }
    };
    probes.iter().map(local_bound).collect()
}
