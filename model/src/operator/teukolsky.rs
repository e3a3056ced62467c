//! Teukolsky's equation on the slices of the minimal gauge.
//!
//! With `alpha = a / r+`, `kappa = alpha^2` and the spin weight `S`, his function in Kinnersley's tetrad is
//! `V exp(i m phi) / (r Delta^S)`, where `phi` is the ingoing azimuth. `V` is regular at both ends:
//!
//! ```text
//! (w + kappa c^2 / 2) V_tt = p V'' + q V' + 2 g V_t' + (d - 2 i S alpha c) V_t - (U + 2 (l - S)(l + S + 1)) V
//!
//! p = 2 sigma^2 (1 - sigma)(1 - kappa sigma)
//! q = p' + 2 S sigma (2 - (1 + kappa) sigma) - 4 i alpha m sigma^2
//! g = 1 - (2 + 3 kappa + 2 kappa^2) sigma^2 + 2 kappa (1 + kappa) sigma^3
//! w = 2 (1 + kappa)(1 + kappa - kappa sigma)(1 + (1 + kappa) sigma) - kappa / 2
//! d = g' + 2 S (1 + kappa)(1 - (1 + kappa) sigma) - 2 i alpha m (1 + 2 (1 + kappa) sigma)
//! U = 2 sigma ((1 + S)(1 + kappa) - 2 kappa sigma + 2 i alpha m)
//! ```
//!
//! For `exp(s tau)` the terms in `c` and `l` together are `-2 A`, with `a omega = i alpha s / 2`. The conjugate of
//! the equation is the same with `-alpha`.

use super::Terms;
use crate::{End, Problem};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{C64, Complex, ComplexExt, Polynomial, Real};

/// The equation of one field and `m` on one Kerr hole.
#[derive(Clone, Copy, Debug)]
pub struct Teukolsky<T> {
    /// `a / r+`, with the other sign in the conjugate equation.
    pub alpha: T,
    /// `r- / r+`.
    pub kappa: T,
    /// `1 - kappa`.
    pub gravity: T,
    /// `S`.
    pub weight: i64,
    m: i64,
}

impl<T: Real> Teukolsky<T> {
    /// The equation of `problem`, if its hole is Kerr's.
    pub fn new(problem: &Problem) -> Option<Self> {
        let (spin, angular) = (problem.spacetime().spin()?.to_real::<T>(), problem.angular());
        let (kappa, gravity) = problem.spacetime().kappa_and_gravity::<T>()?;
        let alpha =
            (spin * (T::one() + kappa)).scale(-1).mul_int(if problem.is_conjugate() { -1 } else { 1 });
        Some(Self { alpha, kappa, gravity, weight: angular.weight.into(), m: angular.m.into() })
    }

    /// `a omega`.
    pub fn oblateness(&self, s: Complex<T>) -> Complex<T> {
        Complex::new(-s.im, s.re).times_real(self.alpha.scale(-1))
    }

    /// `i alpha m`.
    fn twist(&self) -> Complex<T> {
        Complex::new(T::zero(), self.alpha.mul_int(self.m))
    }

    /// `(1 + kappa) s`, which is `-4 i M omega`.
    fn delay(&self, s: Complex<T>) -> Complex<T> {
        s.times_real(T::one() + self.kappa)
    }

    /// The `b` of the solution `(1 - sigma)^-b` that is not regular at the horizon. The other has poles at
    /// `b = -1, -2, ...`
    pub fn horizon_exponent(&self, s: Complex<T>) -> Complex<T> {
        (self.delay(s) + self.twist().shift(1)).times_real(T::one() / self.gravity) - T::from_int(self.weight)
    }

    /// The `b` of the solution `exp(s / sigma) sigma^-b` that is not regular at scri.
    pub fn scri_exponent(&self, s: Complex<T>) -> Complex<T> {
        self.delay(s) + T::from_int(2 * self.weight)
    }

