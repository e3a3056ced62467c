//! Output in the terms of its reader: one block of modes, formats by their ending, sweeps, and the help.

use crate::{column, run, run_in};

const PULSE: &str = "--psi exp(-(rstar-10)^2/4)";
const HAYWARD: &str = "--metric 1-2*r^2/(r^3+g) --field scalar";

fn numbers(line: &str, name: &str) -> Vec<f64> {
    column(&run(&format!("{line} --format csv")), name).iter().map(|cell| cell.parse().unwrap()).collect()
}

#[test]
fn modes_are_one_block_with_the_error_in_the_unit_of_omega() {
    for flags in
        ["", "--spin 0.69", "--spin 0.69 --mass 62", "--field scalar,electromagnetic -l 1,2 --charge 1/3"]
    {
        let text = run(&format!("modes {flags}")).out;
        assert_eq!((text.matches("\n\n").count(), text.matches("error [1/M]").count()), (1, 1), "{text}");
        assert!(text.lines().all(|line| line.len() <= 100), "{text}");
    }
}

#[test]
fn the_ending_of_a_file_picks_its_format() {
    let directory = tempfile::tempdir().unwrap();
    for (flags, start) in [
        ("a.csv", "field,"),
        ("a.JSON", "["),
        ("a.tex", "% field"),
        ("a.txt", "field ="),
        ("a.csv --format json", "["),
    ] {
        assert_eq!(run_in(directory.path(), &format!("modes --output {flags}")).code, 0);
        let text = std::fs::read_to_string(directory.path().join(flags.split(' ').next().unwrap())).unwrap();
        assert!(text.starts_with(start), "{flags}: {text}");
    }
}

#[test]
fn a_wide_table_is_read_back() {
    let directory = tempfile::tempdir().unwrap();
    for (problem, lists, rows) in [(HAYWARD, "--parameter g=0,1 -l 1,2", 8), ("", "--spin 0,0.5 -m all", 20)]
    {
        run_in(
            directory.path(),
            &format!("modes {problem} {lists} --overtones 0,1 --format latex-wide --output a.tex"),
        );
        let text = std::fs::read_to_string(directory.path().join("a.tex")).unwrap();
        assert_eq!(text.matches(r"\\").count(), 3, "{text}");
        let verdicts =
            column(&run_in(directory.path(), &format!("check a.tex {problem} --format csv")), "verdict");
        assert_eq!(verdicts, vec!["ok"; rows]);
    }
    assert_eq!(run("cut --format latex-wide").code, 2);
}

#[test]
fn amplitudes_follow_their_modes_to_a_reference_time() {
    for (flags, rate) in [
        (&*format!("{PULSE} --radius 50"), "omega"),
        ("--sigma 0", "s"),
        ("--sigma 0 --spin 0.5 --harmonics 2", "s"),
    ] {
        let line = format!("amplitudes {flags} --overtones 2");
        let read = |line: &str, name: &str| {
            let [re, im] = ["re", "im"].map(|part| numbers(line, &format!("{part}_{name}"))[0]);
            hyperqnm::Complex64::new(re, im)
        };
        let factor = if rate == "s" { 1.0.into() } else { -hyperqnm::Complex64::i() };
        let expected = read(&line, "amplitude") * (factor * read(&line, rate) * 6.0).exp();
        let later = read(&format!("{line} --reference-time 6"), "amplitude");
        assert!((later / expected - 1.0).norm() < 1e-11, "{flags}: {later} against {expected}");
    }
    assert_eq!(run("amplitudes --reference-time 1e7").code, 2);
}

#[test]
fn evolve_takes_a_list_for_a_parameter() {
    let line =
        |g: &str| format!("evolve {HAYWARD} {PULSE} --radius 20 --time 30,40 --digits 4 --parameter g={g}");
    assert_eq!(numbers(&line("0,1"), "g"), [0.0, 0.0, 1.0, 1.0]);
    assert_eq!(
        numbers(&line("0,1"), "value"),
        [numbers(&line("0"), "value"), numbers(&line("1"), "value")].concat()
    );
    assert_eq!(numbers("evolve --kappa 0,0.5 --tau 1 --sigma 0", "kappa"), [0.0, 0.5]);
}

#[test]
fn pictures_name_their_parameters_and_observers() {
    let directory = tempfile::tempdir().unwrap();
    let drawn = |line: &str| {
        assert_eq!(run_in(directory.path(), &format!("{line} --plot a.svg")).code, 0, "{line}");
        std::fs::read_to_string(directory.path().join("a.svg")).unwrap()
    };
    let signal = drawn(&format!("evolve {PULSE} --kappa 0,0.5 --radius 20,30 --time 0..60 --digits 4"));
    assert!(signal.contains("κ = 0.5, r = 30") && signal.contains('Ψ'));
    let sweep = drawn("modes --kappa 0,0.1 -l 2..6 --overtones 0..3");
    assert!(sweep.contains("Re Mω against κ") && sweep.matches("l = 6, track = 3").count() == 3);
    let strokes = sweep.lines().filter(|line| line.contains("stroke-width=\"2\""));
    let colours: std::collections::BTreeSet<_> =
        strokes.map(|line| &line.split("stroke=").nth(1).unwrap()[..8]).collect();
    assert_eq!(colours.len(), 20);
}

#[test]
fn the_help_has_every_command_and_completions() {
    let help = run("--help").out;
    assert!(
        hyperqnm::Command::all().all(|command| help.contains(&format!("\n  {} ", command.name()))),
        "{help}"
    );
    assert!(run("evolve --help").out.contains("Initial data:"));
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(run(&format!("completions {shell}")).out.contains("metric-file"), "{shell}");
    }
    assert_eq!(run("completions none").code, 2);
}
