//! One family of modes in order of damping, searched as far as it has been needed.

use crate::modes::mode::{Family, Mode, Spectrum};
use crate::modes::polish::polish;
use crate::modes::search::{Band, Inside, Root, Search};
use crate::radial::jost::Jost;
use crate::radial::taylor::Features;
use hyperqnm_model::{Axis, End, Error, Problem, Result};
use hyperqnm_numeric::{Bound, Complex, ComplexExt, Estimate, Precise, Real, Zero, monitor};
use rayon::prelude::*;

/// How far the near-axis family is looked for, and how far beyond the modes that are wanted any other.
const REACH: f64 = 20.0;
/// After this many spacings without a ringing mode, they have stopped coming.
const EMPTY_STRETCH: f64 = 8.0;
/// Imaginary modes leave the axis in pairs where the ladders of the two horizons coincide, and come back where those
/// are out of step again. So they are looked for over this many rungs.
const IMAGINARY_RUNGS: f64 = 60.0;
/// Digits beyond those asked for that may go into the tiny imaginary part of a near-axis pole.
const MOST_EXTRA_DIGITS: f64 = 80.0;
/// Dampings that agree to this share of their size are equal, and their modes are ordered by frequency.
const EQUAL_DAMPING: f64 = 1e-14;
/// A damping is first refined to this many digits of `s`, and at most to that many, near the range of `f64`.
const DAMPING_DIGITS: [f64; 2] = [20.0, 300.0];
/// A mode between two reflectors is trapped if `|s|` is this many times its damping.
const TRAPPED: f64 = 30.0;

/// The family of the poles on or beside the negative axis, if there is one.
pub(crate) fn axis_family(jost: &Jost) -> Option<Family> {
    match jost.features.axis {
        _ if jost.features.growth_bound().is_some() => None,
        Axis::Cut if jost.problem.has_no_poles_beside_cut() => None,
        Axis::Cut | Axis::CutAndPoles => Some(Family::NearAxis),
        Axis::Poles => Some(Family::Imaginary),
    }
}

/// The wider spacing of the poles from the two ends.
fn largest_gravity(features: &Features) -> f64 {
    features.gravity.max(features.surface_gravity_at(End::Outer))
}

/// Ringing modes that follow each other are never much further apart than this.
fn mode_spacing(features: &Features) -> f64 {
    largest_gravity(features).max(1.0)
}

/// How far a family is searched for `count` modes.
pub(crate) fn search_limit(family: Family, count: usize, features: &Features) -> f64 {
    match family {
        Family::Ringing => -(REACH + 2.0 * count as f64) * mode_spacing(features),
        Family::NearAxis | Family::Bound => -REACH,
        Family::Imaginary => {
            -(IMAGINARY_RUNGS + features.ell + 2.0 * count as f64) * largest_gravity(features)
        }
    }
}

pub(crate) struct Tower<'a> {
    pub jost: &'a Jost,
    family: Family,
    unstable: Search<'a>,
    damped: Search<'a>,
    /// Whether every damping is known well enough to order the modes.
    is_ordered: bool,
}

/// Whether the errors of two zeros leave their order in doubt.
fn overlap(a: &Root, b: &Root) -> bool {
    (a.position.re - b.position.re).abs() <= a.damping_error + b.damping_error
}

impl<'a> Tower<'a> {
    pub fn new(jost: &'a Jost, family: Family) -> Self {
        let band = if family == Family::Ringing { Band::Ringing } else { Band::NearAxis };
        let (unstable, damped) = (Search::new(jost, Band::Unstable), Search::new(jost, band));
        Self { jost, family, unstable, damped, is_ordered: true }
    }

    /// Two imaginary modes may meet and leave the axis as a pair, of which one is listed.
    fn is_conjugate(&self, zero: &Root) -> bool {
        self.family == Family::Imaginary && !zero.is_real() && zero.position.im < 0.0
    }

    fn special(&self) -> Option<f64> {
        self.jost.special.filter(|_| self.family == Family::Ringing).map(|s| s as f64)
    }

    /// What the search has found within the distance that it keeps from `s = 0`.
    fn at_origin(&self) -> Inside {
        self.damped.origin.map_or(Inside::Nothing, |origin| origin.inside)
    }

    /// The error of the mode `s = 0`, if that is one of this family.
    fn static_mode(&self) -> Option<f64> {
        match self.at_origin() {
            _ if self.family != Family::Imaginary => None,
            Inside::ZeroWithin(distance) => Some(distance),
            _ => self.jost.problem.has_static_mode().then_some(0.0),
        }
    }

    /// All modes to the right of this are known.
    pub fn frontier(&self) -> f64 {
        self.damped.frontier
    }

