//! From the text of flags to checked values.

use super::lists;
use super::tabulate::Tabulate;
use crate::Problem;
use crate::Unit;
use crate::library::number::{require_sigma, whole_number};
use crate::library::overtones::MOST_OVERTONE;
use crate::library::task::{OF_VALUES, OF_WAVEFORMS};
use crate::library::threads::{MOST_THREADS, on_threads};
use crate::library::unit::unit_named;
use crate::readers::samples::Samples;
use crate::readers::series::Source;
use crate::reports::formats::Format;
use crate::{Answer, Command, Family, Overtones, Progress, Task};
use hyperqnm_model::MetricSamples;
use hyperqnm_model::{MOST_ELL, Result, refuse, within};
use hyperqnm_numeric::Exact;
use std::collections::BTreeMap;
use std::sync::OnceLock;

const DEFAULT_OVERTONES: &str = "0..7";
const DEFAULT_SIGMAS: &str = "0,0.5,1";

/// The flags of one request.
pub(super) struct Options<'a> {
    pub command: Command,
    pub flags: &'a BTreeMap<String, String>,
    pub sources: &'a [Source],
    pub progress: &'a Progress,
    pub files: &'a SampleFiles,
    /// It is costly to find.
    pub problem: OnceLock<Result<Problem>>,
}

/// The files of samples that have been read. Each may be a pipe, and so is read only once.
#[derive(Default)]
pub(super) struct SampleFiles {
    pub metric: OnceLock<Result<(MetricSamples, Vec<String>)>>,
    pub data: OnceLock<Result<Samples>>,
}

/// Names the flag in the cause of a refusal.
pub(super) fn for_flag<V>(name: &str, result: Result<V>) -> Result<V> {
    within(format_args!("--{name}"), result)
}

impl<'a> Options<'a> {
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

    /// A list whose ends pass `check`, which is known before it is built.
    pub fn bounded_list(
        &self,
        name: &str,
        default: &str,
        check: impl Fn(&Exact) -> Result<()>,
    ) -> Result<Vec<Exact>> {
        for_flag(name, lists::ends(self.text(name).unwrap_or(default)))?.iter().try_for_each(check)?;
        self.list(name, default)
    }

    pub fn whole_numbers(&self, name: &str, default: &str, most: i64) -> Result<Vec<usize>> {
        let whole = |value: &Exact| whole_number(name, value, 0..=most).map(|n| n as usize);
        self.bounded_list(name, default, |end| whole(end).map(drop))?.iter().map(whole).collect()
    }

    /// The value of a flag that is one of `choices`, the first by default.
    pub fn choice<V: Clone>(&self, name: &str, choices: &[(&str, V)]) -> Result<V> {
        let given = self.text(name).unwrap_or(choices[0].0);
        match choices.iter().find(|(known, _)| known.eq_ignore_ascii_case(given.trim())) {
            Some((_, value)) => Ok(value.clone()),
            None => refuse!(
                "unknown {name} '{given}'; it must be one of {}",
                choices.iter().map(|choice| choice.0).collect::<Vec<_>>().join(", ")
            ),
        }
    }

    /// Whether a flag without a value is given.
    pub fn switch(&self, name: &str) -> Result<bool> {
        self.choice(name, &[("false", false), ("true", true)])
    }

    pub fn exclude(&self, name: &str, others: &[&str]) -> Result<()> {
        match others.iter().find(|other| self.text(name).is_some() && self.text(other).is_some()) {
            Some(other) => refuse!("--{name} and --{other} cannot be given together; choose one"),
            None => Ok(()),
        }
    }