    /// The terms without `c` and `l`, in powers of the distance from `end`.
    pub fn radial_terms(&self, end: End) -> Terms<Series<T>> {
        let (one, kappa, origin) = (T::one(), self.kappa, T::from_int(end as i64));
        let (sum, turn, weight) = (one + kappa, self.twist().im, T::from_int(self.weight));
        let line = |constant: T, slope: T| Polynomial::line(constant + slope * origin, slope);
        let (sigma, none) = (line(T::zero(), one), Polynomial::constant(T::zero()));
        let square = sigma.power(2);
        let inner = Polynomial::line(if end == End::Outer { one } else { self.gravity }, -kappa);
        let p = &(&square * &line(one, -one)) * &inner.times(one.scale(1));
        let bend = line(kappa - (sum * sum).scale(1), (kappa * sum).scale(1));
        let g = &Polynomial::constant(one) + &(&square * &bend);
        let w =
            &(&line(sum, -kappa) * &line(one, sum)).times(sum.scale(1)) - &line(kappa.scale(-1), T::zero());
        let q = &p.derivative() + &(&sigma * &line(one.scale(1), -sum)).times(weight.scale(1));
        let d = &g.derivative() + &line(one, -sum).times((weight * sum).scale(1));
        let u = &sigma * &line((one + weight) * sum, -kappa.scale(1));
        let complex = |re: &Polynomial<T>, im: &Polynomial<T>| -> Series<T> {
            (0..=re.degree().max(im.degree()))
                .map(|k| Complex::new(re.coefficient(k), im.coefficient(k)))
                .collect()
        };
        Terms {
            second: complex(&p, &none),
            first: [complex(&q, &square.times(turn.mul_int(-4))), complex(&g.times(one.scale(1)), &none)],
            zeroth: [
                complex(&u.times(-one.scale(1)), &sigma.times(turn.mul_int(-4))),
                complex(&d, &line(one, sum.scale(1)).times(turn.mul_int(-2))),
                complex(&-&w, &none),
            ],
        }
    }

    /// What `c` adds to the coefficient of `V_t`, and `c^2` to that of `-V_tt`.
    pub fn couplings(&self) -> (Complex<T>, T) {
        (Complex::new(T::zero(), self.alpha.mul_int(-2 * self.weight)), self.kappa.scale(-1))
    }

    /// The coefficients of `1`, `d` and `d^2` in powers of `y - 1`, for `Phi = (1 - kappa sigma)^(1 + (1 + kappa) s) V`
    /// as a function of Leaver's `y = (1 - kappa) sigma / (1 - kappa sigma)`. Their recurrence has three terms:
    ///
    /// ```text
    /// y^2 (1 - y) Phi'' + (q0 + q1 y + q2 y^2) Phi' + (r0 + r1 y) Phi = 0
    /// ```
    ///
    /// The exponents at the three singular points give all but `r0`, which follows from the slope at scri.
    pub fn leaver(&self, s: Complex<T>, separation: Complex<T>) -> [Series<T>; 3] {
        let (one, kappa, weight) = (T::one(), self.kappa, T::from_int(self.weight));
        let (x, b) = (self.delay(s), self.horizon_exponent(s));
        let q1 = (s.times_real(kappa) + one + weight).shift(1);
        let q2 = -(self.scri_exponent(s) + b + T::from_int(3));
        let linear = (s.shift(-2) + x + one).times_real(kappa) - self.twist() + weight * (one + kappa);
        let r0 = s * linear - x * x - separation;
        let r1 = -(x + one) * (b + one + weight.scale(1));
        [
            vec![r0 + r1, r1],
            vec![-b - one, q1 + q2.shift(1), q2],
            [0, -1, -2, -1].map(|c| T::from_int(c).into()).to_vec(),
        ]
    }

    /// The logarithm of the Wronskian of two solutions at a real `sigma`, as it is for
    /// `exp(s / sigma) sigma^-(2 + b)` at scri.
    pub fn ln_wronskian(&self, s: Complex<T>, sigma: T) -> Complex<T> {
        let (one, outer, inner) = (T::one(), self.scri_exponent(s), self.horizon_exponent(s));
        let cauchy = self.delay(s).shift(1) - outer - inner;
        s.times_real(one / sigma)
            - (outer + one.scale(1)).times_real(sigma.ln())
            - (inner + one).times_real((one - sigma).ln())
            - (cauchy + one).times_real((one - self.kappa * sigma).ln())
    }
}

impl Teukolsky<f64> {
    /// The `s` at which [`horizon_exponent`](Self::horizon_exponent) is `b`.
    pub fn at_exponent(&self, b: f64) -> C64 {
        ((b + self.weight as f64) * self.gravity - 2.0 * self.twist()) / (1.0 + self.kappa)
    }
}
