//! The audit of frequencies from elsewhere.

use super::number::{Number, Sealed, whole_number};
use super::outcome::{Listing, Notes, Outcome};
use super::overtones::MOST_OVERTONE;
use super::problem::Problem;
use super::task::{OF_VALUES, Task};
use hyperqnm_compare::Verdict;
use hyperqnm_model::{Result, refuse};
use hyperqnm_numeric::{Bound, Complex, ComplexExt, Exact, Precise, Real, Zero};
use hyperqnm_spectral::{Family, Mode, find_modes};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

/// The relative distance up to which a wrong value is merely imprecise.
const IMPRECISE: f64 = 0.01;
/// Digits by which the frequency that judges a claim is better than the claim says it is.
const JUDGING_DIGITS: f64 = 4.0;
/// Enough to tell one overtone from the next.
const ROUGH_DIGITS: u32 = 8;

/// The statement that a mode has a certain frequency.
#[derive(Clone, Debug)]
pub struct Claim {
    pub(crate) problem: Problem,
    family: Family,
    pub(crate) n: usize,
    parts: [Exact; 2],
    /// The power of ten of the last digit of each part.
    last_places: [i64; 2],
    /// What the real and the imaginary part may be off by.
    tolerances: [Bound; 2],
}

fn last_place(decimal: &str) -> i64 {
    let (significand, exponent) = decimal.trim().split_once(['e', 'E']).unwrap_or((decimal.trim(), "0"));
    exponent.parse().unwrap_or(0)
        - significand.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i64)
}

impl Claim {
    /// That the ringing overtone `n` has this [`omega`](crate::Mode::omega), to a unit of each part's last digit.
    /// The sign of the real part is ignored.
    pub fn new(problem: &Problem, n: usize, re_omega: impl Number, im_omega: impl Number) -> Result<Self> {
        whole_number("n", &n.exact()?, 0..=MOST_OVERTONE)?;
        let parts = [re_omega.exact()?, im_omega.exact()?];
        let last_places = [re_omega.printed(), im_omega.printed()].map(|decimal| last_place(&decimal));
        let tolerances = last_places.map(|place| Exact::power_of_ten(place).to_real());
        Ok(Self { problem: problem.clone(), family: Family::Ringing, n, parts, last_places, tolerances })
    }

    /// The same for the mode of another family.
    #[must_use]
    pub fn in_family(self, family: Family) -> Self {
        Self { family, ..self }
    }

    /// The same, with each part right to `trust`.
    pub fn trusted_to(self, trust: impl Number) -> Result<Self> {
        match trust.exact()?.to_real::<Bound>() {
            trust if trust < Bound::zero() => refuse!("trust must not be negative"),
            trust => Ok(Self { tolerances: [trust; 2], ..self }),
        }
    }

    /// The same for a value that is printed beyond its `error`, which is that of `s`.
    pub(crate) fn with_error_of_s(self, error: &Exact) -> Self {
        let error = error.to_real::<Bound>() * self.problem.0.spacetime().frequency_unit()
            / self.problem.0.spacetime().width();
        Self { tolerances: self.tolerances.map(|tolerance| tolerance.larger(error)), ..self }
    }

    fn omega(&self) -> Complex<Precise> {
        Complex::new(self.parts[0].to_real::<Precise>().abs(), self.parts[1].to_real())
    }

    /// The digits to which it must be judged, and at least `fewest`.
    fn digits(&self, fewest: u32) -> u32 {
        let logs = self.tolerances.iter().map(|tolerance| tolerance.log10_abs());
        let finest = logs.chain(self.last_places.map(|place| place as f64)).filter(|log| log.is_finite());
        let claimed = self.omega().modulus().log10_abs().clamp(-3.0, 4.0) - finest.fold(0.0, f64::min);
        ((claimed + JUDGING_DIGITS) as u32).clamp(fewest, OF_VALUES.most)
    }

