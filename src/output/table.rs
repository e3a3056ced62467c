//! Tables whose numbers are kept as printed, so that no digit is lost on the way to the user.

use std::fmt::{Display, Write};

/// What the cells of a column hold. A cell of any kind may be empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Words.
    Text,
    /// Whole numbers.
    Integer,
    /// Decimal numbers of any length, `inf` or `-inf`.
    Real,
}

/// A named column.
#[derive(Clone, Debug)]
pub struct Column {
    name: &'static str,
    unit: &'static str,
    kind: Kind,
    text: String,
    ends: Vec<usize>,
}

impl Column {
    fn new(name: &'static str, unit: &'static str, kind: Kind) -> Self {
        Self { name, unit, kind, text: String::new(), ends: Vec::new() }
    }
    pub(crate) fn text(name: &'static str) -> Self {
        Self::new(name, "", Kind::Text)
    }
    pub(crate) fn integer(name: &'static str) -> Self {
        Self::new(name, "", Kind::Integer)
    }
    pub(crate) fn real(name: &'static str, unit: &'static str) -> Self {
        Self::new(name, unit, Kind::Real)
    }

    /// The name in the header.
    pub fn name(&self) -> &'static str {
        self.name
    }
    /// The unit; empty for labels and pure numbers.
    pub fn unit(&self) -> &'static str {
        self.unit
    }
    /// What the cells hold.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    pub(crate) fn cell(&self, row: usize) -> &str {
        &self.text[row.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[row]]
    }

    /// The cells as printed, with all their digits.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.ends.len()).map(|row| self.cell(row))
    }

    /// The cells as `f64`; NaN where they are empty or words.
    pub fn values(&self) -> Vec<f64> {
        self.cells().map(|cell| cell.parse().unwrap_or(f64::NAN)).collect()
    }
}

/// Columns of equal length.
#[derive(Clone, Debug)]
pub struct Table {
    columns: Vec<Column>,
}

impl Table {
    pub(crate) fn new(columns: impl IntoIterator<Item = Column>) -> Self {
        Self { columns: columns.into_iter().collect() }
    }

    /// Adds a row. Cells beyond the last column are dropped, and missing ones are empty.
    pub(crate) fn push(&mut self, cells: &[&dyn Display]) {
        self.push_cells(cells.iter());
    }

    pub(crate) fn push_cells(&mut self, mut cells: impl Iterator<Item = impl Display>) {
        for column in &mut self.columns {
            if let Some(cell) = cells.next() {
                write!(column.text, "{cell}").expect("a string takes any text");
            }
            column.ends.push(column.text.len());
        }
    }

    /// The columns, in order.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The column of this name.
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, |column| column.ends.len())
    }
}

/// The units of the headings.
pub(crate) mod units {
    pub const TIME: &str = "2r+";
    pub const RATE: &str = "1/(2r+)";
    pub const MASS: &str = "M";
    /// That of a metric's `r`.
    pub const METRIC: &str = "unit of r";
    pub const METRIC_RATE: &str = "1/unit of r";
    pub const OMEGA: &str = "1/M";
    /// That of the initial data.
    pub const FIELD: &str = "V";
    pub const SIGMA: &str = "0=scri,1=horizon";
    pub const KAPPA: &str = "r-/r+";
}