    /// Searches until `count` modes are known, or all with `Re s > limit`.
    pub fn extend(&mut self, count: usize, limit: f64) -> Result<()> {
        if self.family == Family::Ringing {
            self.unstable.extend(count, limit)?;
        } else if axis_family(self.jost) != Some(self.family) {
            return Ok(());
        }
        let wanted = count.saturating_sub(self.unstable.zeros.len() + self.static_mode().iter().len());
        let conjugates =
            |tower: &Self| tower.damped.counted().iter().filter(|zero| tower.is_conjugate(zero)).count();
        let searched = loop {
            let before = conjugates(self);
            let searched = self.damped.extend(wanted.saturating_add(before), limit);
            if searched.is_err() || conjugates(self) == before {
                break searched;
            }
        };
        self.order()?;
        if !self.is_ordered {
            let cause = "some modes are damped too weakly to be ordered by it, and are in order of frequency";
            return Err(Error::Unresolved(cause.to_owned()));
        } else if self.at_origin() == Inside::Unknown {
            return Err(Error::Unresolved("the count of the modes cannot be closed at omega = 0".to_owned()));
        }
        searched
    }

    /// The same, but it ends after a long stretch without a mode. Gives the `Re s` down to which it has looked.
    fn extend_while_found(&mut self, count: usize, limit: f64) -> Result<f64> {
        let (stretch, mut reached) = (EMPTY_STRETCH * mode_spacing(&self.jost.features), 0.0);
        loop {
            let last = self.damped.counted().last().map_or(0.0, |zero| zero.position.re);
            let next = (last - stretch).floor().max(limit);
            if next >= reached {
                return Ok(reached);
            }
            self.extend(count, next)?;
            reached = next;
        }
    }

    /// The zeros whose damping may be 0 or that of a neighbour, for all that is known, and could be known better.
    fn doubtful(&self) -> Vec<usize> {
        let zeros = self.damped.counted();
        let listed: Vec<usize> = (0..zeros.len()).filter(|&k| !self.is_conjugate(&zeros[k])).collect();
        let is_doubtful = |&rank: &usize| {
            let zero = &zeros[listed[rank]];
            let mut neighbours =
                [rank.wrapping_sub(1), rank + 1].into_iter().filter_map(|rank| listed.get(rank));
            let share = zero.damping_error / zero.position.re.abs();
            share > 0.01 || (share > EQUAL_DAMPING && neighbours.any(|&other| overlap(zero, &zeros[other])))
        };
        (0..listed.len()).filter(is_doubtful).map(|rank| listed[rank]).collect()
    }

    /// Refines dampings until they order the modes beyond their errors.
    fn order(&mut self) -> Result<()> {
        let (jost, mut digits) = (self.jost, DAMPING_DIGITS[0]);
        let mut doubtful = self.doubtful();
        while !doubtful.is_empty() && self.is_ordered {
            let refine = |&index: &usize| polish(jost, &self.damped.zeros[index], digits);
            let refined = doubtful.par_iter().map(refine).collect::<Result<Vec<_>>>()?;
            for (index, s) in doubtful.into_iter().zip(refined) {
                let (zero, error) = (&mut self.damped.zeros[index], s.error.to_f64());
                if error < zero.damping_error {
                    zero.position.re =
                        s.value.re.to_f64().min(jost.features.growth_bound().unwrap_or(-f64::MIN_POSITIVE));
                    zero.damping_error = error + f64::EPSILON * zero.position.re.abs();
                }
            }
            self.damped.zeros.sort_by(|a, b| b.position.re.total_cmp(&a.position.re));
            doubtful = self.doubtful();
            self.is_ordered = doubtful.is_empty() || digits < DAMPING_DIGITS[1];
            digits = (1.7 * digits).min(DAMPING_DIGITS[1]);
        }
        let counted = self.damped.counted().len();
        for equals in self.damped.zeros[..counted].chunk_by_mut(overlap) {
            equals.sort_by(|a, b| a.position.im.total_cmp(&b.position.im));
        }
        Ok(())
    }

    /// The zeros found, with `None` in the slot of the algebraically special frequency.
    pub fn slots(&self) -> Vec<Option<Root>> {
        let at_rest = self.static_mode().map(|_| Root::at_rest(self.jost));
        let all = self.unstable.zeros.iter().chain(&at_rest).chain(&self.damped.zeros);
        let mut slots: Vec<_> = all.filter(|zero| !self.is_conjugate(zero)).copied().map(Some).collect();
        let leftmost = self.damped.zeros.last().map_or(0.0, |zero| zero.position.re).min(self.frontier());
        if let Some(special) = self.special().filter(|&special| special > leftmost) {
            let place = slots.partition_point(|slot| slot.is_some_and(|zero| zero.position.re > special));
            slots.insert(place, None);
        }
        #[cfg(feature = "faults")]
        let slots = crate::faults::dropped_mode(slots);
        slots
    }

