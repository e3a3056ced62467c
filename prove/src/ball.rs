//! Complex balls. The result of an operation holds its exact result for any points of its operands.
//!
//! A sum or a product of two midpoints is off by at most `2^-BITS` times the larger operand, or the product. Quotients and
//! roots are found in any way, and then bounded by their residuals.

use crate::{Failure, Result};
use hyperqnm_numeric::{Bound, C64, Complex, ComplexExt, Exact, Real, Zero};
use std::ops::{Add, Mul, Neg, Sub};

/// Radii are computed with 124 bits, and sizes with 53. This share of either covers that rounding.
const SLACK_BITS: i64 = 44;

/// A bound that is rounded up.
pub(crate) fn up(bound: Bound) -> Bound {
    bound + bound.abs().scale(-SLACK_BITS)
}

/// One that is rounded down.
pub(crate) fn down(bound: Bound) -> Bound {
    bound - bound.abs().scale(-SLACK_BITS)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ball<T> {
    pub mid: Complex<T>,
    pub radius: Bound,
    /// `|mid|`, rounded up.
    size: Bound,
}

impl<T: Real> Ball<T> {
    pub fn new(mid: Complex<T>, radius: Bound) -> Self {
        let exponent = if mid.is_zero() { 0 } else { mid.exponent() };
        let size = Bound::from_f64(mid.shift(-exponent).to_c64().norm_sqr().sqrt()).scale(exponent);
        Self { mid, radius: up(radius), size: up(size) }
    }

    /// The rounding of one complex operation on numbers of this `size`.
    fn rounding(size: Bound) -> Bound {
        size.scale(3 - i64::from(T::BITS))
    }

    pub fn point(value: C64) -> Self {
        Self::new(Complex::from_c64(value), Bound::zero())
    }

    pub fn whole(value: usize) -> Self {
        Self::point((value as f64).into())
    }

    /// The conversion takes two truncations and a quotient.
    pub fn exact(re: &Exact, im: &Exact) -> Self {
        let point = Self::new(Complex::new(re.to_real(), im.to_real()), Bound::zero());
        point.widened(Self::rounding(point.size).scale(2))
    }

    pub fn real(value: &Exact) -> Self {
        Self::exact(value, &Exact::default())
    }

    pub fn centre(self) -> Self {
        Self { radius: Bound::zero(), ..self }
    }

    pub fn widened(self, more: Bound) -> Self {
        Self { radius: up(self.radius + more), ..self }
    }

    /// A bound on the modulus of its points from above.
    pub fn upper(self) -> Bound {
        up(self.size + self.radius)
    }

    /// One from below, which is not positive if it may hold 0.
    pub fn lower(self) -> Bound {
        down(down(down(self.size)) - self.radius)
    }

    /// A bound on their real parts from below.
    pub fn least_real(self) -> Bound {
        down(down(self.mid.re.convert()) - self.radius)
    }

    pub fn may_vanish(self) -> bool {
        !self.lower().gt(&Bound::zero())
    }

    /// The product with `2^exponent`, which is exact.
    pub fn shifted(self, exponent: i64) -> Self {
        Self {
            mid: self.mid.shift(exponent),
            radius: self.radius.scale(exponent),
            size: self.size.scale(exponent),
        }
    }

    /// The product with a whole number.
    pub fn times(self, factor: i64) -> Self {
        let (mid, size) = (
            Complex::new(self.mid.re.mul_int(factor), self.mid.im.mul_int(factor)),
            self.size.mul_int(factor.abs()),
        );
        Self { mid, radius: up(self.radius.mul_int(factor.abs()) + Self::rounding(size)), size }
    }

    /// The sum of the products of `pairs`.
    pub fn dot<'a>(pairs: impl Iterator<Item = (&'a Self, &'a Self)>) -> Self {
        let (mut mid, mut radius, mut sizes, mut count) = (Complex::zero(), Bound::zero(), Bound::zero(), 1);
        for (a, b) in pairs.filter(|(a, _)| !(a.size.is_zero() && a.radius.is_zero())) {
            mid = mid + a.mid.times(b.mid);
            radius = radius + (a.size + a.radius) * b.radius + b.size * a.radius;
            (sizes, count) = (sizes + a.size * b.size, count + 1);
        }
        Self::new(mid, radius + Self::rounding(sizes).mul_int(count))
    }

    /// With any `w`, `1/z = w + (1 - z w) / z`.
    pub fn reciprocal(self) -> Result<Self> {
        let guess = Some(self).filter(|own| !own.may_vanish()).ok_or(Failure::Division)?.mid.reciprocal();
        let guess = Self::new(guess, Bound::zero());
        Ok(guess.widened(up((Self::whole(1) - self * guess).upper() / self.lower())))
    }

    /// The root that is near the principal one of the midpoint. With any `w` and `|z - w^2| < |w|^2`, one root is within
    /// `|z - w^2| / |w|` of `w`.
    pub fn root(self) -> Result<Self> {
        let guess = Self::new(self.mid.root(), Bound::zero());
        let (residual, size) = ((self - guess * guess).upper(), guess.lower());
        (residual < down(size * size)).then(|| guess.widened(up(residual / size))).ok_or(Failure::Division)
    }
}

