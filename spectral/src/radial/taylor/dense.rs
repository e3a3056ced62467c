//! The solution from one end at many real points, from the Taylor series of the steps that pass them.

use super::contour::Start;
use super::coulomb::CoulombWave;
use super::integrator::Integrator;
use super::point::Point;
use super::series::Solution;
use hyperqnm_model::{End, Result, Scaled, Singularity};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{Complex, ComplexExt, One, Real, Zero};
use multiversion::multiversion;
use std::ops::Range;

/// A contour lands this share of the way from its end to the nearest point, so that a step on the axis covers that.
const LANDING_SHARE: f64 = 0.95;
/// A step serves the points that are this near to it in the logit, which is above their rounding.
const LOGIT_SLACK: f64 = 1e-9;

/// `ln(u / x)` at a real point.
fn logit(point: Point<f64>) -> f64 {
    (-point.relative_to(End::Inner).re / point.relative_to(End::Outer).re).abs().ln()
}

/// The point with this logit.
fn point_at(logit: f64) -> Point<f64> {
    let end = if logit > 0.0 { End::Outer } else { End::Inner };
    Point { end, offset: (end.sign() as f64 / (1.0 + logit.abs().exp())).into() }
}

/// The series of one step along the real axis.
#[derive(Clone)]
pub(super) struct Piece<T> {
    /// The least logit that it covers.
    pub from: f64,
    pub centre: Point<T>,
    pub inverse_step: T,
    pub terms: Series<T>,
    pub exponent: i64,
}

impl<T: Real> Piece<T> {
    /// The `t` of its series at `x = 1 - u`.
    #[inline]
    pub fn variable(&self, [x, u]: [T; 2]) -> T {
        (if self.centre.end == End::Outer { x } else { -u } - self.centre.offset.re) * self.inverse_step
    }
}

/// The steps that are kept while an integrator marches.
pub(super) struct Record<T> {
    /// Those of the points that are wanted, in rising order.
    logits: Vec<f64>,
    pieces: Vec<Piece<T>>,
}

impl<T: Real> Record<T> {
    /// Keeps the series of a step, if that passes a point.
    pub fn keep(&mut self, centre: Point<T>, step: Complex<T>, terms: Series<T>, exponent: i64) {
        let ends =
            [centre.offset, centre.offset + step].map(|offset| logit(Point { offset, ..centre }.convert()));
        let [from, to] = [ends[0].min(ends[1]), ends[0].max(ends[1])];
        let next = self.logits.get(self.logits.partition_point(|&logit| logit < from - LOGIT_SLACK));
        if next.is_some_and(|&logit| logit <= to + LOGIT_SLACK) {
            self.pieces.push(Piece { from, centre, inverse_step: T::one() / step.re, terms, exponent });
        }
    }
}

/// A solution about the points for which it was made.
pub(crate) struct Dense<T> {
    /// In rising order.
    pub(super) pieces: Vec<Piece<T>>,
    pub(super) wave: Option<CoulombWave<T>>,
}

/// A polynomial and its derivative.
#[multiversion(targets("x86_64+avx2+fma"))]
fn horner<T: Real>(terms: &[Complex<T>], t: T) -> [Complex<T>; 2] {
    let (mut value, mut slope) = (Complex::zero(), Complex::<T>::zero());
    for term in terms.iter().rev() {
        (value, slope) = (value.times_real(t) + term, slope.times_real(t) + value);
    }
    [value, slope]
}

impl<T: Real> Dense<T> {
    /// The piece of the point with this `logit`, and the logits that it serves.
    pub(super) fn locate(&self, logit: f64) -> (&Piece<T>, Range<f64>) {
        let start = |piece: &Piece<T>| piece.from - LOGIT_SLACK;
        let next = self.pieces.partition_point(|piece| start(piece) <= logit).max(1);
        let piece = &self.pieces[next - 1];
        (piece, start(piece)..self.pieces.get(next).map_or(f64::INFINITY, start))
    }

