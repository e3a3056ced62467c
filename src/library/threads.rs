//! The threads that carry out a computation. They are kept for the next one, since starting them takes as long as a short one.

use super::number::whole_number;
use hyperqnm_model::{Error, Result};
use hyperqnm_numeric::Exact;
use hyperqnm_numeric::monitor::Monitor;
use rayon::ThreadPool;
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

pub(crate) const MOST_THREADS: i64 = 1024;
/// Numbers of 1500 digits live on the stack, and a waiting thread takes on other work. So a thread has the second of these
/// sizes, or down to the first where all together would have more than that many bytes.
const STACK_BYTES: [usize; 2] = [8 << 20, 64 << 20];
const ALL_STACKS_BYTES: usize = 512 << 20;
/// So many idle pools are kept.
const MOST_IDLE: usize = 2;
/// How often a caller is asked whether to go on.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// The threads that were asked for, in the process that started them. A forked child has none of them.
struct Idle {
    owner: (u32, Option<usize>),
    pool: ThreadPool,
}

static IDLE: Mutex<Vec<Idle>> = Mutex::new(Vec::new());

fn start(threads: Option<usize>) -> Result<ThreadPool> {
    let count = threads.or_else(|| std::thread::available_parallelism().ok().map(Into::into)).unwrap_or(1);
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .stack_size((ALL_STACKS_BYTES / count).clamp(STACK_BYTES[0], STACK_BYTES[1]))
        .build()
        .map_err(|cause| Error::Unresolved(format!("cannot start the threads: {cause}")))
}

/// Does `work` on this many threads, or on one for each core. Meanwhile the calling thread only calls `poll` now and then.
pub(crate) fn on_threads<R: Send>(
    threads: Option<usize>,
    monitor: &Monitor,
    poll: &mut dyn FnMut(),
    work: impl FnOnce() -> R + Send,
) -> Result<R> {
    if let Some(threads) = threads {
        whole_number("threads", &Exact::from(threads.try_into().unwrap_or(i64::MAX)), 1..=MOST_THREADS)?;
    }
    // A lock that was held at a fork is never released in the child.
    let owner = (std::process::id(), threads);
    let kept = IDLE
        .try_lock()
        .ok()
        .and_then(|mut idle| idle.iter().position(|own| own.owner == owner).map(|index| idle.remove(index)));
    let pool = kept.map_or_else(|| start(threads), |kept| Ok(kept.pool))?;
    let (monitor, (sender, receiver)) = (monitor.clone(), mpsc::channel());
    pool.spawn_broadcast(move |_| monitor.attach());
    let job = move || drop(sender.send(work()));
    let mut wait = || loop {
        match receiver.recv_timeout(POLL_INTERVAL) {
            Err(RecvTimeoutError::Timeout) => poll(),
            // Without a result the work has panicked, and the scope passes that on.
            other => return other.map_err(|_| Error::Interrupted),
        }
    };
    let result = match rayon::current_thread_index() {
        None => pool.in_place_scope(|scope| {
            scope.spawn(|_| job());
            wait()
        }),
        // At the end of a pool's scope, a worker of the caller's own pool would start further jobs, until its stack overflows.
        Some(_) => std::thread::scope(|scope| {
            scope.spawn(|| pool.install(job));
            wait()
        }),
    };
    if let Ok(mut idle) = IDLE.try_lock() {
        idle.push(Idle { owner, pool });
        if let Some(oldest) =
            (idle.len() > MOST_IDLE).then(|| idle.remove(0)).filter(|oldest| oldest.owner.0 != owner.0)
        {
            std::mem::forget(oldest);
        }
    }
    result
}
