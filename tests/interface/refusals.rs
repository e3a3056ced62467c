use crate::{run, run_on};

#[test]
fn bad_input_names_its_cause_and_exits_with_2() {
    let deep = format!("evolve --initial {}sigma{}", "(".repeat(201), ")".repeat(201));
    let long = format!("evolve --initial {}1", "1+".repeat(5000));
    let nested = format!("modes --potential 6+{}1/r{}", "sin(".repeat(150), ")".repeat(150));
    let cases = [
        (nested.as_str(), "nested 150 deep"),
        ("modes --metric 1-2/r+0/0 --field scalar", "not a real number"),
        ("modes --kappa 1 --potential 2-3/r", "extremal horizon"),
        ("modes --kappa 1.01", "kappa = 1.01"),
        ("modes --kappa -0.1", "kappa = -0.1"),
        ("modes --charge 2", "charge = 2"),
        ("modes --kappa nan", "not a number"),
        ("modes --kappa 0.5 --charge 0.5", "together"),
        ("modes -l 1", "too small"),
        ("modes --field electromagnetic -l 0", "too small"),
        ("modes -l 1001", "1000"),
        ("modes -l 2.5", "whole number"),
        ("modes --field tensor", "unknown field"),
        ("modes --overtones 5001", "5000"),
        ("modes --overtones 3..1", "empty"),
        ("modes --digits 1001", "1000"),
        ("modes --digits 0", "from 1"),
        ("modes --threads 0", "threads"),
        ("modes --mass 0", "positive"),
        ("modes --format xml", "format"),
        ("modes --spin 1", "extremal"),
        ("modes --spin 1.5", "naked singularity"),
        ("modes --spin 0.5 -m 3", "m = 3"),
        ("modes --spin 0.5 --charge 0.1", "--charge needs a static hole"),
        ("modes --spin 0.5 --metric 1-2/r", "--metric needs a static hole"),
        ("modes --spin 0.5 --parity even", "--parity needs a static hole"),
        ("evolve --spin 0.5 --psi exp(-r^2)", "towards the horizon"),
        ("modes -m 1", "needs a --spin"),
        ("modes --overtone 3", "did you mean --overtones?"),
        ("modes -n 3", "did you mean --overtones?"),
        ("modes --a 0.5", "did you mean --spin?"),
        ("modes --tau 1", "--tau belongs to reconstruct, evolve, verify"),
        ("modes --kappa 0:1:1e-5 --overtones 0..200", "10 million"),
        ("modes --output missing/file.csv", "cannot write"),
        ("modes --plot picture.png", "SVG"),
        ("modes --gauge cauchy --cauchy-c 1", "c = 1"),
        ("modes --metric 1+1/r --field scalar", "no horizon"),
        ("modes --metric 1-2/r+r^3 --field scalar", "neither flat"),
        ("modes --metric 1-2/r+0.1*sin(r)/r --field scalar", "oscillates"),
        ("modes --metric 1-2/r+2/r^2 --horizonless --field scalar", "naked singularity"),
        ("modes --metric 1-2*r^2/(r^3+2) --field scalar", "--horizonless"),
        ("modes --metric 1-2/r --horizonless --field scalar", "has a horizon"),
        ("modes --metric 1-1/r^2 --dimension 12 --field scalar", "from 4 to 11"),
        ("modes --metric 1-1/r^2 --dimension 5 --field electromagnetic", "two potentials"),
        ("modes --extra-potential 0.01*f*r", "grows with r"),
        ("modes --extra-potential 0.01*f/r^1.9", "grows with r"),
        ("modes --extra-potential 0.01*f*exp(-20*log(r/30)^2)", "falls as exp(-log(r)^2)"),
        ("modes --extra-potential 1/r^3", "does not vanish at a horizon"),
        ("modes --wall 1.5", "not outside the horizon"),
        ("modes --wall 30 --lambda 0.02", "not inside the cosmological horizon"),
        ("modes --wall 3 --reflectivity 2", "from -1 to 1"),
        ("modes --wall 3 --lambda -0.1", "both ends reflect"),
        ("evolve --wall 3 --radius 2.5", "ends at the wall"),
        ("evolve --wall 3 --psi exp(-(r-3)^2)", "does not vanish at the wall"),
        ("evolve --lambda -0.1 --radius inf", "ends at the boundary"),
        ("modes --metric 1-2/r+2/r^2 --field scalar", "naked singularity"),
        ("modes --metric 1-2*r^2/(r^3+2) --field scalar", "no horizon"),
        ("modes --metric 1-2/r+0.1/(r-5) --field scalar", "pole"),
        ("modes --metric 1-2*exp(-0.1/r)/r+0.1/(r-5)^2 --field scalar", "pole"),
        ("modes --metric 1-2/r --metric-g (1-2/r)*(1-3/r) --field scalar", "a throat"),
        ("modes --metric 1-2*m/r --field scalar", "--parameter m="),
        ("modes --metric 1-2/r --parameter r=1 --field scalar", "cannot name"),
        ("modes --metric 1-2/r+a/r^2 --parameter a=2,3 --field scalar", "no horizon"),
        ("modes --potential 6+r^2", "massive"),
        ("modes --potential 4+2*sqrt(1-1/r)", "Dirac"),
        ("modes --field dirac --spin 0.5", "Dirac"),
        ("modes --field dirac -l 0", "too small"),
        ("modes --field massive", "--field-mass"),
        ("modes --field electromagnetic --field-mass 0.1", "has no mass"),
        ("modes --field scalar --field-mass -0.1", "must be 0, or from"),
        ("modes --field scalar --field-charge 0.1", "uncharged hole"),
        ("modes --field scalar --family bound", "mass"),
        ("evolve --field scalar --field-mass 0.1 --radius inf", "no massive wave reaches null infinity"),
        ("evolve --field scalar --charge 0.5 --field-charge 0.1 --initial sigma", "never settles"),
        ("modes --lambda 0.2", "no horizon"),
        ("cut --lambda 0.02", "no branch cut"),
        ("reconstruct --lambda 0.02,0.03", "one value"),
        ("evolve --lambda 0.02 --psi exp(-(r-9)^2)", "cosmological horizon"),
        ("evolve --lambda 0.02 --psi exp(-rstar^2) --radius 50", "beyond the cosmological horizon"),
        ("modes --metric 1-2/r", "--potential"),
        ("evolve --psi 1", "--initial"),
        ("modes --lambda 0.02 --gauge cauchy", "--gauge areal"),
        ("evolve --metric 1-1/r+3/r^2-3/r^3 --field scalar", "spacelike"),
        ("evolve --digits 27", "26"),
        ("verify --kappa 0,0.5", "one value"),
        ("evolve --initial sigma*(1-", "character 10"),
        ("evolve --initial x", "unknown name 'x'"),
        ("modes --metric 1-2/r*zeta(r) --field scalar", "unknown function 'zeta'"),
        ("evolve --initial atan[sigma)", "expected an operator or ']'"),
        ("evolve --initial 1/(sigma-0.5)", "singular"),
        ("evolve --sigma 1.5", "sigma = 1.5"),
        ("evolve --tau 0:10:0", "zero"),
        ("evolve --tau -1", "tau = -1"),
        ("evolve --tau 1000001", "1e6"),
        ("evolve --tau 0:1e6:0.2", "10 million"),
        ("evolve --initial-file nothing.csv", "cannot read"),
        ("evolve --kappa 1 --gauge cauchy", "Bertotti-Robinson"),
        ("reconstruct --kappa 1 --gauge cauchy", "Bertotti-Robinson"),
        ("verify --kappa 1 --gauge cauchy", "Bertotti-Robinson"),
        ("evolve --psi 1", "does not vanish at infinity"),
        ("reconstruct --psi sin(rstar)", "does not vanish at infinity"),
        ("verify --psi 1/r", "vanishes too slowly"),
        ("evolve --psi exp(-rstar^2) --radius 1.5", "inside the horizon"),
        ("evolve --psi exp(-rstar^2) --tau 1", "cannot be given together"),
        ("amplitudes --psi exp(-rstar^2) --initial sigma", "cannot be given together"),
        ("evolve --psi exp(-rstar^2) --psi-dot exp(-rstar^2) --direction ingoing", "choose one"),
        ("evolve --radius 10", "needs a pulse"),
        ("evolve --psi exp(-abs(rstar-10))", "rstar = 10.0000"),
        ("verify --psi exp(-rstar^2)*(rstar-1)/abs(rstar-1)", "rstar = 1.0000"),
        ("reconstruct --initial abs(sigma-0.3)", "sigma = 0.3000"),
        ("reconstruct --cut-from 1", "cannot end"),
        ("cut --s 0.1", "negative"),
        (&deep, "200 deep"),
        (&long, "10000"),
    ];
    for (line, cause) in cases {
        let run = run(line);
        assert!(
            run.code == 2 && run.err.contains(cause) && run.out.is_empty(),
            "{line}: {} {}",
            run.code,
            run.err
        );
    }
}

