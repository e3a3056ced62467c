//! Where the data of a file begin, and what their headings are.
//!
//! The first line that is mostly numbers is a row. The header is the line above it that names the most columns or,
//! failing that, a comment that names them.

use super::numbers::{complex, is_failure, is_number};
use super::text::{SEPARATORS, is_comment, is_rule, split, uncommented};
use super::vocabulary::Vocabulary;
use std::collections::BTreeSet;

/// The data must begin within this many lines that are not empty, which keeps the refusal of other files quick.
const MOST_TITLE_LINES: usize = 10_000;
/// The same for the length of a header or the first row, in bytes.
const LONGEST_LINE: usize = 100_000;
/// Words that make a line a sentence.
const PROSE: &str = "and are at by for from in is of the to vs with";
/// Words that belong to the heading after them, and before them, where spaces also separate headings.
const OPENING_WORDS: &str = "re im -im −im real imag imaginary 2m damping decay spin";
const CLOSING_WORDS: &str = "omega ω w mω 2mω part time rate weight a";

/// A line that is not empty, with its index.
type Line<'a> = (usize, &'a str);

/// The way to read a file.
pub(super) struct Header {
    pub separator: char,
    /// Empty if the file has none.
    pub headings: Vec<String>,
    /// The number of lines before the data.
    pub skipped_lines: usize,
}

/// A line that is split so that it has the most numbers.
struct Row {
    separator: char,
    cells: Vec<String>,
    numbers: usize,
    is_first_of_frame: bool,
}

impl Row {
    fn new(line: &str) -> Option<Self> {
        let by = |separator: char| {
            let cells = split(line, separator)?;
            // In "0,5, 0,25" a space is not the separator.
            let numbers = cells.iter().filter(|cell| is_number(cell) && !cell.ends_with(',')).count();
            let failures = cells.iter().filter(|cell| numbers > 0 && is_failure(cell)).count();
            (cells.len() > 1 || separator == ' ').then_some(Self {
                separator,
                cells,
                numbers: numbers + failures,
                is_first_of_frame: line.starts_with("0  "),
            })
        };
        let rank = |row: &Self| (row.numbers == row.filled(), row.numbers);
        SEPARATORS.into_iter().rev().filter_map(by).max_by_key(rank)
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    fn has_data(&self) -> bool {
        self.numbers > 1 || self.numbers == 1 && self.cells.iter().any(|cell| complex(cell).is_some())
    }

    fn is_mostly_data(&self) -> bool {
        self.has_data() && 2 * self.numbers > self.filled() && self.cells.iter().all(|cell| cell != "=")
    }
}

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|other| other == word.to_lowercase())
}

pub(super) fn is_prose(words: &[String]) -> bool {
    words.iter().any(|word| is_among(PROSE, word))
}

/// The headings among `words`, some of which have several, so that there are no more than `width` if possible.
fn join_words(line: &str, words: Vec<String>, width: usize) -> Vec<String> {
    let spaced: Vec<String> =
        line.split("  ").map(super::markup::plain).filter(|cell| !cell.is_empty()).collect();
    if words.len() <= width || spaced.len() == width {
        return if words.len() <= width { words } else { spaced };
    }
    let mut headings: Vec<String> = Vec::new();
    for word in words {
        let follows = |last: &&mut String| {
            let is_open = is_among(OPENING_WORDS, last.rsplit(' ').next().unwrap_or_default());
            let is_mass = word == "M" && is_open || last.ends_with(" M") && is_among("omega ω w", &word);
            word.starts_with(['[', '('])
                || is_mass
                || is_open && (word == "2M" || is_among(CLOSING_WORDS, &word))
        };
        match headings.last_mut().filter(follows) {
            Some(last) => last.extend([" ", &word]),
            None => headings.push(word),
        }
    }
    headings
}

/// The number in a word such as `2:`, `[2]=time` or `2.`, and the rest of the word.
fn column_number(word: &str) -> Option<(usize, &str)> {
    let word = word.trim_start_matches("col").trim_start_matches(['[', '(', '#']);
    let rest = word.trim_start_matches(|c: char| c.is_ascii_digit());
    let number = word[..word.len() - rest.len()].parse().ok()?;
    let heading = rest.trim_start_matches([':', ']', ')', '=', '.']);
    (rest.is_empty() || heading.len() < rest.len() && !is_number(word)).then_some((number, heading))
}

