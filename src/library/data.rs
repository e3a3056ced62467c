//! Initial data, as the user describes them.

use super::number::Number;
use hyperqnm_model::{
    self as model, Coordinate, Direction, Error, Expression, Fit, InitialData, Result, Slice, Velocity,
    fit_samples, refuse, within,
};
use hyperqnm_numeric::Exact;
use std::ops::RangeInclusive;

/// The intervals into which the range of a closure is cut.
const CLOSURE_INTERVALS: u32 = 1 << 14;

/// A function of the radial position: an expression such as `"exp(-(rstar-10)^2/4)"`, a closure, or samples.
///
/// Positions are `sigma` for hyperboloidal data, and `rstar` for a pulse. What samples or a closure's `f64`
/// leave undetermined is part of the errors of the results.
#[derive(Clone, Debug)]
pub struct Function {
    source: Result<Source>,
    /// Where it comes from, for messages.
    origin: Option<String>,
}

#[derive(Clone, Debug)]
enum Source {
    Text(String),
    Samples { points: Vec<(f64, f64)>, is_along_radius: bool },
}

impl From<&str> for Function {
    fn from(expression: &str) -> Self {
        expression.to_owned().into()
    }
}

impl From<String> for Function {
    fn from(expression: String) -> Self {
        Self { source: Ok(Source::Text(expression)), origin: None }
    }
}

impl Function {
    /// A closure, which is sampled at 16385 even positions of `range`. That must be `0.0..=1.0` for
    /// hyperboloidal data; a pulse is 0 outside it.
    pub fn of(range: RangeInclusive<f64>, mut function: impl FnMut(f64) -> f64) -> Self {
        let position = |k: u32| {
            let share = f64::from(k) / f64::from(CLOSURE_INTERVALS);
            range.start() * (1.0 - share) + range.end() * share
        };
        Self::sampled((0..=CLOSURE_INTERVALS).map(position).map(|x| (x, function(x))).collect())
    }

    /// The smooth function through samples on any grid. A pulse is 0 outside them.
    pub fn through(positions: &[f64], values: &[f64]) -> Self {
        if positions.len() != values.len() {
            let cause = format!("there are {} positions for {} values", positions.len(), values.len());
            return Self { source: Err(Error::Input(cause)), origin: None };
        }
        Self::sampled(positions.iter().copied().zip(values.iter().copied()).collect())
    }

    pub(crate) fn sampled(points: Vec<(f64, f64)>) -> Self {
        let source = match points.iter().find(|(x, value)| !x.is_finite() || !value.is_finite()) {
            Some((x, value)) => {
                Err(Error::Input(format!("the sample at {x} is {value}; both must be finite")))
            }
            None => Ok(Source::Samples { points, is_along_radius: false }),
        };
        Self { source, origin: None }
    }

    /// For a pulse: the same, with the positions of the closure or the samples meaning `r`.
    #[must_use]
    pub fn along_radius(mut self) -> Self {
        if let Ok(Source::Samples { is_along_radius, .. }) = &mut self.source {
            *is_along_radius = true;
        }
        self
    }

    pub(crate) fn found_in(self, origin: impl ToString) -> Self {
        Self { origin: Some(origin.to_string()), ..self }
    }

    /// The function of a pulse, times `factor`, in which each variable is `renamed`, and each sample is `moved` to a position
    /// that may be a radius.
    fn substituted(
        &self,
        factor: f64,
        renamed: impl Fn(&str) -> String,
        moved: impl Fn(f64, bool) -> (f64, bool),
    ) -> Self {
        let in_word = |word: &str| {
            let name = word.trim_end_matches(|c: char| !c.is_alphanumeric());
            if ["r", "rstar", "v"].contains(&name) {
                format!("({}){}", renamed(name), &word[name.len()..])
            } else {
                word.to_owned()
            }
        };
        let source = self.source.clone().map(|source| match source {
            Source::Text(text) => {
                let words = text.split_inclusive(|c: char| !c.is_alphanumeric());
                Source::Text(format!("{factor}*({})", words.map(in_word).collect::<String>()))
            }
            Source::Samples { points, is_along_radius } => Source::Samples {
                points: points
                    .iter()
                    .map(|&(x, value)| (moved(x, is_along_radius).0, factor * value))
                    .collect(),
                is_along_radius: moved(0.0, is_along_radius).1,
            },
        });
        Self { source, origin: None }
    }

