//! Nested lists and records as rows: JSON, and what Python and Mathematica print.

use super::text::{is_comment, split};
use hyperqnm_model::{Result, refuse};
use serde_json::value::RawValue;
use std::collections::BTreeMap;

/// No table is nested deeper, or has more columns.
const MOST_DEPTH: usize = 24;
const MOST_COLUMNS: usize = 1000;

/// A value of any of those languages. Numbers stay text, so that they keep their digits.
enum Node {
    Atom(String),
    List(Vec<Node>),
    Record(Vec<(Node, Node)>),
}

fn from_json(value: &RawValue, depth: usize) -> Option<Node> {
    let text = Some(value.get()).filter(|_| depth < MOST_DEPTH)?;
    Some(match text.as_bytes().first()? {
        b'[' => {
            let items: Vec<&RawValue> = serde_json::from_str(text).ok()?;
            Node::List(items.into_iter().map(|item| from_json(item, depth + 1)).collect::<Option<_>>()?)
        }
        b'{' => {
            let mut entries = Vec::from_iter(serde_json::from_str::<BTreeMap<String, &RawValue>>(text).ok()?);
            // The values are slices of the text, and so know their order.
            entries.sort_by_key(|(_, value)| value.get().as_ptr());
            let entry = |(key, value)| Some((Node::Atom(key), from_json(value, depth + 1)?));
            Node::Record(entries.into_iter().map(entry).collect::<Option<_>>()?)
        }
        b'"' => Node::Atom(serde_json::from_str(text).ok()?),
        _ => Node::Atom(if text == "null" { String::new() } else { text.to_owned() }),
    })
}

/// What is left to read of a literal of Python or Mathematica.
struct Literal<'a>(&'a str);

impl Literal<'_> {
    fn take(&mut self, marks: &[&str]) -> bool {
        self.0 = self.0.trim_start();
        marks.iter().find_map(|mark| self.0.strip_prefix(mark)).inspect(|rest| self.0 = rest).is_some()
    }

    /// The items up to the bracket `close`, which are a record if they all have keys.
    fn items(&mut self, close: &str, depth: usize) -> Option<Node> {
        let (mut items, mut entries, mut has_comma) = (Vec::new(), Vec::new(), false);
        while !self.take(&[close]) {
            match self.node(depth)? {
                key if self.take(&[":", "->", "="]) => entries.push((key, self.node(depth)?)),
                item => items.push(item),
            }
            has_comma |= self.take(&[",", ";"]);
        }
        entries.retain(|(key, _)| !matches!(key, Node::Atom(name) if name == "dtype"));
        Some(match &items[..] {
            [] if !entries.is_empty() => Node::Record(entries),
            _ if !entries.is_empty() => return None,
            // NumPy puts only spaces between numbers.
            [Node::Atom(text)] if !has_comma && close == "]" => {
                Node::List(split(&text.replace('\n', " "), ' ')?.into_iter().map(Node::Atom).collect())
            }
            [_] if !has_comma && close == ")" => items.pop()?,
            _ => Node::List(items),
        })
    }

    fn node(&mut self, depth: usize) -> Option<Node> {
        self.0 = Some(self.0.trim_start()).filter(|_| depth < MOST_DEPTH)?;
        if let Some(quote) = self.0.chars().next().filter(|c| ['"', '\''].contains(c)) {
            let text;
            (text, self.0) = self.0[1..].split_once(quote)?;
            return Some(Node::Atom(text.to_owned()));
        }
        // A constructor, such as `np.float64` or `Complex`, says nothing that its arguments do not.
        let is_name = |c: char| c.is_ascii_alphanumeric() || c == '.' || c == '_';
        let length = self
            .0
            .starts_with(char::is_alphabetic)
            .then(|| self.0.find(|c| !is_name(c)))
            .flatten()
            .unwrap_or(0);
        let (name, rest) = self.0.split_at(length);
        let brackets = [("[", "]"), ("{", "}"), ("(", ")"), ("<|", "|>")];
        if let Some((inner, close)) =
            brackets.iter().find_map(|(open, close)| Some((rest.strip_prefix(open)?, close)))
        {
            self.0 = inner;
            let (node, name) = (self.items(close, depth + 1)?, name.to_lowercase());
            return Some(if name.contains("complex") || name.ends_with("mpc") {
                node.as_complex().map_or(node, Node::Atom)
            } else {
                node
            });
        }
        let mut open = 0;
        let is_end = |&(at, c): &(usize, char)| {
            open += i32::from(c == '(') - i32::from(c == ')');
            open < 0 || open == 0 && (",;:=]}|[{".contains(c) || self.0[at..].starts_with("->"))
        };
        let text;
        (text, self.0) = self.0.split_at(self.0.char_indices().find(is_end).filter(|end| end.0 > 0)?.0);
        Some(Node::Atom(if text.trim() == "None" { String::new() } else { text.trim().to_owned() }))
    }
}

