//! Teukolsky's equation as wave equations of the static kind, one for each direction.
//!
//! On a window of harmonics, the eigenvectors of `cos^2(theta)` stand for rays of fixed latitude. Each has its own
//! inertia `w`, and so its own two speeds. With `Y = V_tau - outgoing V'`, only terms of lower order couple them:
//!
//! ```text
//! Y_tau = -ingoing Y' + (q / w - ingoing outgoing') V' + (d V_tau - U V) / w
//! ```
//!
//! where `d` and `U` are complex matrices. A state holds the real parts of all rays, then the imaginary ones.

use crate::domain::Coefficients;
use hyperqnm_model::{Channel, Coupling, End, InitialData, Problem, Terms, Teukolsky};
use hyperqnm_numeric::jacobi::diagonalise;
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{Complex, One, Real, Zero};
use ndarray::Array2;

/// A harmonic is about this times `a / r+` of its neighbour nearer to the data's.
const SPREAD: f64 = 0.25;
/// From this multipole on, `cos^2(theta)` outweighs `cos(theta)`, and harmonics go in pairs.
const PAIRED_ELL: u32 = 8;

/// The harmonics on which those from `low` to `high` have the `digits`; none if the hole is static.
///
/// An error at the edge has come from the data's harmonic, and must go back to those that are watched.
pub(crate) fn harmonics(problem: &Problem, [low, high]: [u32; 2], digits: f64) -> Vec<u32> {
    let Some(equation) = Teukolsky::<f64>::new(problem) else { return Vec::new() };
    let (own, ratio) =
        (problem.ell(), SPREAD * equation.alpha.abs() * (1.0 + f64::from(problem.ell()) / 30.0));
    let way = digits / -ratio.clamp(1e-30, 0.6).log10();
    let beyond = |watched: u32| ((way - f64::from(watched.abs_diff(own))) / 2.0 - 1.0).ceil().max(0.0) as u32;
    let (low, high) = (low.min(own), high.max(own));
    (low.saturating_sub(beyond(low))..=high + beyond(high))
        .filter(|&harmonic| problem.excites(harmonic))
        .collect()
}

/// The same with enough more at each edge to show what the edge costs.
pub(crate) fn widened(problem: &Problem, harmonics: &[u32]) -> Vec<u32> {
    let more = if problem.angular().weight == 0 || problem.ell() >= PAIRED_ELL { 2 } else { 1 };
    let range =
        harmonics.first().zip(harmonics.last()).map(|(low, high)| low.saturating_sub(more)..=high + more);
    range.into_iter().flatten().filter(|&harmonic| problem.excites(harmonic)).collect()
}

pub(crate) struct Rays<T> {
    harmonics: Vec<u32>,
    own: u32,
    ends: [Terms<Series<T>>; 2],
    /// For each ray, its entries along the harmonics, and what it adds to `w`.
    vectors: Vec<Vec<T>>,
    inertias: Vec<T>,
    /// What the rays add to each other's `d` and `-U`.
    couplings: Array2<(Complex<T>, T)>,
}

/// One ray at one place, with derivatives by `sigma`.
struct Ray<T> {
    inverse_w: T,
    outgoing: T,
    ingoing: T,
    /// `ingoing outgoing'`.
    shear: T,
}

impl<T: Real> Rays<T> {
    /// None if the hole is static.
    pub fn new(problem: &Problem, harmonics: &[u32]) -> Option<Self> {
        let (equation, (&first, &last)) =
            (Teukolsky::<T>::new(problem)?, harmonics.first().zip(harmonics.last())?);
        let (coupling, size, (drag, lightness)) =
            (Coupling::<T>::new(problem.angular(), first..=last), harmonics.len(), equation.couplings());
        let entries = |i: usize, j: usize| {
            coupling.entries((harmonics[i] - first) as usize, (harmonics[j] - first) as usize)
        };
        let pairs = diagonalise(size, &|i, j| entries(i, j)[2].into());
        let vectors: Vec<Vec<T>> =
            pairs.iter().map(|pair| pair.vector.iter().map(|entry| entry.re).collect()).collect();
        let between = |(a, b): (usize, usize)| {
            let near = (0..size).flat_map(|i| (i.saturating_sub(1)..size.min(i + 2)).map(move |j| (i, j)));
            let [eigenvalue, cosine] = [0, 1].map(|k| {
                near.clone()
                    .fold(T::zero(), |sum, (i, j)| sum + vectors[a][i] * entries(i, j)[k] * vectors[b][j])
            });
            (drag * cosine, -eigenvalue.scale(1))
        };
        Some(Self {
            harmonics: harmonics.to_vec(),
            own: problem.ell(),
            ends: [End::Outer, End::Inner].map(|end| equation.radial_terms(end)),
            inertias: pairs.iter().map(|pair| pair.value.re * lightness).collect(),
            couplings: Array2::from_shape_fn((size, size), between),
            vectors,
        })
    }

