//! A time series from a user's own code.

use super::numbers::{complex, float, is_failure};
use super::schema::Schema;
use super::sheet::{self, Record};
use super::vocabulary::{Arrangement, Vocabulary};
use crate::{Complex64, Series};
use hyperqnm_model::{Result, refuse, within};

const REAL: Schema = Schema {
    aliases: &[
        ("time", "t tau τ u times coordinate_time retarded_time"),
        (
            "value",
            "psi ψ phi φ signal waveform re real re_value re_psi re_ψ re_phi re_v psi_re psi_real real_part",
        ),
        ("im_value", "im imag imaginary im_psi im_ψ im_phi im_v psi_im psi_imag imaginary_part"),
        ("sigma", "σ"),
        ("rstar", "r* r_* r_star"),
        ("radius", "r"),
        ("harmonic", ""),
    ],
    unnamed: &["time", "value"],
    other_variable: None,
    is_open_ended: true,
};
const COMPLEX: Schema = Schema { unnamed: &["time", "value", "im_value"], ..REAL };
/// The columns that say where the observer is.
const PLACES: [&str; 4] = ["sigma", "rstar", "radius", "harmonic"];
/// A code's observer may lie at a point of its grid, or be printed to this share.
const SAME_PLACE: f64 = 1e-4;

/// A value that is not finite, as where a code has blown up, is NaN.
fn part(cell: &str) -> Result<f64> {
    float(cell).or_else(|error| if is_failure(cell) { Ok(f64::NAN) } else { Err(error) })
}

/// The value, and whether it has an imaginary part.
fn value(record: &Record) -> Result<(Complex64, bool)> {
    let imaginary = record.has_column("im_value").then(|| record.parsed("im_value", part)).transpose()?;
    record.parsed("value", |cell| match cell.parse::<f64>().err().and_then(|_| complex(cell)) {
        Some([re, im]) => Ok((Complex64::new(part(&re)?, part(&im)?), true)),
        None => Ok((Complex64::new(part(cell)?, imaginary.unwrap_or(0.0)), imaginary.is_some())),
    })
}

/// The samples of one observer, among rows that may have those of others.
struct Selection<'a> {
    wanted: &'a [(&'a str, f64)],
    /// The first row's entry in each column of `PLACES`.
    places: [Option<f64>; 4],
    times: Vec<f64>,
    values: Vec<Complex64>,
    has_imaginary: bool,
    has_sigma: bool,
    others: usize,
}

impl<'a> Selection<'a> {
    fn new(wanted: &'a [(&'a str, f64)]) -> Self {
        Self {
            wanted,
            places: [None; 4],
            times: Vec::new(),
            values: Vec::new(),
            has_imaginary: false,
            has_sigma: false,
            others: 0,
        }
    }

    /// Takes the time and the value of a row, unless a `label` of it shows that it is another observer's.
    fn add(
        &mut self,
        label: impl Fn(&str) -> Option<Result<f64>>,
        sample: impl FnOnce() -> Result<(f64, (Complex64, bool))>,
    ) -> Result<()> {
        let mut is_labelled = false;
        for &(name, own) in self.wanted {
            let Some(label) = label(name).transpose()? else { continue };
            if label != own
                && !(label.is_nan() && own.is_infinite())
                && !((label - own) / own.abs().max(1.0)).abs().le(&SAME_PLACE)
            {
                self.others += 1;
                return Ok(());
            }
            is_labelled |= name != "harmonic";
        }
        let is_open = |name: &str| name == "harmonic" || !is_labelled;
        for (name, first) in PLACES.into_iter().zip(&mut self.places).filter(|place| is_open(place.0)) {
            if label(name)
                .and_then(Result::ok)
                .is_some_and(|place| first.get_or_insert(place).total_cmp(&place).is_ne())
            {
                let flag = if name == "harmonic" { "harmonics" } else { name };
                refuse!(
                    "the column {name} changes; give the observer by --{flag}, so that its rows are chosen"
                );
            }
        }
        let (time, (value, is_complex)) = sample()?;
        if !time.is_finite() {
            refuse!("column time: {time} is no time");
        }
        self.has_imaginary |= is_complex;
        self.has_sigma |= label("sigma").is_some();
        self.times.push(time);
        self.values.push(value);
        Ok(())
    }

    fn series(self, mut remarks: Vec<String>) -> Result<(Series, Vec<String>)> {
        let labels =
            self.wanted.iter().map(|(name, own)| format!("{name} = {own}")).collect::<Vec<_>>().join(", ");
        match self.others {
            0 => {}
            _ if self.times.is_empty() => refuse!("no row is for {labels}"),
            others => remarks.push(format!("{others} rows that are not for {labels} are left out")),
        }
        let mut series = Series::of(self.times, self.values, self.has_imaginary);
        series.is_in_tau = self.has_sigma;
        Ok((series, remarks))
    }
}

