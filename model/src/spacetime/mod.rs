//! The exterior of a black hole or another object, as the interval `0 <= x <= 1` with `u = 1 - x`.
//!
//! A [`RadialCoordinate`] gives `r(x)`. In units of `lambda` the whole radial geometry is then one function:
//!
//! ```text
//! p = -dx / dr* = 2 x^a u^b G(x)
//! ```
//!
//! An end at which `p` has a simple zero is a horizon, and a regular singular point of the wave equation. At a double zero
//! it is an irregular one. At the inner end `G` has the second factor of that, so `b` is 1 at most. Where `p` does not
//! vanish, the end lies at a finite `r*`.

mod coordinate;
mod description;
mod extent;
mod exterior;
mod horizons;
mod rational_fit;
mod sampled;
mod variables;

pub use coordinate::RadialCoordinate;
pub(crate) use coordinate::Topology;
pub use description::{DIMENSIONS, Description, Fitted, Hole, Interior};
pub(crate) use exterior::{limit_at, order_at};
pub use sampled::MetricSamples;
pub(crate) use variables::TortoiseVariable;

use crate::NoHole;
use crate::potential::Superpotential;
use crate::problem::Extra;
use crate::profile::{Fraction, Profile, SingularPoint, Term, negligible};
use crate::{Checked, End, Singularity};
use exterior::Exterior;
use hyperqnm_numeric::{Exact, Polynomial, Precise, Real, Wide, Zero};
use std::sync::{Arc, OnceLock};

/// A black hole. Kerr has the horizons of Reissner-Nordström with `Q = a`, and `dr*/dr = (r^2 + a^2) / Delta`.
#[derive(Clone, Debug)]
pub struct Spacetime {
    description: Arc<Description>,
    /// None for Reissner-Nordström and Kerr.
    exterior: Option<Arc<Exterior>>,
    /// Their `kappa` and `1 - kappa`, which the narrow arithmetics ask for at every turn.
    horizons: Option<[Wide<3>; 2]>,
    /// The same in the widest, once they have been needed.
    precise_horizons: Arc<OnceLock<Option<Box<[Precise; 2]>>>>,
    /// The spacetime in the other coordinate of [`with_roots`](Self::with_roots), once that has been needed.
    other: Arc<OnceLock<Checked<Self>>>,
    /// What the user adds to `V` for the first multipole that has needed it.
    pub(crate) extra: Arc<OnceLock<Arc<Extra>>>,
    /// What Dirac fields share, once that has been needed; none if it is not real.
    pub(crate) superpotential: Arc<OnceLock<Option<Superpotential>>>,
}

impl Spacetime {
    fn of(description: Arc<Description>, exterior: Option<Arc<Exterior>>) -> Self {
        let plain = Self {
            description,
            exterior,
            horizons: None,
            precise_horizons: Arc::default(),
            other: Arc::default(),
            extra: Arc::default(),
            superpotential: Arc::default(),
        };
        Self { horizons: plain.kappa_and_gravity().map(Into::into), ..plain }
    }