    /// How far `omega` lies from the mode, and the mode's `|omega|`.
    fn offset(&self, omega: Complex<Precise>, mode: &Mode) -> (Complex<Precise>, Bound) {
        let unit = self.problem.0.spacetime().frequency_unit::<Precise>();
        let truth = Complex::new(mode.s.value.im.abs(), mode.s.value.re) * unit;
        // The static mode has no size of its own.
        (omega - truth, if truth.is_zero() { unit.convert() } else { truth.modulus() })
    }

    fn fits(&self, omega: Complex<Precise>, mode: &Mode) -> bool {
        let offset = self.offset(omega, mode).0;
        let is_within =
            |(part, tolerance): (&Precise, Bound)| part.abs().convert::<Bound>() <= tolerance + mode.s.error;
        [offset.re, offset.im].iter().zip(self.tolerances).all(is_within)
    }

    /// The overtone among `rough` that the claim is right for, if it is another.
    fn true_overtone(&self, rough: &[Mode], digits: u32) -> Result<Option<usize>> {
        let omega = self.omega();
        let distance = |mode: &&Mode| self.offset(omega, mode).0.to_c64().norm();
        let nearest =
            rough.iter().filter(|mode| mode.n != self.n).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let is_near = |mode: &&Mode| {
            distance(mode) < 2.0 * (self.tolerances[0] + self.tolerances[1] + mode.s.error).to_f64()
        };
        let Some(nearest) = nearest.filter(is_near) else { return Ok(None) };
        let precise = find_modes(&self.problem.0, self.family, &[nearest.n], digits)?.modes;
        Ok(precise.first().filter(|mode| self.fits(omega, mode)).map(|mode| mode.n))
    }

    fn judge(&self, mode: Option<&Mode>, rough: &[Mode], digits: u32) -> Result<Finding> {
        let omega = self.omega();
        let relative =
            mode.map(|mode| self.offset(omega, mode)).map(|(offset, size)| offset.modulus() / size);
        let (fault, remark) = match mode {
            Some(mode) if self.fits(omega, mode) => (None, String::new()),
            Some(mode) if self.fits(omega.shift(-1), mode) => {
                (Some(Fault::Units), "this is 2M omega; halve it".to_owned())
            }
            _ => match (self.true_overtone(rough, digits)?, relative.map(Real::to_f64)) {
                (Some(n), _) => (Some(Fault::Mislabelled(n)), format!("this is n = {n}")),
                (_, Some(..=IMPRECISE)) => (Some(Fault::Imprecise), String::new()),
                (_, Some(_)) => (Some(Fault::Wrong), String::new()),
                (_, None) => (Some(Fault::Wrong), "there is no such mode".to_owned()),
            },
        };
        Ok(Finding {
            claim: self.clone(),
            verdict: if fault.is_some() { Verdict::Disagree } else { Verdict::Agree },
            fault,
            correct_digits: relative.map(|relative| (-relative.log10_abs()).clamp(0.0, digits.into()) as u32),
            remark,
        })
    }
}

/// What is wrong with a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// It is right for `2M omega`.
    Units,
    /// It is right for this other overtone.
    Mislabelled(usize),
    /// It is within 1%, but not as good as it says.
    Imprecise,
    /// None of these.
    Wrong,
}

impl Fault {
    /// The name in tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Units => "units",
            Self::Mislabelled(_) => "mislabelled",
            Self::Imprecise => "imprecise",
            Self::Wrong => "wrong",
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// The judgement of one claim.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The claim.
    pub claim: Claim,
    /// Whether it agrees with the computed mode.
    pub verdict: Verdict,
    /// If it disagrees, how.
    pub fault: Option<Fault>,
    /// `-log10` of its relative distance from the mode, rounded down, if there is such a mode.
    pub correct_digits: Option<u32>,
    /// What else is known of it.
    pub remark: String,
}

impl fmt::Display for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Claim { problem, n, parts: [re, im], .. } = &self.claim;
        write!(formatter, "{}: {problem}, n = {n}, omega = ({re}, {im})", self.verdict)?;
        self.fault.iter().try_for_each(|fault| write!(formatter, "; {fault}"))?;
        if self.remark.is_empty() { Ok(()) } else { write!(formatter, "; {}", self.remark) }
    }
}

