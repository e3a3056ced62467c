//! From the text of flags and files to checked values.

mod experiment;
mod lists;
mod numbers;
mod samples;
pub(crate) mod sheet;

pub(crate) use experiment::Experiment;
pub(crate) use lists::MOST_ROWS;
pub(crate) use numbers::Number;

use crate::Command;
use crate::error::Result;
use crate::output::formats::Format;
use hyperqnm_model::{Field, Gauge, InputError, Problem, Spacetime, refuse};
use hyperqnm_numeric::Exact;
use hyperqnm_spectral::{Family, Truncation};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

pub(crate) const MOST_OVERTONE: i64 = 5000;
pub(crate) const MOST_DIGITS: i64 = 1000;
const MOST_WAVEFORM_DIGITS: i64 = 26;
const LATEST_TIME: i64 = 1_000_000;
const MOST_THREADS: i64 = 1024;

/// The flags of one request.
pub(crate) struct Options<'a> {
    pub command: Command,
    flags: &'a BTreeMap<String, String>,
}

/// Names the flag in the cause of a refusal.
fn for_flag<V>(name: &str, result: std::result::Result<V, InputError>) -> Result<V> {
    Ok(result.map_err(|InputError(cause)| InputError(format!("--{name}: {cause}")))?)
}

/// `value` as a whole number within `range`, or a message that calls it `name`.
pub(crate) fn whole_number(
    name: &str,
    value: &Exact,
    range: RangeInclusive<i64>,
) -> std::result::Result<usize, InputError> {
    match value.to_integer().filter(|n| range.contains(n)) {
        Some(n) => Ok(n as usize),
        None => refuse!(
            "{name} = {value} is not allowed; it must be a whole number from {} to {}",
            range.start(),
            range.end()
        ),
    }
}

/// Refuses a table of more rows than the limit, given the lengths of the lists that it combines.
pub(crate) fn limit_rows(lengths: &[usize]) -> Result<()> {
    let rows = lengths.iter().map(|&length| length as f64).product::<f64>();
    if rows > MOST_ROWS as f64 {
        refuse!("the output would have {rows} rows; the limit is 10 million rows");
    }
    Ok(())
}

impl<'a> Options<'a> {
    pub fn new(command: Command, flags: &'a BTreeMap<String, String>) -> Self {
        Self { command, flags }
    }

