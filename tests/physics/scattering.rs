//! A hole's properties, its potentials and WKB; radial solutions, greybody factors and Hawking's emission.

use crate::support::*;
use hyperqnm::{
    BlackHole, Command, Complex64, Field, Metric, Outcome, Problem, Request, Solution, Unit, Verdict,
};
use hyperqnm_numeric::{ComplexExt, Real};
use rayon::prelude::*;
use std::f64::consts::PI;

fn kerr(spin: f64, weight: i32, ell: u32, m: i32) -> Problem {
    let field =
        [Field::Scalar, Field::Electromagnetic, Field::Gravitational][weight.unsigned_abs() as usize].clone();
    Problem::new(BlackHole::kerr(spin).unwrap(), field, ell)
        .unwrap()
        .with_m(m)
        .unwrap()
        .with_spin_weight(weight)
        .unwrap()
}

fn assert_near(found: Complex64, expected: Complex64, share: f64) {
    assert!((found - expected).norm() <= share * expected.norm(), "{found} against {expected}");
}

#[test]
fn a_charged_hole_has_the_textbook_properties_however_it_is_given() {
    let (charge, root) = (0.6_f64, 0.8);
    let ring = 1.5 + (2.25 - 2.0 * charge * charge).sqrt();
    let frequency = (1.0 - 2.0 / ring + (charge / ring).powi(2)).sqrt() / ring;
    let gravity = root / (1.0_f64 + root).powi(2);
    let expected = [
        1.0 + root,
        gravity,
        gravity / (2.0 * PI),
        ring,
        1.0 / frequency,
        frequency,
        frequency * (2.0 - 3.0 / ring).sqrt(),
    ];
    let names = [
        "horizon",
        "surface_gravity",
        "temperature",
        "photon_sphere",
        "shadow_radius",
        "orbital_frequency",
        "lyapunov_exponent",
    ];
    for (flag, value) in [("charge", "0.6"), ("metric", "1 - 6/r + 3.24/r^2")] {
        let row = &solve(Request::new(Command::Describe).with(flag, value).with("digits", 30))[0];
        names.iter().zip(expected).for_each(|(name, value)| {
            assert!((row.f64(name) / value - 1.0).abs() < 1e-15, "{name}: {row:?}")
        });
    }
    let heavy = BlackHole::with_metric("1 - 6/r").unwrap().describe();
    assert!(heavy.compute().unwrap().warnings()[0].contains("mass, which is 3"));
    assert_eq!(heavy.in_unit(Unit::Radius).compute().unwrap()[0].horizon.as_ref().unwrap().value(), 6.0);
    let kerr = &solve(Request::new(Command::Describe).with("spin", 0.6))[0];
    assert!((kerr.f64("surface_gravity") - 0.8 / 3.6).abs() < 1e-14 && kerr["photon_sphere"].is_empty());
    let wormhole = Metric::new("1").with_areal_radius("sqrt(r^2 + 4)").horizonless().hole().unwrap();
    let wormhole = &wormhole.describe().compute().unwrap()[0];
    assert!(
        wormhole.horizon.is_none() && (wormhole.shadow_radius.as_ref().unwrap().value() - 2.0).abs() < 1e-14
    );
}

#[test]
fn the_potential_is_regge_and_wheelers_in_either_coordinate() {
    for (flag, places) in [("radius", "2.000001,3,1000"), ("rstar", "-30,0,50")] {
        for row in solve(Request::new(Command::Potential).with(flag, places).with("digits", 25)) {
            let (r, int) = (row.real("radius"), Real::from_int);
            let potential = (int(1) - int(2) / r) * int(6) * (r - int(1)) / r.pow_int(3);
            assert!((row.real("potential") / potential - int(1)).to_f64().abs() < 1e-19, "{row:?}");
            assert!(
                (r + (r.scale(-1) - int(1)).ln().scale(1) - row.real("rstar")).to_f64().abs() < 1e-19,
                "{row:?}"
            );
        }
    }
    let at_horizon = &solve(Request::new(Command::Potential).with("radius", 2))[0];
    assert_eq!([&at_horizon["rstar"], &at_horizon["potential"]], ["-inf", "0"]);
}

