//! Nothing is erased that cannot be put back.

use std::fs;
use std::path::{Path, PathBuf};

use nanoloc_flash::backup::{Backup, BackupError};
use nanoloc_flash::fuses::Fuses;
use nanoloc_flash::simulated::{Model, VirtualChip};
use nanoloc_flash::*;
use nanoloc_protocol::{Address, Role, Settings};
use tempfile::tempdir;

use crate::support::*;

pub fn job(root: &Path) -> Job {
    Job { contents: Contents::program(node_firmware(1)), backup_root: Some(root.into()), rescue_file: None }
}

pub fn saved_in(bench: &Bench) -> Option<PathBuf> {
    bench.log.notices.iter().find_map(|notice| match notice {
        Notice::BackedUp(directory) => Some(directory.clone()),
        _ => None,
    })
}

fn backup_of(chip: VirtualChip, root: &Path) -> Option<PathBuf> {
    let mut bench = Bench::new(Model::V2, chip);
    bench.flash(&job(root)).unwrap();
    saved_in(&bench)
}

fn node() -> VirtualChip {
    node_chip(Settings::new(Address::from(1), Role::Anchor))
}

#[test]
fn a_foreign_image_is_restored_byte_for_byte() {
    for model in MODELS {
        let root = tempdir().unwrap();
        let mut bench = Bench::new(model, foreign_chip());
        bench.flash(&job(root.path())).unwrap();
        assert!(bench.holds(&node_firmware(1)));

        let backup = Backup::load(&saved_in(&bench).unwrap()).unwrap();
        assert_eq!(backup.fuses, Some(Fuses::KIT));
        bench.flash(&Job { contents: Contents::Backup(backup), ..job(root.path()) }).unwrap();
        assert!(bench.chip().flash == foreign_chip().flash, "{model:?}");
        assert!(bench.chip().eeprom == foreign_chip().eeprom, "{model:?}");
    }
}

#[test]
fn a_blank_chip_and_any_version_of_our_firmware_need_none() {
    let root = tempdir().unwrap();
    let mut only_settings = node();
    only_settings.flash.fill(0xFF);
    for chip in [VirtualChip::default(), only_settings, node()] {
        assert_eq!(backup_of(chip, root.path()), None);
    }
    assert_eq!(fs::read_dir(root.path()).unwrap().count(), 0);
}

#[test]
fn one_foreign_byte_is_enough_for_one() {
    let root = tempdir().unwrap();
    let [mut last_byte, mut only_eeprom] = [VirtualChip::default(), VirtualChip::default()];
    last_byte.flash[0x1FFFF] = 0;
    only_eeprom.eeprom[7] = 0;
    let [mut with_bootloader, mut overwritten_node] = [node(), node()];
    with_bootloader.flash[0x1F800] = 0;
    overwritten_node.flash.copy_from_slice(program(1, 300).bytes());
    for chip in [last_byte, only_eeprom, with_bootloader, overwritten_node] {
        let backup = Backup::load(&backup_of(chip.clone(), root.path()).unwrap()).unwrap();
        assert!(backup.flash.bytes() == &chip.flash[..] && backup.eeprom.bytes() == &chip.eeprom[..]);
    }
    assert_eq!(fs::read_dir(root.path()).unwrap().count(), 4);
}

#[test]
fn the_same_contents_are_saved_once() {
    let root = tempdir().unwrap();
    assert_eq!(
        backup_of(foreign_chip(), root.path()).unwrap(),
        backup_of(foreign_chip(), root.path()).unwrap()
    );
}

#[test]
fn a_backup_that_cannot_be_written_stops_the_erase() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let error = Bench::new(Model::V2, foreign_chip()).refuses(&job(&file.path().join("backups")));
    assert!(matches!(error, Error::Backup(BackupError::Write { .. })));
}

#[test]
fn a_locked_chip_is_erased_only_without_a_backup() {
    let mut chip = foreign_chip();
    chip.fuses = chip.fuses.with_lock(0xFC);
    let mut bench = Bench::new(Model::V2, chip);
    assert!(matches!(bench.refuses(&job(tempdir().unwrap().path())), Error::ReadLocked));
    assert!(matches!(bench.session(|session| session.read_flash()).unwrap(), Err(Error::ReadLocked)));

    bench.write(&node_firmware(1)).unwrap();
    assert!(bench.holds(&node_firmware(1)) && bench.log.notices.contains(&Notice::SettingsUnreadable));
}

#[test]
fn a_chip_that_drops_off_while_it_is_read_is_not_taken_for_blank() {
    let mut chip = VirtualChip::default();
    chip.flash[0x10000] = 0;
    let mut bench = Bench::new(Model::V2, chip);
    bench.tamper(|number, _, stk500| {
        stk500.chip_mut().connected = !(100..110).contains(&number);
        Ok(())
    });
    assert!(matches!(bench.refuses(&job(tempdir().unwrap().path())), Error::ContactLost));
}

#[test]
fn a_damaged_backup_is_refused_by_file_and_a_resaved_one_is_read() {
    let root = tempdir().unwrap();
    let directory = backup_of(foreign_chip(), root.path()).unwrap();
    let load_with = |name: &str, text: &str| {
        fs::write(directory.join(name), text).unwrap();
        Backup::load(&directory).map(|backup| backup.fuses).map_err(|error| error.to_string())
    };
    let resaved = "\u{FEFF}Lock=ff\r\n\r\nlow = 0xe1 \r\nhigh = 99\r\nextended = 0xFD";
    assert_eq!(load_with("fuses.txt", resaved), Ok(Some(Fuses::FACTORY)));
    assert!(load_with("fuses.txt", "low = 0xFF").unwrap_err().contains("`high = "));
    assert!(
        load_with("eeprom.hex", ":0110000000EF").unwrap_err().contains("eeprom.hex: line 1: data at 0x1000")
    );
    assert!(load_with("flash.hex", "").unwrap_err().contains("flash.hex: line 1"));
}
