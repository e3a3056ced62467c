//! Static spacetimes with any far end, an areal radius, more dimensions, or no horizon.

use crate::draw::Draw;
use crate::support::*;
use hyperqnm::{BlackHole, Command, Field, Metric, Outcome, Problem, Request, Verdict};
use rayon::prelude::*;

#[test]
fn modes_match_the_reference() {
    [cases("any_metric_modes"), cases("other_ends_modes")]
        .concat()
        .par_iter()
        .for_each(|case| assert_modes(case, 20));
}

#[test]
fn modes_match_those_published_for_anti_de_sitter_space_and_a_wormhole() {
    for row in fixture("published_ends") {
        let found = &solve(row.request(Command::Modes).with("overtones", &row["n"]).with("digits", 26))[0];
        assert!(found.distance(&row, "omega") <= 2.0 * row.f64("trust"), "{found:?} against {row:?}");
    }
}

#[test]
fn pulses_match_the_reference_by_both_methods() {
    cases("wider_pulses").par_iter().for_each(|case| assert_pulses_at_radii(case));
}

#[test]
fn the_methods_agree_and_say_which_checks_have_no_meaning() {
    let scalar = |metric: &str| Request::new(Command::Verify).with("field", "scalar").with("metric", metric);
    let cases = [
        (scalar("1 + r^2 - 2/r"), "no power-law tail"),
        (Request::new(Command::Verify).with("wall", 2.0001).with("reflectivity", 0.5), "echoes"),
        (scalar("1 - 2*r^2/(r^3 + 1.4)").with("horizonless", true), "echoes"),
        (scalar("1 - 1/r^2").with("dimension", 5).with("ell", 0), "exponents"),
        (scalar("1 - 2/r + 0.3/r^2.5").with("ell", 0), "local power indices"),
    ];
    cases.into_par_iter().for_each(|(request, of_tails)| {
        let checks = rows_of(answer(request).other_tables().next().unwrap().1);
        assert_eq!([&checks[0]["verdict"], &checks[2]["verdict"]], ["agree"; 2]);
        assert!(checks[1]["detail"].contains(of_tails), "{checks:?}");
    });
}

/// The first modes, with `omega` in the unit of `r`.
fn frequencies(metric: Metric, ell: u32) -> Vec<(hyperqnm_numeric::C64, f64)> {
    let problem = Problem::new(metric.hole().unwrap(), Field::Scalar, ell).unwrap();
    let modes =
        problem.modes(hyperqnm::Overtones::from(0..2).in_unit(hyperqnm::Unit::Radius)).compute().unwrap();
    modes.iter().map(|mode| (mode.omega.value(), mode.omega.error())).collect()
}

/// Asserts that the frequencies of `b`, in a unit of length that is `unit` times longer, are those of `a`.
fn assert_same_spacetime(a: Metric, b: Metric, unit: f64, ell: u32, largest_error: f64) {
    let case = format!("{a:?} and {b:?}");
    let (a, b) = (frequencies(a, ell), frequencies(b, ell));
    assert_eq!((a.len(), b.len()), (2, 2), "{case}");
    for ((a, of_a), (b, of_b)) in a.into_iter().zip(b) {
        let error = of_a + of_b / unit + 4.0 * f64::EPSILON;
        assert!(
            (a - b / unit).norm() <= error && error < largest_error,
            "{a} and {b} within {error:e}: {case}"
        );
    }
}

