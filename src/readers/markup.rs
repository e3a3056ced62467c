//! LaTeX, Markdown and the lists of programming languages, as plain rows and cells.

/// The commands of LaTeX that stand for a symbol. Other Greek letters keep their names.
const SYMBOLS: [(&str, &str); 13] = [
    ("omega", "ω"),
    ("ell", "ℓ"),
    ("Lambda", "Λ"),
    ("lambda", "λ"),
    ("Re", "Re "),
    ("Im", "Im "),
    ("pm", "±"),
    ("times", "×"),
    ("cdot", "×"),
    ("imath", "i"),
    ("ast", "*"),
    ("dots", "…"),
    ("ldots", "…"),
];
const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta kappa mu nu xi rho sigma tau phi chi psi \
    Gamma Delta Phi Psi";
/// The commands whose first arguments are no content, with the number of those.
const LAYOUT: [(&str, usize); 16] = [
    ("begin", 2),
    ("end", 1),
    ("cline", 1),
    ("cmidrule", 1),
    ("caption", 1),
    ("label", 1),
    ("phantom", 1),
    ("hphantom", 1),
    ("hspace", 1),
    ("vspace", 1),
    ("noalign", 1),
    ("cite", 1),
    ("footnote", 1),
    ("rowcolor", 1),
    ("rule", 2),
    ("multirow", 2),
];
/// No table has a heading over more columns.
const MOST_SPANNED: usize = 64;

/// The content of the group in braces that `text` begins with, after any options, and what follows it.
fn argument(mut text: &str) -> (&str, &str) {
    while let Some(options) = text.trim_start().strip_prefix(['[', '(']) {
        text = options.split_once([']', ')']).map_or("", |(_, rest)| rest);
    }
    let Some(group) = text.trim_start().strip_prefix('{') else {
        return ("", text.strip_prefix('*').unwrap_or(text));
    };
    let mut depth = 1;
    let is_end = |c: char| {
        depth += i64::from(c == '{') - i64::from(c == '}');
        depth == 0
    };
    group.split_once(is_end).unwrap_or((group, ""))
}

/// LaTeX as it reads. A cell that spans columns is repeated for each, with a tab between them.
fn from_latex(mut rest: &str, may_span: bool) -> String {
    let mut text = String::new();
    while let Some((before, command)) = rest.split_once('\\') {
        text += before;
        let length = command.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(command.len());
        let name = &command[..length];
        rest = &command[length..];
        if name.is_empty() {
            // A thin space may group digits.
            let spaces_words = rest.starts_with([',', ';', ' ']) && !text.ends_with(char::is_numeric);
            text += if spaces_words { " " } else { "" };
            rest = rest.strip_prefix([',', ';', '!', ' ', '(', ')']).unwrap_or(rest);
        } else if name == "multicolumn" && may_span {
            let (count, after) = argument(rest);
            let content;
            (content, rest) = argument(argument(after).1);
            let count = count.trim().parse().unwrap_or(1).min(MOST_SPANNED);
            text += &vec![from_latex(content, false); count].join("\t");
        } else if name == "frac" {
            let (numerator, after) = argument(rest);
            text.extend([numerator.replace('\\', ""), "/".to_owned()]);
            rest = after;
        } else if let Some((_, count)) = LAYOUT.iter().find(|layout| layout.0 == name) {
            rest = (0..*count).fold(rest, |rest, _| argument(rest).1);
        } else if let Some((_, symbol)) = SYMBOLS.iter().find(|symbol| symbol.0 == name) {
            text += symbol;
        } else if GREEK.split(' ').any(|letter| letter == name) {
            text += name;
        }
    }
    (text + rest).replace(['$', '{', '}'], "").replace('~', " ")
}

/// A cell without its markup and padding.
pub(super) fn plain(cell: &str) -> String {
    let cell = cell.trim();
    let emphasised = ["**", "`"].iter().find_map(|mark| cell.strip_prefix(mark)?.strip_suffix(mark));
    match emphasised.filter(|inner| !inner.starts_with('*')).unwrap_or(cell) {
        cell if cell.contains(['\\', '$']) => from_latex(cell, false).trim().to_owned(),
        cell => cell.to_owned(),
    }
}

