//! The judgement of claims on greybody factors.

use super::claim::Claim;
use super::finding::{Fault, Finding};
use crate::library::outcome::Notes;
use crate::library::scattering::frequencies::{above_mass, cases};
use crate::{Measured, Verdict};
use hyperqnm_model::{Error, Result};
use hyperqnm_numeric::{Complex, ComplexExt, Estimate, Exact, Precise, Real};
use hyperqnm_spectral::transmission;

fn truth(claim: &Claim, digits: u32) -> Result<Estimate<Complex<Precise>>> {
    let omega = claim.figures.as_ref().map(|figures| figures[0].value.clone()).unwrap_or_default();
    claim.problem.0.require_outside("a greybody factor")?;
    let cases = cases(&(&claim.problem).into(), &[[omega, Exact::default()]], claim.unit, 1)?;
    let (problem, frequency) = above_mass(cases, &mut Notes::default())?.swap_remove(0);
    Ok(problem.over_fits(|own| Ok(vec![transmission(&own.0, &frequency, digits)?]))?[0])
}

pub(super) fn judge(claim: &Claim, fewest_digits: u32) -> Result<Finding> {
    let (digits, figures) = (claim.digits(fewest_digits), claim.transmission.as_slice());
    let own = match truth(claim, digits) {
        Err(Error::Unresolved(cause)) => return Ok(Finding::unresolved(claim, cause)),
        other => other?,
    };
    let distance = claim.distance(figures, own);
    let mut finding =
        Finding::measured(claim, (Measured::new::<Precise>(own.value, own.error, digits), digits), distance);
    // A tiny factor that is printed as 0 is right to its places.
    if distance.is_right || distance.fits && claim.tolerance.is_none() {
        (finding.verdict, finding.fault, finding.remark) = (Verdict::Agree, None, String::new());
        return Ok(finding);
    }
    let is_meant =
        |value: Complex<Precise>| claim.distance(figures, Estimate { value, ..own }).is_meant(distance);
    if is_meant(-own.value + Precise::from_int(1)) {
        finding.explain(Fault::Wrong, "this is the reflection, 1 - T");
    } else if is_meant(own.value.root()) {
        finding.explain(Fault::Wrong, "this is the amplitude, the root of T");
    } else if let Some(other) = claim
        .in_other_units()
        .iter()
        .find(|other| truth(other, digits).is_ok_and(|found| is_meant(found.value)))
    {
        finding.explain(Fault::Units, format!("its frequency is {}", other.unit_words()));
    }
    Ok(finding)
}
