//! The modes in a user's time series.

mod known;
mod window;

use super::measured::Measured;
use super::outcome::{Notes, Outcome};
use super::task::OF_VALUES;
use crate::{Field, KerrMode, Mode, Problem, Series, Task, Unit};
use hyperqnm_compare::ringdown::{self as fitting, MOST_TERMS, Solution, Term};
use hyperqnm_model::{Result, refuse};
use hyperqnm_numeric::{Bound, C64, Real};
use std::fmt;
use std::ops::RangeInclusive;
use window::Window;

/// What is known of the frequencies beforehand.
#[derive(Clone, Debug)]
enum Model {
    /// They are free, and are compared with the modes of any problem.
    Free(Option<Problem>),
    Fixed(Problem),
    /// They are the overtones of a hole whose mass and spin are free.
    Kerr {
        field: Field,
        ell: u32,
        m: i32,
    },
}

/// The question which modes a series holds: `sum A exp(-i omega (t - reference))`, or for a real one twice its real part.
///
/// ```
/// let times: Vec<f64> = (0..200).map(|k| f64::from(k) / 4.0).collect();
/// let values: Vec<f64> = times.iter().map(|t| (-0.09 * t).exp() * (0.37 * t).cos()).collect();
/// let fit = hyperqnm::Series::new(&times, &values).ringdown().fit().compute()?;
/// assert!((fit.modes[0].omega.value().re - 0.37).abs() < 1e-10, "{fit}");
/// # Ok::<(), hyperqnm::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Ringdown {
    series: Series,
    count: Option<usize>,
    times: Option<RangeInclusive<f64>>,
    reference_time: f64,
    model: Model,
    is_mirror: bool,
}

/// One mode that was found in a series.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FittedMode {
    /// Its frequency, in the inverse unit of the times.
    pub omega: Measured<C64>,
    /// Its amplitude at the reference time.
    pub amplitude: Measured<C64>,
    /// Whether the data show it. If not, its numbers mean little.
    pub is_supported: bool,
    /// The problem's nearest mode.
    pub nearest: Option<Mode>,
    /// The distance from that, as a share of its size.
    pub deviation: Option<f64>,
}

/// The hole that a ringdown belongs to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Remnant {
    /// Its mass, in the unit of the times.
    pub mass: Measured<f64>,
    /// `a / M`.
    pub spin: Measured<f64>,
}

/// The result of a fit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RingdownFit {
    /// Those that the data show first, and each kind in order of damping.
    pub modes: Vec<FittedMode>,
    /// The mass and spin, if they were fitted.
    pub remnant: Option<Remnant>,
    /// Some of the times, each with the series' value and that of the fit.
    pub(crate) traces: Vec<(f64, [C64; 2])>,
    pub(crate) notes: Notes,
    pub(crate) has_problem: bool,
    pub(crate) is_fixed: bool,
}

impl RingdownFit {
    /// Whether the data show every mode that was asked for.
    pub fn outcome(&self) -> Outcome {
        self.notes.outcome
    }

    /// What is missing or remarkable.
    pub fn warnings(&self) -> &[String] {
        &self.notes.warnings
    }
}

impl fmt::Display for RingdownFit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for mode in &self.modes {
            let doubt = if mode.is_supported { "" } else { " (unsupported)" };
            writeln!(formatter, "omega = {}, amplitude = {}{doubt}", mode.omega, mode.amplitude)?;
        }
        self.remnant
            .iter()
            .try_for_each(|hole| writeln!(formatter, "mass = {}, spin = {}", hole.mass, hole.spin))?;
        self.notes.fmt(formatter)
    }
}

/// A fitted number, printed to the digits that its `error` leaves.
fn measured<T>(value: C64, error: f64) -> Measured<T> {
    let digits = (value.norm() / error).log10().ceil();
    let error = if error < f64::MAX { error } else { f64::MAX };
    Measured::new::<f64>(
        value,
        Bound::from_f64(error),
        if digits > 2.0 { digits.min(14.0) as u32 } else { 2 },
    )
}

impl Series {
    /// The question which modes it holds.
    pub fn ringdown(&self) -> Ringdown {
        let (series, model) = (self.clone(), Model::Free(None));
        Ringdown { series, count: None, times: None, reference_time: 0.0, model, is_mirror: false }
    }
}

impl Ringdown {
    /// So many modes, up to 16, in place of all that the data show.
    pub fn count(self, count: usize) -> Self {
        Self { count: Some(count), ..self }
    }

    /// From the samples at these `times`, in place of all from the peak on.
    pub fn within(self, times: RangeInclusive<f64>) -> Self {
        Self { times: Some(times), ..self }
    }

    /// With the amplitudes at this `time`, in place of 0.
    pub fn reference_time(self, time: f64) -> Self {
        Self { reference_time: time, ..self }
    }

    /// With the nearest mode of `problem` beside each. The times are in units of `M`, or of the task's [unit](Task::in_unit).
    pub fn compared_with(self, problem: &Problem) -> Self {
        Self { model: Model::Free(Some(problem.clone())), ..self }
    }

