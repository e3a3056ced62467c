use crate::support::*;
use hyperqnm::{Answer, Command, Outcome, Request};
use hyperqnm_numeric::Real;

/// Both at the default accuracy and at 20 digits, each row lies within its error, and that within the goal.
pub fn assert_waveform(case: &[Row], command: Command, earliest: f64) {
    let case: Vec<Row> = case.iter().filter(|row| row.f64("tau") >= earliest).cloned().collect();
    let peak = case.iter().map(|row| row.f64("value").abs()).fold(0.0, f64::max);
    for digits in [10, 20] {
        let found = solve(case[0].request(command).with("tau", list(&case, "tau")).with("digits", digits));
        assert_eq!(found.len(), case.len());
        found.iter().zip(&case).for_each(|(found, reference)| {
            found.assert_matches(reference, "value", 10f64.powi(-digits) * peak)
        });
    }
}

#[test]
fn evolutions_match_the_reference() {
    cases("waveforms").iter().for_each(|case| assert_waveform(case, Command::Evolve, 0.0));
}

#[test]
fn many_times_in_any_order_have_the_values_of_a_few() {
    let pulse = Request::new(Command::Evolve)
        .with("psi", "exp(-(rstar-10)^2/4)")
        .with("radius", "20,inf")
        .with("digits", 6);
    let (many, few) = (
        solve(pulse.clone().with("time", "400:900:0.1,0:399.9:0.1")),
        solve(pulse.with("time", "400:900:50,0:350:50")),
    );
    let shared = many.iter().filter(|row| row.f64("time") % 50.0 == 0.0);
    assert_eq!(shared.zip(&few).map(|(many, few)| many.assert_matches(few, "value", 1e-6)).count(), 38);
}

#[test]
fn the_cut_of_an_extremal_hole_is_integrated_down_to_its_branch_point() {
    let request = Request::new(Command::Reconstruct)
        .with("kappa", 1)
        .with("initial", "sigma^2")
        .with("velocity", "1-sigma");
    assert!(solve(request.with("tau", "300,1000")).iter().all(|row| &row["route"] == "expansion"));
}

#[test]
fn a_faint_tail_near_extremality_is_summed_to_its_own_size() {
    let request = Request::new(Command::Reconstruct)
        .with("field", "electromagnetic")
        .with("ell", 3)
        .with("kappa", 0.99);
    let row = solve(request.with("initial", "sigma^2").with("tau", "0,1000").with("sigma", 1)).remove(1);
    assert!(row.f64("error") < 1e-5 * row.f64("value").abs(), "{row:?}");
}

#[test]
fn errors_cover_the_rounding_of_strongly_refined_grids() {
    for (field, ell, kappa, times) in [
        ("scalar", 0, 0.5, "0:1024:4"),
        ("electromagnetic", 3, 0.7, "0:1e5:500"),
        ("electromagnetic", 2, 0.0, "0:2e4:100"),
    ] {
        let request = Request::new(Command::Evolve)
            .with("field", field)
            .with("ell", ell)
            .with("kappa", kappa)
            .with("tau", times);
        let truth = solve(request.clone().with("digits", 16));
        for digits in [6, 9] {
            let found = solve(request.clone().with("digits", digits));
            found.iter().zip(&truth).for_each(|(found, truth)| found.assert_matches(truth, "value", 1e-6));
        }
    }
}

#[test]
fn a_tiny_narrow_bump_is_not_missed() {
    for (height, sharpness) in [(2e-7, 5e4), (3e-9, 2e4), (1e-10, 1e5)] {
        let initial = format!("sigma*(1-sigma)+{height}*exp(-{sharpness}*(sigma-0.5)^2)");
        for command in [Command::Evolve, Command::Reconstruct] {
            let row =
                solve(Request::new(command).with("initial", &initial).with("tau", "1e-9").with("sigma", 0.5))
                    .remove(0);
            assert!(
                (row.f64("value") - 0.25 - height).abs() <= row.f64("error") + 1e-16,
                "{initial}: {row:?}"
            );
        }
    }
}

#[test]
fn the_late_signal_of_a_narrow_bump_near_scri_is_a_sum_of_modes() {
    let [summed, evolved] = [Command::Reconstruct, Command::Evolve].map(|command| {
        let request = Request::new(command).with("initial", "cos(sigma)+2e-4*exp(-4800*(sigma-0.2)^2)");
        solve(request.with("tau", 30).with("sigma", 0.5).with("digits", 3)).remove(0)
    });
    assert_eq!(&summed["route"], "expansion");
    assert!((summed.f64("value") - evolved.f64("value")).abs() <= summed.f64("error") + evolved.f64("error"));
}

#[test]
fn reconstructions_match_the_reference() {
    cases("waveforms").iter().step_by(3).for_each(|case| assert_waveform(case, Command::Reconstruct, 0.0));
}

#[test]
#[ignore = "takes a minute"]
fn all_reconstructions_match_the_reference() {
    cases("waveforms").iter().for_each(|case| assert_waveform(case, Command::Reconstruct, 0.0));
}

#[test]
fn early_times_take_the_line_and_late_ones_the_expansion() {
    let rows = solve(Request::new(Command::Reconstruct).with("tau", "0,1e-6,20").with("sigma", 0.5));
    assert_eq!(rows.iter().map(|row| &row["route"]).collect::<Vec<_>>(), ["line", "line", "expansion"]);
    assert_eq!(rows[0].f64("value"), 0.25);
    assert!((rows[1].f64("value") - 0.25).abs() < 1e-11);
}

fn papers_cases() -> [Request; 2] {
    let verify = Request::new(Command::Verify);
    [verify.clone().with("kappa", 0.5), verify.with("kappa", 0.9).with("gauge", "cauchy")]
}

