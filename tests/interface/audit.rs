//! Time series in files.

use crate::{column, run, run_in, run_on};

const PROBLEM: &str = "--kappa 0.5 --sigma 0.5 --digits 7 --format csv";

fn samples() -> Vec<[String; 2]> {
    let evolved = run("evolve --kappa 0.5 --sigma 0.5 --tau 0:20:0.5 --digits 8 --format csv");
    column(&evolved, "tau").into_iter().zip(column(&evolved, "value")).map(Into::into).collect()
}

fn written(header: &str, line: fn(&str, &str) -> String) -> String {
    samples().iter().fold(header.to_owned(), |text, [time, value]| text + &line(time, value) + "\n")
}

#[test]
fn series_are_read_as_codes_write_them() {
    let cases = [
        (written("", |t, v| format!("{t} {v}")), ""),
        (written("# the value at each time\n", |t, v| format!("{t}\t{v}\t7")), ""),
        (written("step,psi,t\n", |t, v| format!("3,{v},{t}")), ""),
        (written("t/M;amplitude\n", |t, v| format!("{t};{v}").replace('.', ",")), ""),
        (written("# 1:it 2:time 3:Re(psi)\n", |t, v| format!("1 {t} {}", v.replace('e', "D"))), ""),
        (written("a b c\n", |t, v| format!("{v} 0 {t}")), "--columns value,_,time"),
        (run("evolve --kappa 0.5 --tau 0:20:0.5 --format csv").out, ""),
    ];
    for (text, flags) in cases {
        let run = run_on(&text, &format!("audit file {PROBLEM} {flags}"));
        assert_eq!([column(&run, "samples"), column(&run, "verdict")], [["41"], ["ok"]], "{text}{}", run.err);
    }
    let kerr = "--spin 0.5 --field scalar -l 1 --sigma 0 --digits 5 --format csv";
    let run = run_on(run(&format!("evolve {kerr} --tau 0:10:0.5")).out, &format!("audit file {kerr}"));
    assert!(
        run.code == 0 && run.err.contains("42 rows that are not for sigma = 0, harmonic = 1"),
        "{}",
        run.err
    );
}

#[test]
fn the_exit_code_follows_the_last_file_and_the_picture_shows_all() {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("good"), written("", |t, v| format!("{t} {v}"))).unwrap();
    std::fs::write(directory.path().join("bad"), written("", |t, _| format!("{t} 0.1"))).unwrap();
    let audit = |files: &str| run_in(directory.path(), &format!("audit {files} {PROBLEM} --plot audit.svg"));
    let run = audit("bad good");
    assert!(
        run.code == 0
            && run.out.starts_with("file,samples,largest_error,rms_error,order,verdict,remark\nbad,41,")
    );
    let picture = std::fs::read_to_string(directory.path().join("audit.svg")).unwrap();
    assert!(["bad", "good", "true signal", "The errors"].iter().all(|text| picture.contains(text)));
    assert_eq!((audit("good bad").code, audit("good --output good").code), (1, 2));
}

#[test]
fn bad_series_and_flags_name_their_cause() {
    let cases = [
        ("0 1\n1 2\n", "", "one observer"),
        ("0 1\n1 2\n", "--sigma 0,1", "one observer"),
        ("0 1\n1 2\n", "--sigma 0 --tolerance 0", "tolerance = 0"),
        ("0 1\n1 2\n", "--sigma 0 --refinement 1", "refinement = 1"),
        ("0 1\n", "--sigma 0", "two different times"),
        ("0 1\n2e6 2\n", "--sigma 0", "limits"),
        ("0 1\n1 x2\n", "--sigma 0", "line 2: column value"),
        ("step,t,x,y\n0,0,1,1\n1,1,2,2\n", "--sigma 0", "--columns"),
        ("tau,sigma,value\n0,1,1\n1,1,2\n", "--sigma 0", "no row is for sigma = 0"),
    ];
    for (text, flags, cause) in cases {
        let run = run_on(text, &format!("audit file {flags}"));
        assert!(run.code == 2 && run.err.contains(cause), "{text}{}{}", run.out, run.err);
    }
}

fn fixture(name: &str) -> String {
    std::fs::read_to_string(format!("{}/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn the_series_that_once_failed_have_their_verdicts() {
    let cases = [
        ("abs_profile.dat", "ok", "modulus"),
        ("undiagnosed.dat", "other-problem", "r + 2M ln(r - 2M)"),
        ("false_shift.dat", "coarse", "finer"),
    ];
    for (name, verdict, remark) in cases {
        let run = run_on(fixture(name), "audit file --psi exp(-(rstar-12)^2/9) --rstar 25 --format csv");
        assert!(
            column(&run, "verdict") == [verdict] && column(&run, "remark")[0].contains(remark),
            "{}",
            run.out
        );
    }
    let flags = "--radius 20 --time 20,30 --digits 6 --format csv";
    let sampled = run_on(fixture("fortran_pulse.dat"), &format!("evolve --psi-file file {flags}"));
    assert_eq!(
        column(&sampled, "value"),
        column(&run(&format!("evolve --psi exp(-(rstar-10)^2/4) {flags}")), "value")
    );
}

#[test]
fn our_own_series_are_read_at_either_end() {
    let pulse = "--psi exp(-(rstar-10)^2/4) --digits 5";
    for format in ["json", "csv"] {
        let evolved =
            run(&format!("evolve {pulse} --radius horizon,20,inf --time 0..30 --format {format}")).out;
        for place in ["horizon", "20", "inf"] {
            let run = run_on(&evolved, &format!("audit file {pulse} --radius {place} --format csv"));
            assert_eq!(
                [column(&run, "samples"), column(&run, "verdict")],
                [["31"], ["ok"]],
                "{format} {place}"
            );
        }
    }
}

#[test]
fn names_stay_text_and_errors_keep_their_digits() {
    let directory = tempfile::tempdir().unwrap();
    let content = written("", |t, v| format!("{t} {}", 1.3 * v.parse::<f64>().unwrap()));
    std::fs::write(directory.path().join("=ψ[1]"), content).unwrap();
    let printed =
        |format: &str| run_in(directory.path(), &format!("audit =ψ[1] {PROBLEM} --format {format}")).out;
    assert!(printed("csv").contains("\n'=ψ[1],"));
    assert!(
        printed("latex").contains(r"=$\psi${[}1] & $41$ & ") && printed("latex").contains("$0.300$"),
        "{}",
        printed("latex")
    );
}
