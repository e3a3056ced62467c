//! Profiles that are no fractions: programs in `x`, evaluated by series arithmetic.
//!
//! A program divides out the zeros that its parts have at the ends. Beside an end that would cancel, so there
//! the function is its Taylor series at that end.

use crate::End;
use crate::expression::{Demand, Instruction, observed_series};
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Double, Real, Wide, Zero};
use std::any::Any;
use std::f64::consts::PI;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, OnceLock};

/// The series at an end serves for centres within this share of its radius of convergence.
const NEAR_SHARE: f64 = 0.125;
/// It has all its digits within this share.
const SERIES_SHARE: f64 = 0.5;
/// The coefficients from which that radius is estimated.
const PROBED: std::ops::Range<usize> = 12..32;
/// It is then shrunk by this factor, at most that often, until the function gains no more than these digits on the
/// circle, which is tested at this many points of its upper half.
const SHRINKING: f64 = 0.8;
const MOST_TRIALS: usize = 60;
const GROWTH_DIGITS: f64 = 3.0;
const CIRCLE_POINTS: u32 = 12;

/// The series at one end in one arithmetic.
type Stored = (End, Arc<dyn Any + Send + Sync>);

/// A function of `x` that is given by a program.
#[derive(Debug)]
pub struct Analytic {
    pub(super) program: Vec<Instruction>,
    radii: OnceLock<[f64; 2]>,
    /// Entries are added whole, so a panic cannot leave it broken.
    end_series: AssertUnwindSafe<Mutex<Vec<Stored>>>,
}

impl Analytic {
    pub(super) fn new(program: Vec<Instruction>) -> Self {
        Self { program, radii: OnceLock::new(), end_series: AssertUnwindSafe(Mutex::default()) }
    }

    /// The program's series at `x + step t`. `observe` sees what is divided by, or raised to a power.
    pub(super) fn run<T: Real>(
        &self,
        x: Complex<T>,
        step: Complex<T>,
        length: usize,
        observe: &mut dyn FnMut(Demand, &[Complex<T>]),
    ) -> Series<T> {
        let lost = self.program.iter().map(|instruction| match *instruction {
            Instruction::Lower(end, power) if x == T::from_int(end as i64).into() => power,
            Instruction::Derivative => 1,
            _ => 0,
        });
        let variables = [vec![x, step], Vec::new(), Vec::new()];
        let mut series = observed_series(&self.program, &variables, length + lost.sum::<usize>(), observe);
        series.truncate(length);
        series
    }

    pub(super) fn plain<T: Real>(&self, x: Complex<T>, step: Complex<T>, length: usize) -> Series<T> {
        self.run(x, step, length, &mut |_, _| {})
    }

    /// The radius of convergence at an end by the root test, but at most 1, and no more than where the function
    /// grows wildly.
    fn radius(&self, end: End) -> f64 {
        let radius = |end: End| {
            let series = self.plain::<Wide<3>>(
                Wide::from_int(end as i64).into(),
                Wide::from_int(1).into(),
                PROBED.end,
            );
            let logs: Vec<f64> = series.iter().map(|c| c.modulus().log10_abs()).collect();
            let size = logs.iter().take(3).copied().fold(f64::NEG_INFINITY, f64::max).max(0.0);
            let roots = PROBED.filter_map(|k| Some(10f64.powf((size - logs.get(k)?) / k as f64)));
            // The flank of a narrow bump has tiny first terms. Only a bound on the circle bounds the later ones.
            let is_bounded = |radius: &f64| {
                let angles = (0..=CIRCLE_POINTS).map(|k| PI * f64::from(k) / f64::from(CIRCLE_POINTS));
                let mut circle = angles.map(|angle| C64::from_polar(*radius, angle) + f64::from(end as u8));
                circle.all(|x| self.plain(x, 1.0.into(), 1)[0].norm().log10() <= size + GROWTH_DIGITS)
            };
            let first = SHRINKING * roots.fold(1.0 / SHRINKING, f64::min);
            let trials = std::iter::successors(Some(first), |radius| Some(SHRINKING * radius));
            trials.take(MOST_TRIALS).find(is_bounded).unwrap_or(first)
        };
        self.radii.get_or_init(|| [End::Outer, End::Inner].map(radius))[end as usize]
    }

    /// The series at `end`, in units of its radius.
    fn end_series<T: Real>(&self, end: End) -> Arc<Series<T>> {
        let stored = || self.end_series.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let known =
            stored().iter().filter(|entry| entry.0 == end).find_map(|entry| entry.1.clone().downcast().ok());
        known.unwrap_or_else(|| {
            let length = (f64::from(T::BITS + 8) / -SERIES_SHARE.log2()) as usize;
            let series = Arc::new(self.plain(
                T::from_int(end as i64).into(),
                T::from_f64(self.radius(end)).into(),
                length,
            ));
            stored().push((end, series.clone()));
            series
        })
    }

    /// The series at `x = end + offset + step t`, if that at the end serves.
    fn near_end<T: Real>(
        &self,
        end: End,
        offset: Complex<T>,
        step: Complex<T>,
        length: usize,
    ) -> Option<Series<T>> {
        let radius = self.radius(end);
        let [distance, stride] = [offset, step].map(|z| z.to_c64().norm() / radius);
        if distance > NEAR_SHARE {
            return None;
        } else if distance == 0.0 && stride > SERIES_SHARE {
            return Some(self.plain(T::from_int(end as i64).into(), step, length));
        }
        let (whole, inverse) = (self.end_series::<T>(end), T::one() / T::from_f64(radius));
        let needed = (f64::from(T::BITS + 8) / -(distance + stride).min(SERIES_SHARE).log2()) as usize + 3;
        let mut local = whole[..needed.min(whole.len())].to_vec();
        series::recentre_first(&mut local, offset * inverse, step * inverse, length);
        Some(local)
    }

    /// The Taylor series in `t` at `x = end + offset + step t`, where `end` is the nearer one.
    pub(super) fn series<T: Real>(
        &self,
        end: End,
        offset: Complex<T>,
        step: Complex<T>,
        length: usize,
    ) -> Series<T> {
        let direct = || self.plain(offset + T::from_int(end as i64), step, length);
        self.near_end(end, offset, step, length).unwrap_or_else(direct)
    }

    /// The same on the real axis, with a step of 1 and with no digit lost to the program's cancellations.
    pub(super) fn real_series<T: Real>(&self, end: End, offset: T, length: usize) -> Series<T> {
        fn wider<T: Real, U: Real>(function: &Analytic, end: End, offset: T, length: usize) -> Series<T> {
            let x = offset.convert::<U>() + U::from_int(end as i64);
            function.plain::<U>(x.into(), U::one().into(), length).iter().map(|c| c.convert()).collect()
        }
        let one = Complex::new(T::one(), T::zero());
        let is_near = offset.to_f64().abs() <= NEAR_SHARE * self.radius(end);
        match T::BITS {
            bits if !is_near && bits < Double::BITS => wider::<T, Double>(self, end, offset, length),
            bits if !is_near && bits < Wide::<3>::BITS => wider::<T, Wide<3>>(self, end, offset, length),
            _ if offset.is_zero() => self.plain(T::from_int(end as i64).into(), one, length),
            _ => self.series(end, Complex::new(offset, Zero::zero()), one, length),
        }
    }
}
