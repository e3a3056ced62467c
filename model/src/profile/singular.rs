//! The complex points at which a profile vanishes or is singular.
//!
//! For a program these are the zeros of all that it divides by, or takes a root or logarithm of. Newton's method
//! finds them from a net of starting points round the interval, and from a `walk` along it. Where such a root would leave its principal
//! branch, or the function grows wildly, that counts as a singular point too, so that no contour gets there.

use super::Fraction;
use super::analytic::{Analytic, nearer_end};
use super::continuation::crosses_cut;
use super::fading::Fading;
use super::function::Profile;
use super::walk::{WILD_GROWTH, Walk};
use crate::End;
use hyperqnm_numeric::roots::complex_roots;
use hyperqnm_numeric::series::coefficient;
use hyperqnm_numeric::{C64, Polynomial, Real, Wide};
use std::f64::consts::PI;
use std::sync::Arc;

/// Points further than this from the middle of the interval do not limit any step.
const FARTHEST: f64 = 6.0;
/// Distances of the starting points from an end, and the number of their directions.
const DISTANCES: [f64; 6] = [0.02, 0.1, 0.3, 0.6, 1.0, 1.8];
const DIRECTIONS: u32 = 5;
/// A multiple zero is found only to about this share of its distance from the ends.
const RESOLUTION: f64 = 1e-4;
const MOST_ITERATIONS: usize = 25;
/// A function's own series is taken across this step, which is short enough for the series at an end to give it.
const OWN_STEP: f64 = 0.01;
/// A ray from an end is sampled in these steps. Before the first it is sampled at distances that grow by that factor, from this
/// share of the way to the nearest zero of an argument, where none has turned far.
const RAY_STEP: f64 = 0.05;
const RAY_GROWTH: f64 = 1.3;
const FIRST_RAY_SHARE: f64 = 0.1;
/// Newton's method also starts at these heights in the logit above the last maximum of a fading part.
const SHOULDER_HEIGHTS: [f64; 3] = [0.02, 0.15, 0.6];
/// Beyond this many e-folds from that maximum, the cone in which the part fades stands for its singular points.
const FADED_EFOLDS: f64 = 30.0;
/// So no feature is looked for within this share of that distance from the end.
const MARGIN_SHARE: f64 = 0.25;
/// Once a part has faded, a point is ignored that is within this distance of the other end, and that near to the real axis.
const OTHER_HORIZON: f64 = 0.9;
const BESIDE_AXIS: f64 = 0.05;
/// A point this near an end without a series is that end, and one at this angle from it lies on its branch cut.
const AT_END: f64 = 1e-11;
const BESIDE_CUT: f64 = 2.9;

/// A singular point of the wave operator other than its ends.
#[derive(Clone, Copy, Debug)]
pub struct SingularPoint {
    /// Its position.
    pub sigma: C64,
    /// `sigma - 1`, accurate also when it is tiny.
    pub from_horizon: C64,
}

impl SingularPoint {
    pub(crate) fn new(end: End, offset: C64) -> Self {
        Self { sigma: offset + f64::from(end as u8), from_horizon: offset - f64::from(1 - end as u8) }
    }

    /// Its position relative to an end.
    pub fn relative_to(&self, end: End) -> C64 {
        if end == End::Outer { self.sigma } else { self.from_horizon }
    }

    /// Whether it lies on `0 <= sigma <= 1`.
    pub(crate) fn is_in_exterior(&self) -> bool {
        self.sigma.im.abs() < 1e-5 * self.sigma.norm().min(self.from_horizon.norm()) + 1e-14
            && self.sigma.re > -1e-13
            && self.from_horizon.re < 1e-13
    }

    pub(crate) fn roots<T: Real>(polynomial: &Polynomial<T>, centre: End) -> Vec<Self> {
        complex_roots(polynomial).into_iter().map(|root| Self::new(centre, root)).collect()
    }
}

/// The zero or pole that Newton's method on `f / f'` reaches, whatever its order.
fn converge(mut x: C64, jet: &dyn Fn(C64) -> Option<Vec<C64>>) -> Option<C64> {
    for _ in 0..MOST_ITERATIONS {
        let [value, slope, half_curvature] =
            jet(x).map(|series| [0, 1, 2].map(|k| coefficient(&series, k)))?;
        let step =
            if value.norm() == 0.0 { value } else { value / (slope - 2.0 * half_curvature * value / slope) };
        let scale = x.norm().min((x - 1.0).norm()) + 1e-9;
        x -= step;
        if !x.is_finite() || (x - 0.5).norm() > FARTHEST {
            return None;
        } else if step.norm() < 1e-7 * scale {
            // Where the slope vanishes the step does too, with no zero near.
            return (value.norm() <= 1e-4 * scale * slope.norm()).then_some(x);
        }
    }
    None
}

