//! Proofs that must hold, and proofs that must fail, on Pöschl and Teller's barrier, whose modes are known.
//!
//! With `r = tanh(r*)` it is `V = height (1 - r^2)`, and `omega = +-sqrt(height - 1/4) - i (n + 1/2)`.

use hyperqnm_numeric::Exact;
use hyperqnm_prove::{BoundaryProblem, Disc, End, Equation, Failure, Rational};

fn exact(text: &str) -> Exact {
    text.parse().unwrap()
}

fn barrier(height: &str) -> BoundaryProblem {
    let speed = Rational::from(1) - Rational::variable() * Rational::variable();
    let equation = Equation::wave(
        &(&speed * &speed),
        &[(1.into(), Rational::from(exact(height)) * &speed)],
        &(0.into(), 0.into()),
    );
    BoundaryProblem::new(&equation, [&End::Horizon(-1.0), &End::Horizon(1.0)], &0.into(), 1.into()).unwrap()
}

fn disc(re: &str, im: &str) -> Disc {
    Disc { centre: [re, im].map(exact), radius: exact("1e-30"), separation: Default::default() }
}

#[test]
fn a_true_mode_is_proved_and_a_moved_one_is_not() {
    let nearly = format!("2.{}4", "0".repeat(30));
    for (re, im) in [("2", "-0.5"), ("-2", "-3.5"), (&nearly, "-1.5")] {
        assert_eq!(barrier("4.25").prove(&disc(re, im)), Ok(()), "{re} {im}");
    }
    assert_eq!(
        barrier("4.25").prove(&disc(&format!("2.{}11", "0".repeat(29)), "-0.5")),
        Err(Failure::OffCentre)
    );
}

#[test]
fn a_changed_coefficient_is_not_proved() {
    assert_eq!(
        barrier(&format!("4.25{}1", "0".repeat(26))).prove(&disc("2", "-0.5")),
        Err(Failure::OffCentre)
    );
}

#[test]
fn a_double_root_is_not_proved_but_counts_twice() {
    assert_eq!(barrier("0.25").prove(&disc("0", "-0.5")), Err(Failure::NotSimple));
    assert_eq!(
        barrier("0.25").count(&[["-0.1", "0.2"], ["-0.7", "-0.4"]].map(|range| range.map(exact))),
        Ok(2)
    );
}

#[test]
fn modes_are_counted_unless_one_lies_on_an_edge() {
    let count = |re: [&str; 2], im: [&str; 2]| barrier("4.25").count(&[re.map(exact), im.map(exact)]);
    assert_eq!([count(["1.5", "2.5"], ["-2", "0"]), count(["2.001", "3"], ["-1", "0"])], [Ok(2), Ok(0)]);
    assert_eq!(count(["2", "3"], ["-1", "0"]), Err(Failure::OnEdge));
}