/// The values that are all of `text`.
fn values(text: &str) -> Option<Vec<Node>> {
    let mut stream = serde_json::Deserializer::from_str(text).into_iter::<&RawValue>();
    let is_nested = |value: &&RawValue| value.get().starts_with(['[', '{']);
    let json = stream.by_ref().map(|value| from_json(value.ok().filter(is_nested)?, 0)).collect();
    if let json @ Some(_) = json {
        return json;
    }
    let (mut literal, mut nodes) = (Literal(text), Vec::new());
    while !literal.0.trim_start().is_empty() {
        let start = literal.0.trim_start().trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == '.');
        start.starts_with(['[', '{', '(', '<']).then_some(())?;
        nodes.push(literal.node(0)?);
        literal.take(&[",", ";"]);
    }
    Some(nodes)
}

/// Cells, each with its column's name if it has one.
type Row = Vec<(Option<String>, String)>;

impl Node {
    fn text(&self) -> Option<&str> {
        if let Self::Atom(text) = self { Some(text) } else { None }
    }

    fn members(&self) -> Vec<&Self> {
        match self {
            Self::Atom(_) => Vec::new(),
            Self::List(items) => items.iter().collect(),
            Self::Record(entries) => entries.iter().map(|entry| &entry.1).collect(),
        }
    }

    /// Two numbers as one.
    fn as_complex(&self) -> Option<String> {
        let [re, im] = self.members()[..] else { return None };
        Some(format!("({},{})", re.text()?, im.text()?))
    }

    /// Whether its keys are names, and not the labels of rows.
    fn has_names(&self) -> bool {
        let is_name =
            |key: &Self| key.text().is_some_and(|key| key.is_empty() || !super::numbers::is_number(key));
        matches!(self, Self::Record(entries) if entries.iter().all(|entry| is_name(&entry.0)))
    }

    /// Its cells as one row. Under a `name`, a pair is a complex number, and a record adds its keys to that name.
    fn cells(&self, name: Option<&str>) -> Row {
        let named = |cell: String| vec![(name.map(str::to_owned), cell)];
        match self {
            Self::Atom(text) => named(text.clone()),
            Self::Record(entries) if self.has_names() => {
                let full = |key: &Self| name.into_iter().chain(key.text()).collect::<Vec<_>>().join("_");
                entries.iter().flat_map(|(key, value)| value.cells(Some(&full(key)))).collect()
            }
            _ if name.is_some() => named(self.as_complex().unwrap_or_else(|| "(a list)".to_owned())),
            _ => self.members().into_iter().flat_map(|member| member.cells(None)).collect(),
        }
    }

    /// Whether it holds several rows, and not the cells of one.
    fn is_table(&self) -> bool {
        let members = self.members();
        let is_column =
            |member: &&Self| member.text().is_none() && !member.has_names() && member.as_complex().is_none();
        match self.has_names() {
            true => members.iter().any(is_column),
            false => !members.is_empty() && members.iter().all(|member| member.text().is_none()),
        }
    }

