//! Nothing lost: backups, voltage, and runs that end early.

use std::fs;
use std::process::{Command, Stdio};
use std::sync::mpsc;

use nanoloc::flash::fuses::{Fuse, Fuses};
use nanoloc::flash::simulated::{Model, VirtualChip, VirtualStk500};
use nanoloc::flash::{Signature, Voltage, firmware};

use super::{Desk, Fault, assert_says, foreign_chip, is_writing};
use crate::support::stderr_of;

#[test]
fn a_foreign_image_is_backed_up_and_the_printed_commands_restore_it_byte_for_byte() {
    let desk = Desk::new(Model::V2, foreign_chip());
    let said = stderr_of(&mut desk.nanoloc("flash --role tag --address 17"), 0);
    assert!(desk.holds(&firmware::built_in()));
    if cfg!(target_os = "linux") {
        assert_says(&said, &[desk.file("data/nanoloc/backups").to_str().unwrap()]);
    }
    stderr_of(&mut desk.nanoloc("fuses --low BF"), 0);

    let restored = stderr_of(&mut desk.suggested(&said, "flash"), 0);
    assert_says(&restored, &["needs no backup", "nanoloc fuses --low 0xFF --port"]);
    assert_eq!(desk.chip().fuses.get(Fuse::Low), 0xBF);
    stderr_of(&mut desk.suggested(&restored, "fuses"), 0);
    assert!(desk.is_as(&foreign_chip()));
}

#[test]
fn each_danger_has_its_own_message_and_leaves_the_chip_alone() {
    let dangers: [(Fault, &str, &[&str]); 4] = [
        (|chip| chip.connected = false, "", &["no contact", "power"]),
        (|chip| chip.signature = Signature([0x1E, 0x95, 0x0F]), "", &["wrong chip", "1E 95 0F"]),
        (|chip| chip.fuses = chip.fuses.with_lock(0xFC), "", &["locked against reading", "--no-backup"]),
        (|_| {}, "--backup-dir /dev/null/backups", &["backup failed", "/dev/null/backups", "--no-backup"]),
    ];
    for (prepare, flags, phrases) in dangers {
        let mut chip = foreign_chip();
        prepare(&mut chip);
        let desk = Desk::new(Model::V2, chip.clone());
        let said = stderr_of(&mut desk.nanoloc(&format!("flash {flags}")), 1);
        assert_says(&said, &[phrases, &["nothing was erased"]].concat());
        assert!(desk.is_as(&chip));
    }
}

#[test]
fn five_volts_stop_the_run_until_the_voltage_is_set_or_ignored() {
    let desk = Desk::new(Model::V2, foreign_chip());
    desk.wire.state().stk500.set_voltage(Voltage(50));
    for command in ["flash", "fuses", "flash --read saved.hex"] {
        let said = stderr_of(&mut desk.nanoloc(command), 1);
        assert_says(&said, &["5.0 V", "unplug the board", "--set-voltage", "--ignore-voltage"]);
    }
    stderr_of(&mut desk.nanoloc("fuses --ignore-voltage"), 0);

    assert_says(&stderr_of(&mut desk.nanoloc("flash --set-voltage"), 0), &["3.0 V", "plug the board in"]);
    assert_eq!(desk.wire.state().stk500.voltage(), Voltage(30));
    assert!(desk.is_as(&foreign_chip()));
    stderr_of(&mut desk.nanoloc("flash --no-backup"), 0);
}

#[test]
fn an_arduino_needs_the_voltage_ignored() {
    let desk = Desk::new(Model::ArduinoIsp, VirtualChip::default());
    assert_says(&stderr_of(&mut desk.nanoloc("flash"), 1), &["Arduino-as-ISP", "5 V", "--ignore-voltage"]);
    stderr_of(&mut desk.nanoloc("flash --ignore-voltage --no-backup --address 4"), 0);
    assert!(desk.holds(&firmware::built_in()) && desk.settings().is_some());
}

