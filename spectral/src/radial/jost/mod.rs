//! The Jost function `A(s)`, whose zeros are the modes.
//!
//! The solution that is `exp(s r*)` at the horizon is `A exp(s r*) + B exp(-s r*)` at infinity. `A` is the
//! same in every gauge and tends to 1 for large `s`, so values from the recurrence and from the Taylor integration
//! can be mixed along one contour, and each `s` is given to the cheaper of the two.
//!
//! `A` has poles at `s = -k gravity` for each regular end, right beside zeros. The factor
//! `1 - exp(2 pi i s / gravity)` removes them, and is 1 away from the axis.

mod choice;
mod spinning;

pub(crate) use spinning::ln_side_ratio;

use crate::level::{Level, PerPrecision};
use crate::radial::recurrence::{Plan, Recurrence, Seed};
use crate::radial::spheroid::Anchor;
use crate::radial::taylor::{AntiStokesLines, Features, Integrator, RadialOperator};
use hyperqnm_model::{End, Problem, Result, Slicing, Speed, Terms, Teukolsky};
use hyperqnm_numeric::gamma::{ln_gamma, ln_one_minus_turn};
use hyperqnm_numeric::{
    C64, Complex, ComplexExt, Double, Polynomial, Precise, Precision, Real, monitor, with_real,
};
use std::f64::consts::{LN_2, PI};
use std::sync::OnceLock;

/// The Taylor integration's truncation is amplified like its rounding, so it is summed to this many more digits.
const INTEGRATION_DIGITS: f64 = 3.5;

/// Within this share of their spacing, a pole is removed in the working arithmetic.
const BESIDE_POLE: f64 = 0.25;

/// Removes the poles at `b = -k` from `scaled`, where `b = s / gravity` are the `exponents`, or else gives the
/// logarithm of the factor that would.
///
/// A zero may be nearer to a pole than `f64` can tell, so the nearest pole is taken out of the values themselves.
fn remove_poles<T: Real>(
    scaled: &mut [(Complex<T>, i64)],
    exponents: impl Iterator<Item = Complex<T>> + Clone,
) -> C64 {
    let position = exponents.clone().next().map_or(C64::from(0.0), Complex::to_c64);
    let (nearest, distance) = (position.re.round(), position - position.re.round());
    if nearest >= 0.0 || distance.norm() > BESIDE_POLE {
        return ln_one_minus_turn(position);
    }
    for ((value, _), b) in scaled.iter_mut().zip(exponents) {
        *value = *value * (b - T::from_f64(nearest));
    }
    // 1 - exp(2 pi i d) = -2 i exp(i pi d) sin(pi d)
    let sine_ratio = if distance.norm() < 1e-9 { PI.into() } else { (PI * distance).sin() / distance };
    (-2.0 * C64::i() * sine_ratio).ln() + C64::i() * PI * distance
}

/// Whether the poles on the negative axis are removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Poles {
    Removed,
    /// In Kerr, by the factor that is 1 below their line.
    RemovedFromBelow,
    /// For `Re s > 0`, where the factor would add zeros.
    Kept,
}

/// Which of the functions with the same zeros is meant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sheet {
    pub poles: Poles,
    /// In Kerr, whence the separation constant is continued; by default from `s = 0`.
    pub anchor: Option<Anchor>,
}

impl From<Poles> for Sheet {
    fn from(poles: Poles) -> Self {
        Self { poles, anchor: None }
    }
}

/// One value of the Jost function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct JostValue {
    /// Its logarithm, up to a multiple of `2 pi i`.
    pub logarithm: C64,
    /// The rounding of that logarithm in `f64`.
    pub noise: f64,
    /// The work it took, in complex products of `f64`.
    pub work: f64,
}

/// What the integration needs at every `s`.
struct NullOperators<T> {
    /// On ingoing and on outgoing slices.
    radial_operator: [RadialOperator<T>; 2],
    /// `p / 2` at the matching point.
    half_p: T,
    kappa: Option<T>,
    gravities: [T; 2],
}

struct Operators<T> {
    conformal: OnceLock<Option<Terms<Polynomial<T>>>>,
    null: OnceLock<NullOperators<T>>,
    rotation: Option<Teukolsky<T>>,
}

pub(crate) struct Jost {
    pub problem: Problem,
    pub features: Features,
    /// The algebraically special frequency, if the problem has one.
    pub special: Option<i64>,
    /// The problem in the gauge of the shortest convergent recurrence, if it has one.
    series_problem: Option<Problem>,
    /// `b / r_H`, which is `4 M / lambda` if `g = f`, and `n ln(2 rho_0)` of that gauge.
    delay: f64,
    ln_conformal: f64,
    operators: PerPrecision,
}

