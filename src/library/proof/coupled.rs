//! Moncrief's potentials `f P / r^2` for the coupled fields of a charged hole, exactly.
//!
//! With `m = (l - 1)(l + 2)` they hold `q = 3 +- sqrt(S)`, where `S = 9 + 4 m Q^2`. So each `P` is a pair of rational
//! functions, of which the second is multiplied by that root.

use hyperqnm_numeric::Exact;
use hyperqnm_prove::Rational;

type Pair = [Rational; 2];

/// The gravitational or the electromagnetic field of one multipole.
pub(super) struct Coupled {
    /// `S`.
    pub square: Exact,
    m: i64,
    charge_squared: Rational,
    /// That of the root in `q`.
    sign: i64,
}

impl Coupled {
    pub fn new(ell: i64, charge_squared: &Exact, is_gravitational: bool) -> Self {
        let m = (ell - 1) * (ell + 2);
        Self {
            square: &Exact::from(9) + &(charge_squared * &Exact::from(4 * m)),
            m,
            charge_squared: charge_squared.clone().into(),
            sign: if is_gravitational { 1 } else { -1 },
        }
    }

    fn product(&self, [a, b]: &Pair, [c, d]: &Pair) -> Pair {
        [a * c + b * d * Rational::from(self.square.clone()), a * d + b * c]
    }

    /// `m + 2 - q / r + 4 Q^2 / r^2`.
    pub fn odd(&self) -> Pair {
        let r = Rational::variable();
        let of_charge = Rational::from(4) * &self.charge_squared / (&r * &r);
        [Rational::from(self.m + 2) - Rational::from(3) / &r + of_charge, Rational::from(-self.sign) / r]
    }

    /// `q / m`, which at `l = 1` is its limit for the electromagnetic field.
    fn ratio(&self) -> Pair {
        match self.m {
            0 => [Rational::from(-2) * &self.charge_squared / Rational::from(3), 0.into()],
            m => [3, self.sign].map(|part| Rational::from(part) / Rational::from(m)),
        }
    }

    /// `(m + 2) r / (r + c) + c r^2 (f / (r (r + c)))' + c^2 f / (r + c)^2` with `c = q / m`, which is Zerilli's without a charge.
    ///
    /// Each quotient is widened by its conjugate. That vanishes only at `r <= 2 Q^2 / 3`, which is behind the horizon.
    pub fn even(&self, f: &Rational) -> Pair {
        let (r, ratio) = (Rational::variable(), self.ratio());
        let conjugate = [&r + &ratio[0], -ratio[1].clone()];
        let [norm, _] = self.product(&[&r + &ratio[0], ratio[1].clone()], &conjugate);
        let inverse = conjugate.map(|part| part / &norm);
        let slope = self.product(&ratio, &inverse.each_ref().map(|part| (part * f / &r).derivative()));
        let quotient = self.product(&ratio, &inverse);
        let square = self.product(&quotient, &quotient);
        [0, 1].map(|k| (Rational::from(self.m + 2) * &inverse[k] + &slope[k] * &r) * &r + &square[k] * f)
    }
}
