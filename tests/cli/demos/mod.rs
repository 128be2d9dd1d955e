//! The demos: under `--sim`, behind pseudo-terminals, and on the committed image in the emulator.

/// Makes two tests of a function that takes a way to start a site: one simulated, one on the real image.
macro_rules! on_both_rigs {
    ($($scenario:ident),* $(,)?) => {$(
        #[cfg(unix)]
        mod $scenario {
            use crate::rig::Rig;

            #[test]
            fn in_the_simulator() {
                super::$scenario(Rig::simulator);
            }

            #[test]
            #[ignore = "needs the emulator"]
            fn in_the_emulator() {
                super::$scenario(Rig::emulator);
            }
        }
    )*};
}

mod captures;
mod chat;
mod light;
mod ping;
mod sniff;
mod talk;
mod throughput;
mod wireshark;

use std::collections::HashMap;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{fs, thread};

use tempfile::TempDir;

use crate::support::{nanoloc, stdout_of};

/// Generous, for an emulator on a loaded machine.
const LIMIT: Duration = Duration::from_secs(300);

#[cfg(unix)]
type Start = fn(&str) -> crate::rig::Rig;
type Row = HashMap<String, String>;

/// Nodes 1 and 2, `metres` apart, in an air that loses this share of frames.
fn pair(metres: f64, loss: f64) -> String {
    format!("[air]\nloss = {loss:?}\n{}{}", node(1, "base", 0.0), node(2, "base", metres))
}

/// A node's table, which more keys may follow.
fn node(address: u32, role: &str, x: f64) -> String {
    format!("[[node]]\naddress = {address}\nrole = \"{role}\"\nposition = [{x:?}, 0.0, 1.0]\n")
}

/// A directory with a site file, in which commands run.
struct Scratch(TempDir);

impl Scratch {
    fn with_site(site: &str) -> Self {
        let dir = TempDir::new().unwrap();
        fs::write(dir.path().join("site.toml"), site).unwrap();
        Self(dir)
    }

    /// `nanoloc` with these arguments, which are separated by spaces.
    fn nanoloc(&self, arguments: &str) -> Command {
        let mut command = run(arguments);
        command.current_dir(self.0.path());
        command
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }
}

fn run(arguments: &str) -> Command {
    let mut command = nanoloc();
    command.args(arguments.split(' '));
    command
}

#[track_caller]
fn rows_of(command: &mut Command) -> Vec<Row> {
    parse_rows(&stdout_of(command))
}

fn parse_rows(text: &str) -> Vec<Row> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

#[track_caller]
fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap_or_else(|_| panic!("no number for {column} in {row:?}"))
}

#[track_caller]
fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < LIMIT, "waited in vain for {what}");
        thread::sleep(Duration::from_millis(50));
    }
}
