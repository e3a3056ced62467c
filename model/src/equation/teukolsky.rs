//! Teukolsky's equation.
//!
//! With `alpha = a / r+`, `kappa = alpha^2`, `b = 1 + kappa` and the spin weight `S`, his function in Kinnersley's
//! tetrad is `V exp(i m phi) / (r Delta^S)`, where `phi` is the ingoing azimuth. `V` is regular at both ends. With
//! `sigma = r+ / r`, on slices of the slope `g / n`,
//!
//! ```text
//! (w + kappa c^2 / 2) V_tt = P V'' + (P' + e) V' + 2 g V_t' + (g' + d - 2 i S alpha c) V_t - (U + 2 (l - S)(l + S + 1)) V
//!
//! n = 1 + kappa sigma^2,    D = (1 - sigma)(1 - kappa sigma),    P = 2 sigma^2 D = n p
//! e = 2 S sigma (2 - b sigma) - 4 i alpha m sigma^2
//! w = (n^2 - g^2) / P - kappa / 2
//! d = 2 i alpha m - 4 S / sigma + e (n + g) / P
//! U = 2 sigma ((1 + S) b - 2 kappa sigma + 2 i alpha m)
//! ```
//!
//! For `exp(s tau)` the terms in `c` and `l` together are `-2 A`, with `a omega = i alpha s / 2`. The conjugate of
//! the equation is the same with `-alpha`. A mass adds `mu^2 / (2 sigma^2)` to `U`, and puts its `K` for the `s` of `a omega`.

use super::coefficients::{Expansion, Local};
use super::terms::{Slicing, Terms};
use crate::{End, Problem};
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{Complex, ComplexExt, Polynomial, Real, Zero};

/// The equation of one field and `m` on one Kerr hole.
#[derive(Clone, Copy, Debug)]
pub(super) struct Teukolsky<T> {
    /// `a / r+`, with the other sign in the conjugate equation.
    pub alpha: T,
    /// `r- / r+`.
    pub kappa: T,
    /// `1 - kappa`.
    gravity: T,
    /// `S`.
    pub weight: i64,
    /// `alpha m`.
    twist: T,
    /// `mu^2`, in units of `lambda`.
    mass_squared: Option<T>,
}

/// A polynomial from its real and its imaginary part.
fn joined<T: Real>(re: &Polynomial<T>, im: &Polynomial<T>) -> Series<T> {
    (0..=re.degree().max(im.degree())).map(|k| Complex::new(re.coefficient(k), im.coefficient(k))).collect()
}

/// The parts of the equation that no slicing changes, as polynomials or series. Complex ones are pairs.
struct Parts<T> {
    sigma: Polynomial<T>,
    n: Polynomial<T>,
    /// `D`.
    horizons: Polynomial<T>,
    p: Polynomial<T>,
    e: [Polynomial<T>; 2],
    potential: [Polynomial<T>; 2],
}

impl<T: Real> Teukolsky<T> {
    /// The equation of `problem`, if its hole is Kerr's.
    pub fn new(problem: &Problem) -> Option<Self> {
        let (spin, angular) = (problem.spacetime().spin()?.to_real::<T>(), problem.angular());
        let (kappa, gravity) = problem.spacetime().kappa_and_gravity::<T>()?;
        let alpha =
            (spin * (T::one() + kappa)).scale(-1).mul_int(if problem.is_conjugate() { -1 } else { 1 });
        Some(Self {
            alpha,
            kappa,
            gravity,
            weight: angular.weight.into(),
            twist: alpha.mul_int(angular.m.into()),
            mass_squared: problem.threshold().map(|threshold| threshold.square),
        })
    }

    /// The exponent at the horizon, `(b s + 2 i alpha m) / (1 - kappa) - S`, as its value at `s = 0` and its slope.
    pub fn horizon_exponent(&self) -> (Complex<T>, T) {
        (
            Complex::new(T::from_int(-self.weight), self.twist.scale(1) / self.gravity),
            (T::one() + self.kappa) / self.gravity,
        )
    }

    /// The parts from the series of `sigma` and `1 - sigma`, to `length` terms.
    fn parts(&self, [sigma, u]: &[Polynomial<T>; 2], length: usize) -> Parts<T> {
        let (b, weight, two) = (T::one() + self.kappa, T::from_int(self.weight), T::from_int(2));
        let (product, constant) =
            (|a: &Polynomial<T>, b: &Polynomial<T>| a.series_product(b, length), Polynomial::constant);
        let (square, horizons) =
            (product(sigma, sigma), product(u, &(&constant(self.gravity) + &u.times(self.kappa))));
        let e = (&sigma.times(two) - &square.times(b)).times(weight.scale(1));
        let potential =
            (&sigma.times((T::one() + weight) * b) - &square.times(self.kappa.scale(1))).times(two);
        Parts {
            sigma: sigma.clone(),
            n: &constant(T::one()) + &square.times(self.kappa),
            p: product(&square, &horizons).times(two),
            e: [e, square.times(self.twist.mul_int(-4))],
            potential: [potential, sigma.times(self.twist.mul_int(4))],
            horizons,
        }
    }

