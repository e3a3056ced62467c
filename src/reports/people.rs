//! A table for people: plain decimals aligned at the point, what all rows share said once, and the wanted
//! quantity first. Columns beyond the width of a terminal follow in a further block.

use super::terms::for_people;
use crate::tables::units;
use crate::{Column, Kind, Table};
use std::fmt::{self, Write};

const WIDTH: usize = 100;
/// A remark that has less room than this beside its row goes under it.
const NARROWEST_REMARK: usize = 30;
/// The powers of ten within which a number is written without one.
const PLAIN_EXPONENTS: std::ops::Range<i64> = -4..6;
/// The columns that say what a row is for. So does that of a parameter.
const LABELS: &str = "row file check field spin ell m kappa charge lambda parity spin_weight family n solution omega orbit tau time s sigma radius rstar theta harmonic";
/// The results, by how much they are wanted. Others stand at the `*`.
const RESULTS: &str = "verdict correct_digits re_true im_true re_omega im_omega re_amplitude im_amplitude frequency_hz damping_time_s \
                       re_wkb im_wkb wkb_deviation transmission cross_section particle_rate power flux_infinity flux_horizon re_value im_value \
                       re_slope im_slope re_incidence im_incidence re_reflection im_reflection collocation collocation_horizon \
    * deviation error amplitude_error status re_separation im_separation re_s im_s modes re_modes im_modes cut re_cut im_cut track detail remark";
/// These stay in the rows, even where all have the same.
const ALWAYS_IN_ROWS: &str = "row file check n tau time s";

fn place_in(list: &str, name: &str) -> Option<usize> {
    list.split(' ').position(|other| other == name)
}

/// A number in scientific notation without its power of ten, unless that would hide its size or add false zeros.
pub(super) fn plain_decimal(text: &str) -> Option<String> {
    let (significand, exponent) = text.split_once('e')?;
    let exponent = exponent.parse::<i64>().ok().filter(|exponent| PLAIN_EXPONENTS.contains(exponent))?;
    let (first, others) = significand.split_once('.').unwrap_or((significand, ""));
    let (sign, first) = first.split_at(usize::from(first.starts_with('-')));
    if exponent < 0 {
        return Some([sign, &"0.000"[..(1 - exponent) as usize], first, others].concat());
    }
    let (whole, fraction) = others.split_at_checked(exponent as usize)?;
    Some([sign, first, whole, if fraction.is_empty() { "" } else { "." }, fraction].concat())
}

pub(super) fn shown(column: &Column, row: usize) -> String {
    let mut text = String::with_capacity(32);
    column.print(row, &mut text);
    let is_error = column.name().ends_with("error")
        || ["residual", "tolerance", "distance", "deviation"].contains(&column.name());
    (column.kind() == Kind::Real && !is_error).then(|| plain_decimal(&text)).flatten().unwrap_or(text)
}

fn heading(column: &Column) -> String {
    let is_plain = [units::SIGMA, units::KAPPA, units::FIELD].contains(&column.unit());
    if is_plain { column.name().to_owned() } else { super::heading::heading(column) }
}

fn length(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().count() }
}

/// The lines of `words`, each of at most `width` characters unless one word has more.
fn wrapped<'a>(words: impl Iterator<Item = &'a str>, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        match lines.last_mut().filter(|line| length(line) + 1 + length(word) <= width) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}

/// A column with the room that its cells need.
#[derive(Clone)]
struct Aligned<'a> {
    column: &'a Column,
    /// The characters before the point, and from it on.
    sides: [usize; 2],
    width: usize,
}

impl<'a> Aligned<'a> {
    fn sides(column: &Column, cell: &str) -> [usize; 2] {
        let point = if column.kind() == Kind::Text { 0 } else { cell.find(['.', 'e']).unwrap_or(cell.len()) };
        [length(&cell[..point]), length(&cell[point..])]
    }

