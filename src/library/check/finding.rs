//! The judgement of claims.

use super::claim::{Claim, TWO_DIGITS};
use super::modes::{labelled, towers};
use hyperqnm_compare::Verdict;
use hyperqnm_model::Result;
use hyperqnm_spectral::{Mode, Spectrum};
use std::fmt;

/// What is wrong with a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// It is right for `2M omega` where `M omega` is meant, or the reverse.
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
        }
    }

    pub(super) fn add_remark(&mut self, remark: &str) {
        self.remark.extend([if self.remark.is_empty() { "" } else { "; " }, remark]);
    }

    /// Whether nothing yet explains its fault.
    pub(super) fn is_unexplained(&self) -> bool {
        matches!(self.fault, Some(Fault::Wrong | Fault::Imprecise))
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.verdict, self.claim)?;
        self.fault.iter().try_for_each(|fault| write!(formatter, "; {fault}"))?;
        if self.remark.is_empty() { Ok(()) } else { write!(formatter, "; {}", self.remark) }
    }
}

/// The mode of the claim's label. In Kerr an overtone may have several.
fn own_mode<'a>(claim: &Claim, spectrum: &'a Spectrum) -> Option<&'a Mode> {
    let first = spectrum.modes.partition_point(|mode| Some(mode.n) < claim.n);
    let own = spectrum.modes[first..].iter().take_while(|mode| Some(mode.n) == claim.n);
    claim.nearest(own, &[claim.usual_doublings()])
}

/// The finding for a claim by the mode of its label alone.
fn judge(claim: &Claim, spectrum: &Spectrum, digits: u32) -> Finding {
    let mode = own_mode(claim, spectrum);
    if mode.map_or(spectrum.failure.is_some(), |mode| !mode.is_resolved) {
        let cause = spectrum.failure.clone().unwrap_or_default();
        return Finding { verdict: Verdict::Unresolved, ..Finding::new(claim, None, cause) };
    }
    let Some(mode) = mode else { return Finding::new(claim, Some(Fault::Wrong), "there is no such mode") };
    let (distance, doublings) = (claim.against(mode, 0), claim.usual_doublings());
    let is_right_if_flipped = || claim.scaled([&1.into(), &(-1).into()]).against(mode, 0).is_right();
    let (fault, remark) = match () {
        _ if distance.is_right() => (None, ""),
        _ if claim.against(mode, doublings).is_right() => {
            (Some(Fault::Units), if doublings > 0 { "this is 2M omega; halve it" } else { "this is M omega" })
        }
        _ if is_right_if_flipped() => {
            (Some(Fault::Wrong), "the sign of Im omega differs from that of the other rows")
        }
        _ if distance.relative <= TWO_DIGITS => (Some(Fault::Imprecise), ""),
        _ if distance.fits => (Some(Fault::Wrong), "it has fewer than two correct digits"),
        _ => (Some(Fault::Wrong), ""),
    };
    let correct_digits = Some((-distance.log_relative).clamp(0.0, digits.into()) as u32);
    Finding { correct_digits, ..Finding::new(claim, fault, remark) }
}

fn judge_by_labels(claims: &[Claim], fewest_digits: u32) -> Result<Vec<Finding>> {
    let digits = claims.iter().map(|claim| claim.digits(fewest_digits)).fold(1, u32::max);
    let spectra = labelled(&claims.iter().collect::<Vec<_>>(), digits)?;
    Ok(claims
        .iter()
        .zip(spectra)
        .map(|(claim, spectrum)| judge(claim, &spectrum, claim.digits(fewest_digits)))
        .collect())
}

/// The claims with the label of the mode that each is nearest to, in its unit or, if `in_any_unit`, in the other.
fn relabelled(claims: &[&Claim], in_any_unit: bool) -> Result<Vec<Claim>> {
    let relabel = |(claim, tower): (&&Claim, std::sync::Arc<Spectrum>)| {
        let doublings = Vec::from_iter(in_any_unit.then(|| claim.usual_doublings()));
        let others = || tower.modes.iter().filter(|mode| Some(mode.n) != claim.n);
        // Its own unit goes first.
        let fitting = claim.nearest(others(), &[]).filter(|mode| claim.against(mode, 0).is_right());
        let nearest = fitting.or_else(|| claim.nearest(others(), &doublings));
        Claim { n: Some(nearest.map_or(0, |mode| mode.n)), ..(*claim).clone() }
    };
    Ok(claims.iter().zip(towers(claims)?).map(relabel).collect())
}

/// The findings for claims that have values, and differ only in those, their overtone and their spin.
pub(super) fn judge_together(claims: &[&Claim], fewest_digits: u32) -> Result<Vec<Finding>> {
    let unlabelled: Vec<&Claim> = claims.iter().copied().filter(|claim| claim.n.is_none()).collect();
    let mut matched = relabelled(&unlabelled, true)?.into_iter();
    let with_label = |&claim: &&Claim| claim.n.map_or_else(|| matched.next(), |_| Some(claim.clone()));
    let mut findings =
        judge_by_labels(&claims.iter().filter_map(with_label).collect::<Vec<_>>(), fewest_digits)?;

    let doubted: Vec<usize> =
        (0..claims.len()).filter(|&k| claims[k].n.is_some() && findings[k].is_unexplained()).collect();
    let others = relabelled(&doubted.iter().map(|&k| claims[k]).collect::<Vec<_>>(), false)?;
    for (&k, other) in doubted.iter().zip(judge_by_labels(&others, fewest_digits)?) {
        if let (Verdict::Agree, Some(n)) = (other.verdict, other.n) {
            (findings[k].fault, findings[k].remark) =
                (Some(Fault::Mislabelled(n)), format!("this is n = {n}"));
        }
    }
    for (finding, _) in findings.iter_mut().zip(claims).filter(|(_, claim)| claim.n.is_none()) {
        finding.n = finding.n.filter(|_| finding.fault != Some(Fault::Wrong));
    }
    Ok(findings)
}
