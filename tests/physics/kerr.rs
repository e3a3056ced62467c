//! Spinning holes.

use crate::support::*;
use hyperqnm::{Command, Request};
use hyperqnm_numeric::{ComplexExt, Real};

fn at_spin(command: Command, spin: impl ToString) -> Request {
    Request::new(command).with("spin", spin)
}

/// The rows for a reference, of which a mode that splits has several.
fn rows_for(reference: &Row, command: Command, digits: u32) -> Vec<Row> {
    solve(reference.request(command).with("overtones", &reference["n"]).with("digits", digits))
}

#[test]
fn modes_and_separation_constants_match_the_reference_to_30_digits() {
    for reference in fixture("kerr_modes") {
        let found = rows_for(&reference, Command::Modes, 30).remove(0);
        found.assert_matches(&reference, "omega", 1e-29);
        found.assert_matches(&reference, "separation", 1e-29);
    }
}

#[test]
fn labels_survive_the_resonances_and_hold_up_to_the_extremal_spin() {
    for reference in fixture("published_kerr") {
        let found = rows_for(&reference, Command::Modes, 31).remove(0);
        for name in ["omega", "separation"] {
            assert!(found.distance(&reference, name) < 1e-30, "{found:?} against {reference:?}");
        }
        let factor = rows_for(&reference, Command::Excitation, 15).remove(0);
        let size = reference.complex("b").modulus().to_f64();
        assert!(factor.distance(&reference, "b") < 1e-14 * size, "{factor:?} against {reference:?}");
    }
}

#[test]
fn other_fields_and_the_split_overtone_match_the_literature() {
    for reference in fixture("published_kerr_other") {
        let found = rows_for(&reference, Command::Modes, 12);
        let is_near = |row: &Row| row.distance(&reference, "omega") <= 1.5 * reference.f64("trust");
        assert!(found.iter().any(is_near), "{found:?} against {reference:?}");
    }
    let split = answer(at_spin(Command::Modes, 0.7).with("overtones", 8));
    assert!(split.table().rows() == 2 && split.warnings()[0].contains("splits into 2"), "{split:?}");
}

/// Here a continued fraction converges slowly, and published values that took 4000 terms are off by up to 1e-3.
/// These are from the package `qnm` 0.4.4 with 4e5 terms, and the last with 1.5e8.
#[test]
fn modes_near_the_imaginary_axis_match_a_deep_continued_fraction() {
    for (field, spin, [ell, m], [re, im], allowed) in [
        ("electromagnetic", 0.99, [1, -1], [0.090_376_642_504, -0.813_892_419_241], 2e-11),
        ("scalar", 0.99, [0, 0], [0.029_806_391_624, -0.830_901_752_069], 2e-11),
        ("scalar", 0.7, [0, 0], [0.000_248_624, -0.829_411_515], 2e-8),
    ] {
        let request = at_spin(Command::Modes, spin).with("field", field).with("ell", ell);
        let found = solve(request.with("azimuthal", m).with("overtones", 3)).remove(0);
        assert!((found.f64("re_omega") - re).hypot(found.f64("im_omega") - im) < allowed, "{found:?}");
    }
}

#[test]
fn mixing_matches_the_literature() {
    for reference in fixture("published_mixing") {
        let request = reference.request(Command::Mixing).with("harmonics", &reference["harmonic"]);
        let found = solve(request.with("overtones", &reference["n"])).remove(0);
        assert!(
            found.distance(&reference, "mixing") <= reference.f64("trust"),
            "{found:?} against {reference:?}"
        );
    }
}

#[test]
fn waveforms_match_the_reference_by_each_method() {
    for case in cases("kerr_waveforms") {
        let peak = case.iter().map(|row| row.complex("value").modulus().to_f64()).fold(0.0, f64::max);
        for command in [Command::Evolve, Command::Reconstruct] {
            let request = case[0].request(command).with("harmonics", list(&case, "harmonic"));
            let found = solve(request.with("tau", list(&case, "tau")).with("sigma", list(&case, "sigma")));
            for reference in &case {
                let is_there = |row: &&Row| {
                    ["tau", "sigma", "harmonic"].iter().all(|&name| row[name] == reference[name])
                };
                found.iter().find(is_there).unwrap().assert_matches(reference, "value", 1e-8 * peak);
            }
        }
    }
}

#[test]
fn without_spin_the_modes_and_the_scalar_waveform_are_those_of_the_static_hole() {
    let modes = Request::new(Command::Modes)
        .with("field", "scalar,electromagnetic,gravitational")
        .with("overtones", "0..9");
    let evolve =
        Request::new(Command::Evolve).with("field", "scalar").with("tau", "0:20:2.5").with("digits", 8);
    for (request, harmonics, name) in [(modes, None, "omega"), (evolve, Some(2), "value")] {
        let spinning = request.clone().with("spin", 0).with("azimuthal", 1);
        let spinning =
            solve(harmonics.into_iter().fold(spinning, |request, own| request.with("harmonics", own)));
        let still = solve(request);
        assert_eq!(spinning.len(), still.len());
        spinning.iter().zip(&still).for_each(|(spinning, still)| spinning.assert_matches(still, name, 1e-8));
    }
}

