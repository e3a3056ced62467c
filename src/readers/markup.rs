//! LaTeX, Markdown and the lists of programming languages, as plain rows and cells.

use super::{latex, lists};
use hyperqnm_model::Result;

/// A number without the mark of a footnote, as in `0.37^*`, `1^a` or `2†`.
fn without_footnote(cell: &str) -> &str {
    let is_mark = |c: char| "*†‡§⋆".contains(c);
    let raised = cell.rsplit_once('^').filter(|(_, mark)| {
        let mark = mark.trim_matches(['(', ')', ' ']);
        mark.chars().all(is_mark) || mark.len() == 1 && mark.starts_with(char::is_alphabetic)
    });
    let bare = raised.map_or(cell, |(number, _)| number).trim_end_matches(is_mark).trim_end();
    if bare.len() < cell.len() && super::numbers::is_number(bare) { bare } else { cell }
}

/// A cell without its markup and padding.
pub(super) fn plain(cell: &str) -> String {
    let cell = cell.trim();
    let emphasised =
        ["**", "`", "*", "__"].iter().find_map(|mark| cell.strip_prefix(mark)?.strip_suffix(mark));
    match emphasised.filter(|inner| !inner.is_empty() && !inner.starts_with('*')).unwrap_or(cell) {
        cell if cell.contains(['\\', '$']) => without_footnote(latex::as_read(cell).trim()).to_owned(),
        cell => without_footnote(cell).to_owned(),
    }
}

/// A row such as `{0, 1},` or `(0, 1, 2)` without its brackets. A pair in parentheses is a complex number.
pub(super) fn unbracketed(row: &str) -> &str {
    let bare = row.trim().trim_end_matches(',');
    let within = |(open, close, fewest_commas): (char, char, usize)| {
        let inner = bare.strip_prefix(open)?.strip_suffix(close)?;
        (inner.matches(',').count() >= fewest_commas && !inner.split(open).next()?.contains(close))
            .then_some(inner)
    };
    [('{', '}', 1), ('[', ']', 1), ('(', ')', 2)].into_iter().find_map(within).unwrap_or(row)
}

/// `text` with a row on each line.
pub(super) fn rows(text: String) -> Result<String> {
    match lists::rows(&text) {
        Some(rows) => rows,
        None if latex::has_table(&text) => latex::rows(&text),
        None => Ok(text),
    }
}
