//! `verify` over fields, multipoles, charges, gauges and data. The residuals go to `target/tmp/*.csv`.

use crate::support::*;
use hyperqnm::{Command, Request};
use rayon::prelude::*;
use std::sync::Mutex;

/// The flags of the data. The first three are posed in both gauges.
const DATA: [[(&str, &str); 2]; 5] = [
    [("initial", "sigma*(1-sigma)"), ("velocity", "0")],
    [("initial", "sigma^2"), ("velocity", "1-sigma")],
    [("initial", "exp(-sigma)*cos(2*sigma)"), ("velocity", "1/(2+sigma)")],
    [("psi", "exp(-(rstar-10)^2/4)"), ("psi-dot", "0")],
    [("psi", "exp(-(rstar-6)^2/9)"), ("direction", "ingoing")],
];

/// Runs every `stride`th case. A stride prime to all the dimensions spreads over each of them.
fn verify_matrix(name: &str, stride: usize) {
    let multipoles = [("scalar", 0), ("electromagnetic", 1), ("gravitational", 2)]
        .into_iter()
        .flat_map(|(field, lowest)| (lowest..=4).map(move |ell| (field, ell)));
    // At kappa = 1 the Cauchy gauge is no black hole.
    let settings = || {
        let slicings = [0.0, 0.25, 0.5, 0.75, 0.9, 0.99, 1.0]
            .into_iter()
            .flat_map(|kappa| [(kappa, "areal"), (kappa, "cauchy")]);
        let data = |(kappa, gauge): (f64, &str)| {
            if gauge == "areal" {
                5
            } else if kappa < 1.0 {
                3
            } else {
                0
            }
        };
        slicings
            .flat_map(move |slicing| DATA.into_iter().take(data(slicing)).map(move |data| (slicing, data)))
    };
    let cases =
        multipoles.flat_map(|multipole| settings().map(move |(slicing, data)| (multipole, slicing, data)));

    let mut report = csv::Writer::from_path(format!("{}/{name}.csv", env!("CARGO_TARGET_TMPDIR"))).unwrap();
    let columns = "field,ell,kappa,gauge,initial,velocity,verdict,residual_of_peak,residual_of_own_size,exponent_difference";
    report.write_record(columns.split(',')).unwrap();
    let (report, failures) = (Mutex::new(report), Mutex::new(Vec::new()));
    cases.step_by(stride).par_bridge().for_each(|((field, ell), (kappa, gauge), [initial, velocity])| {
        let request = Request::new(Command::Verify)
            .with("threads", 1)
            .with("field", field)
            .with("ell", ell)
            .with("kappa", kappa)
            .with("gauge", gauge);
        let answer = request.with(initial.0, initial.1).with(velocity.0, velocity.1).run().unwrap();
        let summary: serde_json::Value = serde_json::from_str(answer.summary().unwrap()).unwrap();
        let tails = rows_of(answer.other_tables().nth(1).unwrap().1);
        let resolved = tails.iter().filter(|tail| &tail["verdict"] == "agree");
        let exponents = resolved
            .map(|tail| (tail.f64("timedomain_exponent") - tail.f64("spectral_exponent")).abs())
            .fold(0.0, f64::max);
        let [verdict, of_peak, of_own_size] = ["verdict", "residual_of_peak", "residual_of_own_size"]
            .map(|key| summary[key].to_string().replace('"', ""));
        let agrees = |check: &&str| summary["checks"][check]["verdict"] == "agree";
        if !["waveforms", "tails", "modes"].iter().all(agrees) || of_peak.parse::<f64>().unwrap() > 1e-10 {
            failures.lock().unwrap().push(format!("{}: {}", summary["description"], summary["checks"]));
        }
        let mut report = report.lock().unwrap();
        report
            .write_record([
                field,
                &ell.to_string(),
                &kappa.to_string(),
                gauge,
                initial.1,
                velocity.1,
                &verdict,
                &of_peak,
                &of_own_size,
                &format!("{exponents:.4}"),
            ])
            .unwrap();
        report.flush().unwrap();
    });
    let failures = failures.into_inner().unwrap();
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn a_spread_of_the_verification_matrix_agrees() {
    verify_matrix("matrix-spread", 149);
}

#[test]
fn an_eigenvalue_that_two_grids_give_alike_keeps_its_error() {
    let request = Request::new(Command::Verify).with("field", "electromagnetic").with("ell", 4);
    let answer = request.with("kappa", 0.9).with("sigma", 0).run().unwrap();
    let summary: serde_json::Value = serde_json::from_str(answer.summary().unwrap()).unwrap();
    assert_eq!(summary["checks"]["modes"]["verdict"], "agree");
}

#[test]
#[ignore = "takes half an hour"]
fn the_whole_verification_matrix_agrees() {
    verify_matrix("matrix", 1);
}
