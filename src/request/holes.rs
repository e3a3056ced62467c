//! From the flags to black holes: one for each combination of the values in their lists.

use super::lists;
use super::options::{Options, for_flag};
use crate::library::number::whole_number;
use crate::readers::samples;
use crate::{BlackHole, Command};
use hyperqnm_model::{
    DIMENSIONS, Description, Hole, Interior, MetricSamples, NoHole, Refusal, Result, Spacetime, refuse,
    within,
};
use hyperqnm_numeric::Exact;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Each hole that is not Reissner-Nordström keeps its functions to 1500 digits.
const MOST_GENERAL_HOLES: usize = 10_000;
/// An evolution takes about a second.
const MOST_EVOLVED_HOLES: f64 = 1000.0;

const STATIC_FLAGS: [&str; 15] = [
    "metric-file",
    "kappa",
    "charge",
    "lambda",
    "metric",
    "metric-g",
    "metric-r",
    "potential",
    "parameter",
    "parity",
    "dimension",
    "extra-potential",
    "horizonless",
    "wall",
    "reflectivity",
];
/// The lists of numbers that come before those of the parameters, with their defaults. The first is that of the charge.
const OWN_LISTS: [(&str, &str); 4] =
    [("charge", "0"), ("lambda", "0"), ("wall", "0"), ("reflectivity", "-1")];
/// Each flag that has a meaning only beside another.
const DEPENDENT_FLAGS: [(&str, &str); 3] =
    [("metric-g", "metric"), ("metric-r", "metric"), ("reflectivity", "wall")];

/// The holes of the flags, in runs along which only the last list changes.
pub(super) struct Holes {
    pub runs: Vec<Vec<BlackHole>>,
    /// Why some combinations are left out.
    pub warnings: Vec<String>,
}

/// A list of the hole, with all flags for each of its values.
pub(super) struct HoleList {
    pub name: String,
    pub members: Vec<(Exact, BTreeMap<String, String>)>,
}

