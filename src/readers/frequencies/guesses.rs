//! Columns whose meaning is a guess. Each is tested against the first rows, and the guess is stated.

use super::headings::{GUESSES, Heading, LABELS, Quantity};
use crate::readers::numbers::{complex, float};
use crate::readers::vocabulary::Arrangement;

/// Frequencies that are this close, as a share of their size, are one mode's at two resolutions.
const SAME_MODE: f64 = 2e-3;
/// No overtone from the first of these on has less than the second times its number for `|Im omega / Re omega|`.
const HIGH_OVERTONE: [f64; 2] = [10.0, 0.02];

/// The two parts of the frequency in a row, in any unit.
fn frequency(names: &[String], row: &[String]) -> Option<[f64; 2]> {
    let cell = |wanted: &[Quantity]| {
        row.get(names.iter().position(|name| wanted.iter().any(|own| own.name() == name))?)
    };
    let first = cell(&[Quantity::Real, Quantity::Omega, Quantity::Frequency])?;
    let parts = match cell(&[Quantity::Imaginary, Quantity::DampingTime]) {
        Some(second) => [first.clone(), second.clone()],
        None => complex(first)?,
    };
    Some([float(&parts[0]).ok()?, float(&parts[1]).ok()?])
}

/// Why the column `k` cannot be what `names` takes it for, if it cannot.
fn objection(names: &[String], k: usize, rows: &[Vec<String>]) -> Option<&'static str> {
    let value = |row: &[String]| float(row.get(k)?).ok();
    let is_other_label = |&j: &usize| {
        j != k && (LABELS.iter().any(|label| label.0 == names[j]) || names[j].starts_with("parameter_"))
    };
    // A step in a spin or a charge must be wide to show in the frequency.
    let least_step = if names[k] == "n" { 0.5 } else { 0.45 };
    let is_same_mode = |a: &[String], b: &[String]| {
        let is_comparable = (0..names.len()).filter(is_other_label).all(|j| a.get(j) == b.get(j))
            && (value(a)? - value(b)?).abs() > least_step;
        let ([re, im], other) = (frequency(names, a)?, frequency(names, b)?);
        is_comparable.then(|| f64::hypot(re - other[0], im - other[1]) < SAME_MODE * re.hypot(im))
    };
    let compared: Vec<bool> =
        rows.iter().zip(rows.iter().skip(1)).filter_map(|(a, b)| is_same_mode(a, b)).collect();
    let is_too_high = |row: &Vec<String>| {
        value(row)
            .zip(frequency(names, row))
            .is_some_and(|(n, [re, im])| n >= HIGH_OVERTONE[0] && im.abs() < HIGH_OVERTONE[1] * n * re.abs())
    };
    match names[k].as_str() {
        "spin" if rows.iter().filter_map(|row| value(row)).all(|spin| spin.abs() > 1.0) => {
            Some("no hole has such a spin")
        }
        "n" if rows.iter().all(is_too_high) => {
            Some("it is the size of a grid, since such overtones are damped more")
        }
        name if 2 * compared.iter().filter(|&&is_same| is_same).count() > compared.len() => {
            Some(match name {
                "n" => "it is the size of a grid, since the frequency does not change with it",
                _ => "the frequency does not change with it",
            })
        }
        _ => None,
    }
}

/// Takes back the `names` that are guesses which the `rows` contradict. Gives a remark on each guess.
pub(super) fn test_guesses(names: &mut [String], headings: &[String], rows: &[Vec<String>]) -> Vec<String> {
    let mut remarks = Vec::new();
    for (k, heading) in
        headings.iter().enumerate().filter(|(_, heading)| GUESSES.split(' ').any(|guess| guess == *heading))
    {
        if names[k].is_empty() || names[k].starts_with("parameter_") {
            continue;
        }
        remarks.push(match objection(names, k, rows) {
            Some(cause) => {
                format!("the column '{heading}' is not taken as {}: {cause}", std::mem::take(&mut names[k]))
            }
            None => format!("the column '{heading}' is taken as {}", names[k]),
        });
    }
    remarks
}

/// The columns of a table of greybody factors, if it is one: it has one real frequency, and a transmission.
pub(super) fn as_greybody(
    headings: &[String],
    labels: &[String],
    rows: &[Vec<String>],
) -> Option<Arrangement> {
    let named = labels.iter().position(|name| name == "transmission");
    let is_share = |k: usize| {
        rows.iter().filter_map(|row| float(row.get(k)?).ok()).all(|share| (0.0..=1.0).contains(&share))
    };
    let is_symbol = |k: &usize| {
        ["Γ", "Gamma", "T"].iter().any(|symbol| headings[*k].split(['_', '(']).next() == Some(symbol))
    };
    let guessed = || {
        (0..headings.len()).find(is_symbol).filter(|&k| is_share(k) && labels.iter().all(|name| name != "n"))
    };
    let column = named.or_else(guessed)?;
    let is_frequency =
        |&k: &usize| k != column && labels[k].is_empty() && Heading::parse(&headings[k]).is_some();
    let [frequency] = (0..headings.len()).filter(is_frequency).collect::<Vec<_>>()[..] else { return None };
    let is_whole = |own: &Heading| matches!(own.quantity, Quantity::Omega | Quantity::Frequency);
    Heading::parse(&headings[frequency]).filter(is_whole)?;
    let mut names = labels.to_vec();
    (names[frequency], names[column]) = (Quantity::Omega.name().to_owned(), "transmission".to_owned());
    let remark =
        named.is_none().then(|| format!("the column '{}' is taken as transmission", headings[column]));
    Some(Arrangement { names, remarks: Vec::from_iter(remark) })
}
