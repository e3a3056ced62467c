//! Writes the data and the pictures of the paper's results into `target/figures`, or the directory given.

#[path = "../src/reports/axis.rs"]
mod axis;
#[path = "../src/reports/chart.rs"]
mod chart;

use axis::{Axis, linear, logarithmic};
use chart::{Chart, Curve, Mark};
use hyperqnm::{Command, Request};
use hyperqnm_model::geometry::{to_schwarzschild, tortoise};
use hyperqnm_model::{Field, Gauge, Parity, Problem, Spacetime};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Exact, Real, Wide};
use hyperqnm_spectral::recurrence::Recurrence;
use hyperqnm_spectral::recurrence::printed::{Sequence, Solutions};
use std::path::Path;

type Result<V> = std::result::Result<V, Box<dyn std::error::Error>>;
type Points = Vec<(f64, f64)>;

/// The two cases of the paper: `kappa` and the gauge.
const CASES: [(&str, &str); 2] = [("0.5", "areal"), ("0.9", "cauchy")];

/// The rows of an answer, as the numbers in the columns `names`.
fn rows<const N: usize>(request: Request, names: [&str; N]) -> Result<Vec<[f64; N]>> {
    let answer = request.run()?;
    let columns = names
        .iter()
        .map(|name| answer.table().column(name).map(|column| column.values()))
        .collect::<Option<Vec<_>>>()
        .ok_or("no such column")?;
    Ok((0..answer.table().rows()).map(|row| std::array::from_fn(|column| columns[column][row])).collect())
}

fn curve(label: impl ToString, colour: usize, mark: Mark, points: Points) -> Curve {
    Curve { label: label.to_string(), colour, mark, points }
}

fn chart(title: &str, axes: [Axis; 2], curves: Vec<Curve>) -> Chart {
    Chart { title: title.to_owned(), axes, curves }
}

/// Slices of constant `tau` in the Penrose diagram of the exterior.
fn slices() -> Result<Vec<Chart>> {
    let areal = Problem::new(Spacetime::with_kappa(Exact::ratio(1, 2))?, Field::Scalar, 0, Parity::Odd)?;
    let edge = std::f64::consts::FRAC_PI_2;
    let mut curves = vec![
        curve("future horizon", 6, Mark::Line, vec![(-edge, 0.0), (0.0, edge)]),
        curve("future null infinity", 2, Mark::Line, vec![(0.0, edge), (edge, 0.0)]),
        curve("", 6, Mark::Dashes, vec![(-edge, 0.0), (0.0, -edge), (edge, 0.0)]),
    ];
    for (colour, mark, problem) in
        [(0, Mark::Line, areal.clone()), (1, Mark::Dashes, areal.in_gauge(Gauge::Cauchy { c: 0.into() })?)]
    {
        for tau in [-6.0, -4.0, -2.5, -1.0, 1.0, 4.0] {
            let sigmas = (-280..=120).map(|k| 1.0 / (1.0 + (f64::from(k) / 10.0).exp()));
            let points = sigmas.filter_map(|sigma| to_schwarzschild(&problem, tau, sigma)).map(|(t, r)| {
                let [v, u] = [1.0, -1.0].map(|sign| ((t + sign * tortoise(&problem, r)) / 4.0).sinh().atan());
                ((v - u) / 2.0, (v + u) / 2.0)
            });
            curves.push(curve(
                if tau == 1.0 { format!("{} gauge", problem.gauge().name()) } else { String::new() },
                colour,
                mark,
                points.collect(),
            ));
        }
    }
    Ok(vec![chart(
        "Slices of constant τ at κ = 0.5",
        ["compactified r*", "compactified t"].map(linear),
        curves,
    )])
}

fn scalar_tracks() -> Result<Vec<Chart>> {
    let mut curves = Vec::new();
    let mut ends = [Points::new(), Points::new()];
    for ell in 0..3 {
        let sweep = Request::new(Command::Modes)
            .with("field", "scalar")
            .with("ell", ell)
            .with("overtones", "0..4")
            .with("kappa", "0:1:0.002");
        let modes = rows(sweep.with("digits", 6), ["track", "kappa", "re_s", "im_s"])?;
        for track in 0..5 {
            let points = modes
                .iter()
                .filter(|mode| mode[0] == f64::from(track))
                .map(|mode| (mode[2], mode[3]))
                .collect();
            curves.push(curve(
                if track == 0 { format!("l = {ell}") } else { String::new() },
                ell,
                Mark::Line,
                points,
            ));
        }
        for (end, kappa) in ends.iter_mut().zip([0.0, 1.0]) {
            end.extend(modes.iter().filter(|mode| mode[1] == kappa).map(|mode| (mode[2], mode[3])));
        }
    }
    let [uncharged, extremal] = ends;
    curves.extend([curve("κ = 0", 6, Mark::Dots, uncharged), curve("κ = 1", 6, Mark::Rings, extremal)]);
    let is_low = |curve: &Curve| curve.points.iter().copied().filter(|s| s.1 < 0.4 && s.0 < -0.5).collect();
    let loops = curves
        .iter()
        .filter(|c| c.colour == 0 || c.colour == 6)
        .map(|c| curve(&c.label, c.colour, c.mark, is_low(c)))
        .collect();
    let axes = ["Re s · 2r+", "Im s · 2r+"].map(linear);
    Ok(vec![
        chart("Scalar modes from κ = 0 to 1", axes, curves),
        chart("The overtones of l = 0, enlarged", axes, loops),
    ])
}

