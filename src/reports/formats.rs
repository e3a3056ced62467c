//! Tables as aligned text, CSV, JSON and LaTeX.

use crate::{Column, Kind, Table};
use std::io::{self, Write};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Table,
    Csv,
    Json,
    Latex,
    /// Modes with a parameter down, and `(l, n)` across.
    WideLatex,
}

impl Format {
    pub fn write(self, table: &Table, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Table => write!(out, "{table}"),
            Self::Csv => write_csv(table, out),
            Self::Json => write_json(table, out),
            Self::Latex => super::latex::write(table, out),
            Self::WideLatex => super::latex::write_wide(table, out),
        }
    }
}

fn write_csv(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    // The kind of the error is kept, so that a closed pipe is recognised.
    let as_io = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause,
        other => io::Error::other(format!("{other:?}")),
    };
    let (mut writer, mut buffer) = (csv::Writer::from_writer(out), String::new());
    writer.write_record(table.columns().iter().map(Column::name)).map_err(as_io)?;
    for row in 0..table.rows() {
        for column in table.columns() {
            column.print(row, &mut buffer);
            // A spreadsheet would run it as a formula.
            if column.kind() == Kind::Text && buffer.starts_with(['=', '+', '-', '@', '\t', '\r']) {
                buffer.insert(0, '\'');
            }
            writer.write_field(&buffer).map_err(as_io)?;
        }
        writer.write_record(None::<&str>).map_err(as_io)?;
    }
    writer.flush()
}

/// An array with one object for each row. Numbers keep all their digits; empty and infinite ones are null.
fn write_json(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let mut buffer = String::new();
    write!(out, "[")?;
    for row in 0..table.rows() {
        write!(out, "{}\n  {{", if row == 0 { "" } else { "," })?;
        for (index, column) in table.columns().iter().enumerate() {
            write!(out, "{}\"{}\": ", if index == 0 { "" } else { ", " }, column.name())?;
            match column.print(row, &mut buffer) {
                "" | "inf" | "-inf" => write!(out, "null")?,
                cell if column.kind() == Kind::Text => write!(out, "{}", serde_json::Value::from(cell))?,
                cell => write!(out, "{cell}")?,
            }
        }
        write!(out, "}}")?;
    }
    writeln!(out, "\n]")
}