    /// The files that are read, and so must not be written.
    pub fn input_files(&self) -> Vec<Option<&'a str>> {
        let path =
            |source: &'a Source| if let Source::File(path) = source { Some(path.as_str()) } else { None };
        let flagged = ["table", "initial-file", "psi-file", "metric-file"].map(|name| self.text(name));
        flagged.into_iter().chain(self.sources.iter().map(path)).collect()
    }

    /// That of `--format`, or else of the ending of `--output`.
    pub fn format(&self) -> Result<Format> {
        let ending =
            self.text("output").and_then(|path| path.rsplit_once('.')).map(|parts| parts.1.to_lowercase());
        match (self.text("format"), ending.as_deref()) {
            (None, Some("csv")) => return Ok(Format::Csv),
            (None, Some("json")) => return Ok(Format::Json),
            (None, Some("tex")) => return Ok(Format::Latex),
            _ => {}
        }
        let formats = [
            ("table", Format::Table),
            ("csv", Format::Csv),
            ("json", Format::Json),
            ("latex", Format::Latex),
            ("latex-wide", Format::WideLatex),
        ];
        match self.choice("format", &formats)? {
            Format::WideLatex if self.command != Command::Modes => {
                refuse!("--format latex-wide lays out modes only; take latex")
            }
            format => Ok(format),
        }
    }

    pub fn digits(&self) -> Result<u32> {
        let is_waveform =
            matches!(self.command, Command::Reconstruct | Command::Evolve | Command::Verify | Command::Audit);
        let range = if is_waveform { OF_WAVEFORMS } else { OF_VALUES };
        let named = |digits: Exact| {
            whole_number("digits", &digits, 1..=range.most.into()).map(|digits| digits as u32)
        };
        self.number("digits")?.map_or(Ok(range.default), named)
    }

    fn threads(&self) -> Result<Option<usize>> {
        self.number("threads")?
            .map(|threads| Ok(whole_number("threads", &threads, 1..=MOST_THREADS)? as usize))
            .transpose()
    }

    /// Does `work` on the threads of the flags.
    pub fn in_parallel<R: Send>(&self, work: impl FnOnce() -> R + Send) -> Result<R> {
        on_threads(self.threads()?, &self.progress.0, &mut || {}, work)
    }

    /// The result of `task`, with the digits and threads of the flags.
    pub fn compute<R: Send>(&self, mut task: Task<R>) -> Result<R> {
        if self.text("digits").is_some() {
            task = task.digits(self.digits()?);
        }
        if let Some(unit) = self.unit()? {
            task = task.in_unit(unit);
        }
        if let Some(threads) = self.threads()? {
            task = task.threads(threads);
        }
        task.watched_by(self.progress).compute()
    }

    /// The same as a table.
    pub fn answer<R: Tabulate<Context = ()>>(&self, task: Task<R>) -> Result<Answer> {
        self.compute(task.tabulated(()))
    }

    fn families(&self) -> Result<Vec<Family>> {
        match self.text("family") {
            Some(name) if name.trim().eq_ignore_ascii_case("all") => Ok(Family::ALL.to_vec()),
            name => Ok(vec![name.map_or(Ok(Family::Ringing), str::parse)?]),
        }
    }

    pub fn overtone_numbers(&self) -> Result<Vec<usize>> {
        self.whole_numbers(
            "overtones",
            if self.command == Command::Spheroidal { "0" } else { DEFAULT_OVERTONES },
            MOST_OVERTONE,
        )
    }

    pub fn overtones(&self) -> Result<Overtones> {
        let mut overtones = Overtones::of(self.families()?, self.overtone_numbers()?);
        if self.text("overtones").is_none() {
            overtones = overtones.as_far_as_found();
        }
        if self.switch("mirror")? {
            overtones = overtones.mirrored();
        }
        Ok(self.harmonics()?.into_iter().fold(overtones, Overtones::along))
    }

    pub fn unit(&self) -> Result<Option<Unit>> {
        self.text("unit").map(unit_named).transpose()
    }

    pub fn harmonics(&self) -> Result<Option<Vec<u32>>> {
        let listed = self
            .text("harmonics")
            .map(|_| self.whole_numbers("harmonics", "", MOST_ELL.into()))
            .transpose()?;
        Ok(listed.map(|listed| listed.into_iter().map(|harmonic| harmonic as u32).collect()))
    }

    /// The most modes of one problem.
    pub fn mode_count(&self) -> Result<usize> {
        Ok(self.families()?.len() * self.count("overtones", DEFAULT_OVERTONES)?)
    }

    pub fn sigmas(&self) -> Result<Vec<Exact>> {
        self.bounded_list("sigma", DEFAULT_SIGMAS, require_sigma)
    }

    pub fn observer_count(&self) -> Result<usize> {
        self.count("sigma", DEFAULT_SIGMAS)
    }
}
