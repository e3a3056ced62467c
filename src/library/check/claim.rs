//! What someone says a frequency is.

use crate::library::number::{Number, Sealed, last_place, whole_number};
use crate::library::overtones::MOST_OVERTONE;
use crate::library::problem::Problem;
use crate::library::task::OF_VALUES;
use hyperqnm_model::Unit;
use hyperqnm_model::{Result, refuse};
use hyperqnm_numeric::{Bound, Complex, ComplexExt, Estimate, Exact, Precise, Real, Wide, Zero};
use hyperqnm_spectral::{Family, Mode};
use std::fmt;

/// Digits by which the frequency that judges a claim is better than the claim says it is.
const JUDGING_DIGITS: f64 = 2.5;
/// The relative distance within which a value has two correct digits. Beyond it no stated error makes it right.
pub(super) const TWO_DIGITS: f64 = 0.01;

/// A rough value is meant for another mode if it is this many times nearer to that.
const CLEARLY_NEARER: f64 = 10.0;
/// Three limbs hold so many digits, and cost far less than the widest arithmetic.
pub(super) const SHORT_DIGITS: u32 = 45;

/// A number, and what it may be off by.
#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub(super) value: Exact,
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
    /// Whether its family was named.
    pub(super) has_family: bool,
    /// The relative deviation that is allowed, in place of what the figures claim.
    pub(super) tolerance: Option<f64>,
    pub(super) separation: Option<[Figure; 2]>,
    /// For a claim on a greybody factor, whose frequency is then exact.
    pub(super) transmission: Option<Figure>,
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
            has_family: false,
            tolerance: None,
            separation: None,
            transmission: None,
        }
    }

    /// The same for the mode of another family.
    #[must_use]
    pub fn in_family(self, family: Family) -> Self {
        Self { family, has_family: true, ..self }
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

    /// The same, right to this `share` of the true value, whatever its digits claim.
    pub fn within(self, share: impl Number) -> Result<Self> {
        match share.exact()?.to_f64() {
            share if (1e-300..=1.0).contains(&share) => Ok(Self { tolerance: Some(share), ..self }),
            share => refuse!("tolerance = {share} must be a share of the true value, above 0 and up to 1"),
        }
    }

    /// In Kerr, the same with this separation constant.
    pub fn with_separation(self, re: impl Number, im: impl Number) -> Result<Self> {
        Ok(self.with_separation_figures([Figure::new(re)?, Figure::new(im)?]))
    }

    pub(crate) fn with_separation_figures(self, figures: [Figure; 2]) -> Self {
        Self { separation: Some(figures), ..self }
    }

    /// That a wave of the real frequency `omega` has this greybody factor.
    pub fn greybody(problem: &Problem, omega: impl Number, transmission: impl Number) -> Result<Self> {
        Ok(Self::unlabelled(problem, omega, 0)?.of_transmission(Some(Figure::new(transmission)?)))
    }

    /// The claim on the greybody factor at its frequency. Without a `share` it has no value.
    pub(crate) fn of_transmission(self, share: Option<Figure>) -> Self {
        Self { figures: self.figures.filter(|_| share.is_some()), transmission: share, ..self }
    }

    /// The same with each part multiplied by its factor.
    pub(super) fn scaled(&self, factors: [&Exact; 2]) -> Self {
        let figures = self.figures.clone().map(|[re, im]| [re.times(factors[0]), im.times(factors[1])]);
        // The opposite sign of `Im omega` is that of the conjugate equation.
        let sign = Exact::from(if *factors[1] < 0.into() { -1 } else { 1 });
        let separation = self.separation.clone().map(|[re, im]| [re, im.times(&sign)]);
        Self { figures, separation, ..self.clone() }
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
        let claimed = |figures: &[Figure]| {
            let places = figures
                .iter()
                .map(|own| if own.tolerance.is_zero() { own.last_digit } else { own.tolerance });
            let finest = places.map(Real::log10_abs).filter(|log| log.is_finite()).fold(0.0, f64::min);
            let size = figures
                .iter()
                .map(|figure| figure.value.to_real::<Bound>().log10_abs())
                .fold(f64::MIN, f64::max);
            size.clamp(if self.transmission.is_some() { finest } else { -3.0 }, 4.0) - finest
        };
        let of_mode =
            self.figures.iter().chain(&self.separation).map(|figures| claimed(figures)).fold(0.0, f64::max);
        let claimed =
            self.transmission.as_ref().map_or(of_mode, |share| claimed(std::slice::from_ref(share)));
        ((claimed.max(self.tolerance.map_or(0.0, |share| -share.log10())) + JUDGING_DIGITS) as u32)
            .clamp(fewest, OF_VALUES.most)
    }

    /// How these `figures` of it lie to a `truth`. One that is 0 is measured against 1.
    pub(super) fn distance<T: Real>(&self, figures: &[Figure], truth: Estimate<Complex<T>>) -> Distance {
        let truths = [truth.value.re, truth.value.im];
        let offsets = [0, 1].map(|k| {
            figures.get(k).map_or(T::zero(), |own| own.value.to_real::<T>() - truths[k]).convert::<Bound>()
        });
        let size = if truth.value.is_zero() { Bound::from_int(1) } else { truth.value.modulus() };
        let relative = Complex::new(offsets[0], offsets[1]).modulus() / size;
        let fits = figures
            .iter()
            .zip(offsets)
            .all(|(figure, offset)| offset.abs() <= figure.tolerance + truth.error);
        let is_right = match self.tolerance {
            Some(share) => relative <= Bound::from_f64(share) + truth.error / size,
            None => fits && relative.to_f64() <= TWO_DIGITS,
        };
        Distance { relative: relative.to_f64(), log_relative: relative.log10_abs(), fits, is_right }
    }

    /// How its frequency lies to a `mode`.
    pub(super) fn against(&self, mode: &Mode) -> Distance {
        fn in_arithmetic<T: Real>(claim: &Claim, mode: &Mode) -> Distance {
            let (unit, s) = (claim.per_s::<T>(), mode.s.value.convert::<T>());
            let re = if claim.parts()[0] < 0.0 { -s.im.abs() } else { s.im.abs() };
            let truth = Estimate {
                value: Complex::new(re, s.re) * unit,
                error: mode.s.error * unit.convert::<Bound>(),
            };
            claim.figures.as_ref().map_or(Distance::INFINITE, |figures| claim.distance(figures, truth))
        }
        if self.digits(1) <= SHORT_DIGITS {
            in_arithmetic::<Wide<3>>(self, mode)
        } else {
            in_arithmetic::<Precise>(self, mode)
        }
    }

    /// About how far it is from a `mode`, as a share of that one's size.
    pub(super) fn rough_distance(&self) -> impl Fn(&Mode) -> f64 + use<> {
        let ([re, im], unit) = (self.parts(), self.per_s::<f64>());
        move |mode| {
            let s = mode.position();
            f64::hypot(re.abs() / unit - s.im.abs(), im / unit - s.re)
                / if s.is_zero() { 1.0 } else { s.norm() }
        }
    }

    /// The one of `modes` that is nearest.
    pub(super) fn nearest<'a>(&self, modes: impl Iterator<Item = &'a Mode>) -> Option<&'a Mode> {
        let distance = self.rough_distance();
        modes.map(|mode| (distance(mode), mode)).min_by(|a, b| a.0.total_cmp(&b.0)).map(|nearest| nearest.1)
    }

    /// The same claim in each unit that gives other numbers, the likeliest first.
    pub(super) fn in_other_units(&self) -> Vec<Self> {
        let (hole, mut all) = (self.problem.0.spacetime(), vec![self.clone()]);
        for unit in [Unit::Mass, Unit::TwiceMass, Unit::Radius, Unit::HorizonRadius] {
            if all.iter().all(|known| (known.per_s::<f64>() / hole.per_s::<f64>(unit) - 1.0).abs() > 1e-9) {
                all.push(self.clone().in_unit(unit));
            }
        }
        all.split_off(1)
    }

    /// What its unit makes of its numbers.
    pub(super) fn unit_words(&self) -> String {
        if self.unit == Unit::Radius {
            "omega in the unit of r".to_owned()
        } else {
            format!("{} omega", self.unit)
        }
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
    /// Whether it is as good as it should be.
    pub is_right: bool,
}

impl Distance {
    pub const INFINITE: Self =
        Self { relative: f64::INFINITY, log_relative: 0.0, fits: false, is_right: false };

    /// Whether a claim is meant for this mode, and not for the one that it is at the distance `own` from.
    pub fn is_meant(self, own: Self) -> bool {
        self.is_right || self.relative < TWO_DIGITS && CLEARLY_NEARER * self.relative < own.relative
    }

    /// What a remark adds if the claim is only roughly right.
    pub fn roughness(self) -> String {
        if self.is_right {
            String::new()
        } else {
            format!(", and is good to {:.0} digits", (-self.log_relative).floor())
        }
    }
}
