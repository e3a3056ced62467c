use crate::support::*;
use hyperqnm::{Command, Request};
use hyperqnm_numeric::{ComplexExt, Real};

fn modes() -> Request {
    Request::new(Command::Modes)
}

fn assert_same_frequencies(a: &[Row], b: &[Row], allowed: f64) {
    assert_eq!(a.len(), b.len());
    for (a, b) in a.iter().zip(b) {
        assert!(a.distance(b, "s") <= allowed, "{a:?} against {b:?}");
    }
}

#[test]
fn published_frequencies_hold_to_their_trust() {
    for published in fixture("published_modes") {
        let digits = (2.0 - published.f64("trust").log10()).round().max(12.0);
        let found = &solve(
            published.request(Command::Modes).with("overtones", &published["n"]).with("digits", digits),
        )[0];
        assert!(
            found.distance(&published, "omega") <= published.f64("trust"),
            "{found:?} against {published:?}"
        );
    }
}

#[test]
fn reference_modes_hold_to_12_and_to_30_digits() {
    for case in cases("modes") {
        for digits in [12, 30] {
            let request =
                case[0].request(Command::Modes).with("overtones", list(&case, "n")).with("digits", digits);
            for (found, reference) in solve(request).iter().zip(&case) {
                found.assert_matches(
                    reference,
                    "s",
                    10f64.powi(-digits) * reference.complex("s").to_c64().norm(),
                );
                assert!(found.distance(reference, "omega") <= found.f64("error") + 1e-33);
            }
        }
    }
}

#[test]
fn near_axis_poles_are_the_least_damped_of_their_family() {
    for case in cases("near_axis_poles") {
        let request = case[0]
            .request(Command::Modes)
            .with("family", "near-axis")
            .with("overtones", format!("0..{}", case.len() - 1));
        for (found, reference) in solve(request.with("digits", 30)).iter().zip(&case) {
            found.assert_matches(reference, "s", 1e-30 * reference.f64("re_s").abs());
        }
    }
    let few = answer(modes().with("kappa", 0.5).with("family", "all"));
    assert!(few.warnings()[0].contains("only 3 near-axis"));
    assert_same_frequencies(&rows_of(few.table())[..8], &solve(modes().with("kappa", 0.5)), 0.0);
    assert_eq!(solve(modes().with("family", "near-axis")).len(), 0);
}

#[test]
fn mode_tables_are_as_they_were() {
    let table = |request: Request| {
        let line = |row: &Row| {
            format!(
                "{} {} {} {} {:>2} {:13.9} {:13.9}\n",
                &row["field"],
                &row["ell"],
                &row["kappa"],
                &row["family"],
                &row["n"],
                row.f64("re_s"),
                row.f64("im_s")
            )
        };
        solve(request.with("digits", 16)).iter().map(line).collect::<String>()
    };
    insta::assert_snapshot!(
        "schwarzschild",
        table(modes().with("field", "scalar,electromagnetic,gravitational").with("overtones", "0..11"))
    );
    insta::assert_snapshot!("charged", table(modes().with("kappa", "0.5,0.9,1")));
    insta::assert_snapshot!("near_axis", table(modes().with("kappa", 0.9).with("family", "near-axis")));
}

/// Each overtone once: neighbours are about one spacing apart, never none and never two.
fn assert_tower(rows: &[Row], count: usize, spacing: std::ops::Range<f64>) {
    assert_eq!(rows.len(), count);
    for (n, pair) in rows.windows(2).enumerate() {
        assert_eq!(pair[0].f64("n"), n as f64);
        assert!(spacing.contains(&(pair[0].f64("re_s") - pair[1].f64("re_s"))), "{pair:?}");
    }
}

#[test]
fn a_thousand_overtones_come_in_one_command() {
    let rows = solve(modes().with("overtones", "0..999"));
    assert_tower(&rows, 1000, 0.7..1.25);
    let special: Vec<_> = rows.iter().filter(|row| &row["status"] != "ok").collect();
    assert_eq!((special.len(), &special[0]["n"], &special[0]["status"]), (1, "8", "algebraically-special"));
    assert_eq!((special[0].f64("re_omega"), special[0].f64("im_omega")), (0.0, -2.0));
}

#[test]
fn higher_multipoles_are_complete_and_approach_the_light_ring() {
    for ell in 3..=6 {
        assert_tower(&solve(modes().with("ell", ell).with("overtones", "0..40")), 41, 0.7..1.25);
    }
    for ell in [25.0, 100.0, 1000.0] {
        let rows = solve(modes().with("ell", ell));
        assert_tower(&rows, 8, 0.75..0.8);
        for (n, row) in (0..).map(f64::from).zip(&rows) {
            let off = (row.f64("re_omega") * 27f64.sqrt() - ell - 0.5)
                .hypot(row.f64("im_omega") * 27f64.sqrt() + n + 0.5);
            assert!(off < (2.0 + 0.2 * n * (n + 1.0)) / ell, "{row:?}");
        }
    }
}

