//! Dirac, massive and charged fields, and the bound states of a massive scalar.

use crate::support::*;
use hyperqnm::{BlackHole, Command, Field, Problem, Request};
use hyperqnm_numeric::Real;
use rayon::prelude::*;

fn scalar(command: Command) -> Request {
    Request::new(command).with("field", "scalar").with("ell", 1)
}

fn bound(mass: f64) -> Request {
    scalar(Command::Modes).with("field-mass", mass).with("family", "bound")
}

#[test]
fn modes_match_the_reference() {
    cases("other_fields_modes").par_iter().for_each(|case| assert_modes(case, 20));
}

#[test]
fn modes_match_those_published_for_a_massive_scalar() {
    cases("published_massive").par_iter().for_each(|case| {
        let overtones = format!("0..{}", case.len() - 1);
        let found = solve(case[0].request(Command::Modes).with("overtones", overtones).with("digits", 30));
        for (found, row) in found.iter().zip(case) {
            let allowed = 2.0 * row.f64("trust") + found.f64("error");
            assert!(found.distance(row, "omega") <= allowed, "{found:?} against {row:?}");
        }
    });
}

#[test]
fn the_parities_of_a_dirac_field_share_their_modes_between_open_ends() {
    let holes = [("lambda", "0.02"), ("charge", "1"), ("metric", "1 - 2/r + 0.3/r^3")];
    holes.par_iter().for_each(|(flag, value)| {
        let dirac =
            Request::new(Command::Modes).with("field", "dirac").with(flag, value).with("overtones", "0,1");
        let [odd, even] = ["odd", "even"].map(|parity| solve(dirac.clone().with("parity", parity)));
        odd.iter().zip(&even).for_each(|(odd, even)| odd.assert_matches(even, "omega", 1e-11));
    });
}

#[test]
fn a_small_mass_or_charge_gives_back_the_plain_scalar() {
    let modes = || scalar(Command::Modes).with("charge", 0.5).with("overtones", "0..2");
    let plain = solve(modes());
    // The shift is of first order in the charge, and of second order in the mass.
    for (flag, ratio) in [("field-charge", 10.0), ("field-mass", 100.0)] {
        let [small, smaller] = [1e-3, 1e-4].map(|value| solve(modes().with(flag, value).with("digits", 15)));
        for ((plain, small), smaller) in plain.iter().zip(&small).zip(&smaller) {
            let found = small.distance(plain, "omega") / smaller.distance(plain, "omega");
            assert!((found / ratio - 1.0).abs() < 1e-2, "{flag}: {found}");
        }
    }
}

#[test]
fn light_bound_states_are_hydrogens_and_grow_at_detweilers_rate() {
    let (mass, spin) = (0.01_f64, 0.9_f64);
    let states = solve(bound(mass).with("spin", spin).with("azimuthal", 1).with("overtones", "0..2"));
    for (n, state) in states.iter().enumerate() {
        let binding = (1.0 - state.f64("re_omega") / mass) * 2.0 * ((n + 2) as f64 / mass).powi(2);
        assert!((binding - 1.0).abs() < 1e-3, "{state:?}");
    }
    // Detweiler's rate, with the factor 1/2 of Pani et al.
    let rate = (spin - 2.0 * mass * (1.0 + (1.0 - spin * spin).sqrt())) * mass.powi(9) / 48.0;
    assert!((states[0].f64("im_omega") / rate - 1.0).abs() < 0.1, "{states:?} against {rate:e}");
    let finer =
        solve(bound(mass).with("spin", spin).with("azimuthal", 1).with("overtones", 0).with("digits", 20));
    assert!((states[0].real("im_omega") / finer[0].real("im_omega")).to_f64().ln().abs() < 1e-12);
}

