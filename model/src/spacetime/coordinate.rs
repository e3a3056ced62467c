//! The radius as a rational function of `x = 1 - u`, which maps the exterior to `0 < x < 1`.
//!
//! With `y = epsilon + (1 - epsilon) x`, where `epsilon` is 0 unless there is a cosmological horizon, and a length `L`:
//!
//! ```text
//! from a horizon or a wall:      r = L / y
//! from a centre:                 r = L (1 - y) / y
//! through a throat of R(r):      r = r0 + L (u^2 - x^2) / (2 x u)
//! through a throat where g = 0:  r = L (u^2 + x^2) / (2 x u),    given as -r on the far side
//! ```
//!
//! A Dirac field is smooth only in the square root of the distance from a horizon. So at a cosmological one `x^2` may take
//! the place of `x` in `y`, and at the black hole's `1 - (u / (1 - x/3))^2`. With that third, `r` has no constant term beside
//! its `1 / x`, as the origin of `r*` needs.

use crate::End;
use crate::expression::Expression;
use crate::profile::{Fraction, Profile, Term};
use hyperqnm_numeric::{Polynomial, Precise, Real};

/// More terms than the numerator or the denominator of `r` has.
const MOST_TERMS: usize = 9;
/// A distance from a horizon that is within this many bits of rounding is 0, since its root would not be.
const ROUNDING_BITS: i64 = 16;

/// Which of the maps it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Topology {
    Exterior,
    Centre,
    Line,
    Folded,
}

/// The map between `r`, in the user's unit, and `x`.
#[derive(Clone, Copy, Debug)]
pub struct RadialCoordinate<T> {
    pub(crate) topology: Topology,
    /// `L`.
    pub(crate) length: T,
    pub(crate) epsilon: T,
    /// `1 - epsilon`.
    pub(crate) width: T,
    /// `r0`.
    pub(crate) throat: T,
    /// The horizons from which the distance in `x` is the square root of that in `r`.
    pub(crate) roots: [bool; 2],
}

impl<T: Real> RadialCoordinate<T> {
    /// The map with no cosmological horizon, and with `r0 = 0`.
    pub(crate) fn new(topology: Topology, length: T) -> Self {
        Self { topology, length, epsilon: T::zero(), width: T::one(), throat: T::zero(), roots: [false; 2] }
    }

    /// The same in another precision.
    pub fn convert<U: Real>(&self) -> RadialCoordinate<U> {
        let [length, epsilon, width, throat] =
            [self.length, self.epsilon, self.width, self.throat].map(Real::convert);
        RadialCoordinate { topology: self.topology, roots: self.roots, length, epsilon, width, throat }
    }

    /// What stands for `x` and `u` in `y`, as their numerators and their denominator.
    fn squared(&self, [x, u]: &[Polynomial<T>; 2], length: usize) -> [Polynomial<T>; 3] {
        let (one, product) = (Polynomial::constant(T::one()), |a: &Polynomial<T>, b: &Polynomial<T>| {
            a.series_product(b, length)
        });
        let [x, u] =
            if self.roots[0] { [product(x, x), product(u, &(&one + x))] } else { [x.clone(), u.clone()] };
        if !self.roots[1] {
            return [x, u, one];
        }
        let [two_thirds, third] = [2, 1].map(|k| &one - &x.times(T::from_int(k).div_int(3)));
        [product(&x, &two_thirds).times(T::from_int(4).div_int(3)), product(&u, &u), product(&third, &third)]
    }

    /// The `x` and `u` for which these stand in `y`.
    fn rooted(&self, [mut x, mut u]: [T; 2]) -> [T; 2] {
        let root = |square: T| {
            if square.exponent() < ROUNDING_BITS - i64::from(T::BITS) { T::zero() } else { square.sqrt() }
        };
        if x < T::zero() || u < T::zero() {
            return [x, u];
        } else if self.roots[1] {
            let (root, denominator) = (root(u), T::from_int(3) - root(u));
            [x, u] = [x.mul_int(3) / (T::one() + root), root.scale(1)].map(|part| part / denominator);
        }
        if self.roots[0] { [root(x), u / (T::one() + root(x))] } else { [x, u] }
    }

    /// `dy/dx` over `1 - epsilon`, at an outer end that is no horizon.
    pub(crate) fn outer_slope(&self) -> T {
        if self.roots[1] { T::from_int(4).div_int(3) } else { T::one() }
    }

