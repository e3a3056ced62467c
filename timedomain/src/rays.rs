//! The wave equation as fields that move one way.
//!
//! On a window of harmonics, the eigenvectors of `cos^2(theta)` stand for rays of fixed latitude. Each has its own
//! factor `n^2` of `V_tt`; on a static hole there is one ray, with `n = 1`. Each splits into a field that moves
//! outwards and one that moves inwards, `Y = (n d/dt + d/dr*) V / (n - g)`. With derivatives by a domain's `z`,
//!
//! ```text
//! V_tau = outgoing V' + Y,                                 outgoing = c / (n - g)
//! Y_tau = -ingoing Y' + damping Y + drift V' - potential V,  ingoing = c / (n + g)
//! ```
//!
//! Only the last three terms couple the rays. `V` and `(n - g) Y` are continuous even where `g` jumps. If the equation
//! is complex, a state holds the real parts of all rays, then the imaginary ones.

use crate::background::Slope;
use hyperqnm_model::{Coupling, End, Equation, Observer, Problem};
use hyperqnm_numeric::jacobi::diagonalise;
use hyperqnm_numeric::{Complex, Real, Zero};
use ndarray::Array2;

/// What one component adds to the equation of one ray, at one point.
#[derive(Clone, Copy)]
pub(crate) struct Coefficients<T> {
    pub outgoing: T,
    pub ingoing: T,
    pub damping: T,
    pub drift: T,
    pub potential: T,
}

pub(crate) struct Rays<T> {
    harmonics: Vec<u32>,
    own: u32,
    /// The real numbers in the value of a ray.
    parts: usize,
    /// For each ray, its entries along the harmonics, and its `(1 - n^2) / f`.
    vectors: Vec<Vec<T>>,
    lightness: Vec<T>,
    /// What the rays add to each other's damping and potential, over `f`.
    couplings: Array2<(Complex<T>, T)>,
}

/// One ray at one point.
struct Ray<T> {
    /// `(1 - n) / p`.
    haste: T,
    /// `(dn/dr*) / p`.
    refraction: T,
}

