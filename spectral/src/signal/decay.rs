//! The modes that make the late signal where there is no cut.

use crate::green::panels::Flanks;
use crate::green::transform::{FLANK_EFOLDS, Transform};
use crate::modes::mode::Family;
use crate::modes::tower::{Tower, search_limit};
use crate::radial::jost::Jost;
use crate::signal::residues::residues;
use hyperqnm_model::{InitialData, Observer, Problem, Result};
use hyperqnm_numeric::{C64, ComplexExt, Real};

/// The slowest modes of each family that are looked at.
const SLOWEST: usize = 3;
/// A term this far below the largest is of no account.
const NEGLIGIBLE: f64 = 1e-3;
/// No evolution sees a term this far below the data.
const FAINTEST: f64 = 1e-30;

/// One mode in the signal.
#[derive(Clone, Debug)]
pub struct LateTerm {
    /// Its frequency.
    pub s: C64,
    /// The size of its term at each observer.
    pub sizes: Vec<f64>,
}

/// The slowest modes of both families, with their sizes at the time `tau`, in units of `lambda`.
pub fn late_terms(
    problem: &Problem,
    data: &InitialData,
    observers: &[Observer],
    tau: f64,
) -> Result<Vec<LateTerm>> {
    let (jost, transform) =
        (Jost::new(problem), Transform::new(problem, data, observers, Flanks::Fixed(FLANK_EFOLDS))?);
    let (mut terms, mut largest) = (Vec::new(), vec![FAINTEST * data.size(); observers.len()]);
    for family in [Family::Ringing, Family::Imaginary] {
        let mut tower = Tower::new(&jost, family);
        let slowest =
            terms.first().map_or(f64::NEG_INFINITY, |term: &LateTerm| term.s.re + FAINTEST.ln() / tau);
        tower.extend(SLOWEST, search_limit(family, SLOWEST, &jost.features).max(slowest))?;
        for zero in tower.slots().into_iter().flatten().take(SLOWEST) {
            let (s, least) = (zero.position, largest.iter().copied().fold(f64::INFINITY, f64::min));
            let enough = (NEGLIGIBLE * least * (-s.re * tau).exp()).min(1e100);
            let pair = if s.im.abs() > 1e-9 { 2.0 } else { 1.0 };
            let size = |amplitude: &hyperqnm_numeric::Estimate<_>| {
                pair * ComplexExt::modulus(amplitude.value).to_f64() * (s.re * tau).exp()
            };
            let sizes: Vec<f64> = residues(&jost, &transform, &zero, 2.0, enough)?.iter().map(size).collect();
            largest.iter_mut().zip(&sizes).for_each(|(largest, &size)| *largest = size.max(*largest));
            terms.push(LateTerm { s, sizes });
        }
    }
    Ok(terms)
}
