use crate::{Run, column, command, run, run_in, run_on};
use serde_json::Value;
use std::fs::read_to_string;
use std::process::Stdio;

const COLUMNS: [(&str, &str); 8] = [
    ("modes --overtones 0,1", "field,ell,kappa,family,n,re_s,im_s,re_omega,im_omega,error,status,track"),
    ("eigenfunctions --overtones 0", "family,n,sigma,re_phi,im_phi,error"),
    ("amplitudes --overtones 0 --initial -sigma", "family,n,sigma,re_s,im_s,re_amplitude,im_amplitude,error"),
    ("cut --s -0.17", "s,sigma,density,error"),
    ("reconstruct --tau 20,30", "tau,sigma,value,modes,cut,error,route"),
    ("evolve --tau 0..3", "tau,sigma,value,error"),
    ("excitation --overtones 0", "field,ell,kappa,parity,n,re_b,im_b,error"),
    ("geometry", "sigma,r,rho,height,g_tau_tau,g_tau_sigma,g_sigma_sigma"),
];

#[test]
fn every_command_has_its_columns_in_every_format_and_a_picture() {
    let directory = tempfile::tempdir().unwrap();
    for (line, header) in COLUMNS {
        let csv = run_in(directory.path(), &format!("{line} --format csv --plot picture.svg"));
        assert_eq!((csv.code, csv.out.lines().next(), csv.err.as_str()), (0, Some(header), ""), "{line}");
        let picture = read_to_string(directory.path().join("picture.svg")).unwrap();
        assert!(picture.starts_with("<svg") && picture.contains("#0072B2"), "{line}");

        let json: Vec<serde_json::Map<String, Value>> =
            serde_json::from_str(&run(&format!("{line} --format json")).out).unwrap();
        assert_eq!(json.len() + 1, csv.out.lines().count());
        assert_eq!(json[0].keys().cloned().collect::<Vec<_>>().join(","), header);
        let table = run(line).out;
        assert!(table.lines().all(|row| row.chars().count() <= 100), "{table}");
    }
}

#[test]
fn the_table_for_people_has_the_wanted_quantity_first_in_plain_decimals() {
    let expected = "\
field = gravitational, ell = 2, kappa = 0, family = ringing, status = ok

 n  re_omega [1/M]  im_omega [1/M]  error [1/M]
 0       0.373672       -0.0889623";
    let table = run("modes --overtones 0,10 --digits 3").out;
    assert!(table.starts_with(expected), "{table}");
    let wide = run("modes --spin 0.5,0.9 -m all --mass 62").out;
    assert!(wide.lines().all(|row| row.len() <= 100), "{wide}");
    assert!(run("modes --spin 0.5").out.contains("im_separation"));
}

#[test]
fn geometry_is_infinite_at_scri_and_names_bertotti_robinson() {
    assert!(
        run("geometry --sigma 0 --format csv --digits 1")
            .out
            .ends_with("0,inf,5.000e-1,-inf,0,5.000e-1,1.000e0\n")
    );
    assert!(run("geometry --sigma 0 --format json").out.contains("\"r\": null"));
    let limit = run("geometry --kappa 1 --gauge cauchy --sigma 0.25 --format csv --digits 1");
    assert!(
        limit.out.ends_with("0.25,1.000e0,1.250e-1,0,-7.500e-1,-5.000e-1,0\n")
            && limit.err.contains("Bertotti-Robinson")
    );
}

#[test]
fn verify_writes_its_reports_with_the_verdict_first() {
    let directory = tempfile::tempdir().unwrap();
    let run = run_in(directory.path(), "verify --kappa 0.5");
    assert!(run.code == 0 && run.out.starts_with("agree"));
    let file = |name: &str| read_to_string(directory.path().join("hyperqnm-report").join(name)).unwrap();
    assert!(file("residuals.csv").starts_with("tau,sigma,spectral,timedomain,residual,tolerance\n"));
    assert!(
        file("tails.csv")
            .starts_with("sigma,timedomain_exponent,spectral_exponent,expected_exponent,verdict\n")
    );
    assert_eq!(file("modes.csv").matches("agree").count(), 5);
    let summary: Value = serde_json::from_str(&file("summary.json")).unwrap();
    assert_eq!(
        (&summary["checks"]["tails"]["verdict"], &summary["problem"]["kappa"]),
        (&"agree".into(), &0.5.into())
    );
    let report = file("report.html");
    assert!(report.find("The two methods agree</h1>").unwrap() < report.find("<svg").unwrap());
    assert!(report.matches("<svg").count() == 5 && !report.contains("http") && !report.contains("<script"));
    assert!(report.contains("sigma*(1-sigma)") && !report.contains("log10"));
    assert!(
        ["The signal", "The ringdown", "The tail"]
            .map(|title| report.find(&format!("\n{title}\n")).unwrap())
            .is_sorted()
    );
}

