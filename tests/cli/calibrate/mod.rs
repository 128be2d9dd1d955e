//! Setting up a site with `calibrate` and `survey`, and the accuracy of `locate` on real recordings.

mod offsets;
mod reference_data;
mod survey;

use std::collections::HashMap;
use std::fs;
use std::process::Command;

use tempfile::TempDir;

use crate::support::nanoloc;

type Row = HashMap<String, String>;

fn rows(text: &str) -> Vec<Row> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// A folder with files in it, where commands run.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
        Self(folder)
    }

    fn command(&self, line: &str) -> Command {
        let mut command = nanoloc();
        command.current_dir(self.0.path()).args(line.split(' '));
        command
    }

    /// The rows and the messages of a command that must succeed.
    #[track_caller]
    fn run(&self, line: &str) -> (Vec<Row>, String) {
        let output = self.command(line).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(output.status.success(), "{stderr}");
        (rows(&stdout), stderr)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

/// A site of anchors, numbered from 1, each with its position and any further keys.
fn site(noise_m: f64, anchors: &[([f64; 3], &str)]) -> String {
    let node = |(index, (position, extra)): (usize, &([f64; 3], &str))| {
        format!("[[node]]\naddress = {}\nrole = \"anchor\"\nposition = {position:?}\n{extra}\n", index + 1)
    };
    format!("[air]\nnoise_m = {noise_m:?}\n{}", anchors.iter().enumerate().map(node).collect::<String>())
}
