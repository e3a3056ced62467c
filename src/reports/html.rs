//! `report.html`: one file, with no script and nothing fetched.

use super::axis::{linear, logarithmic};
use super::chart::{Chart, Curve, Mark, svg};
use super::heading::heading;
use super::plots;
use super::signal::{BOTH_METHODS, DIFFERENCES, PARTS, Phases, TAU};
use super::summary::summary;
use super::terms::without_early_parts;
use super::verification::{Report, coverage};
use crate::tables::verification::tails;
use crate::tables::waveforms::reconstruction;
use crate::{Column, Kind, Table, Verification};
use hyperqnm_compare::{Findings, Verdict};

const STYLE: &str = "body{font:16px/1.5 system-ui,sans-serif;max-width:920px;margin:2em auto;padding:0 1em;color:#222;background:#fff}\
    svg{max-width:100%;height:auto}div{overflow-x:auto}table{border-collapse:collapse;font-size:14px;margin:1em 0}\
    th,td{padding:.25em .6em;border-bottom:1px solid #ddd;text-align:left;vertical-align:top}td.number{text-align:right;white-space:nowrap}\
    code{overflow-wrap:anywhere}.agree{color:#00704f}.disagree{color:#b3261e}.unresolved{color:#9a5b00}.skipped{color:#666}";

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// The columns `names` of a table.
fn table(table: &Table, names: &[&str]) -> String {
    let columns: Vec<_> = names.iter().filter_map(|name| table.column(name)).collect();
    let headings: String = columns
        .iter()
        .map(|column| format!("<th>{}</th>", escape(&heading(column).replace('_', " "))))
        .collect();
    let row = |row: usize| {
        let cells = columns.iter().map(|column| {
            let cell = super::people::shown(column, row);
            let class = if column.name() == "verdict" {
                cell.as_str()
            } else if column.kind() == Kind::Text {
                "text"
            } else {
                "number"
            };
            format!("<td class=\"{class}\">{}</td>", escape(&cell))
        });
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    };
    format!(
        "<div><table>\n<tr>{headings}</tr>\n{}</table></div>\n",
        (0..table.rows()).map(row).collect::<String>()
    )
}

/// The leaves of a JSON object as a table of two columns.
fn facts(object: &serde_json::Value) -> String {
    let row = |(name, value): (&String, &serde_json::Value)| {
        let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        format!(
            "<tr><th>{}</th><td><code>{}</code></td></tr>\n",
            escape(&name.replace('_', " ")),
            escape(&text)
        )
    };
    let rows: String =
        object.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null()).map(row).collect();
    format!("<table>\n{rows}</table>\n")
}

fn section(title: &str, text: &str, charts: &[Chart]) -> String {
    // Inside HTML the namespace is implied.
    format!(
        "<h2>{title}</h2>\n<p>{text}</p>\n{}\n",
        svg(charts).replace(" xmlns=\"http://www.w3.org/2000/svg\"", "")
    )
}

/// The local power index, over the exponent that the cut predicts. While the hole rings it is off the scale.
fn local_index(findings: &Findings, observers: &Column) -> Chart {
    let curves =
        findings.tails.iter().zip(observers.cells()).enumerate().flat_map(|(colour, (tail, position))| {
            let limit = tail.spectral.or(tail.timedomain).map(|exponent| exponent.value);
            let settling = tail
                .local_index
                .iter()
                .rev()
                .take_while(|point| limit.is_none_or(|limit| (point.1 - limit).abs() < 0.8));
            let points: Vec<(f64, f64)> = settling.copied().collect();
            let level = tail
                .spectral
                .iter()
                .flat_map(|exponent| points.iter().map(|point| (point.0, exponent.value)))
                .collect();
            let curve = |source: &str, mark: Mark, points| Curve {
                label: format!("{} = {position:.8}, {source}", plots::symbol(observers.name())),
                colour,
                mark,
                points,
            };
            [curve("evolution", Mark::Line, points), curve("cut", Mark::Dashes, level)]
        });
    plots::chart(
        "The local power index",
        if observers.name() == "sigma" {
            [logarithmic(TAU), linear("d ln|Ψ| / d ln τ")]
        } else {
            [logarithmic("time"), linear("d ln|Ψ| / d ln t")]
        },
        curves.collect(),
    )
}

