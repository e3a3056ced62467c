//! What was released keeps working: the same requests against the outputs of format 1.

use crate::support::*;
use hyperqnm::{Command, Error, Request};
use serde_json::Value;

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/format-1");

fn stored(name: &str) -> String {
    std::fs::read_to_string(format!("{STORED}/{name}")).unwrap()
}

fn request(line: &str) -> Request {
    let words: Vec<&str> = line.split(' ').collect();
    words[1..]
        .chunks(2)
        .fold(Request::new(words[0].parse().unwrap()), |request, flag| request.with(&flag[0][2..], flag[1]))
}

#[test]
fn tables_keep_their_columns_and_values() {
    for line in stored("requests.txt").lines() {
        let (name, answer) = (line.split(' ').next().unwrap(), answer(request(line)));
        let text = stored(&format!("{name}.csv"));
        let columns: Vec<&str> = text.lines().next().unwrap().split(',').collect();
        let names: Vec<&str> = answer.table().columns().iter().map(|column| column.name()).collect();
        assert!(names.starts_with(&columns), "{line}: {names:?}");
        let (before, now) = (fixture(&format!("format-1/{name}")), rows_of(answer.table()));
        assert_eq!(before.len(), now.len(), "{line}");
        for (before, now) in before.iter().zip(&now) {
            let is_kept = |&name: &&str| before[name] == now[name] || before.distance(now, name) < 1e-11;
            assert!(columns.iter().all(is_kept), "{line}: {before:?} is now {now:?}");
        }
    }
}

fn assert_keys_kept(before: &Value, now: &Value, path: &str) {
    assert!(before.is_null() || std::mem::discriminant(before) == std::mem::discriminant(now), "{path}");
    match before {
        Value::Object(entries) => {
            for (key, value) in entries {
                assert_keys_kept(
                    value,
                    now.get(key).unwrap_or_else(|| panic!("{path}/{key} is gone")),
                    &format!("{path}/{key}"),
                );
            }
        }
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(k, item)| assert_keys_kept(item, &now[k], path))
        }
        _ => {}
    }
}

#[test]
fn the_summary_keeps_its_keys() {
    let answer = answer(request(stored("requests.txt").lines().last().unwrap()));
    let [before, now] =
        [&stored("summary.json"), answer.summary().unwrap()].map(|text| serde_json::from_str(text).unwrap());
    assert_keys_kept(&before, &now, "");
}

#[test]
fn a_stored_table_passes_its_audit() {
    let rows = solve(Request::new(Command::Check).with("table", format!("{STORED}/modes.csv")));
    assert_eq!(rows.iter().filter(|row| &row["verdict"] == "ok").count(), 9);
}

#[test]
fn a_cancellation_ends_one_run_of_one_request() {
    let request = Request::new(Command::Evolve);
    let clone = request.clone();
    request.progress().cancel();
    assert!(clone.run().is_ok());
    assert!(matches!(request.run(), Err(Error::Interrupted)));
    assert!(request.run().is_ok());
}

#[test]
fn the_released_types_can_still_cross_threads_and_panics() {
    fn shared<
        T: Clone + std::fmt::Debug + Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe,
    >() {
    }
    shared::<(Request, hyperqnm::Answer, hyperqnm::Table, hyperqnm::Column, hyperqnm::Progress, Error)>();
    assert_eq!(hyperqnm::Outcome::Unresolved.exit_code(), 3);
}
