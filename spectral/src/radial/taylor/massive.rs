//! A massive wave at a flat end where the coefficients have no Taylor series.
//!
//! It is `chi exp(-K r*)`, where `chi` obeys the massless equation of the potential `V - mu^2` at the frequency `K`. So the series
//! in `1 / K` gives its slope. But `V - mu^2` falls too slowly for `chi` to have a limit, so its factor comes from the series of
//! `ln chi`, whose terms `L_k` have the slopes
//!
//! ```text
//! drift w_{k+1} = -(second (w_k' + sum_{i+j=k} w_i w_j) + first w_k),    drift w_1 = -zeroth
//! ```
//!
//! `w_{2j-1}` goes as `(V - mu^2)^j`. The first few of these, and `r*` itself, are integrated from a fixed radius, and all others
//! from the end. That choice is a factor which is analytic in `K`, never 0, and a mere phase at a real frequency.

use super::coulomb::CoulombWave;
use super::series::Solution;
use super::wkb::{FARTHEST, Wkb};
use crate::level::Level;
use hyperqnm_model::Result;
use hyperqnm_numeric::series::{self, Series, coefficient};
use hyperqnm_numeric::{C64, Complex, ComplexExt, One, Real, Zero, monitor};
use std::sync::Arc;

/// A term is integrated from the end if its slope falls at least as this power of the radius.
const LEAST_FALL: f64 = 1.4;
/// No more powers of the potential than these are integrated from the fixed radius.
const MOST_POWERS: f64 = 30.0;
/// That radius is at least this many times as far out as any singular point.
const CLEARANCE: f64 = 4.0;
/// A distance that has been inverted twice is off by less than this share.
const ROUNDING: f64 = 1e-9;
/// The digits of a factor that moves no zero.
const ROUGH_DIGITS: f64 = 14.0;

/// Where a list of `r*` and the `L_k` is 0.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    End,
    FixedRadius,
}

