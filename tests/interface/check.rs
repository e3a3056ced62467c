//! Tables of frequencies as people have them.

use crate::{Run, column, run, run_on};

fn check(table: &str, flags: &str) -> Run {
    run_on(table, &format!("check file --format csv {flags}"))
}

fn fixture(name: &str, flags: &str) -> Run {
    check(
        &std::fs::read_to_string(format!("{}/fixtures/tables/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap(),
        flags,
    )
}

fn assert_all(run: &Run, verdict: &str, rows: usize, what: &str) {
    assert_eq!(column(run, "verdict"), vec![verdict; rows], "{what}\n{}{}", run.out, run.err);
    assert_eq!(run.code, i32::from(verdict != "ok"), "{what}");
}

#[test]
fn the_tables_that_once_failed_have_their_verdicts() {
    let cases = [
        ("no_header.dat", "", "units", 12),
        ("no_header.dat", "--unit 2M", "ok", 12),
        ("table.tex", "--field scalar", "ok", 4),
        ("complex.md", "", "ok", 3),
        ("numpy_complex.txt", "", "ok", 3),
        ("other_names.csv", "--field scalar", "ok", 2),
        ("two_methods.csv", "--field scalar --columns l,n,_,_,re_omega,im_omega", "ok", 3),
        ("unlabelled.dat", "--field scalar", "ok", 6),
        ("positive_damping.csv", "", "ok", 3),
        ("doubles.csv", "", "ok", 8),
        ("charge_column.csv", "", "ok", 4),
        ("kerr.csv", "", "ok", 2),
        ("junk.csv", "", "wrong", 2),
    ];
    for (name, flags, verdict, rows) in cases {
        assert_all(&fixture(name, flags), verdict, rows, name);
    }
    assert_eq!(
        column(&fixture("failed_row.dat", "--field scalar"), "verdict"),
        ["ok", "ok", "missing", "ok"]
    );
    assert_eq!(column(&fixture("unlabelled.dat", "--field scalar"), "n"), ["0", "0", "1", "1", "2", "2"]);
    assert!(column(&fixture("positive_damping.csv", ""), "remark")[0].contains("sign"));
    assert!(
        fixture("other_names.csv", "--field scalar").err.contains("'scheme', 'step', 'spread' are not read")
    );
    let ambiguous = fixture("two_methods.csv", "--field scalar");
    assert!(
        ambiguous.code == 2
            && ["'re_shoot' or 're_cf'", "--columns"].iter().all(|text| ambiguous.err.contains(text))
    );
}

/// Each has two rows, and all are right.
const LAYOUTS: &[(&str, &str)] = &[
    ("0.37367-0.08896j\n0.34671-0.27391j\n", ""),
    ("[(0.37367-0.08896j), (0.34671-0.27391j)]", ""),
    ("Out[3]= {{2, 0, 0.37367 - 0.08896 I},\n {2, 1, 0.34671 - 0.27391 I}}", ""),
    ("(0, 0.37367, -0.08896)\n(1, 0.34671, -0.27391)\n", ""),
    ("   n             omega\n0  1  0.34671-0.27391j\n1  0  0.37367-0.08896j\n", ""),
    ("[0.37367-0.08896j 0.34671-0.27391j]\n", ""),
    ("2-element Vector{ComplexF64}:\n 0.37367 - 0.08896im\n 0.34671 - 0.27391im\n", ""),
    ("{{0, 0.37367`5. - 0.08896`5.*I}, {1, 0.34671 - 2.7391*^-1 I}}", ""),
    ("n omega\n0 0.37367 - 0.08896 I\n1 0.34671 - i 0.27391\n", ""),
    ("n,omega\n0,(0.37367,-0.08896)\n1,\"(0.34671, -0.27391)\"\n", ""),
    ("n,w\n0,np.complex128(0.37367-0.08896j)\n1,\"Complex[0.34671, -0.27391]\"\n", ""),
    ("# 1:l 2:n 3:Re(omega) 4:Im(omega)\n3 0 0.59944 -0.09270\n2 1 0.34671 -0.27391\n", ""),
    (
        "# [1] = overtone\n# [2] = l\n# [3] = real part\n# [4] = imaginary part\n0 3 0.59944 -0.09270\n1 2 0.34671 -0.27391\n",
        "",
    ),
    ("# the real and imaginary parts\n0 0.37367 -0.08896\n1 0.34671 -0.27391\n", ""),
    ("# n, wR, wI\n0 0.37367 -0.08896\n1 0.34671 -0.27391 # converged\n", ""),
    ("3 0 0.59944 -0.09270\n2 1 0.34671 -0.27391\n", ""),
    ("n Re omega Im omega\n0 0.37367 -0.08896\n1 0.34671 -0.27391\n", ""),
    ("l  n  Re(2M w)  -Im(2M w)\n3  0  1.19889  0.18541\n   1  1.16529  0.56260\n", ""),
    (
        "| l | n | **Mω** |\n|:-:|:-:|--|\n| 3 | 0 | $0.59944-0.09270\\,i$ |\n|   | 1 | 0.58264(3) − 0.28130(1)i |\n\nBy Leaver's method.\n",
        "",
    ),
    (
        "\\begin{table}\\caption{Modes, n & l}\n\\begin{tabular}{cc|cc}\n$\\ell$ & $n$ & \\multicolumn{2}{c}{$M\\omega$} \\\\\n & & Re & Im \\\\ \\hline\n\
         \\multirow{2}{*}{3} & 0 & $0.599\\,44$ & $-9.270\\times10^{-2}$ \\\\[2pt] % good\n & 1 &\n0.58264 & $-0.28130 \\pm 0.00002$\n\\end{tabular}\\end{table}\n",
        "",
    ),
    ("n & $M\\omega$ \\\\\n$n=1$ & $0.34671-0.27391i$ \\\\\n$n=0$ & $0.37367-0.08896i$ \\\\\n", ""),
    ("n,omega_R,tau\n0,0.37367,11.241\n1,0.34671,3.6508\n", ""),
    ("n,f,damping time\n0,0.059472,11.241\n1,0.055181,3.6508\n", ""),
    ("n,f [Hz],tau [ms]\n0,194.7,3.433\n1,180.7,1.115\n", "--mass 62"),
    ("s,l,n,re,im\n0,0,0,0.11045,-0.10490\n-1,1,0,0.24826,-0.09249\n", ""),
    ("Q/M;n;Re r_+ω;Im r_+ω\n0;0;0,74734;-0,17792\n0,8;0;0,64195;-0,14343\n", ""),
    ("Λ,l,n,re,im\n0.02,2,0,0.33839,-0.08176\n0,2,0,0.37367,-0.08896\n", ""),
    ("g,omega\n0,0.29294-0.09766i\n0.5,0.29926-0.09287i\n", "--metric 1-2*r^2/(r^3+g) --field scalar -l 1"),
    ("a/M,m,omega\n0.7,2,0.53260-0.08079i\n0.7,-2,-0.53260-0.08079i\n", ""),
    ("0.0 0.37367 -0.08896 4.0 0.0\n0.7 0.53260 -0.08079 2.90317 0.18316\n", ""),
    ("# l = 3\nn re im\n0 0.59944 -0.09270\n\n# l = 2\n1 0.34671 -0.27391\n", ""),
    ("run,n,re_omega,im_omega\n#1,0,0.37367,-0.08896\n#2,1,0.34671,-0.27391\n", ""),
    ("x;y;z\n-0.08896;0.37367;0\n-0.27391;0.34671;1\n", "--columns im_omega,re_omega,n"),
];

#[test]
fn tables_are_read_as_people_have_them() {
    for (table, flags) in LAYOUTS {
        assert_all(&check(table, flags), "ok", 2, table);
    }
}

#[test]
fn our_own_tables_are_read_in_every_format() {
    for format in ["table", "latex", "csv", "json"] {
        let problems = ["--field scalar -l 3 --kappa 0.5", "--spin 0.5,0.9 -m -1 --digits 6"];
        // In Kerr the table for people has a second block.
        for flags in &problems[..if format == "table" { 1 } else { 2 }] {
            let table = run(&format!("modes {flags} --overtones 0,1 --format {format}")).out;
            assert_all(&check(&table, ""), "ok", if flags.contains("spin") { 4 } else { 2 }, &table);
        }
    }
}

#[test]
fn nothing_is_left_out_in_silence() {
    let run = run_on(
        b"# M\xfcller\0\nn,Re \xcf\x89,Im \xcf\x89,cpu\n0,0.37367,-0.08896,3\n#1,0.3,-0.2,4\n",
        "check file",
    );
    assert!(
        run.code == 0 && run.err.contains("'cpu' is not read") && run.err.contains("line 4"),
        "{}",
        run.err
    );
    assert_eq!(
        column(&check("n re im\n0 failed\n1 0.34671 -0.27391\n2 did not converge\n", ""), "verdict"),
        ["missing", "ok", "missing"]
    );
}

#[test]
fn one_convention_holds_for_the_whole_table() {
    let mixed = check("n,re,im\n0,0.37367,-0.08896\n1,0.34671,0.27391\n2,0.30105,-0.47828\n", "");
    assert_eq!(column(&mixed, "verdict"), ["ok", "wrong", "ok"]);
    assert!(column(&mixed, "remark")[1].contains("sign"));
    assert_all(&check("n,re,im\n0,0.37367,-0.08896\n", "--unit 2M"), "units", 1, "M for 2M");
    assert_all(&check("n,re,im,error\n0,0.4,-0.1,1\n", ""), "wrong", 1, "one digit");
}

#[test]
fn a_table_for_another_problem_gets_that_hint() {
    let cases = [
        ("n,re,im\n0,0.48364,-0.09676\n1,0.46385,-0.29560\n", "", "field = scalar, l = 2"),
        ("re,im\n1.21201,-0.09527\n", "", "field = gravitational, l = 6"),
        ("n,re,im\n0,0.49653,-0.18498\n", "", "field = electromagnetic, l = 1, as 2M omega"),
        ("n,re,im\n0,0.53260,-0.08079\n", "--spin 0.7 -m 0", "l = 2, m = 2"),
    ];
    for (table, flags, hint) in cases {
        let run = check(table, flags);
        assert!(
            run.code == 1 && run.err.contains(hint) && column(&run, "remark")[0].contains(hint),
            "{table}{}",
            run.out
        );
    }
}

#[test]
fn what_is_ambiguous_names_the_choices() {
    let cases = [
        ("0.5 0.38168 -0.08961\n0.8 0.40122 -0.08964\n", "", "--columns"),
        ("0 0 0.11045 -0.10490\n0 1 0.08612 -0.34805\n", "--field scalar", "--columns"),
        ("n,WKB,Leaver\n0,0.3732-0.0892i,0.3737-0.0890i\n", "", "'WKB' or 'Leaver'; choose with --columns"),
        ("n,f_hz,tau_s\n0,194.7,0.003433\n", "", "--mass"),
        ("n,re,im\n0,0.37367,-0.08896\n", "--columns n,real,colour", "'colour' is no column"),
        ("n,re,im\n0,0.37367,-0.0x896\n", "", "line 2: column im_omega"),
        ("n re im\n0 0.37367 -0.08896\nn l error\n0 2 1e-5\n", "", "line 3: a table with other columns"),
        ("a,Q,omega\n0.5,0.5,0.4-0.09i\n", "", "no charge"),
    ];
    for (table, flags, cause) in cases {
        let run = check(table, flags);
        assert!(run.code == 2 && run.err.contains(cause), "{table}{}{}", run.out, run.err);
    }
}
