//! Data on `t = 0`.

use crate::support::*;
use crate::waveforms::assert_tails;
use hyperqnm::{Command, Request};

const GAUSSIAN: &str = "exp(-(rstar-10)^2/4)";

fn assert_pulses(command: Command) {
    for case in cases("pulses").into_iter().chain(cases("pulse_plateau")) {
        let digits = if case[0]["psi"].starts_with("bump") { 8 } else { 10 };
        let request = case[0].request(command).with("digits", digits);
        let found = solve(request.with("time", list(&case, "time")).with("rstar", list(&case, "rstar")));
        let peak = found.iter().map(|row| row.f64("value").abs()).fold(0.0, f64::max);
        for reference in &case {
            let is_there = |row: &&Row| ["time", "rstar"].iter().all(|name| row[name] == reference[name]);
            found.iter().find(is_there).unwrap().assert_matches(
                reference,
                "value",
                10f64.powi(-digits) * peak,
            );
        }
    }
}

#[test]
fn evolutions_match_the_reference() {
    assert_pulses(Command::Evolve);
}

#[test]
fn reconstructions_match_the_reference() {
    assert_pulses(Command::Reconstruct);
}

/// The flank arrives first, and two coarse runs may cut it off at the same place.
#[test]
fn errors_cover_the_flanks_that_the_grids_cut_off() {
    let data: [&[(&str, &str)]; 3] = [
        &[("psi", "exp(-((rstar-1.857)/1.663)^2)"), ("direction", "ingoing")],
        &[("psi", "exp(-((rstar+3)/2.2)^2)"), ("direction", "outgoing")],
        &[("psi-dot", "exp(-((rstar-4)/3)^2)")],
    ];
    for flags in data {
        let request = |command: Command| {
            let request = Request::new(command).with("kappa", 0.073).with("ell", 3).with("time", "6:24:0.25");
            flags
                .iter()
                .fold(request.with("rstar", "-24,23.951"), |request, flag| request.with(flag.0, flag.1))
        };
        let truth = solve(request(Command::Reconstruct).with("digits", 9));
        for digits in 1..=4 {
            let found = solve(request(Command::Evolve).with("digits", digits));
            assert_eq!(found.len(), truth.len());
            found.iter().zip(&truth).for_each(|(found, truth)| found.assert_matches(truth, "value", 0.1));
        }
    }
}

#[test]
fn amplitudes_match_the_reference() {
    let case = fixture("pulse_amplitudes");
    let found =
        solve(case[0].request(Command::Amplitudes).with("rstar", "inf").with("overtones", list(&case, "n")));
    assert_eq!(found.len(), case.len());
    found
        .iter()
        .zip(&case)
        .for_each(|(found, reference)| found.assert_matches(reference, "amplitude", 1e-11));
}

#[test]
fn a_pulse_at_rest_fades_one_power_faster_than_one_in_motion() {
    let verify = Request::new(Command::Verify).with("psi", GAUSSIAN).with("radius", "50,inf");
    let at_rest = answer(verify.clone());
    assert_all_agree(&at_rest);
    assert_tails(&at_rest, &[-8.0, -5.0]);
    assert_tails(&answer(verify.with("direction", "ingoing")), &[-7.0, -4.0]);
}

#[test]
fn a_plateau_on_the_horizon_adds_a_faint_slower_tail() {
    let answer =
        answer(Request::new(Command::Verify).with("psi", "exp(-(r-8)^2/9)").with("radius", "20,inf"));
    assert_tails(&answer, &[-8.0, -5.0]);
    assert!(answer.summary().unwrap().contains("a slower tail rising"));
}

#[test]
fn there_is_no_agreement_without_waveforms() {
    let early = Request::new(Command::Verify).with("psi", GAUSSIAN).with("radius", 20).with("time", -5);
    let (answer, mut printed) = (early.run().unwrap(), Vec::new());
    answer.write(&mut printed).unwrap();
    assert_eq!(answer.outcome(), hyperqnm::Outcome::Unresolved);
    assert!(String::from_utf8(printed).unwrap().lines().next().unwrap().ends_with("waveforms not compared"));
}