#[test]
fn samples_of_a_metric_must_be_in_order_and_reach_beyond_the_barrier() {
    let rows: Vec<&str> = include_str!("../../fixtures/metric_samples.dat").lines().collect();
    let swapped = [&rows[..50], &rows[60..], &rows[50..60]].concat();
    for (rows, cause) in [(&rows[..40], "stop at"), (&swapped[..], "rise or fall")] {
        let run = run_on(rows.join("\n"), "modes --metric-file file --field scalar");
        assert!(run.code == 2 && run.err.contains(cause), "{}", run.err);
    }
}

#[test]
fn an_oversized_file_is_refused() {
    let run = run_on(vec![b'\n'; (64 << 20) + 1], "check file");
    assert!(run.code == 2 && run.err.contains("64 MiB"));
}

#[test]
fn an_input_is_never_overwritten() {
    let run = run_on("n,re_omega,im_omega\n0,0.37,-0.09\n", "check file --output ./file");
    assert!(run.code == 2 && run.err.contains("overwritten"));
}

#[test]
fn only_an_unknown_name_without_an_argument_is_taken_for_a_parameter() {
    let advice = |metric: &str| run(&format!("modes --metric {metric} --field scalar")).err;
    assert!(advice("1-2/r+zeta/r^2").contains("--parameter zeta=VALUE"));
    assert!(!advice("1-2/r+zeta(r)/r^2").contains("--parameter"));
}
