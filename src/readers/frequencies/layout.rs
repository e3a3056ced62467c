//! Which columns of a table hold the frequency, and which its labels.

use super::guesses::{as_greybody, test_guesses};
use super::headings::{Heading, LABELS, Quantity, label_name};
use crate::readers::numbers::{complex, float, is_failure, is_number};
use crate::readers::vocabulary::{Arrangement, Vocabulary, require_distinct};
use crate::tables::problem::is_heading_taken;
use crate::tables::symbols::spelt;
use hyperqnm_model::{Result, refuse};

/// An unnamed column of positive numbers below this is one of errors.
const LARGEST_ERROR: f64 = 1e-3;

/// The vocabulary of a table of frequencies.
pub(super) struct Layout {
    /// The names that the metric and the potential use, which go before any other meaning.
    pub parameters: Vec<String>,
    pub lowest_ell: u32,
    /// Whether the hole is given by no flag, so that a column may be a spin.
    pub may_spin: bool,
}

/// The name of the column of a parameter.
pub(super) fn of_parameter(name: &str) -> String {
    format!("parameter_{name}")
}

/// What the cells of a column are.
#[derive(Clone, Copy, PartialEq)]
enum Content {
    Whole,
    Real,
    Complex,
    Text,
}

/// The numbers of one column.
fn numbers(rows: &[Vec<String>], column: usize) -> impl Iterator<Item = f64> {
    rows.iter().filter_map(move |row| float(row.get(column)?).ok().filter(|number| number.is_finite()))
}

fn content(rows: &[Vec<String>], column: usize) -> Content {
    let mut cells =
        rows.iter().filter_map(|row| row.get(column)).filter(|cell| is_number(cell) && !is_failure(cell));
    match () {
        _ if cells.clone().next().is_none() => Content::Text,
        _ if cells.clone().any(|cell| complex(cell).is_some()) => Content::Complex,
        _ if cells.all(|cell| float(cell).is_ok_and(|number| number.fract() == 0.0)) => Content::Whole,
        _ => Content::Real,
    }
}

impl Layout {
    /// The labels that columns of whole numbers can be, if there is one choice only.
    fn labels(&self, rows: &[Vec<String>], columns: &[usize]) -> Option<&'static [&'static str]> {
        let could_be_ell = |k: usize| numbers(rows, columns[k]).all(|ell| ell >= self.lowest_ell.into());
        let is_m = || numbers(rows, columns[0]).zip(numbers(rows, columns[1])).all(|(ell, m)| m.abs() <= ell);
        Some(match columns.len() {
            0 => &[],
            1 => &["n"],
            2 if could_be_ell(0) && !could_be_ell(1) => &["ell", "n"],
            2 if could_be_ell(1) && !could_be_ell(0) => &["n", "ell"],
            // Of two that could be l, the one without a 0 is.
            2 => match [0, 1].map(|k| numbers(rows, columns[k]).any(|number| number == 0.0)) {
                [false, true] => &["ell", "n"],
                [true, false] => &["n", "ell"],
                _ => return None,
            },
            3 if could_be_ell(0) && is_m() => &["ell", "m", "n"],
            _ => return None,
        })
    }

    /// The names of a table without a header, from what its columns hold.
    fn by_content(&self, rows: &[Vec<String>]) -> Result<Arrangement> {
        let width = rows.first().map_or(0, Vec::len);
        let full: Vec<Vec<String>> = rows.iter().filter(|row| row.len() == width).cloned().collect();
        let of = |kind: Content| (0..width).filter(|&k| content(&full, k) == kind).collect::<Vec<_>>();
        let (mut whole, mut values) =
            (of(Content::Whole), [of(Content::Real), of(Content::Complex)].concat());
        if values.is_empty() {
            values = whole.split_off(whole.len().saturating_sub(2));
        }
        let is_error = |k: usize| numbers(&full, k).all(|error| (0.0..LARGEST_ERROR).contains(&error));
        let is_spin = |k: usize| self.may_spin && numbers(&full, k).all(|spin| spin.abs() < 1.0);
        let quantities: Option<&[&str]> = match (&values[..], of(Content::Complex).len()) {
            ([_], 1) => Some(&["omega"]),
            ([error, _], 1) if is_error(*error) => Some(&["error", "omega"]),
            ([_, _], 0) => Some(&["re_omega", "im_omega"]),
            ([_, _, error], 0) if is_error(*error) => Some(&["re_omega", "im_omega", "error"]),
            // The public tables of Kerr end with the separation constant.
            ([spin, _, _, _, _], 0) if is_spin(*spin) && whole.is_empty() => {
                Some(&["spin", "re_omega", "im_omega", "re_separation", "im_separation"])
            }
            ([spin, _, _], 0) if is_spin(*spin) && whole.len() == 3 => {
                Some(&["spin", "re_omega", "im_omega"])
            }
            _ => None,
        };
        let mut names = vec![String::new(); width];
        let Some((labels, quantities)) = self.labels(&full, &whole).zip(quantities) else {
            let numbered = |columns: &[usize]| {
                columns.iter().map(|k| (k + 1).to_string()).collect::<Vec<_>>().join(", ")
            };
            refuse!(
                "no header names the {width} columns. Whole numbers [{}] may be ell, m or n, and the others [{}] re_omega, \
                 im_omega, omega, error, charge or spin; name them in order with --columns, and _ to skip one",
                numbered(&whole),
                numbered(&values)
            );
        };
        for (&column, name) in whole.iter().zip(labels).chain(values.iter().zip(quantities)) {
            names[column] = name.to_string();
        }
        let shown: Vec<&str> = names.iter().map(|name| if name.is_empty() { "_" } else { name }).collect();
        let remark = format!(
            "no header names the columns, which are taken as {}; --columns changes that",
            shown.join(",")
        );
        Ok(Arrangement { names, remarks: vec![remark] })
    }
}