#[test]
fn a_bound_state_grows_only_below_the_horizons_frequency() {
    let horizon = 0.9 / (2.0 * (1.0 + 0.19_f64.sqrt()));
    for (mass, grows) in [(0.3176, true), (0.3182, false)] {
        let state =
            &solve(bound(mass).with("spin", 0.9).with("azimuthal", 1).with("overtones", 0).with("mass", 10))
                [0];
        assert_eq!([state.f64("re_omega") < horizon, state.f64("im_omega") > 0.0], [grows; 2], "{state:?}");
        if grows {
            assert!((state.f64("growth_time_s") * state.f64("im_omega") / 4.92549e-5 - 1.0).abs() < 1e-5);
        }
    }
}

#[test]
fn a_faint_fractional_power_hardly_moves_the_modes_of_a_massive_field() {
    ["ringing", "bound"].par_iter().for_each(|family| {
        let modes = || bound(0.3).with("family", family).with("overtones", "0,1").with("digits", 16);
        let [plain, faint] = ["1 - 2/r", "1 - 2/r + 1e-25/r^2.5"].map(|f| solve(modes().with("metric", f)));
        assert_eq!([plain.len(), faint.len()], [2; 2]);
        plain.iter().zip(&faint).for_each(|(plain, faint)| faint.assert_matches(plain, "omega", 1e-15));
    });
}

#[test]
fn the_methods_agree_on_a_massive_field_whose_potential_has_no_series() {
    ["1 - 2/r - 0.1/sqrt(r)", "1 - 2/r + 0.1/r*log(r/0.1)"].par_iter().for_each(|metric| {
        let massive =
            |command| scalar(command).with("metric", metric).with("field-mass", 0.3).with("unit", "r");
        let transmission = solve(massive(Command::Greybody).with("omega", 0.35).with("verify", true));
        assert_eq!(&transmission[0]["verdict"], "agree");
        let [evolved, summed] = [Command::Evolve, Command::Reconstruct].map(|command| {
            let pulse = scalar(command)
                .with("metric", metric)
                .with("field-mass", 0.3)
                .with("psi", "exp(-(r-12)^2/4)");
            solve(pulse.with("radius", 15).with("time", "20,40").with("digits", 8))
        });
        for (evolved, summed) in evolved.iter().zip(&summed) {
            let (distance, errors) = (
                (evolved.f64("value") - summed.f64("value")).abs(),
                evolved.f64("error") + summed.f64("error"),
            );
            assert!(distance <= errors && errors < 1e-7, "{evolved:?} against {summed:?}");
        }
    });
}

#[test]
fn a_sweep_says_where_a_mode_stops_being_damped() {
    let answer = answer(scalar(Command::Modes).with("field-mass", "0.45,0.5,0.55").with("overtones", 0));
    let warnings = answer.warnings().join("\n");
    assert!(warnings.contains("stops being damped at the field's mass 0.5350"), "{warnings}");
}

#[test]
fn a_charged_field_grows_off_the_axis_in_de_sitter_space() {
    let charged = |command| {
        scalar(command).with("ell", 0).with("charge", 0.5).with("field-charge", 0.5).with("lambda", 0.02)
    };
    let mode = &solve(charged(Command::Modes).with("overtones", 0))[0];
    // Superradiance needs qQ / r_c < omega < qQ / r+.
    assert!(
        mode.f64("im_omega") > 0.0 && (0.25 / 11.2..0.25 / 1.9).contains(&mode.f64("re_omega")),
        "{mode:?}"
    );
    let ends = solve(charged(Command::Evolve).with("rstar", 0).with("time", "1000,1200").with("digits", 5));
    let ratio = ends[1].complex("value") / ends[0].complex("value");
    let growth = ratio.re.to_f64().hypot(ratio.im.to_f64()).ln() / 200.0;
    assert!((growth / mode.f64("im_omega") - 1.0).abs() < 1e-3, "{growth}");
}

