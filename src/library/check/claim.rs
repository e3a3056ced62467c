//! What someone says a frequency is.

use crate::library::number::{Number, Sealed, last_place, whole_number};
use crate::library::overtones::MOST_OVERTONE;
use crate::library::problem::Problem;
use crate::library::task::OF_VALUES;
use hyperqnm_model::Unit;
use hyperqnm_model::{Result, refuse};
use hyperqnm_numeric::{Bound, Complex, ComplexExt, Exact, Precise, Real, Zero};
use hyperqnm_spectral::{Family, Mode};
use std::fmt;

/// Digits by which the frequency that judges a claim is better than the claim says it is.
const JUDGING_DIGITS: f64 = 4.0;
/// The relative distance within which a value has two correct digits. Beyond it no stated error makes it right.
pub(super) const TWO_DIGITS: f64 = 0.01;

/// A number, and what it may be off by.
#[derive(Clone, Debug)]
pub(crate) struct Figure {
    value: Exact,
    last_digit: Bound,
    tolerance: Bound,
}

impl Figure {
    /// Right to a unit of its last digit or, if it is how an `f64` prints, of that one's last bit.
    pub fn new(decimal: impl Number) -> Result<Self> {
        let (value, text) = (decimal.exact()?, decimal.printed());
        let unit = Exact::power_of_ten(last_place(&text));
        let near = text.trim().parse().unwrap_or(f64::NAN);
        let rounding = Exact::from_f64(near).map(|near| (&(&near - &value) / &unit).to_f64().abs());
        let last_bit =
            rounding.filter(|&rounding| rounding <= 0.5).map_or(0.0, |_| near.abs().next_up() - near.abs());
        let last_digit: Bound = unit.to_real();
        Ok(Self { value, last_digit, tolerance: last_digit.larger(Bound::from_f64(last_bit.min(f64::MAX))) })
    }

    pub fn uncertain_by(self, error: &Exact) -> Self {
        Self { tolerance: self.tolerance.larger(error.to_real()), ..self }
    }

    pub fn trusted_to(self, trust: &Exact) -> Result<Self> {
        if *trust < 0.into() {
            refuse!("trust must not be negative");
        }
        Ok(Self { tolerance: trust.to_real(), ..self })
    }

    pub fn times(self, factor: &Exact) -> Self {
        let size = factor.to_real::<Bound>().abs();
        Self {
            value: &self.value * factor,
            last_digit: self.last_digit * size,
            tolerance: self.tolerance * size,
        }
    }

    pub fn inverse(self) -> Result<Self> {
        if self.value.is_zero() {
            refuse!("a damping time must not be 0");
        }
        let value = &Exact::from(1) / &self.value;
        let slope = (&value * &value).to_real::<Bound>();
        Ok(Self { value, last_digit: self.last_digit * slope, tolerance: self.tolerance * slope })
    }
}

/// The statement that a mode has a certain frequency.
#[derive(Clone, Debug)]
pub struct Claim {
    pub(crate) problem: Problem,
    pub(super) family: Family,
    pub(super) n: Option<usize>,
    /// The real and the imaginary part, unless the computation failed.
    pub(super) figures: Option<[Figure; 2]>,
    pub(super) unit: Unit,
    /// Whether the real part could be over 2 pi.
    pub(super) may_be_cyclic: bool,
}

impl Claim {
    /// That the ringing overtone `n` has this [`omega`](crate::Mode::omega), to a unit of each part's last digit.
    /// The sign of the real part is ignored, except in Kerr, where a negative one means the mirror mode.
    pub fn new(problem: &Problem, n: usize, re_omega: impl Number, im_omega: impl Number) -> Result<Self> {
        whole_number("n", &n.exact()?, 0..=MOST_OVERTONE)?;
        Ok(Self { n: Some(n), ..Self::unlabelled(problem, re_omega, im_omega)? })
    }

    /// That some ringing overtone has it.
    pub fn unlabelled(problem: &Problem, re_omega: impl Number, im_omega: impl Number) -> Result<Self> {
        Ok(Self::of(problem, None, Some([Figure::new(re_omega)?, Figure::new(im_omega)?]), false))
    }

    pub(crate) fn of(
        problem: &Problem,
        n: Option<usize>,
        figures: Option<[Figure; 2]>,
        may_be_cyclic: bool,
    ) -> Self {
        Self {
            problem: problem.clone(),
            family: Family::Ringing,
            n,
            figures,
            unit: Unit::Mass,
            may_be_cyclic,
        }
    }

    /// The same for the mode of another family.
    #[must_use]
    pub fn in_family(self, family: Family) -> Self {
        Self { family, ..self }
    }

    /// The same, with the frequency meant in this unit.
    #[must_use]
    pub fn in_unit(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }

