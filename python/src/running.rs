//! Computing with the interpreter's lock released, while Ctrl-C is still answered.

use crate::answers::{PlainAnswer, plain_answer};
use hyperqnm::bindings::{Tabulate, unit_named};
use hyperqnm::{Answer, Error, Progress, Task};
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// How often Python is asked whether Ctrl-C was pressed.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

pub fn exception(error: impl Into<Error>) -> PyErr {
    match error.into() {
        Error::Input(cause) => PyValueError::new_err(cause),
        Error::Interrupted => PyKeyboardInterrupt::new_err(()),
        other => PyRuntimeError::new_err(other.to_string()),
    }
}

/// Does `work`, which watches `progress`, on another thread.
pub fn interruptibly<R: Send + 'static>(
    py: Python<'_>,
    progress: &Progress,
    work: impl FnOnce() -> Result<R, Error> + Send + 'static,
) -> PyResult<R> {
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || sender.send(work()))?;
    let receiver = Mutex::new(receiver);
    let receive = || {
        receiver
            .lock()
            .map_or(Err(RecvTimeoutError::Disconnected), |receiver| receiver.recv_timeout(SIGNAL_INTERVAL))
    };
    loop {
        match py.detach(receive) {
            Ok(result) => return result.map_err(exception),
            Err(RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| progress.cancel())?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("the computation ended without an answer"));
            }
        }
    }
}

/// The digits, the threads and the unit of a task.
#[derive(FromPyObject)]
pub struct Settings(Option<u32>, Option<usize>, Option<String>);

impl Settings {
    /// The answer of a task, which needs no further thread to wait for it.
    pub fn compute(self, py: Python<'_>, task: Task<Answer>) -> PyResult<PlainAnswer> {
        let unit = self.2.map(|name| unit_named(&name)).transpose().map_err(exception)?;
        let task = self.0.into_iter().fold(task, Task::digits);
        let task = unit.into_iter().fold(self.1.into_iter().fold(task, Task::threads), Task::in_unit);
        let mut signal = Ok(());
        let answer = py.detach(|| {
            task.compute_while(&mut || {
                if signal.is_ok() {
                    signal = Python::attach(|py| py.check_signals());
                }
                signal.is_ok()
            })
        });
        signal.and_then(|()| answer.map(plain_answer).map_err(exception))
    }

    /// The same for a result whose table needs no context.
    pub fn answer<R: Tabulate<Context = ()>>(self, py: Python<'_>, task: Task<R>) -> PyResult<PlainAnswer> {
        self.compute(py, task.tabulated(()))
    }
}
