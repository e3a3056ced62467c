//! The outcomes of a check.

/// How two sets of numbers compare, in rising order of concern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// The check does not apply.
    Skipped,
    /// They agree within their errors, and those are small enough.
    Agree,
    /// The errors are too large to tell.
    Unresolved,
    /// They differ by more than their errors.
    Disagree,
}

impl Verdict {
    /// The name in reports.
    pub fn name(self) -> &'static str {
        ["skipped", "agree", "unresolved", "disagree"][self as usize]
    }

    pub(crate) fn worst(verdicts: impl IntoIterator<Item = Self>) -> Self {
        verdicts.into_iter().max().unwrap_or(Self::Skipped)
    }
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(self.name())
    }
}

/// A verdict with its reason.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// `waveforms`, `tails` or `modes`.
    pub name: &'static str,
    /// The verdict.
    pub verdict: Verdict,
    /// The figures behind it, in a sentence.
    pub detail: String,
}

impl Check {
    pub(crate) fn new(name: &'static str, verdict: Verdict, detail: impl Into<String>) -> Self {
        Self { name, verdict, detail: detail.into() }
    }
}
