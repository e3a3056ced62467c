//! No error is understated: random problems and data, against the other method or against more digits.

use crate::draw::{Draw, seeds};
use hyperqnm::*;
use hyperqnm_numeric::{Exact, Precise, Real};
use rayon::prelude::*;
use std::collections::BTreeMap;

impl Draw {
    /// The problem, and whether it has a cut.
    fn problem(&mut self) -> (Problem, bool) {
        let (kind, mut spin) = (self.below(12), self.below(3));
        let metric = |text: &str, value: f64| Metric::new(text).with_parameter("a", value).hole();
        let hole = match kind {
            0 => Ok(BlackHole::schwarzschild()),
            1 => BlackHole::with_kappa(1),
            2 | 3 => BlackHole::de_sitter(self.between(0.0, 0.95), self.between(0.01, 0.1)),
            4 => metric("1 - 2*r^2/(r^3 + a)", self.between(0.0, 1.1)),
            5 => metric("1 - 2*r^2/(r^2 + a^2)^(3/2)", self.between(0.1, 0.7)),
            6 => BlackHole::kerr(self.between(0.0, 0.95)),
            _ => BlackHole::with_kappa(self.between(0.0, 0.9)),
        };
        spin = if (4..=5).contains(&kind) { spin % 2 } else { spin };
        let field = [Field::Scalar, Field::Electromagnetic, Field::Gravitational][spin as usize].clone();
        let problem = Problem::new(hole.unwrap(), field, spin + self.below(3)).unwrap();
        let m = self.below(2 * problem.ell() + 1) as i32 - problem.ell() as i32;
        let problem = if kind == 6 { problem.with_m(m).unwrap() } else { problem };
        (problem.with_parity([Parity::Odd, Parity::Even][self.below(2) as usize]), !(2..=3).contains(&kind))
    }

    /// Narrow data only if they `may_be_narrow`.
    fn hyperboloidal(&mut self, may_be_narrow: bool) -> Case {
        let (centre, wave) = (self.between(0.2, 0.8), self.between(0.5, 6.0));
        let (sharpness, faintness) = (10f64.powf(self.between(1.0, 2.7)).round(), 3 + self.below(7));
        let smooth = format!("cos({wave}*sigma + {centre})");
        let (kind, text) = match if may_be_narrow { self.below(6) } else { 2 + self.below(4) } {
            0 => ("narrow", format!("exp(-{sharpness}*(sigma-{centre})^2)")),
            1 => (
                "tiny beside large",
                format!("{smooth} + 2e-{faintness}*exp(-{sharpness}0*(sigma-{centre})^2)"),
            ),
            2 => ("sampled", smooth),
            3 => ("noisy", smooth),
            _ => ("smooth", smooth),
        };
        let (count, noise) =
            (15 + self.below(200), if kind == "noisy" { 10f64.powi(-(faintness as i32)) } else { 0.0 });
        let sigmas: Vec<f64> = (0..=count).map(|k| f64::from(k) / f64::from(count)).collect();
        let values: Vec<f64> =
            sigmas.iter().map(|sigma| (wave * sigma + centre).cos() + noise * (self.unit() - 0.5)).collect();
        let truth = Data::hyperboloidal(text.as_str());
        let is_sampled = kind == "sampled" || kind == "noisy";
        let given =
            if is_sampled { Data::hyperboloidal(Function::through(&sigmas, &values)) } else { truth.clone() };
        let observers = vec![Observer::INFINITY, Observer::sigma(self.between(0.05, 1.0))];
        Case {
            kind,
            given,
            truth,
            observers,
            times: filled_in(0.0, [0.02, 2.0, 30.0].map(|latest| self.between(0.0, latest))),
        }
    }

