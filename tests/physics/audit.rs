//! Series with a known fault get its name and its amount. They come from the frequency domain, the truth from the other.

use hyperqnm::*;

const PULSE: &str = "exp(-(rstar-10)^2/4)";

fn schwarzschild(ell: u32) -> Problem {
    Problem::new(BlackHole::schwarzschild(), Field::Gravitational, ell).unwrap()
}

fn watching(problem: &Problem, pulse: &str, rstar: u32) -> Experiment {
    problem.experiment(&Data::pulse(pulse), [Observer::rstar(rstar)]).unwrap()
}

/// Uneven times from 0 to 120.
fn times() -> Vec<f64> {
    (0..600).map(f64::from).map(|k| ((0.2 * k + 0.07 * k.sin()) * 1e6).round() / 1e6).collect()
}

fn signal(experiment: &Experiment, times: &[f64]) -> Vec<f64> {
    experiment.at_times(times).unwrap().reconstruct().digits(8).compute().unwrap().values().column(0).to_vec()
}

#[test]
fn each_fault_gets_its_diagnosis() {
    let (experiment, times) = (watching(&schwarzschild(2), PULSE, 30), times());
    let truth = signal(&experiment, &times);
    let changed = |change: &dyn Fn(f64, f64) -> f64| {
        Series::new(
            &times,
            &times.iter().zip(&truth).map(|(&t, &value)| change(t, value)).collect::<Vec<_>>(),
        )
    };
    let retimed = |change: fn(f64) -> f64, values: &[f64]| {
        Series::new(&times.iter().map(|&t| change(t)).collect::<Vec<_>>(), values)
    };
    let of = |problem: Problem| Series::new(&times, &signal(&watching(&problem, PULSE, 30), &times));
    let in_other_units = signal(&watching(&schwarzschild(2), "exp(-(rstar-20)^2/16)", 60), &times);
    let cases = [
        (changed(&|_, value| value), Diagnosis::Ok, ""),
        (retimed(|t| t + 0.3, &truth), Diagnosis::Shifted, "0.3 later"),
        (retimed(|t| t - 30.0, &truth), Diagnosis::Shifted, "30 earlier"),
        (changed(&|_, value| -2.5 * value), Diagnosis::Scaled, "-2.5 times"),
        (of(schwarzschild(3)), Diagnosis::OtherProblem, "l = 3"),
        (of(schwarzschild(2).with_parity(Parity::Even)), Diagnosis::OtherProblem, "even parity"),
        (retimed(|t| t / 2.0, &truth), Diagnosis::OtherProblem, "fits times in units of 2M"),
        (retimed(|t| t / 2.0, &in_other_units), Diagnosis::OtherProblem, "all lengths and times"),
        (changed(&|t, value| value + 0.1 * (-(t - 100.0).powi(2)).exp()), Diagnosis::Departs, "time 97.7"),
        (
            changed(&|t, value| if t > 80.0 { f64::NAN } else { value }),
            Diagnosis::Departs,
            "not finite at 80",
        ),
        (changed(&|t, value| value + 0.01 * t.cos()), Diagnosis::Wrong, "time 0"),
        (changed(&|_, _| 0.0), Diagnosis::Wrong, ""),
    ];
    for (series, diagnosis, remark) in cases {
        let found = experiment.audit([series]).digits(6).compute().unwrap();
        assert!(
            found[0].diagnosis == diagnosis && found[0].remark.contains(remark),
            "{found} for {diagnosis}: {remark}"
        );
        assert_eq!(
            found.outcome(),
            if diagnosis == Diagnosis::Ok { Outcome::Done } else { Outcome::Disagree }
        );
    }

    let peak = truth.iter().fold(0.0, |peak: f64, value| peak.max(value.abs()));
    let off_by = |share: f64| changed(&|t, value| value + share * peak * (t / 5.0).sin());
    let found = experiment.audit_with([0.09, 0.01, 1e-5].map(off_by), 1e-4, 3.0).compute().unwrap();
    let diagnoses: Vec<Diagnosis> = found.iter().map(|audit| audit.diagnosis).collect();
    assert_eq!(diagnoses, [Diagnosis::Coarse, Diagnosis::Converging, Diagnosis::Ok], "{found}");
    assert!(found[0].order.is_none() && (found[1].order.unwrap() - 2.0).abs() < 1e-3, "{found}");
    assert!(
        (found[2].largest_error / 1e-5 - 1.0).abs() < 0.01
            && (found[2].rms_error / 7.1e-6 - 1.0).abs() < 0.03,
        "{found}"
    );
}

#[test]
fn every_kind_of_hole_and_data_has_its_truth() {
    let (smooth, pulse) = (Data::hyperboloidal("sigma*(1-sigma)"), Data::pulse(PULSE));
    let cases = [
        (BlackHole::with_kappa(1), &smooth, Observer::HORIZON),
        (BlackHole::de_sitter(0.5, 0.02), &pulse, Observer::INFINITY),
        (BlackHole::with_metric("1 - 2*r^2/(r^3 + 0.5)"), &smooth, Observer::sigma(0.3)),
        (BlackHole::kerr(0.6), &smooth, Observer::INFINITY),
    ];
    for (hole, data, observer) in cases {
        let problem = Problem::new(hole.unwrap(), Field::Scalar, 1).unwrap();
        let experiment = problem.experiment(data, [observer]).unwrap();
        let times: Vec<f64> = times().into_iter().step_by(7).map(|time| time / 4.0).collect();
        let values =
            experiment.at_times(&times).unwrap().reconstruct().digits(8).compute().unwrap().complex_values();
        let found =
            experiment.audit([Series::complex(&times, values.column(0))]).digits(8).compute().unwrap();
        assert!(
            found[0].largest_error < 1e-8 + found[0].uncertainty && found[0].uncertainty < 1e-7,
            "{problem}: {found}"
        );
        if problem.m().is_some() {
            let turned = values.column(0).mapv(|value| value * Complex64::cis(0.5));
            let found = experiment.audit([Series::complex(&times, &turned)]).compute().unwrap();
            assert!(found[0].remark.contains("1 exp(0.5 i) times"), "{found}");
        }
    }
}

#[test]
fn a_narrow_signal_in_a_long_series_is_not_missed() {
    let experiment = watching(&schwarzschild(2), "exp(-(rstar-10)^2)", 30);
    let times: Vec<f64> = times().into_iter().step_by(3).chain([1e3, 1e4, 1e5]).collect();
    let found =
        experiment.audit([Series::new(&times, &signal(&experiment, &times))]).digits(6).compute().unwrap();
    assert!(found[0].largest_error < 1e-8 + found[0].uncertainty && found[0].uncertainty < 1e-5, "{found}");
}

#[test]
fn a_tolerance_that_the_truth_cannot_meet_is_unresolved() {
    let (experiment, times) = (watching(&schwarzschild(2), PULSE, 30), times());
    let found = experiment
        .audit_with([Series::new(&times, &signal(&experiment, &times))], 1e-10, 2.0)
        .digits(2)
        .compute();
    assert_eq!(found.unwrap().outcome(), Outcome::Unresolved);
}
