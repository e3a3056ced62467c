//! The wave equation of any problem. With derivatives by `r* / lambda`, and `c = cos(theta)`,
//!
//! ```text
//! (1 + f lightness (c^2 - 1)) V_tt = V'' + drift V' + (damping + f drag c) V_t - (potential + 2 f (l - S)(l + S + 1)) V
//! ```
//!
//! On a static hole only the potential is left, unless the field has a charge. `V` is regular at both ends, on slices that reach them. The
//! [`Operator`] is the same equation in `sigma`, on any of the slicings.

mod charged;
mod cleared;
mod coefficients;
mod leaver;
mod operator;
mod terms;
mod teukolsky;

pub(crate) use charged::Charged;
pub use coefficients::{Expansion, Local};
pub use leaver::LeaverForm;
pub use operator::Operator;
pub use terms::{Slicing, Terms};

use crate::{End, Place, Problem, Profile, Slice, Speed, Threshold};
use hyperqnm_numeric::{Complex, ComplexExt, One, Polynomial, Real, Zero};
use teukolsky::Teukolsky;

/// The coefficients of one problem, and what they do at its two ends.
#[derive(Clone, Debug)]
pub struct Equation<T> {
    /// `p`.
    pub speed: Speed<T>,
    /// `potential / 2p`, unless there is a spin.
    potential: Profile<T>,
    /// The powers of the distances from the ends that it is divided by.
    poles: [usize; 2],
    rotation: Option<Teukolsky<T>>,
    charge: Option<Box<Charged<T>>>,
    /// The limit of the potential at a flat end, if the field has a mass.
    pub threshold: Option<Threshold<T>>,
    /// Whether only every other pole of a horizon is there.
    has_half_ladders: bool,
    /// The exponent of each regular end at `s = 0`, and its derivative by `s`.
    exponents: [Option<(Complex<T>, T)>; 2],
}

impl<T: Real> Equation<T> {
    /// That of `problem`.
    pub fn new(problem: &Problem) -> Self {
        let (spacetime, rotation) = (problem.spacetime(), Teukolsky::new(problem));
        let charge = problem.charged::<T>().map(Box::new);
        let exponent = |end: End| {
            let gravity =
                Some(spacetime.surface_gravity_at::<T>(end)).filter(|gravity| !gravity.is_zero())?;
            let shift = Complex::new(
                T::zero(),
                charge.as_ref().map_or(T::zero(), |charge| charge.at_end(end) / gravity),
            );
            Some(rotation.map_or((shift, T::one() / gravity), |kerr| kerr.horizon_exponent()))
        };
        Self {
            speed: Speed::new(spacetime),
            potential: if rotation.is_some() { Profile::constant(T::zero()) } else { problem.potential() },
            poles: problem.pole_orders(),
            rotation,
            exponents: [End::Outer, End::Inner].map(exponent),
            charge,
            threshold: problem.threshold(),
            has_half_ladders: problem.is_supersymmetric(),
        }
    }

    /// Whether it is `V_tt = V'' - potential V` with a real potential. Then an energy bounds its modes.
    pub fn is_self_adjoint(&self) -> bool {
        self.rotation.is_none() && self.charge.is_none()
    }

    /// `q Q / r` at each end, if the field has a charge. It lies between the two everywhere.
    pub fn electric_range(&self) -> Option<[T; 2]> {
        self.charge.as_ref().map(|charge| End::BOTH.map(|end| charge.at_end(end)))
    }

    /// `drag` and `lightness`.
    pub fn couplings(&self) -> (Complex<T>, T) {
        let of = |kerr: Teukolsky<T>| {
            (Complex::new(T::zero(), kerr.alpha.mul_int(-2 * kerr.weight)), kerr.kappa.scale(-1))
        };
        self.rotation.map_or((Complex::zero(), T::zero()), of)
    }

    /// The `a omega` of the spheroidal harmonics at `s`, or `a k` if the field has a mass.
    pub fn oblateness(&self, s: Complex<T>) -> Complex<T> {
        let s = self.threshold.map_or(s, |threshold| threshold.decay_rate(s));
        Complex::new(-s.im, s.re).times_real(self.rotation.map_or(T::zero(), |kerr| kerr.alpha.scale(-1)))
    }

    /// At a regular `end`, the `b` of the solution `distance^-b` that is not regular. The other has poles at
    /// `b = -1, -2, ...`
    pub fn exponent(&self, end: End, s: Complex<T>) -> Option<Complex<T>> {
        self.exponents[end as usize].map(|(constant, slope)| s.times_real(slope) + constant)
    }