#[test]
fn one_spacetime_written_in_two_ways_has_the_same_modes() {
    (0..3).into_par_iter().for_each(|seed| {
        let mut draw = Draw::new(seed);
        let (a, unit, ell) = (draw.between(0.3, 1.6), draw.between(0.02, 30.0), 1 + draw.below(3));
        let bounce =
            Metric::new(&format!("1 - 2/sqrt(r^2 + {a}^2)")).with_areal_radius(&format!("sqrt(r^2 + {a}^2)"));
        let areal = Metric::new("1 - 2/r").with_g(&format!("(1 - 2/r)*(1 - {a}^2/r^2)"));
        assert_same_spacetime(bounce, areal, 1.0, ell, 1e-11);

        let through = Metric::new("1").with_areal_radius(&format!("sqrt(r^2 + {a}^2)")).horizonless();
        assert_same_spacetime(
            through,
            Metric::new("1").with_g(&format!("1 - {a}^2/r^2")).horizonless(),
            1.0,
            ell,
            1e-10,
        );

        let halo = |unit: f64| Metric::new(&format!("1 - 2/({unit}*r) + {a}/10*log({unit}*r)/({unit}*r)"));
        assert_same_spacetime(halo(1.0), halo(unit), unit, ell, 1e-11);

        let f = |r: f64| 1.0 - 2.0 * r * r / (r.powi(3) + a / 2.0);
        let radii: Vec<f64> = (0..300).map(|k| 1.6 * (0.02 * f64::from(k)).exp()).collect();
        let sampled = Metric::sampled(&radii, &radii.iter().map(|&r| f(r)).collect::<Vec<_>>(), None, None);
        assert_same_spacetime(Metric::new(&format!("1 - 2*r^2/(r^3 + {a}/2)")), sampled, 1.0, ell, 1e-8);
    });
}

#[test]
fn the_error_of_a_sampled_metric_covers_its_digits_and_where_it_stops() {
    let scalar = || Request::new(Command::Modes).with("field", "scalar").with("overtones", "0,1");
    let exact = solve(scalar().with("metric", "1 - 2*r^2/(r^3 + 0.5)"));
    let rounded = |decimals: i32, farthest: f64| {
        let radii = (0..).map(|k| 1.7 * (0.03 * f64::from(k)).exp()).take_while(|&r| r < farthest);
        let round = |f: f64| (f * 10f64.powi(decimals)).round() / 10f64.powi(decimals);
        file_of_samples("r,f\n", radii.map(|r| (r, round(1.0 - 2.0 * r * r / (r.powi(3) + 0.5)))))
    };
    let files = [rounded(4, 500.0), rounded(7, 500.0), rounded(10, 15.0)];
    let fixture = format!("{}/fixtures/metric_samples.dat", env!("CARGO_MANIFEST_DIR"));
    for path in files.iter().map(|file| file.path().display().to_string()).chain([fixture]) {
        let answer = scalar().with("metric-file", &path).run().unwrap();
        assert_eq!(answer.outcome(), Outcome::Unresolved);
        for (found, exact) in rows_of(answer.table()).iter().zip(&exact) {
            found.assert_matches(exact, "omega", 0.2);
        }
    }
}

#[test]
fn an_added_potential_has_the_same_modes_however_it_is_written() {
    // In Schwarzschild exp(r*) = exp(r) (r/2 - 1)^2, and sech(z/2)^2 = 4 exp(z) / (1 + exp(z))^2.
    let in_r = |height: f64, exponential: &str| format!("{height}*4*{exponential}/(1 + {exponential})^2");
    let cases = [
        ("0.01*sech(rstar/2 - 1)^2", in_r(0.01, "exp(r - 2)*(r/2 - 1)^2"), 1),
        // The poles of a far bump draw Newton's method only from nearby.
        ("0.001*sech(rstar - 30)^2", in_r(0.001, "exp(2*r - 60)*(r/2 - 1)^4"), 3),
        // Here the guess for the second mode leads back to the first.
        ("1e-6*sech((rstar - 100)/2)^2", in_r(1e-6, "exp(r - 100)*(r/2 - 1)^2"), 3),
        // A long step would divide by an exponential that grows across it.
        ("0.01*f/(1 + exp((r - 65.7)/1.83))/r^2", "0.005*f*(1 - tanh((r - 65.7)/3.66))/r^2".to_owned(), 3),
    ];
    cases.into_par_iter().for_each(|(first, second, count)| {
        let overtones = format!("0..{}", count - 1);
        let [a, b] = [first, &second].map(|extra| {
            solve(Request::new(Command::Modes).with("extra-potential", extra).with("overtones", &overtones))
        });
        assert_eq!([a.len(), b.len()], [count; 2], "{first}");
        a.iter().zip(&b).for_each(|(a, b)| a.assert_matches(b, "omega", 1e-11));
    });
}

