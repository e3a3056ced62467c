//! A computation that has been posed.

use super::number::whole_number;
use super::threads::on_threads;
use hyperqnm_model::{Result, Unit};
use hyperqnm_numeric::monitor::Monitor;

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
pub struct Target {
    pub digits: u32,
    /// Results for samples are held to the digits only if the user named them.
    pub is_named: bool,
    pub unit: Option<Unit>,
    /// Whether the second method is to compute it too.
    pub is_verified: bool,
}

/// A handle by which another thread watches or cancels a computation.
#[derive(Clone, Debug, Default)]
pub struct Progress(pub(crate) Monitor);

impl Progress {
    /// The steps done, and the steps known so far.
    pub fn steps(&self) -> (u64, u64) {
        self.0.progress()
    }

    /// Makes the present computation, or else the next, end with [`Error::Interrupted`](crate::Error::Interrupted).
    pub fn cancel(&self) {
        self.0.cancel();
    }
}

/// A computation that gives an `R`, with its settings.
#[must_use = "nothing is computed until compute() is called"]
pub struct Task<R> {
    job: Box<dyn Fn(Target) -> Result<R> + Send + Sync>,
    range: DigitRange,
    digits: Option<u32>,
    threads: Option<usize>,
    progress: Progress,
    unit: Option<Unit>,
    is_verified: bool,
}

impl<R: Send> Task<R> {
    pub(crate) fn new(range: DigitRange, job: impl Fn(Target) -> Result<R> + Send + Sync + 'static) -> Self {
        Self {
            job: Box::new(job),
            range,
            digits: None,
            threads: None,
            progress: Progress::default(),
            unit: None,
            is_verified: false,
        }
    }

    /// The accuracy wanted: up to 1000 digits of each value (default 12), or up to 26 of a waveform's peak
    /// (default 10, or 8 in Kerr).
    pub fn digits(self, digits: u32) -> Self {
        Self { digits: Some(digits), ..self }
    }

    /// The unit of the frequencies and the lengths, given and computed, in place of `M`. It applies to modes, a hole's properties
    /// and potentials, radial solutions, greybody factors and emission.
    pub fn in_unit(self, unit: Unit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// The task that gives what `convert` makes of this one's result.
    pub(crate) fn map<S>(self, convert: impl Fn(R, Target) -> S + Send + Sync + 'static) -> Task<S>
    where
        R: 'static,
    {
        let Self { job, range, digits, threads, progress, unit, is_verified } = self;
        let job = Box::new(move |target| Ok(convert(job(target)?, target)));
        Task { job, range, digits, threads, progress, unit, is_verified }
    }

    pub(crate) fn with_verification(self) -> Self {
        Self { is_verified: true, ..self }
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
        self.compute_while(&mut || true)
    }

    /// For the Python package: the same, cancelled once `goes_on` says no. That is asked on the calling thread.
    #[doc(hidden)]
    pub fn compute_while(&self, goes_on: &mut dyn FnMut() -> bool) -> Result<R> {
        let digits = self.digits.unwrap_or(self.range.default);
        whole_number("digits", &i64::from(digits).into(), 1..=self.range.most.into())?;
        let target = Target {
            digits,
            is_named: self.digits.is_some(),
            unit: self.unit,
            is_verified: self.is_verified,
        };
        let mut poll = || {
            if !goes_on() {
                self.progress.cancel();
            }
        };
        let result = on_threads(self.threads, &self.progress.0, &mut poll, || (self.job)(target)).flatten();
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
