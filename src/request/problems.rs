//! From the flags to fields, multipoles and problems.

use super::flags::Command;
use super::holes::Holes;
use super::options::Options;
use crate::library::limit_rows;
use crate::library::number::whole_number;
use crate::library::outcome::Notes;
use crate::readers::frequencies::Defaults;
use crate::{BlackHole, Field, Problem, Sweep};
use hyperqnm_model::{MOST_ELL, Matter, Result, Spacetime, refuse};
use hyperqnm_numeric::Exact;

const OF_HOLE: &str = "kappa charge spin";
/// The labels of a table's rows that each flag settles.
const LABELS: [(&str, &str); 13] = [
    ("field-mass", "field_mass"),
    ("field-charge", "field_charge"),
    ("field", "field spin_weight"),
    ("potential", "field spin_weight"),
    ("ell", "ell"),
    ("azimuthal", "m"),
    ("kappa", OF_HOLE),
    ("charge", OF_HOLE),
    ("spin", OF_HOLE),
    ("metric", "kappa charge spin lambda"),
    ("metric-file", "kappa charge spin lambda"),
    ("lambda", "lambda spin"),
    ("parameter", "parameter"),
];

fn with_m(problem: Problem, m: Option<i32>) -> Result<Problem> {
    m.map_or(Ok(problem.clone()), |m| problem.with_m(m))
}

