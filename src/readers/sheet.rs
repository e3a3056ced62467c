//! Tables as people save them: in any common encoding, with any common separator, under a title or comments.

use super::header::{self, Header};
use super::numbers::{could_be_thousands, decimal, is_failure, is_number};
use super::text::{is_comment, is_rule, load, split, uncommented};
use super::vocabulary::{Arrangement, Vocabulary, some_of};
use hyperqnm_model::{Error, Result, refuse, within};
use hyperqnm_numeric::Exact;
use std::collections::BTreeMap;

/// A quoted cell may run over this many lines; beyond them its quote is taken to be stray.
const MOST_CONTINUATIONS: usize = 100;
/// The rows that tell what kind of numbers a column has.
const FIRST_ROWS: usize = 200;

/// The columns of a file.
struct Columns {
    separator: char,
    names: Vec<String>,
    /// As in the file, and as the user named them.
    headings: [Vec<String>; 2],
    width: usize,
}

/// One record of a file.
pub(super) struct Record<'a> {
    columns: &'a Columns,
    cells: &'a [String],
    /// The last cell of each column of labels that was not blank.
    repeated: &'a [String],
    settings: &'a BTreeMap<String, String>,
}

impl Record<'_> {
    fn position(&self, name: &str) -> Option<usize> {
        self.columns.names.iter().position(|other| other == name)
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.position(name).is_some()
    }

    /// What the user, and then the file, calls a column.
    pub fn headings(&self, name: &str) -> impl Iterator<Item = &str> {
        let position = self.position(name);
        self.columns.headings.iter().rev().filter_map(move |all| Some(all.get(position?)?.as_str()))
    }

    /// The cell of a column, unless there is none or it is empty.
    pub fn text(&self, name: &str) -> Option<&str> {
        Some(self.cells.get(self.position(name)?)?.as_str()).filter(|cell| !cell.is_empty())
    }

    /// The same or, if it is blank, the one above it.
    pub fn label(&self, name: &str) -> Option<&str> {
        Some(self.repeated.get(self.position(name)?)?.as_str()).filter(|cell| !cell.is_empty())
    }

    /// The value that a line `name = value` has set for the rows under it.
    pub fn setting(&self, name: &str) -> Option<&str> {
        self.settings.get(name).map(String::as_str)
    }

    /// What `read` makes of a cell that must not be empty.
    pub fn parsed<V>(&self, name: &str, read: impl FnOnce(&str) -> Result<V>) -> Result<V> {
        let Some(cell) = self.text(name) else { refuse!("column {name} is empty") };
        within(format_args!("column {name}"), read(cell))
    }
}

/// The exact number in a cell of the column `name`, which may repeat that name, as in `n = 0`.
pub(super) fn exact(name: &str, cell: &str) -> Result<Exact> {
    let cell = cell.split_once('=').map_or(cell, |(_, value)| value);
    within(format_args!("column {name}"), decimal(cell).and_then(|text| Ok(text.parse()?)))
}

/// The names and values of a line that is all like `l = 2, m = 1`, or of a comment like `ell: 2`.
fn assignments(line: &str) -> Option<Vec<(String, String)>> {
    let content = if is_comment(line) { uncommented(line).replacen(':', "=", 1) } else { line.to_owned() };
    let spaced = super::markup::plain(&content).replace(['|', ';', ','], " ").replace('=', " = ");
    let words: Vec<&str> = spaced.split_whitespace().collect();
    let pair = |words: &[&str]| match words {
        [name, "=", value] => Some((name.to_string(), value.to_string())),
        _ => None,
    };
    words.chunks(3).map(pair).collect::<Option<Vec<_>>>().filter(|pairs| !pairs.is_empty())
}

/// The cells of the record that begins with `first`, and goes on in `lines` while a quote is open.
fn record<'a>(first: &str, lines: impl Iterator<Item = &'a str>, separator: char) -> Result<Vec<String>> {
    let (mut record, mut lines) = (std::borrow::Cow::from(first), lines.take(MOST_CONTINUATIONS));
    loop {
        if let Some(cells) = split(&record, separator) {
            return Ok(cells);
        }
        let next = lines.next().ok_or_else(|| Error::Input("a quote is never closed".to_owned()))?;
        record.to_mut().extend([" ", next]);
    }
}

