//! From the flags to fields, multipoles and problems.

use super::holes::Holes;
use super::options::Options;
use crate::library::limit_rows;
use crate::library::number::whole_number;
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
    fn fields(&self) -> Result<Vec<Field>> {
        let potential = self.text("potential");
        let names = self.text("field").unwrap_or("gravitational").split(',');
        let named = names.filter(|name| potential.is_none() || name.trim() != "custom").map(str::parse);
        let named: Vec<Field> = named.collect::<Result<_>>()?;
        Ok(potential.map_or(named, |potential| vec![Field::Custom(potential.to_owned())]))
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

    /// For each field and multipole, the problems on each hole; and why some holes are left out.
    pub fn sweep(&self) -> Result<(Sweep, Vec<String>)> {
        limit_rows(
            &self.counts()?.iter().map(|count| count.1).chain([self.mode_count()?]).collect::<Vec<_>>(),
        )?;
        let (multipoles, Holes { runs, warnings }, mut sweeps) =
            (self.multipoles()?, self.holes()?, Vec::new());
        let matters = self.matters()?;
        for field in self.fields()? {
            for &ell in &multipoles {
                for (m, run) in
                    self.azimuths(ell)?.into_iter().flat_map(|m| runs.iter().map(move |run| (m, run)))
                {
                    let problem = self.problem_for(run[0].clone(), field.clone(), ell)?;
                    let on_holes = with_m(problem, m)?.sweep(run.clone())?;
                    if matters == [Matter::default()] {
                        sweeps.push(on_holes);
                        continue;
                    }
                    let with = |problem: &Problem, matter: &Matter| problem.clone().with_matter_of(matter);
                    // Modes are tracked along the list of masses, or else of charges, or else of holes.
                    let along =
                        [self.count("field-mass", "0")?, matters.len()].into_iter().find(|&count| count > 1);
                    let runs: Result<Vec<Vec<Problem>>> = match along {
                        Some(count) => on_holes.0[0]
                            .iter()
                            .flat_map(|problem| {
                                matters
                                    .chunks(count)
                                    .map(move |run| run.iter().map(|matter| with(problem, matter)).collect())
                            })
                            .collect(),
                        None => on_holes.0[0]
                            .iter()
                            .map(|problem| with(problem, &matters[0]))
                            .collect::<Result<_>>()
                            .map(|run| vec![run]),
                    };
                    sweeps.push(Sweep(runs?));
                }
            }
        }
        Ok((sweeps.into_iter().collect(), warnings))
    }

    /// The one hole, field and multipole of a command that takes no lists of them.
    pub fn defaults(&self) -> Result<Defaults> {
        if let Some((name, _)) = self.counts()?.into_iter().find(|count| count.1 > 1) {
            refuse!(
                "{} takes one value for --{name}; only modes, excitation and mixing take lists",
                self.command.name()
            );
        }
        let given = LABELS
            .iter()
            .filter(|(flag, _)| self.text(flag).is_some())
            .flat_map(|(_, labels)| labels.split(' '));
        let (hole, field, ell) = (self.description()?, self.fields()?.swap_remove(0), self.multipoles()?[0]);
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
