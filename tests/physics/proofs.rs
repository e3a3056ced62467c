//! Proved discs against the literature and the snapshot tables, and what cannot be proved.

use crate::support::{Row, fixture, solve};
use hyperqnm::{BlackHole, Command, Error, Field, Outcome, Problem, Request};
use hyperqnm_numeric::{C64, ComplexExt, Real};

fn proofs(flags: &[(&str, &str)]) -> Request {
    flags.iter().fold(Request::new(Command::Prove), |request, (name, value)| request.with(name, value))
}

#[test]
fn discs_agree_with_the_published_proof() {
    for published in fixture("published_proofs") {
        let request = published.request(Command::Prove).with("overtones", &published["n"]);
        let disc = &solve(request.with("unit", "2M").with("digits", 28))[0];
        let distance = (disc.complex("omega") - published.complex("2m_omega")).modulus().to_f64();
        assert!(
            disc.f64("radius") <= 1e-28 && distance <= disc.f64("radius") + published.f64("trust"),
            "{disc:?}"
        );
    }
}

#[test]
fn discs_hold_the_published_modes_of_kerr() {
    let is_meant = |row: &&Row| row.f64("spin") <= 0.9999 && row.f64("trust") < 1e-28 && row.f64("n") < 2.0;
    let published = fixture("published_kerr");
    let chosen: Vec<&Row> = published.iter().filter(is_meant).take(4).collect();
    assert_eq!(chosen.len(), 4);
    for row in chosen {
        let disc = &solve(row.request(Command::Prove).with("overtones", &row["n"]))[0];
        assert!(disc.distance(row, "omega") <= disc.f64("radius") + row.f64("trust"), "{disc:?}");
    }
}

/// The words of the lines of a snapshot.
fn snapshot(name: &str) -> Vec<Vec<String>> {
    let path = format!("{}/tests/physics/snapshots/physics__{name}.snap", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap();
    let lines = text.split("---").last().unwrap().trim().lines();
    lines.map(|line| line.split_whitespace().map(str::to_owned).collect()).collect()
}

fn assert_printed(proved: C64, words: &[String]) {
    let difference = proved - C64::new(words[0].parse().unwrap(), words[1].parse().unwrap());
    assert!(difference.re.abs().max(difference.im.abs()) < 5.01e-10, "{proved} against {words:?}");
}

#[test]
fn the_snapshots_are_proved() {
    let [neutral, charged, near_axis] =
        ["schwarzschild", "charged", "near_axis"].map(|name| snapshot(&format!("modes__{name}")));
    let lowest = neutral.iter().chain(&charged).filter(|line| ["0", "2"].contains(&&*line[4]));
    for line in lowest.chain(&near_axis[1..3]) {
        let flags = [
            ("field", &*line[0]),
            ("ell", &line[1]),
            ("kappa", &line[2]),
            ("family", &line[3]),
            ("overtones", &line[4]),
        ];
        let omega = solve(proofs(&flags))[0].complex("omega").to_c64() * 4.0
            / (1.0 + line[2].parse::<f64>().unwrap());
        assert_printed(C64::new(omega.im, omega.re), &line[5..]);
    }
    for line in snapshot("kerr__kerr").iter().filter(|line| line[0] == "0.9" && line[2] != "5") {
        let disc = &solve(proofs(&[("spin", &line[0]), ("azimuthal", &line[1]), ("overtones", &line[2])]))[0];
        assert_printed(disc.complex("omega").to_c64(), &line[3..]);
    }
}

#[test]
fn every_kind_of_field_and_end_is_proved() {
    let problems: [&[(&str, &str)]; 22] = [
        &[("lambda", "-3"), ("parity", "even"), ("charge", "0.5")],
        &[("lambda", "-3"), ("parity", "even"), ("charge", "0.5"), ("field", "electromagnetic")],
        &[
            ("lambda", "-3"),
            ("parity", "even"),
            ("charge", "0.5"),
            ("field", "electromagnetic"),
            ("ell", "1"),
        ],
        &[("wall", "2.1"), ("parity", "even"), ("charge", "0.5")],
        &[("lambda", "-3"), ("field", "dirac"), ("parity", "even"), ("charge", "0.5")],
        &[("lambda", "-3"), ("field", "dirac"), ("parity", "odd")],
        &[("wall", "2.1"), ("field", "dirac"), ("parity", "even")],
        &[("wall", "2.1"), ("field", "dirac"), ("parity", "odd"), ("reflectivity", "0.5")],
        &[("metric", "1-2*r^2/(r^3+1.4)"), ("field", "dirac"), ("horizonless", "true")],
        &[("lambda", "-3"), ("parity", "even")],
        &[("field", "dirac"), ("charge", "0.5")],
        &[("field", "scalar"), ("charge", "0.5"), ("field-mass", "0.1"), ("field-charge", "0.2")],
        &[("field", "scalar"), ("field-mass", "0.4"), ("ell", "1"), ("family", "bound")],
        &[("field", "scalar"), ("field-mass", "0.2"), ("spin", "0.5")],
        &[("lambda", "0.02"), ("charge", "0.5")],
        &[("lambda", "-3")],
        &[("wall", "2.1")],
        &[("wall", "2.1"), ("reflectivity", "0.5")],
        &[("field", "custom"), ("potential", "6-5/r")],
        &[("field", "scalar"), ("metric", "1-2*r^2/(r^3+0.5)")],
        &[("field", "scalar"), ("metric", "1-1/r^2"), ("dimension", "5")],
        &[("field", "scalar"), ("metric", "1"), ("metric-r", "sqrt(r^2+1)"), ("horizonless", "true")],
    ];
    for flags in problems {
        assert_eq!(solve(proofs(flags).with("overtones", 0)).len(), 1, "{flags:?}");
    }
}

#[test]
fn regions_are_counted() {
    let count = |region| solve(proofs(&[("region", region)]))[0].f64("count");
    assert_eq!([count("0.33:0.39,-0.3:-0.05"), count("0.38:0.42,-0.1:-0.05")], [2.0, 0.0]);
}

#[test]
fn what_is_not_proved_says_why() {
    let problem = Problem::new(BlackHole::with_charge(0).unwrap(), Field::Scalar, 2).unwrap();
    let disc = |re| problem.prove_disc(re, "-0.0967587759782878626586537333508", "1e-26").compute();
    assert!(disc("0.4836438722107129867277794351517").is_ok());
    assert!(
        matches!(disc("0.4836438722107129867277794551517"), Err(Error::Unresolved(step)) if step.contains("Rouché"))
    );
    let special = proofs(&[("overtones", "0,8")]).run().unwrap();
    assert!(special.outcome() == Outcome::Unresolved && special.warnings()[0].contains("branch cut"));
    for flags in
        [&[("field", "scalar"), ("metric", "1-2*exp(-0.1/r)/r")], &[("region", "-1:1,-1:0"), ("ell", "2")]]
    {
        assert!(matches!(proofs(flags).run(), Err(Error::Input(_))), "{flags:?}");
    }
}
