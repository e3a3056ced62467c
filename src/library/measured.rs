//! Computed numbers, with their errors and all their digits.

use super::printing::{Printed, bound, is_accurate, widened};
use hyperqnm_numeric::{Bound, C64, Complex, ComplexExt, Precise, Real, Zero};
use std::fmt;
use std::marker::PhantomData;

/// A computed `f64` or `Complex64`, with its error.
///
/// It displays with every digit that was asked for, and the error of what is displayed.
#[derive(Clone)]
pub struct Measured<T> {
    pub(crate) parts: [Printed; 2],
    error: Bound,
    kind: PhantomData<T>,
}

/// The error of the `f64` nearest to a value of this `size`.
pub(crate) fn with_rounding(error: f64, size: f64) -> f64 {
    error + size * f64::EPSILON
}

impl<T> Measured<T> {
    pub(crate) fn new<S: Real>(value: impl Into<Complex<S>>, error: Bound, digits: u32) -> Self {
        let value: Complex<S> = value.into();
        Self { parts: [value.re, value.im].map(|part| Printed::new(part, digits)), error, kind: PhantomData }
    }

    pub(crate) fn size(&self) -> Bound {
        Complex::<Bound>::new(self.parts[0].to_real(), self.parts[1].to_real()).modulus()
    }

    pub(crate) fn printed_error(&self) -> Bound {
        widened(self.error, self.size(), self.parts[0].digits())
    }

    /// Whether it has the digits asked for. A value that vanishes is judged against `scale`.
    pub(crate) fn is_accurate(&self, scale: f64) -> bool {
        is_accurate(self.printed_error(), self.size(), scale, self.parts[0].digits())
    }

    /// Whether the error leaves any digit of it.
    pub(crate) fn is_determined(&self) -> bool {
        self.error < self.size()
    }

    /// Its distance from an `other`, from all their digits.
    pub(crate) fn distance(&self, other: &Self) -> f64 {
        let [re, im] =
            [0, 1].map(|k| (self.parts[k].to_real::<Precise>() - other.parts[k].to_real()).to_f64());
        re.hypot(im)
    }

    /// A bound on the distance of `value()` from the truth. It includes the rounding to `f64`.
    pub fn error(&self) -> f64 {
        let least = if (self.error + self.size()).is_zero() { 0.0 } else { f64::MIN_POSITIVE };
        with_rounding(self.error.to_f64(), self.size().to_f64()).max(least)
    }
}

impl Measured<f64> {
    /// The nearest `f64`.
    pub fn value(&self) -> f64 {
        self.parts[0].to_real()
    }

    /// The value alone, with every digit.
    pub fn decimal(&self) -> String {
        self.parts[0].to_string()
    }
}

impl Measured<C64> {
    /// The nearest `Complex64`.
    pub fn value(&self) -> C64 {
        C64::new(self.parts[0].to_real(), self.parts[1].to_real())
    }

    fn part(&self, index: usize) -> Measured<f64> {
        let part = self.parts[index].clone();
        let none = Printed::new(0.0, part.digits());
        Measured { parts: [part, none], error: self.error, kind: PhantomData }
    }

    /// The real part.
    pub fn re(&self) -> Measured<f64> {
        self.part(0)
    }

    /// The imaginary part.
    pub fn im(&self) -> Measured<f64> {
        self.part(1)
    }
}

impl fmt::Display for Measured<f64> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} ± {}", self.parts[0], bound(self.printed_error()))
    }
}

impl fmt::Display for Measured<C64> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let imaginary = self.parts[1].to_string();
        let (sign, size) = imaginary.strip_prefix('-').map_or(('+', imaginary.as_str()), |size| ('-', size));
        write!(formatter, "{} {sign} {size}i ± {}", self.parts[0], bound(self.printed_error()))
    }
}

impl<T> fmt::Debug for Measured<T>
where
    Self: fmt::Display,
{
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
