//! `KerrMode` against modes that are solved for at each spin.

use hyperqnm::*;

fn kerr(spin: f64, ell: u32, m: i32) -> Problem {
    Problem::new(BlackHole::kerr(spin).unwrap(), Field::Gravitational, ell).unwrap().with_m(m).unwrap()
}

/// Spins of either sign, ever closer to the extremal one.
fn spins() -> impl Iterator<Item = f64> {
    let sizes = (0..=24).map(|k| 1.0 - 10f64.powf(-f64::from(k) / 4.0));
    sizes.chain([0.0123, 0.99, 0.999_999_9]).flat_map(|size| [size, -size])
}

fn assert_holds(
    mode: &KerrMode,
    (ell, m, n): (u32, i32, usize),
    spins: impl Iterator<Item = f64>,
    branch: usize,
) {
    let holes = spins.map(|spin| (spin, BlackHole::kerr(spin).unwrap()));
    let (spins, holes): (Vec<f64>, Vec<BlackHole>) = holes.unzip();
    let solved = kerr(0.0, ell, m).sweep(holes).unwrap().modes([n]).digits(14).compute().unwrap();
    let own: Vec<&Mode> = solved.iter().filter(|mode| mode.track == Some(n + branch)).collect();
    assert_eq!(own.len(), spins.len());
    for (spin, truth) in spins.into_iter().zip(own) {
        let separation = truth.separation.as_ref().unwrap().value();
        let misses =
            [mode.omega(spin).unwrap() - truth.omega.value(), mode.separation(spin).unwrap() - separation];
        assert!(misses.iter().all(|miss| miss.norm() <= mode.error()), "{truth}: {misses:?}");
    }
}

#[test]
fn its_error_holds_up_to_the_extremal_spin() {
    for label @ (ell, m, n) in [(2, 2, 0), (2, 0, 1), (3, 1, 2)] {
        let mode = KerrMode::new(ell, m, n).unwrap();
        assert!(mode.error() <= 1e-12);
        assert_holds(&mode, label, spins(), 0);
    }
}

#[test]
fn it_follows_resonances_and_the_overtone_that_splits() {
    let around = |centre: f64, step: f64| (-20..=20).map(move |k| centre + f64::from(k) * step);
    for n in [5, 6] {
        assert_holds(&KerrMode::new(2, 2, n).unwrap(), (2, 2, n), around(0.8975, 3e-4), 0);
    }
    assert_holds(&KerrMode::new(3, 1, 5).unwrap(), (3, 1, 5), around(0.952, 1e-4), 0);
    for branch in [0, 1] {
        let mode = KerrMode::new(2, 2, 8).unwrap().on_branch(branch);
        assert_holds(&mode, (2, 2, 8), around(0.5, 0.0243), branch);
        assert!(matches!(mode.omega(1e-4), Err(Error::Input(cause)) if cause.contains("does not exist")));
    }
}

#[test]
fn its_harmonic_and_excitation_are_those_of_the_problem() {
    for (is_mirror, spin) in [(false, 0.68), (true, -0.31)] {
        let (mode, overtones, problem) =
            (KerrMode::new(3, 2, 1).unwrap(), Overtones::from([1]), kerr(spin, 3, 2));
        let (mode, overtones) =
            if is_mirror { (mode.mirrored(), overtones.mirrored()) } else { (mode, overtones) };
        for share in &problem.mixing(overtones.clone().along([2, 3, 4, 9, 40])).digits(14).compute().unwrap()
        {
            assert!(
                (mode.mixing(spin, share.harmonic).unwrap() - share.coefficient.value()).norm()
                    <= mode.error()
            );
        }
        let value = problem.spheroidal(overtones, [1.1]).digits(14).compute().unwrap()[0].value.value();
        assert!(
            (mode.harmonic(spin, 1.1, 0.25).unwrap() - value * Complex64::cis(0.5)).norm() <= mode.error()
        );
    }
    let factor = kerr(0.68, 2, 2).excitation([0]).digits(14).compute().unwrap()[0].factor.value();
    assert!((KerrMode::new(2, 2, 0).unwrap().excitation(0.68).unwrap() - factor).norm() <= 1e-12);
}

#[test]
fn a_frequency_and_a_damping_time_give_back_their_hole() {
    let mode = KerrMode::new(2, 2, 0).unwrap();
    for spin in [-0.8, 0.0, 0.69, 0.99, 0.9999] {
        let (frequency, time) =
            (mode.frequency_hz(62.0, spin).unwrap(), mode.damping_time_s(62.0, spin).unwrap());
        let (mass, found) = mode.mass_and_spin(frequency, time).unwrap();
        assert!((mass - 62.0).abs() < 1e-8 && (found - spin).abs() < 1e-10, "{spin}: {mass}, {found}");
    }
    let refusals = [
        mode.mass_and_spin(250.0, 1e-6).map(drop),
        mode.frequency_hz(0.0, 0.5).map(drop),
        mode.mixing(0.5, 1).map(drop),
        KerrMode::new(2, 3, 0).map(drop),
    ];
    let spins = [1.0, -1.0, f64::NAN, 7.0].map(|spin| mode.omega(spin).map(drop));
    assert!(refusals.iter().chain(&spins).all(|refusal| matches!(refusal, Err(Error::Input(_)))));
}
