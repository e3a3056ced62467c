//! Where the data of a file begin, and what their columns are.
//!
//! Each line at the top is split by each separator, and given a [`Role`]. The first header or row of
//! numbers decides.

use super::numbers::decimal;
use super::text::{is_comment, split};
use hyperqnm_model::{Result, refuse};

/// In the order in which they are tried. A comma comes late since it may be a decimal mark, and a space,
/// which stands for any run of white space, last since it may be padding.
const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', ' '];
/// A header must come within this many lines that are not empty, which keeps the refusal of other files quick.
const MOST_TITLE_LINES: usize = 10_000;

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
pub(super) struct Schema {
    /// The columns that make a line the header.
    pub required: &'static [&'static str],
    /// The other columns that are read.
    pub optional: &'static [&'static str],
    /// The columns of a file without a header, in order; none if it must have one.
    pub unnamed: &'static [&'static str],
    /// Columns with their other names.
    pub aliases: &'static [(&'static str, &'static [&'static str])],
}

/// The way to read a file.
pub(super) struct Header {
    pub separator: char,
    pub names: Vec<String>,
    /// The number of lines before the data.
    pub skipped_lines: usize,
}

/// What a line is, when it is split by one separator.
enum Role {
    /// It names all that is required.
    Header(Vec<String>),
    /// It names columns, but not this required one.
    Lacking(&'static str),
    /// It holds this many numbers, and nothing else.
    Numbers(usize),
    /// A title, a remark, or the wrong separator.
    Other,
}

impl Schema {
    pub fn column(&self, heading: &str) -> String {
        let name = column_name(heading);
        let alias = self.aliases.iter().find(|(_, others)| others.contains(&name.as_str()));
        alias.map_or(name, |(name, _)| name.to_string())
    }

    pub fn knows(&self, name: &str) -> bool {
        self.required.contains(&name) || self.optional.contains(&name)
    }

    /// Whether words that could as well be a sentence name columns: a row of numbers must fit under them, and
    /// where a file may do without a header, half of them must be known.
    fn could_head(&self, names: &[String], next_row: Option<Vec<String>>) -> bool {
        let known = names.iter().filter(|name| self.knows(name)).count();
        let fits =
            |row: Vec<String>| row.len() >= names.len() && row.iter().any(|cell| decimal(cell).is_ok());
        known > 0 && (2 * known >= names.len() || self.unnamed.is_empty()) && next_row.is_none_or(fits)
    }

    /// Whether `names` only call some of the usual columns, in their usual order, by other words.
    fn paraphrases(&self, names: &[String]) -> bool {
        let is_in_place =
            |(k, name): (usize, &String)| !self.knows(name) || self.unnamed.get(k) == Some(&name.as_str());
        !self.unnamed.is_empty() && names.iter().enumerate().all(is_in_place)
    }

    /// The role of `line`, under which `next` is the first that is neither empty nor a comment.
    fn role(&self, line: &str, next: Option<&str>, separator: char) -> Role {
        let is_comment = is_comment(line);
        let content = if is_comment { line.trim_start().trim_start_matches(['#', '%']) } else { line };
        let Some(cells) = split(content, separator) else { return Role::Other };
        // In "0,5, 0,25" a space is not the separator.
        if !is_comment
            && cells.len() > 1
            && cells.iter().all(|cell| !cell.ends_with(',') && decimal(cell).is_ok())
        {
            return Role::Numbers(cells.len());
        }
        let names: Vec<String> = cells.iter().map(|cell| self.column(cell)).collect();
        let could_be_prose = is_comment || separator == ' ';
        if could_be_prose && !self.could_head(&names, next.and_then(|next| split(next, separator))) {
            return Role::Other;
        }
        let names_columns = names.len() > 1 && names.iter().any(|name| self.knows(name));
        match self.required.iter().find(|required| names.iter().all(|name| name != *required)) {
            None => Role::Header(names),
            Some(missing) if names_columns && !(is_comment && self.paraphrases(&names)) => {
                Role::Lacking(missing)
            }
            Some(_) => Role::Other,
        }
    }

    /// The header of a file without one, whose data begin with `count` numbers after `skipped_lines`.
    fn implied(&self, separator: char, count: usize, skipped_lines: usize) -> Result<Header> {
        let Some(names) = self.unnamed.get(..count) else {
            refuse!(
                "line {}: {count} numbers and no header to name them; decimal commas need another separator",
                skipped_lines + 1
            );
        };
        Ok(Header { separator, names: names.iter().map(ToString::to_string).collect(), skipped_lines })
    }

    pub fn header(&self, text: &str) -> Result<Header> {
        let filled = text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty());
        let (mut rows, mut lacking) = (filled.clone().filter(|(_, line)| !is_comment(line)).peekable(), None);
        for (index, line) in filled.take(MOST_TITLE_LINES) {
            rows.next_if(|row| row.0 == index);
            for separator in SEPARATORS {
                match self.role(line, rows.peek().map(|row| row.1), separator) {
                    Role::Header(names) => return Ok(Header { separator, names, skipped_lines: index + 1 }),
                    Role::Lacking(name) => lacking = Some((index + 1, name)),
                    Role::Numbers(count) if lacking.is_none() && !self.unnamed.is_empty() => {
                        return self.implied(separator, count, index);
                    }
                    _ => {}
                }
            }
        }
        let required = self.required.join(", ");
        match lacking {
            Some((line, name)) => {
                refuse!("line {line}: the header has no column '{name}'; it needs {required}")
            }
            None => refuse!("found no header with the columns {required}"),
        }
    }
}
