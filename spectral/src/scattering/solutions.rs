//! The radial solutions `in` and `up` at given radii, and the amplitudes of `in` far outside.
//!
//! One march along the real axis serves all radii. Where `f64` holds the digits that are wanted, the series of a march in
//! double-double are summed in `f64`, with a bound on that rounding, and checked against a march in `f64`.

use super::limit::{is_singular, limit};
use super::scatterer::Scatterer;
use crate::level::{Estimates, Goal, Level, MARGIN_DIGITS, Values, converge};
use crate::radial::taylor::{Dense, Summed};
use hyperqnm_model::{End, Frequency, Problem, Result, Scaled, Site, Waves};
use hyperqnm_numeric::{
    Bound, Complex, ComplexExt, Double, Exact, Given, Precise, Precision, Real, Wide, Zero, with_real,
};

/// The most digits that are tried in `f64`.
const HARDWARE_DIGITS: u32 = 12;
/// The march in double-double is finer by four digits in its truncation, and by fifteen in its rounding. So its error is below this
/// share of its distance from the march in `f64`.
const FINER_SHARE: f64 = 1.0 / 32.0;
/// Below this distance from an end, a radius is placed in a wide arithmetic.
const BESIDE_END: f64 = 1e-3;
/// Radii that are held in the widest arithmetic at one time.
const RADII_AT_ONCE: usize = 4096;

/// A radial function and its derivative by `r` at one radius, with one error for both.
#[derive(Clone, Debug)]
pub enum RadialValue {
    /// With the digits of `f64`, and a power of two that the error shares.
    Short(Scaled<f64>, f64),
    /// With more.
    Long(Box<[Complex<Precise>; 2]>, Bound),
}

/// The solutions at one frequency.
struct Solutions<'a> {
    scatterer: &'a Scatterer,
    frequency: &'a Frequency,
}

