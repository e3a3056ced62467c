//! The series of a march, summed in `f64` at many points at once, with bounds on that rounding.

use super::dense::{Dense, Piece};
use super::point::Point;
use hyperqnm_model::Scaled;
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{C64, Complex, ComplexExt, Double, Real, Zero};
use multiversion::multiversion;

/// Points of one step that are summed side by side.
const LANES: usize = 8;
/// A term that is so many bits below the largest changes neither a value nor a slope in `f64`.
const NEGLIGIBLE_BITS: i64 = 62;
/// Terms that are so many bits below the first ones may be rounded before their series is moved.
const SMALL_BITS: i64 = 12;

/// A solution and its derivative by `x` at one point.
pub(crate) struct Summed {
    pub solution: Scaled<f64>,
    /// Bounds on the rounding of both, in units of `f64::EPSILON`, where `x` is off by a few of those.
    pub rounding: [f64; 2],
}

impl From<Scaled<Double>> for Summed {
    fn from(Scaled { parts, exponent }: Scaled<Double>) -> Self {
        let parts = parts.map(ComplexExt::to_c64);
        Self { solution: Scaled { parts, exponent }, rounding: parts.map(|part| part.l1_norm()) }
    }
}

/// The terms of the same polynomial in `t - 1/2`.
#[multiversion(targets("x86_64+avx2+fma"))]
fn from_middle<T: Real>(terms: &[Complex<T>]) -> Series<T> {
    let mut moved = vec![Complex::<T>::zero(); terms.len()];
    for (count, term) in terms.iter().rev().enumerate() {
        let mut lower = *term;
        for own in &mut moved[..=count] {
            (*own, lower) = (own.shift(-1) + lower, *own);
        }
    }
    moved
}

/// At each `t`: the two parts of a polynomial, those of its derivative, and the sums of the sizes of the terms in it, in that
/// derivative, and in half the second.
#[multiversion(targets("x86_64+avx512f+avx512vl+fma", "x86_64+avx2+fma"))]
fn horner(terms: &[C64], t: [f64; LANES]) -> [[f64; LANES]; 7] {
    let [mut re, mut im, mut re_slope, mut im_slope] = [[0.0; LANES]; 4];
    for term in terms.iter().rev() {
        for k in 0..LANES {
            (re[k], re_slope[k]) = (re[k] * t[k] + term.re, re_slope[k] * t[k] + re[k]);
            (im[k], im_slope[k]) = (im[k] * t[k] + term.im, im_slope[k] * t[k] + im[k]);
        }
    }
    let ([mut size, mut slope, mut bend], t) = ([[0.0; LANES]; 3], t.map(f64::abs));
    for term in terms.iter().rev().map(C64::l1_norm) {
        for k in 0..LANES {
            (size[k], slope[k], bend[k]) =
                (size[k] * t[k] + term, slope[k] * t[k] + size[k], bend[k] * t[k] + slope[k]);
        }
    }
    [re, im, re_slope, im_slope, size, slope, bend]
}

impl Piece<Double> {
    /// The same about the middle of its step, from where less of it cancels, without the terms that are far below the rounding.
    fn in_hardware(&self) -> Piece<f64> {
        let mut terms: Series<f64> = self.terms.iter().map(|term| term.to_c64()).collect();
        let first = terms.iter().take(2).map(|term| term.exponent()).min().unwrap_or(0);
        let large = terms.iter().rposition(|term| term.exponent() >= first - SMALL_BITS).map_or(0, |k| k + 1);
        terms[..large].fill(C64::zero());
        terms = from_middle(&terms);
        terms
            .iter_mut()
            .zip(from_middle(&self.terms[..large]))
            .for_each(|(term, part)| *term += part.to_c64());

        let sizes = || (0..terms.len()).map(|power| terms[power].exponent() - power as i64);
        let floor = sizes().skip(1).max().map_or(0, |largest| largest - NEGLIGIBLE_BITS);
        terms.truncate(sizes().rposition(|size| size > floor).map_or(1, |last| last + 1));
        let offset = self.centre.offset + (Double::from_int(1) / self.inverse_step).scale(-1);
        Piece {
            from: self.from,
            centre: Point { end: self.centre.end, offset: offset.convert() },
            inverse_step: self.inverse_step.convert(),
            terms,
            exponent: self.exponent,
        }
    }
}

impl Dense<Double> {
    /// The same in `f64`, where no massive wave is divided out.
    pub fn in_hardware(&self) -> Dense<f64> {
        Dense { pieces: self.pieces.iter().map(Piece::in_hardware).collect(), wave: None }
    }
}

impl Dense<f64> {
    /// Such a solution at the points `x = 1 - u` with these `logits`.
    pub fn summed(&self, logits: &[f64], positions: &[[f64; 2]]) -> Vec<Summed> {
        let mut all = Vec::with_capacity(logits.len());
        while let [first, others @ ..] = &logits[all.len()..] {
            let (piece, served) = self.locate(*first);
            let count = 1 + others.iter().take(LANES - 1).take_while(|&logit| served.contains(logit)).count();
            let run = &positions[all.len()..][..count];
            let t = std::array::from_fn(|k| piece.variable(run[k.min(count - 1)]));
            let ([re, im, re_slope, im_slope, size, slope, half_bend], rate) =
                (horner(&piece.terms, t), piece.inverse_step);
            all.extend((0..count).map(|k| {
                let parts = [C64::new(re[k], im[k]), C64::new(re_slope[k], im_slope[k]) * rate];
                // The centre is rounded too, and lies within half a step.
                let shift = t[k].abs() + 0.25 + 2.0 * run[k][0] * rate.abs();
                let rounding =
                    [size[k] + shift * slope[k], (slope[k] + 2.0 * shift * half_bend[k]) * rate.abs()];
                Summed { solution: Scaled { parts, exponent: piece.exponent }, rounding }
            }));
        }
        all
    }
}
