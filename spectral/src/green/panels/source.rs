//! The data on one panel, reduced to numbers that serve every `s`: `J = s J0 + J1`.
//!
//! A spheroidal harmonic has complex `J0` and `J1`, and two more parts from the coupling, each with a weight of its own.
//!
//! Against Taylor series these are its moments.

use super::axis::RealAxis;
use super::function::LARGEST_PHASE;
use hyperqnm_model::{End, InitialData, Place, Separation};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{Complex, ComplexExt, One, Polynomial, Real, Zero};
use multiversion::multiversion;

/// A range of a panel's `t`.
pub(super) struct Piece<T>(pub [T; 2]);

/// Where a panel lies.
pub(super) struct Span<T> {
    pub centre: T,
    pub half: T,
    /// The time from the centre along an outgoing ray, and back from it along an ingoing one.
    pub delays: [Polynomial<T>; 2],
    /// Those of the data that lie on it.
    pub pieces: Vec<Piece<T>>,
}

impl<T: Real> Piece<T> {
    /// The pieces of the panel between two values of `x`; none if it lies outside the data.
    pub fn between(axis: &RealAxis<T>, sides: [T; 2]) -> Vec<Self> {
        let [inner, outer] = sides.map(T::to_f64);
        if outer <= axis.support[0] || inner >= axis.support[1] {
            return Vec::new();
        }
        let margin = 1e-9 * (outer - inner);
        let cuts = axis.cuts.iter().filter(|&&cut| inner + margin < cut && cut < outer - margin);
        let inside =
            cuts.map(|&cut| (T::from_f64(cut).scale(1) - sides[0] - sides[1]) / (sides[1] - sides[0]));
        let mut bounds: Vec<T> = std::iter::once(-T::one()).chain(inside).chain([T::one()]).collect();
        bounds.dedup();
        bounds.windows(2).map(|pair| Self([pair[0], pair[1]])).collect()
    }
}

/// `exp(-phase)`. A phase beyond any arithmetic is dropped: what it multiplies then cancels whatever it is.
pub(super) fn delay_factor<T: Real>(phase: Complex<T>) -> Complex<T> {
    Complex::new(-phase.re, if phase.im.to_f64().abs() < LARGEST_PHASE { -phase.im } else { T::zero() })
        .exponential()
}

/// The parts of the source at a point of a span, and the rates of the two delays there.
pub(super) fn source<T: Real>(
    span: &Span<T>,
    axis: &RealAxis<T>,
    data: &InitialData,
    t: T,
) -> ([Complex<T>; 4], [T; 2]) {
    let (place @ Place { x, u, .. }, equation) =
        (axis.tortoise.at(span.centre + span.half * t), &axis.equation);
    let ([value, slope, velocity], rates @ [outgoing, ingoing], bend) = if data.slice().is_pulse() {
        (data.at_place(place, equation), axis.rates(span.centre), T::zero())
    } else {
        let slice = axis.height_function.at(x, u);
        let [value, slope, velocity] = data.at_sigma(slice.offsets[0]);
        ([value, slope * slice.sigma_slope, velocity].map(Complex::from), slice.rates, slice.bend)
    };
    let (inertia, drift) = (outgoing * ingoing, slope * (ingoing - outgoing) + value * bend);
    if equation.is_self_adjoint() {
        return ([value * inertia, velocity * inertia + drift, Complex::zero(), Complex::zero()], rates);
    }
    let (end, speed) = (if u < x { End::Inner } else { End::Outer }, equation.speed.at(x, u));
    let (local, angular) = (equation.local(x, u, end), speed * equation.angular_factor(x, u)[0]);
    let damping = local.leaving * speed + local.drift * if end == End::Outer { outgoing } else { -ingoing };
    let (inertia, factor) = (inertia - angular * equation.couplings().1, equation.integrating_factor(x, u));
    let parts =
        [value * inertia, velocity * inertia + drift - damping * value, value * angular, velocity * angular];
    (parts.map(|part| part * factor), rates)
}

/// The weights of those parts in `J`.
pub(super) fn weights<T: Real>(s: Complex<T>, harmonic: Option<&Separation<T>>) -> [Complex<T>; 4] {
    let along = |harmonic: &Separation<T>| {
        [s * harmonic.share, harmonic.share, s * harmonic.inertia - harmonic.damping, harmonic.inertia]
    };
    harmonic.map_or([s, Complex::one(), Complex::zero(), Complex::zero()], along)
}

/// For each `k`, `int t^k dx` of each part of the source: the real parts of the first two, or all of all four.
pub(super) struct Moments<T> {
    count: usize,
    table: Vec<T>,
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn add_powers<T: Real>(table: &mut [T], terms: &mut [T], t: T) {
    for moments in table.chunks_mut(terms.len()) {
        for (moment, term) in moments.iter_mut().zip(&mut *terms) {
            (*moment, *term) = (*moment + *term, *term * t);
        }
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn pair_series<T: Real>(
    moments: &Moments<T>,
    weights: &[Complex<T>],
    phase: &[Complex<T>],
    series: &[Series<T>; 2],
) -> [Complex<T>; 2] {
    let mut weighted = Vec::with_capacity(moments.table.len() / moments.count);
    for moments in moments.table.chunks(moments.count) {
        let mut sum = Complex::zero();
        for (weight, &moment) in weights.iter().zip(moments) {
            sum = sum + weight.times_real(moment);
        }
        weighted.push(sum);
    }
    let mut integrals = [Complex::zero(); 2];
    for power in 0..series[0].len().max(series[1].len()) {
        let mut moment = Complex::<T>::zero();
        for (factor, &later) in phase.iter().zip(&weighted[power..]) {
            moment = moment + factor.times(later);
        }
        for (integral, series) in integrals.iter_mut().zip(series) {
            if let Some(term) = series.get(power) {
                *integral = *integral + term.times(moment);
            }
        }
    }
    integrals
}

impl<T: Real> Moments<T> {
    pub fn new(span: &Span<T>, axis: &RealAxis<T>, data: &InitialData) -> Self {
        let count = if axis.equation.is_self_adjoint() { 2 } else { 8 };
        let mut table = vec![T::zero(); count * axis.most_terms()];
        for &Piece([from, to]) in &span.pieces {
            for &(node, weight) in &axis.legendre.rule {
                let (t, weight) =
                    ((from + to + (to - from) * node).scale(-1), weight * (to - from) * span.half);
                let parts = source(span, axis, data, t).0;
                let mut terms: [T; 8] =
                    std::array::from_fn(|k| weight * if k < 4 { parts[k].re } else { parts[k - 4].im });
                add_powers(&mut table, &mut terms[..count], t);
            }
        }
        Self { count, table }
    }

    /// `int phase series J dx`, for two series.
    pub fn against(
        &self,
        weights: [Complex<T>; 4],
        phase: &[Complex<T>],
        series: &[Series<T>; 2],
    ) -> [Complex<T>; 2] {
        let weights: [Complex<T>; 8] = std::array::from_fn(|k| {
            if k < 4 { weights[k] } else { Complex::new(-weights[k - 4].im, weights[k - 4].re) }
        });
        pair_series(self, &weights, phase, series)
    }
}