/// The columns that give the frequency, with their names; none if no heading says.
fn frequency_columns(
    headings: &[String],
    names: &[String],
    rows: &[Vec<String>],
) -> Result<Vec<(usize, Quantity)>> {
    let parsed = |k: usize| Heading::parse(&headings[k]).filter(|_| names[k].is_empty());
    let best = |fits: &dyn Fn(Quantity, Content) -> bool| {
        let found = (0..headings.len()).filter_map(|k| Some((k, parsed(k)?)));
        let found: Vec<_> = found.filter(|(k, heading)| fits(heading.quantity, content(rows, *k))).collect();
        let least = found.iter().map(|found| found.1.vagueness).min();
        found
            .into_iter()
            .filter(|found| Some(found.1.vagueness) == least)
            .map(|found| found.0)
            .collect::<Vec<_>>()
    };
    let real =
        |wanted: Quantity| (best(&|own, content| own == wanted && content != Content::Complex), wanted);
    let first =
        |choices: &[Quantity]| choices.iter().map(|&wanted| real(wanted)).find(|found| !found.0.is_empty());
    let parts = first(&[Quantity::Real, Quantity::Omega, Quantity::Frequency])
        .zip(first(&[Quantity::Imaginary, Quantity::DampingTime]));
    let is_whole = |own: Quantity, content: Content| {
        matches!(own, Quantity::Omega | Quantity::Frequency) && content == Content::Complex
    };
    let candidates = match (parts, best(&is_whole)) {
        (Some((re, im)), whole) if whole.is_empty() || re.1 == Quantity::Real => vec![re, im],
        (_, whole) if whole.is_empty() => Vec::new(),
        (_, whole) => vec![(whole, Quantity::Omega)],
    };
    if candidates.iter().any(|(columns, _)| columns.len() > 1) {
        let listed =
            |columns: &[usize]| columns.iter().map(|&k| format!("'{}'", headings[k])).collect::<Vec<_>>();
        let choices: Vec<String> =
            candidates.iter().map(|(columns, _)| listed(columns).join(" or ")).collect();
        let name = |k: usize| match candidates.iter().find(|(columns, _)| columns[0] == k) {
            Some((_, quantity)) => quantity.name(),
            None if names[k].is_empty() => "_",
            None => &names[k],
        };
        refuse!(
            "the frequency could be {}; choose with --columns, such as --columns {}",
            choices.join(", with "),
            (0..headings.len()).map(name).collect::<Vec<_>>().join(",")
        );
    }
    Ok(candidates.into_iter().map(|(columns, quantity)| (columns[0], quantity)).collect())
}

impl Layout {
    fn label(&self, heading: &str) -> Option<String> {
        let bare = heading.split(" [").next().unwrap_or_default().trim();
        let same = |is_same: fn(&str, &str) -> bool| {
            let is_meant = |name: &&String| {
                is_same(&of_parameter(name), bare)
                    || ["", "/M", "_over_M"]
                        .iter()
                        .any(|unit| is_same(&format!("{}{unit}", spelt(name)), &spelt(bare)))
                        && !is_heading_taken(name)
            };
            self.parameters.iter().find(is_meant).map(|name| of_parameter(name))
        };
        same(|a, b| a == b)
            .or_else(|| same(str::eq_ignore_ascii_case).filter(|_| bare != "m"))
            .or_else(|| label_name(heading).map(str::to_owned))
    }
}

