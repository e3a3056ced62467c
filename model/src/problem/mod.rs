//! One field and multipole on one spacetime, in one gauge.

mod rotation;

use crate::potential::{Potential, built_in, coincide, custom};
use crate::profile::{Fraction, Profile, SingularPoint};
use crate::{
    Angular, End, Field, Gauge, HeightFunction, Parity, Result, Singularity, Slice, Spacetime, operator,
    refuse,
};
use hyperqnm_numeric::roots::first_root_up_to_one;
use hyperqnm_numeric::{Precise, Real, Wide, Zero};
use std::sync::{Arc, OnceLock};

/// The highest multipole.
pub const MOST_ELL: u32 = 1000;
/// The same in Kerr.
pub const MOST_KERR_ELL: u32 = 120;

/// A well-posed wave equation.
#[derive(Clone, Debug)]
pub struct Problem {
    spacetime: Spacetime,
    field: Field,
    angular: Angular,
    parity: Parity,
    gauge: Gauge,
    /// Whether this is the complex conjugate of the equation, which differs from it only in Kerr.
    is_conjugate: bool,
    /// None if it has a closed form that is cheap in any arithmetic.
    potential: Option<Arc<Potential<Precise>>>,
    /// The slices' `S` and `M`, if they are programs, which keep what they learn of themselves.
    slopes: Arc<OnceLock<[Profile<Precise>; 2]>>,
}

/// What the transform has along the negative real axis of `s`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// A branch cut.
    Cut,
    /// A branch cut, and a ladder of poles beside it.
    CutAndPoles,
    /// Poles, and no cut.
    Poles,
}

impl Problem {
    /// The problem in the areal gauge. In Kerr, `m = l`.
    pub fn new(spacetime: Spacetime, field: Field, ell: u32, parity: Parity) -> Result<Self> {
        let (name, lowest) = (field.name(), field.lowest_ell());
        if ell < lowest {
            refuse!("l = {ell} is too small for the {name} field, whose multipoles start at l = {lowest}");
        } else if ell > MOST_ELL {
            refuse!("l = {ell} is above the limit of {MOST_ELL}");
        } else if field == Field::Gravitational && spacetime.metric_text().is_some() {
            refuse!(
                "the gravitational field depends on the theory behind a --metric; give its --potential, or --field scalar or electromagnetic"
            );
        }
        let angular = match spacetime.spin() {
            None => Angular::spherical(ell),
            Some(_) if matches!(field, Field::Custom(_)) => {
                refuse!("a potential needs a static hole, and cannot be given with a spin")
            }
            Some(_) if ell > MOST_KERR_ELL => {
                refuse!("l = {ell} is above the limit of {MOST_KERR_ELL} in Kerr")
            }
            Some(_) => Angular { ell, m: ell as i32, weight: -(lowest as i32) },
        };
        let profile = match &field {
            Field::Custom(text) => Some(custom(text, &spacetime, angular)?),
            _ => spacetime
                .kappa_and_gravity::<f64>()
                .is_none()
                .then(|| built_in(&spacetime, &field, angular, parity)),
        };
        let is_custom = matches!(field, Field::Custom(_));
        let potential =
            profile.map(|profile| Arc::new(Potential::new(&profile, operator::base(&spacetime), is_custom)));
        let (gauge, slopes) = (Gauge::Areal, Arc::default());
        Ok(Self { spacetime, field, angular, parity, gauge, is_conjugate: false, potential, slopes })
    }

    fn with_gauge(&self, gauge: Gauge) -> Self {
        let slopes = if gauge == self.gauge { self.slopes.clone() } else { Arc::default() };
        Self { gauge, slopes, ..self.clone() }
    }

