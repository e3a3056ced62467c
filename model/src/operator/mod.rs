//! The wave operator after a Laplace transform, and its source.
//!
//! With `p = -dsigma/dr*`, the slices' slope `g`, `w = (1 - g^2) / p` and `U = potential / p`,
//!
//! ```text
//! w V_tt = p V'' + p' V' + 2 g V_t' + g' V_t - U V
//! A(s)   = p d^2 + (p' + 2 s g) d + (s g' - s^2 w - U)
//! B(s)   = -w (s V0 + V1) + 2 g V0' + g' V0
//! ```
//!
//! Its coefficients give their Taylor series at any point. If they are rational, they are multiplied through
//! to polynomials once (`cleared`), and a solver need only shift those.

mod cleared;
mod teukolsky;

pub(crate) use cleared::base;
pub use teukolsky::Teukolsky;

use crate::{End, Problem, Profile};
use hyperqnm_numeric::fault::Fault;
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{Complex, ComplexExt, One, Polynomial, Real, Zero};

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
        let linear = series::add_multiple(&self.zeroth[1], s, &self.zeroth[2]);
        [
            series::add_multiple(&self.zeroth[0], s, &linear),
            series::add_multiple(&self.first[0], s, &self.first[1]),
            self.second.clone(),
        ]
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
        let sum = series::add_multiple(
            &inertia,
            Fault::InitialTerm.factor::<T>().into(),
            &weighted(&self.zeroth[1], value),
        );
        series::add_multiple(&sum, step.reciprocal(), &weighted(&self.first[1], &series::derivative(value)))
    }
}

/// The operator of one problem on one slicing. For Kerr it is that of the charged hole with the same horizons,
/// which serves to plan; the equation itself is [`Teukolsky`].
#[derive(Clone, Debug)]
pub enum Operator<T> {
    /// With polynomial coefficients, in powers of `sigma` and of `sigma - 1`.
    Polynomial(Box<[Terms<Polynomial<T>>; 2]>),
    /// With any others, where `sigma = x`.
    General(Box<Profiles<T>>),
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

    fn values(&self, x: T, u: T) -> Terms<T> {
        let order = self.outer_order as i64;
        let (reduced, outgoing, lower) =
            (self.reduced.local(x, u, 2), self.slopes[1].local(x, u, 2), x.pow_int(order - 1));
        // The value and the slope of x^a times a function.
        let raised = |value: T, slope: T| [lower * x * value, lower * (value.mul_int(order) + x * slope)];
        let p = raised(u * reduced.coefficient(0), u * reduced.coefficient(1) - reduced.coefficient(0));
        let [rate, slope] = raised(outgoing.coefficient(0), outgoing.coefficient(1));
        Terms {
            second: p[0].scale(1),
            first: [p[1].scale(1), (T::one() - rate).scale(1)],
            zeroth: [
                -self.potential.at(x, u).scale(1),
                -slope,
                -self.slopes[0].at(x, u) * outgoing.coefficient(0),
            ],
        }
    }
}

impl<T: Real> Operator<T> {
    /// The operator on `V`.
    pub fn new(problem: &Problem, slicing: Slicing) -> Self {
        Terms::about_ends(problem, slicing)
            .map_or_else(|| Self::general(problem, slicing), |ends| Self::Polynomial(Box::new(ends)))
    }

    /// The same without the fast case, of which it is the oracle. The gauge must have `sigma = x`.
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
            Self::Polynomial(ends) => ends[end as usize].map(|c| c.local(offset, step)),
            Self::General(profiles) => profiles.series(end, offset, step, length),
        }
    }

    /// The coefficients on hyperboloidal slices at a real `sigma = end + offset`.
    pub fn values(&self, end: End, offset: T) -> Terms<T> {
        match self {
            Self::Polynomial(ends) => ends[end as usize].map(|c| c.at(offset)),
            Self::General(profiles) => {
                profiles.values(T::from_int(end as i64) + offset, T::from_int(1 - end as i64) - offset)
            }
        }
    }
}
