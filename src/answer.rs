//! What a request gives.

use crate::Table;
use crate::output::formats::Format;
use std::io::{self, Write};

/// Whether an answer can be relied on, in rising order of concern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Outcome {
    /// Every value has the accuracy asked for; exit code 0.
    Done,
    /// Some value misses it, and its error says by how much; exit code 3.
    Unresolved,
    /// The two methods disagree, or `check` found a faulty row; exit code 1.
    Disagree,
}

impl Outcome {
    /// `done`, `unresolved` or `disagree`.
    pub fn name(self) -> &'static str {
        ["done", "unresolved", "disagree"][self as usize]
    }

    /// The exit code of the command line.
    pub fn exit_code(self) -> u8 {
        [0, 3, 1][self as usize]
    }
}

/// What `verify` gives beside its residuals.
#[derive(Clone, Debug)]
pub(crate) struct Report {
    /// The verdict in a few lines.
    pub text: String,
    /// The times compared, and the growth rates.
    pub coverage: Option<String>,
    pub summary: String,
    pub checks: Table,
    pub tails: Table,
    pub modes: Table,
}

/// The result of a request.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(crate) table: Table,
    pub(crate) outcome: Outcome,
    pub(crate) warnings: Vec<String>,
    pub(crate) report: Option<Report>,
    pub(crate) format: Format,
}

impl Answer {
    pub(crate) fn new(table: Table) -> Self {
        Self { table, outcome: Outcome::Done, warnings: Vec::new(), report: None, format: Format::Table }
    }

    pub(crate) fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Records that something was not resolved, and why.
    pub(crate) fn fall_short(&mut self, cause: String) {
        self.outcome = self.outcome.max(Outcome::Unresolved);
        self.warn(format!("unresolved: {cause}"));
    }

    /// The command's table; for `verify`, the residuals.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// The further tables of `verify`, by name: `checks`, `tails` and `modes`.
    pub fn other_tables(&self) -> impl Iterator<Item = (&'static str, &Table)> {
        self.report.iter().flat_map(|report| {
            [("checks", &report.checks), ("tails", &report.tails), ("modes", &report.modes)]
        })
    }

    /// The text of `verify`'s `summary.json`.
    pub fn summary(&self) -> Option<&str> {
        self.report.as_ref().map(|report| report.summary.as_str())
    }

    /// Whether the answer can be relied on.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// What the user should know beside the table.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Writes what the command line prints, in the request's `format`.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match (&self.report, self.format) {
            (None, format) => format.write(&self.table, out),
            (Some(report), Format::Table) => out.write_all(report.text.as_bytes()),
            (Some(report), Format::Csv) => Format::Csv.write(&report.checks, out),
            (Some(report), Format::Json) => out.write_all(report.summary.as_bytes()),
        }
    }
}
