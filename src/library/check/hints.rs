//! The problem that a faulty table may have been computed for.

use super::claim::Claim;
use super::modes::{ROUGH_DIGITS, labelled, towers};
use crate::{Field, Problem};
use hyperqnm_model::{Error, Result};
use rayon::prelude::*;

/// A value this near a mode is taken to be meant for it, however many digits it claims.
const NEAR: f64 = 1e-4;
/// Higher overtones cost too much to try for every mistake.
const HIGHEST_TRIED: usize = 12;
/// The same of multipoles that are further off, and of higher `m`.
const FARTHEST_SHIFT: f64 = 20.0;
const MOST_AZIMUTHS: u32 = 6;

/// What sets a mistake apart from the problem that was named.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Change {
    field: Field,
    ell_shift: i64,
    m: Option<i32>,
}

impl Change {
    fn applied(&self, claim: &Claim) -> Option<Claim> {
        let ell = u32::try_from(i64::from(claim.problem.ell()) + self.ell_shift).ok()?;
        let problem = Problem::new(claim.problem.hole(), self.field.clone(), ell)
            .ok()?
            .with_matter_of(claim.problem.0.matter())
            .ok()?;
        Some(Claim {
            problem: self.m.map_or(Ok(problem.clone()), |m| problem.with_m(m)).ok()?,
            ..claim.clone()
        })
    }
}

/// By how much `l` must change for the fundamental mode to have the real part `wanted`, which grows about linearly.
fn likely_shift(claim: &Claim, wanted: f64) -> Result<Option<i64>> {
    let height = |ell_shift: i64| -> Result<f64> {
        let change = Change { field: claim.problem.field().clone(), ell_shift, m: None };
        let Some(changed) = change.applied(&Claim { n: Some(0), ..claim.clone() }) else {
            return Ok(f64::NAN);
        };
        let spectra = labelled(&[&changed], ROUGH_DIGITS)?;
        Ok(spectra[0].modes.first().map_or(f64::NAN, |mode| mode.position().im.abs() * claim.per_s::<f64>()))
    };
    let (own, mut shift) = (height(0)?, 1.0);
    for _ in 0..2 {
        if shift != 0.0 && f64::abs(shift) <= FARTHEST_SHIFT {
            shift = (shift * (wanted - own) / (height(shift as i64)? - own)).round();
        }
    }
    Ok((shift.abs() <= FARTHEST_SHIFT).then_some(shift as i64))
}

/// The other fields, with the multipoles near that of the claim or near that which its frequency suggests.
fn mistakes(claim: &Claim) -> Result<Vec<Change>> {
    let (problem, mut shifts) = (&claim.problem, vec![0, 1, -1, -2]);
    for wanted in [1.0, 0.5].map(|share| share * claim.parts()[0].abs()) {
        shifts.extend(likely_shift(claim, wanted)?.into_iter().flat_map(|shift| shift - 1..=shift + 1));
    }
    shifts.sort_by_key(|&shift| (shift.abs(), shift));
    shifts.dedup();
    let fields = match problem.field() {
        Field::Custom(_) | Field::Dirac => vec![problem.field().clone()],
        _ => vec![Field::Gravitational, Field::Electromagnetic, Field::Scalar],
    };
    let with_fields = |ell_shift: i64, m: Option<i32>| {
        fields.iter().map(move |field| Change { field: field.clone(), ell_shift, m })
    };
    let reach = problem.ell().min(MOST_AZIMUTHS) as i32;
    let azimuths = problem.m().into_iter().flat_map(|_| -reach..=reach);
    // Without a column m is l, and so moves with it.
    let follows = problem.m().filter(|&m| m != problem.ell() as i32);
    let changes = shifts.into_iter().flat_map(|shift| with_fields(shift, follows));
    Ok(changes
        .chain(azimuths.map(|m| Change { field: problem.field().clone(), ell_shift: 0, m: Some(m) }))
        .collect())
}

/// For each claim, the words for the mistake if it fits that.
fn fitting(change: &Change, claims: &[&Claim]) -> Result<Vec<Option<String>>> {
    let Some(changed) = claims.iter().map(|claim| change.applied(claim)).collect::<Option<Vec<Claim>>>()
    else {
        return Ok(vec![None; claims.len()]);
    };
    let changed: Vec<&Claim> = changed.iter().collect();
    let spectra = match if changed.iter().all(|claim| claim.n.is_some()) {
        labelled(&changed, ROUGH_DIGITS)
    } else {
        towers(&changed)
    } {
        Err(Error::Input(_) | Error::Unresolved(_)) => return Ok(vec![None; claims.len()]),
        other => other?,
    };
    let words = |(claim, spectrum): (&&Claim, &std::sync::Arc<hyperqnm_spectral::Spectrum>)| {
        let candidates = spectrum.modes.iter().filter(|mode| claim.n.is_none_or(|n| n == mode.n));
        let mode = claim.nearest(candidates, &[claim.usual_doublings()])?;
        let fits = |&doublings: &i64| {
            let distance = claim.against(mode, doublings);
            distance.is_right() || distance.relative < NEAR
        };
        let unit = match [0, claim.usual_doublings()].into_iter().find(fits)? {
            0 => "",
            1 => ", as 2M omega",
            _ => ", as M omega",
        };
        let azimuth = claim.problem.m().map(|m| format!(", m = {m}")).unwrap_or_default();
        Some(format!("field = {}, l = {}{azimuth}{unit}", claim.problem.field().name(), claim.problem.ell()))
    };
    Ok(changed.iter().zip(&spectra).map(words).collect())
}

/// The change that fits most of `claims`, with the words for it at each. It is one of `known`, or else is looked for
/// if the search is to be `wide`.
pub(super) fn hint(
    claims: &[&Claim],
    known: &[Change],
    wide: bool,
) -> Result<Option<(Change, Vec<Option<String>>)>> {
    let least_damped = claims.iter().min_by(|a, b| a.parts()[1].abs().total_cmp(&b.parts()[1].abs()));
    let Some(&probe) = least_damped.filter(|claim| claim.n.unwrap_or(0) <= HIGHEST_TRIED) else {
        return Ok(None);
    };
    // An unlabelled value of absurd damping would cost each mistake a whole tower.
    if (probe.parts()[1] / probe.per_s::<f64>()).abs() > 2.0 * HIGHEST_TRIED as f64 {
        return Ok(None);
    }
    let changes = [known.to_vec(), if wide { mistakes(probe)? } else { Vec::new() }].concat();
    let screened: Vec<_> =
        changes.par_iter().map(|change| fitting(change, &[probe])).collect::<Result<_>>()?;
    for (change, _) in changes.into_iter().zip(screened).filter(|(_, words)| words[0].is_some()) {
        let words = fitting(&change, claims)?;
        if 2 * words.iter().flatten().count() > claims.len() {
            return Ok(Some((change, words)));
        }
    }
    Ok(None)
}
