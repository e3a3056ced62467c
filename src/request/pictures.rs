//! The picture of each command's answer.

use crate::reports::axis::{linear, logarithmic};
use crate::reports::chart::{Chart, Curve, Mark, svg};
use crate::reports::plots::*;
use crate::reports::{scattering, signal};
use crate::{Answer, Command, Kind};

const SIGMA: &str = "σ (0 is null infinity, 1 the horizon)";

fn charts(command: Command, answer: &Answer) -> Vec<Chart> {
    let table = &answer.table;
    let against = |x: &str, keys: &[&str], y: &[f64], mark: Mark| lines(table, keys, x, y, mark, "");
    let column = |name: &str| values(table, name);
    match command {
        Command::Modes => {
            // Tracks run along the last of the hole's columns that varies; the others tell them apart.
            let added = table.columns().iter().skip_while(|column| column.name() != "track").skip(1);
            let of_hole = added.filter(|column| {
                !["Hz", "s", "M_sun"].contains(&column.unit())
                    && !column.name().contains("wkb")
                    && column.kind() == Kind::Real
                    && !column.name().ends_with("_separation")
            });
            let kappa =
                table.column("kappa").filter(|_| table.column("lambda").or(table.column("spin")).is_none());
            let mut swept: Vec<&'static str> = kappa
                .into_iter()
                .chain(of_hole)
                .filter(|column| varies(column))
                .map(|column| column.name())
                .collect();
            let (parameter, axes, parts) =
                (swept.pop(), omega_axes(table), ["re_omega", "im_omega"].map(column));
            let Some(parameter) = parameter else {
                let modes =
                    curves(table, &["field", "family", "m", "ell"], &parts[0], &parts[1], Mark::Rings, "");
                return vec![chart("Quasinormal frequencies", axes, modes)];
            };
            let (keys, name) =
                ([&swept[..], &["field", "ell", "m", "family", "track"]].concat(), symbol(parameter));
            let tracks = curves(table, &keys, &parts[0], &parts[1], Mark::Line, "");
            let starts = tracks.iter().map(|track| Curve {
                label: String::new(),
                colour: track.colour,
                mark: Mark::Rings,
                points: track.points[..1].to_vec(),
            });
            let starts: Vec<Curve> = starts.collect();
            let [first, last] = [0, table.rows() - 1].map(|row| column(parameter)[row] as f32);
            let title = format!("Modes from {name} = {first} (rings) to {last}");
            let along = [0, 1].map(|k| {
                let title = format!("{} against {name}", axes[k].title);
                chart(&title, [linear(name), axes[k]], against(parameter, &keys, &parts[k], Mark::Line))
            });
            [chart(&title, axes, tracks.into_iter().chain(starts).collect())]
                .into_iter()
                .chain(along)
                .collect()
        }
        Command::Eigenfunctions => [("re_phi", "Re φ"), ("im_phi", "Im φ")]
            .map(|(name, axis)| {
                chart(
                    "Eigenfunctions, 1 at the horizon",
                    [SIGMA, axis].map(linear),
                    against("sigma", &["family", "harmonic", "n"], &column(name), Mark::Line),
                )
            })
            .into(),
        Command::Amplitudes => {
            let moduli = sizes(table, "amplitude");
            vec![chart(
                "Mode amplitudes",
                [linear("overtone n"), logarithmic("|amplitude|")],
                against("n", &["family", "harmonic", "sigma", "rstar"], &moduli, Mark::Rings),
            )]
        }
        Command::Cut => {
            // A density that vanishes would take most of the axis.
            let above_error = |(size, error): (f64, f64)| if size > error { size } else { f64::NAN };
            let sizes: Vec<f64> =
                sizes(table, "density").into_iter().zip(column("error")).map(above_error).collect();
            vec![chart(
                "The density on the cut",
                [linear("s · 2r+"), logarithmic("|density|")],
                against("s", &["harmonic", "sigma"], &sizes, Mark::Line),
            )]
        }
        Command::Evolve | Command::Reconstruct => signal::waveform(table),
        Command::Prove => {
            let keys = ["field", "family", "m", "ell"];
            let centres = curves(table, &keys, &column("re_omega"), &column("im_omega"), Mark::Rings, "");
            vec![chart("Proved modes", omega_axes(table), centres)]
        }
        Command::Fit => signal::fit(&answer.traces),
        Command::Audit => signal::audits(&answer.audits),
        Command::Verify => match &answer.report {
            Some(report) if table.rows() == 0 => vec![spectra(&report.drawn.modes)],
            Some(report) => signal::comparison(&report.drawn.residuals),
            None => Vec::new(),
        },
        Command::Excitation => {
            let moduli = sizes(table, "b");
            vec![chart(
                "Excitation factors",
                [linear("overtone n"), logarithmic("|B|")],
                against("n", &["field", "kappa", "m", "ell"], &moduli, Mark::Rings),
            )]
        }
        Command::Mixing => vec![chart(
            "Spheroidal along spherical harmonics",
            [linear("spherical harmonic"), logarithmic("|coefficient|")],
            against("harmonic", &["field", "spin", "ell", "m", "n"], &sizes(table, "mixing"), Mark::Rings),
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
            vec![chart("The conformal metric", [SIGMA, "component"].map(linear), curves)]
        }
        Command::Describe
        | Command::Potential
        | Command::Radial
        | Command::Greybody
        | Command::Emission
        | Command::Flux
        | Command::Spheroidal => scattering::charts(table),
        Command::Check => vec![chart(
            "Digits that are right",
            ["row", "correct digits"].map(linear),
            against("row", &["verdict"], &column("correct_digits"), Mark::Rings),
        )],
    }
}

/// The SVG document of `--plot`.
pub(super) fn of_answer(command: Command, answer: &Answer) -> String {
    svg(&charts(command, answer))
}
