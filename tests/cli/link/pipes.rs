//! How a live log ends, and what a reader can do to it.
#![cfg(unix)]

use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::process::Stdio;
use std::time::{Duration, Instant};
use std::{fs, thread};

use super::{LIMIT, ROW, Running, rows};
use crate::rig::Rig;
use crate::support::{nanoloc, stderr_of};

/// A node that was not released would go on sending rounds for three seconds.
#[track_caller]
fn assert_node_idle(rig: &Rig) {
    let mut port = nanoloc_link::port::open(rig.port(1).to_str().unwrap(), 115_200).unwrap();
    port.set_timeout(Duration::from_millis(500)).unwrap();
    assert_eq!(port.read(&mut [0; 64]).map_err(|error| error.kind()), Err(ErrorKind::TimedOut));
}

#[test]
fn a_reader_that_leaves_ends_the_run_quietly() {
    let rig = Rig::simulator(ROW);
    let mut command = rig.nanoloc("range", 1);
    let mut range = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    assert_eq!(BufReader::new(range.stdout.take().unwrap()).lines().take(3).count(), 3);
    let output = range.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""));
    assert_node_idle(&rig);
}

#[test]
fn so_does_ctrl_c() {
    let rig = Rig::simulator(ROW);
    let mut range = Running::start(&mut rig.nanoloc("range", 1));
    range.time();
    range.interrupt();
    assert_eq!(range.end(), (Some(0), String::new()));
    assert_node_idle(&rig);
}

#[test]
fn a_killed_log_ends_with_a_whole_round() {
    let rig = Rig::simulator(ROW);
    let path = rig.file("log.csv");
    // At this pace a log that waited for a full buffer would stay empty for minutes.
    let range = Running::start(rig.nanoloc("range", 1).args(["--interval", "500ms", "-o"]).arg(&path));
    let read = || fs::read_to_string(&path).unwrap_or_default();
    let started = Instant::now();
    while rows(&read()).len() < 3 {
        assert!(started.elapsed() < LIMIT, "no rows");
        thread::sleep(Duration::from_millis(50));
    }
    drop(range);
    let log = read();
    assert!(log.ends_with('\n') && rows(&log).len() < 100, "{log}");
    assert!(rows(&log).chunks(2).all(|round| round.len() == 2 && round[0][0] == round[1][0]), "{log}");
}

#[test]
fn a_slow_reader_pauses_the_job_and_does_not_end_it() {
    let rig = Rig::simulator(ROW);
    let range = Running::start(rig.nanoloc("range", 1).args(["--interval", "0"]));
    let mut time = range.time();
    // The pipe fills, the host blocks, and the lease runs out; how soon depends on the machine.
    let started = Instant::now();
    while range.stderr.try_iter().all(|line| !line.contains("the node paused")) {
        assert!(started.elapsed() < 3 * LIMIT, "no word of a pause");
        thread::sleep(Duration::from_secs(12));
        for _ in 0..3000 {
            let next = range.time();
            assert!(next >= time, "{next} after {time}");
            time = next;
        }
    }
    assert!(range.time() >= time);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let message = stderr_of(nanoloc().args(["range", "--sim", "--count", "5", "-o", "/dev/full"]), 1);
    assert!(message.contains("cannot write to /dev/full"), "{message}");
}
