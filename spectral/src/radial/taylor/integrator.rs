//! Solutions of the radial equation at one `s`, carried along a contour from one Taylor series to the next.

use super::anti_stokes::AntiStokesLines;
use super::contour::{Contour, Start};
use super::coulomb::CoulombWave;
use super::dense::Record;
use super::features::{Features, SEARCH_EFOLDS};
use super::horizon::POLE_MARGIN;
use super::operator::{ClosedEnd, RadialOperator, Stretch};
use super::planner::Planner;
use super::point::Point;
use super::series::{Centre, Expansion, Solution};
use super::wkb::Wkb;
use crate::level::Level;
use hyperqnm_model::{AnalyticData, End, Error, Result, Terms};
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Exact, Real, Zero, monitor};
use std::f64::consts::LN_10;
use std::sync::Arc;

/// Terms along one contour, weighted by the cost of the arithmetic: about a minute.
const MOST_WORK: f64 = 3e9;

/// The series of the data cost the square of their length.
const MOST_SOURCE_TERMS: usize = 20_000;

/// The equation at one `s`, and the means to follow its solutions.
pub(crate) struct Integrator<'a, T> {
    pub(super) radial_operator: &'a RadialOperator<T>,
    s: Complex<T>,
    /// What is divided out of the solutions, from their start until they are [restored](Self::restore).
    pub(super) wave: Option<CoulombWave<T>>,
    coefficients: [[Series<T>; 3]; 2],
    pub(super) planner: Planner<'a>,
    /// The series of the steps, while they are being kept.
    pub(super) record: Option<Record<T>>,
    pub(super) level: Level,
    expansion: Expansion<T>,
    /// Room for the series of the coefficients across a step.
    at_s: [Series<T>; 3],
    /// The distance from each end within which the parts that fade towards it are left out.
    pub(super) faded_distances: [Option<f64>; 2],
    /// The end of the contour that is being followed.
    pub(super) origin: End,
    /// The operator in `f64`, if a solution is wanted only up to a factor that has those digits.
    pub for_factor: Option<&'a RadialOperator<f64>>,
}

impl<'a, T: Real> Integrator<'a, T> {
    pub fn new(
        radial_operator: &'a RadialOperator<T>,
        features: &'a Features,
        data: Option<&'a AnalyticData>,
        s: Complex<T>,
        level: Level,
    ) -> Self {
        let mut coefficients = [End::Outer, End::Inner].map(|end| radial_operator.about(end, s));
        let decay_rate = radial_operator.threshold.map_or(s, |(_, threshold)| threshold.decay_rate(s));
        let wave = radial_operator.threshold.map(|(end, _)| {
            let wave = CoulombWave::new(end, &coefficients[end as usize], s, decay_rate);
            if features.starts_on_ray(end) { wave.without_phase() } else { wave }
        });
        if let Some(wave) = &wave {
            coefficients = End::BOTH.map(|end| {
                let (distance, are_whole) =
                    (T::from_int(end as i64 - wave.end as i64), !radial_operator.rough().is_general());
                wave.divided_out(&coefficients[end as usize], distance.into(), T::one().into(), are_whole)
            });
        }
        let rough = coefficients
            .each_ref()
            .map(|frame| frame.each_ref().map(|c| c.iter().map(|z| z.to_c64()).collect()));
        let planner = Planner {
            features,
            data,
            s: decay_rate.to_c64(),
            wave: wave.map(|wave| (wave.convert(), s.to_c64())),
            coefficients: rough,
            operator: radial_operator.rough(),
            has_wkb_series: radial_operator.wkb.is_some() && data.is_none(),
            efolds: level.efolds(),
            spare_efolds: ((level.precision.digits() - level.digits) * LN_10)
                .clamp(0.0, 2.0 * level.efolds()),
            faintest_pole: level.efolds() + POLE_MARGIN,
            faded_radii: Default::default(),
        };
        let (expansion, faded_distances) =
            (Expansion::new(level), End::BOTH.map(|end| planner.faded_distance(end)));
        Self {
            radial_operator,
            s,
            wave,
            coefficients,
            planner,
            level,
            expansion,
            at_s: Default::default(),
            faded_distances,
            record: None,
            origin: End::Outer,
            for_factor: None,
        }
    }

