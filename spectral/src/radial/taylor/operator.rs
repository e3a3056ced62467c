//! The operator as the integration takes it: about each end, and about the centre of each step.

use super::features::Features;
use super::memo::{Key, Memo};
use super::point::Point;
use crate::level::Level;
use hyperqnm_model::{Barrier, End, Operator, Problem, Separation, Slicing, Speed, Terms, Threshold};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{C64, Complex, ComplexExt, One, Real, Zero};
use std::borrow::Cow;
use std::sync::Arc;

/// The terms about an end that tell what kind of point it is, and so plan a contour.
const PLANNING_TERMS: usize = 4;
/// The pole of a mass takes this many more.
const MASS_TERMS: usize = 4;
/// A local series ends where this many terms are below the resolution.
const TAIL_TERMS: usize = 4;
const MOST_LOCAL_TERMS: usize = 10_000;
/// Two steps cost less than one whose series is this many times as long as expected.
const MOST_EXCESS: usize = 3;

/// A series of a fixed length is made this much longer at most, so that more callers share it.
const LENGTH_STEP: usize = 12;

/// A step, and the end whose fading parts are left out across it.
#[derive(Clone, Copy)]
pub(super) struct Stretch<T> {
    pub from: Point<T>,
    pub step: Complex<T>,
    pub faded: Option<End>,
}

/// An operator, with what is needed of it at every `s`.
#[derive(Clone)]
pub(crate) struct RadialOperator<T> {
    operator: Operator<T>,
    /// The terms that make the source, unless they are the operator's own.
    source: Option<Operator<T>>,
    general: Option<General<T>>,
    pub(super) closed: Option<ClosedEnd<T>>,
    /// The end through which the slices leave, if the potential has a limit there.
    pub(super) threshold: Option<(End, Threshold<T>)>,
    /// The terms of the series in `1 / s`, which there are only on null slices.
    pub(super) wkb: Option<Memo<T, WkbTerms<T>>>,
    /// Those of the logarithm of a massive wave.
    pub(super) phases: Memo<T, Series<T>>,
}

/// The `chi_k` of the series in `1 / s` and their slopes at one point, each times `2^(k scale)`.
pub(super) struct WkbTerms<T> {
    pub scale: i64,
    pub terms: Vec<[Complex<T>; 2]>,
}

/// The condition at a closed end.
#[derive(Clone, Copy)]
pub(super) enum ClosedEnd<T> {
    /// With its exponent.
    PowerLaw(T),
    /// With its reflectivity, and `p` there.
    Wall(T, T),
}

/// What is kept where the coefficients are no polynomials.
#[derive(Clone)]
struct General<T> {
    /// Their first terms about each end.
    ends: [Terms<Series<T>>; 2],
    /// The operator without the parts that fade towards each end.
    faded: [Operator<T>; 2],
    rough: RoughOperator,
    series: Memo<T, Terms<Series<T>>>,
    /// The steps across which they have no short series.
    overlong: Memo<T, ()>,
}

/// The operator in `f64`, with which contours are planned. It is none if the coefficients are polynomials.
#[derive(Clone, Default)]
pub(super) struct RoughOperator(Option<Arc<RoughParts>>);

struct RoughParts {
    whole: Operator<f64>,
    faded: [Operator<f64>; 2],
    /// The values at a point, and its distance from where they are singular.
    values: Memo<f64, (Terms<C64>, f64)>,
    /// Whether roots and logarithms keep their branches along a side of a contour.
    sides: Memo<f64, bool>,
}

impl RoughOperator {
    pub fn is_general(&self) -> bool {
        self.0.is_some()
    }

    /// Whether the equation's programs continue its coefficients along the side between two values of `sigma`.
    pub fn keeps_branches(&self, barrier: &Barrier, side: [C64; 2]) -> bool {
        let key = Key::of_length(Point { end: End::Outer, offset: side[0] }, side[1], None, 0);
        self.0.as_ref().is_none_or(|parts| {
            *parts.sides.get(&key).unwrap_or_else(|| parts.sides.insert(key, barrier.keeps_branches(side)))
        })
    }

