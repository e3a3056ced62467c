//! The bridge to Python: requests, the display of tables, and the command line. The package in `hyperqnm/` is the interface.

use hyperqnm::{Answer, Column, Complex64, Error, Kind, Request, Series, Table};
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};
use std::ffi::OsString;
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// How often Python is asked whether Ctrl-C was pressed.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

const KINDS: [(Kind, &str); 2] = [(Kind::Integer, "integer"), (Kind::Real, "real")];

/// A column of an answer, which gives its numbers without printing them.
#[pyclass(frozen)]
struct Cells(Column);

#[pymethods]
impl Cells {
    /// The cells as printed, joined by line breaks.
    fn text(&self) -> String {
        self.0.clone().cells().collect::<Vec<_>>().join("\n")
    }

    /// The cells as the bytes of an array of doubles.
    fn doubles<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        let values = py.detach(|| self.0.values());
        PyByteArray::new_with(py, size_of_val(&values[..]), |bytes| {
            let places = bytes.chunks_exact_mut(size_of::<f64>());
            places.zip(&values).for_each(|(place, value)| place.copy_from_slice(&value.to_ne_bytes()));
            Ok(())
        })
    }
}

/// The name, unit and kind of a column, and its cells.
type PlainColumn = (&'static str, &'static str, &'static str, Cells);
/// The number of rows, and the columns.
type PlainTable = (usize, Vec<PlainColumn>);
/// The outcome, the warnings, the summary, the table, and the other tables by name.
type PlainAnswer = (&'static str, Vec<String>, Option<String>, PlainTable, Vec<(&'static str, PlainTable)>);

fn plain_table(table: &Table) -> PlainTable {
    let columns = table.columns().iter().map(|column| {
        let kind = KINDS.iter().find(|kind| kind.0 == column.kind()).map_or("text", |kind| kind.1);
        (column.name(), column.unit(), kind, Cells(column.clone()))
    });
    (table.rows(), columns.collect())
}

fn plain_answer(answer: Answer) -> PlainAnswer {
    let others = answer.other_tables().map(|(name, table)| (name, plain_table(table))).collect();
    (
        answer.outcome().name(),
        answer.warnings().to_vec(),
        answer.summary().map(str::to_owned),
        plain_table(answer.table()),
        others,
    )
}

fn exception(error: Error) -> PyErr {
    match error {
        Error::Input(cause) => PyValueError::new_err(cause),
        Error::Interrupted => PyKeyboardInterrupt::new_err(()),
        other => PyRuntimeError::new_err(other.to_string()),
    }
}

/// The text of a flag, or for `audit` a series.
#[derive(FromPyObject)]
enum Value<'py> {
    Text(String),
    /// The bytes of its times, of its real parts and of any imaginary parts, as arrays of doubles.
    Series(Bound<'py, PyBytes>, Bound<'py, PyBytes>, Option<Bound<'py, PyBytes>>),
}

fn doubles(bytes: &Bound<'_, PyBytes>) -> Vec<f64> {
    bytes.as_bytes().as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect()
}

fn with(request: Request, (name, value): (String, Value<'_>)) -> Request {
    match value {
        Value::Text(text) => request.with(&name, text),
        Value::Series(times, re, None) => request.with_series(Series::new(&doubles(&times), &doubles(&re))),
        Value::Series(times, re, Some(im)) => {
            let values: Vec<_> =
                doubles(&re).into_iter().zip(doubles(&im)).map(|(re, im)| Complex64::new(re, im)).collect();
            request.with_series(Series::complex(&doubles(&times), &values))
        }
    }
}

/// Up to `most_rows` of the columns with these names, units, kinds and cells: as text, and as a caption with rows.
#[pyfunction]
fn display(
    columns: Vec<(String, String, String, Vec<String>)>,
    most_rows: usize,
) -> (String, String, Vec<Vec<String>>) {
    let kind = |name: &str| KINDS.iter().find(|kind| kind.1 == name).map_or(Kind::Text, |kind| kind.0);
    let columns =
        columns.into_iter().map(|(name, unit, kind_name, cells)| (name, unit, kind(&kind_name), cells));
    Table::of_text(columns.collect()).abridged(most_rows)
}

/// Runs the command line, and gives its exit code.
#[pyfunction]
fn command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| hyperqnm::command_line(arguments))
}

/// Runs a command on another thread, with the interpreter's lock released.
#[pyfunction]
fn run(py: Python<'_>, command: &str, flags: Vec<(String, Value<'_>)>) -> PyResult<PlainAnswer> {
    let request = flags.into_iter().fold(Request::new(command.parse().map_err(exception)?), with);
    let (progress, (sender, receiver)) = (request.progress(), mpsc::channel());
    std::thread::spawn(move || sender.send(request.run().map(plain_answer)));
    let receiver = Mutex::new(receiver);
    loop {
        match py.detach(|| {
            receiver.lock().map_or(Err(RecvTimeoutError::Disconnected), |receiver| {
                receiver.recv_timeout(SIGNAL_INTERVAL)
            })
        }) {
            Ok(answer) => return answer.map_err(exception),
            Err(RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| progress.cancel())?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("the computation ended without an answer"));
            }
        }
    }
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Cells>()?;
    module.add_function(wrap_pyfunction!(display, module)?)?;
    module.add_function(wrap_pyfunction!(command_line, module)?)?;
    module.add_function(wrap_pyfunction!(run, module)?)
}
