//! Piecewise polynomials through the values of several complex functions of one variable.
//!
//! A piece interpolates at Chebyshev's points. It is accepted if its last coefficients are negligible, and it also gives
//! the values at its two ends, which are not among those points. Otherwise it is halved.

use hyperqnm_model::Result;
use hyperqnm_numeric::C64;
use std::f64::consts::PI;
use std::ops::Range;

/// More terms would need fewer pieces, but make each value slower.
const TERMS: usize = 20;
/// So many of the last coefficients stand for all that are left out.
const LAST_TERMS: usize = 3;
/// The interpolant is off by at most this many times the errors of its values: the Lebesgue constant.
const LEBESGUE: f64 = 2.9;
/// A piece is not halved below this share of its distance from 0, nor below that share if it lacks some values.
const NARROWEST: [f64; 2] = [1e-7, 1e-3];
/// With more pieces than these in one round, the values are too rough to be interpolated.
const MOST_PIECES: usize = 200;

/// The functions at one point, each with its error.
pub(super) type Sample = Vec<(C64, f64)>;

#[derive(Debug)]
struct Piece {
    range: Range<f64>,
    centre: f64,
    /// Takes the piece to the range from -1 to 1.
    scale: f64,
    /// For each function, the coefficients of the powers. There are none where no polynomial serves.
    polynomials: Vec<[C64; TERMS]>,
}

/// One function on one piece.
#[derive(Clone, Copy)]
pub(super) struct Polynomial<'a> {
    piece: &'a Piece,
    powers: &'a [C64; TERMS],
}

impl Polynomial<'_> {
    #[inline(always)]
    pub fn covers(&self, x: f64) -> bool {
        self.piece.range.contains(&x)
    }

    #[inline(always)]
    pub fn at(&self, x: f64) -> C64 {
        evaluate(self.powers, (x - self.piece.centre) * self.piece.scale)
    }
}

/// The functions on a range of positive numbers, but for gaps.
#[derive(Debug)]
pub(super) struct Approximant {
    /// Where each piece but the first begins.
    joints: Vec<f64>,
    pieces: Vec<Piece>,
}

/// What a piece must achieve.
pub(super) struct Tolerance {
    /// The sum of the functions' errors, for values up to `large`. Beyond that size it grows in proportion.
    pub error: f64,
    pub large: f64,
    /// How far the variable is itself in doubt at a point.
    pub doubt: fn(f64) -> f64,
}

fn angle(node: usize) -> f64 {
    PI * (node as f64 + 0.5) / TERMS as f64
}

/// Chebyshev's points, and then the two ends.
fn points([from, to]: [f64; 2]) -> impl Iterator<Item = f64> {
    (0..TERMS).map(move |node| (from + to) / 2.0 + (to - from) / 2.0 * angle(node).cos()).chain([from, to])
}

/// The coefficients of Chebyshev's polynomials. The first value is taken out, which keeps their rounding small.
fn chebyshev(values: &[C64]) -> [C64; TERMS] {
    std::array::from_fn(|k| {
        let sum: C64 =
            (0..TERMS).map(|node| (values[node] - values[0]) * (k as f64 * angle(node)).cos()).sum();
        if k == 0 { values[0] + sum / TERMS as f64 } else { sum * 2.0 / TERMS as f64 }
    })
}

fn in_powers(coefficients: &[C64; TERMS]) -> [C64; TERMS] {
    let (mut powers, mut own, mut before) = ([C64::ZERO; TERMS], [0.0; TERMS], [0.0; TERMS]);
    // T_0 = 1 and T_-1 = x start the recurrence.
    (own[0], before[1]) = (1.0, 1.0);
    for coefficient in coefficients {
        powers.iter_mut().zip(own).for_each(|(power, factor)| *power += coefficient * factor);
        let next = std::array::from_fn(|j| j.checked_sub(1).map_or(0.0, |j| 2.0 * own[j]) - before[j]);
        (before, own) = (own, next);
    }
    powers
}

/// Horner's rule in `x^4`, whose four sums fill the processor's vectors.
#[inline(always)]
fn evaluate(powers: &[C64; TERMS], x: f64) -> C64 {
    let (square, fourth) = (x * x, (x * x) * (x * x));
    let mut sums: [C64; 4] = std::array::from_fn(|k| powers[TERMS - 4 + k]);
    for terms in powers[..TERMS - 4].as_chunks::<4>().0.iter().rev() {
        for (sum, term) in sums.iter_mut().zip(terms) {
            *sum = *sum * fourth + term;
        }
    }
    (sums[0] + sums[2] * square) + (sums[1] + sums[3] * square) * x
}

enum Judgement {
    Accepted(Vec<[C64; TERMS]>),
    Halve,
    Gap,
}