    /// With the frequencies held at the first overtones of `problem`.
    pub fn fixed_to(self, problem: &Problem) -> Self {
        Self { model: Model::Fixed(problem.clone()), ..self }
    }

    /// As the first overtones of `(l, m)` on a Kerr hole, whose mass and spin are fitted.
    pub fn of_remnant(self, field: Field, ell: u32, m: i32) -> Self {
        Self { model: Model::Kerr { field, ell, m }, ..self }
    }

    /// With the mirror modes as those overtones.
    pub fn mirrored(self) -> Self {
        Self { is_mirror: true, ..self }
    }

    /// The fit. Its errors cover the noise and the choice of the window.
    pub fn fit(&self) -> Task<RingdownFit> {
        let own = self.clone();
        Task::new(OF_VALUES, move |target| own.solve(target.unit))
    }

    fn overtone(&self, (field, ell, m): (&Field, u32, i32), n: usize) -> Result<KerrMode> {
        KerrMode::of_field(field.clone(), ell, m, n)
            .map(|mode| if self.is_mirror { mode.mirrored() } else { mode })
    }

    /// The terms of a free fit that are reported: the strongest of those that the data show, and then any others.
    fn chosen(&self, window: &Window, free: &Solution, notes: &mut Notes) -> Vec<Term> {
        let mut terms = fitting::estimate(&window.signal, &fitting::free, free).terms;
        let strength = |term: &Term| term.amplitude.norm_sqr() * (0.5 / term.omega.im.abs()).min(1.0);
        terms.sort_by(|a, b| b.is_supported.cmp(&a.is_supported).then(strength(b).total_cmp(&strength(a))));
        let count = self.count.unwrap_or(terms.iter().filter(|term| term.is_supported).count());
        if terms.len() > count {
            notes.warn(format!(
                "the fit has {} terms, of which the weaker or less certain {} are not listed",
                terms.len(),
                terms.len() - count
            ));
        }
        terms.extend(fitting::leftovers(&window.signal, free, count.saturating_sub(terms.len())));
        terms.truncate(count);
        terms.sort_by(|a, b| b.is_supported.cmp(&a.is_supported).then(b.omega.im.total_cmp(&a.omega.im)));
        for term in terms.iter_mut().filter(|term| !window.signal.is_complex && term.omega.re < 0.0) {
            (term.omega, term.amplitude) = (-term.omega.conj(), term.amplitude.conj());
        }
        terms
    }

    fn solve(&self, unit: Option<Unit>) -> Result<RingdownFit> {
        if self.count.is_some_and(|count| !(1..=MOST_TERMS).contains(&count)) {
            refuse!("count must be a number of modes from 1 to {MOST_TERMS}");
        } else if !self.reference_time.is_finite() {
            refuse!("the reference time must be finite");
        }
        let mut notes = Notes::default();
        let window = Window::new(&self.series, self.times.clone(), self.count.unwrap_or(1), &mut notes)?;
        let free = fitting::search(&window.signal)?;
        let (solution, terms, truths, remnant) = match &self.model {
            Model::Free(problem) => {
                let terms = self.chosen(&window, &free, &mut notes);
                let truths = problem.iter().map(|problem| self.candidates(problem, unit, &mut notes)).next();
                (free, terms, truths.transpose()?.unwrap_or_default(), None)
            }
            Model::Fixed(problem) => {
                let truths = self.overtones(problem, unit, &mut notes)?;
                let (solution, terms) = self.with_fixed(&window, &truths, &free, &mut notes)?;
                (solution, terms, truths, None)
            }
            Model::Kerr { field, ell, m } => {
                let (solution, terms, remnant) =
                    self.with_remnant(&window, (field, *ell, *m), &free, &mut notes)?;
                (solution, terms, Vec::new(), Some(remnant))
            }
        };
        let fitted = |term: &Term| {
            let own = window.in_users_terms(term, self.reference_time)?;
            let deviation = |truth: &known::Truth| truth.deviation(own.omega);
            let nearest =
                truths.iter().min_by(|a, b| a.distance(own.omega).total_cmp(&b.distance(own.omega)));
            Ok(FittedMode {
                omega: measured(own.omega, own.omega_error),
                amplitude: measured(own.amplitude, own.amplitude_error),
                is_supported: term.is_supported,
                nearest: nearest.map(|truth| truth.mode.clone()),
                deviation: nearest.map(deviation),
            })
        };
        let modes: Vec<FittedMode> = terms.iter().map(fitted).collect::<Result<_>>()?;
        match modes.iter().filter(|mode| mode.is_supported).count() {
            0 => notes.fall_short("the data support no mode; try another window of times".to_owned()),
            supported if supported < self.count.unwrap_or(0) => {
                notes.fall_short(format!(
                    "the data support only {supported} of the {} modes",
                    self.count.unwrap_or(0)
                ));
            }
            _ => {}
        }
        let is_fixed = matches!(self.model, Model::Fixed(_));
        let has_problem = is_fixed || matches!(self.model, Model::Free(Some(_)));
        Ok(RingdownFit { modes, remnant, traces: window.traces(&solution), notes, has_problem, is_fixed })
    }
}
