//! A table that can be pasted into a paper. It needs no package, and shows only the digits that hold.

use crate::library::printing::Printed;
use crate::tables::cell::Cell;
use crate::tables::symbols::name_of;
use crate::tables::units;
use crate::{Column, Kind, Table};
use hyperqnm_numeric::{Precise, Real, Rounding, scientific};
use std::io::{self, Write};

/// The digits of a number of which none were asked for, such as the error of a series.
const ROUGH_DIGITS: u32 = 3;
/// Headings that have a usual symbol.
const SYMBOLS: [(&str, &str); 16] = [
    ("ell", r"$\ell$"),
    ("n", "$n$"),
    ("m", "$m$"),
    ("spin", "$a/M$"),
    ("re_separation", r"$\mathrm{Re}\,A$"),
    ("im_separation", r"$\mathrm{Im}\,A$"),
    ("kappa", r"$\kappa$"),
    ("charge", "$Q/M$"),
    ("lambda", r"$\Lambda M^2$"),
    ("sigma", r"$\sigma$"),
    ("tau", r"$\tau$"),
    ("rstar", "$r_*$"),
    ("re_s", r"$\mathrm{Re}\,s$"),
    ("im_s", r"$\mathrm{Im}\,s$"),
    ("re_b", r"$\mathrm{Re}\,B$"),
    ("im_b", r"$\mathrm{Im}\,B$"),
];

fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => r"\textbackslash{}".to_owned(),
        '^' | '~' => format!("\\{c}{{}}"),
        '<' | '>' | '|' => format!("${c}$"),
        // After the end of a row, LaTeX would take these for its options.
        '[' | '*' => format!("{{{c}}}"),
        _ if c.is_control() => " ".to_owned(),
        ' '..='~' | 'À'..='Ï' | 'Ñ'..='Ý' | 'ß'..='ï' | 'ñ'..='ý' => c.to_string(),
        _ => name_of(c).map_or_else(|| format!("U+{:04X}", u32::from(c)), |name| format!(r"$\{name}$")),
    };
    text.chars().map(escaped).collect()
}

fn heading(column: &Column) -> String {
    let omega = match column.unit() {
        units::OMEGA => r"M\omega",
        units::TWICE_OMEGA => r"2M\omega",
        units::HORIZON_OMEGA => r"r_+\omega",
        _ => r"\omega",
    };
    match (column.name(), SYMBOLS.iter().find(|symbol| symbol.0 == column.name())) {
        ("re_omega", _) => format!(r"$\mathrm{{Re}}\,{omega}$"),
        ("im_omega", _) => format!(r"$\mathrm{{Im}}\,{omega}$"),
        (_, Some((_, symbol))) => (*symbol).to_owned(),
        (name, _) => escape(name),
    }
}

/// A number in mathematics, from its text in scientific or plain notation.
fn number(text: &str) -> String {
    match (super::people::plain_decimal(text), text.split_once('e')) {
        (Some(plain), _) => format!("${plain}$"),
        (_, Some((significand, exponent))) => format!(r"${significand}\times 10^{{{exponent}}}$"),
        _ => format!("${}$", text.replace("inf", r"\infty")),
    }
}

/// The value to the digits asked for, but to no place of which `10^log_error` is more than half a unit.
fn trusted(value: &Printed, log_error: f64) -> String {
    let exact = value.to_real::<Precise>();
    let held = exact.log10_abs().floor() - (log_error + 2f64.log10()).ceil() + 1.0;
    match held.min(if value.digits() == 0 { ROUGH_DIGITS } else { value.digits() }.into()) {
        _ if exact.log10_abs().is_infinite() => "$0$".to_owned(),
        ..1.0 => r"$\approx 0$".to_owned(),
        digits => number(&scientific(exact, digits as usize, Rounding::Nearest)),
    }
}

pub(super) fn write(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let is_constant = |column: &Column| {
        let first = column.cell(0).to_string();
        (1..table.rows()).all(|row| column.cell(row).to_string() == first)
    };
    let errors = table.columns().iter().position(|column| column.name() == "error");
    let own_errors = |column: &Column| {
        let name = format!("{}_error", column.name().trim_start_matches("re_").trim_start_matches("im_"));
        table.columns().iter().position(|other| other.name() == name)
    };
    let mut shown = Vec::new();
    for (index, column) in table.columns().iter().enumerate().filter(|_| table.rows() > 0) {
        let is_doubled = ["re_s", "im_s"].contains(&column.name()) && table.column("re_omega").is_some()
            || column.name() == "kappa" && table.column("spin").is_some();
        match column.cell(0) {
            _ if is_doubled || ["error", "track"].contains(&column.name()) => {}
            Cell::Empty if is_constant(column) => {}
            Cell::Text(_) | Cell::Exact(_) if table.rows() > 1 && is_constant(column) => writeln!(
                out,
                "% {}: {}",
                column.name(),
                column.cell(0).to_string().replace(['\n', '\r'], " ")
            )?,
            _ => shown.push((
                column,
                own_errors(column)
                    .or(errors.filter(|&errors| index < errors || column.name().ends_with("_separation"))),
            )),
        }
    }
    // A number that is new, such as a parameter, labels its row, and so comes before the results.
    shown.sort_by_key(|(column, _)| matches!(column.cell(0), Cell::Computed(_)) || column.name() == "status");
    let alignments: String =
        shown.iter().map(|(column, _)| if column.kind() == Kind::Text { 'l' } else { 'r' }).collect();
    let headings: Vec<String> = shown.iter().map(|(column, _)| heading(column)).collect();
    writeln!(out, "\\begin{{tabular}}{{{alignments:l<1}}}\n\\hline\n{} \\\\\n\\hline", headings.join(" & "))?;
    for row in 0..table.rows() {
        let cell = |&(column, errors): &(&Column, Option<usize>)| match (
            column.cell(row),
            errors.map(|k| table.columns()[k].cell(row)),
        ) {
            (Cell::Computed(value), Some(Cell::Error(error))) => trusted(&value, error.log10_abs()),
            (Cell::Computed(value), _) => trusted(&value, f64::NEG_INFINITY),
            (Cell::Empty, _) => String::new(),
            (Cell::Text(text), _) => escape(&text),
            (other, _) => number(&other.to_string()),
        };
        writeln!(out, "{} \\\\", shown.iter().map(cell).collect::<Vec<_>>().join(" & "))?;
    }
    writeln!(out, "\\hline\n\\end{{tabular}}")
}
