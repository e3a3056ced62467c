//! The exterior of a black hole, as the interval `0 <= x <= 1` with `u = 1 - x`.
//!
//! `y = r_H / r = epsilon + (1 - epsilon) x`, where `epsilon` is 0 unless there is a cosmological horizon. In units
//! of `lambda = 2 r_H / (1 - epsilon)` the whole radial geometry is one function:
//!
//! ```text
//! p = -dx / dr* = 2 x^a u G(x),    a = 2 towards scri, and 1 towards a cosmological horizon
//! ```
//!
//! Where `p` has a simple zero, the wave equation has a regular singular point, and else an irregular one.

mod description;
mod exterior;
mod horizons;

pub use description::{Description, Hole};

use crate::NoHole;
use crate::profile::{Fraction, Profile, SingularPoint, negligible};
use crate::{Checked, End, Singularity};
use exterior::Exterior;
use hyperqnm_numeric::{Exact, Polynomial, Precise, Real, Wide, Zero};
use std::sync::Arc;

/// A black hole. Kerr has the horizons of Reissner-Nordström with `Q = a`, and `dr*/dr = (r^2 + a^2) / Delta`.
#[derive(Clone, Debug)]
pub struct Spacetime {
    description: Arc<Description>,
    /// None for Reissner-Nordström and Kerr.
    exterior: Option<Arc<Exterior>>,
    /// Their `kappa` and `1 - kappa`, which the narrow arithmetics ask for at every turn.
    horizons: Option<[Wide<3>; 2]>,
}

impl Spacetime {
    fn of(description: Description, exterior: Option<Exterior>) -> Self {
        let plain =
            Self { description: Arc::new(description), exterior: exterior.map(Arc::new), horizons: None };
        Self { horizons: plain.kappa_and_gravity().map(Into::into), ..plain }
    }

    /// The hole of this description, if that has one.
    pub fn find(description: Description) -> Checked<Result<Self, NoHole>> {
        let exterior = description.metric()?.map(|(f, g)| Exterior::new(&f, g.as_ref())).transpose()?;
        let is_naked = matches!(&description.hole, Hole::DeSitter { charge, .. } if *charge > 1.into());
        let is_plain = matches!(description.hole, Hole::Metric { .. }) && description.parameters.is_empty();
        let named = |cause| {
            if is_plain {
                cause
            } else {
                NoHole::Of { hole: description.to_string(), cause: Box::new(cause) }
            }
        };
        Ok(match exterior.transpose() {
            Ok(None) if is_naked => Err(named(NoHole::Overcharged)),
            Ok(exterior) => Ok(Self::of(description, exterior)),
            Err(cause) => Err(named(cause)),
        })
    }

    /// The same, where no hole is an error.
    pub fn new(description: impl Into<Description>) -> Checked<Self> {
        Ok(Self::find(description.into())??)
    }

    /// Schwarzschild.
    pub fn schwarzschild() -> Self {
        Self::of(Hole::Kappa(0.into()).into(), None)
    }

    /// Reissner-Nordström with `kappa = r- / r+`.
    pub fn with_kappa(kappa: Exact) -> Checked<Self> {
        Self::new(Hole::Kappa(kappa))
    }

    /// The metric whose `f(r)` and `g(r)` are both this expression.
    pub fn with_metric(text: &str) -> Checked<Self> {
        Self::new(Hole::Metric { f: text.to_owned(), g: None })
    }

    /// How it was given.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// `f`, if the metric was given as an expression.
    pub fn metric_text(&self) -> Option<&str> {
        if let Hole::Metric { f, .. } = &self.description.hole { Some(f) } else { None }
    }

    /// `a / M`, if the hole is Kerr's. Its equation is then Teukolsky's, even at 0.
    pub fn spin(&self) -> Option<&Exact> {
        if let Hole::Spin(spin) = &self.description.hole { Some(spin) } else { None }
    }

    /// The distance in `s` between the poles that the black hole's horizon gives the solution regular there.
    pub fn pole_spacing<T: Real>(&self) -> T {
        match self.spin().and_then(|_| self.kappa_and_gravity::<T>()) {
            Some((kappa, gravity)) => gravity / (T::one() + kappa),
            None => self.surface_gravity_at(End::Inner),
        }
    }