    /// The coefficients of `1`, `d` and `d^2` at a point, without the parts that fade towards an end. The point's `clearance` is
    /// kept with them.
    pub fn values(
        &self,
        s: C64,
        point: Point<f64>,
        faded: Option<End>,
        clearance: impl FnOnce() -> f64,
    ) -> Option<([C64; 3], f64)> {
        let (parts, key) = (self.0.as_ref()?, Key::of_length(point, C64::zero(), faded, 0));
        let known = parts.values.get(&key).unwrap_or_else(|| {
            let step = if point.offset.is_zero() { 1e-3.into() } else { point.offset * 0.1 };
            let operator = faded.map_or(&parts.whole, |end| &parts.faded[end as usize]);
            let terms = operator.series(point.end, point.offset, step, 1).map(|series| series[0]);
            parts.values.insert(key, (terms, clearance()))
        });
        let (Terms { second, first, zeroth }, clearance) = *known;
        Some(([zeroth[0] + s * (zeroth[1] + s * zeroth[2]), first[0] + s * first[1], second], clearance))
    }
}

impl<T: Real> RadialOperator<T> {
    pub fn new(problem: &Problem, slicing: Slicing) -> Self {
        let (operator, spacetime) = (Operator::new(problem, slicing), problem.spacetime());
        let general = matches!(operator, Operator::General(_)).then(|| {
            let (faded, whole) = (End::BOTH.map(|end| operator.faded(end)), Operator::new(problem, slicing));
            let about = |end: End| {
                faded[end as usize].series(end, Complex::zero(), Complex::one(), PLANNING_TERMS + MASS_TERMS)
            };
            let rough = RoughParts {
                faded: End::BOTH.map(|end| whole.faded(end)),
                whole,
                values: Memo::default(),
                sides: Memo::default(),
            };
            General {
                ends: End::BOTH.map(about),
                faded,
                rough: RoughOperator(Some(Arc::new(rough))),
                series: Memo::default(),
                overlong: Memo::default(),
            }
        });
        let wall =
            |reflectivity: T| ClosedEnd::Wall(reflectivity, Speed::new(spacetime).at(T::one(), T::zero()));
        let power = || {
            End::BOTH
                .into_iter()
                .filter(|_| spacetime.is_closed())
                .find_map(|end| problem.power(end))
                .map(ClosedEnd::PowerLaw)
        };
        let exit = [Slicing::Outgoing, Slicing::Ingoing]
            .into_iter()
            .zip(End::BOTH)
            .find(|pair| pair.0 == slicing)
            .map(|pair| pair.1);
        let threshold = exit.filter(|&end| problem.has_threshold_at(end)).zip(problem.threshold());
        let wkb = exit.filter(|_| !problem.is_complex()).map(|_| Memo::default());
        Self {
            operator,
            source: None,
            general,
            wkb,
            phases: Memo::default(),
            threshold,
            closed: spacetime.reflectivity().map(wall).or_else(power),
        }
    }

