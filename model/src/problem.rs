//! One field and multipole on one spacetime, in one gauge.

use crate::expression::polynomial_in_inverse_r;
use crate::{Field, Gauge, Operator, Parity, Potential, Result, Slice, Slicing, Spacetime, refuse};
use hyperqnm_numeric::roots::positive_roots;
use hyperqnm_numeric::{C64, One, Polynomial, Precise, Real, Wide, Zero};
use std::sync::Arc;

/// The highest multipole.
pub const MOST_ELL: u32 = 1000;

/// A well-posed wave equation.
#[derive(Clone, Debug)]
pub struct Problem {
    spacetime: Spacetime,
    field: Field,
    ell: u32,
    parity: Parity,
    gauge: Gauge,
    custom_potential: Option<Arc<Polynomial<Precise>>>,
}

/// A singular point of the wave operator other than scri and the horizon.
#[derive(Clone, Copy, Debug)]
pub struct SingularPoint {
    /// Its position.
    pub sigma: C64,
    /// `sigma - 1`, accurate also when it is tiny.
    pub from_horizon: C64,
}

fn custom_potential(text: &str, spacetime: &Spacetime, ell: u32) -> Result<Polynomial<Precise>> {
    let potential = polynomial_in_inverse_r("potential", text, Some(ell))?;
    let potential = potential.stretched(Precise::one() / spacetime.horizon_radius());
    if potential.coefficient(0).to_f64() < -0.25 {
        refuse!(
            "the potential '{text}' is below -1/4 at infinity, which gives infinitely many unstable modes"
        );
    } else if potential.size().to_f64() > 4.0 * f64::from(MOST_ELL * MOST_ELL) {
        refuse!("the potential '{text}' is larger than that of l = {MOST_ELL}, the limit");
    }
    Ok(potential)
}

impl Problem {
    /// The problem in the areal gauge.
    pub fn new(spacetime: Spacetime, field: Field, ell: u32, parity: Parity) -> Result<Self> {
        let (name, lowest) = (field.name(), field.lowest_ell());
        if ell < lowest {
            refuse!("l = {ell} is too small for the {name} field, whose multipoles start at l = {lowest}");
        } else if ell > MOST_ELL {
            refuse!("l = {ell} is above the limit of {MOST_ELL}");
        } else if lowest > 0 && spacetime.metric_text().is_some() {
            refuse!(
                "the {name} field is defined for Reissner-Nordström only; with --metric give --field scalar or a --potential"
            );
        }
        let custom_potential = match &field {
            Field::Custom(text) => Some(Arc::new(custom_potential(text, &spacetime, ell)?)),
            _ => None,
        };
        Ok(Self { spacetime, field, ell, parity, gauge: Gauge::Areal, custom_potential })
    }

    /// The same problem in another gauge.
    pub fn in_gauge(&self, gauge: Gauge) -> Result<Self> {
        if let Gauge::Cauchy { c } = &gauge {
            if self.spacetime.metric_text().is_some() {
                refuse!(
                    "the Cauchy gauge is defined for Reissner-Nordström only; a --metric needs --gauge areal"
                );
            } else if *c >= 1.into() || *c < (-100).into() {
                refuse!(
                    "c = {c} must lie from -100 up to, but not including, 1, so that sigma = 1/c is outside [0, 1]"
                );
            }
        }
        Ok(Self { gauge, ..self.clone() })
    }

    /// The same problem with another parity.
    pub fn with_parity(&self, parity: Parity) -> Self {
        Self { parity, ..self.clone() }
    }

    /// The same problem in the areal gauge.
    pub fn areal(&self) -> Self {
        Self { gauge: Gauge::Areal, ..self.clone() }
    }

    /// The same field on another spacetime, in the areal gauge.
    pub fn on(&self, spacetime: Spacetime) -> Result<Self> {
        Self::new(spacetime, self.field.clone(), self.ell, self.parity)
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
        self.ell
    }
    /// The parity.
    pub fn parity(&self) -> Parity {
        self.parity
    }
    /// The gauge.
    pub fn gauge(&self) -> &Gauge {
        &self.gauge
    }

