//! The problem that a faulty table may have been computed for.

use super::claim::Claim;
use super::modes::{ROUGH_DIGITS, labelled, towers};
use crate::{Field, Problem};
use hyperqnm_model::{Error, Result};
use hyperqnm_spectral::Mode;
use rayon::prelude::*;

/// A value this near a mode is taken to be meant for it, however many digits it claims.
pub(super) const NEAR: f64 = 1e-4;
/// Higher overtones cost too much to try for every mistake.
const HIGHEST_TRIED: usize = 12;
/// The same of multipoles that are further off, and of higher `m`.
const FARTHEST_SHIFT: f64 = 20.0;
const MOST_AZIMUTHS: u32 = 6;
/// The dampings of one overtone differ by less than this factor between fields and multipoles.
const LIKE_DAMPING: f64 = 1.45;
/// A multipole is corrected by its own frequency at most so often.
const MOST_CORRECTIONS: usize = 4;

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

/// The multipole at which a `mode` of its problem would have the claim's real part, which grows as `l + 1/2`. None if
/// its damping, which hardly depends on `l`, is quite another.
fn likely_multipole(claim: &Claim, mode: &Mode) -> Option<f64> {
    let ([re, im], s) = (claim.parts(), mode.position() * claim.per_s::<f64>());
    let is_like = claim.n.is_none() || (1.0 / LIKE_DAMPING..LIKE_DAMPING).contains(&(im / s.re));
    is_like.then(|| (f64::from(claim.problem.ell()) + 0.5) * re.abs() / s.im.abs() - 0.5)
}

/// Each field with the multipole that the frequency suggests, and the other `m`.
fn mistakes(claim: &Claim) -> Result<Vec<Change>> {
    let problem = &claim.problem;
    let fields = match problem.field() {
        Field::Custom(_) | Field::Dirac => vec![problem.field().clone()],
        _ => vec![Field::Gravitational, Field::Electromagnetic, Field::Scalar],
    };
    // Without a column m is l, and so moves with it.
    let follows = problem.m().filter(|&m| m != problem.ell() as i32);
    let likely = |change: &Change, unit: &Claim| -> Result<Option<Change>> {
        let Some(changed) = change.applied(unit) else { return Ok(None) };
        let spectra = labelled(&[&Claim { n: claim.n.or(Some(0)), ..changed.clone() }], ROUGH_DIGITS)?;
        let ell = spectra[0].modes.first().and_then(|mode| likely_multipole(&changed, mode));
        let shift =
            ell.map(|ell| ell.round().max(change.field.lowest_ell().into()) - f64::from(problem.ell()));
        Ok(shift
            .filter(|shift| shift.abs() <= FARTHEST_SHIFT)
            .map(|shift| Change { ell_shift: shift as i64, ..change.clone() }))
    };
    let mut changes = Vec::new();
    for (field, unit) in
        fields.iter().flat_map(|field| units(claim).into_iter().map(move |unit| (field, unit)))
    {
        let ell_shift = i64::from(field.lowest_ell().saturating_sub(problem.ell()));
        let mut change = Change { field: field.clone(), ell_shift, m: follows };
        for _ in 0..MOST_CORRECTIONS {
            match likely(&change, &unit) {
                Ok(Some(next)) if next == change => {
                    changes.extend((!changes.contains(&next)).then_some(next))
                }
                Ok(Some(next)) => {
                    change = next;
                    continue;
                }
                Ok(None) | Err(Error::Input(_) | Error::Unresolved(_)) => {}
                Err(other) => return Err(other),
            }
            break;
        }
    }
    let reach = problem.ell().min(MOST_AZIMUTHS) as i32;
    let azimuths = problem.m().into_iter().flat_map(|_| -reach..=reach);
    changes.extend(azimuths.map(|m| Change { field: problem.field().clone(), ell_shift: 0, m: Some(m) }));
    Ok(changes)
}

/// The claim, and the same in the unit that is most often taken for its own.
fn units(claim: &Claim) -> Vec<Claim> {
    std::iter::once(claim.clone()).chain(claim.in_other_units().into_iter().take(1)).collect()
}

/// For each claim, the words for the mistake if it fits that.
fn fitting(change: &Change, claims: &[&Claim]) -> Result<Vec<Option<String>>> {
    let label = |own: &Claim| (own.problem.field().clone(), own.problem.ell(), own.problem.m());
    let applied = |claim: &&Claim| change.applied(claim).filter(|changed| label(changed) != label(claim));
    let Some(changed) = claims.iter().map(applied).collect::<Option<Vec<Claim>>>() else {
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
        let candidates = || spectrum.modes.iter().filter(|mode| claim.n.is_none_or(|n| n == mode.n));
        let fits = |own: &Claim| {
            own.nearest(candidates())
                .map(|mode| own.against(mode))
                .is_some_and(|distance| distance.is_right || distance.relative < NEAR)
        };
        let unit = units(claim).into_iter().find(fits)?;
        let unit =
            if unit.unit == claim.unit { String::new() } else { format!(", as {}", unit.unit_words()) };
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
