//! A computation that has been posed, and the threads that carry it out.

use super::number::whole_number;
use hyperqnm_model::{Error, Result};
use hyperqnm_numeric::Exact;
use hyperqnm_numeric::monitor::Monitor;

/// Numbers of 1500 digits live on the stack, and a waiting thread takes on other work.
const STACK_BYTES: usize = 64 << 20;
pub(crate) const MOST_THREADS: i64 = 1024;

/// The default digits of a kind of result, and the most.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DigitRange {
    pub default: u32,
    pub most: u32,
}

pub(crate) const OF_VALUES: DigitRange = DigitRange { default: 12, most: 1000 };
/// Waveforms are handed on in double-double.
pub(crate) const OF_WAVEFORMS: DigitRange = DigitRange { default: 10, most: 26 };
pub(crate) const OF_KERR_WAVEFORMS: DigitRange = DigitRange { default: 8, ..OF_WAVEFORMS };

/// The accuracy of one computation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target {
    pub digits: u32,
    /// Results for samples are held to the digits only if the user named them.
    pub is_named: bool,
}

/// A handle by which another thread watches or cancels a computation.
#[derive(Clone, Debug, Default)]
pub struct Progress(pub(crate) Monitor);

impl Progress {
    /// The steps done, and the steps known so far.
    pub fn steps(&self) -> (u64, u64) {
        self.0.progress()
    }

    /// Makes the present computation, or else the next, end with [`Error::Interrupted`].
    pub fn cancel(&self) {
        self.0.cancel();
    }
}

/// Does `work` on a pool of this many threads, or of one for each core.
pub(crate) fn on_threads<R: Send>(
    threads: Option<usize>,
    progress: &Progress,
    work: impl FnOnce() -> R + Send,
) -> Result<R> {
    if let Some(threads) = threads {
        whole_number("threads", &Exact::from(threads.try_into().unwrap_or(i64::MAX)), 1..=MOST_THREADS)?;
    }
    let monitor = progress.0.clone();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .stack_size(STACK_BYTES)
        .start_handler(move |_| monitor.attach())
        .build()
        .map_err(|cause| Error::Unresolved(format!("cannot start the threads: {cause}")))?;
    if rayon::current_thread_index().is_none() {
        return Ok(pool.install(work));
    }
    // A worker of the caller's own pool would start further jobs while it waits, until its stack overflows.
    let finished = std::thread::scope(|scope| scope.spawn(|| pool.install(work)).join());
    Ok(finished.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
}

/// A computation that gives an `R`, with its settings.
#[must_use = "nothing is computed until compute() is called"]
pub struct Task<R> {
    job: Box<dyn Fn(Target) -> Result<R> + Send + Sync>,
    range: DigitRange,
    digits: Option<u32>,
    threads: Option<usize>,
    progress: Progress,
}

impl<R: Send> Task<R> {
    pub(crate) fn new(range: DigitRange, job: impl Fn(Target) -> Result<R> + Send + Sync + 'static) -> Self {
        Self { job: Box::new(job), range, digits: None, threads: None, progress: Progress::default() }
    }

    /// The accuracy wanted: up to 1000 digits of each value (default 12), or up to 26 of a waveform's peak
    /// (default 10, or 8 in Kerr).
    pub fn digits(self, digits: u32) -> Self {
        Self { digits: Some(digits), ..self }
    }

    /// The number of threads, by default one for each core. It changes no result.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Reports to `progress`, and stops when that is cancelled.
    pub fn watched_by(self, progress: &Progress) -> Self {
        Self { progress: progress.clone(), ..self }
    }

    /// Computes the result. One that misses its accuracy is no error: its errors and its outcome say so.
    pub fn compute(&self) -> Result<R> {
        let digits = self.digits.unwrap_or(self.range.default);
        whole_number("digits", &i64::from(digits).into(), 1..=self.range.most.into())?;
        let target = Target { digits, is_named: self.digits.is_some() };
        let result = on_threads(self.threads, &self.progress, || (self.job)(target)).flatten();
        self.progress.0.resume();
        result
    }
}

impl<R> std::fmt::Debug for Task<R> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Task");
        fields.field("digits", &self.digits).field("threads", &self.threads).finish_non_exhaustive()
    }
}