    /// The same problem in another gauge.
    pub fn in_gauge(&self, gauge: Gauge) -> Result<Self> {
        if let Gauge::Cauchy { c } = &gauge {
            if self.spacetime.kappa_and_gravity::<f64>().is_none() || self.is_spinning() {
                refuse!(
                    "the Cauchy gauge is defined for Reissner-Nordström only; a --metric, --lambda or --spin needs --gauge areal"
                );
            } else if *c >= 1.into() || *c < (-100).into() {
                refuse!(
                    "c = {c} must lie from -100 up to, but not including, 1, so that sigma = 1/c is outside [0, 1]"
                );
            }
        }
        Ok(self.with_gauge(gauge))
    }

    /// The same problem with another parity.
    pub fn with_parity(&self, parity: Parity) -> Self {
        let is_stored = self.potential.is_some() && parity != self.parity;
        let anew =
            is_stored.then(|| Self::new(self.spacetime.clone(), self.field.clone(), self.ell(), parity).ok());
        Self {
            parity,
            potential: anew.flatten().map_or(self.potential.clone(), |anew| anew.potential),
            ..self.clone()
        }
    }

    /// The same problem in the areal gauge.
    pub fn areal(&self) -> Self {
        self.with_gauge(Gauge::Areal)
    }

    /// The same field on another spacetime, in the areal gauge.
    pub fn on(&self, spacetime: Spacetime) -> Result<Self> {
        let problem = Self::new(spacetime, self.field.clone(), self.ell(), self.parity)?;
        let keeps_azimuth = self.is_spinning() && problem.is_spinning();
        Ok(if keeps_azimuth {
            Self { angular: self.angular, is_conjugate: self.is_conjugate, ..problem }
        } else {
            problem
        })
    }

    /// The spacetime.
    pub fn spacetime(&self) -> &Spacetime {
        &self.spacetime
    }
    /// The field.
    pub fn field(&self) -> &Field {
        &self.field
    }
    /// The multipole.
    pub fn ell(&self) -> u32 {
        self.angular.ell
    }
    /// The harmonic of the mode or the data.
    pub fn angular(&self) -> Angular {
        self.angular
    }
    /// The parity.
    pub fn parity(&self) -> Parity {
        self.parity
    }
    /// The gauge.
    pub fn gauge(&self) -> &Gauge {
        &self.gauge
    }

    fn whole_potential<T: Real>(&self) -> Potential<T> {
        let closed = || {
            Potential::plain(built_in(
                &self.spacetime,
                &self.field,
                Angular::spherical(self.ell()),
                self.parity,
            ))
        };
        self.potential.as_ref().map_or_else(closed, |potential| potential.convert())
    }

    /// `P = U / 2` in the areal gauge.
    pub fn potential<T: Real>(&self) -> Profile<T> {
        self.whole_potential().profile
    }

    pub(crate) fn cleared_potential<T: Real>(&self) -> Option<Fraction<T>> {
        self.whole_potential().cleared
    }

    /// The slices' `S` and `M`.
    pub(crate) fn slopes<T: Real>(&self) -> [Profile<T>; 2] {
        match self.spacetime.reduced_function::<f64>() {
            Profile::Rational(_) => self.gauge.slopes(&self.spacetime),
            _ => self
                .slopes
                .get_or_init(|| self.gauge.slopes(&self.spacetime))
                .each_ref()
                .map(Profile::convert),
        }
    }

    /// The `l` with `P = l(l+1)` far outside, which a custom potential need not share with `ell`.
    pub fn effective_ell(&self) -> f64 {
        let Field::Custom(_) = self.field else { return self.ell().into() };
        let far = match self.spacetime.end(End::Outer) {
            Singularity::Irregular => self.potential::<f64>().at(0.0, 1.0),
            Singularity::Regular { .. } => self.potential::<f64>().at(0.25, 0.75).max(0.0),
        };
        (far + 0.25).sqrt() - 0.5
    }

    /// On an extremal horizon, the `l` with which the potential falls as `l(l+1) / r*^2` towards it.
    pub fn horizon_ell(&self) -> Option<f64> {
        self.spacetime.is_extremal().then(|| {
            let slope = self.spacetime.extremal_slope();
            (((self.potential::<f64>().at(1.0, 0.0) / slope + 0.25).sqrt() - 0.5) * 1e9).round() / 1e9
        })
    }