#[test]
fn any_number_of_digits_can_be_had() {
    let [few, many, more] =
        [3, 500, 600].map(|digits| solve(modes().with("overtones", 0).with("digits", digits)).remove(0));
    for (row, digits) in [(&few, 3.0), (&many, 500.0)] {
        assert!((row.complex("s") - more.complex("s")).modulus() <= row.real("error").convert());
        assert!(row.real("error").log10_abs() < -digits);
    }
}

#[test]
fn the_limits_of_charge_are_continuous() {
    let extremal = |field: &str, ell: u32| {
        solve(modes().with("kappa", 1).with("field", field).with("ell", ell).with("digits", 31))
    };
    for ell in [2, 4] {
        assert_same_frequencies(
            &extremal("gravitational", ell),
            &extremal("electromagnetic", ell - 1),
            1e-30,
        );
    }
    assert_same_frequencies(&solve(modes().with("charge", "1e-12")), &solve(modes()), 1e-12);
    assert_same_frequencies(&solve(modes().with("charge", "0.9999")), &extremal("gravitational", 2), 0.06);
    assert_same_frequencies(
        &solve(modes().with("kappa", "0.999999999999")),
        &extremal("gravitational", 2),
        1e-11,
    );
}

#[test]
fn both_parities_ring_alike() {
    for (field, ell, kappa) in [
        ("gravitational", 2, "0"),
        ("gravitational", 3, "0.5"),
        ("gravitational", 2, "1"),
        ("electromagnetic", 1, "0.3"),
        ("electromagnetic", 2, "0.9"),
    ] {
        let request = modes()
            .with("field", field)
            .with("ell", ell)
            .with("kappa", kappa)
            .with("overtones", "0..9")
            .with("digits", 26);
        assert_same_frequencies(&solve(request.clone().with("parity", "even")), &solve(request), 1e-25);
    }
}

#[test]
fn tracks_follow_the_scalar_loops_whatever_the_step() {
    let sweep = |kappas: &str| {
        solve(modes().with("field", "scalar").with("ell", 0).with("overtones", "0..6").with("kappa", kappas))
    };
    let (fine, coarse) = (sweep("0:0.8:0.004"), sweep("0,0.8"));
    let mut last = std::collections::BTreeMap::new();
    for row in &fine {
        if let Some(before) =
            last.insert(&row["track"], row).filter(|before| row.f64("kappa") - before.f64("kappa") < 0.005)
        {
            assert!(before.distance(row, "s") < 0.2, "{before:?} jumps to {row:?}");
        }
    }
    assert!(fine[..7].iter().all(|row| row["track"] == row["n"]));
    assert_eq!(list(&fine[fine.len() - 7..], "track"), list(&coarse[7..], "track"));
    // The path of the third overtone turns back on itself.
    let heights: Vec<f64> =
        fine.iter().filter(|row| &row["track"] == "3").map(|row| row.f64("im_s")).collect();
    assert!(heights.windows(3).filter(|h| (h[1] - h[0]) * (h[2] - h[1]) < 0.0).count() >= 2);
}

#[test]
fn a_track_keeps_its_number_when_the_overtone_does_not() {
    // The algebraically special slot exists at kappa = 0 alone, so the overtones after it move up.
    let rows = solve(modes().with("kappa", "0,1e-9").with("overtones", "7..9"));
    assert_eq!(rows.iter().map(|row| &row["track"]).collect::<Vec<_>>(), ["7", "8", "9", "7", "9", "10"]);
}

#[test]
fn a_hole_of_62_solar_masses_rings_at_195_hertz() {
    let row = &solve(modes().with("mass", 62).with("overtones", 0))[0];
    assert!(
        (row.f64("frequency_hz") - 194.7).abs() < 0.05 && (row.f64("damping_time_s") - 3.43e-3).abs() < 5e-6
    );
}

#[test]
fn published_excitation_factors_hold_to_their_trust() {
    for published in fixture("published_excitation") {
        let found = &solve(published.request(Command::Excitation).with("overtones", &published["n"]))[0];
        assert!(
            found.distance(&published, "b")
                <= published.f64("trust") * published.complex("b").to_c64().norm(),
            "{found:?}"
        );
    }
}

#[test]
fn high_overtones_of_a_charged_hole_hold_at_more_digits() {
    let [rough, fine] = [12, 25]
        .map(|digits| solve(modes().with("kappa", 0.5).with("overtones", "20,80").with("digits", digits)));
    rough.iter().zip(&fine).for_each(|(rough, fine)| rough.assert_matches(fine, "s", 1e-10));
}