    /// The function of a pulse that has `factor` times its values at twice its radii.
    fn doubled(&self, factor: f64) -> Self {
        self.substituted(factor, |name| format!("{name}/2"), |x, is_radius| (2.0 * x, is_radius))
    }

    fn is_in_rstar(&self) -> bool {
        match &self.source {
            Ok(Source::Samples { is_along_radius, .. }) => !is_along_radius,
            other => matches!(other, Ok(Source::Text(text)) if text.contains("rstar")),
        }
    }

    fn samples(&self) -> usize {
        if let Ok(Source::Samples { points, .. }) = &self.source { points.len() } else { 0 }
    }

    /// The expression on `slice`, and for hyperboloidal samples the fit that it is.
    fn expression(&self, slice: Slice) -> Result<(Expression, Option<Fit>)> {
        let own = if slice == Slice::Static { Coordinate::Tortoise } else { Coordinate::Sigma };
        let built = self.source.clone().and_then(|source| match (source, slice) {
            (Source::Text(text), Slice::Null) => {
                Ok((Expression::parse_in(&text, &[Coordinate::Advanced])?, None))
            }
            (_, Slice::Null) => refuse!("null data must be an expression in v, not samples or a closure"),
            (Source::Text(text), _) => Ok((Expression::parse_in(&text, &[own, Coordinate::Radius])?, None)),
            (Source::Samples { points, is_along_radius }, Slice::Static) => {
                let variable = if is_along_radius { Coordinate::Radius } else { own };
                Ok((Expression::through_samples(variable, points)?, None))
            }
            (Source::Samples { is_along_radius: true, .. }, _) => {
                refuse!("samples of hyperboloidal data must lie along sigma, not along r")
            }
            (Source::Samples { points, .. }, _) => {
                Ok(fit_samples(&points).map(|fit| (fit.function.clone(), Some(fit)))?)
            }
        });
        match &self.origin {
            Some(origin) => within(origin, built),
            None => built,
        }
    }
}

/// The master function and its time derivative at the start.
#[derive(Clone, Debug)]
pub struct Data {
    pub(crate) slice: Slice,
    value: Function,
    motion: Motion,
}

#[derive(Clone, Debug)]
enum Motion {
    Velocity(Function),
    Direction(Direction),
    /// Null data have none, but the `r*` of their vertex.
    Rays(Result<Exact>),
}

/// How well samples are met.
#[derive(Clone, Debug)]
pub(crate) struct Misfit {
    pub size: f64,
    pub description: String,
}

impl Data {
    /// A pulse at rest on the slice `t = 0`, in `rstar` and `r`. It must vanish at infinity.
    ///
    /// In Kerr it is Teukolsky's function in Kinnersley's tetrad, and must vanish towards the horizon too.
    pub fn pulse(value: impl Into<Function>) -> Self {
        Self { slice: Slice::Static, ..Self::hyperboloidal(value) }
    }

    /// Data at rest on the hyperboloidal slice `tau = 0`, in `sigma` and `r`.
    pub fn hyperboloidal(value: impl Into<Function>) -> Self {
        Self { slice: Slice::Hyperboloidal, value: value.into(), motion: Motion::Velocity("0".into()) }
    }

    /// Data on two light rays from `r* = 0` at `t = 0`: an expression in `v = t + r*` on the outgoing one, which must
    /// tend to a constant, and its first value on the ingoing one. The hole must be static.
    pub fn null(value: impl Into<Function>) -> Self {
        Self::null_from(0, value)
    }

    /// The same from another `r*`, with `v = t + r* - origin`.
    pub fn null_from(origin: impl Number, value: impl Into<Function>) -> Self {
        Self { slice: Slice::Null, value: value.into(), motion: Motion::Rays(origin.exact()) }
    }

    /// The same with this time derivative.
    #[must_use]
    pub fn with_velocity(self, velocity: impl Into<Function>) -> Self {
        Self { motion: Motion::Velocity(velocity.into()), ..self }
    }

    /// The same pulse with the time derivative of a wave that moves one way.
    #[must_use]
    pub fn moving(self, direction: Direction) -> Self {
        Self { motion: Motion::Direction(direction), ..self }
    }

