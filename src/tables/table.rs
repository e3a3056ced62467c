//! Tables as views of results. A cell is looked up when it is wanted, so a table takes no memory of its own.

use super::cell::Cell;
use crate::library::measured::Measured;
use hyperqnm_numeric::Exact;
use std::collections::BTreeSet;
use std::fmt::{self, Write};
use std::panic::RefUnwindSafe;
use std::sync::{Arc, Mutex, OnceLock};

/// What a table may hold on to.
pub(crate) trait Shared: Send + Sync + RefUnwindSafe + 'static {}
impl<T: Send + Sync + RefUnwindSafe + 'static> Shared for T {}

type Lookup<V> = Arc<dyn Fn(usize) -> V + Send + Sync + RefUnwindSafe>;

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
#[derive(Clone)]
pub struct Column {
    name: &'static str,
    unit: &'static str,
    kind: Kind,
    rows: usize,
    lookup: Lookup<Cell>,
    /// Its [`values`](Self::values), where there is a faster way to them than by its cells.
    values: Option<Arc<dyn Fn() -> Vec<f64> + Send + Sync + RefUnwindSafe>>,
    /// Whether it holds what the user gave, where another column says the same in other terms.
    is_given: bool,
    /// All cells as one text, and where each begins and ends. Only [`Column::cells`] makes it.
    printed: OnceLock<(String, Vec<usize>)>,
}

impl Column {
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

    pub(crate) fn cell(&self, row: usize) -> Cell {
        (self.lookup)(row)
    }

    /// The same in another unit.
    pub(crate) fn in_unit(&self, unit: &'static str) -> Self {
        Self { unit, ..self.clone() }
    }

    /// The same with its `cell` in each row.
    pub(crate) fn with_cells(&self, cell: impl Fn(usize) -> Cell + Shared) -> Self {
        Self { lookup: Arc::new(cell), values: None, printed: OnceLock::new(), ..self.clone() }
    }

    /// The text of one cell, in place of what `buffer` held.
    pub(crate) fn print<'a>(&self, row: usize, buffer: &'a mut String) -> &'a str {
        buffer.clear();
        write!(buffer, "{}", self.cell(row)).expect("a string takes any text");
        buffer
    }

    /// The cells as printed, with all their digits.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = &str> {
        let (text, limits) = self.printed.get_or_init(|| {
            let (mut text, mut limits, mut buffer) = (String::new(), vec![0], String::new());
            for row in 0..self.rows {
                text += self.print(row, &mut buffer);
                limits.push(text.len());
            }
            (text, limits)
        });
        limits.windows(2).map(|limits| &text[limits[0]..limits[1]])
    }

    /// The cells as `f64`; NaN where they are empty or words.
    pub fn values(&self) -> Vec<f64> {
        let value = |row: usize| match self.cell(row) {
            // A table from Python has its numbers as text.
            Cell::Text(text) if self.kind != Kind::Text => text.parse().unwrap_or(f64::NAN),
            cell => cell.value(),
        };
        self.values.as_ref().map_or_else(|| (0..self.rows).map(value).collect(), |values| values())
    }
}

impl fmt::Debug for Column {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cells: Vec<String> = (0..self.rows).map(|row| self.cell(row).to_string()).collect();
        formatter.debug_struct("Column").field("name", &self.name).field("cells", &cells).finish()
    }
}

/// Columns of equal length.
#[derive(Clone, Debug)]
pub struct Table {
    columns: Vec<Column>,
}

impl Table {
    /// For the Python package, whose pickles hold text: the table of columns with these names, units, kinds and cells.
    #[doc(hidden)]
    pub fn of_text(columns: Vec<(String, String, Kind, Vec<String>)>) -> Self {
        let rows = columns.iter().map(|column| column.3.len()).min().unwrap_or(0);
        let add = |rows: Rows<usize>, (name, unit, kind, cells): (_, _, _, Vec<String>)| {
            rows.column((interned(name), interned(unit), kind), move |&row| cells[row].clone())
        };
        columns.into_iter().fold(Rows::new(rows, |row| row), add).table()
    }

    /// The table of what `change` makes of each column.
    pub(crate) fn changed(&self, change: impl FnMut(&Column) -> Option<Column>) -> Self {
        Self { columns: self.columns.iter().filter_map(change).collect() }
    }

    /// The `parts` one under the other, with their values of the parameter `name`. None unless their columns are alike.
    pub(crate) fn stacked(name: &str, parts: Vec<(Exact, Table)>) -> Option<Self> {
        let headings = |table: &Table| {
            table.columns.iter().map(|own| (own.name, own.unit, own.kind)).collect::<Vec<_>>()
        };
        let first = headings(&parts.first()?.1);
        parts.iter().all(|part| headings(&part.1) == first).then_some(())?;
        let given: Vec<bool> = parts[0].1.columns.iter().map(|column| column.is_given).collect();
        let starts: Vec<usize> = (parts.iter())
            .scan(0, |count, part| Some(std::mem::replace(count, *count + part.1.rows())))
            .collect();
        let (count, parts) = (parts.iter().map(|part| part.1.rows()).sum(), Arc::new(parts));
        let rows = Rows::new(count, move |row| {
            let part = starts.partition_point(|&start| start <= row) - 1;
            (Item::new(&parts, part), row - starts[part])
        });
        let add = |rows: Rows<(Item<(Exact, Table)>, usize)>,
                   (index, heading): (usize, (&'static str, _, _))| {
            let rows = rows.column(heading, move |(part, row)| part.1.columns[index].cell(*row));
            if given[index] { rows.given(heading.0) } else { rows }
        };
        Some(
            first
                .into_iter()
                .enumerate()
                .fold(rows, add)
                .parameter(name.to_owned(), |row| row.0.0.clone())
                .table(),
        )
    }

    /// The columns, in order.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The column of this name.
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    /// The column that names the observers of a pulse as they were given.
    #[cfg(feature = "plots")]
    pub(crate) fn place_column(&self) -> &'static str {
        if self.column("radius").is_some_and(|column| column.is_given) { "radius" } else { "rstar" }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, |column| column.rows)
    }
}

