//! Sums of exponentials `Re sum c exp(s tau)`: the form that modes and quadrature nodes share.

use hyperqnm_numeric::{Complex, ComplexExt, Double, Real, Zero};

/// The rounding of one term with `|s| tau < 1`, in `f64` and in double-double.
const ROUNDING: [f64; 2] = [2e-15, 4e-30];

/// A ladder starts as closely spaced as at this time, since a signal that was long on its way is still young.
const LONGEST_AGE: f64 = 20.0;

/// `c exp(s tau)`, with one `c` for each observer.
#[derive(Clone, Debug)]
pub(super) struct Term {
    pub s: Complex<Double>,
    pub coefficients: Vec<Complex<Double>>,
}

/// Terms of similar `s`, which are summed in the same arithmetic or skipped together.
#[derive(Clone, Debug, Default)]
pub(super) struct Group {
    terms: Vec<Term>,
    /// The largest `Re s` and `|s|`, and for each observer the sum of the `|c|`.
    rightmost: f64,
    farthest: f64,
    sizes: Vec<f64>,
}

impl Group {
    pub fn new(terms: Vec<Term>) -> Self {
        let observers = terms.first().map_or(0, |term| term.coefficients.len());
        let size =
            |observer: usize| terms.iter().map(|term| term.coefficients[observer].to_c64().norm()).sum();
        let largest = |measure: fn(&Term) -> f64| terms.iter().map(measure).fold(f64::NEG_INFINITY, f64::max);
        let (rightmost, farthest) =
            (largest(|term| term.s.re.to_f64()), largest(|term| term.s.to_c64().norm()));
        Self { rightmost, farthest, sizes: (0..observers).map(size).collect(), terms }
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    /// The complex sums, in the arithmetic `T`.
    pub fn sums<T: Real>(&self, tau: T, narrow: impl Fn(Complex<Double>) -> Complex<T>) -> Vec<Complex<T>> {
        let mut sums = vec![Complex::zero(); self.sizes.len()];
        for term in &self.terms {
            let factor = (narrow(term.s) * tau).exponential();
            sums.iter_mut().zip(&term.coefficients).for_each(|(sum, &c)| *sum = *sum + narrow(c) * factor);
        }
        sums
    }

    /// Adds the real sums to `values`, as cheaply as `allowed` permits, and their rounding to `errors`.
    pub fn add_to(&self, tau: Double, allowed: &[f64], values: &mut [Double], errors: &mut [f64]) {
        let growth = (self.rightmost * tau.to_f64()).exp();
        let roundings = [1.0, ROUNDING[0], ROUNDING[1]]
            .map(|unit| growth * (unit * (1.0 + self.farthest * tau.to_f64())).min(1.0));
        let serves = |rounding: &f64| {
            self.sizes.iter().zip(allowed).all(|(size, &allowed)| size * rounding <= allowed)
        };
        let choice = roundings.iter().position(serves).unwrap_or(2);
        let sums = match choice {
            0 => Vec::new(),
            1 => self.sums(tau.to_f64(), Complex::to_c64).into_iter().map(Complex::from_c64).collect(),
            _ => self.sums(tau, |z| z),
        };
        values.iter_mut().zip(sums).for_each(|(value, sum)| *value = *value + sum.re);
        errors.iter_mut().zip(&self.sizes).for_each(|(error, size)| *error += size * roundings[choice]);
    }
}

/// A quantity at a ladder of times, for each observer.
#[derive(Clone, Debug)]
pub(super) struct Ladder {
    pub times: Vec<f64>,
    pub values: Vec<Vec<f64>>,
}

impl Ladder {
    /// Times from `first` to `last`, so close that no term which matters changes much between two.
    pub fn new(first: f64, last: f64, observers: usize) -> Self {
        let origin = (first - LONGEST_AGE).max(0.0);
        let next = |&tau: &f64| (tau < last).then(|| (tau + 0.15 * (tau - origin) + 0.05).min(last));
        let times = std::iter::successors(Some(first), next);
        let times: Vec<f64> = times.collect();
        Self { values: vec![vec![0.0; observers]; times.len()], times }
    }

    /// The ladder with `change(tau, observer, value)` in place of each value.
    pub fn map(&self, change: impl Fn(f64, usize, f64) -> f64) -> Self {
        let rung = |(&tau, row): (&f64, &Vec<f64>)| {
            row.iter().enumerate().map(|(observer, &value)| change(tau, observer, value)).collect()
        };
        Self { times: self.times.clone(), values: self.times.iter().zip(&self.values).map(rung).collect() }
    }

    pub fn add(&mut self, other: &Self) {
        self.values
            .iter_mut()
            .flatten()
            .zip(other.values.iter().flatten())
            .for_each(|(value, other)| *value += other);
    }

    /// Each `(tau, observer, value)`.
    pub fn entries(&self) -> impl Iterator<Item = (f64, usize, f64)> {
        self.times.iter().zip(&self.values).flat_map(|(&tau, row)| {
            row.iter().enumerate().map(move |(observer, &value)| (tau, observer, value))
        })
    }

    /// The next rung; infinite after the last.
    pub fn rung_after(&self, tau: f64) -> f64 {
        self.times.get(self.times.partition_point(|&rung| rung <= tau)).copied().unwrap_or(f64::INFINITY)
    }

    /// The values on the rungs either side of `tau`, combined.
    pub fn around(&self, tau: f64, combine: fn(f64, f64) -> f64) -> Vec<f64> {
        let after = self.times.partition_point(|&rung| rung < tau).min(self.times.len() - 1);
        self.values[after.saturating_sub(1)]
            .iter()
            .zip(&self.values[after])
            .map(|(&a, &b)| combine(a, b))
            .collect()
    }
}
