//! One step of a solution by its series, with a bound on the tail.
//!
//! About a point, in `t = (z - centre) / step`, the equation is `a D(D - 1) y + b D y + c y = 0` with `D = t d/dt` and
//! polynomials `a`, `b`, `c`. So the terms of `y = t^nu sum y_n t^n` obey `sum_j P_j(nu + n - j) y_(n-j) = 0`, where
//! `P_j(m) = a_j m (m - 1) + b_j m + c_j` and `P_0(nu + n) = a_0 n (n + sigma)`.

use crate::ball::{Ball, about, down, up};
use crate::{Failure, Result};
use hyperqnm_numeric::{Bound, Real, Zero, monitor};

/// `lambda`: the terms are shown to fall by this factor at least. The bounds on the tail are written for this value.
const RATIO: f64 = 0.75;
const MOST_TERMS: usize = 20_000;
/// A step leaves this share of `|a_0|` to the other `a_j` in the majorant; less at a singular point, where `b` counts more.
const SHARES: [f64; 2] = [0.8, 0.4];

/// A solution and its derivative by `z`.
pub(crate) type State<T> = [Ball<T>; 2];

/// `a`, `b` and `c` about a point, before they are scaled by a step.
pub(crate) struct Expansion<T>([Vec<Ball<T>>; 3]);

/// The coefficients of `polynomial (z - centre)^shift` about `centre`. Those of negative powers vanish exactly.
pub(crate) fn expanded<T: Real>(polynomial: &[Ball<T>], centre: Ball<T>, shift: i64) -> Vec<Ball<T>> {
    let own = about(polynomial, centre);
    let term =
        |k: i64| usize::try_from(k - shift).ok().and_then(|k| own.get(k).copied()).unwrap_or(Ball::whole(0));
    (0..own.len() as i64 + 2).map(term).collect()
}

impl<T: Real> Expansion<T> {
    /// About a `centre` at which `A` vanishes to this `order`, and which is at worst a regular singular point.
    pub fn new(equation: &[Vec<Ball<T>>; 3], centre: Ball<T>, order: usize) -> Self {
        Self(std::array::from_fn(|k| expanded(&equation[k], centre, k as i64 - order as i64)))
    }

    /// `a_0`, `b_0` and `c_0`.
    pub fn leading(&self) -> [Ball<T>; 3] {
        self.0.each_ref().map(|part| part[0])
    }

    /// A length of a step, up to `longest`, for which the tail is likely to be bounded and the wave turns by about `phase`.
    pub fn suitable_step(&self, longest: f64, phase: f64, is_singular: bool) -> f64 {
        let sizes = self.0.each_ref().map(|part| {
            part.iter().map(|term| (term.upper() / self.0[0][0].upper()).to_f64()).collect::<Vec<_>>()
        });
        let limits = [SHARES[usize::from(is_singular)], phase, phase * phase];
        let fits = |step: &f64| {
            sizes.iter().zip(limits).all(|(part, limit)| {
                part[1..].iter().rev().fold(0.0, |sum, size| (sum + size) * step / RATIO) <= limit
            })
        };
        std::iter::successors(Some(longest), |step| Some(step * 0.9))
            .take(2000)
            .find(fits)
            .unwrap_or(f64::NAN)
    }

    /// `sigma`, the exponent `nu` less the other one.
    pub fn difference(&self, exponent: Ball<T>) -> Result<Ball<T>> {
        Ok(exponent.shifted(1) - Ball::whole(1) + self.0[1][0] * self.0[0][0].reciprocal()?)
    }