#[test]
fn wkb_matches_the_reference_and_says_where_it_does_not_apply() {
    fixture("wkb").par_iter().for_each(|reference| {
        let row = &solve(reference.request(Command::Modes).with("overtones", &reference["n"]))[0];
        row.assert_matches(reference, "wkb", 1e-11);
        let deviation = (row.complex("wkb") - row.complex("omega")).to_c64().norm()
            / row.complex("omega").to_c64().norm();
        assert!((row.f64("wkb_deviation") / deviation - 1.0).abs() < 1e-5, "{row:?}");
    });
    let two = answer(
        Request::new(Command::Modes)
            .with("potential", "6 + 400/(1 + (r - 12)^2)")
            .with("overtones", 0)
            .with("wkb", 6),
    );
    assert!(
        two.warnings()[0].contains("WKB does not apply, since the potential has 2 barriers"),
        "{:?}",
        two.warnings()
    );
    assert!(rows_of(two.table())[0]["re_wkb"].is_empty());
}

#[test]
fn radial_solutions_match_the_reference() {
    let references = fixture("radial_solutions");
    references.par_iter().for_each(|reference| {
        for digits in [12, 21] {
            let request = reference
                .request(Command::Radial)
                .with("omega", &reference["omega"])
                .with("radius", &reference["radius"]);
            let rows = solve(request.with("digits", digits));
            let row = rows.iter().find(|row| row["solution"] == reference["solution"]).unwrap();
            let size = ["value", "slope"].map(|name| reference.complex(name).to_c64().norm());
            ["value", "slope"].iter().for_each(|name| {
                row.assert_matches(reference, name, 10f64.powi(-digits) * size[0].max(size[1]))
            });
        }
    });
}

#[test]
fn the_errors_of_many_radii_hold() {
    let radii: Vec<f64> = (0..300).map(|k| 2.0001 * 1.02_f64.powi(k)).collect();
    let hayward =
        Problem::new(BlackHole::with_metric("1 - 2*r^2/(r^3 + 0.5)").unwrap(), Field::Dirac, 1).unwrap();
    let problems =
        [kerr(0.0, -2, 2, 2), kerr(0.9, 2, 5, -3), kerr(0.9999, -1, 3, 3), kerr(0.5, 0, 30, 4), hayward];
    problems.par_iter().for_each(|problem| {
        let task = || problem.radial([(0.3, 0.0), (-0.7, -0.2), (1e-3, 0.0), (0.1, 0.3)], &radii);
        let (short, long) = (task().compute().unwrap(), task().digits(20).compute().unwrap());
        assert_eq!((short.outcome(), short.len()), (Outcome::Done, 8));
        for (short, long) in short.iter().zip(&long) {
            let distances = [short.values() - long.values(), short.slopes() - long.slopes()];
            for (k, error) in short.errors().into_iter().enumerate() {
                assert!(
                    distances.iter().all(|distance| distance[k].norm() <= error),
                    "{problem} at {}, r = {}",
                    short.omega(),
                    radii[k]
                );
            }
        }
    });
}

/// `Delta^(S+1) (R_in R_up' - R_in' R_up)` is `2 i omega B_inc` at any radius.
#[test]
fn the_wronskian_is_the_incident_amplitude_where_public_codes_have_had_faults() {
    let frequencies = [
        (1e-8, 0.0),
        (50.0, 0.0),
        (-0.4, 0.0),
        (0.0, 0.25),
        (0.0, 0.5),
        (0.0, -0.3),
        (0.3, -0.8),
        (0.5, 0.1),
    ];
    let cases = [(0.0, 2, 2), (0.6, 2, -1), (0.9999, 3, 3), (0.9, 100, 60)];
    let cases: Vec<_> = cases.iter().flat_map(|&case| (-2..=2).map(move |weight| (case, weight))).collect();
    cases.par_iter().for_each(|&((spin, ell, m), weight)| {
        let problem = kerr(spin, weight, ell, m);
        // The sizes of the highest multipole at the lowest frequency are beyond f64.
        for omega in
            frequencies.into_iter().skip(usize::from(ell == 100)).step_by(1 + usize::from(weight % 2 != 0))
        {
            let (found, amplitudes) = (
                problem.radial([omega], [2.5, 7.0]).compute().unwrap(),
                problem.radial_amplitudes([omega]).compute(),
            );
            if spin == 0.0 && omega.0 == 0.0 && 4.0 * omega.1 - f64::from(weight) == -1.0 {
                assert!(found.len() == 1 && amplitudes.is_err(), "the horizon has a pole there");
                continue;
            }
            let expected = 2.0 * Complex64::i() * found[0].omega() * amplitudes.unwrap()[0].incidence.value();
            for (k, r) in found[0].radii().into_iter().enumerate() {
                let products = [
                    found[0].values()[k] * found[1].slopes()[k],
                    found[0].slopes()[k] * found[1].values()[k],
                ];
                let weight = (r * r - 2.0 * r + spin * spin).powi(weight + 1);
                let allowed = 1e-11 * weight * (products[0].norm() + products[1].norm());
                assert!(
                    ((products[0] - products[1]) * weight - expected).norm() < allowed,
                    "{problem} at {omega:?}, r = {r}"
                );
            }
        }
    });
}

