//! The command line.

mod help;

use crate::{Answer, Command, Error, Request};
use clap::ArgMatches;
use clap::error::{ContextKind, ErrorKind};
use clap_complete::Shell;
use indicatif::{ProgressBar, ProgressStyle};
use std::ffi::OsString;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

const BAD_INPUT: u8 = 2;
const UNRESOLVED: u8 = 3;
/// Work shorter than this shows no progress bar.
const QUIET_TIME: Duration = Duration::from_secs(1);

fn request(command: Command, matches: &ArgMatches) -> Request {
    let defaults = if command == Command::Verify {
        Request::new(command).with("out", "hyperqnm-report")
    } else {
        Request::new(command)
    };
    let values = |name: &'static str| {
        matches.get_many::<String>(name).into_iter().flatten().map(move |value| (name, value))
    };
    let given = command.flags().flat_map(|flag| values(flag.name));
    given.fold(defaults, |request, (name, value)| request.with(name, value))
}

/// Runs the request, with a progress bar if it takes long and there is a terminal to show one.
fn run(request: &Request) -> Result<Answer, Error> {
    if !io::stderr().is_terminal() {
        return request.run();
    }
    let (running, finished) = mpsc::channel::<()>();
    let progress = request.progress();
    let watcher = std::thread::spawn(move || {
        let is_running = |wait: Duration| finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
        if is_running(QUIET_TIME) {
            let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_bar} {pos}/{len}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(1).with_style(style).with_elapsed(QUIET_TIME);
            while is_running(QUIET_TIME / 10) {
                let (done, known) = progress.steps();
                bar.set_length(known.max(done + 1));
                bar.set_position(done);
                bar.tick();
            }
            bar.finish_and_clear();
        }
    });
    let answer = request.run();
    drop(running);
    // A bar that failed to draw is no reason to lose the answer.
    let _ = watcher.join();
    answer
}

/// Tells the user on standard error, which may be closed.
fn tell(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "hyperqnm: {message}");
}

/// What was probably meant by a flag that the parser does not know.
fn advice(arguments: &[OsString], error: &clap::Error) -> Option<String> {
    let command: Command = arguments.get(1)?.to_str()?.parse().ok()?;
    let flag = error
        .get(ContextKind::InvalidArg)
        .filter(|_| error.kind() == ErrorKind::UnknownArgument)?
        .to_string();
    let advice = command.advice(flag.strip_prefix('-')?.trim_start_matches('-'))?;
    Some(format!("{} has no flag '{flag}'; {advice}", command.name()))
}

/// Runs the command line, of which the first argument is the program's name, and gives its exit code.
#[doc(hidden)]
pub fn command_line(arguments: Vec<OsString>) -> u8 {
    let matches = match help::interface().try_get_matches_from(&arguments) {
        Ok(matches) => matches,
        Err(error) => {
            // Help and complaints alike may go to a closed pipe.
            advice(&arguments, &error).map_or_else(|| drop(error.print()), tell);
            return if error.use_stderr() { BAD_INPUT } else { 0 };
        }
    };
    if let Some(&shell) =
        matches.subcommand_matches(help::COMPLETIONS).and_then(|own| own.get_one::<Shell>("shell"))
    {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut help::interface(), "hyperqnm", &mut script);
        return io::stdout().write_all(&script).map_or(BAD_INPUT, |()| 0);
    }
    let Some((Ok(command), matches)) = matches.subcommand().map(|(name, matches)| (name.parse(), matches))
    else {
        return BAD_INPUT;
    };
    let answer = match run(&request(command, matches)) {
        Ok(answer) => answer,
        Err(error) => {
            tell(&error);
            return if matches!(error, Error::Input(_)) { BAD_INPUT } else { UNRESOLVED };
        }
    };
    let mut out = BufWriter::new(io::stdout().lock());
    let written = if matches.contains_id("output") {
        Ok(())
    } else {
        answer.write(&mut out).and_then(|()| out.flush())
    };
    answer.warnings().iter().for_each(tell);
    match written {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            tell(format!("cannot write the output: {cause}"));
            BAD_INPUT
        }
        _ => answer.outcome().exit_code(),
    }
}
