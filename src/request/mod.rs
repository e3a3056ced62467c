//! The door for text: a command with its flags, as the command line and Python give them.

mod advice;
pub(crate) mod answer;
mod audits;
mod commands;
mod experiment;
pub(crate) mod flags;
mod holes;
mod lists;
mod options;
#[cfg(feature = "plots")]
mod pictures;
mod problems;
mod ringdown;
mod scattering;
pub(crate) mod tabulate;

use crate::readers::series::Source;
use crate::reports::files::Destination;
use crate::{Answer, Command, Progress, Series};
use hyperqnm_model::{Result, refuse};
use options::Options;
use std::collections::BTreeMap;

/// A command with its flags. A clone has a [`Progress`] of its own.
#[derive(Debug)]
pub struct Request {
    command: Command,
    flags: BTreeMap<String, String>,
    sources: Vec<Source>,
    progress: Progress,
}

impl Clone for Request {
    fn clone(&self) -> Self {
        Self { flags: self.flags.clone(), sources: self.sources.clone(), ..Self::new(self.command) }
    }
}

impl Request {
    /// The command with every flag at its default, except that `verify` writes no files unless `out` is set.
    pub fn new(command: Command) -> Self {
        Self { command, flags: BTreeMap::new(), sources: Vec::new(), progress: Progress::default() }
    }

    /// Sets the flag `--name`, or adds a `parameter` or a `file` to audit. It is checked when the request is run.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl ToString) -> Self {
        self.sources.extend((name == "file").then(|| Source::File(value.to_string())));
        let earlier = self.flags.remove(name).filter(|_| name == "parameter").map(|earlier| earlier + ",");
        self.flags.insert(name.to_owned(), earlier.unwrap_or_default() + &value.to_string());
        self
    }

    /// For `audit` and `fit`: adds a series in place of a file.
    #[must_use]
    pub fn with_series(self, series: Series) -> Self {
        self.with_source(Source::Given(series))
    }

    /// For the Python package: the same for a series in any form.
    #[doc(hidden)]
    #[must_use]
    pub fn with_source(mut self, source: Source) -> Self {
        self.flags.insert("file".to_owned(), String::new());
        self.sources.push(source);
        self
    }

    /// The handle to this request's progress.
    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    /// Computes the answer, and writes the files that `output`, `plot` and `out` name.
    pub fn run(&self) -> Result<Answer> {
        let answer = self.answer();
        self.progress.0.resume();
        answer
    }

    fn answer(&self) -> Result<Answer> {
        if let Some(name) = self.flags.keys().find(|name| self.command.flags().all(|flag| flag.name != *name))
        {
            let known: Vec<&str> = self.command.flags().map(|flag| flag.name).collect();
            let advice = self.command.advice(name).map(|advice| format!("; {advice}")).unwrap_or_default();
            refuse!(
                "{} has no flag '{name}'{advice}; its flags are {}",
                self.command.name(),
                known.join(", ")
            );
        }
        let options = Options {
            command: self.command,
            flags: &self.flags,
            sources: &self.sources,
            progress: &self.progress,
            problem: Default::default(),
            files: &Default::default(),
        };
        let format = options.digits().and(options.format())?;
        // A file that cannot be written is reported before the work, not after it.
        let inputs = options.input_files();
        let [output, plot] = ["output", "plot"]
            .map(|name| options.text(name).map(|path| Destination::new(path, &inputs)).transpose());
        let (output, plot) = (output?, plot?);
        if options.text("plot").is_some_and(|path| !path.to_lowercase().ends_with(".svg") || output == plot) {
            refuse!("--plot draws SVG only, and needs a file of its own whose name ends in .svg");
        } else if plot.is_some() && !cfg!(feature = "plots") {
            refuse!("--plot needs the crate's feature 'plots'");
        }
        let mut answer =
            Answer { format, ..commands::run(&options).map_err(|error| options.with_advice(error))? };
        answer.notes.warnings.iter_mut().for_each(advice::add_flag);
        if let Some(output) = output {
            output.write(|file| answer.write(file))?;
        }
        #[cfg(feature = "plots")]
        if let Some(plot) = plot {
            plot.write(|file| file.write_all(pictures::of_answer(self.command, &answer).as_bytes()))?;
        }
        Ok(answer)
    }
}
