//! Tables as people save them: in any common encoding, with any common separator, under a title or comments.

use super::Number;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use hyperqnm_model::{InputError, refuse};
use std::io::Read;

const MOST_BYTES: u64 = 64 << 20;
/// In the order in which they are tried; a space stands for any run of white space.
const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', ' '];
/// A header must come within this many lines that are not empty.
const MOST_TITLE_LINES: usize = 10_000;

/// Cells that begin like a comment, and whose row must not be passed over in silence.
const SPREADSHEET_ERRORS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];

fn decode(bytes: &[u8]) -> String {
    let zeros_at =
        |parity: usize| bytes.iter().skip(parity).step_by(2).take(64).filter(|&&byte| byte == 0).count();
    let encoding = match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding,
        None if zeros_at(1) > 2 * zeros_at(0) => UTF_16LE,
        None if zeros_at(0) > 0 => UTF_16BE,
        None if std::str::from_utf8(bytes).is_ok() => UTF_8,
        None => WINDOWS_1252,
    };
    encoding
        .decode(bytes)
        .0
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(['\u{feff}', '\u{200b}', '\u{1a}'], "")
}

/// The cells of a record, without their quotes; `None` while a quote is open.
fn split(record: &str, separator: char) -> Option<Vec<String>> {
    let (mut cells, mut cell, mut quoted, mut had_quotes) = (Vec::new(), String::new(), false, false);
    let mut characters = record.chars().peekable();
    while let Some(c) = characters.next() {
        let separates = if separator == ' ' { c.is_whitespace() } else { c == separator };
        match c {
            '"' if quoted && characters.next_if_eq(&'"').is_some() => cell.push('"'),
            '"' if quoted || cell.trim().is_empty() => (quoted, had_quotes) = (!quoted, true),
            _ if quoted || !separates => cell.push(c),
            _ if separator == ' ' && cell.is_empty() && !had_quotes => {}
            _ => {
                cells.push(std::mem::take(&mut cell).trim().to_owned());
                had_quotes = false;
            }
        }
    }
    cells.push(cell.trim().to_owned());
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    (!quoted).then_some(cells)
}

fn is_comment(line: &str) -> bool {
    let start = line.trim_start().trim_start_matches('"');
    (start.starts_with(['#', '%']) || start.starts_with("```"))
        && !SPREADSHEET_ERRORS.iter().any(|error| start.starts_with(error))
}

/// A heading in its standard spelling.
fn column_name(heading: &str) -> String {
    let bare = heading.trim_start_matches(['#', '%']).split('[').next().unwrap_or_default();
    match bare.trim().to_lowercase().replace([' ', '-'], "_").as_str() {
        "l" | "ℓ" => "ell".to_owned(),
        "σ" => "sigma".to_owned(),
        "κ" => "kappa".to_owned(),
        name => name.to_owned(),
    }
}

/// What a reader expects of a file.
pub(crate) struct Layout {
    /// The columns that make a line the header.
    pub required: &'static [&'static str],
    /// The other columns that are read.
    pub optional: &'static [&'static str],
    /// The columns of a file without a header, in order; none if it must have one.
    pub unnamed: &'static [&'static str],
    /// Columns with their other names.
    pub aliases: &'static [(&'static str, &'static [&'static str])],
}

/// The way to read a file: its separator, its columns, and the number of lines before its data.
struct Shape {
    separator: char,
    names: Vec<String>,
    skipped_lines: usize,
}

impl Layout {
    fn column(&self, heading: &str) -> String {
        let name = column_name(heading);
        self.aliases
            .iter()
            .find(|(_, others)| others.contains(&name.as_str()))
            .map_or(name, |(name, _)| name.to_string())
    }

    fn shape(&self, text: &str) -> Result<Shape, InputError> {
        let known = || self.required.iter().chain(self.optional);
        let mut incomplete = None;
        for (index, line) in
            text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty()).take(MOST_TITLE_LINES)
        {
            let uncommented = line.trim_start().trim_start_matches(['#', '%']);
            for (separator, cells) in SEPARATORS.iter().filter_map(|&separator| {
                Some((separator, split(if is_comment(line) { uncommented } else { line }, separator)?))
            }) {
                let names: Vec<String> = cells.iter().map(|cell| self.column(cell)).collect();
                let has = |name: &&str| names.iter().any(|other| other == name);
                // Words of a sentence are no header, unless a row of numbers fits under them.
                let next_row = || {
                    text.lines()
                        .skip(index + 1)
                        .find(|line| !line.trim().is_empty() && !is_comment(line))
                        .and_then(|line| split(line, separator))
                };
                let heads_a_row = || {
                    next_row().is_none_or(|row| {
                        row.len() >= names.len() && row.iter().any(|cell| Number::parse(cell).is_ok())
                    })
                };
                let is_mostly_known = 2 * known().filter(|name| has(name)).count() >= names.len();
                let could_be_prose = separator == ' ' || is_comment(line);
                let is_heading = !could_be_prose
                    || (known().any(has) && (is_mostly_known || self.unnamed.is_empty()) && heads_a_row());
                // A comment that only calls some of the usual columns by other names is just a comment.
                let is_in_place = |(k, name): (usize, &String)| {
                    known().all(|known| known != name) || self.unnamed.get(k) == Some(&name.as_str())
                };
                let is_remark =
                    is_comment(line) && !self.unnamed.is_empty() && names.iter().enumerate().all(is_in_place);
                if is_heading && self.required.iter().all(has) {
                    return Ok(Shape { separator, names, skipped_lines: index + 1 });
                } else if is_heading && !is_remark && names.len() > 1 && known().any(has) {
                    incomplete =
                        self.required.iter().find(|name| !has(name)).map(|missing| (index + 1, missing));
                }
                let is_numeric = cells.len() > 1
                    && !is_comment(line)
                    && cells.iter().all(|cell| !cell.ends_with(',') && Number::parse(cell).is_ok());
                // In "0,5 0,25" the commas are decimal marks.
                if is_numeric && !self.unnamed.is_empty() && incomplete.is_none() {
                    if cells.len() > self.unnamed.len() {
                        refuse!(
                            "line {}: {} numbers and no header to name them; decimal commas need another separator",
                            index + 1,
                            cells.len()
                        );
                    }
                    return Ok(Shape {
                        separator,
                        names: self.unnamed.iter().take(cells.len()).map(ToString::to_string).collect(),
                        skipped_lines: index,
                    });
                }
            }
        }
        match incomplete {
            Some((line, missing)) => refuse!(
                "line {line}: the header has no column '{missing}'; it needs {}",
                self.required.join(", ")
            ),
            None => refuse!("found no header with the columns {}", self.required.join(", ")),
        }
    }
}

