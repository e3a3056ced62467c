//! The audit of frequencies from elsewhere.

mod claim;
mod finding;
mod frequencies;
mod hints;
mod modes;
mod transmissions;
mod wkb;

use super::outcome::{Listing, Notes, Outcome};
use super::task::{OF_VALUES, Task};
pub use claim::Claim;
pub(crate) use claim::Figure;
pub use finding::{Fault, Finding};
use frequencies::judge_together;
use hyperqnm_compare::Verdict;
use hyperqnm_model::Result;
use hyperqnm_numeric::{Exact, Precise, Real, Rounding, scientific};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The groups of faulty rows for which every mistake problem is tried. The others try those that have fitted.
const WIDE_SEARCHES: usize = 4;

/// What the parts of all claims must be multiplied by to be those of omega, and the words for that.
fn convention(claims: &[Claim]) -> Result<([Exact; 2], Vec<&'static str>)> {
    let (mut factors, mut remarks) = ([Exact::from(1), Exact::from(1)], Vec::new());
    let with_sign = |sign: f64| claims.iter().filter(move |claim| sign * claim.parts()[1] > 0.0);
    if let Some(first) = with_sign(1.0).next().filter(|_| with_sign(1.0).count() > with_sign(-1.0).count()) {
        let lowest = modes::labelled(&[&Claim { n: Some(0), ..first.clone() }], modes::ROUGH_DIGITS)?;
        if !lowest[0].modes.iter().any(|mode| mode.is_unstable()) {
            factors[1] = (-1).into();
            remarks.push("Im omega has the opposite sign");
        }
    }
    let doubtful = claims
        .iter()
        .filter(|claim| claim.may_be_cyclic && claim.transmission.is_none() && claim.parts()[0].abs() > 0.0);
    if let Some(claim) = doubtful.min_by(|a, b| a.parts()[1].abs().total_cmp(&b.parts()[1].abs())) {
        let turn: Exact =
            scientific(Precise::pi().scale(1), OF_VALUES.most as usize, Rounding::Nearest).parse()?;
        let tower = modes::towers(&[claim])?;
        let distance = |factor: &Exact| {
            let claim = claim.scaled([factor, &factors[1]]);
            let nearest =
                |own: &Claim| tower[0].modes.iter().map(own.rough_distance()).fold(f64::INFINITY, f64::min);
            claim.in_other_units().iter().take(1).map(nearest).fold(nearest(&claim), f64::min)
        };
        if distance(&turn) < distance(&factors[0]) {
            factors[0] = turn;
            remarks.push("the frequency is Re omega over 2 pi");
        }
    }
    Ok((factors, remarks))
}

/// The indices of the claims with values, in groups that one spectrum or one sweep in spin serves.
fn groups(claims: &[Claim]) -> Vec<Vec<usize>> {
    let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (index, claim) in
        claims.iter().enumerate().filter(|(_, claim)| claim.figures.is_some() && claim.transmission.is_none())
    {
        let problem = claim.upright_problem();
        let hole = (!problem.0.is_spinning()).then(|| problem.hole().to_string());
        let key = (
            hole,
            format!("{:?}{}", problem.field(), problem.0.matter()),
            problem.ell(),
            problem.m(),
            claim.family,
        );
        groups.entry(key).or_default().push(index);
    }
    groups.into_values().collect()
}

/// Says which rows are WKB values, and of the groups in which no row is right which other problem they fit.
fn add_hints(
    claims: &[Claim],
    groups: &[Vec<usize>],
    findings: &mut [Finding],
    notes: &mut Notes,
) -> Result<()> {
    let (mut known, mut orders, mut searches) = (Vec::new(), Vec::new(), 0);
    for rows in groups {
        if !rows.iter().any(|&row| findings[row].is_unexplained()) {
            continue;
        }
        searches += 1;
        let mut own: Vec<&mut Finding> = findings
            .iter_mut()
            .enumerate()
            .filter(|own| rows.binary_search(&own.0).is_ok())
            .map(|own| own.1)
            .collect();
        wkb::explain(&mut own, &mut orders, searches <= WIDE_SEARCHES);
        // A row that is near its own mode is not meant for another problem.
        let is_far = |finding: &Finding| finding.deviation.is_none_or(|share| share > hints::NEAR);
        let is_faulty = |finding: &&mut Finding| {
            finding.fault.is_some_and(|fault| fault != Fault::Units) && is_far(finding)
        };
        if !own.iter().all(is_faulty) || !own.iter().any(|finding| finding.is_unexplained()) {
            continue;
        }
        let group: Vec<&Claim> = rows.iter().map(|&row| &claims[row]).collect();
        let Some((change, words)) = hints::hint(&group, &known, searches <= WIDE_SEARCHES)? else { continue };
        for (&row, words) in rows.iter().zip(words).filter_map(|(row, words)| Some((row, words?))) {
            findings[row].add_remark(&format!("it fits {words}"));
            if searches <= WIDE_SEARCHES {
                notes.warn(format!("rows that are faulty as they stand fit {words}"));
            }
        }
        if !known.contains(&change) {
            known.push(change);
        }
    }
    Ok(())
}

/// Judges each claim. The task's digits are the fewest to which the modes are computed for that.
///
/// If most claims have `Im omega > 0` on a stable hole, all are taken to give the damping rate, and say so.
pub fn check(claims: impl IntoIterator<Item = Claim>) -> Task<Listing<Finding>> {
    let given: Vec<Claim> = claims.into_iter().collect();
    Task::new(OF_VALUES, move |target| {
        let ([re, im], remarks) = convention(&given)?;
        let claims: Vec<Claim> = given.iter().map(|claim| claim.scaled([&re, &im])).collect();
        let (groups, mut notes) = (groups(&claims), Notes::default());
        let judge = |rows: &Vec<usize>| {
            judge_together(&rows.iter().map(|&row| &claims[row]).collect::<Vec<_>>(), target.digits)
        };
        let judged: Vec<Vec<Finding>> = groups.par_iter().map(judge).collect::<Result<_>>()?;
        let mut findings: Vec<Finding> =
            given.iter().map(|claim| Finding::new(claim, Some(Fault::Missing), "")).collect();
        for (&row, finding) in groups.iter().flatten().zip(judged.into_iter().flatten()) {
            findings[row] = finding;
        }
        let of_greybody = |(claim, finding): (&Claim, &mut Finding)| {
            claim
                .transmission
                .iter()
                .try_for_each(|_| transmissions::judge(claim, target.digits).map(|own| *finding = own))
        };
        claims
            .par_iter()
            .zip(&mut findings)
            .filter(|(claim, _)| claim.figures.is_some())
            .try_for_each(of_greybody)?;
        remarks.iter().for_each(|remark| notes.warn(format!("in all rows, {remark}")));
        add_hints(&claims, &groups, &mut findings, &mut notes)?;
        for (finding, claim) in findings.iter_mut().zip(&given).filter(|(_, claim)| claim.figures.is_some()) {
            remarks.iter().for_each(|remark| finding.add_remark(remark));
            finding.n = finding.n.filter(|_| {
                claim.n.is_some() || finding.fault != Some(Fault::Wrong) || !finding.is_unexplained()
            });
            finding.claim = claim.clone();
        }
        if findings.iter().any(|finding| finding.verdict == Verdict::Unresolved) {
            notes.fall_short("some rows could not be judged".to_owned());
        }
        notes.outcome = findings.iter().map(|finding| Outcome::of(finding.verdict)).max().unwrap_or_default();
        Ok(notes.listing(findings))
    })
}
