//! The columns that say when and where a row is.

use crate::input::Experiment;
use crate::output::printing::Printer;
use crate::output::table::units;
use crate::{Column, Table};
use hyperqnm_model::{End, Observer, Slice};
use hyperqnm_numeric::{Exact, Real, Wide};

/// The observers of an experiment, as they are printed.
pub(super) struct Stations {
    pub slice: Slice,
    /// The unit of times and radii.
    unit: &'static str,
    /// For each observer its `sigma`, or its `rstar` and `radius`.
    cells: Vec<Vec<String>>,
    /// Which are at an end, where the time of a pulse may be negative.
    at_end: Vec<bool>,
}

impl Stations {
    pub fn new(experiment: &Experiment, digits: u32) -> Self {
        let Experiment { problem, data, observers, .. } = experiment;
        let (printer, lambda) = (Printer::new(digits.clamp(12, 40) + 2), data.lambda::<Wide<3>>());
        let number = |value: Wide<3>| {
            let text = printer.value(value);
            text.parse::<Exact>().map_or(text, |value| value.to_string())
        };
        let cells = match data.slice() {
            Slice::Hyperboloidal => observers
                .iter()
                .map(|observer| observer.sigma().iter().map(Exact::to_string).collect())
                .collect(),
            Slice::Static => {
                let places = Observer::places::<Wide<3>>(observers, problem, 48.0);
                let cells = |(observer, place): (&Observer, Option<hyperqnm_model::Place<Wide<3>>>)| match (
                    observer, place,
                ) {
                    (Observer::Radius(radius), Some(place)) => {
                        vec![number(place.rstar * lambda), radius.to_string()]
                    }
                    (Observer::Tortoise(rstar), Some(place)) => {
                        vec![rstar.to_string(), number(lambda.scale(-1) / place.x)]
                    }
                    (Observer::End(End::Horizon), _) => vec!["-inf".to_owned(), number(lambda.scale(-1))],
                    _ => vec!["inf".to_owned(); 2],
                };
                observers.iter().zip(places).map(cells).collect()
            }
        };
        let unit = if problem.spacetime().metric_text().is_some() { units::METRIC } else { units::MASS };
        Self {
            slice: data.slice(),
            unit,
            cells,
            at_end: observers.iter().map(|observer| observer.end().is_some()).collect(),
        }
    }

    /// The same without the column `radius`.
    pub fn briefly(mut self) -> Self {
        self.cells.iter_mut().for_each(|cells| cells.truncate(1));
        self
    }

    pub fn time_column(&self) -> Column {
        match self.slice {
            Slice::Hyperboloidal => Column::real("tau", units::TIME),
            Slice::Static => Column::real("time", self.unit),
        }
    }

    pub fn rate_unit(&self) -> &'static str {
        if self.unit == units::MASS { units::OMEGA } else { units::METRIC_RATE }
    }

    pub fn columns(&self) -> Vec<Column> {
        let mut columns = match self.slice {
            Slice::Hyperboloidal => vec![Column::real("sigma", units::SIGMA)],
            Slice::Static => vec![Column::real("rstar", self.unit), Column::real("radius", self.unit)],
        };
        columns.truncate(self.cells[0].len());
        columns
    }

    pub fn cells(&self, observer: usize) -> impl Iterator<Item = &str> {
        self.cells[observer].iter().map(String::as_str)
    }

    /// A table of the time, the observer, and `columns`, with `cells` of the index of each row.
    pub fn waveform_table<const N: usize>(
        &self,
        times: &[Exact],
        columns: [Column; N],
        mut cells: impl FnMut(usize) -> [String; N],
    ) -> Table {
        let mut table = Table::new([self.time_column()].into_iter().chain(self.columns()).chain(columns));
        for (index, time) in times.iter().enumerate() {
            let (text, has_begun) = (time.to_string(), *time >= 0.into());
            for observer in (0..self.cells.len()).filter(|&observer| has_begun || self.at_end[observer]) {
                let values = cells(index * self.cells.len() + observer);
                table.push_cells(
                    [text.as_str()]
                        .into_iter()
                        .chain(self.cells(observer))
                        .chain(values.iter().map(String::as_str)),
                );
            }
        }
        table
    }
}