    /// The states after a `step` of the solutions with this `exponent`, whose first terms are `given`, but for the factor
    /// `step^nu`. They are multiplied by `n + sigma` for each `n` up to `poles`, which removes those poles.
    pub fn sum<const K: usize>(
        &self,
        step: Ball<T>,
        (exponent, poles): (Ball<T>, usize),
        mut terms: [Vec<Ball<T>>; K],
        accuracy: Bound,
    ) -> Result<[State<T>; K]> {
        monitor::check().map_err(|_| Failure::Interrupted)?;
        let (sigma, per_step, mut power) =
            (self.difference(exponent)?, step.reciprocal()?, self.0[0][0].reciprocal()?);
        // From j = 1, P_j(nu + k) / a_0 as a k (k - 1) + b k + c.
        let mut scaled = Vec::new();
        for j in (1..self.0[0].len())
            .take_while(|&j| self.0.iter().any(|part| part[j..].iter().any(|term| !term.upper().is_zero())))
        {
            power = power * step;
            let [a, b, c] = self.0.each_ref().map(|part| part[j] * power);
            scaled.push([
                a,
                b + (a * exponent).shifted(1),
                c + exponent * (b + a * (exponent - Ball::whole(1))),
            ]);
        }
        let (mut factors, mut scale) = (Vec::new(), Bound::from_int(1));
        for n in terms[0].len()..MOST_TERMS {
            factors.clear();
            factors.extend(
                scaled
                    .iter()
                    .zip((0..n as i64).rev())
                    .map(|([a, b, c], k)| a.times(k * (k - 1)) + b.times(k) + *c),
            );
            let (shifted, is_removed) = (sigma + Ball::whole(n), n <= poles);
            let inverse = if is_removed { Ball::whole(n) } else { shifted.times(n as i64) }.reciprocal()?;
            for own in &mut terms {
                let next = -Ball::dot(factors.iter().zip(own.iter().rev())) * inverse;
                if is_removed {
                    own.iter_mut().for_each(|term| *term = *term * shifted);
                    scale = own.iter().fold(next.upper(), |most, term| most.larger(term.upper()));
                }
                own.push(next);
            }
            let negligible = accuracy * scale;
            if is_removed
                || n < scaled.len()
                || terms.iter().any(|own| own[n].upper() > negligible || own[n - 1].upper() > negligible)
            {
                continue;
            }
            let tails = terms.each_ref().map(|own| {
                tails(&scaled, own, sigma.upper()).filter(|tails| tails[0] <= negligible.scale(4))
            });
            if tails.iter().all(Option::is_some) {
                return Ok(std::array::from_fn(|k| {
                    let ([of_value, of_slope], zero) =
                        (tails[k].unwrap_or([Bound::zero(); 2]), Ball::whole(0));
                    let value = terms[k].iter().fold(zero, |sum, &term| sum + term).widened(of_value);
                    let slope = terms[k]
                        .iter()
                        .zip(0..)
                        .fold(zero, |sum, (term, n)| sum + term.times(n))
                        .widened(of_slope);
                    [value, (slope + exponent * value) * per_step]
                }));
            }
        }
        Err(Failure::Tail)
    }

    /// The same at an ordinary point, from the `state` there. Two exact starts are summed and then combined, so that the
    /// radius of the state does not grow with the majorant.
    pub fn advance(&self, step: Ball<T>, [value, slope]: State<T>, accuracy: Bound) -> Result<State<T>> {
        let [zero, one] = [0, 1].map(Ball::whole);
        let [even, odd] = self.sum(step, (zero, 0), [vec![one, zero], vec![zero, one]], accuracy)?;
        Ok([0, 1].map(|k| value * even[k] + slope * step * odd[k]))
    }
}

/// Bounds on the sums of `|y_n|` and of `n |y_n|` beyond `terms`, if those fall as `lambda^n` from there on.
///
/// For all later `n`, `|y_n| <= sum_j beta_j |y_(n-j)|`, with the `beta_j` of the next one. So they do if
/// `sum_j beta_j lambda^-j <= 1`.
fn tails<T: Real>(scaled: &[[Ball<T>; 3]], terms: &[Ball<T>], sigma: Bound) -> Option<[Bound; 2]> {
    let (next, ratio) = (Bound::from_int(terms.len() as i64), Bound::from_f64(RATIO));
    let size = |[a, b, c]: &[Ball<T>; 3]| (a.upper() * next + b.upper()) * next + c.upper();
    let majorant = scaled.iter().rev().fold(Bound::zero(), |sum, factors| (sum + size(factors)) / ratio);
    // The largest |y_(N-j)| lambda^j.
    let last = terms[terms.len() - scaled.len()..]
        .iter()
        .fold(Bound::zero(), |most, term| (most * ratio).larger(term.upper()));
    (up(majorant) < down(next * (next - sigma)))
        .then(|| [up(last.mul_int(3)), up(last * (next.mul_int(3) + Bound::from_int(9)))])
}
