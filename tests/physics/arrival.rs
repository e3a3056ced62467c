//! Before the data arrive, accuracy is measured against their size.

use crate::support::*;
use hyperqnm::*;

fn pulse(command: Command) -> Request {
    Request::new(command).with("psi", "exp(-(rstar-10)^2/4)")
}

#[test]
fn a_waveform_needs_only_the_digits_of_the_data() {
    let narrow =
        |command| Request::new(command).with("initial", "exp(-200*(sigma-0.7)^2)").with("sigma", "0");
    for command in [Command::Evolve, Command::Reconstruct] {
        let early = [
            pulse(command).with("rstar", "30").with("time", "0:0.3:0.1"),
            narrow(command).with("tau", "0.1"),
        ];
        for row in early.into_iter().flat_map(solve) {
            assert!(
                row.f64("value").abs() <= row.f64("error") + 1e-30 && row.f64("error") < 1e-10,
                "{row:?}"
            );
        }
    }
}

#[test]
fn a_tail_keeps_its_own_digits() {
    let row =
        solve(pulse(Command::Evolve).with("rstar", "30").with("time", "250").with("digits", "7")).remove(0);
    assert!(row.f64("value").abs() < 1e-6 && row.f64("error") < 1e-7 * row.f64("value").abs(), "{row:?}");
}

#[test]
fn a_verification_has_a_small_residual() {
    let found = answer(pulse(Command::Verify).with("radius", "50").with("time", "0:20:1"));
    let summary = found.summary().unwrap();
    let residual = summary.split_once("largest residual ").unwrap().1.split(' ').next().unwrap();
    assert!(residual.parse::<f64>().unwrap() < 1e-10, "{summary}");
}

#[test]
fn an_audit_passes_silence_and_fails_noise() {
    let data = Data::pulse("exp(-(rstar-10)^2/4)");
    let problem = Problem::new(BlackHole::schwarzschild(), Field::Gravitational, 2);
    let experiment = problem.unwrap().experiment(&data, [Observer::rstar(30)]).unwrap();
    let error = |level: f64| {
        let series = Series::new(&[0.0, 0.1, 0.2, 0.3], &[level; 4]);
        experiment.audit([series]).compute().unwrap()[0].largest_error
    };
    assert!(error(0.0) < 1e-7 && (0.01..0.02).contains(&error(0.01)));
}
