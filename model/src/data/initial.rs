//! The data themselves, and their values at any position.

use super::motion::Direction;

use super::analytic::AnalyticData;
use super::bounds::LocalBound;
use crate::expression::Variables;
use crate::{Checked, End, Equation, Expression, Place, RadialCoordinate, Refusal, Slice};
use hyperqnm_numeric::series::{self, Series, coefficient};
use hyperqnm_numeric::{Complex, Exact, Polynomial, Precise, Real, Wide};
use std::sync::Arc;

/// The methods square the data and divide them by small numbers, all within the range of `f64`.
const SIZES: std::ops::RangeInclusive<f64> = 1e-100..=1e100;

/// Where data become what they are near an end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edge {
    /// They are that function everywhere.
    None,
    /// At this position.
    At(f64),
    /// They are still significant at this position, beyond which they are not followed.
    Open(f64),
}

/// The field and its time derivative at the start.
#[derive(Clone, Debug)]
pub struct InitialData {
    pub(super) slice: Slice,
    /// `V` and its time derivative. With a `direction`, the second is 0 and stands for `+-dV/dr*`.
    pub(super) functions: [Expression; 2],
    pub(super) direction: Option<Direction>,
    /// `lambda` in the unit of the user's times.
    pub(super) lambda: Arc<Precise>,
    /// The radius on the static slice.
    pub(super) coordinate: Option<Arc<RadialCoordinate<Precise>>>,
    /// Where null data begin, in the user's unit and as `r* / lambda`.
    pub(super) vertex: Option<Arc<(Exact, Precise)>>,
    /// The time before which the signal on the horizon is not known, in the user's unit.
    pub(super) horizon_start: Option<Exact>,
    /// What the data come to near each [`End`], unless that is 0.
    pub(super) ends: [Option<AnalyticData>; 2],
    pub(super) is_analytic: bool,
    pub(super) size: f64,
    /// In rising order of position.
    pub(super) local_bounds: Vec<LocalBound>,
    /// Positions at which the functions are joined from pieces.
    pub(super) joints: Vec<f64>,
    /// Towards each end, whether the data are 0 beyond the local bounds by definition, and not just negligible.
    pub(super) is_clipped: [bool; 2],
    pub(super) uncertainty: f64,
    /// For `V` and its time derivative, if they are fitted to samples.
    pub(super) fits: [Option<crate::Fit>; 2],
}

pub(super) fn checked_size(local_bounds: &[LocalBound]) -> Checked<f64> {
    let ln_size =
        local_bounds.iter().map(|local_bound| local_bound.ln_size).fold(f64::NEG_INFINITY, f64::max);
    if ln_size > f64::NEG_INFINITY && !SIZES.contains(&ln_size.exp()) {
        let decimal = ln_size / std::f64::consts::LN_10;
        return Err(Refusal::DataSize { decimal });
    }
    Ok(ln_size.exp())
}

/// The variables about a place of the static slice, from the series of `x` and `u` in `r* / lambda`.
pub(super) fn static_variables<T: Real>(
    rstar: T,
    radial: &[Polynomial<T>; 2],
    length: usize,
    lambda: T,
    coordinate: &RadialCoordinate<T>,
) -> Variables<T> {
    let radius = coordinate.series(radial, length);
    let radius = (0..length).map(|k| radius.coefficient(k).into()).collect();
    [Vec::new(), radius, vec![(lambda * rstar).into(), lambda.into()]]
}

/// The first two terms of those series, where `p = speed`.
pub(super) fn tangents<T: Real>(place: Place<T>, speed: T) -> [Polynomial<T>; 2] {
    [Polynomial::line(place.x, -speed), Polynomial::line(place.u, speed)]
}

/// `r*` as a variable, at `r* / lambda`.
pub(super) fn ray_variables<T: Real>(position: T, lambda: T) -> Variables<T> {
    [Vec::new(), Vec::new(), vec![Complex::from(lambda * position), lambda.into()]]
}

