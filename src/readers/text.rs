//! From the bytes of a file to lines and cells.

use super::markup;
use super::numbers::{complex, stated};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use hyperqnm_model::{Result, refuse};
use std::io::Read;

const MOST_BYTES: u64 = 64 << 20;

/// Cells that begin like a comment, and whose row must not be passed over in silence.
const SPREADSHEET_ERRORS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];
/// In the order in which they are tried. A comma comes late since it may be a decimal mark, and a space,
/// which stands for any run of white space, last since it may be padding.
pub(super) const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', ' '];

fn decode(bytes: &[u8]) -> String {
    let zeros_at =
        |parity: usize| bytes.iter().skip(parity).step_by(2).take(64).filter(|&&byte| byte == 0).count();
    // Half the bytes of plain text are 0 there. A stray one is not enough.
    let is_utf16 = |parity: usize| zeros_at(parity) > 2 * zeros_at(1 - parity) + bytes.len().min(128) / 8;
    let encoding = match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding,
        None if is_utf16(1) => UTF_16LE,
        None if is_utf16(0) => UTF_16BE,
        None => UTF_8,
    };
    // Line by line, so that one stray byte garbles no other line.
    let decode_line =
        |line| std::str::from_utf8(line).map_or_else(|_| WINDOWS_1252.decode(line).0, Into::into);
    let mut text: String = match (encoding == UTF_8).then(|| std::str::from_utf8(bytes)) {
        Some(Ok(text)) => text.to_owned(),
        Some(Err(_)) => {
            bytes.split_inclusive(|byte| matches!(byte, b'\r' | b'\n')).map(decode_line).collect()
        }
        None => encoding.decode(bytes).0.into_owned(),
    };
    for (mark, plain) in [("\r\n", "\n"), ("\r", "\n"), ("\u{feff}", ""), ("\u{200b}", ""), ("\u{1a}", "")] {
        if text.contains(mark) {
            text = text.replace(mark, plain);
        }
    }
    text
}

/// The text of a file, with `\n` at the end of each line, and a row on each line.
pub(super) fn load(path: &str) -> Result<String> {
    let mut bytes = Vec::new();
    if let Err(cause) =
        std::fs::File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes))
    {
        refuse!("cannot read {path}: {cause}");
    } else if bytes.len() as u64 > MOST_BYTES {
        refuse!("{path} is larger than the limit of 64 MiB");
    }
    let text = decode(&bytes);
    drop(bytes);
    hyperqnm_model::within(path, markup::rows(text))
}

/// Joins the words of `0.37 - 0.09 i` and of `0.37 ± 0.01`.
fn join_numbers(words: Vec<String>) -> Vec<String> {
    let (mut cells, mut rest) = (Vec::new(), &words[..]);
    while let [first, ..] = rest {
        let is_one_number = |&count: &usize| {
            let joined = rest[..count].join(" ");
            // In "0 -2i" the first number may be a label.
            (first.contains(['.', ',']) || ["+", "-", "−"].contains(&rest[1].as_str()))
                && stated(first).is_ok()
                && rest[1].starts_with(['+', '-', '−', '±', 'i', 'I'])
                && (complex(&joined).is_some() || stated(&joined).is_ok())
        };
        let count = (2..=rest.len().min(4)).rev().find(is_one_number).unwrap_or(1);
        cells.push(rest[..count].join(" "));
        rest = &rest[count..];
    }
    cells
}

/// The cells of a record, without their quotes and markup; `None` while a quote is open.
pub(super) fn split(record: &str, separator: char) -> Option<Vec<String>> {
    // Most lines of a long file are bare numbers.
    let is_plain = |byte: u8| {
        matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'-' | b'+' | b' ' | b'\t' | b',' | b';')
    };
    if record.bytes().all(is_plain) {
        let mut cells: Vec<String> = match separator {
            ' ' => record.split_ascii_whitespace().map(str::to_owned).collect(),
            _ => record.split(separator).map(|cell| cell.trim_ascii().to_owned()).collect(),
        };
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        return Some(cells);
    }
    let record = if separator == ',' { markup::unbracketed(record) } else { record };
    let record =
        if separator == '|' { record.trim_start().strip_prefix('|').unwrap_or(record) } else { record };
    // A comma or a space within brackets belongs to a complex number or a heading.
    let brackets_end = record.rfind([')', ']', '}']).filter(|_| [',', ' '].contains(&separator)).unwrap_or(0);
    let (mut cells, mut cell, mut quoted, mut had_quotes) = (Vec::new(), String::new(), false, false);
    let (mut characters, mut depth) = (record.char_indices().peekable(), 0u32);
    while let Some((at, c)) = characters.next() {
        let separates = if separator == ' ' { c.is_whitespace() } else { c == separator };
        match c {
            '(' | '[' | '{' if !quoted => depth += 1,
            ')' | ']' | '}' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        match c {
            '"' if quoted && characters.next_if(|next| next.1 == '"').is_some() => cell.push('"'),
            '"' if quoted || cell.trim().is_empty() => (quoted, had_quotes) = (!quoted, true),
            _ if quoted || !separates || depth > 0 && at < brackets_end => cell.push(c),
            _ if separator == ' ' && cell.is_empty() && !had_quotes => {}
            _ => {
                cells.push(markup::plain(&cell));
                cell.clear();
                had_quotes = false;
            }
        }
    }
    cells.push(markup::plain(&cell));
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    if separator == ' ' && record.contains(['i', 'I', 'j', 'J', 'ⅈ', '±', '/']) {
        cells = join_numbers(cells);
    }
    (!quoted).then_some(cells)
}

/// A line without its comment marks.
pub(super) fn uncommented(line: &str) -> &str {
    line.trim_start().trim_start_matches(['#', '%', '!', '/'])
}

/// Whether a line is empty, or only draws a border.
pub(super) fn is_rule(line: &str) -> bool {
    line.chars().all(|c| {
        c.is_whitespace() || matches!(c, '-' | '=' | ':' | '+' | '|' | ',' | ';' | '_' | '"' | '─'..='╿')
    })
}

pub(super) fn is_comment(line: &str) -> bool {
    let start = line.trim_start().trim_start_matches('"');
    if start.as_bytes().first().is_some_and(u8::is_ascii_digit) {
        return false;
    }
    (start.starts_with(['#', '%', '!']) || start.starts_with("```") || start.starts_with("//"))
        && !SPREADSHEET_ERRORS.iter().any(|error| start.starts_with(error))
}
