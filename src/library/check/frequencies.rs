//! The judgement of claims on modes: by their own label, and else in another unit, under another label or in another family.

use super::claim::{Claim, Distance, SHORT_DIGITS, TWO_DIGITS};
use super::finding::{Fault, Finding};
use super::modes::{labelled, towers};
use crate::library::modes::omega;
use crate::{Family, Field, Unit};
use hyperqnm_model::Result;
use hyperqnm_numeric::{Complex, ComplexExt, Estimate, Precise, Real, Wide};
use hyperqnm_spectral::{Mode, Side, Spectrum};
use rayon::prelude::*;

/// A frequency whose real part is below this share of its imaginary part may be one of the families at the axis.
const BESIDE_AXIS: f64 = 0.03;

/// The mode of the claim's label. In Kerr an overtone may have several.
fn own_mode<'a>(claim: &Claim, spectrum: &'a Spectrum) -> Option<&'a Mode> {
    let first = spectrum.modes.partition_point(|mode| Some(mode.n) < claim.n);
    let own = || spectrum.modes[first..].iter().take_while(|mode| Some(mode.n) == claim.n);
    if own().count() < 2 {
        return own().next();
    }
    nearest_in_any_unit(claim, own)
}

fn nearest_in_any_unit<'a, I: Iterator<Item = &'a Mode>>(
    claim: &Claim,
    modes: impl Fn() -> I,
) -> Option<&'a Mode> {
    let own = claim.nearest(modes())?;
    let distance = claim.against(own);
    let meant = |other: Claim| other.nearest(modes()).filter(|mode| other.against(mode).is_meant(distance));
    Some(
        if distance.is_right { None } else { claim.in_other_units().into_iter().find_map(meant) }
            .unwrap_or(own),
    )
}

/// The fault of the claim's separation constant, if it has one, with its cause.
fn separation_fault<T: Real>(claim: &Claim, mode: &Mode) -> Option<(Fault, String)> {
    let (figures, angular) = (claim.separation.as_ref()?, claim.problem.0.angular());
    let weight = match claim.problem.field() {
        Field::Gravitational => -2,
        Field::Electromagnetic => -1,
        _ => 0,
    };
    let ell = i64::from(claim.problem.ell());
    let plain = Estimate {
        value: T::from_int(ell * (ell + 1) - weight * (weight + 1)).into(),
        error: Real::from_int(0),
    };
    let own = mode
        .separation
        .as_deref()
        .map_or(plain, |own| Estimate { value: own.value.convert::<T>(), error: own.error });
    // The solver's constant is that of the conjugate equation.
    let is_mirror = claim.parts()[0] < 0.0;
    let truth = if is_mirror { own.value } else { own.value.conj() };
    let against = |value: Complex<T>| claim.distance(figures, Estimate { value, ..own });
    let distance = Some(against(truth)).filter(|distance| !distance.is_right)?;
    let s = mode.s.value.convert::<T>() * claim.problem.0.spacetime().per_s::<T>(Unit::Mass);
    let spin = claim.problem.0.spacetime().spin().map_or(Real::from_int(0), |spin| spin.to_real::<T>());
    let oblateness = Complex::new(if is_mirror { -s.im.abs() } else { s.im.abs() }, s.re) * spin;
    let conventions = [
        (truth + T::from_int(weight * (weight + 1)), "it is A + S(S + 1)"),
        (truth + T::from_int(2 * weight), "it is that of the opposite spin weight"),
        (
            truth + oblateness * (oblateness - T::from_int(2 * i64::from(angular.m))),
            "it is Teukolsky's lambda",
        ),
        (truth.conj(), "it is the conjugate"),
    ];
    let other = conventions.iter().find(|(value, _)| against(*value).is_meant(distance));
    let fault =
        if distance.relative <= TWO_DIGITS && other.is_none() { Fault::Imprecise } else { Fault::Wrong };
    let (truth, cause) = (truth.to_c64(), other.map(|other| format!(": {}", other.1)).unwrap_or_default());
    let size = distance.relative * truth.norm();
    Some((
        fault,
        format!("the separation constant is {truth:.10}, and the row's is off by {size:.1e}{cause}"),
    ))
}

/// The finding for a claim by the mode of its label alone, and its distance from that.
fn judge(claim: &Claim, spectrum: &Spectrum, digits: u32) -> (Finding, Distance) {
    let mode = own_mode(claim, spectrum);
    if mode.map_or(spectrum.failure.is_some(), |mode| !mode.is_resolved) {
        return (
            Finding::unresolved(claim, spectrum.failure.clone().unwrap_or_default()),
            Distance::INFINITE,
        );
    }
    let Some(mode) = mode else {
        return (Finding::new(claim, Some(Fault::Wrong), "there is no such mode"), Distance::INFINITE);
    };
    let (distance, mut sided) = (claim.against(mode), mode.clone());
    sided.side = if claim.parts()[0] < 0.0 { Side::Mirror } else { Side::Own };
    let (truth, of_separation) = match digits <= SHORT_DIGITS {
        true => (omega(&sided, claim.per_s::<Wide<3>>(), digits), separation_fault::<Wide<3>>(claim, mode)),
        false => (omega(&sided, claim.per_s::<Precise>(), digits), separation_fault::<Precise>(claim, mode)),
    };
    let mut finding = Finding::measured(claim, (truth, digits), distance);
    if distance.is_right {
        of_separation.into_iter().for_each(|(fault, cause)| finding.explain(fault, cause));
        return (finding, distance);
    }
    let meant = |other: Claim| Some((other.against(mode), other)).filter(|(own, _)| own.is_meant(distance));
    if let Some((own, other)) = claim.in_other_units().into_iter().find_map(meant) {
        let advice =
            if [claim.unit, other.unit] == [Unit::Mass, Unit::TwiceMass] { "; halve it" } else { "" };
        finding.explain(Fault::Units, format!("this is {}{}{advice}", other.unit_words(), own.roughness()));
    } else if meant(claim.scaled([&1.into(), &(-1).into()])).is_some() {
        finding.explain(Fault::Wrong, "the sign of Im omega differs from that of the other rows");
    }
    (finding, distance)
}

