//! Least squares by variable projection: the amplitudes are solved for at each set of frequencies, and the frequencies
//! move by Levenberg and Marquardt's steps, with Kaufman's Jacobian.

use super::signal::Signal;
use hyperqnm_numeric::C64;
use nalgebra::{DMatrix, DVector};

/// The noise that rounding leaves in any sample.
pub(super) const ROUNDING: f64 = 2e-15;
/// Added below columns of unit norm, so that two equal ones leave a solution.
const RIDGE: f64 = 1e-14;
/// Each further number must lower `rows ln(squares)` by this many times `ln(rows)`. Schwarz's criterion asks for 1. The
/// rest is for the search over frequencies.
const SIGNIFICANCE: f64 = 1.25;
const MOST_STEPS: usize = 100;
/// A step that moves the parameters by less than this share of their standard error is the last.
const SETTLED: f64 = 0.02;
/// The step of the differences that give the frequencies' slopes by the parameters.
const DIFFERENCE: f64 = 1e-6;
/// A term may grow by so many e-folds over the signal.
const MOST_GROWTH: f64 = 60.0;

/// The frequencies that belong to some real parameters, if any do.
pub type Frequencies<'a> = &'a (dyn Fn(&[f64]) -> Option<Vec<C64>> + Sync);

/// The best amplitudes for one set of parameters.
#[derive(Clone, Debug)]
pub struct Solution {
    /// The parameters.
    pub parameters: Vec<f64>,
    /// Their frequencies.
    pub frequencies: Vec<C64>,
    /// The amplitudes at the time 0.
    pub amplitudes: Vec<C64>,
    /// The sum of the squared residuals.
    pub squares: f64,
}

/// A linear problem after Householder's reflections. Its columns have been scaled to the unit norm.
pub(super) struct Triangle {
    /// `R`, with the right-hand side as its last column.
    pub factor: DMatrix<f64>,
    /// What each column was multiplied by; 0 for one that vanishes.
    pub scales: Vec<f64>,
}

impl Triangle {
    pub fn new(columns: &[Vec<f64>], target: &[f64]) -> Option<Self> {
        let scale = |column: &Vec<f64>| {
            Some(column.iter().map(|x| x * x).sum::<f64>()).filter(|squares| *squares != 0.0)
        };
        let scales: Vec<f64> = columns
            .iter()
            .map(|column| scale(column).map_or(0.0, |squares| squares.sqrt().recip()))
            .collect();
        let mut matrix = DMatrix::zeros(target.len() + columns.len() + 1, columns.len() + 1);
        let all = columns.iter().map(Vec::as_slice).chain([target]).zip(scales.iter().chain(&[1.0]));
        for (k, (column, scale)) in all.enumerate() {
            matrix.column_mut(k).iter_mut().zip(column).for_each(|(entry, x)| *entry = x * scale);
            matrix[(target.len() + k, k)] = if k < columns.len() { RIDGE } else { 0.0 };
        }
        let factor = matrix.qr().unpack_r();
        factor.iter().all(|entry| entry.is_finite()).then_some(Self { factor, scales })
    }

    pub fn solution(&self) -> Option<Vec<f64>> {
        let size = self.scales.len();
        let scaled = self
            .factor
            .view((0, 0), (size, size))
            .solve_upper_triangular(&self.factor.view((0, size), (size, 1)))?;
        Some(scaled.iter().zip(&self.scales).map(|(x, scale)| x * scale).collect())
    }
}

/// The real numbers that these terms add to the samples.
pub(super) fn column(signal: &Signal, terms: impl Iterator<Item = C64>) -> Vec<f64> {
    match signal.is_complex {
        true => terms.flat_map(|term| [term.re, term.im]).collect(),
        false => terms.map(|term| 2.0 * term.re).collect(),
    }
}

pub(super) fn values(signal: &Signal) -> Vec<f64> {
    signal
        .samples
        .iter()
        .flat_map(|(_, value)| [value.re, value.im].into_iter().take(signal.parts()))
        .collect()
}

fn waves(signal: &Signal, omega: C64) -> Vec<C64> {
    signal.samples.iter().map(|sample| (-C64::i() * omega * sample.0).exp()).collect()
}

/// The columns of the real and the imaginary part of each amplitude.
pub(super) fn amplitude_columns(signal: &Signal, frequencies: &[C64]) -> Vec<Vec<f64>> {
    let of_term = |&omega: &C64| {
        let waves = waves(signal, omega);
        [C64::ONE, C64::i()].map(|part| column(signal, waves.iter().map(|wave| wave * part)))
    };
    frequencies.iter().flat_map(of_term).collect()
}

impl Solution {
    /// The fit without terms.
    pub(super) fn empty(signal: &Signal) -> Self {
        let squares = values(signal).iter().map(|x| x * x).sum();
        Self { parameters: Vec::new(), frequencies: Vec::new(), amplitudes: Vec::new(), squares }
    }

    /// The fit at these `parameters`.
    pub fn at(signal: &Signal, model: Frequencies, parameters: Vec<f64>) -> Option<Self> {
        let is_tame =
            |omega: &C64| omega.re.abs() <= signal.nyquist && omega.im * signal.span() < MOST_GROWTH;
        let frequencies = model(&parameters).filter(|all| all.iter().all(is_tame))?;
        let triangle = Triangle::new(&amplitude_columns(signal, &frequencies), &values(signal))?;
        let (amplitudes, last) = (super::free(&triangle.solution()?)?, triangle.scales.len());
        Some(Self { parameters, frequencies, amplitudes, squares: triangle.factor[(last, last)].powi(2) })
    }

