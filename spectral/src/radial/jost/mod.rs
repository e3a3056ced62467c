//! The Jost function `A(s)`, whose zeros are the modes.
//!
//! The solution that is `exp(s r*)` at the horizon is `A exp(s r*) + B exp(-s r*)` at infinity, but for the powers
//! of `r` that a spin weight brings. `A` is the
//! same in every gauge and tends to 1 for large `s`, so values from the recurrence's `determinant` and from the Taylor
//! `integration` can be mixed along one contour, and the `choice` for each `s` is the cheaper of the two.

mod choice;
mod determinant;
mod integration;
mod sheet;

pub(crate) use sheet::{Poles, Sheet, ln_side_ratio};

use crate::level::{Level, PerPrecision};
use crate::radial::spheroid::{Anchor, Spheroid};
use crate::radial::taylor::{FACTOR_DIGITS, Features, RadialOperator};
use determinant::{Leaver, LeaverRecurrences};
use hyperqnm_model::{End, Equation, Problem, Result, Terms};
use hyperqnm_numeric::series::Series;
#[cfg(not(test))]
use hyperqnm_numeric::with_real;
use hyperqnm_numeric::{C64, Complex, ComplexExt, Double, Precise, Precision, Real, monitor};
use integration::NullOperators;
use smallvec::SmallVec;
use std::sync::OnceLock;

/// The unit tests need only the three narrowest arithmetics, which halves the time of their build.
#[cfg(test)]
macro_rules! with_real {
    ($precision:expr, $type:ident => $body:expr) => {
        hyperqnm_numeric::with_real!(@rungs $precision, $type, $body;
            0 => f64, 1 => hyperqnm_numeric::Double, _ => hyperqnm_numeric::Wide<3>)
    };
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

/// What a value is wanted for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// For itself.
    Value,
    /// For its logarithm, which has no more than the digits of `f64`.
    Logarithm,
    /// The same for a search, which does not feel the faintest poles.
    Count,
    /// For a step towards a zero, which a factor with few digits does not move.
    Step,
    /// The same for a search.
    SearchStep,
}

struct Operators<T> {
    equation: OnceLock<Equation<T>>,
    leaver: OnceLock<Option<Terms<Series<T>>>>,
    recurrences: OnceLock<Option<LeaverRecurrences<T>>>,
    null: OnceLock<NullOperators<T>>,
}

pub(crate) struct Jost {
    pub problem: Problem,
    pub features: Features,
    /// The algebraically special frequency, if the problem has one.
    pub special: Option<i64>,
    leaver: Option<Leaver>,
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
        Self {
            special: problem.algebraically_special(),
            leaver: choice::leaver_form(&problem).map(Leaver::new),
            problem,
            features,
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

    /// The same `sheet`, from which the separation constant beside `s` is read off to these `digits`.
    pub fn refined_sheet(&self, s: C64, sheet: Sheet, digits: f64) -> Sheet {
        let level = Level { precision: Precision::DOUBLE, digits };
        let refined = |anchor: Anchor| {
            let oblateness = self.equation::<Double>(level).oblateness(Complex::from_c64(s));
            anchor.refined_at(self.problem.angular(), oblateness, digits)
        };
        Sheet { anchor: sheet.anchor.map(refined), ..sheet }
    }

    /// The separation constant at `s`. There is none unless harmonics are coupled.
    pub fn separation<T: Real>(&self, s: Complex<T>, sheet: Sheet, level: Level) -> Option<Complex<T>> {
        let digits = level.digits + 1.0;
        let beside =
            sheet.anchor.and_then(|anchor| anchor.beside(self.equation::<T>(level).oblateness(s), digits));
        beside.or_else(|| Some(self.spheroid(sheet, s, [self.problem.ell(); 2], digits, level)?.separation))
    }

    fn values<T: Real>(
        &self,
        points: &[Complex<T>],
        sheet: Sheet,
        (level, purpose): (Level, Purpose),
    ) -> Result<Neighbours<T>> {
        monitor::check()?;
        let by_recurrence = (sheet.poles != Poles::Kept)
            .then(|| self.by_recurrence(points, sheet, (level, purpose)))
            .flatten();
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
                if sheet.poles == Poles::RemovedFromBelow { ln_side_ratio(b) } else { C64::ZERO };
            values.first.logarithm -= spurious.rough_logarithm() + other_side;
        }
        Ok(values)
    }

    /// The Jost function at `s`.
    pub fn sample(&self, s: C64, sheet: Sheet, how: (Level, Purpose)) -> Result<JostValue> {
        if how.0.precision.rung() == 0 {
            return Ok(self.values(&[s], sheet, how)?.first);
        }
        self.beside_zero(s.convert(), sheet, how)
    }

