//! One field and multipole on one spacetime, in one gauge.
//!
//! Here a problem is made and checked. It gives its `coefficients`, what it is like at its `ends`, its other `gauges`, what is known beforehand of its
//! `spectrum`, what `rotation` and `matter` add, and its `scattering`.

mod coefficients;
mod ends;
mod formulas;
mod gauges;
mod matter;
mod own_potential;
mod rotation;
mod scattering;
mod spectrum;

pub use formulas::{Formulas, Step};
pub(crate) use own_potential::Extra;

use crate::equation::Charged;
use crate::potential::{Potential, Superpotential, built_in};
use crate::profile::{Profile, SingularPoint, Term};
use crate::{
    Angular, Checked, DIMENSIONS, Field, Gauge, MOST_ELL, MOST_KERR_ELL, Matter, Parity, Refusal, Spacetime,
    Threshold,
};
use hyperqnm_numeric::Precise;
use std::sync::{Arc, OnceLock};

/// A well-posed wave equation.
#[derive(Clone, Debug)]
pub struct Problem {
    spacetime: Spacetime,
    field: Field,
    angular: Angular,
    parity: Parity,
    matter: Matter,
    gauge: Gauge,
    /// Whether this is the complex conjugate of the equation, which differs from it only if that is complex.
    is_conjugate: bool,
    /// None if it has a closed form that is cheap in any arithmetic.
    potential: Option<Arc<Potential<Precise>>>,
    charged: Option<Arc<Charged<Precise>>>,
    threshold: Option<Arc<Threshold<Precise>>>,
    /// The slices' `S` and `M`, if they are programs, which keep what they learn of themselves.
    slopes: Arc<OnceLock<[Profile<Precise>; 2]>>,
    /// The singular points of the metric and the potential, in `x`.
    singular: Arc<OnceLock<Vec<SingularPoint>>>,
}

/// The singular points of a built-in field's potential and of what is `added` to it, beyond those of the metric.
fn singular_points_of_parts(
    problem: &Problem,
    of_field: &Term,
    added: Option<&Extra>,
) -> Checked<Vec<SingularPoint>> {
    let mut points = Vec::new();
    if let Some(added) = added {
        points.extend(of_field.unit.fraction().map(|_| of_field.unit.poles()).unwrap_or_default());
        points.extend(added.singular_points(&problem.spacetime));
    }
    if problem.field == Field::Dirac {
        points.extend(&Superpotential::of(&problem.spacetime)?.singular);
    }
    Ok(points)
}

/// The potential, unless it has a closed form.
fn stored_potential(problem: &Problem) -> Checked<Option<Potential<Precise>>> {
    let &Problem { ref spacetime, ref field, angular, parity, .. } = problem;
    let (own, extra) = (
        if let Field::Custom(text) = field { Some(text) } else { None },
        &spacetime.description().extra_potential,
    );
    let is_plain = own.is_none() && extra.is_none() && *field != Field::Dirac && !problem.is_massive();
    if problem.is_spinning() || is_plain && spacetime.kappa_and_gravity::<f64>().is_some() {
        return Ok(None);
    }
    let of_field = own.map_or_else(
        || built_in(spacetime, field, angular, parity),
        |text| own_potential::custom(text, spacetime, angular),
    )?;
    let added = extra.as_ref().map(|text| Extra::of(text, spacetime, angular)).transpose()?;
    let term = added.as_ref().map_or_else(|| of_field.clone(), |added| &of_field + &added.term);
    let texts: Vec<&str> = own.into_iter().chain(extra).map(String::as_str).collect();
    let text = if texts.is_empty() { field.name().to_owned() } else { texts.join("' with '") };
    let (mut profile, poles) = (
        own_potential::checked(&term, spacetime, spacetime.pole_orders(false), &text)?,
        problem.pole_orders(),
    );
    if problem.is_massive() {
        let mass = problem.scaled_mass::<Precise>() / spacetime.lambda();
        profile = own_potential::checked(
            &(&term + &spacetime.lapse_weight().times(mass * mass)),
            spacetime,
            poles,
            &text,
        )?;
    }
    let known = (own.is_none() && profile.fraction().is_none())
        .then(|| singular_points_of_parts(problem, &of_field, added.as_deref()))
        .transpose()?;
    let potential = Potential::new(&profile, spacetime, poles, known);
    if !texts.is_empty() {
        let unit = if extra.is_none() && spacetime.metric_text().is_none() {
            spacetime.horizon_radius()
        } else {
            1.0
        };
        own_potential::require_regular(&potential.profile, &potential.singular, spacetime, &text, unit)?;
    }
    Ok(Some(potential))
}

