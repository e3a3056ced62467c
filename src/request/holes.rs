//! From the flags to black holes: one for each combination of the values in their lists.

use super::lists;
use super::options::{Options, for_flag};
use crate::{BlackHole, Command};
use hyperqnm_model::{Description, Hole, NoHole, Refusal, Result, Spacetime, refuse};
use hyperqnm_numeric::Exact;
use rayon::prelude::*;

/// Each hole that is not Reissner-Nordström keeps its functions to 1500 digits.
const MOST_GENERAL_HOLES: usize = 10_000;

const STATIC_FLAGS: [&str; 8] =
    ["kappa", "charge", "lambda", "metric", "metric-g", "potential", "parameter", "parity"];

/// The holes of the flags, in runs along which only the last list changes.
pub(super) struct Holes {
    pub runs: Vec<Vec<BlackHole>>,
    /// Why some combinations are left out.
    pub warnings: Vec<String>,
}

impl Options<'_> {
    /// Each `--parameter` with the text of its list. Several are joined by commas.
    fn parameters(&self) -> Result<Vec<(&str, String)>> {
        let mut parameters: Vec<(&str, String)> = Vec::new();
        for item in self.text("parameter").into_iter().flat_map(|text| text.split(',')) {
            match (item.split_once('='), parameters.last_mut()) {
                (Some((name, values)), _) => parameters.push((name.trim(), values.to_owned())),
                (None, Some((_, values))) => values.extend([",", item]),
                (None, None) => refuse!(
                    "--parameter needs a name and its values, such as g=0.5 or g=0:1:0.1, not '{item}'"
                ),
            }
        }
        Ok(parameters)
    }

    /// The flags that describe a hole by numbers, each with the text of its list.
    fn hole_lists(&self) -> Result<Vec<(&str, String)>> {
        let charge = ["kappa", "spin"].into_iter().find(|name| self.text(name).is_some()).unwrap_or("charge");
        let own = [charge, "lambda"].map(|name| (name, self.text(name).unwrap_or("0").to_owned()));
        Ok(own
            .into_iter()
            .chain(self.parameters()?.into_iter().map(|(_, values)| ("parameter", values)))
            .collect())
    }

    /// The length of each list of the hole, by its flag.
    pub fn hole_counts(&self) -> Result<Vec<(&str, usize)>> {
        self.hole_lists()?
            .into_iter()
            .map(|(name, text)| Ok((name, for_flag(name, lists::count(&text))?)))
            .collect()
    }

    /// The hole with these values of the lists.
    fn describe(&self, names: &[&str], values: &[&Exact]) -> Description {
        let (charge, cosmological) = (values[0].clone(), values[1].clone());
        let hole = match (self.text("metric"), self.text("lambda"), self.text("charge")) {
            _ if self.is_spinning() => Hole::Spin(charge),
            (Some(f), ..) => Hole::Metric { f: f.to_owned(), g: self.text("metric-g").map(str::to_owned) },
            (_, Some(_), _) => Hole::DeSitter { charge, cosmological },
            (.., Some(_)) => Hole::Charge(charge),
            _ => Hole::Kappa(charge),
        };
        let parameters =
            names.iter().zip(&values[2..]).map(|(&name, &value)| (name.to_owned(), value.clone()));
        Description { hole, parameters: parameters.collect() }
    }

    pub fn is_spinning(&self) -> bool {
        self.text("spin").is_some() || self.command == Command::Mixing
    }

    /// The names of the parameters and the values of each list, unless the flags contradict each other.
    fn lists(&self) -> Result<(Vec<&str>, Vec<Vec<Exact>>)> {
        let given = |flags: &[&'static str]| flags.iter().copied().find(|name| self.text(name).is_some());
        match (self.is_spinning(), given(&STATIC_FLAGS), given(&["azimuthal", "harmonics"])) {
            (true, Some(name), _) => refuse!(
                "--{name} needs a static hole, and cannot be given with a spin; a spinning hole is Kerr's, with no \
                 charge, and Teukolsky's equation has no parity"
            ),
            // A table may have a column of spins.
            (false, _, Some(name)) if self.command != Command::Check => refuse!(
                "--{name} needs a --spin; on a static hole nothing depends on m, and harmonics do not mix"
            ),
            _ => {}
        }
        self.exclude("metric", &["kappa", "charge", "lambda"])?;
        self.exclude("kappa", &["charge", "lambda"])?;
        let count: f64 = self.hole_counts()?.iter().map(|count| count.1 as f64).product();
        if self.text("metric-g").is_some() && self.text("metric").is_none() {
            refuse!("--metric-g needs a --metric");
        } else if self.text("metric").or(self.text("lambda")).is_some() && count > MOST_GENERAL_HOLES as f64 {
            refuse!(
                "the sweep has {count} holes; the limit for --metric and --lambda is {MOST_GENERAL_HOLES}"
            );
        }
        let names: Vec<&str> = self.parameters()?.into_iter().map(|parameter| parameter.0).collect();
        let lists = self.hole_lists()?.into_iter().map(|(name, text)| for_flag(name, lists::expand(&text)));
        Ok((names, lists.collect::<Result<_>>()?))
    }

    /// The hole with the first value of each list.
    pub fn description(&self) -> Result<Description> {
        let (names, lists) = self.lists()?;
        Ok(self.describe(&names, &lists.iter().map(|list| &list[0]).collect::<Vec<_>>()))
    }

    pub fn holes(&self) -> Result<Holes> {
        let (names, lists) = self.lists()?;
        let count: usize = lists.iter().map(Vec::len).product();
        let find = |mut index: usize| {
            let mut values = Vec::new();
            for list in lists.iter().rev() {
                values.insert(0, &list[index % list.len()]);
                index /= list.len();
            }
            Spacetime::find(self.describe(&names, &values))
        };
        let found: Vec<_> = match count > 1 && self.text("metric").or(self.text("lambda")).is_some() {
            true => self.in_parallel(|| (0..count).into_par_iter().map(find).collect())?,
            false => (0..count).map(find).collect(),
        };
        let found: Vec<Result<Spacetime, NoHole>> = found.into_iter().collect::<Result<_, _>>()?;
        let causes = found.iter().filter_map(|hole| hole.as_ref().err());
        let run = lists.iter().map(Vec::len).rfind(|&length| length > 1).unwrap_or(1);
        let holes = |run: &[Result<Spacetime, NoHole>]| {
            run.iter().flatten().cloned().map(BlackHole).collect::<Vec<_>>()
        };
        let runs: Vec<_> = found.chunks(run).map(holes).filter(|run| !run.is_empty()).collect();
        match causes.clone().next().filter(|_| runs.is_empty()) {
            Some(cause) => Err(Refusal::from(cause.clone()).into()),
            None => Ok(Holes {
                runs,
                warnings: causes.map(|cause| format!("rows are left out: {cause}")).collect(),
            }),
        }
    }
}
