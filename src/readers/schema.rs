//! The vocabulary of a file that tabulates functions of one variable.

use super::vocabulary::{Arrangement, Vocabulary, key, require_distinct, standard_name};
use hyperqnm_model::{Result, refuse};

pub(super) struct Schema {
    /// The columns that are read, each with its other names.
    pub aliases: &'static [(&'static str, &'static str)],
    /// The columns of a file without a header, in order. The first two are required.
    pub unnamed: &'static [&'static str],
    /// A column that may stand in for the first.
    pub other_variable: Option<&'static str>,
    /// Whether a file without a header may have further columns.
    pub is_open_ended: bool,
}

impl Schema {
    fn by_position(&self, width: usize, has_headings: bool) -> Result<Arrangement> {
        if width < 2 || width > self.unnamed.len() && !self.is_open_ended {
            refuse!(
                "{width} numbers and no header to name them as {}; decimal commas need another separator",
                self.unnamed.join(", ")
            );
        }
        let taken = &self.unnamed[..width.min(self.unnamed.len())];
        let remark = (has_headings || taken.len() > 2)
            .then(|| format!("the columns are taken as {}", taken.join(", ")));
        Ok(Arrangement {
            names: taken.iter().map(ToString::to_string).collect(),
            remarks: Vec::from_iter(remark),
        })
    }
}

impl Vocabulary for Schema {
    fn name(&self, heading: &str) -> Option<String> {
        let key = key(heading);
        // As in `Re(psi)`, `psi(t)` and `t/M`.
        let spellings = [key.replace('(', "_").replace(')', ""), key.split(['(', '/']).next()?.to_owned()];
        // Case tells `R` from `r`.
        let as_written = heading.trim().split(['(', '/']).next()?.to_owned();
        let is_name = |text: &String| self.aliases.iter().any(|alias| alias.0 == text);
        Some(as_written)
            .filter(is_name)
            .iter()
            .chain(&spellings)
            .find_map(|key| standard_name(self.aliases, key))
            .map(str::to_owned)
    }

    fn arrange(&self, headings: &[String], rows: &[Vec<String>]) -> Result<Arrangement> {
        let mut names: Vec<String> =
            headings.iter().map(|heading| self.name(heading).unwrap_or_default()).collect();
        if names.iter().all(String::is_empty) && headings.iter().all(|heading| heading != "_") {
            return self.by_position(rows.first().map_or(0, Vec::len), !headings.is_empty());
        }
        require_distinct(&names, headings)?;
        let mut remarks = Vec::new();
        for (position, &required) in self.unnamed[..2].iter().enumerate() {
            let is_there =
                |name: &String| name == required || position == 0 && Some(&**name) == self.other_variable;
            if names.iter().any(is_there) {
                continue;
            }
            // A column in its usual place may go by any name.
            let is_free = names.get(position).is_some_and(String::is_empty) && headings[position] != "_";
            if !is_free || names.get(1 - position).is_none_or(String::is_empty) {
                refuse!(
                    "the header has no column '{required}' among {}; {}",
                    headings.join(", "),
                    if self.is_open_ended { "name them with --columns" } else { "rename one" }
                );
            }
            names[position] = required.to_owned();
            remarks.push(format!("the column '{}' is taken as {required}", headings[position]));
        }
        Ok(Arrangement { names, remarks })
    }

    fn listed(&self) -> String {
        self.aliases.iter().map(|alias| alias.0).collect::<Vec<_>>().join(", ")
    }
}