pub fn assert_tails(answer: &Answer, expected: &[f64]) {
    let tails = rows_of(answer.other_tables().find(|(name, _)| *name == "tails").unwrap().1);
    assert_eq!(tails.len(), expected.len());
    for (tail, &expected) in tails.iter().zip(expected) {
        assert!(
            ["timedomain_exponent", "spectral_exponent"]
                .iter()
                .all(|name| (tail.f64(name) - expected).abs() < 0.02),
            "{tail:?}"
        );
        assert_eq!(tail.f64("expected_exponent"), expected);
    }
}

#[test]
fn the_papers_cases_agree_at_scri_from_tau_8() {
    for request in papers_cases() {
        let answer = answer(request.with("sigma", 0).with("tau", "8:1000:0.5"));
        let rows = rows_of(answer.table());
        let peak = rows.iter().map(|row| row.f64("timedomain").abs()).fold(0.0, f64::max);
        assert!(rows.iter().all(|row| (row.f64("spectral") - row.f64("timedomain")).abs() < 1e-10 * peak));
        assert_tails(&answer, &[-3.0]);
    }
}

#[test]
fn the_papers_cases_agree_everywhere_with_prices_tails() {
    for request in papers_cases() {
        assert_tails(&answer(request.clone()), &[-3.0, -6.0, -6.0]);
        assert_tails(&answer(request.with("initial", "sigma^6")), &[-4.0, -7.0, -7.0]);
    }
    assert_tails(
        &answer(Request::new(Command::Verify).with("field", "scalar").with("ell", 0).with("initial", 1)),
        &[-2.0, -3.0, -3.0],
    );
}

#[test]
fn large_corrections_to_a_tail_are_no_disagreement() {
    let request = Request::new(Command::Verify).with("ell", 3).with("initial", "exp(-sigma)*cos(2*sigma)");
    assert_tails(&answer(request.with("velocity", "1/(2+sigma)")), &[-4.0, -8.0, -8.0]);
}

#[test]
fn even_parity_agrees() {
    for kappa in [0.0, 0.5] {
        assert_tails(
            &answer(Request::new(Command::Verify).with("parity", "even").with("kappa", kappa)),
            &[-3.0, -6.0, -6.0],
        );
    }
}

#[test]
fn a_missing_mode_or_cut_is_a_disagreement() {
    for (flag, value) in [("overtones", "0,2..7"), ("cut-from", "0")] {
        assert_eq!(
            papers_cases()[0].clone().with("sigma", 0).with(flag, value).run().unwrap().outcome(),
            Outcome::Disagree
        );
    }
}

#[test]
fn the_papers_truncation_admits_its_error() {
    let case = cases("waveforms").into_iter().find(|case| &case[0]["gauge"] == "cauchy").unwrap();
    let request = case[0].request(Command::Reconstruct).with("tau", list(&case[12..], "tau"));
    let answer = request.with("overtones", "0..3").with("cut-from", -0.2).run().unwrap();
    assert_eq!(answer.outcome(), Outcome::Unresolved);
    let found = rows_of(answer.table());
    found
        .iter()
        .zip(&case[12..])
        .for_each(|(found, reference)| found.assert_matches(reference, "value", 1.0));
    // It stops short of the pole at s = -0.2232, which dominates at the horizon.
    assert!(found[2].distance(&case[14], "value") > 0.01);
}

#[test]
fn the_whole_signal_agrees_up_to_extremality_and_for_narrow_data() {
    let charges = ["0", "0.9", "0.99", "1"].map(|kappa| ("kappa", kappa));
    let data = ["exp(-100*(sigma-0.5)^2)", "exp(-(r-5)^2)"].map(|initial| ("initial", initial));
    for (flag, value) in charges.into_iter().chain(data) {
        let answer = answer(Request::new(Command::Verify).with(flag, value));
        assert_all_agree(&answer);
        assert_eq!(rows_of(answer.table())[0].f64("tau"), 0.0);
    }
}

#[test]
fn the_extremal_horizon_has_its_own_tails() {
    assert_tails(&answer(Request::new(Command::Verify).with("kappa", 1)), &[-3.0, -4.0, -2.0]);
}

#[test]
#[ignore = "takes ten seconds"]
fn the_aretakis_charge_is_conserved() {
    // Aretakis: for l = 0, 2 V' + w V_t = 2 V' + 6 V_t has a constant value on the extremal horizon. Here V0' = -1 there.
    for command in [Command::Evolve, Command::Reconstruct] {
        let request =
            Request::new(command).with("kappa", 1).with("field", "scalar").with("ell", 0).with("digits", 17);
        let rows = solve(request.with("tau", "2,2.00000001,50,50.00000001").with("sigma", "1,0.99999999"));
        for instant in rows.chunks(4) {
            let [v, outside, later] = [0, 1, 2].map(|row| instant[row].real("value"));
            let conserved = ((v - outside) + (later - v).mul_int(3)).to_f64() * 1e8;
            assert!((conserved + 1.0).abs() < 1e-5, "{command:?}: {conserved}");
        }
    }
}

#[test]
#[ignore = "takes half a minute"]
fn a_tail_below_the_arithmetic_is_unresolved() {
    let answer =
        Request::new(Command::Verify).with("ell", 12).with("tau", 30).with("sigma", 1).run().unwrap();
    assert_eq!(answer.outcome(), Outcome::Unresolved);
}

#[test]
#[ignore = "takes ten seconds"]
fn the_tail_of_a_high_multipole_is_resolved_on_the_horizon() {
    let verified = answer(Request::new(Command::Verify).with("ell", 6).with("sigma", 1));
    assert_all_agree(&verified);
    assert_eq!(&rows_of(verified.other_tables().nth(1).unwrap().1)[0]["expected_exponent"], "-14");
}