#[test]
fn a_factory_chip_is_flashed_with_a_warning_whose_command_mends_its_fuses() {
    let mut chip = VirtualChip::default();
    chip.fuses = Fuses::FACTORY;
    let desk = Desk::new(Model::V1, chip);
    let said = stderr_of(&mut desk.nanoloc("flash"), 0);
    assert_says(&said, &["It is blank", "ATmega103", "1 MHz", "nanoloc fuses --low 0xFF --extended 0xFF"]);
    assert_eq!(desk.chip().fuses, Fuses::FACTORY);
    stderr_of(&mut desk.suggested(&said, "fuses"), 0);
    assert!(!stderr_of(&mut desk.nanoloc("flash"), 0).contains("warning"));
}

#[test]
fn a_failed_verify_names_the_address() {
    let desk = Desk::new(Model::V2, VirtualChip::default());
    desk.program("program.hex", 1000);
    desk.wire.state().stk500.chip_mut().worn_address = Some(0x2A7);
    assert_says(
        &stderr_of(&mut desk.nanoloc("flash program.hex --no-backup"), 1),
        &["0x002A7", "not verified"],
    );
}

#[test]
fn with_every_seventh_answer_damaged_a_flash_ends_verified() {
    for model in [Model::V2, Model::V1] {
        let desk = Desk::with(VirtualStk500::new(model, foreign_chip()), |number, answer, _| {
            let place = number % answer.len();
            answer[place] ^= if number % 7 == 0 { 0x24 } else { 0 };
            true
        });
        let program = desk.program("program.hex", 8000);
        assert_says(
            &stderr_of(&mut desk.nanoloc("flash program.hex --no-backup --address 9"), 0),
            &["verified"],
        );
        assert!(desk.holds(&program) && desk.settings().is_some());
    }
}

#[test]
fn an_unplug_is_a_failure_that_a_second_run_recovers() {
    let stk500 = VirtualStk500::new(Model::V2, VirtualChip::default());
    let mut desk = Desk::with(stk500, |_, _, stk500| !is_writing(stk500));
    let said = stderr_of(&mut desk.nanoloc("flash --no-backup --role tag --address 17"), 1);
    assert_says(&said, &[&desk.wire.path, "partly written", "again recovers it"]);

    desk.replug();
    assert_says(
        &stderr_of(&mut desk.nanoloc("flash"), 0),
        &["needs no backup", "node 17, with the role tag"],
    );
    assert!(desk.holds(&firmware::built_in()));
}

#[test]
fn ctrl_c_leaves_programming_mode_and_says_what_the_chip_holds() {
    let (tell_pid, pid) = mpsc::channel::<u32>();
    let desk = Desk::with(VirtualStk500::new(Model::V2, VirtualChip::default()), move |_, _, stk500| {
        if let Some(pid) = is_writing(stk500).then(|| pid.recv().ok()).flatten() {
            Command::new("sh").arg("-c").arg(format!("kill -INT {pid}")).status().unwrap();
        }
        true
    });
    let program = desk.program("program.hex", 128 * 1024);
    let child = desk.nanoloc("flash program.hex --no-backup").stderr(Stdio::piped()).spawn().unwrap();
    tell_pid.send(child.id()).unwrap();
    drop(tell_pid);
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_says(&String::from_utf8_lossy(&output.stderr), &["interrupted", "run", "again"]);
    assert!(!desk.chip().is_in_reset());

    stderr_of(&mut desk.nanoloc("flash program.hex --no-backup"), 0);
    assert!(desk.holds(&program));
}

#[test]
fn half_a_backup_is_refused() {
    let desk = Desk::new(Model::V2, VirtualChip::default());
    fs::write(desk.file("flash.hex"), ":00000001FF").unwrap();
    assert_says(&stderr_of(&mut desk.nanoloc("flash --restore ."), 1), &["not a whole backup", "eeprom.hex"]);
}
