//! The orders of convergence, and the fast paths against the plain ones.

use hyperqnm_model::*;
use hyperqnm_numeric::{C64, ComplexExt, Double, Exact, One, Real};
use hyperqnm_timedomain::*;
use ndarray::Array1;

fn problem(kappa: &str) -> Problem {
    Problem::new(Spacetime::with_kappa(kappa.parse().unwrap()).unwrap(), Field::Gravitational, 2, Parity::Odd)
        .unwrap()
}

fn data() -> InitialData {
    InitialData::parse("sigma*(1-sigma)", "cos(sigma)").unwrap()
}

fn system(points: usize) -> System<Double> {
    system_on(&[0.0, 1.0], points)
}

fn system_on(bounds: &[f64], points: usize) -> System<Double> {
    let domain = |ends: &[f64]| Domain {
        region: Region::Hyperboloid([ends[0], ends[1]]),
        shape: GridShape { points, scri: 0.3, horizon: 1.0 },
    };
    let problem = problem("0.5");
    System::new(
        &problem,
        &Layout::new(&problem, bounds.windows(2).map(domain).collect(), vec![problem.ell()]),
    )
}

/// The state at `tau = 1`, by `2^halvings` steps.
fn squared(system: &System<Double>, halvings: i64) -> Array1<Double> {
    let step = Propagator::new(system, Double::one().scale(-halvings), 0.0);
    let whole = (0..halvings).fold(step, |propagator, _| propagator.squared().unwrap());
    whole.advance(&system.state(&data()))
}

fn stepped(system: &System<Double>, halvings: i64) -> Array1<Double> {
    (0..1 << halvings).fold(system.state(&data()), |state, _| {
        system.runge_kutta_step(&state, Double::one().scale(-halvings))
    })
}

fn distance(a: &Array1<Double>, b: &Array1<Double>) -> f64 {
    a.iter().zip(b).map(|(&a, &b)| (a - b).to_f64().abs()).fold(0.0, f64::max)
}

#[test]
fn the_propagator_is_the_plain_stepper() {
    for system in [system(16), system_on(&[0.0, 0.25, 0.5, 0.75, 1.0], 6)] {
        assert!(distance(&squared(&system, 9), &stepped(&system, 9)) < 1e-27);
    }
}

#[test]
fn runge_kutta_converges_at_fourth_order() {
    let system = system(12);
    let errors = [8, 9, 10].map(|halvings| distance(&stepped(&system, halvings), &squared(&system, 30)));
    assert!(errors.windows(2).all(|pair| ((pair[0] / pair[1]).log2() - 4.0).abs() < 0.05), "{errors:?}");
}

#[test]
fn collocation_converges_exponentially() {
    let value = |points: usize| {
        let system = system(points);
        system.value_at(&Exact::ratio(37, 100), squared(&system, 26).view())
    };
    let errors = [10, 18, 26, 34].map(|points| (value(points) - value(56)).to_f64().abs());
    assert!(errors.windows(2).all(|pair| pair[1] < 1e-3 * pair[0]), "{errors:?}");
}

#[test]
fn several_domains_give_what_one_does() {
    let [one, three] = [system(40), system_on(&[0.0, 0.3, 0.6, 1.0], 26)]
        .map(|system| system.value_at(&Exact::ratio(37, 100), squared(&system, 26).view()));
    assert!((one - three).to_f64().abs() < 1e-14, "{one:?} {three:?}");
}

#[test]
fn any_list_of_times_gives_the_same_waveform() {
    let run = |times: &[Exact]| {
        evolve(
            &problem("0.5"),
            &data(),
            times,
            &[0.into(), Exact::ratio(1, 3)].map(Observer::at_sigma),
            Accuracy::of_peak(11),
        )
        .unwrap()
    };
    let even = run(&(0..=400).map(|k| Exact::ratio(k, 10)).collect::<Vec<_>>());
    let uneven =
        run(&["39.9", "1e-40", "3.14159265358979", "0.3", "39.9", "0"].map(|tau| tau.parse().unwrap()));
    for (index, tenths) in [(0, 399), (1, 0), (3, 3), (4, 399), (5, 0)] {
        for observer in 0..2 {
            let (a, b) = ([index, observer], [tenths, observer]);
            assert!((uneven.values[a] - even.values[b]).to_f64().abs() <= uneven.errors[a] + even.errors[b]);
        }
    }
}

#[test]
fn eigenvalues_are_the_first_five_modes_and_nothing_else() {
    // M omega from Motohashi 2025, PRL 134 141401.
    let published = [
        (0.373_671_684_418_041_8, 0.088_962_315_688_935_7),
        (0.346_710_996_879_163_4, 0.273_914_875_291_234_8),
        (0.301_053_454_612_366_4, 0.478_276_983_223_071_8),
        (0.251_504_962_185_590_6, 0.705_148_202_433_495_4),
        (0.207_514_579_813_065_6, 0.946_844_890_866_351_5),
    ];
    let found = eigenvalues(&problem("0"), 5).unwrap().remove(0);
    assert_eq!(found.len(), 5);
    for (found, (frequency, damping)) in found.iter().zip(published) {
        let error = found.error.to_f64();
        assert!(
            (found.value.to_c64() - 4.0 * C64::new(-damping, frequency)).norm() <= error && error < 1e-10,
            "{found:?}"
        );
    }
}
