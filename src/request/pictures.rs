//! The picture of each command's answer.

use crate::reports::chart::{Chart, Curve, Mark, svg};
use crate::reports::plots::*;
use crate::{Answer, Command, Kind};

const SIGMA: &str = "σ (0 is scri, 1 the horizon)";

fn charts(command: Command, answer: &Answer) -> Vec<Chart> {
    let table = &answer.table;
    let against = |x: &str, keys: &[&str], y: &[f64], mark: Mark| lines(table, keys, x, y, mark, "");
    let column = |name: &str| values(table, name);
    match command {
        Command::Modes => {
            // Tracks run along the last of the hole's columns that varies; the others tell them apart.
            let added = table.columns().iter().skip_while(|column| column.name() != "track").skip(1);
            let of_hole = added.filter(|column| {
                !["Hz", "s"].contains(&column.unit())
                    && column.kind() == Kind::Real
                    && !column.name().ends_with("_separation")
            });
            let kappa =
                table.column("kappa").filter(|_| table.column("lambda").or(table.column("spin")).is_none());
            let mut swept: Vec<&str> = kappa
                .into_iter()
                .chain(of_hole)
                .filter(|column| varies(column))
                .map(|column| column.name())
                .collect();
            let (keys, mark) = match swept.pop() {
                Some(_) => ([&swept[..], &["field", "ell", "m", "family", "track"]].concat(), Mark::Line),
                None => (vec!["field", "family", "m", "ell"], Mark::Rings),
            };
            let in_mass =
                table.column("re_omega").is_some_and(|omega| omega.unit() == crate::tables::units::OMEGA);
            let axes = if in_mass { ["Re Mω", "Im Mω"] } else { ["Re ω", "Im ω"] };
            vec![chart(
                "Quasinormal frequencies",
                axes,
                curves(table, &keys, &column("re_omega"), &column("im_omega"), mark, ""),
            )]
        }
        Command::Eigenfunctions => [("re_phi", "Re φ"), ("im_phi", "Im φ")]
            .map(|(name, axis)| {
                chart(
                    "Eigenfunctions, 1 at the horizon",
                    [SIGMA, axis],
                    against("sigma", &["family", "harmonic", "n"], &column(name), Mark::Line),
                )
            })
            .into(),
        Command::Amplitudes => {
            let sizes = log_size(table, "amplitude");
            vec![chart(
                "Mode amplitudes",
                ["overtone n", "log10 |amplitude|"],
                against("n", &["family", "harmonic", "sigma", "rstar"], &sizes, Mark::Rings),
            )]
        }
        Command::Cut => vec![chart(
            "The density on the cut",
            ["s · 2r+", "log10 |density|"],
            against("s", &["harmonic", "sigma"], &log_size(table, "density"), Mark::Line),
        )],
        Command::Evolve | Command::Reconstruct => {
            let waveform = chart(
                "The waveform",
                [clock(table).1[0], "log10 |V|"],
                in_time(table, &[("value", Mark::Line, ""), ("error", Mark::Dashes, "error")]),
            );
            stretched(vec![waveform])
                .into_iter()
                .chain(table.column("route").into_iter().flat_map(|_| modes_against_cut(table)))
                .collect()
        }
        Command::Verify => match &answer.report {
            Some(report) if table.rows() == 0 => vec![spectra(&report.modes)],
            _ => comparison(table),
        },
        Command::Excitation => {
            let sizes = log_size(table, "b");
            vec![chart(
                "Excitation factors",
                ["overtone n", "log10 |B|"],
                against("n", &["field", "kappa", "m", "ell"], &sizes, Mark::Rings),
            )]
        }
        Command::Mixing => vec![chart(
            "Spheroidal along spherical harmonics",
            ["spherical harmonic", "log10 |coefficient|"],
            against("harmonic", &["field", "spin", "ell", "m", "n"], &log_size(table, "mixing"), Mark::Rings),
        )],
        Command::Geometry => {
            let curve = |(colour, name): (usize, &str)| Curve {
                colour,
                ..lines(table, &[], "sigma", &column(name), Mark::Line, name).swap_remove(0)
            };
            let curves = ["rho", "g_tau_tau", "g_tau_sigma", "g_sigma_sigma"]
                .into_iter()
                .enumerate()
                .map(curve)
                .collect();
            vec![chart("The conformal metric", [SIGMA, "component"], curves)]
        }
        Command::Check => vec![chart(
            "Digits that are right",
            ["row", "correct digits"],
            against("row", &["verdict"], &column("correct_digits"), Mark::Rings),
        )],
    }
}

/// The SVG document of `--plot`.
pub(super) fn of_answer(command: Command, answer: &Answer) -> String {
    svg(&charts(command, answer))
}