    /// Leaves out the poles of a far horizon where a search would not feel them, however many digits cancel on the way.
    pub fn ignore_faint_poles(&mut self) {
        self.planner.faintest_pole = self.planner.faintest_pole.min(SEARCH_EFOLDS);
    }

    /// The length over which slopes are weighed against values at the matching point.
    pub fn matching_scale(&self) -> f64 {
        self.planner.features.matching_point / (1.0 + self.planner.s.length())
    }

    /// The work done so far, in terms of `f64` series.
    pub fn work(&self) -> f64 {
        self.expansion.terms_summed() as f64 * self.level.precision.cost()
    }

    /// The series of the coefficients across a step.
    fn local(&self, stretch: Stretch<T>) -> Result<Arc<Terms<Series<T>>>> {
        self.radial_operator.local(stretch, self.planner.features, self.level).ok_or_else(|| self.too_long())
    }

    /// Sums the series that has been prepared.
    fn sum(&mut self, solutions: &mut [Solution<T>]) -> Result<()> {
        let allowed = (MOST_WORK - self.work()) / self.level.precision.cost();
        if self.expansion.sum(solutions, allowed) { Ok(()) } else { Err(self.too_long()) }
    }

    /// Moves `solutions` from `from` by `step`. `local` are the series of coefficients that are no polynomials.
    pub(super) fn expand(
        &mut self,
        (from, step): (Point<T>, Complex<T>),
        local: Option<&Terms<Series<T>>>,
        centre: Centre,
        solutions: &mut [Solution<T>],
    ) -> Result<()> {
        monitor::check()?;
        let source = match self.planner.data.filter(|_| solutions.iter().any(Solution::is_driven)) {
            Some(data) => {
                let sigma = from.relative_to(End::Outer);
                let decay = (data.radius(sigma.to_c64()) / step.to_c64().length()).ln().max(0.1);
                let length = ((self.level.efolds() + 12.0) / decay) as usize + 8 + centre.fewest_terms();
                let length = length.min(MOST_SOURCE_TERMS);
                let [value, velocity] = data.taylor(sigma, step, length);
                #[cfg(feature = "faults")]
                let value = crate::faults::initial_term(value);
                if value.len().max(velocity.len()) == MOST_SOURCE_TERMS {
                    return Err(self.too_long());
                }
                let source = |terms: &Terms<_>| terms.source(self.s, [&value, &velocity], step, length - 1);
                local.map_or_else(|| source(&self.radial_operator.series(from, step, 1)), source)
            }
            None => Vec::new(),
        };
        match local {
            Some(local) => {
                local.write_at(self.s, &mut self.at_s);
                let whole = &self.at_s;
                let divided =
                    self.wave.map(|wave| wave.divided_out(whole, from.relative_to(wave.end), step, false));
                self.expansion.prepare(divided.as_ref().unwrap_or(whole), None, step, centre, source);
            }
            None => self.expansion.prepare(
                &self.coefficients[from.end as usize],
                Some(from.offset),
                step,
                centre,
                source,
            ),
        }
        let exponent = solutions[0].exponent;
        self.expansion.kept =
            self.record.is_some().then(|| Vec::with_capacity(2 * self.level.efolds() as usize));
        self.sum(solutions)?;
        if let Some((record, terms)) = self.record.as_mut().zip(self.expansion.kept.take()) {
            record.keep(from, step, terms, exponent);
        }
        Ok(())
    }

    pub(super) fn too_long(&self) -> Error {
        Error::Unresolved(format!("the Taylor integration at s = {:.4e} is too long", self.planner.s))
    }

