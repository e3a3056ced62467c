//! From the flags to a problem with its data and observers, on either slice.

use super::samples::{self, FitReport};
use super::{LATEST_TIME, Options, for_flag, limit_rows, lists};
use crate::error::Result;
use hyperqnm_model::{
    Coordinate, Direction, End, Expression, InitialData, InputError, Observer, Problem, Slice, Velocity,
    refuse,
};
use hyperqnm_numeric::Exact;

const HYPERBOLOIDAL_FLAGS: [&str; 5] = ["initial", "velocity", "initial-file", "sigma", "tau"];
const STATIC_FLAGS: [&str; 7] = ["psi", "psi-dot", "psi-file", "direction", "radius", "rstar", "time"];
/// The radii of the default observers, for a hole whose horizon is at 2.
const DEFAULT_RADII: [i64; 2] = [20, 50];
/// The default times of any command are fewer than these.
const MOST_DEFAULT_TIMES: &str = "1..3000";

/// A problem, its data and its observers.
pub(crate) struct Experiment {
    pub problem: Problem,
    pub data: InitialData,
    pub observers: Vec<Observer>,
    /// For samples, how well they are met.
    pub fit: Option<FitReport>,
}

impl Options<'_> {
    fn slice(&self) -> Result<Slice> {
        let given = |flags: &[&'static str]| flags.iter().copied().find(|name| self.text(name).is_some());
        match (given(&STATIC_FLAGS), given(&HYPERBOLOIDAL_FLAGS)) {
            (Some(pulse), Some(other)) => refuse!(
                "--{pulse} belongs to the slice t = 0 and --{other} to the hyperboloidal one, so they cannot be \
                 given together; use either --{} or --{}",
                STATIC_FLAGS.join(", --"),
                HYPERBOLOIDAL_FLAGS.join(", --")
            ),
            (Some(name), _) if given(&STATIC_FLAGS[..3]).is_none() => {
                refuse!("--{name} needs a pulse on the slice t = 0: give --psi, --psi-dot or --psi-file")
            }
            (Some(_), _) => Ok(Slice::Static),
            _ => Ok(Slice::Hyperboloidal),
        }
    }

    fn expression(&self, name: &str, default: &str, variables: [Coordinate; 2]) -> Result<Expression> {
        for_flag(name, Expression::parse_in(self.text(name).unwrap_or(default), &variables))
    }

    fn hyperboloidal_data(&self, problem: &Problem) -> Result<(InitialData, Option<FitReport>)> {
        self.exclude("initial-file", &["initial"])?;
        let expression = |name: &str, default: &str| {
            self.expression(name, default, [Coordinate::Sigma, Coordinate::Radius])
        };
        let Some((value, velocity, report)) = self.text("initial-file").map(samples::read).transpose()?
        else {
            let (value, velocity) = (expression("initial", "sigma*(1-sigma)")?, expression("velocity", "0")?);
            return Ok((InitialData::hyperboloidal(problem, &value, &velocity)?, None));
        };
        let rate = match &velocity {
            Some(fit) => self.exclude("initial-file", &["velocity"]).map(|()| fit.function.clone())?,
            None => expression("velocity", "0")?,
        };
        let data = InitialData::hyperboloidal(problem, &value.function, &rate)?
            .fitted([Some(&value), velocity.as_ref()]);
        let report = report.with_uncertainty(&data);
        Ok((data, Some(report)))
    }

    fn pulse(&self, problem: &Problem) -> Result<(InitialData, Option<FitReport>)> {
        self.exclude("psi-file", &["psi", "psi-dot"])?;
        self.exclude("direction", &["psi-dot"])?;
        let expression = |name: &str| self.expression(name, "0", [Coordinate::Radius, Coordinate::Tortoise]);
        let (value, velocity, report) = match self.text("psi-file").map(samples::read_pulse).transpose()? {
            Some((value, velocity, report)) => (value, velocity, Some(report)),
            None => (expression("psi")?, None, None),
        };
        let velocity = match (velocity, self.text("direction")) {
            (Some(_), Some(_)) => {
                refuse!("--direction cannot be given with a --psi-file that has a column psi_dot")
            }
            (None, Some(_)) => Velocity::Moving(self.choice(
                "direction",
                &[("ingoing", Direction::Ingoing), ("outgoing", Direction::Outgoing)],
            )?),
            (velocity, None) => Velocity::Given(velocity.map_or_else(|| expression("psi-dot"), Ok)?),
        };
        let data = InitialData::pulse(problem.spacetime(), value, velocity)?;
        let report =
            report.map(|report| FitReport { misfit: data.uncertainty(), ..report }.with_uncertainty(&data));
        Ok((data, report))
    }

    /// The observers of a list of numbers and of the `words` for the ends.
    fn observers_in(
        &self,
        name: &str,
        words: &[(&str, End)],
        at: impl Fn(Exact) -> std::result::Result<Observer, InputError>,
    ) -> Result<Vec<Observer>> {
        let mut observers = Vec::new();
        for item in self.text(name).into_iter().flat_map(|list| list.split(',')) {
            match words.iter().find(|(word, _)| word.eq_ignore_ascii_case(&item.trim().replace('−', "-"))) {
                Some(&(_, end)) => observers.push(Observer::End(end)),
                None => {
                    for_flag(name, lists::ends(item))?.into_iter().try_for_each(|end| at(end).map(drop))?;
                    limit_rows(&[observers.len() + for_flag(name, lists::count(item))?, 1000])?;
                    observers.extend(
                        for_flag(name, lists::expand(item))?
                            .into_iter()
                            .map(&at)
                            .collect::<std::result::Result<Vec<_>, _>>()?,
                    );
                }
            }
        }
        Ok(observers)
    }

    fn pulse_observers(&self, problem: &Problem) -> Result<Vec<Observer>> {
        let (spacetime, far) =
            (problem.spacetime(), [("inf", End::Scri), ("+inf", End::Scri), ("infinity", End::Scri)]);
        let mut observers =
            self.observers_in("radius", &[&far[..], &[("horizon", End::Horizon)]].concat(), |r| {
                Observer::at_radius(spacetime, r)
            })?;
        let deep = [("-inf", End::Horizon), ("-infinity", End::Horizon)];
        observers.extend(self.observers_in("rstar", &[&far[..], &deep].concat(), Observer::at_tortoise)?);
        if observers.is_empty() {
            let scale = Exact::power_of_ten((spacetime.lambda::<f64>() / 4.0).log10().round() as i64);
            let radii =
                DEFAULT_RADII.map(|radius| Observer::at_radius(spacetime, &Exact::from(radius) * &scale));
            observers.extend(radii.into_iter().flatten().chain([Observer::End(End::Scri)]));
        }
        Ok(observers)
    }

    /// The problem, the data and the observers.
    pub fn experiment(&self) -> Result<Experiment> {
        let (slice, problem) = (self.slice()?, self.problem()?);
        if slice == Slice::Hyperboloidal {
            problem.require_spacelike()?;
            let ((data, fit), sigmas) = (self.hyperboloidal_data(&problem)?, self.observers()?);
            return Ok(Experiment {
                problem,
                data,
                observers: sigmas.into_iter().map(Observer::at_sigma).collect(),
                fit,
            });
        }
        let problem = problem.areal();
        let (observers, (mut data, fit)) = (self.pulse_observers(&problem)?, self.pulse(&problem)?);
        if observers.contains(&Observer::End(End::Horizon)) {
            data = data.seen_from_horizon(problem.spacetime())?;
        }
        Ok(Experiment { problem, data, observers, fit })
    }

    /// The times, if they were given.
    pub fn times(&self) -> Result<Option<Vec<Exact>>> {
        let (name, earliest, range) = match self.slice()? {
            Slice::Hyperboloidal => ("tau", 0, "the range from 0 to the limit of 1e6"),
            Slice::Static => ("time", -LATEST_TIME, "the limits of -1e6 and 1e6"),
        };
        let listed = |name: &str| {
            self.text(name)
                .map_or(0, |list| list.split(',').map(|item| lists::count(item).unwrap_or(1)).sum())
        };
        let observers = (listed("radius") + listed("rstar"))
            .max(self.count("sigma", if name == "tau" { "0,0.5,1" } else { "0" })?);
        limit_rows(&[self.count(name, MOST_DEFAULT_TIMES)?, observers])?;
        self.text(name).map(|_| self.bounded_list(name, "", earliest..=LATEST_TIME, range)).transpose()
    }
}