impl Solutions<'_> {
    fn problem(&self) -> &Problem {
        &self.scatterer.jost.problem
    }

    /// `x` and `u` at a radius.
    fn position<T: Real>(&self, radius: &Given) -> [T; 2] {
        fn at<U: Real>(problem: &Problem, radius: U, frequency: &Frequency) -> [U; 2] {
            problem.spacetime().coordinate().position(radius * problem.spacetime().length(frequency.unit))
        }
        match at(self.problem(), radius.to_real::<T>(), self.frequency) {
            [x, u] if x.to_f64().min(u.to_f64()) < BESIDE_END && T::BITS < Wide::<16>::BITS => {
                at::<Wide<16>>(self.problem(), radius.to_real(), self.frequency).map(Real::convert)
            }
            position => position,
        }
    }

    fn dense<T: Real>(&self, end: End, logits: &[f64], level: Level) -> Result<Dense<T>> {
        let s = self.scatterer.s::<T>(self.frequency);
        let (separated, weight) = ((s, self.scatterer.separation(s, level)), self.problem().angular().weight);
        self.scatterer
            .with_integrator(end, separated, level, |integrator| integrator.dense(end, logits, weight))
    }

    /// The factors of the value and of the slope: the normalisation, and the unit of length.
    fn factors<T: Real>(&self, end: End) -> [Complex<T>; 2] {
        let factor = Waves::normalisation(self.problem(), end, self.scatterer.s::<T>(self.frequency));
        [factor, factor * self.problem().spacetime().length::<T>(self.frequency.unit)]
    }

    fn in_arithmetic<T: Real>(&self, end: End, radii: &[&Given], level: Level) -> Result<Values> {
        let positions: Vec<[T; 2]> = radii.iter().map(|radius| self.position(radius)).collect();
        let logits: Vec<f64> = positions.iter().map(|[x, u]| (u.to_f64() / x.to_f64()).ln()).collect();
        let (dense, s) = (self.dense::<T>(end, &logits, level)?, self.scatterer.s::<T>(self.frequency));
        let (waves, factors) =
            (Waves::<T>::new(self.problem(), hull(&logits), level.digits + 2.0), self.factors(end));
        let at = |(&position @ [x, u], &logit): (&[T; 2], &f64)| {
            let Scaled { parts, exponent } =
                waves.site(x, u).radial_function(end, s, dense.at(logit, position));
            [0, 1].map(|k| self.scatterer.turned(parts[k] * factors[k]).convert::<Precise>().shift(exponent))
        };
        Ok(positions.iter().zip(&logits).flat_map(at).collect())
    }

    /// Value and slope at each of `radii`, in turn.
    fn converged(&self, end: End, radii: &[&Given], digits: u32) -> Result<Estimates> {
        let goal = Goal { digits: digits.into(), guard: 2.0, enough: Bound::zero(), scale: 0.0 };
        converge(goal, |level| with_real!(level.precision, T => self.in_arithmetic::<T>(end, radii, level)))
    }

    /// The values from each of `ends` that have their digits when they are summed in `f64`.
    fn in_hardware(
        &self,
        ends: &[End],
        radii: &[Given],
        digits: u32,
    ) -> Result<Vec<Vec<Option<RadialValue>>>> {
        let (spacetime, s) = (self.problem().spacetime(), self.scatterer.s::<f64>(self.frequency));
        let (coordinate, length) =
            (spacetime.coordinate::<f64>(), spacetime.length::<f64>(self.frequency.unit));
        let positions = radii.iter().map(|radius| coordinate.position(radius.to_f64() * length));
        // A radius that rounding puts beyond an end is left to a wider arithmetic by its error.
        let positions: Vec<[f64; 2]> =
            positions.map(|pair| pair.map(|part| part.max(f64::EPSILON.powi(2)))).collect();
        let logits: Vec<f64> = positions.iter().map(|[x, u]| (u / x).ln()).collect();
        let (waves, rough) =
            (Waves::<f64>::new(self.problem(), hull(&logits), 16.0), Level::new(f64::from(digits) + 2.0)?);
        let sites: Vec<Site<f64>> = positions.iter().map(|&[x, u]| waves.site(x, u)).collect();
        let of_factors: Vec<f64> =
            sites.iter().zip(&logits).map(|(site, &logit)| waves.rounding(site, s, logit)).collect();
        let allowed = 10f64.powf(-f64::from(digits) - MARGIN_DIGITS);
        let from = |&end: &End| {
            if self.problem().has_threshold_at(end) {
                return Ok(vec![None; radii.len()]);
            }
            let coarse = self.dense::<f64>(end, &logits, rough)?.summed(&logits, &positions);
            let fine = self.dense::<Double>(end, &logits, rough.wider(0.0)?)?;
            let (summed, factors) =
                (fine.in_hardware().summed(&logits, &positions), self.factors::<f64>(end));
            let sizes = factors.map(ComplexExt::length);
            let checked = |index: usize, &Summed { solution: chi, rounding }: &Summed| {
                let (site, other) = (&sites[index], &coarse[index].solution);
                let errors = [0, 1].map(|k| {
                    let difference = chi.parts[k] - other.parts[k].shift(other.exponent - chi.exponent);
                    let rounding = rounding[k] + of_factors[index] * chi.parts[k].l1_norm();
                    FINER_SHARE * difference.l1_norm() + f64::EPSILON * rounding
                });
                let Scaled { parts, exponent } = site.radial_function(end, s, chi);
                let ([value, slope], errors) =
                    (parts.map(ComplexExt::length), site.radial_sizes(end, s, errors));
                let error =
                    value / chi.parts[0].length() * (errors[0] * sizes[0]).larger(errors[1] * sizes[1]);
                let parts = [0, 1].map(|k| self.scatterer.turned(parts[k] * factors[k]));
                (error < allowed * (value * sizes[0]).max(slope * sizes[1]) && error.is_normal())
                    .then_some(RadialValue::Short(Scaled { parts, exponent }, error))
            };
            // Where a series cancels too much in f64, it is summed as it was found.
            let unrounded = |index: usize| Summed::from(fine.at(logits[index], self.position(&radii[index])));
            let at = |(index, own)| checked(index, own).or_else(|| checked(index, &unrounded(index)));
            Ok(summed.iter().enumerate().map(at).collect())
        };
        ends.iter().map(from).collect()
    }

    /// `B_inc` and `B_ref`. They are Wronskians with the outgoing solution and with the ingoing one, which is the conjugate
    /// of the outgoing one of the `opposite` spin weight at `-conj(s)`.
    fn amplitudes<T: Real>(&self, opposite: &Scatterer, level: Level) -> Result<Values> {
        let (problem, s, jost) =
            (self.problem(), self.scatterer.s::<T>(self.frequency), &self.scatterer.jost);
        let (separation, weight) = (self.scatterer.separation(s, level), i64::from(problem.angular().weight));
        let reversed = (-s.conj(), separation.map(|constant| constant.conj() + T::from_int(2 * weight)));
        let (incidence, scale) = jost.separated_value(s, separation, level)?;
        let inner = self
            .scatterer
            .with_integrator(End::Inner, (s, separation), level, |own| own.regular_solution(End::Inner))?
            .1;
        let outer =
            opposite.with_integrator(End::Outer, reversed, level, |own| own.regular_solution(End::Outer))?.1;

        let (x, [equation, other]) = (
            T::from_f64(jost.features.matching_point),
            [jost, &opposite.jost].map(|own| own.equation::<T>(level)),
        );
        let (u, logit) = (T::one() - x, (1.0 / jost.features.matching_point - 1.0).ln());
        let site = Waves::<T>::new(problem, [logit; 2], level.digits + 2.0).site(x, u);
        let (value, slope) = (outer.value.conj(), outer.slope.conj());
        let wronskian = (inner.slope * value - inner.value * slope) * site.speed
            + (inner.value * value * (other.drift(x, u).conj() - equation.drift(x, u))).shift(-1);
        let reflection =
            wronskian * equation.integrating_factor(x, u) * other.integrating_factor(x, u).conj();
        let reflection = Scaled { parts: [reflection; 2], exponent: inner.exponent + outer.exponent }
            .times_exp((s * site.place.rstar).shift(1));

        let [of_outer, of_inner] = End::BOTH.map(|end| Waves::normalisation(problem, end, s));
        let factor = of_inner * problem.decay_rate(equation, End::Outer, s).reciprocal();
        let power = problem.spacetime().horizon_radius::<T>().pow_int(-2 * weight);
        let amplitudes = [
            (incidence * s * factor * of_outer * power, scale),
            ((reflection.parts[0] * factor * of_outer.conj()).shift(-1), reflection.exponent),
        ];
        Ok(amplitudes
            .map(|(value, exponent)| self.scatterer.turned(value).convert::<Precise>().shift(exponent))
            .to_vec())
    }
}

