//! A particle on a circular equatorial orbit of Kerr, as the source of one mode, with `M = 1`.
//!
//! Its mode has `omega = m Omega`. The radial function is `Z_inf R_up` outside the orbit and `Z_H R_in` inside, and jumps
//! there by what the source demands. The gravitational source is that of `psi_4`, in the form of Mino, Sasaki, Shibata,
//! Tagoshi and Tanaka (1997). The scalar one has `box Phi = -4 pi rho`.

use crate::{Checked, Field, Problem, Refusal};
use hyperqnm_numeric::{Complex, ComplexExt, Exact, Real, Wide, Zero};

/// The widest orbit.
const FARTHEST_ORBIT: i64 = 100_000_000;
/// An orbit with a smaller `1 - 3/r + 2a/r^(3/2)` is on the light ring, but for rounding.
const ON_LIGHT_RING: f64 = 1e-100;

/// One multipole of the field of an orbiting particle.
#[derive(Clone, Debug)]
pub struct Orbit {
    problem: Problem,
    radius: Exact,
}

/// The same in one arithmetic.
#[derive(Clone, Copy, Debug)]
pub struct Particle<T> {
    spin: T,
    radius: T,
    m: T,
    is_scalar: bool,
    /// Whether `l + m` is odd, so that a scalar's harmonic vanishes on the equator.
    is_odd: bool,
    /// `r+`.
    horizon: T,
    /// `dt/dtau`, the energy and the angular momentum.
    redshift: T,
    energy: T,
    momentum: T,
    /// `m Omega`.
    pub omega: T,
}

impl Orbit {
    /// The orbit at `radius`, which is retrograde if the spin is negative.
    pub fn new(problem: &Problem, radius: Exact) -> Checked<Self> {
        let Some(spin) = problem.spacetime().spin() else { return Err(Refusal::OrbitWithoutSpin) };
        let (r, a) = (radius.to_real::<Wide<8>>(), spin.to_real::<Wide<8>>());
        if !matches!(problem.field(), Field::Scalar | Field::Gravitational) || problem.is_massive() {
            return Err(Refusal::FieldOfOrbit);
        } else if radius > FARTHEST_ORBIT.into() {
            return Err(Refusal::FarOrbit { radius, limit: FARTHEST_ORBIT });
        } else if radius <= 1.into()
            || (r.sqrt() * (r - Wide::from_int(3)) + a.scale(1)).to_f64() < ON_LIGHT_RING
        {
            let light_ring = 2.0 + 2.0 * ((-spin.to_f64()).acos() / 1.5).cos();
            return Err(Refusal::InsideLightRing { radius, light_ring });
        }
        let weight = -problem.angular().weight.abs();
        Ok(Self { problem: problem.with_spin_weight(weight)?, radius })
    }

    /// The field and its multipole.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The radius.
    pub fn radius(&self) -> &Exact {
        &self.radius
    }

    /// Another multipole of the same orbit.
    pub fn with_multipole(&self, ell: u32, m: i32) -> Checked<Self> {
        Ok(Self { problem: self.problem.with_multipole(ell, m)?, radius: self.radius.clone() })
    }

    /// The particle (Bardeen, Press and Teukolsky).
    pub fn particle<T: Real>(&self) -> Particle<T> {
        let (spacetime, one, radius) = (self.problem.spacetime(), T::one(), self.radius.to_real::<T>());
        let (spin, m) = (
            spacetime.spin().map_or(T::zero(), Exact::to_real),
            T::from_int(self.problem.angular().m.into()),
        );
        let (square, speed) = (one / radius, one / radius.sqrt());
        let drag = spin * square * speed;
        let inverse = one / (one - square.mul_int(3) + drag.scale(1)).sqrt();
        Particle {
            spin,
            radius,
            m,
            is_scalar: *self.problem.field() == Field::Scalar,
            is_odd: (self.problem.ell() as i32 + self.problem.angular().m) % 2 == 1,
            horizon: spacetime.horizon_radius(),
            redshift: (one + drag) * inverse,
            energy: (one - square.scale(1) + drag) * inverse,
            momentum: (one - drag.scale(1) + (spin * square).pow_int(2)) * inverse / speed,
            omega: m * square * speed / (one + drag),
        }
    }
}