impl Options<'_> {
    /// The fields, each with the spin weight that is asked for.
    fn fields(&self) -> Result<Vec<(Field, Option<i32>)>> {
        if self.text("spin-weight").is_some() {
            let of_weight = |weight: &Exact| {
                let weight = whole_number("spin-weight", weight, -2..=2)? as i32;
                Ok((
                    [Field::Scalar, Field::Electromagnetic, Field::Gravitational]
                        [weight.unsigned_abs() as usize]
                        .clone(),
                    Some(weight),
                ))
            };
            let fields: Vec<_> = self
                .bounded_list("spin-weight", "", |end| of_weight(end).map(drop))?
                .iter()
                .map(of_weight)
                .collect::<Result<_>>()?;
            return match self.text("field").map(str::parse::<Field>).transpose()? {
                Some(named) => Ok(fields.into_iter().map(|(_, weight)| (named.clone(), weight)).collect()),
                None => Ok(fields),
            };
        }
        // A hole is described without a field, and only the scalar is at home on every hole.
        let (potential, default) = (
            self.text("potential"),
            if self.command == Command::Describe { "scalar" } else { "gravitational" },
        );
        let names = self.text("field").unwrap_or(default).split(',');
        let named = names.filter(|name| potential.is_none() || name.trim() != "custom").map(str::parse);
        let named: Vec<Field> = named.collect::<Result<_>>()?;
        Ok(potential
            .map_or(named, |potential| vec![Field::Custom(potential.to_owned())])
            .into_iter()
            .map(|field| (field, None))
            .collect())
    }

    /// Each mass with each charge of the field.
    fn matters(&self) -> Result<Vec<Matter>> {
        let (masses, charges) = (self.list("field-mass", "0")?, self.list("field-charge", "0")?);
        let with = |charge: &Exact| {
            masses
                .iter()
                .map(|mass| Matter { mass: mass.clone(), charge: charge.clone() })
                .collect::<Vec<_>>()
        };
        Ok(charges.iter().flat_map(with).collect())
    }

    fn multipoles(&self) -> Result<Vec<u32>> {
        Ok(self.whole_numbers("ell", "2", MOST_ELL.into())?.into_iter().map(|ell| ell as u32).collect())
    }

    /// The values of `-m` for the multipole `ell`; one that is none on a static hole, or by default.
    fn azimuths(&self, ell: u32) -> Result<Vec<Option<i32>>> {
        let whole =
            |m: &Exact| whole_number("m", m, -i64::from(MOST_ELL)..=MOST_ELL.into()).map(|m| Some(m as i32));
        match self.text("azimuthal").map(str::trim) {
            None => Ok(vec![None]),
            Some(all) if all.eq_ignore_ascii_case("all") => {
                Ok((-(ell as i32)..=ell as i32).map(Some).collect())
            }
            Some(_) => {
                self.bounded_list("azimuthal", "", |end| whole(end).map(drop))?.iter().map(whole).collect()
            }
        }
    }

    /// The problem of one field and multipole on one hole, in the parity and gauge of the flags.
    pub fn problem_for(&self, hole: BlackHole, field: Field, ell: u32) -> Result<Problem> {
        self.in_parity_and_gauge(Problem::new(hole, field, ell)?)
    }

    pub fn in_parity_and_gauge(&self, problem: Problem) -> Result<Problem> {
        let (is_cauchy, c) =
            (self.choice("gauge", &[("areal", false), ("cauchy", true)])?, self.number("cauchy-c")?);
        if !is_cauchy && c.is_some() {
            refuse!("--cauchy-c has a meaning only with --gauge cauchy");
        } else if is_cauchy && self.text("potential").is_some() {
            refuse!("a --potential needs --gauge areal");
        }
        let problem = problem.with_parity(self.text("parity").unwrap_or("odd").parse()?);
        if is_cauchy { problem.in_cauchy_gauge(c.unwrap_or_default()) } else { Ok(problem) }
    }

    /// The length of each list that `modes` and `excitation` sweep over, by its flag.
    fn counts(&self) -> Result<Vec<(&str, usize)>> {
        let azimuths = self.azimuths(self.multipoles()?.into_iter().max().unwrap_or(0))?.len();
        Ok([
            vec![("field", self.fields()?.len()), ("ell", self.count("ell", "2")?), ("azimuthal", azimuths)],
            vec![
                ("field-mass", self.count("field-mass", "0")?),
                ("field-charge", self.count("field-charge", "0")?),
            ],
            self.hole_counts()?,
        ]
        .concat())
    }

    /// One `problem` on a `run` of holes with each of `matters`. Modes are tracked along the list of masses, or else of charges,
    /// or else of holes.
    fn on_holes(&self, problem: &Problem, run: &[BlackHole], matters: &[Matter]) -> Result<Sweep> {
        let Sweep(on_holes) = problem.sweep(run.to_vec())?;
        let with = |problem: &Problem, matter: &Matter| problem.clone().with_matter_of(matter);
        let runs: Vec<Result<Vec<Problem>>> =
            match [self.count("field-mass", "0")?, matters.len()].into_iter().find(|&count| count > 1) {
                Some(count) => {
                    let of_hole = |problem| {
                        matters
                            .chunks(count)
                            .map(move |run| run.iter().map(|matter| with(problem, matter)).collect())
                    };
                    on_holes[0].iter().flat_map(of_hole).collect()
                }
                None => vec![on_holes[0].iter().map(|problem| with(problem, &matters[0])).collect()],
            };
        runs.into_iter().collect::<Result<_>>().map(Sweep)
    }

    /// For each field and multipole, the problems on each hole; and why some combinations are left out.
    pub fn sweep(&self) -> Result<(Sweep, Vec<String>)> {
        let rows =
            if self.command.flags().any(|flag| flag.name == "overtones") { self.mode_count()? } else { 1 };
        limit_rows(&self.counts()?.iter().map(|count| count.1).chain([rows]).collect::<Vec<_>>())?;
        let (multipoles, Holes { runs, warnings }, matters) =
            (self.multipoles()?, self.holes()?, self.matters()?);
        let (mut sweeps, mut causes) = (Vec::new(), Vec::new());
        for (field, weight) in self.fields()? {
            for (&ell, azimuths) in multipoles.iter().zip(multipoles.iter().map(|&ell| self.azimuths(ell))) {
                for (m, run) in azimuths?.into_iter().flat_map(|m| runs.iter().map(move |run| (m, run))) {
                    let exists = ell >= field.lowest_ell() && m.is_none_or(|m| m.unsigned_abs() <= ell);
                    let problem = self
                        .problem_for(run[0].clone(), field.clone(), ell)
                        .and_then(|problem| with_m(problem, m));
                    match problem {
                        Err(cause) if !exists => causes.push(cause.to_string()),
                        problem => {
                            let problem = weight
                                .into_iter()
                                .try_fold(problem?, |own, weight| own.with_spin_weight(weight))?;
                            sweeps.push(self.on_holes(&problem, run, &matters)?);
                        }
                    }
                }
            }
        }
        let mut notes = Notes { warnings, ..Notes::default() };
        notes.leave_out(causes, sweeps.is_empty())?;
        Ok((sweeps.into_iter().collect(), notes.warnings))
    }

    /// The field, the multipole and `m`, where the command implies a spin.
    pub fn harmonic(&self) -> Result<(Field, u32, i32)> {
        let (fields, multipoles) = (self.fields()?, self.multipoles()?);
        match (&fields[..], &multipoles[..], &self.azimuths(multipoles[0])?[..]) {
            ([(field, _)], &[ell], &[m]) => Ok((field.clone(), ell, m.unwrap_or(ell as i32))),
            _ => {
                refuse!("{} takes one value for each of --field, --ell and --azimuthal", self.command.name())
            }
        }
    }

    /// The one hole, field and multipole of a command that takes no lists of them.
    pub fn defaults(&self) -> Result<Defaults> {
        if let Some((name, _)) = self.counts()?.into_iter().find(|count| count.1 > 1) {
            refuse!(
                "{} takes one value for --{name}; the commands with data, and check, take no lists of it",
                self.command.name()
            );
        }
        let given = LABELS
            .iter()
            .filter(|(flag, _)| self.text(flag).is_some())
            .flat_map(|(_, labels)| labels.split(' '));
        let (hole, field, ell) =
            (self.description()?, self.fields()?.swap_remove(0).0, self.multipoles()?[0]);
        Ok(Defaults {
            hole,
            field,
            ell,
            matter: self.matters()?.swap_remove(0),
            m: self.azimuths(ell)?[0],
            given: given.collect(),
        })
    }

    pub fn hole(&self) -> Result<BlackHole> {
        Ok(BlackHole(Spacetime::new(self.defaults()?.hole)?))
    }

    /// The one problem. Finding a hole can take long, so it is kept.
    pub fn problem(&self) -> Result<Problem> {
        self.problem.get_or_init(|| self.posed_problem()).clone()
    }

    /// Whether the flags could describe an equation with an end of any kind.
    pub fn has_general_equation(&self) -> bool {
        self.has_general_holes()
            || ["potential", "extra-potential", "field-mass", "field-charge"]
                .iter()
                .any(|name| self.text(name).is_some())
    }

    fn posed_problem(&self) -> Result<Problem> {
        let Defaults { field, ell, m, matter, .. } = self.defaults()?;
        with_m(self.problem_for(self.hole()?, field, ell)?, m)?.with_matter_of(&matter)
    }
}
