//! A physics regression, as a crate that depends on `hyperqnm` would write it. `cargo test` runs it.

use hyperqnm::{BlackHole, Claim, Data, Error, Field, Observer, Outcome, Problem, Verdict, check};

fn regge_wheeler() -> Result<Problem, Error> {
    Problem::new(BlackHole::schwarzschild(), Field::Gravitational, 2)
}

/// The frequencies that one's own code has built in are right to their last digit.
fn frequencies_hold() -> Result<(), Error> {
    let (problem, table) =
        (regge_wheeler()?, [(0.37367, -0.08896), (0.34671, -0.27391), (0.30105, -0.47828)]);
    let claims = table.iter().enumerate().map(|(n, (re, im))| Claim::new(&problem, n, re, im));
    let findings = check(claims.collect::<Result<Vec<_>, _>>()?).compute()?;
    assert_eq!(findings.outcome(), Outcome::Done, "{findings}");
    Ok(())
}

/// A ringdown model of four modes describes the signal of a pulse, given as a closure, from 50 M on.
fn a_sum_of_modes_describes_the_ringdown() -> Result<(), Error> {
    let pulse =
        Data::pulse(hyperqnm::Function::of(-10.0..=30.0, |rstar| (-(rstar - 10.0).powi(2) / 4.0).exp()));
    let experiment = regge_wheeler()?.experiment(&pulse, [Observer::INFINITY])?.at_times(50..70)?;
    let (signal, amplitudes) =
        (experiment.evolve().digits(6).compute()?, experiment.amplitudes(0..4).compute()?);
    for (time, value) in signal.times().into_iter().zip(signal.values().column(0)) {
        let phase = |mode: &hyperqnm::Mode| (-hyperqnm::Complex64::I * mode.omega.value() * time).exp();
        let model: f64 =
            amplitudes.iter().map(|term| 2.0 * (term.value.value() * phase(&term.mode)).re).sum();
        assert!((model - value).abs() < 2e-5, "{model} is not {value} at {time}");
    }
    Ok(())
}

/// Both methods agree on a charged hole, and find Price's law at infinity.
fn the_tail_follows_its_law() -> Result<(), Error> {
    let problem = Problem::new(BlackHole::with_charge(0.6)?, Field::Scalar, 1)?;
    let verification =
        problem.experiment(&Data::hyperboloidal("sigma"), [Observer::INFINITY])?.verify().compute()?;
    assert_eq!(verification.verdict(), Verdict::Agree, "{verification}");
    assert_eq!(verification.tails()[0].expected, Some(-2.0), "{verification}");
    Ok(())
}

#[cfg_attr(test, test)]
fn main() -> Result<(), Error> {
    frequencies_hold()?;
    a_sum_of_modes_describes_the_ringdown()?;
    the_tail_follows_its_law()
}