    fn new(column: &'a Column, rows: impl Iterator<Item = usize>) -> Self {
        let each = rows.map(|row| Self::sides(column, &shown(column, row)));
        let sides = each.fold([0, 0], |most, own| [most[0].max(own[0]), most[1].max(own[1])]);
        Self { column, sides, width: length(&heading(column)).max(sides[0] + sides[1]) }
    }

    fn is_prose(&self) -> bool {
        ["remark", "detail"].contains(&self.column.name())
    }

    /// Adds the heading, or the cell of a `row`, to `line`.
    fn append(&self, line: &mut String, row: Option<usize>) -> fmt::Result {
        let (width, text) =
            (self.width, row.map_or_else(|| heading(self.column), |row| shown(self.column, row)));
        if self.is_prose() {
            let is_under = length(line) + NARROWEST_REMARK > WIDTH && row.is_some() && !text.is_empty();
            if is_under {
                *line = format!("{}\n    ", line.trim_end());
            }
            let indent = if is_under { 4 } else { length(line) };
            let lines = wrapped(text.split(' '), WIDTH.saturating_sub(indent));
            return line.write_str(&lines.join(&format!("\n{:indent$}", "")));
        }
        let room = width.saturating_sub(length(&text));
        let after = match (self.column.kind(), row) {
            (Kind::Text, _) => room,
            (_, None) => 0,
            _ => self.sides[1] - Self::sides(self.column, &text)[1],
        };
        line.extend(std::iter::repeat_n(' ', room - after));
        line.push_str(&text);
        line.extend(std::iter::repeat_n(' ', after + 2));
        Ok(())
    }
}

/// How a table is shown.
pub(crate) struct Layout<'a> {
    /// `name = value` for the columns in which all rows agree.
    shared: Vec<String>,
    labels: Vec<&'a Column>,
    results: Vec<&'a Column>,
    rows: usize,
    /// The rows that are left out in the middle.
    hidden: std::ops::Range<usize>,
}

impl<'a> Layout<'a> {
    /// Shows at most `most_rows`, from both ends.
    pub fn new(table: &'a Table, most_rows: usize) -> Self {
        let rows = table.rows();
        let hidden = if rows > most_rows { most_rows / 2..rows - most_rows / 2 } else { rows..rows };
        let mut layout = Self { shared: Vec::new(), labels: Vec::new(), results: Vec::new(), rows, hidden };
        let is_like = |column: &Column, other: &dyn Fn(usize) -> String| {
            rows > 0 && (0..rows).all(|row| column.cell(row).to_string() == other(row))
        };
        for column in table.columns() {
            let (name, first) =
                (column.name(), if rows > 0 { column.cell(0).to_string() } else { String::new() });
            let is_parameter = table.column("field").or(table.column("value")).is_some()
                && column.unit().is_empty()
                && place_in(RESULTS, name).is_none()
                && !name.ends_with("_mixing")
                && name != "count";
            // That of a proof's disc is a result.
            let is_disc = name == "radius" && table.column("field").and(table.column("family")).is_some();
            let is_label = is_parameter || place_in(LABELS, name).is_some() && !is_disc;
            let is_constant = is_like(column, &|_| first.clone());
            let is_doubled = match name {
                "track" => table.column("n").is_some_and(|n| is_like(column, &|row| n.cell(row).to_string())),
                "kappa" => {
                    table.column("spin").or(table.column("lambda")).is_some()
                        && table.column("verdict").is_none()
                }
                _ => false,
            };
            let may_be_shared = is_label && place_in(ALWAYS_IN_ROWS, name).is_none()
                || ["status", "mirror", "mass", "mass_error", "spin_error"].contains(&name);
            match () {
                _ if is_doubled || is_constant && first.is_empty() => {}
                _ if is_constant && may_be_shared => layout.shared.push(format!("{name} = {first}")),
                _ if is_label => layout.labels.push(column),
                _ => layout.results.push(column),
            }
        }
        let rank = |list: &str, other: &str, column: &Column| {
            place_in(list, column.name()).or(place_in(list, other))
        };
        layout.labels.sort_by_key(|column| rank(LABELS, "lambda", column));
        // Beside an amplitude, the frequency only says which mode it is.
        let is_aside = |column: &Column| {
            column.name().ends_with("_omega")
                && table.column("re_amplitude").is_some()
                && table.column("status").is_none()
        };
        layout.results.sort_by_key(|column| (is_aside(column), rank(RESULTS, "*", column)));
        layout
    }

