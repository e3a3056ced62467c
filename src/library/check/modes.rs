//! The modes that judge claims about one family of one perturbation, on one static hole or at many spins.

use super::claim::Claim;
use crate::library::overtones::{MOST_KERR_OVERTONE, MOST_OVERTONE, Overtones};
use hyperqnm_model::Result;
use hyperqnm_spectral::Spectrum;
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

/// Enough to tell one overtone from the next.
pub(super) const ROUGH_DIGITS: u32 = 8;
/// The overtones that are tried beyond twice the highest label, or twice the number of unlabelled rows.
const FURTHER_OVERTONES: usize = 50;

/// For each claim, the spectrum of its problem with the overtones `numbers`.
fn spectra(claims: &[&Claim], numbers: Vec<usize>, digits: u32) -> Result<Vec<Arc<Spectrum>>> {
    let Some(first) = claims.first() else { return Ok(Vec::new()) };
    let (mut problems, mut known) = (Vec::new(), HashMap::new());
    let mut index_of = |claim: &&Claim| {
        *known.entry(claim.problem.0.spacetime().spin().cloned()).or_insert_with(|| {
            problems.push(claim.upright_problem());
            problems.len() - 1
        })
    };
    let indices: Vec<usize> = claims.iter().map(&mut index_of).collect();
    let found = Overtones::of([first.family], numbers).spectra(&problems, digits)?;
    let found: Vec<_> = found.into_iter().flatten().map(|(_, spectrum)| Arc::new(spectrum)).collect();
    Ok(indices.into_iter().map(|index| found[index].clone()).collect())
}

/// For each claim, a spectrum that has the overtone of its label.
pub(super) fn labelled(claims: &[&Claim], digits: u32) -> Result<Vec<Arc<Spectrum>>> {
    let numbers: BTreeSet<usize> = claims.iter().filter_map(|claim| claim.n).collect();
    spectra(claims, numbers.into_iter().collect(), digits)
}

/// For each claim, the modes that it may be meant for: all down to its damping, unless that is out of all proportion.
pub(super) fn towers(claims: &[&Claim]) -> Result<Vec<Arc<Spectrum>>> {
    let Some(first) = claims.first() else { return Ok(Vec::new()) };
    let highest = claims.iter().filter_map(|claim| claim.n).max();
    let limit = if first.problem.0.is_spinning() { MOST_KERR_OVERTONE } else { MOST_OVERTONE as usize };
    let most = (2 * highest.unwrap_or(claims.len()) + FURTHER_OVERTONES).min(limit + 1);
    let mut count = most.min(highest.unwrap_or(0) + 2);
    loop {
        let found = spectra(claims, (0..count).collect(), ROUGH_DIGITS)?;
        let is_deep_enough = |(claim, spectrum): (&&Claim, &Arc<Spectrum>)| {
            // A claim in units of 2M may be one in units of M.
            let damping = claim.parts()[1].abs() / claim.per_s::<f64>()
                * f64::from(1 + u8::from(claim.usual_doublings() < 0));
            spectrum.exhausted.is_some()
                || spectrum.failure.is_some()
                || spectrum.modes.last().is_none_or(|last| -last.position().re > damping)
        };
        if count >= most || claims.iter().zip(&found).all(is_deep_enough) {
            return Ok(found);
        }
        count = most.min(count + count / 2 + 2);
    }
}
