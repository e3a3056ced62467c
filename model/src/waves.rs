//! From a solution on null slices to the radial function that users know.
//!
//! The solution from an end is `V = chi exp(-+s r*)`, with the upper sign at the outer end and `chi = 1` there. The radial
//! function is the master function of a static hole, or Teukolsky's in the azimuth of Boyer and Lindquist.

use crate::{End, Equation, Place, Problem, RadialCoordinate, Singularity, Slice, Spacetime, Tortoise};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Double, One, Real};

/// Below this surface gravity the closed form of `r*` cancels.
const LEAST_CLOSED_GRAVITY: f64 = 0.01;
/// An exponential of more e-folds than these is split into a power of two and a rest.
const PLAIN_EFOLDS: f64 = 100.0;

/// `r* / lambda` over a range of radii.
#[derive(Clone, Debug)]
enum TortoiseMap<T> {
    /// That of Reissner-Nordström or Kerr, `1 / 2x + outer ln((r - r+) / 2M) - inner ln((r - r-) / 2M)`.
    Closed {
        kappa: T,
        gravity: T,
        outer: T,
        inner: T,
    },
    Chain(Box<Tortoise<T>>),
}

impl<T: Real> TortoiseMap<T> {
    fn new(spacetime: &Spacetime, logits: [f64; 2], digits: f64) -> Self {
        match spacetime.kappa_and_gravity::<T>().filter(|pair| pair.1.to_f64() > LEAST_CLOSED_GRAVITY) {
            Some((kappa, gravity)) => {
                let spin_squared = spacetime.spin().map_or(T::zero(), |_| kappa);
                let [outer, inner] =
                    [T::one(), kappa * kappa].map(|square| (square + spin_squared) / gravity.scale(1));
                Self::Closed { kappa, gravity, outer, inner }
            }
            None => Self::Chain(Box::new(Tortoise::between_logits(spacetime, logits, digits))),
        }
    }

    fn at(&self, x: T, u: T) -> T {
        match *self {
            Self::Closed { kappa, gravity, outer, inner } => {
                let inverse = T::one() / (x * (T::one() + kappa));
                T::one() / x.scale(1) + outer * (u * inverse).ln()
                    - inner * ((gravity + kappa * u) * inverse).ln()
            }
            Self::Chain(ref chain) => chain.at_logit((u / x).ln()).rstar,
        }
    }
}

/// What the waves from both ends share at one radius.
#[derive(Clone, Copy, Debug)]
pub struct Site<T> {
    /// The place.
    pub place: Place<T>,
    /// `p`.
    pub speed: T,
    /// The radial function for a unit of `V`, and the derivative of its logarithm by `r* / lambda`.
    field: [Complex<T>; 2],
    /// The derivative of `r* / lambda` by the metric's `r`.
    stretch: T,
}

/// A value and a slope, times two to the power `exponent`.
#[derive(Clone, Copy, Debug)]
pub struct Scaled<T> {
    /// The value and the slope.
    pub parts: [Complex<T>; 2],
    /// The power of two.
    pub exponent: i64,
}

impl<T: Real> Scaled<T> {
    /// The product with `exp(logarithm)`.
    #[must_use]
    #[inline]
    pub fn times_exp(self, logarithm: Complex<T>) -> Self {
        let (mut rest, mut exponent) = (logarithm, self.exponent);
        if rest.re.to_f64().abs() > PLAIN_EFOLDS {
            let bits = (rest.re.to_f64() / std::f64::consts::LN_2).clamp(-1e15, 1e15) as i64;
            (rest.re, exponent) = (rest.re - T::from_int(2).ln() * T::from_int(bits), exponent + bits);
        }
        let factor = rest.exponential();
        Self { parts: self.parts.map(|part| part.times(factor)), exponent }
    }
}

impl<T: Real> Site<T> {
    /// The radial function of the wave from `end` and its derivative by `r`, from `chi` and its derivative by `x`.
    #[inline]
    pub fn radial_function(&self, end: End, s: Complex<T>, chi: Scaled<T>) -> Scaled<T> {
        let ([value, slope], rate) = (chi.parts, s.mul_int(-end.sign()));
        let slope =
            (value.times(rate + self.field[1]) - slope.times_real(self.speed)).times_real(self.stretch);
        Scaled { parts: [value, slope].map(|part| part.times(self.field[0])), ..chi }
            .times_exp(rate.times_real(self.place.rstar))
    }

