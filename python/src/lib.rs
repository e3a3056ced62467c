//! The bridge to Python: one function that runs a request. The package in `hyperqnm/` is the interface.

use hyperqnm::{Answer, Column, Error, Kind, Request, Table};
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// How often Python is asked whether Ctrl-C was pressed.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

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
        let kind = match column.kind() {
            Kind::Integer => "integer",
            Kind::Real => "real",
            _ => "text",
        };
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

/// Runs a command on another thread, with the interpreter's lock released.
#[pyfunction]
fn run(py: Python<'_>, command: &str, flags: Vec<(String, String)>) -> PyResult<PlainAnswer> {
    let request =
        flags.iter().fold(Request::new(command.parse().map_err(exception)?), |request, (name, value)| {
            request.with(name, value)
        });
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
    module.add_function(wrap_pyfunction!(run, module)?)
}
