//! Tables of frequencies as people have them.

use crate::{Run, column, run, run_on};

const HALO: &str = "--metric 1-2*M/r-0.6/(r+12) --field scalar";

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
        ("coloured.tex", "", "ok", 4),
        ("footnote.tex", "", "ok", 2),
        ("precision_mark.m", "", "ok", 4),
        ("pandas.json", "", "ok", 4),
        ("numpy_scalars.txt", "", "ok", 4),
        ("resolution_n.csv", "", "ok", 3),
        ("hertz.csv", "", "ok", 2),
        ("negative_spin.csv", "-l 2 -m 2", "ok", 2),
        ("separation.csv", "", "wrong", 2),
        ("own_hint.csv", "", "imprecise", 4),
        ("own_hint.csv", "--tolerance 1e-7", "ok", 4),
        ("rough_2m.csv", "", "units", 4),
        ("rough_label.csv", "", "mislabelled", 3),
        ("halo_mass.csv", HALO, "units", 1),
        ("halo_mass.csv", &format!("{HALO} --unit r"), "ok", 1),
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

#[test]
fn each_fault_is_told_with_its_cause() {
    assert_eq!(column(&fixture("starred.tex", ""), "verdict"), ["ok", "mislabelled", "mislabelled", "ok"]);
    assert_eq!(column(&fixture("aastex.tex", ""), "verdict"), ["wrong", "ok", "ok", "ok"]);
    let (grid, rough) = (fixture("resolution_n.csv", ""), fixture("own_hint.csv", ""));
    assert!(column(&grid, "n") == ["0"; 3] && grid.err.contains("size of a grid"));
    let first = ["correct_digits", "remark", "deviation"].map(|name| column(&rough, name).swap_remove(0));
    assert!(
        first == ["8", "", "7.9e-9"]
            && column(&rough, "re_true")[0].starts_with("3.73671684418")
            && rough.err.is_empty(),
        "{}",
        rough.out
    );
    let cases = [
        (fixture("separation.csv", ""), "off by 2.0e0: it is A + S(S + 1)"),
        (fixture("rough_2m.csv", ""), "2M omega, and is good to 6 digits"),
        (fixture("rough_label.csv", ""), "n = 3, and is good to 7 digits"),
        (fixture("halo_mass.csv", HALO), "unit of r"),
        (check("n,re,im\n0,0.37316,-0.08922\n", ""), "WKB value of order 3"),
        (check("n,re,im\n1,0.34630,-0.27348\n", ""), "WKB value of order 6"),
        (check("l,omega\n1,-0.081565i\n", "--lambda 0.02 --field scalar"), "n = 0 of the family imaginary"),
    ];
    for (run, cause) in cases {
        assert!(column(&run, "remark")[0].contains(cause), "{cause}\n{}", run.out);
    }
}

#[test]
fn a_long_table_that_is_rough_and_in_other_units_is_known_for_that() {
    let modes = run("modes --overtones 0..300 --unit 2M --format csv");
    let rough = |(n, (re, im)): (usize, (String, String))| {
        format!("{n},{:.12},{im}\n", re.parse::<f64>().unwrap() + 3e-6)
    };
    let rows: String = column(&modes, "re_omega")
        .into_iter()
        .zip(column(&modes, "im_omega"))
        .enumerate()
        .map(rough)
        .collect();
    assert_all(&check(&format!("n,re,im\n{rows}"), ""), "units", 301, "rough");
}

#[test]
fn greybody_factors_are_checked() {
    let own = run("greybody --field scalar -l 0,1 --omega 0.1,0.3 --digits 5 --format csv").out;
    assert_all(&check(&own, ""), "ok", 4, "our own");
    let share: f64 = column(&run("greybody --omega 0.4 --format csv"), "transmission")[0].parse().unwrap();
    let table =
        format!("Mω,Γ\n0.4,{share:.5}\n0.4,{:.5}\n0.8,{share:.5}\n0.4,{:.5}\n", 1.0 - share, share + 1e-3);
    assert_eq!(column(&check(&table, ""), "verdict"), ["ok", "wrong", "units", "imprecise"]);
}

