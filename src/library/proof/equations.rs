//! The exact equation of a problem, as a proof takes it.

use super::coupled::Coupled;
use crate::{Family, Field, Parity, Problem, Unit};
use hyperqnm_model::{self as model, Error, Hole, Interior, Result, Step, refuse};
use hyperqnm_numeric::Exact;
use hyperqnm_prove::{BoundaryProblem, End, Equation, Failure, Rational, Spin};

/// No function of a metric or a potential may have a higher degree.
const MOST_DEGREE: usize = 40;
const PROVABLE: &str = "proofs are for Reissner-Nordstrom with or without a cosmological constant, for Kerr, and for \
                        metrics and potentials that are rational in r";

fn unprovable(cause: impl std::fmt::Display) -> Error {
    Error::Input(format!("{cause}; {PROVABLE}"))
}

/// What a failure of a proof is to the library's user.
pub(super) fn as_error(failure: Failure) -> Error {
    match failure {
        Failure::Unsupported(cause) => unprovable(cause),
        Failure::Interrupted => Error::Interrupted,
        other => Error::Unresolved(other.to_string()),
    }
}

/// A rational function, or the square root of one.
struct Value {
    function: Rational,
    is_root: bool,
}

impl Value {
    fn rational(self) -> Option<Rational> {
        (!self.is_root).then_some(self.function)
    }

    fn power(self, exponent: &Exact) -> Option<Self> {
        let halves = (exponent * &Exact::from(if self.is_root { 1 } else { 2 })).to_integer()?;
        let (count, is_root) = if halves % 2 == 0 { (halves / 2, false) } else { (halves, true) };
        let times = usize::try_from(count.unsigned_abs())
            .ok()
            .filter(|times| times.saturating_mul(self.function.degree().max(1)) <= MOST_DEGREE)?;
        let base = if count < 0 {
            Rational::from(1) / Some(self.function).filter(|own| !own.is_zero())?
        } else {
            self.function
        };
        Some(Self { function: (0..times).fold(1.into(), |product, _| product * &base), is_root })
    }
}

/// The value of a formula, if it is of that kind.
fn evaluated(steps: &[Step]) -> Option<Value> {
    let mut stack: Vec<Value> = Vec::new();
    for step in steps {
        let function = match step {
            Step::Number(value) => value.clone().into(),
            Step::Radius => Rational::variable(),
            Step::Power => {
                let (exponent, base) = (stack.pop()?.rational()?.constant()?, stack.pop()?);
                stack.push(base.power(&exponent)?);
                continue;
            }
            _ => match (step, stack.pop()?.rational()?, stack.pop()?.rational()?) {
                (Step::Add, b, a) => a + b,
                (Step::Subtract, b, a) => a - b,
                (Step::Multiply, b, a) => a * b,
                (_, b, a) => a / Some(b).filter(|divisor| !divisor.is_zero())?,
            },
        };
        stack.push(Value {
            function: Some(function).filter(|own| own.degree() <= MOST_DEGREE)?,
            is_root: false,
        });
    }
    stack.pop()
}

/// `f`, `g`, `R^2`, the `P` of a custom potential, and what is added to the potential.
fn functions(problem: &Problem) -> Result<[Rational; 5]> {
    let all = problem.0.formulas()?.and_then(|formulas| {
        let [f, g, custom, extra] =
            [&formulas.metric[0], &formulas.metric[1], &formulas.custom, &formulas.extra]
                .map(|steps| evaluated(steps)?.rational());
        Some([f?, g?, evaluated(&formulas.metric[2])?.power(&2.into())?.rational()?, custom?, extra?])
    });
    all.ok_or_else(|| {
        unprovable(format_args!(
            "f, g, R^2 and the potential of {problem} are not all rational, of degrees up to {MOST_DEGREE}"
        ))
    })
}

/// The exact length by which frequencies are multiplied. A metric's `M` is half the coefficient of `-1/r` in its `f`.
fn length(problem: &Problem, f: &Rational, unit: Unit) -> Result<Exact> {
    let hole = problem.0.spacetime();
    let mass = match hole.metric_text().filter(|_| hole.has_mass()) {
        Some(_) => f
            .of(&(Rational::from(1) / Rational::variable()))
            .derivative()
            .at(&0.into())
            .map(|slope| &slope / &(-2).into()),
        None => Some(1.into()),
    };
    let length = match unit {
        Unit::Radius => Some(1.into()),
        Unit::Mass => mass,
        Unit::TwiceMass => mass.map(|mass| &mass + &mass),
        _ => None,
    };
    let expected = hole.per_s::<f64>(unit) / hole.per_s::<f64>(Unit::Radius);
    let is_same = |length: &Exact| (length.to_f64() / expected - 1.0).abs() < 1e-10;
    length.filter(is_same).ok_or_else(|| {
        Error::Input(format!("a proof needs a rational unit, which {unit} is not; take the unit of r"))
    })
}