impl<T: Real> Particle<T> {
    /// `s = -i omega lambda`.
    pub fn s(&self) -> Complex<T> {
        Complex::new(T::zero(), -(self.omega * self.horizon).scale(1))
    }

    /// `x` and `u` at the orbit.
    pub fn position(&self) -> [T; 2] {
        [self.horizon, self.radius - self.horizon].map(|length| length / self.radius)
    }

    /// `Z_inf` of the static monopole of a scalar charge, whose `R_up` is `1 / r` far out.
    pub fn monopole(&self) -> T {
        T::pi().scale(2).sqrt() / self.redshift
    }

    /// The `lambda` of the radial equation, from the separation constant `A`.
    fn radial_eigenvalue(&self, separation: T) -> T {
        let oblateness = self.spin * self.omega;
        separation + oblateness * (oblateness - self.m.scale(1))
    }

    /// The jumps of the radial function and of its derivative by `r`, outwards across the orbit. They follow from the
    /// `separation` constant, and the spheroidal harmonic and its derivative by `theta` at the equator.
    pub fn jumps(&self, separation: T, [harmonic, slope]: [T; 2]) -> [Complex<T>; 2] {
        let Self { spin: a, radius: r, m, omega, .. } = *self;
        let (delta, strength) = (r * (r - T::from_int(2)) + a * a, T::pi() / self.redshift);
        if self.is_scalar && self.is_odd {
            return [Complex::zero(); 2];
        } else if self.is_scalar {
            return [Complex::zero(), (-(strength * harmonic).scale(2) / delta).into()];
        }
        // K / Delta and its derivative, and the raising operators on the harmonic.
        let (growth, inverse) = ((r - T::one()).scale(1) / delta, T::one() / r);
        let k = ((r * r + a * a) * omega - a * m) / delta;
        let (k_slope, q) = ((r * omega).scale(1) / delta - k * growth, a * omega - m);
        let (once, twice) =
            (slope + q * harmonic, (m * m - separation + q * q) * harmonic + (q * slope).scale(1));
        // The four-velocity along n and conj(m) of Kinnersley's tetrad, up to factors.
        let along_n = (self.energy * (r * r + a * a) - a * self.momentum) / delta;
        let along_m = Complex::new(T::zero(), a * self.energy - self.momentum);
        let (mixed, angular) = (along_m * (along_n * once).scale(1), along_m * along_m * harmonic);
        // The source acts on R as of_value R - of_slope R' + angular R''.
        let of_value = Complex::new(twice, -(a * once * inverse).scale(1)) * (along_n * along_n)
            + mixed * Complex::new(inverse.scale(1), k)
            + angular * Complex::new(-k * k, (k * inverse).scale(1) - k_slope);
        let of_slope = mixed + (angular * Complex::new(inverse, k)).shift(1);
        // Teukolsky's equation is R'' = growth R' - potential R.
        let potential = Complex::new(
            k * k - self.radial_eigenvalue(separation) / delta,
            (k * growth).scale(1) - (omega * r).scale(3) / delta,
        );
        [of_slope - angular * growth, of_value - angular * potential]
            .map(|jump| jump * (strength * delta * inverse * inverse))
    }

    /// The energy fluxes to infinity and into the horizon for `|Z_inf| = |Z_H| = 1` (Teukolsky and Press).
    pub fn flux_factors(&self, separation: T) -> [T; 2] {
        let Self { spin: a, m, omega, horizon, .. } = *self;
        let (area, sphere) = (horizon.scale(1), T::pi().scale(2));
        let (k, gravity) = (omega - m * a / area, (horizon - T::one()) / area);
        if self.is_scalar {
            return [omega * omega / sphere, omega * k * area / sphere];
        }
        let (lambda, c, int) = (self.radial_eigenvalue(separation), a * omega, T::from_int);
        let starobinsky = ((lambda + int(2)).pow_int(2) + (c * (m - c)).scale(2))
            * (lambda * lambda + (c * (m - c)).mul_int(36))
            + (lambda.scale(1) + int(3)) * (c * (c.scale(1) - m)).mul_int(48)
            + (omega * omega - c * c).mul_int(144);
        let absorbed =
            area.pow_int(5) * k * (k * k + gravity * gravity) * (k * k + (gravity * gravity).scale(2));
        [T::one() / (sphere * omega * omega), (absorbed * omega).scale(8) / (starobinsky * sphere)]
    }
}
