//! The zeros of a metric function, and its sign far outside.

use super::coordinate::{RadialCoordinate, Topology};
use crate::expression::{Expression, Reach, radius_within};
use crate::profile::{Profile, compile_plain, negligible};
use hyperqnm_numeric::roots::positive_roots;
use hyperqnm_numeric::series::{coefficient, derivative};
use hyperqnm_numeric::{Complex, One, Precise, Real, Wide, Zero};

/// Horizons are looked for between these radii.
const RADII: [f64; 2] = [1e12, 1e-12];
/// The sign far outside is that at the first of these radii at which the function does not overflow.
const FAR_RADII: [f64; 3] = [1e100, 1e12, 1e6];
/// A step of that search covers this share of the distance to a singular point, in this many parts.
const STEP_SHARE: f64 = 0.5;
const PARTS: u32 = 8;
/// It needs no samples if the Taylor series of the function changes by less than this share of its value.
const CLEAR_SHARE: f64 = 0.5;
const MOST_STEPS: usize = 2000;
/// A step of Halley's method is the last if it is this fraction of the bits small. What it has over a third is for a second zero
/// close by.
const LAST_STEP_BITS: [i64; 2] = [3, 8];

/// `1 / r` at the zeros of `f`, from the outside in as far as it is regular.
pub(super) struct Zeros {
    pub inverse_radii: Vec<Precise>,
    /// The radius of the singular point at which the search ended, if it did.
    pub singular_at: Option<f64>,
}

/// The first terms of a series; no number for one that is not real.
fn real_terms<T: Real>(series: &[Complex<T>]) -> [T; 3] {
    [0, 1, 2]
        .map(|k| coefficient(series, k))
        .map(|c| if c.im.is_zero() { c.re } else { T::from_f64(f64::NAN) })
}

/// `f` and its first derivatives by `r`, over their factorials.
fn jet<T: Real>(f: &Expression, r: T, length: usize) -> [T; 3] {
    real_terms(&f.series(&[Vec::new(), vec![r.into(), One::one()], Vec::new()], length))
}

/// `f` at a radius; no number where it is not real.
pub(super) fn value_at(f: &Expression, r: f64) -> f64 {
    jet(f, Wide::<8>::from_f64(r), 1)[0].to_f64()
}

/// Whether `f` is negative far outside, beyond a cosmological horizon; none if it is not real there.
pub(super) fn is_negative_outside(f: &Expression) -> Option<bool> {
    FAR_RADII.into_iter().map(|r| value_at(f, r)).find(|value| !value.is_nan()).map(|value| value < 0.0)
}

/// The radius at which `f` has its outermost minimum on the whole line of `r`, and its value there.
pub(super) fn minimum(f: &Expression) -> Option<[Precise; 2]> {
    // An uneven factor keeps a minimum at a round radius off the samples.
    let outside = (-40..40).rev().map(|power| 1.013_7 * 2f64.powi(power));
    let radii: Vec<Wide<3>> = outside.clone().chain(outside.rev().map(|r| -r)).map(Wide::from_f64).collect();
    let falls = radii.iter().position(|&r| jet(f, r, 2)[1] < Wide::zero())?;
    let radius = refine(f, 1, [*radii.get(falls.wrapping_sub(1))?, radii[falls]]);
    let radius = if radius.abs() < negligible() { Precise::zero() } else { radius };
    Some([radius, jet(f, radius, 1)[0]]).filter(|pair| pair[1].to_f64() > 0.0)
}

/// Whether `f` is infinite at `r = 0`.
pub(super) fn is_singular_at_centre(f: &Expression) -> bool {
    let [near, nearer] = [1e-10, 1e-20].map(|r| value_at(f, r).abs());
    nearer.is_nan() || nearer > 1.5 * near.max(1.0)
}

/// The zero near `r` of the derivative of `f` of an `order`. Each step triples the digits, for one evaluation.
fn halley<T: Real>(f: &Expression, order: usize, mut r: T, steps: u32) -> T {
    for _ in 0..steps {
        let series = f.series(&[Vec::new(), vec![r.into(), One::one()], Vec::new()], order + 3);
        let series = if order == 0 { series } else { derivative(&series) };
        let [value, slope, half_bend] = real_terms(&series);
        let step = value / (slope - half_bend * value / slope);
        r = r - step;
        if step.exponent() < r.exponent() - i64::from(T::BITS) * LAST_STEP_BITS[0] / LAST_STEP_BITS[1] {
            break;
        }
    }
    r
}