fn judge([from, to]: [f64; 2], samples: &[Option<Sample>], tolerance: &Tolerance) -> Judgement {
    let halve_above = |share: f64| if to - from > share * from { Judgement::Halve } else { Judgement::Gap };
    let found: Vec<&Sample> = samples.iter().flatten().collect();
    if found.len() < samples.len() {
        return if found.is_empty() { Judgement::Gap } else { halve_above(NARROWEST[1]) };
    }
    // Halving reduces the truncation, but not the noise.
    let (mut polynomials, mut truncation, mut noise) = (Vec::new(), 0.0, 0.0);
    for function in 0..found[0].len() {
        let values: Vec<C64> = found.iter().map(|sample| sample[function].0).collect();
        let (coefficients, sizes) = (chebyshev(&values), values.iter().map(|value| value.norm()));
        let (powers, weight) =
            (in_powers(&coefficients), (tolerance.large / sizes.fold(f64::MAX, f64::min)).min(1.0));
        let last: f64 = coefficients[TERMS - LAST_TERMS..].iter().map(|term| term.norm()).sum();
        let at_ends = [-1.0, 1.0]
            .into_iter()
            .zip(&values[TERMS..])
            .map(|(x, value)| (evaluate(&powers, x) - value).norm());
        truncation += weight * at_ends.fold(last, f64::max);
        let slope: f64 = coefficients.iter().enumerate().map(|(k, term)| (k * k) as f64 * term.norm()).sum();
        let errors = found.iter().map(|sample| sample[function].1).fold(0.0, f64::max);
        let rounding = 2.0 * f64::EPSILON * powers.iter().map(|term| term.norm()).sum::<f64>();
        noise +=
            weight * (LEBESGUE * errors + rounding + slope * 2.0 / (to - from) * (tolerance.doubt)(from));
        polynomials.push(powers);
    }
    match () {
        _ if 2.0 * truncation + noise <= tolerance.error => Judgement::Accepted(polynomials),
        _ if truncation < noise && noise > tolerance.error / 2.0 => Judgement::Gap,
        _ => halve_above(NARROWEST[0]),
    }
}

impl Approximant {
    /// From pieces between these rising `limits`. `sample` gives the functions at many points at once, where they exist.
    pub fn new(
        limits: &[f64],
        tolerance: &Tolerance,
        sample: impl Fn(&[f64]) -> Result<Vec<Option<Sample>>>,
    ) -> Result<Self> {
        let (mut open, mut closed): (Vec<_>, Vec<_>) =
            (limits.windows(2).map(|ends| [ends[0], ends[1]]).collect(), Vec::new());
        while (1..=MOST_PIECES).contains(&open.len()) {
            let samples = sample(&open.iter().flat_map(|&ends| points(ends)).collect::<Vec<_>>())?;
            for ([from, to], samples) in std::mem::take(&mut open).into_iter().zip(samples.chunks(TERMS + 2))
            {
                match judge([from, to], samples, tolerance) {
                    Judgement::Accepted(polynomials) => closed.push(([from, to], polynomials)),
                    Judgement::Gap => closed.push(([from, to], Vec::new())),
                    Judgement::Halve => open.extend([[from, (from * to).sqrt()], [(from * to).sqrt(), to]]),
                }
            }
        }
        closed.extend(open.into_iter().map(|ends| (ends, Vec::new())));
        closed.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
        let joints = closed.iter().skip(1).map(|(ends, _)| ends[0]).collect();
        let piece = |([from, to], polynomials): ([f64; 2], _)| Piece {
            range: from..to,
            centre: (from + to) / 2.0,
            scale: 2.0 / (to - from),
            polynomials,
        };
        Ok(Self { joints, pieces: closed.into_iter().map(piece).collect() })
    }

    /// One of the functions about `x`, unless that is in a gap.
    #[inline(always)]
    pub fn about(&self, function: usize, x: f64) -> Option<Polynomial<'_>> {
        let piece = &self.pieces[self.joints.partition_point(|&joint| joint <= x)];
        Some(Polynomial { piece, powers: piece.polynomials.get(function)? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn approximant(function: impl Fn(f64) -> Option<C64>) -> Approximant {
        let sample = |points: &[f64]| Ok(points.iter().map(|&x| Some(vec![(function(x)?, 1e-16)])).collect());
        Approximant::new(&[0.1, 1.0], &Tolerance { error: 1e-12, large: 100.0, doubt: |_| 1e-16 }, sample)
            .unwrap()
    }

    #[test]
    fn a_narrow_resonance_is_resolved_wherever_it_lies() {
        for (centre, width) in [(0.1001, 1e-4), (0.5, 1e-6), (0.7312, 1e-3), (0.99999, 1e-5)] {
            let function = |x: f64| C64::new(x - centre, width).sqrt() * 0.01;
            let found = approximant(|x| Some(function(x)));
            let near = (-500..500).map(|k| (centre + f64::from(k) * width / 50.0).clamp(0.1, 1.0));
            for x in near.chain((100..=1000).map(|k| f64::from(k) / 1000.0)) {
                assert!((found.about(0, x).unwrap().at(x) - function(x)).norm() < 1e-12, "{centre}, {x}");
            }
        }
    }

    #[test]
    fn a_jump_and_missing_values_leave_gaps() {
        let found = approximant(|x| (x < 0.8).then_some(C64::from(f64::from(x > 0.3))));
        assert_eq!(
            [0.2, 0.3, 0.79, 0.9].map(|x| found.about(0, x).map(|polynomial| polynomial.at(x).re)),
            [Some(0.0), None, Some(1.0), None]
        );
    }
}