fn hull(values: &[f64]) -> [f64; 2] {
    values
        .iter()
        .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &value| [low.min(value), high.max(value)])
}

/// `up` and `in` at `radii` inside the exterior, in the unit of the frequency. One that has a pole there is none.
pub fn radial_solutions(
    problem: &Problem,
    frequency: &Frequency,
    radii: &[Given],
    digits: u32,
) -> Result<[Option<Vec<RadialValue>>; 2]> {
    let scatterer = &Scatterer::at(problem, frequency);
    let solutions = Solutions { scatterer, frequency };
    let regular: Vec<End> =
        End::BOTH.into_iter().filter(|&end| !is_singular(problem, end, frequency)).collect();
    let is_short = digits <= HARDWARE_DIGITS
        && scatterer.jost.features.coefficient_loss < Precision::HARDWARE.digits() - f64::from(digits);
    let mut short =
        if is_short { solutions.in_hardware(&regular, radii, digits)? } else { Vec::new() }.into_iter();
    let mut from = |end: End| -> Result<_> {
        let is_regular = regular.contains(&end);
        let mut values =
            is_regular.then(|| short.next()).flatten().unwrap_or_else(|| vec![None; radii.len()]);
        let missing: Vec<usize> = (0..radii.len()).filter(|&index| values[index].is_none()).collect();
        for indices in missing.chunks(RADII_AT_ONCE) {
            let radii: Vec<&Given> = indices.iter().map(|&index| &radii[index]).collect();
            let at =
                |frequency: &Frequency| Solutions { scatterer, frequency }.converged(end, &radii, digits);
            let found = if is_regular { Some(at(frequency)?) } else { limit(frequency, digits, at)? };
            let Some(found) = found else { return Ok(None) };
            for (&index, pair) in indices.iter().zip(found.chunks(2)) {
                let error = pair[0].error.larger(pair[1].error);
                values[index] = Some(RadialValue::Long(Box::new([pair[0].value, pair[1].value]), error));
            }
        }
        Ok(Some(values.into_iter().map_while(|value| value).collect()))
    };
    Ok([from(End::Outer)?, from(End::Inner)?])
}

/// `B_inc` and `B_ref` of `in`; none if they have a pole there.
pub fn radial_amplitudes(problem: &Problem, frequency: &Frequency, digits: u32) -> Result<Option<Estimates>> {
    let [scatterer, opposite] =
        [problem, &problem.with_opposite_weight()].map(|own| Scatterer::at(own, frequency));
    let at = |frequency: &Frequency| {
        let solutions = Solutions { scatterer: &scatterer, frequency };
        let evaluate =
            |level: Level| with_real!(level.precision, T => solutions.amplitudes::<T>(&opposite, level));
        // Above the barrier the reflection falls exponentially, and is then judged against the incidence.
        let scale = evaluate(Level::new(f64::from(digits) + 2.0)?)?[0].modulus().to_f64();
        let scale = Some(scale).filter(|scale| scale.is_finite()).unwrap_or(0.0);
        converge(Goal { digits: digits.into(), guard: 0.0, enough: Bound::zero(), scale }, evaluate)
    };
    let reversed = Frequency { im: &Exact::default() - &frequency.im, ..frequency.clone() };
    let is_regular = End::BOTH.iter().all(|&end| !is_singular(problem, end, frequency))
        && !is_singular(problem, End::Outer, &reversed);
    if is_regular { at(frequency).map(Some) } else { limit(frequency, digits, at) }
}
