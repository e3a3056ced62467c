//! No output is lost, wherever its path leads.

use crate::{command, run_in};
use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::symlink;
use std::process::Stdio;

const MODES: &str = "modes --overtones 0 --format csv --output";

#[test]
fn a_link_to_standard_output_appends_to_the_log() {
    let directory = tempfile::tempdir().unwrap();
    let log = directory.path().join("log");
    fs::write(&log, "earlier\n").unwrap();
    symlink("/dev/stdout", directory.path().join("link")).unwrap();
    let appending = File::options().append(true).open(&log).unwrap();
    assert!(
        command(directory.path(), &format!("{MODES} link")).stdout(appending).status().unwrap().success()
    );
    assert!(fs::read_to_string(log).unwrap().starts_with("earlier\nfield,ell"));
}

#[test]
fn a_warning_follows_the_table_in_a_shared_file() {
    let directory = tempfile::tempdir().unwrap();
    let log = File::create(directory.path().join("log")).unwrap();
    let mut warning =
        command(directory.path(), "eigenfunctions --overtones 8 --format csv --output /dev/stdout");
    warning.stdout(log.try_clone().unwrap()).stderr(log).status().unwrap();
    let text = fs::read_to_string(directory.path().join("log")).unwrap();
    assert!(text.starts_with("family,n,sigma") && text.contains("algebraically special"), "{text}");
}

#[test]
fn a_pipe_serves_each_value_of_a_list() {
    let samples: String = (0..=200)
        .map(|k| f64::from(k) / 10.0)
        .map(|x| format!("{x} {}\n", (-(x - 10.0).powi(2) / 2.0).exp()))
        .collect();
    let line = "evolve --kappa 0,1/3 --psi-file /dev/stdin --radius 20 --time 10 --digits 3 --format csv";
    let directory = tempfile::tempdir().unwrap();
    let mut child =
        command(directory.path(), line).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(samples.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success());
    assert_eq!(String::from_utf8(output.stdout).unwrap().lines().count(), 3);
}

#[test]
fn a_dangling_link_gets_its_target() {
    let directory = tempfile::tempdir().unwrap();
    symlink("target", directory.path().join("link")).unwrap();
    assert_eq!(run_in(directory.path(), &format!("{MODES} link")).code, 0);
    assert!(directory.path().join("link").is_symlink() && directory.path().join("target").is_file());
}

#[test]
fn one_file_under_two_names_and_a_flag_for_a_name_are_refused() {
    let directory = tempfile::tempdir().unwrap();
    for rest in ["s.svg --plot ./s.svg", "--help", "table --plot --digits"] {
        assert_eq!(run_in(directory.path(), &format!("{MODES} {rest}")).code, 2, "{rest}");
    }
    assert_eq!(directory.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let directory = tempfile::tempdir().unwrap();
    let mut long = command(directory.path(), "evolve --tau 0:100:0.01 --output /dev/stdout");
    let mut child = long.stdout(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_read_only_file_is_refused_and_kept() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("table");
    std::fs::write(&path, "kept").unwrap();
    std::fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o444)).unwrap();
    let run = crate::run_in(directory.path(), "modes --output table");
    assert!(
        run.code == 2 && run.err.contains("read-only") && std::fs::read_to_string(path).unwrap() == "kept"
    );
}
