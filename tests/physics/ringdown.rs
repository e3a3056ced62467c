//! Fits of signals whose modes are known.

use hyperqnm::*;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// `count` times up to `end`, which are uneven if they `jitter` by a share of their step.
fn times(count: usize, end: f64, jitter: f64) -> Vec<f64> {
    (0..count).map(|k| k as f64).map(|k| (k + jitter * (k * k).sin().abs()) * end / count as f64).collect()
}

/// The sum of `terms` of frequency and amplitude, with `noise` for the two parts of each sample.
fn series(times: &[f64], terms: &[[Complex64; 2]], noise: &[[f64; 2]], is_complex: bool) -> Series {
    let sum = |time: f64| -> Complex64 {
        terms.iter().map(|[omega, amplitude]| amplitude * (-Complex64::i() * omega * time).exp()).sum()
    };
    let noisy = |(&time, [re, im]): (&f64, &[f64; 2])| match is_complex {
        true => sum(time) + Complex64::new(*re, *im),
        false => (2.0 * sum(time).re + re).into(),
    };
    Series::complex(times, &times.iter().zip(noise.iter().cycle()).map(noisy).collect::<Vec<_>>())
}

fn overtones(spin: f64, mass: f64, amplitudes: &[f64]) -> Vec<[Complex64; 2]> {
    let omega = |n: usize| KerrMode::new(2, 2, n).unwrap().omega(spin).unwrap() / mass;
    amplitudes
        .iter()
        .enumerate()
        .map(|(n, &size)| [omega(n), Complex64::from_polar(size, n as f64)])
        .collect()
}

/// Noise of this `size` that repeats nowhere.
fn noise(size: f64) -> Vec<[f64; 2]> {
    (1..=1000).map(|k| [1.0, 2.0].map(|part| size * (f64::from(k * k) * 12.9898 * part).sin())).collect()
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(5), cases: 30, failure_persistence: None, max_shrink_iters: 0, ..Default::default() })]

    #[test]
    fn errors_cover_the_noise(
        modes in prop::collection::vec((0.0..0.15, 0.03..0.2, 0.5..2.0, 0.0..6.0), 1..4),
        draws in prop::collection::vec([-1.0..1.0, -1.0..1.0], 300),
        (exponent, jitter, is_complex) in (-10.0..-2.5f64, prop::sample::select(vec![0.0, 0.9]), any::<bool>()),
    ) {
        let term = |(k, &(shift, damping, size, phase)): (usize, &(f64, f64, f64, f64))| {
            [Complex64::new(0.3 + 0.3 * k as f64 + shift, -damping), Complex64::from_polar(size, phase)]
        };
        let (terms, size) = (modes.iter().enumerate().map(term).collect::<Vec<_>>(), 10f64.powf(exponent));
        let noise: Vec<[f64; 2]> = draws.iter().map(|parts| parts.map(|part: f64| part * size)).collect();
        let fit = series(&times(300, 80.0, jitter), &terms, &noise, is_complex).ringdown().within(0.0..=80.0).fit().compute().unwrap();
        prop_assert_eq!(fit.modes.len(), terms.len(), "{}", fit);
        for [omega, amplitude] in terms {
            let holds = |mode: &FittedMode| {
                (mode.omega.value() - omega).norm() <= mode.omega.error()
                    && (mode.amplitude.value() - amplitude).norm() <= mode.amplitude.error()
                    && mode.omega.error() < 100.0 * size
            };
            prop_assert!(fit.modes.iter().any(holds), "{omega} is not in\n{fit}");
        }
    }
}

#[test]
fn errors_cover_the_window_in_a_true_waveform() {
    let problem = Problem::new(BlackHole::schwarzschild(), Field::Gravitational, 2).unwrap();
    let experiment =
        problem.experiment(&Data::pulse("exp(-(rstar-10)^2/4)"), [Observer::radius(20)]).unwrap();
    let signal = experiment.at_times(times(256, 128.0, 0.0)).unwrap().evolve().compute().unwrap();
    let (series, truth) = (
        Series::new(&signal.times(), signal.values().column(0)),
        experiment.amplitudes([0]).compute().unwrap(),
    );
    for start in [35.0, 45.0, 60.0] {
        let ringdown = series.ringdown().within(start..=128.0).count(1);
        for fit in [ringdown.clone().compared_with(&problem), ringdown.fixed_to(&problem)]
            .map(|own| own.fit().compute().unwrap())
        {
            let (found, nearest) = (&fit.modes[0], fit.modes[0].nearest.as_ref().unwrap());
            assert!(
                nearest.n == 0 && (found.omega.value() - nearest.omega.value()).norm() <= found.omega.error(),
                "{fit}"
            );
            assert!(
                (found.amplitude.value() - truth[0].value.value()).norm() <= found.amplitude.error(),
                "{fit}"
            );
            assert!(found.omega.error() < 1e-2 && fit.outcome() == Outcome::Done, "{fit}");
        }
    }
}

#[test]
fn a_mode_that_the_data_cannot_support_says_so() {
    let times = times(200, 100.0, 0.0);
    let fit = series(&times, &overtones(0.7, 1.0, &[1.0]), &noise(0.01), false)
        .ringdown()
        .count(3)
        .fit()
        .compute()
        .unwrap();
    assert_eq!(fit.modes.iter().map(|mode| mode.is_supported).collect::<Vec<_>>(), [true, false, false]);
    let of_noise = series(&times, &[], &noise(1.0), true).ringdown().fit().compute().unwrap();
    assert!(of_noise.modes.is_empty() && [fit.outcome(), of_noise.outcome()] == [Outcome::Unresolved; 2]);
}

#[test]
fn the_mass_and_spin_of_a_remnant_are_recovered() {
    for (spin, mass, is_complex) in [(0.69, 0.95, true), (-0.4, 3e-4, false), (0.97, 60.0, true)] {
        let series = series(
            &times(400, 90.0 * mass, 0.5),
            &overtones(spin, mass, &[1.0, 2.0]),
            &noise(1e-4),
            is_complex,
        );
        let fit = series
            .ringdown()
            .within(0.0..=1e6)
            .of_remnant(Field::Gravitational, 2, 2)
            .fit()
            .compute()
            .unwrap();
        let hole = fit.remnant.as_ref().unwrap();
        assert!(
            (hole.mass.value() - mass).abs() <= hole.mass.error() && hole.mass.error() < 1e-2 * mass,
            "{fit}"
        );
        assert!((hole.spin.value() - spin).abs() <= hole.spin.error() && fit.modes.len() == 2, "{fit}");
    }
}

#[test]
fn a_series_that_cannot_be_fitted_is_refused() {
    let times = times(40, 20.0, 0.0);
    let of = |value: fn(f64) -> f64| {
        Series::new(&times, &times.iter().map(|&time| value(time)).collect::<Vec<_>>()).ringdown()
    };
    let cases = [
        (of(|_| 0.0), "no signal"),
        (of(f64::ln), "not a number"),
        (of(f64::cos).count(6), "too few"),
        (of(f64::cos).count(0), "from 1 to 16"),
        (of(f64::cos).within(30.0..=40.0), "no signal"),
    ];
    for (ringdown, cause) in cases {
        assert!(
            matches!(ringdown.fit().compute(), Err(Error::Input(text)) if text.contains(cause)),
            "{cause}"
        );
    }
}
