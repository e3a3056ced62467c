//! A command with its flags, and the running of it.

use crate::error::{Failure, Result};
use crate::input::Options;
use crate::output::files::Destination;
use crate::{Answer, Command, Error, commands};
use hyperqnm_model::refuse;
use hyperqnm_numeric::monitor::Monitor;
use std::collections::BTreeMap;

/// Numbers of 1500 digits live on the stack, and a waiting thread takes on other work.
const STACK_BYTES: usize = 64 << 20;

/// A handle by which another thread watches or cancels a request.
#[derive(Clone, Debug, Default)]
pub struct Progress(Monitor);

impl Progress {
    /// The steps done, and the steps known so far.
    pub fn steps(&self) -> (u64, u64) {
        self.0.progress()
    }

    /// Makes the request's present run, or else its next, end with [`Error::Interrupted`].
    pub fn cancel(&self) {
        self.0.cancel();
    }
}

/// A command with its flags. A clone has a [`Progress`] of its own.
#[derive(Debug)]
pub struct Request {
    command: Command,
    flags: BTreeMap<String, String>,
    progress: Progress,
}

impl Clone for Request {
    fn clone(&self) -> Self {
        Self { command: self.command, flags: self.flags.clone(), progress: Progress::default() }
    }
}

impl Request {
    /// The command with every flag at its default, except that `verify` writes no files unless `out` is set.
    pub fn new(command: Command) -> Self {
        Self { command, flags: BTreeMap::new(), progress: Progress::default() }
    }

    /// Sets the flag `--name`. It is checked when the request is run.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl ToString) -> Self {
        self.flags.insert(name.to_owned(), value.to_string());
        self
    }

    /// The handle to this request's progress.
    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    /// Computes the answer, and writes the files that `output`, `plot` and `out` name.
    pub fn run(&self) -> std::result::Result<Answer, Error> {
        let answer = self.answer().map_err(Error::of);
        self.progress.0.resume();
        answer
    }

    fn answer(&self) -> Result<Answer> {
        if let Some(name) = self.flags.keys().find(|name| self.command.flags().all(|flag| flag.name != *name))
        {
            let known: Vec<&str> = self.command.flags().map(|flag| flag.name).collect();
            refuse!("{} has no flag '{name}'; its flags are {}", self.command.name(), known.join(", "));
        }
        let options = Options::new(self.command, &self.flags);
        let format = options.format()?;
        // A file that cannot be written is reported before the work, not after it.
        let inputs = options.input_files();
        let [output, plot] = ["output", "plot"]
            .map(|name| options.text(name).map(|path| Destination::new(path, &inputs)).transpose());
        let (output, plot) = (output?, plot?);
        if options.text("plot").is_some_and(|path| !path.to_lowercase().ends_with(".svg") || output == plot) {
            refuse!("--plot draws SVG only, and needs a file of its own whose name ends in .svg");
        }
        let monitor = self.progress.0.clone();
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(options.threads()?)
            .stack_size(STACK_BYTES)
            .start_handler(move |_| monitor.attach());
        let pool = pool
            .build()
            .map_err(|cause| Failure::Unresolved(format!("cannot start the threads: {cause}")))?;
        let mut answer = pool.install(|| commands::run(&options))?;
        answer.format = format;
        if let Some(output) = output {
            output.write(|file| answer.write(file))?;
        }
        if let Some(plot) = plot {
            plot.write(|file| {
                file.write_all(crate::output::plots::of_answer(self.command, &answer).as_bytes())
            })?;
        }
        Ok(answer)
    }
}
