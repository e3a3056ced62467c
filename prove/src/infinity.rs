//! The wave that leaves through an irregular end, far out on a ray along which it decays.
//!
//! With `w = y'/y` and `x = 1/z`, the equation is `A (w' + w^2) + B w + C = 0`. For any polynomial `v(x)`, the difference
//! `d = w - v` obeys `d' = -d^2 - (2v + B/A) d - residual`. Along the ray `z_0 + t direction`, let
//! `kappa <= -Re(direction (2v + B/A))` and `|residual| <= e`. If `kappa rho > rho^2 + e`, the disc `|d| <= rho` is invariant as
//! `t` falls, so the decaying solution lies in it.

use crate::ball::{Ball, down, up, value_at};
use crate::end::{Coefficients, wave_rate};
use crate::series::State;
use crate::{Failure, Result};
use hyperqnm_numeric::{Bound, C64, ComplexExt, Real, Zero};

/// `A`, `B` and `C` as polynomials in `x`, and a polynomial `v`.
pub(crate) struct Riccati<T> {
    equation: [Vec<Ball<T>>; 3],
    approximant: Vec<Ball<T>>,
    /// `A` times the residual.
    residual: Vec<Ball<T>>,
}

impl<T: Real> Riccati<T> {
    /// With `v` as the asymptotic series of this `order`, for the wave that leaves or, if it `is_bound`, decays.
    pub fn new(coefficients: &Coefficients<T>, omega: Ball<T>, is_bound: bool, order: usize) -> Result<Self> {
        let equation = coefficients.at(omega).map(|part| part.into_iter().rev().collect::<Vec<_>>());
        let ([a, b, c], last) = (&equation, coefficients.second.len() - 1);
        let leaving = wave_rate(a[0], [1, 2].map(|power| coefficients.by_power[power][last]), omega)?;
        let rate = (-c[0] * a[0].reciprocal()?).centre().root()?.centre();
        let is_meant =
            if is_bound { rate.mid.re < T::zero() } else { (rate.mid * leaving.mid.conj()).re > T::zero() };
        let mut v = vec![if is_meant { rate } else { -rate }];
        let (inverse, mut squares, mut residual) =
            ((a[0] * v[0]).shifted(1).reciprocal()?, Vec::new(), Vec::new());
        for n in 0..=2 * order + 1 + last {
            // The coefficient of x^n in v' + v^2, where d/dz is -x^2 d/dx.
            let products = Ball::dot(
                v.iter().enumerate().filter_map(|(k, term)| Some((term, v.get(n.checked_sub(k)?)?))),
            );
            squares.push(
                n.checked_sub(1)
                    .and_then(|k| Some(products - *v.get(k)? * Ball::whole(k)))
                    .unwrap_or(products),
            );
            let coefficient = |v: &[Ball<T>], squares: &[Ball<T>]| {
                let of_first =
                    b.iter().enumerate().filter_map(|(j, term)| Some((term, v.get(n.checked_sub(j)?)?)));
                Ball::dot(a.iter().zip(squares.iter().rev()).chain(of_first))
                    + c.get(n).copied().unwrap_or(Ball::whole(0))
            };
            if (1..=order).contains(&n) {
                v.push((-coefficient(&v, &squares) * inverse).centre());
                squares[n] = squares[n] + (v[0] * v[n]).shifted(1);
            }
            residual.push(coefficient(&v, &squares));
        }
        Ok(Self { equation, approximant: v, residual })
    }

    /// The direction in which the wave decays fastest.
    pub fn direction(&self) -> C64 {
        let rate = self.approximant[0].mid.shift(-self.approximant[0].mid.exponent()).to_c64();
        -rate.conj() / rate.norm()
    }

    /// A `|z|`, from `least` on, beyond which the enclosure is likely to hold with this `accuracy`.
    pub fn suitable_distance(&self, least: f64, accuracy: Bound) -> Result<f64> {
        let fits = |distance: &f64| {
            let x = Bound::from_f64(distance.recip());
            let beyond_first = |part: &[Ball<T>]| {
                part[1..].iter().rev().fold(Bound::zero(), |sum, term| (sum + term.upper()) * x)
            };
            let (leading, rate) = (self.equation[0][0].upper(), self.approximant[0].upper());
            let truncation =
                self.residual.iter().rev().fold(Bound::zero(), |sum, term| sum * x + term.centre().upper());
            beyond_first(&self.equation[0]) < leading.scale(-2)
                && beyond_first(&self.approximant) + beyond_first(&self.equation[1]) / leading
                    < rate.scale(-2)
                && truncation < accuracy * leading * rate * rate
        };
        std::iter::successors(Some(least), |distance| Some(distance * 1.1))
            .take(300)
            .find(fits)
            .ok_or(Failure::Infinity)
    }

    /// The state at `start` of the solution that is 1 there, and decays in this `direction`.
    pub fn state(&self, start: Ball<T>, direction: C64) -> Result<State<T>> {
        let (x, way) = (start.reciprocal()?, Ball::point(direction));
        // Then |z| only grows along the ray.
        let is_outward = (start * Ball::point(direction.conj())).least_real() > Bound::zero();
        let on_ray = |polynomial: &[Ball<T>]| value_at(polynomial, Ball::whole(0).widened(x.upper()));
        let inverse = on_ray(&self.equation[0]).reciprocal().map_err(|_| Failure::Infinity)?;
        let contraction = -way * (on_ray(&self.approximant).shifted(1) + on_ray(&self.equation[1]) * inverse);
        let (kappa, residual) =
            (down(contraction.least_real() / way.upper()), (on_ray(&self.residual) * inverse).upper());
        if !is_outward || !kappa.gt(&Bound::zero()) {
            return Err(Failure::Infinity);
        }
        let radius = (residual / kappa).scale(1);
        let is_invariant = down(kappa * radius) > up(radius * radius + residual);
        is_invariant
            .then(|| [Ball::whole(1), value_at(&self.approximant, x).widened(radius)])
            .ok_or(Failure::Infinity)
    }
}
