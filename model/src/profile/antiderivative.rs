//! The integral of `-1 / p` from a point of the real axis to any complex `x`, which is `r*` there.
//!
//! The path runs along the real axis and then straight up in the logit `ln(u / x)`, in steps of one Taylor series each.

use crate::End;
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{C64, Complex, ComplexExt, One, Real, Wide, Zero};
use std::collections::HashMap;
use std::sync::{Arc, Mutex};

/// A step covers at most this much of the logit, and this share of the distance to a singular point.
const STEP_SHARE: f64 = 0.3;
/// A path with more steps has run into a singular point.
const MOST_STEPS: usize = 4000;

/// The arithmetic of the constant, and so the widest in which there is a value.
type Constant = Wide<8>;

/// What fixes the integral.
#[derive(Clone, Debug)]
pub(crate) struct Antiderivative {
    /// An `x` inside the interval, and the integral there.
    pub anchor: (f64, Constant),
    /// The logits of the zeros and the singular points of `p`.
    pub obstacles: Vec<C64>,
    /// At each end where the integral is finite, the distance within which one series reaches there; otherwise 0.
    pub reaches: [f64; 2],
    /// The integral at the stops on the real axis that have been passed, by the bits of the arithmetic and of the logit.
    pub passed: Arc<Mutex<HashMap<(u32, u64), Constant>>>,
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
    /// The precision that its constant needs.
    pub const BITS: u32 = Constant::BITS;

    /// The logits between `from` and `to`, without those two. On the real axis they are the same for every `to`.
    fn stops(&self, from: C64, to: C64) -> Vec<C64> {
        let next = |&here: &C64| {
            let corner = if here.re == to.re { to } else { to.re.into() };
            let clearance =
                self.obstacles.iter().map(|obstacle| (obstacle - here).norm()).fold(1.0, f64::min);
            let (stride, remaining) = (STEP_SHARE * clearance, (corner - here).norm());
            Some(if stride < remaining { here + (corner - here) / remaining * stride } else { corner })
                .filter(|&next| next != to)
        };
        std::iter::successors(Some(from), next).skip(1).take(MOST_STEPS).collect()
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
        let stops = self.stops(((1.0 - self.anchor.0) / self.anchor.0).ln().into(), logit);
        if !logit.is_finite() || stops.len() == MOST_STEPS || T::BITS > Constant::BITS {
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
        let key = |stop: &C64| (T::BITS, stop.re.to_bits());
        let shared = stops.iter().take_while(|stop| stop.im == 0.0 && stop.re != logit.re).count();
        let last_passed =
            (0..shared).rev().find_map(|k| Some((k + 1, at(stops[k]), *passed().get(&key(&stops[k]))?)));
        let (skipped, start, value) =
            last_passed.unwrap_or((0, (End::Outer, T::from_f64(self.anchor.0).into()), self.anchor.1));
        let mut reached = (start, value.convert::<T>().into());
        for stop in &stops[skipped..shared] {
            let value: Constant = moved(reached, at(*stop)).1.re.convert();
            passed().insert(key(stop), value);
            reached = (at(*stop), value.convert::<T>().into());
        }
        let own = stops[shared..].iter().copied().chain((rough == reach.into()).then_some(logit));
        let (here, value) = own.map(at).chain([(end, offset)]).fold(reached, moved);
        std::iter::once(value).chain(rest(here, step, length)).take(length).collect()
    }
}