    /// The same, with each part right to `trust`.
    pub fn trusted_to(self, trust: impl Number) -> Result<Self> {
        let (trust, Some([re, im])) = (trust.exact()?, self.figures.clone()) else { return Ok(self) };
        Ok(Self { figures: Some([re.trusted_to(&trust)?, im.trusted_to(&trust)?]), ..self })
    }

    /// The same with each part multiplied by its factor.
    pub(super) fn scaled(&self, factors: [&Exact; 2]) -> Self {
        let figures = self.figures.clone().map(|[re, im]| [re.times(factors[0]), im.times(factors[1])]);
        Self { figures, ..self.clone() }
    }

    /// The parts as they are given; NaN if there are none.
    pub(super) fn parts(&self) -> [f64; 2] {
        self.figures.as_ref().map_or([f64::NAN; 2], |figures| [0, 1].map(|k| figures[k].value.to_f64()))
    }

    /// The problem that has the mode with `Re omega >= 0`.
    pub(super) fn upright_problem(&self) -> Problem {
        let (problem, charge) = (&self.problem, &self.problem.0.matter().charge);
        let mirrored = match problem.m() {
            _ if self.parts()[0] >= 0.0 => None,
            Some(m) => problem.with_m(-m).ok(),
            None => (!charge.is_zero())
                .then(|| problem.with_field_charge(&Exact::default() - charge).ok())
                .flatten(),
        };
        mirrored.unwrap_or_else(|| problem.clone())
    }

    /// What turns `s` into a frequency in the claim's unit.
    pub(super) fn per_s<T: Real>(&self) -> T {
        self.problem.0.spacetime().per_s(self.unit)
    }

    /// The digits to which it must be judged, and at least `fewest`.
    pub(super) fn digits(&self, fewest: u32) -> u32 {
        let places = self.figures.iter().flatten().flat_map(|figure| [figure.tolerance, figure.last_digit]);
        let finest = places.map(Real::log10_abs).filter(|log| log.is_finite()).fold(0.0, f64::min);
        let claimed = f64::hypot(self.parts()[0], self.parts()[1]).log10().clamp(-3.0, 4.0) - finest;
        ((claimed + JUDGING_DIGITS) as u32).clamp(fewest, OF_VALUES.most)
    }

    /// How the claim lies to `mode`, if it is `2^doublings` times too large. It must have a value.
    pub(super) fn against(&self, mode: &Mode, doublings: i64) -> Distance {
        let Some([re, im]) = &self.figures else {
            return Distance { relative: f64::INFINITY, log_relative: 0.0, fits: false };
        };
        let unit = self.per_s::<Precise>().scale(doublings);
        let truth = Complex::new(mode.s.value.im.abs(), mode.s.value.re) * unit;
        let offset = Complex::new(re.value.to_real::<Precise>().abs(), im.value.to_real()) - truth;
        // The static mode has no size of its own.
        let relative = offset.modulus() / if truth.is_zero() { unit.convert() } else { truth.modulus() };
        let slack = mode.s.error * unit.convert::<Bound>();
        let is_within =
            |part: Precise, figure: &Figure| part.abs().convert::<Bound>() <= figure.tolerance + slack;
        Distance {
            relative: relative.to_f64(),
            log_relative: relative.log10_abs(),
            fits: is_within(offset.re, re) && is_within(offset.im, im),
        }
    }

    /// The one of `modes` that is nearest, in the claim's unit or with one of these `doublings`.
    pub(super) fn nearest<'a>(
        &self,
        modes: impl Iterator<Item = &'a Mode>,
        doublings: &[i64],
    ) -> Option<&'a Mode> {
        let ([re, im], unit) = (self.parts(), self.per_s::<f64>());
        let distance = |mode: &Mode| {
            let apart = |&doublings: &i64| {
                let unit = unit.scale(doublings);
                f64::hypot(re.abs() / unit - mode.position().im.abs(), im / unit - mode.position().re)
                    .scale(doublings)
            };
            doublings.iter().map(apart).fold(apart(&0), f64::min)
        };
        modes.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The doublings of the usual mistake in its unit: `2M` for `M`, or the reverse.
    pub(super) fn usual_doublings(&self) -> i64 {
        if matches!(self.unit, Unit::Mass | Unit::Radius) { 1 } else { -1 }
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.problem.fmt(formatter)?;
        self.n.iter().try_for_each(|n| write!(formatter, ", n = {n}"))?;
        self.figures
            .iter()
            .try_for_each(|[re, im]| write!(formatter, ", omega = ({}, {})", re.value, im.value))
    }
}

/// How far a claim lies from a mode.
#[derive(Clone, Copy)]
pub(super) struct Distance {
    pub relative: f64,
    /// Its logarithm, which holds beyond the range of `f64`.
    pub log_relative: f64,
    /// Whether each part is within its tolerance.
    pub fits: bool,
}

impl Distance {
    pub fn is_right(self) -> bool {
        self.fits && self.relative <= TWO_DIGITS
    }
}
