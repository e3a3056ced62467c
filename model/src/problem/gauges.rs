//! The gauges of a problem, and which of them have slices that can carry data.

use super::Problem;
use crate::potential::{Potential, superpotential_squared};
use crate::profile::Profile;
use crate::{Checked, Gauge, HeightFunction, Refusal, Slice};
use hyperqnm_numeric::roots::first_root_up_to_one;
use hyperqnm_numeric::{Real, Wide, Zero};
use std::sync::Arc;

/// Below this `c`, the Cauchy horizon is so near scri that no series reaches it.
const LEAST_CAUCHY_C: i64 = -100;
/// A slope's value at scri is 0 if it is this many bits below its coefficients, of the 192 that it is held to.
const VANISHING_BITS: i64 = 170;
/// A slope that is no fraction is tested at this many points, and counts as null below that.
const SLOPE_SAMPLES: u32 = 256;
const LEAST_INERTIA: f64 = 1e-12;

impl Problem {
    fn with_gauge(&self, gauge: Gauge) -> Self {
        let slopes = if gauge == self.gauge { self.slopes.clone() } else { Arc::default() };
        Self { gauge, slopes, ..self.clone() }
    }

    /// The same problem in another gauge.
    pub fn in_gauge(&self, gauge: Gauge) -> Checked<Self> {
        if let Gauge::Cauchy { c } = &gauge {
            if self.spacetime.kappa_and_gravity::<f64>().is_none()
                || self.is_complex()
                || self.is_massive()
                || !self.spacetime.description().is_plain()
            {
                return Err(Refusal::NoCauchyGauge);
            } else if *c >= 1.into() || *c < LEAST_CAUCHY_C.into() {
                return Err(Refusal::CauchyC { c: c.clone(), least: LEAST_CAUCHY_C });
            }
        }
        Ok(self.with_gauge(gauge))
    }

    /// The same problem in the areal gauge.
    pub fn areal(&self) -> Self {
        self.with_gauge(Gauge::Areal)
    }

    /// The problem in the gauge of its shortest recurrence, if its coefficients are rational and it reaches scri.
    pub fn for_recurrence(&self) -> Option<Self> {
        if self.is_massive() || self.charged.is_some() {
            return None;
        } else if self.is_spinning() {
            return Some(self.with_gauge(Gauge::Cauchy { c: 0.into() }));
        }
        let potential = self.cleared_potential::<f64>().filter(|_| self.spacetime.outer_order() == 2)?;
        let leaver =
            self.in_gauge(Gauge::Cauchy { c: 0.into() }).ok().filter(|_| !self.spacetime.is_schwarzschild());
        // In that gauge a denominator may not be of a higher degree than its numerator.
        let fits = potential.denominator.degree() <= potential.numerator.degree() + 2;
        Some(leaver.filter(|_| fits).unwrap_or_else(|| self.areal()))
    }

    /// For a Dirac field between a horizon and scri, the problem with the potential `W^2` in the coordinate that has no root.
    /// That must be a fraction without zeros, since the equation of a component divides by it.
    pub(crate) fn spinor_component(&self) -> Option<Self> {
        if !self.is_supersymmetric() || self.spacetime.roots() != [false, true] {
            return None;
        }
        let spacetime = self.spacetime.clone().with_roots(false).ok()?;
        let profile = superpotential_squared(&spacetime, self.angular).over([0; 2]).ok()?;
        let potential =
            Potential::new(&profile, &spacetime, [0; 2], profile.fraction().is_none().then(Vec::new));
        (potential.profile.fraction()?.numerator.degree() == 0).then(|| Self {
            spacetime,
            potential: Some(Arc::new(potential)),
            slopes: Arc::default(),
            singular: Arc::default(),
            ..self.areal()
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
    pub fn require_exterior(&self) -> Checked<()> {
        if self.is_bertotti_robinson() {
            return Err(Refusal::BertottiRobinson);
        }
        Ok(())
    }

    /// Refuses a `subject` that needs the plain waves `exp(+-s r*)` far out, which samples do not determine and a massive
    /// field does not have.
    pub fn require_plain_waves(&self, subject: &'static str) -> Checked<()> {
        match self.spacetime.description().samples {
            Some(_) => Err(Refusal::NeedsFormula { subject }),
            None if self.has_threshold() => Err(Refusal::NeedsMasslessField { subject }),
            None => Ok(()),
        }
    }

    /// The same for one that is defined on the slices of the minimal gauge, which must exist too.
    pub fn require_minimal_gauge(&self, subject: &'static str) -> Checked<()> {
        self.require_plain_waves(subject)?;
        if self.has_minimal_gauge() { Ok(()) } else { Err(Refusal::NoMinimalGauge { subject }) }
    }

    /// Refuses slices that are not spacelike, on which initial data do not determine a waveform.
    pub fn require_spacelike(&self) -> Checked<()> {
        self.require_exterior()?;
        if self.has_threshold() {
            return Err(Refusal::MassiveHyperboloidalData);
        } else if !self.has_minimal_gauge() {
            return Err(Refusal::NoHyperboloidalData);
        }
        let areal = self.areal();
        let zero = |slope: &Profile<Wide<3>>| match slope.fraction() {
            Some(w)
                if w.numerator.coefficient(0) * w.denominator.coefficient(0)
                    <= w.numerator.size().scale(-VANISHING_BITS) =>
            {
                Some(Wide::zero())
            }
            Some(w) => first_root_up_to_one(&w.numerator),
            None => None,
        };
        let (slopes, height_function) = (areal.slopes::<Wide<3>>(), HeightFunction::<f64>::new(&areal));
        let sampled = (0..=SLOPE_SAMPLES)
            .map(|k| f64::from(k) / f64::from(SLOPE_SAMPLES))
            .filter(|_| slopes[1].fraction().is_none());
        let first = slopes.iter().filter_map(zero).map(Real::to_f64).reduce(f64::min);
        if let Some(sigma) = first
            .or_else(|| sampled.into_iter().find(|&sigma| height_function.inertia(sigma) <= LEAST_INERTIA))
        {
            return Err(Refusal::NotSpacelike { sigma });
        }
        Ok(())
    }

    /// Refuses a problem in which data on `slice` do not determine a waveform.
    pub fn require_evolvable(&self, slice: Slice) -> Checked<()> {
        match slice {
            _ if self.is_spinning() && self.is_massive() => {
                Err(Refusal::MassiveWithSpin { subject: "a waveform" })
            }
            _ if self.is_complex() && self.spacetime.is_closed() => Err(Refusal::ChargedWaveformAtBoundary),
            Slice::Null if self.has_threshold() || self.charged.is_some() => Err(Refusal::NullDataWithMatter),
            Slice::Null if self.is_spinning() => Err(Refusal::NullDataWithSpin),
            Slice::Null if self.spacetime.is_closed() => Err(Refusal::NullDataAtClosedEnd),
            Slice::Static | Slice::Null => Ok(()),
            Slice::Hyperboloidal if self.charged.is_some() => Err(Refusal::ChargedHyperboloidalData),
            Slice::Hyperboloidal => self.require_spacelike(),
        }
    }
}