impl Vocabulary for Layout {
    fn name(&self, heading: &str) -> Option<String> {
        // A capital M is the mass.
        let label =
            if heading == "M" && self.parameters.iter().all(|name| name != "M") { "mass" } else { heading };
        self.label(label).or_else(|| Some(Heading::parse(heading)?.quantity.name().to_owned()))
    }

    fn arrange(&self, headings: &[String], rows: &[Vec<String>]) -> Result<Arrangement> {
        if headings.iter().all(|heading| self.name(heading).is_none()) {
            return self.by_content(rows);
        }
        let is_shouted = headings.iter().all(|heading| *heading == heading.to_uppercase());
        let label = |heading: &String| match heading.as_str() {
            "A" | "M" if is_shouted => self.label(&heading.to_lowercase()),
            "M" => self.name(heading),
            _ => self.label(heading),
        };
        let mut names: Vec<String> =
            headings.iter().map(|heading| label(heading).unwrap_or_default()).collect();
        for (k, name) in names.iter_mut().enumerate() {
            // No hole has a spin of 1 or 2.
            if name == "spin"
                && content(rows, k) == Content::Whole
                && numbers(rows, k).any(|spin| spin != 0.0)
                && headings[k].eq_ignore_ascii_case("spin")
            {
                "spin_weight".clone_into(name);
            }
        }
        require_distinct(&names, headings)?;
        if let Some(greybody) = as_greybody(headings, &names, rows) {
            return Ok(greybody);
        }
        let (mut chosen, mut remarks) = (frequency_columns(headings, &names, rows)?, Vec::new());
        if chosen.is_empty() {
            let is_unknown = |&k: &usize| self.name(&headings[k]).is_none() && headings[k] != "_";
            let unknown = |kind: Content| {
                (0..headings.len())
                    .filter(is_unknown)
                    .filter(|&k| content(rows, k) == kind)
                    .collect::<Vec<_>>()
            };
            chosen = match (&unknown(Content::Complex)[..], &unknown(Content::Real)[..]) {
                (&[omega], _) => vec![(omega, Quantity::Omega)],
                (several @ [_, ..], _) => refuse!(
                    "the frequency could be '{}'; choose with --columns, calling it omega and the others _",
                    several.iter().map(|&k| headings[k].as_str()).collect::<Vec<_>>().join("' or '")
                ),
                ([], &[re, im]) => vec![(re, Quantity::Real), (im, Quantity::Imaginary)],
                _ => refuse!(
                    "the header has no columns 're_omega' and 'im_omega', or complex 'omega', among {}; name them in order \
                     with --columns, and _ to skip one",
                    headings.join(", ")
                ),
            };
            remarks.extend(
                chosen
                    .iter()
                    .map(|&(k, part)| format!("the column '{}' is taken as {}", headings[k], part.name())),
            );
        }
        chosen.iter().for_each(|&(k, quantity)| quantity.name().clone_into(&mut names[k]));
        remarks.extend(test_guesses(&mut names, headings, rows));
        let may_be_physical = |&(k, own): &(usize, Quantity)| {
            own == Quantity::Frequency || Heading::parse(&headings[k]).is_some_and(|own| own.is_physical())
        };
        let is_ours = names.iter().any(|name| name == "track");
        for (name, heading) in names.iter_mut().zip(headings) {
            if name == "mass" && !chosen.iter().any(may_be_physical) {
                name.clear();
            }
            if is_ours
                && name.is_empty()
                && (is_heading_taken(heading) || ["mass", "mirror"].contains(&heading.as_str()))
            {
                *name = format!("our {heading}");
            }
        }
        Ok(Arrangement { names, remarks })
    }

    fn listed(&self) -> String {
        let labels = LABELS.iter().map(|label| label.0).chain(self.parameters.iter().map(String::as_str));
        let others = [
            "re_omega",
            "im_omega",
            "omega",
            "frequency",
            "damping_time",
            "error",
            "trust",
            "re_separation",
            "im_separation",
            "transmission",
        ];
        others.into_iter().chain(labels).collect::<Vec<_>>().join(", ")
    }

    fn is_label(&self, name: &str) -> bool {
        LABELS.iter().any(|label| label.0 == name) || name.starts_with("parameter_")
    }
}
