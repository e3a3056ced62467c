//! From the flags to a problem with its data, observers and times, on either slice.

use super::lists;
use super::options::{Options, for_flag};
use crate::library::experiment::{MOST_DEFAULT_TIMES, MOST_PULSE_OBSERVERS, require_time};
use crate::library::limit_rows;
use crate::readers::samples::{self, Samples};
use crate::{Data, Direction, Experiment, Function, Observer, Problem};
use hyperqnm_model::{Result, Slice, default_pulse, refuse};
use hyperqnm_numeric::Exact;

const HYPERBOLOIDAL_FLAGS: [&str; 5] = ["initial", "velocity", "initial-file", "sigma", "tau"];
const STATIC_FLAGS: [&str; 7] = ["psi", "psi-dot", "psi-file", "direction", "radius", "rstar", "time"];
const NULL_FLAGS: [&str; 2] = ["null-data", "null-origin"];
/// The radii of the default observers, for a hole whose horizon is at 2.
const DEFAULT_RADII: [i64; 2] = [20, 50];
/// A cosmological horizon may lie inside those, so there they are at these `r*`.
const DEFAULT_RSTARS: [i64; 2] = [0, 30];

impl Options<'_> {
    fn slice(&self) -> Result<Slice> {
        let given = |flags: &[&'static str]| flags.iter().copied().find(|name| self.text(name).is_some());
        if self.text("null-data").is_some() {
            return self
                .exclude("null-data", &[&STATIC_FLAGS[..4], &HYPERBOLOIDAL_FLAGS].concat())
                .map(|()| Slice::Null);
        } else if let Some(name) = given(&NULL_FLAGS) {
            refuse!("--{name} needs --null-data");
        }
        match (given(&STATIC_FLAGS), given(&HYPERBOLOIDAL_FLAGS)) {
            (Some(pulse), Some(other)) => refuse!(
                "--{pulse} belongs to the slice t = 0 and --{other} to the hyperboloidal one, so they cannot be \
                 given together; use either --{} or --{}",
                STATIC_FLAGS.join(", --"),
                HYPERBOLOIDAL_FLAGS.join(", --")
            ),
            (_, None) if self.default_pulse()?.is_some() => Ok(Slice::Static),
            (Some(name), _) if given(&STATIC_FLAGS[..3]).is_none() => {
                refuse!(
                    "--{name} needs a pulse on the slice t = 0: give --psi, --psi-dot or --psi-file; or else --null-data"
                )
            }
            (Some(_), _) => Ok(Slice::Static),
            _ => Ok(Slice::Hyperboloidal),
        }
    }

    /// The pulse that stands in for hyperboloidal data where there are none, unless the user has given one.
    fn default_pulse(&self) -> Result<Option<String>> {
        if STATIC_FLAGS[..3].iter().any(|name| self.text(name).is_some()) || !self.has_general_equation() {
            return Ok(None);
        }
        let gaussian = |[centre, width]: [Exact; 2]| {
            format!("exp(-((rstar - {centre})/{width})^2)").replace("- -", "+ ")
        };
        let problem = self.problem()?.0;
        Ok((!problem.has_minimal_gauge() || !problem.matter().charge.is_zero())
            .then(|| gaussian(default_pulse(problem.spacetime()))))
    }

    fn function(&self, name: &str, default: &str) -> Function {
        Function::from(self.text(name).unwrap_or(default)).found_in(format_args!("--{name}"))
    }

    /// The samples of the flag `file`, or else the expression of the flag `value`.
    fn samples(
        &self,
        file: &str,
        read: fn(&str) -> Result<Samples>,
        value: &str,
        default: &str,
    ) -> Result<Samples> {
        self.exclude(file, &[value])?;
        let expression =
            || Ok(Samples { value: self.function(value, default), velocity: None, remarks: Vec::new() });
        self.text(file).map_or_else(expression, |path| self.files.data.get_or_init(|| read(path)).clone())
    }

    /// The data, and what the user should know of how their file was read.
    fn hyperboloidal_data(&self) -> Result<(Data, Vec<String>)> {
        let samples = self.samples("initial-file", samples::hyperboloidal, "initial", "sigma*(1-sigma)")?;
        if samples.velocity.is_some() {
            self.exclude("initial-file", &["velocity"])?;
        }
        let velocity = samples.velocity.unwrap_or_else(|| self.function("velocity", "0"));
        Ok((Data::hyperboloidal(samples.value).with_velocity(velocity), samples.remarks))
    }

    fn pulse(&self) -> Result<(Data, Vec<String>)> {
        self.exclude("psi-file", &["psi-dot"])?;
        self.exclude("direction", &["psi-dot"])?;
        let samples =
            self.samples("psi-file", samples::pulse, "psi", self.default_pulse()?.as_deref().unwrap_or("0"))?;
        let pulse = Data::pulse(samples.value);
        let directions = [("ingoing", Direction::Ingoing), ("outgoing", Direction::Outgoing)];
        let pulse = match (samples.velocity, self.text("direction")) {
            (Some(_), Some(_)) => {
                refuse!("--direction cannot be given with a --psi-file that has a column psi_dot")
            }
            (None, Some(_)) => pulse.moving(self.choice("direction", &directions)?),
            (velocity, None) => {
                pulse.with_velocity(velocity.unwrap_or_else(|| self.function("psi-dot", "0")))
            }
        };
        Ok((pulse, samples.remarks))
    }

    /// The observers of a list of numbers and of words for the ends, of which `horizon` are those for the inner one.
    fn observers_in(&self, name: &str, horizon: &[&str], at: fn(Exact) -> Observer) -> Result<Vec<Observer>> {
        let mut observers = Vec::new();
        for item in self.text(name).into_iter().flat_map(|list| list.split(',')) {
            match item.trim().replace('−', "-").to_lowercase().as_str() {
                "inf" | "+inf" | "infinity" => observers.push(Observer::INFINITY),
                word if horizon.contains(&word) => observers.push(Observer::HORIZON),
                _ if observers.len() + for_flag(name, lists::count(item))? > MOST_PULSE_OBSERVERS => {
                    refuse!("--{name}: the limit is {MOST_PULSE_OBSERVERS} observers")
                }
                _ => observers.extend(for_flag(name, lists::expand(item))?.into_iter().map(at)),
            }
        }
        Ok(observers)
    }

    fn pulse_observers(&self, problem: &Problem) -> Result<Vec<Observer>> {
        let mut observers = self.observers_in("radius", &["horizon"], Observer::radius)?;
        observers.extend(self.observers_in("rstar", &["-inf", "-infinity"], Observer::rstar)?);
        if observers.is_empty() {
            let spacetime = problem.0.spacetime();
            let scale = Exact::power_of_ten((spacetime.horizon_radius::<f64>() / 2.0).log10().round() as i64);
            let radii = match spacetime.outer_order() {
                2 => DEFAULT_RADII.map(|radius| Observer::radius(&Exact::from(radius) * &scale)),
                0 => {
                    let [centre, _] = default_pulse(spacetime);
                    return Ok(vec![Observer::rstar(&centre * &Exact::ratio(1, 2)), Observer::HORIZON]);
                }
                _ => DEFAULT_RSTARS.map(|rstar| Observer::rstar(&Exact::from(rstar) * &scale)),
            };
            let exists = |observer: &Observer| observer.clone().placed(spacetime, Slice::Static).is_ok();
            observers.extend(
                radii
                    .into_iter()
                    .filter(exists)
                    .chain((!problem.0.has_threshold()).then_some(Observer::INFINITY)),
            );
        }
        Ok(observers)
    }

    fn time_flag(&self) -> Result<&'static str> {
        Ok(if self.slice()?.is_pulse() { "time" } else { "tau" })
    }

    /// The number of times, or a bound on it.
    pub fn time_count(&self) -> Result<usize> {
        let name = self.time_flag()?;
        self.text(name).map_or(Ok(MOST_DEFAULT_TIMES), |_| self.count(name, ""))
    }

    /// The experiment, unless `rows` for each of its observers are too many.
    pub fn experiment(&self, rows: usize) -> Result<Experiment> {
        let (slice, problem, time_flag) = (self.slice()?, self.problem()?, self.time_flag()?);
        let observers = match slice {
            Slice::Static | Slice::Null => self.pulse_observers(&problem)?,
            Slice::Hyperboloidal => {
                limit_rows(&[rows, self.observer_count()?])?;
                self.sigmas()?.into_iter().map(Observer::sigma).collect()
            }
        };
        limit_rows(&[rows, observers.len()])?;
        let times =
            self.text(time_flag).map(|_| self.bounded_list(time_flag, "", |time| require_time(slice, time)));
        let times = times.transpose()?;
        let (data, remarks) = match slice {
            Slice::Hyperboloidal => self.hyperboloidal_data()?,
            Slice::Static => self.pulse()?,
            Slice::Null => (
                Data::null_from(
                    self.number("null-origin")?.unwrap_or_default(),
                    self.function("null-data", ""),
                ),
                Vec::new(),
            ),
        };
        let mut experiment = problem.experiment(&data, observers)?;
        for misfit in experiment.misfit.iter_mut() {
            misfit.description.extend(remarks.iter().map(|remark| format!("; {remark}")));
        }
        if let Some(harmonics) = self.harmonics()? {
            experiment = experiment.along(harmonics)?;
        }
        if let Some(times) = times {
            experiment = experiment.at_times(times)?;
        }
        if self.text("overtones").is_some() {
            experiment = experiment.summing_only(self.overtone_numbers()?)?;
        }
        self.number("cut-from")?.map_or(Ok(experiment.clone()), |s| experiment.cut_from(s))
    }
}