/// The headings of lines that number them, from 0 or 1.
fn numbered(lines: &[Line]) -> Vec<String> {
    let (mut headings, mut next): (Vec<String>, _) = (Vec::new(), None);
    for (_, line) in lines {
        let mut is_open = false;
        for word in uncommented(line).split_whitespace().map(|word| word.trim_end_matches([',', ';'])) {
            let is_filler = is_among("column col col. columns: = : -", word);
            match (column_number(word), headings.last_mut()) {
                (Some((number, rest)), _) if Some(number) == next || number <= 1 && !is_open => {
                    if Some(number) != next {
                        headings.clear();
                    }
                    headings.push(rest.to_owned());
                    (next, is_open) = (Some(number + 1), true);
                }
                (_, Some(last)) if is_open && !is_filler => {
                    *last = format!("{last} {word}").trim().to_owned()
                }
                _ => {}
            }
        }
    }
    headings
}

struct Search<'a> {
    vocabulary: &'a dyn Vocabulary,
    /// The lines above the first row.
    above: &'a [Line<'a>],
    row: &'a Row,
}

impl Search<'_> {
    fn known(&self, headings: &[String]) -> usize {
        headings.iter().filter_map(|heading| self.vocabulary.name(heading)).count()
    }

    /// Whether words that could as well be a sentence name columns.
    fn could_head(&self, headings: &[String]) -> bool {
        let known = self.known(headings);
        known == headings.len()
            || (known > 1 || 2 * known >= headings.len())
                && headings.len() <= self.row.cells.len()
                && !is_prose(headings)
    }

    /// The line as headings, with its separator.
    fn headings(&self, line: &str) -> Option<(char, Vec<String>)> {
        let is_comment = is_comment(line);
        let content = if is_comment { uncommented(line) } else { line };
        let introduced =
            content.split_once(':').filter(|(start, _)| start.trim().to_lowercase().starts_with("col"));
        let content = introduced.map_or(content, |(_, rest)| rest);
        let by = |separator: char| {
            let cells = split(content, separator).filter(|cells| cells.len() > 1 || separator == ' ')?;
            let cells =
                if separator == ' ' { join_words(content, cells, self.row.cells.len()) } else { cells };
            let could_be_prose = is_comment || separator == ' ';
            let is_header = self.known(&cells) > 0
                && (cells.len() > 1 || self.row.cells.len() == 1)
                && (!could_be_prose || self.could_head(&cells));
            is_header.then_some((separator, cells))
        };
        SEPARATORS.into_iter().rev().filter_map(by).max_by_key(|(_, cells)| self.known(cells))
    }

    /// The headings joined with those on the line before or after, if that has units or more of the names.
    fn with_neighbours(
        &self,
        position: usize,
        separator: char,
        mut headings: Vec<String>,
    ) -> (usize, Vec<String>) {
        let mut last = position;
        for other in [position.wrapping_sub(1), position + 1] {
            let line = self.above.get(other).filter(|line| !is_comment(line.1));
            let Some(cells) = line.and_then(|line| split(line.1, separator)) else { continue };
            let [upper, lower] = if other < position { [&cells, &headings] } else { [&headings, &cells] };
            let join = |k: usize| {
                let parts = [upper.get(k), lower.get(k)].into_iter().flatten().map(String::as_str);
                parts.collect::<Vec<_>>().join(" ").trim().to_owned()
            };
            let joined: Vec<String> = (0..upper.len().max(lower.len())).map(join).collect();
            let is_unit = |cell: &String| cell.is_empty() || cell.starts_with(['[', '(']) && !is_number(cell);
            let has_gap = separator != ' ' && (upper.iter().chain(lower).any(String::is_empty));
            let tells_more = has_gap && cells.len() > 1 && self.known(&joined) >= self.known(&headings);
            let is_aligned = separator != ' ' || cells.len() == headings.len();
            if !cells.iter().any(|cell| is_number(cell))
                && (tells_more || is_aligned && cells.iter().all(is_unit))
            {
                (last, headings) = (last.max(other), joined);
            }
        }
        (last, headings)
    }

    fn named(&self) -> Option<Header> {
        let lines = self.above.iter().enumerate().rev().filter(|(_, line)| !is_comment(line.1));
        let found = lines.filter_map(|(position, line)| Some((position, self.headings(line.1)?)));
        let (position, (separator, headings)) =
            found.max_by_key(|(_, (_, headings))| self.known(headings))?;
        let (last, mut headings) = self.with_neighbours(position, separator, headings);
        // A data frame prints the index of its rows without a heading.
        let is_indented = self.above[position].1.starts_with("  ");
        if is_indented && self.row.cells.len() == headings.len() + 1 && self.row.is_first_of_frame {
            headings.insert(0, String::new());
        }
        let is_shared = separator != ' ' && (self.row.separator != ' ' || self.row.numbers < 2);
        let separator = if is_shared { separator } else { self.row.separator };
        Some(Header { separator, headings, skipped_lines: self.above[last].0 + 1 })
    }

    /// The headings in a comment or in numbered lines, if they suffice or leave no doubt of being headings.
    fn commented(&self) -> Option<Vec<String>> {
        let numbered = Some(numbered(self.above)).filter(|headings| headings.len() == self.row.cells.len());
        let comments = self.above.iter().rev().filter(|line| is_comment(line.1));
        let names_columns = |headings: &Vec<String>| {
            let names: BTreeSet<String> =
                headings.iter().filter_map(|name| self.vocabulary.name(name)).collect();
            names.len() > 1 && names.len() == headings.len() && headings.len() == self.row.cells.len()
                || !names.is_empty()
                    && headings.len() <= self.row.cells.len()
                    && self.vocabulary.arrange(headings, std::slice::from_ref(&self.row.cells)).is_ok()
        };
        let numbered = numbered.filter(|headings| self.known(headings) > 0);
        numbered.or_else(|| comments.filter_map(|line| Some(self.headings(line.1)?.1)).find(names_columns))
    }

    /// Without a line of known names, the data begin with the first line that is like a row.
    fn unnamed(&self, first_row: usize) -> Header {
        let (separator, mut skipped_lines, mut unknown) = (self.row.separator, first_row, Vec::new());
        for &(index, line) in self.above.iter().rev().filter(|line| !is_comment(line.1)) {
            let Some(cells) = split(line, separator).filter(|cells| cells.len() == self.row.cells.len())
            else {
                break;
            };
            if !is_number(&cells[0]) && !cells.iter().all(|cell| is_number(cell) || is_failure(cell)) {
                unknown = cells;
                break;
            }
            skipped_lines = index;
        }
        Header { separator, headings: self.commented().unwrap_or(unknown), skipped_lines }
    }
}

