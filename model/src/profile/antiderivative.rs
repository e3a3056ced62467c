//! The integral of `-1 / p` from a point of the real axis to any complex `x`, which is `r*` there.
//!
//! The path runs along the real axis and then straight up in the logit `ln(u / x)`, in steps of one Taylor series each.
//! Where no singular point is in the way it turns up at its last stop on the axis, so that nearby points share all but the
//! last steps.

use crate::End;
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{C64, Complex, ComplexExt, One, Real, Wide, Zero};
use std::collections::HashMap;
use std::f64::consts::LOG10_2;
use std::panic::UnwindSafe;
use std::sync::{LazyLock, Mutex};

/// A step covers at most this much of the logit, and this share of the distance to a singular point.
const STEP_SHARE: f64 = 0.3;
/// A path with more steps has run into a singular point.
const MOST_STEPS: usize = 4000;
/// A path turns up early only below this height, well short of `x = infinity` at `i pi`, and if it then passes every singular
/// point at that distance or more.
const HIGHEST_SHARED: f64 = 2.5;
const PASSING_DISTANCE: f64 = 0.05;

/// The arithmetic of the constant, and so the widest in which there is a value.
type Constant = Wide<8>;
/// It costs more than the square of its digits, so the narrow arithmetics have one of their own.
const CONSTANT_BITS: [u32; 2] = [Wide::<3>::BITS, Constant::BITS];

/// The bits of the arithmetic and of a logit.
type Stop = (u32, [u64; 2]);

/// What fixes the integral.
#[derive(Debug)]
pub(crate) struct Antiderivative {
    /// The integral at `x = 1/2`, to each of the `CONSTANT_BITS`.
    at_middle: [LazyLock<Constant, Box<dyn FnOnce() -> Constant + Send + UnwindSafe>>; 2],
    /// The logits of the zeros and the singular points of `p`.
    obstacles: Vec<C64>,
    /// At each end where the integral is finite, the distance within which one series reaches there; otherwise 0.
    pub(super) reaches: [f64; 2],
    /// The integral at the shared stops that have been passed.
    passed: Mutex<HashMap<Stop, Complex<Constant>>>,
}

/// The nearer end of a logit, and the offset from that.
fn point(logit: C64) -> (End, C64) {
    if logit.re > 0.0 {
        (End::Outer, (1.0 + logit.exp()).inv())
    } else {
        (End::Inner, -(1.0 + (-logit).exp()).inv())
    }
}

impl Antiderivative {
    /// `at_middle` gives the integral at `x = 1/2` to any number of digits.
    pub fn new(
        at_middle: impl Fn(f64) -> Constant + Clone + Send + UnwindSafe + 'static,
        obstacles: Vec<C64>,
        reaches: [f64; 2],
    ) -> Self {
        let at_middle = CONSTANT_BITS.map(|bits| {
            let at_middle = at_middle.clone();
            LazyLock::new(Box::new(move || at_middle(f64::from(bits) * LOG10_2)) as Box<_>)
        });
        Self { at_middle, obstacles, reaches, passed: Mutex::default() }
    }

    /// The logits on the straight way between `from` and `to`, without those two. They depend only on its direction.
    fn stops(&self, from: C64, to: C64) -> impl Iterator<Item = C64> {
        let next = move |&here: &C64| {
            let clearance =
                self.obstacles.iter().map(|obstacle| (obstacle - here).length()).fold(1.0, f64::min);
            let (stride, remaining) = (STEP_SHARE * clearance, (to - here).length());
            (stride < remaining).then(|| here + (to - here) / remaining * stride)
        };
        std::iter::successors(Some(from), next).skip(1).take(MOST_STEPS)
    }

    /// The stops between the middle and `logit`: those that other paths share, and its own.
    fn path(&self, logit: C64) -> [Vec<C64>; 2] {
        let (start, below) = (C64::zero(), C64::from(logit.re));
        let mut shared: Vec<C64> = self.stops(start, below).collect();
        let foot = shared.last().copied().unwrap_or(start);
        let passed = foot.re.min(logit.re) - PASSING_DISTANCE..foot.re.max(logit.re) + PASSING_DISTANCE;
        let is_in_way =
            |point: &C64| passed.contains(&point.re) && point.im.abs() < logit.im.abs() + PASSING_DISTANCE;
        if logit.im != 0.0 && (logit.im.abs() > HIGHEST_SHARED || self.obstacles.iter().any(is_in_way)) {
            return [shared, std::iter::once(below).chain(self.stops(below, logit)).collect()];
        }
        shared.extend(self.stops(foot, foot + C64::new(0.0, logit.im)));
        let own = self.stops(shared.last().copied().unwrap_or(start), logit).collect();
        [shared, own]
    }

    /// The series in `t` at `x = end + offset + step t`, where `speed` gives that of `p` at any point.
    pub(super) fn series<T: Real>(
        &self,
        speed: impl Fn(End, Complex<T>, Complex<T>, usize) -> Series<T>,
        (end, offset): (End, Complex<T>),
        step: Complex<T>,
        length: usize,
    ) -> Series<T> {
        let rest = |(end, offset): (End, Complex<T>), step: Complex<T>, length: usize| {
            let slope = series::divide(&[-step], &speed(end, offset, step, length), length);
            slope.into_iter().zip(1..).map(|(term, k)| term.div_int(k))
        };
        let reach = self.reaches[end as usize] * if end == End::Outer { 1.0 } else { -1.0 };
        let rough =
            Some(offset.to_c64()).filter(|offset| offset.norm() >= reach.abs()).unwrap_or(reach.into());
        let logit = if end == End::Outer { (1.0 - rough) / rough } else { -rough / (1.0 + rough) }.ln();
        let [shared, own] = self.path(logit);
        if !logit.is_finite() || shared.len() + own.len() >= MOST_STEPS || T::BITS > Constant::BITS {
            return vec![T::from_f64(f64::NAN).into()];
        }
        let terms = f64::from(T::BITS + 4) / -(STEP_SHARE.exp() - 1.0).log2();
        let moved = |(here, value): ((End, Complex<T>), Complex<T>), next: (End, Complex<T>)| {
            let stride: Complex<T> =
                next.1 + Complex::<T>::one().mul_int(next.0 as i64 - here.0 as i64) - here.1;
            let add = |sum: Complex<T>, term| sum + term;
            (next, if stride.is_zero() { value } else { rest(here, stride, terms as usize).fold(value, add) })
        };
        let at = |logit: C64| (point(logit).0, Complex::from_c64(point(logit).1));
        let passed = || self.passed.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let key = |stop: &C64| (T::BITS, [stop.re, stop.im].map(f64::to_bits));
        let last_passed = (0..shared.len())
            .rev()
            .find_map(|k| Some((k + 1, at(shared[k]), *passed().get(&key(&shared[k]))?)));
        let (skipped, start, value) = last_passed.unwrap_or_else(|| {
            let constant = *self.at_middle[usize::from(T::BITS > CONSTANT_BITS[0])];
            (0, (End::Outer, T::one().scale(-1).into()), constant.into())
        });
        let mut reached = (start, value.convert::<T>());
        for stop in &shared[skipped..] {
            let value: Complex<Constant> = moved(reached, at(*stop)).1.convert();
            passed().insert(key(stop), value);
            reached = (at(*stop), value.convert());
        }
        let own = own.into_iter().chain((rough == reach.into()).then_some(logit));
        let (here, value) = own.map(at).chain([(end, offset)]).fold(reached, moved);
        std::iter::once(value).chain(rest(here, step, length)).take(length).collect()
    }
}