/// The rows of the tables in LaTeX `source`, each on the line where it ends, with tabs between the cells.
fn latex_rows(source: &str) -> String {
    let names_table = |line: &str, command: &str| {
        let name = line.split_once(command).and_then(|(_, rest)| rest.split('}').next());
        name.is_some_and(|name| ["tabular", "array", "longtable"].iter().any(|kind| name.starts_with(kind)))
    };
    let mut is_inside = !source.lines().any(|line| names_table(line, "\\begin{"));
    let (mut text, mut row) = (String::new(), String::new());
    let plain_row =
        |row: String| from_latex(&row.replace('\t', " ").replace("\\&", "+").replace('&', "\t"), true);
    for line in source.lines() {
        let comment = line.match_indices('%').map(|(at, _)| at).find(|&at| !line[..at].ends_with('\\'));
        let (content, comment) = line.split_at(comment.unwrap_or(line.len()));
        is_inside |= names_table(content, "\\begin{");
        let (mut ended, is_last) = (Vec::new(), names_table(content, "\\end{"));
        for (index, piece) in content.split("\\\\").enumerate().filter(|_| is_inside) {
            if index > 0 {
                ended.push(plain_row(std::mem::take(&mut row)));
            }
            // The space after a row, as in `\\[2pt]`.
            let spaced =
                piece.strip_prefix('[').filter(|_| index > 0).and_then(|piece| piece.split_once(']'));
            row.extend([" ", spaced.map_or(piece, |(_, rest)| rest)]);
        }
        if is_last {
            ended.extend(Some(plain_row(std::mem::take(&mut row))).filter(|row| !row.trim().is_empty()));
            is_inside = false;
        }
        text += &if content.trim().is_empty() { comment.to_owned() } else { ended.join("\n") };
        text.push('\n');
    }
    text + &plain_row(row)
}

/// The rows of a list such as `[1+2j, 3+4j]` or `{{0, 1}, {2, 3}}`, which is all of `text`, one on each line.
fn list_rows(text: &str) -> Option<String> {
    let text = text.trim().trim_end_matches(';');
    // As in `modes = ` and `Out[3]= `.
    let assigned =
        text.split_once('=').filter(|(name, _)| name.len() < 64 && !name.contains([',', '\n', '{']));
    let text = assigned.map_or(text, |(_, list)| list.trim_start());
    let text = text.strip_prefix("array(").and_then(|text| text.strip_suffix(')')).unwrap_or(text);
    let items =
        text.trim_start_matches(char::is_alphanumeric).strip_prefix(['[', '{'])?.strip_suffix([']', '}'])?;
    let is_nested = items.trim_start().starts_with(['[', '{']);
    let (mut rows, mut depth, has_commas) = (String::new(), 0u32, items.contains(','));
    for c in items.chars() {
        match (c, depth) {
            ('[' | '{', 0) if is_nested => depth = 1,
            (']' | '}', 1) if is_nested => (depth, _) = (0, rows.push('\n')),
            (']' | '}', 0) => return None,
            (_, 0) if is_nested => {}
            (',', 0) => rows.push('\n'),
            // NumPy puts only spaces between complex numbers.
            ('j', 0) if !has_commas => rows += "j\n",
            ('\n', _) => rows.push(' '),
            ('(' | '[' | '{', _) => (depth, _) = (depth + 1, rows.push(c)),
            (')' | ']' | '}', _) => (depth, _) = (depth.checked_sub(1)?, rows.push(c)),
            _ => rows.push(c),
        }
    }
    Some(with_keys_as_header(&rows).unwrap_or(rows))
}

/// Rows of `"key": value`, as JSON has them, under a header of the keys, if all have the same.
fn with_keys_as_header(rows: &str) -> Option<String> {
    let parted = |row: &str| {
        let pairs = row.trim().strip_prefix('"')?.split(", \"").flat_map(|part| part.split(",\""));
        let pairs = pairs
            .map(|pair| pair.split_once("\":").map(|(key, value)| (key, value.trim().replace("null", ""))));
        let (keys, values): (Vec<&str>, Vec<String>) = pairs.collect::<Option<_>>()?;
        Some((keys.join(","), values.join(",")))
    };
    let spaced = |row: &str| row.split_whitespace().collect::<Vec<_>>().join(" ");
    let (keys, values): (Vec<String>, Vec<String>) =
        rows.lines().map(|row| parted(&spaced(row))).collect::<Option<_>>()?;
    let header = keys.first().filter(|&first| keys.iter().all(|own| own == first))?;
    Some(format!("{header}\n{}", values.join("\n")))
}

/// A row such as `{0, 1},` or `(0, 1, 2)` without its brackets. A pair in parentheses is a complex number.
pub(super) fn unbracketed(row: &str) -> &str {
    let bare = row.trim().trim_end_matches(',');
    let within = |(open, close, fewest_commas): (char, char, usize)| {
        let inner = bare.strip_prefix(open)?.strip_suffix(close)?;
        (inner.matches(',').count() >= fewest_commas && !inner.split(open).next()?.contains(close))
            .then_some(inner)
    };
    [('{', '}', 1), ('[', ']', 1), ('(', ')', 2)].into_iter().find_map(within).unwrap_or(row)
}

/// `text` with a row on each line.
pub(super) fn rows(text: String) -> String {
    if text.contains("\\\\") && text.lines().any(|line| line.contains('&') && line.contains("\\\\"))
        || text.contains("\\begin{tabular")
    {
        return latex_rows(&text);
    }
    list_rows(&text).unwrap_or(text)
}
