//! Wormholes whose metric has no Taylor series at either infinity.

use crate::support::*;
use hyperqnm::{Command, Request};
use hyperqnm_model::{Description, Field, Hole, Interior, Parity, Problem, Spacetime};
use hyperqnm_numeric::{ComplexExt, Real};
use rayon::prelude::*;

/// Each `f` in terms of `R`.
const LAPSES: [&str; 3] = ["1 - 0.3*exp(1 - R^2)", "1 - 0.2*log(R)/R", "1 - 0.3/R^1.5"];

fn scalar(command: Command, f: &str) -> Request {
    Request::new(command).with("metric", f).with("horizonless", "true").with("field", "scalar").with("ell", 2)
}

/// In a coordinate that passes through the throat.
fn through(command: Command, lapse: &str) -> Request {
    scalar(command, &lapse.replace('R', "sqrt(r^2 + 1)")).with("metric-r", "sqrt(r^2 + 1)")
}

/// The same spacetime in its areal radius.
fn areal(command: Command, lapse: &str) -> Request {
    let f = lapse.replace('R', "r");
    scalar(command, &f).with("metric-g", format!("({f})*(1 - 1/r^2)"))
}

#[test]
fn both_coordinates_give_the_same_modes() {
    LAPSES.into_par_iter().for_each(|lapse| {
        let [a, b] = [through, areal].map(|form| solve(form(Command::Modes, lapse).with("overtones", "0,1")));
        assert_eq!([a.len(), b.len()], [2, 2], "{lapse}");
        a.iter().zip(&b).for_each(|(a, b)| a.assert_matches(b, "omega", 1e-11));
    });
}

#[test]
fn a_mirror_image_has_the_same_modes() {
    let [a, b] = ["1 + 0.2*tanh(r)", "1 - 0.2*tanh(r)"]
        .map(|f| solve(through(Command::Modes, f).with("overtones", 1).with("unit", "r")).remove(0));
    a.assert_matches(&b, "omega", 1e-11);
}

#[test]
fn a_fast_wave_passes_whole() {
    for lapse in LAPSES {
        let row = &solve(through(Command::Greybody, lapse).with("omega", 25))[0];
        assert!((row.f64("transmission") - 1.0).abs() < 1e-11, "{lapse}: {row:?}");
    }
}

/// The first is Morris and Thorne's metric with the shape function `exp(1 - r)`.
#[test]
fn both_methods_give_the_same_signal_on_either_side() {
    let forms: [fn(Command) -> Request; 3] = [
        |command| scalar(command, "1").with("metric-g", "1 - exp(1 - r)/r"),
        |command| through(command, LAPSES[0]),
        |command| areal(command, LAPSES[2]),
    ];
    forms.into_par_iter().for_each(|form| {
        let [evolved, reconstructed] = [Command::Evolve, Command::Reconstruct].map(|command| {
            let request = form(command).with("psi", "exp(-(rstar - 5)^2)").with("radius", "7,-7");
            solve(request.with("time", "5,15,30").with("digits", 9))
        });
        assert_eq!([evolved.len(), reconstructed.len()], [6, 6]);
        for (evolved, reconstructed) in evolved.iter().zip(&reconstructed) {
            let errors = evolved.f64("error") + reconstructed.f64("error");
            let miss = (evolved.f64("value") - reconstructed.f64("value")).abs();
            assert!(miss <= errors && errors < 1e-9, "{evolved:?} {reconstructed:?}");
        }
    });
}

#[test]
fn collocation_finds_the_fundamental_mode() {
    ["1 + 0.2*tanh(r)", "1 - 0.3/(r^2 + 1)^0.75"].into_par_iter().for_each(|f| {
        let hole = Hole::Metric { f: f.into(), g: None, areal: Some("sqrt(r^2 + 1)".into()) };
        let spacetime =
            Spacetime::new(Description { interior: Interior::Horizonless, ..hole.into() }).unwrap();
        let problem = Problem::new(spacetime, Field::Scalar, 2, Parity::Odd).unwrap();
        let eigenvalue = hyperqnm_timedomain::eigenvalues(&problem, 1).unwrap()[0][0];
        let mode = solve(through(Command::Modes, f).with("overtones", 0))[0].complex("s");
        let miss = (eigenvalue.value.to_c64() - mode.to_c64()).norm();
        assert!(miss <= eigenvalue.error.to_f64() + 1e-13 && miss < 1e-6, "{f}: {miss:e}");
    });
}
