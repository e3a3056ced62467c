//! The wide tables of papers, whose headings hold labels such as `l = 2, n = 0`, as tables with one mode in each row.

use super::headings::Heading;
use super::layout::Layout;
use crate::Field;
use crate::readers::header::{first_row, is_tuple};
use crate::readers::numbers::is_number;
use crate::readers::text::{is_comment, is_rule, split, uncommented};
use crate::readers::vocabulary::Vocabulary;
use hyperqnm_model::{Result, refuse};

/// The headings take at most so many lines.
const MOST_HEADER_LINES: usize = 4;
/// What stands in a cell for a mode that does not exist.
const ABSENT: [&str; 6] = ["", "-", "--", "---", "–", "—"];

/// Names with their values.
type Labels = Vec<(String, String)>;

/// A table with one mode in each row.
pub(super) struct Long {
    pub text: String,
    /// For each of its lines, the number of the line that it comes from.
    pub lines: Vec<usize>,
    pub remarks: Vec<String>,
}

/// The labels that numbers without names stand for, as in `(2, 0)` or `omega_220`.
fn in_order(values: Vec<String>, order: &[String]) -> Option<Labels> {
    let usual = [&["n"][..], &["ell", "n"], &["ell", "m", "n"]]
        .get(values.len().checked_sub(1)?)?
        .iter()
        .map(ToString::to_string);
    Some(
        if order.len() == values.len() { order.to_vec() } else { usual.collect() }
            .into_iter()
            .zip(values)
            .collect(),
    )
}

fn words(text: &str) -> Vec<String> {
    let spaced = text.replace('=', " = ").replace([',', ';', '(', ')'], " ");
    spaced.split_whitespace().map(str::to_owned).collect()
}

impl Layout {
    fn label_called(&self, word: &str) -> Option<String> {
        self.name(word).filter(|name| self.is_label(name))
    }

    /// The labels in one cell of a header, what else it says, and whether their names are a guess.
    fn labels_in(&self, cell: &str, order: &[String]) -> (Labels, String, bool) {
        let (all, tail) = (words(cell), cell.rsplit_once('=').map_or(cell, |(_, tail)| tail).trim());
        if is_tuple(tail) {
            let named: Vec<String> = all.iter().map_while(|word| self.label_called(word)).collect();
            let is_guess = named.is_empty() && order.is_empty();
            return (
                in_order(words(tail), if named.is_empty() { order } else { &named }).unwrap_or_default(),
                String::new(),
                is_guess,
            );
        }
        let (mut labels, mut rest, mut is_guess, mut words) = (Labels::new(), Vec::new(), false, &all[..]);
        while let [word, after @ ..] = words {
            words = after;
            match (self.label_called(word), after) {
                (Some(name), [equals, value, others @ ..]) if equals == "=" => {
                    labels.push((name, value.clone()));
                    words = others;
                }
                _ if word.parse::<Field>().is_ok() => labels.push(("field".to_owned(), word.clone())),
                _ => {
                    let mut kept = Vec::new();
                    for part in word.split('_').filter(|part| !part.is_empty()) {
                        let glued = glued_labels(part);
                        let is_subscript = part.len() <= 3
                            && part.bytes().all(|byte| byte.is_ascii_digit())
                            && !kept.is_empty()
                            && kept != ["r"];
                        let numbered = is_subscript
                            .then(|| in_order(part.chars().map(String::from).collect(), order))
                            .flatten();
                        is_guess |= numbered.is_some();
                        match glued.or(numbered) {
                            Some(found) => labels.extend(found),
                            None => kept.push(part),
                        }
                    }
                    rest.push(kept.join("_"));
                }
            }
        }
        let rest = if labels.is_empty() { cell.to_owned() } else { rest.join(" ") };
        (labels, rest, is_guess)
    }

