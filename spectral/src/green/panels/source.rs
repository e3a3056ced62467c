//! The data on one panel, reduced to numbers that serve every `s`: `J = s J0 + J1`.
//!
//! Against Taylor series these are its moments. Against waves they are Legendre series in the delay, on
//! each piece of the data, which are integrated against the exponential exactly.

use super::LARGEST_PHASE;
use super::axis::RealAxis;
use super::wkb::WkbSeries;
use hyperqnm_model::{InitialData, Slice};
use hyperqnm_numeric::legendre::exponential_moments;
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{Complex, ComplexExt, One, Polynomial, Real, Zero};
use multiversion::multiversion;

/// A range of a panel's `t`.
pub(super) struct Piece<T>([T; 2]);

/// Where a panel lies.
pub(super) struct Span<T> {
    pub centre: T,
    pub half: T,
    /// The time from the centre along an outgoing ray, and back from it along an ingoing one.
    pub delays: [Polynomial<T>; 2],
    /// Those of the data that lie on it.
    pub pieces: Vec<Piece<T>>,
}

impl<T: Real> Piece<T> {
    /// The pieces of the panel between two values of `x`; none if it lies outside the data.
    pub fn between(axis: &RealAxis<T>, sides: [T; 2]) -> Vec<Self> {
        let [inner, outer] = sides.map(T::to_f64);
        if outer <= axis.support[0] || inner >= axis.support[1] {
            return Vec::new();
        }
        let margin = 1e-9 * (outer - inner);
        let cuts = axis.cuts.iter().filter(|&&cut| inner + margin < cut && cut < outer - margin);
        let inside =
            cuts.map(|&cut| (T::from_f64(cut).scale(1) - sides[0] - sides[1]) / (sides[1] - sides[0]));
        let mut bounds: Vec<T> = std::iter::once(-T::one()).chain(inside).chain([T::one()]).collect();
        bounds.dedup();
        bounds.windows(2).map(|pair| Self([pair[0], pair[1]])).collect()
    }
}

/// `exp(-phase)`. A phase beyond any arithmetic is dropped: what it multiplies then cancels whatever it is.
pub(super) fn delay_factor<T: Real>(phase: Complex<T>) -> Complex<T> {
    Complex::new(-phase.re, if phase.im.to_f64().abs() < LARGEST_PHASE { -phase.im } else { T::zero() })
        .exponential()
}

/// `J0` and `J1` at a point of a span, and the rates of the two delays there.
fn source<T: Real>(span: &Span<T>, axis: &RealAxis<T>, data: &InitialData, t: T) -> ([T; 2], [T; 2]) {
    let place = axis.tortoise.at(span.centre + span.half * t);
    if data.slice() == Slice::Static {
        let [value, _, velocity] = data.at_place(place, &axis.equation).map(|part| part.re);
        return ([value, velocity], [T::one(); 2]);
    }
    let slice = axis.height_function.at(place.x, place.u);
    let ([value, slope, velocity], [outgoing, ingoing]) = (data.at_sigma(slice.offsets[0]), slice.rates);
    let drift = (ingoing - outgoing) * slope * slice.sigma_slope + slice.bend * value;
    ([outgoing * ingoing * value, outgoing * ingoing * velocity + drift], slice.rates)
}

/// `int t^k J0 dx` and `int t^k J1 dx`.
pub(super) struct Moments<T>(Vec<[T; 2]>);