#[test]
fn a_negative_frequency_is_the_mirror_of_a_positive_one() {
    for weight in -2..=2 {
        let [own, mirror] = [1, -1].map(|sign| {
            kerr(0.8, weight, 3, 2 * sign).radial([(0.6 * f64::from(sign), -0.1)], [3]).compute().unwrap()
        });
        own.iter()
            .zip(&mirror)
            .for_each(|(own, mirror)| assert_near(own.values()[0], mirror.values()[0].conj(), 1e-12));
    }
}

#[test]
fn far_out_the_solution_in_is_its_two_waves() {
    let (omega, r) = (0.45, 1e6);
    let rstar = r + 2.0 * (r / 2.0_f64).ln();
    let charged = Problem::new(BlackHole::with_charge(0.5).unwrap(), Field::Scalar, 1).unwrap();
    for problem in [kerr(0.7, 0, 1, 1), kerr(0.7, -1, 1, 0), kerr(0.7, 2, 2, -1), charged] {
        let (found, waves) = (
            problem.radial([omega], [r]).digits(8).compute().unwrap(),
            problem.radial_amplitudes([omega]).compute().unwrap(),
        );
        let (wave, weight) = (Complex64::cis(omega * rstar), problem.spin_weight());
        let [incident, reflected] = weight.map_or([1.0; 2], |weight| [1.0 / r, r.powi(-2 * weight - 1)]);
        assert_near(found[1].values()[0], wave * reflected, 1e-4);
        assert_near(
            found[0].values()[0],
            waves[0].incidence.value() / wave * incident + waves[0].reflection.value() * wave * reflected,
            1e-4,
        );
    }
}

#[test]
fn the_solutions_of_other_ends_have_the_form_that_the_manual_gives() {
    let value = |problem: &Problem, r: f64, solution: usize| {
        problem.radial([0.4], [r]).compute().unwrap()[solution].values()[0]
    };
    let rstar = |problem: &Problem, r: f64| {
        problem.potential([r]).compute().unwrap()[0].rstar.as_ref().unwrap().value()
    };
    let scalar = |hole: BlackHole| Problem::new(hole, Field::Scalar, 1).unwrap();
    let (charged, r) =
        (scalar(BlackHole::with_charge(0.6).unwrap()).with_field_charge(0.3).unwrap(), 1.8 + 1e-8);
    assert_near(value(&charged, r, 0), Complex64::cis(-(0.4 - 0.18 / 1.8) * rstar(&charged, r)), 1e-6);
    let (star, r) = (scalar(Metric::new("1 - 2*r^2/(r^3 + 1.4)").horizonless().hole().unwrap()), 1e-4);
    assert_near(value(&star, r, 0), (r * r).into(), 1e-6);
    let (boxed, r) = (scalar(BlackHole::de_sitter(0, -3).unwrap()), 1e4);
    assert_near(value(&boxed, r, 1), rstar(&boxed, r).powi(2).into(), 1e-6);
    // A wall that absorbs nothing reflects all.
    let waves = scalar(BlackHole::schwarzschild().with_wall(2.1, -1).unwrap())
        .radial_amplitudes([0.4])
        .compute()
        .unwrap();
    assert!((waves[0].reflection.value().norm() / waves[0].incidence.value().norm() - 1.0).abs() < 1e-12);
}

#[test]
fn an_excitation_factor_is_the_reflection_over_the_slope_of_the_incidence() {
    let cases: [&[(&str, &str)]; 5] = [
        &[("field", "dirac")],
        &[("field", "dirac"), ("lambda", "0.02")],
        &[("field", "dirac"), ("lambda", "0.02"), ("parity", "even")],
        &[("field", "scalar"), ("metric", "1 - 2/r + 0.1/r^2.5")],
        &[("field", "scalar"), ("metric", "1"), ("metric-r", "sqrt(r^2+9)"), ("horizonless", "true")],
    ];
    cases.into_par_iter().for_each(|flags| {
        let rows = |command, flag: &str, value: &str| {
            let request = Request::new(command).with("ell", 1).with(flag, value);
            solve(flags.iter().fold(request, |request, (flag, value)| request.with(flag, value)))
        };
        let (omega, step) = (rows(Command::Modes, "overtones", "0")[0].complex("omega").to_c64(), 1e-5);
        let [below, at, above] = [-step, 0.0, step].map(|offset| {
            rows(Command::Radial, "omega", &format!("{}{:+}i", omega.re + offset, omega.im)).remove(0)
        });
        let slope = (above.complex("incidence") - below.complex("incidence")).to_c64() / (2.0 * step);
        let factor = rows(Command::Excitation, "overtones", "0")[0].complex("b").to_c64();
        assert_near(factor, at.complex("reflection").to_c64() / (2.0 * omega * slope), 1e-6);
    });
}

