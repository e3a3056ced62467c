//! The derived recurrence against the paper's printed coefficients, and its stable form against the printed algorithm.

use hyperqnm_model::*;
use hyperqnm_numeric::{C64, Complex, ComplexExt, Exact, One, Real, Wide, Zero};
use hyperqnm_spectral::recurrence::printed::Solutions;
use hyperqnm_spectral::recurrence::{Recurrence, source_coefficients};
use hyperqnm_spectral::{Depth, Family, amplitudes, cut_density, find_modes};

fn problem(field: Field, kappa: &str, leaver: bool) -> Problem {
    let areal =
        Problem::new(Spacetime::with_kappa(kappa.parse().unwrap()).unwrap(), field, 2, Parity::Odd).unwrap();
    if leaver { areal.in_gauge(Gauge::Cauchy { c: 0.into() }).unwrap() } else { areal }
}

/// `alpha_k` and the `beta_k^(i)` of section V.B of the paper, for l = 2.
fn printed_coefficients(field: &Field, leaver: bool, kappa: f64, s: C64, k: f64) -> Vec<C64> {
    let (barrier, gravity, root) = (6.0, 1.0 - kappa, ((1.0 + kappa).powi(2) + 64.0 * kappa / 9.0).sqrt());
    let (mu, q) = match field {
        Field::Scalar => (1.0 + kappa, 2.0),
        Field::Electromagnetic => (-1.5 * (1.0 + kappa - root), -4.0),
        _ => (-1.5 * (1.0 + kappa + root), -4.0),
    };
    let (alpha, sum, squared) = ((k + 1.0) * (s + gravity * (1.0 + k)), k + s, kappa * kappa);
    match (leaver, field) {
        (false, _) => vec![
            alpha,
            -barrier - mu - 2.0 * (sum + 1.0) * sum
                + s * squared * (1.0 + 2.0 * k)
                + kappa * (sum * (3.0 * k - s + 1.0) + q + 2.0 * k),
            mu - 1.0 + sum * sum
                - (sum * (s + 3.0 * k) + 2.0 * q - 3.0) * kappa
                - (s * kappa + 4.0 * k + 3.0 * s) * s * squared,
            kappa * (kappa * s + sum + 1.0) * (kappa * s + sum - 2.0) + kappa * q,
        ],
        (true, Field::Scalar) => {
            vec![
                alpha,
                -gravity * (1.0 + barrier + 2.0 * k * (sum + 1.0)) + s * (kappa - 2.0 * (sum + 1.0)),
                (k + s * (1.0 + kappa)) * (s + k * gravity),
            ]
        }
        (true, _) => vec![
            alpha,
            -gravity * (barrier + mu) - 2.0 * (sum + 1.0) * (s + k * gravity)
                + kappa * (k - 3.0) * ((1.0 - k) * gravity - s),
            (mu - 1.0 + kappa * barrier + 12.0 * kappa) * gravity
                + sum * sum * (1.0 + kappa)
                + 2.0 * kappa * (s - 5.0) * (k + s * gravity)
                - (k + 2.0 * s - 5.0) * (2.0 * k - s) * squared,
            -kappa * (s * (1.0 + kappa) + k - 3.0) * (s + (k - 3.0) * gravity),
        ],
    }
}

#[test]
fn derived_recurrences_are_the_three_printed_ones() {
    let s = C64::new(-0.7, 1.3);
    for field in [Field::Scalar, Field::Electromagnetic, Field::Gravitational] {
        for (kappa, leaver) in [("0.37", false), ("0.37", true), ("0.9", true)] {
            let derived = Recurrence::new(&problem(field.clone(), kappa, leaver), s).unwrap();
            let printed = |k: i64| printed_coefficients(&field, leaver, kappa.parse().unwrap(), s, k as f64);
            let scale = printed(0)[0] / derived.alpha(0);
            assert_eq!(derived.m() + 2, printed(0).len());
            for k in [0, 1, 2, 17] {
                let ours =
                    std::iter::once(derived.alpha(k)).chain((0..=derived.m()).map(|i| derived.beta(i, k)));
                assert!(
                    ours.zip(printed(k)).all(|(ours, printed)| (ours * scale - printed).norm() < 1e-10),
                    "{field:?} {kappa} {leaver} {k}"
                );
            }
        }
    }
}