impl Options<'_> {
    /// The first that has several values.
    pub fn first_hole_list(&self) -> Result<Option<HoleList>> {
        let counts = self.hole_counts()?;
        let Some(index) = counts.iter().position(|count| count.1 > 1) else { return Ok(None) };
        if counts.iter().map(|count| count.1 as f64).product::<f64>() > MOST_EVOLVED_HOLES {
            refuse!("the limit for evolve is {MOST_EVOLVED_HOLES} holes");
        }
        let ((names, lists), flag) = (self.lists()?, counts[index].0);
        let (parameters, own) = (self.parameters()?, index.checked_sub(OWN_LISTS.len()));
        let member = |value: &Exact| {
            let setting = |(k, (name, list)): (usize, &(&str, String))| {
                format!("{name}={}", if Some(k) == own { value.to_exact_string() } else { list.clone() })
            };
            let text = own.map_or(value.to_exact_string(), |_| {
                parameters.iter().enumerate().map(setting).collect::<Vec<_>>().join(",")
            });
            (value.clone(), self.flags.clone().into_iter().chain([(flag.to_owned(), text)]).collect())
        };
        Ok(Some(HoleList {
            name: own.map_or(flag, |k| names[k]).to_owned(),
            members: lists[index].iter().map(member).collect(),
        }))
    }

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
        let own = OWN_LISTS.map(|(name, default)| {
            let name = if name == "charge" { charge } else { name };
            (name, self.text(name).unwrap_or(default).to_owned())
        });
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
    fn describe(&self, names: &[&str], values: &[&Exact]) -> Result<Description> {
        let text = |name: &str| self.text(name).map(str::to_owned);
        let (charge, cosmological) = (values[0].clone(), values[1].clone());
        let hole = match (self.text("metric"), self.text("lambda"), self.text("charge")) {
            _ if self.is_spinning() => Hole::Spin(charge),
            (Some(f), ..) => Hole::Metric { f: f.to_owned(), g: text("metric-g"), areal: text("metric-r") },
            (_, Some(_), _) => Hole::DeSitter { charge, cosmological },
            (.., Some(_)) => Hole::Charge(charge),
            _ => Hole::Kappa(charge),
        };
        let parameters = names
            .iter()
            .zip(&values[OWN_LISTS.len()..])
            .map(|(&name, &value)| (name.to_owned(), value.clone()));
        let interior = match self.text("wall") {
            Some(_) => Interior::Wall { radius: values[2].clone(), reflectivity: values[3].clone() },
            None if self.switch("horizonless")? => Interior::Horizonless,
            None => Interior::Horizon,
        };
        let range = i64::from(*DIMENSIONS.start())..=i64::from(*DIMENSIONS.end());
        let dimension =
            self.number("dimension")?.map(|number| whole_number("dimension", &number, range)).transpose()?;
        let dimension = dimension.map_or(*DIMENSIONS.start(), |dimension| dimension as u32);
        let extra_potential = text("extra-potential");
        let description = Description {
            hole,
            parameters: parameters.collect(),
            dimension,
            interior,
            extra_potential,
            samples: None,
        };
        let Some(path) = self.text("metric-file") else { return Ok(description) };
        within(path, self.metric_samples(path)?.0.fitted(description).map_err(Into::into))
    }

    /// The samples of `--metric-file`, and how they were read.
    fn metric_samples(&self, path: &str) -> Result<&(MetricSamples, Vec<String>)> {
        self.files.metric.get_or_init(|| samples::metric(path)).as_ref().map_err(Clone::clone)
    }

    /// Whether the holes are found from their metric, and not given in closed form.
    pub fn has_general_holes(&self) -> bool {
        ["metric", "metric-file", "lambda", "wall"].into_iter().any(|name| self.text(name).is_some())
    }

    pub fn is_spinning(&self) -> bool {
        self.text("spin").is_some()
            || matches!(self.command, Command::Mixing | Command::Flux | Command::Spheroidal)
    }

    /// The names of the parameters and the values of each list, unless the flags contradict each other.
    fn lists(&self) -> Result<(Vec<&str>, Vec<Vec<Exact>>)> {
        let given = |flags: &[&'static str]| flags.iter().copied().find(|name| self.text(name).is_some());
        match (self.is_spinning(), given(&STATIC_FLAGS), given(&["azimuthal", "harmonics", "spin-weight"])) {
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
        self.exclude("metric-file", &["metric", "kappa", "charge", "lambda"])?;
        self.exclude("kappa", &["charge", "lambda"])?;
        let count: f64 = self.hole_counts()?.iter().map(|count| count.1 as f64).product();
        if let Some((name, other)) = DEPENDENT_FLAGS
            .iter()
            .find(|(name, other)| self.text(name).is_some() && self.text(other).is_none())
        {
            refuse!("--{name} needs a --{other}");
        } else if self.has_general_holes() && count > MOST_GENERAL_HOLES as f64 {
            refuse!(
                "the sweep has {count} holes; the limit for --metric, --lambda and --wall is {MOST_GENERAL_HOLES}"
            );
        }
        let names: Vec<&str> = self.parameters()?.into_iter().map(|parameter| parameter.0).collect();
        let lists = self.hole_lists()?.into_iter().map(|(name, text)| for_flag(name, lists::expand(&text)));
        Ok((names, lists.collect::<Result<_>>()?))
    }

    /// The hole with the first value of each list.
    pub fn description(&self) -> Result<Description> {
        let (names, lists) = self.lists()?;
        self.describe(&names, &lists.iter().map(|list| &list[0]).collect::<Vec<_>>())
    }

    pub fn holes(&self) -> Result<Holes> {
        let (names, lists) = self.lists()?;
        let count: usize = lists.iter().map(Vec::len).product();
        let find = |mut index: usize| -> Result<_> {
            let mut values = Vec::new();
            for list in lists.iter().rev() {
                values.insert(0, &list[index % list.len()]);
                index /= list.len();
            }
            Ok(Spacetime::find(self.describe(&names, &values)?)?)
        };
        let found: Vec<_> = match count > 1 && self.has_general_holes() {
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
        let remarks = self.files.metric.get().into_iter().flatten().flat_map(|read| read.1.clone());
        match causes.clone().next().filter(|_| runs.is_empty()) {
            Some(cause) => Err(Refusal::from(cause.clone()).into()),
            None => Ok(Holes {
                runs,
                warnings: causes.map(|cause| format!("rows are left out: {cause}")).chain(remarks).collect(),
            }),
        }
    }
}
