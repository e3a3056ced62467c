//! `check`: the audit of a table of frequencies.

use super::modes::kappa_cell;
use super::or_empty;
use crate::error::{Failure, Result};
use crate::input::sheet::{self, Layout, Row};
use crate::input::{MOST_DIGITS, MOST_OVERTONE, Number, Options, whole_number};
use crate::output::table::units;
use crate::{Answer, Column, Outcome, Table};
use hyperqnm_model::{Field, InputError, MOST_ELL, Problem, Spacetime, refuse};
use hyperqnm_numeric::{Bound, Complex, ComplexExt, Exact, Precise, Real, Zero};
use hyperqnm_spectral::{Family, Mode, Status, find_modes};
use rayon::prelude::*;
use std::collections::BTreeMap;

const LAYOUT: Layout = Layout {
    required: &["n", "re_omega", "im_omega"],
    optional: &["field", "ell", "kappa", "charge", "family", "trust", "error"],
    unnamed: &[],
    aliases: &[],
};
/// The relative distance up to which a wrong value is merely imprecise.
const IMPRECISE: f64 = 0.01;
/// Digits by which the frequency that judges a row is better than the row claims to be.
const JUDGING_DIGITS: f64 = 4.0;

/// One row of the table.
struct Claim {
    problem: Problem,
    family: Family,
    n: usize,
    omega: Complex<Precise>,
    /// What the real and the imaginary part may be off by.
    tolerances: [Bound; 2],
    /// The digits to which it must be judged.
    digits: u32,
}

