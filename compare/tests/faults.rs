//! The comparison disagrees when a fault is planted in either method.

use hyperqnm_compare::{Comparison, Verdict, stationary_verdict};
use hyperqnm_model::*;
use hyperqnm_numeric::fault::{Fault, plant};
use hyperqnm_spectral::{mode_flux, transmission};
use hyperqnm_timedomain::stationary;

fn problem(potential: &str) -> Problem {
    Problem::new(Spacetime::schwarzschild(), Field::Custom(potential.to_owned()), 1, Parity::Odd).unwrap()
}

/// The verdicts on waveforms, tails and modes.
fn verdicts(spectral: &Problem, timedomain: &Problem, data: &InitialData) -> [Verdict; 3] {
    let observers = &[Observer::End(End::Outer)];
    let comparison = Comparison {
        spectral,
        timedomain,
        data,
        times: None,
        observers,
        digits: 10,
        truncation: Default::default(),
    };
    let findings = comparison.run().unwrap();
    assert_eq!(Some(findings.verdict()), findings.checks.iter().map(|check| check.verdict).max());
    findings.checks.map(|check| check.verdict)
}

/// The verdicts on a transmission and on the fluxes of an orbit.
fn stationary_verdicts() -> [Verdict; 2] {
    let kerr = Problem::new(
        Spacetime::new(Hole::Spin("0.9".parse().unwrap())).unwrap(),
        Field::Gravitational,
        2,
        Parity::Odd,
    )
    .unwrap();
    let (frequency, orbit) = (
        Frequency { re: "0.5".parse().unwrap(), im: 0.into(), unit: Unit::Mass },
        Orbit::new(&kerr, 6.into()).unwrap(),
    );
    let transmissions = (
        transmission(&kerr, &frequency, 12).unwrap(),
        stationary::transmission(&kerr, &frequency, 12.0).unwrap(),
    );
    [
        stationary_verdict(&[transmissions.0], &[transmissions.1], 12),
        stationary_verdict(
            &mode_flux(&orbit, 12.0).unwrap(),
            &stationary::mode_flux(&orbit, 12.0).unwrap(),
            12,
        ),
    ]
}

/// A fault is planted in the whole process, so this is one test.
#[test]
fn each_fault_gives_a_disagreement() {
    for (fault, verdict) in [
        (Some(Fault::RadialSolution), Verdict::Disagree),
        (Some(Fault::Collocation), Verdict::Disagree),
        (None, Verdict::Agree),
    ] {
        plant(fault);
        assert_eq!(stationary_verdicts(), [verdict; 2], "{fault:?}");
    }
    let (right, off) = (problem("l*(l+1) + 1/r"), problem("(l*(l+1) + 1/r) * (1 + 1e-8)"));
    let smooth = InitialData::parse("sigma*(1-sigma)", "0").unwrap();
    let gaussian = Expression::parse_in("exp(-(rstar-4)^2/4)", &[Coordinate::Tortoise]).unwrap();
    let pulse =
        InitialData::pulse(right.spacetime(), gaussian, Velocity::Moving(Direction::Ingoing)).unwrap();
    for data in [&smooth, &pulse] {
        assert_eq!(verdicts(&right, &right, data), [Verdict::Agree; 3]);
    }
    for (spectral, timedomain) in [(&off, &right), (&right, &off)] {
        assert_eq!(
            verdicts(spectral, timedomain, &smooth),
            [Verdict::Disagree, Verdict::Agree, Verdict::Disagree]
        );
    }
    let [waveforms, modes] = [0, 2];
    for (fault, data, check) in [
        (Fault::DroppedMode, &smooth, modes),
        (Fault::CutSign, &smooth, waveforms),
        (Fault::InitialTerm, &smooth, waveforms),
        (Fault::BoundaryTerm, &pulse, waveforms),
        (Fault::StepOrder, &smooth, waveforms),
    ] {
        plant(Some(fault));
        assert_eq!(verdicts(&right, &right, data)[check], Verdict::Disagree, "{fault:?}");
    }
}
