//! A table that can be pasted into a paper. It needs no package, and shows only the digits that hold.

use crate::library::printing::Printed;
use crate::tables::cell::Cell;
use crate::tables::symbols::name_of;
use crate::tables::units;
use crate::{Column, Kind, Table};
use hyperqnm_numeric::{Precise, Real, Rounding, scientific};
use std::collections::BTreeMap;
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

/// The modes as papers lay them out: a row for each hole, and a column for each multipole and overtone.
pub(super) fn write_wide(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let [Some(re), Some(im), Some(errors)] = ["re_omega", "im_omega", "error"].map(|name| table.column(name))
    else {
        return write(table, out);
    };
    let text = |column: &Column, row: usize| column.cell(row).to_string();
    let is_across = |column: &&Column| ["ell", "m", "n"].contains(&column.name());
    let is_down = |column: &&Column| {
        let is_doubled =
            column.name() == "kappa" && table.column("spin").or(table.column("charge")).is_some();
        let is_label = (0..table.rows())
            .all(|row| matches!(column.cell(row), Cell::Text(_) | Cell::Exact(_) | Cell::Empty));
        let varies = (1..table.rows()).any(|row| text(column, row) != text(column, 0));
        (is_label || column.name() == "kappa")
            && varies
            && !is_doubled
            && !is_across(column)
            && !["status", "track"].contains(&column.name())
    };
    let (down, across): (Vec<_>, Vec<_>) = (
        table.columns().iter().filter(is_down).collect(),
        table.columns().iter().filter(is_across).collect(),
    );
    let label = |column: &Column, row: usize| {
        if column.kind() == Kind::Text { escape(&text(column, row)) } else { number(&text(column, row)) }
    };
    let (mut lines, mut cells) =
        (Vec::<Vec<String>>::new(), BTreeMap::<Vec<i64>, BTreeMap<usize, String>>::new());
    let (mut indices, multipole_first) =
        (BTreeMap::new(), ["ell", "m", "n"].map(|name| across.iter().find(|column| column.name() == name)));
    for row in 0..table.rows() {
        let labels: Vec<String> = down.iter().map(|column| label(column, row)).collect();
        let line = *indices.entry(labels.clone()).or_insert(lines.len());
        lines.extend((line == lines.len()).then_some(labels));
        let [re, im] = [re, im].map(|column| match (column.cell(row), errors.cell(row)) {
            (Cell::Computed(value), Cell::Error(error)) => {
                trusted(&value, error.log10_abs()).replace(r"\approx ", "").replace('$', "")
            }
            (other, _) => other.to_string(),
        });
        let (sign, im) = im.strip_prefix('-').map_or(('+', &*im), |size| ('-', size));
        let place = multipole_first.iter().flatten().map(|column| column.cell(row).value() as i64).collect();
        cells.entry(place).or_default().insert(line, format!("${re} {sign} {im}i$"));
    }
    let names: Vec<String> =
        multipole_first.iter().flatten().map(|column| heading(column).replace('$', "")).collect();
    let of_place = |place: &Vec<i64>| {
        format!(
            "${}$",
            names
                .iter()
                .zip(place)
                .map(|(name, value)| format!("{name} = {value}"))
                .collect::<Vec<_>>()
                .join(", ")
        )
    };
    let headings: Vec<String> =
        down.iter().map(|column| heading(column)).chain(cells.keys().map(of_place)).collect();
    writeln!(out, "% The cells are {}.", heading(re).replace(r"\mathrm{Re}\,", ""))?;
    writeln!(
        out,
        "\\begin{{tabular}}{{{:c<1}}}\n\\hline\n{} \\\\\n\\hline",
        "c".repeat(headings.len()),
        headings.join(" & ")
    )?;
    for (index, labels) in lines.into_iter().enumerate() {
        let modes = cells.values().map(|column| column.get(&index).cloned().unwrap_or_default());
        writeln!(out, "{} \\\\", labels.into_iter().chain(modes).collect::<Vec<_>>().join(" & "))?;
    }
    writeln!(out, "\\hline\n\\end{{tabular}}")
}
