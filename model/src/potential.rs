//! The potential of a field, as `P = U / 2` with `lambda^2 potential = p U`.
//!
//! For a metric with `g = f` that is the `P` of the literature's `f P / r^2`.

use crate::expression::{Expression, Names};
use crate::profile::{Defect, Fraction, Profile, SingularPoint, common_divisor, compile, negligible};
use crate::{Angular, Checked, End, Field, Hole, MOST_ELL, Parity, Refusal, Spacetime};
use hyperqnm_numeric::{One, Polynomial, Precise, Real, Wide};

/// `P`, and if it and the metric are rational also `P = numerator / (base^2 rest)` with the slices' base.
#[derive(Clone, Debug)]
pub(crate) struct Potential<T> {
    pub profile: Profile<T>,
    pub cleared: Option<Fraction<T>>,
    /// The singular points that the metric does not have.
    pub singular: Vec<SingularPoint>,
}

/// `P = (f / F) l(l+1) + r dF/dr`, which is minimally coupled.
fn scalar<T: Real>(spacetime: &Spacetime, angular: Angular) -> Profile<T> {
    let y = Profile::line(spacetime.epsilon::<T>() / spacetime.width(), T::one());
    &spacetime.lapse().times(T::from_int(angular.eigenvalue())) - &(&y * &spacetime.function().derivative())
}

/// The coupled fields of Reissner-Nordström(-de Sitter) in `y = r+ / r`, from `y^2 f` as a polynomial in `y`.
///
/// With `m = (l-1)(l+2)`, `q = 3M +- sqrt(9M^2 + 4 m Q^2)` and `G = f / (r (m r + q))`, the potential is
/// `+-q f G' + q^2 G^2 + m (m+2) G`. Only `q/m` enters, which stays finite at `l = 1`.
fn coupled<T: Real>(
    weighted: &Polynomial<T>,
    field: &Field,
    angular: Angular,
    parity: Parity,
) -> Fraction<T> {
    let (three_mass, charge_squared) =
        (weighted.coefficient(3).mul_int(-3).scale(-1), weighted.coefficient(4));
    let m = angular.eigenvalue() - 2;
    let larger_q = three_mass + (three_mass * three_mass + charge_squared.mul_int(4 * m)).sqrt();
    let ratio = if *field == Field::Gravitational {
        larger_q.div_int(m)
    } else {
        -charge_squared.scale(2) / larger_q
    };
    if parity == Parity::Odd {
        let numerator = Polynomial::new(vec![T::from_int(m + 2), -ratio.mul_int(m), charge_squared.scale(2)]);
        return Fraction::new(numerator, Polynomial::constant(T::one()));
    }
    let root = Polynomial::line(T::one(), ratio);
    let bracket = &Polynomial::constant(T::from_int(m + 2)) - &weighted.derivative().times(ratio);
    Fraction::new(&(&bracket * &root) + &weighted.times((ratio * ratio).scale(1)), root.power(2))
}

/// The potential of a field that is not the user's own.
pub(crate) fn built_in<T: Real>(
    spacetime: &Spacetime,
    field: &Field,
    angular: Angular,
    parity: Parity,
) -> Profile<T> {
    let weighted = match (&spacetime.description().hole, spacetime.kappa_and_gravity::<T>()) {
        _ if *field == Field::Scalar => return scalar(spacetime, angular),
        (_, Some((kappa, _))) => Polynomial::new(vec![T::one(), -T::one() - kappa, kappa]).raised(2),
        (Hole::DeSitter { charge, cosmological }, _) => {
            let (radius, charge) = (spacetime.horizon_radius::<T>(), charge.to_real::<T>());
            let constant = -(cosmological.to_real::<T>() * radius * radius).div_int(3);
            Polynomial::new(vec![
                constant,
                T::zero(),
                T::one(),
                T::from_int(-2) / radius,
                (charge / radius).pow_int(2),
            ])
        }
        // A test field, which does not couple to the metric.
        _ => return spacetime.lapse().times(T::from_int(angular.eigenvalue())),
    };
    let (fraction, y) = (
        coupled(&weighted, field, angular, parity),
        Polynomial::line(spacetime.epsilon(), spacetime.width()),
    );
    Profile::Rational(Fraction::new(
        fraction.numerator.series_of(&y, usize::MAX),
        fraction.denominator.series_of(&y, usize::MAX),
    ))
}