/// A verdict, the digits that are right, and a remark.
type Finding = (&'static str, Option<i64>, String);

fn problem_of(row: &Row, options: &Options) -> Result<Problem> {
    let field = match row.text("field") {
        Some(name) if !name.eq_ignore_ascii_case("custom") => name.parse()?,
        named => match options.fields()?.swap_remove(0) {
            field if named.is_none() || matches!(field, Field::Custom(_)) => field,
            _ => refuse!("the field is 'custom', so its --potential must be given"),
        },
    };
    let ell = if row.has_column("ell") {
        whole_number("ell", &row.required_number("ell")?.value, 0..=MOST_ELL.into())? as u32
    } else {
        options.multipoles()?[0]
    };
    let spacetime = match (row.number("kappa")?, row.number("charge")?) {
        (Some(kappa), _) => Spacetime::with_kappa(kappa.value)?,
        (_, Some(charge)) => Spacetime::with_charge(charge.value)?,
        _ if (row.has_column("kappa") || row.has_column("charge")) && options.text("metric").is_none() => {
            refuse!("the row has no kappa or charge; if it is for another metric, give its --metric")
        }
        _ => options.spacetimes()?.swap_remove(0),
    };
    if spacetime.mass::<f64>() <= 0.0 {
        refuse!("frequencies are in units of 1/M, and this metric has no positive M");
    }
    options.problem_for(spacetime, field, ell)
}

fn claim_of(row: &Row, options: &Options) -> Result<Claim> {
    let problem = problem_of(row, options)?;
    let family = match row.text("family").map(str::to_lowercase).as_deref() {
        None | Some("ringing") => Family::Ringing,
        Some("near-axis") => Family::NearAxis,
        Some(other) => refuse!("unknown family '{other}'; it must be ringing or near-axis"),
    };
    let parts = [row.required_number("re_omega")?, row.required_number("im_omega")?];
    let omega = Complex::new(parts[0].value.to_real::<Precise>().abs(), parts[1].value.to_real());
    let trust = row.number("trust")?.map(|trust| trust.value.to_real::<Bound>());
    if trust.is_some_and(|trust| trust < Bound::zero()) {
        refuse!("trust must not be negative");
    }
    // Our own tables print a few digits beyond their error, which is that of s.
    let own_error = row.number("error").ok().flatten().filter(|_| row.has_column("track"));
    let own_error =
        own_error.map_or(Bound::zero(), |error| error.value.to_real::<Bound>() * problem.spacetime().mass());
    let last_digit = |part: &Number| Exact::power_of_ten(part.last_place).to_real::<Bound>();
    let tolerances = parts.each_ref().map(|part| trust.unwrap_or_else(|| last_digit(part).larger(own_error)));
    let finest = tolerances
        .iter()
        .map(|tolerance| tolerance.log10_abs())
        .chain(parts.iter().map(|part| part.last_place as f64))
        .filter(|log| log.is_finite());
    let claimed = omega.modulus().log10_abs().clamp(-3.0, 4.0) - finest.fold(0.0, f64::min);
    let digits = ((claimed + JUDGING_DIGITS).min(MOST_DIGITS as f64) as u32).max(options.digits()?);
    Ok(Claim {
        problem,
        family,
        n: whole_number("n", &row.required_number("n")?.value, 0..=MOST_OVERTONE)?,
        omega,
        tolerances,
        digits,
    })
}

impl Claim {
    /// How far `omega` lies from the mode, and the mode's `|M omega|`.
    fn offset(&self, omega: Complex<Precise>, mode: &Mode) -> (Complex<Precise>, Bound) {
        let truth =
            Complex::new(mode.s.value.im.abs(), mode.s.value.re) * self.problem.spacetime().mass::<Precise>();
        (omega - truth, truth.modulus())
    }

    fn fits(&self, omega: Complex<Precise>, mode: &Mode) -> bool {
        let offset = self.offset(omega, mode).0;
        [offset.re, offset.im]
            .iter()
            .zip(self.tolerances)
            .all(|(part, tolerance)| part.abs().convert::<Bound>() <= tolerance + mode.s.error)
    }

    /// The overtone among `rough` that the row is right for, if it is another.
    fn true_overtone(&self, rough: &[Mode]) -> Result<Option<usize>> {
        let distance = |mode: &&Mode| self.offset(self.omega, mode).0.to_c64().norm();
        let Some(nearest) =
            rough.iter().filter(|mode| mode.n != self.n).min_by(|a, b| distance(a).total_cmp(&distance(b)))
        else {
            return Ok(None);
        };
        let is_near =
            distance(&nearest) < 2.0 * (self.tolerances[0] + self.tolerances[1] + nearest.s.error).to_f64();
        let precise = if is_near {
            find_modes(&self.problem, self.family, &[nearest.n], self.digits)?.modes
        } else {
            Vec::new()
        };
        Ok(precise.first().filter(|mode| self.fits(self.omega, mode)).map(|mode| mode.n))
    }

    fn judge(&self, mode: Option<&Mode>, rough: &[Mode]) -> Result<Finding> {
        let relative =
            mode.map(|mode| self.offset(self.omega, mode)).map(|(offset, size)| offset.modulus() / size);
        let digits = relative.map(|relative| (-relative.log10_abs()).clamp(0.0, self.digits.into()) as i64);
        let (verdict, remark) = match mode {
            Some(mode) if self.fits(self.omega, mode) => ("ok", String::new()),
            Some(mode) if self.fits(self.omega.shift(-1), mode) => {
                ("units", "this is 2M omega; halve it".to_owned())
            }
            _ => match self.true_overtone(rough)? {
                Some(n) => ("mislabelled", format!("this is n = {n}")),
                None if relative.is_some_and(|relative| relative.to_f64() <= IMPRECISE) => {
                    ("imprecise", String::new())
                }
                None => ("wrong", if mode.is_none() { "there is no such mode" } else { "" }.to_owned()),
            },
        };
        Ok((verdict, digits, remark))
    }
}

/// The modes that faulty rows may be meant for: all down to their damping, unless that is out of all proportion.
fn neighbours(faulty: &[&Claim]) -> Result<Vec<Mode>> {
    let Some(first) = faulty.first() else { return Ok(Vec::new()) };
    let highest = faulty.iter().map(|claim| claim.n).max().unwrap_or(0);
    let deepest = faulty.iter().map(|claim| claim.omega.im.to_f64()).fold(0.0, f64::min)
        / first.problem.spacetime().mass::<f64>();
    let (mut count, most) = (highest + 2, (2 * highest + 50).min(MOST_OVERTONE as usize + 1));
    loop {
        let modes = find_modes(&first.problem, first.family, &(0..count).collect::<Vec<_>>(), 8)?.modes;
        if count >= most || modes.len() < count || modes[count - 1].position().re < deepest {
            return Ok(modes);
        }
        count = most.min(count + count / 2 + 4);
    }
}

/// The findings for claims about one family of one problem.
fn judge_together(claims: &[&Claim]) -> Result<Vec<Finding>> {
    let overtones: Vec<usize> =
        claims.iter().map(|claim| claim.n).collect::<std::collections::BTreeSet<_>>().into_iter().collect();
    let digits = claims.iter().map(|claim| claim.digits).max().unwrap_or(1);
    let spectrum = find_modes(&claims[0].problem, claims[0].family, &overtones, digits)?;
    let mode_of = |claim: &Claim| {
        spectrum.modes.binary_search_by_key(&claim.n, |mode| mode.n).ok().map(|index| &spectrum.modes[index])
    };
    let is_unresolved = |claim: &Claim| {
        mode_of(claim).map_or(spectrum.failure.is_some(), |mode| mode.status == Status::Unresolved)
    };
    let is_faulty = |claim: &&Claim| {
        !is_unresolved(claim)
            && mode_of(claim)
                .is_none_or(|mode| !claim.fits(claim.omega, mode) && !claim.fits(claim.omega.shift(-1), mode))
    };
    let rough = neighbours(&claims.iter().copied().filter(is_faulty).collect::<Vec<_>>())?;
    let unresolved = || ("unresolved", None, spectrum.failure.clone().unwrap_or_default());
    claims
        .par_iter()
        .map(
            |claim| if is_unresolved(claim) { Ok(unresolved()) } else { claim.judge(mode_of(claim), &rough) },
        )
        .collect()
}

pub(super) fn run(options: &Options) -> Result<Answer> {
    options.require_one_problem()?;
    let Some(path) = options.text("table") else { refuse!("check needs the file of a table") };
    let claims = sheet::read(path, &LAYOUT, |row| {
        claim_of(row, options).map_err(|failure: Failure| InputError(failure.to_string()))
    })?;
    let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (index, Claim { problem, family, .. }) in claims.iter().enumerate() {
        groups
            .entry((problem.field().name(), problem.ell(), problem.spacetime().identity(), *family))
            .or_default()
            .push(index);
    }
    let judge = |(_, rows): (_, &Vec<usize>)| {
        Ok(rows
            .iter()
            .copied()
            .zip(judge_together(&rows.iter().map(|&row| &claims[row]).collect::<Vec<_>>())?)
            .collect())
    };
    let judged: Vec<Vec<(usize, Finding)>> = groups.par_iter().map(judge).collect::<Result<_>>()?;
    let findings: BTreeMap<usize, Finding> = judged.into_iter().flatten().collect();

    let labels = [
        Column::integer("row"),
        Column::text("field"),
        Column::integer("ell"),
        Column::real("kappa", units::KAPPA),
        Column::integer("n"),
    ];
    let mut answer = Answer::new(Table::new(labels.into_iter().chain([
        Column::integer("correct_digits"),
        Column::text("verdict"),
        Column::text("remark"),
    ])));
    for (Claim { problem, n, .. }, (index, (verdict, digits, remark))) in claims.iter().zip(findings) {
        match verdict {
            "ok" => {}
            "unresolved" => answer.fall_short("some rows could not be judged".to_owned()),
            _ => answer.outcome = Outcome::Disagree,
        }
        let kappa = kappa_cell(problem.spacetime(), 12);
        answer.table.push(&[
            &(index + 1),
            &problem.field().name(),
            &problem.ell(),
            &kappa,
            n,
            &or_empty(digits),
            &verdict,
            &remark,
        ]);
    }
    Ok(answer)
}
