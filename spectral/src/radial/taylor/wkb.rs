//! The solution that is 1 at an irregular end, as a series in `1 / s`, for coefficients that have no Taylor series there.
//!
//! On null slices the equation is `second chi'' + (first + s drift) chi' + zeroth chi = 0`. So `chi = sum_k chi_k / s^k` has
//!
//! ```text
//! drift chi_{k+1}' = -(second chi_k'' + first chi_k' + zeroth chi_k),    chi_0 = 1,  and the others 0 at the end
//! ```
//!
//! The `chi_k` do not depend on `s`. They are integrated once, in Taylor steps that shrink geometrically towards the end,
//! and the further out a step is the fewer of them it needs. Their constants only fix a factor of the solution. So where
//! that is wanted to few digits, as it is for a zero, only the slope at the start is found to all. If the coefficients do have a Taylor
//! series at the end, be it without their parts that fade, the last step reaches there.

use super::memo::Key;
use super::operator::{RadialOperator, WkbTerms};
use super::planner::Planner;
use super::point::Point;
use super::series::Solution;
use crate::level::Level;
use hyperqnm_model::{End, Result, Terms};
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{C64, Complex, ComplexExt, One, Real, Zero, monitor};
use std::f64::consts::{LN_2, PI};
use std::sync::Arc;

/// A step covers this share of the distance to a singular point in `rho`, and so at most a third of that in `1 / rho`.
const STRIDE: f64 = 0.5;
/// Each term of its series gains this many e-folds.
const TERM_EFOLDS: f64 = 1.0;
/// A step from the end covers at most this share of the distance to a singular point.
const LAST_STRIDE: f64 = 0.25;
/// The path returns to the real axis once it is within this angle of it.
const MERGING_SLOPE: f64 = 0.15;
/// The last terms of a sum may be this many bits above the resolution.
const SLACK_BITS: i64 = 6;
/// The digits of a factor that is found in `f64`.
pub(crate) const FACTOR_DIGITS: f64 = 12.0;
/// No path goes beyond this `rho`, whose square is near the range of `f64`.
pub(super) const FARTHEST: f64 = 1e140;

/// The series of the term after `chi`, without its constant.
fn rest_of_next<T: Real>(factors: &[Series<T>; 3], chi: &Series<T>, length: usize) -> Series<T> {
    let slope = series::derivative(chi);
    let bend = series::derivative(&slope);
    let products = factors.iter().zip([chi, &slope, &bend]).map(|(a, b)| series::multiply(a, b, length));
    let rate = products.fold(Vec::new(), |sum, part| series::add_multiple(&sum, Complex::one(), &part));
    rate.iter().zip(1..).map(|(term, n)| term.div_int(n)).collect()
}

/// The series of one end at one `s`.
pub(super) struct Wkb<'a, T> {
    pub planner: &'a Planner<'a>,
    pub operator: &'a RadialOperator<T>,
    pub end: End,
    pub level: Level,
}

