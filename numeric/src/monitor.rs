//! Progress and cancellation of a long computation, shared by the threads that work on it.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// The computation was cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("interrupted")]
pub struct Interrupted;

#[derive(Debug, Default)]
struct State {
    cancelled: AtomicBool,
    expected: AtomicU64,
    done: AtomicU64,
}

/// A handle by which another thread watches or cancels a computation.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<State>);

thread_local! {
    static CURRENT: RefCell<Option<Monitor>> = const { RefCell::new(None) };
}

impl Monitor {
    /// Makes this thread's work report here.
    pub fn attach(&self) {
        CURRENT.set(Some(self.clone()));
    }
    /// Asks the computation to stop.
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }
    /// Lets the next computation run, whatever became of the last.
    pub fn resume(&self) {
        self.0.cancelled.store(false, Relaxed);
    }

    /// The steps done and the steps known so far.
    pub fn progress(&self) -> (u64, u64) {
        (self.0.done.load(Relaxed), self.0.expected.load(Relaxed))
    }
}

fn with_state<R>(read: impl FnOnce(&State) -> R) -> Option<R> {
    CURRENT.with_borrow(|monitor| monitor.as_ref().map(|monitor| read(&monitor.0)))
}

/// Fails once this thread's computation is cancelled.
pub fn check() -> Result<(), Interrupted> {
    match with_state(|state| state.cancelled.load(Relaxed)) {
        Some(true) => Err(Interrupted),
        _ => Ok(()),
    }
}

/// Announces `steps` more steps of work.
pub fn expect(steps: usize) {
    with_state(|state| state.expected.fetch_add(steps as u64, Relaxed));
}

/// Reports `steps` announced steps as done.
pub fn advance(steps: usize) {
    with_state(|state| state.done.fetch_add(steps as u64, Relaxed));
}
