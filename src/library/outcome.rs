//! Whether a result can be relied on, and what its user should know beside it.

use super::measured::Measured;
use super::printing::is_accurate;
use hyperqnm_compare::Verdict;
use hyperqnm_model::{Error, Result};
use hyperqnm_numeric::{Bound, Complex, Estimate, Precise, Real, monitor};
use rayon::prelude::*;
use std::fmt;
use std::sync::Arc;

/// Whether a result can be relied on, in rising order of concern.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Outcome {
    /// Every value has the accuracy asked for; exit code 0.
    #[default]
    Done,
    /// Some value misses it, and its error says by how much; exit code 3.
    Unresolved,
    /// The two methods disagree, or a user's numbers are faulty; exit code 1.
    Disagree,
}

impl Outcome {
    /// `done`, `unresolved` or `disagree`.
    pub fn name(self) -> &'static str {
        ["done", "unresolved", "disagree"][self as usize]
    }

    /// The exit code of the command line.
    pub fn exit_code(self) -> u8 {
        [0, 3, 1][self as usize]
    }

    /// That of a result which consists in this verdict.
    pub(crate) fn of(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Agree => Self::Done,
            Verdict::Disagree => Self::Disagree,
            _ => Self::Unresolved,
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// The outcome and the warnings of a result.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    pub outcome: Outcome,
    pub warnings: Vec<String>,
}

impl Notes {
    pub fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Records that something was not resolved, and why.
    pub fn fall_short(&mut self, cause: String) {
        self.outcome = self.outcome.max(Outcome::Unresolved);
        self.warn(format!("unresolved: {cause}"));
    }

    /// Records that some values miss their `digits`.
    pub fn lack_digits(&mut self, digits: u32) {
        self.fall_short(format!("some values do not have {digits} digits; see their errors"));
    }

    /// Warns of rows that do not exist for these `causes`. If there are no others, the first is a refusal.
    pub fn leave_out(
        &mut self,
        causes: impl IntoIterator<Item = String>,
        is_nothing_left: bool,
    ) -> Result<()> {
        for cause in causes {
            if is_nothing_left {
                return Err(Error::Input(cause));
            }
            self.warn(format!("rows are left out: {cause}"));
        }
        Ok(())
    }

    /// Records the `verdict` of the two methods on a `subject`.
    pub fn judge(&mut self, verdict: Verdict, subject: fmt::Arguments<'_>) {
        match verdict {
            Verdict::Disagree => self.warn(format!("{subject}: the two methods disagree")),
            Verdict::Unresolved => {
                self.fall_short(format!("{subject}: the errors are too large to compare the two methods"))
            }
            _ => return,
        }
        self.outcome = self.outcome.max(Outcome::of(verdict));
    }

    /// `compute` for each item, in order. An item that cannot be resolved is noted and left out.
    pub fn attempt_each<'a, I: Sync, V: Send>(
        &mut self,
        items: &'a [I],
        compute: impl Fn(&I) -> Result<V> + Sync,
    ) -> Result<Vec<(&'a I, V)>> {
        monitor::expect(items.len());
        let attempt = |item: &I| match compute(item).inspect(|_| monitor::advance(1)) {
            Err(Error::Unresolved(cause)) => Ok(Err(cause)),
            other => other.map(Ok),
        };
        let attempts: Vec<_> = items.par_iter().map(attempt).collect::<Result<_>>()?;
        let mut report = |cause: String| self.fall_short(format!("rows are left out: {cause}"));
        let kept =
            |(item, attempt): (&'a I, Result<V, String>)| Some((item, attempt.map_err(&mut report).ok()?));
        Ok(items.iter().zip(attempts).filter_map(kept).collect())
    }

    /// The estimate as a result, noted if it misses the `digits`. One that vanishes is judged against `scale`.
    pub fn measured<T>(
        &mut self,
        estimate: Estimate<Complex<Precise>>,
        digits: u32,
        scale: f64,
    ) -> Measured<T> {
        let measured = Measured::new::<Precise>(estimate.value, estimate.error, digits);
        if !measured.is_accurate(scale) {
            self.lack_digits(digits);
        }
        measured
    }

    /// The same for values that share one error, which is judged against the largest of them.
    pub fn measured_together<T, const N: usize>(
        &mut self,
        estimates: [Estimate<Complex<Precise>>; N],
        digits: u32,
    ) -> [Measured<T>; N] {
        let measured =
            estimates.map(|estimate| Measured::new::<Precise>(estimate.value, estimate.error, digits));
        let largest =
            |of: fn(&Measured<T>) -> Bound| measured.iter().map(of).fold(Bound::from_int(0), Real::larger);
        if !is_accurate(largest(Measured::printed_error), largest(Measured::size), 1.0, digits) {
            self.lack_digits(digits);
        }
        measured
    }

    pub fn listing<T>(self, items: Vec<T>) -> Listing<T> {
        Listing { items: Arc::new(items), notes: self }
    }
}

impl fmt::Display for Notes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.warnings.iter().try_for_each(|warning| writeln!(formatter, "{warning}"))
    }
}

/// Results in the order asked for. It dereferences to a slice, and displays one to a line.
#[derive(Clone, Debug)]
pub struct Listing<T> {
    pub(crate) items: Arc<Vec<T>>,
    pub(crate) notes: Notes,
}

impl<T> Listing<T> {
    /// Whether all is there, to the digits asked for.
    pub fn outcome(&self) -> Outcome {
        self.notes.outcome
    }

    /// What is missing or remarkable.
    pub fn warnings(&self) -> &[String] {
        &self.notes.warnings
    }
}

impl<T> std::ops::Deref for Listing<T> {
    type Target = [T];
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<'a, T> IntoIterator for &'a Listing<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;
    fn into_iter(self) -> Self::IntoIter {
        self.items.iter()
    }
}

impl<T: fmt::Display> fmt::Display for Listing<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|item| writeln!(formatter, "{item}"))?;
        self.notes.fmt(formatter)
    }
}