/// One record of a file.
pub(crate) struct Row<'a> {
    names: &'a [String],
    cells: Vec<String>,
}

impl Row<'_> {
    pub fn has_column(&self, name: &str) -> bool {
        self.names.iter().any(|other| other == name)
    }

    pub fn unknown_columns(&self, layout: &Layout) -> Vec<String> {
        let is_known =
            |name: &&String| layout.required.iter().chain(layout.optional).any(|known| known == name);
        self.names.iter().filter(|name| !is_known(name)).cloned().collect()
    }

    /// The cell of a column, unless there is none or it is empty.
    pub fn text(&self, name: &str) -> Option<&str> {
        let cell = self.cells.get(self.names.iter().position(|other| other == name)?)?;
        Some(cell.as_str()).filter(|cell| !cell.is_empty())
    }

    pub fn number(&self, name: &str) -> Result<Option<Number>, InputError> {
        self.text(name)
            .map(|cell| Number::parse(cell).map_err(|cause| InputError(format!("column {name}: {cause}"))))
            .transpose()
    }

    pub fn required_number(&self, name: &str) -> Result<Number, InputError> {
        self.number(name)?.ok_or_else(|| InputError(format!("column {name} is empty")))
    }
}

/// Whether a cell such as `1,234` could as well be a whole number with a thousands separator.
fn could_be_thousands(cell: &str) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = cell.trim_start_matches(['-', '+', '−']);
    unsigned.split_once(',').is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && digits(whole)
            && digits(rest)
    })
}

/// Reads each record of `text` with `read`. A refusal names the line.
pub(crate) fn parse<V>(
    text: &str,
    layout: &Layout,
    mut read: impl FnMut(&Row) -> Result<V, InputError>,
) -> Result<Vec<V>, InputError> {
    let Shape { separator, names, skipped_lines } = layout.shape(text)?;
    let is_read = |name: &String| layout.required.iter().chain(layout.optional).any(|known| known == name);
    if let Some(name) = names
        .iter()
        .filter(|name| is_read(name))
        .find(|&name| names.iter().filter(|&other| other == name).count() > 1)
    {
        refuse!("line {skipped_lines}: the column '{name}' appears twice");
    }
    let (mut values, mut has_point, mut doubtful) = (Vec::new(), false, None);
    let mut lines = (1..).zip(text.lines()).skip(skipped_lines).filter(|(_, line)| !is_comment(line));
    while let Some((line, first)) = lines.next() {
        let mut record = first.to_owned();
        let mut continuations = lines.by_ref().take(100);
        let cells = loop {
            match (split(&record, separator), &mut continuations) {
                (Some(cells), _) => break cells,
                (None, rest) => {
                    record += &format!(
                        " {}",
                        rest.next()
                            .ok_or_else(|| InputError(format!("line {line}: a quote is never closed")))?
                            .1
                    )
                }
            }
        };
        if cells.iter().all(|cell| cell.chars().all(|c| "-=:".contains(c)))
            || cells.iter().map(|cell| layout.column(cell)).eq(names.iter().cloned())
        {
            continue;
        }
        // Free text in a last column that is not read may hold spaces.
        if cells.len() > names.len() && (separator != ' ' || names.last().is_some_and(is_read)) {
            refuse!(
                "line {line}: {} cells under {} columns; decimal commas need quotes or another separator",
                cells.len(),
                names.len()
            );
        }
        for cell in cells.iter().zip(&names).filter(|(_, name)| is_read(name)).map(|(cell, _)| cell) {
            has_point |= cell.contains('.');
            doubtful = doubtful.or_else(|| could_be_thousands(cell).then(|| (line, cell.clone())));
        }
        values.push(
            read(&Row { names: &names, cells })
                .map_err(|InputError(cause)| InputError(format!("line {line}: {cause}")))?,
        );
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
pub(crate) fn read<V>(
    path: &str,
    layout: &Layout,
    read: impl FnMut(&Row) -> Result<V, InputError>,
) -> Result<Vec<V>, InputError> {
    let mut bytes = Vec::new();
    if let Err(cause) =
        std::fs::File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes))
    {
        refuse!("cannot read {path}: {cause}");
    } else if bytes.len() as u64 > MOST_BYTES {
        refuse!("{path} is larger than the limit of 64 MiB");
    }
    parse(&decode(&bytes), layout, read).map_err(|InputError(cause)| InputError(format!("{path}: {cause}")))
}
