//! The coefficients of the wave equation in `sigma`, and of its Laplace transform.
//!
//! With `p = -dsigma/dr*`, the slices' slope `g`, `w = (1 - g^2) / p` and `U = potential / p`,
//!
//! ```text
//! w V_tt = p V'' + p' V' + 2 g V_t' + g' V_t - U V
//! A(s)   = p d^2 + (p' + 2 s g) d + (s g' - s^2 w - U)
//! B(s)   = -w (s V0 + V1) + 2 g V0' + g' V0
//! ```
//!
//! A spin adds to `p'`, `g'` and `U`, and makes them complex.

use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{Complex, ComplexExt, Polynomial, Real};

/// The surfaces of constant time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slicing {
    /// Constant `tau`, from the horizon to the outer end.
    Hyperboloidal,
    /// Constant advanced time: `g = -1` and `w = 0`. Waves entering the horizon vary slowly.
    Ingoing,
    /// Constant retarded time: `g = 1` and `w = 0`. Waves leaving through the outer end vary slowly.
    Outgoing,
    /// Constant `t`: `g = 0` and `w = 1 / p`.
    Static,
}

/// `A(s) = second d^2 + (first[0] + s first[1]) d + (zeroth[0] + s zeroth[1] + s^2 zeroth[2])`, up to a factor.
#[derive(Clone, Debug)]
pub struct Terms<C> {
    /// `p`.
    pub second: C,
    /// `p'` and `2 g`.
    pub first: [C; 2],
    /// `-U`, `g'` and `-w`.
    pub zeroth: [C; 3],
}

impl<C> Terms<C> {
    /// The terms with `change` applied to each.
    pub fn map<D>(&self, change: impl Fn(&C) -> D) -> Terms<D> {
        Terms {
            second: change(&self.second),
            first: self.first.each_ref().map(&change),
            zeroth: self.zeroth.each_ref().map(&change),
        }
    }

    /// The same, of terms that are no longer needed.
    pub(super) fn into_map<D>(self, change: impl Fn(C) -> D) -> Terms<D> {
        Terms {
            second: change(self.second),
            first: self.first.map(&change),
            zeroth: self.zeroth.map(&change),
        }
    }

    /// All six.
    pub fn parts(&self) -> impl Iterator<Item = &C> {
        std::iter::once(&self.second).chain(&self.first).chain(&self.zeroth)
    }

    /// `p`, `p'`, `2 g`, `-U` and `g'`: the coefficients of `V''`, `V'`, `V_t'`, `V` and `V_t` in `w V_tt`.
    pub fn evolution_terms(&self) -> [&C; 5] {
        [&self.second, &self.first[0], &self.first[1], &self.zeroth[0], &self.zeroth[1]]
    }
}

impl<T: Real> Terms<Series<T>> {
    /// The coefficients of `1`, `d` and `d^2` in `A(s)`.
    pub fn at(&self, s: Complex<T>) -> [Series<T>; 3] {
        let mut coefficients = Default::default();
        self.write_at(s, &mut coefficients);
        coefficients
    }

    /// The same in the place of others.
    pub fn write_at(&self, s: Complex<T>, [zeroth, first, second]: &mut [Series<T>; 3]) {
        zeroth.clone_from(&self.zeroth[2]);
        series::horner_step(zeroth, s, &self.zeroth[1]);
        series::horner_step(zeroth, s, &self.zeroth[0]);
        first.clone_from(&self.first[1]);
        series::horner_step(first, s, &self.first[0]);
        second.clone_from(&self.second);
    }

    /// The series of `B(s)` from those of `V0` and `V1`, all in a variable that changes `sigma` by `step`.
    pub fn source(
        &self,
        s: Complex<T>,
        [value, velocity]: [&[Complex<T>]; 2],
        step: Complex<T>,
        length: usize,
    ) -> Series<T> {
        let weighted = |weight: &Series<T>, series: &[Complex<T>]| series::multiply(weight, series, length);
        let inertia = weighted(&self.zeroth[2], &series::add_multiple(velocity, s, value));
        let sum = series::add_multiple(&inertia, T::one().into(), &weighted(&self.zeroth[1], value));
        series::add_multiple(&sum, step.reciprocal(), &weighted(&self.first[1], &series::derivative(value)))
    }
}

impl<T: Real> Terms<Polynomial<T>> {
    /// The same with complex coefficients.
    pub fn complex(&self) -> Terms<Series<T>> {
        self.map(|c| (0..=c.degree()).map(|power| c.coefficient(power).into()).collect())
    }
}
