//! How far to the left the decomposition must go, and from what time on it converges.

use super::path::Path;
use super::remainder::Remainder;
use super::terms::Ladder;
use crate::green::transform::Transform;
use crate::modes::mode::Family;
use crate::modes::search::Root;
use crate::modes::tower::{Tower, search_limit};
use crate::radial::jost::Jost;
use crate::signal::residues::residues;
use hyperqnm_model::{Axis, Error, Result};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Estimate, Precise, Real};
use rayon::prelude::*;

/// Overtones from which the growth of the amplitudes is estimated: the second half of these.
const SURVEYED: usize = 8;
/// Below this surface gravity, the terms beside `s = -gravity` outlast the rounding of a faint tail.
const NEARLY_EXTREMAL: f64 = 0.05;
/// The first depth that is tried lies just beyond this many modes.
const FIRST_MODES: usize = 4;
/// The transform grows as the exponential of the depth times a delay, and must stay within the range of `f64`.
const LARGEST_EXPONENT: f64 = 250.0;
/// The integration turns off the axis within the data's disc about scri, and loses 1.4 digits for each of its radii in
/// `-Re s`. This many are affordable.
const DISC_RADII: f64 = 50.0;

/// Imaginary modes are summed down to this many of their spacings; beyond that the line is cheaper.
const MOST_RUNGS: f64 = 12.0;
/// An amplitude this far below the data need not be told from 0 to plan for it.
const FAINT: f64 = 1e-12;

/// In Kerr, the depth is at most this many spacings of the slowest modes of a nearly extremal hole.
const SPINNING_RUNGS: f64 = 4.3;
/// The time at which the modes of a harmonic are judged; no expansion to such a depth converges earlier.
const JUDGING_TIME: f64 = 10.0;
/// The last harmonics that are summed are this far below the error wanted. They are two, as parities differ.
const MARGINAL_SHARE: f64 = 0.01;
const MARGINAL_HARMONICS: usize = 2;

fn affordable_depth(jost: &Jost) -> f64 {
    if jost.features.axis == Axis::Poles { MOST_RUNGS * jost.features.pole_spacing } else { f64::INFINITY }
}

/// A mode, and the rough size of its amplitude at each observer.
#[derive(Clone)]
pub(super) struct Pole<'a> {
    pub jost: &'a Jost,
    pub n: usize,
    pub zero: Root,
    pub sizes: Vec<f64>,
    /// Whether its harmonic is one of the last that are summed, whose size stands for that of the rest.
    pub is_marginal: bool,
}

pub(super) struct Convergence<'a> {
    jost: &'a Jost,
    transform: &'a Transform<'a>,
    /// One, or in Kerr two for each harmonic whose modes matter.
    towers: Vec<Tower<'a>>,
    /// How far beyond a depth the modes are known.
    pub margin: f64,
    lift_off: f64,
    pub poles: Vec<Pole<'a>>,
    /// Where there is no cut: the imaginary modes, which take its place.
    axis: Tower<'a>,
    pub imaginary: Vec<Pole<'a>>,
    pub remainder: Remainder,
    /// The growth rate `nu` of the amplitudes at each observer.
    pub growth_rates: Vec<f64>,
}

/// The least-squares slope of `ln size` against `-Re s`.
fn growth_rate(poles: &[Pole], observer: usize) -> f64 {
    let points: Vec<(f64, f64)> = poles
        .iter()
        .map(|pole| (-pole.zero.position.re, pole.sizes[observer].ln()))
        .filter(|point| point.1.is_finite())
        .collect();
    let mean = points.iter().map(|point| point.0).sum::<f64>() / points.len() as f64;
    let moment = |weight: fn(&(f64, f64)) -> f64| {
        points.iter().map(|point| (point.0 - mean) * weight(point)).sum::<f64>()
    };
    (moment(|point| point.1) / moment(|point| point.0)).max(0.0)
}

impl<'a> Convergence<'a> {
    pub fn new(josts: &'a [Jost], transform: &'a Transform<'a>, share: f64) -> Result<Self> {
        let (jost, is_coupled) = (&josts[0], transform.channels.is_some());
        // An extremal horizon has a cut in place of its poles.
        let gravity =
            if jost.features.pole_spacing > 0.0 { jost.features.pole_spacing.min(1.0) } else { 1.0 };
        let deepest = (LARGEST_EXPONENT / transform.longest_delay).min(affordable_depth(jost));
        let mut convergence = Self {
            jost,
            transform,
            towers: Vec::new(),
            margin: 1.0,
            lift_off: 0.0,
            poles: Vec::new(),
            axis: Tower::new(jost, Family::Imaginary),
            imaginary: Vec::new(),
            remainder: Remainder { depth: 0.0, ln_sizes: Vec::new() },
            growth_rates: transform.exits.clone(),
        };
        let first_depth = match is_coupled {
            true => {
                convergence.include_harmonics(josts, deepest.min(SPINNING_RUNGS * gravity).min(1.0), share)?
            }
            false => convergence.include_first_modes()?.min(deepest),
        };
        // Off the axis the terms cancel down to the tail, so near extremality the path stays on it for as long as it
        // can. The first pole is then some `l` gaps away.
        let is_slow = !is_coupled && gravity < NEARLY_EXTREMAL && jost.features.axis == Axis::CutAndPoles;
        let reach = if is_slow { gravity * (jost.features.ell.clamp(0.0, 8.0) + 1.53) } else { gravity };
        let beside_axis = |tower: &Tower| {
            let mut near_axis = Tower::new(tower.jost, Family::NearAxis);
            near_axis.extend(1, -0.85 * reach)?;
            Ok(near_axis.slots().into_iter().flatten().map(|zero| zero.position).collect())
        };
        let near_poles: Vec<Vec<C64>> =
            convergence.towers.par_iter().map(beside_axis).collect::<Result<_>>()?;
        let damped = near_poles.concat().into_iter().chain(convergence.positions()).filter(|s| s.re < 0.0);
        convergence.lift_off = 0.5 * damped.map(|s| s.norm()).fold(reach.min(deepest), f64::min);
        convergence.remainder = convergence.remainder_at(first_depth)?;
        Ok(convergence)
    }

