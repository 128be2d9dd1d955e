//! Writing through a bootloader in the chip itself.

use std::fs;

use nanoloc::flash::simulated::{Model, Quirk, VirtualChip};
use nanoloc::flash::{Image, Memory, hex};

use super::{Desk, assert_fails, assert_says, foreign_chip, noise};
use crate::support::stderr_of;

fn desk(model: Model) -> Desk {
    Desk::with_quirks(model, foreign_chip(), &[Quirk::Bootloader])
}

#[test]
fn a_version_2_bootloader_is_named_and_nothing_is_written() {
    let desk = desk(Model::V2);
    let before = desk.chip();
    assert_fails(
        &mut desk.nanoloc("flash --ignore-voltage"),
        &["a bootloader answers", "--programmer wiring"],
    );
    assert!(desk.is_as(&before));
}

fn assert_restores_around_the_bootloader(model: Model, name: &str, boot_start: &str) {
    let desk = desk(model);
    let before = desk.chip();
    // Longer than the program that it replaces, so that the restore has pages to clear.
    let program = desk.program("program.hex", 5000);
    let said = stderr_of(&mut desk.nanoloc(&format!("flash program.hex --address 17 -c {name}")), 0);
    assert!(desk.chip().flash[..0x1E000] == program.bytes()[..0x1E000]);
    assert_eq!(desk.settings().unwrap().address, 17.into());

    let restored = stderr_of(desk.suggested(&said, "flash").arg("--no-backup"), 0);
    assert_says(&restored, &["Restored and verified", boot_start]);
    assert!(desk.is_as(&before));
}

#[test]
#[ignore = "needs avrdude"]
fn a_backup_is_restored_around_optiboot() {
    assert_restores_around_the_bootloader(Model::V1, "arduino", "0x1FC00");
}

#[test]
#[ignore = "needs avrdude"]
fn a_backup_is_restored_around_a_version_2_bootloader() {
    assert_restores_around_the_bootloader(Model::V2, "wiring", "0x1E000");
}

#[test]
#[ignore = "needs avrdude"]
fn an_image_that_would_change_the_boot_section_is_refused() {
    let desk = desk(Model::V1);
    let before = desk.chip();
    let image = Image::from_bytes(Memory::Flash, &[noise(300), vec![0xFF; 0x1FC00], noise(40)].concat());
    fs::write(desk.file("both.hex"), hex::to_text(&image)).unwrap();
    let phrases = ["overwrite the bootloader", "0x1FC00", "nothing was erased"];
    assert_fails(&mut desk.nanoloc("flash both.hex --no-backup -c Arduino"), &phrases);
    assert!(desk.is_as(&before));
}

#[test]
#[ignore = "needs avrdude"]
fn through_avrdude_too_a_version_2_bootloader_is_not_taken_for_a_programmer() {
    let desk = Desk::with_quirks(Model::V2, VirtualChip::default(), &[Quirk::Bootloader]);
    assert_fails(&mut desk.nanoloc("flash --no-backup -c avrispv2"), &["a bootloader", "nothing was erased"]);
}
