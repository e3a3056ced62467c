//! Two solutions across one panel, `x = centre + half t` for `|t| <= 1`.
//!
//! For small `|s| half` they are Taylor series in `t`. For large, they are `exp(+-s x) chi`, with the series
//!
//! ```text
//! chi = sum_k chi_k(t) / (+-2 s half)^k,    chi_{k+1}' = half^2 potential chi_k - chi_k''
//! ```
//!
//! That series serves every `s`. If the potential depends on `s`, `chi` is found anew for each (`riccati`).

use super::axis::{RealAxis, swing};
use super::riccati::slow_solution;
use super::source::{Moments, Piece, Span, delay_factor, weights};
use super::waves::{Powers, Samples, WaveMoments, Waves};
use super::wkb::{State, WkbSeries, sum_wkb};
use hyperqnm_model::{Expansion, InitialData, Separation};
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{Complex, ComplexExt, One, Polynomial, Real, Zero};
use multiversion::multiversion;
use std::cell::OnceCell;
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

/// What the harmonics of one equation share on a panel at one `s`, for each direction.
pub(super) type Shared<T> = [OnceCell<WaveMoments<T>>; 2];

pub(super) struct Panel<T> {
    pub span: Span<T>,
    /// `half^2` times the potential, if that is real and does not depend on `s`.
    potential: Polynomial<T>,
    /// Otherwise its parts: the one that is left at `s = 0`, that of `s`, and that of `2 A - lightness s^2`.
    parts: [Series<T>; 3],
    /// The point source on its inner side, if that is the vertex of null data.
    at_vertex: T,
    moments: OnceLock<Moments<T>>,
    samples: OnceLock<Waves<T, Samples<T>>>,
    asymptotic: OnceLock<HighFrequency<T>>,
}

/// The series of a panel in `1 / s`, and its waves in the same powers.
type HighFrequency<T> = (WkbSeries<T>, Waves<T, Powers<T>>);

/// A real or a complex coefficient.
trait Factor<T>: Copy {
    fn of(self, z: Complex<T>) -> Complex<T>;
}

impl<T: Real> Factor<T> for T {
    #[inline(always)]
    fn of(self, z: Complex<T>) -> Complex<T> {
        z.times_real(self)
    }
}

impl<T: Real> Factor<T> for Complex<T> {
    #[inline(always)]
    fn of(self, z: Complex<T>) -> Complex<T> {
        z.times(self)
    }
}

/// `sum_k a_k b_{last - k}`, over the `b` that there are.
#[inline(always)]
fn mixed_convolution<T: Real, C: Factor<T>>(a: &[C], b: &[Complex<T>]) -> Complex<T> {
    let mut sum = Complex::zero();
    for (&a, &b) in a.iter().zip(b.iter().rev()) {
        sum = sum + a.of(b);
    }
    sum
}

/// Whether a series of order 1 has converged: three terms in a row are below `2^-bits`.
fn has_converged<T: Real>(series: &[Complex<T>], bits: i64) -> bool {
    series.len() > 5 && series[series.len() - 3..].iter().all(|term| term.exponent() < -bits)
}

