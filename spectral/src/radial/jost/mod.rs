//! The Jost function `A(s)`, whose zeros are the modes.
//!
//! The solution that is `exp(s r*)` at the horizon is `A exp(s r*) + B exp(-s r*)` at infinity, but for the powers
//! of `r` that a spin weight brings. `A` is the
//! same in every gauge and tends to 1 for large `s`, so values from the recurrence and from the Taylor integration
//! can be mixed along one contour, and each `s` is given to the cheaper of the two.

mod choice;
mod sheet;

pub(crate) use sheet::{Poles, Sheet, ln_side_ratio};

use crate::level::{Level, PerPrecision};
use crate::radial::recurrence::{Plan, Recurrence, Recurrences, Seed};
use crate::radial::spheroid::{Anchor, Spheroid};
use crate::radial::taylor::{AntiStokesLines, FACTOR_DIGITS, Features, Integrator, RadialOperator};
use hyperqnm_model::{End, Equation, Problem, Result, Separation, Slicing, Terms};
use hyperqnm_numeric::gamma::ln_gamma;
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{
    C64, Complex, ComplexExt, Double, Precise, Precision, Real, Zero, monitor, with_real,
};
use sheet::{ln_to_gamma, remove_poles};
use smallvec::SmallVec;
use std::f64::consts::{LN_2, PI};
use std::sync::OnceLock;

/// The Taylor integration's truncation is amplified like its rounding, so it is summed to this many more digits.
const INTEGRATION_DIGITS: f64 = 3.5;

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

/// What a value is wanted for.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// For itself.
    Value,
    /// For a zero, which a factor that has only the digits of `f64` does not move.
    Zero,
    /// For a search, which keeps no more than those digits of the value either.
    Search,
}

/// What the integration needs at every `s`.
struct NullOperators<T> {
    /// On ingoing and on outgoing slices.
    radial_operator: [RadialOperator<T>; 2],
    /// `p / 2` at the matching point.
    half_p: T,
    /// The square of the integrating factor there.
    weight: Complex<T>,
    kappa: Option<T>,
}

