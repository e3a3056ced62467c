//! Metrics that are no polynomials, and holes with a cosmological horizon.

use crate::support::*;
use hyperqnm::{Command, Request};

const HAYWARD: &str = "1 - 2*M*r^2/(r^3 + g)";

fn scalar(command: Command) -> Request {
    Request::new(command).with("field", "scalar")
}

#[test]
fn modes_match_the_reference_to_25_digits() {
    for case in cases("general_modes") {
        let found =
            solve(case[0].request(Command::Modes).with("overtones", list(&case, "n")).with("digits", 25));
        assert_eq!(found.len(), case.len());
        found
            .iter()
            .zip(&case)
            .for_each(|(found, reference)| found.assert_matches(reference, "omega", 1e-24));
    }
}

#[test]
fn modes_match_the_literature() {
    for reference in fixture("published_holes") {
        let digits = if reference["lambda"].is_empty() { 14 } else { 44 };
        let found = solve(
            reference.request(Command::Modes).with("overtones", &reference["n"]).with("digits", digits),
        );
        assert!(
            found[0].distance(&reference, "omega") <= 1.5 * reference.f64("trust"),
            "{found:?} against {reference:?}"
        );
    }
}

#[test]
fn pulses_match_the_reference_by_each_method() {
    for case in cases("general_pulses") {
        let peak = case.iter().map(|row| row.f64("value").abs()).fold(0.0, f64::max);
        for command in [Command::Evolve, Command::Reconstruct] {
            let found = solve(
                case[0]
                    .request(command)
                    .with("time", list(&case, "time"))
                    .with("rstar", list(&case, "rstar")),
            );
            for reference in &case {
                let is_there =
                    |row: &&Row| row["time"] == reference["time"] && row["rstar"] == reference["rstar"];
                found.iter().find(is_there).unwrap().assert_matches(reference, "value", 1e-10 * peak);
            }
        }
    }
}

#[test]
fn the_methods_agree_on_each_kind_of_hole() {
    let pulse = |request: Request| request.with("psi", "exp(-(rstar-10)^2/4)").with("rstar", "5,inf");
    let verify = || scalar(Command::Verify).with("ell", 1);
    for request in [
        pulse(verify().with("metric", "1 - 2/r").with("metric-g", "(1 - 0.8/r)*(1 - 2/r)")),
        verify().with("metric", "1 + r^2*(1 - sqrt(1 + 4/r^3))"),
        verify().with("metric", "1 - 2*r^2/(r^3 + 32/27)").with("sigma", "0,1"),
        pulse(verify().with("metric", "1 - 2*r^2/(r^2 + 0.25)^(3/2) - 0.004*r^2")),
        pulse(scalar(Command::Verify).with("ell", 0).with("lambda", 0.02).with("direction", "ingoing")),
        Request::new(Command::Verify).with("lambda", 0.06).with("charge", 0.9).with("parity", "even"),
        verify().with("lambda", 0.11).with("initial", "exp(-100*(sigma-0.5)^2)"),
    ] {
        assert_all_agree(&answer(request));
    }
}

#[test]
fn a_pulse_needs_no_spacelike_minimal_slices() {
    let request = |command| {
        let timelike = scalar(command).with("metric", "1 - 1/r + 3/r^2 - 3/r^3").with("ell", 1);
        timelike.with("psi", "exp(-(rstar-6)^2/4)").with("time", "0:30:5").with("radius", "horizon,4,inf")
    };
    let [evolved, summed] = [Command::Evolve, Command::Reconstruct].map(|command| solve(request(command)));
    evolved.iter().zip(&summed).for_each(|(evolved, summed)| evolved.assert_matches(summed, "value", 1e-10));
}