impl Problem {
    /// The problem in the areal gauge. In Kerr, `m = l`.
    pub fn new(spacetime: Spacetime, field: Field, ell: u32, parity: Parity) -> Checked<Self> {
        Self::of_matter(spacetime, field, ell, parity, Matter::default())
    }

    fn of_matter(
        spacetime: Spacetime,
        field: Field,
        ell: u32,
        parity: Parity,
        matter: Matter,
    ) -> Checked<Self> {
        matter.check(&field, &spacetime)?;
        let (name, lowest) = (field.name(), field.lowest_ell());
        if ell < lowest {
            return Err(Refusal::LowMultipole { ell, name: name.to_string(), lowest });
        } else if ell > MOST_ELL {
            return Err(Refusal::HighMultipole { ell, limit: MOST_ELL });
        } else if field == Field::Gravitational && spacetime.metric_text().is_some() {
            return Err(Refusal::GravityOnMetric);
        } else if field == Field::Electromagnetic && spacetime.description().dimension != *DIMENSIONS.start()
        {
            return Err(Refusal::FieldInHigherDimensions);
        }
        let angular = match spacetime.spin() {
            None => Angular::spherical(ell),
            Some(_) if matches!(field, Field::Custom(_)) => return Err(Refusal::PotentialWithSpin),
            Some(_) if field == Field::Dirac => return Err(Refusal::DiracWithSpin),
            Some(_) if ell > MOST_KERR_ELL => {
                return Err(Refusal::HighKerrMultipole { ell, limit: MOST_KERR_ELL });
            }
            Some(_) => Angular { ell, m: ell as i32, weight: -(lowest as i32) },
        };
        let mut problem = Self {
            spacetime: spacetime.with_roots(field == Field::Dirac)?,
            field,
            angular,
            parity,
            matter,
            gauge: Gauge::Areal,
            is_conjugate: false,
            potential: None,
            charged: None,
            threshold: None,
            slopes: Arc::default(),
            singular: Arc::default(),
        };
        problem.potential = stored_potential(&problem)?.map(Arc::new);
        problem.charged = Charged::new(&problem).map(Arc::new);
        problem.threshold = problem.find_threshold()?.map(Arc::new);
        Ok(problem)
    }

    /// The same problem with another parity.
    pub fn with_parity(&self, parity: Parity) -> Self {
        let is_stored = self.potential.is_some() && parity != self.parity;
        let anew = is_stored.then(|| {
            Self::of_matter(
                self.spacetime.clone(),
                self.field.clone(),
                self.ell(),
                parity,
                self.matter.clone(),
            )
            .ok()
        });
        Self {
            parity,
            singular: Arc::default(),
            potential: anew.flatten().map_or(self.potential.clone(), |anew| anew.potential),
            ..self.clone()
        }
    }

    /// The same field on another spacetime, in the areal gauge.
    pub fn on(&self, spacetime: Spacetime) -> Checked<Self> {
        self.with_matter_on(spacetime, self.matter.clone())
    }

    /// The same with another mass and charge too.
    pub fn with_matter_on(&self, spacetime: Spacetime, matter: Matter) -> Checked<Self> {
        if spacetime.is_copy_of(&self.spacetime) && matter == self.matter {
            return Ok(self.areal());
        }
        let mut problem = Self::of_matter(spacetime, self.field.clone(), self.ell(), self.parity, matter)?;
        if self.is_spinning() && problem.is_spinning() {
            problem.angular = self.angular;
        }
        problem.is_conjugate = self.is_conjugate;
        Ok(if self.is_on_bound_sheet() { problem.on_bound_sheet() } else { problem })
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

    /// Whether neither the metric nor the potential is the user's.
    fn is_built_in(&self) -> bool {
        self.spacetime.metric_text().is_none()
            && self.spacetime.description().is_plain()
            && !matches!(self.field, Field::Custom(_) | Field::Dirac)
            && self.matter == Matter::default()
    }

    /// `r- / r+`, if the equation is a master equation of Reissner-Nordström, whose `r*` has a closed form.
    pub fn closed_form_kappa(&self) -> Option<f64> {
        let horizons = self.spacetime.kappa_and_gravity::<f64>();
        horizons.filter(|_| self.is_built_in() && !self.is_spinning()).map(|pair| pair.0)
    }

    /// The paper's exponent `n` in `V = (2 rho)^n Phi`.
    pub fn conformal_weight(&self) -> i64 {
        if self.field == Field::Scalar || self.is_spinning() {
            1 - 2 * i64::from(self.angular.weight)
        } else {
            -1
        }
    }
}