impl Analytic {
    /// Along rays from the ends, the last points before an argument crosses the negative axis, or the function
    /// grows far beyond its size on the interval. Towards each end the first is looked for down to these `distances`.
    fn limits_of_rays(&self, distances: [f64; 2]) -> Vec<C64> {
        let size = |x: C64| self.rough(x, 1, None)[0].norm();
        let largest = WILD_GROWTH * (1..16).map(|k| size((f64::from(k) / 16.0).into())).fold(0.0, f64::max);
        let ray = |(end, direction): (usize, u32)| {
            let near = std::iter::successors(Some(distances[end]), |radius| Some(RAY_GROWTH * radius));
            let radii =
                near.take_while(|&radius| radius < RAY_STEP).chain((1..=24).map(|k| f64::from(k) * RAY_STEP));
            let turn = C64::cis(PI * (f64::from(direction) + 0.5) / 12.0);
            let at = |radius: f64| end as f64 + radius * turn;
            let mut values = radii.map(|radius| (radius, self.arguments(at(radius), 1)));
            let (mut last, (mut before, _)) = values.next()?;
            for (radius, (arguments, size)) in values {
                if crosses_cut(&before, &arguments) || (size > largest && radius > RAY_STEP) {
                    return Some(at(last));
                }
                (last, before) = (radius, arguments);
            }
            None
        };
        (0..2).flat_map(|end| (0..12).map(move |k| (end, k))).filter_map(ray).collect()
    }

    /// Whether its series at `x = 1/2` shows no zero or singular point within the `RESOLUTION` of that.
    fn is_smooth_at_middle(&self) -> bool {
        let series = self.run(nearer_end(0.5.into()), (2.0 * RESOLUTION).into(), 3, None);
        series[1..].iter().all(|term: &C64| term.norm() < series[0].norm())
    }

    fn critical_points(&self, with_zeros: bool, more_starts: &[C64], margins: [f64; 2]) -> Vec<C64> {
        let directions = (0..DIRECTIONS).map(|k| PI * f64::from(k) / f64::from(DIRECTIONS - 1));
        let offsets =
            directions.flat_map(|angle| DISTANCES.map(|distance| C64::from_polar(0.99 * distance, angle)));
        let starts: Vec<C64> =
            offsets.flat_map(|offset| [offset, offset + 1.0]).chain(more_starts.iter().copied()).collect();
        let walk = Walk::new(self, margins);
        let zeros_of = |series: &dyn Fn(C64, usize) -> Option<Vec<C64>>, starts: &[C64]| -> Vec<C64> {
            let beside_axis = walk.zeros_of(series);
            beside_axis.iter().chain(starts).filter_map(|&start| converge(start, &|x| series(x, 3))).collect()
        };
        let own = |x: C64, length: usize| {
            let ((end, offset), units) = (nearer_end(x), (0..).map(|k| OWN_STEP.powi(-k)));
            let series = self.series(end, offset, OWN_STEP.into(), length);
            Some(series.iter().zip(units).map(|(c, unit)| c * unit).collect())
        };
        let mut found = if with_zeros { zeros_of(&own, &starts) } else { Vec::new() };
        let typical = self.arguments(C64::new(0.41, 0.07), 3).0;
        for (index, argument) in typical.iter().enumerate() {
            let series = |x: C64, length: usize| {
                self.arguments(x, length).0.into_iter().nth(index).map(|own| own.series)
            };
            match argument.series.len() {
                _ if typical[..index].iter().any(|earlier| earlier.series == argument.series) => {}
                1 => {}
                // A line has one zero, which every start leads to.
                2 => found.extend(converge(starts[0], &|x| series(x, 3))),
                _ => found.extend(zeros_of(&series, &starts)),
            }
        }
        if self.has_throat() && self.is_smooth_at_middle() {
            // Rounding leaves a pole and two zeros of the quotient there.
            found.retain(|x| (x - 0.5).norm() > RESOLUTION);
        }
        // A part that fades turns ever faster beside its end, where its cone stands for it.
        let first_distance = |end: usize| {
            let distances =
                found.iter().map(|x| (x - end as f64).norm()).filter(|&distance| distance > AT_END);
            if margins[end] > 0.0 { RAY_STEP } else { FIRST_RAY_SHARE * distances.fold(1.0, f64::min) }
        };
        found.extend(self.limits_of_rays([0, 1].map(first_distance)));
        found.extend(walk.limits_of_growth());
        let mut distinct: Vec<C64> = Vec::new();
        for x in found.into_iter().flat_map(|x| [x, x.conj()]) {
            let resolution = RESOLUTION * x.norm().min((x - 1.0).norm()) + 1e-12;
            let x = if x.im.abs() < resolution { x.re.into() } else { x };
            if distinct.iter().all(|known| (known - x).norm() > resolution) {
                distinct.push(x);
            }
        }
        distinct
    }
}