    fn pulse(&mut self) -> Case {
        let kind = ["pulse", "far pulse", "sampled pulse", "noisy pulse"][self.below(4) as usize];
        let (centre, width) =
            (self.between(-5.0, if kind == "far pulse" { 200.0 } else { 20.0 }), self.between(1.5, 4.0));
        let (spacing, noise) = (
            self.between(0.1, 0.4),
            if kind == "noisy pulse" { 10f64.powi(-4 - self.below(5) as i32) } else { 0.0 },
        );
        let offsets = (-(7.0 * width / spacing) as i32..=(7.0 * width / spacing) as i32)
            .map(|k| f64::from(k) * spacing);
        let (positions, values): (Vec<f64>, Vec<f64>) = offsets
            .map(|offset| (centre + offset, (-(offset / width).powi(2)).exp() + noise * (self.unit() - 0.5)))
            .unzip();
        let truth = Data::pulse(format!("exp(-((rstar-({centre}))/{width})^2)"));
        let given = if kind.starts_with(['s', 'n']) {
            Data::pulse(Function::through(&positions, &values))
        } else {
            truth.clone()
        };
        let [given, truth] = if self.below(2) == 0 {
            [given, truth]
        } else {
            [given, truth].map(|data| data.moving(Direction::Ingoing))
        };
        let observers = vec![Observer::INFINITY, Observer::rstar(self.between(-10.0, 30.0))];
        Case {
            kind,
            given,
            truth,
            observers,
            times: filled_in(
                -centre.max(0.0) - 5.0 * width,
                [5.0, 20.0, 50.0].map(|later| centre.abs() + self.between(0.0, later)),
            ),
        }
    }
}

/// The `drawn` times, and even steps from `first` to the last of them, so that no passing front is missed.
fn filled_in(first: f64, drawn: [f64; 3]) -> Vec<f64> {
    const STEPS: u32 = 60;
    let step = ((drawn[2] - first) / f64::from(STEPS) * 1e3).ceil();
    (0..STEPS).map(|k| ((first * 1e3).round() + f64::from(k) * step) / 1e3).chain(drawn).collect()
}

struct Case {
    kind: &'static str,
    /// The data as the program gets them, and the function that they stand for.
    given: Data,
    truth: Data,
    observers: Vec<Observer>,
    times: Vec<f64>,
}

/// A value as it is printed, and its printed error.
fn printed(measured: &Measured<f64>) -> [Precise; 2] {
    let text = measured.to_string();
    <[&str; 2]>::from(text.split_once(" ± ").unwrap()).map(|part| part.parse::<Exact>().unwrap().to_real())
}

fn parts(measured: &Measured<Complex64>) -> [Measured<f64>; 2] {
    [measured.re(), measured.im()]
}

fn points(waveform: &Waveform) -> Vec<Measured<f64>> {
    (0..2 * waveform.times().len())
        .filter_map(|index| waveform.get_complex(index / 2, index % 2))
        .flat_map(|value| parts(&value))
        .collect()
}

