//! The samples that are fitted.

use hyperqnm_numeric::C64;

/// A term has four numbers, and a fit needs at least twice as many to go by.
const NUMBERS_PER_TERM: usize = 8;

/// Finite samples in rising order of time. Times are counted from about the first, and values are of the order of 1.
#[derive(Clone, Debug)]
pub struct Signal {
    /// The times and the values.
    pub samples: Vec<(f64, C64)>,
    /// Whether the values have imaginary parts.
    pub is_complex: bool,
    /// The highest frequency that the samples can tell from a lower one.
    pub nyquist: f64,
}

impl Signal {
    pub(super) fn len(&self) -> usize {
        self.samples.len()
    }

    /// The number of real numbers in it.
    pub(super) fn rows(&self) -> usize {
        self.len() * self.parts()
    }

    pub(super) fn parts(&self) -> usize {
        1 + usize::from(self.is_complex)
    }

    /// The most terms that it can determine.
    pub fn most_terms(&self) -> usize {
        self.rows() / NUMBERS_PER_TERM
    }

    pub(super) fn span(&self) -> f64 {
        self.samples.last().zip(self.samples.first()).map_or(0.0, |(last, first)| last.0 - first.0)
    }

    /// What a term of this value adds to a sample.
    pub(super) fn contribution(&self, term: C64) -> C64 {
        if self.is_complex { term } else { (2.0 * term.re).into() }
    }

    /// At most so many of the samples. They are picked unevenly, so that no frequency is taken for another.
    pub fn thinned(&self, most: usize) -> Self {
        let (stride, golden) = (self.len().div_ceil(most).max(1), (5f64.sqrt() - 1.0) / 2.0);
        let pick = |(k, run): (usize, &[(f64, C64)])| {
            run[(((k * k) as f64 * golden).fract() * run.len() as f64) as usize]
        };
        Self { samples: self.samples.chunks(stride).enumerate().map(pick).collect(), ..*self }
    }

    /// The samples at these times.
    pub(super) fn within(&self, times: std::ops::RangeInclusive<f64>) -> Self {
        Self {
            samples: self.samples.iter().filter(|sample| times.contains(&sample.0)).copied().collect(),
            ..*self
        }
    }

    /// As many values at even times, by cubic interpolation, and their step.
    pub(super) fn evenly(&self) -> (Vec<C64>, f64) {
        let mut samples = self.samples.clone();
        let step = self.span() / (self.len().max(2) - 1) as f64;
        // A cubic through samples that are very close would magnify their noise.
        samples.dedup_by(|next, kept| next.0 - kept.0 < 0.3 * step);
        let at = |k: usize| {
            let time = samples[0].0 + k as f64 * step;
            let after = samples.partition_point(|sample| sample.0 < time);
            let near = &samples[after.saturating_sub(2)..(after + 2).min(samples.len())];
            let is_gap = near[near.len() - 1].0 - near[0].0 > 8.0 * step;
            let near =
                if is_gap { &samples[after.saturating_sub(1)..(after + 1).min(samples.len())] } else { near };
            let weight = |own: f64| -> f64 {
                near.iter()
                    .filter(|other| other.0 != own)
                    .map(|other| (time - other.0) / (own - other.0))
                    .product()
            };
            near.iter().map(|&(own, value)| value * weight(own)).sum()
        };
        ((0..self.len()).map(at).collect(), step)
    }
}