/// Cardoso, Costa, Destounis, Hintz and Jansen, Phys. Rev. Lett. 120, 031103 (2018).
#[test]
fn the_near_extremal_hole_of_cosmic_censorship_has_its_three_families() {
    let (lambda, bisect) = (0.06, |function: &dyn Fn(f64) -> f64, mut low: f64, mut high: f64| {
        for _ in 0..60 {
            let middle = (low + high) / 2.0;
            *(if function(middle) * function(low) > 0.0 { &mut low } else { &mut high }) = middle;
        }
        low
    });
    // f = f' = 0 at the extremal radius.
    let extremal = bisect(&|r| r - 2.0 * lambda * r.powi(3) / 3.0 - 1.0, 1.0, 1.5);
    let charge = 0.996 * extremal * (1.0 - lambda * extremal * extremal).sqrt();
    let inner = bisect(&|r| 1.0 - 2.0 / r + (charge / r).powi(2) - lambda * r * r / 3.0, 0.5, extremal);
    let gravity = (charge * charge / inner.powi(3) - 1.0 / (inner * inner) + lambda * inner / 3.0).abs();
    let published = [
        (0, "imaginary", 1, 0.0, -0.8539013779),
        (1, "imaginary", 0, 0.0, -1.5003853731),
        (10, "ringing", 0, 23.1897597770, -0.7649242108),
    ];
    for (ell, family, n, re, im) in published {
        let hole = scalar(Command::Modes).with("lambda", lambda).with("charge", charge);
        let mode = solve(hole.with("ell", ell).with("family", family).with("overtones", n)).remove(0);
        assert!(
            (mode.f64("re_omega") / gravity - re).hypot(mode.f64("im_omega") / gravity - im) < 2e-9,
            "{mode:?} over {gravity}"
        );
    }
}

#[test]
fn de_sitter_typed_in_any_unit_gives_the_built_in_results() {
    let typed = scalar(Command::Modes)
        .with("metric", "1 - 2*M/r - L*r^2/3")
        .with("parameter", "M=2")
        .with("parameter", "L=0.005");
    let [typed, built_in] = [typed, scalar(Command::Modes).with("lambda", 0.02)]
        .map(|request| solve(request.with("family", "all")));
    assert_eq!(typed.len(), 16);
    for (typed, built_in) in typed.iter().zip(&built_in) {
        assert!(typed.distance(built_in, "s") <= typed.f64("error") + built_in.f64("error"));
        assert!((2.0 * typed.f64("im_omega") - built_in.f64("im_omega")).abs() < 1e-12);
    }
}

#[test]
fn both_parities_ring_alike_between_two_horizons() {
    let request = Request::new(Command::Modes)
        .with("lambda", 0.05)
        .with("charge", 0.7)
        .with("field", "electromagnetic,gravitational");
    let [odd, even] = ["odd", "even"].map(|parity| {
        solve(request.clone().with("parity", parity).with("family", "all").with("overtones", "0..3"))
    });
    odd.iter().zip(&even).for_each(|(odd, even)| odd.assert_matches(even, "s", 1e-11));
}

#[test]
fn the_late_signal_is_the_sum_of_both_families() {
    let hole = |command| {
        scalar(command).with("ell", 0).with("lambda", 0.02).with("velocity", "sigma").with("sigma", 0.3)
    };
    let terms = solve(hole(Command::Amplitudes).with("family", "all").with("overtones", "0..3"));
    let term = |row: &Row| {
        let phase = row.f64("im_s") * 30.0;
        let part = row.f64("re_amplitude") * phase.cos() - row.f64("im_amplitude") * phase.sin();
        part * (row.f64("re_s") * 30.0).exp() * if &row["family"] == "ringing" { 2.0 } else { 1.0 }
    };
    let evolved = solve(hole(Command::Evolve).with("tau", 30))[0].f64("value");
    assert!(evolved.abs() > 0.01 && (terms.iter().map(term).sum::<f64>() - evolved).abs() < 1e-11);
}

#[test]
fn a_sweep_keeps_its_tracks_and_names_what_has_no_horizon() {
    let swept = answer(
        scalar(Command::Modes)
            .with("metric", HAYWARD)
            .with("parameter", "g=0:1.5:0.5")
            .with("overtones", "0,1"),
    );
    let rows = rows_of(swept.table());
    assert_eq!(
        (list(&rows, "g"), rows.iter().all(|row| row["track"] == row["n"])),
        ("0,0.5,1".to_owned(), true)
    );
    assert!(swept.warnings()[0].contains("g = 1.5") && swept.warnings()[0].contains("no horizon"));

    let rows = solve(Request::new(Command::Modes).with("lambda", "0,0.01,0.1").with("overtones", "0,1"));
    assert_eq!(
        (list(&rows, "lambda"), rows.iter().all(|row| row["track"] == row["n"])),
        ("0,0.01,0.1".to_owned(), true)
    );
}
