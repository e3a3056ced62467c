//! Values of a profile in `f64` that do not lose their digits to cancellation.
//!
//! Multiplied out, the denominator of a narrow bump is a sum of terms that are `1e13` times its value.

use super::function::Profile;
use crate::End;
use hyperqnm_numeric::{C64, Complex, ComplexExt, Polynomial, Wide};

/// A sum that is this much smaller than its terms is taken again in a wider arithmetic.
const MOST_CANCELLATION: f64 = 1e7;
/// Up to this degree a polynomial cancels only right beside its roots, where no value is needed to many digits.
const HARMLESS_DEGREE: usize = 3;
/// The step of the series of a program, of which only the first term is used.
const SHORT_STEP: f64 = 1e-3;

/// The arithmetic for what cancels.
pub(crate) type Spare = Wide<6>;

/// A profile for planning.
#[derive(Clone, Debug)]
pub(crate) struct Conditioned {
    narrow: Profile<f64>,
    wide: Option<Profile<Spare>>,
}

/// The value of a polynomial, and whether it has kept half its digits.
pub(super) fn checked_value(polynomial: &Polynomial<f64>, z: C64) -> (C64, bool) {
    let (value, radius) = (polynomial.at_complex(z), z.length());
    let terms = polynomial.coefficients().iter().rev().fold(0.0, |sum, c| sum * radius + c.abs());
    (value, terms <= MOST_CANCELLATION * value.l1_norm())
}

impl Conditioned {
    /// From one profile in both arithmetics.
    pub fn new(narrow: Profile<f64>, wide: impl FnOnce() -> Profile<Spare>) -> Self {
        let plain = Self { narrow, wide: None };
        Self { wide: (plain.degree() > HARMLESS_DEGREE).then(wide), ..plain }
    }

    /// The larger degree of a fraction's two parts; 0 for a program.
    pub fn degree(&self) -> usize {
        if matches!(self.narrow, Profile::Rational(_)) { self.narrow.degree() } else { 0 }
    }

    /// Whether its roots and logarithms stay on their branches on the way through these values of `x`.
    pub fn keeps_branches(&self, points: &[C64]) -> bool {
        let Profile::Analytic(function) = &self.narrow else { return true };
        function.keeps_branches(points)
    }

    /// Points round a polygon in the inverse of the distance from `end`, if it has no singular point inside, with its fading parts.
    /// A fraction needs none, since all its singular points are known.
    pub fn regular_boundary(&self, end: End, corners: &[C64], with_zeros: bool) -> Option<Vec<C64>> {
        let Profile::Analytic(function) = &self.narrow else { return Some(Vec::new()) };
        function.beyond(None).regular_boundary(end, corners, with_zeros)
    }

    /// The value at `x = end + offset`.
    pub fn at(&self, end: End, offset: C64) -> C64 {
        let Profile::Rational(fraction) = &self.narrow else {
            return self.narrow.series(end, offset, SHORT_STEP.into(), 1)[0];
        };
        let z = offset + f64::from(end as i8 - fraction.centre as i8);
        let Some(Profile::Rational(wide)) = &self.wide else {
            return fraction.numerator.at_complex(z) / fraction.denominator.at_complex(z);
        };
        let value = |narrow: &Polynomial<f64>, wide: &Polynomial<Spare>| match checked_value(narrow, z) {
            (value, true) => value,
            _ => wide.at_complex(Complex::from_c64(z)).to_c64(),
        };
        value(&fraction.numerator, &wide.numerator).fdiv(value(&fraction.denominator, &wide.denominator))
    }
}
