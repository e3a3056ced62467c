//! The data on one panel against a fast wave `chi exp(-s delay)`.
//!
//! On each piece of the data, `chi J` is a Legendre series in the delay, which is integrated against the exponential
//! exactly (Filon's method).

use super::axis::RealAxis;
use super::source::{Piece, Span, delay_factor, source};
use super::wkb::WkbSeries;
use hyperqnm_model::InitialData;
use hyperqnm_numeric::legendre::{Legendre, exponential_moments};
use hyperqnm_numeric::{Complex, ComplexExt, One, Polynomial, Real, Zero};
use multiversion::multiversion;

/// A piece as a wave passes it.
struct Passage<T, V> {
    duration: T,
    /// The range of the variable of integration, which is the delay unless the wave runs along the slice.
    length: T,
    values: V,
}

/// The pieces in the order in which an outgoing and an ingoing wave pass them.
pub(super) struct Waves<T, V>([Vec<Passage<T, V>>; 2]);

/// At each node, its `t` and the parts of the source.
pub(super) type Samples<T> = Vec<(T, [Complex<T>; 4])>;
/// See [`Waves::moments`].
pub(super) type WaveMoments<T> = (Vec<[Complex<T>; 4]>, Complex<T>);
/// For each power of `1/s` from the -1st, a Legendre series.
pub(super) type Powers<T> = Vec<Vec<T>>;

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

#[multiversion(targets("x86_64+avx2+fma"))]
fn add_powers<T: Real>(moments: &mut [[Complex<T>; 4]], mut terms: [Complex<T>; 4], t: T) {
    for moments in moments {
        for part in 0..4 {
            (moments[part], terms[part]) = (moments[part] + terms[part], terms[part].times_real(t));
        }
    }
}

impl<T: Real> Waves<T, Samples<T>> {
    pub fn new(span: &Span<T>, axis: &RealAxis<T>, data: &InitialData) -> Self {
        let in_direction = |direction: usize| {
            let (is_instant, sign) = (span.delays[direction].degree() == 0, [1, -1][direction]);
            let delay =
                if is_instant { &Polynomial::line(T::zero(), span.half) } else { &span.delays[direction] };
            let slope = delay.derivative();
            let passage = |&Piece([from, to]): &Piece<T>| {
                let (first, last) = (delay.at(from), delay.at(to));
                let sample = |&(node, _): &(T, T)| {
                    let between = |a: T, b: T| (a + b + (b - a) * node.mul_int(sign)).scale(-1);
                    let t = invert(delay, &slope, between(first, last), between(from, to));
                    let (parts, rates) = source(span, axis, data, t);
                    let per_delay = if is_instant { T::one() } else { T::one() / rates[direction] };
                    (t, parts.map(|part| part * per_delay))
                };
                let duration = if is_instant { T::zero() } else { last - first };
                Passage {
                    duration,
                    length: last - first,
                    values: axis.legendre.rule.iter().map(sample).collect(),
                }
            };
            let mut passages: Vec<_> = span.pieces.iter().map(passage).collect();
            if direction == 1 {
                passages.reverse();
            }
            passages
        };
        Self([0, 1].map(in_direction))
    }

    /// For each of the first `count` powers of `t`, its integral against each part of the source and `exp(-s delay)`; and
    /// that exponential over the panel. They serve all harmonics.
    pub fn moments(
        &self,
        direction: usize,
        s: Complex<T>,
        count: usize,
        legendre: &Legendre<T>,
    ) -> WaveMoments<T> {
        let (mut moments, mut factor) = (vec![[Complex::<T>::zero(); 4]; count], Complex::<T>::one());
        for Passage { duration, length, values } in self.0[direction].iter().rev() {
            let (phase, scale) = (s * *duration, factor * *length);
            let across = delay_factor(phase);
            let weights = legendre.weights(&exponential_moments(phase.shift(-1), across, values.len()));
            for ((t, parts), weight) in values.iter().zip(weights) {
                add_powers(&mut moments, parts.map(|part| part * (weight * scale)), *t);
            }
            factor = factor * across;
        }
        (moments, factor)
    }

    /// For a real source and a `chi` that is a series in `1/s`: the Legendre series of each term, which serve all `s`.
    pub fn in_powers(self, half: T, series: &WkbSeries<T>, legendre: &Legendre<T>) -> Waves<T, Powers<T>> {
        let passage = |Passage { duration, length, values: samples }: Passage<T, Samples<T>>, sign: i64| {
            // s = 1 / (2 half ratio), so J0 joins the next power of the ratio.
            let (mut before, scale) = (vec![T::zero(); samples.len()], T::one() / half.scale(1));
            let of_power = |(term, k): (&Polynomial<T>, u32)| {
                let values = samples.iter().zip(&mut before).map(|((t, parts), before)| {
                    let chi = term.at(*t).mul_int(sign.pow(k));
                    chi * parts[0].re * scale + std::mem::replace(before, chi) * parts[1].re
                });
                legendre.coefficients(&values.collect::<Vec<T>>())
            };
            Passage { duration, length, values: series.terms.iter().zip(0..).map(of_power).collect() }
        };
        let [outgoing, ingoing] = self.0;
        Waves(
            [(outgoing, 1), (ingoing, -1)]
                .map(|(all, sign)| all.into_iter().map(|one| passage(one, sign)).collect()),
        )
    }
}

impl<T: Real> Waves<T, Powers<T>> {
    /// The integral of `chi J exp(-s delay)` up to the far side, from the first `count` terms of `chi`; and the
    /// exponential over the whole panel.
    ///
    /// The same exponential serves a piece's integral and its passage, so that the large terms from the
    /// ends of neighbouring pieces cancel to rounding whatever the phase is.
    pub fn integral(
        &self,
        direction: usize,
        s: Complex<T>,
        ratio: Complex<T>,
        count: usize,
    ) -> [Complex<T>; 2] {
        let (mut sum, mut factor) = (Complex::<T>::zero(), Complex::<T>::one());
        for Passage { duration, length, values: series } in &self.0[direction] {
            let phase = s * *duration;
            let across = delay_factor(phase);
            let moments = exponential_moments(phase.shift(-1), across, series[0].len());
            sum =
                sum * across + pair_waves(&series[..series.len().min(count + 1)], &moments, ratio) * *length;
            factor = factor * across;
        }
        [sum * ratio.reciprocal(), factor]
    }
}
