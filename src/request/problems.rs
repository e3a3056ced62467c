//! From the flags to holes, fields and multipoles.

use super::options::Options;
use crate::library::limit_rows;
use crate::readers::frequencies::Defaults;
use crate::{BlackHole, Field, Problem, Sweep};
use hyperqnm_model::{MOST_ELL, Result, refuse};
use hyperqnm_numeric::Exact;

/// The flags that `modes` and `excitation` take lists for, beside `field`.
const LISTS: [&str; 3] = ["ell", "kappa", "charge"];

impl Options<'_> {
    fn fields(&self) -> Result<Vec<Field>> {
        let potential = self.text("potential");
        let names = self.text("field").unwrap_or("gravitational").split(',');
        let named = names.filter(|name| potential.is_none() || name.trim() != "custom").map(str::parse);
        let named: Vec<Field> = named.collect::<Result<_>>()?;
        Ok(potential.map_or(named, |potential| vec![Field::Custom(potential.to_owned())]))
    }

    fn multipoles(&self) -> Result<Vec<u32>> {
        Ok(self.whole_numbers("ell", "2", MOST_ELL.into())?.into_iter().map(|ell| ell as u32).collect())
    }

    fn holes(&self) -> Result<Vec<BlackHole>> {
        self.exclude("metric", &["kappa", "charge"])?;
        self.exclude("kappa", &["charge"])?;
        if let Some(metric) = self.text("metric") {
            return Ok(vec![BlackHole::with_metric(metric)?]);
        }
        let name = if self.text("charge").is_some() { "charge" } else { "kappa" };
        let hole = |value: &Exact| {
            if name == "charge" { BlackHole::with_charge(value) } else { BlackHole::with_kappa(value) }
        };
        self.bounded_list(name, "0", |end| hole(end).map(drop))?.iter().map(hole).collect()
    }

    /// The problem of one field and multipole on one hole, in the parity and gauge of the flags.
    pub fn problem_for(&self, hole: BlackHole, field: Field, ell: u32) -> Result<Problem> {
        let (is_cauchy, c) =
            (self.choice("gauge", &[("areal", false), ("cauchy", true)])?, self.number("cauchy-c")?);
        if !is_cauchy && c.is_some() {
            refuse!("--cauchy-c has a meaning only with --gauge cauchy");
        } else if is_cauchy && self.text("potential").is_some() {
            refuse!("a --potential needs --gauge areal");
        }
        let problem =
            Problem::new(hole, field, ell)?.with_parity(self.text("parity").unwrap_or("odd").parse()?);
        if is_cauchy { problem.in_cauchy_gauge(c.unwrap_or_default()) } else { Ok(problem) }
    }

    /// For each field and multipole, the problems on each hole.
    pub fn sweep(&self) -> Result<Sweep> {
        let (fields, lengths) = (self.fields()?, LISTS.iter().map(|name| self.count(name, "0")));
        limit_rows(&lengths.chain([Ok(fields.len()), self.mode_count()]).collect::<Result<Vec<_>>>()?)?;
        let (multipoles, holes) = (self.multipoles()?, self.holes()?);
        let sweep = |field: &Field, ell: u32| {
            self.problem_for(holes[0].clone(), field.clone(), ell)?.sweep(holes.clone())
        };
        fields.iter().flat_map(|field| multipoles.iter().map(move |&ell| sweep(field, ell))).collect()
    }

    /// The one hole, field and multipole of a command that takes no lists of them.
    pub fn single(&self) -> Result<Defaults> {
        let mut fields = self.fields()?;
        for name in ["field"].into_iter().chain(LISTS) {
            if if name == "field" { fields.len() } else { self.count(name, "0")? } > 1 {
                refuse!(
                    "{} takes one value for --{name}; only modes and excitation take lists",
                    self.command.name()
                );
            }
        }
        Ok(Defaults {
            hole: self.holes()?.swap_remove(0),
            field: fields.swap_remove(0),
            ell: self.multipoles()?[0],
        })
    }

    pub fn problem(&self) -> Result<Problem> {
        let Defaults { hole, field, ell } = self.single()?;
        self.problem_for(hole, field, ell)
    }
}
