//! One field and multipole on one spacetime, in one gauge.
//!
//! Here a problem is made and checked. It gives its `coefficients`, what it is like at its `ends`, its other `gauges`, what is known beforehand of its
//! `spectrum`, and what `rotation` adds.

mod coefficients;
mod ends;
mod gauges;
mod own_potential;
mod rotation;
mod spectrum;

use crate::potential::{Potential, built_in};
use crate::profile::{Profile, SingularPoint};
use crate::{
    Angular, Checked, DIMENSIONS, Field, Gauge, MOST_ELL, MOST_KERR_ELL, Parity, Refusal, Spacetime,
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
    gauge: Gauge,
    /// Whether this is the complex conjugate of the equation, which differs from it only in Kerr.
    is_conjugate: bool,
    /// None if it has a closed form that is cheap in any arithmetic.
    potential: Option<Arc<Potential<Precise>>>,
    /// The slices' `S` and `M`, if they are programs, which keep what they learn of themselves.
    slopes: Arc<OnceLock<[Profile<Precise>; 2]>>,
    /// The singular points of the metric and the potential, in `x`.
    singular: Arc<OnceLock<Vec<SingularPoint>>>,
}

/// The potential, unless it has a closed form.
fn stored_potential(
    spacetime: &Spacetime,
    field: &Field,
    angular: Angular,
    parity: Parity,
) -> Checked<Option<Potential<Precise>>> {
    let (own, extra) = (
        if let Field::Custom(text) = field { Some(text) } else { None },
        &spacetime.description().extra_potential,
    );
    if own.is_none() && extra.is_none() && spacetime.kappa_and_gravity::<f64>().is_some() {
        return Ok(None);
    }
    let mut term = own.map_or_else(
        || built_in(spacetime, field, angular, parity),
        |text| own_potential::custom(text, spacetime, angular),
    )?;
    if let Some(text) = extra {
        term = &term + &own_potential::extra(text, spacetime, angular)?;
    }
    let texts: Vec<&str> = own.into_iter().chain(extra).map(String::as_str).collect();
    let text = if texts.is_empty() { field.name().to_owned() } else { texts.join("' with '") };
    let potential =
        Potential::new(&own_potential::checked(&term, spacetime, &text)?, spacetime, !texts.is_empty());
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
            Some(_) if ell > MOST_KERR_ELL => {
                return Err(Refusal::HighKerrMultipole { ell, limit: MOST_KERR_ELL });
            }
            Some(_) => Angular { ell, m: ell as i32, weight: -(lowest as i32) },
        };
        let potential = stored_potential(&spacetime, &field, angular, parity)?.map(Arc::new);
        let (gauge, slopes) = (Gauge::Areal, Arc::default());
        Ok(Self {
            spacetime,
            field,
            angular,
            parity,
            gauge,
            is_conjugate: false,
            potential,
            slopes,
            singular: Arc::default(),
        })
    }

    /// The same problem with another parity.
    pub fn with_parity(&self, parity: Parity) -> Self {
        let is_stored = self.potential.is_some() && parity != self.parity;
        let anew =
            is_stored.then(|| Self::new(self.spacetime.clone(), self.field.clone(), self.ell(), parity).ok());
        Self {
            parity,
            singular: Arc::default(),
            potential: anew.flatten().map_or(self.potential.clone(), |anew| anew.potential),
            ..self.clone()
        }
    }

    /// The same field on another spacetime, in the areal gauge.
    pub fn on(&self, spacetime: Spacetime) -> Checked<Self> {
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

    /// Whether neither the metric nor the potential is the user's.
    fn is_built_in(&self) -> bool {
        self.spacetime.metric_text().is_none()
            && self.spacetime.description().is_plain()
            && !matches!(self.field, Field::Custom(_))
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
