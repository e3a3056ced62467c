//! One table written in every form that is read, with one faulty row anywhere: each row is there, with its verdict.

use crate::{column, run_on};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const NAMES: [&str; 4] = ["l", "n", "re_omega", "im_omega"];
const MODES: [[&str; 4]; 5] = [
    ["2", "0", "0.373672", "-0.088962"],
    ["2", "1", "0.346711", "-0.273915"],
    ["2", "2", "0.301053", "-0.478277"],
    ["3", "0", "0.599443", "-0.092703"],
    ["3", "1", "0.582644", "-0.281298"],
];
const FORMS: usize = 13;

fn joined<T>(items: impl IntoIterator<Item = T>, between: &str, text: impl Fn(T) -> String) -> String {
    items.into_iter().map(text).collect::<Vec<_>>().join(between)
}

fn latex(rows: &[[&str; 4]], habit: usize) -> String {
    let environments = [
        ("tabular", "[t]{l|ccc}"),
        ("tabular*", r"{\columnwidth}{@{\extracolsep{\fill}}cccc}"),
        ("tabularx", r"{\linewidth}{XXXX}"),
        ("longtable", "{p{1cm}ccc}"),
    ];
    let ends =
        [r" \\", r" \\[2pt] \addlinespace", r" \tabularnewline \hline", r"\\ \cmidrule(lr){2-3} % fine"];
    let marks = [
        ("", ""),
        ("$", "$"),
        (r"\textcolor{red}{", "}"),
        (r"\cellcolor{gray!20}", ""),
        (r"\textbf{", r"}$^{\dagger}$"),
    ];
    let ((name, arguments), end, (open, close)) =
        (environments[habit % 4], ends[habit / 4 % 4], marks[habit / 16 % 5]);
    let body = joined(rows, "\n", |row| joined(row, " & ", |cell| [open, cell, close].concat()) + end);
    let head = r"$\ell$ & $n$ & $\mathrm{Re}\,M\omega$ & $\mathrm{Im}\,M\omega$";
    format!(
        "\\caption{{Modes & 2.5}}\n\\begin{{{name}}}{arguments}\\toprule[1pt]\n{head}{end}\n{body}\n\\end{{{name}}}\n"
    )
}

fn written(rows: &[[&str; 4]], form: usize, habit: usize) -> String {
    let (quote, separator) = (["\"", "'"][habit % 2], [",", ";", "\t", "  ", " | "][habit % 5]);
    let record = |row: &[&str; 4]| {
        format!(
            "{{{}}}",
            joined(NAMES.iter().zip(row), ", ", |(name, cell)| format!("{quote}{name}{quote}: {cell}"))
        )
    };
    let by_column = |cells: &dyn Fn(usize) -> String| {
        format!("{{{}}}", joined(0..4, ",\n", |k| format!("{quote}{}{quote}: {}", NAMES[k], cells(k))))
    };
    let lists =
        |[open, close]: [&str; 2]| joined(rows, ",\n ", |row| [open, &row.join(", "), close].concat());
    match form {
        0 => joined([&NAMES].into_iter().chain(rows), "\n", |row| row.join(separator)),
        1 | 2 => latex(rows, habit),
        3 => {
            let head = joined(NAMES, " & ", |name| format!(r"\colhead{{{name}}}"));
            let body = joined(rows, " \\\\\n", |row| row.join(" & "));
            format!(
                "\\begin{{deluxetable*}}{{cccc}}\n\\tablecaption{{Modes}}\n\\tablehead{{{head}}}\n\\startdata\n{body}\n\\enddata\n\\end{{deluxetable*}}"
            )
        }
        4 => format!("[{}]", joined(rows, ",\n", record)),
        5 => joined(rows, "\n", record),
        6 => by_column(&|k| format!("[{}]", joined(rows, ", ", |row| row[k].to_owned()))),
        7 => by_column(&|k| {
            format!(
                "{{{}}}",
                joined(rows.iter().enumerate(), ",", |(index, row)| format!("\"{index}\":{}", row[k]))
            )
        }),
        8 => format!("{{\"columns\": {NAMES:?}, \"data\": [{}]}}", lists(["[", "]"])),
        9 => format!("modes = [{}]", lists(["(", ")"])),
        10 => format!(
            "(* modes *)\n{{{}}}",
            joined(rows, ", ", |[l, n, re, im]| format!("{{{l}, {n}, {re}`5. + {im}`4.*I}}"))
        ),
        11 => format!(
            "[{}]",
            joined(rows, ", ", |[l, n, re, im]| format!(
                "[np.int64({l}), {n}, mpf('{re}'), np.float64({im})]"
            ))
        ),
        _ => format!(
            "| {} |\n|--|--|--|--|\n{}",
            NAMES.join(" | "),
            joined(rows, "\n", |row| format!("| {} |", row.join(" | ")))
        ),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), cases: 200, failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_form_gives_every_row(form in 0..FORMS, habit in 0..80usize, faulty in 0..MODES.len()) {
        let (mut rows, mut verdicts) = (MODES, ["ok"; MODES.len()]);
        (rows[faulty][2], verdicts[faulty]) = ("0.912345", "wrong");
        let text = written(&rows, form, habit);
        let run = run_on(&text, "check file --format csv");
        prop_assert_eq!(run.code, 1, "{}\n{}", &text, &run.err);
        prop_assert_eq!(column(&run, "verdict"), verdicts, "{}", &text);
        prop_assert_eq!(column(&run, "n"), MODES.map(|row| row[1]), "{}", &text);
    }
}