    /// Whether the potential is that of a built-in `field`, or a custom one that equals it.
    fn has_potential_of(&self, field: &Field, spacetime: &Spacetime, ell: u32) -> bool {
        match &self.field {
            Field::Custom(_) => {
                coincide(&self.potential(), &built_in(spacetime, field, Angular::spherical(ell), Parity::Odd))
            }
            own => own == field && self.ell() == ell,
        }
    }

    /// The `s = -(l-1) l (l+1)(l+2) / 3` of Schwarzschild's algebraically special frequency, if the problem has one.
    pub fn algebraically_special(&self) -> Option<i64> {
        let ell = self.effective_ell().round() as i64;
        let is_regge_wheeler =
            || self.has_potential_of(&Field::Gravitational, &Spacetime::schwarzschild(), ell as u32);
        (ell >= 2 && !self.is_spinning() && self.spacetime.is_schwarzschild() && is_regge_wheeler())
            .then(|| -(ell - 1) * ell * (ell + 1) * (ell + 2) / 3)
    }

    /// Whether `s = 0` is a mode: a constant scalar field is regular at a cosmological horizon.
    pub fn has_static_mode(&self) -> bool {
        self.axis() == Axis::Poles && self.has_potential_of(&Field::Scalar, &self.spacetime, 0)
    }

    /// What lies along the negative axis.
    pub fn axis(&self) -> Axis {
        match [End::Outer, End::Inner].map(|end| self.spacetime.end(end) == Singularity::Irregular) {
            [false, false] => Axis::Poles,
            [true, false] if !self.spacetime.is_schwarzschild() => Axis::CutAndPoles,
            _ => Axis::Cut,
        }
    }

    /// Whether the region that holds its modes is known. A user's metric or potential may hold surprises.
    pub fn is_built_in(&self) -> bool {
        self.spacetime.metric_text().is_none() && !matches!(self.field, Field::Custom(_))
    }

    /// The paper's exponent `n` in `V = (2 rho)^n Phi`.
    pub fn conformal_weight(&self) -> i64 {
        if self.field == Field::Scalar { 1 } else { -1 }
    }

    /// The problem in the gauge of its shortest recurrence, if its coefficients are rational and it reaches scri.
    pub fn for_recurrence(&self) -> Option<Self> {
        let has_one = self.spacetime.outer_order() == 2
            && !self.is_spinning()
            && self.cleared_potential::<f64>().is_some();
        let leaver =
            self.in_gauge(Gauge::Cauchy { c: 0.into() }).ok().filter(|_| !self.spacetime.is_schwarzschild());
        // In that gauge a denominator may not be of a higher degree than its numerator.
        let fits =
            |potential: Fraction<f64>| potential.denominator.degree() <= potential.numerator.degree() + 2;
        has_one.then(|| {
            leaver.filter(|_| self.cleared_potential().is_some_and(fits)).unwrap_or_else(|| self.areal())
        })
    }

    /// The problem on slices that are spacelike: those of the areal gauge, if they are.
    pub fn on_spacelike_slices(&self) -> Self {
        Some(self.areal())
            .filter(|areal| areal.require_spacelike().is_ok())
            .unwrap_or_else(|| self.with_gauge(Gauge::Spacelike))
    }

    /// Whether this is the limit `kappa = 1` of the Cauchy gauge, which is not a black hole.
    pub fn is_bertotti_robinson(&self) -> bool {
        matches!(self.gauge, Gauge::Cauchy { .. }) && self.spacetime.is_extremal()
    }

    /// Refuses a gauge in which `sigma` does not label the exterior of the black hole.
    pub fn require_exterior(&self) -> Result<()> {
        if self.is_bertotti_robinson() {
            refuse!(
                "at kappa = 1 the Cauchy gauge gives the Bertotti-Robinson spacetime, whose boundary is timelike \
                 and would need boundary data; use --gauge areal for the extremal black hole"
            );
        }
        Ok(())
    }

