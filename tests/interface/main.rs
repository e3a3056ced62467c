//! The command line as users meet it: refusals, formats, files, pictures and the manual's examples.

mod audit;
mod check;
#[cfg(unix)]
mod files;
mod forms;
mod manual;
mod output;
mod people;
mod readers;
mod refusals;

use std::path::Path;
use std::process::Command;

struct Run {
    code: i32,
    out: String,
    err: String,
}

/// The cells of a column of the CSV that a run printed.
fn column(run: &Run, name: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(run.out.as_bytes());
    let index = reader.headers().unwrap().iter().position(|heading| heading == name);
    reader.records().map(|record| record.unwrap()[index.unwrap()].to_owned()).collect()
}

/// Splits at spaces outside double quotes.
fn words(line: &str) -> Vec<String> {
    let parts = line.split('"').enumerate();
    parts
        .flat_map(|(k, part)| if k % 2 == 1 { vec![part] } else { part.split_whitespace().collect() })
        .map(str::to_owned)
        .collect()
}

fn command(directory: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_hyperqnm"));
    command.current_dir(directory).args(words(line));
    command
}

fn run_in(directory: &Path, line: &str) -> Run {
    let output = command(directory, line).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { code: output.status.code().unwrap(), out, err }
}

fn run(line: &str) -> Run {
    run_in(tempfile::tempdir().unwrap().path(), line)
}

/// Runs with a file named `file` of this content.
fn run_on(content: impl AsRef<[u8]>, line: &str) -> Run {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("file"), content).unwrap();
    run_in(directory.path(), line)
}
