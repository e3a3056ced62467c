use hyperqnm::{Answer, Command, Outcome, Request, Table};
use hyperqnm_numeric::{Complex, ComplexExt, Exact, Precise, Real};
use proptest::test_runner::{Config, RngSeed};
use std::collections::BTreeMap;

/// A row of a fixture or of an answer.
#[derive(Clone, Debug)]
pub struct Row(BTreeMap<String, String>);

impl std::ops::Index<&str> for Row {
    type Output = str;
    fn index(&self, name: &str) -> &str {
        &self.0[name]
    }
}

impl Row {
    pub fn real(&self, name: &str) -> Precise {
        self[name].parse::<Exact>().unwrap().to_real()
    }

    pub fn f64(&self, name: &str) -> f64 {
        self.real(name).to_f64()
    }

    /// The columns `re_name` and `im_name`, or the real column `name`.
    pub fn complex(&self, name: &str) -> Complex<Precise> {
        match self.0.contains_key(&format!("re_{name}")) {
            false => self.real(name).into(),
            true => Complex::new(self.real(&format!("re_{name}")), self.real(&format!("im_{name}"))),
        }
    }

    /// That of a published row, or ten times the error of a reference.
    pub fn tolerance(&self) -> f64 {
        if self.0.contains_key("trust") { self.f64("trust") } else { 10.0 * self.f64("error") }
    }

    pub fn distance(&self, other: &Row, name: &str) -> f64 {
        (self.complex(name) - other.complex(name)).modulus().to_f64()
    }

    /// The request for the problem that this row describes.
    pub fn request(&self, command: Command) -> Request {
        let is_flag = |name: &str| {
            command.flags().any(|flag| flag.name == name)
                && !["tau", "sigma", "s", "time", "rstar", "radius", "omega"].contains(&name)
        };
        self.0
            .iter()
            .map(|(name, value)| {
                (if name == "m" { "azimuthal".to_owned() } else { name.replace('_', "-") }, value)
            })
            .filter(|(name, value)| is_flag(name) && !value.is_empty())
            .fold(Request::new(command), |request, (name, value)| request.with(&name, value))
    }

    /// Asserts that the reference lies within this row's error, and that within `allowed`.
    pub fn assert_matches(&self, reference: &Row, name: &str, allowed: f64) {
        let (distance, error) = (self.distance(reference, name), self.f64("error"));
        assert!(
            distance <= error + 10.0 * reference.f64("error"),
            "off by {distance:e}: {self:?} against {reference:?}"
        );
        assert!(error <= allowed, "the error is above {allowed:e}: {self:?} for {reference:?}");
    }
}

pub fn fixture(name: &str) -> Vec<Row> {
    let mut reader =
        csv::Reader::from_path(format!("{}/fixtures/{name}.csv", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let names = reader.headers().unwrap().clone();
    reader
        .records()
        .map(|record| {
            Row(names.iter().zip(&record.unwrap()).map(|(name, cell)| (name.into(), cell.into())).collect())
        })
        .collect()
}

/// The rows of a fixture, in runs that belong to one problem.
pub fn cases(name: &str) -> Vec<Vec<Row>> {
    let problem = |row: &Row| {
        [
            "field",
            "ell",
            "kappa",
            "gauge",
            "initial",
            "velocity",
            "metric",
            "parity",
            "psi",
            "psi_dot",
            "metric_g",
            "lambda",
            "charge",
            "family",
            "spin",
            "m",
            "null_data",
            "metric_r",
            "dimension",
            "extra_potential",
            "wall",
            "reflectivity",
            "field_mass",
            "field_charge",
        ]
        .map(|name| row.0.get(name).cloned())
    };
    fixture(name).chunk_by(|a, b| problem(a) == problem(b)).map(<[Row]>::to_vec).collect()
}

/// The distinct values of a column, as a list for a flag.
pub fn list(rows: &[Row], name: &str) -> String {
    let mut values: Vec<&str> = Vec::new();
    for value in rows.iter().map(|row| &row[name]) {
        if !values.contains(&value) {
            values.push(value);
        }
    }
    values.join(",")
}

pub fn rows_of(table: &Table) -> Vec<Row> {
    let mut rows = vec![Row(BTreeMap::new()); table.rows()];
    for column in table.columns() {
        rows.iter_mut()
            .zip(column.cells())
            .for_each(|(row, cell)| drop(row.0.insert(column.name().into(), cell.into())));
    }
    rows
}

/// The answer to a request that must succeed.
pub fn answer(request: Request) -> Answer {
    let answer = request.run().unwrap();
    assert_eq!(
        answer.outcome(),
        Outcome::Done,
        "{request:?}: {:?} {}",
        answer.warnings(),
        answer.summary().unwrap_or("")
    );
    answer
}

pub fn assert_all_agree(answer: &Answer) {
    let checks = rows_of(answer.other_tables().next().unwrap().1);
    assert_eq!(checks.iter().map(|check| &check["verdict"]).collect::<Vec<_>>(), ["agree"; 3]);
}

pub fn solve(request: Request) -> Vec<Row> {
    rows_of(answer(request).table())
}

/// Asserts that the modes of a `case` are listed: each under its `n`, or anywhere if it has none.
pub fn assert_modes(case: &[Row], digits: i32) {
    let highest = case.iter().map(|row| row["n"].parse().unwrap_or(11)).max().unwrap();
    let found = solve(
        case[0].request(Command::Modes).with("overtones", format!("0..{highest}")).with("digits", digits),
    );
    for reference in case {
        let candidates = found.iter().filter(|mode| reference["n"].is_empty() || mode["n"] == reference["n"]);
        let nearest = candidates
            .min_by(|a, b| a.distance(reference, "omega").total_cmp(&b.distance(reference, "omega")));
        nearest.unwrap().assert_matches(reference, "omega", 1e3 * 10f64.powi(-digits));
    }
}

/// Asserts that both methods give the waveform of a `case` whose observers have a radius.
pub fn assert_pulses_at_radii(case: &[Row]) {
    for command in [Command::Evolve, Command::Reconstruct] {
        let found = solve(
            case[0].request(command).with("time", list(case, "time")).with("radius", list(case, "radius")),
        );
        for reference in case {
            let is_there = |row: &&Row| ["time", "radius"].iter().all(|name| row[name] == reference[name]);
            found.iter().find(is_there).unwrap().assert_matches(reference, "value", 1e-10);
        }
    }
}

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(2018),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    }
}

pub fn file_of_samples(header: &str, samples: impl Iterator<Item = (f64, f64)>) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    let rows: String = samples.map(|(position, value)| format!("{position:e},{value:e}\n")).collect();
    std::fs::write(&file, header.to_owned() + &rows).unwrap();
    file
}
