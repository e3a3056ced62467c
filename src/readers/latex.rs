//! LaTeX as it reads. Every command is in one of the lists here, or else its table is refused.

use crate::tables::symbols::GREEK;
use hyperqnm_model::{Result, refuse};

/// The commands that stand for a symbol. Other Greek letters keep their names.
const SYMBOLS: [(&str, &str); 8] = [
    ("omega:ω ell:ℓ Lambda:Λ lambda:λ", ""),
    ("Re:Re Im:Im", " "),
    ("pm:± mp:∓ times:× cdot:× imath:i jmath:j", ""),
    ("ast:* star:* dagger:† dag:† ddagger:‡ ddag:‡ S:§ prime:'", ""),
    ("dots:… ldots:… cdots:… vdots:… nodata:… textemdash:— textendash:– textminus:-", ""),
    ("infty:inf approx:≈ simeq:≈ sim:≈ odot:sun", ""),
    ("textbackslash:/ backslash:/ mid:| vert:| lvert:| rvert:|", ""),
    ("quad: qquad: newline: enspace: hfill:", " "),
];
/// The commands that leave no text, with the number of their arguments that leave none either.
const LAYOUT: [(&str, usize); 4] = [
    (
        "hline toprule midrule bottomrule colrule botrule tableline addlinespace hdashline startdata enddata endhead \
         endfirsthead endfoot endlastfoot centering raggedright raggedleft arraybackslash strut relax protect \
         tiny scriptsize footnotesize small normalsize large Large displaystyle textstyle scriptstyle left right big Big bigl bigr \
         rm bf it em sf tt sl sc cal bfseries itshape boldmath text textrm textbf textit textsf texttt textsc textnormal emph \
         mathrm mathbf mathit mathsf mathtt mathcal mathbb mathfrak boldsymbol bm operatorname mbox hbox ensuremath underline \
         boxed fbox tilde bar hat widetilde overline colhead tablehead thead makecell shortstack num tablenum footnotemark",
        0,
    ),
    (
        "end cline cmidrule cdashline hhline caption tablecaption tablecomments tablewidth tabletypesize tablecolumns label ref \
         eqref phantom hphantom vphantom hspace vspace noalign cite citep citet footnote tablefootnote tablenotemark tnote \
         textsuperscript rowcolor cellcolor color textcolor colorbox arrayrulecolor rotatebox raisebox parbox",
        1,
    ),
    ("rule multirow setlength renewcommand tablenotetext", 2),
    ("specialrule", 3),
];
/// The environments of tables, with the number of their arguments.
const TABLES: [(&str, usize); 2] = [
    ("tabular array longtable supertabular xtabular deluxetable deluxetable* tblr longtblr NiceTabular", 1),
    ("tabular* tabularx tabulary xltabular", 2),
];
/// The commands that end a row, beside two backslashes.
const ROW_ENDS: [&str; 5] = ["tabularnewline", "cr", "nl", "startdata", "enddata"];
/// No table has a heading over more columns.
const MOST_SPANNED: usize = 64;

fn count_in(lists: &[(&str, usize)], name: &str) -> Option<usize> {
    lists.iter().find(|(names, _)| names.split_whitespace().any(|known| known == name)).map(|list| list.1)
}

/// `text` after the star and the options in brackets that it begins with.
fn after_options(text: &str) -> &str {
    let mut text = text.strip_prefix('*').unwrap_or(text);
    while let Some((_, rest)) = text.strip_prefix('[').and_then(|options| options.split_once(']')) {
        text = rest;
    }
    text
}

/// The content of the group in braces that `text` begins with, after any options, and what follows it.
fn argument(text: &str) -> (&str, &str) {
    let mut text = after_options(text.trim_start());
    // The trimming of a rule, as in `\cmidrule(lr){2-3}`.
    if let Some((_, rest)) = text.strip_prefix('(').and_then(|options| options.split_once(')')) {
        text = rest;
    }
    let Some(group) = text.trim_start().strip_prefix('{') else { return ("", text) };
    let mut depth = 1;
    let is_end = |c: char| {
        depth += i64::from(c == '{') - i64::from(c == '}');
        depth == 0
    };
    group.split_once(is_end).unwrap_or((group, ""))
}

fn skipped(text: &str, arguments: usize) -> &str {
    (0..arguments).fold(after_options(text), |rest, _| argument(rest).1)
}

/// The name of the command that `text` begins with, after its backslash, and what follows it.
fn command(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len()))
}

