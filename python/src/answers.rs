//! Answers and their tables, as plain values for Python.

use hyperqnm::bindings::chart_of;
use hyperqnm::{Answer, Column, Kind, Table};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

const KINDS: [(Kind, &str); 2] = [(Kind::Integer, "integer"), (Kind::Real, "real")];

/// A column of an answer, which gives its numbers without printing them.
#[pyclass(frozen)]
pub struct Cells(Column);

#[pymethods]
impl Cells {
    /// The cells as printed, joined by line breaks.
    fn text(&self) -> String {
        self.0.clone().cells().collect::<Vec<_>>().join("\n")
    }

    /// The cells as the bytes of an array of doubles.
    fn doubles<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        let values = py.detach(|| self.0.values());
        crate::values::as_bytes(py, &values)
    }
}

/// The name, unit and kind of a column, and its cells.
type PlainColumn = (&'static str, &'static str, &'static str, Cells);
/// The number of rows, and the columns.
type PlainTable = (usize, Vec<PlainColumn>);
/// The outcome, the warnings, the summary, the table, and the other tables by name.
pub type PlainAnswer =
    (&'static str, Vec<String>, Option<String>, PlainTable, Vec<(&'static str, PlainTable)>);

fn plain_table(table: &Table) -> PlainTable {
    let columns = table.columns().iter().map(|column| {
        let kind = KINDS.iter().find(|kind| kind.0 == column.kind()).map_or("text", |kind| kind.1);
        (column.name(), column.unit(), kind, Cells(column.clone()))
    });
    (table.rows(), columns.collect())
}

pub fn plain_answer(answer: Answer) -> PlainAnswer {
    let others = answer.other_tables().map(|(name, table)| (name, plain_table(table))).collect();
    (
        answer.outcome().name(),
        answer.warnings().to_vec(),
        answer.summary().map(str::to_owned),
        plain_table(answer.table()),
        others,
    )
}

/// Columns with their names, units, kinds and cells.
type TextColumns = Vec<(String, String, String, Vec<String>)>;

fn table(columns: TextColumns) -> Table {
    let kind = |name: &str| KINDS.iter().find(|kind| kind.1 == name).map_or(Kind::Text, |kind| kind.0);
    Table::of_text(
        columns.into_iter().map(|(name, unit, own, cells)| (name, unit, kind(&own), cells)).collect(),
    )
}

/// Up to `most_rows` of the columns: as text, and as a caption with rows.
#[pyfunction]
pub fn display(columns: TextColumns, most_rows: usize) -> (String, String, Vec<Vec<String>>) {
    table(columns).abridged(most_rows)
}

/// The titles of the axes, whether the second is logarithmic, and the curves with their labels.
type PlainChart = ([&'static str; 2], bool, Vec<(String, Vec<(f64, f64)>)>);

/// The chart of one `result` of a table of scattering, by default of the first.
#[pyfunction]
pub fn chart(columns: TextColumns, result: Option<&str>) -> Option<PlainChart> {
    let chart = chart_of(&table(columns), result)?;
    let curves = chart.curves.into_iter().map(|curve| (curve.label, curve.points)).collect();
    Some((chart.axes.map(|axis| axis.title), chart.axes[1].is_logarithmic, curves))
}
