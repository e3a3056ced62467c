//! Two solutions across one panel, `x = centre + half t` for `|t| <= 1`.
//!
//! For small `|s| half` they are Taylor series in `t`. For large, they are `exp(+-s x) chi`, with the series
//!
//! ```text
//! chi = sum_k chi_k(t) / (+-2 s half)^k,    chi_{k+1}' = half^2 potential chi_k - chi_k''
//! ```

use super::mesh::{Mesh, PANEL_SHARE, swing};
use super::source::{Moments, Piece, Waves, delay_factor};
use crate::level::Level;
use hyperqnm_model::{InitialData, Slice};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{Bound, Complex, ComplexExt, One, Polynomial, Real, Zero};
use multiversion::multiversion;
use std::sync::OnceLock;

/// A solution's value and its derivative by `x`.
pub(super) type State<T> = [Complex<T>; 2];

/// The panel at one `s`. Index 0 is the side of the horizon, and the direction away from it.
///
/// Solution `d` grows along direction `d`: it goes from `states[d][d]` on the side that it starts from to
/// `exp(2 s half) states[d][1 - d]` on the other. `sources[d]` is its integral against the data, normalised
/// and timed as on that other side.
pub(super) struct Crossing<T> {
    pub states: [[State<T>; 2]; 2],
    pub sources: [Complex<T>; 2],
    /// `exp(-s delay)`, for the delay of light in each direction.
    pub factors: [Complex<T>; 2],
}

/// The series `chi_k`, and their values and slopes at `t = -1` and `t = 1`.
pub(super) struct Asymptotic<T> {
    pub terms: Vec<Polynomial<T>>,
    at_sides: Vec<[[T; 2]; 2]>,
    sizes: Vec<f64>,
}

pub(super) struct Panel<T> {
    pub centre: T,
    pub half: T,
    /// `half^2 potential`.
    potential: Polynomial<T>,
    /// The time from the centre along an outgoing ray, and back from it along an ingoing one.
    pub delays: [Polynomial<T>; 2],
    /// Those of the data that lie on it.
    pub pieces: Vec<Piece<T>>,
    moments: OnceLock<Moments<T>>,
    asymptotic: OnceLock<(Asymptotic<T>, Waves<T>)>,
}

/// `sum_k a_k b_{last - k}`, over the `b` that there are.
#[inline(always)]
fn mixed_convolution<T: Real>(a: &[T], b: &[Complex<T>]) -> Complex<T> {
    let mut sum = Complex::zero();
    for (&a, b) in a.iter().zip(b.iter().rev()) {
        sum = sum + b.times_real(a);
    }
    sum
}

/// Whether a series of order 1 has converged: three terms in a row are below `2^-bits`.
fn has_converged<T: Real>(series: &[Complex<T>], bits: i64) -> bool {
    series.len() > 5 && series[series.len() - 3..].iter().all(|term| term.exponent() < -bits)
}

/// The series of `y'' = (square + potential) y` that starts with these two terms.
#[multiversion(targets("x86_64+avx2+fma"))]
fn solution_series<T: Real>(
    square: Complex<T>,
    potential: &[T],
    start: [T; 2],
    bits: i64,
    most: usize,
) -> Series<T> {
    let mut series: Series<T> = Vec::with_capacity(most);
    series.extend(start.map(Complex::from));
    while series.len() < most && !has_converged(&series, bits) {
        let k = series.len() - 2;
        let term = square.times(series[k]) + mixed_convolution(potential, &series[..=k]);
        series.push(term.div_int(((k + 1) * (k + 2)) as i64));
    }
    series
}

/// The series of `exp(factor H)`, from `slope = H'` and `H(0) = 0`.
#[multiversion(targets("x86_64+avx2+fma"))]
fn exponential_series<T: Real>(factor: Complex<T>, slope: &[T], bits: i64, most: usize) -> Series<T> {
    let mut series = vec![Complex::one()];
    while series.len() < most && !slope.is_empty() && !has_converged(&series, bits) {
        series.push(mixed_convolution(slope, &series).times(factor).div_int(series.len() as i64));
    }
    series
}

