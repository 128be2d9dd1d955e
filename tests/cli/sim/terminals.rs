//! The pseudo-terminals, used by other `nanoloc` processes as real ports are.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use crate::support::{nanoloc, stderr_of, stdout_of};

const PAIR: &str = "[air]\n\
    [[node]]\naddress = 1\nrole = 'base'\nposition = [0, 0]\n\
    [[node]]\naddress = 2\nrole = 'anchor'\nposition = [3, 4]\n";

/// A process that is killed when this is dropped.
struct Running(Child);

impl Running {
    /// Starts `command`, and returns once it has printed a line that contains `text`.
    fn until_it_prints(command: &mut Command, text: &str) -> Self {
        let mut running = Self(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
        let stdout = BufReader::new(running.0.stdout.as_mut().unwrap());
        assert!(stdout.lines().any(|line| line.unwrap().contains(text)), "{command:?} ended early");
        running
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

fn folder_with_site() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("site.toml"), PAIR).unwrap();
    folder
}

/// `nanoloc` with these arguments, in `folder`, which also takes any backups.
fn command(folder: &TempDir, arguments: &str) -> Command {
    let mut command = nanoloc();
    command
        .current_dir(folder)
        .env("HOME", folder.path())
        .env_remove("XDG_DATA_HOME")
        .args(arguments.split(' '));
    command
}

fn simulate(folder: &TempDir) -> Running {
    Running::until_it_prints(&mut command(folder, "sim site.toml --dir kit"), "ready")
}

fn names_in(directory: &Path) -> Vec<String> {
    let entries =
        fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names: Vec<_> = entries.collect();
    names.sort();
    names
}

/// Ranges from the node behind `port`, which has the address `initiator`, to `peer`.
#[track_caller]
fn assert_ranges(folder: &TempDir, port: &str, initiator: &str, peer: &str) {
    let log =
        stdout_of(&mut command(folder, &format!("range --port kit/{port} --to {peer} --count 5 --csv")));
    let rows = log.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let good: Vec<_> = rows.filter(|row| row[4] == "ok").collect();
    let right = |row: &Vec<&str>| {
        row[1..3] == [initiator, peer] && (row[3].parse::<f64>().unwrap() - 5.0).abs() < 0.05
    };
    assert!(!good.is_empty() && good.iter().all(right), "{log}");
}

#[test]
fn each_node_has_a_port_until_the_simulation_is_stopped() {
    let folder = folder_with_site();
    let mut simulation = simulate(&folder);
    assert_eq!(names_in(&folder.path().join("kit")), ["node-1", "node-2", "stk500"]);
    assert_ranges(&folder, "node-1", "1", "2");
    assert_ranges(&folder, "node-2", "2", "1");

    assert!(Command::new("kill").args(["-INT", &simulation.0.id().to_string()]).status().unwrap().success());
    assert!(simulation.0.wait().unwrap().success());
    assert!(names_in(&folder.path().join("kit")).is_empty());
}

#[test]
fn a_port_outlives_a_host_that_is_killed() {
    let folder = folder_with_site();
    let _simulation = simulate(&folder);
    drop(Running::until_it_prints(&mut command(&folder, "range --port kit/node-1 --to 2"), ",ok"));
    // By the end of this the simulator has seen the first port closed.
    stdout_of(&mut command(&folder, "config --port kit/node-2"));
    assert_ranges(&folder, "node-1", "1", "2");
}

#[test]
fn a_directory_serves_one_simulation_at_a_time() {
    let folder = folder_with_site();
    let first = simulate(&folder);
    assert!(stderr_of(&mut command(&folder, "sim site.toml --dir kit"), 1).contains("another simulator"));
    assert_ranges(&folder, "node-1", "1", "2");
    drop(first);
    let _second = simulate(&folder);
    assert_ranges(&folder, "node-1", "1", "2");
}

#[test]
fn a_file_in_the_way_is_left_alone() {
    let folder = folder_with_site();
    fs::create_dir(folder.path().join("kit")).unwrap();
    fs::write(folder.path().join("kit/node-2"), "notes").unwrap();
    assert!(stderr_of(&mut command(&folder, "sim site.toml --dir kit"), 1).contains("node-2"));
    assert_eq!(names_in(&folder.path().join("kit")), ["node-2"]);
    assert_eq!(fs::read_to_string(folder.path().join("kit/node-2")).unwrap(), "notes");
}

#[test]
fn settings_written_through_the_programmer_reach_the_first_node() {
    let folder = folder_with_site();
    let _simulation = simulate(&folder);
    stdout_of(&mut command(&folder, "flash --port kit/stk500 --address 9"));
    assert_ranges(&folder, "node-1", "9", "2");
}

#[test]
fn a_foreign_program_silences_the_first_node_only() {
    let folder = folder_with_site();
    let _simulation = simulate(&folder);
    fs::write(folder.path().join("loop.hex"), ":02000000FFCF30\n:00000001FF\n").unwrap();
    stdout_of(&mut command(&folder, "flash loop.hex --port kit/stk500"));
    stderr_of(&mut command(&folder, "config --port kit/node-1"), 1);
    stdout_of(&mut command(&folder, "config --port kit/node-2"));
}
