//! The potentials that users give, and the checks that every whole potential must pass.

use crate::expression::{Coordinate, Expression, Names};
use crate::profile::{Defect, Profile, SingularPoint, Term};
use crate::spacetime::{TortoiseVariable, limit_at, order_at};
use crate::tortoise::antiderivative;
use crate::{Angular, Checked, End, MOST_ELL, Refusal, Singularity, Spacetime, Tortoise};
use hyperqnm_numeric::{One, Precise, Real, Wide, Zero};
use std::sync::{Arc, OnceLock};

/// What is added to a potential is tapered to 0 at a horizon, if it is below this share of its largest value there.
const FAINT_AT_HORIZON: f64 = 1e-14;
/// That value is looked for at this many logits, in such steps.
const PEAK_SEARCH: (i32, f64) = (400, 0.04);
/// A singular point this near the horizon lies on it.
const ON_HORIZON: f64 = 1e-6;

/// Reads an expression whose `r` is in a `unit` of the user's. It may use `l`, `f`, `g` and `R`.
fn parse(
    text: &str,
    variables: &[Coordinate],
    spacetime: &Spacetime,
    angular: Angular,
    unit: Option<Precise>,
) -> Checked<Expression> {
    let description = spacetime.description();
    if description.parameters.iter().any(|(name, _)| name == "l") {
        return Err(Refusal::ParameterNamedL);
    }
    let (metric, names) = (
        description.metric()?,
        Names::new(&description.parameters, Some(angular.ell), unit.map(|unit| Precise::one() / unit)),
    );
    let in_unit = |function: &Expression| unit.map_or(function.clone(), |unit| function.stretched(unit));
    let names = names
        .with_function("f", &in_unit(&metric.f))
        .with_function("g", &in_unit(&metric.g))
        .with_function("R", &metric.areal);
    let expression = Expression::parse_coefficient_in(text, variables, &names)?;
    Ok(unit.map_or(expression.clone(), |unit| expression.stretched(Precise::one() / unit)))
}

fn refusal(defect: Defect, text: &str) -> Refusal {
    let text = text.to_string();
    match defect {
        Defect::Grows(End::Outer) => Refusal::GrowingPotential { text },
        Defect::Grows(End::Inner) => Refusal::PotentialAtInnerEnd { text },
        Defect::NotReal => Refusal::ComplexPotential { text },
        Defect::NotAnalytic => Refusal::PotentialAtEnd { text },
    }
}

/// The `P` of the user's potential `f P / R^2`. Without a metric, `r` is in units of `r+`.
pub(super) fn custom(text: &str, spacetime: &Spacetime, angular: Angular) -> Checked<Term> {
    let unit = spacetime.metric_text().is_none().then(|| spacetime.horizon_radius());
    let expression = parse(text, &[Coordinate::Radius], spacetime, angular, unit)?;
    let shape = spacetime.coordinate().compile(&expression, None).map_err(|defect| refusal(defect, text))?;
    Ok(&shape * &spacetime.angular_weight())
}

/// The same `term`, vanishing at the horizon `end` as `p` does.
fn tapered(term: Term, spacetime: &Spacetime, end: End, text: &str) -> Checked<Term> {
    let (order, refused) = (spacetime.order(end), || Refusal::ExtraAtHorizon { text: text.to_string() });
    if order == 0
        || spacetime.coordinate::<f64>().is_infinite_at(end)
        || !term.unit.has_series(end)
        || term.is_zero()
    {
        return Ok(term);
    }
    let (value, rough) = (term.unit.at_end(end, 1).coefficient(0), term.unit.convert::<f64>());
    let logits = (-PEAK_SEARCH.0 / 2..PEAK_SEARCH.0 / 2).map(|k| f64::from(k) * PEAK_SEARCH.1);
    let largest = logits
        .map(|logit| rough.at(1.0 / (1.0 + logit.exp()), 1.0 / (1.0 + (-logit).exp())).abs())
        .fold(0.0, f64::max);
    if !value.to_f64().abs().le(&(FAINT_AT_HORIZON * largest)) {
        return Err(refused());
    }
    let taper =
        if end == End::Inner { Profile::line(Precise::zero(), value) } else { Profile::line(value, -value) };
    let term = Term { unit: &term.unit - &taper, ..term };
    if order_at(&term.unit, end) < order { Err(refused()) } else { Ok(term.with_zero(end, order)) }
}

/// What the user adds to `V`.
#[derive(Debug)]
pub(crate) struct Extra {
    expression: Expression,
    /// Its `P`.
    pub(super) term: Term,
    singular: OnceLock<Vec<SingularPoint>>,
}