/// The value and the derivative of a series at `t = -1` and at `t = 1`.
#[multiversion(targets("x86_64+avx2+fma"))]
fn at_sides<T: Real>(series: &[Complex<T>]) -> [State<T>; 2] {
    let mut sums = [[Complex::<T>::zero(); 2]; 2];
    for (k, &term) in series.iter().enumerate().rev() {
        let [value, slope] = sums[k % 2];
        sums[k % 2] = [value + term, slope + term.mul_int(k as i64)];
    }
    let [even, odd] = sums;
    [[even[0] - odd[0], odd[1] - even[1]], [even[0] + odd[0], odd[1] + even[1]]]
}

impl<T: Real> Asymptotic<T> {
    /// The series to the digits of `level`, wherever `|s| half` is above its swing.
    fn new(potential: &Polynomial<T>, length: usize, level: Level) -> Self {
        let next = |term: &Polynomial<T>| {
            Some((&potential.series_product(term, length) - &term.derivative().derivative()).integral())
        };
        let all = std::iter::successors(Some(Polynomial::constant(T::one())), next)
            .take(level.efolds() as usize + 4);
        let negligible = |k: usize| {
            Bound::power_of_ten(k as f64 * (2.0 * swing(level)).log10() - level.digits - 3.0).convert()
        };
        let mut terms: Vec<_> = all.enumerate().map(|(k, term)| term.trimmed(negligible(k))).collect();
        terms.truncate(terms.iter().rposition(|term| !term.coefficients().is_empty()).unwrap_or(0) + 3);
        let at_sides =
            |term: &Polynomial<T>| [-T::one(), T::one()].map(|t| [term.at(t), term.derivative().at(t)]);
        let sizes = terms.iter().map(|term| term.size().log10_abs()).collect();
        Self { at_sides: terms.iter().map(at_sides).collect(), sizes, terms }
    }

    /// The terms up to the first that is negligible for a ratio of `10^log_ratio`, or else the smallest.
    fn count(&self, log_ratio: f64, digits: f64) -> usize {
        let size = |k: usize| self.sizes[k].max(self.sizes[k + 1] + log_ratio) + k as f64 * log_ratio;
        let candidates = || 1..self.sizes.len() - 1;
        let smallest = || candidates().min_by(|&a, &b| size(a).total_cmp(&size(b)));
        candidates().find(|&k| size(k) < -digits - 1.0).or_else(smallest).unwrap_or(0) + 1
    }
}

/// `chi` and its derivative by `t` on both sides, from the first `count` terms.
#[multiversion(targets("x86_64+avx2+fma"))]
fn sum_asymptotic<T: Real>(at_sides: &[[[T; 2]; 2]], ratio: Complex<T>) -> [State<T>; 2] {
    let mut sums = [[Complex::<T>::zero(); 2]; 2];
    for term in at_sides.iter().rev() {
        for side in 0..2 {
            for part in 0..2 {
                sums[side][part] = sums[side][part].times(ratio) + term[side][part];
            }
        }
    }
    sums
}

impl<T: Real> Panel<T> {
    /// The terms that the potential needs.
    fn length(mesh: &Mesh<T>) -> usize {
        ((mesh.level.digits + 2.0) / -PANEL_SHARE.log10()) as usize + 4
    }

    /// The terms that a solution times the slice's phase may need: those of `exp(2 swing t)`, and more.
    pub fn most_terms(mesh: &Mesh<T>) -> usize {
        (1.25 * mesh.level.efolds()) as usize + 6
    }