#[test]
fn both_methods_see_bumps_on_either_side_of_the_barrier() {
    // Of two bumps only the outer lies at a last maximum. The Gaussian hides under the tail of the sech.
    let extras = [
        "0.001*(sech(rstar + 14)^2 + sech(rstar + 26)^2)",
        "0.001*(sech(rstar - 16)^2 + exp(-(rstar - 23)^2))",
    ];
    extras.into_par_iter().for_each(|extra| {
        let signal = |command: Command| {
            let request =
                Request::new(command).with("extra-potential", extra).with("psi", "exp(-(rstar-10)^2/4)");
            solve(request.with("radius", "inf").with("time", "20:100:20").with("digits", 7))
        };
        for (line, evolved) in signal(Command::Reconstruct).iter().zip(&signal(Command::Evolve)) {
            let errors = line.f64("error") + evolved.f64("error");
            assert!(
                (line.f64("value") - evolved.f64("value")).abs() <= errors && errors < 1e-7,
                "{line:?} {evolved:?}"
            );
        }
        assert_eq!(
            solve(Request::new(Command::Modes).with("extra-potential", extra).with("overtones", "0..2"))
                .len(),
            3
        );
    });
}

#[test]
fn a_far_cosmological_horizon_moves_the_modes_in_proportion() {
    let modes = |lambda: f64| solve(Request::new(Command::Modes).with("lambda", lambda));
    let [flat, far, farther] = [0.0, 1e-6, 1e-7].map(modes);
    assert_eq!((far.len(), farther.len()), (8, 8));
    for ((flat, far), farther) in flat.iter().zip(&far).zip(&farther) {
        assert!(
            (far.distance(flat, "omega") / farther.distance(flat, "omega") - 10.0).abs() < 1e-2,
            "{far:?}"
        );
    }
}

#[test]
fn the_library_takes_a_wall_and_its_eigenfunction_vanishes_there() {
    let hole = BlackHole::schwarzschild().with_wall(2.5, -1).unwrap();
    let problem = Problem::new(hole, Field::Gravitational, 2).unwrap();
    let experiment =
        problem.experiment(&hyperqnm::Data::pulse("exp(-(r-14)^2/4)"), [hyperqnm::Observer::radius(8)]);
    assert_eq!(
        experiment.unwrap().at_times(0..60).unwrap().verify().compute().unwrap().verdict(),
        Verdict::Agree
    );
    let at_ends = solve(
        Request::new(Command::Eigenfunctions).with("wall", 2.5).with("overtones", 0).with("sigma", "0,1"),
    );
    assert!(at_ends[0].f64("re_phi") != 0.0 && at_ends[1].f64("re_phi") == 0.0, "{at_ends:?}");
}

#[test]
fn a_wall_near_the_horizon_gives_the_pulse_of_an_independent_code() {
    // From an expansion in sines on a finite box, which shares nothing with either method.
    let expected = [-0.0175097842230, -0.0427446881193, 0.0196682793660, -0.0206723524789];
    let request = Request::new(Command::Reconstruct)
        .with("wall", 2.0001)
        .with("psi", "exp(-(r-14)^2/4)")
        .with("radius", 8);
    for (row, expected) in solve(request.with("time", "55,70,90,120")).iter().zip(expected) {
        assert!((row.f64("value") - expected).abs() < 1e-10, "{row:?}");
    }
}

#[test]
fn awkward_spacetimes_have_their_modes_under_either_parity_of_the_dirac_field() {
    // The two parities have different potentials and, between open ends, the same modes.
    ["1 - 2/r + 0.5*exp(-r)/r", "1 - 2*erf(r)/r", "1 - 2/r - 0.05*r"].par_iter().for_each(|metric| {
        let request = Request::new(Command::Modes).with("metric", metric).with("field", "dirac");
        let [odd, even] = ["odd", "even"]
            .map(|parity| solve(request.clone().with("parity", parity).with("overtones", "0,1")));
        odd.iter().zip(&even).for_each(|(odd, even)| odd.assert_matches(even, "omega", 1e-11));
    });
}

#[test]
fn twelve_modes_are_resolved_behind_a_leaking_wall() {
    let request =
        Request::new(Command::Modes).with("field", "scalar").with("wall", 2.01).with("reflectivity", 0.5);
    let [rough, fine] =
        [8, 16].map(|digits| solve(request.clone().with("overtones", "0..11").with("digits", digits)));
    assert_eq!(rough.len(), 12);
    rough.iter().zip(&fine).for_each(|(rough, fine)| rough.assert_matches(fine, "omega", 1e-7));
}
