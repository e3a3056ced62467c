//! The wave operator of one problem on one slicing.
//!
//! Its coefficients give their Taylor series at any point. If they are rational, they are multiplied through
//! to polynomials once, and a solver need only shift those.

use super::charged::Charged;
use super::terms::{Slicing, Terms};
use super::teukolsky::Teukolsky;
use crate::profile::Pair;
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
    /// The powers of `x` and `u` in `p`, and those of the poles of `P`, which every term is multiplied by.
    powers: [usize; 2],
    poles: [usize; 2],
    /// `G` and `P`.
    reduced_and_potential: Pair<T>,
    /// The slices' `S` and `M`.
    slopes: Option<[Profile<T>; 2]>,
    charge: Option<Charged<T>>,
}

/// The series of `x` and `u` to these `powers`, at `x = end + offset + step t`.
fn distance_powers<T: Real>(
    (end, offset): (End, Complex<T>),
    step: Complex<T>,
    powers: [usize; 2],
    length: usize,
) -> [Series<T>; 2] {
    let distances =
        [[offset + T::from_int(end as i64), step], [-offset + T::from_int(1 - end as i64), -step]];
    [0, 1].map(|side| series::power(&distances[side], powers[side] as i64, length))
}

impl<T: Real> Profiles<T> {
    fn series(&self, end: End, offset: Complex<T>, step: Complex<T>, length: usize) -> Terms<Series<T>> {
        let neutral = self.neutral(end, offset, step, length);
        let Some(charge) = &self.charge else { return neutral };
        let (one, i) = (Complex::<T>::one(), Complex::<T>::i());
        let (of, product) = (
            |profile: &Profile<T>| profile.series(end, offset, step, length),
            |a: &[Complex<T>], b: &[Complex<T>]| series::multiply(a, b, length),
        );
        let power = |powers: [usize; 2]| {
            let [x, u] = distance_powers((end, offset), step, powers, length);
            product(&x, &u)
        };
        let ([outer, inner], [outer_power, inner_power]) = (charge.leaving.each_ref().map(of), self.powers);
        let p = product(
            &power(self.powers),
            &product(&of(&self.reduced_and_potential.profiles[0]), &[one.shift(1)]),
        );
        // What clears `(phi + g A) / p` of its pole, their product, and what the neutral terms have been multiplied by.
        let (clearing, electric, factor) = match (self.slicing, &self.slopes) {
            (_, Some([ingoing, outgoing])) => {
                let of_outer =
                    product(&product(&of(ingoing), &of(&self.reduced_and_potential.profiles[0])), &outer);
                (
                    vec![one],
                    series::add_multiple(&of_outer, one.shift(-1), &product(&of(outgoing), &inner)),
                    vec![one],
                )
            }
            (Slicing::Static, _) => (vec![one], of(&charge.electric), p),
            (Slicing::Ingoing, _) => (power([outer_power, 0]), inner, vec![one]),
            _ => (power([0, inner_power]), outer, vec![one]),
        };
        let poles = power(self.poles);
        let (factor, mut terms) =
            (product(&product(&factor, &clearing), &poles), neutral.map(|c| product(c, &clearing)));
        let potential = series::add_multiple(&of(&charge.potential[0]), i, &of(&charge.potential[1]));
        terms.first[0] =
            series::add_multiple(&terms.first[0], -i.shift(1), &product(&of(&charge.gauge), &factor));
        terms.zeroth[0] = series::add_multiple(&terms.zeroth[0], -one, &product(&potential, &factor));
        terms.zeroth[1] = series::add_multiple(&terms.zeroth[1], -i.shift(1), &product(&electric, &poles));
        terms
    }

