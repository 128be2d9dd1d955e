//! `range`, `scan`, `config` and `ports`, as a user runs them.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use super::{ROW, rows};
use crate::support::{nanoloc, stderr_of, stdout_of};

/// A directory that holds `site.toml`.
struct Lab(TempDir);

impl Lab {
    fn new(site: &str) -> Self {
        let lab = Self(TempDir::new().unwrap());
        fs::write(lab.0.path().join("site.toml"), site).unwrap();
        lab
    }

    fn run(&self, line: &str) -> Command {
        let mut command = nanoloc();
        command.current_dir(self.0.path()).args(line.split(' '));
        command
    }

    fn sim(&self, line: &str) -> Command {
        self.run(&format!("{line} --sim=site.toml"))
    }
}

#[track_caller]
fn assert_near(cell: &str, expected: f64) {
    assert!(
        cell.parse::<f64>().is_ok_and(|value| (value - expected).abs() < 0.05),
        "{cell:?} for {expected}"
    );
}

#[test]
fn range_asks_all_in_reach_in_every_mode() {
    let lab = Lab::new(ROW);
    for mode in ["3w-a", "3w-b", "2w-pp"] {
        let log = stdout_of(&mut lab.sim(&format!("range --count 3 --mode {mode}")));
        assert!(log.starts_with("time_s,tag,anchor,distance_m,status\n"));
        assert_eq!(rows(&log).len(), 6, "{log}");
        for round in rows(&log).chunks(2) {
            assert_eq!(
                (round[0][0], &round[0][1..3], &round[1][1..3]),
                (round[1][0], &["1", "2"][..], &["1", "3"][..])
            );
            assert_near(round[0][3], 5.0);
            assert_near(round[1][3], 20.0);
        }
    }
}

#[test]
fn a_remote_initiator_ranges_to_the_attached_node_too() {
    let log = stdout_of(&mut Lab::new(ROW).sim("range --from 3 --count 1"));
    let rows = rows(&log);
    assert_eq!(Vec::from_iter(rows.iter().map(|row| (row[1], row[2]))), [("3", "1"), ("3", "2")]);
    assert_near(rows[1][3], 15.0);
}