impl<T: Real> Wkb<'_, T> {
    pub(super) fn rho(&self, offset: Complex<T>) -> C64 {
        (offset.to_c64() * self.end.sign() as f64).finv()
    }

    pub(super) fn efolds(&self) -> f64 {
        Key::digits(self.level) * std::f64::consts::LN_10
    }

    /// The first term of the series at `rho`, roughly, and the number of terms that are felt there.
    pub(super) fn plan(&self, rho: C64) -> (f64, usize) {
        let phase = self.planner.least_wavenumber(self.end) * self.planner.room_at(self.end, rho);
        let strength =
            (self.planner.features.ell + 1.0).powi(2) * self.planner.room_at(self.end, rho) / rho.length();
        // Towards a horizon only the first term goes on falling, since r* keeps its distance from r = infinity.
        let later = phase.min(
            PI * self.planner.least_wavenumber(self.end) / self.planner.features.surface_gravity_at(self.end),
        );
        let excess = self.planner.excess(self.end, rho);
        let ratios = (1..).map(|k| match f64::from(k) {
            1.0 => (1.0 + strength) / phase + phase * excess * excess,
            k => (k + strength / k) / later + excess,
        });
        let ln_terms =
            ratios.scan(0.0, |ln_term, ratio: f64| Some(std::mem::replace(ln_term, *ln_term + ratio.ln())));
        (
            (1.0 + strength) / phase,
            ln_terms
                .take(later.min(1e6) as usize + 2)
                .take_while(|&ln_term| ln_term > -self.efolds())
                .count(),
        )
    }

    /// The next point towards the end. It has few binary digits, so that paths from different starts soon meet.
    pub(super) fn next(&self, rho: C64) -> Complex<T> {
        let stride = STRIDE * self.planner.room_at(self.end, rho);
        let unit = 1f64.scale((stride / 2.0).exponent() - 1);
        let merges = rho.im.abs() < MERGING_SLOPE * stride;
        let next = C64::new(((rho.re + stride) / unit).floor() * unit, if merges { 0.0 } else { rho.im });
        Complex::from_c64(next.finv() * self.end.sign() as f64)
    }

    /// `kind` tells apart the two sets of terms at one point.
    pub(super) fn key(&self, offset: Complex<T>, kind: Complex<T>) -> Key<T> {
        let parts = self.planner.faded_radius(self.end).map(|_| self.end);
        Key::new(
            Point { end: self.end, offset },
            kind * T::from_f64(self.planner.least_wavenumber(self.end)),
            parts,
            self.level,
        )
    }

    /// The terms are kept times these powers of two, which holds them in the range of `f64`.
    pub(super) fn scale(&self, offset: Complex<T>) -> i64 {
        match self.operator.threshold {
            Some(_) => -self.planner.least_wavenumber(self.end).exponent(),
            None => -offset.exponent(),
        }
    }

    /// The series of the operator across a `step`.
    pub(super) fn across(
        &self,
        offset: Complex<T>,
        step: Complex<T>,
        length: usize,
    ) -> Arc<Terms<Series<T>>> {
        let parts = self.planner.faded_radius(self.end).map(|_| self.end);
        self.operator.fixed_series(Point { end: self.end, offset }, step, parts, length)
    }

    /// The series by which `chi_k` and its two derivatives along a `step` are multiplied, to give the slope of the next.
    pub(super) fn factors(&self, offset: Complex<T>, step: Complex<T>, length: usize) -> [Series<T>; 3] {
        self.factors_of(&self.across(offset, step, length), (step, self.scale(offset)), length)
    }

    /// The same from the operator's `terms`, for any `scale`.
    fn factors_of(
        &self,
        terms: &Terms<Series<T>>,
        (step, scale): (Complex<T>, i64),
        length: usize,
    ) -> [Series<T>; 3] {
        let over_drift = |series: &[Complex<T>], factor: Complex<T>| {
            series::divide(
                &series::multiply(series, &[-factor.shift(scale)], length),
                &terms.first[1],
                length,
            )
        };
        // The potential's limit mu^2 is in K. It has the factor of 1 / p, which is drift^2 / 4 second.
        let less_limit = self.operator.threshold.map(|(_, threshold)| {
            let weight = series::multiply(
                &series::divide(&terms.first[1], &terms.second, length),
                &terms.first[1],
                length,
            );
            series::add_multiple(&terms.zeroth[0], threshold.square.scale(-2).into(), &weight)
        });
        [
            over_drift(less_limit.as_ref().unwrap_or(&terms.zeroth[0]), step),
            over_drift(&terms.first[0], Complex::one()),
            over_drift(&terms.second, step.reciprocal()),
        ]
    }

    /// The first `count` terms at `offset`, from series of that `length` across a `step`. `constant` gives the value of each from
    /// its index and the rest of its series.
    fn terms(
        &self,
        offset: Complex<T>,
        step: Complex<T>,
        [count, mut length]: [usize; 2],
        constant: impl Fn(usize, &[Complex<T>]) -> Complex<T>,
    ) -> WkbTerms<T> {
        let (scale, factors, one) =
            (self.scale(offset), self.factors(offset, step, length), Complex::<T>::one());
        let (mut chi, mut found) = (vec![one], vec![[one, Complex::zero()]]);
        for k in 1..count {
            let rest = rest_of_next(&factors, &chi, length);
            chi = std::iter::once(constant(k, &rest)).chain(rest).collect();
            found.push([chi[0], chi[1] * step.reciprocal()]);
            length -= 1;
        }
        WkbTerms { scale, terms: found }
    }

    /// The terms at `offset`, from those `beyond` it.
    fn step(&self, offset: Complex<T>, (next, beyond): (Complex<T>, &WkbTerms<T>)) -> WkbTerms<T> {
        let ((first_term, count), rescaling) =
            (self.plan(self.rho(offset)), -offset.exponent() - beyond.scale);
        let length = ((self.efolds() + first_term.ln().min(0.0)).max(0.0) / TERM_EFOLDS) as usize + count + 4;
        self.terms(offset, next - offset, [count, length], |k, rest| {
            let inflow =
                beyond.terms.get(k).map_or(Complex::zero(), |term| term[0].shift(k as i64 * rescaling));
            rest.iter().fold(inflow, |value, term| value - term)
        })
    }

    /// The terms at `offset` by one step from the end, if the coefficients have a series there that serves.
    fn step_from_end(&self, offset: Complex<T>) -> Option<WkbTerms<T>> {
        let (features, rho) = (self.planner.features, self.rho(offset));
        let share =
            features.obstacles(self.end).map(|point| point.length()).fold(0.0, f64::max) / rho.length();
        if share > LAST_STRIDE || !self.planner.has_series_beyond(self.end, rho) {
            return None;
        }
        // Term k begins with the power k, and its coefficients then grow as binomials do.
        let (count, scale, end) =
            (self.plan(rho).1, self.scale(offset), Point { end: self.end, offset: Complex::zero() });
        let length = 2 * count + (self.efolds() / -share.ln()) as usize + 4;
        let terms =
            self.operator.fixed_series(end, offset, self.planner.fading(self.end).map(|_| self.end), length);
        let factors = self.factors_of(&terms, (offset, scale), length);
        // A singular point behind the end is in the way of no contour, and may be missing from the obstacles.
        let has_ended = |factor: &Series<T>| {
            let floor =
                factor.iter().map(|c| c.exponent()).max().unwrap_or(0) - (self.efolds() / LN_2) as i64;
            factor.iter().skip(length - count).all(|c| c.is_zero() || c.is_number() && c.exponent() < floor)
        };
        let next =
            |chi: &Series<T>| Some([vec![Complex::zero()], rest_of_next(&factors, chi, length)].concat());
        let at_offset = |chi: Series<T>| {
            [chi.iter().sum(), series::derivative(&chi).iter().sum::<Complex<T>>() * offset.reciprocal()]
        };
        let chis = std::iter::successors(Some(vec![Complex::one()]), next).take(count);
        factors.iter().all(has_ended).then(|| WkbTerms { scale, terms: chis.map(at_offset).collect() })
    }

    /// The terms of the solution that is 1 at `offset`, which need no integration.
    pub(super) fn local_terms(&self, offset: Complex<T>) -> Arc<WkbTerms<T>> {
        let (memo, count, rho) =
            (self.operator.wkb.clone().unwrap_or_default(), self.plan(self.rho(offset)).1, self.rho(offset));
        let (step, key) = (
            offset * T::from_f64(-STRIDE * self.planner.room_at(self.end, rho) / rho.length()),
            self.key(offset, Complex::i()),
        );
        memo.get(&key).unwrap_or_else(|| {
            memo.insert(key, self.terms(offset, step, [count + 1, count + 2], |_, _| Complex::zero()))
        })
    }

    fn terms_at(&self, offset: Complex<T>) -> Result<Option<Arc<WkbTerms<T>>>> {
        let (memo, mut path) = (self.operator.wkb.clone().unwrap_or_default(), vec![offset]);
        let mut known = loop {
            let (last, rho) = (path[path.len() - 1], self.rho(path[path.len() - 1]));
            match memo.get(&self.key(last, Complex::one())) {
                Some(known) => break known,
                None if self.plan(rho).1 <= 1 => {
                    break Arc::new(WkbTerms { scale: 0, terms: vec![[Complex::one(), Complex::zero()]] });
                }
                None if rho.length() < FARTHEST && self.planner.room_at(self.end, rho) > 0.0 => {
                    match self.step_from_end(last) {
                        Some(terms) => break memo.insert(self.key(last, Complex::one()), terms),
                        None => path.push(self.next(rho)),
                    }
                }
                None => return Ok(None),
            }
        };
        for pair in path.windows(2).rev() {
            monitor::check()?;
            known = memo.insert(self.key(pair[0], Complex::one()), self.step(pair[0], (pair[1], &known)));
        }
        Ok(Some(known))
    }

    /// The sum of the `known` terms at `offset`; no number if it does not have its digits.
    pub(super) fn sum(&self, known: &WkbTerms<T>, s: Complex<T>, offset: Complex<T>) -> Solution<T> {
        let (ratio, mut power) = (s.shift(known.scale).reciprocal(), Complex::<T>::one());
        let (mut solution, mut last) = (Solution::homogeneous(Complex::zero()), Complex::zero());
        for [value, slope] in &known.terms {
            last = slope * power;
            (solution.value, solution.slope) = (solution.value + value * power, solution.slope + last);
            power = power * ratio;
        }
        // The term after the last, as a share of the unwanted solution, whose slope is s / offset^2.
        let fall = (self.plan(self.rho(offset)).0 * known.terms.len() as f64
            + self.planner.excess(self.end, self.rho(offset)))
        .min(1.0);
        let next = (last * offset * offset * s.reciprocal()).modulus() * Real::from_f64(fall);
        let allowed = solution.value.exponent() + SLACK_BITS - (self.level.efolds() / LN_2) as i64;
        if next.is_zero() || next.exponent() < allowed {
            solution
        } else {
            Solution::homogeneous(T::from_f64(f64::NAN).into())
        }
    }

    /// The solution at `offset` from the end; no number if the series does not have its digits there.
    pub fn solution(&self, s: Complex<T>, offset: Complex<T>) -> Result<Solution<T>> {
        let failed = || Solution::homogeneous(T::from_f64(f64::NAN).into());
        Ok(self.terms_at(offset)?.map_or_else(failed, |known| self.sum(&known, s, offset)))
    }

    /// The same with a factor that has only the digits of `f64`, from the operator in that.
    pub fn roughly_scaled(
        &self,
        rough: &RadialOperator<f64>,
        s: Complex<T>,
        offset: Complex<T>,
    ) -> Result<Solution<T>> {
        let narrow = Wkb {
            operator: rough,
            planner: self.planner,
            end: self.end,
            level: Level::new(self.level.digits.min(FACTOR_DIGITS))?,
        };
        let factor = Complex::<T>::from_c64(narrow.solution(s.to_c64(), offset.to_c64())?.value);
        let mut solution = self.sum(&self.local_terms(offset), s, offset);
        (solution.value, solution.slope) = (solution.value * factor, solution.slope * factor);
        Ok(solution)
    }
}