    /// `P(x)`.
    pub fn potential<T: Real>(&self) -> Potential<T> {
        match (&self.custom_potential, &self.field) {
            (Some(potential), _) => Potential::polynomial(potential.convert()),
            (_, Field::Scalar) => Potential::scalar(&self.spacetime, self.ell.into()),
            (_, field) => Potential::coupled(&self.spacetime, field, self.ell.into(), self.parity),
        }
    }

    /// The potential `lambda^2 f P / r^2` at `x`, roughly.
    pub fn barrier(&self) -> impl Fn(f64) -> f64 + use<> {
        let (function, potential) = (self.spacetime.function::<f64>(), self.potential::<f64>());
        move |x: f64| 4.0 * x * x * function.at(x) * potential.at(x)
    }

    /// The `l` with `P = l(l+1)` at infinity, which a custom potential need not share with `ell`.
    pub fn effective_ell(&self) -> f64 {
        match &self.custom_potential {
            Some(potential) => (potential.coefficient(0).to_f64() + 0.25).sqrt() - 0.5,
            None => self.ell.into(),
        }
    }

    /// On an extremal horizon, the `l` with which the potential falls as `l(l+1) / r*^2` towards it.
    pub fn horizon_ell(&self) -> Option<f64> {
        let strength =
            self.potential::<f64>().at(1.0) / self.spacetime.reduced_function::<f64>().coefficient(1);
        self.spacetime.is_extremal().then(|| (((strength + 0.25).sqrt() - 0.5) * 1e9).round() / 1e9)
    }

    /// The `s = -(l-1) l (l+1)(l+2) / 3` of Schwarzschild's algebraically special frequency, if the problem has one.
    pub fn algebraically_special(&self) -> Option<i64> {
        let ell = self.effective_ell().round() as i64;
        let regge_wheeler = |potential: &Polynomial<Precise>| {
            let difference =
                potential - &Polynomial::line(Precise::from_int(ell * (ell + 1)), Precise::from_int(-3));
            difference.size().exponent() < -4000
        };
        let gravitational =
            self.field == Field::Gravitational || self.custom_potential.as_deref().is_some_and(regge_wheeler);
        (gravitational && ell >= 2 && self.spacetime.is_schwarzschild())
            .then(|| -(ell - 1) * ell * (ell + 1) * (ell + 2) / 3)
    }

    /// Whether this is the limit `kappa = 1` of the Cauchy gauge, which is not a black hole.
    pub fn is_bertotti_robinson(&self) -> bool {
        self.gauge != Gauge::Areal && self.spacetime.is_extremal()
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
        let w = -&Operator::<Wide<3>>::new(self, Slicing::Hyperboloidal).zeroth[2];
        let at_scri = (w.coefficient(0) <= w.size().scale(-170)).then(Wide::zero);
        if let Some(sigma) =
            at_scri.or_else(|| positive_roots(&w).into_iter().find(|&root| root <= Wide::one()))
        {
            refuse!(
                "the minimal-gauge slices of this metric are not spacelike at sigma = {:.4}, so they carry no \
                 initial data and no waveform; its modes can still be computed",
                sigma.to_f64()
            );
        }
        Ok(())
    }

    /// Refuses a problem in which data on `slice` do not determine a waveform.
    pub fn require_evolvable(&self, slice: Slice) -> Result<()> {
        if slice == Slice::Static { Ok(()) } else { self.require_spacelike() }
    }

    /// The other roots of `F`, the pole of an even potential, and the root of `rho`, where they are finite.
    pub fn singular_points(&self) -> Vec<SingularPoint> {
        let radius = self.gauge.radius::<f64>(&self.spacetime);
        let (constant, slope) = (radius.coefficient(0), radius.coefficient(1));
        let pole = C64::from(-1.0 / self.potential::<f64>().root.coefficient(1) - 1.0);
        let mapped = self.spacetime.other_roots().into_iter().chain([pole]).map(|y| {
            let denominator = constant - slope * y;
            SingularPoint { sigma: constant * (1.0 + y) / denominator, from_horizon: y / denominator }
        });
        let centre = SingularPoint { sigma: (-constant / slope).into(), from_horizon: (-1.0 / slope).into() };
        mapped.chain([centre]).filter(|point| point.sigma.norm() < 1e12).collect()
    }
}
