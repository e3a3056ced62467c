//! Tables as aligned text, CSV and JSON.

use super::table::{Column, Kind, Table};
use std::io::{self, Write};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Table,
    Csv,
    Json,
}

impl Format {
    pub fn write(self, table: &Table, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Table => write_aligned(table, out),
            Self::Csv => write_csv(table, out),
            Self::Json => write_json(table, out),
        }
    }
}

/// The name, and the unit if there is one.
pub(super) fn heading(column: &Column) -> String {
    if column.unit().is_empty() {
        column.name().to_owned()
    } else {
        format!("{} [{}]", column.name(), column.unit())
    }
}

fn write_aligned(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let headings: Vec<String> = table.columns().iter().map(heading).collect();
    let widths = table
        .columns()
        .iter()
        .zip(&headings)
        .map(|(column, heading)| column.cells().map(str::len).fold(heading.len(), usize::max));
    let widths: Vec<usize> = widths.collect();
    for row in 0..=table.rows() {
        let mut line = String::new();
        for ((column, heading), &width) in table.columns().iter().zip(&headings).zip(&widths) {
            let cell = row.checked_sub(1).map_or(heading.as_str(), |row| column.cell(row));
            line += &if column.kind() == Kind::Text {
                format!("{cell:<width$}  ")
            } else {
                format!("{cell:>width$}  ")
            };
        }
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}

fn write_csv(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    // The kind of the error is kept, so that a closed pipe is recognised.
    let as_io = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause,
        other => io::Error::other(format!("{other:?}")),
    };
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(table.columns().iter().map(Column::name)).map_err(as_io)?;
    for row in 0..table.rows() {
        writer.write_record(table.columns().iter().map(|column| column.cell(row))).map_err(as_io)?;
    }
    writer.flush()
}

/// An array with one object for each row. Numbers keep all their digits; empty and infinite ones are null.
fn write_json(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "[")?;
    for row in 0..table.rows() {
        write!(out, "{}\n  {{", if row == 0 { "" } else { "," })?;
        for (index, column) in table.columns().iter().enumerate() {
            write!(out, "{}\"{}\": ", if index == 0 { "" } else { ", " }, column.name())?;
            match column.cell(row) {
                "" | "inf" | "-inf" => write!(out, "null")?,
                cell if column.kind() == Kind::Text => write!(out, "{}", serde_json::Value::from(cell))?,
                cell => write!(out, "{cell}")?,
            }
        }
        write!(out, "}}")?;
    }
    writeln!(out, "\n]")
}