    /// The terms without those of a charge.
    fn neutral(&self, end: End, offset: Complex<T>, step: Complex<T>, length: usize) -> Terms<Series<T>> {
        let (one, none) = (Complex::<T>::one(), || vec![Complex::<T>::zero()]);
        let of = |profile: &Profile<T>| profile.series(end, offset, step, length + 1);
        let product = |a: &[Complex<T>], b: &[Complex<T>]| series::multiply(a, b, length + 1);
        let times = |a: &[Complex<T>], factor: Complex<T>| series::multiply(a, &[factor], length);
        let slope = |a: &[Complex<T>]| times(&series::derivative(a), step.reciprocal());
        let powers = |powers: [usize; 2]| distance_powers((end, offset), step, powers, length + 1);
        let [power, inner_power] = powers(self.powers);
        let [reduced, potential] = self.reduced_and_potential.series(end, offset, step, length + 1);
        let mut p = product(&product(&power, &product(&inner_power, &[one.shift(1)])), &reduced);
        let slope_p = slope(&p);
        p.truncate(length);
        let potential = times(&potential, -one.shift(1));
        let poles = (self.poles != [0; 2]).then(|| powers(self.poles)).map(|[x, u]| product(&x, &u));
        let cleared = |a: Series<T>| match &poles {
            Some(poles) => series::multiply(&a, poles, length),
            None => a,
        };
        let [drift, slope_g, less_w] = match (self.slicing, &self.slopes) {
            (_, Some([ingoing, outgoing])) => {
                let outgoing = of(outgoing);
                let g = series::add_multiple(&[one], -one, &product(&power, &outgoing));
                [times(&g, one.shift(1)), slope(&g), times(&product(&of(ingoing), &outgoing), -one)]
            }
            (Slicing::Static, _) => {
                let [second, first, zeroth] = [cleared(p.clone()), cleared(slope_p), potential]
                    .map(|c| series::multiply(&p, &c, length));
                return Terms {
                    second,
                    first: [first, none()],
                    zeroth: [zeroth, none(), cleared(vec![-one])],
                };
            }
            (slicing, _) => {
                [vec![if slicing == Slicing::Ingoing { -one } else { one }.shift(1)], none(), none()]
            }
        };
        Terms {
            second: cleared(p),
            first: [cleared(slope_p), cleared(drift)],
            zeroth: [potential, cleared(slope_g), cleared(less_w)],
        }
    }
}

impl<T: Real> Operator<T> {
    /// The operator on `V`.
    pub fn new(problem: &Problem, slicing: Slicing) -> Self {
        let ends = match Teukolsky::new(problem) {
            Some(kerr) => Some([End::Outer, End::Inner].map(|end| kerr.terms(slicing, end))),
            None if problem.is_complex() => None,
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
        // Without a series at the far side of a throat, only the limit is known there. So the zero of `G` goes among the powers.
        let (reduced, inner_power) = match spacetime.reduced_function::<T>() {
            reduced if reduced.has_series(End::Inner) => (reduced, spacetime.inner_power()),
            _ => (spacetime.speed_factor(), spacetime.order(End::Inner)),
        };
        Self::General(Box::new(Profiles {
            slicing,
            powers: [spacetime.outer_order(), inner_power],
            poles: problem.pole_orders(),
            reduced_and_potential: Pair::new([reduced, problem.potential()]),
            slopes: (slicing == Slicing::Hyperboloidal).then(|| problem.slopes()),
            charge: problem.charged(),
        }))
    }

    /// The same without the parts that fade towards `end`.
    #[must_use]
    pub fn faded(&self, end: End) -> Self {
        let Self::General(profiles) = self else { return self.clone() };
        let reduced_and_potential =
            Pair::new(profiles.reduced_and_potential.profiles.each_ref().map(|profile| profile.faded(end)));
        let slopes = profiles.slopes.as_ref().map(|slopes| slopes.each_ref().map(|slope| slope.faded(end)));
        Self::General(Box::new(Profiles {
            reduced_and_potential,
            slopes,
            charge: profiles.charge.clone(),
            ..**profiles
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