fn amplitudes() -> Result<Vec<Chart>> {
    let mut curves = Vec::new();
    for (gauge, mark) in [("areal", Mark::Line), ("cauchy", Mark::Dashes)] {
        let mut paths = vec![Points::new(); 4];
        for kappa in (0..50).map(|k| f64::from(k) / 50.0).chain([0.99]) {
            let request = Request::new(Command::Amplitudes)
                .with("kappa", kappa)
                .with("gauge", gauge)
                .with("overtones", "0..3");
            let amplitudes =
                rows(request.with("sigma", 0).with("digits", 4), ["re_amplitude", "im_amplitude"])?;
            paths.iter_mut().zip(amplitudes).for_each(|(path, [re, im])| path.push((kappa, re.hypot(im))));
        }
        curves.extend(
            paths.into_iter().enumerate().map(|(n, path)| curve(format!("n = {n}, {gauge}"), n, mark, path)),
        );
    }
    Ok(vec![chart("Amplitudes at scri", [linear("κ"), logarithmic("|amplitude|")], curves)])
}

fn cut_density() -> Result<Vec<Chart>> {
    let points: Vec<String> =
        (0..=100).map(|k| format!("-{:.4e}", 10f64.powf(-4.0 + 0.033 * f64::from(k)))).collect();
    let mut curves = vec![curve("s²", 6, Mark::Dashes, vec![(-4.0, -8.0), (-1.0, -2.0)])];
    for (colour, (kappa, gauge)) in CASES.into_iter().enumerate() {
        let request = Request::new(Command::Cut)
            .with("kappa", kappa)
            .with("gauge", gauge)
            .with("sigma", 0)
            .with("s", points.join(","));
        let density = rows(request.with("digits", 4), ["s", "density"])?
            .iter()
            .map(|[s, density]| (-s, density.abs()))
            .collect();
        curves.push(curve(format!("κ = {kappa}, {gauge}"), colour, Mark::Line, density));
    }
    Ok(vec![chart("The density on the cut at scri", ["-s · 2r+", "|density|"].map(logarithmic), curves)])
}

fn waveforms() -> Result<Vec<Chart>> {
    let mut curves = Vec::new();
    for (colour, (kappa, gauge)) in CASES.into_iter().enumerate() {
        for (command, name, times, mark) in [
            (Command::Evolve, "evolution", "0.1:200:0.1", Mark::Line),
            (Command::Reconstruct, "modes + cut", "4:200:4", Mark::Rings),
        ] {
            let request = Request::new(command)
                .with("kappa", kappa)
                .with("gauge", gauge)
                .with("sigma", 0)
                .with("tau", times);
            let points =
                rows(request, ["tau", "value"])?.iter().map(|[tau, value]| (*tau, value.abs())).collect();
            curves.push(curve(format!("κ = {kappa}, {name}"), colour, mark, points));
        }
    }
    Ok(vec![chart("The waveform at scri by both methods", [linear("τ / 2r+"), logarithmic("|V|")], curves)])
}

/// The appendix's example: electromagnetic, `l = 3`, `kappa = 0.1`, `s = 1 + i`.
fn backward_instability() -> Result<Vec<Chart>> {
    const K_MAX: i64 = 200;
    let problem =
        Problem::new(Spacetime::with_kappa(Exact::ratio(1, 10))?, Field::Electromagnetic, 3, Parity::Odd)?;
    let solutions = Solutions::new(
        &Recurrence::<Wide<16>>::new(&problem, Complex::from_c64(C64::new(1.0, 1.0)))?,
        K_MAX,
        12.0,
    );
    let sizes = |sequence: &Sequence<Wide<16>>| {
        (0..=K_MAX)
            .map(|k| (k as f64, (sequence.at(k).modulus() / sequence.at(K_MAX).modulus()).to_f64()))
            .collect()
    };
    let curves = vec![
        curve("I(1), raw", 1, Mark::Line, sizes(&solutions.raw[0])),
        curve("I(1), filtered", 0, Mark::Line, sizes(&solutions.filtered[1])),
        curve("I(2)", 6, Mark::Dashes, sizes(&solutions.raw[1])),
    ];
    Ok(vec![chart("Backward iteration from k = 200", [linear("k"), logarithmic("|I_k / I_200|")], curves)])
}

fn write(directory: &Path, name: &str, charts: &[Chart]) -> Result<()> {
    std::fs::write(directory.join(format!("{name}.svg")), chart::svg(charts))?;
    let mut data = csv::Writer::from_path(directory.join(format!("{name}.csv")))?;
    data.write_record(["curve", "label", charts[0].axes[0].title, charts[0].axes[1].title])?;
    for (index, curve) in charts[0].curves.iter().enumerate() {
        for (x, y) in &curve.points {
            data.write_record([index.to_string(), curve.label.clone(), x.to_string(), y.to_string()])?;
        }
    }
    println!("{}", directory.join(format!("{name}.svg")).display());
    Ok(data.flush()?)
}

fn main() -> Result<()> {
    let directory =
        std::path::PathBuf::from(std::env::args_os().nth(1).unwrap_or_else(|| "target/figures".into()));
    std::fs::create_dir_all(&directory)?;
    write(&directory, "slices", &slices()?)?;
    write(&directory, "scalar_tracks", &scalar_tracks()?)?;
    write(&directory, "amplitudes", &amplitudes()?)?;
    write(&directory, "cut_density", &cut_density()?)?;
    write(&directory, "waveforms", &waveforms()?)?;
    write(&directory, "backward_instability", &backward_instability()?)
}
