//! What a kind of file calls its columns.

use hyperqnm_model::{Result, refuse};

/// The standard name of each column, empty for one that is not read, and what the user should know of that.
#[derive(Default)]
pub(super) struct Arrangement {
    pub names: Vec<String>,
    pub remarks: Vec<String>,
}

/// The lines and columns that are left out are named up to this number.
const MOST_NAMED: usize = 12;

pub(super) fn some_of(items: &[String]) -> String {
    let more = Some(items.len().saturating_sub(MOST_NAMED)).filter(|&more| more > 0);
    items[..items.len().min(MOST_NAMED)].join(", ")
        + &more.map_or(String::new(), |more| format!(" and {more} more"))
}

impl Arrangement {
    /// Remarks on those of `width` columns that are not read, unless the user has `named` them as skipped.
    pub fn note_unread(&mut self, width: usize, headings: &[String], named: &[String]) {
        let is_unread = |&k: &usize| {
            self.names.get(k).is_none_or(String::is_empty) && named.get(k).is_none_or(|name| name != "_")
        };
        let called = |k: usize| match headings.get(k).filter(|heading| !heading.is_empty()) {
            Some(heading) => format!("'{heading}'"),
            None => (k + 1).to_string(),
        };
        match &(0..width).filter(is_unread).map(called).collect::<Vec<_>>()[..] {
            [] => {}
            [one] => self.remarks.push(format!("the column {one} is not read")),
            several => self.remarks.push(format!("the columns {} are not read", some_of(several))),
        }
    }
}

pub(super) trait Vocabulary {
    /// The standard name for a heading, if it is known.
    fn name(&self, heading: &str) -> Option<String>;

    /// The columns of a file with these `headings`, none if it has no header, and these first `rows`.
    fn arrange(&self, headings: &[String], rows: &[Vec<String>]) -> Result<Arrangement>;

    /// The standard names, for messages.
    fn listed(&self) -> String;

    /// Whether a column labels its row. It may then be left blank when it repeats, or be set by a line `name = value`.
    fn is_label(&self, _name: &str) -> bool {
        false
    }

    /// The columns as the user `named` them, in order, with `_` for one to skip.
    fn arrange_as(&self, named: &[String], rows: &[Vec<String>]) -> Result<Arrangement> {
        if let Some(unknown) = named.iter().find(|name| *name != "_" && self.name(name).is_none()) {
            refuse!(
                "--columns: '{unknown}' is no column; the names are {}, and _ to skip one",
                self.listed()
            );
        }
        let width = rows.iter().map(Vec::len).max().unwrap_or(0);
        if named.iter().skip(width).any(|name| name != "_") {
            refuse!("--columns names {} columns, but the rows have {width}", named.len());
        }
        self.arrange(named, rows)
    }
}

/// A heading in lower case, without its unit in brackets, and with `_` between its words.
pub(super) fn key(heading: &str) -> String {
    let bare = heading.split('[').next().unwrap_or_default().split(" (").next().unwrap_or_default();
    bare.trim().to_lowercase().replace([' ', '-'], "_")
}

/// The name among `aliases` that has `key` as its own, or among its others, which are joined by spaces.
pub(super) fn standard_name(aliases: &[(&'static str, &str)], key: &str) -> Option<&'static str> {
    let is_meant =
        |(name, others): &&(&str, &str)| *name == key || others.split_whitespace().any(|other| other == key);
    aliases.iter().find(is_meant).map(|alias| alias.0)
}

/// Refuses `names` of which two are the same.
pub(super) fn require_distinct(names: &[String], headings: &[String]) -> Result<()> {
    let mut first = std::collections::HashMap::new();
    for (index, name) in names.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
        if let Some(earlier) = first.insert(name, index) {
            refuse!(
                "the column '{name}' appears twice, as '{}' and '{}'; rename one, or choose with --columns",
                headings[earlier],
                headings[index]
            );
        }
    }
    Ok(())
}
