//! The errors of a fit. Each is the larger of two:
//!
//! - the noise, plus the largest change when the window starts later or ends earlier, which shows what the terms do not describe;
//! - the noise and the change in a fit with one overtone more, since one that is hidden in the noise still pulls on the others.

use super::least_squares::{Frequencies, ROUNDING, Solution, Triangle, amplitude_columns, values};
use super::signal::Signal;
use hyperqnm_numeric::C64;
use nalgebra::{DMatrix, DVector};

/// Gaussian noise exceeds so many standard errors once in 16,000 times.
const STANDARD_ERRORS: f64 = 4.0;
/// The other windows start later by these shares of the time in which the strongest term falls by a factor `e`. That
/// time counts as at most half the window.
const DELAYS: [f64; 2] = [0.15, 0.4];
/// One more ends at this share of the window.
const EARLIER_END: f64 = 0.7;
/// A bias that such a change of the window reduces by a third is this many times the change.
const BIAS_PER_CHANGE: f64 = 3.0;
/// The fit is not linear over an error as large as the amplitude, so such errors are widened by up to this factor.
const NONLINEAR: f64 = 3.0;
/// The residual's correlation is summed over at most so many lags.
const MOST_LAGS: usize = 500;

/// One damped oscillation.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    /// Its frequency.
    pub omega: C64,
    /// Its amplitude at the time 0.
    pub amplitude: C64,
    /// The error of the frequency.
    pub omega_error: f64,
    /// The error of that amplitude.
    pub amplitude_error: f64,
    /// Whether the data show it: its amplitude is not 0, and its frequency is known to better than half.
    pub is_supported: bool,
}

impl Term {
    pub(super) fn unbounded(omega: C64, amplitude: C64) -> Self {
        Self {
            omega,
            amplitude,
            omega_error: f64::INFINITY,
            amplitude_error: f64::INFINITY,
            is_supported: false,
        }
    }
}

/// A fit with its errors.
#[derive(Clone, Debug)]
pub struct Estimates {
    /// In the order of the frequencies.
    pub terms: Vec<Term>,
    /// The errors of the parameters.
    pub parameter_errors: Vec<f64>,
}

/// The factor by which correlations between successive residuals raise the variance of a sum of them.
fn correlation(residual: &[f64], parts: usize) -> f64 {
    let at =
        |lag: usize| residual.iter().zip(residual.iter().skip(lag * parts)).map(|(a, b)| a * b).sum::<f64>();
    1.0 + 2.0 * (1..MOST_LAGS).map(at).take_while(|&product| product > 0.0).sum::<f64>()
        / at(0).max(f64::MIN_POSITIVE)
}

/// The overtone that would follow the most damped of the terms that ring.
fn next_overtone(frequencies: &[C64], strongest: C64) -> C64 {
    let is_like = |omega: &&C64| (omega.re - strongest.re).abs() <= strongest.re.abs() / 2.0;
    let last = frequencies.iter().filter(is_like).min_by(|a, b| a.im.total_cmp(&b.im)).unwrap_or(&strongest);
    last - C64::i() * 2.0 * strongest.im.abs()
}

/// A fit that is linear about a solution. Its numbers are the parts of each amplitude, and then the parameters.
struct Linearised {
    /// How far each number moves.
    shifts: Vec<f64>,
    /// What noise makes of each, at [`STANDARD_ERRORS`].
    spreads: Vec<f64>,
}

impl Linearised {
    /// On `signal`, with the amplitudes of `further` terms free as well.
    fn new(signal: &Signal, solution: &Solution, slopes: &[Vec<C64>], further: &[C64]) -> Option<Self> {
        let own =
            [amplitude_columns(signal, &solution.frequencies), solution.parameter_columns(signal, slopes)]
                .concat();
        let (count, columns) = (own.len(), [own, amplitude_columns(signal, further)].concat());
        let (residual, size) = (values(&solution.residual(signal)), columns.len());
        let freedom = signal.rows().checked_sub(size).filter(|&freedom| freedom > 0)? as f64;
        let triangle = Triangle::new(&columns, &residual)?;
        let inverse = triangle
            .factor
            .view((0, 0), (size, size))
            .solve_upper_triangular(&DMatrix::identity(size, size))?;
        let basis =
            DMatrix::from_fn(residual.len(), size, |row, k| columns[k][row] * triangle.scales[k]) * &inverse;
        // Student's factor for few samples, to its first order.
        let factor = STANDARD_ERRORS * (1.0 + 6.0 / freedom) * correlation(&residual, signal.parts()).sqrt();
        let variance = residual.iter().map(|x| x * x).sum::<f64>() / freedom + ROUNDING * ROUNDING;
        let spread = |k: usize| {
            // How each sample moves this number. The noise may be larger where that counts than elsewhere.
            let influence: DVector<f64> = &basis * inverse.row(k).transpose();
            let local: f64 = influence.iter().zip(&residual).map(|(weight, x)| (weight * x).powi(2)).sum();
            factor * triangle.scales[k] * local.max(variance * inverse.row(k).norm_squared()).sqrt()
        };
        Some(Self { shifts: triangle.solution()?, spreads: (0..count).map(spread).collect() })
    }