#[test]
fn a_direction_is_its_time_derivative() {
    for (direction, sign) in [("ingoing", "-"), ("outgoing", "")] {
        let request = Request::new(Command::Reconstruct).with("psi", GAUSSIAN).with("time", "0:40:8");
        let explicit = solve(request.clone().with("psi-dot", format!("{sign}(rstar-10)/2*{GAUSSIAN}")));
        for (found, explicit) in solve(request.with("direction", direction)).iter().zip(&explicit) {
            found.assert_matches(explicit, "value", 1e-10);
        }
    }
}

/// The two methods lie within the sum of their errors.
fn assert_methods_agree(flags: &[(&str, &str)]) {
    let [evolved, reconstructed] = [Command::Evolve, Command::Reconstruct].map(|command| {
        solve(flags.iter().fold(Request::new(command), |request, (name, value)| request.with(name, value)))
    });
    assert!(evolved.iter().any(|row| row.f64("value").abs() > 1e-2), "{flags:?} shows no signal");
    for (a, b) in evolved.iter().zip(&reconstructed) {
        assert!(a.distance(b, "value") <= a.f64("error") + b.f64("error"), "{flags:?}: {a:?} against {b:?}");
    }
}

#[test]
fn the_methods_agree_on_packets_plateaus_and_bumps() {
    assert_methods_agree(&[
        ("psi", "cos(2*rstar)*exp(-(rstar-20)^2/16)"),
        ("radius", "horizon,16,inf"),
        ("time", "0:90:3"),
    ]);
    assert_methods_agree(&[
        ("psi", "exp(-(r-4)^2)"),
        ("kappa", "0.5"),
        ("radius", "horizon,4,inf"),
        ("time", "0:90:3"),
    ]);
    assert_methods_agree(&[("initial", "bump(4*(sigma-0.5))"), ("tau", "0:20:0.5"), ("digits", "6")]);
}

#[test]
#[ignore = "takes half a minute"]
fn the_methods_agree_on_a_far_pulse() {
    assert_methods_agree(&[
        ("psi", "exp(-(rstar-500)^2/16)"),
        ("rstar", "500,inf"),
        ("time", "0:1100:10"),
        ("digits", "7"),
    ]);
}

/// `GAUSSIAN` at its centre, and at `count` points on either side.
fn sampled_gaussian(count: i32, spacing: f64, noise: f64) -> tempfile::NamedTempFile {
    let sample = |k: i32| {
        let (offset, scatter) = (f64::from(k) * spacing, (f64::from(k * k) * 0.618_034).fract() - 0.5);
        (10.0 + offset, (-offset * offset / 4.0).exp() + noise * scatter)
    };
    file_of_samples("rstar,psi\n", (-count..=count).map(sample))
}

#[test]
fn samples_of_a_pulse_give_its_signal_within_their_error() {
    let file = sampled_gaussian(160, 0.125, 0.0);
    let watch = |command| Request::new(command).with("radius", "20,inf").with("time", "0:100:5");
    let truth = solve(watch(Command::Reconstruct).with("psi", GAUSSIAN).with("digits", 13));
    for command in [Command::Evolve, Command::Reconstruct] {
        let found = solve(watch(command).with("psi-file", file.path().display()));
        found.iter().zip(&truth).for_each(|(found, truth)| found.assert_matches(truth, "value", 1e-7));
    }
}

/// The jump at their ends has every frequency, and must not draw the line out to its limit.
#[test]
fn noisy_samples_of_a_pulse_are_reconstructed_as_well_as_they_are_evolved() {
    let file = sampled_gaussian(60, 0.25, 1e-6);
    let watch = |command| Request::new(command).with("rstar", "inf").with("time", "-30:30:1");
    let truth = solve(watch(Command::Evolve).with("psi", GAUSSIAN));
    let [evolved, found] = [Command::Evolve, Command::Reconstruct].map(|command| {
        rows_of(watch(command).with("psi-file", file.path().display()).run().unwrap().table())
    });
    assert_eq!(found.len(), truth.len());
    let allowed = 1.3 * evolved.iter().map(|row| row.f64("error")).fold(0.0, f64::max);
    found.iter().zip(&truth).for_each(|(found, truth)| found.assert_matches(truth, "value", allowed));
}
