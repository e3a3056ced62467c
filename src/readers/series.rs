//! A time series from a user's own code.

use super::numbers::{complex, float, is_failure};
use super::schema::Schema;
use super::sheet::{self, Record};
use crate::{Complex64, Series};
use hyperqnm_model::{Result, refuse};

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

/// The series in a file whose columns the user may have `named`, and what the user should know of how it was read.
///
/// Where the file has a column for one of the `wanted` labels of the observer, only the rows with that are read.
pub(crate) fn read(
    path: &str,
    named: Option<&str>,
    is_complex: bool,
    wanted: &[(&str, f64)],
) -> Result<(Series, Vec<String>)> {
    let (mut times, mut values, mut has_imaginary) = (Vec::new(), Vec::new(), false);
    let mut places: [Option<String>; 3] = Default::default();
    let mut sheet = sheet::read(path, if is_complex { &COMPLEX } else { &REAL }, named, |record| {
        for &(name, own) in wanted.iter().filter(|label| record.has_column(label.0)) {
            let label = record.parsed(name, float)?;
            if label != own && !((label - own) / own.abs().max(1.0)).abs().le(&SAME_PLACE) {
                return Ok(());
            }
        }
        for (name, place) in ["sigma", "rstar", "radius"].into_iter().zip(&mut places) {
            let cell = record.text(name).filter(|_| wanted.iter().all(|label| !record.has_column(label.0)));
            if cell.is_some_and(|cell| place.get_or_insert_with(|| cell.to_owned()) != cell) {
                refuse!(
                    "the column {name} changes; give the observer by --{name}, so that its rows are chosen"
                );
            }
        }
        let (time, (value, is_complex)) = (record.parsed("time", float)?, value(record)?);
        if !time.is_finite() {
            refuse!("column time: {time} is no time");
        }
        has_imaginary |= is_complex;
        times.push(time);
        values.push(value);
        Ok(())
    })?;
    let labels = wanted.iter().map(|(name, own)| format!("{name} = {own}")).collect::<Vec<_>>().join(", ");
    match sheet.values.len() - times.len() {
        0 => {}
        _ if times.is_empty() => refuse!("{path}: no row is for {labels}"),
        others => sheet.remarks.push(format!("{others} rows that are not for {labels} are left out")),
    }
    Ok((Series::of(times, values, has_imaginary).named(path), sheet.remarks))
}