/// The critical points of a function that may have no series at an end. Those of its fading parts go on for ever, and
/// are left out where these have died out.
fn critical_points(function: &Arc<Analytic>, with_zeros: bool) -> Vec<SingularPoint> {
    let ends = [End::Outer, End::Inner];
    let fadings: Vec<(End, Fading)> =
        ends.into_iter().filter_map(|end| Some((end, function.fading(end)?))).collect();
    let at_depth = |end: End, depth: C64| (1.0 + if end == End::Outer { depth } else { -depth }.exp()).inv();
    let beside = |(end, fading): &(End, Fading)| {
        SHOULDER_HEIGHTS.map(|height| at_depth(*end, C64::new(fading.shoulder(0.0), height)))
    };
    let starts: Vec<C64> = fadings.iter().flat_map(beside).collect();
    let mut faded = [0.0; 2];
    for (end, fading) in &fadings {
        faded[*end as usize] =
            (at_depth(*end, fading.shoulder(FADED_EFOLDS).into()) - f64::from(*end as u8)).norm();
    }
    let mut found = function.beyond(None).critical_points(
        with_zeros,
        &starts,
        faded.map(|distance| MARGIN_SHARE * distance),
    );
    for &(end, _) in &fadings {
        found.retain(|&x| (x - f64::from(end as u8)).norm() > faded[end as usize]);
    }
    if function.has_series != [true; 2] {
        for end in ends.into_iter().filter(|&end| !function.has_series[end as usize]) {
            let rest = function.fading(end).map(|_| function.beyond(Some(end)));
            // What is left has a horizon of its own, beside the true one. It is never used that far in.
            let is_felt =
                |x: &C64| (x - f64::from(1 - end as u8)).norm() > OTHER_HORIZON || x.im.abs() > BESIDE_AXIS;
            found.extend(
                rest.iter().flat_map(|rest| rest.critical_points(with_zeros, &[], [0.0; 2])).filter(is_felt),
            );
            // A branch point at the end, with its cut behind it, is in the way of no contour.
            let outwards = |x: C64| if end == End::Outer { x } else { 1.0 - x };
            found.retain(|&x| outwards(x).norm() > AT_END && outwards(x).arg().abs() < BESIDE_CUT);
        }
    }
    found.into_iter().map(|x| SingularPoint::new(End::Outer, x)).collect()
}

impl<T: Real> Profile<T> {
    /// Its singular points.
    pub(crate) fn poles(&self) -> Vec<SingularPoint> {
        match self {
            Self::Rational(fraction) => SingularPoint::roots(&fraction.denominator, fraction.centre),
            Self::Analytic(function) => critical_points(function, false),
        }
    }

    /// Those and its zeros, of which one beside the horizon keeps its distance from it accurate.
    pub(crate) fn zeros_and_poles(&self) -> Vec<SingularPoint> {
        match self {
            Self::Rational(Fraction { numerator, centre, .. }) => {
                [SingularPoint::roots(numerator, *centre), self.poles()].concat()
            }
            Self::Analytic(function) => {
                let start = self.convert::<Wide<8>>().at_end(End::Inner, 2);
                let beside = Some(-(start.coefficient(0) / start.coefficient(1)).to_f64())
                    .filter(|zero| zero.abs() < 1e-6);
                let points = critical_points(function, true).into_iter();
                let apart = points.filter(|point| beside.is_none() || point.from_horizon.norm() > 1e-5);
                apart.chain(beside.map(|zero| SingularPoint::new(End::Inner, zero.into()))).collect()
            }
        }
    }
}