    /// The solution and its derivative by `x` at such a point.
    pub fn at(&self, logit: f64, position @ [x, u]: [T; 2]) -> Scaled<T> {
        let piece = self.locate(logit).0;
        let [value, slope] = horner(&piece.terms, piece.variable(position));
        let plain = Scaled { parts: [value, slope.times_real(piece.inverse_step)], exponent: piece.exponent };
        let Some(wave) = self.wave else { return plain };
        let [logarithm, rate] = wave.at(if wave.end == End::Outer { x } else { -u });
        Scaled { parts: [value, plain.parts[1] + value * rate], ..plain }.times_exp(logarithm)
    }
}

impl<T: Real> Integrator<'_, T> {
    /// The distance from the outer end at which to land for the points from `nearest` on. If the unwanted solution gains on
    /// the way in, the far points are reached outwards from the barrier. `weight` is the spin weight.
    fn outer_landing(&self, nearest: f64, weight: i32) -> f64 {
        let (features, rate) = (self.planner.features, self.planner.s);
        let barrier = (rate.length() / (2.0 * features.ell + 1.0)).min(features.matching_point);
        let gain =
            -rate.re * (1.0 / nearest - 1.0 / barrier) - 2.0 * f64::from(weight) * (barrier / nearest).ln();
        let is_irregular = features.ends[End::Outer as usize] == Singularity::Irregular;
        if is_irregular && barrier > nearest && gain > 1.0 { barrier } else { LANDING_SHARE * nearest }
    }

    /// The solution that is 1 at `end`, about the points with these `logits`, of which there must be one.
    pub fn dense(&mut self, end: End, logits: &[f64], weight: i32) -> Result<Dense<T>> {
        let mut rising = logits.to_vec();
        rising.sort_unstable_by(f64::total_cmp);
        let mut sorted = rising.clone();
        if end == End::Outer {
            sorted.reverse();
        }
        let distance = |logit: f64| point_at(logit).relative_to(end).re.abs();
        let (one, contour) = ([Solution::homogeneous(Complex::one())], self.contour_to_matching_point(end)?);
        let reach =
            if matches!(contour.start, Start::Series(_)) { contour.start().offset.length() } else { 0.0 };
        let mut covered = sorted.partition_point(|&logit| distance(logit) <= reach);
        let mut record = Some(Record { logits: rising, pieces: Vec::new() });

        if let Some(&farthest) = sorted[..covered].last() {
            let (mut solution, point) = (one, point_at(farthest));
            self.record = record.take();
            self.leave(&contour, Point { end, offset: point.relative_to(end) }.convert(), &mut solution)?;
            record = self.record.take();
            if !solution[0].value.is_number() {
                covered = 0;
                record.iter_mut().for_each(|record| record.pieces.clear());
            }
        }
        if let [nearest, .., farthest] | [nearest @ farthest] = sorted[covered..] {
            let matching = contour.corners::<f64>().next_back().map_or(0.5, |corner| corner.offset.length());
            let landing = match end {
                End::Outer => self.outer_landing(distance(nearest), weight),
                End::Inner => LANDING_SHARE * distance(nearest),
            };
            let landing = landing.min(matching);
            let (contour, mut solution) = self.start_on(self.contour(end, landing)?, one)?;
            self.march(contour.corners(), &mut solution, |_, _| {})?;
            let start = Point { end, offset: T::from_f64(landing * end.sign() as f64).into() };
            self.record = record.take();
            if distance(nearest) <= landing {
                let last = point_at(nearest + LOGIT_SLACK * end.sign() as f64);
                self.march([start, last.convert()], &mut solution.clone(), |_, _| {})?;
            }
            if distance(farthest) > landing {
                self.march([start, point_at(farthest).convert()], &mut solution, |_, _| {})?;
            }
            record = self.record.take();
        }
        let mut pieces = record.map(|record| record.pieces).unwrap_or_default();
        pieces.sort_by(|a, b| a.from.total_cmp(&b.from));
        if pieces.is_empty() { Err(self.too_long()) } else { Ok(Dense { pieces, wave: self.wave }) }
    }
}