    /// What the fit gives for a sample at this `time`.
    pub fn value(&self, signal: &Signal, time: f64) -> C64 {
        let terms = self
            .frequencies
            .iter()
            .zip(&self.amplitudes)
            .map(|(omega, amplitude)| amplitude * (-C64::i() * omega * time).exp());
        signal.contribution(terms.sum())
    }

    pub(super) fn residual(&self, signal: &Signal) -> Signal {
        let samples = signal.samples.iter().map(|&(time, value)| (time, value - self.value(signal, time)));
        Signal { samples: samples.collect(), ..*signal }
    }

    /// Whether only rounding is left.
    pub(super) fn is_exact(&self, signal: &Signal) -> bool {
        self.squares <= ROUNDING * ROUNDING * signal.rows() as f64
    }

    fn numbers(&self) -> f64 {
        (self.parameters.len() + 2 * self.amplitudes.len()) as f64
    }

    /// Whether it is better than an `other`. If it has more numbers, it must be so by more than noise would make it.
    pub fn improves_on(&self, other: &Self, signal: &Signal) -> bool {
        let rows = signal.rows() as f64;
        let (floor, freedom) = (ROUNDING * ROUNDING * rows, rows - self.numbers().max(other.numbers()));
        let gain = freedom * ((other.squares + floor) / (self.squares + floor)).ln();
        gain > SIGNIFICANCE * (self.numbers() - other.numbers()) * rows.ln()
    }

    /// For each parameter, the slope of each frequency.
    pub(super) fn slopes(&self, model: Frequencies) -> Option<Vec<Vec<C64>>> {
        let of_parameter = |k: usize| {
            let moved = |step: f64| {
                let mut parameters = self.parameters.clone();
                parameters[k] += step;
                let taken = parameters[k] - self.parameters[k];
                Some(
                    model(&parameters)?
                        .iter()
                        .zip(&self.frequencies)
                        .map(|(moved, own)| (moved - own) / taken)
                        .collect(),
                )
            };
            let step = DIFFERENCE * self.parameters[k].abs().max(1e-2);
            moved(step).or_else(|| moved(-step))
        };
        (0..self.parameters.len()).map(of_parameter).collect()
    }

    /// The columns of the parameters, from the frequencies' `slopes`.
    pub(super) fn parameter_columns(&self, signal: &Signal, slopes: &[Vec<C64>]) -> Vec<Vec<f64>> {
        let waves: Vec<Vec<C64>> = self.frequencies.iter().map(|&omega| waves(signal, omega)).collect();
        let of_parameter = |slopes: &Vec<C64>| {
            let moving: Vec<usize> = (0..slopes.len()).filter(|&k| slopes[k] != C64::ZERO).collect();
            let change = |(row, sample): (usize, &(f64, C64))| {
                -C64::i()
                    * sample.0
                    * moving.iter().map(|&k| slopes[k] * self.amplitudes[k] * waves[k][row]).sum::<C64>()
            };
            column(signal, signal.samples.iter().enumerate().map(change))
        };
        slopes.iter().map(of_parameter).collect()
    }
}

/// The best fit that is reached from these `parameters`.
pub fn refine(signal: &Signal, model: Frequencies, parameters: Vec<f64>) -> Option<Solution> {
    let (mut best, mut damping) = (Solution::at(signal, model, parameters)?, 0.0f64);
    let (first, count) = (2 * best.frequencies.len(), best.parameters.len());
    for _ in (0..MOST_STEPS).filter(|_| count > 0) {
        let columns = [
            amplitude_columns(signal, &best.frequencies),
            best.parameter_columns(signal, &best.slopes(model)?),
        ]
        .concat();
        let Some(Triangle { factor, scales }) = Triangle::new(&columns, &values(&best.residual(signal)))
        else {
            break;
        };
        let (jacobian, gain) =
            (factor.view((first, first), (count, count)), factor.view((first, first + count), (count, 1)));
        let is_settled = gain.norm_squared() <= SETTLED * SETTLED * best.squares / signal.rows() as f64;
        let parts = jacobian.into_owned().try_svd(true, true, f64::EPSILON, 2000)?;
        let (along, directions) = (parts.u?.tr_mul(&gain), parts.v_t?);
        let better = loop {
            let damped = |(value, along): (&f64, &f64)| {
                along * value / (value * value + damping * damping + RIDGE * RIDGE)
            };
            let step = directions.tr_mul(&DVector::from_iterator(
                count,
                parts.singular_values.iter().zip(along.iter()).map(damped),
            ));
            let moved = (0..count).map(|k| best.parameters[k] + step[k] * scales[first + k]).collect();
            match Solution::at(signal, model, moved).filter(|trial| trial.squares < best.squares) {
                None if damping < 1.0 && !is_settled => {
                    damping = (8.0 * damping).max(parts.singular_values.min()).max(1e-10)
                }
                trial => break trial,
            }
        };
        let Some(better) = better else { break };
        (best, damping) = (better, damping / 5.0);
        if is_settled {
            break;
        }
    }
    Some(best)
}