    /// The pulse that this one is if its lengths and times are meant in a unit twice as long.
    pub(super) fn doubled(&self) -> Self {
        let motion = match &self.motion {
            Motion::Velocity(velocity) => Motion::Velocity(velocity.doubled(0.5)),
            Motion::Rays(origin) => Motion::Rays(origin.clone().map(|origin| &origin + &origin)),
            other => other.clone(),
        };
        Self { slice: self.slice, value: self.value.doubled(1.0), motion }
    }

    fn changed(&self, change: impl Fn(&Function) -> Function) -> Self {
        let motion = if let Motion::Velocity(own) = &self.motion {
            Motion::Velocity(change(own))
        } else {
            self.motion.clone()
        };
        Self { slice: self.slice, value: change(&self.value), motion }
    }

    /// The pulse that this one is if `r` and `r*` are taken for each other, and the words for that.
    pub(super) fn with_coordinates_swapped(&self) -> (Self, &'static str) {
        let other = |name: &str| if name == "r" { "rstar" } else { "r" }.to_owned();
        let words = if self.value.is_in_rstar() { "r taken for r*" } else { "r* taken for r" };
        (self.changed(|own| own.substituted(1.0, other, |x, is_radius| (x, !is_radius))), words)
    }

    /// The same if its `r*` is larger than ours by a `constant`. Other data have none.
    pub(super) fn displaced(&self, constant: f64) -> Option<Self> {
        let renamed =
            |name: &str| if name == "rstar" { format!("rstar + ({constant:.6})") } else { name.to_owned() };
        let moved = |x: f64, is_radius: bool| (if is_radius { x } else { x - constant }, is_radius);
        (self.slice == Slice::Static).then(|| self.changed(|own| own.substituted(1.0, renamed, moved)))
    }

    /// The data as the solvers take them and, if there are samples, how well those are met.
    pub(crate) fn posed(&self, problem: &model::Problem) -> Result<(InitialData, Option<Misfit>)> {
        let (value, value_fit) = self.value.expression(self.slice)?;
        let (velocity, velocity_fit, velocity_samples) = match &self.motion {
            Motion::Rays(origin) => {
                return Ok((
                    InitialData::on_light_rays(problem.spacetime(), &value, &origin.clone()?)?,
                    None,
                ));
            }
            _ if self.slice == Slice::Null => {
                refuse!("null data determine their own time derivative, and cannot be given one")
            }
            Motion::Direction(direction) => (Velocity::Moving(*direction), None, 0),
            Motion::Velocity(function) => {
                let (expression, fit) = function.expression(self.slice)?;
                (Velocity::Given(expression), fit, function.samples())
            }
        };
        let fits = [value_fit.as_ref(), velocity_fit.as_ref()];
        let data = match (self.slice, velocity) {
            (Slice::Static, velocity) => InitialData::pulse(problem.spacetime(), value, velocity)?,
            (_, Velocity::Given(velocity)) => {
                InitialData::hyperboloidal(problem, &value, &velocity)?.fitted(fits)
            }
            _ => refuse!("only a pulse on the slice t = 0 can be given a direction"),
        };
        let misfit = describe_samples(&data, [self.value.samples(), velocity_samples], fits);
        Ok((data, misfit))
    }
}

/// From the number of samples of the value and the velocity, and their fits.
fn describe_samples(data: &InitialData, counts: [usize; 2], fits: [Option<&Fit>; 2]) -> Option<Misfit> {
    let mut description = format!("{} samples", Some(counts[0].max(counts[1])).filter(|&count| count > 0)?);
    let names = if data.slice() == Slice::Static { ["psi", "psi_dot"] } else { ["value", "velocity"] };
    for (k, text) in
        [data.value_text(), data.velocity_text()].iter().enumerate().filter(|(k, _)| counts[*k] > 0)
    {
        description += &format!("; {}: {text}", names[k]);
        description.extend(fits[k].map(|fit| format!(", misfit {:.1e}", fit.misfit)));
    }
    description +=
        &format!("; they determine a waveform to {:.1e}, which is part of the errors", data.uncertainty());
    let size = fits.iter().flatten().map(|fit| fit.misfit).reduce(f64::max).unwrap_or(data.uncertainty());
    Some(Misfit { size, description })
}