    /// The radial equation of a spheroidal `harmonic`, where there are any.
    pub fn along(&self, harmonic: Option<&Separation<T>>) -> Cow<'_, Self> {
        harmonic.filter(|_| self.general.is_none()).map_or(Cow::Borrowed(self), |harmonic| {
            let source = harmonic.is_driven().then(|| self.operator.projected(harmonic));
            Cow::Owned(Self {
                operator: self.operator.separated(harmonic),
                source,
                general: None,
                closed: None,
                wkb: None,
                phases: self.phases.clone(),
                threshold: self.threshold,
            })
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

    pub(super) fn rough(&self) -> RoughOperator {
        self.general.as_ref().map(|general| general.rough.clone()).unwrap_or_default()
    }

    fn without(&self, faded: Option<End>) -> &Operator<T> {
        self.general.as_ref().zip(faded).map_or(&self.operator, |(general, end)| &general.faded[end as usize])
    }

    /// What `build` gives, which is kept under its `key`.
    fn kept(
        &self,
        key: Key<T>,
        build: impl FnOnce() -> Option<Terms<Series<T>>>,
    ) -> Option<Arc<Terms<Series<T>>>> {
        match &self.general {
            Some(General { series, .. }) => series.get(&key).or_else(|| Some(series.insert(key, build()?))),
            None => build().map(Arc::new),
        }
    }

    /// At least `length` terms of the coefficients across a step, without the parts that fade towards an end.
    pub(super) fn fixed_series(
        &self,
        from: Point<T>,
        step: Complex<T>,
        faded: Option<End>,
        length: usize,
    ) -> Arc<Terms<Series<T>>> {
        let length = length.next_multiple_of(LENGTH_STEP);
        let build = || self.without(faded).series(from.end, from.offset, step, length);
        self.kept(Key::of_length(from, step, faded, length as u64), || Some(build()))
            .unwrap_or_else(|| Arc::new(build()))
    }

    /// The same to the resolution of `level`.
    pub(super) fn local(
        &self,
        stretch: Stretch<T>,
        features: &Features,
        level: Level,
    ) -> Option<Arc<Terms<Series<T>>>> {
        let key = Key::new(stretch.from, stretch.step, stretch.faded, level);
        self.kept(key, || self.resolved(stretch, features, level, usize::MAX))
    }

    /// That series, unless it is much longer than the singular points suggest. The quotient by an exponential that grows across
    /// the step has no short one, since rounding gives that exponential zeros.
    pub(super) fn short_local(
        &self,
        stretch: Stretch<T>,
        features: &Features,
        level: Level,
    ) -> Option<Arc<Terms<Series<T>>>> {
        let overlong = &self.general.as_ref()?.overlong;
        let key = || Key::new(stretch.from, stretch.step, stretch.faded, level);
        self.kept(key(), || {
            let found = overlong
                .get(&key())
                .is_none()
                .then(|| self.resolved(stretch, features, level, MOST_EXCESS))?;
            found.ok_or_else(|| overlong.insert(key(), ())).ok()
        })
    }

    /// The series with at most this `excess` over the length that the singular points ask for.
    fn resolved(
        &self,
        Stretch { from, step, faded }: Stretch<T>,
        features: &Features,
        level: Level,
        excess: usize,
    ) -> Option<Terms<Series<T>>> {
        let (level, centre) = (Level { digits: Key::digits(level), ..level }, from.convert());
        let fewest = PLANNING_TERMS + if self.threshold.is_some() { MASS_TERMS } else { 0 };
        let least =
            (features.geometric_terms(centre, step.to_c64(), level.efolds()) + TAIL_TERMS + 2).max(fewest);
        let longest = MOST_LOCAL_TERMS.min(least.saturating_mul(excess));
        let kept_ends = End::BOTH.into_iter().filter(|&end| faded != Some(end));
        let exponential = kept_ends
            .filter_map(|end| features.exponential_terms(end, centre, step.to_c64(), level.efolds()));
        let first = exponential.max().map_or(least, |terms| (terms + TAIL_TERMS).min(longest).max(least));
        let bits = (level.digits * std::f64::consts::LOG2_10) as i64 + 2;
        let felt = |series: &Series<T>| {
            let largest = series.iter().map(|c| c.exponent()).max().unwrap_or(0);
            series
                .iter()
                .rposition(|c| !c.is_zero() && c.exponent() > largest - bits)
                .map_or(1, |last| last + 1)
        };
        let lengths = std::iter::successors(Some(first), |length| Some(length + length / 2));
        lengths.take_while(|&length| length <= longest).find_map(|length| {
            let terms = self.without(faded).series(from.end, from.offset, step, length);
            let has_ended =
                self.general.is_none() || terms.parts().all(|series| felt(series) + TAIL_TERMS <= length);
            // A series that begins with zeros, as p does at an end, keeps the terms that make it singular.
            let kept = |series: &Series<T>| series[..felt(series).max(fewest).min(series.len())].to_vec();
            has_ended.then(|| terms.map(kept))
        })
    }

    /// The series across a step of the coefficients that make the source. Polynomials are whole, whatever the `length`.
    pub(super) fn series(&self, from: Point<T>, step: Complex<T>, length: usize) -> Terms<Series<T>> {
        self.source.as_ref().unwrap_or(&self.operator).series(from.end, from.offset, step, length)
    }
}