/// The command and the kind of data of one case, and the largest ratio of a distance to the errors.
fn run_case(seed: u64) -> Result<(&'static str, &'static str, f64), Error> {
    let mut draw = Draw::new(seed);
    let ((problem, has_cut), digits, n) = (draw.problem(), 2 + draw.below(7), draw.below(4) as usize);
    let commands = ["modes", "excitation", "eigenfunctions", "cut", "amplitudes", "evolve", "reconstruct"];
    let command = commands[Some(draw.below(7) as usize).filter(|&index| has_cut || index != 3).unwrap_or(0)];
    let is_static = problem.m().is_none();
    let is_pulse = is_static && command != "cut" && draw.below(3) == 0;
    let case = if is_pulse { draw.pulse() } else { draw.hyperboloidal(is_static) };
    let (sigma, s) = (draw.between(0.0, 1.0), -draw.between(0.002, 1.5));
    let families = if has_cut { &[Family::Ringing][..] } else { &[Family::Ringing, Family::Imaginary] };
    let solve = |is_truth: bool| -> Result<Vec<Measured<f64>>, Error> {
        let (data, digits) = if is_truth { (&case.truth, digits + 3) } else { (&case.given, digits) };
        let experiment = || {
            let experiment = problem.experiment(data, case.observers.clone())?.at_times(&case.times)?;
            if is_static { Ok(experiment) } else { experiment.along([problem.ell()]) }
        };
        fn done<R: Send>(task: Task<R>, digits: u32) -> Result<R, Error> {
            task.digits(digits).threads(1).compute()
        }
        Ok(match (command, is_truth) {
            ("modes", _) => {
                let modes =
                    done(problem.modes(Overtones::of(families.iter().copied(), [2 * n])), 4 * digits)?;
                modes.iter().flat_map(|mode| parts(&mode.omega)).collect()
            }
            ("excitation", _) if !is_static && n % 2 == 1 => done(problem.mixing([n]), 2 * digits)?
                .iter()
                .flat_map(|row| parts(&row.coefficient))
                .collect(),
            ("excitation", _) => {
                done(problem.excitation([n]), 2 * digits)?.iter().flat_map(|row| parts(&row.factor)).collect()
            }
            ("eigenfunctions", _) => done(problem.eigenfunctions([n], [0.0, sigma]), 2 * digits)?
                .iter()
                .flat_map(|row| parts(&row.value))
                .collect(),
            ("cut", _) => {
                done(experiment()?.cut([s]), digits)?.iter().flat_map(|row| parts(&row.value)).collect()
            }
            ("amplitudes", _) => done(experiment()?.amplitudes([n / 2]), digits)?
                .iter()
                .flat_map(|row| parts(&row.value))
                .collect(),
            ("evolve", false) | ("reconstruct", true) => points(&done(experiment()?.evolve(), digits)?),
            _ => points(&*done(experiment()?.reconstruct(), digits)?),
        })
    };
    let (found, truth) = (solve(false)?, solve(true)?);
    if found.is_empty() || found.len() != truth.len() {
        return Err(Error::Unresolved("rows are left out".to_owned()));
    }
    let ratio = |(found, truth): (&Measured<f64>, &Measured<f64>)| match [found, truth].map(printed) {
        [a, b] if a[0] == b[0] => 0.0,
        [a, b] => ((a[0] - b[0]).abs() / (a[1] + b[1])).to_f64(),
    };
    let has_data = commands[3..].contains(&command);
    Ok((
        command,
        if has_data { case.kind } else { "" },
        found.iter().zip(&truth).map(ratio).fold(0.0, Real::larger),
    ))
}

fn errors_hold(seeds: std::ops::Range<u64>) {
    let cases = seeds.end - seeds.start;
    let logged = |seed| {
        let result = run_case(seed);
        println!("{seed}: {result:?}");
        (seed, result)
    };
    let results: Vec<_> = seeds.into_par_iter().map(logged).collect();
    let (mut counts, mut understated, mut unanswered) = (BTreeMap::new(), Vec::new(), Vec::new());
    for (seed, result) in results {
        match result {
            Ok((command, kind, ratio)) => {
                let (count, worst) = counts.entry((command, kind)).or_insert((0, 0.0));
                (*count, *worst) = (*count + 1, ratio.larger(*worst));
                understated.extend((ratio.is_nan() || ratio > 1.0).then_some((seed, command, kind, ratio)));
            }
            Err(error) => unanswered.push((seed, error)),
        }
    }
    counts.iter().for_each(|(case, (count, worst))| {
        println!("{case:?}: {count} cases, at worst {worst:.2} of the error")
    });
    println!("no answer: {unanswered:?}");
    assert!(understated.is_empty(), "{understated:?}");
    assert!(unanswered.len() as u64 <= cases / 100, "{unanswered:?}");
}

#[test]
fn no_error_is_understated() {
    errors_hold(0..40);
}

#[test]
#[ignore = "takes half an hour"]
fn no_error_is_understated_in_ten_thousand_cases() {
    errors_hold(seeds(10_000));
}
