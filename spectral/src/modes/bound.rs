//! The bound states of a massive field, whose damping or growth has digits of its own.

use super::mode::{Family, Mode, Spectrum};
use super::polish::polish_with_separation;
use super::search::{Band, Root, Search};
use crate::radial::jost::Jost;
use hyperqnm_model::{End, Error, Problem, Result, Singularity};
use hyperqnm_numeric::{Bound, ComplexExt, Precise, Real, Zero, monitor};
use rayon::prelude::*;

/// A damping that is lost in the error is looked for with twice the further digits and these, up to that many in all.
const FURTHER_DIGITS: [f64; 2] = [14.0, 280.0];

/// Whether no wave leaves through the inner end, so that the states last for ever.
fn is_lossless(jost: &Jost) -> bool {
    match jost.features.ends[End::Inner as usize] {
        Singularity::Wall => {
            jost.problem.spacetime().reflectivity::<f64>().is_some_and(|rho| rho.abs() == 1.0)
        }
        kind => kind == Singularity::PowerLaw || jost.problem.has_threshold_at(End::Inner),
    }
}

fn polished(jost: &Jost, n: usize, zero: &Root, digits: f64) -> Result<Mode> {
    let (share, is_lossless) = (Bound::power_of_ten(-digits), is_lossless(jost));
    let lost = |size: Bound, damping: Bound| (size / damping).log10_abs().max(0.0).ceil();
    let (size, rough) = (Bound::from_f64(zero.position.norm()), zero.position.re.abs());
    let mut further = match rough > f64::EPSILON.sqrt() * zero.spacing + f64::EPSILON * zero.position.im {
        _ if is_lossless => 0.0,
        true => lost(size, Bound::from_f64(rough)),
        false => FURTHER_DIGITS[0],
    };
    loop {
        let (mut s, separation) = polish_with_separation(jost, zero, digits + further)?;
        let (damping, is_accurate) = (
            s.value.re.abs().convert::<Bound>(),
            s.error <= s.value.modulus() * share * Bound::power_of_ten(-further),
        );
        let is_resolved = is_accurate && (is_lossless || s.error <= damping * share);
        if is_resolved || !is_accurate || further >= FURTHER_DIGITS[1] {
            s.value.re = if is_lossless { Precise::zero() } else { s.value.re };
            return Ok(Mode {
                separation,
                extra_digits: further as u32,
                ..Mode::new(Family::Bound, n, s, is_resolved, Some(*zero))
            });
        }
        let needed = if damping > s.error.scale(4) {
            lost(size, damping) + 1.0
        } else {
            2.0 * further + FURTHER_DIGITS[0]
        };
        further = needed.max(further + 1.0).min(FURTHER_DIGITS[1]);
    }
}

/// The states with the given numbers, which count by rising frequency.
pub(super) fn find(problem: &Problem, overtones: &[usize], digits: f64) -> Result<Spectrum> {
    let (jost, count) =
        (Jost::new(&problem.on_bound_sheet()), overtones.iter().max().map_or(0, |highest| highest + 1));
    let mut search = Search::new(&jost, Band::Bound);
    let failure = match search.find_bound_states(count) {
        Err(Error::Unresolved(cause)) => Some(cause),
        other => other.map(|()| None)?,
    };
    monitor::expect(overtones.len());
    let wanted = overtones.par_iter().filter_map(|&n| Some((n, search.zeros.get(n)?)));
    let modes = wanted.map(|(n, zero)| polished(&jost, n, zero, digits).inspect(|_| monitor::advance(1)));
    let exhausted = (failure.is_none() && search.zeros.len() < count).then_some((search.zeros.len(), 0.0));
    Ok(Spectrum { modes: modes.collect::<Result<_>>()?, failure, exhausted, remarks: Vec::new() })
}
