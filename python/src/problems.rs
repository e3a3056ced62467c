//! Holes, problems and sweeps. The fields of the recipes are those of the Python classes.

use crate::answers::PlainAnswer;
use crate::running::{Settings, exception};
use crate::values::{Doubles, Numbers, with_numbers};
use hyperqnm::bindings::ModeColumns;
use hyperqnm::{self as library, BlackHole, Error, Family, Field, Metric, Overtones};
use pyo3::prelude::*;

#[pyclass(frozen)]
pub struct Hole(BlackHole);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct MetricRecipe {
    /// The expressions of f, g and R.
    expressions: (String, Option<String>, Option<String>),
    /// Or else the radii, and their samples.
    samples: Option<(Doubles, Doubles, Option<Doubles>, Option<Doubles>)>,
    dimension: u32,
    horizonless: bool,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct HoleRecipe {
    kappa: Option<String>,
    charge: Option<String>,
    spin: Option<String>,
    lambda: Option<String>,
    metric: Option<MetricRecipe>,
    wall: Option<(String, String)>,
    extra_potential: Option<String>,
    parameters: Vec<(String, String)>,
}

impl MetricRecipe {
    fn metric(self) -> Metric {
        let (f, g, areal) = &self.expressions;
        let metric = match &self.samples {
            Some((radii, f, g, areal)) => {
                let [g, areal] = [g, areal].map(|column| column.as_ref().map(|column| &column.0[..]));
                Metric::sampled(&radii.0, &f.0, g, areal)
            }
            None => Metric::new(f),
        };
        let metric = g.iter().fold(metric.in_dimension(self.dimension), |metric, g| metric.with_g(g));
        let metric = areal.iter().fold(metric, |metric, areal| metric.with_areal_radius(areal));
        if self.horizonless { metric.horizonless() } else { metric }
    }
}

impl HoleRecipe {
    fn hole(self) -> Result<BlackHole, Error> {
        let hole = if let Some(metric) = self.metric {
            let metric = self
                .parameters
                .iter()
                .fold(metric.metric(), |metric, (name, value)| metric.with_parameter(name, value));
            self.wall.iter().fold(metric, |metric, (radius, rho)| metric.with_wall(radius, rho)).hole()?
        } else {
            let hole = match (self.spin, self.lambda, self.charge) {
                (Some(spin), ..) => BlackHole::kerr(spin),
                (_, Some(lambda), charge) => BlackHole::de_sitter(charge.as_deref().unwrap_or("0"), lambda),
                (.., Some(charge)) => BlackHole::with_charge(charge),
                _ => BlackHole::with_kappa(self.kappa.as_deref().unwrap_or("0")),
            }?;
            let hole = self
                .parameters
                .iter()
                .try_fold(hole, |hole, (name, value)| hole.with_parameter(name, value))?;
            self.wall.iter().try_fold(hole, |hole, (radius, rho)| hole.with_wall(radius, rho))?
        };
        self.extra_potential.iter().try_fold(hole, |hole, expression| hole.with_extra_potential(expression))
    }
}

#[pymethods]
impl Hole {
    #[new]
    fn new(py: Python<'_>, recipe: HoleRecipe) -> PyResult<Self> {
        py.detach(|| recipe.hole()).map(Self).map_err(exception)
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn describe(&self, py: Python<'_>, settings: Settings) -> PyResult<PlainAnswer> {
        settings.answer(py, self.0.describe())
    }
}

#[pyclass(frozen)]
pub struct Problem(pub library::Problem);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct ProblemRecipe {
    field: String,
    custom_potential: Option<String>,
    ell: u32,
    m: Option<i32>,
    parity: String,
    field_mass: Option<String>,
    field_charge: Option<String>,
    spin_weight: Option<i32>,
    cauchy_c: Option<String>,
}

impl ProblemRecipe {
    fn problem(self, hole: BlackHole) -> Result<library::Problem, Error> {
        let field = self
            .custom_potential
            .map_or_else(|| self.field.parse(), |potential| Ok(Field::Custom(potential)))?;
        let problem = library::Problem::new(hole, field, self.ell)?.with_parity(self.parity.parse()?);
        let problem = self.cauchy_c.iter().try_fold(problem, |own, c| own.in_cauchy_gauge(c))?;
        let problem = self.m.iter().try_fold(problem, |own, &m| own.with_m(m))?;
        let problem =
            self.spin_weight.iter().try_fold(problem, |own, &weight| own.with_spin_weight(weight))?;
        let problem = self.field_mass.iter().try_fold(problem, |own, mass| own.with_field_mass(mass))?;
        self.field_charge.iter().try_fold(problem, |own, charge| own.with_field_charge(charge))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Modes {
    numbers: Vec<usize>,
    /// Whether the numbers are the default ones, which a hole need not have.
    is_default: bool,
    family: String,
    mirror: bool,
    harmonics: Option<Vec<u32>>,
}

impl Modes {
    pub fn overtones(self) -> PyResult<Overtones> {
        let families = match self.family.as_str() {
            "all" => Family::ALL.to_vec(),
            name => vec![name.parse().map_err(exception)?],
        };
        let overtones =
            self.harmonics.into_iter().fold(Overtones::of(families, self.numbers), Overtones::along);
        let overtones = if self.is_default { overtones.as_far_as_found() } else { overtones };
        Ok(if self.mirror { overtones.mirrored() } else { overtones })
    }
}

#[pymethods]
impl Problem {
    #[new]
    fn new(py: Python<'_>, hole: &Hole, recipe: ProblemRecipe) -> PyResult<Self> {
        py.detach(|| recipe.problem(hole.0.clone())).map(Self).map_err(exception)
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn alone(&self) -> Sweep {
        Sweep((&self.0).into())
    }

    fn sweep(&self, py: Python<'_>, holes: Vec<PyRef<'_, Hole>>) -> PyResult<Sweep> {
        let holes: Vec<BlackHole> = holes.iter().map(|hole| hole.0.clone()).collect();
        py.detach(|| self.0.sweep(holes)).map(Sweep).map_err(exception)
    }

    fn sweep_field_mass(&self, py: Python<'_>, masses: Numbers) -> PyResult<Sweep> {
        py.detach(|| with_numbers!(masses, |masses| self.0.sweep_field_mass(masses)))
            .map(Sweep)
            .map_err(exception)
    }

    fn eigenfunctions(
        &self,
        py: Python<'_>,
        modes: Modes,
        sigmas: Numbers,
        settings: Settings,
    ) -> PyResult<PlainAnswer> {
        settings.answer(py, with_numbers!(sigmas, |sigmas| self.0.eigenfunctions(modes.overtones()?, sigmas)))
    }

    fn geometry(&self, py: Python<'_>, sigmas: Numbers, settings: Settings) -> PyResult<PlainAnswer> {
        settings.answer(py, with_numbers!(sigmas, |sigmas| self.0.geometry(sigmas)))
    }
}

#[pyclass(frozen)]
pub struct Sweep(library::Sweep);

/// The real and imaginary parts of complex numbers.
type Frequencies = Vec<(String, String)>;

#[pymethods]
impl Sweep {
    fn modes(
        &self,
        py: Python<'_>,
        modes: Modes,
        wkb: Option<&str>,
        masses: Option<Vec<String>>,
        settings: Settings,
    ) -> PyResult<PlainAnswer> {
        let wkb = wkb.map(str::parse).transpose().map_err(exception)?;
        let overtones = wkb.into_iter().fold(modes.overtones()?, Overtones::with_wkb);
        let columns = ModeColumns::new(&self.0, &overtones, masses).map_err(exception)?;
        settings.compute(py, self.0.modes(overtones).tabulated(columns))
    }

    fn prove(&self, py: Python<'_>, modes: Modes, settings: Settings) -> PyResult<PlainAnswer> {
        settings.answer(py, self.0.prove(modes.overtones()?))
    }

    fn count_modes(
        &self,
        py: Python<'_>,
        real: [String; 2],
        imaginary: [String; 2],
        settings: Settings,
    ) -> PyResult<PlainAnswer> {
        settings.answer(py, self.0.count_modes(real, imaginary))
    }

    fn excitation(&self, py: Python<'_>, modes: Modes, settings: Settings) -> PyResult<PlainAnswer> {
        settings.answer(py, self.0.excitation(modes.overtones()?))
    }

    fn mixing(&self, py: Python<'_>, modes: Modes, settings: Settings) -> PyResult<PlainAnswer> {
        settings.answer(py, self.0.mixing(modes.overtones()?))
    }

    fn spheroidal(
        &self,
        py: Python<'_>,
        modes: Modes,
        angles: Numbers,
        settings: Settings,
    ) -> PyResult<PlainAnswer> {
        settings.answer(py, with_numbers!(angles, |angles| self.0.spheroidal(modes.overtones()?, angles)))
    }

    fn spheroidal_at(
        &self,
        py: Python<'_>,
        omegas: Frequencies,
        angles: Numbers,
        settings: Settings,
    ) -> PyResult<PlainAnswer> {
        settings.answer(py, with_numbers!(angles, |angles| self.0.spheroidal_at(omegas, angles)))
    }

    fn potential(
        &self,
        py: Python<'_>,
        places: Numbers,
        is_rstar: bool,
        settings: Settings,
    ) -> PyResult<PlainAnswer> {
        settings.answer(
            py,
            with_numbers!(places, |places| if is_rstar {
                self.0.potential_in_rstar(places)
            } else {
                self.0.potential(places)
            }),
        )
    }

    fn radial(
        &self,
        py: Python<'_>,
        omegas: Frequencies,
        radii: Numbers,
        settings: Settings,
    ) -> PyResult<PlainAnswer> {
        settings.answer(py, with_numbers!(radii, |radii| self.0.radial(omegas, radii)))
    }

    fn radial_amplitudes(
        &self,
        py: Python<'_>,
        omegas: Frequencies,
        settings: Settings,
    ) -> PyResult<PlainAnswer> {
        settings.answer(py, self.0.radial_amplitudes(omegas))
    }

    fn greybody(
        &self,
        py: Python<'_>,
        omegas: Numbers,
        is_verified: bool,
        settings: Settings,
    ) -> PyResult<PlainAnswer> {
        let task = with_numbers!(omegas, |omegas| self.0.greybody(omegas));
        settings.answer(py, if is_verified { task.verified() } else { task })
    }

    fn emission(&self, py: Python<'_>, omegas: Option<Numbers>, settings: Settings) -> PyResult<PlainAnswer> {
        let task = match omegas {
            Some(omegas) => with_numbers!(omegas, |omegas| self.0.emission_spectrum(omegas)).tabulated(true),
            None => self.0.emission().tabulated(false),
        };
        settings.compute(py, task)
    }

    fn flux(
        &self,
        py: Python<'_>,
        orbits: Numbers,
        is_total: bool,
        is_verified: bool,
        settings: Settings,
    ) -> PyResult<PlainAnswer> {
        let task = with_numbers!(orbits, |orbits| if is_total {
            self.0.total_flux(orbits)
        } else {
            self.0.flux(orbits)
        });
        settings.answer(py, if is_verified { task.verified() } else { task })
    }
}
