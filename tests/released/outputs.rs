//! The columns, JSON keys and exit statuses that scripts read.

use std::fs;

use crate::files::{self, assert_extends, assert_same_shape, run};
use crate::support::{stderr_of, stdout_of};

fn first_line(words: &str) -> String {
    stdout_of(&mut run(words)).lines().next().expect(words).to_owned()
}

#[test]
fn every_command_keeps_its_columns_and_keys() {
    for block in files::text("outputs.txt").split("\n\n") {
        let [command, header, json] = block.lines().collect::<Vec<_>>()[..] else { panic!("{block}") };
        assert_extends(&first_line(&format!("{command} --sim")), header);
        assert_same_shape(&first_line(&format!("{command} --sim --json")), json);
    }
    assert_extends(&first_line("ports"), "port,usb_id,description,stable_port");
}

#[test]
fn files_beside_the_output_keep_their_columns() {
    let folder = tempfile::tempdir().unwrap();
    for (name, command, header) in [
        ("log.csv", "locate --sim --count 1 --log", "time_s,tag,anchor,distance_m,status"),
        ("fit.csv", "survey --sim --count 10 --residuals", "from,to,measured_m,fitted_m,residual_m,used"),
    ] {
        let file = folder.path().join(name);
        stdout_of(run(command).arg(&file));
        assert_extends(fs::read_to_string(file).unwrap().lines().next().unwrap(), header);
    }
}

#[test]
fn a_failure_is_status_1_and_wrong_usage_is_2() {
    for (status, command) in [
        (0, "--version"),
        (0, "range --sim --to 9 --count 1"),
        (1, "ping --sim --to 9 --count 1"),
        (1, "light --sim --to 9"),
        (1, "throughput --sim --to 9"),
        (1, "doctor --port ./absent"),
        (1, "locate --anchors site.toml absent.csv"),
        (1, "sniff --read ranges.csv"),
        (1, "flash --sim ranges.csv"),
        (2, "absent"),
        (2, "range --sim --absent"),
        (2, "range --sim --channel 4"),
        (2, "calibrate --sim"),
        (2, "locate ranges.csv"),
    ] {
        println!("nanoloc {command}");
        stderr_of(&mut run(command), status);
    }
}

#[test]
fn wireshark_finds_the_same_interfaces() {
    let interfaces = stdout_of(&mut run("--extcap-interfaces"));
    for name in ["nanoloc", "nanoloc-sim"] {
        assert!(interfaces.contains(&format!("interface {{value={name}}}")), "{interfaces}");
    }
}
