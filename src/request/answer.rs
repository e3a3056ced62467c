//! What a request gives.

use crate::library::outcome::Notes;
use crate::reports::formats::Format;
use crate::reports::verification::Report;
use crate::{Audit, Complex64, Outcome, Table};
use std::io::{self, Write};
use std::sync::Arc;

/// The result of a request.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(super) table: Table,
    pub(super) notes: Notes,
    pub(super) report: Option<Report>,
    /// The series of `audit`, for its picture.
    #[cfg_attr(not(feature = "plots"), expect(dead_code))]
    pub(super) audits: Arc<Vec<Audit>>,
    /// The series and the fit of `fit`, for its picture.
    #[cfg_attr(not(feature = "plots"), expect(dead_code))]
    pub(super) traces: Vec<(f64, [Complex64; 2])>,
    pub(super) format: Format,
}

impl Answer {
    pub(super) fn new(table: Table, notes: Notes) -> Self {
        Self { table, notes, report: None, audits: Arc::default(), traces: Vec::new(), format: Format::Table }
    }

    pub(super) fn of_report(report: Report, notes: Notes) -> Self {
        Self { report: Some(report.clone()), ..Self::new(report.residuals, notes) }
    }

    /// The same with these `warnings` after its own.
    pub(super) fn with_warnings(mut self, warnings: Vec<String>) -> Self {
        self.notes.warnings.extend(warnings);
        self
    }

    /// The same with the `remarks` of a reader before its own warnings.
    pub(super) fn after_remarks(mut self, remarks: Vec<String>) -> Self {
        self.notes.warnings.splice(..0, remarks);
        self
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
        self.notes.outcome
    }

    /// What the user should know beside the table.
    pub fn warnings(&self) -> &[String] {
        &self.notes.warnings
    }

    /// Writes what the command line prints, in the request's `format`.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match (&self.report, self.format) {
            (None, format) => format.write(&self.table, out),
            (Some(report), Format::Table) => out.write_all(report.text.as_bytes()),
            (Some(report), format @ (Format::Csv | Format::Latex | Format::WideLatex)) => {
                format.write(&report.checks, out)
            }
            (Some(report), Format::Json) => out.write_all(report.summary.as_bytes()),
        }
    }
}
