//! avrdude, as a check on the virtual programmer and as the way to other programmers.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use nanoloc::flash::fuses::{Fuse, Fuses};
use nanoloc::flash::simulated::{Model, VirtualChip};
use nanoloc::flash::{Signature, firmware, hex};

use super::{Desk, Fault, assert_says, foreign_chip, noise};
use crate::rig::Rig;
use crate::support::stderr_of;

fn avrdude(desk: &Desk, port: &str, words: &str) -> Command {
    let mut command = Command::new("avrdude");
    command.current_dir(desk.home.path()).args(["-p", "m128", "-P", port]).args(words.split(' '));
    command
}

#[test]
#[ignore = "needs avrdude"]
fn avrdude_writes_verifies_and_reads_the_virtual_programmer_in_both_versions() {
    for (model, name) in [(Model::V2, "stk500v2"), (Model::V1, "stk500v1")] {
        let desk = Desk::new(model, foreign_chip());
        let run =
            |words: &str| stderr_of(&mut avrdude(&desk, &desk.wire.path, &format!("-c {name} {words}")), 0);
        let program = desk.program("program.hex", 128 * 1024);
        fs::write(desk.file("eeprom"), noise(40)).unwrap();
        assert_says(&run("-U flash:w:program.hex:i -U eeprom:w:eeprom:r -U lfuse:w:0xBF:m"), &["verified"]);
        assert!(desk.holds(&program) && desk.chip().eeprom[..40] == noise(40));
        assert_eq!(desk.chip().fuses, Fuses::KIT.with(Fuse::Low, 0xBF));

        run("-U flash:r:back.hex:i -U eeprom:r:back:r");
        assert_eq!(hex::parse(&fs::read(desk.file("back.hex")).unwrap()).unwrap().flash, program);
        assert_eq!(fs::read(desk.file("back")).unwrap(), desk.chip().eeprom[..]);
    }
}

#[test]
#[ignore = "needs avrdude"]
fn avrdude_meets_the_limits_of_a_real_chip() {
    let desk = Desk::new(Model::V2, foreign_chip());
    let fails = |words| stderr_of(&mut avrdude(&desk, &desk.wire.path, words), 1);
    desk.program("program.hex", 300);
    assert_says(&fails("-c stk500v2 -D -U flash:w:program.hex:i"), &["mismatch"]);
    desk.wire.state().stk500.chip_mut().fuses = Fuses::FACTORY;
    assert_says(&fails("-c stk500v2 -B 2"), &["initialization failed"]);
}

#[test]
#[ignore = "needs avrdude"]
fn the_simulators_programmer_serves_avrdude_in_both_versions_on_one_port() {
    let rig = Rig::simulator("[[node]]\naddress = 1\nrole = \"base\"\n");
    let desk = Desk::new(Model::V2, VirtualChip::default());
    for (length, name) in [(600, "stk500v1"), (700, "stk500v2"), (800, "stk500v1")] {
        desk.program("program.hex", length);
        let words = format!("-c {name} -U flash:w:program.hex:i");
        assert_says(
            &stderr_of(&mut avrdude(&desk, rig.programmer().to_str().unwrap(), &words), 0),
            &["verified"],
        );
    }
}

#[test]
#[ignore = "needs avrdude"]
fn through_avrdude_a_board_is_backed_up_flashed_and_restored() {
    let desk = Desk::new(Model::V2, foreign_chip());
    let said = stderr_of(&mut desk.nanoloc("flash --programmer avrispv2 --role tag --address 17"), 0);
    assert_says(&said, &["warning: avrdude does not check", "node 17"]);
    assert!(desk.holds(&firmware::built_in()));
    assert_says(&stderr_of(&mut desk.nanoloc("flash -c avrdude:stk500v2"), 0), &["no backup", "node 17"]);
    assert_eq!(desk.settings().unwrap().address, 17.into());

    stderr_of(&mut desk.suggested(&said, "flash"), 0);
    assert!(desk.is_as(&foreign_chip()));
    stderr_of(&mut desk.nanoloc("fuses -c avrispv2 --extended 0xFD --low 0xE1"), 0);
    assert_eq!(desk.chip().fuses, Fuses::FACTORY);
}

#[test]
#[ignore = "needs avrdude"]
fn through_avrdude_failures_keep_their_messages() {
    let faults: [(Fault, &str); 4] = [
        (|chip| chip.connected = false, "no contact"),
        (|chip| chip.signature = Signature([0x1E, 0x95, 0x0F]), "wrong chip"),
        (|chip| chip.fuses = chip.fuses.with_lock(0xFC), "locked against reading"),
        (|chip| chip.worn_address = Some(0x2A7), "2a7"),
    ];
    for (prepare, phrase) in faults {
        let desk = Desk::new(Model::V2, VirtualChip::default());
        desk.program("program.hex", 1000);
        prepare(desk.wire.state().stk500.chip_mut());
        assert_says(&stderr_of(&mut desk.nanoloc("flash program.hex -c avrispv2"), 1), &[phrase]);
    }
}

#[test]
fn a_missing_avrdude_is_explained() {
    let desk = Desk::new(Model::V2, VirtualChip::default());
    let said = stderr_of(desk.nanoloc("flash --programmer jtag1").env("PATH", desk.home.path()), 1);
    assert_says(&said, &["needs avrdude", "apt install avrdude"]);
}

#[test]
fn avrdude_gets_an_argument_list_and_a_rewritten_flash_only_file() {
    const RECORDER: &str = r#"#!/bin/sh
printf '[%s]' "$@" >> arguments
for word; do case $word in flash:w:*) file=${word#flash:w:}; cp "${file%:i}" given.hex;; esac; done
"#;
    let desk = Desk::new(Model::V2, VirtualChip::default());
    fs::write(desk.file("avrdude"), RECORDER).unwrap();
    fs::set_permissions(desk.file("avrdude"), fs::Permissions::from_mode(0o755)).unwrap();
    let sample = include_str!("../../../crates/flash/tests/hex/eeprom-fuse-sections.hex");
    fs::write(desk.file("a b;$(c).hex"), format!("\u{FEFF}{sample}")).unwrap();

    let mut command = super::at_home(desk.home.path());
    command.args(["flash", "a b;$(c).hex", "--no-backup", "--programmer", "jtag1", "--port", "odd port; x"]);
    stderr_of(command.env("PATH", format!("{}:/usr/bin:/bin", desk.home.path().display())), 0);
    assert_says(
        &fs::read_to_string(desk.file("arguments")).unwrap(),
        &["[-p][m128][-c][jtag1][-P][odd port; x]"],
    );
    let given = fs::read_to_string(desk.file("given.hex")).unwrap();
    assert_eq!(given, hex::to_text(&hex::parse(sample.as_bytes()).unwrap().flash));
}
