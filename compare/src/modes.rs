//! The zeros of the Jost function beside the eigenvalues of the collocation matrix.

use crate::{Check, Comparison, Verdict};
use hyperqnm_model::{Error, Problem};
use hyperqnm_numeric::{Complex, ComplexExt, Double, Estimate, Real};
use hyperqnm_spectral::{Depth, Family, Mode, Side, Spectrum, find_modes, follow_modes};
use hyperqnm_timedomain::eigenvalues;

const NAME: &str = "modes";
/// The eigenvalues asked for; collocation rarely resolves more.
const EIGENVALUES: usize = 5;
/// In Kerr, the overtones that are followed to name those.
const LABELLED: usize = 8;
const DIGITS: u32 = 14;
/// An eigenvalue further than this from every mode stands alone.
const SAME_MODE: f64 = 0.1;

/// One mode, by either method or both.
#[derive(Clone, Debug)]
pub struct ModePair {
    /// The zero of the Jost function.
    pub spectral: Option<Mode>,
    /// Its overtone number; in Kerr, none unless it comes from one of Schwarzschild's first modes.
    pub n: Option<usize>,
    /// In Kerr, whether the two are the conjugates of a mode, or a mirror mode as it is.
    pub side: Side,
    /// The eigenvalue, where the grids resolve it.
    pub timedomain: Option<Estimate<Complex<Double>>>,
    /// Their distance and the sum of their errors.
    pub distance: Option<(f64, f64)>,
    /// Skipped if collocation does not reach this overtone.
    pub verdict: Verdict,
}

/// The modes of one side as they are counted, each with its overtone number.
fn counted(
    problem: &Problem,
    (equation, side): (&Problem, Side),
) -> Result<(Spectrum, Vec<Option<usize>>), Error> {
    let overtones: Vec<usize> = (0..=EIGENVALUES).collect();
    let spectrum = find_modes(equation, (Family::Ringing, Depth::WhileFound), &overtones, DIGITS)?;
    let named = match problem.is_coupled() {
        true => follow_modes(&[problem], side, &(0..LABELLED).collect::<Vec<_>>(), 8)?.swap_remove(0).modes,
        false => spectrum.modes.clone(),
    };
    let label = |mode: &Mode| {
        named.iter().find(|named| (named.position() - mode.position()).norm() < 1e-6).map(|named| named.n)
    };
    let labels = spectrum.modes.iter().map(label).collect();
    Ok((spectrum, labels))
}

fn paired(
    Spectrum { modes, exhausted, .. }: Spectrum,
    labels: Vec<Option<usize>>,
    mut unmatched: Vec<Estimate<Complex<Double>>>,
    side: Side,
) -> Vec<ModePair> {
    let (mut pairs, positions): (_, Vec<_>) = (Vec::new(), modes.iter().map(Mode::position).collect());
    for (mode, n) in modes.into_iter().zip(labels) {
        let distance = |eigenvalue: &Estimate<Complex<Double>>| {
            (eigenvalue.value - mode.s.value.convert::<Double>()).to_c64().norm()
        };
        let nearest =
            (0..unmatched.len()).min_by(|&a, &b| distance(&unmatched[a]).total_cmp(&distance(&unmatched[b])));
        // Near the extremal spin, modes crowd.
        let is_own = |&k: &usize| {
            let (position, own) = (unmatched[k].value.to_c64(), distance(&unmatched[k]));
            let mut others = positions.iter().filter(|&&other| other != mode.position());
            own < SAME_MODE && others.all(|other| (other - position).norm() > own / 2.0)
        };
        let timedomain = nearest.filter(is_own).map(|k| unmatched.remove(k));
        let distance =
            timedomain.map(|eigenvalue| (distance(&eigenvalue), (eigenvalue.error + mode.s.error).to_f64()));
        let verdict = match distance {
            _ if !mode.is_resolved => Verdict::Unresolved,
            Some((distance, tolerance)) if distance > tolerance => Verdict::Disagree,
            Some(_) => Verdict::Agree,
            None if mode.n == 0 => Verdict::Unresolved,
            None => Verdict::Skipped,
        };
        pairs.push(ModePair { spectral: Some(mode), n, side, timedomain, distance, verdict });
    }
    // An eigenvalue that has settled where the count found no zero is a missed mode.
    let last = positions.iter().map(|position| position.re).fold(f64::INFINITY, f64::min);
    let counted_to = exhausted.map_or(last, |(_, reach)| reach);
    let missed =
        unmatched.into_iter().filter(|found| found.value.re.to_f64() - found.error.to_f64() > counted_to);
    pairs.extend(missed.map(|eigenvalue| ModePair {
        spectral: None,
        n: None,
        side,
        timedomain: Some(eigenvalue),
        distance: None,
        verdict: Verdict::Disagree,
    }));
    pairs
}

pub(crate) fn compare(comparison: &Comparison) -> Result<(Vec<ModePair>, Check), Error> {
    if comparison.timedomain.has_threshold() {
        let reason = "no slice leads a massive wave out, so collocation has no eigenvalues for its modes";
        return Ok((Vec::new(), Check::new(NAME, Verdict::Skipped, reason)));
    }
    let (conjugate_pair, sides) = (comparison.spectral.conjugate_pair(), [Side::Own, Side::Mirror]);
    let (spectra, eigenvalues) = rayon::join(
        || {
            conjugate_pair
                .iter()
                .zip(sides)
                .map(|equation| counted(comparison.spectral, equation))
                .collect::<Result<Vec<_>, _>>()
        },
        || eigenvalues(comparison.timedomain, EIGENVALUES),
    );
    let (mut pairs, mut failure) = (Vec::new(), None);
    for (((spectrum, labels), eigenvalues), side) in spectra?.into_iter().zip(eigenvalues?).zip(sides) {
        failure = failure.or(spectrum.failure.clone());
        pairs.extend(paired(spectrum, labels, eigenvalues, side));
    }
    if let Some(cause) = failure {
        return Ok((pairs, Check::new(NAME, Verdict::Unresolved, cause)));
    }
    let distances: Vec<f64> = pairs.iter().filter_map(|pair| Some(pair.distance?.0)).collect();
    let lacks_eigenvalue = |pair: &ModePair| pair.verdict == Verdict::Unresolved && pair.timedomain.is_none();
    let detail = match distances.iter().copied().reduce(f64::max) {
        _ if pairs.iter().any(|pair| pair.spectral.is_none()) => {
            "the collocation matrix has an eigenvalue that the list of modes lacks".to_owned()
        }
        Some(largest) => format!(
            "{} eigenvalues of the collocation matrix lie within {largest:.1e} of the recurrence's modes{}",
            distances.len(),
            if pairs.iter().any(lacks_eigenvalue) { "; none has settled for a fundamental mode" } else { "" }
        ),
        None => "no eigenvalue of the collocation matrix has settled".to_owned(),
    };
    let verdict = Verdict::worst(pairs.iter().map(|pair| pair.verdict));
    Ok((pairs, Check::new(NAME, verdict, detail)))
}
