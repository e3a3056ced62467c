use crate::support::*;
use crate::waveforms::assert_waveform;
use hyperqnm::{Command, Request};

#[test]
fn another_metric_matches_the_reference_by_both_methods() {
    let modes = fixture("metric_modes");
    for (found, reference) in solve(modes[0].request(Command::Modes).with("digits", 30)).iter().zip(&modes) {
        found.assert_matches(reference, "s", 2e-30);
        assert_eq!(&found["kappa"], "");
    }
    let verified = answer(modes[0].request(Command::Verify));
    for (pair, reference) in rows_of(verified.other_tables().last().unwrap().1).iter().zip(&modes) {
        assert!(
            (pair.f64("re_eigenvalue") - reference.f64("re_s"))
                .hypot(pair.f64("im_eigenvalue") - reference.f64("im_s"))
                < 1e-10
        );
    }
    let waveform = fixture("metric_waveforms");
    assert_waveform(&waveform, Command::Evolve, 0.0);
    assert_waveform(&waveform, Command::Reconstruct, 16.0);
}

fn assert_same(a: Request, b: Request, column: &str) {
    let (a, b) = (solve(a), solve(b));
    assert_eq!(a.len(), b.len());
    for (a, b) in a.iter().zip(&b) {
        assert!(a.distance(b, column) <= a.f64("error") + b.f64("error"), "{a:?} against {b:?}");
    }
}

#[test]
fn reissner_nordstrom_typed_in_any_unit_gives_the_built_in_results() {
    let columns = [
        (Command::Modes, "s"),
        (Command::Modes, "omega"),
        (Command::Eigenfunctions, "phi"),
        (Command::Amplitudes, "amplitude"),
        (Command::Cut, "density"),
        (Command::Evolve, "value"),
        (Command::Reconstruct, "value"),
        (Command::Excitation, "b"),
    ];
    for (command, column) in columns {
        let scalar = Request::new(command).with("field", "scalar");
        assert_same(scalar.clone().with("metric", "1 - 5.1/r + 6.3/r^2"), scalar.with("kappa", 0.7), column);
    }
    let scalar = Request::new(Command::Modes).with("field", "scalar").with("family", "all");
    assert_same(scalar.clone().with("metric", "(1 - 7/r)^2"), scalar.clone().with("kappa", 1), "s");
    assert_same(scalar.clone().with("metric", "(r - 1)*(r - 0.9)/r^2"), scalar.with("kappa", 0.9), "s");
    let tower = Request::new(Command::Modes).with("overtones", "0..10");
    assert_same(tower.clone().with("metric", "1 - 2/r").with("potential", "l*(l+1) - 6/r"), tower, "s");
}

#[test]
fn roots_inside_the_disc_are_passed_by_the_chain() {
    // F has the roots x = 1.2 +- 0.5i, inside |1 - x| < 1.
    answer(
        Request::new(Command::Verify)
            .with("field", "scalar")
            .with("ell", 1)
            .with("metric", "(1 - 1/r)*(1 - 2.4/1.69/r + 1/1.69/r^2)"),
    );
}

#[test]
fn an_unstable_mode_is_found_first_and_grows_in_the_evolution() {
    let well = |command| Request::new(command).with("potential", "l*(l+1) - 12/r").with("ell", 1);
    let modes = answer(well(Command::Modes));
    assert!(modes.warnings()[0].contains("unstable"));
    let mode = &rows_of(modes.table())[0];
    assert!(mode.f64("im_omega") > 0.0 && mode.f64("im_s") == 0.0);
    let late = solve(well(Command::Evolve).with("tau", "60,61").with("sigma", 0.5));
    assert!(((late[1].f64("value") / late[0].f64("value")).ln() - mode.f64("re_s")).abs() < 1e-8);
    answer(well(Command::Verify));
}

#[test]
fn an_arctangent_that_saturates_far_out_gives_the_reference_modes_by_both_methods() {
    let request =
        |command| Request::new(command).with("metric", "1 - 4/(pi*r)*atan(r^3/0.8)").with("field", "scalar");
    let references = [
        (0.493_905_484_275_454_4, -0.091_645_913_844_556_33),
        (0.475_602_809_394_174_5, -0.278_722_946_103_691_4),
    ];
    let modes = solve(request(Command::Modes).with("overtones", "0..1"));
    assert_eq!(modes.len(), 2);
    for (mode, (re, im)) in modes.iter().zip(references) {
        assert!(
            (mode.f64("re_omega") - re).hypot(mode.f64("im_omega") - im) <= mode.f64("error"),
            "{mode:?}"
        );
    }
    assert_all_agree(&answer(request(Command::Verify)));
}

#[test]
fn a_parameter_may_have_the_name_of_a_newer_function() {
    let scalar = |metric| Request::new(Command::Modes).with("field", "scalar").with("metric", metric);
    assert_same(scalar("1 - tan*tan(atan(1/r))").with("parameter", "tan=2"), scalar("1 - 2/r"), "omega");
}
