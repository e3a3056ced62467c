//! What is found of a claim.

use super::claim::{Claim, Distance, TWO_DIGITS};
use crate::Measured;
use hyperqnm_compare::Verdict;
use hyperqnm_numeric::C64;
use std::fmt;

/// What is wrong with a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// It is right for another unit, such as `2M omega` where `M omega` is meant.
    Units,
    /// It is right for this other overtone.
    Mislabelled(usize),
    /// It is within 1%, but not as good as it says.
    Imprecise,
    /// None of these.
    Wrong,
    /// It has no number.
    Missing,
}

impl Fault {
    /// The name in tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Units => "units",
            Self::Mislabelled(_) => "mislabelled",
            Self::Imprecise => "imprecise",
            Self::Wrong => "wrong",
            Self::Missing => "missing",
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// The judgement of one claim.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The claim.
    pub claim: Claim,
    /// Its overtone or, if it has no label, the one that it is near.
    pub n: Option<usize>,
    /// Whether it agrees with the computed mode.
    pub verdict: Verdict,
    /// If it disagrees, how.
    pub fault: Option<Fault>,
    /// `-log10` of its relative distance from the mode, rounded down, if there is such a mode.
    pub correct_digits: Option<u32>,
    /// What else is known of it.
    pub remark: String,
    /// The true value, in the claim's unit.
    pub truth: Option<Measured<C64>>,
    /// The claim's distance from that, as a share of its size.
    pub deviation: Option<f64>,
    has_cause: bool,
}

impl Finding {
    pub(super) fn new(claim: &Claim, fault: Option<Fault>, remark: impl ToString) -> Self {
        let verdict = if fault.is_some() { Verdict::Disagree } else { Verdict::Agree };
        Self {
            claim: claim.clone(),
            n: claim.n,
            verdict,
            fault,
            correct_digits: None,
            remark: remark.to_string(),
            truth: None,
            deviation: None,
            has_cause: false,
        }
    }

    /// That of a claim at this `distance` from the `truth`, which is known to `digits`.
    pub(super) fn measured(claim: &Claim, (truth, digits): (Measured<C64>, u32), distance: Distance) -> Self {
        let (fault, remark) = match () {
            _ if distance.is_right => (None, ""),
            _ if distance.relative <= TWO_DIGITS => (Some(Fault::Imprecise), ""),
            _ if distance.fits => (Some(Fault::Wrong), "it has fewer than two correct digits"),
            _ => (Some(Fault::Wrong), ""),
        };
        let correct_digits = Some((-distance.log_relative).clamp(0.0, digits.into()) as u32);
        Self {
            correct_digits,
            truth: Some(truth),
            deviation: Some(distance.relative),
            ..Self::new(claim, fault, remark)
        }
    }

    pub(super) fn unresolved(claim: &Claim, cause: String) -> Self {
        Self { verdict: Verdict::Unresolved, ..Self::new(claim, None, cause) }
    }

    /// Gives it this fault, for this cause.
    pub(super) fn explain(&mut self, fault: Fault, cause: impl ToString) {
        (self.verdict, self.fault, self.remark, self.has_cause) =
            (Verdict::Disagree, Some(fault), cause.to_string(), true);
    }

    pub(super) fn add_remark(&mut self, remark: &str) {
        self.remark.extend([if self.remark.is_empty() { "" } else { "; " }, remark]);
    }

    /// Whether nothing yet explains its fault.
    pub(super) fn is_unexplained(&self) -> bool {
        matches!(self.fault, Some(Fault::Wrong | Fault::Imprecise)) && !self.has_cause
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.verdict, self.claim)?;
        self.fault.iter().try_for_each(|fault| write!(formatter, "; {fault}"))?;
        if self.remark.is_empty() { Ok(()) } else { write!(formatter, "; {}", self.remark) }
    }
}
