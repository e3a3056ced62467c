//! The operator as the integration takes it: about each end, and about the centre of each step.

use super::point::Point;
use crate::level::Level;
use hyperqnm_model::{End, Operator, Problem, Separation, Slicing, Terms};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{C64, Complex, ComplexExt, One, Real, Zero};
use std::borrow::Cow;

/// The terms about an end that tell what kind of point it is, and so plan a contour.
const PLANNING_TERMS: usize = 4;
/// A local series ends where this many terms are below the resolution.
const TAIL_TERMS: usize = 4;
const MOST_LOCAL_TERMS: usize = 10_000;

/// An operator, with what is needed of it at every `s`.
#[derive(Clone)]
pub(crate) struct RadialOperator<T> {
    operator: Operator<T>,
    /// The terms that make the source, unless they are the operator's own.
    source: Option<Operator<T>>,
    general: Option<General<T>>,
}

/// What plans a contour where the coefficients are no polynomials.
#[derive(Clone)]
struct General<T> {
    /// Their first terms about each end.
    ends: [Terms<Series<T>>; 2],
    rough: Operator<f64>,
}

impl<T: Real> RadialOperator<T> {
    pub fn new(problem: &Problem, slicing: Slicing) -> Self {
        let operator = Operator::new(problem, slicing);
        let general = matches!(operator, Operator::General(_)).then(|| {
            let about = |end: End| operator.series(end, Complex::zero(), Complex::one(), PLANNING_TERMS);
            General { ends: [End::Outer, End::Inner].map(about), rough: Operator::new(problem, slicing) }
        });
        Self { operator, source: None, general }
    }

    /// The radial equation of a spheroidal `harmonic`, where there are any.
    pub fn along(&self, harmonic: Option<&Separation<T>>) -> Cow<'_, Self> {
        harmonic.map_or(Cow::Borrowed(self), |harmonic| {
            let source = harmonic.is_driven().then(|| self.operator.projected(harmonic));
            Cow::Owned(Self { operator: self.operator.separated(harmonic), source, general: None })
        })
    }

    /// The coefficients of `1`, `d` and `d^2` in powers of the distance from `end`; all of them, if they end.
    pub(super) fn about(&self, end: End, s: Complex<T>) -> [Series<T>; 3] {
        match (&self.operator, &self.general) {
            (Operator::Polynomial(ends), _) => ends[end as usize].terms.at(s),
            (_, general) => {
                general.as_ref().map(|general| general.ends[end as usize].at(s)).unwrap_or_default()
            }
        }
    }

    /// The operator in `f64`, unless its coefficients are polynomials.
    pub(super) fn rough(&self) -> Option<&Operator<f64>> {
        self.general.as_ref().map(|general| &general.rough)
    }

    /// The series of the coefficients across a step, to the resolution of `level`. They converge within `radius`.
    pub(super) fn local(
        &self,
        from: Point<T>,
        step: Complex<T>,
        radius: f64,
        level: Level,
    ) -> Option<Terms<Series<T>>> {
        let decay = (radius / step.to_c64().length()).ln().max(0.1);
        let first = ((level.efolds() + 5.0) / decay) as usize + TAIL_TERMS + 2;
        let bits = (level.digits * std::f64::consts::LOG2_10) as i64 + 2;
        let felt = |series: &Series<T>| {
            let largest = series.iter().map(|c| c.exponent()).max().unwrap_or(0);
            series
                .iter()
                .rposition(|c| !c.is_zero() && c.exponent() > largest - bits)
                .map_or(1, |last| last + 1)
        };
        let lengths = std::iter::successors(Some(first), |length| Some(length + length / 2));
        lengths.take_while(|&length| length <= MOST_LOCAL_TERMS).find_map(|length| {
            let terms = self.series(from, step, length);
            // A series that begins with zeros, as p does at an end, keeps the terms that make it singular.
            let kept =
                |series: &Series<T>| series[..felt(series).max(PLANNING_TERMS).min(series.len())].to_vec();
            let has_ended =
                self.rough().is_none() || terms.parts().all(|series| felt(series) + TAIL_TERMS <= length);
            has_ended.then(|| terms.map(kept))
        })
    }

    /// The series across a step of the coefficients that make the source. Polynomials are whole, whatever the `length`.
    pub(super) fn series(&self, from: Point<T>, step: Complex<T>, length: usize) -> Terms<Series<T>> {
        self.source.as_ref().unwrap_or(&self.operator).series(from.end, from.offset, step, length)
    }
}

/// The moduli of the coefficients of `1`, `d` and `d^2` at a point.
pub(super) fn moduli(operator: &Operator<f64>, s: C64, point: Point<f64>) -> [f64; 3] {
    operator.series(point.end, point.offset, point.offset * 0.1, 1).at(s).map(|series| series[0].length())
}