impl Columns {
    fn new(
        text: &str,
        header: Header,
        vocabulary: &dyn Vocabulary,
        named: Option<&str>,
    ) -> Result<(Self, Vec<String>)> {
        let Header { separator, headings, skipped_lines } = header;
        let lines = text.lines().skip(skipped_lines).filter(|line| assignments(line).is_none());
        let rows = |is_commented: bool| -> Vec<Vec<String>> {
            let lines = lines.clone().take(10 * FIRST_ROWS).filter(|line| is_comment(line) == is_commented);
            let rows = lines
                .filter_map(|line| split(if is_commented { uncommented(line) } else { line }, separator));
            rows.filter(|cells| cells.iter().any(|cell| is_number(cell))).take(FIRST_ROWS).collect()
        };
        let mut rows = Some(rows(false)).filter(|rows| !rows.is_empty()).unwrap_or_else(|| rows(true));
        rows.iter_mut().for_each(|cells| drop_comment(cells, 1));
        let named: Vec<String> =
            named.iter().flat_map(|named| named.split(',')).map(|name| name.trim().into()).collect();
        let mut arrangement = match named.is_empty() {
            true => within(
                format_args!("line {}", skipped_lines + usize::from(headings.is_empty())),
                vocabulary.arrange(&headings, &rows),
            )?,
            false => vocabulary.arrange_as(&named, &rows)?,
        };
        let width = if headings.is_empty() { rows.first().map_or(0, Vec::len) } else { headings.len() }
            .max(arrangement.names.len());
        arrangement.note_unread(width, &headings, &named);
        let Arrangement { names, remarks } = arrangement;
        Ok((Self { separator, names, headings: [headings, named], width }, remarks))
    }

    /// Whether a line of words repeats the header, or is a remark. Another header is refused.
    fn is_text(&self, cells: &[String], vocabulary: &dyn Vocabulary) -> Result<bool> {
        let begins_as_number =
            |cell: &String| cell.trim_start_matches(['-', '+', '.']).starts_with(char::is_numeric);
        let is_broken_row = cells.len() != self.width && cells.first().is_some_and(begins_as_number);
        if is_broken_row || cells.iter().any(|cell| is_number(cell) || is_failure(cell)) {
            return Ok(false);
        }
        let letters = |cells: &[String]| cells.concat().replace(' ', "").to_lowercase();
        let known = cells.iter().filter_map(|cell| vocabulary.name(cell)).count();
        let is_header = !header::is_prose(cells) && (known > 1 || known == 1 && cells.len() == self.width);
        if is_header && !letters(&self.headings[0]).contains(&letters(cells)) {
            refuse!("a table with other columns begins here; give each its own file");
        }
        Ok(known > 0 || cells.len() != self.width || cells.windows(2).any(|pair| pair[0] == pair[1]))
    }

    /// Puts each cell in its column, where spaces hide those that are blank.
    fn align(&self, cells: &mut Vec<String>, is_indented: bool, vocabulary: &dyn Vocabulary) -> Result<()> {
        drop_comment(cells, self.width);
        let blank = self.width.saturating_sub(cells.len());
        let are_labels = self.names.iter().take(blank).all(|name| vocabulary.is_label(name));
        if self.separator == ' ' && is_indented && are_labels {
            cells.splice(..0, vec![String::new(); blank]);
        }
        // Free text at the end may hold spaces.
        let ends_in_prose = self.separator == ' '
            && (self.names.get(self.width - 1).is_none_or(String::is_empty) && !self.headings[0].is_empty()
                || cells.iter().skip(self.width - 1).all(|cell| !is_number(cell)));
        if cells.len() > self.width && !ends_in_prose {
            refuse!(
                "{} cells under {} columns; decimal commas need quotes or another separator",
                cells.len(),
                self.width
            );
        }
        Ok(())
    }
}

/// Drops a comment at the end of a row that has at least `width` cells before it.
fn drop_comment(cells: &mut Vec<String>, width: usize) {
    let is_start = |cell: &String| is_comment(cell) && !is_number(uncommented(cell));
    if let Some(start) = cells.iter().skip(width).position(is_start) {
        cells.truncate(width + start);
    }
}

/// The values of a file's records, and what the user should know of how it was read.
pub(super) struct Sheet<V> {
    pub values: Vec<V>,
    pub remarks: Vec<String>,
}