impl Extra {
    /// Unless it depends on `l`, all multipoles share it.
    pub(super) fn of(text: &str, spacetime: &Spacetime, angular: Angular) -> Checked<Arc<Self>> {
        let expression = parse(text, &[Coordinate::Radius, Coordinate::Tortoise], spacetime, angular, None)?;
        if let Some(first) = spacetime.extra.get().filter(|first| first.expression == expression) {
            return Ok(first.clone());
        }
        let term = compiled_extra(&expression, text, spacetime)?;
        let extra = Arc::new(Self { expression, term, singular: OnceLock::new() });
        spacetime.extra.get_or_init(|| extra.clone());
        Ok(extra)
    }

    /// Its singular points. Where it only grows off the axis, that is measured against a low barrier such as any field has.
    pub(super) fn singular_points(&self, spacetime: &Spacetime) -> &[SingularPoint] {
        self.singular.get_or_init(|| {
            let orders = spacetime.pole_orders(false).map(|order| -(order as i64));
            let sum = &self.term + &spacetime.angular_weight();
            sum.over(orders).map(|profile| profile.simplified().poles()).unwrap_or_default()
        })
    }
}

fn compiled_extra(expression: &Expression, text: &str, spacetime: &Spacetime) -> Checked<Term> {
    let (lambda, orders) = (spacetime.lambda::<Precise>(), End::BOTH.map(|end| spacetime.order(end)));
    let logits = [-TortoiseVariable::deepest(orders[1]), TortoiseVariable::deepest(orders[0])];
    let map = expression
        .uses(Coordinate::Tortoise)
        .then(|| Tortoise::<f64>::between_logits(spacetime, logits, 16.0));
    let at_logit = |logit: f64| map.as_ref().map_or(0.0, |map| map.at_logit(logit).rstar * lambda.to_f64());
    let tortoise = map.as_ref().map(|_| TortoiseVariable {
        profile: antiderivative(spacetime).times(lambda),
        at_logit: &at_logit,
        orders,
    });
    let term = spacetime
        .coordinate()
        .compile(expression, tortoise.as_ref())
        .map_err(|defect| refusal(defect, text))?;
    let term = End::BOTH.into_iter().try_fold(term, |term, end| tapered(term, spacetime, end, text))?;
    Ok((&term / &spacetime.speed_term()).times((lambda * lambda).scale(-1)))
}

/// `P` without its `poles`, unless it leaves the waves no meaning. `text` is its name.
pub(super) fn checked(
    potential: &Term,
    spacetime: &Spacetime,
    poles: [usize; 2],
    text: &str,
) -> Checked<Profile<Precise>> {
    let orders = poles.map(|order| -(order as i64));
    let (profile, name) =
        (potential.over(orders).map_err(|defect| refusal(defect, text))?, || text.to_string());
    let reduced = spacetime.reduced_function::<f64>();
    for end in End::BOTH.into_iter().filter(|&end| spacetime.order(end) == 2 || orders[end as usize] != 0) {
        // The factor of 1 / r*^2 in V, with r* counted from the end if that is finite.
        let strength = limit_at(&profile, end).ok_or_else(|| refusal(Defect::Grows(end), text))?
            / match (end, spacetime.end(end)) {
                (End::Inner, Singularity::Irregular) => spacetime.extremal_slope(),
                _ => reduced.at_end(end, 1).coefficient(0),
            };
        if strength < -0.25 {
            return Err(if end == End::Outer {
                Refusal::AttractivePotential { text: name() }
            } else {
                Refusal::AttractiveThroat { text: name() }
            });
        }
    }
    Ok(profile)
}

/// Refuses a potential of the user's that is singular in the exterior, at any of the `points`, or is too high.
pub(super) fn require_regular(
    profile: &Profile<Precise>,
    points: &[SingularPoint],
    spacetime: &Spacetime,
    text: &str,
    unit: f64,
) -> Checked<()> {
    let (text, rough) = (text.to_string(), profile.convert::<f64>());
    let mut values = (0..=16).map(|k| rough.at(f64::from(k) / 16.0, 1.0 - f64::from(k) / 16.0));
    let at_horizon = profile.convert::<Wide<3>>().at_end(End::Inner, 4);
    match points
        .iter()
        .find(|point| point.is_in_exterior() && (point.from_horizon.re <= 0.0 || !spacetime.is_closed()))
    {
        Some(point) if point.from_horizon.norm() > ON_HORIZON => Err(Refusal::SingularPotential {
            text,
            position: spacetime.coordinate::<f64>().rough_radius(point.sigma.re) / unit,
        }),
        point if point.is_some() || !at_horizon.size().to_f64().le(&1e30) => {
            Err(Refusal::PotentialAtHorizon { text })
        }
        _ if !values.all(|value| value.abs() <= 4.0 * f64::from(MOST_ELL * MOST_ELL)) => {
            Err(Refusal::HighPotential { text, limit: MOST_ELL })
        }
        _ => Ok(()),
    }
}
