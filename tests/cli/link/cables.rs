//! A board that is unplugged or reset during a live log.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::symlink;
use std::path::PathBuf;
use std::time::SystemTime;

use tempfile::TempDir;

use super::{ROW, Running};
use crate::rig::Rig;
use crate::support::nanoloc;

/// A path that leads to one board after another, as a USB adapter's does.
struct Socket(TempDir);

impl Socket {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self) -> PathBuf {
        self.0.path().join("ttyUSB0")
    }

    /// Dropping the rig pulls the cable.
    fn plug(&self, site: &str) -> Rig {
        let rig = Rig::simulator(site);
        _ = fs::remove_file(self.path());
        symlink(rig.port(1), self.path()).unwrap();
        rig
    }

    fn range(&self, flags: &[&str]) -> Running {
        Running::start(nanoloc().arg("range").arg("--port").arg(self.path()).args(flags))
    }
}

fn unix_time() -> f64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs_f64()
}

/// Ends a rig so that it takes its links away: the number of its pseudo-terminal is soon another test's.
fn unplug(rig: Rig) {
    rig.finish();
}

fn survives_replugging(site: &str) {
    let socket = Socket::new();
    let rig = socket.plug(site);
    let started = unix_time();
    let mut range = socket.range(&["--to", "2"]);
    let mut time = range.time();
    assert!((started..unix_time() + 1.0).contains(&time), "{time} is not Unix time");

    unplug(rig);
    range.expect_message("waiting for it");
    let gap_start = unix_time();
    #[cfg(target_os = "linux")]
    assert_idle(range.process.id());
    let gap_s = unix_time() - gap_start;
    let _rig = socket.plug(site);
    range.expect_message("reconnected");

    let mut longest_step: f64 = 0.0;
    while longest_step < gap_s {
        let next = range.time();
        assert!(next >= time && next < unix_time() + 1.0, "{next} after {time}");
        longest_step = longest_step.max(next - std::mem::replace(&mut time, next));
    }
    range.interrupt();
    assert_eq!(range.end().0, Some(0));
}

/// Goes by the processor time that the process uses, which other load does not add to.
#[cfg(target_os = "linux")]
fn assert_idle(process: u32) {
    let ticks = || -> u64 {
        let stat = fs::read_to_string(format!("/proc/{process}/stat")).unwrap();
        stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
    };
    let before = ticks();
    std::thread::sleep(std::time::Duration::from_secs(2));
    assert!(ticks() - before < 10, "it spins while it waits");
}

#[test]
fn a_log_goes_on_after_replugging_with_time_still_right() {
    survives_replugging(ROW);
}

#[test]
fn so_does_a_log_of_the_vendors_demo() {
    survives_replugging(&ROW.replacen("[0, 0]", "[0, 0]\nstock_demo = true\npeer = 2", 1));
}

#[test]
fn with_no_reconnect_a_pulled_cable_fails_and_the_plot_is_still_drawn() {
    let socket = Socket::new();
    let rig = socket.plug(ROW);
    let plot = socket.0.path().join("plot.svg");
    let mut range = socket.range(&["--no-reconnect", "--plot", plot.to_str().unwrap()]);
    range.time();
    unplug(rig);
    let (status, message) = range.end();
    assert_eq!(status, Some(1), "{message}");
    assert!(message.contains("lost the board on") && message.contains("ttyUSB0"), "{message}");
    assert!(fs::read_to_string(plot).unwrap().contains("</svg>"));
}

#[test]
fn ctrl_c_ends_the_wait() {
    let socket = Socket::new();
    let rig = socket.plug(ROW);
    let mut range = socket.range(&[]);
    range.time();
    unplug(rig);
    range.expect_message("waiting for it");
    range.interrupt();
    assert_eq!(range.end().0, Some(0));
}

#[test]
fn another_board_on_the_same_port_is_not_taken_for_the_first() {
    let socket = Socket::new();
    let rig = socket.plug(ROW);
    let mut range = socket.range(&[]);
    range.time();
    fs::remove_file(socket.path()).unwrap();
    unplug(rig);
    let other = Rig::simulator(ROW);
    symlink(other.port(2), socket.path()).unwrap();
    let (status, message) = range.end();
    assert_eq!(status, Some(1), "{message}");
    assert!(message.contains("is now node 2, not node 1"), "{message}");
}
