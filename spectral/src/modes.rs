//! The modes of one problem, numbered by damping within their family.

use crate::chain::Landscape;
use crate::jost::Jost;
use crate::polish::polish;
use crate::search::{Band, NEAR_AXIS_REACH, Root, Search};
use crate::spinning::Side;
use hyperqnm_model::{End, Error, Problem, Result, refuse};
use hyperqnm_numeric::fault::Fault;
use hyperqnm_numeric::{Bound, C64, Complex, ComplexExt, Estimate, Precise, Real, Zero, monitor};
use rayon::prelude::*;

/// A family of poles, each with its own numbering.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Family {
    /// Every mode that is in no other family.
    Ringing,
    /// For `0 < kappa < 1`, the poles with `|Im s| < 0.01`, on either side of the cut.
    NearAxis,
    /// Between two horizons, the modes on the axis `Re omega = 0`, with `omega = 0` if that is one.
    Imaginary,
}

impl Family {
    /// Every family.
    pub const ALL: &[Self] = &[Self::Ringing, Self::NearAxis, Self::Imaginary];

    /// The name in tables and flags.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ringing => "ringing",
            Self::NearAxis => "near-axis",
            Self::Imaginary => "imaginary",
        }
    }
}

impl std::str::FromStr for Family {
    type Err = Error;
    fn from_str(name: &str) -> Result<Self> {
        let names: Vec<&str> = Self::ALL.iter().map(|family| family.name()).collect();
        match names.iter().position(|known| known.eq_ignore_ascii_case(name.trim())) {
            Some(index) => Ok(Self::ALL[index]),
            None => refuse!("unknown family '{name}'; the families are {}", names.join(", ")),
        }
    }
}

/// A pole of the Laplace transform. Of a conjugate pair, the one continued from `Im s > 0`.
#[derive(Clone, Debug)]
pub struct Mode {
    /// The family.
    pub family: Family,
    /// The overtone number.
    pub n: usize,
    /// The frequency.
    pub s: Estimate<Complex<Precise>>,
    /// Whether it has the digits asked for, and no mode before it is missing.
    pub is_resolved: bool,
    /// In Kerr, the separation constant of this `s`, if it was asked for.
    pub separation: Option<Box<Estimate<Complex<Precise>>>>,
    /// In Kerr, `s` is that of a mirror mode, or the conjugate of that of the mode itself.
    pub side: Side,
    /// Tells apart the modes of an overtone that splits.
    pub branch: usize,
    pub(crate) zero: Option<Root>,
}

impl Mode {
    pub(crate) fn new(
        family: Family,
        n: usize,
        s: Estimate<Complex<Precise>>,
        is_resolved: bool,
        zero: Option<Root>,
    ) -> Self {
        Self { family, n, s, is_resolved, separation: None, side: Side::Own, branch: 0, zero }
    }

    /// The frequency in `f64`.
    pub fn position(&self) -> C64 {
        self.s.value.to_c64()
    }

    /// Whether this is the slot of Schwarzschild's algebraically special frequency, which is exact and has no residue.
    pub fn is_algebraically_special(&self) -> bool {
        self.zero.is_none()
    }

    /// Whether the mode grows. It is then real, and has no conjugate partner.
    pub fn is_unstable(&self) -> bool {
        self.position().re > 0.0
    }
}

/// The modes that were asked for, as far as they exist.
#[derive(Clone, Debug, Default)]
pub struct Spectrum {
    /// In the order asked for.
    pub modes: Vec<Mode>,
    /// Why modes that exist may be missing or misnumbered.
    pub failure: Option<String>,
    /// If fewer exist than were asked for: how many there are, and the `Re s` down to which that holds.
    pub exhausted: Option<(usize, f64)>,
    /// Which modes split, or do not exist.
    pub remarks: Vec<String>,
}

/// A family in order of damping, searched as far as it has been needed.
pub(crate) struct Tower<'a> {
    pub jost: &'a Jost,
    family: Family,
    /// The mode `s = 0`.
    at_rest: Option<Root>,
    unstable: Search<'a>,
    damped: Search<'a>,
}

/// Digits beyond those asked for that may go into the tiny imaginary part of a near-axis pole.
const MOST_EXTRA_DIGITS: f64 = 80.0;

impl<'a> Tower<'a> {
    pub fn new(jost: &'a Jost, family: Family) -> Self {
        let band = if family == Family::Ringing { Band::Ringing } else { Band::NearAxis };
        let at_rest =
            (family == Family::Imaginary && jost.problem.has_static_mode()).then(|| Root::at_rest(jost));
        Self {
            jost,
            family,
            at_rest,
            unstable: Search::new(jost, Band::Unstable),
            damped: Search::new(jost, band),
        }
    }

