//! Numbers as people and programs spell them.

use hyperqnm_numeric::{Exact, ParseExactError};

/// `text` with the Unicode minus, Fortran's `1.0D-3` and Mathematica's ``1.0`20.*^-3`` in the usual notation.
pub(super) fn standard_spelling(text: &str) -> String {
    let mut text = text.trim().replace(['−', '–'], "-").replace("*^", "e").replace(['D', 'd'], "e");
    if let Some(mark) = text.find('`') {
        let end = text[mark..].find('e').map_or(text.len(), |offset| mark + offset);
        if text[mark..end].chars().all(|c| matches!(c, '`' | '.' | '0'..='9')) {
            text.replace_range(mark..end, "");
        }
    }
    text
}

/// A number in a file.
#[derive(Clone, Debug)]
pub(crate) struct Number {
    pub value: Exact,
    /// The power of ten of its last printed digit.
    pub last_place: i64,
}

impl Number {
    /// Reads a number whose decimal mark is a point or a comma.
    pub(super) fn parse(cell: &str) -> Result<Self, ParseExactError> {
        let text = standard_spelling(cell).replacen(',', ".", 1).to_lowercase();
        let value = text.parse().map_err(|cause| match cause {
            ParseExactError::NotANumber(_) => ParseExactError::NotANumber(cell.chars().take(40).collect()),
            other => other,
        })?;
        let (significand, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        let places = significand.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i64);
        Ok(Self { value, last_place: exponent.parse().unwrap_or(0) - places })
    }
}
