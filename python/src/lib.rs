//! The bridge to Python. The package in `hyperqnm/` is the interface.

mod answers;
mod experiments;
mod kerr;
mod problems;
mod running;
mod values;

use answers::{PlainAnswer, plain_answer};
use hyperqnm::Request;
use pyo3::prelude::*;
use running::{exception, interruptibly};
use std::ffi::OsString;
use values::Value;

/// Runs the command line, and gives its exit code.
#[pyfunction]
fn command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| hyperqnm::command_line(arguments))
}

/// Runs a command with its flags.
#[pyfunction]
fn run(py: Python<'_>, command: &str, flags: Vec<(String, Value)>) -> PyResult<PlainAnswer> {
    let with = |request: Request, (name, value): (String, Value)| match value {
        Value::Text(text) => request.with(&name, text),
        columns => request.with_source(columns.into()),
    };
    let request = flags.into_iter().fold(Request::new(command.parse().map_err(exception)?), with);
    interruptibly(py, &request.progress(), move || request.run().map(plain_answer))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<answers::Cells>()?;
    module.add_class::<experiments::Experiment>()?;
    module.add_class::<kerr::KerrMode>()?;
    module.add_class::<problems::Hole>()?;
    module.add_class::<problems::Problem>()?;
    module.add_class::<problems::Sweep>()?;
    module.add_function(wrap_pyfunction!(answers::chart, module)?)?;
    module.add_function(wrap_pyfunction!(answers::display, module)?)?;
    module.add_function(wrap_pyfunction!(command_line, module)?)?;
    module.add_function(wrap_pyfunction!(run, module)?)
}
