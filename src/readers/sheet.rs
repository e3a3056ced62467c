//! Tables as people save them: in any common encoding, with any common separator, under a title or comments.

use super::header::{Header, Schema};
use super::numbers::{could_be_thousands, decimal};
use super::text::{is_comment, load, split};
use hyperqnm_model::{Error, Result, refuse, within};
use hyperqnm_numeric::Exact;

/// A quoted cell may run over this many lines; beyond them its quote is taken to be stray.
const MOST_CONTINUATIONS: usize = 100;

/// One record of a file.
pub(super) struct Record<'a> {
    pub names: &'a [String],
    cells: Vec<String>,
}

impl Record<'_> {
    pub fn has_column(&self, name: &str) -> bool {
        self.names.iter().any(|other| other == name)
    }

    /// The cell of a column, unless there is none or it is empty.
    pub fn text(&self, name: &str) -> Option<&str> {
        let cell = self.cells.get(self.names.iter().position(|other| other == name)?)?;
        Some(cell.as_str()).filter(|cell| !cell.is_empty())
    }

    /// A number in the usual notation, with the digits that it has in the file.
    pub fn decimal(&self, name: &str) -> Result<String> {
        let Some(cell) = self.text(name) else { refuse!("column {name} is empty") };
        within(format_args!("column {name}"), decimal(cell))
    }

    pub fn number(&self, name: &str) -> Result<Option<Exact>> {
        self.text(name).map(|_| Ok(self.decimal(name)?.parse()?)).transpose()
    }
}

/// The cells of the record that begins with `first`, and goes on in `lines` while a quote is open.
fn record<'a>(first: &str, lines: impl Iterator<Item = &'a str>, separator: char) -> Result<Vec<String>> {
    let (mut record, mut lines) = (first.to_owned(), lines.take(MOST_CONTINUATIONS));
    loop {
        if let Some(cells) = split(&record, separator) {
            return Ok(cells);
        }
        record.extend([" ", lines.next().ok_or_else(|| Error::Input("a quote is never closed".to_owned()))?]);
    }
}

fn parse<V>(text: &str, schema: &Schema, mut read: impl FnMut(&Record) -> Result<V>) -> Result<Vec<V>> {
    let Header { separator, names, skipped_lines } = schema.header(text)?;
    let is_doubled =
        |name: &&String| schema.knows(name) && names.iter().filter(|other| other == name).count() > 1;
    if let Some(name) = names.iter().find(is_doubled) {
        refuse!("line {skipped_lines}: the column '{name}' appears twice");
    }
    // Free text in a last column that is not read may hold spaces.
    let ends_in_prose = separator == ' ' && !names.last().is_some_and(|name| schema.knows(name));
    let (mut values, mut has_point, mut doubtful) = (Vec::new(), false, None);
    let mut lines = (1..).zip(text.lines()).skip(skipped_lines).filter(|(_, line)| !is_comment(line));
    while let Some((line, first)) = lines.next() {
        let cells =
            within(format_args!("line {line}"), record(first, lines.by_ref().map(|line| line.1), separator))?;
        let is_rule = cells.iter().all(|cell| cell.chars().all(|c| "-=:".contains(c)));
        if is_rule || cells.iter().map(|cell| schema.column(cell)).eq(names.iter().cloned()) {
            continue;
        } else if cells.len() > names.len() && !ends_in_prose {
            refuse!(
                "line {line}: {} cells under {} columns; decimal commas need quotes or another separator",
                cells.len(),
                names.len()
            );
        }
        for (cell, _) in cells.iter().zip(&names).filter(|(_, name)| schema.knows(name)) {
            has_point |= cell.contains('.');
            doubtful = doubtful.or_else(|| could_be_thousands(cell).then(|| (line, cell.clone())));
        }
        values.push(within(format_args!("line {line}"), read(&Record { names: &names, cells }))?);
    }
    match doubtful.filter(|_| has_point) {
        Some((line, cell)) => refuse!(
            "line {line}: the comma of '{cell}' may mark decimals or thousands, since the file has decimal points too"
        ),
        None if values.is_empty() => refuse!("there are no rows of data"),
        None => Ok(values),
    }
}

/// Reads each record of the file at `path` with `read`. A refusal names the file and the line.
pub(super) fn read<V>(path: &str, schema: &Schema, read: impl FnMut(&Record) -> Result<V>) -> Result<Vec<V>> {
    within(path, parse(&load(path)?, schema, read))
}