/// Values at neighbouring `s` that share an unknown smooth factor, and the true value at the first.
struct Neighbours<T> {
    scaled: Vec<(Complex<T>, i64)>,
    first: JostValue,
}

/// The determinant of `recurrence`, and those of the recurrences `at` its `neighbours`. `b` is the horizon's
/// exponent, and `ln_rest` the logarithm of what turns the determinant into `A`.
fn iterate<T: Real>(
    recurrence: &Recurrence<T>,
    at: &dyn Fn(Complex<T>) -> Recurrence<T>,
    plan: Plan,
    neighbours: &[Complex<T>],
    [b, ln_rest]: [C64; 2],
    level: Level,
) -> Neighbours<T> {
    let seed = Seed::adjoint(recurrence, plan, None);
    let mut scaled = vec![recurrence.determinant(&seed)];
    for neighbour in neighbours.iter().copied().map(at) {
        scaled.push(neighbour.determinant(&Seed::adjoint(&neighbour, plan, Some(seed.length))));
    }
    // alpha_k = c (k + 1)(k + 1 + b), and Gamma(1 + b)(1 - exp(2 pi i b)) = 2 pi i exp(i pi b) / Gamma(-b).
    let k = seed.length as f64;
    let ln_alphas =
        k * recurrence.leading().to_f64().ln() + ln_gamma((k + 1.0).into()) + ln_gamma(k + 1.0 + b);
    let ln_regular = C64::new((2.0 * PI).ln(), PI / 2.0) + C64::i() * PI * b - ln_gamma(-b);
    let ln_factor = seed.logarithm - ln_alphas + ln_regular + ln_rest;
    let logarithm = scaled[0].0.rough_logarithm() + scaled[0].1 as f64 * LN_2 + ln_factor;
    let work = (plan.cost + 4.0 * k) / 2.0 * level.precision.cost() * scaled.len() as f64;
    Neighbours { scaled, first: JostValue { logarithm, noise: f64::EPSILON * ln_alphas.l1_norm(), work } }
}

impl Jost {
    pub fn new(problem: &Problem) -> Self {
        let problem = problem.areal();
        let features = Features::new(&problem);
        let series_problem = choice::series_problem(&problem, &features);
        let ln_conformal = series_problem.as_ref().map_or(0.0, |p| {
            p.conformal_weight() as f64 * p.gauge().radius::<f64>(p.spacetime()).coefficient(0).ln()
        });
        let delay = problem.spacetime().delay_coefficient();
        Self {
            special: problem.algebraically_special(),
            problem,
            features,
            series_problem,
            delay,
            ln_conformal,
            operators: PerPrecision::default(),
        }
    }

    fn operators<T: Real>(&self, precision: Precision) -> &Operators<T> {
        self.operators.get(precision, || Operators {
            conformal: OnceLock::new(),
            null: OnceLock::new(),
            rotation: Teukolsky::new(&self.problem),
        })
    }

    /// In Kerr, the equation in the arithmetic of `level`.
    pub fn equation<T: Real>(&self, level: Level) -> Option<&Teukolsky<T>> {
        self.operators::<T>(level.precision).rotation.as_ref()
    }

    fn null_operators<T: Real>(&self, level: Level) -> &NullOperators<T> {
        self.operators::<T>(level.precision).null.get_or_init(|| {
            let (spacetime, x) = (self.problem.spacetime(), T::from_f64(self.features.matching_point));
            NullOperators {
                radial_operator: [Slicing::Ingoing, Slicing::Outgoing]
                    .map(|slicing| RadialOperator::new(&self.problem, slicing)),
                half_p: Speed::new(spacetime).at(x, T::one() - x).scale(-1),
                kappa: spacetime.kappa_and_gravity().map(|pair| pair.0),
                gravities: [End::Outer, End::Inner].map(|end| spacetime.surface_gravity_at(end)),
            }
        })
    }

    /// `A` as the Wronskian of `chi_in exp(s r*)` and `chi_out exp(-s r*)`, in which the exponentials cancel:
    /// `A = chi_in chi_out + p (chi_in chi_out' - chi_in' chi_out) / 2s`. Also the work it took.
    fn by_integration<T: Real>(&self, s: Complex<T>, level: Level) -> Result<((Complex<T>, i64), f64)> {
        let NullOperators { radial_operator, half_p, kappa, .. } = self.null_operators::<T>(level);
        let level =
            Level { digits: (level.digits + INTEGRATION_DIGITS).min(level.precision.digits()), ..level };
        let [mut inner, mut outer] = radial_operator
            .each_ref()
            .map(|radial_operator| Integrator::new(radial_operator, &self.features, None, s, level));
        let (contours, half_p) = match AntiStokesLines::new(&self.features, s.to_c64()).zip(*kappa) {
            Some((lines, kappa)) => {
                let ((contour, matching_point), one) =
                    (lines.contour_from_horizon(), Complex::from(T::one()));
                let sigma = Complex::<T>::from_c64(matching_point);
                (
                    (contour, outer.contour_along(&lines, matching_point)),
                    sigma * sigma * (one - sigma) * (one - sigma * kappa),
                )
            }
            None => (
                (inner.contour_to_matching_point(End::Inner), outer.contour_to_matching_point(End::Outer)),
                (*half_p).into(),
            ),
        };
        let (ingoing, outgoing) = (inner.regular_along(contours.0)?.1, outer.regular_along(contours.1)?.1);
        let wronskian = ingoing.wronskian(&outgoing) * half_p * s.reciprocal();
        let work = 6.0 * (inner.work() + outer.work());
        Ok(((ingoing.value * outgoing.value + wronskian, ingoing.exponent + outgoing.exponent), work))
    }

