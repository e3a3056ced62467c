//! The metric `ds^2 = -f dt^2 + dr^2 / f + r^2 domega^2`, as the polynomial `F(x) = f(r_H / x)`.

use crate::expression::polynomial_in_inverse_r;
use crate::{Result, refuse};
use hyperqnm_numeric::roots::{complex_roots, positive_roots};
use hyperqnm_numeric::{C64, Exact, One, Polynomial, Precise, Real, Zero};
use std::sync::Arc;

/// A static, spherically symmetric, asymptotically flat black hole.
#[derive(Clone, Debug)]
pub struct Spacetime(Kind);

#[derive(Clone, Debug)]
enum Kind {
    Kappa(Exact),
    Charge(Exact),
    Metric(Arc<Metric>),
}

#[derive(Debug)]
struct Metric {
    text: String,
    horizon_radius: Precise,
    function: Polynomial<Precise>,
    /// `F(1 + y) / -y`, whose constant is exactly 0 for an extremal horizon.
    beyond_horizon: Polynomial<Precise>,
}

/// Coefficients of a metric smaller than this are what rounding leaves of 0.
fn negligible() -> Precise {
    Precise::one().scale(-i64::from(Precise::BITS) * 3 / 4)
}

fn in_unit_interval(name: &str, value: Exact) -> Result<Exact> {
    if value < 0.into() || value > 1.into() {
        refuse!("{name} = {value} is outside the range from 0 (Schwarzschild) to 1 (extremal)");
    }
    Ok(value)
}

impl Spacetime {
    /// Schwarzschild.
    pub fn schwarzschild() -> Self {
        Self(Kind::Kappa(0.into()))
    }

    /// Reissner-Nordström with `kappa = r- / r+`.
    pub fn with_kappa(kappa: Exact) -> Result<Self> {
        in_unit_interval("kappa", kappa).map(Kind::Kappa).map(Self)
    }

    /// Reissner-Nordström with `charge = Q / M`.
    pub fn with_charge(charge: Exact) -> Result<Self> {
        in_unit_interval("charge", charge).map(Kind::Charge).map(Self)
    }

    /// The metric whose `f(r)` is this polynomial in `1/r`.
    pub fn with_metric(text: &str) -> Result<Self> {
        let f = polynomial_in_inverse_r("metric", text, None)?;
        if (f.coefficient(0) - Precise::one()).abs() > negligible() {
            refuse!(
                "the metric '{text}' is not asymptotically flat: f must tend to 1, not to {}",
                f.coefficient(0).to_f64()
            );
        }
        let Some(&inverse_radius) = positive_roots(&f).first() else {
            refuse!("the metric '{text}' has no horizon: f(r) has no positive root");
        };
        let function = f.stretched(inverse_radius);
        let mut beyond = (-&function.about_one().lowered(1)).coefficients().to_vec();
        beyond.iter_mut().filter(|c| c.abs() < negligible()).for_each(|c| *c = Precise::zero());
        if beyond.iter().take(2).all(Precise::is_zero) {
            refuse!(
                "the horizon of '{text}' is a root of order three or more; it must be a simple or double root"
            );
        } else if function.size().to_f64() > 1e6 {
            refuse!("the metric '{text}' has coefficients above 1e6 in units of its horizon radius");
        }
        let (horizon_radius, beyond_horizon) = (Precise::one() / inverse_radius, Polynomial::new(beyond));
        Ok(Self(Kind::Metric(Arc::new(Metric {
            text: text.to_owned(),
            horizon_radius,
            function,
            beyond_horizon,
        }))))
    }

    /// The text of a metric given as an expression.
    pub fn metric_text(&self) -> Option<&str> {
        match &self.0 {
            Kind::Metric(metric) => Some(&metric.text),
            _ => None,
        }
    }

    /// How the spacetime was given, as a text that is the same only for the same input.
    pub fn identity(&self) -> String {
        match &self.0 {
            Kind::Kappa(kappa) => format!("kappa = {kappa}"),
            Kind::Charge(charge) => format!("Q/M = {charge}"),
            Kind::Metric(metric) => format!("f = {}", metric.text),
        }
    }