/// The same as [`read`] for a `text`. Messages call each of its lines by what `original` makes of its number.
pub(super) fn parse<V>(
    (text, original): (&str, &dyn Fn(usize) -> usize),
    vocabulary: &dyn Vocabulary,
    named: Option<&str>,
    mut read: impl FnMut(&Record) -> Result<V>,
) -> Result<Sheet<V>> {
    let Some(header) = header::find(text, vocabulary) else {
        refuse!("found no header with rows of data under it; the columns are {}", vocabulary.listed());
    };
    let (first_line, separator) = (header.skipped_lines + 1, header.separator);
    let (columns, mut remarks) = Columns::new(text, header, vocabulary, named)?;
    let labels: Vec<usize> =
        (0..columns.names.len()).filter(|&k| vocabulary.is_label(&columns.names[k])).collect();
    let has_plain_rows = text.lines().skip(first_line - 1).any(|line| !is_comment(line) && !is_rule(line));
    let (mut values, mut left_out, mut has_point, mut doubtful) = (Vec::new(), Vec::new(), false, None);
    let (mut repeated, mut settings, mut margin) =
        (vec![String::new(); columns.width], BTreeMap::new(), usize::MAX);
    let mut lines = (1..).zip(text.lines()).filter(|(_, line)| !is_rule(line));
    while let Some((line, mut first)) = lines.next() {
        if let Some(pairs) =
            (first.contains('=') || first.contains(':')).then(|| assignments(first)).flatten()
        {
            settings
                .extend(pairs.into_iter().filter_map(|(name, value)| Some((vocabulary.name(&name)?, value))));
            continue;
        } else if line < first_line {
            let cells =
                split(first, separator).filter(|cells| cells.len() == columns.width && !is_comment(first));
            let is_like_row = cells.iter().flatten().any(|cell| cell.contains('.') && is_number(cell));
            left_out.extend(is_like_row.then(|| original(line).to_string()));
            continue;
        }
        let line = original(line);
        if is_comment(first) {
            let cells = split(uncommented(first), separator).unwrap_or_default();
            let numbers = cells.iter().filter(|cell| is_number(cell)).count();
            let is_like_row = cells.len() == columns.width && 2 * numbers > columns.width;
            // As in "#2,0.37,-0.09", where the first column names a run.
            let is_marked = first.strip_prefix('#').is_some_and(|rest| rest.starts_with(char::is_numeric))
                && (columns.names[0].is_empty() || !has_plain_rows);
            if !is_marked || cells.len() != columns.width {
                left_out.extend(is_like_row.then(|| line.to_string()));
                continue;
            }
            first = uncommented(first);
        }
        let mut read_line = || {
            let mut cells = record(first, lines.by_ref().map(|line| line.1), separator)?;
            if columns.is_text(&cells, vocabulary)? {
                let is_header = !header::is_prose(&cells)
                    && cells.iter().filter_map(|cell| vocabulary.name(cell)).count() > 1;
                left_out.extend((!is_header).then(|| line.to_string()));
                return Ok(());
            }
            let indent = first.len() - first.trim_start().len();
            margin = if cells.len() >= columns.width { indent } else { margin };
            columns.align(&mut cells, indent > margin, vocabulary)?;
            for (cell, _) in cells.iter().zip(&columns.names).filter(|(_, name)| !name.is_empty()) {
                has_point |= cell.contains('.');
                doubtful = doubtful.take().or_else(|| could_be_thousands(cell).then(|| (line, cell.clone())));
            }
            for &k in labels.iter().filter(|&&k| cells.get(k).is_some_and(|cell| !cell.is_empty())) {
                repeated[k].clone_from(&cells[k]);
            }
            values.push(read(&Record {
                columns: &columns,
                cells: &cells,
                repeated: &repeated,
                settings: &settings,
            })?);
            Ok(())
        };
        within(format_args!("line {line}"), read_line())?;
    }
    if !left_out.is_empty() {
        remarks.push(format!("left out as comments: line {}", some_of(&left_out)));
    }
    match doubtful.filter(|_| has_point) {
        Some((line, cell)) => refuse!(
            "line {line}: the comma of '{cell}' may mark decimals or thousands, since the file has decimal points too"
        ),
        None if values.is_empty() => refuse!("there are no rows of data"),
        None => Ok(Sheet { values, remarks }),
    }
}

/// Reads each record of the file at `path` with `read`. The user may have `named` its columns. A refusal names the
/// file and the line.
pub(super) fn read<V>(
    path: &str,
    vocabulary: &dyn Vocabulary,
    named: Option<&str>,
    read: impl FnMut(&Record) -> Result<V>,
) -> Result<Sheet<V>> {
    within(path, parse((&load(path)?, &|line| line), vocabulary, named, read))
}
