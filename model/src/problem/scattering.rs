//! What a problem does to a wave that comes in from outside, and what it radiates.

use super::Problem;
use crate::profile::negligible;
use crate::{Angular, Checked, End, Equation, Field, Frequency, Refusal, Singularity};
use hyperqnm_numeric::{Complex, Precise, Real};

/// A wavenumber that is so many bits below its frequency has cancelled.
const CANCELLED_BITS: i64 = 4;

impl Problem {
    /// In Kerr, the same field by its component of this spin `weight`.
    pub fn with_spin_weight(&self, weight: i32) -> Checked<Self> {
        if !self.is_spinning() {
            return Err(Refusal::WeightWithoutSpin);
        } else if weight.unsigned_abs() != self.angular.weight.unsigned_abs() {
            return Err(Refusal::WeightOfField { weight, name: self.field.name() });
        }
        Ok(Self { angular: Angular { weight, ..self.angular }, ..self.clone() })
    }

    /// The same with the opposite spin weight, whose outgoing waves give the ingoing ones of this.
    #[must_use]
    pub fn with_opposite_weight(&self) -> Self {
        Self { angular: Angular { weight: -self.angular.weight, ..self.angular }, ..self.clone() }
    }

    /// The same field, with its mass and charge, along another harmonic.
    pub fn with_multipole(&self, ell: u32, m: i32) -> Checked<Self> {
        match self.is_spinning() {
            true => self.along(ell).with_azimuth(m),
            false => Self::of_matter(
                self.spacetime.clone(),
                self.field.clone(),
                ell,
                self.parity,
                self.matter.clone(),
            ),
        }
    }

    /// Refuses a `subject` that needs waves from far outside, where there are none.
    pub fn require_outside(&self, subject: &'static str) -> Checked<()> {
        if self.spacetime.end(End::Outer).is_closed() { Err(Refusal::NoOutside { subject }) } else { Ok(()) }
    }

    /// The number of harmonics of one polarisation that share this equation.
    pub fn multiplicity<T: Real>(&self) -> T {
        let (ell, dimension) = (i64::from(self.ell()), i64::from(self.spacetime.description().dimension));
        // The binomial coefficient (n + dimension - 3, n).
        let choose =
            |n: i64| (1..=dimension - 3).fold(T::one(), |product, k| product.mul_int(n + k).div_int(k));
        match self.field {
            _ if self.is_spinning() => T::one(),
            Field::Dirac => choose(ell - 1).scale(1),
            _ => choose(ell) + choose(ell - 1),
        }
    }

    /// The cross section of one harmonic that is absorbed whole: `(2 pi / k)^N` over the area of the unit `N`-sphere.
    pub fn cross_section<T: Real>(&self, wavenumber: T) -> T {
        let (sphere, turn) = (i64::from(self.spacetime.description().dimension) - 2, T::pi().scale(1));
        let lowest = if sphere % 2 == 0 { T::from_int(2) } else { turn };
        let area = (2 + sphere % 2..=sphere).step_by(2).fold(lowest, |area, n| (area * turn).div_int(n - 1));
        (turn / wavenumber).pow_int(sphere) / area
    }

    /// The `K` of the wave `exp(-K |r*|)` that leaves through an open `end`.
    pub fn decay_rate<T: Real>(&self, equation: &Equation<T>, end: End, s: Complex<T>) -> Complex<T> {
        match equation.threshold.filter(|_| self.has_threshold_at(end)) {
            Some(threshold) => threshold.decay_rate(s),
            None => s + Complex::new(T::zero(), equation.shift(end)),
        }
    }

    /// The `Im K` of the inner end at a real `frequency`. It keeps its digits beside the superradiant threshold, and is 0 there.
    pub fn inner_wavenumber<T: Real>(&self, frequency: &Frequency) -> T {
        fn with_frequency<U: Real>(problem: &Problem, frequency: &Frequency) -> [U; 2] {
            let s = frequency.s::<U>(&problem.spacetime);
            [problem.decay_rate(&Equation::new(problem), End::Inner, s).im, s.im]
        }
        match with_frequency::<T>(self, frequency) {
            [wavenumber, y]
                if !self.is_complex() || wavenumber.exponent() > y.exponent() - CANCELLED_BITS =>
            {
                wavenumber
            }
            _ => {
                let [wavenumber, y] = with_frequency::<Precise>(self, frequency);
                if (wavenumber / y).abs() < negligible() { T::zero() } else { wavenumber.convert() }
            }
        }
    }

    /// At `s = i y`, two factors whose product is the transmission times `|A|^2`, for the Jost function `A`. The first
    /// is the wavenumber at the inner end, whose sign turns where the wave is superradiant.
    ///
    /// In Kerr the second has `(k^2 + j^2 gravity^2) / omega^2` for each unit `j` of the spin weight (Teukolsky and Press).
    pub fn absorption<T: Real>(&self, equation: &Equation<T>, y: T) -> [T; 2] {
        let [outer, inner] =
            End::BOTH.map(|end| self.decay_rate(equation, end, Complex::new(T::zero(), y)).im);
        let share = match (self.spacetime.end(End::Inner), self.spacetime.reflectivity::<T>()) {
            (Singularity::PowerLaw, _) => T::zero(),
            (_, Some(reflectivity)) => T::one() - reflectivity * reflectivity,
            _ => T::one(),
        };
        let (gravity, weight) = (self.spacetime.pole_spacing::<T>(), i64::from(self.angular.weight.abs()));
        let oblate = self
            .spacetime
            .kappa::<T>()
            .filter(|_| self.is_spinning())
            .map_or(T::one(), |kappa| T::one() + kappa);
        let of_weight = (1..=weight).map(|j| (inner * inner + gravity.mul_int(j).pow_int(2)) / (y * y));
        [
            inner,
            of_weight.fold(share * outer / (y * y) * oblate.pow_int(2 * weight + 1), |product, factor| {
                product * factor
            }),
        ]
    }
}