/// An unknown command keeps its backslash. A cell that spans columns is repeated for each, with a tab between them.
fn translated(mut rest: &str, may_span: bool) -> String {
    let mut text = String::new();
    while let Some((before, after)) = rest.split_once('\\') {
        let name;
        (name, rest) = command(after);
        text += before;
        let symbol = |(pairs, space): &(&str, &str)| {
            let own = pairs.split(' ').find_map(|pair| pair.strip_prefix(name)?.strip_prefix(':'))?;
            Some([own, space].concat())
        };
        if name.is_empty() {
            // A thin space may group digits.
            let spaces_words =
                rest.starts_with([',', ';', ':', ' ', '\\']) && !text.ends_with(char::is_numeric);
            text += if spaces_words { " " } else { "" };
            rest = rest.strip_prefix([',', ';', ':', '!', ' ', '(', ')', '\\']).unwrap_or(rest);
        } else if name == "multicolumn" && may_span {
            let (count, after) = argument(rest);
            let content;
            (content, rest) = argument(argument(after).1);
            text += &vec![translated(content, false); count.trim().parse().unwrap_or(1).min(MOST_SPANNED)]
                .join("\t");
        } else if ["frac", "tfrac", "dfrac", "nicefrac"].contains(&name) && may_span {
            let (numerator, after) = argument(rest);
            text.extend([translated(numerator, false), "/".to_owned()]);
            rest = after;
        } else if let Some(arguments) = count_in(&TABLES, argument(rest).0).filter(|_| name == "begin") {
            rest = skipped(rest, 1 + arguments);
        } else if let Some(arguments) = count_in(&LAYOUT, name) {
            rest = skipped(rest, arguments);
        } else if let Some(symbol) = SYMBOLS.iter().find_map(symbol) {
            text += &symbol;
        } else if GREEK.iter().any(|letter| letter.1 == name.trim_start_matches("var")) {
            text += name.trim_start_matches("var");
        } else {
            text.extend(["\\", name, " "]);
        }
    }
    (text + rest).replace(['$', '{', '}'], "").replace('~', " ")
}

/// A cell or a row as it reads.
pub(super) fn as_read(source: &str) -> String {
    translated(source, true)
}

/// Where in `line` a table begins, or ends.
fn environment(line: &str, command: &str) -> Option<usize> {
    let mut places = line.match_indices(command).map(|(at, _)| at);
    places.find(|&at| count_in(&TABLES, argument(&line[at + command.len()..]).0).is_some())
}

pub(super) fn has_table(text: &str) -> bool {
    let is_table =
        |line: &str| line.contains('&') && line.contains("\\\\") || environment(line, "\\begin").is_some();
    text.contains('\\') && text.lines().any(is_table)
}

/// The rows of a table, as its source comes line by line.
#[derive(Default)]
struct Rows {
    row: String,
    /// For each open brace, whether it is that of a head, within which rows may end.
    braces: Vec<bool>,
    ended: Vec<String>,
}

impl Rows {
    fn end_row(&mut self) {
        self.ended.extend(Some(as_read(&std::mem::take(&mut self.row))).filter(|row| !row.trim().is_empty()));
    }

    fn add(&mut self, mut rest: &str) {
        self.row.push(' ');
        while let Some(c) = rest.chars().next() {
            rest = &rest[c.len_utf8()..];
            let (is_outermost, (name, after)) = (
                self.braces.iter().all(|&is_head| is_head),
                if c == '\\' { command(rest) } else { ("", rest) },
            );
            let is_break = c == '\\' && rest.starts_with('\\');
            if is_outermost && (is_break || ROW_ENDS.contains(&name)) {
                rest = after_options(if is_break { &rest[1..] } else { after });
                self.end_row();
                continue;
            } else if c == '\\' && rest.starts_with(['&', '{', '}', '\\']) {
                rest = &rest[1..];
                self.row.push(' ');
                continue;
            }
            match c {
                '{' => self.braces.push(self.row.ends_with("\\tablehead")),
                '}' => drop(self.braces.pop()),
                _ => {}
            }
            self.row.push(match c {
                '&' if is_outermost => '\t',
                '\t' => ' ',
                _ => c,
            });
        }
    }
}

/// The rows of the tables in `source`, each on the line where it ends, with tabs between the cells.
pub(super) fn rows(source: &str) -> Result<String> {
    let mut is_inside = !source.lines().any(|line| environment(line, "\\begin").is_some());
    let (mut text, mut rows, last) = (String::new(), Rows::default(), source.lines().count());
    for (number, line) in (1..).zip(source.lines()) {
        let comment = line
            .match_indices('%')
            .map(|(at, _)| at)
            .find(|&at| !line[..at].ends_with('\\') || line[..at].ends_with("\\\\"));
        let (content, comment) = line.split_at(comment.unwrap_or(line.len()));
        let mut rest = content;
        while let Some(start) = if is_inside { Some(0) } else { environment(rest, "\\begin") } {
            let end = environment(&rest[start..], "\\end").map(|end| start + end);
            rows.add(&rest[start..end.unwrap_or(rest.len())]);
            is_inside = end.is_none();
            let Some(end) = end else { break };
            rows.end_row();
            rows.braces.clear();
            rest = &rest[end + 1..];
        }
        if number == last {
            rows.end_row();
        }
        if let Some((_, unknown)) = rows.ended.iter().find_map(|row| row.split_once('\\')) {
            refuse!(
                "line {number}: the command \\{} is not known; write what it stands for",
                command(unknown).0
            );
        }
        text += &if content.trim().is_empty() && rows.ended.is_empty() {
            as_read(&comment.replace('&', "\t"))
        } else {
            rows.ended.join("\n")
        };
        rows.ended.clear();
        text.push('\n');
    }
    Ok(text)
}