impl InitialData {
    /// The slice.
    pub fn slice(&self) -> Slice {
        self.slice
    }

    /// `V` at the start, as it was given.
    pub fn value_text(&self) -> String {
        self.functions[0].to_string()
    }

    /// Its time derivative, as it was given.
    pub fn velocity_text(&self) -> String {
        match self.direction {
            Some(Direction::Ingoing) => "dPsi/drstar".to_owned(),
            Some(Direction::Outgoing) => "-dPsi/drstar".to_owned(),
            None => self.functions[1].to_string(),
        }
    }

    /// Whether they are a pulse without a time derivative.
    pub fn is_at_rest(&self) -> bool {
        let velocity = self.functions[1].to_string().parse::<Exact>();
        let is_zero = velocity.is_ok_and(|number| number.is_zero());
        self.slice == Slice::Static && self.direction.is_none() && is_zero
    }

    /// `lambda` in the unit of the user's times.
    pub fn lambda<T: Real>(&self) -> T {
        self.lambda.convert()
    }

    /// `r* / lambda` of the vertex of null data.
    pub fn vertex<T: Real>(&self) -> Option<T> {
        self.vertex.as_ref().map(|vertex| vertex.1.convert())
    }

    /// The time of the slice at a finite `r* / lambda`. At an end, that on the clock of an observer there.
    pub fn time_at(&self, position: f64) -> f64 {
        self.vertex::<f64>().map_or(0.0, |vertex| {
            if position.is_finite() { (position - vertex).abs() } else { -vertex * position.signum() }
        })
    }

    /// The data as one analytic function on `0 <= sigma <= 1`, if they are that and not 0.
    pub fn analytic(&self) -> Option<&AnalyticData> {
        self.ends[0].as_ref().filter(|_| self.is_analytic)
    }

    /// What the data come to near `end`, unless that is 0.
    pub fn near(&self, end: End) -> Option<&AnalyticData> {
        self.ends[end as usize].as_ref()
    }

    /// Whether both functions vanish.
    pub fn is_zero(&self) -> bool {
        self.size == 0.0
    }

    /// The largest modulus of either function; tiny but positive for zero data.
    pub fn size(&self) -> f64 {
        self.size.max(*SIZES.start())
    }

    /// By how much a waveform may differ from that of the function which the data stand for.
    pub fn uncertainty(&self) -> f64 {
        self.uncertainty
    }

    /// The same with an error of the waveform added to that.
    #[must_use]
    pub fn less_certain_by(&self, error: f64) -> Self {
        Self { uncertainty: self.uncertainty + error, ..self.clone() }
    }

    /// Points so dense that no feature of the data lies between two of them.
    pub fn local_bounds(&self) -> &[LocalBound] {
        &self.local_bounds
    }

    /// Positions that cut the data into pieces, each reaching at most a quarter of the way from its middle
    /// to a singular point or to values far above the data's.
    pub fn cuts(&self) -> Vec<f64> {
        let (mut cuts, mut share) = (self.joints.clone(), f64::INFINITY);
        for pair in self.local_bounds.windows(2) {
            let more = (pair[1].position - pair[0].position) / pair[0].radius.min(pair[1].radius);
            if share + more > 0.5 {
                let parts = (2.0 * more).ceil().clamp(1.0, 64.0);
                let step = (pair[1].position - pair[0].position) / parts;
                cuts.extend((0..parts as u32).map(|k| pair[0].position + f64::from(k) * step));
                share = more / parts;
            } else {
                share += more;
            }
        }
        cuts.extend(self.local_bounds.last().map(|last| last.position));
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        cuts
    }