    /// The further digits of `s` that give the damping of a trapped mode digits of its own.
    fn digits_of_damping(&self, zero: &Root) -> u32 {
        let (s, features) = (zero.position, &self.jost.features);
        let ratio = s.norm() / -s.re;
        let is_trapped = ratio > TRAPPED && self.is_ordered && features.barrier.echo_length(s.im) > 0.0;
        if is_trapped && features.equation.is_self_adjoint() { ratio.log10().ceil() as u32 } else { 0 }
    }

    /// The zero to `digits`, and for a near-axis pole to as many more as show on which side of the cut it lies.
    fn polished(&self, zero: &Root, digits: f64) -> Result<Estimate<Complex<Precise>>> {
        let (mut s, mut extra) = (polish(self.jost, zero, digits)?, 0.0);
        while self.family == Family::NearAxis
            && extra < MOST_EXTRA_DIGITS
            && s.error.scale(10) > s.value.im.abs().convert()
        {
            extra = 2.0 * extra + 12.0;
            s = Some(polish(self.jost, zero, digits + extra)?)
                .filter(|finer| finer.error < s.error)
                .unwrap_or(s);
        }
        let is_real = zero.position.re > 0.0 && self.jost.features.equation.is_self_adjoint()
            || (self.family == Family::Imaginary && zero.is_real());
        if is_real && (zero.cluster.is_none() || s.value.im.abs() <= s.error.convert()) {
            s.value.im = Precise::zero();
        }
        Ok(s)
    }

    /// The mode in a slot, to `digits`.
    pub fn mode(&self, n: usize, slot: Option<Root>, digits: f64) -> Result<Mode> {
        let Some(zero) = slot.filter(|zero| !zero.is_at_rest()) else {
            let value = Precise::from_f64(self.special().unwrap_or(0.0)).into();
            let s = Estimate { value, error: Bound::from_f64(self.static_mode().unwrap_or(0.0)) };
            return Ok(Mode::new(self.family, n, s, true, slot));
        };
        let extra_digits = self.digits_of_damping(&zero);
        let digits = digits + f64::from(extra_digits);
        let s = self.polished(&zero, digits)?;
        let accurate = s.error <= s.value.modulus() * Bound::power_of_ten(-digits);
        let is_resolved = accurate && self.is_ordered && zero.position.re >= self.frontier();
        Ok(Mode { extra_digits, ..Mode::new(self.family, n, s, is_resolved, Some(zero)) })
    }

    /// What users should know of the part of the plane that is not searched.
    fn omission(&self) -> Option<String> {
        let slope = self.jost.features.wedge_slope();
        (slope > 0.0).then(|| {
            format!("its equation has an exponential of r, so modes with Re omega below {slope} |Im omega| are not looked for")
        })
    }

    /// What users should know of a zero at the branch point, which belongs to no family.
    fn remark(&self) -> Option<String> {
        let Inside::ZeroWithin(distance) = self.at_origin() else { return None };
        (self.jost.features.axis != Axis::Poles).then(|| {
            format!("it has a static solution, or a mode within {distance:.0e} of s = 0, which is not listed")
        })
    }
}

/// How far a family is searched for the modes that are wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Depth {
    /// Far beyond where they should be.
    #[default]
    Full,
    /// Ringing modes only until they stop coming. Some holes have only a few, and a deep search needs many digits.
    WhileFound,
}

/// The modes of `family` with the given overtone numbers, to `digits` relative digits. In Kerr they are those
/// with `Im s > 0` of the one spheroidal harmonic, and their numbers are not the usual labels.
pub fn find_modes(
    problem: &Problem,
    (family, depth): (Family, Depth),
    overtones: &[usize],
    digits: u32,
) -> Result<Spectrum> {
    if family == Family::Bound {
        return super::bound::find(problem, overtones, digits.into());
    }
    let jost = Jost::new(problem);
    let mut tower = Tower::new(&jost, family);
    let count = overtones.iter().max().map_or(0, |highest| highest + 1);
    let mut limit = search_limit(family, count, &jost.features);
    let searched = match (family, depth) {
        (Family::Ringing, Depth::WhileFound) => {
            tower.extend_while_found(count, limit).map(|reached| limit = reached)
        }
        _ => tower.extend(count, limit),
    };
    let failure = match searched {
        Err(Error::Unresolved(cause)) => Some(cause),
        other => other.map(|()| None)?,
    };
    let slots = tower.slots();
    monitor::expect(overtones.len());
    let wanted = overtones.par_iter().filter_map(|&n| Some((n, *slots.get(n)?)));
    let modes = wanted
        .map(|(n, slot)| tower.mode(n, slot, digits.into()).inspect(|_| monitor::advance(1)))
        .collect::<Result<_>>()?;
    Ok(Spectrum {
        modes,
        exhausted: (failure.is_none() && slots.len() < count).then_some((slots.len(), limit)),
        failure,
        remarks: tower.remark().into_iter().chain(tower.omission()).collect(),
    })
}