    /// The hole of this description, if that has one.
    pub fn find(description: Description) -> Checked<Result<Self, NoHole>> {
        description.check()?;
        let exterior = (!description.has_closed_form())
            .then(|| Exterior::new(&description, None, [false; 2]))
            .transpose()?;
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
            Ok(exterior) => Ok(Self::of(Arc::new(description), exterior.map(Arc::new))),
            Err(cause) => Err(named(cause)),
        })
    }

    /// The same, where no hole is an error.
    pub fn new(description: impl Into<Description>) -> Checked<Self> {
        Ok(Self::find(description.into())??)
    }

    /// The horizons from which the distance in `x` is the square root of that in `r`.
    pub fn roots(&self) -> [bool; 2] {
        self.exterior.as_ref().map_or([false; 2], |exterior| exterior.extent.coordinate.roots)
    }

    /// The same, in the coordinate that has such a root at every simple horizon, or else at none.
    pub(crate) fn with_roots(self, are_wanted: bool) -> Checked<Self> {
        if !are_wanted && self.roots() == [false; 2] {
            return Ok(self);
        }
        let roots = End::BOTH.map(|end| are_wanted && self.order(end) == 1);
        if roots == self.roots() {
            return Ok(self);
        }
        let find = || {
            let extent = self.exterior.as_ref().map(|exterior| exterior.extent.clone());
            let exterior = match roots == [false; 2] && self.description.has_closed_form() {
                true => None,
                false => Some(Arc::new(Exterior::new(&self.description, extent, roots)??)),
            };
            // The way back is a copy without its own link, since a cycle would never be freed.
            let back = OnceLock::from(Ok(Self { other: Arc::default(), ..self.clone() }));
            Ok(Self { other: Arc::new(back), ..Self::of(self.description.clone(), exterior) })
        };
        self.other.get_or_init(find).clone()
    }

    /// A copy that shares nothing that is kept for later. It may itself be kept there, where a cycle would never be freed.
    pub(crate) fn unlinked(&self) -> Self {
        Self::of(self.description.clone(), self.exterior.clone())
    }

    /// Whether it is a copy of `other`, in either coordinate.
    pub(crate) fn is_copy_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.description, &other.description)
    }

    /// Schwarzschild.
    pub fn schwarzschild() -> Self {
        Self::of(Arc::new(Hole::Kappa(0.into()).into()), None)
    }

    /// Reissner-Nordström with `kappa = r- / r+`.
    pub fn with_kappa(kappa: Exact) -> Checked<Self> {
        Self::new(Hole::Kappa(kappa))
    }

    /// The metric whose `f(r)` and `g(r)` are both this expression.
    pub fn with_metric(text: &str) -> Checked<Self> {
        Self::new(Hole::Metric { f: text.to_owned(), g: None, areal: None })
    }

    /// If it is a fit to samples, the other spacetimes that fit them as well; none in place of one that has no exterior.
    pub fn alternatives(&self) -> Vec<Option<Self>> {
        let other = |hole: &Hole| {
            Self::new(Description { hole: hole.clone(), samples: None, ..(*self.description).clone() }).ok()
        };
        self.description.samples.iter().flat_map(|samples| &samples.alternatives).map(other).collect()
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

    /// The surface gravity of the black hole in units of `1 / lambda`, which is `2 pi` times its temperature; 0 if there is
    /// no horizon.
    pub fn surface_gravity<T: Real>(&self) -> T {
        self.pole_spacing::<T>().scale(self.roots()[1].into())
    }

    /// `(kappa, 1 - kappa)` of Reissner-Nordström or Kerr, each to full relative precision.
    pub fn kappa_and_gravity<T: Real>(&self) -> Option<(T, T)> {
        if let Some([kappa, gravity]) = self.horizons.filter(|_| T::BITS < Wide::<3>::BITS) {
            return Some((kappa.convert(), gravity.convert()));
        } else if T::BITS == Precise::BITS {
            let known =
                self.precise_horizons.get_or_init(|| self.find_horizons().map(|pair| Box::new(pair.into())));
            return known.as_deref().map(|pair| pair.map(Real::convert).into());
        }
        self.find_horizons()
    }

    fn find_horizons<T: Real>(&self) -> Option<(T, T)> {
        let one = Exact::from(1);
        match &self.description.hole {
            _ if self.exterior.is_some() => None,
            Hole::Kappa(kappa) => Some((kappa.to_real(), (&one - kappa).to_real())),
            Hole::Charge(charge) | Hole::Spin(charge) | Hole::DeSitter { charge, .. } => {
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
        let of_exterior = |exterior: &Exterior| match exterior.extent.horizons[..] {
            [outer, inner, ..] if exterior.orders[1] != 2 => (outer / inner).convert(),
            _ => T::from_int((exterior.orders[1] == 2).into()),
        };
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

    /// `u^b G`, which is `dr / dr*` if the hole is flat outside.
    pub fn function<T: Real>(&self) -> Profile<T> {
        let closed = |kappa: T, _| {
            let numerator = Polynomial::new(vec![T::one(), -T::one() - kappa, kappa]);
            Profile::Rational(Fraction::new(numerator, self.oblate_factor(kappa)))
        };
        self.either(|exterior| exterior.reduced.raised(End::Inner, self.inner_power()).convert(), closed)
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

    /// `p / 2` over the powers of `x` and `u` to which it vanishes. That is `G`, or `G / u` at an irregular inner end.
    pub(crate) fn speed_factor<T: Real>(&self) -> Profile<T> {
        match self.exterior.as_ref().filter(|exterior| !exterior.reduced.has_series(End::Inner)) {
            // No series would stand in for the quotient where `1 - x` has lost its digits.
            Some(exterior) => exterior.speed.unit.times(Precise::from_int(1).scale(-1)).convert(),
            None => self.reduced_function().lowered(End::Inner, usize::from(self.is_extremal())),
        }
    }

    /// `p`, as a term.
    pub(crate) fn speed_term(&self) -> Term {
        let closed = |_: f64, _| {
            let whole = Term::new(self.function::<Precise>().times(Precise::from_int(2)), [true; 2]);
            Term { orders: [Precise::from_int(2), whole.orders[1]], is_factored: [true, false], ..whole }
        };
        self.either(|exterior| exterior.speed.clone(), closed)
    }

    /// The `P` of the potential `f / R^2`.
    pub(crate) fn angular_weight(&self) -> Term {
        self.either(
            |exterior| exterior.angular_weight.clone(),
            |_: f64, _| Term::number(Precise::from_int(1)),
        )
    }

    /// The `P` of what the potential of a scalar field has beside its angular part, unless there is a closed form.
    pub(crate) fn curvature(&self) -> Option<Checked<Term>> {
        self.exterior.as_ref().map(|exterior| exterior.curvature(&self.description))
    }

    /// The map between `r` and `x`.
    pub fn coordinate<T: Real>(&self) -> RadialCoordinate<T> {
        let closed =
            |kappa: T, _| RadialCoordinate::new(Topology::Exterior, T::from_int(2) / (T::one() + kappa));
        self.either(|exterior| exterior.extent.coordinate.convert(), closed)
    }

    /// `r_H / r` at the outer end.
    pub fn epsilon<T: Real>(&self) -> T {
        self.exterior.as_ref().map_or(T::zero(), |exterior| exterior.extent.coordinate.epsilon.convert())
    }

    /// Users are given `s` and `tau` in units of `lambda` times this, which between two horizons is `1 - epsilon`.
    pub fn width<T: Real>(&self) -> T {
        self.exterior.as_ref().map_or(T::one(), |exterior| exterior.time_unit.convert())
    }

    /// The order to which `p` vanishes at `end`.
    pub fn order(&self, end: End) -> usize {
        let closed =
            |_, gravity: hyperqnm_numeric::Bound| if end == End::Inner && !gravity.is_zero() { 1 } else { 2 };
        self.either(|exterior| exterior.orders[end as usize], closed)
    }

    /// The power `a` of `x` in `p`.
    pub fn outer_order(&self) -> usize {
        self.exterior.as_ref().map_or(2, |exterior| exterior.orders[0])
    }

    /// The power `b` of `u` in it.
    pub(crate) fn inner_power(&self) -> usize {
        self.exterior.as_ref().map_or(1, |exterior| exterior.orders[1].min(1))
    }

    /// Whether the slices of the minimal gauge exist: from a horizon to an open end, at which the metric has a series.
    pub fn has_minimal_gauge(&self) -> bool {
        let exists = |exterior: &Exterior| {
            exterior.extent.reaches_horizon
                && exterior.orders[0] > 0
                && !exterior.extent.coordinate.roots[0]
                && exterior.reduced.has_series(End::Outer)
        };
        self.exterior.as_deref().is_none_or(exists)
    }

    /// Whether `end` is an infinity at which space is flat.
    pub fn is_flat_at(&self, end: End) -> bool {
        self.order(end) == 2 && self.coordinate::<f64>().is_infinite_at(end)
    }

    /// The order of the pole that `P` may have at each end: at a power law, or at a flat end if the field `is_massive`.
    pub(crate) fn pole_orders(&self, is_massive: bool) -> [usize; 2] {
        let has_pole = |end: End| {
            self.is_closed() && self.end(end) == Singularity::PowerLaw || is_massive && self.is_flat_at(end)
        };
        End::BOTH.map(|end| if has_pole(end) { 2 } else { 0 })
    }

    /// The `P` of the potential `f`.
    pub(crate) fn lapse_weight(&self) -> Term {
        let closed = |_: f64, _| Term::new(self.coordinate::<Precise>().profile(), [true, false]);
        let areal = self.either(|exterior| exterior.areal.clone(), closed);
        &self.angular_weight() * &(&areal * &areal)
    }

    /// Whether the inner end is a horizon.
    pub fn has_horizon(&self) -> bool {
        self.description.interior == Interior::Horizon
    }

    /// What an end that is no horizon and no null infinity is called.
    pub fn name_of(&self, end: End) -> String {
        match (end, self.coordinate::<f64>().topology) {
            (End::Outer, _) => "the boundary of anti-de Sitter space".to_owned(),
            (_, Topology::Exterior) => format!("the wall at r = {}", self.coordinate::<f64>().length),
            (_, Topology::Centre) => "the centre".to_owned(),
            _ => format!("the throat at r = {}", self.coordinate::<f64>().rough_radius(0.5)),
        }
    }

    /// Whether either end reflects.
    pub fn is_closed(&self) -> bool {
        self.outer_order() == 0 || self.inner_power() == 0
    }

    /// That of the wall, if there is one.
    pub fn reflectivity<T: Real>(&self) -> Option<T> {
        self.description.interior.wall().map(|[_, reflectivity]| reflectivity.to_real())
    }

    /// `x` where `r* = 0`, unless `r* - r - b ln(r / |b|)` tends to 0 instead.
    pub(crate) fn tortoise_origin(&self) -> Option<Precise> {
        let exterior = self.exterior.as_deref()?;
        let (coordinate, horizon, one) =
            (&exterior.extent.coordinate, self.horizon_radius::<Precise>(), Precise::from_int(1));
        let radius = match (coordinate.topology, exterior.orders[0]) {
            (Topology::Centre, _) => return Some(one),
            (Topology::Line | Topology::Folded, _) => return Some(one.scale(-1)),
            (_, 0) => return Some(Zero::zero()),
            (_, 1) => (horizon + coordinate.length / coordinate.epsilon).scale(-1),
            _ if exterior.is_normalised && exterior.reduced.faded(End::Outer).has_series(End::Outer) => {
                return None;
            }
            _ => horizon.scale(1),
        };
        Some(Some(coordinate.position(radius)[0]).filter(|&x| x < one).unwrap_or(one))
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
        match self.order(end) {
            2 => Singularity::Irregular,
            1 => Singularity::Regular { gravity: self.surface_gravity_at(end) },
            _ if end == End::Inner && self.description.interior != Interior::Horizonless => Singularity::Wall,
            _ => Singularity::PowerLaw,
        }
    }

    /// Whether the inner end is irregular: a horizon that is a double root, or the far side of a throat.
    pub fn is_extremal(&self) -> bool {
        self.end(End::Inner) == Singularity::Irregular
    }

    /// `G / u` at an extremal horizon, towards which `P` over this is the factor of `1 / r*^2` in the potential.
    pub(crate) fn extremal_slope(&self) -> f64 {
        self.speed_factor::<f64>().at_end(End::Inner, 1).coefficient(0)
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
            && self.has_minimal_gauge()
            && self.either(is_constant, |kappa: hyperqnm_numeric::Bound, _| kappa.is_zero())
    }

    /// `b / r_H` in `dr* / dr = 1 + b / r + ...`, which is `2M / r_H` if `g = f`.
    pub fn delay_coefficient<T: Real>(&self) -> T {
        let slope = -self.function::<T>().faded(End::Outer).at_end(End::Outer, 2).coefficient(1);
        if slope.abs() < negligible() { T::zero() } else { slope }
    }

    /// `r_H` in the unit in which users give radii and times: `M`, or that of a metric's `r`. Without a horizon it is the
    /// radius of the wall or the throat, or the size of the object.
    pub fn horizon_radius<T: Real>(&self) -> T {
        let behind_wall = self.exterior.as_ref().filter(|exterior| !exterior.extent.reaches_horizon);
        let horizon = behind_wall.and_then(|exterior| exterior.extent.horizons.first());
        horizon.map_or_else(|| self.coordinate().length, |y| T::one() / y.convert())
    }

    /// `lambda` in that unit. It is `2 r_H / (1 - epsilon)`, unless `G` is then far from 1.
    pub fn lambda<T: Real>(&self) -> T {
        self.either(|exterior| exterior.lambda.convert(), |kappa: T, _| T::from_int(4) / (T::one() + kappa))
    }

    /// `M / lambda`: that of a built-in hole, or from the `1/r` term of a flat metric, or else 0.
    pub fn mass<T: Real>(&self) -> T {
        let general = |exterior: &Exterior| {
            self.metric_text().map_or(T::one(), |_| exterior.mass.convert()) / self.lambda()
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