/// The one copy of a name that a user chose, since a column's name lasts for ever.
pub(super) fn interned(name: String) -> &'static str {
    static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    let name = names.get(name.as_str()).copied().unwrap_or_else(|| name.leak());
    names.insert(name);
    name
}

/// One item of a shared list.
pub(crate) struct Item<T> {
    list: Arc<Vec<T>>,
    pub index: usize,
}

impl<T> Item<T> {
    pub fn new(list: &Arc<Vec<T>>, index: usize) -> Self {
        Self { list: list.clone(), index }
    }
}

impl<T> std::ops::Deref for Item<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.list[self.index]
    }
}

/// A table in the making, each of whose rows shows an `R`.
pub(crate) struct Rows<R> {
    count: usize,
    lookup: Lookup<R>,
    columns: Vec<Column>,
    /// The indices of the columns that users have named.
    parameters: Vec<usize>,
    /// So many rows in turn belong to one problem.
    run: usize,
}

impl<T: Shared> Rows<Item<T>> {
    pub fn of(list: &Arc<Vec<T>>) -> Self {
        let list = list.clone();
        Self::new(list.len(), move |index| Item::new(&list, index))
    }
}

impl<R: 'static> Rows<R> {
    pub fn new(count: usize, lookup: impl Fn(usize) -> R + Shared) -> Self {
        Self { count, lookup: Arc::new(lookup), columns: Vec::new(), parameters: Vec::new(), run: 1 }
    }

    pub fn in_runs_of(self, run: usize) -> Self {
        Self { run, ..self }
    }

    /// One row of each run.
    pub fn distinct(&self) -> impl Iterator<Item = R> {
        (0..self.count).step_by(self.run).map(|row| (self.lookup)(row))
    }

    /// The same, with the column `name` as the one that the user gave.
    pub fn given(mut self, name: &str) -> Self {
        self.columns.iter_mut().for_each(|column| column.is_given |= column.name == name);
        self
    }

    /// The same, with a faster way to the `values` of the last column.
    pub fn with_values(mut self, values: impl Fn() -> Vec<f64> + Shared) -> Self {
        if let Some(column) = self.columns.last_mut() {
            column.values = Some(Arc::new(values));
        }
        self
    }

    /// A column that a user has named.
    pub fn parameter<V: Into<Cell>>(mut self, name: String, cell: impl Fn(&R) -> V + Shared) -> Self {
        self.parameters.push(self.columns.len());
        self.real(interned(name), "", cell)
    }

    fn column<V: Into<Cell>>(
        mut self,
        (name, unit, kind): (&'static str, &'static str, Kind),
        cell: impl Fn(&R) -> V + Shared,
    ) -> Self {
        let row = self.lookup.clone();
        let lookup = Arc::new(move |index: usize| cell(&row(index)).into());
        self.columns.push(Column {
            name,
            unit,
            kind,
            rows: self.count,
            lookup,
            values: None,
            is_given: false,
            printed: OnceLock::new(),
        });
        self
    }

    pub fn text<V: Into<Cell>>(self, name: &'static str, cell: impl Fn(&R) -> V + Shared) -> Self {
        self.column((name, "", Kind::Text), cell)
    }

    pub fn integer<V: Into<Cell>>(self, name: &'static str, cell: impl Fn(&R) -> V + Shared) -> Self {
        self.column((name, "", Kind::Integer), cell)
    }

    pub fn real<V: Into<Cell>>(
        self,
        name: &'static str,
        unit: &'static str,
        cell: impl Fn(&R) -> V + Shared,
    ) -> Self {
        self.column((name, unit, Kind::Real), cell)
    }

    /// A column for the real part and, if there is a second name, one for the imaginary part.
    pub fn parts<T: 'static>(
        self,
        names: &[&'static str],
        unit: &'static str,
        number: fn(&R) -> &Measured<T>,
    ) -> Self {
        let with_part =
            |rows: Self, (part, name)| rows.real(name, unit, move |row| Cell::part(number(row), part));
        names.iter().copied().enumerate().fold(self, with_part)
    }

    /// The same, and the column `error`.
    pub fn measured<T: 'static>(
        self,
        names: &[&'static str],
        unit: &'static str,
        number: fn(&R) -> &Measured<T>,
    ) -> Self {
        self.parts(names, unit, number)
            .real("error", unit, move |row| Cell::Error(number(row).printed_error()))
    }

    /// The table, in which a parameter makes way for any other column of its name.
    pub fn table(mut self) -> Table {
        for &index in &self.parameters {
            let name = self.columns[index].name;
            if self.columns.iter().filter(|column| column.name == name).count() > 1 {
                self.columns[index].name = interned(format!("parameter_{name}"));
            }
        }
        Table { columns: self.columns }
    }
}
