//! Frequencies from the matrix pencil of Hua and Sarkar (1990): the leading singular vectors of a Hankel matrix of even
//! samples span the exponentials, so shifting them by one row multiplies each by `exp(-i omega step)`.

use super::signal::Signal;
use hyperqnm_numeric::C64;
use nalgebra::DMatrix;
use rayon::prelude::*;

/// The values in one pencil, and the ratio of one pencil's step to that of the last.
const VALUES: usize = 120;
const COARSENING: usize = 3;
const MOST_ITERATIONS: usize = 2000;

pub(super) struct Pencil {
    /// The singular vectors as columns, the strongest first.
    basis: DMatrix<C64>,
    step: f64,
    is_complex: bool,
}

impl Pencil {
    /// Pencils of ever longer stretches from the start. Each takes means of successive samples, which have the same
    /// frequencies and less noise.
    pub fn at_each_scale(signal: &Signal) -> Vec<Self> {
        let ((values, step), widest) = (signal.evenly(), signal.len().div_ceil(VALUES));
        let narrower =
            std::iter::successors(Some(widest), |&run| (run > 1).then(|| run.div_ceil(COARSENING)));
        let of_run = |run: usize| {
            let means: Vec<C64> = values.chunks_exact(run).take(VALUES).map(|run| run.iter().sum()).collect();
            let columns = means.len() / 3 + 1;
            let hankel = DMatrix::from_fn(means.len() + 1 - columns, columns, |i, j| means[i + j]);
            let size = Some(hankel.norm()).filter(|size| size.is_normal() && columns > 1)?;
            let basis =
                hankel.unscale(size).try_svd(false, true, f64::EPSILON, MOST_ITERATIONS)?.v_t?.transpose();
            Some(Self { basis, step: step * run as f64, is_complex: signal.is_complex })
        };
        narrower.collect::<Vec<_>>().into_par_iter().filter_map(of_run).collect()
    }

    /// The factors by which `count` exponentials change in a step.
    fn factors(&self, count: usize) -> Option<Vec<C64>> {
        let rows = Some(self.basis.nrows() - 1).filter(|&rows| rows >= count)?;
        let (earlier, later) =
            (self.basis.view((0, 0), (rows, count)), self.basis.view((1, 0), (rows, count)));
        let shift = earlier.ad_mul(&earlier).lu().solve(&earlier.ad_mul(&later))?;
        let shift = Some(shift).filter(|shift| shift.iter().all(|entry| entry.is_finite()))?;
        Some(shift.try_schur(f64::EPSILON, MOST_ITERATIONS)?.eigenvalues()?.iter().copied().collect())
    }

    /// Sets of `count` frequencies. In a real signal an oscillation takes two exponentials, and a plain decay one.
    pub fn proposals(&self, count: usize) -> Vec<Vec<C64>> {
        let frequencies = |exponentials: usize| {
            let all = self.factors(exponentials)?.into_iter().map(|factor| C64::i() * factor.ln());
            let on_axis = |turn: C64| {
                if !self.is_complex && turn.re.abs() < 1e-7 { C64::new(0.0, turn.im) } else { turn }
            };
            let kept =
                all.map(on_axis).filter(|turn| turn.is_finite() && (self.is_complex || turn.re >= 0.0));
            Some(kept.map(|turn| turn / self.step).collect::<Vec<_>>()).filter(|kept| kept.len() == count)
        };
        let most = if self.is_complex { count } else { 2 * count };
        (count.max(most.saturating_sub(3))..=most).filter_map(frequencies).collect()
    }
}
