//! The wave operator of one problem on one slicing.
//!
//! Its coefficients give their Taylor series at any point. If they are rational, they are multiplied through
//! to polynomials once, and a solver need only shift those.

use super::terms::{Slicing, Terms};
use super::teukolsky::Teukolsky;
use crate::{End, Problem, Profile, Separation};
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{Complex, ComplexExt, One, Real, Zero};

/// The radial operator, without the terms that couple harmonics.
#[derive(Clone, Debug)]
pub enum Operator<T> {
    /// With polynomial coefficients, in powers of `sigma` and of `sigma - 1`.
    Polynomial(Box<[AboutEnd<T>; 2]>),
    /// With any others, where `sigma = x`.
    General(Box<Profiles<T>>),
}

/// Polynomial coefficients in powers of the distance from an end.
#[derive(Clone, Debug)]
pub struct AboutEnd<T> {
    /// The radial terms.
    pub terms: Terms<Series<T>>,
    /// The factor of the angular terms; empty if the harmonics are not coupled.
    angular: Series<T>,
}

/// What a general operator is made of.
#[derive(Clone, Debug)]
pub struct Profiles<T> {
    slicing: Slicing,
    outer_order: usize,
    /// `G` and `P`, and the slices' `S` and `M`.
    reduced: Profile<T>,
    potential: Profile<T>,
    slopes: [Profile<T>; 2],
}

impl<T: Real> Profiles<T> {
    fn series(&self, end: End, offset: Complex<T>, step: Complex<T>, length: usize) -> Terms<Series<T>> {
        let (one, none) = (Complex::<T>::one(), || vec![Complex::<T>::zero()]);
        let of = |profile: &Profile<T>| profile.series(end, offset, step, length + 1);
        let product = |a: &[Complex<T>], b: &[Complex<T>]| series::multiply(a, b, length + 1);
        let times = |a: &[Complex<T>], factor: Complex<T>| series::multiply(a, &[factor], length);
        let slope = |a: &[Complex<T>]| times(&series::derivative(a), step.reciprocal());
        let power =
            series::power(&[offset + T::from_int(end as i64), step], self.outer_order as i64, length + 1);
        let twice_u = [(-offset + T::from_int(1 - end as i64)).shift(1), -step.shift(1)];
        let p = product(&product(&power, &twice_u), &of(&self.reduced));
        let (slope_p, potential) = (slope(&p), times(&of(&self.potential), -one.shift(1)));
        let (g, w) = match self.slicing {
            Slicing::Hyperboloidal => {
                let outgoing = of(&self.slopes[1]);
                (
                    series::add_multiple(&[one], -one, &product(&power, &outgoing)),
                    product(&of(&self.slopes[0]), &outgoing),
                )
            }
            Slicing::Ingoing => (vec![-one], none()),
            Slicing::Outgoing => (vec![one], none()),
            Slicing::Static => {
                let [second, first, zeroth] =
                    [&p, &slope_p, &potential].map(|c| series::multiply(&p, c, length));
                return Terms { second, first: [first, none()], zeroth: [zeroth, none(), vec![-one]] };
            }
        };
        Terms {
            second: times(&p, one),
            first: [slope_p, times(&g, one.shift(1))],
            zeroth: [potential, slope(&g), times(&w, -one)],
        }
    }
}

impl<T: Real> Operator<T> {
    /// The operator on `V`.
    pub fn new(problem: &Problem, slicing: Slicing) -> Self {
        let ends = match Teukolsky::new(problem) {
            Some(kerr) => Some([End::Outer, End::Inner].map(|end| kerr.terms(slicing, end))),
            None => Terms::about_ends(problem, slicing)
                .map(|ends| ends.map(|terms| (terms.complex(), Vec::new()))),
        };
        let polynomial = |ends: [_; 2]| {
            Self::Polynomial(Box::new(ends.map(|(terms, angular)| AboutEnd { terms, angular })))
        };
        ends.map_or_else(|| Self::general(problem, slicing), polynomial)
    }

    /// That of a static hole without the fast case, of which it is the oracle. The gauge must have `sigma = x`.
    pub fn general(problem: &Problem, slicing: Slicing) -> Self {
        let spacetime = problem.spacetime();
        let (reduced, potential) = (spacetime.reduced_function(), problem.potential());
        Self::General(Box::new(Profiles {
            slicing,
            outer_order: spacetime.outer_order(),
            reduced,
            potential,
            slopes: problem.slopes(),
        }))
    }

    /// The Taylor series in `t` at `sigma = end + offset + step t`, where `end` is the nearer one. Polynomials are
    /// whole, and other series have `length` terms.
    pub fn series(&self, end: End, offset: Complex<T>, step: Complex<T>, length: usize) -> Terms<Series<T>> {
        match self {
            Self::Polynomial(ends) => ends[end as usize].terms.map(|c| series::local(c, offset, step)),
            Self::General(profiles) => profiles.series(end, offset, step, length),
        }
    }

    /// The operator whose terms are `factor` times these, plus `angular` in those without a derivative by `sigma`.
    fn combined(&self, factor: Complex<T>, angular: [Complex<T>; 3]) -> Self {
        let Self::Polynomial(ends) = self else { return self.clone() };
        Self::Polynomial(Box::new(ends.each_ref().map(|end| {
            let mut terms = end.terms.map(|c| c.iter().map(|term| term.times(factor)).collect::<Vec<_>>());
            for (term, share) in terms.zeroth.iter_mut().zip(angular) {
                *term = series::add_multiple(term, share, &end.angular);
            }
            AboutEnd { terms, angular: Vec::new() }
        })))
    }

    /// The operator on one spheroidal harmonic.
    #[must_use]
    pub fn separated(&self, harmonic: &Separation<T>) -> Self {
        self.combined(Complex::one(), [-harmonic.constant.shift(1), Complex::zero(), Complex::zero()])
    }

    /// The terms that make the source of that harmonic from the data.
    #[must_use]
    pub fn projected(&self, harmonic: &Separation<T>) -> Self {
        self.combined(harmonic.share, [Complex::zero(), harmonic.damping, -harmonic.inertia])
    }
}