impl<T: Real> Add for Ball<T> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.mid + other.mid, self.radius + other.radius + Self::rounding(self.size + other.size))
    }
}

impl<T: Real> Neg for Ball<T> {
    type Output = Self;
    fn neg(self) -> Self {
        Self { mid: -self.mid, ..self }
    }
}

impl<T: Real> Sub for Ball<T> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<T: Real> Mul for Ball<T> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::dot([(&self, &other)].into_iter())
    }
}

/// The value of a polynomial, whose constant comes first.
pub(crate) fn value_at<T: Real>(coefficients: &[Ball<T>], x: Ball<T>) -> Ball<T> {
    coefficients.iter().rev().fold(Ball::whole(0), |sum, &term| sum * x + term)
}

/// The coefficients of the same polynomial in the distance from `centre`.
pub(crate) fn about<T: Real>(coefficients: &[Ball<T>], centre: Ball<T>) -> Vec<Ball<T>> {
    let mut moved = coefficients.to_vec();
    for settled in 0..moved.len() {
        for k in (settled..moved.len() - 1).rev() {
            moved[k] = moved[k] + moved[k + 1] * centre;
        }
    }
    moved
}

#[cfg(test)]
mod tests {
    use super::*;
    use hyperqnm_numeric::Wide;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    type Pair = [Exact; 2];

    /// The rational number that a midpoint or a radius is.
    fn exactly<T: Real>(mut value: T) -> Exact {
        let mut sum = Exact::default();
        while !value.is_zero() {
            let exponent = value.exponent() - 40;
            let part = value.scale(-exponent).to_f64().trunc();
            sum = &sum + &(&Exact::from(part as i64) * &Exact::power_of_two(exponent));
            value = value - T::from_f64(part).scale(exponent);
        }
        sum
    }

    fn times([a, b]: &Pair, [c, d]: &Pair) -> Pair {
        [&(a * c) - &(b * d), &(a * d) + &(b * c)]
    }

    fn square_distance<T: Real>(ball: Ball<T>, [re, im]: &Pair) -> Exact {
        let (re, im) = (re - &exactly(ball.mid.re), im - &exactly(ball.mid.im));
        &(&re * &re) + &(&im * &im)
    }

    fn holds<T: Real>(ball: Ball<T>, point: &Pair) -> bool {
        square_distance(ball, point) <= &exactly(ball.radius) * &exactly(ball.radius)
    }

    /// A ball with a point on its edge, or with none but for rounding.
    fn drawn<T: Real>((parts, exponent, width): ([i64; 3], i64, Option<i64>)) -> (Ball<T>, Pair) {
        let [re, im] =
            [0, 1].map(|k| &Exact::ratio(parts[k], parts[2].abs() + 1) * &Exact::power_of_two(exponent));
        let radius = width.map_or(Exact::default(), |width| Exact::power_of_two(exponent - width));
        let point = [&re + &(&radius * &Exact::ratio(3, 5)), &im - &(&radius * &Exact::ratio(4, 5))];
        (Ball::exact(&re, &im).widened(radius.to_real()), point)
    }

    fn check<T: Real>(draws: [([i64; 3], i64, Option<i64>); 2]) {
        let [(a, x), (b, y)] = draws.map(drawn::<T>);
        assert!(
            holds(a, &x)
                && holds(a + b, &[&x[0] + &y[0], &x[1] + &y[1]])
                && holds(a - b, &[&x[0] - &y[0], &x[1] - &y[1]])
        );
        let (product, norm) = (times(&x, &y), &(&x[0] * &x[0]) + &(&x[1] * &x[1]));
        assert!(
            holds(a * b, &product)
                && holds(Ball::dot([(&a, &b), (&b, &a)].into_iter()), &product.map(|part| &part + &part))
        );
        assert!(holds(a.times(-399_999_997), &x.each_ref().map(|part| part * &Exact::from(-399_999_997))));
        assert!(norm <= &exactly(a.upper()) * &exactly(a.upper()) && exactly(a.least_real()) <= x[0]);
        if let Ok(inverse) = a.reciprocal() {
            assert!(holds(inverse, &[&x[0] / &norm, &(&Exact::default() - &x[1]) / &norm]));
            assert!(&exactly(a.lower()) * &exactly(a.lower()) <= norm);
        }
        if let Ok(root) = (a * a).root() {
            assert!(holds(root, &x) || holds(-root, &x));
        }
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(11), cases: 300, failure_persistence: None, ..Default::default() })]

        #[test]
        fn every_operation_holds_the_exact_result(
            draws in prop::array::uniform2((prop::array::uniform3(-(1i64 << 62)..1 << 62), -150i64..150, prop::option::of(0i64..200))),
        ) {
            check::<Wide<3>>(draws);
            check::<Wide<6>>(draws);
            check::<Wide<20>>(draws);
        }
    }

    #[test]
    fn balls_are_tight_and_refuse_zero() {
        let third = Ball::<Wide<3>>::real(&Exact::ratio(1, 3));
        let one = third.reciprocal().unwrap() * third;
        assert!(holds(one, &[1.into(), 0.into()]) && one.radius.to_f64() < 1e-53);
        assert_eq!(
            [(third - third).reciprocal().err(), (third - third).root().err()],
            [Some(Failure::Division); 2]
        );
    }
}