    /// Refuses slices that are not spacelike, on which initial data do not determine a waveform.
    pub fn require_spacelike(&self) -> Result<()> {
        self.require_exterior()?;
        const SAMPLES: u32 = 256;
        let areal = self.areal();
        let zero = |slope: &Profile<Wide<3>>| match slope.fraction() {
            Some(w)
                if w.numerator.coefficient(0) * w.denominator.coefficient(0)
                    <= w.numerator.size().scale(-170) =>
            {
                Some(Wide::zero())
            }
            Some(w) => first_root_up_to_one(&w.numerator),
            None => None,
        };
        let (slopes, height_function) = (areal.slopes::<Wide<3>>(), HeightFunction::<f64>::new(&areal));
        let sampled = (0..=SAMPLES)
            .map(|k| f64::from(k) / f64::from(SAMPLES))
            .filter(|_| slopes[1].fraction().is_none());
        let first = slopes.iter().filter_map(zero).map(Real::to_f64).reduce(f64::min);
        if let Some(sigma) =
            first.or_else(|| sampled.into_iter().find(|&sigma| height_function.inertia(sigma) <= 1e-12))
        {
            refuse!(
                "the minimal-gauge slices of this metric are not spacelike at sigma = {sigma:.4}, so they carry no \
                 initial data; its modes can still be computed, and so can the waveform of a pulse on t = 0"
            );
        }
        Ok(())
    }

    /// Refuses a problem in which data on `slice` do not determine a waveform.
    pub fn require_evolvable(&self, slice: Slice) -> Result<()> {
        match slice {
            Slice::Static if self.is_spinning() => refuse!(
                "a pulse on t = 0 needs a static hole; with a spin, give data on the hyperboloidal slice (--initial)"
            ),
            Slice::Static => Ok(()),
            Slice::Hyperboloidal => self.require_spacelike(),
        }
    }

    /// The digits that the operator's polynomials lose beside their complex roots, once they are multiplied out.
    pub fn coefficient_loss(&self) -> f64 {
        let mut roots = self.singular_points();
        roots.retain(|root| root.sigma.im != 0.0);
        let loss_at = |sigma: f64| -> f64 {
            let end = if sigma < 0.5 { End::Outer } else { End::Inner };
            let offset = sigma - f64::from(end as u8);
            let factors = roots.iter().map(|root| root.relative_to(end));
            factors.map(|root| ((offset.abs() + root.norm()) / (root - offset).norm()).log10()).sum()
        };
        roots.iter().map(|root| loss_at(root.sigma.re.clamp(0.0, 1.0))).fold(0.0, f64::max)
    }

    /// The singular points of the metric and the potential, and the root of `rho`, where they are finite.
    pub fn singular_points(&self) -> Vec<SingularPoint> {
        let radius = self.gauge.radius::<f64>(&self.spacetime);
        let (constant, slope) = (radius.coefficient(0), radius.coefficient(1));
        let of_potential = match (&self.potential, self.cleared_potential::<f64>()) {
            (Some(potential), _) => potential.singular.clone(),
            // The closed forms have at most the square of a line for a denominator.
            (_, Some(cleared)) => SingularPoint::roots(&cleared.denominator.derivative(), End::Outer),
            _ => Vec::new(),
        };
        let mapped = self.spacetime.singular_points().into_iter().chain(of_potential).map(|point| {
            let denominator = constant - slope * point.from_horizon;
            SingularPoint {
                sigma: constant * point.sigma / denominator,
                from_horizon: point.from_horizon / denominator,
            }
        });
        let centre = SingularPoint { sigma: (-constant / slope).into(), from_horizon: (-1.0 / slope).into() };
        mapped.chain([centre]).filter(|point| point.sigma.norm() < 1e12).collect()
    }
}
