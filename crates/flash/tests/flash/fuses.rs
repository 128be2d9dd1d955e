//! Decoding, mending and writing fuses.

use nanoloc_flash::fuses::{Clock, Fuse, Fuses, LockOut, Obstacle, parse_byte};
use nanoloc_flash::simulated::{Model, VirtualChip};
use nanoloc_flash::{Error, Image, Memory};

use crate::support::*;

fn bench_with(model: Model, fuses: Fuses) -> Bench {
    let mut chip = VirtualChip::default();
    chip.fuses = fuses;
    Bench::new(model, chip)
}

#[test]
fn a_factory_chip_cannot_run_the_image_and_is_mended_to_a_crystal() {
    let obstacles = Fuses::FACTORY.obstacles_to(&program(1, 10));
    assert_eq!(obstacles, [Obstacle::Atmega103Mode, Obstacle::WrongClock(Clock::Internal(1))]);
    let mended = Fuses::FACTORY.mended(&obstacles);
    assert_eq!(Fuses::FACTORY.changes_to(mended), [(Fuse::Low, 0xFF), (Fuse::Extended, 0xFF)]);
}

#[test]
fn both_kinds_of_working_board_have_no_obstacle() {
    for (low, high) in [(0xFF, 0x99), (0xBF, 0x89), (0xE0, 0x99), (0xA0, 0x91)] {
        assert_eq!(Fuses::new(low, high, 0x03, 0x3F).obstacles_to(&program(1, 10)), []);
    }
}

#[test]
fn mending_clears_every_obstacle_and_adds_no_risk() {
    let bootloader = Image::from_bytes(Memory::Flash, &[vec![0xFF; 0x1F000], vec![0; 2]].concat());
    assert_eq!(Fuses::KIT.obstacles_to(&bootloader), [Obstacle::BootloaderNotStarted(0x1F000)]);
    for image in [program(1, 10), bootloader] {
        for value in 0..=255 {
            let fuses = Fuses::new(value, value, value, 0xFF);
            let mended = fuses.mended(&fuses.obstacles_to(&image));
            assert_eq!((mended.obstacles_to(&image), fuses.lock_outs(mended)), (vec![], vec![]), "{fuses}");
        }
    }
}

#[test]
fn fields_are_decoded() {
    let fields = Fuses::FACTORY.fields();
    let field =
        |name| fields.iter().find(|field| field.name == name).map(|f| (&*f.bits, &*f.meaning)).unwrap();
    assert_eq!(field("CKSEL"), ("0001", "runs from the internal 1 MHz oscillator"));
    assert_eq!(field("M103C"), ("0", "ATmega103 mode on"));
    assert_eq!(field("BOOTSZ"), ("00", "boot section from 0x1E000"));
    assert_eq!(field("LB"), ("11", "not locked"));
}

#[test]
fn values_are_hexadecimal_unless_marked_binary() {
    assert_eq!(["99", "0X99", "0b10011001", "0B"].map(parse_byte), [Ok(0x99), Ok(0x99), Ok(0x99), Ok(0x0B)]);
    assert!(["255", "", "0x", "-1"].map(parse_byte).iter().all(Result::is_err));
}

#[test]
fn each_programmer_writes_and_reads_back_fuses() {
    for model in MODELS {
        let mut bench = bench_with(model, Fuses::FACTORY);
        let values = [(Fuse::Low, 0xFF), (Fuse::Extended, 0x03)];
        let written = bench.session(|session| session.update_fuses(&values, false)).unwrap().unwrap();
        assert_eq!((written, bench.chip().fuses), ((Fuses::FACTORY, Fuses::KIT), Fuses::KIT));
    }
}

#[test]
fn lock_outs_are_refused_and_nothing_else_is_written_with_them() {
    for (fuse, value, risk) in [
        (Fuse::Low, 0xE0, LockOut::NoClock(Clock::External)),
        (Fuse::Low, 0xE5, LockOut::NoClock(Clock::ExternalRc)),
        (Fuse::Low, 0xE9, LockOut::NoClock(Clock::WatchCrystal)),
        (Fuse::Low, 0x3F, LockOut::BrownOut),
        (Fuse::High, 0xB9, LockOut::IspOff),
        (Fuse::High, 0xD9, LockOut::JtagOff),
    ] {
        let mut bench = bench_with(Model::V2, Fuses::FACTORY);
        let outcome = bench.session(|s| s.update_fuses(&[(Fuse::Extended, 0xFF), (fuse, value)], false));
        assert!(matches!(outcome.unwrap(), Err(Error::LockOut(risks)) if risks == [risk]));
        assert_eq!(bench.chip().fuses, Fuses::FACTORY);
    }
    let oscillator_board = Fuses::KIT.with(Fuse::Low, 0xE0);
    assert_eq!(oscillator_board.lock_outs(oscillator_board.with(Fuse::Low, 0xA0)), []);
}

#[test]
fn a_forced_lock_out_really_locks_out() {
    let mut bench = bench_with(Model::V2, Fuses::KIT);
    bench.session(|session| session.update_fuses(&[(Fuse::Low, 0xE0)], true)).unwrap().unwrap();
    let again = bench.session(|session| session.update_fuses(&[], false)).unwrap();
    assert!(matches!(again, Err(Error::NoContact(_))));
}

#[test]
fn a_fuse_that_does_not_take_is_an_error() {
    let update =
        |fuses| bench_with(Model::V2, fuses).session(|s| s.update_fuses(&[(Fuse::High, 0xB9)], true));
    assert!(matches!(update(Fuses::KIT).unwrap(), Err(Error::FuseMismatch { read: 0x99, .. })));
    assert!(matches!(update(Fuses::KIT.with_lock(0xFE)).unwrap(), Err(Error::WriteLocked)));
}
