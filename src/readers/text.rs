//! From the bytes of a file to lines and cells.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use hyperqnm_model::{Result, refuse};
use std::io::Read;

const MOST_BYTES: u64 = 64 << 20;

/// Cells that begin like a comment, and whose row must not be passed over in silence.
const SPREADSHEET_ERRORS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];

fn decode(bytes: &[u8]) -> String {
    let zeros_at =
        |parity: usize| bytes.iter().skip(parity).step_by(2).take(64).filter(|&&byte| byte == 0).count();
    let encoding = match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding,
        None if zeros_at(1) > 2 * zeros_at(0) => UTF_16LE,
        None if zeros_at(0) > 0 => UTF_16BE,
        None => UTF_8,
    };
    // Line by line, so that one stray byte garbles no other line.
    let decode_line =
        |line| std::str::from_utf8(line).map_or_else(|_| WINDOWS_1252.decode(line).0, Into::into);
    let text: String = match encoding == UTF_8 {
        true => bytes.split_inclusive(|byte| b"\r\n".contains(byte)).map(decode_line).collect(),
        false => encoding.decode(bytes).0.into_owned(),
    };
    text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{feff}', '\u{200b}', '\u{1a}'], "")
}

/// The text of a file, with `\n` at the end of each line.
pub(super) fn load(path: &str) -> Result<String> {
    let mut bytes = Vec::new();
    if let Err(cause) =
        std::fs::File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes))
    {
        refuse!("cannot read {path}: {cause}");
    } else if bytes.len() as u64 > MOST_BYTES {
        refuse!("{path} is larger than the limit of 64 MiB");
    }
    Ok(decode(&bytes))
}

/// The cells of a record, without their quotes; `None` while a quote is open.
pub(super) fn split(record: &str, separator: char) -> Option<Vec<String>> {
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

pub(super) fn is_comment(line: &str) -> bool {
    let start = line.trim_start().trim_start_matches('"');
    (start.starts_with(['#', '%']) || start.starts_with("```"))
        && !SPREADSHEET_ERRORS.iter().any(|error| start.starts_with(error))
}
