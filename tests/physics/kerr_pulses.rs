//! Data on `t = 0` in Kerr, and other data there that are not analytic.

use crate::support::*;
use hyperqnm::{Command, Error, Request};
use hyperqnm_numeric::{C64, ComplexExt};

const GAUSSIAN: &str = "exp(-(r-14)^2/4)";

fn assert_reference(command: Command, digits: i32) {
    for case in cases("kerr_pulses") {
        let found = solve(case[0].request(command).with("time", list(&case, "time")).with("digits", digits));
        let peak = found.iter().map(|row| row.complex("value").to_c64().norm()).fold(0.0, f64::max);
        for reference in &case {
            let is_there = |row: &&Row| ["time", "harmonic"].iter().all(|name| row[name] == reference[name]);
            found.iter().find(is_there).unwrap().assert_matches(
                reference,
                "value",
                10f64.powi(-digits) * peak,
            );
        }
    }
}

fn assert_methods_agree(request: impl Fn(Command) -> Request, digits: [u32; 2]) {
    let (evolved, reconstructed) = (
        solve(request(Command::Evolve).with("digits", digits[0])),
        solve(request(Command::Reconstruct).with("digits", digits[1])),
    );
    assert!(!evolved.is_empty() && evolved.len() == reconstructed.len());
    for (a, b) in evolved.iter().zip(&reconstructed) {
        assert!(a.distance(b, "value") <= a.f64("error") + b.f64("error"), "{a:?} {b:?}");
    }
}

#[test]
fn reconstructions_match_the_reference() {
    assert_reference(Command::Reconstruct, 8);
}

#[test]
fn evolutions_match_the_reference_roughly() {
    assert_reference(Command::Evolve, 3);
}

#[test]
#[ignore = "takes a minute"]
fn evolutions_match_the_reference() {
    assert_reference(Command::Evolve, 8);
}

#[test]
fn without_spin_r_times_the_scalar_is_the_master_function() {
    let request = || {
        Request::new(Command::Reconstruct)
            .with("field", "scalar")
            .with("radius", "horizon,20,inf")
            .with("time", "5:45:10")
    };
    let kerr = solve(request().with("spin", 0).with("harmonics", 2).with("psi", GAUSSIAN));
    let master = solve(request().with("psi", format!("r*{GAUSSIAN}")));
    for ((kerr, master), factor) in kerr.iter().zip(&master).zip([2.0, 20.0, 1.0].iter().cycle()) {
        let distance = (kerr.complex("value").to_c64() * factor - master.f64("value")).norm();
        assert!(distance <= factor * kerr.f64("error") + master.f64("error"), "{kerr:?} {master:?}");
    }
}

/// `r^(2S+1) psi` at infinity, and `Delta^S psi` in the ingoing azimuth on the horizon.
#[test]
fn the_ends_see_the_limits_of_what_is_seen_near_them() {
    let (a, root) = (0.6, 0.8);
    let value = |rstar: &str, time: f64| {
        let request = Request::new(Command::Reconstruct)
            .with("spin", a)
            .with("psi", "exp(-(rstar-10)^2/4)")
            .with("harmonics", 2);
        solve(request.with("rstar", rstar).with("time", time).with("digits", 6)).swap_remove(0)
    };
    let (far, near) = (value("4000", 4025.0), value("-20", 45.0));
    let at_infinity = far.complex("value").to_c64() / far.f64("radius").powi(3);
    assert!((at_infinity / value("inf", 25.0).complex("value").to_c64() - 1.0).norm() < 1e-2);
    let [outer, inner] = [1.0 + root, 1.0 - root].map(|horizon| near.f64("radius") - horizon);
    let dragging = C64::from_polar(1.0, 2.0 * a / (2.0 * root) * (outer / inner).ln());
    let on_horizon = near.complex("value").to_c64() / (dragging * (outer * inner).powi(2));
    assert!((on_horizon / value("-inf", 25.0).complex("value").to_c64() - 1.0).norm() < 1e-2);
}

#[test]
fn the_methods_agree_on_a_moving_pulse_at_every_kind_of_observer() {
    let request = |command: Command| {
        let request = Request::new(command)
            .with("spin", -0.5)
            .with("field", "electromagnetic")
            .with("ell", 1)
            .with("harmonics", "1,2");
        request
            .with("psi", "exp(-(rstar-6)^2/8)")
            .with("direction", "ingoing")
            .with("rstar", "-inf,-12,5,inf")
            .with("time", "-10:30:4")
    };
    assert_methods_agree(request, [4, 7]);
}

#[test]
fn the_methods_agree_on_bumps() {
    let request = |command: Command| {
        Request::new(command).with("spin", 0.5).with("field", "scalar").with("harmonics", 2)
    };
    assert_methods_agree(
        |command| request(command).with("psi", "bump((r-14)/8)").with("radius", 12).with("time", "0:30:5"),
        [2, 4],
    );
    assert_methods_agree(
        |command| request(command).with("initial", "bump((sigma-0.5)/0.4)").with("tau", "0:6:1"),
        [2, 2],
    );
}

#[test]
fn the_amplitudes_of_modes_and_mirror_modes_give_the_ringing() {
    let request = |command: Command| {
        Request::new(command)
            .with("spin", 0.7)
            .with("psi", GAUSSIAN)
            .with("radius", 20)
            .with("harmonics", 2)
            .with("digits", 6)
    };
    let term = |mode: Row| {
        mode.complex("amplitude").to_c64() * (-C64::i() * mode.complex("omega").to_c64() * 100.0).exp()
    };
    let modes = [false, true]
        .map(|mirror| solve(request(Command::Amplitudes).with("overtones", "0..2").with("mirror", mirror)));
    let signal = solve(request(Command::Reconstruct).with("time", 100))[0].complex("value").to_c64();
    assert!((modes.concat().into_iter().map(term).sum::<C64>() / signal - 1.0).norm() < 2e-2);
}

#[test]
fn a_pulse_that_reaches_the_horizon_is_cut_off_within_its_error_or_refused() {
    let request = |psi: &str| {
        let request = Request::new(Command::Reconstruct).with("field", "scalar").with("psi", psi);
        request.with("radius", 20).with("time", "20:60:10")
    };
    let cut_off = answer(request("exp(-(r-9)^2/4)").with("spin", 0).with("harmonics", 2));
    assert!(cut_off.warnings()[0].contains("cut off"));
    for (kerr, master) in rows_of(cut_off.table()).iter().zip(solve(request("r*exp(-(r-9)^2/4)/20"))) {
        assert!(
            (kerr.f64("re_value") - master.f64("value")).abs() <= kerr.f64("error"),
            "{kerr:?} {master:?}"
        );
    }
    let error = request("exp(-(r-4)^2/4)").with("spin", 0.5).run().unwrap_err();
    assert!(matches!(&error, Error::Input(cause) if cause.contains("towards the horizon")), "{error}");
}

#[test]
#[ignore = "takes a minute"]
fn the_reference_passes_its_audit() {
    let case = &cases("kerr_pulses")[0];
    let own = case.iter().filter(|row| row["harmonic"] == row["ell"]);
    let lines: String =
        own.map(|row| [&row["time"], " ", &row["re_value"], " ", &row["im_value"], "\n"].concat()).collect();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, lines).unwrap();
    let audit = case[0].request(Command::Audit).with("file", file.path().display());
    assert_eq!(&solve(audit)[0]["verdict"], "ok");
}