    /// What another window says of the number `k`. Of its change, only what exceeds a standard error is a sign of a bias.
    fn bias(&self, k: usize) -> f64 {
        let change = self.shifts[k].abs();
        change + (BIAS_PER_CHANGE - 1.0) * (change - self.spreads[k] / STANDARD_ERRORS).max(0.0)
    }
}

/// For each number, its error if no overtone is hidden, and its whole error.
fn errors(signal: &Signal, solution: &Solution, slopes: &[Vec<C64>]) -> Option<Vec<[f64; 2]>> {
    let (count, span) = (solution.frequencies.len(), signal.span());
    let energy =
        |&k: &usize| solution.amplitudes[k].norm_sqr() * (0.5 / solution.frequencies[k].im.abs()).min(span);
    let strongest = solution.frequencies[(0..count).max_by(|a, b| energy(a).total_cmp(&energy(b)))?];
    let lifetime = strongest.im.abs().recip().min(span / 2.0);
    let hidden = next_overtone(&solution.frequencies, C64::new(strongest.re, -lifetime.recip()));
    let [plain, extended] =
        [&[][..], &[hidden]].map(|further| Linearised::new(signal, solution, slopes, further));
    let (plain, extended) = (plain?, extended?);
    let windows = DELAYS
        .map(|delay| delay * lifetime..=f64::INFINITY)
        .into_iter()
        .chain([f64::NEG_INFINITY..=EARLIER_END * span]);
    let others: Vec<Linearised> = windows
        .map(|window| Linearised::new(&signal.within(window), solution, slopes, &[]))
        .collect::<Option<_>>()?;
    let error = |k: usize| {
        let (own, bias) = (plain.spreads[k], others.iter().map(|other| other.bias(k)).fold(0.0, f64::max));
        [own.max(bias), (own + bias).max(extended.spreads[k] + extended.shifts[k].abs())]
    };
    Some((0..plain.spreads.len()).map(error).collect())
}

/// The errors of the `solution` of a `model` for a `signal`.
pub fn estimate(signal: &Signal, model: Frequencies, solution: &Solution) -> Estimates {
    let (count, slopes) = (solution.frequencies.len(), solution.slopes(model));
    let Some((errors, slopes)) = slopes.and_then(|slopes| Some((errors(signal, solution, &slopes)?, slopes)))
    else {
        let terms = solution
            .frequencies
            .iter()
            .zip(&solution.amplitudes)
            .map(|(&omega, &amplitude)| Term::unbounded(omega, amplitude));
        return Estimates {
            terms: terms.collect(),
            parameter_errors: vec![f64::INFINITY; solution.parameters.len()],
        };
    };
    let parameter_errors: Vec<f64> = errors[2 * count..].iter().map(|error| error[1]).collect();
    let term = |k: usize| {
        let [least, amplitude_error] = [0, 1].map(|kind| errors[2 * k][kind].hypot(errors[2 * k + 1][kind]));
        let part = |of: fn(C64) -> f64| {
            slopes
                .iter()
                .zip(&parameter_errors)
                .map(|(slopes, error)| of(slopes[k]).abs() * error)
                .sum::<f64>()
        };
        let (omega, amplitude, omega_error) =
            (solution.frequencies[k], solution.amplitudes[k], part(|z| z.re).hypot(part(|z| z.im)));
        let is_supported = least < amplitude.norm() && 2.0 * omega_error < omega.norm();
        let widening = 1.0 + (NONLINEAR - 1.0) * (amplitude_error / amplitude.norm()).min(1.0);
        let [omega_error, amplitude_error] = [omega_error, amplitude_error].map(|error| error * widening);
        Term { omega, amplitude, omega_error, amplitude_error, is_supported }
    };
    Estimates { terms: (0..count).map(term).collect(), parameter_errors }
}