/// What a user has for a series.
#[derive(Clone, Debug)]
pub enum Source {
    /// The path of a file.
    File(String),
    /// The series itself.
    Given(Series),
    /// The columns of a table in memory.
    Columns(Vec<ArrayColumn>),
}

/// One column of a table in memory.
#[derive(Clone, Debug)]
pub struct ArrayColumn {
    /// Its name, if it has one.
    pub heading: Option<String>,
    /// The real parts.
    pub real: Vec<f64>,
    /// The imaginary parts, if it is complex.
    pub imaginary: Option<Vec<f64>>,
    /// Which entries are masked; empty if none is.
    pub mask: Vec<bool>,
}

impl Source {
    /// The series, whose columns the user may have `named`, and what the user should know of how it was read.
    ///
    /// Where there is a column for one of the `wanted` labels of the observer, only the rows with that are read.
    pub(crate) fn read(
        &self,
        named: Option<&str>,
        is_complex: bool,
        wanted: &[(&str, f64)],
    ) -> Result<(Series, Vec<String>)> {
        let (schema, selection) = (if is_complex { &COMPLEX } else { &REAL }, Selection::new(wanted));
        match self {
            Self::Given(series) => Ok((series.clone(), Vec::new())),
            Self::File(path) => from_file(path, schema, named, selection),
            Self::Columns(columns) => from_columns(columns, schema, named, selection),
        }
    }
}

fn from_file(
    path: &str,
    schema: &Schema,
    named: Option<&str>,
    mut selection: Selection,
) -> Result<(Series, Vec<String>)> {
    let sheet = sheet::read(path, schema, named, |record| {
        let label = |name: &str| {
            // JSON has no number for an infinite place.
            record
                .has_column(name)
                .then(|| record.text(name).map_or(Ok(f64::NAN), |_| record.parsed(name, float)))
        };
        selection.add(label, || Ok((record.parsed("time", float)?, value(record)?)))
    })?;
    let (series, remarks) = within(path, selection.series(sheet.remarks))?;
    Ok((series.named(path), remarks.into_iter().map(|remark| format!("{path}: {remark}")).collect()))
}

fn from_columns(
    columns: &[ArrayColumn],
    schema: &Schema,
    named: Option<&str>,
    mut selection: Selection,
) -> Result<(Series, Vec<String>)> {
    let rows = columns.first().map_or(0, |column| column.real.len());
    if let Some(other) = columns.iter().find(|column| column.real.len() != rows) {
        refuse!("there are {rows} times for {} values", other.real.len());
    }
    let headings: Vec<String> = columns.iter().filter_map(|column| column.heading.clone()).collect();
    let named: Vec<String> =
        named.iter().flat_map(|named| named.split(',')).map(|name| name.trim().into()).collect();
    let width = [vec![String::new(); columns.len()]];
    let mut arrangement =
        if named.is_empty() { schema.arrange(&headings, &width) } else { schema.arrange_as(&named, &width) }?;
    arrangement.note_unread(columns.len(), &headings, &named);
    let Arrangement { names, mut remarks } = arrangement;
    let column = |name: &str| columns.get(names.iter().position(|own| own == name)?);
    let (Some(times), Some(values), imaginary) = (column("time"), column("value"), column("im_value")) else {
        refuse!("a series needs a column of times and one of values");
    };
    if times.imaginary.iter().flatten().any(|&part| part != 0.0) {
        refuse!("the times of a series must be real");
    }
    let used: Vec<&ArrayColumn> =
        names.iter().zip(columns).filter(|own| !own.0.is_empty()).map(|own| own.1).collect();
    let is_masked = |&row: &usize| used.iter().any(|column| column.mask.get(row) == Some(&true));
    let imaginary = values.imaginary.as_ref().or(imaginary.map(|column| &column.real));
    for row in (0..rows).filter(|row| !is_masked(row)) {
        let value = Complex64::new(
            values.real[row],
            imaginary.and_then(|parts| parts.get(row)).map_or(0.0, |part| *part),
        );
        let label = |name: &str| column(name).map(|column| Ok(column.real[row]));
        selection.add(label, || Ok((times.real[row], (value, imaginary.is_some()))))?;
    }
    let masked = (0..rows).filter(is_masked).count();
    remarks.extend((masked > 0).then(|| format!("{masked} masked rows are left out")));
    selection.series(remarks)
}