#[test]
fn a_series_that_cannot_reach_scri_is_refused() {
    assert!(Recurrence::new(&problem(Field::Scalar, "0.51", false), C64::i()).is_err());
}

type Long = Wide<8>;

fn assert_close(found: Complex<Long>, expected: Complex<Long>, allowed: f64) {
    let off = ((found - expected).modulus() / expected.modulus()).to_f64();
    assert!(off < allowed, "{found:?} is off by {off:e} from {expected:?}");
}

#[test]
fn the_printed_algorithm_the_stable_form_and_the_chain_agree() {
    let cubic =
        Problem::new(Spacetime::with_metric("1 - 0.8/r - 0.2/r^3").unwrap(), Field::Scalar, 1, Parity::Odd)
            .unwrap();
    let problems = [
        (1, problem(Field::Scalar, "0.5", true)),
        (2, problem(Field::Gravitational, "0.3", false)),
        (2, problem(Field::Gravitational, "0.5", true)),
        (3, cubic),
    ];
    let (data, horizon) =
        (InitialData::parse("sigma*(1-sigma)", "sigma").unwrap(), [Observer::at_sigma(1.into())]);
    for (m, problem) in problems {
        let recurrence = |s: Complex<Long>| Recurrence::new(&problem, s).unwrap();
        let source =
            |s: Complex<Long>| source_coefficients(&problem, data.analytic().unwrap(), s, 120).unwrap();
        let printed = |s: Complex<Long>| Solutions::new(&recurrence(s), 240, 30.0);
        let stable = |s: Complex<Long>| recurrence(s).horizon_fraction(&source(s), 40.0);

        let s = Complex::<Long>::from_c64(C64::new(-0.6, 2.0));
        assert_eq!(recurrence(s).m(), m);
        let a = printed(s).solve(&source(s), 12);
        assert_close(a[0], stable(s).0 / stable(s).1, 1e-14);
        for k in 0..11 {
            let term = |k: i64| usize::try_from(k).map_or(Complex::zero(), |k| a[k]);
            let residual =
                recurrence(s).apply(term, k) - source(s).get(k as usize).copied().unwrap_or(Complex::zero());
            assert!(residual.modulus().to_f64() < 1e-30, "m = {m}, k = {k}");
        }

        let mode = find_modes(&problem, (Family::Ringing, Depth::Full), &[0], 40).unwrap().modes.remove(0);
        let (s, nudge) = (mode.s.value.convert::<Long>(), Long::one().scale(-60));
        let eta = stable(s + nudge).0 / stable(s + nudge).1 * nudge;
        assert_close(
            printed(s).mode_amplitude(&source(s), &recurrence(s + Long::one()), &recurrence(s - Long::one())),
            eta,
            1e-12,
        );
        assert_close(
            amplitudes(&problem, &data, &mode, &horizon, 16).unwrap()[0].value.convert(),
            eta,
            1e-15,
        );

        let on_cut = Exact::ratio(-93, 100);
        let s = Complex::from(on_cut.to_real::<Long>());
        let eta = Complex::from(-(stable(s).0 / stable(s).1).im / Long::pi());
        assert_close(printed(s).cut_amplitude(&source(s)).into(), eta, 1e-10);
        assert_close(
            cut_density(&problem, &data, &on_cut, &horizon, 20).unwrap()[0].value.convert::<Long>().into(),
            eta,
            1e-19,
        );
    }
}

/// The search takes one gauge for all. Here each gauge's own recurrence, which has other coefficients, has those zeros.
#[test]
fn the_modes_are_the_zeros_in_every_gauge() {
    for field in [Field::Scalar, Field::Gravitational] {
        let areal = problem(field, "0.3", false);
        let modes = find_modes(&areal, (Family::Ringing, Depth::Full), &[0, 3], 30).unwrap().modes;
        for gauge in [Gauge::Areal, Gauge::Cauchy { c: 0.into() }, Gauge::Cauchy { c: Exact::ratio(1, 5) }] {
            let problem = areal.in_gauge(gauge).unwrap();
            let determinant = |s: Complex<Wide<3>>| {
                Recurrence::new(&problem, s).unwrap().horizon_fraction(&[], 30.0).1.modulus()
            };
            for s in modes.iter().map(|mode| mode.s.value.convert::<Wide<3>>()) {
                assert!(
                    (determinant(s) / determinant(s + Wide::from_f64(1e-10))).to_f64() < 1e-14,
                    "{problem:?}"
                );
            }
        }
    }
}
