//! Finds what the release wrote, and compares today's output with it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::support::nanoloc;

pub fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/files").join(name)
}

pub fn text(name: &str) -> String {
    fs::read_to_string(path(name)).expect(name)
}

/// `nanoloc WORDS`, run among the released files.
pub fn run(words: &str) -> Command {
    let mut command = nanoloc();
    command.args(words.split(' ')).current_dir(path("")).stdin(Stdio::null());
    command
}

/// The cells of each row, the header included.
pub fn rows(csv: &str) -> Vec<Vec<String>> {
    let reader = csv::ReaderBuilder::new().has_headers(false).from_reader(csv.as_bytes());
    reader.into_records().map(|row| row.expect(csv).iter().map(String::from).collect()).collect()
}

/// Both have as many rows, and each of today's starts with the released cells.
#[track_caller]
pub fn assert_extends(today: &str, released: &str) {
    let (today, released) = (rows(today), rows(released));
    assert_eq!(today.len(), released.len(), "{today:?}");
    for (today, released) in today.iter().zip(&released) {
        assert!(today.starts_with(released), "{today:?} was {released:?}");
    }
}

/// Today's JSON has every released key, at any depth, with a value of the same type.
#[track_caller]
pub fn assert_same_shape(today: &str, released: &str) {
    fn fits(today: &Value, released: &Value) -> bool {
        match (today, released) {
            (Value::Object(today), Value::Object(released)) => {
                released.iter().all(|(key, value)| today.get(key).is_some_and(|it| fits(it, value)))
            }
            (Value::Array(today), Value::Array(released)) => {
                !today.is_empty() && today.iter().zip(released).all(|(it, value)| fits(it, value))
            }
            (Value::Number(today), Value::Number(released)) => today.is_f64() == released.is_f64(),
            _ => std::mem::discriminant(today) == std::mem::discriminant(released),
        }
    }
    let parse = |json| serde_json::from_str::<Value>(json).expect(json);
    assert!(fits(&parse(today), &parse(released)), "{today} was {released}");
}
