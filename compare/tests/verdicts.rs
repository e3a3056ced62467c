//! The comparison notices when the two methods solve different problems.

use hyperqnm_compare::{Comparison, Verdict};
use hyperqnm_model::*;

fn problem(kappa: &str, ell: u32) -> Problem {
    Problem::new(Spacetime::with_kappa(kappa.parse().unwrap()).unwrap(), Field::Scalar, ell, Parity::Odd)
        .unwrap()
}

/// The verdicts on waveforms, tails and modes.
fn verdicts(spectral: Problem, timedomain: Problem) -> [Verdict; 3] {
    let data = InitialData::parse("sigma*(1-sigma)", "0").unwrap();
    let comparison = Comparison {
        spectral: &spectral,
        timedomain: &timedomain,
        data: &data,
        times: None,
        observers: &[Observer::at_sigma(0.into())],
        digits: 10,
        truncation: Default::default(),
    };
    comparison.run().unwrap().checks.map(|check| check.verdict)
}

#[test]
fn the_same_problem_agrees() {
    assert_eq!(verdicts(problem("0.5", 1), problem("0.5", 1)), [Verdict::Agree; 3]);
}

#[test]
fn a_slightly_different_kappa_disagrees() {
    assert_eq!(
        verdicts(problem("0.5", 1), problem("0.50000001", 1)),
        [Verdict::Disagree, Verdict::Agree, Verdict::Disagree]
    );
}

#[test]
fn another_multipole_disagrees_in_its_tail_too() {
    assert_eq!(verdicts(problem("0.5", 1), problem("0.5", 0)), [Verdict::Disagree; 3]);
}