    /// The operator of the recurrence. That in `f64` is rounded from the next wider one, which a check needs anyway.
    fn conformal<T: Real>(&self, problem: &Problem, precision: Precision) -> Option<&Terms<Polynomial<T>>> {
        let build = || match precision.next().filter(|_| precision.rung() == 0) {
            Some(wider) => Some(self.conformal::<Double>(problem, wider)?.map(Polynomial::convert)),
            None => Terms::conformal(problem),
        };
        self.operators::<T>(precision).conformal.get_or_init(build).as_ref()
    }

    fn by_recurrence<T: Real>(&self, points: &[Complex<T>], level: Level) -> Option<Neighbours<T>> {
        let (problem, s) = (self.series_problem.as_ref()?, points[0].to_c64());
        if !choice::suits_recurrence(&self.features, s) {
            return None;
        }
        let operator = self.conformal::<T>(problem, level.precision)?;
        let recurrence = Recurrence::from_operator(operator, points[0]);
        let plan = Plan::new(&recurrence, level.digits);
        let serves = choice::prefers_recurrence(&self.features, &plan, s, level.digits);
        serves.then(|| self.iterate(operator, &recurrence, plan, points, level))
    }

    fn iterate<T: Real>(
        &self,
        operator: &Terms<Polynomial<T>>,
        recurrence: &Recurrence<T>,
        plan: Plan,
        points: &[Complex<T>],
        level: Level,
    ) -> Neighbours<T> {
        let s = points[0].to_c64();
        let constants =
            [s / self.features.gravity, recurrence.ln_to_jost(self.delay * s) + self.ln_conformal];
        iterate(recurrence, &|s| Recurrence::from_operator(operator, s), plan, &points[1..], constants, level)
    }

    fn values<T: Real>(&self, points: &[Complex<T>], sheet: Sheet, level: Level) -> Result<Neighbours<T>> {
        monitor::check()?;
        let values = self.unchecked_values(points, sheet, level)?;
        monitor::check()?;
        Ok(values)
    }

    /// The same, but meaningless if the computation is cancelled meanwhile.
    fn unchecked_values<T: Real>(
        &self,
        points: &[Complex<T>],
        sheet: Sheet,
        level: Level,
    ) -> Result<Neighbours<T>> {
        if let Some(rough) = &self.features.rotation
            && let Some(equation) = self.equation::<T>(level)
        {
            return self.separated_values(equation, rough, points, sheet, level);
        }
        let poles = sheet.poles;
        if let Some(values) = (poles == Poles::Removed).then(|| self.by_recurrence(points, level)).flatten() {
            return Ok(values);
        }
        let (mut scaled, works): (Vec<_>, Vec<f64>) =
            points.iter().map(|&s| self.by_integration(s, level)).collect::<Result<_>>()?;
        let ladders = self
            .null_operators::<T>(level)
            .gravities
            .into_iter()
            .filter(|gravity| poles == Poles::Removed && !gravity.is_zero());
        let ln_regular: C64 =
            ladders.map(|gravity| remove_poles(&mut scaled, points.iter().map(|s| s / gravity))).sum();
        let logarithm = scaled[0].0.rough_logarithm() + scaled[0].1 as f64 * LN_2 + ln_regular;
        Ok(Neighbours {
            scaled,
            first: JostValue { logarithm, noise: f64::EPSILON * logarithm.norm(), work: works.iter().sum() },
        })
    }

    /// The Jost function at `s`.
    pub fn sample<S: Real>(&self, s: Complex<S>, sheet: Sheet, level: Level) -> Result<JostValue> {
        if level.precision.rung() == 0 {
            return Ok(self.values(&[s.to_c64()], sheet, level)?.first);
        }
        self.sample_wide(s.convert(), sheet, level)
    }