/// The user's `P(r)`. Without a metric, `r` is in units of `r+`.
pub(crate) fn custom(text: &str, spacetime: &Spacetime, angular: Angular) -> Checked<Profile<Precise>> {
    let (parameters, is_built_in) = (&spacetime.description().parameters, spacetime.metric_text().is_none());
    if parameters.iter().any(|(name, _)| name == "l") {
        return Err(Refusal::ParameterNamedL);
    }
    let mass = is_built_in.then(|| Precise::one() / spacetime.horizon_radius());
    let expression = Expression::parse_coefficient(text, &Names::new(parameters, Some(angular.ell), mass))?;
    let unit = if is_built_in { spacetime.horizon_radius() } else { Precise::one() };
    let shape = match compile(expression.program(), &spacetime.inverse_radius().times(unit), 0) {
        Ok(shape) => shape,
        Err(Defect::Grows) if spacetime.outer_order() == 2 => {
            return Err(Refusal::GrowingPotential { text: text.to_string() });
        }
        Err(Defect::NotReal) => return Err(Refusal::ComplexPotential { text: text.to_string() }),
        Err(_) => return Err(Refusal::PotentialAtOuterEnd { text: text.to_string() }),
    };
    let radius =
        |point: &SingularPoint| 1.0 / spacetime.inverse_radius::<f64>().at(point.sigma.re) / unit.to_f64();
    let rough = shape.convert::<f64>();
    let values: Vec<f64> =
        (0..=16).map(|k| rough.at(f64::from(k) / 16.0, 1.0 - f64::from(k) / 16.0)).collect();
    let at_horizon = shape.convert::<Wide<3>>().at_end(End::Inner, 4);
    match shape.poles().iter().find(|point| point.is_in_exterior()) {
        Some(point) if point.from_horizon.norm() > 1e-6 => {
            Err(Refusal::SingularPotential { text: text.to_string(), position: radius(point) })
        }
        point if point.is_some() || !at_horizon.size().to_f64().le(&1e30) => {
            Err(Refusal::PotentialAtHorizon { text: text.to_string() })
        }
        _ if spacetime.outer_order() == 2 && values[0] < -0.25 => {
            Err(Refusal::AttractivePotential { text: text.to_string() })
        }
        _ if spacetime.is_extremal()
            && values[16] * spacetime.lapse::<f64>().at(1.0, 0.0) < -0.25 * spacetime.extremal_slope() =>
        {
            Err(Refusal::AttractiveThroat { text: text.to_string() })
        }
        _ if !values.iter().all(|value| value.abs() <= 4.0 * f64::from(MOST_ELL * MOST_ELL)) => {
            Err(Refusal::HighPotential { text: text.to_string(), limit: MOST_ELL })
        }
        _ => Ok(&shape * &spacetime.lapse()),
    }
}

impl<T: Real> Potential<T> {
    /// For a metric whose slices have no denominator.
    pub fn plain(profile: Profile<T>) -> Self {
        Self { cleared: profile.fraction(), singular: Vec::new(), profile }
    }

    pub fn convert<U: Real>(&self) -> Potential<U> {
        let cleared =
            self.cleared.as_ref().map(|f| Fraction::new(f.numerator.convert(), f.denominator.convert()));
        Potential { profile: self.profile.convert(), cleared, singular: self.singular.clone() }
    }
}

impl Potential<Precise> {
    /// `base` is the denominator of the slices, if they are rational.
    pub fn new(profile: &Profile<Precise>, base: Option<Polynomial<Precise>>, is_custom: bool) -> Self {
        let profile = profile.simplified();
        let cleared = profile.fraction().zip(base).map(|(Fraction { numerator, denominator, .. }, base)| {
            let square = base.power(2);
            let shared = common_divisor(&square, &denominator);
            Fraction::new(&numerator * &square.divided(&shared).0, denominator.divided(&shared).0)
        });
        let singular = match &cleared {
            Some(cleared) => SingularPoint::roots(&cleared.denominator, End::Outer),
            None if is_custom => profile.poles(),
            None => Vec::new(),
        };
        Self { profile, cleared, singular }
    }
}

/// Whether two potentials are the same function, to more digits than a user would type.
pub(crate) fn coincide(a: &Profile<Precise>, b: &Profile<Precise>) -> bool {
    let agree = |x: f64| {
        let (x, u) = (Wide::<16>::from_f64(x), Wide::from_f64(1.0 - x));
        (a.convert().at(x, u) - b.convert().at(x, u)).abs() < negligible()
    };
    [0.3125, 0.546875, 0.84375].into_iter().all(agree)
}