    /// `text` with one mode in each row, if it is a wide table.
    pub(super) fn lengthened(&self, text: &str) -> Result<Option<Long>> {
        let (Some((first, separator)), lines) = (first_row(text), text.lines().collect::<Vec<_>>()) else {
            return Ok(None);
        };
        let above = (0..first).rev().filter(|&k| !is_rule(lines[k]));
        let cells_of = |k: usize| {
            split(if is_comment(lines[k]) { uncommented(lines[k]) } else { lines[k] }, separator)
                .filter(|cells| cells.len() > 1)
        };
        let width = split(lines[first], separator).map_or(0, |cells| cells.len());
        let heading_line =
            |k: usize| Some((k, cells_of(k).filter(|cells| separator != ' ' || cells.len() == width)?));
        let mut header: Vec<(usize, Vec<String>)> =
            above.take(MOST_HEADER_LINES).map_while(heading_line).collect();
        header.reverse();
        let width = header.iter().map(|line| line.1.len()).fold(width, usize::max);
        // A cell such as `(n, l)` gives the order of numbers without names.
        let as_order = |cell: &String| {
            let names = words(cell.split_once('(')?.1)
                .iter()
                .map(|word| self.label_called(word))
                .collect::<Option<Vec<_>>>()?;
            Some(names).filter(|names| names.len() > 1)
        };
        let order = header.iter().flat_map(|line| &line.1).find_map(as_order).unwrap_or_default();
        let (mut columns, mut is_guess) = (vec![(Labels::new(), String::new()); width], false);
        for (depth, (_, cells)) in header.iter().enumerate() {
            let mut spanning = Labels::new();
            for (k, column) in columns.iter_mut().enumerate() {
                let cell = cells.get(k).map_or("", String::as_str);
                let bare = if as_order(&cell.to_owned()).is_some() {
                    cell.split(['(', '/', '\\']).next().unwrap_or("")
                } else {
                    cell
                };
                let (labels, rest, is_own_guess) = self.labels_in(bare, &order);
                // A spreadsheet leaves the cells under a merged heading blank.
                if !cell.is_empty() || depth + 1 == header.len() {
                    spanning = labels;
                }
                column.0.extend(spanning.iter().cloned());
                column.1 = format!("{} {rest}", column.1).trim().to_owned();
                is_guess |= is_own_guess;
            }
        }
        let (mut groups, mut shared): (Vec<(&Labels, Vec<usize>)>, _) = (Vec::new(), Vec::new());
        for (k, (labels, rest)) in columns.iter().enumerate() {
            match groups.iter().position(|group| group.0 == labels) {
                _ if labels.is_empty() || self.label_called(rest).is_some() => shared.push(k),
                Some(known) => groups[known].1.push(k),
                None => groups.push((labels, vec![k])),
            }
        }
        let is_frequency = |&k: &usize| columns[k].1.is_empty() || Heading::parse(&columns[k].1).is_some();
        let has_plain_frequency = shared.iter().any(|k| {
            !columns[*k].1.is_empty() && is_frequency(k) && self.label_called(&columns[*k].1).is_none()
        });
        let Some((labels, own)) =
            groups.first().filter(|_| !has_plain_frequency && (groups.len() > 1 || !is_guess))
        else {
            return Ok(None);
        };
        let heading = |(rank, &k): (usize, &usize)| match (columns[k].1.as_str(), own.len()) {
            ("", 2) => ["re_omega", "im_omega"][rank.min(1)],
            ("", _) => "omega",
            (rest, _) => rest,
        };
        let shape = |(labels, own): &(&Labels, Vec<usize>)| {
            (
                labels.iter().map(|label| label.0.clone()).collect::<Vec<_>>(),
                own.iter().map(|&k| columns[k].1.clone()).collect::<Vec<_>>(),
            )
        };
        if groups.iter().any(|group| shape(group) != shape(&groups[0])) {
            refuse!(
                "line {}: the headings hold labels, but not the same ones over the same columns",
                header[0].0 + 1
            );
        }
        let names: Vec<&str> = labels.iter().map(|label| label.0.as_str()).collect();
        let headings = shared
            .iter()
            .map(|&k| columns[k].1.as_str())
            .chain(names.iter().copied())
            .chain(own.iter().enumerate().map(heading));
        let mut rows: Vec<(usize, String)> = (0..header[0].0).map(|k| (k, lines[k].to_owned())).collect();
        rows.push((header[0].0, headings.collect::<Vec<_>>().join("\t")));
        let (mut absent, mut repeated) = (0, vec![String::new(); width]);
        for (k, line) in
            lines.iter().enumerate().skip(header[header.len() - 1].0 + 1).filter(|(_, line)| !is_rule(line))
        {
            let Some(mut cells) = split(line, separator).filter(|cells| {
                !is_comment(line) && cells.iter().any(|cell| is_number(cell) && !is_tuple(cell))
            }) else {
                rows.push((
                    k,
                    if line.contains('=') && split(line, separator).is_some_and(|cells| cells.len() == 1) {
                        line.to_string()
                    } else {
                        format!("# {line}")
                    },
                ));
                continue;
            };
            if cells.len() > width || separator == ' ' && cells.len() < width {
                refuse!("line {}: {} cells under {width} columns", k + 1, cells.len());
            }
            cells.resize(width, String::new());
            shared.iter().filter(|&&k| !cells[k].is_empty()).for_each(|&k| repeated[k].clone_from(&cells[k]));
            for (labels, own) in &groups {
                if own.iter().all(|&k| ABSENT.contains(&cells[k].as_str())) {
                    absent += 1;
                    continue;
                }
                let all = shared
                    .iter()
                    .map(|&k| &repeated[k])
                    .chain(labels.iter().map(|label| &label.1))
                    .chain(own.iter().map(|&k| &cells[k]));
                rows.push((k, all.map(String::as_str).collect::<Vec<_>>().join("\t")));
            }
        }
        let how = if is_guess { "are taken to give" } else { "give" };
        let mut remarks =
            vec![format!("the headings {how} {}, so each of its modes gets a row", names.join(", "))];
        remarks.extend((absent > 0).then(|| format!("{absent} cells without a value are left out")));
        let text = rows.iter().flat_map(|(_, row)| [row.as_str(), "\n"]).collect();
        Ok(Some(Long { text, lines: rows.iter().map(|row| row.0 + 1).collect(), remarks }))
    }
}

/// The labels of a word such as `l2n0`.
fn glued_labels(word: &str) -> Option<Labels> {
    let (mut labels, mut rest) = (Labels::new(), word);
    while !rest.is_empty() {
        let (name, after) = [("l", "ell"), ("ℓ", "ell"), ("m", "m"), ("n", "n")]
            .iter()
            .find_map(|(letter, name)| Some((name, rest.strip_prefix(letter)?)))?;
        let value;
        (value, rest) =
            after.split_at(after.find(|c: char| !c.is_ascii_digit() && c != '-').unwrap_or(after.len()));
        labels.push((name.to_string(), value.parse::<i32>().ok()?.to_string()));
    }
    Some(labels)
}