#[test]
fn the_methods_agree() {
    let dirac = || Request::new(Command::Verify).with("field", "dirac").with("ell", 1);
    let short = |request: Request| request.with("digits", 6);
    let cases = [
        (dirac().with("parity", "even"), "exponents"),
        // In odd parity the tail at a finite radius passes through several laws, and changes sign between them.
        (short(dirac().with("psi", "exp(-(rstar-10)^2/4)").with("radius", 20)), "local indices"),
        // An added potential turns its static solution into one that decays very slowly.
        (
            short(dirac().with("extra-potential", "0.001*sech(rstar-20)^2").with("radius", 20)),
            "local indices",
        ),
        (dirac().with("lambda", -0.3), "no power-law tail"),
        (scalar(Command::Verify).with("field-mass", 0.2).with("lambda", 0.02), "decay rates"),
        (short(scalar(Command::Verify).with("field-mass", 0.3)), "envelope"),
        (short(scalar(Command::Verify).with("charge", 0.5).with("field-charge", 0.5)), "local power indices"),
        // Two grids give its fifth eigenvalue alike by accident.
        (
            short(scalar(Command::Verify).with("ell", 0).with("charge", 0.95).with("lambda", 0.02))
                .with("field-charge", 0.24)
                .with("field-mass", 0.134),
            "no tail",
        ),
        // Beyond qQ = l + 1/2 the tail oscillates in the logarithm of the time.
        (
            short(scalar(Command::Verify).with("ell", 0).with("charge", 0.5).with("field-charge", 2)),
            "local power indices",
        ),
    ];
    cases.into_par_iter().for_each(|(request, of_tails)| {
        let checks = rows_of(answer(request).other_tables().next().unwrap().1);
        assert_eq!(&checks[0]["verdict"], "agree");
        assert!(checks[1]["detail"].contains(of_tails), "{checks:?}");
    });
}

#[test]
fn a_strongly_charged_field_has_its_waveform_at_few_digits() {
    [0.0, 0.02].into_par_iter().for_each(|lambda| {
        let [summed, evolved] = [Command::Reconstruct, Command::Evolve].map(|command| {
            let hole = scalar(command).with("ell", 0).with("charge", 0.9).with("lambda", lambda);
            let pulse = hole.with("field-charge", 8).with("psi", "exp(-(rstar-8)^2)");
            solve(pulse.with("radius", 5).with("time", 30).with("digits", 4)).remove(0)
        });
        let errors = summed.f64("error") + evolved.f64("error");
        assert!(errors < 1e-4 && summed.distance(&evolved, "value") <= errors, "{summed:?} {evolved:?}");
    });
}

#[test]
fn a_light_charged_field_rings_like_a_massless_one_and_not_by_its_virtual_states() {
    for (ell, charge) in [(0, 0.5), (1, 2.0)] {
        let modes = scalar(Command::Modes).with("ell", ell).with("charge", 0.5).with("field-charge", charge);
        let [massless, light] =
            [0.0, 0.02].map(|mass| solve(modes.clone().with("overtones", "0..2").with("field-mass", mass)));
        // The shift is of the order of the square of the mass.
        massless.iter().zip(&light).for_each(|(a, b)| assert!(a.distance(b, "omega") < 4e-4, "{a:?} {b:?}"));
    }
}

#[test]
fn a_repelled_field_has_no_bound_states() {
    let repelled = bound(0.06).with("ell", 0).with("charge", 0.5).with("field-charge", 0.16);
    let answer = repelled.with("overtones", 0).run().unwrap();
    assert!(answer.warnings().join("\n").contains("only 0 bound states"), "{:?}", answer.warnings());
}

#[test]
fn the_library_takes_a_mass_and_a_charge() {
    let problem = Problem::new(BlackHole::with_charge(0.5).unwrap(), Field::Scalar, 1).unwrap();
    let omega = problem.with_field_charge(0.6).unwrap().modes(0..1).compute().unwrap()[0].omega.value();
    assert!((omega.re - 0.421_105_096_502_481).abs() < 1e-12, "{omega}");
    assert!(problem.with_field_mass(-1).is_err());
}