    fn exists(&self) -> bool {
        self.jost.axis_family().is_some_and(|family| family.0 == self.family)
    }

    /// Two imaginary modes may meet and leave the axis as a pair, of which one is listed.
    fn is_conjugate(&self, zero: &Root) -> bool {
        self.family == Family::Imaginary && !zero.is_real() && zero.position.im < 0.0
    }

    fn special(&self) -> Option<f64> {
        self.jost.special.filter(|_| self.family == Family::Ringing).map(|s| s as f64)
    }

    /// All modes to the right of this are known.
    pub fn frontier(&self) -> f64 {
        self.damped.frontier
    }

    /// Searches until `count` modes are known, or all with `Re s > limit`.
    pub fn extend(&mut self, count: usize, limit: f64) -> Result<()> {
        if self.family == Family::Ringing {
            self.unstable.extend(count, limit)?;
        } else if !self.exists() {
            return Ok(());
        }
        let wanted = count.saturating_sub(self.unstable.zeros.len() + self.at_rest.iter().len());
        loop {
            let conjugates = |tower: &Self| {
                tower.damped.certified().iter().filter(|zero| tower.is_conjugate(zero)).count()
            };
            let before = conjugates(self);
            self.damped.extend(wanted.saturating_add(before), limit)?;
            if conjugates(self) == before {
                return Ok(());
            }
        }
    }

    /// The zeros found, with `None` in the slot of the algebraically special frequency.
    pub fn slots(&self) -> Vec<Option<Root>> {
        let mut slots: Vec<_> = self
            .unstable
            .zeros
            .iter()
            .chain(&self.at_rest)
            .chain(&self.damped.zeros)
            .filter(|zero| !self.is_conjugate(zero))
            .copied()
            .map(Some)
            .collect();
        let leftmost = self.damped.zeros.last().map_or(0.0, |zero| zero.position.re).min(self.frontier());
        if let Some(special) = self.special().filter(|&special| special > leftmost) {
            slots.insert(
                slots.partition_point(|slot| slot.is_some_and(|zero| zero.position.re > special)),
                None,
            );
        }
        if Fault::DroppedMode.is_planted() && slots.len() > 1 {
            slots.remove(1);
        }
        slots
    }

    /// The mode in a slot, to `digits`.
    pub fn mode(&self, n: usize, slot: Option<Root>, digits: f64) -> Result<Mode> {
        let Some(zero) = slot else {
            let value = Precise::from_f64(self.special().unwrap_or(0.0)).into();
            let s = Estimate { value, error: Bound::zero() };
            return Ok(Mode::new(self.family, n, s, true, None));
        };
        let mut s = polish(self.jost, &zero, digits)?;
        // The side of the cut on which a near-axis pole lies is part of the answer.
        let mut extra = 0.0;
        while self.family == Family::NearAxis
            && extra < MOST_EXTRA_DIGITS
            && s.error.scale(10) > s.value.im.abs().convert()
        {
            extra = 2.0 * extra + 12.0;
            s = Some(polish(self.jost, &zero, digits + extra)?)
                .filter(|finer| finer.error < s.error)
                .unwrap_or(s);
        }
        if zero.position.re > 0.0 || (self.family == Family::Imaginary && zero.is_real()) {
            s.value.im = Precise::zero();
        }
        let accurate = s.error <= s.value.modulus() * Bound::power_of_ten(-digits);
        let is_resolved = accurate && zero.position.re >= self.frontier();
        Ok(Mode::new(self.family, n, s, is_resolved, Some(zero)))
    }
}

/// How far a family is searched for `count` modes. Ringing modes are never much more than 1 apart.
pub(crate) fn search_limit(family: Family, count: usize, landscape: &Landscape) -> f64 {
    let gap = landscape.gap.max(landscape.gap_at(End::Scri));
    match family {
        Family::Ringing => -(NEAR_AXIS_REACH + 2.0 * count as f64) * gap.max(1.0),
        Family::NearAxis => -NEAR_AXIS_REACH,
        Family::Imaginary => -(NEAR_AXIS_REACH + landscape.ell + 2.0 * count as f64) * gap,
    }
}

/// The modes of `family` with the given overtone numbers, to `digits` relative digits. In Kerr they are those
/// with `Im s > 0` of the one spheroidal harmonic, and their numbers are not the usual labels.
pub fn find_modes(problem: &Problem, family: Family, overtones: &[usize], digits: u32) -> Result<Spectrum> {
    let jost = Jost::new(problem);
    let mut tower = Tower::new(&jost, family);
    let count = overtones.iter().max().map_or(0, |highest| highest + 1);
    let limit = search_limit(family, count, &jost.landscape);
    let failure = match tower.extend(count, limit) {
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
        remarks: Vec::new(),
    })
}