    /// Finds the first modes of a static hole and how their amplitudes grow, and gives the first depth to try.
    fn include_first_modes(&mut self) -> Result<f64> {
        let analytic = self.transform.data.analytic();
        let unfitted =
            analytic.filter(|data| data.fitted_degree().is_none() && self.jost.features.axis != Axis::Poles);
        let reach = unfitted
            .map_or(f64::INFINITY, |data| (DISC_RADII * data.radius(0.0.into())).max(2.0 * self.margin));
        let is_broad = analytic.is_some() && reach > SURVEYED as f64;
        self.towers.push(Tower::new(self.jost, Family::Ringing));
        let limit = search_limit(Family::Ringing, 0, &self.jost.features);
        if is_broad { self.include(SURVEYED, limit) } else { self.include(FIRST_MODES, limit.max(-reach)) }?;
        // The amplitudes of other data grow as the delay of their last flank, or faster.
        if is_broad {
            let late = &self.poles[self.poles.len() / 2..];
            self.growth_rates =
                (0..self.transform.observers.len()).map(|observer| growth_rate(late, observer)).collect();
        }
        let depth = self.poles.get(FIRST_MODES - 1).map_or(1.0, |pole| -pole.zero.position.re);
        Ok(depth.min(reach - self.margin).max(1.0))
    }

    /// Finds the modes down to `depth` of one harmonic after another, until they fall below `share` of the data.
    fn include_harmonics(&mut self, josts: &'a [Jost], depth: f64, share: f64) -> Result<f64> {
        let (own, mut faint) = (self.transform.problem.ell(), Vec::new());
        let watched = self
            .transform
            .channels
            .iter()
            .flat_map(|channels| channels.hull)
            .map(|end| end.abs_diff(own))
            .max();
        let distance = |jost: &Jost| jost.problem.ell().abs_diff(own);
        self.margin = 0.4 * depth;
        for ring in josts.chunk_by(|a, b| distance(a) == distance(b)) {
            self.towers.extend(ring.iter().map(|jost| Tower::new(jost, Family::Ringing)));
            self.include(usize::MAX, -depth - 1.2 * self.margin)?;
            let reached = distance(&ring[0]);
            let size =
                |pole: &Pole| pole.sizes.iter().sum::<f64>() * (JUDGING_TIME * pole.zero.position.re).exp();
            let total: f64 = self.poles.iter().filter(|pole| distance(pole.jost) == reached).map(size).sum();
            match Some(reached) > watched && total < MARGINAL_SHARE * share * self.transform.data.size() {
                true => faint.push(reached),
                false => faint.clear(),
            }
            if faint.len() == MARGINAL_HARMONICS {
                self.poles
                    .iter_mut()
                    .for_each(|pole| pole.is_marginal = faint.contains(&distance(pole.jost)));
                return Ok(depth);
            }
        }
        match josts.iter().all(|jost| distance(jost) == 0) {
            true => Ok(depth),
            false => Err(Error::Unresolved("the modes of too many harmonics are excited".to_owned())),
        }
    }

    /// Finds the first `count` modes of each tower, or those with `Re s > limit`, and the size of their amplitudes.
    pub fn include(&mut self, count: usize, limit: f64) -> Result<()> {
        self.towers.par_iter_mut().try_for_each(|tower| tower.extend(count, limit))?;
        let new: Vec<Vec<Pole>> =
            self.towers.par_iter().map(|tower| self.new_poles(tower, &self.poles)).collect::<Result<_>>()?;
        self.poles.extend(new.concat());
        Ok(())
    }