    /// `(kappa, 1 - kappa)` of Reissner-Nordström or Kerr, each to full relative precision.
    pub fn kappa_and_gravity<T: Real>(&self) -> Option<(T, T)> {
        if let Some([kappa, gravity]) = self.horizons.filter(|_| T::BITS < Wide::<3>::BITS) {
            return Some((kappa.convert(), gravity.convert()));
        }
        let one = Exact::from(1);
        match &self.description.hole {
            Hole::Kappa(kappa) => Some((kappa.to_real(), (&one - kappa).to_real())),
            Hole::Charge(charge) | Hole::Spin(charge) | Hole::DeSitter { charge, .. }
                if self.exterior.is_none() =>
            {
                let square = charge * charge;
                let root = (&one - &square).to_real::<T>().sqrt();
                let sum = T::one() + root;
                Some((square.to_real::<T>() / (sum * sum), root.scale(1) / sum))
            }
            _ => None,
        }
    }

    /// `r- / r+` of a built-in hole.
    pub fn kappa<T: Real>(&self) -> Option<T> {
        let of_exterior =
            |exterior: &Exterior| exterior.inner_horizon.map_or(T::zero(), |y| T::one() / y.convert());
        self.metric_text().is_none().then(|| self.either(of_exterior, |kappa, _| kappa))
    }

    /// A quantity of a general exterior, or of Reissner-Nordström by its `kappa` and `1 - kappa`.
    fn either<T: Real, V>(&self, general: impl FnOnce(&Exterior) -> V, closed: impl FnOnce(T, T) -> V) -> V {
        self.exterior.as_deref().map_or_else(
            || {
                let (kappa, gravity) = self.kappa_and_gravity().unwrap_or((T::zero(), T::one()));
                closed(kappa, gravity)
            },
            general,
        )
    }

    /// `1 + a^2 / r^2`.
    fn oblate_factor<T: Real>(&self, kappa: T) -> Polynomial<T> {
        self.spin()
            .map_or(Polynomial::constant(T::one()), |_| Polynomial::new(vec![T::one(), T::zero(), kappa]))
    }

    /// `F = dr / dr*`.
    pub fn function<T: Real>(&self) -> Profile<T> {
        let closed = |kappa: T, _| {
            let numerator = Polynomial::new(vec![T::one(), -T::one() - kappa, kappa]);
            Profile::Rational(Fraction::new(numerator, self.oblate_factor(kappa)))
        };
        self.either(|exterior| exterior.function.convert(), closed)
    }

    /// `G`, which keeps its relative accuracy at the horizon.
    pub fn reduced_function<T: Real>(&self) -> Profile<T> {
        let closed = |kappa: T, gravity: T| {
            let denominator = self.oblate_factor(kappa).about_one();
            Profile::Rational(Fraction {
                numerator: Polynomial::line(gravity, -kappa),
                denominator,
                centre: End::Inner,
            })
        };
        self.either(|exterior| exterior.reduced.convert(), closed)
    }

    /// `f / F`, which is 1 unless `g` differs from `f`.
    pub(crate) fn lapse<T: Real>(&self) -> Profile<T> {
        self.either(|exterior| exterior.lapse.convert(), |_: f64, _| Profile::constant(T::one()))
    }

    /// `r_H / r` at the outer end.
    pub fn epsilon<T: Real>(&self) -> T {
        self.exterior.as_ref().map_or(T::zero(), |exterior| exterior.epsilon.convert())
    }

    /// `1 - epsilon`, which is `2 r_H / lambda`.
    pub fn width<T: Real>(&self) -> T {
        self.exterior
            .as_ref()
            .map_or(T::one(), |exterior| (Precise::from_int(1) - exterior.epsilon).convert())
    }

    /// The power `a` of `x` in `p`.
    pub fn outer_order(&self) -> usize {
        if self.exterior.as_ref().is_some_and(|exterior| !exterior.epsilon.is_zero()) { 1 } else { 2 }
    }

    /// The surface gravity at an end, in units of `1 / lambda`; 0 at an irregular one.
    pub fn surface_gravity_at<T: Real>(&self, end: End) -> T {
        self.either(
            |exterior| exterior.gravities[end as usize].convert(),
            |_, gravity| if end == End::Inner { gravity } else { T::zero() },
        )
    }

