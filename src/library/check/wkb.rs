//! Rows that are no modes, but their WKB approximations.

use super::claim::Claim;
use super::finding::Finding;
use crate::Wkb;
use crate::library::wkb::obstacle;
use hyperqnm_model::Barrier;

/// The degrees of the approximants that papers use, the commonest first.
const USUAL: [[usize; 2]; 12] =
    [[3, 0], [6, 0], [1, 0], [2, 0], [4, 0], [5, 0], [3, 3], [6, 7], [13, 0], [7, 6], [4, 4], [5, 5]];
/// The approximation is never this good, and is never used where it is that bad.
const DEVIATIONS: std::ops::Range<f64> = 1e-13..0.9;
const HIGHEST_OVERTONE: usize = 20;

/// The words for the approximant of these `degrees`, if the claim is that to its digits.
fn fitting(claim: &Claim, barrier: &Barrier, degrees: [usize; 2]) -> Option<String> {
    let digits = claim.digits(1).min(8);
    let found = Wkb::pade(degrees[0], degrees[1])
        .frequency(&claim.problem, barrier, claim.n?, (claim.unit, digits))
        .ok()?[0];
    let order = degrees[0] + degrees[1];
    let pade = if degrees[1] > 0 {
        format!(", as the Pade approximant {}/{}", degrees[0], degrees[1])
    } else {
        String::new()
    };
    let is_met = claim.distance(claim.figures.as_ref()?, found).fits;
    is_met.then(|| format!("this is the WKB value of order {order}{pade}"))
}

/// Says of each of `findings` for one problem that is a WKB value which order it has. The orders that are `known` from
/// other problems are tried first, and the others only if the search is to be `wide`.
pub(super) fn explain(findings: &mut [&mut Finding], known: &mut Vec<[usize; 2]>, wide: bool) {
    let is_candidate = |finding: &&mut &mut Finding| {
        finding.is_unexplained()
            && finding.deviation.is_some_and(|share| DEVIATIONS.contains(&share))
            && finding.claim.n.is_some_and(|n| n <= HIGHEST_OVERTONE)
            && !finding.claim.problem.0.is_complex()
    };
    let mut rows: Vec<_> = findings.iter_mut().filter(is_candidate).collect();
    // The row that is farthest off tells the orders apart best.
    rows.sort_by(|a, b| b.deviation.unwrap_or(0.0).total_cmp(&a.deviation.unwrap_or(0.0)));
    let Some(barrier) =
        rows.first().map(|row| Barrier::new(&row.claim.problem.0)).filter(|own| obstacle(own).is_none())
    else {
        return;
    };
    for (rank, row) in rows.into_iter().enumerate() {
        let others = USUAL
            .into_iter()
            .filter(|degrees| wide && (rank == 0 || !known.is_empty()) && !known.contains(degrees));
        let found = known
            .iter()
            .copied()
            .chain(others)
            .find_map(|degrees| Some((degrees, fitting(&row.claim, &barrier, degrees)?)));
        if let (Some((degrees, words)), Some(fault)) = (found, row.fault) {
            row.explain(fault, words);
            known.extend((!known.contains(&degrees)).then_some(degrees));
        }
    }
}