struct Operators<T> {
    equation: OnceLock<Equation<T>>,
    leaver: OnceLock<Option<Terms<Series<T>>>>,
    recurrences: OnceLock<Option<Recurrences<T>>>,
    null: OnceLock<NullOperators<T>>,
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

/// Mantissas and binary exponents: one for a value, or two for a secant.
type ScaledValues<T> = SmallVec<[(Complex<T>, i64); 2]>;

/// Values at neighbouring `s` that share an unknown smooth factor, and the true value at the first.
struct Neighbours<T> {
    scaled: ScaledValues<T>,
    first: JostValue,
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
            equation: OnceLock::new(),
            leaver: OnceLock::new(),
            recurrences: OnceLock::new(),
            null: OnceLock::new(),
        })
    }

    /// The equation in the arithmetic of `level`.
    pub fn equation<T: Real>(&self, level: Level) -> &Equation<T> {
        self.operators::<T>(level.precision).equation.get_or_init(|| Equation::new(&self.problem))
    }

    /// The sheet on which to look for a zero near `s`.
    pub fn sheet_at(&self, s: C64, sheet: Sheet) -> Sheet {
        if !self.problem.is_coupled() {
            return sheet;
        }
        let (angular, equation) = (self.problem.angular(), &self.features.equation);
        let is_below = equation.exponent(End::Inner, s).is_some_and(|b| b.im < -1.0);
        let anchor = sheet.anchor.unwrap_or_else(|| Anchor::spherical(angular));
        Sheet {
            poles: if is_below { Poles::RemovedFromBelow } else { Poles::Removed },
            anchor: Some(anchor.moved_to(angular, equation.oblateness(s))),
        }
    }

    /// The spheroidal harmonic at `s`, over at least the spherical ones of `hull`, with these `digits` in its constant.
    /// There is none unless harmonics are coupled.
    pub fn spheroid<T: Real>(
        &self,
        sheet: Sheet,
        s: Complex<T>,
        hull: [u32; 2],
        digits: f64,
        level: Level,
    ) -> Option<Spheroid<T>> {
        let oblateness = || self.equation::<T>(level).oblateness(s);
        self.problem
            .is_coupled()
            .then(|| Spheroid::new(self.problem.angular(), sheet.anchor, oblateness(), hull, digits))
    }

    fn separation<T: Real>(&self, s: Complex<T>, sheet: Sheet, level: Level) -> Option<Complex<T>> {
        Some(self.spheroid(sheet, s, [self.problem.ell(); 2], level.digits + 1.0, level)?.separation)
    }

    fn null_operators<T: Real>(&self, level: Level) -> &NullOperators<T> {
        self.operators::<T>(level.precision).null.get_or_init(|| {
            let (equation, x) = (self.equation::<T>(level), T::from_f64(self.features.matching_point));
            let factor = equation.integrating_factor(x, T::one() - x);
            NullOperators {
                radial_operator: [Slicing::Ingoing, Slicing::Outgoing]
                    .map(|slicing| RadialOperator::new(&self.problem, slicing)),
                half_p: equation.speed.at(x, T::one() - x).scale(-1),
                weight: factor * factor,
                kappa: self.problem.spacetime().kappa_and_gravity().map(|pair| pair.0),
            }
        })
    }

    /// `A` as the Wronskian of `chi_in exp(s r*)` and `chi_out exp(-s r*)`, in which the exponentials cancel:
    /// `A = weight (chi_in chi_out + p (chi_in chi_out' - chi_in' chi_out) / 2s)`. Also the work it took.
    fn by_integration<T: Real>(
        &self,
        s: Complex<T>,
        separation: &dyn Fn(Level) -> Option<Complex<T>>,
        (level, purpose): (Level, Purpose),
    ) -> Result<((Complex<T>, i64), f64)> {
        let NullOperators { radial_operator, half_p, weight, kappa } = self.null_operators::<T>(level);
        let level =
            Level { digits: (level.digits + INTEGRATION_DIGITS).min(level.precision.digits()), ..level };
        let harmonic = separation(level).map(Separation::free);
        let radial_operator = radial_operator.each_ref().map(|operator| operator.along(harmonic.as_ref()));
        let [mut inner, mut outer] = radial_operator
            .each_ref()
            .map(|radial_operator| Integrator::new(radial_operator, &self.features, None, s, level));
        if purpose == Purpose::Search {
            outer.ignore_faint_poles();
        }
        if purpose != Purpose::Value && self.features.may_start_with_wkb() {
            [inner.for_factor, outer.for_factor] =
                self.null_operators::<f64>(Level::new(FACTOR_DIGITS)?).radial_operator.each_ref().map(Some);
        }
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
                (inner.contour_to_matching_point(End::Inner)?, outer.contour_to_matching_point(End::Outer)?),
                (*half_p).into(),
            ),
        };
        let (ingoing, outgoing) = (inner.regular_along(contours.0)?.1, outer.regular_along(contours.1)?.1);
        let value = ingoing.value * outgoing.value + ingoing.wronskian(&outgoing) * half_p * s.reciprocal();
        Ok(((value * weight, ingoing.exponent + outgoing.exponent), 6.0 * (inner.work() + outer.work())))
    }

    /// The operator of the recurrence. That in `f64` is rounded from the next wider one, which a check needs anyway.
    fn leaver_terms<T: Real>(&self, precision: Precision) -> Option<&Terms<Series<T>>> {
        let narrow = |series: &Series<Double>| series.iter().map(|term| term.convert()).collect();
        let build = || match precision.next().filter(|_| precision.rung() == 0) {
            Some(wider) => Some(self.leaver_terms::<Double>(wider)?.map(narrow)),
            None => Equation::leaver_terms(self.series_problem.as_ref()?),
        };
        self.operators::<T>(precision).leaver.get_or_init(build).as_ref()
    }

    fn recurrences<T: Real>(&self, precision: Precision) -> Option<&Recurrences<T>> {
        let build = || self.leaver_terms(precision).map(Recurrences::new);
        self.operators::<T>(precision).recurrences.get_or_init(build).as_ref()
    }

    fn by_recurrence<T: Real>(
        &self,
        points: &[Complex<T>],
        sheet: Sheet,
        level: Level,
    ) -> Option<Neighbours<T>> {
        let s = points[0].to_c64();
        let recurrences =
            self.recurrences::<T>(level.precision).filter(|_| choice::suits_recurrence(&self.features, s))?;
        let at =
            |s: Complex<T>| recurrences.at(s, self.separation(s, sheet, level).unwrap_or(Complex::zero()));
        let recurrence = at(points[0]);
        let plan = Plan::new(&recurrence, level.digits);
        let serves = choice::prefers_recurrence(&self.features, &plan, s, level.digits);
        serves.then(|| self.iterate(&recurrence, points[1..].iter().copied().map(at), plan, s, level))
    }

    /// The determinants of the `recurrence` at `s` and of its `neighbours`, and `A` from the first.
    fn iterate<T: Real>(
        &self,
        recurrence: &Recurrence<T>,
        neighbours: impl Iterator<Item = Recurrence<T>>,
        plan: Plan,
        s: C64,
        level: Level,
    ) -> Neighbours<T> {
        let seed = Seed::adjoint(recurrence, plan, None);
        let others = neighbours
            .map(|neighbour| neighbour.determinant(&Seed::adjoint(&neighbour, plan, Some(seed.length))));
        let scaled: ScaledValues<T> = std::iter::once(recurrence.determinant(&seed)).chain(others).collect();
        // alpha_k = c (k + 1)(k + 1 + b), and Gamma(1 + b)(1 - exp(2 pi i b)) = 2 pi i exp(i pi b) / Gamma(-b).
        let (k, b) = (seed.length as f64, self.features.equation.exponent(End::Inner, s).unwrap_or_default());
        let ln_alphas =
            k * recurrence.leading().to_f64().ln() + ln_gamma((k + 1.0).into()) + ln_gamma(k + 1.0 + b);
        let ln_regular = C64::new((2.0 * PI).ln(), PI / 2.0) + C64::i() * PI * b - ln_gamma(-b);
        let at_scri = self.delay * s + f64::from(2 * self.problem.angular().weight);
        let ln_factor =
            seed.logarithm - ln_alphas + ln_regular + recurrence.ln_to_jost(at_scri) + self.ln_conformal;
        let logarithm = scaled[0].0.rough_logarithm() + scaled[0].1 as f64 * LN_2 + ln_factor;
        let work = (plan.cost + 4.0 * k) / 2.0 * level.precision.cost() * scaled.len() as f64;
        Neighbours { scaled, first: JostValue { logarithm, noise: f64::EPSILON * ln_alphas.l1_norm(), work } }
    }

    fn integrated<T: Real>(
        &self,
        points: &[Complex<T>],
        sheet: Sheet,
        (level, purpose): (Level, Purpose),
    ) -> Result<Neighbours<T>> {
        let (mut scaled, works): (ScaledValues<T>, Vec<f64>) = points
            .iter()
            .map(|&s| self.by_integration(s, &|level| self.separation(s, sheet, level), (level, purpose)))
            .collect::<Result<_>>()?;
        let ladders =
            [End::Outer, End::Inner].into_iter().filter(|_| sheet.poles != Poles::Kept).filter_map(|end| {
                points
                    .iter()
                    .map(|&s| self.equation::<T>(level).pole_index(end, s))
                    .collect::<Option<Vec<_>>>()
            });
        let is_charged = self.features.equation.electric_range().is_some();
        let remove = |exponents: Vec<Complex<T>>| {
            remove_poles(&mut scaled, &exponents)
                + if is_charged { ln_to_gamma(exponents[0].to_c64()) } else { C64::zero() }
        };
        // Only the quotient by s makes a pole of s = 0 there.
        let ln_origin = self.features.growth_bound().map_or(C64::zero(), |_| points[0].to_c64().ln());
        let ln_regular: C64 = ladders.map(remove).sum::<C64>() + ln_origin;
        let logarithm = scaled[0].0.rough_logarithm() + scaled[0].1 as f64 * LN_2 + ln_regular;
        // The exponent's own constant cancels against `s` along the line of the poles.
        let cancelled = self.features.equation.exponent(End::Inner, C64::zero()).unwrap_or_default();
        let noise = f64::EPSILON * (logarithm.norm() + 8.0 * cancelled.norm());
        Ok(Neighbours { scaled, first: JostValue { logarithm, noise, work: works.iter().sum() } })
    }

    fn values<T: Real>(
        &self,
        points: &[Complex<T>],
        sheet: Sheet,
        (level, purpose): (Level, Purpose),
    ) -> Result<Neighbours<T>> {
        monitor::check()?;
        let by_recurrence =
            (sheet.poles != Poles::Kept).then(|| self.by_recurrence(points, sheet, level)).flatten();
        let mut values =
            by_recurrence.map_or_else(|| self.integrated(points, sheet, (level, purpose)), Ok)?;
        // A recurrence that was cancelled has ended early.
        monitor::check()?;
        let equation = &self.features.equation;
        if let Some(b) =
            equation.exponent(End::Inner, points[0].to_c64()).filter(|_| self.problem.is_coupled())
        {
            // The factor that removes the poles also vanishes at b = 0, 1, ..., of which the first lie at Re s <= 0.
            let spurious: C64 = (0..=-self.problem.angular().weight).map(|k| b - f64::from(k)).product();
            let other_side =
                if sheet.poles == Poles::RemovedFromBelow { ln_side_ratio(b) } else { C64::zero() };
            values.first.logarithm -= spurious.rough_logarithm() + other_side;
        }
        Ok(values)
    }

    /// The Jost function at `s`, as a search needs it.
    pub fn sample(&self, s: C64, sheet: Sheet, level: Level) -> Result<JostValue> {
        if level.precision.rung() == 0 {
            return Ok(self.values(&[s], sheet, (level, Purpose::Search))?.first);
        }
        self.sample_wide(s.convert(), sheet, (level, Purpose::Search))
    }

    /// The same at an `s` that is nearer to a zero than `f64` can tell.
    pub fn beside_zero(&self, s: Complex<Precise>, sheet: Sheet, level: Level) -> Result<JostValue> {
        self.sample_wide(s, sheet, (level, Purpose::Zero))
    }

    fn sample_wide(&self, s: Complex<Precise>, sheet: Sheet, how: (Level, Purpose)) -> Result<JostValue> {
        with_real!(how.0.precision, T => Ok(self.values::<T>(&[s.convert()], sheet, how)?.first))
    }

    /// `A` itself, with its poles, to all the digits of `level`.
    pub fn precise_value(&self, s: Complex<Precise>, sheet: Sheet, level: Level) -> Result<Complex<Precise>> {
        with_real!(level.precision, T => {
            let s = s.convert::<T>();
            let (value, exponent) = self.by_integration(s, &|level| self.separation(s, sheet, level), (level, Purpose::Value))?.0;
            Ok(value.convert().shift(exponent))
        })
    }

    /// The same as a mantissa and a binary exponent, for a given `separation` constant.
    pub fn separated_value<T: Real>(
        &self,
        s: Complex<T>,
        separation: Option<Complex<T>>,
        level: Level,
    ) -> Result<(Complex<T>, i64)> {
        Ok(self.by_integration(s, &|_| separation, (level, Purpose::Value))?.0)
    }

    /// The operator on the null slices that leave through `end`.
    pub fn null_operator<T: Real>(&self, end: End, level: Level) -> &RadialOperator<T> {
        &self.null_operators::<T>(level).radial_operator[1 - end as usize]
    }

    /// The zero of the line through the values at `s` and `s + offset`.
    pub fn secant(
        &self,
        s: Complex<Precise>,
        offset: Complex<Precise>,
        sheet: Sheet,
        level: Level,
    ) -> Result<Complex<Precise>> {
        // A secant doubles the digits only if its two values share their factor to half of them.
        let purpose = if level.digits > 3.0 * FACTOR_DIGITS { Purpose::Value } else { Purpose::Zero };
        with_real!(level.precision, T => {
            let points = [s.convert::<T>(), (s + offset).convert()];
            let scaled = self.values(&points, sheet, (level, purpose))?.scaled;
            let (here, there) = (scaled[0].0, scaled[1].0.shift(scaled[1].1 - scaled[0].1));
            Ok((points[0] + (points[1] - points[0]) * here * (here - there).reciprocal()).convert())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use hyperqnm_model::{Field, Hole, Parity, Spacetime};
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
                let along =
                    jost.by_integration(s, &|_| None, (Level::new(14.0).unwrap(), Purpose::Value)).unwrap().0;
                let across = plain
                    .by_integration(
                        Complex::<Wide<6>>::from_c64(s),
                        &|_| None,
                        (Level::new(100.0).unwrap(), Purpose::Value),
                    )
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
        let (level, sheet) = (Level::with_headroom(20.0, 20.0).unwrap(), Poles::Removed.into());
        let holes =
            [Hole::Kappa(0.into()), Hole::Kappa("0.3".parse().unwrap()), Hole::Spin("0.7".parse().unwrap())];
        for (field, parity) in [
            (Field::Scalar, Parity::Odd),
            (Field::Gravitational, Parity::Odd),
            (Field::Gravitational, Parity::Even),
        ] {
            for hole in &holes {
                let jost = Jost::new(
                    &Problem::new(Spacetime::new(hole.clone()).unwrap(), field.clone(), 2, parity).unwrap(),
                );
                for s in
                    [C64::new(3.0, 4.0), C64::new(-2.3, 1.1), C64::new(-4.45, 0.0), C64::new(-5.1, -0.01)]
                {
                    let point = Complex::<Wide<3>>::from_c64(s);
                    let separation = jost.separation(point, sheet, level).unwrap_or(Complex::zero());
                    let recurrence = jost.recurrences(level.precision).unwrap().at(point, separation);
                    let series =
                        jost.iterate(&recurrence, std::iter::empty(), Plan::new(&recurrence, 20.0), s, level);
                    let integrated = jost.integrated(&[point], sheet, (level, Purpose::Value)).unwrap();
                    let ratio = (series.first.logarithm - integrated.first.logarithm).exp();
                    assert!((ratio - 1.0).norm() < 1e-10, "{field:?} {hole:?} {s}");
                }
            }
        }
    }
}
