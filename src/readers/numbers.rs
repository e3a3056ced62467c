//! Numbers as people and programs spell them.

use hyperqnm_model::Result;
use hyperqnm_numeric::{Exact, ParseExactError};

/// `text` with the Unicode minus, Fortran's `1.0D-3` and Mathematica's ``1.0`20.*^-3`` in the usual notation.
pub(crate) fn standard_spelling(text: &str) -> String {
    let mut text = text.trim().replace(['−', '–'], "-").replace("*^", "e").replace(['D', 'd'], "e");
    if let Some(mark) = text.find('`') {
        let end = text[mark..].find('e').map_or(text.len(), |offset| mark + offset);
        if text[mark..end].chars().all(|c| matches!(c, '`' | '.' | '0'..='9')) {
            text.replace_range(mark..end, "");
        }
    }
    text
}

/// The number in a cell, whose decimal mark is a point or a comma, in the usual notation.
pub(super) fn decimal(cell: &str) -> Result<String> {
    let text = standard_spelling(cell).replacen(',', ".", 1).to_lowercase();
    match text.parse::<Exact>() {
        Ok(_) => Ok(text),
        Err(ParseExactError::NotANumber(_)) => {
            Err(ParseExactError::NotANumber(cell.chars().take(40).collect()).into())
        }
        Err(other) => Err(other.into()),
    }
}

/// Whether a cell such as `1,234` could as well be a whole number with a thousands separator.
pub(super) fn could_be_thousands(cell: &str) -> bool {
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