#[test]
fn a_singular_frequency_gives_its_limit_or_its_cause() {
    let problem = Problem::new(BlackHole::schwarzschild(), Field::Gravitational, 2).unwrap();
    // The static solution is (r / 2)^3, and `up` is infinite.
    let at_rest = problem.radial([0], [3]).compute().unwrap();
    assert_eq!((at_rest.len(), at_rest[0].solution), (1, Solution::In));
    assert_near(at_rest[0].values()[0], 3.375.into(), 1e-13);
    assert!(problem.radial_amplitudes([0]).compute().unwrap_err().to_string().contains("infinite"));
    // Of the horizon's poles at -i k / 4, that of the algebraically special frequency is missing.
    assert!(problem.radial([(0.0, -0.5)], [3]).compute().unwrap().warnings()[0].contains("'in' is infinite"));
    let [on, beside] =
        [0.0, 1e-9].map(|re| problem.radial([(re, -2.0)], [3]).compute().unwrap()[0].values()[0]);
    assert_near(on, beside, 1e-7);
    // At the superradiant threshold omega = m Omega_H = 1/3.
    assert_eq!(kerr(0.6, 2, 2, 2).radial(["1/3"], [3]).compute().unwrap().len(), 1);
    let across =
        kerr(0.6, -2, 2, 2).greybody(["0.333333333", "1/3", "0.333333334"]).verified().compute().unwrap();
    let values: Vec<f64> = across.iter().map(|row| row.transmission.value()).collect();
    assert!(
        across.outcome() == Outcome::Done && values[1] == 0.0 && (values[2] / values[0] + 2.0).abs() < 1e-6,
        "{across}"
    );
}

#[test]
fn greybody_factors_match_the_reference_by_both_methods() {
    cases("greybody").into_par_iter().chain(cases("published_greybody")).for_each(|case| {
        let request =
            case[0].request(Command::Greybody).with("omega", list(&case, "omega")).with("verify", true);
        for (row, reference) in solve(request.with("digits", 20)).iter().zip(&case) {
            assert!(
                row.distance(reference, "transmission") <= row.f64("error") + reference.tolerance(),
                "{row:?} against {reference:?}"
            );
            assert_eq!(&row["verdict"], "agree");
        }
    });
}

#[test]
fn a_transmission_beside_the_superradiant_threshold_has_its_digits() {
    // The frequencies are a third of 1e-30 and of 1e-50 below m Omega_H = 1/3.
    let omegas = [30, 50].map(|digits| format!("0.{}", "3".repeat(digits)));
    let rows = kerr(0.6, -2, 2, 2).greybody(omegas).verified().compute().unwrap();
    assert_eq!(rows.outcome(), Outcome::Done, "{rows}");
    assert!(
        (rows[1].transmission.value() / rows[0].transmission.value() * 1e20 - 1.0).abs() < 1e-12,
        "{rows}"
    );
}

#[test]
fn a_tiny_transmission_has_its_digits() {
    // Page's limit for gravitational waves with l = 2 is 256 omega^6 / 225.
    let rows = kerr(0.0, -2, 2, 0).greybody([0.0, 1e-14, 50.0]).verified().compute().unwrap();
    assert_eq!(rows[0].transmission.value(), 0.0);
    assert!(
        (rows[1].transmission.value() / (256e-84 / 225.0) - 1.0).abs() < 1e-12
            && (rows[2].transmission.value() - 1.0).abs() < 1e-12
    );
    let high = kerr(0.9999, -2, 100, 100).greybody([1e-8, 0.98, 50.0]).verified().compute().unwrap();
    assert!(high.iter().chain(&rows[1..]).all(|row| row.verdict == Verdict::Agree), "{high}");
    // Between two horizons the scalar monopole has the limit 4 r+^2 rc^2 / (r+^2 + rc^2)^2, here with r+ = 1 and rc = 2.
    let hole = BlackHole::with_metric("(r - 1)*(2 - r)*(r + 3)/(7*r)").unwrap();
    assert!(
        (Problem::new(hole, Field::Scalar, 0).unwrap().greybody([0]).compute().unwrap()[0]
            .transmission
            .value()
            - 0.64)
            .abs()
            < 1e-12
    );
}

