//! From `flash` to a node that works.

use std::fs;

use nanoloc::flash::simulated::{Model, VirtualChip};
use nanoloc::flash::{Image, Memory, firmware, hex};

use super::{Desk, assert_says, at_home, foreign_chip};
use crate::rig::{self, Rig};
use crate::support::{stderr_of, stdout_of};

const SITE: &str = "
[air]
noise_m = 0.0
loss = 0.0

[[node]]
address = 5
role = \"base\"
position = [0.0, 0.0, 0.0]

[[node]]
address = 1
role = \"anchor\"
position = [12.0, 0.0, 0.0]
";

/// The board in the site's first place ranges as tag 17, which is not what the site calls it.
fn assert_ranges_as_tag_17(rig: &Rig) {
    assert_says(&stdout_of(&mut rig.nanoloc("doctor", 5)), &["node 17, role tag"]);
    let log = stdout_of(rig.nanoloc("range", 5).args(["--to", "1", "--count", "3"]));
    assert_eq!(log.lines().count(), 4, "{log}");
    for row in log.lines().skip(1) {
        let [_, "17", "1", distance, "ok", ..] = row.split(',').collect::<Vec<_>>()[..] else {
            panic!("{log}")
        };
        assert!((distance.parse::<f64>().unwrap() - 12.0).abs() < 0.05, "{log}");
    }
}

#[test]
fn a_random_address_is_printed_and_then_kept() {
    let desk = Desk::new(Model::V2, VirtualChip::default());
    let said = stderr_of(&mut desk.nanoloc("flash --no-backup"), 0);
    let node = format!("node {},", desk.settings().unwrap().address);
    assert_says(&said, &[&node, "random"]);
    let again = stderr_of(&mut desk.nanoloc("flash --role anchor"), 0);
    assert!(again.contains(&node) && again.contains("anchor") && !again.contains("random"), "{again}");
}

#[test]
fn the_simulators_first_node_comes_back_with_its_new_settings() {
    let rig = Rig::simulator(SITE);
    // This programmer takes real time, and the simulator looks only for the mark.
    fs::write(rig.file("short.hex"), hex::to_text(&Image::from_bytes(Memory::Flash, firmware::MARK)))
        .unwrap();
    let mut flash = at_home(&rig.file(""));
    stderr_of(
        flash
            .args(["flash", "short.hex", "--no-backup", "--role", "tag", "--address", "17", "--port"])
            .arg(rig.programmer()),
        0,
    );
    assert_ranges_as_tag_17(&rig);
}

#[test]
#[ignore = "needs the emulator"]
fn exactly_the_flashed_bytes_boot_in_the_emulator_and_range() {
    let desk = Desk::new(Model::V2, foreign_chip());
    stderr_of(&mut desk.nanoloc("flash --role tag --address 17"), 0);
    let (chip, mut emulator) = (desk.chip(), rig::emulator());
    for (flag, memory, bytes) in
        [("--image", Memory::Flash, &chip.flash[..]), ("--eeprom", Memory::Eeprom, &chip.eeprom[..])]
    {
        let file = desk.file(&format!("{memory}.hex"));
        fs::write(&file, hex::to_text(&Image::from_bytes(memory, bytes))).unwrap();
        emulator.arg(flag).arg(format!("5={}", file.display()));
    }
    let rig = Rig::start(&mut emulator, SITE);
    assert_ranges_as_tag_17(&rig);
    rig.finish();
}