    /// The modes of `tower` after those that are `known`.
    fn new_poles(&self, tower: &Tower<'a>, known: &[Pole]) -> Result<Vec<Pole<'a>>> {
        let last = known.iter().rfind(|pole| std::ptr::eq(pole.jost, tower.jost));
        let slots = tower.slots().into_iter().enumerate().skip(last.map_or(0, |pole| pole.n + 1));
        let new: Vec<_> = slots
            .filter_map(|(n, slot)| Some((n, slot?)))
            .filter(|(_, zero)| zero.position.re >= tower.frontier())
            .collect();
        let measure = |&(n, zero): &(usize, Root)| {
            // Data can leave out an imaginary mode exactly, as those at rest do the static one.
            let enough = if zero.is_real() { FAINT * self.transform.data.size() } else { 0.0 };
            let amplitudes = residues(tower.jost, self.transform, &zero, 2.0, enough)?;
            let size =
                |amplitude: &Estimate<Complex<Precise>>| amplitude.value.modulus().to_f64().max(enough);
            Ok(Pole {
                jost: tower.jost,
                n,
                zero,
                sizes: amplitudes.iter().map(size).collect(),
                is_marginal: false,
            })
        };
        new.par_iter().map(measure).collect()
    }

    fn positions(&self) -> Vec<C64> {
        self.poles.iter().map(|pole| pole.zero.position).collect()
    }

    /// The path that keeps clear of the modes down to `depth`.
    pub fn path(&self, depth: f64) -> Path {
        Path::new(self.lift_off, self.positions().into_iter().filter(|s| s.re > -depth - 0.5).collect())
    }

    /// The remainder at `depth`, or a little beyond where a mode is in the way.
    fn remainder_at(&mut self, mut depth: f64) -> Result<Remainder> {
        self.include(usize::MAX, -depth - 1.2 * self.margin)?;
        let gravity = self.jost.features.pole_spacing;
        self.axis.extend(usize::MAX, -depth - gravity)?;
        self.imaginary.extend(self.new_poles(&self.axis, &self.imaginary)?);
        let modes: Vec<C64> =
            self.imaginary.iter().map(|pole| pole.zero.position).chain(self.positions()).collect();
        let has_cut = self.jost.features.axis != Axis::Poles;
        let step = 0.06 * depth.min(if has_cut { 1.0 } else { gravity });
        for _ in 0..10 {
            depth += if modes.iter().any(|s| (s.re + depth).abs() < 2.0 * step) { step } else { 0.0 };
        }
        let height = if has_cut { self.path(depth).height.min(depth - self.lift_off) } else { step / 2.0 };
        Remainder::new(self.transform, depth, height, &modes)
    }

    /// The greatest depth at which modes cost less than the line. It falls with the charge, as more digits
    /// cancel, and sharp data are not followed deeper at all.
    fn greatest_depth(&self) -> f64 {
        let is_smooth =
            self.transform.channels.is_none() && self.transform.exits.iter().all(|&exit| exit == 0.0);
        if is_smooth {
            affordable_depth(self.jost).min(3.0 + 5.0 * self.jost.features.gravity.min(1.0).powf(1.5))
        } else {
            0.0
        }
    }

    /// For each observer, the time before which no depth serves.
    pub fn onsets(&self) -> Vec<f64> {
        self.growth_rates.iter().zip(&self.transform.exits).map(|(nu, &exit)| nu.max(exit)).collect()
    }

    /// For each observer, the time from which the present remainder is within `allowed`.
    pub fn converged_from(&self, allowed: &Ladder) -> Vec<f64> {
        let (mut times, remainder) = (self.onsets(), &self.remainder);
        for (tau, observer, allowed_then) in allowed.entries() {
            let excess = remainder.bound(tau, observer) / allowed_then;
            if excess > 1.0 {
                let crossing = (remainder.ln_sizes[observer] - allowed_then.ln()) / remainder.depth;
                times[observer] = times[observer].max(crossing.max(1.0).clamp(tau, allowed.rung_after(tau)));
            }
        }
        times
    }

    /// Goes deeper until the remainder is within `allowed` at all times, if that is within reach.
    pub fn deepen(&mut self, allowed: &Ladder) -> Result<()> {
        let mut slopes = self.growth_rates.clone();
        loop {
            let (depth, limit) = (self.remainder.depth, self.greatest_depth());
            let converging = allowed
                .entries()
                .filter(|&(tau, observer, _)| tau > slopes[observer].max(self.growth_rates[observer]));
            let needs = converging.map(|(tau, observer, allowed)| {
                (self.remainder.bound(tau, observer) / allowed).ln() / (tau - slopes[observer])
            });
            let further = needs.fold(0.0, f64::max);
            if further == 0.0 || depth + further > limit {
                return Ok(());
            }
            let deeper = self.remainder_at(depth + (1.1 * further).clamp(0.3, depth))?;
            let change = deeper.ln_sizes.iter().zip(&self.remainder.ln_sizes);
            slopes = change.map(|(new, old)| (new - old) / (deeper.depth - depth)).collect();
            // Where the amplitudes grow faster than any exponential, the series is best stopped here.
            let helps = |(tau, observer, allowed): (f64, usize, f64)| {
                self.remainder.bound(tau, observer) > allowed.max(deeper.bound(tau, observer))
            };
            if !allowed.entries().any(helps) {
                return Ok(());
            }
            self.remainder = deeper;
        }
    }
}