    /// The same at an `s` that is nearer to a zero than `f64` can tell.
    pub fn beside_zero(&self, s: Complex<Precise>, sheet: Sheet, how: (Level, Purpose)) -> Result<JostValue> {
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
        let purpose = if level.digits > 3.0 * FACTOR_DIGITS { Purpose::Value } else { Purpose::Step };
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
    use crate::radial::recurrence::Plan;
    use crate::radial::taylor::AntiStokesLines;
    use hyperqnm_model::{Field, Hole, Matter, Parity, Spacetime};
    use hyperqnm_numeric::{Wide, Zero};
    use std::f64::consts::LN_2;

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
        let metric = |f: &str, areal: Option<&str>| Hole::Metric {
            f: f.into(),
            g: None,
            areal: areal.map(Into::into),
        };
        let charged = [Hole::Kappa(0.into()), Hole::Kappa("0.3".parse().unwrap())];
        let built_in = [&charged[..], &[Hole::Spin("0.7".parse().unwrap())]].concat();
        let others = [metric("1-2/r+0.1/r^3", None), metric("1-2/r", Some("r+0.3"))];
        let of_dirac = [charged, others].concat();
        for (field, parity, holes) in [
            (Field::Scalar, Parity::Odd, &built_in),
            (Field::Gravitational, Parity::Odd, &built_in),
            (Field::Gravitational, Parity::Even, &built_in),
            (Field::Dirac, Parity::Odd, &of_dirac),
            (Field::Dirac, Parity::Even, &of_dirac),
        ] {
            for hole in holes {
                let jost = Jost::new(
                    &Problem::new(Spacetime::new(hole.clone()).unwrap(), field.clone(), 2, parity).unwrap(),
                );
                for s in
                    [C64::new(3.0, 4.0), C64::new(-2.3, 1.1), C64::new(-4.45, 0.0), C64::new(-5.1, -0.01)]
                {
                    let point = Complex::<Wide<3>>::from_c64(s);
                    let separation = jost.separation(point, sheet, level).unwrap_or(Complex::zero());
                    let recurrence = jost.recurrences(level.precision).unwrap().at(point, separation);
                    let series = jost.iterate(
                        jost.leaver.as_ref().unwrap(),
                        &recurrence,
                        std::iter::empty(),
                        Plan::new(&recurrence.0, 20.0),
                        s,
                        level,
                    );
                    let integrated = jost.integrated(&[point], sheet, (level, Purpose::Value)).unwrap();
                    let ratio = (series.first.logarithm - integrated.first.logarithm).exp();
                    assert!((ratio - 1.0).norm() < 1e-10, "{field:?} {hole:?} {s}");
                }
            }
        }
    }

    /// Rings of points about a massive field's branch point, on both sheets.
    #[test]
    fn with_a_mass_the_recurrence_keeps_ten_digits_wherever_it_is_taken() {
        let (rough, fine) = (Level::new(13.0).unwrap(), Level::with_headroom(20.0, 20.0).unwrap());
        let metric = Hole::Metric { f: "1-2/r+0.1/r^3".into(), g: None, areal: None };
        let holes = [Hole::Kappa("0.3".parse().unwrap()), Hole::Spin("0.7".parse().unwrap()), metric];
        let mut failures = Vec::new();
        for (hole, mass) in holes.iter().flat_map(|hole| ["0.05", "0.3", "0.9"].map(|mass| (hole, mass))) {
            let spacetime = Spacetime::new(hole.clone()).unwrap();
            let massless = Problem::new(spacetime.clone(), Field::Scalar, 1, Parity::Odd).unwrap();
            let matter = Matter { mass: mass.parse().unwrap(), ..Matter::default() };
            let ringing = massless.with_matter_on(spacetime, matter).unwrap();
            for problem in [ringing.on_bound_sheet(), ringing] {
                let (jost, mut taken) = (Jost::new(&problem), 0);
                let [mu, _] = jost.features.threshold.unwrap();
                let rings = [0.003, 0.01, 0.03, 0.1, 0.3, 0.9].into_iter();
                for s in rings.flat_map(|radius| {
                    [1.7, 2.4, 3.1, 3.9, 4.6, 4.8]
                        .map(|angle| mu * (C64::i() + C64::from_polar(radius, angle)))
                }) {
                    let sheet = jost.sheet_at(s, Poles::Removed.into());
                    let Some(series) = jost.by_recurrence(&[s], sheet, (rough, Purpose::Value)) else {
                        continue;
                    };
                    let point = Complex::<Wide<3>>::from_c64(s);
                    let integrated = jost.integrated(&[point], sheet, (fine, Purpose::Value)).unwrap();
                    let miss = ((series.first.logarithm - integrated.first.logarithm).exp() - 1.0).norm();
                    if miss.is_nan() || miss > 1e-10 {
                        let rate = jost.features.decay_rate(s);
                        failures.push(format!("{hole:?} {mass} s = {s:.4}, K = {rate:.4}: {miss:.1e}"));
                    }
                    taken += 1;
                }
                assert!(taken > 0, "{hole:?} {mass}");
            }
        }
        assert!(failures.is_empty(), "{failures:#?}");
    }
}