/// The index of the first line that is mostly data and has a number that is not whole, with its separator.
pub(super) fn first_row(text: &str) -> Option<(usize, char)> {
    let lines = text.lines().enumerate().filter(|(_, line)| !is_comment(line) && line.len() <= LONGEST_LINE);
    let has_fraction = |row: &Row| {
        row.cells.iter().any(|cell| is_number(cell) && !is_tuple(cell) && cell.contains(['.', ',', 'e']))
    };
    let rows = lines.take(MOST_TITLE_LINES).filter_map(|(index, line)| Some((index, Row::new(line)?)));
    rows.filter(|(_, row)| row.has_data() && has_fraction(row) && row.cells.iter().all(|cell| cell != "="))
        .map(|(index, row)| (index, row.separator))
        .next()
}

/// Whether a cell is like `(2, 0)`.
pub(super) fn is_tuple(cell: &str) -> bool {
    let inner = cell.strip_prefix('(').and_then(|cell| cell.strip_suffix(')'));
    inner.is_some_and(|inner| {
        inner.contains(',') && inner.split(',').all(|part| part.trim().parse::<i32>().is_ok())
    })
}

/// None if the text has no rows of data.
pub(super) fn find(text: &str, vocabulary: &dyn Vocabulary) -> Option<Header> {
    let filled = text.lines().enumerate().filter(|(_, line)| !is_rule(line) && line.len() <= LONGEST_LINE);
    let lines: Vec<Line> = filled.take(MOST_TITLE_LINES).collect();
    let first = |is_row: fn(&Row) -> bool| {
        let rows = lines.iter().enumerate().filter(|(_, line)| !is_comment(line.1));
        rows.filter_map(|(position, line)| Some((position, Row::new(line.1)?))).find(|(_, row)| is_row(row))
    };
    // Rows such as "#1,0.37,-0.09" begin like comments.
    let marked = || {
        let is_marked =
            |line: &str| line.strip_prefix('#').is_some_and(|rest| rest.starts_with(char::is_numeric));
        let position = lines.iter().position(|line| is_marked(line.1))?;
        Some((position, Row::new(uncommented(lines[position].1)).filter(Row::has_data)?))
    };
    let (position, row) = first(Row::is_mostly_data)
        .or_else(|| first(Row::has_data))
        .or_else(marked)
        .or_else(|| first(|row| row.numbers > 0))?;
    let search = Search { vocabulary, above: &lines[..position], row: &row };
    Some(search.named().unwrap_or_else(|| search.unnamed(lines[position].0)))
}