    /// Where the data differ from what they are near `end` by `efolds` less than they do at most, or than
    /// their size, once the difference is multiplied by the exponential of `ln_weight(position)`.
    pub fn edge(&self, end: End, efolds: f64, ln_weight: impl Fn(f64) -> f64) -> Edge {
        let mut inwards: Vec<&LocalBound> = self.local_bounds.iter().collect();
        if let Some(vertex) = self.vertex().filter(|_| end == End::Inner) {
            return Edge::At(vertex);
        } else if (end == End::Outer) == self.slice.is_pulse() {
            inwards.reverse();
        }
        let weighted: Vec<f64> =
            inwards.iter().map(|mark| mark.ln_residuals[end as usize] + ln_weight(mark.position)).collect();
        let largest = weighted.iter().copied().fold(self.size().ln(), f64::max);
        match weighted.iter().position(|&ln_size| ln_size > largest - efolds) {
            None => Edge::None,
            Some(0) if !self.is_clipped[end as usize] => Edge::Open(inwards[0].position),
            Some(index) => Edge::At(inwards[index.saturating_sub(1)].position),
        }
    }

    /// By how much the field may change if a pulse is replaced, from `position` towards `end`, by its limit there.
    pub fn loss_beyond(&self, end: End, position: f64) -> f64 {
        let outwards = if end == End::Outer { 1.0 } else { -1.0 };
        let tends_to_zero = end == End::Outer && self.slice == Slice::Static;
        let size = |mark: &LocalBound| if tends_to_zero { mark.ln_size } else { mark.ln_excess }.exp();
        let is_beyond = |mark: &LocalBound| outwards * (mark.position - position) > 0.0;
        let stretches = self.local_bounds.windows(2).filter(|pair| pair.iter().any(is_beyond));
        let (largest, integral) = stretches.fold((0f64, 0.0), |(largest, integral), pair| {
            let [first, last] = [&pair[0], &pair[1]].map(size);
            (
                largest.max(first).max(last),
                integral + (first + last) / 2.0 * (pair[1].position - pair[0].position),
            )
        });
        // d'Alembert: a time derivative adds half its integral.
        largest + if self.functions[1].is_literal_zero() { 0.0 } else { integral / 2.0 }
    }

    /// The end whose analytic function serves at a position beyond the local bounds.
    fn end_beyond(&self, position: f64) -> Option<End> {
        let ends = [End::Outer, End::Inner];
        let is_pulse = usize::from(self.slice.is_pulse());
        match (self.local_bounds.first(), self.local_bounds.last()) {
            (Some(first), _) if position < first.position => Some(ends[is_pulse]),
            (_, Some(last)) if position > last.position => Some(ends[1 - is_pulse]),
            _ => None,
        }
    }

    fn jet<T: Real>(&self, variables: &Variables<T>) -> [T; 3] {
        let [value, velocity] = self.functions.each_ref().map(|function| function.series(variables, 2));
        let slope = coefficient(&value, 1).re;
        let velocity = self.direction.map_or(velocity[0].re, |direction| slope.mul_int(direction.sign()));
        let jet = [value[0].re, slope, velocity];
        if T::BITS < Wide::<3>::BITS && !jet.iter().all(|part| part.is_finite()) {
            // A part of the expression is beyond the range of f64.
            let widen =
                |series: &Vec<Complex<T>>| series.iter().map(|c| c.re.to_wide::<3>().into()).collect();
            return self.jet::<Wide<3>>(&variables.each_ref().map(widen)).map(T::from_wide);
        }
        jet
    }

    fn variables<T: Real>(&self, rstar: T, radial: &[Polynomial<T>; 2], length: usize) -> Variables<T> {
        let on_slice = |coordinate: &RadialCoordinate<Precise>| {
            static_variables(rstar, radial, length, self.lambda(), &coordinate.convert())
        };
        self.coordinate.as_deref().map_or_else(|| ray_variables(rstar, self.lambda()), on_slice)
    }

    /// `V`, `dV/dsigma` and `dV/dtau` of hyperboloidal data.
    pub fn at_sigma<T: Real>(&self, sigma: T) -> [T; 3] {
        match self.end_beyond(sigma.to_f64()) {
            Some(end) => self.near(end).map_or([T::zero(); 3], |data| data.jet(sigma)),
            None => self.jet(&[vec![sigma.into(), T::one().into()], Vec::new(), Vec::new()]),
        }
    }