#[test]
fn the_power_of_hawking_radiation_matches_the_reference() {
    fixture("emission").into_par_iter().chain(fixture("published_emission")).for_each(|reference| {
        let row = &solve(reference.request(Command::Emission).with("digits", 10))[0];
        assert!(row.distance(&reference, "power") <= row.f64("error") + reference.tolerance(), "{row:?}");
    });
}

#[test]
fn the_cross_section_goes_from_the_horizons_area_to_the_shadows() {
    let scalar = |hole: BlackHole| Problem::new(hole, Field::Scalar, 0).unwrap();
    let cross_sections = |hole: BlackHole, omegas: &[f64]| -> Vec<f64> {
        scalar(hole)
            .emission_spectrum(omegas)
            .digits(8)
            .compute()
            .unwrap()
            .iter()
            .map(|row| row.cross_section.as_ref().unwrap().value())
            .collect()
    };
    let plain = cross_sections(BlackHole::schwarzschild(), &[0.0, 8.0]);
    assert!(
        (plain[0] / (16.0 * PI) - 1.0).abs() < 1e-8 && (plain[1] / (27.0 * PI) - 1.0).abs() < 5e-3,
        "{plain:?}"
    );
    assert!((cross_sections(BlackHole::kerr(0.6).unwrap(), &[0.0])[0] / (14.4 * PI) - 1.0).abs() < 1e-8);
    let five = Metric::new("1 - 1/r^2").in_dimension(5).hole().unwrap();
    assert!((cross_sections(five, &[1e-6])[0] / (2.0 * PI * PI) - 1.0).abs() < 1e-8);
}

#[test]
fn the_emission_is_the_integral_of_its_spectrum() {
    let kerr = Problem::new(BlackHole::kerr(0.7).unwrap(), Field::Electromagnetic, 1).unwrap();
    let massive =
        Problem::new(BlackHole::schwarzschild(), Field::Scalar, 0).unwrap().with_field_mass(0.125).unwrap();
    [kerr, massive].par_iter().for_each(|problem| {
        let (total, rule) = (
            problem.emission().digits(5).compute().unwrap(),
            hyperqnm_numeric::quadrature::gauss_legendre::<f64>(100),
        );
        let omegas = rule.iter().map(|(node, _)| problem.field_mass() + 2.0 * node);
        let spectrum = problem.emission_spectrum(omegas).digits(5).compute().unwrap();
        let sum: f64 =
            spectrum.iter().zip(&rule).map(|(row, (_, weight))| 2.0 * row.power.value() * weight).sum();
        assert!((sum / total[0].power.value() - 1.0).abs() < 1e-4, "{sum} against {total}");
    });
}

#[test]
fn a_spheroidal_harmonic_is_the_sum_of_its_mixing_and_has_the_unit_norm() {
    let (problem, theta) = (kerr(0.0, -2, 2, 1), 0.7_f64);
    let spherical = (5.0 / (16.0 * PI)).sqrt() * theta.sin() * (1.0 + theta.cos());
    assert_near(
        problem.spheroidal(0..1, [theta]).compute().unwrap()[0].value.value(),
        spherical.into(),
        1e-13,
    );
    let problem = kerr(0.9, -2, 3, 2);
    let of_harmonic =
        |ell: u32| kerr(0.0, -2, ell, 2).spheroidal_at([0], [theta]).compute().unwrap()[0].value.value();
    let mixing = problem.mixing(hyperqnm::Overtones::from(0..1).along(2..20)).compute().unwrap();
    let sum = mixing.iter().map(|row| row.coefficient.value() * of_harmonic(row.harmonic)).sum();
    assert_near(problem.spheroidal(0..1, [theta]).compute().unwrap()[0].value.value(), sum, 1e-11);
    // At a high frequency the constants come in close pairs, whose harmonics are still orthogonal.
    let rule = hyperqnm_numeric::quadrature::gauss_legendre::<f64>(80);
    let [a, b] = [4, 5].map(|ell| {
        kerr(0.9, -2, ell, 0)
            .spheroidal_at([20], rule.iter().map(|(node, _)| (2.0 * node - 1.0).acos()))
            .compute()
            .unwrap()
    });
    let overlap = |a: &[hyperqnm::Spheroidal], b: &[hyperqnm::Spheroidal]| {
        4.0 * PI
            * a.iter()
                .zip(b)
                .zip(&rule)
                .map(|((a, b), (_, weight))| a.value.value().re * b.value.value().re * weight)
                .sum::<f64>()
    };
    assert!((overlap(&a, &a) - 1.0).abs() < 1e-10 && overlap(&a, &b).abs() < 1e-10);
}