    /// The numerator and the denominator of `r`, from the series of `x` and `u`.
    fn parts(&self, radial @ [x, u]: &[Polynomial<T>; 2], length: usize) -> [Polynomial<T>; 2] {
        let [outer, inner, denominator] = self.squared(radial, length);
        let y = || &outer.times(self.width) + &denominator.times(self.epsilon);
        let product = || x.series_product(u, length).times(T::from_int(2));
        match self.topology {
            Topology::Exterior => [denominator.times(self.length), y()],
            Topology::Centre => [inner.times(self.length * self.width), y()],
            Topology::Line => [&(u - x).times(self.length) + &product().times(self.throat), product()],
            Topology::Folded => {
                [(&Polynomial::constant(T::one()) - &product()).times(self.length), product()]
            }
        }
    }

    /// The series of the user's `r`, from those of `x` and `u`.
    pub(crate) fn series(&self, radial: &[Polynomial<T>; 2], length: usize) -> Polynomial<T> {
        let [numerator, denominator] = self.parts(radial, length);
        let is_mirrored =
            self.topology == Topology::Folded && radial[0].coefficient(0) > radial[1].coefficient(0);
        if is_mirrored { -&numerator } else { numerator }.series_quotient(&denominator, length)
    }

    /// The user's `r` at `x = 1 - u`; none where it is infinite.
    pub fn radius(&self, x: T, u: T) -> Option<T> {
        let radial = [x, u].map(Polynomial::constant);
        (!self.parts(&radial, 1)[1].coefficient(0).is_zero()).then(|| self.series(&radial, 1).coefficient(0))
    }

    /// `dr/dx` at `x = 1 - u`.
    pub(crate) fn radius_slope(&self, x: T, u: T) -> T {
        if self.topology == Topology::Exterior && self.roots == [false; 2] {
            return -self.length * self.width / (self.epsilon + self.width * x).pow_int(2);
        }
        self.series(&[Polynomial::line(x, T::one()), Polynomial::line(u, -T::one())], 2).coefficient(1)
    }

    /// The user's `r` in `f64`, at any real `x`.
    pub(crate) fn rough_radius(&self, x: f64) -> f64 {
        self.convert::<f64>().radius(x, 1.0 - x).unwrap_or(f64::INFINITY * (0.5 - x))
    }

    /// `x` and `u` at the user's `r`. One of them is negative if that lies beyond an end.
    pub fn position(&self, r: T) -> [T; 2] {
        let (one, ratio) = (T::one(), (r - self.throat) / self.length);
        let of_y = |y: T| self.rooted([y - self.epsilon, one - y].map(|distance| distance / self.width));
        let of_root = |root: T| {
            let [near, far] = [one, ratio.abs() + root].map(|part| part / (one + ratio.abs() + root));
            if ratio > T::zero() { [near, far] } else { [far, near] }
        };
        match self.topology {
            Topology::Exterior if r > T::zero() => of_y(self.length / r),
            Topology::Centre if r >= T::zero() => of_y(one / (one + ratio)),
            Topology::Line => of_root((ratio * ratio + one).sqrt()),
            Topology::Folded if ratio.abs() >= one => of_root((ratio * ratio - one).sqrt()),
            _ => [T::from_int(2), -one],
        }
    }

    /// The ends at which `r` is infinite or 0.
    pub(crate) fn singular_ends(&self) -> [bool; 2] {
        [self.epsilon.is_zero(), self.topology != Topology::Exterior]
    }

    /// Whether `r` is infinite at `end`.
    pub fn is_infinite_at(&self, end: End) -> bool {
        self.singular_ends()[end as usize] && (end, self.topology) != (End::Inner, Topology::Centre)
    }
}

impl RadialCoordinate<Precise> {
    /// The `r` of the metric's functions.
    pub(crate) fn profile(&self) -> Profile<Precise> {
        let (zero, one) = (Precise::from_int(0), Precise::from_int(1));
        let [numerator, denominator] =
            self.parts(&[Polynomial::line(zero, one), Polynomial::line(one, -one)], MOST_TERMS);
        Profile::Rational(Fraction::new(numerator, denominator))
    }

    /// `dr / dx`.
    pub(crate) fn slope(&self) -> Term {
        let whole = Term::of_derivative(&self.profile(), self.singular_ends());
        End::BOTH
            .into_iter()
            .filter(|&end| self.roots[end as usize])
            .fold(whole, |slope, end| slope.with_zero(end, 1))
    }

    /// An `expression` of the data in which `L / y`, with `y` linear in `x`, may be put for `r`.
    pub(crate) fn as_if_linear(&self, expression: &Expression) -> Expression {
        if self.roots == [false; 2] {
            return expression.clone();
        }
        let linear = Self { roots: [false; 2], ..*self }.profile();
        let factor =
            Term::new((&self.profile() / &linear).simplified(), self.singular_ends()).unit.fraction();
        factor.map_or(expression.clone(), |factor| {
            expression.with_radius_times(&factor.numerator, &factor.denominator)
        })
    }
}
