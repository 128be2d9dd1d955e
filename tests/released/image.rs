//! Boards that were flashed by the release, beside today's image and under today's host, in the emulator.
#![cfg(unix)]

use std::path::{Path, PathBuf};

use nanoloc::protocol::settings::Offsets;

use crate::files::{self, assert_extends, rows};
use crate::rig::{self, Rig};
use crate::support::{stderr_of, stdout_of};

const RELEASED: u64 = 1;
const CURRENT: u64 = 2;
const BOTH_WAYS: [(u64, u64); 2] = [(RELEASED, CURRENT), (CURRENT, RELEASED)];

const DISTANCE_M: f64 = 37.5;
const TOLERANCE_M: f64 = 0.05;
const SITE: &str = r#"
air = {}
node = [
    { address = 1, role = "anchor", position = [0, 0], clock_ppm = 40 },
    { address = 2, role = "anchor", position = [37.5, 0], clock_ppm = -40 },
]
"#;

/// The pair, with any more files for the emulator to load.
fn mixed_pair(more: &[(&str, u64, PathBuf)]) -> Rig {
    let current = Path::new(env!("CARGO_MANIFEST_DIR")).join("firmware/images/nanoloc-dk.hex");
    let images = [("--image", RELEASED, files::path("nanoloc-dk.hex")), ("--image", CURRENT, current)];
    let mut emulator = rig::emulator();
    for (flag, node, file) in images.iter().chain(more) {
        emulator.arg(flag).arg(format!("{node}={}", file.display()));
    }
    Rig::start(&mut emulator, SITE)
}

/// What `nanoloc WORDS` writes when it is attached to a node.
#[track_caller]
fn output(rig: &Rig, node: u64, words: &str) -> String {
    let mut words = words.split(' ');
    stdout_of(rig.nanoloc(words.next().unwrap(), node).args(words))
}

#[track_caller]
fn assert_ranges(rig: &Rig, attached: u64, flags: &str) {
    assert_reads(rig, attached, flags, DISTANCE_M);
}

#[track_caller]
fn assert_reads(rig: &Rig, attached: u64, flags: &str, expected_m: f64) {
    let log = output(rig, attached, &format!("range --interval 0 --count 50 {flags}"));
    let good = rows(&log).into_iter().filter(|row| row[4] == "ok");
    let errors_m: Vec<f64> = good.map(|row| row[3].parse::<f64>().unwrap() - expected_m).collect();
    // A recalibration may spoil a few rows.
    let accurate = errors_m.len() >= 45 && errors_m.iter().all(|error| error.abs() <= TOLERANCE_M);
    assert!(accurate, "at node {attached}, {flags}:\n{log}");
}

#[test]
#[ignore = "needs the emulator"]
fn the_two_images_range_in_both_directions_in_every_mode() {
    let rig = mixed_pair(&[]);
    for (near, far) in BOTH_WAYS {
        for mode in ["3w-a", "3w-b", "2w-pp"] {
            assert_ranges(&rig, near, &format!("--to {far} --mode {mode}"));
        }
        // These two also need the far node to obey the other image's messages.
        assert_ranges(&rig, near, &format!("--from {far} --to {near}"));
        // The release has the vendor's constant for FEC, and the initiator's constant counts.
        let error_m = if near == RELEASED { Offsets::FEC_CORRECTION.metres() } else { 0.0 };
        assert_reads(&rig, near, &format!("--to {far} --fec on"), DISTANCE_M - error_m);
    }
    rig.finish();
}

#[test]
#[ignore = "needs the emulator"]
fn the_demos_work_between_the_two_images() {
    let rig = mixed_pair(&[]);
    for (near, far) in BOTH_WAYS {
        let first_row = |words: &str| rows(&output(&rig, near, words)).swap_remove(1);
        assert_eq!(first_row("scan")[..2], [far.to_string(), "anchor".into()]);
        assert_eq!(first_row(&format!("ping --to {far} --count 1 --timeout 10s"))[5], "ok");
        assert_eq!(first_row(&format!("light --to {far} --set 1,3"))[2], "L1 L3");
        assert_eq!(first_row(&format!("throughput --to {far} --count 50"))[..2], ["50", "50"]);
    }
    rig.finish();
}

#[test]
#[ignore = "needs the emulator"]
fn the_host_checks_configures_and_listens_through_the_released_image() {
    let rig = mixed_pair(&[]);
    let checks = rows(&output(&rig, RELEASED, "doctor"));
    assert!(checks.iter().any(|row| row[..2] == ["peers", "ok"]), "{checks:?}");
    assert_ranges(&rig, RELEASED, &format!("--to {CURRENT} --baud 460800"));

    // A pinger gives the sniffer something to hear.
    output(&rig, CURRENT, "config --role pinger --peer all");
    assert_eq!(rows(&output(&rig, RELEASED, "sniff --count 1 --duration 1min"))[1][1], CURRENT.to_string());

    output(&rig, RELEASED, "config --role tag --address 17");
    assert_eq!(rows(&output(&rig, RELEASED, "config"))[1][..2], ["17", "tag"]);
    rig.finish();
}

#[test]
#[ignore = "needs the emulator"]
fn the_current_image_keeps_the_settings_that_the_release_stored() {
    let rig = mixed_pair(&[("--eeprom", CURRENT, files::path("backup/eeprom.hex"))]);
    assert_extends(&output(&rig, CURRENT, "config"), &files::text("settings.csv"));
    rig.finish();
}

#[test]
#[ignore = "needs the emulator"]
fn the_host_says_what_the_released_image_cannot_do() {
    let rig = mixed_pair(&[]);
    for (words, status, advice) in [
        ("range --to 2 --count 1 --timing safe", 0, "only the fast timing"),
        ("range --to 2 --count 1 --fec", 0, "18.4 m short"),
        ("config --timing fast", 1, "only one timing"),
        ("doctor --to 2", 1, "no probes"),
    ] {
        let mut words = words.split(' ');
        let said = stderr_of(rig.nanoloc(words.next().unwrap(), RELEASED).args(words), status);
        assert!(said.contains(advice) && said.contains("nanoloc flash"), "{said}");
    }
    for (near, far) in BOTH_WAYS {
        assert_ranges(&rig, near, &format!("--to {far} --timing fast"));
    }
    rig.finish();
}
