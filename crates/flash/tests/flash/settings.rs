//! A node's settings across a reflash.

use std::io::ErrorKind;

use nanoloc_flash::simulated::{Model, VirtualChip};
use nanoloc_flash::*;
use nanoloc_protocol::settings::AREA;
use nanoloc_protocol::{Address, Millimetres, Role, Settings};

use crate::support::*;

const SPARE: u32 = 4711;

fn calibrated() -> Settings {
    let mut settings = Settings::new(Address::from(3), Role::Anchor);
    settings.offsets.plain = Millimetres(-420);
    settings
}

fn job(program: Image, role: Option<Role>, address: Option<u32>) -> Job {
    let address = address.map(Address::from);
    Job::without_backup(Contents::Program(
        program,
        NodeSettings { role, address, spare_address: SPARE.into() },
    ))
}

#[test]
fn a_node_keeps_its_settings_and_changes_only_what_is_asked() {
    for model in MODELS {
        let mut bench = Bench::new(model, node_chip(Settings::default()));
        calibrated().store(bench.line.port.stk500.chip_mut().eeprom.first_chunk_mut::<AREA>().unwrap());
        let flashed = bench.flash(&job(node_firmware(1), None, None)).unwrap();
        assert_eq!((bench.settings(), flashed.settings), (Some(calibrated()), Some(calibrated())));
        assert!(!flashed.took_spare_address);

        bench.flash(&job(node_firmware(1), Some(Role::Tag), Some(17))).unwrap();
        let mut expected = calibrated();
        (expected.role, expected.address) = (Role::Tag, Address::from(17));
        assert_eq!(bench.settings(), Some(expected));
    }
}

#[test]
fn new_settings_win_where_the_erase_keeps_the_eeprom() {
    let mut chip = node_chip(calibrated());
    calibrated().store(chip.eeprom.first_chunk_mut::<AREA>().unwrap());
    chip.fuses = chip.fuses.with(fuses::Fuse::High, 0x91);
    let mut bench = Bench::new(Model::V2, chip);
    bench.flash(&job(node_firmware(1), None, Some(17))).unwrap();
    assert_eq!(bench.settings().unwrap().address, Address::from(17));
}

#[test]
fn a_board_with_no_address_gets_the_spare_one() {
    for chip in [foreign_chip(), node_chip(Settings::default())] {
        let mut bench = Bench::new(Model::V2, chip);
        assert!(bench.flash(&job(node_firmware(1), Some(Role::Tag), None)).unwrap().took_spare_address);
        assert_eq!(bench.settings(), Some(Settings::new(SPARE.into(), Role::Tag)));
    }
}

#[test]
fn another_program_carries_settings_along_but_gets_none_unasked() {
    let mut node = Bench::new(Model::V2, node_chip(calibrated()));
    node.flash(&job(program(1, 300), None, None)).unwrap();
    assert_eq!(node.settings(), Some(calibrated()));

    let mut blank = Bench::new(Model::V2, VirtualChip::default());
    assert_eq!(blank.flash(&job(program(1, 300), None, None)).unwrap().settings, None);
    assert_eq!(blank.chip().eeprom, VirtualChip::default().eeprom);
}

#[test]
fn after_an_unplug_at_any_moment_a_second_run_brings_the_node_back_with_its_settings() {
    let directory = tempfile::tempdir().unwrap();
    let mut job = job(node_firmware(1), None, None);
    job.rescue_file = Some(directory.path().join("rescue"));
    let mut rescues = 0;
    for cut in 1.. {
        let mut bench = Bench::new(Model::V2, node_chip(calibrated()));
        bench.tamper(
            move |number, _, _| if number < cut { Ok(()) } else { Err(ErrorKind::BrokenPipe.into()) },
        );
        let Err(failure) = bench.flash(&job) else { break };
        assert!(matches!(failure.error, Error::Unplugged(_)));
        match failure.state {
            ChipState::Untouched => assert!(bench.holds(&node_firmware(5))),
            ChipState::Erased => assert!(bench.holds(&Image::blank(Memory::Flash))),
            ChipState::PartlyWritten => assert_eq!(bench.settings(), Some(calibrated())),
            ChipState::Unverified | ChipState::Verified => assert!(bench.holds(&node_firmware(1))),
        }

        bench.mend();
        bench.flash(&job).unwrap();
        assert!(bench.holds(&node_firmware(1)));
        assert_eq!(bench.settings(), Some(calibrated()), "cut at answer {cut}");
        assert!(!directory.path().join("rescue").exists());
        rescues += usize::from(bench.log.notices.contains(&Notice::SettingsRescued));
    }
    assert!(rescues > 10, "{rescues}");
}

#[test]
fn ctrl_c_at_any_step_keeps_the_settings_and_leaves_programming_mode() {
    for (step, state) in [
        (FlashStep::Identify, ChipState::Untouched),
        (FlashStep::Erase, ChipState::PartlyWritten),
        (FlashStep::Write(Memory::Eeprom), ChipState::PartlyWritten),
        (FlashStep::Write(Memory::Flash), ChipState::PartlyWritten),
        (FlashStep::Verify, ChipState::Unverified),
    ] {
        let mut bench = Bench::new(Model::V2, node_chip(calibrated()));
        bench.log.cancel_at = Some(step);
        let failure = bench.write(&node_firmware(1)).unwrap_err();
        assert!(matches!(failure.error, Error::Interrupted));
        assert_eq!((failure.state, bench.settings()), (state, Some(calibrated())), "{step:?}");
        assert!(!bench.chip().is_in_reset());
    }
}
