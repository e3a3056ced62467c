//! Solutions of the radial equation at one `s`, carried along a contour from one Taylor series to the next.

use super::anti_stokes::AntiStokesLines;
use super::contour::Contour;
use super::features::Features;
use super::operator::RadialOperator;
use super::planner::Planner;
use super::point::Point;
use super::series::{Centre, Expansion, Solution};
use crate::level::Level;
use hyperqnm_model::{AnalyticData, End, Error, Result, Singularity};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{C64, Complex, ComplexExt, Exact, Real, Zero, monitor};

/// A step that is this share of the distance from an end will never get anywhere.
const SHORTEST_SHARE: f64 = 1e-9;
/// Terms along one contour, weighted by the cost of the arithmetic: about a minute.
const MOST_WORK: f64 = 3e9;

/// The series of the data cost the square of their length.
const MOST_SOURCE_TERMS: usize = 20_000;

/// The equation at one `s`, and the means to follow its solutions.
pub(crate) struct Integrator<'a, T> {
    radial_operator: &'a RadialOperator<T>,
    s: Complex<T>,
    coefficients: [[Series<T>; 3]; 2],
    planner: Planner<'a>,
    level: Level,
    expansion: Expansion<T>,
}

impl<'a, T: Real> Integrator<'a, T> {
    pub fn new(
        radial_operator: &'a RadialOperator<T>,
        features: &'a Features,
        data: Option<&'a AnalyticData>,
        s: Complex<T>,
        level: Level,
    ) -> Self {
        let coefficients = [End::Outer, End::Inner].map(|end| radial_operator.about(end, s));
        let rough = coefficients
            .each_ref()
            .map(|frame| frame.each_ref().map(|c| c.iter().map(|z| z.to_c64()).collect()));
        let planner = Planner {
            features,
            data,
            s: s.to_c64(),
            coefficients: rough,
            operator: radial_operator.rough(),
            efolds: level.efolds(),
        };
        Self { radial_operator, s, coefficients, planner, level, expansion: Expansion::new(level) }
    }

    /// The length over which slopes are weighed against values at the matching point.
    pub fn matching_scale(&self) -> f64 {
        self.planner.features.matching_point / (1.0 + self.planner.s.length())
    }

    /// The work done so far, in terms of `f64` series.
    pub fn work(&self) -> f64 {
        self.expansion.terms_summed() as f64 * self.level.precision.cost()
    }

    /// Moves `solutions` from `from` by `step`.
    fn expand(
        &mut self,
        from: Point<T>,
        step: Complex<T>,
        centre: Centre,
        solutions: &mut [Solution<T>],
    ) -> Result<()> {
        monitor::check()?;
        let allowed = (MOST_WORK - self.work()) / self.level.precision.cost();
        let local = match self.radial_operator.rough() {
            Some(_) => {
                let radius = self.planner.features.radius_at(from.convert());
                Some(
                    self.radial_operator
                        .local(from, step, radius, self.level)
                        .ok_or_else(|| self.too_long())?,
                )
            }
            None => None,
        };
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
                let source = |terms: &hyperqnm_model::Terms<_>| {
                    terms.source(self.s, [&value, &velocity], step, length - 1)
                };
                local.as_ref().map_or_else(|| source(&self.radial_operator.series(from, step, 1)), source)
            }
            None => Vec::new(),
        };
        match local {
            Some(local) => self.expansion.prepare(&local.at(self.s), None, step, centre, source),
            None => self.expansion.prepare(
                &self.coefficients[from.end as usize],
                Some(from.offset),
                step,
                centre,
                source,
            ),
        }
        if self.expansion.sum(solutions, allowed) { Ok(()) } else { Err(self.too_long()) }
    }

    fn too_long(&self) -> Error {
        Error::Unresolved(format!("the Taylor integration at s = {:.4e} is too long", self.planner.s))
    }

    /// Takes `solutions` from their values at the end of `contour` to `point`, by the series at that end.
    pub fn leave(&mut self, contour: &Contour, point: Point<T>, solutions: &mut [Solution<T>]) -> Result<()> {
        let (end, offset) = (contour.start().end, point.relative_to(contour.start().end));
        if offset.is_zero() {
            return Ok(());
        }
        self.expand(Point { end, offset: Complex::zero() }, offset, contour.centre, solutions)
    }

    /// The contour from `end` to the real point at a distance `landing` from it.
    pub fn contour(&self, end: End, landing: f64) -> Contour {
        match (end, self.planner.features.ends[end as usize]) {
            (End::Outer, Singularity::Irregular) => self.planner.contour_from_infinity(landing),
            _ => self.planner.contour_from_horizon(end, landing),
        }
    }

    /// For `Re s > 0`: the longest stretch of the real axis that the series at `end` covers by itself.
    pub fn single_step(&self, end: End) -> Contour {
        match (end, self.planner.features.ends[end as usize]) {
            (End::Outer, Singularity::Irregular) => self.planner.single_step_from_infinity(),
            _ => self.planner.single_step_from_horizon(end),
        }
    }

    /// The contour between `end` and the matching point, and at its start the solutions that are `at_end` there.
    pub fn start<const N: usize>(
        &mut self,
        end: End,
        at_end: [Solution<T>; N],
    ) -> Result<(Contour, [Solution<T>; N])> {
        self.start_on(self.contour_to_matching_point(end), at_end)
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

    /// Takes `solutions` along straight lines through `corners`, calling `adjust` after each step.
    pub fn march(
        &mut self,
        corners: impl IntoIterator<Item = Point<T>>,
        solutions: &mut [Solution<T>],
        mut adjust: impl FnMut(&mut [Solution<T>], f64),
    ) -> Result<()> {
        let mut corners = corners.into_iter().map(Point::rebased);
        let Some(mut here) = corners.next() else { return Ok(()) };
        for corner in corners {
            loop {
                let remaining = (corner.relative_to(here.end) - here.offset).to_c64();
                let longest = self.planner.longest_step(here.convert());
                let steps = (remaining.length() / longest).ceil();
                let ahead = Point { end: here.end, offset: here.offset.to_c64() + remaining / steps };
                let next = if steps > 1.0 { ahead.rebased().convert() } else { corner };
                let step = next.relative_to(here.end) - here.offset;
                // Steps grow with the distance from an end, so only their share of that tells how many there will be.
                if steps > 1.0 && (step.is_zero() || longest < SHORTEST_SHARE * here.offset.to_c64().length())
                {
                    return Err(self.too_long());
                } else if !step.is_zero() {
                    self.expand(here, step, Centre::Ordinary, solutions)?;
                    adjust(solutions, step.to_c64().length());
                }
                here = next;
                if steps <= 1.0 || steps.is_nan() {
                    break;
                }
            }
        }
        Ok(())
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
        self.regular_along(self.contour_to_matching_point(end))
    }

    /// The same at the end of any `contour`.
    pub fn regular_along(&mut self, contour: Contour) -> Result<(Contour, Solution<T>)> {
        let (contour, mut solution) = self.start_on(contour, [Solution::homogeneous(T::one().into())])?;
        self.march(contour.corners(), &mut solution, |_, _| {})?;
        Ok((contour, solution[0]))
    }

    pub fn contour_to_matching_point(&self, end: End) -> Contour {
        let matching_point = self.planner.features.matching_point;
        self.contour(end, if end == End::Outer { matching_point } else { 1.0 - matching_point })
    }

    /// The contour from scri along a `lines` to its `matching_point`.
    pub fn contour_along(&self, lines: &AntiStokesLines, matching_point: C64) -> Contour {
        lines.contour_from_infinity(&self.planner, matching_point)
    }
}