#[test]
fn a_mirror_mode_is_that_of_the_opposite_m() {
    let request = |m: i32| at_spin(Command::Modes, 0.8).with("azimuthal", m).with("overtones", "0..2");
    for (mirror, opposite) in solve(request(2).with("mirror", true)).iter().zip(solve(request(-2))) {
        let distance = (mirror.complex("omega") + opposite.complex("omega").conj()).modulus().to_f64();
        assert!(distance < 1e-12 && mirror.f64("re_omega") < 0.0, "{mirror:?} against {opposite:?}");
    }
}

#[test]
fn a_sweep_gives_the_modes_of_its_single_spins() {
    let modes = |spins: &str| solve(at_spin(Command::Modes, spins).with("overtones", "4..7,20"));
    let (swept, single) = (modes("0.85:0.95:0.005"), modes("0.95"));
    swept[swept.len() - 5..]
        .iter()
        .zip(&single)
        .for_each(|(swept, single)| swept.assert_matches(single, "omega", 1e-10));
}

#[test]
fn the_methods_agree() {
    for (field, spin, m) in [("scalar", 0.9, -1), ("electromagnetic", 0.3, 1)] {
        let request = at_spin(Command::Verify, spin).with("field", field).with("ell", 1).with("azimuthal", m);
        assert_all_agree(&answer(request.with("sigma", 0)));
    }
}

#[test]
#[ignore = "takes a quarter of an hour"]
fn the_methods_agree_for_each_field_spin_and_sense() {
    for (field, ell) in [("scalar", 1), ("electromagnetic", 1), ("gravitational", 2)] {
        for (spin, m) in [0.0, 0.3, 0.9, 0.99].into_iter().flat_map(|spin| [-1, 0, 1].map(|m| (spin, m))) {
            let request = at_spin(Command::Verify, spin).with("field", field).with("ell", ell);
            assert_all_agree(&answer(request.with("azimuthal", m)));
        }
    }
}

#[test]
fn the_table_of_modes_is_unchanged() {
    let request =
        at_spin(Command::Modes, "0.5,0.9,0.999999").with("azimuthal", "-2,0,2").with("overtones", "0,1,5");
    let line = |row: &Row| {
        let parts = ["re_omega", "im_omega", "re_separation", "im_separation"]
            .map(|name| format!("{:13.9}", row.f64(name)));
        format!("{:>8} {:>2} {} {}\n", &row["spin"], &row["m"], &row["n"], parts.join(" "))
    };
    let table: String = solve(request.with("digits", 16)).iter().map(line).collect();
    insta::assert_snapshot!("kerr", table);
}

/// Turning the hole upside down reverses its spin and `m`, and gives the harmonic `l` a sign `(-1)^l`.
#[test]
fn a_negative_spin_is_the_opposite_m() {
    let early = [("tau", "1,6"), ("sigma", "0"), ("digits", "5")];
    for (command, flags, column) in [
        (Command::Modes, &[("overtones", "0,3,8")][..], "omega"),
        (Command::Modes, &[("overtones", "1"), ("mirror", "true")], "separation"),
        (Command::Excitation, &[("overtones", "0")], "b"),
        (Command::Mixing, &[("overtones", "0")], "mixing"),
        (Command::Amplitudes, &[("overtones", "0"), ("sigma", "0")], "amplitude"),
        (Command::Evolve, &early, "value"),
        (Command::Reconstruct, &early, "value"),
    ] {
        let [backwards, forwards] = [("-0.6", "2"), ("0.6", "-2")].map(|(spin, m)| {
            let request = Request::new(command).with("spin", spin).with("azimuthal", m);
            solve(flags.iter().fold(request, |request, (name, value)| request.with(name, value)))
        });
        assert!(!forwards.is_empty() && forwards.len() == backwards.len());
        for (backwards, forwards) in backwards.iter().zip(&forwards) {
            let is_odd = !matches!(command, Command::Modes | Command::Excitation)
                && forwards.f64("harmonic") % 2.0 == 1.0;
            let (turned, own) = (backwards.complex(column), forwards.complex(column));
            let distance = if is_odd { turned + own } else { turned - own }.modulus().to_f64();
            assert!(distance <= backwards.f64("error") + forwards.f64("error"), "{backwards:?} {forwards:?}");
        }
    }
}

#[test]
fn a_sweep_in_spin_passes_through_zero() {
    let rows = solve(Request::new(Command::Modes).with("spin", "-0.6:0.6:0.3").with("overtones", "0"));
    assert!(rows.windows(2).all(|pair| pair[0].f64("re_omega") < pair[1].f64("re_omega")));
    assert!(
        (rows[0].f64("re_omega") - 0.316784).abs() < 1e-6
            && (rows[4].f64("re_omega") - 0.494045).abs() < 1e-6
    );
}

#[test]
fn a_dense_sweep_keeps_the_errors_of_its_modes_and_constants() {
    let sweep = |digits: u32| {
        solve(at_spin(Command::Modes, "0.6:0.61:0.0005").with("overtones", "0..3").with("digits", digits))
    };
    let (usual, fine) = (sweep(12), sweep(24));
    assert_eq!([usual.len(), fine.len()], [84; 2]);
    for (usual, fine) in usual.iter().zip(&fine) {
        usual.assert_matches(fine, "omega", 1e-12);
        assert!(usual.distance(fine, "separation") <= usual.f64("error"), "{usual:?}");
    }
}
