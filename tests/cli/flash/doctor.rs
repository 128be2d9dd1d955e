//! `nanoloc doctor`.

use super::assert_says;
use crate::rig::Rig;
use crate::support::{nanoloc, stderr_of, stdout_of};

const PAIR: &str = "[[node]]\naddress = 1\nrole = \"base\"\n\n[[node]]\naddress = 17\nrole = \"tag\"\n";

fn assert_healthy(report: &str, checks: &[&str]) {
    let found: Vec<_> =
        report.lines().skip(1).map(|row| row.split_once(",ok,").map_or(row, |row| row.0)).collect();
    assert_eq!(found, checks);
}

fn assert_finds_the_sensor_and_a_peer(rig: &Rig) {
    let report = stdout_of(rig.nanoloc("doctor", 1).arg("--find-sensor"));
    assert_healthy(
        &report,
        &["port", "firmware", "radio", "calibration", "reset", "settings", "sensor", "peers"],
    );
    assert_says(&report, &["SDA on PA0 and SCL on PA1", "1 in reach: 17 (tag)"]);
}

#[test]
fn a_healthy_board_passes_every_check_and_its_sensor_is_left_alone() {
    let report = stdout_of(nanoloc().args(["doctor", "--sim"]));
    assert_healthy(&report, &["port", "firmware", "radio", "calibration", "reset", "settings", "peers"]);
    assert_says(&report, &["check,status,detail,advice\n", "4 in reach"]);
}

#[test]
fn the_sensor_is_found_and_stored() {
    let rig = Rig::simulator(PAIR);
    stdout_of(rig.nanoloc("config", 1).args(["--sensor-pins", "none"]));
    let without = stdout_of(&mut rig.nanoloc("config", 1));
    assert_finds_the_sensor_and_a_peer(&rig);
    assert_ne!(stdout_of(&mut rig.nanoloc("config", 1)), without);
}

#[test]
#[ignore = "needs the emulator"]
fn the_real_image_passes_every_check() {
    let rig = Rig::emulator(PAIR);
    assert_finds_the_sensor_and_a_peer(&rig);
    rig.finish();
}

#[test]
fn a_board_alone_gets_a_warning() {
    let rig = Rig::simulator("[[node]]\naddress = 1\nrole = \"base\"\n");
    assert_says(&stdout_of(&mut rig.nanoloc("doctor", 1)), &["peers,warning,no other node", "switch on"]);
}

#[test]
fn the_vendors_demo_is_recognised() {
    let rig = Rig::simulator("[[node]]\naddress = 241\nrole = \"base\"\nstock_demo = true\npeer = 242\n");
    assert_says(&stderr_of(&mut rig.nanoloc("doctor", 241), 1), &["vendor's ranging demo", "nanoloc flash"]);
}

#[test]
fn a_missing_port_fails_the_first_check() {
    let said = stderr_of(nanoloc().args(["doctor", "--port", "/dev/no-such-port"]), 1);
    assert_says(&said, &["the port check failed", "/dev/no-such-port", "nanoloc ports"]);
}