impl Problem {
    /// The wave equation of a static problem, from its `functions`.
    fn exact_equation(&self, [f, g, area, custom, extra]: &[Rational; 5]) -> Result<Equation> {
        let (description, number) =
            (self.0.spacetime().description(), |value: &Exact| Rational::from(value.clone()));
        let (ell, dimension, r) =
            (i64::from(self.ell()), i64::from(description.dimension), Rational::variable());
        let is_plain = extra.is_zero() && !self.0.spacetime().is_closed();
        let (speed_squared, weight, two) = (f * g, f / area, Rational::from(2));
        let is_built_in = !matches!(description.hole, Hole::Metric { .. });
        // Q^2 is the coefficient of 1/r^2.
        let charge_squared =
            if is_built_in { (f * &r * &r).at(&0.into()).unwrap_or_default() } else { Exact::default() };
        // Between open ends the odd parity stands for the even one, which has its modes.
        let is_even = self.parity() == Parity::Even && !is_plain;
        let angular = Rational::from(ell * (ell + dimension - 3));
        let mut potentials = vec![(Exact::from(1), extra.clone())];
        match self.field() {
            Field::Dirac if f != g || !extra.is_zero() => {
                return Err(unprovable(
                    "a Dirac field is proved only for g = f, and with no extra potential",
                ));
            }
            Field::Dirac => {
                let k = Rational::from(2 * ell + dimension - 4) / two;
                return Ok(Equation::dirac(f, &(&k * &k * weight), if is_even { 1 } else { -1 }));
            }
            Field::Custom(_) => potentials.push((1.into(), weight * custom)),
            Field::Scalar => {
                // (R^p)_** / R^p with p = (D - 2) / 2, from its logarithmic derivative by r.
                let rate = Rational::from(dimension - 2) * area.derivative() / (Rational::from(4) * area);
                let curvature = &speed_squared * (rate.derivative() + &rate * &rate)
                    + speed_squared.derivative() * rate / two;
                let mass = number(&self.0.matter().mass) / number(&length(self, f, Unit::Mass)?);
                potentials.push((1.into(), weight * angular + curvature + f * &mass * &mass));
            }
            field if is_built_in => {
                let coupled = Coupled::new(ell, &charge_squared, *field == Field::Gravitational);
                let [plain, of_root] = if is_even { coupled.even(f) } else { coupled.odd() };
                potentials.extend([(1.into(), &weight * plain), (coupled.square, weight * of_root)]);
            }
            _ => potentials.push((1.into(), weight * angular)),
        }
        Ok(Equation::wave(
            &speed_squared,
            &potentials,
            &(charge_squared, number(&self.0.matter().charge) / r),
        ))
    }

    /// Its equation with the ends that a mode of this `family` has, for frequencies in this `unit`.
    pub(super) fn boundary_problem(&self, family: Family, unit: Unit) -> Result<BoundaryProblem> {
        self.require_usual_weight()?;
        let (hole, functions) = (self.0.spacetime(), functions(self)?);
        let (unit, coordinate) = (length(self, &functions[0], unit)?, hole.coordinate::<f64>());
        let [inner, outer] = [coordinate.radius(1.0, 0.0), coordinate.radius(0.0, 1.0)];
        let far = outer
            .map_or(if family == Family::Bound { End::BoundAtInfinity } else { End::Infinity }, End::Horizon);
        if let Some(spin) = hole.spin() {
            let model::Angular { weight, m, .. } = self.0.angular();
            let field = Spin {
                spin: spin.clone(),
                weight: weight.into(),
                m: m.into(),
                mass: self.0.matter().mass.clone(),
            };
            return BoundaryProblem::kerr(&field, &far, unit).map_err(as_error);
        }
        let near = match (&hole.description().interior, inner) {
            (Interior::Wall { radius, reflectivity }, _) => End::Wall(radius.clone(), reflectivity.clone()),
            (Interior::Horizon, Some(radius)) => End::Horizon(radius),
            _ if hole.roots()[1]
                || coordinate.is_infinite_at(model::End::Inner)
                    && functions[1].at(&0.into()).is_none_or(|g| g <= 0.into()) =>
            {
                return Err(unprovable("a throat is proved only in a coordinate that passes through it"));
            }
            (_, Some(_)) => End::Regular(0.into()),
            (_, None) => End::Infinity,
        };
        if matches!(near, End::Wall(..)) && !self.0.matter().charge.is_zero() {
            refuse!("a charged field is not proved at a wall");
        }
        let size = hole.horizon_radius::<f64>();
        let matching =
            inner.map_or(0.0, |inner| (inner + size / 2.0).min((inner + outer.unwrap_or(f64::MAX)) / 2.0));
        // A short number keeps the exact arithmetic fast.
        let matching = Exact::from_f64((matching as f32).into()).unwrap_or_default();
        BoundaryProblem::new(&self.exact_equation(&functions)?, [&near, &far], &matching, unit)
            .map_err(as_error)
    }
}