    pub fn text(&self, name: &str) -> Option<&'a str> {
        self.flags.get(name).map(String::as_str)
    }

    pub fn number(&self, name: &str) -> Result<Option<Exact>> {
        self.text(name).map(|text| for_flag(name, lists::number(text))).transpose()
    }

    pub fn list(&self, name: &str, default: &str) -> Result<Vec<Exact>> {
        for_flag(name, lists::expand(self.text(name).unwrap_or(default)))
    }

    /// The length of a list, without building it.
    pub fn count(&self, name: &str, default: &str) -> Result<usize> {
        for_flag(name, lists::count(self.text(name).unwrap_or(default)))
    }

    fn whole_numbers(&self, name: &str, default: &str, most: i64) -> Result<Vec<usize>> {
        let ends = for_flag(name, lists::ends(self.text(name).unwrap_or(default)))?;
        let check = |values: Vec<Exact>| {
            values
                .iter()
                .map(|value| Ok(whole_number(name, value, 0..=most)?))
                .collect::<Result<Vec<usize>>>()
        };
        check(ends).and_then(|_| check(self.list(name, default)?))
    }

    /// A list whose values lie within `limits`, which `range` explains.
    fn bounded_list(
        &self,
        name: &str,
        default: &str,
        limits: RangeInclusive<i64>,
        range: &str,
    ) -> Result<Vec<Exact>> {
        let ends = for_flag(name, lists::ends(self.text(name).unwrap_or(default)))?;
        if let Some(outside) =
            ends.iter().find(|&value| *value < (*limits.start()).into() || *value > (*limits.end()).into())
        {
            refuse!("{name} = {outside} is outside {range}");
        }
        self.list(name, default)
    }

    /// The value of a flag that is one of `choices`, the first by default.
    fn choice<V: Clone>(&self, name: &str, choices: &[(&str, V)]) -> Result<V> {
        let given = self.text(name).unwrap_or(choices[0].0);
        match choices.iter().find(|(known, _)| known.eq_ignore_ascii_case(given.trim())) {
            Some((_, value)) => Ok(value.clone()),
            None => refuse!(
                "unknown {name} '{given}'; it must be one of {}",
                choices.iter().map(|choice| choice.0).collect::<Vec<_>>().join(", ")
            ),
        }
    }

    fn exclude(&self, name: &str, others: &[&str]) -> Result<()> {
        match others.iter().find(|other| self.text(name).is_some() && self.text(other).is_some()) {
            Some(other) => refuse!("--{name} and --{other} cannot be given together; choose one"),
            None => Ok(()),
        }
    }

    /// The files that are read, and so must not be written.
    pub fn input_files(&self) -> [Option<&'a str>; 3] {
        ["table", "initial-file", "psi-file"].map(|name| self.text(name))
    }

    pub fn format(&self) -> Result<Format> {
        self.choice("format", &[("table", Format::Table), ("csv", Format::Csv), ("json", Format::Json)])
    }

    /// The number of threads; 0 for all cores.
    pub fn threads(&self) -> Result<usize> {
        self.number("threads")?
            .map_or(Ok(0), |threads| Ok(whole_number("threads", &threads, 1..=MOST_THREADS)?))
    }

    pub fn digits(&self) -> Result<u32> {
        let waveform = matches!(self.command, Command::Reconstruct | Command::Evolve | Command::Verify);
        let (default, most) = if waveform { (10, MOST_WAVEFORM_DIGITS) } else { (12, MOST_DIGITS) };
        self.number("digits")?
            .map_or(Ok(default), |digits| Ok(whole_number("digits", &digits, 1..=most)? as u32))
    }

    pub fn families(&self) -> Result<Vec<Family>> {
        let (ringing, near_axis) = (Family::Ringing, Family::NearAxis);
        self.choice(
            "family",
            &[("ringing", vec![ringing]), ("near-axis", vec![near_axis]), ("all", vec![ringing, near_axis])],
        )
    }

    pub fn overtones(&self) -> Result<Vec<usize>> {
        self.whole_numbers("overtones", "0..7", MOST_OVERTONE)
    }

    pub fn observers(&self) -> Result<Vec<Exact>> {
        self.bounded_list("sigma", "0,0.5,1", 0..=1, "the range from 0 (scri) to 1 (the horizon)")
    }

    pub fn truncation(&self) -> Result<Truncation> {
        let overtones = self.text("overtones").map(|_| self.overtones()).transpose()?;
        Ok(Truncation { overtones, cut_from: self.number("cut-from")?.map(|s| s.to_f64()) })
    }

    pub fn fields(&self) -> Result<Vec<Field>> {
        let named: Vec<Field> = self
            .text("field")
            .unwrap_or("gravitational")
            .split(',')
            .map(|name| match name.trim() {
                "custom" if self.text("potential").is_some() => Ok(Field::Scalar),
                name => name.parse(),
            })
            .collect::<std::result::Result<_, _>>()?;
        Ok(self.text("potential").map_or(named, |potential| vec![Field::Custom(potential.to_owned())]))
    }

    pub fn multipoles(&self) -> Result<Vec<u32>> {
        Ok(self
            .whole_numbers("ell", "2", hyperqnm_model::MOST_ELL.into())?
            .into_iter()
            .map(|ell| ell as u32)
            .collect())
    }

    pub fn spacetimes(&self) -> Result<Vec<Spacetime>> {
        self.exclude("metric", &["kappa", "charge"])?;
        self.exclude("kappa", &["charge"])?;
        if let Some(metric) = self.text("metric") {
            return Ok(vec![Spacetime::with_metric(metric)?]);
        }
        let by_charge = self.text("charge").is_some();
        let values = self.bounded_list(
            if by_charge { "charge" } else { "kappa" },
            "0",
            0..=1,
            "the range from 0 (Schwarzschild) to 1 (extremal)",
        )?;
        Ok(values
            .into_iter()
            .map(if by_charge { Spacetime::with_charge } else { Spacetime::with_kappa })
            .collect::<std::result::Result<_, _>>()?)
    }

    /// The problem of one field and multipole on one spacetime, in the parity and gauge of the flags.
    pub fn problem_for(&self, spacetime: Spacetime, field: Field, ell: u32) -> Result<Problem> {
        let c = self.number("cauchy-c")?;
        let gauge = self.choice(
            "gauge",
            &[("areal", Gauge::Areal), ("cauchy", Gauge::Cauchy { c: c.clone().unwrap_or_default() })],
        )?;
        if gauge == Gauge::Areal && c.is_some() {
            refuse!("--cauchy-c has a meaning only with --gauge cauchy");
        } else if gauge != Gauge::Areal && self.text("potential").is_some() {
            refuse!("a --potential needs --gauge areal");
        }
        Ok(Problem::new(spacetime, field, ell, self.text("parity").unwrap_or("odd").parse()?)?
            .in_gauge(gauge)?)
    }

    /// For each field and multipole, the problems at each charge.
    pub fn sweeps(&self) -> Result<Vec<Vec<Problem>>> {
        let lengths = [("ell", "2"), ("kappa", "0"), ("charge", "0"), ("overtones", "0..7")]
            .map(|(name, default)| self.count(name, default));
        let (fields, lengths) = (self.fields()?, lengths.into_iter().collect::<Result<Vec<_>>>()?);
        limit_rows(&[&lengths[..], &[fields.len(), self.families()?.len()]].concat())?;
        let (multipoles, spacetimes) = (self.multipoles()?, self.spacetimes()?);
        let sweep = |field: &Field, ell: u32| {
            spacetimes
                .iter()
                .map(|spacetime| self.problem_for(spacetime.clone(), field.clone(), ell))
                .collect()
        };
        fields.iter().flat_map(|field| multipoles.iter().map(move |&ell| sweep(field, ell))).collect()
    }

    /// Refuses lists of fields, multipoles or charges.
    pub fn require_one_problem(&self) -> Result<()> {
        for name in ["field", "ell", "kappa", "charge"] {
            if if name == "field" { self.fields()?.len() } else { self.count(name, "0")? } > 1 {
                refuse!(
                    "{} takes one value for --{name}; only modes and excitation take lists",
                    self.command.name()
                );
            }
        }
        Ok(())
    }

    /// The one problem of a command that takes no lists of them.
    pub fn problem(&self) -> Result<Problem> {
        self.require_one_problem()?;
        self.problem_for(
            self.spacetimes()?.swap_remove(0),
            self.fields()?.swap_remove(0),
            self.multipoles()?[0],
        )
    }
}