    /// The rows of a record of columns. Its other entries hold for all of them.
    fn by_columns(entries: &[(Self, Self)]) -> Result<Vec<Row>> {
        let entry =
            |name: &str| entries.iter().find(|entry| entry.0.text() == Some(name)).map(|entry| &entry.1);
        if let (Some(data), names) = (entry("data"), entry("columns"))
            && (names.is_some() || entry("schema").is_some())
        {
            // The layouts "split" and "table" of pandas.
            let names = names.map(Self::members).unwrap_or_default();
            let cells = |row: &Self| match names.is_empty() {
                true => row.cells(None),
                false => row
                    .members()
                    .into_iter()
                    .zip(&names)
                    .flat_map(|(cell, name)| cell.cells(name.text()))
                    .collect(),
            };
            return Ok(data.members().into_iter().map(cells).collect());
        }
        let (columns, shared): (Vec<_>, Vec<_>) =
            entries.iter().partition(|(_, value)| value.text().is_none() && !value.has_names());
        let shared: Row = shared.iter().flat_map(|(key, value)| value.cells(key.text())).collect();
        let mut rows = match &columns[..] {
            [(_, table)] if table.members().iter().any(|row| row.has_names() || row.members().len() > 2) => {
                table.rows()?
            }
            _ => {
                let cells: Vec<Vec<&Self>> = columns.iter().map(|column| column.1.members()).collect();
                if cells.iter().any(|column| column.len() != cells[0].len()) {
                    refuse!(
                        "its lists {} differ in length",
                        columns.iter().filter_map(|column| column.0.text()).collect::<Vec<_>>().join(", ")
                    );
                }
                let row = |k: usize| {
                    columns
                        .iter()
                        .zip(&cells)
                        .flat_map(|(column, cells)| cells[k].cells(column.0.text()))
                        .collect()
                };
                (0..cells.first().map_or(1, Vec::len)).map(row).collect()
            }
        };
        rows.iter_mut().for_each(|row: &mut Row| row.extend(shared.iter().cloned()));
        Ok(rows)
    }

    fn rows(&self) -> Result<Vec<Row>> {
        let of_member =
            |member: &Self| if member.is_table() { member.rows() } else { Ok(vec![member.cells(None)]) };
        let labelled = |(key, value): &(Self, Self)| {
            let with_key = |row: Row| match row.first() {
                Some((Some(_), _)) => [key.cells(Some("index")), row].concat(),
                _ => [key.cells(None), row].concat(),
            };
            Ok(of_member(value)?.into_iter().map(with_key).collect::<Vec<_>>())
        };
        Ok(match self {
            Self::Record(entries) if self.has_names() => Self::by_columns(entries)?,
            Self::Record(entries) => entries.iter().map(labelled).collect::<Result<Vec<_>>>()?.concat(),
            _ => self.members().into_iter().map(of_member).collect::<Result<Vec<_>>>()?.concat(),
        })
    }
}

/// The rows with tabs between their cells, under a header if those have names.
fn as_text(rows: &[Row]) -> Result<String> {
    let mut names: Vec<&str> = Vec::new();
    for name in rows.iter().flatten().filter_map(|cell| cell.0.as_deref()) {
        if !names.contains(&name) {
            names.push(name);
        }
        if names.len() > MOST_COLUMNS {
            refuse!("its records have more than {MOST_COLUMNS} different keys");
        }
    }
    if !names.is_empty() && rows.iter().flatten().any(|cell| cell.0.is_none()) {
        refuse!("some of its values have names and others do not; make each row a record");
    }
    let line = |cells: Vec<&str>| {
        let plain = cells.iter().map(|cell| cell.replace(['\t', '\n', '\r', '"'], " "));
        plain.collect::<Vec<_>>().join("\t") + "\n"
    };
    let cells = |row: &Row| match names.is_empty() {
        true => line(row.iter().map(|cell| cell.1.as_str()).collect()),
        false => {
            let cell = |name: &&str| {
                row.iter().find(|cell| cell.0.as_deref() == Some(name)).map_or("", |cell| &cell.1)
            };
            line(names.iter().map(cell).collect())
        }
    };
    Ok((!names.is_empty()).then(|| line(names.clone())).into_iter().chain(rows.iter().map(cells)).collect())
}

/// The rows of `text`, one on each line, if it is all lists after any comments.
pub(super) fn rows(text: &str) -> Option<Result<String>> {
    let comments: usize = text
        .split_inclusive('\n')
        .take_while(|line| line.trim().is_empty() || is_comment(line))
        .map(str::len)
        .sum();
    let (comments, mut rest) = text.split_at(comments);
    while let Some((_, after)) =
        rest.trim_start().strip_prefix("(*").and_then(|comment| comment.split_once("*)"))
    {
        rest = after;
    }
    // As in `modes = ` and `Out[3]= `.
    let is_name = |name: &str| name.len() < 64 && !name.trim().contains([',', '\n', '{', '(']);
    let rest = rest.split_once('=').filter(|(name, _)| is_name(name)).map_or(rest, |(_, list)| list);
    let mut nodes = values(rest).filter(|nodes| !nodes.is_empty())?;
    let is_one = nodes.len() == 1 && nodes[0].text().is_none();
    let whole = if is_one { nodes.pop()? } else { Node::List(nodes) };
    Some(whole.rows().and_then(|rows| Ok(comments.to_owned() + &as_text(&rows)?)))
}
