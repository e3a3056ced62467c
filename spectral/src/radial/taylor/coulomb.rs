//! The wave of a massive field at a flat end, which is divided out of the equation on null slices.
//!
//! At a distance `d` in `sigma` from that end, the wanted solution is `chi exp(-a / d) |d|^nu` with a `chi` that tends to 1. Its
//! `a` turns the `s` of the slices into `K`, and `nu` is Coulomb's phase. The equation of `chi` has the form of a massless one.

use hyperqnm_model::End;
use hyperqnm_numeric::series::{self, Series, coefficient};
use hyperqnm_numeric::{Complex, ComplexExt, One, Real, Zero};

/// That wave at one `s`.
#[derive(Clone, Copy)]
pub(crate) struct CoulombWave<T> {
    pub end: End,
    pub a: Complex<T>,
    pub nu: Complex<T>,
}

impl<T: Real> CoulombWave<T> {
    /// From the coefficients of `1`, `d` and `d^2` about the `end`, which have been cleared of the mass's `1 / d^2`. Its two
    /// constants cancel that pole.
    pub fn new(end: End, [c0, c1, c2]: &[Series<T>; 3], s: Complex<T>, decay_rate: Complex<T>) -> Self {
        let (drift, speed) = (c1[2], c2[4]);
        let (sum, difference) = (decay_rate + s, decay_rate - s);
        // (K - s)(K + s) is known without a cancellation.
        let a = match sum.exponent() > difference.exponent() {
            true => -(c0[0] * s).shift(1) * (drift * sum).reciprocal(),
            false => difference * drift * (s * speed).shift(1).reciprocal(),
        };
        let rest = coefficient(c0, 1) + a * (coefficient(c1, 3) + a * coefficient(c2, 5) - speed.shift(1));
        Self { end, a, nu: -rest * s * (drift * decay_rate).reciprocal() }
    }

    /// The same without Coulomb's phase, for a potential that nears its limit by another law.
    pub fn without_phase(self) -> Self {
        Self { nu: Complex::zero(), ..self }
    }

    /// The logarithm of that wave at a complex `distance`, and its derivative.
    pub fn plane_wave(&self, distance: Complex<T>) -> [Complex<T>; 2] {
        let inverse = distance.reciprocal();
        [-self.a * inverse, self.a * inverse * inverse]
    }

    pub fn convert<U: Real>(&self) -> CoulombWave<U> {
        CoulombWave { end: self.end, a: self.a.convert(), nu: self.nu.convert() }
    }

    /// The coefficients for `chi`, from those series in `t` at `d = distance + step t`. Polynomials `are_whole`.
    pub fn divided_out(
        &self,
        [c0, c1, c2]: &[Series<T>; 3],
        distance: Complex<T>,
        step: Complex<T>,
        are_whole: bool,
    ) -> [Series<T>; 3] {
        let length = c0.len().max(c1.len()).max(c2.len());
        let (one, longest) = (Complex::<T>::one(), if are_whole { length + 2 } else { length });
        let product = |a: &[Complex<T>], b: &[Complex<T>]| series::multiply(a, b, longest);
        let (line, inverse) = ([distance, step], (step * step).reciprocal());
        let square = series::multiply(&line, &line, 3);
        let over_square = |series: &[Complex<T>]| match distance.is_zero() {
            true => (2..series.len().max(3)).map(|k| coefficient(series, k) * inverse).collect(),
            false if are_whole => {
                let length = series.len().max(3) - 2;
                series::divide(&series[..length], &square, length)
            }
            false => series::divide(series, &square, length),
        };
        // d^2 times the wave's logarithmic derivative L, and d^4 times L^2 + L'.
        let rate = [self.a + self.nu * distance, self.nu * step];
        let bend = series::add_multiple(
            &product(&rate, &series::add_multiple(&rate, -one.shift(1), &line)),
            self.nu,
            &square,
        );
        let (first, second) = (over_square(c1), over_square(c2));
        let speed = over_square(&second);
        let zeroth = series::add_multiple(
            &series::add_multiple(c0, one, &product(&rate, &first)),
            one,
            &product(&bend, &speed),
        );
        let drift = series::add_multiple(&first, one.shift(1), &product(&rate, &speed));
        match self.nu.is_zero() && !distance.is_zero() && !are_whole {
            // Without the phase a pole is left, whose series would be longer than these.
            true => [zeroth, series::multiply(&drift, &square, length + 2), c2.clone()],
            false => [over_square(&zeroth), drift, second],
        }
    }

    /// The logarithm of the wave at a real `distance`, and the derivative of that.
    pub fn at(&self, distance: T) -> [Complex<T>; 2] {
        let inverse = T::one() / distance;
        [self.nu * distance.abs().ln() - self.a * inverse, (self.a * inverse + self.nu) * inverse]
    }
}
