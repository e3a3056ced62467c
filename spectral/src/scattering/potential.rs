//! The potential of a static problem at given places.

use crate::level::{Estimates, Goal, Level, Values, converge};
use hyperqnm_model::{End, Equation, Place, Problem, Result, Tortoise, Unit};
use hyperqnm_numeric::{Bound, Exact, Precise, Real, Wide, Zero, with_real};

/// The coordinate by which places are given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Abscissa {
    /// `r`.
    Radius,
    /// `r*`.
    Tortoise,
}

fn places<T: Real>(
    problem: &Problem,
    abscissa: Abscissa,
    given: &[Exact],
    unit: Unit,
    digits: f64,
) -> Vec<Place<T>> {
    let spacetime = problem.spacetime();
    let hull = |values: &[T]| {
        values
            .iter()
            .map(|value| value.to_f64())
            .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
    };
    if abscissa == Abscissa::Tortoise {
        let rstars: Vec<T> = given.iter().map(|rstar| rstar.to_real::<T>() * spacetime.per_s(unit)).collect();
        let map = Tortoise::new(spacetime, hull(&rstars), digits);
        return rstars.into_iter().map(|rstar| map.at(rstar)).collect();
    }
    let logit = |radius: &Exact| {
        fn ratio<U: Real>(problem: &Problem, radius: &Exact, unit: Unit) -> U {
            let [x, u] = problem
                .spacetime()
                .coordinate::<U>()
                .position(radius.to_real::<U>() * problem.spacetime().length(unit));
            u / x
        }
        // The distance from a horizon cancels.
        if T::BITS < Wide::<8>::BITS {
            ratio::<Wide<8>>(problem, radius, unit).convert::<T>()
        } else {
            ratio::<T>(problem, radius, unit)
        }
        .ln()
    };
    let logits: Vec<T> = given.iter().map(logit).collect();
    let map = Tortoise::between_logits(spacetime, hull(&logits), digits);
    logits.into_iter().map(|logit| map.at_logit(logit)).collect()
}

fn at_level<T: Real>(
    problem: &Problem,
    abscissa: Abscissa,
    given: &[Exact],
    unit: Unit,
    level: Level,
) -> Values {
    let (spacetime, equation) = (problem.spacetime(), Equation::<T>::new(problem));
    let (coordinate, length, per_s) =
        (spacetime.coordinate::<T>(), spacetime.length::<T>(unit), spacetime.per_s::<T>(unit));
    let at = |Place { rstar, x, u }: Place<T>| {
        let other = if abscissa == Abscissa::Radius {
            rstar / per_s
        } else {
            coordinate.radius(x, u).unwrap_or(x) / length
        };
        let potential = equation.local(x, u, if x < u { End::Outer } else { End::Inner }).potential.re
            * equation.speed.at(x, u);
        [other, potential * per_s * per_s].map(|value| value.convert::<Precise>().into())
    };
    places(problem, abscissa, given, unit, level.digits + 2.0).into_iter().flat_map(at).collect()
}

/// For each place inside the exterior, in turn: its other coordinate and the potential there.
pub fn potential_at(
    problem: &Problem,
    abscissa: Abscissa,
    given: &[Exact],
    (unit, digits): (Unit, u32),
) -> Result<Estimates> {
    // Towards a horizon the potential leaves the range of `f64`, which these guard digits avoid.
    let goal = Goal { digits: digits.into(), guard: 30.0, enough: Bound::zero(), scale: 1.0 };
    converge(goal, |level| {
        Ok(with_real!(level.precision, T => at_level::<T>(problem, abscissa, given, unit, level)))
    })
}
