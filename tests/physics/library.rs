//! The typed library gives the numbers of the tables, and refuses what they refuse.

use crate::support::*;
use hyperqnm::*;

fn charged() -> Problem {
    Problem::new(BlackHole::with_kappa(0.5).unwrap(), Field::Gravitational, 2).unwrap()
}

#[test]
fn a_mode_holds_every_digit_and_an_error_for_its_f64() {
    let modes = charged().modes(0..3).digits(30).compute().unwrap();
    let rows =
        solve(Request::new(Command::Modes).with("kappa", 0.5).with("overtones", "0..2").with("digits", 30));
    for (mode, row) in modes.iter().zip(&rows) {
        assert_eq!(mode.omega.re().decimal(), row["re_omega"]);
        assert!(mode.to_string().contains(&row["re_omega"]));
        assert!((mode.omega.value().im - row.f64("im_omega")).abs() <= mode.omega.error());
        assert!((1e-17..1e-15).contains(&mode.omega.error()));
    }
}

#[test]
fn a_sweep_tracks_its_modes() {
    let holes = [0.0, 0.3, 0.6].map(|kappa| BlackHole::with_kappa(kappa).unwrap());
    let modes = charged().sweep(holes).unwrap().modes([1]).compute().unwrap();
    assert_eq!(modes.iter().map(|mode| mode.track).collect::<Vec<_>>(), [Some(1); 3]);
}

#[test]
fn closures_and_samples_give_the_waveform_of_their_expression() {
    let shape = |sigma: f64| (2.0 * sigma).sin();
    let sigmas: Vec<f64> = (0..=100).map(|k| f64::from(k) / 100.0).collect();
    let values: Vec<f64> = sigmas.iter().copied().map(shape).collect();
    let waveform = |function: Function| {
        let experiment =
            charged().experiment(&Data::hyperboloidal(function), [Observer::INFINITY, Observer::sigma(0.5)]);
        experiment.unwrap().at_times([1, 5, 20]).unwrap().evolve().compute().unwrap()
    };
    let exact = waveform("sin(2*sigma)".into());
    for sampled in [Function::of(0.0..=1.0, shape), Function::through(&sigmas, &values)].map(waveform) {
        let allowed = sampled.errors() + exact.errors();
        let distances = (sampled.values() - exact.values()).mapv(f64::abs);
        assert!(
            distances.iter().zip(&allowed).all(|(distance, &allowed)| *distance <= allowed && allowed < 1e-9)
        );
        assert_eq!((sampled.outcome(), distances.dim()), (Outcome::Done, (3, 2)));
    }
}

#[test]
fn a_verdict_and_a_finding_display_their_reasons() {
    let experiment = charged().experiment(&Data::hyperboloidal("sigma"), [Observer::INFINITY]).unwrap();
    let verification = experiment.cut_from(0).unwrap().verify().compute().unwrap();
    assert_eq!(verification.verdict(), Verdict::Disagree);
    assert!(verification.to_string().contains("differ by more than their errors"), "{verification}");

    let findings = check([Claim::new(&charged(), 1, "0.42043", "-0.08697").unwrap()]).compute().unwrap();
    assert_eq!((findings[0].fault, findings.outcome()), (Some(Fault::Mislabelled(0)), Outcome::Disagree));
    assert!(findings.to_string().contains("this is n = 0"));
}

#[test]
fn bad_values_are_refused() {
    let refused = |data: Data, observer: Observer| charged().experiment(&data, [observer]).err();
    let errors = [
        BlackHole::with_kappa(f64::NAN).err(),
        charged().modes([usize::MAX]).compute().err(),
        charged().modes(0..).compute().err(),
        charged().modes(0..1).digits(0).compute().err(),
        refused(Data::hyperboloidal("sigma"), Observer::radius(10)),
        refused(Data::pulse("exp(-rstar^2)"), Observer::sigma(0.5)),
        refused(Data::pulse(Function::through(&[1.0], &[])), Observer::INFINITY),
        refused(Data::pulse(Function::of(0.0..=1.0, |x| 1.0 / x)), Observer::INFINITY),
        refused(Data::hyperboloidal("sigma").moving(Direction::Ingoing), Observer::INFINITY),
    ];
    for (index, error) in errors.iter().enumerate() {
        assert!(matches!(error, Some(Error::Input(_))), "{index}: {error:?}");
    }
}

#[test]
fn a_table_gives_the_numbers_that_it_prints() {
    for command in [Command::Modes, Command::Amplitudes, Command::Geometry, Command::Evolve] {
        let answer = answer(Request::new(command).with("digits", 5));
        for column in answer.table().columns() {
            let printed: Vec<f64> = column.cells().map(|cell| cell.parse().unwrap_or(f64::NAN)).collect();
            assert_eq!(format!("{printed:?}"), format!("{:?}", column.values()), "{}", column.name());
        }
    }
}

#[test]
fn a_mode_that_cannot_be_followed_has_no_track() {
    let holes = [BlackHole::schwarzschild(), BlackHole::with_metric("1 - 2/r + 0.9/r^2").unwrap()];
    let modes = Problem::new(holes[0].clone(), Field::Scalar, 2)
        .unwrap()
        .sweep(holes)
        .unwrap()
        .modes([0])
        .compute()
        .unwrap();
    assert_eq!((modes[0].track, modes[1].track), (Some(0), None));
    assert!(modes.warnings()[0].contains("could not be followed"));
}

#[test]
fn many_tasks_may_be_computed_within_the_callers_own_pool() {
    use rayon::prelude::*;
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    let problem = Problem::new(BlackHole::schwarzschild(), Field::Scalar, 1).unwrap();
    let (running, most) = (AtomicUsize::new(0), AtomicUsize::new(0));
    (0..200).into_par_iter().with_max_len(1).for_each(|_| {
        most.fetch_max(running.fetch_add(1, SeqCst) + 1, SeqCst);
        problem.modes([0]).threads(1).compute().unwrap();
        running.fetch_sub(1, SeqCst);
    });
    assert!(most.into_inner() <= rayon::current_num_threads());
}

#[test]
fn refusals_name_no_flag() {
    let unset = Metric::new("1 - 2*m/r").hole().unwrap_err();
    let no_theory =
        Problem::new(Metric::new("1 - 2/r").hole().unwrap(), Field::Gravitational, 2).unwrap_err();
    for (error, cause) in [(unset, "no parameter"), (no_theory, "give its potential")] {
        assert!(error.to_string().contains(cause) && !error.to_string().contains("--"), "{error}");
    }
}
