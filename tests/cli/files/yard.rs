//! A folder with a small site and its log.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use crate::support::nanoloc;

pub const CORNERS: [(&str, f64, f64); 4] =
    [("1", 0.0, 0.0), ("2", 12.0, 0.0), ("3", 12.0, 9.0), ("4", 0.0, 9.0)];
pub const ANCHORS: &str = "anchor,x,y,z\n1,0.00,0.00,\n2,12.00,0.00,\n3,12.00,9.00,\n4,0.00,9.00,\n";
pub const HEADER: &str = "time_s,tag,anchor,distance_m\n";
/// Where the tag stands.
pub const SPOT: (f64, f64) = (3.0, 4.0);

/// The exact ranges of one round.
pub fn round(time_s: f64, tag: &str) -> String {
    let row = |(anchor, x, y): (&str, f64, f64)| {
        format!("{time_s:.3},{tag},{anchor},{:.3}\n", (x - SPOT.0).hypot(y - SPOT.1))
    };
    CORNERS.map(row).concat()
}

/// A log of so many rounds, one a second.
pub fn log(tag: &str, rounds: u32) -> String {
    (0..rounds).fold(HEADER.to_owned(), |text, second| text + &round(second.into(), tag))
}

/// The cells of each row below the header, for CSV without quotes.
pub fn rows(csv: &str) -> Vec<Vec<&str>> {
    csv.lines().skip(1).map(|line| line.split(',').collect()).collect()
}

/// How far a row of positions is from `spot`.
pub fn error_m(row: &[&str], spot: (f64, f64)) -> f64 {
    (row[2].parse::<f64>().unwrap() - spot.0).hypot(row[3].parse::<f64>().unwrap() - spot.1)
}

pub struct Yard(TempDir);

impl Yard {
    /// With `anchors.csv`, and `log.csv` for tag 17.
    pub fn new() -> Self {
        let yard = Self(TempDir::new().unwrap());
        yard.write("anchors.csv", ANCHORS).write("log.csv", log("17", 20));
        yard
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::write(self.0.path().join(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Of all files, in order.
    pub fn names(&self) -> Vec<String> {
        let entries =
            fs::read_dir(&self.0).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
        BTreeSet::from_iter(entries).into_iter().collect()
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.path().join(name).exists()
    }

    /// The binary in this folder, with these space-separated arguments.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = nanoloc();
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command
    }

    pub fn locate(&self, arguments: &str) -> Command {
        self.command(&format!("locate --anchors anchors.csv {arguments}"))
    }

    /// Standard output and standard error of a `locate` that must succeed.
    #[track_caller]
    pub fn located(&self, arguments: &str) -> (String, String) {
        let output = self.locate(arguments).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(output.status.success(), "{stderr}");
        (stdout, stderr)
    }
}

#[track_caller]
pub fn assert_mentions(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "no {word:?} in:\n{text}");
    }
}