    /// What a horizon adds to `Im s` by its rotation or its charge; 0 at any other end.
    pub fn shift(&self, end: End) -> T {
        self.exponents[end as usize].map_or(T::zero(), |(constant, slope)| constant.im / slope)
    }

    /// The same for the poles alone. Those of a Dirac field are only the odd ones.
    pub fn pole_index(&self, end: End, s: Complex<T>) -> Option<Complex<T>> {
        self.exponent(end, s).map(|b| if self.has_half_ladders { (b - T::one()).shift(-1) } else { b })
    }

    /// The coefficients at `x = 1 - u`, which is nearer to `end`.
    pub fn local(&self, x: T, u: T, end: End) -> Local<T> {
        let plain = || {
            let (none, poles) =
                (Complex::zero(), x.pow_int(self.poles[0] as i64) * u.pow_int(self.poles[1] as i64));
            let potential = (self.potential.at(x, u) / poles).scale(1);
            let neutral = Local { drift: none, leaving: none, potential: potential.into() };
            self.charge.as_ref().map_or(neutral, |charge| charge.local(x, u, end, potential))
        };
        self.rotation.map_or_else(plain, |kerr| kerr.local(x, u, end))
    }

    /// `drift` at `x = 1 - u`.
    pub fn drift(&self, x: T, u: T) -> Complex<T> {
        let of_charge = || self.charge.as_ref().map_or(Complex::zero(), |charge| charge.drift(x, u));
        self.rotation.map_or_else(of_charge, |kerr| kerr.local(x, u, End::Inner).drift)
    }

    /// `f / p` and `f' / p` at `x = 1 - u`.
    pub fn angular_factor(&self, x: T, u: T) -> [T; 2] {
        self.rotation.map_or([T::zero(); 2], |kerr| kerr.angular_factor(x, u))
    }

    /// The series of the coefficients, from those of `x` and `u`.
    pub fn expansion(&self, radial: &[Polynomial<T>; 2], length: usize) -> Expansion<T> {
        let plain = || {
            let speed = self.speed.of_series(radial, length);
            let half = speed.series_product(&self.potential.of_series(radial, length), length);
            let poles = radial
                .iter()
                .zip(self.poles)
                .flat_map(|(distance, order)| std::iter::repeat_n(distance, order));
            let half = poles.fold(half, |quotient, distance| quotient.series_quotient(distance, length));
            if let Some(charge) = &self.charge {
                return charge.expansion(radial, [&speed, &half.times(T::from_int(2))], length);
            }
            let potential = half.coefficients().iter().map(|term| term.scale(1).into()).collect();
            Expansion {
                drift: Vec::new(),
                damping: Vec::new(),
                potential,
                field_slope: Vec::new(),
                angular: Vec::new(),
            }
        };
        self.rotation.map_or_else(plain, |kerr| kerr.expansion(radial, length))
    }

    /// `exp(int drift dr* / 2)` at `x = 1 - u`. The product of `V` with it has an equation without a drift.
    pub fn integrating_factor(&self, x: T, u: T) -> Complex<T> {
        let of_charge = || self.charge.as_ref().map_or(Complex::one(), |charge| charge.phase(x, u));
        self.rotation.map_or_else(of_charge, |kerr| kerr.integrating_factor(x, u))
    }

    /// `V` for a unit of the field in which pulses are given and watched, and the derivative of its logarithm.
    pub fn per_field(&self, x: T, u: T) -> [Complex<T>; 2] {
        let of_charge = || [self.integrating_factor(x, u).conj(), -self.drift(x, u).shift(-1)];
        self.rotation.map_or_else(of_charge, |kerr| kerr.per_field(x, u))
    }

    /// What is watched of data on `slice`, for a unit of `V` at an `end` or a `place`. Of a pulse that is the field, or
    /// what stays finite of it: `r^(2S+1) psi` at scri and `Delta^S psi` on the horizon.
    pub fn seen(&self, slice: Slice, end: Option<End>, place: Option<Place<T>>) -> Complex<T> {
        match (self.rotation.filter(|_| slice.is_pulse()), place) {
            (Some(kerr), Some(place)) => kerr.per_field(place.x, place.u)[0].reciprocal(),
            (Some(kerr), _) if end == Some(End::Inner) => (T::one() / kerr.horizon_radius()).into(),
            (None, Some(place)) if slice.is_pulse() => self.integrating_factor(place.x, place.u),
            _ => Complex::one(),
        }
    }
}