/// The modes that faulty claims may be meant for: all down to their damping, unless that is out of all proportion.
fn neighbours(faulty: &[&Claim]) -> Result<Vec<Mode>> {
    let Some(Claim { problem, family, .. }) = faulty.first() else { return Ok(Vec::new()) };
    let highest = faulty.iter().map(|claim| claim.n).max().unwrap_or(0);
    let deepest = faulty.iter().map(|claim| claim.parts[1].to_f64()).fold(0.0, f64::min)
        / problem.0.spacetime().frequency_unit::<f64>();
    let (mut count, most) = (highest + 2, (2 * highest + 50).min(MOST_OVERTONE as usize + 1));
    loop {
        let modes = find_modes(&problem.0, *family, &(0..count).collect::<Vec<_>>(), ROUGH_DIGITS)?.modes;
        if count >= most || modes.len() < count || modes[count - 1].position().re < deepest {
            return Ok(modes);
        }
        count = most.min(count + count / 2 + 4);
    }
}

/// The findings for claims about one family of one problem.
fn judge_together(claims: &[&Claim], fewest_digits: u32) -> Result<Vec<Finding>> {
    let overtones: Vec<usize> =
        claims.iter().map(|claim| claim.n).collect::<BTreeSet<_>>().into_iter().collect();
    let digits = claims.iter().map(|claim| claim.digits(fewest_digits)).fold(1, u32::max);
    let spectrum = find_modes(&claims[0].problem.0, claims[0].family, &overtones, digits)?;
    let mode_of = |claim: &Claim| {
        spectrum.modes.binary_search_by_key(&claim.n, |mode| mode.n).ok().map(|index| &spectrum.modes[index])
    };
    let is_unresolved =
        |claim: &Claim| mode_of(claim).map_or(spectrum.failure.is_some(), |mode| !mode.is_resolved);
    let is_faulty = |claim: &&Claim| {
        let misses =
            |mode: &Mode| !claim.fits(claim.omega(), mode) && !claim.fits(claim.omega().shift(-1), mode);
        !is_unresolved(claim) && mode_of(claim).is_none_or(misses)
    };
    let rough = neighbours(&claims.iter().copied().filter(is_faulty).collect::<Vec<_>>())?;
    let judge = |&claim: &&Claim| match is_unresolved(claim) {
        false => claim.judge(mode_of(claim), &rough, claim.digits(fewest_digits)),
        true => Ok(Finding {
            claim: claim.clone(),
            verdict: Verdict::Unresolved,
            fault: None,
            correct_digits: None,
            remark: spectrum.failure.clone().unwrap_or_default(),
        }),
    };
    claims.par_iter().map(judge).collect()
}

/// Judges each claim. The task's digits are the fewest to which the modes are computed for that.
pub fn check(claims: impl IntoIterator<Item = Claim>) -> Task<Listing<Finding>> {
    let claims: Vec<Claim> = claims.into_iter().collect();
    Task::new(OF_VALUES, move |target| {
        let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (index, Claim { problem, family, .. }) in claims.iter().enumerate() {
            groups
                .entry((problem.to_string(), format!("{:?}", problem.field()), *family))
                .or_default()
                .push(index);
        }
        let judge = |(_, rows): (_, &Vec<usize>)| {
            let group: Vec<&Claim> = rows.iter().map(|&row| &claims[row]).collect();
            Ok(rows.iter().copied().zip(judge_together(&group, target.digits)?).collect())
        };
        let judged: Vec<Vec<(usize, Finding)>> = groups.par_iter().map(judge).collect::<Result<_>>()?;
        let findings: Vec<Finding> =
            judged.into_iter().flatten().collect::<BTreeMap<_, _>>().into_values().collect();
        let mut notes = Notes::default();
        if findings.iter().any(|finding| finding.verdict == Verdict::Unresolved) {
            notes.fall_short("some rows could not be judged".to_owned());
        }
        notes.outcome = findings.iter().map(|finding| Outcome::of(finding.verdict)).max().unwrap_or_default();
        Ok(notes.listing(findings))
    })
}