    /// The terms without `c` and `l` in powers of the distance from `end`, and the factor that clears them of poles.
    pub fn terms(&self, slicing: Slicing, end: End) -> (Terms<Series<T>>, Series<T>) {
        /// More terms than any of the parts has.
        const LENGTH: usize = 8;
        let (one, kappa, origin) = (T::one(), self.kappa, T::from_int(end as i64));
        let line = |constant: T, slope: T| Polynomial::line(constant + slope * origin, slope);
        let Parts { sigma, n, horizons, p, e, potential } =
            self.parts(&[line(T::zero(), one), line(one, -one)], LENGTH);
        let (b, weight, twist) = (one + kappa, T::from_int(self.weight), self.twist);
        let (none, constant) = (Polynomial::new(Vec::new()), Polynomial::constant);
        // The factor and g; and the products of that factor with (n^2 - g^2) / P and with d - 2 i alpha m.
        let (factor, g, w, d) = match slicing {
            Slicing::Hyperboloidal => (
                constant(one),
                &(&horizons * &line(one, b)).times(one.scale(1)) - &n,
                (&line(b, -kappa) * &line(one, b)).times(b.scale(1)),
                [line(one, -b).times((weight * b).scale(1)), line(one, b).times(twist.mul_int(-4))],
            ),
            Slicing::Ingoing => (sigma, -&n, none.clone(), [constant(weight.mul_int(-4)), none.clone()]),
            Slicing::Outgoing => {
                let d =
                    [(&constant(one.scale(1)) - &n).times((weight * b).scale(1)), n.times(twist.mul_int(-4))];
                (horizons, n, none.clone(), d)
            }
            Slicing::Static => {
                let d = [&(&n * &e[0]) - &(&sigma * &horizons).times(weight.mul_int(8)), &n * &e[1]];
                (p.clone(), none.clone(), n.power(2), d)
            }
        };
        let cleared = |re: &Polynomial<T>, im: &Polynomial<T>| joined(&(&factor * re), &(&factor * im));
        let terms = Terms {
            second: cleared(&p, &none),
            first: [cleared(&(&p.derivative() + &e[0]), &e[1]), cleared(&g.times(one.scale(1)), &none)],
            zeroth: [
                cleared(&-&potential[0], &-&potential[1]),
                joined(&(&(&factor * &g.derivative()) + &d[0]), &(&factor.times(twist.scale(1)) + &d[1])),
                joined(&(&factor.times(kappa.scale(-1)) - &w), &none),
            ],
        };
        let (angular, at) = (joined(&factor, &none), origin.into());
        let Some(mass_squared) = self.mass_squared else { return (terms, angular) };
        let square = series::power(&[at, one.into()], 2, LENGTH);
        let raised = |series: &Series<T>| series::multiply(series, &square, series.len() + 2);
        let mut terms = terms.map(raised);
        terms.zeroth[0] = series::add_multiple(&terms.zeroth[0], (-mass_squared.scale(-1)).into(), &angular);
        (terms, raised(&angular))
    }

    /// The operator on `Phi = (1 - kappa sigma)^(1 + b s) V` in powers of `y - 1`, with Leaver's
    /// `y = (1 - kappa) sigma / (1 - kappa sigma)`. Its recurrence has three terms:
    ///
    /// ```text
    /// y^2 (1 - y) Phi'' + (q0 + q1 y + q2 y^2) Phi' + (r0 + r1 y - A) Phi = 0
    /// ```
    ///
    /// The exponents at the three singular points give all but `r0`, which follows from the slope at scri.
    pub fn leaver(&self) -> Terms<Series<T>> {
        let (one, kappa, weight) = (T::one(), self.kappa, T::from_int(self.weight));
        let (b, (exponent, slope), real) = (one + kappa, self.horizon_exponent(), Complex::from);
        // Each in powers of s.
        let (at_horizon, shifted) = ([-exponent - one, real(-slope)], exponent + one + weight.scale(1));
        let (q1, q2) = (
            [real(one + weight), real(kappa)].map(|c| c.shift(1)),
            [-shifted - one.scale(1), real(-b - slope)],
        );
        let r0 = [
            Complex::zero(),
            Complex::new(kappa + weight * b, -self.twist),
            real(kappa * (b + one.scale(-2)) - b * b),
        ];
        let r1 = [-shifted, -shifted * b - slope, real(-b * slope)];
        Terms {
            second: [0, -1, -2, -1].map(|c| real(T::from_int(c))).to_vec(),
            first: [0, 1].map(|k| vec![at_horizon[k], q1[k] + q2[k].shift(1), q2[k]]),
            zeroth: [0, 1, 2].map(|k| vec![r0[k] + r1[k], r1[k]]),
        }
    }

