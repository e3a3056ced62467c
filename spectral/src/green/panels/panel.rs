//! Two solutions across one panel, `x = centre + half t` for `|t| <= 1`.
//!
//! For small `|s| half` they are Taylor series in `t`. For large, they are `exp(+-s x) chi`, with the series
//!
//! ```text
//! chi = sum_k chi_k(t) / (+-2 s half)^k,    chi_{k+1}' = half^2 potential chi_k - chi_k''
//! ```

use super::axis::{RealAxis, swing};
use super::source::{Moments, Piece, Span, Waves, delay_factor};
use super::wkb::{State, WkbSeries, sum_wkb};
use hyperqnm_model::{InitialData, Slice};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{Complex, ComplexExt, One, Polynomial, Real, Zero};
use multiversion::multiversion;
use std::sync::OnceLock;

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

pub(super) struct Panel<T> {
    pub span: Span<T>,
    /// `half^2 potential`.
    potential: Polynomial<T>,
    moments: OnceLock<Moments<T>>,
    asymptotic: OnceLock<(WkbSeries<T>, Waves<T>)>,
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

impl<T: Real> Panel<T> {
    pub fn new(axis: &RealAxis<T>, data: &InitialData, sides: [T; 2]) -> Self {
        let (centre, half, length) =
            ((sides[0] + sides[1]).scale(-1), (sides[1] - sides[0]).scale(-1), axis.potential_terms());
        let radial = axis.tortoise.expand(axis.tortoise.at(centre), half, length);
        let expansion = axis.equation.expansion(&radial, length);
        let potential =
            Polynomial::new(expansion.potential.iter().map(|term| term.re * half * half).collect());
        let rates = match data.slice() {
            Slice::Hyperboloidal => axis.height_function.rate_series(&radial, length),
            Slice::Static => [(); 2].map(|()| Polynomial::constant(T::one())),
        };
        Self {
            span: Span {
                centre,
                half,
                delays: rates.map(|rate| rate.integral().times(half)),
                pieces: Piece::between(axis, sides),
            },
            potential: potential.trimmed(
                T::one().scale(-(axis.level.efolds() / std::f64::consts::LN_2) as i64 - 8) * potential.size(),
            ),
            moments: OnceLock::new(),
            asymptotic: OnceLock::new(),
        }
    }

    /// The time that light takes to cross in a direction.
    fn delay(&self, direction: usize) -> T {
        self.span.delays[direction].at(T::one()) - self.span.delays[direction].at(-T::one())
    }

    fn by_taylor_series(&self, axis: &RealAxis<T>, data: &InitialData, s: Complex<T>) -> Crossing<T> {
        let (bits, most) = ((axis.level.efolds() / std::f64::consts::LN_2) as i64 + 6, axis.most_terms());
        let (scaled, inverse_half) = (s * self.span.half, T::one() / self.span.half);
        let series = [[T::one(), T::zero()], [T::zero(), T::one()]].map(|start| {
            solution_series(scaled.times(scaled), self.potential.coefficients(), start, bits, most)
        });
        let [cosine, sine] = series
            .each_ref()
            .map(|series| at_sides(series).map(|[value, slope]| [value, slope * inverse_half]));
        let growth = scaled.shift(1).exponential();
        let grown = |state: State<T>| state.map(|part| part.times(growth));
        let height = (&self.span.delays[1] - &self.span.delays[0]).times(T::one().scale(-1));
        let [inner, outer] = [-T::one(), T::one()]
            .map(|t| if height.degree() == 0 { Complex::one() } else { (s * height.at(t)).exponential() });
        let mut sources = [Complex::zero(); 2];
        if !self.span.pieces.is_empty() {
            let phase = exponential_series(-s, height.derivative().coefficients(), bits, most);
            let integrals =
                self.moments.get_or_init(|| Moments::new(&self.span, axis, data)).against(s, &phase, &series);
            sources = [integrals[0] * outer, integrals[1] * inner];
        }
        Crossing {
            states: [[grown(cosine[0]), cosine[1]], [sine[0], grown(sine[1])]],
            sources,
            factors: [outer * (inner * growth).reciprocal(), inner * (outer * growth).reciprocal()],
        }
    }

    fn by_asymptotic_series(&self, axis: &RealAxis<T>, data: &InitialData, s: Complex<T>) -> Crossing<T> {
        let (asymptotic, waves) = self.asymptotic.get_or_init(|| {
            let asymptotic = WkbSeries::new(&self.potential, axis.potential_terms() + 4, axis.level);
            let waves = Waves::new(&self.span, axis, data, &asymptotic);
            (asymptotic, waves)
        });
        let (ratio, inverse_half) = ((s * self.span.half).shift(1).reciprocal(), T::one() / self.span.half);
        let count = asymptotic.count(ratio.to_c64().norm().log10(), axis.level.digits);
        let states = [1, -1].map(|sign| {
            let sums = sum_wkb(&asymptotic.at_sides[..count], ratio.mul_int(sign));
            sums.map(|[value, slope]| [value, value.times(s).mul_int(sign) + slope * inverse_half])
        });
        let [outgoing, ingoing] = [0, 1].map(|direction| match self.span.pieces.is_empty() {
            true => (Complex::zero(), delay_factor(s * self.delay(direction))),
            false => waves.integral(direction, s, ratio, count),
        });
        Crossing { states, sources: [outgoing.0, ingoing.0], factors: [outgoing.1, ingoing.1] }
    }

    pub fn cross(&self, axis: &RealAxis<T>, data: &InitialData, s: Complex<T>) -> Crossing<T> {
        match s.to_c64().norm() * self.span.half.to_f64() <= swing(axis.level) {
            true => self.by_taylor_series(axis, data, s),
            false => self.by_asymptotic_series(axis, data, s),
        }
    }
}