    pub fn new(mesh: &Mesh<T>, data: &InitialData, sides: [T; 2]) -> Self {
        let (centre, half, length) =
            ((sides[0] + sides[1]).scale(-1), (sides[1] - sides[0]).scale(-1), Self::length(mesh));
        let radial = mesh.tortoise.expand(mesh.tortoise.at(centre), half, length);
        let (speed, shape) =
            (mesh.tortoise.speed().of_series(&radial, length), mesh.potential.of_series(&radial, length));
        let potential = speed.series_product(&shape, length).times((half * half).scale(1));
        let rates = match data.slice() {
            Slice::Hyperboloidal => mesh.height_function.rate_series(&radial, length),
            Slice::Static => [(); 2].map(|()| Polynomial::constant(T::one())),
        };
        Self {
            centre,
            half,
            potential: potential.trimmed(
                T::one().scale(-(mesh.level.efolds() / std::f64::consts::LN_2) as i64 - 8) * potential.size(),
            ),
            delays: rates.map(|rate| rate.integral().times(half)),
            pieces: Piece::between(mesh, sides),
            moments: OnceLock::new(),
            asymptotic: OnceLock::new(),
        }
    }

    /// The time that light takes to cross in a direction.
    fn delay(&self, direction: usize) -> T {
        self.delays[direction].at(T::one()) - self.delays[direction].at(-T::one())
    }

    fn by_taylor_series(&self, mesh: &Mesh<T>, data: &InitialData, s: Complex<T>) -> Crossing<T> {
        let (bits, most) =
            ((mesh.level.efolds() / std::f64::consts::LN_2) as i64 + 6, Self::most_terms(mesh));
        let (scaled, inverse_half) = (s * self.half, T::one() / self.half);
        let series = [[T::one(), T::zero()], [T::zero(), T::one()]].map(|start| {
            solution_series(scaled.times(scaled), self.potential.coefficients(), start, bits, most)
        });
        let [cosine, sine] = series
            .each_ref()
            .map(|series| at_sides(series).map(|[value, slope]| [value, slope * inverse_half]));
        let growth = scaled.shift(1).exponential();
        let grown = |state: State<T>| state.map(|part| part.times(growth));
        let height = (&self.delays[1] - &self.delays[0]).times(T::one().scale(-1));
        let [inner, outer] = [-T::one(), T::one()]
            .map(|t| if height.degree() == 0 { Complex::one() } else { (s * height.at(t)).exponential() });
        let mut sources = [Complex::zero(); 2];
        if !self.pieces.is_empty() {
            let phase = exponential_series(-s, height.derivative().coefficients(), bits, most);
            let integrals =
                self.moments.get_or_init(|| Moments::new(self, mesh, data)).against(s, &phase, &series);
            sources = [integrals[0] * outer, integrals[1] * inner];
        }
        Crossing {
            states: [[grown(cosine[0]), cosine[1]], [sine[0], grown(sine[1])]],
            sources,
            factors: [outer * (inner * growth).reciprocal(), inner * (outer * growth).reciprocal()],
        }
    }

    fn by_asymptotic_series(&self, mesh: &Mesh<T>, data: &InitialData, s: Complex<T>) -> Crossing<T> {
        let (asymptotic, waves) = self.asymptotic.get_or_init(|| {
            let asymptotic = Asymptotic::new(&self.potential, Self::length(mesh) + 4, mesh.level);
            let waves = Waves::new(self, mesh, data, &asymptotic);
            (asymptotic, waves)
        });
        let (ratio, inverse_half) = ((s * self.half).shift(1).reciprocal(), T::one() / self.half);
        let count = asymptotic.count(ratio.to_c64().norm().log10(), mesh.level.digits);
        let states = [1, -1].map(|sign| {
            let sums = sum_asymptotic(&asymptotic.at_sides[..count], ratio.mul_int(sign));
            sums.map(|[value, slope]| [value, value.times(s).mul_int(sign) + slope * inverse_half])
        });
        let [outgoing, ingoing] = [0, 1].map(|direction| match self.pieces.is_empty() {
            true => (Complex::zero(), delay_factor(s * self.delay(direction))),
            false => waves.integral(direction, s, ratio, count),
        });
        Crossing { states, sources: [outgoing.0, ingoing.0], factors: [outgoing.1, ingoing.1] }
    }

    pub fn cross(&self, mesh: &Mesh<T>, data: &InitialData, s: Complex<T>) -> Crossing<T> {
        match s.to_c64().norm() * self.half.to_f64() <= swing(mesh.level) {
            true => self.by_taylor_series(mesh, data, s),
            false => self.by_asymptotic_series(mesh, data, s),
        }
    }
}
