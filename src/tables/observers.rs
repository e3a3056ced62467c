//! The columns that say when and where a row is.

use super::cell::Cell;
use super::table::{Rows, Shared};
use super::units;
use crate::Experiment;
use hyperqnm_model::{End, Observer, Place, Slice};
use hyperqnm_numeric::{Exact, Real, Wide};
use std::sync::Arc;

/// The digits to which a place is found, which is more than are printed of it.
const PLACE_DIGITS: f64 = 48.0;

/// The observers of an experiment, as they are printed.
#[derive(Clone, Debug)]
pub(crate) struct ObserverColumns {
    slice: Slice,
    /// That of times and radii.
    unit: &'static str,
    observers: Arc<Vec<Observer>>,
    /// For each observer of a pulse, its `rstar` and `radius`.
    places: Arc<Vec<[Cell; 2]>>,
    first_times: Arc<Vec<Option<Exact>>>,
    has_radius: bool,
    has_harmonics: bool,
}

/// The indices of a time and an observer.
pub(super) type Event = (usize, usize);

fn places(experiment: &Experiment, digits: u32) -> Vec<[Cell; 2]> {
    let (Experiment { problem, data, .. }, observers) = (experiment, &experiment.series());
    let (lambda, label) =
        (data.lambda::<Wide<3>>(), |value: Wide<3>| Cell::label(value, digits.clamp(12, 40) + 2));
    let (coordinate, [zero, one]) =
        (problem.0.spacetime().coordinate::<Wide<3>>(), [0, 1].map(Wide::from_int));
    let radius = |x: Wide<3>, u: Wide<3>| {
        coordinate.radius(x, u).map_or(Cell::Infinite(f64::INFINITY * (u - x).to_f64()), label)
    };
    let cells = |(observer, place): (&Observer, Option<Place<Wide<3>>>)| match (observer.place(), place) {
        (Observer::Radius(radius), Some(place)) => [label(place.rstar * lambda), radius.clone().into()],
        (Observer::Tortoise(rstar), Some(place)) => [rstar.clone().into(), radius(place.x, place.u)],
        (Observer::End(End::Inner), _) => [Cell::Infinite(f64::NEG_INFINITY), radius(one, zero)],
        _ => [Cell::Infinite(f64::INFINITY), radius(zero, one)],
    };
    observers.iter().zip(Observer::places(observers, &problem.0, PLACE_DIGITS)).map(cells).collect()
}

impl ObserverColumns {
    pub fn new(experiment: &Experiment, digits: u32) -> Self {
        let slice = experiment.data.slice();
        let places = Arc::new(if slice.is_pulse() { places(experiment, digits) } else { Vec::new() });
        let unit = if experiment.problem.0.spacetime().metric_text().is_some() {
            units::METRIC
        } else {
            units::MASS
        };
        Self {
            slice,
            unit,
            observers: Arc::new(experiment.series()),
            places,
            first_times: Arc::new(experiment.first_times()),
            has_radius: true,
            has_harmonics: experiment.problem.0.is_spinning(),
        }
    }

    /// The same without the column `radius`.
    pub fn briefly(self) -> Self {
        Self { has_radius: false, ..self }
    }

    /// The same for the `observers` of another experiment on the same hole.
    pub fn with_observers(&self, observers: Vec<Observer>) -> Self {
        Self { observers: Arc::new(observers), ..self.clone() }
    }

    pub fn len(&self) -> usize {
        self.observers.len()
    }

    /// The columns of a value: the first of `names`, or if it is complex the other two.
    pub(super) fn parts<'a>(&self, names: &'a [&'static str; 3]) -> &'a [&'static str] {
        if self.observers.iter().take(1).any(|observer| observer.channel().is_some()) {
            &names[1..]
        } else {
            &names[..1]
        }
    }

    pub fn is_pulse(&self) -> bool {
        self.slice.is_pulse()
    }

    /// The name and the unit of the time.
    pub fn clock(&self) -> (&'static str, &'static str) {
        if self.is_pulse() { ("time", self.unit) } else { ("tau", units::TIME) }
    }

    pub(super) fn rate_unit(&self) -> &'static str {
        if self.unit == units::MASS { units::OMEGA } else { units::METRIC_RATE }
    }

    /// Adds the columns of the `observer` of each row.
    pub(super) fn locate<R: 'static>(
        &self,
        rows: Rows<R>,
        observer: impl Fn(&R) -> usize + Shared + Copy,
    ) -> Rows<R> {
        let [sigmas, channels] = [(); 2].map(|()| self.observers.clone());
        let with_column = |rows: Rows<R>, (index, name): (usize, &'static str)| {
            let places = self.places.clone();
            rows.real(name, self.unit, move |row| places[observer(row)][index].clone())
        };
        let rows = match self.is_pulse() {
            true => ["rstar", "radius"]
                .into_iter()
                .take(1 + usize::from(self.has_radius))
                .enumerate()
                .fold(rows, with_column),
            false => rows.real("sigma", units::SIGMA, move |row| sigmas[observer(row)].sigma()),
        };
        let is_by_radius =
            self.observers.iter().any(|observer| matches!(observer.place(), Observer::Radius(_)));
        let rows = if is_by_radius { rows.given("radius") } else { rows };
        match self.has_harmonics {
            true => rows.integer("harmonic", move |row| Some(channels[observer(row)].channel()?.harmonic)),
            false => rows,
        }
    }

    /// A row for each time and observer, with their columns. None has rows before its first time.
    pub(super) fn events(&self, times: &Arc<Vec<Exact>>) -> Rows<Event> {
        let count = self.observers.len();
        let rows = if times.iter().min() >= self.first_times.iter().flatten().max() {
            Rows::new(times.len() * count, move |row| (row / count, row % count))
        } else {
            let exists =
                |&index: &usize| Some(&times[index / count]) >= self.first_times[index % count].as_ref();
            let kept: Vec<u32> = (0..times.len() * count).filter(exists).map(|index| index as u32).collect();
            Rows::new(kept.len(), move |row| (kept[row] as usize / count, kept[row] as usize % count))
        };
        let ((name, unit), times) = (self.clock(), times.clone());
        self.locate(rows.real(name, unit, move |event| times[event.0].clone()), |event| event.1)
    }
}
