//! Potentials and holes whose modes lie where those of one plain barrier do not.

use crate::support::*;
use hyperqnm::{Command, Outcome, Request};
use hyperqnm_numeric::{C64, ComplexExt, Real};

const WELL: &str = "6-6/r-3*r^2/(1+(r-20)^2)^2";

fn on_schwarzschild(command: Command, potential: &str) -> Request {
    Request::new(command).with("metric", "1-2/r").with("potential", potential)
}

fn scalar(command: Command, ell: u32) -> Request {
    Request::new(command).with("field", "scalar").with("ell", ell.to_string())
}

fn poeschl_teller(potential: &str) -> Request {
    let request = Request::new(Command::Modes).with("metric", "(r-1)*(2-r)").with("potential", potential);
    request.with("ell", "0").with("family", "imaginary")
}

fn assert_near(row: &Row, name: &str, expected: C64, allowed: f64) {
    assert!((row.complex(name).to_c64() - expected).norm() <= allowed, "{row:?} is not {expected}");
}

#[test]
fn a_far_well_is_unstable() {
    let modes = answer(on_schwarzschild(Command::Modes, WELL).with("overtones", "0"));
    assert_near(&rows_of(modes.table())[0], "omega", C64::new(0.0, 1.1362), 5e-5);
    assert!(modes.warnings()[0].contains("unstable"));
    for command in [Command::Reconstruct, Command::Evolve] {
        let pulse = on_schwarzschild(command, WELL).with("psi", "exp(-(rstar-24)^2/4)").with("digits", "7");
        let value = solve(pulse.with("rstar", "24").with("time", "10"))[0].f64("value");
        assert!((value - 44830.6).abs() < 0.05, "{value}");
    }
}

#[test]
fn a_double_barrier_has_its_resonance() {
    let potential = "6-6/r+30*r^2/(1+25*(r-15)^2)^2+30*r^2/(1+25*(r-17)^2)^2";
    let rows = solve(on_schwarzschild(Command::Modes, potential).with("overtones", "1"));
    assert_near(&rows[0], "omega", C64::new(1.470_589_8, -0.005_346_9), 1e-7);
}

#[test]
fn the_string_of_two_faint_bumps_has_no_gap() {
    let potential = "6-6/r+0.01*r^2/(1+(r-20)^2)^2+0.01*r^2/(1+(r-40)^2)^2";
    let rows = solve(on_schwarzschild(Command::Modes, potential).with("overtones", "21").with("digits", "8"));
    assert_near(&rows[0], "omega", C64::new(1.404_589, -0.237_370), 3e-6);
}

#[test]
fn a_trapped_mode_is_damped_and_its_damping_has_digits() {
    let request = |digits: &str| {
        let trapped = on_schwarzschild(Command::Modes, "20000*(1-3/r)^2/r").with("ell", "1");
        answer(trapped.with("overtones", "0..1").with("digits", digits))
    };
    let (rough, fine) = (request("4"), rows_of(request("10").table()));
    assert_eq!(rough.warnings(), [""; 0]);
    assert!((fine[0].f64("re_omega") - 1.30035).abs() < 5e-6);
    assert!(fine[1].f64("im_omega") < fine[0].f64("im_omega") && fine[0].f64("im_omega") < 0.0);
    for (rough, fine) in rows_of(rough.table()).iter().zip(&fine) {
        assert!((rough.f64("im_omega") / fine.f64("im_omega") - 1.0).abs() < 1e-4);
        assert!(fine.f64("error") < 1e-9 * fine.f64("re_s").abs());
    }
}

#[test]
fn nearly_double_and_double_modes_are_within_their_errors() {
    let distance = |row: &Row, re: f64, im: f64| {
        let s = row.complex("s");
        (s.re - Real::from_f64(re)).to_f64().hypot(s.im.to_f64() - im)
    };
    let pairs = solve(poeschl_teller("0.250000000001*r^2").with("overtones", "0..3"));
    assert_eq!(pairs.len(), 4);
    for (row, n) in pairs.iter().zip(0..) {
        assert!(distance(row, -f64::from(n) - 0.5, 1e-6) <= row.f64("error"), "{row:?}");
    }
    let free = solve(poeschl_teller("0").with("overtones", "0..4"));
    for (row, s) in free.iter().zip([0.0, -1.0, -1.0, -2.0, -2.0]) {
        assert!(distance(row, s, 0.0) <= row.f64("error"), "{row:?}");
    }
}