    /// `V` and its derivatives by `r* / lambda` and `t / lambda`, of a pulse.
    pub fn at_place<T: Real>(&self, place: Place<T>, equation: &Equation<T>) -> [Complex<T>; 3] {
        let [value, slope, velocity] = self.field_at(place, equation.speed.at(place.x, place.u));
        if [value, slope, velocity].iter().all(T::is_zero) {
            return [T::zero().into(); 3];
        }
        let [factor, growth] = equation.per_field(place.x, place.u);
        [factor * value, factor * (growth * value + slope), factor * velocity]
    }

    /// The same of the field as it was given, at a place where `p = speed`.
    pub(super) fn field_at<T: Real>(&self, place: Place<T>, speed: T) -> [T; 3] {
        if self.slice == Slice::Null {
            return self.on_rays(place.rstar);
        }
        match self.end_beyond(place.rstar.to_f64()).map(|end| self.near(end)) {
            Some(None) => [T::zero(); 3],
            Some(Some(data)) => {
                let [value, slope, velocity] = data.jet(place.x);
                [value, -slope * speed, velocity]
            }
            None => self.jet(&self.variables(place.rstar, &tangents(place, speed), 2)),
        }
    }

    /// `V` and its derivative along the slice at `r* / lambda`, then 0. At the vertex they are those of the outgoing ray.
    pub(super) fn on_rays<T: Real>(&self, position: T) -> [T; 3] {
        let (vertex, last) = (
            self.vertex::<T>().unwrap_or(position),
            T::from_f64(self.local_bounds[self.local_bounds.len() - 1].position),
        );
        let rounding = T::epsilon().scale(4) * (T::one() + vertex.abs());
        let nearest = if position > last { last } else { position.larger(vertex) };
        let [value, slope, _] = self.jet(&ray_variables(nearest, self.lambda()));
        [value, if (position - nearest).abs() > rounding { T::zero() } else { slope }, T::zero()]
    }

    /// The Taylor series of `V` and its time derivative in the change of `sigma`, of hyperboloidal data.
    pub fn series_at_sigma<T: Real>(&self, sigma: T, length: usize) -> [Series<T>; 2] {
        let (centre, step) = (Complex::from(sigma), T::one().into());
        match self.end_beyond(sigma.to_f64()).map(|end| self.near(end)) {
            Some(None) => [(); 2].map(|()| vec![T::zero().into()]),
            Some(Some(data)) => data.taylor(centre, step, length),
            None => self.functions.each_ref().map(|function| function.taylor(centre, step, length)),
        }
    }

    /// The same in the change of `r* / lambda`, of a pulse as it was given, which must vanish beyond its local bounds.
    /// `radial` are the series of `x` and `u` about `rstar`.
    pub fn series_at_place<T: Real>(
        &self,
        rstar: T,
        radial: &[Polynomial<T>; 2],
        length: usize,
    ) -> [Series<T>; 2] {
        if self.end_beyond(rstar.to_f64()).is_some() {
            return [(); 2].map(|()| vec![T::zero().into()]);
        }
        let variables = self.variables(rstar, radial, length + 1);
        let [value, velocity] =
            self.functions.each_ref().map(|function| function.series(&variables, length + 1));
        let moving = |direction: Direction| {
            series::multiply(&series::derivative(&value), &[T::from_int(direction.sign()).into()], length)
        };
        let velocity = self.direction.map_or(velocity, moving);
        [value, velocity]
    }

    /// The limits of static data and of their time derivative as `r*` tends to minus infinity.
    pub fn plateau<T: Real>(&self) -> [T; 2] {
        let near = self.near(End::Inner).filter(|_| self.slice == Slice::Static);
        let [value, _, velocity] = near.map_or([T::zero(); 3], |data| data.jet(T::one()));
        [value, velocity]
    }
}