#[test]
fn an_absent_peer_has_a_cause_in_every_round() {
    let output = Lab::new(ROW).sim("range --to 9 --duration 2s --json").output().unwrap();
    let log = String::from_utf8(output.stdout).unwrap();
    assert_eq!(log.lines().count(), 20, "{log}");
    assert!(
        log.lines().all(|line| line.ends_with(r#""anchor":"9","distance_m":null,"status":"no_ack"}"#)),
        "{log}"
    );
    assert_eq!(String::from_utf8(output.stderr).unwrap(), "node 9 does not answer\n");
}

#[test]
fn the_same_seed_gives_the_same_bytes() {
    let run = |seed| stdout_of(nanoloc().args(["range", "--sim", "--count", "10", "--seed", seed]));
    assert_eq!(run("7"), run("7"));
    assert_ne!(run("7"), run("8"));
}

#[test]
fn sim_wins_over_the_environment() {
    stdout_of(nanoloc().args(["range", "--sim", "--count", "1"]).env("NANOLOC_PORT", "absent"));
}

#[test]
fn radio_flags_reach_both_ends_and_doubtful_ones_warn() {
    let output =
        Lab::new(ROW).sim("range --count 2 --fec --frequency 1 --power -5 --baud 460800").output().unwrap();
    let (log, warnings) =
        (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
    assert_eq!(Vec::from_iter(rows(&log).iter().map(|row| row[4])), ["ok"; 4], "{warnings}");
    assert!(!(log.contains('\x1b') || warnings.contains('\x1b')), "there is no colour in a pipe");
    assert!(warnings.contains("outside the 2400") && !warnings.contains("not confirmed"), "{warnings}");
}

#[test]
fn wrong_usage_is_explained() {
    let lab = Lab::new(ROW);
    let seventeen = Vec::from_iter((2..19).map(|number| number.to_string())).join(",");
    for (line, words) in [
        ("range --channel 2", "22 MHz"),
        ("range --retries off", "acknowledgements"),
        ("range --to 1", "itself"),
        ("range --to door", "an address is"),
        (&format!("range --to {seventeen}"), "at most 16"),
        ("range --interval 2h", "at most 30 minutes"),
        ("range --csv log.csv", "-o log.csv"),
        ("range --port x", "cannot be used with"),
        ("range --plot a -o a", "named twice"),
        ("config --sensor-pins 3,3", "two different bits"),
        ("range --timing quick", "`safe` or `fast`"),
        ("doctor --store", "--to"),
        ("config --offset nan", "expected metres"),
    ] {
        let message = stderr_of(&mut lab.sim(line), 2);
        assert!(message.contains(words), "{line}: {message}");
    }
}

#[test]
fn a_lone_node_says_what_to_check() {
    let lab = Lab::new("[[node]]\naddress = 1\nrole = \"base\"\n");
    assert!(stderr_of(&mut lab.sim("range --count 1"), 1).contains("no other node is in reach"));
    assert!(stderr_of(&mut lab.sim("scan"), 0).contains("no other node is in reach"));
}

#[test]
fn a_log_is_converted_and_drawn() {
    let lab = Lab::new(ROW);
    fs::write(
        lab.0.path().join("demo.txt"),
        "#0012.47:242:0x0F\r\n#-001.00:242:0x41\r\n#0012.50:242:0x0F\r\n",
    )
    .unwrap();
    let log =
        stdout_of(&mut lab.run("range --read demo.txt --from cart --interval 2 --count 2 --plot demo.svg"));
    assert_eq!(
        rows(&log),
        [["0.000", "cart", "242", "12.470", "ok"], ["2.000", "cart", "242", "", "timeout"]]
    );
    assert!(fs::read_to_string(lab.0.path().join("demo.svg")).unwrap().contains("cart"));
}

#[test]
fn a_run_that_cannot_start_leaves_files_alone() {
    let lab = Lab::new(ROW);
    stderr_of(&mut lab.run("range --port absent -o site.toml --force"), 1);
    stderr_of(&mut lab.sim("range --count 1 -o new.csv --plot site.toml"), 1);
    stderr_of(&mut lab.sim("range --count 1 -o site.toml --plot new.svg"), 1);
    assert_eq!(fs::read_to_string(lab.0.path().join("site.toml")).unwrap(), ROW);
    assert_eq!(fs::read_dir(lab.0.path()).unwrap().count(), 1);
}

#[test]
fn scan_lists_roles_and_distances() {
    let listed = stdout_of(&mut Lab::new(ROW).sim("scan"));
    let rows = rows(&listed);
    assert_eq!(Vec::from_iter(rows.iter().map(|row| (row[0], row[1]))), [("2", "anchor"), ("3", "tag")]);
    assert_near(rows[1][2], 20.0);
}

#[test]
fn scan_hears_a_busy_neighbour_in_the_band() {
    let loudest = |site: &str| {
        let table = stdout_of(&mut Lab::new(site).sim("scan --energy"));
        assert_eq!(rows(&table).len(), 14, "{table}");
        rows(&table).iter().map(|row| row[6].parse::<u8>().unwrap()).min()
    };
    assert!(loudest(&ROW.replace("\"anchor\"", "\"pinger\"\npeer = 3")) < loudest(ROW));
}

#[test]
#[cfg(unix)]
fn config_stores_every_setting_and_the_offset_counts() {
    let rig = crate::rig::Rig::simulator(ROW);
    let config =
        |flags: &str| rows(&stdout_of(rig.nanoloc("config", 1).args(flags.split_whitespace())))[0].join(",");
    let all = "--address 9 --role switch --peer 3 --channel 2 --frequency 5 --power -10 --fec --retries off \
        --carrier-sense --sync-word 0123456789abcdef --offset -0.35 --offset-fec 18 --sensor-pins 4,5 --dark-lux 7";
    let stored = "9,switch,3,2,5,-10.0,true,off,true,0123456789ABCDEF,-0.350,18.000,\"4,5\",7,safe";
    assert_eq!(config(all), stored);
    assert_eq!(config(""), stored);

    let usual = "9,base,all,0,0,0.0,false,3,false,AB69CA9492D52CAB,1.500,0.000,none,20,safe";
    assert_eq!(config("--defaults --role base --offset 1.5"), usual);
    let log = stdout_of(rig.nanoloc("range", 1).args(["--to", "2", "--count", "1"]));
    assert_eq!(rows(&log)[0][1], "9");
    assert_near(rows(&log)[0][3], 6.5);
}

#[test]
#[cfg(unix)]
fn the_command_that_defaults_prints_restores_what_it_cleared() {
    let rig = crate::rig::Rig::simulator(ROW);
    let config = |flags: &str| {
        let mut command = rig.nanoloc("config", 1);
        command.args(flags.split_whitespace());
        command
    };
    for flags in [
        "--peer 3 --channel 2 --frequency 0 --power -15.5 --fec --retries off --carrier-sense \
         --sync-word 0123456789abcdef --offset -0.351 --offset-fec 2 --sensor-pins 4,5 --dark-lux 7",
        "--defaults --offset 1.25",
    ] {
        let stored = stdout_of(&mut config(flags));
        let said = stderr_of(&mut config("--defaults"), 0);
        assert_ne!(stdout_of(&mut config("")), stored);
        let restore = said.lines().find_map(|line| line.split_once("run: nanoloc ")).expect(&said).1;
        assert_eq!(stdout_of(nanoloc().args(restore.split(' '))), stored, "{restore}");
    }
    stdout_of(&mut config("--defaults"));
    assert_eq!(stderr_of(&mut config("--defaults"), 0), "", "nothing is left to clear");
}

#[test]
fn config_warns_of_an_offset_that_no_board_needs() {
    let said = |flags| stderr_of(&mut Lab::new(ROW).sim(&format!("config {flags}")), 0);
    assert!(said("--offset 28").contains("warning: an offset of +28.000 m"));
    assert!(said("--offset-fec -35").contains("--offset-fec is in metres"));
    assert!(!said("--offset -1.5 --offset-fec 2").contains("warning"));
}

#[test]
#[cfg(unix)]
fn scan_and_doctor_name_an_address_that_two_boards_have() {
    let rig = crate::rig::Rig::simulator(ROW);
    stdout_of(rig.nanoloc("config", 3).args(["--address", "2", "--role", "anchor"]));
    assert!(stderr_of(&mut rig.nanoloc("scan", 1), 0).contains("two or more boards have the address 2"));
    assert!(stderr_of(&mut rig.nanoloc("doctor", 1), 1).contains("the same address, 2"));
    assert!(stderr_of(&mut rig.nanoloc("scan", 2), 0).contains("this one's address"));
    assert!(stderr_of(&mut rig.nanoloc("doctor", 2), 1).contains("this one's address"));
}

/// An emulated node is slower than the host expects, so commands are repeated while it works on them.
#[test]
#[cfg(unix)]
#[ignore = "needs the emulator"]
fn every_command_works_on_the_real_image() {
    let rig = crate::rig::Rig::emulator(ROW);
    let run = |command, flags: &str| stdout_of(rig.nanoloc(command, 1).args(flags.split_whitespace()));
    assert_eq!(rows(&run("scan", "")).len(), 2);
    assert_eq!(rows(&run("scan", "--energy")).len(), 14);
    run("config", "--offset-fec 1");
    let log = run("range", "--to 2 --count 5 --fec --baud 460800");
    assert_eq!(rows(&log).len(), 5);
    rows(&log).iter().for_each(|row| assert_near(row[3], 6.0));
    assert_near(rows(&run("range", "--from 3 --to 2 --count 1"))[0][3], 15.0);
    rig.finish();
}

#[test]
fn ports_has_a_header_whatever_is_plugged_in() {
    assert!(stdout_of(nanoloc().arg("ports")).starts_with("port,usb_id,description,stable_port\n"));
}