#[test]
fn imaginary_modes_are_found_beyond_a_gap_in_their_ladder() {
    let request = Request::new(Command::Modes).with("lambda", "0.108747908674").with("family", "imaginary");
    assert_eq!(solve(request.with("overtones", "0..4")).len(), 5);
}

#[test]
fn a_family_that_ends_early_says_so() {
    for (metric, ell, count) in [("1-2*r^2/(r^3+1.17)", 0, 7), ("(1-2/r)*(1+20/r^2)", 1, 2)] {
        let modes = answer(scalar(Command::Modes, ell).with("metric", metric));
        assert_eq!(modes.table().rows(), count);
        assert!(modes.warnings()[0].contains(&format!("has only {count} ringing modes")));
    }
    let named = poeschl_teller("5*r^2").with("overtones", "0").run().unwrap();
    assert_eq!((named.outcome(), named.table().rows()), (Outcome::Unresolved, 0));
}

#[test]
fn modes_that_crowd_the_axis_are_counted() {
    assert_eq!(solve(scalar(Command::Modes, 0).with("metric", "1-2*r^2/(r^3+1.13)")).len(), 8);
    assert_eq!(solve(scalar(Command::Modes, 0).with("lambda", "0.001")).len(), 8);
}

#[test]
fn a_high_multipole_is_followed_to_a_high_spin() {
    let request =
        Request::new(Command::Modes).with("ell", "60").with("azimuthal", "-60").with("spin", "0.9999");
    let rows = solve(request.with("overtones", "0..2"));
    // At high l the dampings are evenly spaced.
    let [first, second, third] = [0, 1, 2].map(|n| rows[n].f64("im_omega"));
    assert!((first - 2.0 * second + third).abs() < 1e-4);
}

#[test]
fn the_cut_has_its_density_on_a_pole_of_the_horizon() {
    let request = Request::new(Command::Cut).with("spin", "0").with("sigma", "0.5").with("harmonics", "2");
    let rows = solve(request.with("s", "-8,-7"));
    assert_near(&rows[0], "density", (-1.02688e-2).into(), 5e-8);
    assert_near(&rows[1], "density", 0.0.into(), rows[1].f64("error"));
}

#[test]
fn eigenvalues_beside_a_cold_horizon_have_errors_that_hold() {
    let request = scalar(Command::Verify, 0).with("metric", "1-2*r^2/(r^3+1.18)");
    assert_all_agree(&answer(request.with("psi", "exp(-(rstar-10)^2/4)").with("radius", "20")));
}

#[test]
fn both_methods_see_a_narrow_bump_from_the_hyperboloidal_slice() {
    let request = |command| {
        let bump = on_schwarzschild(command, "6-6/r+r^2/(1+(8*(r-8))^2)^2");
        solve(bump.with("tau", "1,4").with("sigma", "0").with("digits", "5"))
    };
    for (evolved, reconstructed) in request(Command::Evolve).iter().zip(request(Command::Reconstruct)) {
        evolved.assert_matches(&reconstructed, "value", 1e-5);
    }
}

#[test]
fn a_metric_may_have_any_unit_of_length() {
    let omega = |metric: &str| {
        solve(scalar(Command::Modes, 2).with("metric", metric).with("overtones", "0")).remove(0)
    };
    for metric in ["1-2e20/r", "1-2e-20/r"] {
        omega(metric).assert_matches(&omega("1-2/r"), "omega", 1e-12);
    }
}

#[test]
fn the_flank_of_a_narrow_gaussian_is_not_cut_off() {
    let request = |digits: u32| {
        let well = on_schwarzschild(Command::Modes, "12-6/r-7.177*exp(-(11.834*(7.152/r-1))^2)");
        solve(well.with("overtones", "3").with("digits", digits)).remove(0)
    };
    request(12).assert_matches(&request(20), "s", 1e-11);
}
