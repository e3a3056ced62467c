//! The modes that judge claims about one family of one perturbation, on one static hole or at many spins.

use super::claim::Claim;
use crate::library::overtones::{MOST_KERR_OVERTONE, MOST_OVERTONE, Overtones};
use hyperqnm_model::Result;
use hyperqnm_spectral::{Family, Spectrum};
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

/// Enough to tell one overtone from the next.
pub(super) const ROUGH_DIGITS: u32 = 8;
/// The overtones that are tried beyond twice the highest label, or twice the number of unlabelled rows. The second is
/// for labels in Kerr, where each overtone is followed from Schwarzschild's.
const FURTHER_OVERTONES: [usize; 2] = [50, 6];
/// No overtone is this many times faster than all before it, even in a unit twice as long.
const FASTEST_OVERTONE: f64 = 4.0;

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
    let found: Vec<_> = found
        .into_iter()
        .map(|mut own| Arc::new(own.pop().unwrap_or((first.family, Spectrum::default())).1))
        .collect();
    Ok(indices.into_iter().map(|index| found[index].clone()).collect())
}

/// For each claim, a spectrum that has the overtone of its label.
pub(super) fn labelled(claims: &[&Claim], digits: u32) -> Result<Vec<Arc<Spectrum>>> {
    let numbers: BTreeSet<usize> = claims.iter().filter_map(|claim| claim.n).collect();
    let spins: BTreeSet<_> = claims.iter().map(|claim| claim.problem.0.spacetime().spin()).collect();
    if numbers.len() * spins.len() <= 2 * claims.len() {
        return spectra(claims, numbers.into_iter().collect(), digits);
    }
    // Each overtone has spins of its own.
    let mut found = vec![Arc::default(); claims.len()];
    for n in numbers {
        let (rows, own): (Vec<usize>, Vec<&Claim>) =
            claims.iter().enumerate().filter(|(_, claim)| claim.n == Some(n)).unzip();
        rows.into_iter()
            .zip(spectra(&own, vec![n], digits)?)
            .for_each(|(row, spectrum)| found[row] = spectrum);
    }
    Ok(found)
}

/// For each claim, the modes that it may be meant for: all down to its damping, unless that is out of all proportion.
pub(super) fn towers(claims: &[&Claim]) -> Result<Vec<Arc<Spectrum>>> {
    let Some(first) = claims.first() else { return Ok(Vec::new()) };
    let highest = claims.iter().filter_map(|claim| claim.n).max();
    let limit = if first.problem.0.is_spinning() { MOST_KERR_OVERTONE } else { MOST_OVERTONE as usize };
    let further = FURTHER_OVERTONES[usize::from(first.problem.0.is_spinning() && highest.is_some())];
    let most = (2 * highest.unwrap_or(claims.len()) + further).min(limit + 1);
    let mut count = most.min(highest.unwrap_or(0) + 2);
    loop {
        let found = spectra(claims, (0..count).collect(), ROUGH_DIGITS)?;
        let is_deep_enough = |(claim, spectrum): (&&Claim, &Arc<Spectrum>)| {
            // It may be in the unit that makes it least or most damped.
            let units =
                claim.in_other_units().iter().take(1).map(Claim::per_s::<f64>).fold(claim.per_s(), f64::min);
            let [frequency, damping] = claim.parts().map(|part| part.abs() / units);
            // The real parts do not grow along a tower, unless an end reflects.
            let is_too_fast = !claim.problem.0.spacetime().is_closed()
                && claim.family == Family::Ringing
                && spectrum.modes.iter().all(|mode| frequency > FASTEST_OVERTONE * mode.position().im.abs());
            spectrum.exhausted.is_some()
                || spectrum.failure.is_some()
                || is_too_fast
                || spectrum.modes.last().is_none_or(|last| match claim.family {
                    Family::Bound => last.position().im.abs() > frequency,
                    _ => -last.position().re > damping,
                })
        };
        if count >= most || claims.iter().zip(&found).all(is_deep_enough) {
            return Ok(found);
        }
        count = most.min(count + count / 2 + 2);
    }
}
