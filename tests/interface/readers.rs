use crate::{column, run, run_on};
use hyperqnm::{Command, Error, Request};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const TABLE: &str = "field,ell,n,charge,re_omega,im_omega,source
gravitational,2,0,0,0.373671684,-0.088962316,\"M\u{fc}ller, 1999\"
gravitational,2,1,0,0.346719,-0.273914875,rounded
gravitational,2,1,0,0.301053455,-0.478276983,shifted
gravitational,2,0,0,0.747343369,-0.177924631,doubled
scalar,0,0,0,0.5,-0.5,invented
gravitational,2,0,0.5,3.816771514e-1,-8.96123793e-2,charged
";

fn samples() -> String {
    let rows =
        (0..=20).map(|i| f64::from(i) / 20.0).map(|x| format!("{x:.2},{:.4e},{:.3}\n", x * (1.0 - x), -x));
    format!("sigma,value,velocity\n{}", rows.collect::<String>())
}

#[test]
fn check_tells_each_kind_of_fault() {
    let run = run_on(TABLE, "check file --format csv");
    let cells = |line: &str| line.split(',').skip(5).take(3).collect::<Vec<_>>().join(",");
    let verdicts: Vec<String> = run.out.lines().skip(1).map(cells).collect();
    assert_eq!(
        verdicts,
        [
            "8,ok,",
            "4,imprecise,",
            "0,mislabelled,this is n = 2",
            "0,units,this is 2M omega; halve it",
            "0,wrong,",
            "10,ok,"
        ]
    );
    assert_eq!(run.code, 1);
}

#[test]
fn check_accepts_our_own_tables() {
    for line in [
        "modes --overtones 0..40",
        "modes --charge 0.3,0.99 --family all --overtones 0,1 --digits 30 --mass 10",
    ] {
        assert_eq!(run_on(run(&format!("{line} --format csv")).out, "check file").code, 0, "{line}");
    }
    assert_eq!(run_on("N  l  re_omega  im_omega  trust\n0  2  0.3737  -0.089  1e-6\n", "check file").code, 1);
}

#[test]
fn samples_give_the_waveform_of_their_function() {
    let from_file = run_on(samples(), "evolve --initial-file file --tau 1,5 --digits 6 --format csv");
    let from_text = run("evolve --velocity -σ**1 --tau 1,5 --digits 6 --format csv");
    assert!(from_file.err.contains("misfit"));
    assert_eq!(column(&from_file, "value"), column(&from_text, "value"));
    assert_eq!(run_on(samples(), "verify --initial-file file").code, 0);
    assert!(
        run_on(samples().replace("1.00,", "0.97,"), "evolve --initial-file file")
            .err
            .contains("cover [0, 1]")
    );
}

#[test]
fn what_is_ambiguous_names_its_line() {
    let cases = [
        ("sigma,value\n0,0\n0,5,0,25\n1,0\n", "line 3: 4 cells"),
        ("sigma;value\n0;0\n0.5;1,250\n1;0\n", "line 3: the comma"),
        ("sigma value\n0 0\n\n0.5 n/a\n1 0\n", "line 4: column value"),
        ("sigma,velocity\n0,0\n0.5,1\n1,0\n", "line 1: the header has no column 'value'"),
        ("sigma,value\n0,0\n#DIV/0!,1\n0.5,1\n1,0\n", "line 3: column sigma"),
        ("sigma,value\n0,0\n0.5;0.25\n1,0\n", "line 3: column sigma"),
        ("sigma,value,value\n0,0,0\n", "twice"),
        ("", "no header"),
    ];
    for (content, cause) in cases {
        let run = run_on(content, "evolve --initial-file file");
        assert!(run.code == 2 && run.err.contains(cause), "{content}: {}", run.err);
    }
}

/// The file as someone might have saved it; each entry of `habits` picks one way out of several.
fn saved(clean: &str, habits: &[usize]) -> Vec<u8> {
    let separator = [",", ";", "\t", "   ", " , "][habits[0] % 5];
    let encoding = habits[1] % 5;
    let respell = |cell: &str| {
        if cell.parse::<f64>().is_err() {
            let cell = if habits[2].is_multiple_of(2) { cell.to_owned() } else { cell.to_uppercase() };
            return if cell.contains(',') { format!("\"{cell}\"") } else { cell };
        }
        let cell = cell.replace('e', ["e", "D", "*^"][habits[3] % 3]);
        let cell = if habits[4].is_multiple_of(2) && encoding != 4 { cell.replace('-', "−") } else { cell };
        if habits[5].is_multiple_of(2) && !separator.contains(',') { cell.replace('.', ",") } else { cell }
    };
    let records = csv::ReaderBuilder::new().has_headers(false).from_reader(clean.as_bytes()).into_records();
    let mut lines: Vec<String> = records
        .map(|record| record.unwrap().iter().map(respell).collect::<Vec<_>>().join(separator))
        .collect();
    if habits[6].is_multiple_of(2) && clean.starts_with("sigma") {
        lines.remove(0);
    }
    lines.insert(3, ["", "# a remark", separator][habits[7] % 3].to_owned());
    lines
        .insert(0, ["", "Résultats de 2019, table 3", "# the value at each sigma"][habits[8] % 3].to_owned());
    let text = lines.join(["\n", "\r\n", "\r"][habits[9] % 3]);
    match encoding {
        0 => text.into_bytes(),
        1 => format!("\u{feff}{text}").into_bytes(),
        2 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        3 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
    }
}

/// What `check` and `evolve` print for a file.
fn readings(content: &[u8]) -> [Result<String, Error>; 2] {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    let evolve = Request::new(Command::Evolve)
        .with("tau", 1)
        .with("digits", 6)
        .with("initial-file", file.path().display());
    [Request::new(Command::Check).with("table", file.path().display()), evolve].map(|request| {
        let mut printed = Vec::new();
        request.run()?.write(&mut printed).unwrap();
        Ok(String::from_utf8(printed).unwrap())
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), cases: 150, failure_persistence: None, ..Default::default() })]

    #[test]
    fn files_read_alike_however_they_were_saved(habits in proptest::collection::vec(0..30usize, 10)) {
        for (reader, clean) in [TABLE.to_owned(), samples()].iter().enumerate() {
            let expected = readings(clean.as_bytes())[reader].clone().unwrap();
            prop_assert_eq!(&readings(&saved(clean, &habits))[reader], &Ok(expected));
        }
    }

    #[test]
    fn damaged_files_give_a_result_or_a_message(damage in proptest::collection::vec((any::<usize>(), any::<u8>()), 1..4)) {
        for clean in [TABLE.to_owned(), samples()] {
            let mut bytes = clean.into_bytes();
            let length = bytes.len();
            damage.iter().for_each(|&(position, byte)| bytes[position % length] = byte);
            prop_assert!(readings(&bytes).iter().all(|reading| matches!(reading, Ok(_) | Err(Error::Input(_)))));
        }
    }
}
