use crate::run_in;
use std::fs::read_to_string;

fn pages() -> Vec<String> {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = root.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    docs.chain([root.join("README.md")])
        .filter(|path| path.extension().is_some_and(|end| end == "md"))
        .map(|path| read_to_string(path).unwrap())
        .collect()
}

/// A directory with the files that the examples name.
fn with_files() -> tempfile::TempDir {
    let directory = tempfile::tempdir().unwrap();
    let series =
        crate::run("evolve --psi exp(-(rstar-10)^2/4) --rstar 30 --time 0..60 --digits 4 --format csv").out;
    let ringing = |time: f64| {
        (-0.0889623 * time).exp() * (0.3736717 * time).cos()
            + 0.5 * (-0.2739149 * time).exp() * (0.346711 * time).cos()
    };
    let ringdown: String =
        (0..200).map(|k| f64::from(k) / 2.0).map(|time| format!("{time} {:.5}\n", ringing(time))).collect();
    let files = [
        ("ringdown.dat", &*ringdown),
        ("frequencies.csv", "n,re_omega,im_omega\n0,0.3737,-0.0890\n"),
        ("coarse.dat", &series),
        ("fine.dat", &series),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(directory.path().join(name), text).unwrap());
    directory
}

/// Each `$ hyperqnm ...` line of a `console` block runs, and prints the lines under it. `...` ends a comparison.
#[test]
fn the_examples_of_the_manual_hold() {
    let mut count = 0;
    for page in pages() {
        let directory = with_files();
        let blocks = page.split("```console\n").skip(1).map(|block| block.split("```").next().unwrap());
        for example in blocks.flat_map(|block| block.split("$ hyperqnm ").skip(1)) {
            let (line, shown) = example.split_once('\n').unwrap();
            let run = run_in(directory.path(), line);
            assert_eq!(run.code, 0, "{line}: {}", run.err);
            let mut printed = run.out.lines();
            for start in shown.lines().map(|shown| shown.split("...").next().unwrap()) {
                assert!(
                    printed.next().is_some_and(|printed| printed.starts_with(start)),
                    "{line} prints\n{}",
                    run.out
                );
            }
            count += 1;
        }
    }
    assert!(count >= 10);
}

#[test]
fn the_help_has_examples_and_the_manual_has_every_flag() {
    let (directory, manual) = (with_files(), pages().concat());
    assert!(run_in(directory.path(), "--version").out.contains(env!("CARGO_PKG_VERSION")));
    for command in hyperqnm::Command::all() {
        let help = run_in(directory.path(), &format!("{} --help", command.name())).out;
        let examples: Vec<&str> = help.lines().filter_map(|line| line.strip_prefix("  hyperqnm ")).collect();
        assert!(
            !examples.is_empty()
                && examples.iter().all(|example| run_in(directory.path(), example).code == 0),
            "{help}"
        );
        assert!(
            command.flags().all(|flag| ["table", "file"].contains(&flag.name)
                || manual.contains(&format!("--{}`", flag.name))),
            "{command:?}"
        );
    }
}

#[test]
fn the_help_tells_of_the_two_traps() {
    let help = crate::run("modes --help").out.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(help.contains("renumbered") && help.contains("Without --metric, r is in units of r+"), "{help}");
}
