use crate::support::*;
use hyperqnm::{Command, Request};
use hyperqnm_numeric::{ComplexExt, Real};

fn assert_fixture(name: &str, command: Command, [flag, key, column]: [&str; 3]) {
    for case in cases(name) {
        for digits in [12, 25] {
            let found = solve(case[0].request(command).with(flag, list(&case, key)).with("digits", digits));
            assert_eq!(found.len(), case.len());
            for (found, reference) in found.iter().zip(&case) {
                found.assert_matches(
                    reference,
                    column,
                    10f64.powi(-digits) * reference.complex(column).to_c64().norm(),
                );
            }
        }
    }
}

#[test]
fn amplitudes_match_the_reference() {
    assert_fixture("amplitudes", Command::Amplitudes, ["overtones", "n", "amplitude"]);
}

#[test]
fn cut_densities_match_the_reference_to_their_own_size() {
    assert_fixture("cut", Command::Cut, ["s", "s", "density"]);
}

#[test]
fn amplitudes_are_multiples_of_the_eigenfunctions() {
    for (kappa, gauge) in [("0.3", "areal"), ("0.9", "cauchy"), ("0.97", "areal"), ("1", "areal")] {
        let at_observers = |command| {
            let request =
                Request::new(command).with("kappa", kappa).with("gauge", gauge).with("family", "all");
            solve(request.with("overtones", "0,1").with("sigma", "1,0,1e-7,0.03,0.6,0.999"))
        };
        let (amplitudes, eigenfunctions) =
            (at_observers(Command::Amplitudes), at_observers(Command::Eigenfunctions));
        for (amplitudes, eigenfunction) in amplitudes.chunks(6).zip(eigenfunctions.chunks(6)) {
            for (amplitude, phi) in amplitudes.iter().zip(eigenfunction) {
                let ratio =
                    amplitudes[0].complex("amplitude") * phi.complex("phi") / amplitude.complex("amplitude");
                assert!((ratio.to_c64() - 1.0).norm() < 3e-12, "{amplitude:?} {phi:?}");
            }
        }
    }
}

#[test]
fn the_density_is_smooth_where_the_horizon_series_has_poles() {
    for (kappa, points) in [("0", "-0.99999,-1,-1.00001"), ("0.5", "-1.49999,-1.5,-1.50001")] {
        let rows =
            solve(Request::new(Command::Cut).with("kappa", kappa).with("s", points).with("sigma", 0.4));
        let mean = (rows[0].real("density") + rows[2].real("density")).scale(-1);
        assert!(((mean / rows[1].real("density")).to_f64() - 1.0).abs() < 1e-7, "{rows:?}");
    }
}

#[test]
fn what_vanishes_is_no_failure() {
    for command in [Command::Amplitudes, Command::Cut, Command::Reconstruct, Command::Evolve] {
        let column =
            ["amplitude", "density", "value", "value"][command as usize - Command::Amplitudes as usize];
        assert!(
            solve(Request::new(command).with("initial", 0)).iter().all(|row| row
                .complex(column)
                .to_c64()
                .norm()
                == 0.0)
        );
    }
    assert_eq!(solve(Request::new(Command::Evolve).with("tau", 0).with("sigma", 1))[0].f64("value"), 0.0);
    assert_eq!(solve(Request::new(Command::Amplitudes).with("overtones", 8))[0].f64("re_amplitude"), 0.0);
}