pub(super) fn page(verification: &Verification, report: &Report) -> String {
    let (findings, residuals) = (&verification.findings, &report.drawn.residuals);
    let columns = &report.drawn.observers;
    let (summary, exponents) = (summary(verification), tails(columns, verification));
    let place = residuals.place_column();
    let verdict = findings.verdict();
    let headline = match verdict {
        Verdict::Agree => "The two methods agree",
        Verdict::Disagree => "The two methods disagree",
        _ => "The comparison is unresolved",
    };
    let mut body = format!(
        "<h1 class=\"{}\">{headline}{}</h1>\n<p><code>{}</code></p>\n",
        verdict.name(),
        findings.omissions(),
        escape(summary["description"].as_str().unwrap_or_default())
    );
    body += &table(&report.checks, &["check", "verdict", "detail"]);
    body.extend(
        coverage(verification, columns)
            .map(|coverage| format!("<p>The waveforms cover {}.</p>\n", escape(&coverage))),
    );
    let phases = Phases::new(residuals, "timedomain");
    if let Some(parts) = verification.spectral().filter(|_| residuals.rows() > 0) {
        let text = "The evolution in time, and the inverse Laplace transform, at each observer: σ = 0 or r = inf is future null infinity, \
            and σ = 1 or r* = -inf the horizon.";
        body += &section("Signal", text, &[phases.signal(&BOTH_METHODS)]);
        let text = "The modes carry the ringing. The cut, with the poles beside it, carries the tail. At early times the signal does not divide into these, and only the whole is drawn.";
        body += &section(
            "Ringdown",
            text,
            &[Phases::new(&without_early_parts(&reconstruction(columns, &parts)), "value").ringdown(&PARTS)],
        );
    }
    if !findings.tails.is_empty() {
        let text = "The signal ends as a power of time. The evolution's index tends to the exponent that the slope of the cut density gives at s = 0. \
            Price's law for a static hole in flat space is −(2l + 3) at a finite radius, and −(l + 2) at infinity. The leading tail of a pulse comes \
            from its velocity, so that of a pulse at rest is one power steeper: −8 and −5 for l = 2. Data that reach infinity leave a slower one.";
        let charts = || {
            let observers = exponents.column(place).unwrap_or(&exponents.columns()[0]);
            phases.tail(&BOTH_METHODS).into_iter().chain([local_index(findings, observers)])
        };
        body += &match verification.experiment.problem.0.spacetime().has_cut() {
            true => section("Tail", text, &charts().collect::<Vec<_>>()),
            false => "<h2>Decay</h2>\n<p>There is no cut, and the signal ends as exp(exponent × time), like its slowest mode.</p>\n".to_owned(),
        };
        body += &table(
            &exponents,
            &["sigma", place, "timedomain_exponent", "spectral_exponent", "expected_exponent", "verdict"],
        );
    }
    if residuals.rows() > 0 {
        let text = "The methods agree where the residual stays under the tolerance, the sum of their errors.";
        body += &section("Residual", text, &[phases.errors("The difference of the methods", &DIFFERENCES)]);
    }
    let text = "A mode goes as exp(−iωt). Dots are zeros of the recurrence, rings eigenvalues of the collocation matrix. A mode beyond the reach of collocation is skipped.";
    body += &section("Spectrum", text, &[plots::spectra(&report.drawn.modes)]);
    body += &table(&report.drawn.modes, &["n", "re_omega", "im_omega", "distance", "tolerance", "verdict"]);
    body += &format!("<h2>Problem</h2>\n{}", facts(&summary["problem"]));
    body += "<p>The resolutions of both methods are in <code>summary.json</code>.</p>\n";
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n\
         <title>hyperqnm: {headline}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n{body}<p>hyperqnm {}</p>\n</body>\n</html>\n",
        env!("CARGO_PKG_VERSION")
    )
}