    /// `kappa`, if it was given as such.
    pub fn exact_kappa(&self) -> Option<&Exact> {
        match &self.0 {
            Kind::Kappa(kappa) => Some(kappa),
            _ => None,
        }
    }

    /// `(kappa, 1 - kappa)` of Reissner-Nordström, each to full relative precision.
    pub fn kappa_and_gap<T: Real>(&self) -> Option<(T, T)> {
        let one = Exact::from(1);
        match &self.0 {
            Kind::Kappa(kappa) => Some((kappa.to_real(), (&one - kappa).to_real())),
            Kind::Charge(charge) => {
                let square = charge * charge;
                let root = (&one - &square).to_real::<T>().sqrt();
                let sum = T::one() + root;
                Some((square.to_real::<T>() / (sum * sum), root.scale(1) / sum))
            }
            Kind::Metric(_) => None,
        }
    }

    /// `F(x)`.
    pub fn function<T: Real>(&self) -> Polynomial<T> {
        match (&self.0, self.kappa_and_gap::<T>()) {
            (Kind::Metric(metric), _) => metric.function.convert(),
            (_, kappa) => {
                let kappa = kappa.map_or(T::zero(), |pair| pair.0);
                Polynomial::new(vec![T::one(), -T::one() - kappa, kappa])
            }
        }
    }

    /// `F(1 + y) / -y`.
    fn beyond_horizon<T: Real>(&self) -> Polynomial<T> {
        match (&self.0, self.kappa_and_gap::<T>()) {
            (Kind::Metric(metric), _) => metric.beyond_horizon.convert(),
            (_, kappa) => {
                kappa.map_or(Polynomial::constant(T::one()), |(kappa, gap)| Polynomial::line(gap, -kappa))
            }
        }
    }

    /// `F / u` in powers of `u = 1 - x`.
    pub fn reduced_function<T: Real>(&self) -> Polynomial<T> {
        self.beyond_horizon().stretched(-T::one())
    }

    /// `-F'(1)`, which is `1 - kappa`: the horizon solution has poles at `s = -gap, -2 gap, ...`.
    pub fn gap(&self) -> f64 {
        self.beyond_horizon().coefficient(0)
    }

    /// Whether the horizon is a double root.
    pub fn is_extremal(&self) -> bool {
        match &self.0 {
            Kind::Kappa(value) | Kind::Charge(value) => *value == 1.into(),
            Kind::Metric(metric) => metric.beyond_horizon.coefficient(0).is_zero(),
        }
    }

    /// Whether `F = 1 - x`.
    pub fn is_schwarzschild(&self) -> bool {
        match &self.0 {
            Kind::Kappa(value) | Kind::Charge(value) => value.is_zero(),
            Kind::Metric(metric) => metric.function.degree() == 1,
        }
    }

    /// `M / lambda`.
    pub fn mass<T: Real>(&self) -> T {
        -self.function::<T>().coefficient(1).scale(-2)
    }

    /// Whether frequencies are given as `M omega`.
    pub fn has_mass(&self) -> bool {
        self.mass::<f64>() > 0.0
    }

    /// What turns `s` into a frequency: `M / lambda`, or without a mass `1 / lambda` in the unit of `r`.
    pub fn frequency_unit<T: Real>(&self) -> T {
        if self.has_mass() { self.mass() } else { T::one() / self.lambda() }
    }

    /// `lambda` in the unit in which users give radii and times: `M`, or that of a metric's `r`.
    pub fn lambda<T: Real>(&self) -> T {
        match &self.0 {
            Kind::Metric(metric) => metric.horizon_radius.scale(1).convert(),
            _ => T::one() / self.mass(),
        }
    }

    /// The other roots of `F`, as `x - 1`.
    pub(crate) fn other_roots(&self) -> Vec<C64> {
        complex_roots(&self.beyond_horizon())
    }

    /// `r_H` in the units of the expression; 1 for Reissner-Nordström.
    pub(crate) fn horizon_radius(&self) -> Precise {
        match &self.0 {
            Kind::Metric(metric) => metric.horizon_radius,
            _ => Precise::one(),
        }
    }
}