#[test]
fn exit_codes_tell_disagreement_from_a_lack_of_accuracy() {
    let disagreeing = run("verify --sigma 0 --overtones 1..5");
    assert!(disagreeing.code == 1 && disagreeing.out.starts_with("disagree"));
    let truncated = run("reconstruct --overtones 0 --tau 12 --format csv");
    assert_eq!((truncated.code, truncated.out.lines().count()), (3, 4));
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    for line in [
        "modes --kappa 0:0.9:0.1 --family all --overtones 0..2",
        "evolve --digits 18",
        "reconstruct --kappa 0.3",
        "verify --format json",
    ] {
        let [one, three] = [1, 3].map(|threads| run(&format!("{line} --threads {threads}")));
        assert!(one.code == 0 && one.out == three.out && one.err == three.err, "{line}");
    }
}

#[test]
fn a_failed_command_leaves_its_output_file_as_it_was() {
    let directory = tempfile::tempdir().unwrap();
    assert_eq!(run_in(directory.path(), "modes --output modes.txt").out, "");
    assert_eq!(run_in(directory.path(), "modes --kappa 2 --output modes.txt").code, 2);
    assert_eq!(read_to_string(directory.path().join("modes.txt")).unwrap(), run("modes").out);
    assert_eq!(directory.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_closed_pipe_is_a_quiet_end() {
    for format in ["table", "csv", "json"] {
        let mut command =
            command(&std::env::temp_dir(), &format!("evolve --tau 0:100:0.01 --format {format}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}

#[test]
fn a_latex_table_has_its_labels_first_and_only_the_digits_that_hold() {
    let line = "modes --metric 1-2*r^2/(r^3+g_0) --parameter g_0=0,0.5 --field scalar -l 1 --overtones 0 --digits 5 --format latex";
    let table = run(line).out;
    assert!(
        table.contains(r"g\_0 & $\mathrm{Re}\,M\omega$")
            && table.contains(r"$0.5$ & $0.29926$ & $-0.092869$ \\"),
        "{table}"
    );
    let noisy = crate::run_on(
        include_str!("../../fixtures/noisy.dat"),
        "evolve --initial-file file --tau 0 --sigma 0.5 --format latex",
    );
    assert!(noisy.out.contains("$0.25$"), "{}", noisy.out);
}

#[test]
fn our_own_tables_of_other_holes_pass_their_audit() {
    for (sweep, hole) in [
        ("--lambda 0,0.02 --charge 0.5 --family all", ""),
        ("--parameter n=0.1,0.5", "--metric 1-2*r^2/(r^3+n)"),
    ] {
        let table =
            run(&format!("modes {sweep} {hole} --field scalar -l 0 --overtones 0,1 --format csv")).out;
        let checked = crate::run_on(
            &table,
            &format!("check file {hole} {}", if hole.is_empty() { "" } else { "--parameter n=0" }),
        );
        assert_eq!(checked.code, 0, "{table}{}{}", checked.out, checked.err);
    }
}

#[test]
fn a_mass_that_is_not_the_metrics_own_is_named_and_other_units_can_be_chosen() {
    let halo = "modes --metric 1-2*M/r-0.6/(r+12) --parameter M=1 --field scalar --overtones 0 --format csv";
    let number = |run: &Run, name: &str| column(run, name)[0].parse::<f64>().unwrap();
    let plain = run(&format!("{halo} --mass 10"));
    assert!(plain.code == 0 && plain.err.contains("a mass of 1.3") && plain.err.contains("--unit r"));
    // The horizon is the root of r^2 + 9.4 r - 24.
    for (unit, length) in [("r", 1.0), ("M", 1.3), ("2M", 2.6), ("r+", 46.09f64.sqrt() - 4.7)] {
        let chosen = run(&format!("{halo} --mass 10 --unit {unit}"));
        assert_eq!((chosen.code, &*chosen.err), (0, ""));
        assert!((number(&chosen, "re_omega") / length - 0.454899).abs() < 1e-6, "{unit}");
        assert!((number(&chosen, "im_omega") / length + 0.089278).abs() < 1e-6, "{unit}");
        assert_eq!(column(&chosen, "frequency_hz"), column(&plain, "frequency_hz"));
        let checked = run_on(&chosen.out, &format!("check file --metric 1-2*M/r-0.6/(r+12) --unit {unit}"));
        assert_eq!(checked.code, 0, "{unit}: {}", checked.err);
    }
    assert_eq!(run("modes --metric 1-2*M/r --parameter M=3 --field scalar --overtones 0").err, "");
    let massless = run("modes --metric 1-1/r^2 --field scalar --overtones 0 --unit 2M");
    assert!(massless.code == 2 && massless.err.contains("M > 0"));
}

#[test]
fn masses_are_a_list_and_mirror_modes_say_so() {
    let listed = run("modes --spin 0.7 --overtones 0,1 --mass 30,60 --mirror --digits 3 --format csv");
    let hertz: Vec<f64> =
        crate::column(&listed, "frequency_hz").iter().map(|cell| cell.parse().unwrap()).collect();
    assert_eq!(
        [crate::column(&listed, "mass"), crate::column(&listed, "mirror")],
        [["30", "30", "60", "60"], ["true"; 4]]
    );
    assert!((hertz[0] / hertz[2] - 2.0).abs() < 1e-4);
    assert!(!run("modes --spin 0.7 --overtones 0 --mass 30 --format csv").out.contains("mirror"));
}
