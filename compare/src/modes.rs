//! The zeros of the Jost function beside the eigenvalues of the collocation matrix.

use crate::{Check, Comparison, Verdict};
use hyperqnm_model::Error;
use hyperqnm_numeric::{Complex, ComplexExt, Double, Estimate, Real};
use hyperqnm_spectral::{Family, Mode, find_modes};
use hyperqnm_timedomain::eigenvalues;

const NAME: &str = "modes";
/// The eigenvalues asked for; collocation rarely resolves more.
const EIGENVALUES: usize = 5;
const DIGITS: u32 = 14;
/// An eigenvalue further than this from every mode stands alone.
const SAME_MODE: f64 = 0.1;

/// One mode, by either method or both.
#[derive(Clone, Debug)]
pub struct ModePair {
    /// The zero of the Jost function.
    pub spectral: Option<Mode>,
    /// The eigenvalue, where the grids resolve it.
    pub timedomain: Option<Estimate<Complex<Double>>>,
    /// Their distance and the sum of their errors.
    pub distance: Option<(f64, f64)>,
    /// Skipped if collocation does not reach this overtone.
    pub verdict: Verdict,
}

pub(crate) fn compare(comparison: &Comparison) -> Result<(Vec<ModePair>, Check), Error> {
    let overtones: Vec<usize> = (0..=EIGENVALUES).collect();
    let (spectrum, eigenvalues) = rayon::join(
        || find_modes(comparison.spectral, Family::Ringing, &overtones, DIGITS),
        || eigenvalues(comparison.timedomain, EIGENVALUES),
    );
    let (spectrum, mut unmatched) = (spectrum?, eigenvalues?);
    let mut pairs = Vec::new();
    for mode in spectrum.modes {
        let distance = |eigenvalue: &Estimate<Complex<Double>>| {
            (eigenvalue.value - mode.s.value.convert::<Double>()).to_c64().norm()
        };
        let nearest =
            (0..unmatched.len()).min_by(|&a, &b| distance(&unmatched[a]).total_cmp(&distance(&unmatched[b])));
        let timedomain =
            nearest.filter(|&k| distance(&unmatched[k]) < SAME_MODE).map(|k| unmatched.remove(k));
        let distance =
            timedomain.map(|eigenvalue| (distance(&eigenvalue), (eigenvalue.error + mode.s.error).to_f64()));
        let verdict = match distance {
            _ if !mode.is_resolved => Verdict::Unresolved,
            Some((distance, tolerance)) if distance > tolerance => Verdict::Disagree,
            Some(_) => Verdict::Agree,
            None if mode.n == 0 => Verdict::Unresolved,
            None => Verdict::Skipped,
        };
        pairs.push(ModePair { spectral: Some(mode), timedomain, distance, verdict });
    }
    // An eigenvalue that has settled where the count found no zero is a missed mode.
    let last = pairs
        .iter()
        .filter_map(|pair| pair.spectral.as_ref())
        .map(|mode| mode.position().re)
        .fold(f64::INFINITY, f64::min);
    let missed = unmatched.into_iter().filter(|eigenvalue| eigenvalue.value.re.to_f64() > last);
    pairs.extend(missed.map(|eigenvalue| ModePair {
        spectral: None,
        timedomain: Some(eigenvalue),
        distance: None,
        verdict: Verdict::Disagree,
    }));

    if let Some(cause) = spectrum.failure {
        return Ok((pairs, Check::new(NAME, Verdict::Unresolved, cause)));
    }
    let distances: Vec<f64> = pairs.iter().filter_map(|pair| Some(pair.distance?.0)).collect();
    let detail = match distances.iter().copied().reduce(f64::max) {
        _ if pairs.iter().any(|pair| pair.spectral.is_none()) => {
            "the collocation matrix has an eigenvalue that is no zero of the recurrence".to_owned()
        }
        Some(largest) => format!(
            "{} eigenvalues of the collocation matrix lie within {largest:.1e} of the recurrence's modes",
            distances.len()
        ),
        None => "no eigenvalue of the collocation matrix has settled".to_owned(),
    };
    let verdict = Verdict::worst(pairs.iter().map(|pair| pair.verdict));
    Ok((pairs, Check::new(NAME, verdict, detail)))
}