/// The series of `y'' = (square + potential) y` that starts with these two terms.
#[multiversion(targets("x86_64+avx2+fma"))]
fn solution_series<T: Real, C: Factor<T>>(
    square: Complex<T>,
    potential: &[C],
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
fn exponential_series<T: Real, C: Factor<T>>(
    factor: Complex<T>,
    slope: &[C],
    bits: i64,
    most: usize,
) -> Series<T> {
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
        let Expansion { drift, damping, potential, angular, .. } = axis.equation.expansion(&radial, length);
        let scaled = |series: &[Complex<T>], sign: i64| {
            series.iter().map(|term| term * (half * half).mul_int(sign)).collect::<Vec<_>>()
        };
        let (real, parts) = if axis.equation.is_self_adjoint() {
            (
                Polynomial::new(potential.iter().map(|term| term.re * half * half).collect()),
                Default::default(),
            )
        } else {
            // The integrating factor adds drift' / 2 + drift^2 / 4.
            let square = series::add_multiple(
                &potential,
                T::one().scale(-2).into(),
                &series::multiply(&drift, &drift, length),
            );
            let steady = series::add_multiple(
                &square,
                (T::one() / half).scale(-1).into(),
                &series::derivative(&drift),
            );
            (Polynomial::new(Vec::new()), [scaled(&steady, 1), scaled(&damping, -1), scaled(&angular, 1)])
        };
        let rates = match data.slice().is_pulse() {
            true => axis.rates(centre).map(Polynomial::constant),
            false => axis.height_function.rate_series(&radial, length),
        };
        let at_vertex = axis
            .vertex
            .filter(|&vertex| vertex == sides[0])
            .map(|vertex| data.at_place(axis.tortoise.at(vertex), &axis.equation));
        Self {
            span: Span {
                centre,
                half,
                delays: rates.map(|rate| rate.integral().times(half)),
                pieces: Piece::between(axis, sides),
            },
            potential: real.trimmed(T::one().scale(-axis.bits() - 8) * real.size()),
            parts,
            at_vertex: at_vertex.map_or(T::zero(), |jet| jet[0].re.scale(1)),
            moments: OnceLock::new(),
            samples: OnceLock::new(),
            asymptotic: OnceLock::new(),
        }
    }

    /// The time that light takes to cross in a direction.
    fn delay(&self, direction: usize) -> T {
        self.span.delays[direction].at(T::one()) - self.span.delays[direction].at(-T::one())
    }

    fn by_taylor_series(
        &self,
        axis: &RealAxis<T>,
        data: &InitialData,
        s: Complex<T>,
        potential: &[impl Factor<T>],
        weights: [Complex<T>; 4],
    ) -> Crossing<T> {
        let (bits, most) = (axis.bits() + 6, axis.most_terms());
        let (scaled, inverse_half) = (s * self.span.half, T::one() / self.span.half);
        let series = [[T::one(), T::zero()], [T::zero(), T::one()]]
            .map(|start| solution_series(scaled.times(scaled), potential, start, bits, most));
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
            let integrals = self
                .moments
                .get_or_init(|| Moments::new(&self.span, axis, data))
                .against(weights, &phase, &series);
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
            let waves =
                Waves::new(&self.span, axis, data).in_powers(self.span.half, &asymptotic, &axis.legendre);
            (asymptotic, waves)
        });
        let (ratio, inverse_half) = ((s * self.span.half).shift(1).reciprocal(), T::one() / self.span.half);
        let count = asymptotic.count(ratio.to_c64().norm().log10(), axis.level.digits);
        let states = [1, -1].map(|sign| {
            let sums = sum_wkb(&asymptotic.at_sides[..count], ratio.mul_int(sign));
            sums.map(|[value, slope]| [value, value.times(s).mul_int(sign) + slope * inverse_half])
        });
        self.with_waves(states, s, |direction| waves.integral(direction, s, ratio, count))
    }

    fn by_riccati_series(
        &self,
        axis: &RealAxis<T>,
        data: &InitialData,
        s: Complex<T>,
        mut square: Series<T>,
        weights: [Complex<T>; 4],
        shared: &Shared<T>,
    ) -> Crossing<T> {
        let (scaled, inverse_half) = (s * self.span.half, T::one() / self.span.half);
        square[0] = square[0] + scaled * scaled;
        // For each direction, the series of ln(chi).
        let exponents = [scaled, -scaled].map(|rate| {
            let mut slope = slow_solution(&square, rate, axis.potential_terms() + 4, axis.bits() + 3);
            slope[0] = slope[0] - rate;
            std::iter::once(Complex::zero())
                .chain(slope.iter().zip(1..).map(|(term, k)| term.div_int(k)))
                .collect::<Series<T>>()
        });
        let states = [0, 1].map(|direction| {
            let state = |[exponent, slope]: State<T>| {
                let chi = exponent.exponential();
                [chi, chi * (slope * inverse_half + s.mul_int([1, -1][direction]))]
            };
            at_sides(&exponents[direction]).map(state)
        });
        self.with_waves(states, s, |direction| {
            let (moments, factor) = shared[direction].get_or_init(|| {
                // The polar rays get ahead by this phase, which chi must hold too.
                let lead = (self.parts[2][0] * s * axis.equation.couplings().1).to_c64().norm()
                    / self.span.half.to_f64()
                    / 2.0;
                let count = axis.most_terms() + (std::f64::consts::E * lead) as usize;
                self.samples.get_or_init(|| Waves::new(&self.span, axis, data)).moments(
                    direction,
                    s,
                    count,
                    &axis.legendre,
                )
            });
            let chi = exponential_series(
                Complex::one(),
                &series::derivative(&exponents[direction]),
                axis.bits() + 6,
                moments.len(),
            );
            let parts = [0, 1, 2, 3].map(|part| {
                chi.iter().zip(moments).map(|(term, moment)| term * moment[part]).sum::<Complex<T>>()
            });
            [parts.iter().zip(weights).map(|(part, weight)| part * weight).sum(), *factor]
        })
    }

    /// The crossing by two waves, from the `integral` of each against the data and its exponential over the panel.
    fn with_waves(
        &self,
        states: [[State<T>; 2]; 2],
        s: Complex<T>,
        integral: impl Fn(usize) -> [Complex<T>; 2],
    ) -> Crossing<T> {
        let [outgoing, ingoing] = [0, 1].map(|direction| match self.span.pieces.is_empty() {
            true => [Complex::zero(), delay_factor(s * self.delay(direction))],
            false => integral(direction),
        });
        Crossing { states, sources: [outgoing[0], ingoing[0]], factors: [outgoing[1], ingoing[1]] }
    }

    /// The panel at `s`, along a spheroidal `harmonic` if there are any.
    pub fn cross(
        &self,
        axis: &RealAxis<T>,
        data: &InitialData,
        s: Complex<T>,
        harmonic: Option<&Separation<T>>,
        shared: &Shared<T>,
    ) -> Crossing<T> {
        let (is_slow, weights) =
            (s.to_c64().norm() * self.span.half.to_f64() <= swing(axis.level), weights(s, harmonic));
        let potential = harmonic.map(|harmonic| {
            let angular = harmonic.constant.shift(1) - s * s * axis.equation.couplings().1;
            series::add_multiple(
                &series::add_multiple(&self.parts[0], s, &self.parts[1]),
                angular,
                &self.parts[2],
            )
        });
        let mut crossing = match (potential, is_slow) {
            (None, true) => self.by_taylor_series(axis, data, s, self.potential.coefficients(), weights),
            (None, false) => self.by_asymptotic_series(axis, data, s),
            (Some(potential), true) => self.by_taylor_series(axis, data, s, &potential, weights),
            (Some(potential), false) => self.by_riccati_series(axis, data, s, potential, weights, shared),
        };
        if !self.at_vertex.is_zero() {
            let [outgoing, ingoing] = crossing.states.map(|sides| sides[0][0] * self.at_vertex);
            crossing.sources =
                [crossing.sources[0] + outgoing * crossing.factors[0], crossing.sources[1] + ingoing];
        }
        crossing
    }
}
