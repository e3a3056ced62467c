//! Halos and long exponentials, whose singular points lie far from the hole.

use crate::support::*;
use hyperqnm::{Command, Request};
use hyperqnm_numeric::C64;
use rayon::prelude::*;

fn scalar(command: Command, metric: &str) -> Request {
    Request::new(command).with("metric", metric).with("field", "scalar").with("ell", 2)
}

/// The references are from a contour that goes round all singular points, in as many more digits as that cancels.
#[test]
fn a_contour_that_passes_far_points_closely_gives_the_same_modes() {
    let cases = [
        ("1 - 2/r - 2*r/(r + 30)^2", C64::new(0.390_731_099_154_541_1, -0.729_607_749_698_578_1)),
        ("1 - 2/r - 0.5*r/(r^2 + 400)", C64::new(0.006_366_014_628_573_153, -0.537_036_704_058_981)),
        ("1 - 2/r - 0.04/r*atan(r/20)", C64::new(0.392_779_903_272_209_8, -0.735_077_728_357_736_7)),
        ("1 - 2/r - 0.1*exp(-r/5)/r", C64::new(0.382_758_515_798_571, -0.724_609_532_974_020_9)),
    ];
    cases.into_par_iter().for_each(|(metric, expected)| {
        let found = &solve(scalar(Command::Modes, metric).with("overtones", 3).with("unit", "r"))[0];
        let omega = C64::new(found.f64("re_omega"), found.f64("im_omega"));
        assert!((omega - expected).norm() <= found.f64("error"), "{metric}: {found:?}");
    });
}

/// The series at infinity of what is left beside the exponential ends at `r = -300`. The reference is from a path that stays off
/// that end.
#[test]
fn a_pole_behind_infinity_limits_the_series_there() {
    let request = scalar(Command::Modes, "1 - 2/r + 0.5*exp(-r) - 2*r/(r + 300)^2");
    let found = &solve(request.with("overtones", 1).with("unit", "r"))[0];
    let miss = C64::new(found.f64("re_omega"), found.f64("im_omega"))
        - C64::new(0.487_175_543_266_912_1, -0.292_746_396_876_144_4);
    assert!(miss.norm() <= found.f64("error") && found.f64("error") < 1e-12, "{found:?}");
}

/// A halo of mass `m` and scale `a` changes `f` near the hole by `-2 m r / a^2`, and so the modes in proportion.
#[test]
fn a_very_wide_halo_moves_the_modes_in_proportion() {
    let omega = |metric: &str| {
        let row = &solve(scalar(Command::Modes, metric).with("overtones", 3).with("unit", "r"))[0];
        C64::new(row.f64("re_omega"), row.f64("im_omega"))
    };
    let [near, far] = [1e3, 1e4].map(|scale: f64| {
        (omega(&format!("1 - 2/r - 2*r/(r + {scale})^2")) - omega("1 - 2/r")) * scale * scale
    });
    assert!(far.norm() > 1.0 && (near - far).norm() < 0.02 * far.norm(), "{near} {far}");
}

/// A density `exp(-r / a)` with a fixed mass changes `f` near the hole by a multiple of `r^2 / a^3`.
#[test]
fn a_wide_exponential_halo_moves_the_modes_in_proportion() {
    let omega = |metric: &str| {
        let row = &solve(scalar(Command::Modes, metric).with("overtones", 1).with("unit", "r"))[0];
        C64::new(row.f64("re_omega"), row.f64("im_omega"))
    };
    let [near, far] = [100.0, 300.0].map(|a: f64| {
        let halo = format!("1 - 2/r*(1 + 0.1*(1 - exp(-r/{a})*(1 + r/{a} + (r/{a})^2/2)))");
        (omega(&halo) - omega("1 - 2/r")) * a.powi(3)
    });
    assert!(far.norm() > 0.01 && (near - far).norm() < 0.05 * far.norm(), "{near} {far}");
}

/// The principal logarithm of the fourth power jumps on a curve that the ray from infinity would cross.
#[test]
fn a_logarithm_stays_on_its_branch_far_from_the_hole() {
    let [power, plain] = ["1 - 2/r - 0.25*log((1 + r/250)^4)/r", "1 - 2/r - log(1 + r/250)/r"]
        .map(|metric| solve(scalar(Command::Modes, metric).with("overtones", 2)).remove(0));
    power.assert_matches(&plain, "omega", 1e-11);
}

/// Einasto's halo has the exponential of a sixth root. For the order 3 its incomplete gamma function is elementary.
#[test]
fn a_stretched_exponential_has_the_same_modes_however_it_is_written() {
    let z = "(4*(r/20)^(1/6))";
    let [special, elementary] = [format!("gammainc(3, {z})"), format!("(2 - (2 + 2*{z} + {z}^2)*exp(-{z}))")]
        .map(|mass| {
            solve(scalar(Command::Modes, &format!("1 - 2/r - 0.1*{mass}/r")).with("overtones", 1)).remove(0)
        });
    special.assert_matches(&elementary, "omega", 1e-11);
}

/// With few digits the series in `1 / s` would serve inside the bump, and with many only beyond it.
#[test]
fn a_far_bump_reflects_where_the_metric_has_a_logarithm() {
    let [few, many] = [12, 30].map(|digits| {
        let request = scalar(Command::Greybody, "1 - 2/r + 0.1/r*log(r/0.1)").with("digits", digits);
        solve(request.with("extra-potential", "0.1*f/(1 + (r - 300)^2)^2").with("omega", 1)).remove(0)
    });
    assert!(
        (few.f64("transmission") - many.f64("transmission")).abs() <= few.f64("error"),
        "{few:?} {many:?}"
    );
    assert!(few.f64("transmission") < 1.0);
}

#[test]
fn both_methods_have_the_tail_of_a_halo() {
    let [evolved, reconstructed] = [Command::Evolve, Command::Reconstruct].map(|command| {
        let request = scalar(command, "1 - 2/r - 0.5*r/(r^2 + 400)");
        solve(request.with("tau", "400,1000").with("sigma", 0).with("digits", 5))
    });
    for (evolved, reconstructed) in evolved.iter().zip(&reconstructed) {
        let errors = evolved.f64("error") + reconstructed.f64("error");
        assert!(
            (evolved.f64("value") - reconstructed.f64("value")).abs() <= errors && errors < 1e-13,
            "{evolved:?}"
        );
    }
}