impl<T: Real> Wkb<'_, T> {
    /// The first `j` for which `w_{2j-1}` is integrated from the end.
    fn first_integrable(&self) -> i32 {
        let approach = self.operator.threshold.and_then(|(_, threshold)| threshold.approach);
        (LEAST_FALL / approach.map_or(1.0, |approach| approach.power)).ceil().min(MOST_POWERS) as i32
    }

    /// The changes of `r*` towards the end and of the first `L_k` over a `step`, `count` numbers in all, to these `efolds`.
    fn changes(&self, offset: Complex<T>, step: Complex<T>, count: usize, efolds: f64) -> Series<T> {
        let mut length = efolds as usize + count + 4;
        let (terms, one) = (self.across(offset, step, length), Complex::<T>::one());
        let distance = series::multiply(
            &series::divide(&terms.first[1], &terms.second, length),
            &[-step.shift(-1)],
            length,
        );
        let [potential, first, second] = self.factors(offset, step, length);
        let mut slopes = vec![distance, potential];
        for k in 1..count - 1 {
            length -= 1;
            let bend = (1..=k / 2).fold(series::derivative(&slopes[k]), |sum, i| {
                let product = series::multiply(&slopes[i], &slopes[k - i], length);
                series::add_multiple(&sum, if 2 * i == k { one } else { one.shift(1) }, &product)
            });
            let parts = [(&first, &slopes[k]), (&second, &bend)].map(|(a, b)| series::multiply(a, b, length));
            slopes.push(series::add_multiple(&parts[0], one, &parts[1]));
        }
        slopes.iter().map(|slope| slope.iter().zip(1..).map(|(term, n)| term.div_int(n)).sum()).collect()
    }

    /// The logarithm of what the terms that are integrated from the end come to at `rho`, roughly.
    fn ln_rest(&self, rho: C64) -> f64 {
        let square = self.planner.excess(self.end, rho).powi(2);
        let phase = self.planner.least_wavenumber(self.end) * rho.length();
        let of_barrier = (self.planner.features.ell + 1.0) / phase;
        square.max(phase * square.powi(self.first_integrable())).max(of_barrier * of_barrier).ln()
    }

    /// The next point on the way from `rho` to an `origin`; none if it has arrived there.
    fn towards(&self, origin: Origin, rho: C64) -> Option<Complex<T>> {
        if origin == Origin::End {
            return (self.ln_rest(rho) > -self.efolds()).then(|| self.next(rho));
        }
        // Along the real axis the way stops at the distances that have three binary digits.
        let farthest =
            self.planner.features.obstacles(self.end).map(|point| point.length()).fold(1.0, f64::max);
        let fixed = 1f64.scale(-(CLEARANCE * farthest).exponent());
        let (distance, outwards) = (1.0 / rho.re, || self.next(rho).to_c64().length());
        let unit = 1f64.scale(distance.exponent() - 3);
        let target = match () {
            () if rho.im != 0.0 => return Some(self.next(rho)),
            () if distance == fixed => return None,
            () if distance > fixed => outwards().max(fixed),
            () => ((distance / unit + ROUNDING).floor() + 1.0).min(8.0) * unit,
        };
        Some(T::from_f64(target * self.end.sign() as f64).into())
    }

    /// `r*` and the `L_k` at `offset`, from an `origin`; none if that is out of reach.
    fn integrals(&self, origin: Origin, offset: Complex<T>) -> Result<Option<Arc<Series<T>>>> {
        let key = |offset| self.key(offset, Complex::from(T::from_int(1 - 2 * origin as i64)));
        let (memo, mut path) = (&self.operator.phases, vec![offset]);
        let mut known = loop {
            let last = path[path.len() - 1];
            match (memo.get(&key(last)), self.towards(origin, self.rho(last))) {
                (Some(known), _) => break known,
                (_, None) => break Arc::new(vec![Complex::zero()]),
                (_, Some(next)) if self.rho(next).length() < FARTHEST && next != last => path.push(next),
                _ => return Ok(None),
            }
        };
        for pair in path.windows(2).rev() {
            monitor::check()?;
            let (fewest, rho) = (2 * self.first_integrable() as usize, self.rho(pair[0]));
            let (count, ln_size) = match origin {
                Origin::End => (self.plan(rho).1.max(fewest), self.ln_rest(rho)),
                Origin::FixedRadius => (fewest - 2, rho.length().ln()),
            };
            let changes = self.changes(pair[0], pair[1] - pair[0], count, self.efolds() + ln_size);
            known = memo.insert(key(pair[0]), series::add_multiple(&known, -Complex::<T>::one(), &changes));
        }
        Ok(Some(known))
    }

    /// The solution at `offset`, over the plane `wave`; no number if the series does not have its digits there. A factor that
    /// `is_rough` has only about the digits of `f64`.
    pub fn massive(
        &self,
        s: Complex<T>,
        offset: Complex<T>,
        wave: CoulombWave<T>,
        is_rough: bool,
    ) -> Result<Solution<T>> {
        let decay_rate = self.operator.threshold.map_or(s, |(_, threshold)| threshold.decay_rate(s));
        let mut solution = self.sum(&self.local_terms(offset), decay_rate, offset);
        let digits = if is_rough { self.level.digits.min(ROUGH_DIGITS) } else { self.level.digits };
        let phase = Wkb { level: Level { digits, ..self.level }, ..*self };
        if !solution.value.is_number() {
            return Ok(solution);
        }
        let Some((from_end, from_radius)) =
            phase.integrals(Origin::End, offset)?.zip(phase.integrals(Origin::FixedRadius, offset)?)
        else {
            return Ok(Solution::homogeneous(T::from_f64(f64::NAN).into()));
        };
        let diverges = |k: usize| k % 2 == 1 && k + 1 < 2 * self.first_integrable() as usize;
        let ratio = decay_rate.shift(self.scale(offset)).reciprocal();
        let ln_chi = (1..phase.plan(self.rho(offset)).1.max(from_radius.len())).rev().fold(
            Complex::zero(),
            |sum: Complex<T>, k| {
                (sum + coefficient(if diverges(k) { &from_radius } else { &from_end }, k)) * ratio
            },
        );
        let (terms, [ln_wave, wave_rate]) = (self.across(offset, offset, 1), wave.plane_wave(offset));
        let slowness = -terms.first[1][0] * terms.second[0].shift(1).reciprocal();
        solution.multiply(
            ln_chi + (s - decay_rate) * from_radius[0] - ln_wave,
            (s - decay_rate) * slowness - wave_rate,
        );
        Ok(solution)
    }
}