    /// `n`, `D` and `e` at `sigma = 1 - u`.
    fn at(&self, sigma: T, u: T) -> (T, T, Complex<T>) {
        let e = Complex::new(
            (T::from_int(2) - (T::one() + self.kappa) * sigma).mul_int(2 * self.weight),
            -(self.twist * sigma).scale(2),
        );
        (T::one() + self.kappa * sigma * sigma, u * (self.gravity + self.kappa * u), e * sigma)
    }

    /// The coefficients at `sigma = 1 - u`, near `end`.
    pub fn local(&self, sigma: T, u: T, end: End) -> Local<T> {
        let (one, b, weight, (n, horizons, e)) =
            (T::one(), T::one() + self.kappa, T::from_int(self.weight), self.at(sigma, u));
        let (p, n_slope, inverse) =
            ((sigma * sigma * horizons).scale(1), (self.kappa * sigma).scale(1), one / n);
        let leaving = match end {
            End::Outer => {
                Complex::new((weight * b * (one.scale(1) - n)).scale(1), -(self.twist * n).scale(2))
                    / horizons
                    + n_slope
            }
            End::Inner => (-weight.scale(2) / sigma - n_slope).into(),
        };
        Local {
            drift: -(e + p * n_slope * inverse) * inverse,
            leaving: (leaving + Complex::new(T::zero(), self.twist.scale(1))) * inverse,
            potential: Complex::new((one + weight) * b - n_slope, self.twist.scale(1))
                * (sigma.scale(1) * inverse),
        }
    }

    /// `f / p` and `f' / p`, where `f = p / n`.
    pub fn angular_factor(&self, sigma: T, u: T) -> [T; 2] {
        let ((n, horizons, _), n_slope) = (self.at(sigma, u), (self.kappa * sigma).scale(1));
        // The derivative of ln(P / n^2) by sigma, times sigma D.
        let growth =
            horizons.scale(1) + sigma * (n_slope - T::one() - self.kappa - (horizons * n_slope / n).scale(1));
        [T::one() / n, -(sigma * growth).scale(1) / (n * n)]
    }

    /// The series of the coefficients, from those of `sigma` and `1 - sigma`.
    pub fn expansion(&self, radial: &[Polynomial<T>; 2], length: usize) -> Expansion<T> {
        let Parts { sigma, n, horizons, p, e, potential } = self.parts(radial, length);
        let (product, over_n) = (
            |a: &Polynomial<T>, b: &Polynomial<T>| a.series_product(b, length),
            |a: &Polynomial<T>| a.series_quotient(&n, length),
        );
        let (f, e) = (over_n(&over_n(&p)), e.map(|part| over_n(&part)));
        let f_over_sigma = over_n(&over_n(&product(&sigma, &horizons))).times(T::from_int(2));
        Expansion {
            drift: joined(&-&(&e[0] + &product(&f, &sigma).times(self.kappa.scale(1))), &-&e[1]),
            damping: joined(
                &(&e[0] - &f_over_sigma.times(T::from_int(4 * self.weight))),
                &(&e[1] + &f.times(self.twist.scale(1))),
            ),
            potential: joined(&product(&f, &potential[0]), &product(&f, &potential[1])),
            field_slope: joined(&(&e[0] + &product(&f_over_sigma, &n)), &e[1].times(T::one().scale(-1))),
            angular: joined(&f, &Polynomial::new(Vec::new())),
        }
    }

    /// `exp(i m (phi - phi_BL))`, for the azimuth of Boyer and Lindquist. The two are the same at infinity.
    fn dragging(&self, u: T) -> Complex<T> {
        Complex::new(T::zero(), self.twist / self.gravity * (u / (self.gravity + self.kappa * u)).ln())
            .exponential()
    }

    /// `exp(int drift dr* / 2)`.
    pub fn integrating_factor(&self, sigma: T, u: T) -> Complex<T> {
        let (n, horizons, _) = self.at(sigma, u);
        self.dragging(u) * (n.sqrt() * (horizons.sqrt() / sigma).pow_int(-self.weight))
    }

    /// `r+ / M`.
    pub fn horizon_radius(&self) -> T {
        T::from_int(2) / (T::one() + self.kappa)
    }

    /// `V` for a unit of Teukolsky's function in the azimuth of Boyer and Lindquist, and the derivative of its
    /// logarithm by `r* / lambda`.
    pub fn per_field(&self, sigma: T, u: T) -> [Complex<T>; 2] {
        let (radius, (n, horizons, e)) = (self.horizon_radius() / sigma, self.at(sigma, u));
        let slope = (e + Complex::new(horizons, self.twist * sigma) * sigma.scale(1)) / n;
        [self.dragging(u).conj() * (radius * (radius * radius * horizons).pow_int(self.weight)), slope]
    }
}