impl<T: Real> Rays<T> {
    pub fn new(problem: &Problem, equation: &Equation<T>, harmonics: &[u32]) -> Self {
        let (first, size, (drag, lightness)) = (harmonics[0], harmonics.len(), equation.couplings());
        let coupling = Coupling::<T>::new(problem.angular(), first..=harmonics[size - 1]);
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
            (drag * cosine, eigenvalue.scale(1))
        };
        Self {
            harmonics: harmonics.to_vec(),
            own: problem.ell(),
            parts: problem.parts(),
            lightness: pairs.iter().map(|pair| (T::one() - pair.value.re) * lightness).collect(),
            couplings: Array2::from_shape_fn((size, size), between),
            vectors,
        }
    }

    /// The real components of `value` times a harmonic.
    fn components(&self, harmonic: u32, value: impl Fn(usize) -> Complex<T>) -> Vec<T> {
        let (index, count) = (self.harmonics.binary_search(&harmonic).ok(), self.vectors.len());
        let component = |k: usize| {
            let value = value(k % count);
            index.map_or(T::zero(), |index| {
                self.vectors[k % count][index] * if k < count { value.re } else { value.im }
            })
        };
        (0..self.parts * count).map(component).collect()
    }

    /// The share of each component of a state in what `observer` sees of `V` times a `factor`.
    pub fn weights(&self, observer: &Observer, factor: Complex<T>) -> Vec<T> {
        let (harmonic, part) =
            observer.channel().map_or((self.own, 0), |channel| (channel.harmonic, channel.part));
        self.components(
            harmonic,
            |_| if part == 0 { factor.conj() } else { Complex::new(factor.im, factor.re) },
        )
    }

    fn rays(&self, slope: &Slope<T>, [angular, angular_slope]: [T; 2]) -> Vec<Ray<T>> {
        let ray = |&lightness: &T| {
            if lightness.is_zero() {
                return Ray { haste: lightness, refraction: lightness };
            }
            let n = (T::one() - slope.stretch * slope.density * angular * lightness).sqrt();
            Ray {
                haste: angular * lightness / (T::one() + n),
                refraction: -angular_slope * lightness / n.scale(1),
            }
        };
        self.lightness.iter().map(ray).collect()
    }

    /// The haste of each ray, which [`Slope::speeds`] takes.
    fn hastes(&self, equation: &Equation<T>, slope: &Slope<T>) -> Vec<T> {
        self.rays(slope, equation.angular_factor(slope.x, slope.u)).iter().map(|ray| ray.haste).collect()
    }

    /// `n - g` of each ray.
    pub fn rates(&self, equation: &Equation<T>, slope: &Slope<T>) -> Vec<T> {
        let rate = |haste: T| {
            let [leaving, entering] = slope.times(haste);
            if slope.end == End::Outer { leaving * slope.density } else { entering }
        };
        self.hastes(equation, slope).into_iter().map(rate).collect()
    }

    /// What each component adds to the equation of each ray's real part.
    pub fn coefficients(&self, equation: &Equation<T>, slope: &Slope<T>) -> Array2<Coefficients<T>> {
        let (Slope { x, u, end, stretch, .. }, zero) = (*slope, T::zero());
        let (mut local, angular) = (equation.local(x, u, end), equation.angular_factor(x, u));
        if slope.is_out_of_reach {
            local.potential = Complex::zero();
        }
        let (rays, sign) = (self.rays(slope, angular), if end == End::Outer { 1 } else { -1 });
        let speeds: Vec<[T; 2]> = rays.iter().map(|ray| slope.speeds(ray.haste)).collect();
        // Each term is divided by c. This is that of V_tau on the slice, but for the coupling.
        let damping = local.leaving * stretch + local.drift * slope.leaving.mul_int(sign) - slope.bend;
        let block = |(a, component): (usize, usize)| {
            let (b, is_imaginary) = (component % rays.len(), component >= rays.len());
            let (Ray { haste, refraction }, (drag, eigenvalue)) = (&rays[a], self.couplings[[a, b]]);
            let ([leaving, entering], drag) = (slope.times(*haste), drag * (stretch * angular[0]));
            let own = |term: Complex<T>| if a == b { term } else { Complex::zero() };
            // The factor of V' is (damping - n drift - dn/dr*) times the outgoing speed.
            let lost = (local.leaving + local.drift * *haste - *refraction) * stretch;
            let drift = match end {
                End::Outer => lost / leaving,
                End::Inner => (lost * slope.density - local.drift.scale(T::from_int(2))) / entering,
            };
            let inverse = T::one() / (leaving * entering);
            let part = |term: Complex<T>| inverse * if is_imaginary { -term.im } else { term.re };
            let [outgoing, ingoing] = if component == a { speeds[a] } else { [zero; 2] };
            Coefficients {
                outgoing,
                ingoing,
                damping: part(own(damping) + drag),
                drift: part(own(drift) + drag * speeds[b][0]),
                potential: part((own(local.potential) + angular[0] * eigenvalue) * stretch),
            }
        };
        Array2::from_shape_fn((rays.len(), self.parts * rays.len()), block)
    }

    /// `V` and `Y` of each component, from `V`, `dV/dz` and `dV/dtau` along the data's harmonic.
    pub fn fields(
        &self,
        equation: &Equation<T>,
        slope: &Slope<T>,
        [value, gradient, velocity]: [Complex<T>; 3],
    ) -> Vec<[T; 2]> {
        let hastes = self.hastes(equation, slope);
        let ingoing = self.components(self.own, |ray| velocity - gradient * slope.speeds(hastes[ray])[0]);
        self.components(self.own, |_| value).into_iter().zip(ingoing).map(Into::into).collect()
    }
}