    /// Bounds on the sizes of those two over that of the first, from bounds on those of `chi` over its own.
    #[inline]
    pub fn radial_sizes(&self, end: End, s: Complex<T>, [value, slope]: [f64; 2]) -> [f64; 2] {
        let rate = (s.mul_int(-end.sign()) + self.field[1]).to_c64().l1_norm();
        [value, (value * rate + slope * self.speed.to_f64()) * self.stretch.to_f64().abs()]
    }
}

/// The waves of one problem over a range of radii.
#[derive(Clone, Debug)]
pub struct Waves<T> {
    equation: Equation<T>,
    coordinate: RadialCoordinate<T>,
    tortoise: TortoiseMap<T>,
}

impl<T: Real> Waves<T> {
    /// To `digits`, between two values of `ln(u / x)`.
    pub fn new(problem: &Problem, logits: [f64; 2], digits: f64) -> Self {
        let spacetime = problem.spacetime();
        Self {
            equation: Equation::new(problem),
            coordinate: spacetime.coordinate(),
            tortoise: TortoiseMap::new(spacetime, logits, digits),
        }
    }

    /// The site at `x = 1 - u`.
    pub fn site(&self, x: T, u: T) -> Site<T> {
        let ([per_field, rate], speed) = (self.equation.per_field(x, u), self.equation.speed.at(x, u));
        Site {
            place: Place { rstar: self.tortoise.at(x, u), x, u },
            speed,
            field: [per_field.reciprocal(), -rate],
            stretch: -T::one() / (speed * self.coordinate.radius_slope(x, u)),
        }
    }

    /// A bound on what rounding in `f64` does to the factor that a wave has at a `site` with this `logit`, as a share of it
    /// and in units of `f64::EPSILON`. The site's radius may be off by a few of those.
    pub fn rounding(&self, site: &Site<f64>, s: C64, logit: f64) -> f64 {
        let Place { rstar, x, u } = site.place;
        let (of_radius, logarithm) = (2.0 * x / site.speed, 2.0 + logit.abs());
        let of_map = match self.tortoise {
            TortoiseMap::Closed { gravity, .. } => logarithm / gravity.to_f64(),
            TortoiseMap::Chain(_) => logarithm * (1.0 + 2.0 * u * x / site.speed),
        };
        let shift = self.equation.shift(End::Inner).to_f64().abs() * x;
        12.0 + 8.0 / u + 2.0 * s.length() * rstar.abs() + (s.length() + shift) * (of_map + of_radius)
    }

    /// The phase by which the field at a horizon differs from `exp(-+(s + i shift) r*)`.
    fn phase_at(problem: &Problem, end: End) -> Complex<T> {
        let depth = i64::from(T::BITS);
        let logit = (depth * end.sign()) as f64 * std::f64::consts::LN_2;
        let waves = Self::new(problem, [logit; 2], depth as f64 * std::f64::consts::LOG10_2);
        let (near, shift) = (T::one().scale(-depth), waves.equation.shift(end));
        let [x, u] = if end == End::Outer { [near, T::one()] } else { [T::one(), near] };
        let factor = waves.equation.integrating_factor(x, u);
        let unit = factor.shift(-factor.exponent());
        let turn = Complex::new(T::zero(), (shift * waves.tortoise.at(x, u)).mul_int(end.sign()));
        unit / unit.norm_sqr().sqrt() * turn.exponential()
    }

    /// What the radial function from `end` is multiplied by, to be the `in` or `up` of the manual.
    pub fn normalisation(problem: &Problem, end: End, s: Complex<T>) -> Complex<T> {
        let (spacetime, equation) = (problem.spacetime(), Equation::<T>::new(problem));
        let size = equation.seen(Slice::Static, Some(end), None).reciprocal();
        match spacetime.end(end) {
            Singularity::Regular { .. } if equation.shift(end).is_zero() => size,
            // The two logarithms in the phase cancel.
            Singularity::Regular { .. } if T::BITS < Double::BITS => {
                size * Waves::<Double>::phase_at(problem, end).conj().convert()
            }
            Singularity::Regular { .. } => size * Self::phase_at(problem, end).conj(),
            Singularity::Wall if spacetime.reflectivity::<T>() == Some(-T::one()) => s.shift(1),
            Singularity::PowerLaw => {
                let speed = equation.speed.at(T::from_int(end as i64), T::from_int(1 - end as i64));
                ((spacetime.lambda::<T>() / speed).ln() * problem.power(end).unwrap_or(T::zero()))
                    .exp()
                    .into()
            }
            _ => Complex::one(),
        }
    }
}