    /// That of the black hole, which is `1 - kappa` for Reissner-Nordström.
    pub fn gravity(&self) -> f64 {
        self.surface_gravity_at(End::Inner)
    }

    /// What an end is.
    pub fn end(&self, end: End) -> Singularity {
        match self.surface_gravity_at::<hyperqnm_numeric::Bound>(end) {
            gravity if gravity.is_zero() => Singularity::Irregular,
            gravity => Singularity::Regular { gravity: gravity.to_f64() },
        }
    }

    /// Whether the horizon is a double root.
    pub fn is_extremal(&self) -> bool {
        self.end(End::Inner) == Singularity::Irregular
    }

    /// `G / u` at an extremal horizon, towards which `P` over this is the factor of `1 / r*^2` in the potential.
    pub(crate) fn extremal_slope(&self) -> f64 {
        -self.reduced_function::<f64>().at_end(End::Inner, 2).coefficient(1)
    }

    /// Whether either end brings a branch cut.
    pub fn has_cut(&self) -> bool {
        self.is_extremal() || self.end(End::Outer) == Singularity::Irregular
    }

    /// Whether `p = 2 x^2 u`.
    pub(crate) fn is_schwarzschild(&self) -> bool {
        let is_constant = |exterior: &Exterior| {
            exterior.reduced.fraction().is_some_and(|f| f.numerator.degree() + f.denominator.degree() == 0)
        };
        self.outer_order() == 2
            && self.either(is_constant, |kappa: hyperqnm_numeric::Bound, _| kappa.is_zero())
    }

    /// `b / r_H` in `dr* / dr = 1 + b / r + ...`, which is `2M / r_H` if `g = f`.
    pub fn delay_coefficient<T: Real>(&self) -> T {
        let slope = -self.function::<T>().at_end(End::Outer, 2).coefficient(1);
        if slope.abs() < negligible() { T::zero() } else { slope }
    }

    /// `r_H` in the unit in which users give radii and times: `M`, or that of a metric's `r`.
    pub fn horizon_radius<T: Real>(&self) -> T {
        self.either(
            |exterior| exterior.horizon_radius.convert(),
            |kappa: T, _| T::from_int(2) / (T::one() + kappa),
        )
    }

    /// `lambda` in that unit.
    pub fn lambda<T: Real>(&self) -> T {
        self.horizon_radius::<T>().scale(1) / self.width()
    }

    /// `1 / r` in that unit, as a function of `x`.
    pub fn inverse_radius<T: Real>(&self) -> Polynomial<T> {
        Polynomial::line(self.epsilon(), self.width()).times(T::one() / self.horizon_radius())
    }

    /// `M / lambda`: that of a built-in hole, or from the `1/r` term of a flat metric, or else 0.
    pub fn mass<T: Real>(&self) -> T {
        let general = |exterior: &Exterior| match self.metric_text() {
            Some(_) if exterior.mass.abs() < negligible() => T::zero(),
            Some(_) => exterior.mass.convert::<T>().scale(-1),
            None => T::one() / self.lambda(),
        };
        self.either(general, |kappa: T, _| (T::one() + kappa).scale(-2))
    }

    /// Whether frequencies are given as `M omega`.
    pub fn has_mass(&self) -> bool {
        self.mass::<f64>() > 0.0
    }

    /// What turns `s` into a frequency: `M / lambda`, or without a mass `1 / lambda` in the unit of `r`.
    pub fn frequency_unit<T: Real>(&self) -> T {
        if self.has_mass() { self.mass() } else { T::one() / self.lambda() }
    }

    /// The other zeros of `p`, and its singular points, in `x`.
    pub(crate) fn singular_points(&self) -> Vec<SingularPoint> {
        let closed = |kappa: f64, gravity: f64| {
            (kappa > 0.0).then(|| SingularPoint::new(End::Inner, (gravity / kappa).into()))
        };
        self.either(
            |exterior| exterior.singular.clone(),
            |kappa, gravity| closed(kappa, gravity).into_iter().collect(),
        )
    }
}