    /// Takes the `solution` that is `d^power` at a distance `d` from `end` to `offset` from that.
    ///
    /// The operator has the factor `d^2`. What is left of the solution has that of a horizon, once `d` is divided out.
    fn leave_power_law(
        &mut self,
        (end, offset): (End, Complex<T>),
        power: T,
        solution: &mut [Solution<T>],
    ) -> Result<()> {
        let from = Point { end, offset: Complex::zero() };
        let [c0, c1, c2] = self.local(Stretch { from, step: offset, faded: Some(end) })?.at(self.s);
        let lowered = |series: &[Complex<T>]| {
            Some(&series[1..]).filter(|rest| !rest.is_empty()).map_or(vec![Complex::zero()], <[_]>::to_vec)
        };
        let (inverse, over_distance) = (offset.reciprocal(), lowered(&c2));
        let first = series::add_multiple(&c1, inverse * power.scale(1), &over_distance);
        let of_power =
            series::add_multiple(&lowered(&c1), inverse * (power - T::one()), &lowered(&over_distance));
        let zeroth = series::add_multiple(&c0, inverse * power, &of_power);
        self.expansion.prepare(
            &[lowered(&zeroth), lowered(&first), over_distance],
            None,
            offset,
            Centre::Regular { resonance: 2 },
            Vec::new(),
        );
        self.sum(solution)?;
        let logarithm = offset.re.abs().ln() * power;
        solution.iter_mut().for_each(|solution| solution.multiply(logarithm.into(), inverse * power));
        Ok(())
    }

    /// Takes `solutions` from their values at the end of `contour` to `point`, by the series at that end. Only a Taylor
    /// series takes a driven solution, or one that is not 1 at the end.
    pub fn leave(&mut self, contour: &Contour, point: Point<T>, solutions: &mut [Solution<T>]) -> Result<()> {
        let (end, offset) = (contour.start().end, point.relative_to(contour.start().end));
        let at_end = Point { end, offset: Complex::zero() };
        self.origin = end;
        match (contour.start, self.radial_operator.closed) {
            (Start::Wall, Some(ClosedEnd::Wall(reflectivity, speed))) => {
                // On ingoing slices the wall has (1 + rho) dchi/dr* = -2 rho s chi. At rho = -1 the factor s is left out.
                let value = T::one() + reflectivity;
                let rate = if value.is_zero() { T::one().into() } else { self.s * reflectivity.mul_int(-2) };
                solutions
                    .iter_mut()
                    .for_each(|solution| (solution.value, solution.slope) = (value.into(), -rate / speed));
                self.march([at_end, point], solutions, |_, _| {})
            }
            (Start::PowerLaw, _) if offset.is_zero() => {
                solutions.fill(Solution::homogeneous(offset));
                Ok(())
            }
            _ if offset.is_zero() => Ok(()),
            (Start::PowerLaw, Some(ClosedEnd::PowerLaw(power))) => {
                self.leave_power_law((end, offset), power, solutions)
            }
            (Start::Series(centre), _) => {
                let stretch =
                    Stretch { from: at_end, step: offset, faded: self.planner.fading(end).map(|_| end) };
                let local = self.planner.operator.is_general().then(|| self.local(stretch)).transpose()?;
                self.expand((at_end, offset), local.as_deref(), centre, solutions)
            }
            _ => {
                let series =
                    Wkb { planner: &self.planner, operator: self.radial_operator, end, level: self.level };
                let rough = |rough| series.roughly_scaled(rough, self.s, offset);
                match self.wave {
                    Some(wave) => series.massive(self.s, offset, wave, self.for_factor.is_some()),
                    None => self.for_factor.map_or_else(|| series.solution(self.s, offset), rough),
                }
                .map(|solution| solutions.fill(solution))
            }
        }
    }

    /// The logarithm of the wave that is divided out, at a real `point`.
    pub fn ln_wave(&self, point: Point<T>) -> Complex<T> {
        self.wave.map_or(Complex::zero(), |wave| wave.at(point.relative_to(wave.end).re)[0])
    }

    /// Multiplies `solutions` at a real `point` by that wave.
    pub fn restore(&self, point: Point<T>, solutions: &mut [Solution<T>]) {
        let Some(wave) = self.wave else { return };
        let [logarithm, rate] = wave.at(point.relative_to(wave.end).re);
        solutions.iter_mut().for_each(|solution| solution.multiply(logarithm, rate));
    }

    /// The contour from `end` to the real point at a distance `landing` from it.
    pub fn contour(&self, end: End, landing: f64) -> Result<Contour> {
        self.planner.contour(end, landing)
    }

    /// For `Re s > 0`: the longest stretch of the real axis that the series at `end` covers by itself.
    pub fn single_step(&self, end: End) -> Contour {
        self.planner.single_step(end)
    }

