//! Numbers as people and programs spell them.

use crate::library::number::last_place;
use hyperqnm_model::Result;
use hyperqnm_numeric::{Exact, ParseExactError};

/// What programs and people write where a computation failed.
const FAILURES: &str = "nan -nan +nan nan(ind) -nan(ind) 1.#qnan -1.#ind inf -inf +inf infinity -infinity n/a na none \
    null missing failed fail indeterminate - -- --- — – ... … ? #div/0! #n/a #name? #null! #num! #ref! #value!";
const IMAGINARY_UNITS: [&str; 6] = ["im", "i", "j", "I", "J", "ⅈ"];

/// `text` with the Unicode minus, Fortran's `1.0D-3`, Mathematica's ``1.0`20.*^-3`` and `1.0 × 10^-3` in the usual
/// notation.
pub(crate) fn standard_spelling(text: &str) -> String {
    let mut text = text.trim().replace(['−', '–'], "-").replace("*^", "e").replace(['D', 'd'], "e");
    if let Some((significand, power)) = text.split_once(['×', '·', '*'])
        && let Some(exponent) = power.trim().strip_prefix("10^")
    {
        text = format!("{}e{}", significand.trim(), exponent.trim());
    }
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
    let mut text = standard_spelling(cell).replacen(',', ".", 1).to_lowercase();
    // Fortran drops the E of an exponent that has three digits.
    if let [.., b'0'..=b'9', b'+' | b'-', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'] = text.as_bytes()
        && text.contains('.')
    {
        text.insert(text.len() - 4, 'e');
    }
    match text.parse::<Exact>() {
        Ok(_) => Ok(text),
        Err(ParseExactError::NotANumber(_)) => {
            Err(ParseExactError::NotANumber(cell.chars().take(40).collect()).into())
        }
        Err(other) => Err(other.into()),
    }
}

/// A number with the error that its cell states, if it does.
pub(super) struct Stated {
    pub decimal: String,
    pub error: Option<Exact>,
}

/// The error that Mathematica's mark claims: after one backtick the number of digits, and after two that of the places.
fn marked_error(cell: &str, decimal: &str) -> Option<Exact> {
    let mark = cell.split_once('`')?.1.split('*').next()?;
    let digits = mark
        .trim_start_matches('`')
        .trim()
        .parse::<f64>()
        .ok()
        .filter(|digits| (0.0..4000.0).contains(digits))?;
    let size = if mark.starts_with('`') { 1.into() } else { decimal.trim_start_matches('-').parse().ok()? };
    Some(&size * &Exact::power_of_ten(-(digits as i64)))
}

/// The number in a cell such as `0.3737`, `0.3737(2)` or `0.3737 ± 0.0002`.
pub(super) fn stated(cell: &str) -> Result<Stated> {
    let cell = cell.trim_start_matches(['±', '≈']);
    if let Some((value, error)) = cell.split_once('±').or_else(|| cell.split_once("+/-")) {
        return Ok(Stated { decimal: decimal(value)?, error: Some(decimal(error)?.parse()?) });
    }
    let bracketed = cell.split_once('(').and_then(|(value, rest)| Some((value, rest.split_once(')')?)));
    match bracketed.and_then(|(value, (units, exponent))| Some((value, units.parse::<u32>().ok()?, exponent)))
    {
        Some((value, units, exponent)) => {
            let decimal = decimal(&format!("{value}{exponent}"))?;
            let error = &Exact::from(i64::from(units)) * &Exact::power_of_ten(last_place(&decimal));
            Ok(Stated { decimal, error: Some(error) })
        }
        None => {
            let decimal = decimal(cell)?;
            Ok(Stated { error: marked_error(cell, &decimal), decimal })
        }
    }
}

/// The signed factor of the imaginary unit in `term`, such as `-0.5i` or `-I*0.5`.
fn imaginary_factor(term: &str) -> Option<String> {
    let size = term.trim_start_matches(['+', '-']);
    let sign = if term[..term.len() - size.len()].matches('-').count() % 2 == 1 { "-" } else { "" };
    let factor =
        IMAGINARY_UNITS.iter().find_map(|unit| size.strip_suffix(unit).or(size.strip_prefix(unit)))?;
    Some(format!("{sign}{}", factor.trim_matches(['*', '×', '·'])))
}

/// The texts of the two parts of `1-2i`, `(1-2j)`, `1 - 2*I`, `1 - 2im`, `1 - i2`, `(1,-2)`, `Complex[1,-2]` and the like.
pub(super) fn complex(cell: &str) -> Option<[String; 2]> {
    let text = cell.replace(['−', '–'], "-").replace(|c: char| c.is_whitespace() || c == '\'', "");
    // Papers on real equations list both signs of the real part.
    let text = text.trim_start_matches('±').to_owned();
    let is_name = |name: &str| name.is_empty() || name.starts_with(char::is_alphabetic);
    let inner = text.strip_suffix([')', ']', '}']).and_then(|text| text.split_once(['(', '[', '{']));
    let inner = inner.filter(|(name, _)| is_name(name)).map(|(_, inner)| inner);
    let parts = match inner.and_then(|inner| inner.split_once(',')) {
        Some(pair) => {
            <[&str; 2]>::from(pair).map(|part| part.rsplit(['=', ':']).next().unwrap_or(part).into())
        }
        None => {
            let text = inner.unwrap_or(&text);
            let begins_term = |&(at, _): &(usize, &str)| {
                at > 0 && !text[..at].ends_with(['e', 'E', 'd', 'D', '^', '+', '-'])
            };
            match text.rmatch_indices(['+', '-']).find(begins_term).map(|(at, _)| text.split_at(at)) {
                Some((first, second)) => [first.to_owned(), imaginary_factor(second)?],
                None => ["0".to_owned(), imaginary_factor(text)?],
            }
        }
    };
    parts.iter().all(|part| stated(part).is_ok() || part.to_lowercase().ends_with("nan")).then_some(parts)
}

/// Whether a cell stands where a number should, and says that there is none.
pub(super) fn is_failure(cell: &str) -> bool {
    FAILURES.split(' ').any(|word| word.eq_ignore_ascii_case(cell))
        || !cell.is_empty() && cell.bytes().all(|byte| byte == b'*')
}

/// Whether a cell holds a number of any kind.
pub(super) fn is_number(cell: &str) -> bool {
    cell.bytes().any(|byte| byte.is_ascii_digit())
        && (cell.parse::<f64>().is_ok() || stated(cell).is_ok() || complex(cell).is_some())
}

/// The `f64` in a cell; one that is not finite for `nan`, `inf` or an overflow.
pub(super) fn float(cell: &str) -> Result<f64> {
    cell.parse().or_else(|_| Ok(decimal(cell)?.parse().unwrap_or(f64::NAN)))
}

/// Whether a cell such as `1,234` could as well be a whole number with a thousands separator.
pub(super) fn could_be_thousands(cell: &str) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    cell.split_once(',').is_some_and(|(whole, rest)| {
        let whole = whole.trim_start_matches(['-', '+', '−']);
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && digits(whole)
            && digits(rest)
    })
}