#[multiversion(targets("x86_64+avx2+fma"))]
fn add_powers<T: Real>(moments: &mut [[T; 2]], mut terms: [T; 2], t: T) {
    for moment in moments {
        *moment = [moment[0] + terms[0], moment[1] + terms[1]];
        terms = [terms[0] * t, terms[1] * t];
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn pair_series<T: Real>(
    moments: &[[T; 2]],
    s: Complex<T>,
    phase: &[Complex<T>],
    series: &[Series<T>; 2],
) -> [Complex<T>; 2] {
    let mut weighted = Vec::with_capacity(moments.len());
    for moment in moments {
        weighted.push(s.times_real(moment[0]) + moment[1]);
    }
    let mut integrals = [Complex::zero(); 2];
    for power in 0..series[0].len().max(series[1].len()) {
        let mut moment = Complex::<T>::zero();
        for (factor, &later) in phase.iter().zip(&weighted[power..]) {
            moment = moment + factor.times(later);
        }
        for (integral, series) in integrals.iter_mut().zip(series) {
            if let Some(term) = series.get(power) {
                *integral = *integral + term.times(moment);
            }
        }
    }
    integrals
}

impl<T: Real> Moments<T> {
    pub fn new(span: &Span<T>, axis: &RealAxis<T>, data: &InitialData) -> Self {
        let mut moments = vec![[T::zero(); 2]; axis.most_terms()];
        for &Piece([from, to]) in &span.pieces {
            for &(node, weight) in &axis.legendre.rule {
                let (t, weight) =
                    ((from + to + (to - from) * node).scale(-1), weight * (to - from) * span.half);
                add_powers(&mut moments, source(span, axis, data, t).0.map(|part| part * weight), t);
            }
        }
        Self(moments)
    }

    /// `int phase series J dx`, for two series.
    pub fn against(&self, s: Complex<T>, phase: &[Complex<T>], series: &[Series<T>; 2]) -> [Complex<T>; 2] {
        pair_series(&self.0, s, phase, series)
    }
}

/// A piece as a wave passes it: its duration, and for each power of `1/s` from the -1st a Legendre series.
struct Passage<T> {
    duration: T,
    series: Vec<Vec<T>>,
}

/// The pieces in the order in which an outgoing and an ingoing wave pass them.
pub(super) struct Waves<T>([Vec<Passage<T>>; 2]);

/// The `t` at which a rising `delay` has this value.
fn invert<T: Real>(delay: &Polynomial<T>, slope: &Polynomial<T>, value: T, mut t: T) -> T {
    for _ in 0..T::BITS.ilog2() + 6 {
        let step = (delay.at(t) - value) / slope.at(t);
        t = t - step;
        if step.exponent() < -i64::from(T::BITS) / 2 - 2 {
            break;
        }
    }
    t
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn pair_waves<T: Real>(series: &[Vec<T>], moments: &[Complex<T>], ratio: Complex<T>) -> Complex<T> {
    let mut sum = Complex::<T>::zero();
    for coefficients in series.iter().rev() {
        sum = sum.times(ratio);
        for (&coefficient, moment) in coefficients.iter().zip(moments) {
            sum = sum + moment.times_real(coefficient);
        }
    }
    sum
}

impl<T: Real> Waves<T> {
    pub fn new(span: &Span<T>, axis: &RealAxis<T>, data: &InitialData, asymptotic: &WkbSeries<T>) -> Self {
        let in_direction = |direction: usize| {
            let (delay, sign) = (&span.delays[direction], [1, -1][direction]);
            let slope = delay.derivative();
            let passage = |&Piece([from, to]): &Piece<T>| {
                let (first, last) = (delay.at(from), delay.at(to));
                let sample = |&(node, _): &(T, T)| {
                    let between = |a: T, b: T| (a + b + (b - a) * node.mul_int(sign)).scale(-1);
                    let t = invert(delay, &slope, between(first, last), between(from, to));
                    let ([steady, driven], rates) = source(span, axis, data, t);
                    (t, [steady / span.half.scale(1) / rates[direction], driven / rates[direction]])
                };
                let samples: Vec<(T, [T; 2])> = axis.legendre.rule.iter().map(sample).collect();
                // s = 1 / (2 half ratio), so J0 joins the next power of the ratio.
                let mut before = vec![T::zero(); samples.len()];
                let of_power = |(term, k): (&Polynomial<T>, u32)| {
                    let values = samples.iter().zip(&mut before).map(|(&(t, [steady, driven]), before)| {
                        let chi = term.at(t).mul_int(sign.pow(k));
                        chi * steady + std::mem::replace(before, chi) * driven
                    });
                    axis.legendre.coefficients(&values.collect::<Vec<T>>())
                };
                Passage {
                    duration: last - first,
                    series: asymptotic.terms.iter().zip(0..).map(of_power).collect(),
                }
            };
            let mut passages: Vec<Passage<T>> = span.pieces.iter().map(passage).collect();
            if direction == 1 {
                passages.reverse();
            }
            passages
        };
        Self([0, 1].map(in_direction))
    }

    /// The integral of `chi J exp(-s delay)` up to the far side, and the exponential over the whole panel.
    ///
    /// The same exponential serves a piece's integral and its passage, so that the large terms from the
    /// ends of neighbouring pieces cancel to rounding whatever the phase is.
    pub fn integral(
        &self,
        direction: usize,
        s: Complex<T>,
        ratio: Complex<T>,
        count: usize,
    ) -> (Complex<T>, Complex<T>) {
        let (mut sum, mut factor) = (Complex::<T>::zero(), Complex::<T>::one());
        for Passage { duration, series } in &self.0[direction] {
            let phase = s * *duration;
            let across = delay_factor(phase);
            let moments = exponential_moments(phase.shift(-1), across, series[0].len());
            sum = sum * across
                + pair_waves(&series[..series.len().min(count + 1)], &moments, ratio) * *duration;
            factor = factor * across;
        }
        (sum * ratio.reciprocal(), factor)
    }
}