#[test]
fn wide_tables_have_a_row_for_each_mode() {
    let cells = [
        ["0.37367-0.08896i", "0.34671-0.27391i", "0.59944-0.09270i"],
        ["0.40122-0.08964i", "0.37690-0.27494i", "--"],
    ];
    let rows = |between: &str, end: &str| {
        format!("0{between}{}{end}0.8{between}{}{end}", cells[0].join(between), cells[1].join(between))
    };
    let tables = [
        format!("Q,\"l=2,n=0\",\"l=2,n=1\",\"l=3,n=0\"\n{}", rows(",", "\n")),
        format!("Q;l=2;;l=3\n;n=0;n=1;n=0\n{}", rows(";", "\n")),
        format!("Q omega_l2_n0 omega_l2_n1 omega_l3_n0\n{}", rows(" ", "\n")),
        format!("| Q/M | (2,0) | (2,1) | (3,0) |\n|--|--|--|--|\n| {}", rows(" | ", " |\n| ")),
        format!(
            "$Q$ & $M\\omega_{{20}}$ & $M\\omega_{{21}}$ & $M\\omega_{{30}}$ \\\\\n{}",
            rows(" & ", " \\\\\n")
        ),
        format!(
            "& \\multicolumn{{2}}{{c}}{{$\\ell=2$}} & $\\ell=3$ \\\\\n$Q$ & $n=0$ & $n=1$ & $n=0$ \\\\\n{}",
            rows(" & ", " \\\\\n")
        ),
    ];
    for table in tables {
        let run = check(&table, "");
        assert_all(&run, "ok", 5, &table);
        assert!(
            column(&run, "n") == ["0", "1", "0", "0", "1"] && run.err.contains("1 cells without a value"),
            "{table}"
        );
    }
    let parted = "l & \\multicolumn{2}{c}{n=0} & \\multicolumn{2}{c}{n=1} \\\\\n & Re & -Im & Re & -Im \\\\\n2 & 0.37367 & 0.08896 & 0.34671 & 0.27391 \\\\\n";
    assert_all(&check(parted, ""), "ok", 2, parted);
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
    ("{\"n\": 0, \"omega\": [0.37367, -0.08896]}\n{\"omega\": [0.34671, -0.27391], \"n\": 1}\n", ""),
    (
        "{\"l\": 3, \"modes\": [{\"n\": 0, \"w\": {\"re\": 0.59944, \"im\": -0.0927}}, {\"n\": 1, \"w\": {\"re\": 0.58264, \"im\": -0.2813}}]}",
        "",
    ),
    ("{(3, 0): (0.59944-0.0927j), (2, 1): np.complex128(0.34671-0.27391j)}", ""),
    ("[mpc(real='0.37367', imag='-0.08896'), mpc(real='0.34671', imag='-0.27391')]", ""),
    (
        "(* By Leaver's method *)\n{<|n -> 0, w -> 0.37367 - 0.08896 I|>, <|n -> 1, w -> 0.34671 - 0.27391 I|>}",
        "",
    ),
    ("array([[ 0.     ,  0.37367, -0.08896],\n       [ 1.     ,  0.34671, -0.27391]], dtype=float32)", ""),
    (
        "a_over_M,n,re,im\n0,0,0.29294,-0.09766\n0.5,0,0.29926,-0.09287\n",
        "--metric 1-2*r^2/(r^3+a) --field scalar -l 1",
    ),
    ("a_over_M,n,re,im\n50,0,0.37367,-0.08896\n100,0,0.37367,-0.08896\n", ""),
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
        (
            "n & omega \\\\\n0 & 0.37367-0.08896i \\\\\n1 & \\mine{0.3-0.2i} \\\\\n",
            "",
            "line 3: the command \\mine",
        ),
        ("{\"re\": [0.37, 0.35], \"im\": [-0.089]}", "", "differ in length"),
        ("a,Q,omega\n0.5,0.5,0.4-0.09i\n", "", "no charge"),
    ];
    for (table, flags, cause) in cases {
        let run = check(table, flags);
        assert!(run.code == 2 && run.err.contains(cause), "{table}{}{}", run.out, run.err);
    }
}
