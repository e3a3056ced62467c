//! Errors hold for the function that hyperboloidal samples stand for.

use crate::support::*;
use hyperqnm::{Command, Outcome, Request};
use tempfile::NamedTempFile;

fn path(name: &str) -> String {
    format!("{}/fixtures/{name}.dat", env!("CARGO_MANIFEST_DIR"))
}

fn sampled(function: fn(f64) -> f64, count: u32) -> NamedTempFile {
    file_of_samples("", (0..=count).map(|k| f64::from(k) / f64::from(count)).map(|x| (x, function(x))))
}

fn assert_errors_hold(file: &str, function: &str, largest: f64) {
    let requests = [
        (Request::new(Command::Evolve).with("tau", "0:6:0.25"), "value", largest),
        (Request::new(Command::Reconstruct).with("tau", "0,0.5,3"), "value", largest),
        (Request::new(Command::Amplitudes).with("overtones", "0,1"), "amplitude", f64::INFINITY),
        (Request::new(Command::Cut).with("s", -0.3), "density", f64::INFINITY),
    ];
    for (request, name, allowed) in requests {
        let found = rows_of(request.clone().with("initial-file", file).run().unwrap().table());
        let truth = solve(request.with("initial", function));
        assert_eq!(found.len(), truth.len());
        found.iter().zip(&truth).for_each(|(found, truth)| found.assert_matches(truth, name, allowed));
    }
}

#[test]
fn errors_cover_noise() {
    assert_errors_hold(&path("noisy"), "sigma*(1-sigma)", 1e-2);
}

#[test]
fn a_comment_is_not_taken_for_a_header() {
    assert_errors_hold(&path("commented"), "exp(-sigma)", 1e-10);
}

#[test]
fn samples_of_a_pulse_give_the_waveform_of_their_function() {
    let evolve = Request::new(Command::Evolve).with("radius", "20,inf").with("time", "0:60:5");
    let found = solve(evolve.clone().with("psi-file", path("pulse_in_rstar")));
    let truth = solve(evolve.with("psi", "exp(-(rstar-4)^2/25)").with("direction", "outgoing"));
    found.iter().zip(&truth).for_each(|(found, truth)| found.assert_matches(truth, "value", 1e-7));
}

#[test]
fn errors_cover_what_a_coarse_grid_misses() {
    for count in [12, 30] {
        let file = sampled(|sigma| (-40.0 * (sigma - 0.5).powi(2)).exp(), count);
        assert_errors_hold(file.path().to_str().unwrap(), "exp(-40*(sigma-0.5)^2)", f64::INFINITY);
    }
}

#[test]
fn an_amplitude_that_samples_do_not_determine_says_so() {
    let request = Request::new(Command::Amplitudes).with("initial-file", path("pulse_in_sigma"));
    let answer = request.with("sigma", 0).with("overtones", 1).with("digits", 2).run().unwrap();
    let row = rows_of(answer.table()).remove(0);
    assert_eq!(answer.outcome(), Outcome::Unresolved);
    assert!((row.f64("re_amplitude") - 2.996264).abs() <= row.f64("error"), "{row:?}");
}

#[test]
fn the_misfit_of_samples_is_no_tail() {
    let file = sampled(|sigma| (-40.0 * (sigma - 0.6).powi(2)).exp(), 30);
    let answer = answer(Request::new(Command::Verify).with("initial-file", file.path().display()));
    assert!(answer.summary().unwrap().contains("the samples do not determine the tail"));
}

#[test]
fn samples_that_need_a_high_degree_get_it() {
    let file = sampled(|sigma| (-600.0 * (sigma - 0.5).powi(2)).exp(), 4000);
    let evolve = Request::new(Command::Evolve).with("tau", "0.1,1").with("digits", 8);
    let found = solve(evolve.clone().with("initial-file", file.path().display()));
    let truth = solve(evolve.with("initial", "exp(-600*(sigma-0.5)^2)"));
    found.iter().zip(&truth).for_each(|(found, truth)| found.assert_matches(truth, "value", 1e-8));
}

#[test]
fn errors_cover_a_tiny_narrow_bump_on_large_data() {
    for (height, sharpness, centre) in [(2e-7, 5e4, 0.5), (3e-9, 1e4, 0.31), (1e-5, 2e3, 0.77)] {
        let initial = format!("sigma*(1-sigma) + {height}*exp(-{sharpness}*(sigma-{centre})^2)");
        let request =
            |command| Request::new(command).with("initial", &initial).with("tau", 1e-6).with("sigma", centre);
        let [found, truth] =
            [Command::Evolve, Command::Reconstruct].map(|command| solve(request(command)).remove(0));
        found.assert_matches(&truth, "value", 1e-10);
    }
}