/// The zero of `f` (order 0) or of its slope (order 1) between two radii, where that changes sign.
fn refine(f: &Expression, order: usize, [mut outer, mut inner]: [Wide<3>; 2]) -> Precise {
    let is_positive = |r: Wide<3>| jet(f, r, order + 1)[order] > Wide::zero();
    let outside = is_positive(outer);
    // Halley's method is safe once the bracket is small beside the distance to a second zero.
    for _ in 0..90 {
        let middle = (outer + inner).scale(-1);
        *(if is_positive(middle) == outside { &mut outer } else { &mut inner }) = middle;
    }
    let rough = halley::<Wide<8>>(f, order, outer.convert(), 12);
    halley(f, order, halley::<Wide<32>>(f, order, rough.convert(), 12).convert(), 4)
}

/// The zeros between two radii, between which `f` turns once at most.
fn zeros_between(f: &Expression, [outer, inner]: [(Wide<3>, [Wide<3>; 3]); 2]) -> Vec<Precise> {
    let differs = |k: usize| (outer.1[k] > Wide::zero()) != (inner.1[k] > Wide::zero());
    let could_touch = outer.1[0].abs() < (outer.1[1] * (outer.0 - inner.0)).abs().scale(2);
    if differs(0) {
        return vec![refine(f, 0, [outer.0, inner.0])];
    } else if !differs(1) || !could_touch {
        return Vec::new();
    }
    let turn = refine(f, 1, [outer.0, inner.0]);
    match jet(f, turn, 1)[0] {
        value if value.abs() < negligible() => vec![turn],
        value if (value > Precise::zero()) == (outer.1[0] > Wide::zero()) => Vec::new(),
        _ => vec![refine(f, 0, [outer.0, turn.convert()]), refine(f, 0, [turn.convert(), inner.0])],
    }
}

/// Walks inwards in steps that stay within the disc of analyticity, until there are `count` zeros.
fn scan(f: &Expression, count: usize) -> Zeros {
    let sample = |r: f64| (Wide::from_f64(r), jet(f, Wide::<3>::from_f64(r), 2));
    // An uneven start, so that no step ends on a horizon at a round radius.
    let (mut r, mut radii) = (RADII[0] * 1.013_7, Vec::new());
    for _ in 0..MOST_STEPS {
        let variables = [Vec::new(), vec![Wide::<3>::from_f64(r).into(); 2], Vec::new()];
        let (radius, sizes) = f.probe(&variables, 1.0, Reach::Axis).unwrap_or_default();
        let share = STEP_SHARE * radius;
        if radii.len() >= count || r < RADII[1] || share < 1e-9 {
            break;
        } else if radius_within(&sizes, CLEAR_SHARE * sizes[0], share) >= share {
            r *= 1.0 - share;
            continue;
        }
        let samples: Vec<_> =
            (0..=PARTS).map(|k| sample(r * (1.0 - share * f64::from(k) / f64::from(PARTS)))).collect();
        radii.extend(samples.windows(2).flat_map(|pair| zeros_between(f, [pair[0], pair[1]])));
        r = samples[PARTS as usize].0.to_f64();
    }
    let singular_at = (radii.len() < count && r >= RADII[1]).then_some(r);
    Zeros { inverse_radii: radii.into_iter().map(|r| Precise::one() / r).collect(), singular_at }
}

/// At least the first `count` zeros, if there are that many.
pub(super) fn zeros(f: &Expression, count: usize) -> Zeros {
    let radius = RadialCoordinate::new(Topology::Exterior, Precise::one()).profile();
    let unit = compile_plain(f, &radius, [true, false]).map(|term| term.unit);
    let Ok(Profile::Rational(fraction)) = unit else { return scan(f, count) };
    let pole = positive_roots(&fraction.denominator).first().copied();
    let mut inverse_radii = positive_roots(&fraction.numerator);
    inverse_radii.retain(|&root| pole.is_none_or(|pole| root < pole));
    Zeros { inverse_radii, singular_at: pole.map(|pole| 1.0 / pole.to_f64()) }
}
