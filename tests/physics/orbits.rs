//! The fluxes of circular orbits in Kerr.

use crate::support::*;
use hyperqnm::{BlackHole, Command, Field, Outcome, Problem, Request, Verdict};
use rayon::prelude::*;

fn gravitational(spin: f64) -> Problem {
    Problem::new(BlackHole::kerr(spin).unwrap(), Field::Gravitational, 2).unwrap()
}

#[test]
fn fluxes_match_those_published() {
    fixture("published_fluxes").into_par_iter().chain(fixture("published_total_fluxes")).for_each(
        |reference| {
            let row = &solve(reference.request(Command::Flux))[0];
            for name in ["flux_infinity", "flux_horizon"] {
                assert!(
                    row.distance(&reference, name) <= reference.tolerance() * reference.f64(name).abs(),
                    "{row:?} against {reference:?}"
                );
            }
        },
    );
}

#[test]
fn both_methods_give_the_same_fluxes() {
    fixture("published_fluxes").par_iter().for_each(|case| {
        assert_eq!(&solve(case.request(Command::Flux).with("verify", true))[0]["verdict"], "agree")
    });
    assert_eq!(gravitational(0.9).total_flux([20]).verified().compute().unwrap()[0].verdict, Verdict::Agree);
    let beside_light_ring = gravitational(0.9999).flux(["1.0164"]).verified().compute().unwrap();
    assert_eq!(beside_light_ring[0].verdict, Verdict::Agree, "{beside_light_ring}");
}

#[test]
fn a_scalar_mode_that_vanishes_on_the_equator_radiates_nothing_by_either_method() {
    let request =
        Request::new(Command::Flux).with("spin", -0.5).with("field", "scalar").with("orbit", "8,9,10");
    for row in solve(request.with("ell", 4).with("azimuthal", "-1,1,3").with("verify", true)) {
        assert_eq!((row.f64("flux_infinity"), row.f64("collocation"), &row["verdict"]), (0.0, 0.0, "agree"));
    }
}

#[test]
fn the_amplitude_has_the_phase_of_pybhpt() {
    let scalar = Problem::new(BlackHole::kerr(0.9).unwrap(), Field::Scalar, 1).unwrap();
    let cases = [
        (gravitational(0.9), -0.006_522_199_176_440_793, 0.002_274_990_489_667_04),
        (scalar, 0.114_740_300_337_086_95, 0.397_952_653_065_344_94),
    ];
    for (problem, re, im) in cases {
        let amplitude = problem.flux([6]).compute().unwrap()[0].amplitude.as_ref().unwrap().value();
        assert!((amplitude / hyperqnm::Complex64::new(re, im) - 1.0).norm() < 1e-12, "{amplitude}");
    }
}

#[test]
fn a_wide_orbit_has_the_post_newtonian_flux() {
    let (flux, v) = (gravitational(0.5).total_flux([1e6]).compute().unwrap(), 1e-3_f64);
    let series = 1.0 - 1247.0 / 336.0 * v * v + (4.0 * std::f64::consts::PI - 73.0 / 12.0 * 0.5) * v.powi(3);
    assert!((flux[0].infinity.value() / (6.4 * v.powi(10) * series) - 1.0).abs() < 1e-11, "{flux}");
}

#[test]
fn the_truncation_of_a_sum_is_in_its_error() {
    let [rough, fine] =
        [2, 6].map(|digits| gravitational(0.0).total_flux([3.5]).digits(digits).compute().unwrap());
    assert_eq!(rough.outcome(), Outcome::Done);
    for (rough, fine) in [(&rough[0].infinity, &fine[0].infinity), (&rough[0].horizon, &fine[0].horizon)] {
        assert!((rough.value() - fine.value()).abs() <= rough.error(), "{rough} against {fine}");
    }
    assert!(gravitational(0.0).flux([3]).compute().unwrap_err().to_string().contains("light ring"));
    assert_eq!(gravitational(0.0).with_m(0).unwrap().flux([6]).compute().unwrap()[0].infinity.value(), 0.0);
}