    fn sample_wide(&self, s: Complex<Precise>, sheet: Sheet, level: Level) -> Result<JostValue> {
        with_real!(level.precision, T => Ok(self.values::<T>(&[s.convert()], sheet, level)?.first))
    }

    /// `A` itself, with its poles, to all the digits of `level`.
    pub fn precise_value(&self, s: Complex<Precise>, sheet: Sheet, level: Level) -> Result<Complex<Precise>> {
        with_real!(level.precision, T => {
            let s = s.convert::<T>();
            let Some(equation) = self.equation::<T>(level) else {
                return self.by_integration(s, level).map(|((value, exponent), _)| value.convert().shift(exponent));
            };
            let ((value, exponent), factor) = (self.separated_by_integration(equation, s, sheet, level)?.0, self.ln_integration_factor(equation, s));
            // The factor alone may be beyond the range of `T`.
            let bits = (factor.re.to_f64() / LN_2) as i64;
            let rest = (factor - T::from_int(2).ln().mul_int(bits)).exponential();
            Ok((value * rest).convert().shift(exponent + bits))
        })
    }

    /// The zero of the line through the values at `s` and `s + offset`.
    pub fn secant(
        &self,
        s: Complex<Precise>,
        offset: Complex<Precise>,
        sheet: Sheet,
        level: Level,
    ) -> Result<Complex<Precise>> {
        with_real!(level.precision, T => {
            let points = [s.convert::<T>(), (s + offset).convert()];
            let scaled = self.values(&points, sheet, level)?.scaled;
            let (here, there) = (scaled[0].0, scaled[1].0.shift(scaled[1].1 - scaled[0].1));
            Ok((points[0] + (points[1] - points[0]) * here * (here - there).reciprocal()).convert())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use hyperqnm_model::{Field, Parity, Spacetime};
    use hyperqnm_numeric::Wide;

    #[test]
    fn anti_stokes_lines_give_in_f64_what_the_other_contour_needs_sixty_digits_for() {
        for (field, parity, kappa) in [
            (Field::Gravitational, Parity::Even, "0.2"),
            (Field::Electromagnetic, Parity::Even, "0.5"),
            (Field::Scalar, Parity::Odd, "0.9"),
        ] {
            let spacetime = Spacetime::with_kappa(kappa.parse().unwrap()).unwrap();
            let problem = Problem::new(spacetime, field, 2, parity).unwrap();
            let (jost, mut plain) = (Jost::new(&problem), Jost::new(&problem));
            plain.features.kappa = None;
            for s in [C64::new(-20.33, 0.4), C64::new(-21.75, -0.01), C64::new(-20.0, 2.0)] {
                let logarithm = |(value, exponent): (C64, i64)| value.ln() + exponent as f64 * LN_2;
                let along = jost.by_integration(s, Level::new(14.0).unwrap()).unwrap().0;
                let across = plain
                    .by_integration(Complex::<Wide<6>>::from_c64(s), Level::new(100.0).unwrap())
                    .unwrap()
                    .0;
                let ratio = (logarithm(along) - logarithm((across.0.to_c64(), across.1))).exp();
                assert!(AntiStokesLines::new(&jost.features, s).is_some(), "{kappa} {s}");
                assert!((ratio - 1.0).norm() < 1e-10, "{kappa} {s}");
            }
        }
    }

    #[test]
    fn recurrence_and_integration_give_the_same_function() {
        let level = Level::with_headroom(20.0, 20.0).unwrap();
        for (field, parity) in [
            (Field::Scalar, Parity::Odd),
            (Field::Gravitational, Parity::Odd),
            (Field::Gravitational, Parity::Even),
        ] {
            for kappa in ["0", "0.3"] {
                let spacetime = Spacetime::with_kappa(kappa.parse().unwrap()).unwrap();
                let jost = Jost::new(&Problem::new(spacetime, field.clone(), 2, parity).unwrap());
                for s in
                    [C64::new(3.0, 4.0), C64::new(-2.3, 1.1), C64::new(-4.45, 0.0), C64::new(-5.1, -0.01)]
                {
                    let point = Complex::<Wide<3>>::from_c64(s);
                    let operator = Terms::conformal(jost.series_problem.as_ref().unwrap()).unwrap();
                    let recurrence = Recurrence::from_operator(&operator, point);
                    let series =
                        jost.iterate(&operator, &recurrence, Plan::new(&recurrence, 20.0), &[point], level);
                    let (value, exponent) = jost.by_integration(point, level).unwrap().0;
                    let integrated = value.rough_logarithm()
                        + exponent as f64 * LN_2
                        + ln_one_minus_turn(s / jost.features.gravity);
                    assert!(
                        ((series.first.logarithm - integrated).exp() - 1.0).norm() < 1e-10,
                        "{field:?} {kappa} {s}"
                    );
                }
            }
        }
    }
}
