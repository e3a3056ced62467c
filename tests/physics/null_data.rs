//! Data on light rays.

use crate::support::*;
use hyperqnm::{Command, Error, Request};
use hyperqnm_numeric::{C64, ComplexExt};

const METHODS: [Command; 2] = [Command::Evolve, Command::Reconstruct];

#[test]
fn both_methods_match_the_reference() {
    for (case, command) in cases("null_data").iter().flat_map(|case| METHODS.map(|command| (case, command))) {
        let request = case[0].request(command).with("time", list(case, "time"));
        let found = solve(request.with("rstar", list(case, "rstar")));
        for reference in case {
            let is_there = |row: &&Row| ["time", "rstar"].iter().all(|name| row[name] == reference[name]);
            found.iter().find(is_there).unwrap().assert_matches(reference, "value", 1e-10);
        }
    }
}

/// Without a potential the field is `G(v)` wherever the rays have been, and an observer's rows begin there.
#[test]
fn a_free_wave_keeps_its_data() {
    let data = |v: f64| 0.5 + (v / 3.0).tanh();
    for command in METHODS {
        let request = Request::new(command).with("potential", 0).with("null-data", "0.5+tanh(v/3)");
        let rows = solve(
            request.with("null-origin", "-1.3").with("rstar", "-inf,-4.3,-1.3,3.7").with("time", "-3:8:1"),
        );
        for (rstar, first) in [("-inf", -1.0), ("-4.3", 3.0), ("-1.3", 0.0), ("3.7", 5.0)] {
            let own: Vec<&Row> = rows.iter().filter(|row| &row["rstar"] == rstar).collect();
            assert_eq!(
                (own[0].f64("time"), own.len()),
                (first, (9.0 - first) as usize),
                "{command:?} {rstar}"
            );
            for row in own {
                let v = row.f64("time") + 1.3 + if rstar == "-inf" { 0.0 } else { row.f64("rstar") };
                assert!(
                    (row.f64("value") - data(v)).abs() <= row.f64("error") + 1e-15,
                    "{command:?} {row:?}"
                );
            }
        }
    }
}

#[test]
fn the_methods_agree_with_a_jump_at_the_vertex_and_a_constant_far_out() {
    let request = Request::new(Command::Verify).with("null-data", "tanh(v/5)+0.3").with("null-origin", 7.3);
    assert_all_agree(&answer(request.with("kappa", 0.5).with("radius", "horizon,3,30,inf")));
    let request = Request::new(Command::Verify).with("null-data", "exp(-(v-10)^2/18)").with("lambda", 0.02);
    assert_all_agree(&answer(request.with("field", "scalar").with("ell", 1)));
}

#[test]
fn a_vertex_that_f64_does_not_hold_costs_no_digits() {
    let waveform = |command: Command| {
        let request = Request::new(command)
            .with("null-data", "exp(-v^2/8)")
            .with("null-origin", "0.1")
            .with("kappa", 0.3);
        solve(request.with("rstar", "-inf,2,inf").with("time", "6,20").with("digits", 20))
    };
    let [evolved, reconstructed] = METHODS.map(waveform);
    for (a, b) in evolved.iter().zip(&reconstructed) {
        assert!(
            a.distance(b, "value") <= a.f64("error") + b.f64("error") && a.f64("error") < 1e-20,
            "{a:?} {b:?}"
        );
    }
}

#[test]
fn the_amplitudes_give_the_ringing() {
    let request = |command: Command| {
        Request::new(command).with("null-data", "1+exp(-(v-10)^2/18)").with("ell", 4).with("rstar", 10)
    };
    let modes = solve(request(Command::Amplitudes).with("overtones", "0..3"));
    let term = |mode: &Row| {
        let phase = -C64::i() * mode.complex("omega").to_c64() * 70.0;
        2.0 * (mode.complex("amplitude").to_c64() * phase.exp()).re
    };
    let signal = solve(request(Command::Evolve).with("time", 70))[0].f64("value");
    assert!((modes.iter().map(term).sum::<f64>() / signal - 1.0).abs() < 1e-3, "{modes:?} {signal}");
}

#[test]
fn a_series_from_another_code_passes_its_audit() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/null_data.dat");
    let audit = Request::new(Command::Audit)
        .with("file", file)
        .with("null-data", "exp(-(v-20)^2/8)")
        .with("rstar", 10);
    assert_eq!(&solve(audit)[0]["verdict"], "ok");
}

#[test]
fn what_determines_no_waveform_is_refused() {
    for (data, (flag, value), cause) in [
        ("sin(v)", ("ell", "2"), "must have settled"),
        ("exp(-v^2)+exp(-(v-1e6)^2)", ("ell", "2"), "must have settled"),
        ("1/(v-3)", ("ell", "2"), "at v = 3.0000"),
        ("r", ("ell", "2"), "the names are v"),
        ("1", ("spin", "0.5"), "need a static hole"),
        ("1", ("psi", "1"), "cannot be given together"),
        ("1", ("null-origin", "1e5"), "beyond the limit"),
    ] {
        let error =
            Request::new(Command::Evolve).with("null-data", data).with(flag, value).run().unwrap_err();
        assert!(matches!(&error, Error::Input(text) if text.contains(cause)), "{data}: {error}");
    }
}