    /// The contour between `end` and the matching point, and at its start the solutions that are `at_end` there.
    pub fn start<const N: usize>(
        &mut self,
        end: End,
        at_end: [Solution<T>; N],
    ) -> Result<(Contour, [Solution<T>; N])> {
        self.start_on(self.contour_to_matching_point(end)?, at_end)
    }

    /// The solutions that are `at_end` at the end of `contour`, at its start.
    ///
    /// Data that grow off the axis make an asymptotic series diverge early; the contour then starts deeper.
    pub fn start_on<const N: usize>(
        &mut self,
        mut contour: Contour,
        at_end: [Solution<T>; N],
    ) -> Result<(Contour, [Solution<T>; N])> {
        loop {
            let mut solutions = at_end;
            self.leave(&contour, contour.start().convert(), &mut solutions)?;
            if solutions.iter().all(|solution| solution.value.is_number()) || !contour.deepen() {
                return Ok((contour, solutions));
            }
        }
    }

    /// The values at `observers` of the solution that is `matching_point` there and `ends` at scri and the horizon.
    ///
    /// Along the real axis and away from the matching point, `Re s < 0` makes the other solution die out.
    pub fn observe(
        &mut self,
        observers: &[Exact],
        contours: [&Contour; 2],
        ends: [Solution<T>; 2],
        matching_point: Solution<T>,
    ) -> Result<Series<T>> {
        let middle = Point {
            end: End::Outer,
            offset: Complex::from(T::from_f64(self.planner.features.matching_point)),
        };
        let distance =
            |index: &usize| (observers[*index].to_f64() - self.planner.features.matching_point).abs();
        let mut order: Vec<usize> = (0..observers.len()).collect();
        order.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        let (mut values, mut fronts) =
            (vec![Complex::zero(); observers.len()], [(middle, [matching_point]); 2]);
        for index in order {
            let sigma = &observers[index];
            let end =
                if sigma.to_f64() < self.planner.features.matching_point { End::Outer } else { End::Inner };
            let point = Point { end, offset: (sigma - &Exact::from(end as i64)).to_real::<T>().into() };
            let (contour, (here, solution)) = (contours[end as usize], &mut fronts[end as usize]);
            if point.offset.to_c64().length() <= contour.start().offset.length() {
                let mut near_end = [ends[end as usize]];
                self.leave(contour, point, &mut near_end)?;
                values[index] = near_end[0].full_value();
            } else {
                self.march([std::mem::replace(here, point), point], solution, |_, _| {})?;
                values[index] = solution[0].full_value();
            }
        }
        Ok(values)
    }

    /// The contour from `end`, and at the matching point the homogeneous solution that is 1 at `end`.
    pub fn regular_solution(&mut self, end: End) -> Result<(Contour, Solution<T>)> {
        self.regular_along(self.contour_to_matching_point(end)?)
    }

    /// That solution at a real `offset` from its end, before it is restored.
    pub fn regular_at(&mut self, end: End, offset: T) -> Result<Solution<T>> {
        let (point, mut solution) =
            (Point { end, offset: offset.into() }, [Solution::homogeneous(T::one().into())]);
        if offset.is_zero() {
            return self.leave(&self.single_step(end), point, &mut solution).map(|()| solution[0]);
        }
        let (contour, mut solution) = self.start_on(self.contour(end, offset.to_f64().abs())?, solution)?;
        self.march(contour.corners().chain([point]), &mut solution, |_, _| {}).map(|()| solution[0])
    }

    /// The same at the end of any `contour`.
    pub fn regular_along(&mut self, contour: Contour) -> Result<(Contour, Solution<T>)> {
        let (contour, mut solution) = self.start_on(contour, [Solution::homogeneous(T::one().into())])?;
        self.march(contour.corners(), &mut solution, |_, _| {})?;
        contour.corners().next_back().into_iter().for_each(|last| self.restore(last, &mut solution));
        Ok((contour, solution[0]))
    }

    pub fn contour_to_matching_point(&self, end: End) -> Result<Contour> {
        let matching_point = self.planner.features.matching_point;
        self.contour(end, if end == End::Outer { matching_point } else { 1.0 - matching_point })
    }

    /// The contour from scri along a `lines` to its `matching_point`.
    pub fn contour_along(&self, lines: &AntiStokesLines, matching_point: C64) -> Contour {
        lines.contour_from_infinity(&self.planner, matching_point)
    }
}