    fn shown_rows(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.hidden.start).chain(self.hidden.end..self.rows)
    }

    /// What all rows share.
    pub fn caption(&self) -> String {
        self.shared.join(", ")
    }

    /// The headings, and then the cells of each row.
    pub fn cells(&self) -> Vec<Vec<String>> {
        let columns = || self.labels.iter().chain(&self.results);
        let mut rows = vec![columns().map(|column| heading(column)).collect::<Vec<_>>()];
        rows.extend(self.shown_rows().map(|row| columns().map(|column| shown(column, row)).collect()));
        if !self.hidden.is_empty() {
            rows.insert(1 + self.hidden.start, columns().map(|_| "...".to_owned()).collect());
        }
        rows
    }

    /// The columns in blocks that fit the width, each beginning with the labels.
    fn blocks(&self) -> Vec<Vec<Aligned<'a>>> {
        let aligned = |columns: &[&'a Column]| {
            columns.iter().map(|column| Aligned::new(column, self.shown_rows())).collect::<Vec<_>>()
        };
        let (labels, results) = (aligned(&self.labels), aligned(&self.results));
        let width = |columns: &[Aligned]| {
            columns.iter().filter(|own| !own.is_prose()).map(|own| own.width + 2).sum::<usize>()
        };
        let mut blocks = vec![labels.clone()];
        // The two parts of a number stay together if they can.
        let are_parts = |a: &Aligned, b: &Aligned| {
            b.column.name().starts_with("im_") && width(&labels) + a.width + b.width + 2 <= WIDTH
        };
        for group in results.chunk_by(are_parts) {
            let has_room = |block: &&mut Vec<Aligned>| {
                block.len() == labels.len() || width(group) == 0 || width(block) + width(group) <= WIDTH + 2
            };
            match blocks.last_mut().filter(has_room) {
                Some(block) => block.extend_from_slice(group),
                None => blocks.push([&labels[..], group].concat()),
            }
        }
        // Separation constants alone are no reason for a second block.
        let is_aside = |own: &Aligned| own.column.name().ends_with("_separation");
        if results.iter().any(|own| own.column.name() == "re_omega") {
            blocks.pop_if(|block| block.len() > labels.len() && block[labels.len()..].iter().all(is_aside));
        }
        blocks
    }
}

impl fmt::Display for Layout<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items: Vec<String> = self.shared.iter().map(|item| format!("{item},")).collect();
        let caption = wrapped(items.iter().map(String::as_str), WIDTH);
        caption.iter().try_for_each(|line| writeln!(formatter, "{}", line.trim_end_matches(',')))?;
        let mut line = String::new();
        for (index, block) in self.blocks().iter().enumerate() {
            if index > 0 || !caption.is_empty() {
                writeln!(formatter)?;
            }
            for row in [None].into_iter().chain(self.shown_rows().map(Some)) {
                if row == Some(self.hidden.end) {
                    writeln!(formatter, "...")?;
                }
                line.clear();
                block.iter().try_for_each(|column| column.append(&mut line, row))?;
                writeln!(formatter, "{}", line.trim_end())?;
            }
        }
        Ok(())
    }
}

/// As the command line prints it by default.
impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Layout::new(&for_people(self), usize::MAX).fmt(formatter)
    }
}

impl Table {
    /// For the Python package: up to `most_rows` as text, and as a caption with rows of cells under their headings.
    #[doc(hidden)]
    pub fn abridged(&self, most_rows: usize) -> (String, String, Vec<Vec<String>>) {
        let table = for_people(self);
        let layout = Layout::new(&table, most_rows);
        (layout.to_string(), layout.caption(), layout.cells())
    }
}