    /// The share of each ray in a harmonic.
    fn shares(&self, harmonic: u32) -> impl Iterator<Item = T> {
        let index = self.harmonics.binary_search(&harmonic).ok();
        self.vectors.iter().map(move |vector| index.map_or(T::zero(), |index| vector[index]))
    }

    /// The share of each component of a state in a channel.
    pub fn weights(&self, channel: &Channel) -> Vec<T> {
        let part = |part: usize| {
            self.shares(channel.harmonic).map(move |share| share.mul_int((part == channel.part).into()))
        };
        part(0).chain(part(1)).collect()
    }

    /// The terms that all rays share, and the rays, at `sigma` and `sigma - 1`.
    fn at(&self, position: [T; 2]) -> (Terms<Complex<T>>, Vec<Ray<T>>) {
        let end = usize::from(position[0].to_f64() > 0.5);
        let local = self.ends[end].map(|terms| series::local(terms, position[end].into(), Complex::one()));
        let jet = |terms: &Series<T>| [0, 1].map(|power| series::coefficient(terms, power).re);
        let (p, g, w) = (
            jet(&local.second),
            jet(&local.first[1]).map(|g| g.scale(-1)),
            jet(&local.zeroth[2]).map(|w| -w),
        );
        let ray = |&inertia: &T| {
            let (inverse_w, root) =
                (T::one() / (w[0] + inertia), (g[0] * g[0] + p[0] * (w[0] + inertia)).sqrt());
            let (fast, slow) = ((root + g[0].abs()) * inverse_w, p[0] / (root + g[0].abs()));
            let (outgoing, ingoing) = if g[0] > T::zero() { (fast, slow) } else { (slow, fast) };
            let bend = (p[1] + (g[1].scale(1) - w[1] * outgoing) * outgoing) / root.scale(1);
            Ray { inverse_w, outgoing, ingoing, shear: ingoing * bend }
        };
        (local.map(|terms| terms[0]), self.inertias.iter().map(ray).collect())
    }

    /// What each component adds to the equation of each ray's real part, on a domain of this `width` in `sigma`.
    pub fn coefficients(&self, position: [T; 2], width: T) -> Array2<Coefficients<T>> {
        let ((terms, rays), zero) = (self.at(position), T::zero());
        let block = |(a, component): (usize, usize)| {
            let (b, is_imaginary) = (component % rays.len(), component >= rays.len());
            let (ray, (drag, angular)) = (&rays[a], self.couplings[[a, b]]);
            let own = |term: Complex<T>| if a == b { term } else { Complex::zero() };
            let damping = (own(terms.zeroth[1]) + drag) * ray.inverse_w;
            let drift = own(terms.first[0] * ray.inverse_w - ray.shear) + damping * rays[b].outgoing;
            let part = |term: Complex<T>| if is_imaginary { -term.im } else { term.re };
            let [outgoing, ingoing] =
                if component == a { [ray.outgoing / width, ray.ingoing / width] } else { [zero; 2] };
            let potential = -part(own(terms.zeroth[0]) + angular) * ray.inverse_w;
            Coefficients {
                outgoing,
                ingoing,
                damping: part(damping),
                drift: part(drift) / width,
                potential,
                weight: T::one(),
            }
        };
        Array2::from_shape_fn((rays.len(), 2 * rays.len()), block)
    }

    /// `V` and `Y` of each component at the start.
    pub fn fields(&self, position: [T; 2], data: &InitialData) -> Vec<[T; 2]> {
        let ([value, slope, velocity], rays) = (data.at_sigma(position[0]), self.at(position).1);
        let real = rays
            .iter()
            .zip(self.shares(self.own))
            .map(|(ray, share)| [share * value, share * (velocity - ray.outgoing * slope)]);
        real.chain(rays.iter().map(|_| [T::zero(); 2])).collect()
    }
}