fn judge_by_labels(claims: &[Claim], fewest_digits: u32) -> Result<Vec<(Finding, Distance)>> {
    let digits: Vec<u32> = claims.iter().map(|claim| claim.digits(fewest_digits)).collect();
    let spectra = labelled(&claims.iter().collect::<Vec<_>>(), digits.iter().copied().fold(1, u32::max))?;
    Ok(claims
        .par_iter()
        .zip(spectra)
        .zip(digits)
        .map(|((claim, spectrum), digits)| judge(claim, &spectrum, digits))
        .collect())
}

/// The claims with the label of the other mode that each is nearest to, in any unit.
fn relabelled(claims: &[&Claim]) -> Result<Vec<Claim>> {
    let relabel = |(claim, tower): (&&Claim, std::sync::Arc<Spectrum>)| {
        let nearest =
            nearest_in_any_unit(claim, || tower.modes.iter().filter(|mode| Some(mode.n) != claim.n));
        Claim { n: Some(nearest.map_or(0, |mode| mode.n)), ..(*claim).clone() }
    };
    Ok(claims.par_iter().zip(towers(claims)?).map(relabel).collect())
}

/// The other family that a claim could be of, by where it lies.
fn other_family(claim: &Claim) -> Option<Family> {
    let ([re, im], problem) = (claim.parts(), &claim.problem.0);
    let mass =
        claim.problem.field_mass() * claim.per_s::<f64>() / problem.spacetime().per_s::<f64>(Unit::Mass);
    match () {
        _ if claim.has_family => None,
        _ if problem.has_threshold() && re.abs() < mass => Some(Family::Bound),
        _ if re.abs() > BESIDE_AXIS * im.abs() || problem.is_spinning() => None,
        _ => Some(if problem.spacetime().has_cut() { Family::NearAxis } else { Family::Imaginary }),
    }
}

/// Explains what can be of the `findings` by the nearest other mode of a `family`, or else of the claims' own.
fn try_other_modes(
    claims: &[&Claim],
    findings: &mut [(Finding, Distance)],
    family: Option<Family>,
    digits: u32,
) -> Result<()> {
    let is_tried = |&k: &usize| {
        // Two overtones are never nearer to each other than this.
        let is_far = findings[k].1.relative > 1e-5;
        findings[k].0.is_unexplained()
            && is_far
            && family.map_or(claims[k].n.is_some(), |own| other_family(claims[k]) == Some(own))
    };
    let tried: Vec<usize> = (0..claims.len()).filter(is_tried).collect();
    let moved =
        |k: usize| family.map_or(claims[k].clone(), |family| Claim { n: None, family, ..claims[k].clone() });
    let moved: Vec<Claim> = tried.iter().map(|&k| moved(k)).collect();
    let others = judge_by_labels(&relabelled(&moved.iter().collect::<Vec<_>>())?, digits)?;
    for (&k, (mut other, distance)) in tried.iter().zip(others) {
        let ((finding, own), Some(n)) = (&mut findings[k], other.n) else { continue };
        let of_family = family.map(|family| format!(" of the family {}", family.name())).unwrap_or_default();
        if !distance.is_meant(*own) && other.fault != Some(Fault::Units) {
            continue;
        } else if claims[k].n.is_none_or(|own| own == n) {
            other.add_remark(&format!("this is n = {n}{of_family}"));
            *finding = other;
        } else if other.fault == Some(Fault::Units) {
            finding
                .explain(Fault::Mislabelled(n), format!("this is n = {n}{of_family}, and {}", other.remark));
        } else {
            finding.explain(
                Fault::Mislabelled(n),
                format!("this is n = {n}{of_family}{}", distance.roughness()),
            );
        }
    }
    Ok(())
}

/// The findings for claims that have values, and differ only in those, their overtone and their spin.
pub(super) fn judge_together(claims: &[&Claim], fewest_digits: u32) -> Result<Vec<Finding>> {
    let unlabelled: Vec<&Claim> = claims.iter().copied().filter(|claim| claim.n.is_none()).collect();
    let mut matched = relabelled(&unlabelled)?.into_iter();
    let with_label = |&claim: &&Claim| claim.n.map_or_else(|| matched.next(), |_| Some(claim.clone()));
    let mut findings =
        judge_by_labels(&claims.iter().filter_map(with_label).collect::<Vec<_>>(), fewest_digits)?;
    for family in [Some(Family::Imaginary), Some(Family::Bound), None, Some(Family::NearAxis)] {
        try_other_modes(claims, &mut findings, family, fewest_digits)?;
    }
    Ok(findings.into_iter().map(|(finding, _)| finding).collect())
}
