//! Values of the Jost function for a search, at a precision as low as probes at a higher one allow.

use super::band::Band;
use super::root::{Root, ZERO_DIGITS};
use crate::level::Level;
use crate::radial::jost::{Jost, JostValue, Poles, Purpose, Sheet};
use hyperqnm_model::{Error, Result};
use hyperqnm_numeric::{C64, ComplexExt, Precision};

/// Digits of a value on a contour, where only the phase counts.
const CONTOUR_DIGITS: f64 = 2.0;
/// A probe beside a zero lies this share of the way to its neighbours.
pub(crate) const PROBE_SHARE: f64 = 0.1;
/// A probe passes if it is this close to a finer value. Contours have headroom for the digits between.
const PROBE_TOLERANCE: f64 = 1e-10;
const CONTOUR_HEADROOM: f64 = 6.0;
/// Without these digits a probe of `f64` has the level of a mode's check, and shares its series.
const SPARED_DIGITS: f64 = 2.0;
/// A contour's own value at a probe must be this close.
const CONTOUR_TOLERANCE: f64 = 0.02;
/// Complex products of `f64` in one search: two or three minutes.
const MOST_WORK: f64 = 4e10;
/// How far below the cut the function is continued, unless an extremal horizon forbids it.
const BELOW_CUT: f64 = 0.3;
/// Where modes are counted only outside a wedge, there are values down to this share of its slope.
const WEDGE_SHARE: f64 = 0.7;

/// The Jost function in one band, with what has been learnt of the digits that it loses there.
pub(crate) struct Sampler<'a> {
    pub jost: &'a Jost,
    pub band: Band,
    pub(super) sheet: Sheet,
    /// The distance kept from the branch point `s = 0`.
    pub(super) nearest: f64,
    /// Digits lost to cancellation.
    pub guard: f64,
    /// Further digits for a contour, whose short series lose more than that.
    contour_guard: f64,
    retries: u32,
    work: f64,
}

impl<'a> Sampler<'a> {
    pub(super) fn new(jost: &'a Jost, band: Band) -> Self {
        let poles = if band == Band::Unstable { Poles::Kept } else { Poles::Removed };
        Self {
            jost,
            band,
            sheet: poles.into(),
            nearest: 0.0,
            guard: 0.0,
            contour_guard: 0.0,
            retries: 0,
            work: 0.0,
        }
    }

    /// One that starts with the digits that `zero` needed.
    pub fn near(jost: &'a Jost, zero: &Root) -> Self {
        let band = match zero.sheet.poles {
            _ if jost.problem.is_on_bound_sheet() => Band::Bound,
            Poles::Kept => Band::Unstable,
            _ => Band::Ringing,
        };
        let plain = Self::new(jost, band);
        Self {
            guard: zero.guard,
            sheet: Sheet { anchor: zero.sheet.anchor, ..plain.sheet },
            nearest: zero.position.norm().min(0.1) / 800.0,
            ..plain
        }
    }

    pub fn can_evaluate(&self, s: C64) -> bool {
        let features = &self.jost.features;
        if let Some([mass, _]) = features.threshold.filter(|_| self.band == Band::Bound) {
            return 0.0 < s.im && s.im < mass;
        } else if features.growth_bound().is_some() {
            return s.length() > 0.0 && s.im > -BELOW_CUT;
        }
        let lowest = match features.wedge_slope() {
            0.0 if features.crosses_axis() => -BELOW_CUT,
            slope => -WEDGE_SHARE * slope * s.re,
        };
        s.length() > self.nearest
            && (self.band == Band::Unstable) == (s.re > 0.0 && s.im.abs() <= s.re)
            && (s.im > lowest || s.re > 0.0)
    }

    fn sample(&mut self, s: C64, level: Level, purpose: Purpose) -> Result<JostValue> {
        if self.work > MOST_WORK {
            return Err(Error::Unresolved(format!(
                "the search was given up at Re s = {:.3}, where it needs {:.0} digits",
                s.re, level.digits
            )));
        }
        let sample = self.jost.sample(s, self.sheet, (level, purpose))?;
        self.work += sample.work;
        Ok(sample)
    }

    /// The level for `digits` near a zero. Its arithmetic is always the one that the probes test.
    fn zero_level(&self, digits: f64) -> Result<Level> {
        Level::with_headroom(digits + self.guard, 1.0 + ZERO_DIGITS - digits)
    }

    /// The logarithm of the Jost function, well enough for its phase.
    pub(super) fn rough_value(&mut self, s: C64) -> Result<C64> {
        let guard = self.guard + if self.guard > 0.0 { 1.0 } else { 0.0 } + self.contour_guard;
        let level = Level::with_headroom(CONTOUR_DIGITS + guard, CONTOUR_HEADROOM)?;
        Ok(self.sample(s, level, Purpose::Count)?.logarithm)
    }

    /// The logarithm of the Jost function, to `digits`, on the way to a zero.
    pub(super) fn fine_value(&mut self, s: C64, digits: f64) -> Result<C64> {
        Ok(self.sample(s, self.zero_level(digits)?, Purpose::SearchStep)?.logarithm)
    }

    /// A last resort where a contour sticks although its probes pass; false once it has been tried enough.
    pub(super) fn retry_with_more_digits(&mut self) -> bool {
        self.retries += 1;
        self.guard += 6.0;
        self.retries <= 3
    }

    /// Raises the digits of a contour until its value at `s` is near the `true_value`. False if that would take those of a zero.
    ///
    /// What a series leaves out falls erratically with its digits, so the few of a contour are tested themselves.
    fn probe_contour(&mut self, s: C64, true_value: C64) -> Result<bool> {
        while self.contour_guard < ZERO_DIGITS - CONTOUR_DIGITS {
            let excess = ((self.rough_value(s)? - true_value).exp() - 1.0).norm() / CONTOUR_TOLERANCE;
            if excess < 1.0 {
                return Ok(true);
            }
            self.contour_guard += excess.min(1.0 / CONTOUR_TOLERANCE).log10().ceil() + 1.0;
        }
        self.contour_guard = 0.0;
        Ok(false)
    }

    /// Raises the guard digits until the value at `s` holds at a finer level, and says whether it had to.
    pub fn probe(&mut self, s: C64) -> Result<bool> {
        let before = [self.guard, self.contour_guard];
        loop {
            let level = self.zero_level(ZERO_DIGITS)?;
            // In f64 rounding sets the error, so a value in a wider arithmetic tells it with fewer digits more than usual.
            let spared = if level.precision == Precision::HARDWARE { SPARED_DIGITS } else { 0.0 };
            let finer = Level { digits: level.digits - spared, ..level }.finer(0.0)?;
            let (coarse, fine) = (
                self.sample(s, level, Purpose::Count)?,
                self.sample(s, finer.despite(self.jost.features.coefficient_loss)?, Purpose::Count)?,
            );
            let excess = ((coarse.logarithm - fine.logarithm).exp() - 1.0).norm()
                / (PROBE_TOLERANCE + 8.0 * (coarse.noise + fine.noise));
            if excess < 1.0
                && (self.jost.features.barrier.is_plain() || self.probe_contour(s, fine.logarithm)?)
            {
                return Ok([self.guard, self.contour_guard] != before);
            }
            let is_measured = (1.0..1e8).contains(&excess);
            self.guard += if is_measured { excess.log10().ceil() + 1.0 } else { 10.0 + self.guard / 4.0 };
        }
    }
}
