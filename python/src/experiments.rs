//! Data, observers and experiments. The fields of the recipes are those of the Python classes.

use crate::answers::PlainAnswer;
use crate::problems::{Modes, Problem};
use crate::running::{Settings, exception};
use crate::values::{Doubles, Numbers, Value, with_numbers};
use hyperqnm::{self as library, Data, Direction, Error, Function, Observer};
use pyo3::prelude::*;

#[derive(FromPyObject)]
enum FunctionRecipe {
    Expression(String),
    /// The positions, the values, and whether the positions are radii.
    Samples(Doubles, Doubles, bool),
}

impl From<FunctionRecipe> for Function {
    fn from(recipe: FunctionRecipe) -> Self {
        match recipe {
            FunctionRecipe::Expression(text) => text.into(),
            FunctionRecipe::Samples(radii, values, true) => Self::through(&radii.0, &values.0).along_radius(),
            FunctionRecipe::Samples(positions, values, false) => Self::through(&positions.0, &values.0),
        }
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct ExperimentRecipe {
    slice: String,
    value: FunctionRecipe,
    velocity: Option<FunctionRecipe>,
    direction: Option<String>,
    origin: String,
    /// Each as its coordinate and its value.
    observers: Vec<(String, String)>,
    times: Option<Numbers>,
    harmonics: Option<Vec<u32>>,
    overtones: Option<Vec<usize>>,
    cut_end: Option<String>,
}

fn observer((coordinate, value): (String, String)) -> Observer {
    match (coordinate.as_str(), value.as_str()) {
        ("radius" | "rstar", "inf") => Observer::INFINITY,
        ("rstar", "-inf") => Observer::HORIZON,
        ("radius", _) => Observer::radius(value),
        ("rstar", _) => Observer::rstar(value),
        _ => Observer::sigma(value),
    }
}

impl ExperimentRecipe {
    fn experiment(self, problem: &library::Problem) -> Result<library::Experiment, Error> {
        let data = match self.slice.as_str() {
            "pulse" => Data::pulse(self.value),
            "null" => Data::null_from(self.origin, self.value),
            _ => Data::hyperboloidal(self.value),
        };
        let data = match self.direction.as_deref() {
            Some("ingoing") => data.moving(Direction::Ingoing),
            Some(_) => data.moving(Direction::Outgoing),
            None => self.velocity.into_iter().fold(data, Data::with_velocity),
        };
        let own = problem.experiment(&data, self.observers.into_iter().map(observer))?;
        let own = self.harmonics.into_iter().try_fold(own, |own, harmonics| own.along(harmonics))?;
        let own = self
            .times
            .into_iter()
            .try_fold(own, |own, times| with_numbers!(times, |times| own.at_times(times)))?;
        let own = self.overtones.into_iter().try_fold(own, |own, overtones| own.summing_only(overtones))?;
        self.cut_end.into_iter().try_fold(own, |own, s| own.cut_from(s))
    }
}

#[pyclass(frozen)]
pub struct Experiment(library::Experiment);

#[pymethods]
impl Experiment {
    #[new]
    fn new(py: Python<'_>, problem: &Problem, recipe: ExperimentRecipe) -> PyResult<Self> {
        py.detach(|| recipe.experiment(&problem.0)).map(Self).map_err(exception)
    }

    fn evolve(&self, py: Python<'_>, settings: Settings) -> PyResult<PlainAnswer> {
        settings.compute(py, self.0.evolve().tabulated(self.0.clone()))
    }

    fn reconstruct(&self, py: Python<'_>, settings: Settings) -> PyResult<PlainAnswer> {
        settings.compute(py, self.0.reconstruct().tabulated(self.0.clone()))
    }

    fn verify(&self, py: Python<'_>, settings: Settings) -> PyResult<PlainAnswer> {
        settings.answer(py, self.0.verify())
    }

    fn amplitudes(
        &self,
        py: Python<'_>,
        modes: Modes,
        reference_time: &str,
        settings: Settings,
    ) -> PyResult<PlainAnswer> {
        settings
            .compute(py, self.0.amplitudes_at(modes.overtones()?, reference_time).tabulated(self.0.clone()))
    }

    fn cut(&self, py: Python<'_>, points: Numbers, settings: Settings) -> PyResult<PlainAnswer> {
        settings.compute(py, with_numbers!(points, |points| self.0.cut(points)).tabulated(self.0.clone()))
    }

    fn audit(
        &self,
        py: Python<'_>,
        series: Vec<Value>,
        columns: Option<&str>,
        limits: [Option<f64>; 2],
        settings: Settings,
    ) -> PyResult<PlainAnswer> {
        let sources: Vec<_> = series.into_iter().map(Into::into).collect();
        settings.compute(py, py.detach(|| self.0.audit_of(&sources, columns, limits)).map_err(exception)?)
    }
}
