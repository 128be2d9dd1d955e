//! Writing and reading on a sound line, and the checks before it.

use nanoloc_flash::fuses::Fuses;
use nanoloc_flash::simulated::{Model, VirtualChip};
use nanoloc_flash::stk500::{Kind, Probe, Stk500};
use nanoloc_flash::*;

use crate::support::*;

fn job() -> Job {
    Job::without_backup(Contents::program(program(9, 600)))
}

/// The bodies of the version 2 frames that were sent.
fn bodies(bench: &Bench) -> Vec<&[u8]> {
    bench.line.sent.iter().filter(|bytes| bytes[0] == 0x1B).map(|frame| &frame[5..frame.len() - 1]).collect()
}

#[test]
fn each_programmer_is_recognised() {
    for (model, kind) in [
        (Model::V2, Kind::V2),
        (Model::V1, Kind::V1),
        (Model::ArduinoIsp, Kind::ArduinoIsp),
        (Model::Both, Kind::V2),
    ] {
        let mut bench = Bench::new(model, VirtualChip::default());
        for probe in [Probe::default(), Probe { kind: Some(kind), baud: None }] {
            assert_eq!(Stk500::connect(&mut bench.line, probe).unwrap().kind(), kind);
        }
    }
    let mut both = Bench::new(Model::Both, VirtualChip::default());
    let only_v1 = Probe { kind: Some(Kind::V1), baud: None };
    assert_eq!(Stk500::connect(&mut both.line, only_v1).unwrap().kind(), Kind::V1);
    assert_eq!(Stk500::connect(&mut both.line, Probe::default()).map(drop).ok(), Some(()));
}

#[test]
fn each_programmer_replaces_a_program_in_both_halves_of_the_flash() {
    let image =
        Image::from_bytes(Memory::Flash, &[noise(6, 700), vec![0xFF; 0xFC00], noise(7, 1501)].concat());
    for model in MODELS {
        let mut bench = Bench::new(model, foreign_chip());
        bench.write(&image).unwrap();
        assert!(bench.holds(&image) && !bench.chip().is_in_reset(), "{model:?}");
        assert_eq!(
            bench.log.steps,
            [FlashStep::Identify, FlashStep::Erase, FlashStep::Write(Memory::Flash), FlashStep::Verify]
        );
        assert_eq!(bench.session(|session| session.read_flash()).unwrap().unwrap(), image);
    }
}

#[test]
fn version_2_commands_have_the_bytes_that_avrdude_sends() {
    let mut bench = Bench::new(Model::V2, VirtualChip::default());
    bench.write(&Image::from_bytes(Memory::Flash, &[vec![0xFF; 0x10000], vec![0; 512]].concat())).unwrap();
    let sent = bodies(&bench);
    for (start, times) in [
        (&b"\x10\xC8\x64\x19\x20\x00\x53\x03\xAC\x53\x00\x00"[..], 3),
        (b"\x12\x0A\x00\xAC\x80\x00\x00", 1),
        (b"\x06\x00\x00\x80\x00", 2),
        (b"\x06\x00\x00\x80\x80", 0),
        (b"\x13\x01\x00\xA1\x06\x40\x4C\x20\xFF\xFF", 2),
        (b"\x14\x01\x00\x20", 2),
        (b"\x11\x01\x01", 1),
    ] {
        assert_eq!(sent.iter().filter(|body| body.starts_with(start)).count(), times, "{start:02X?}");
    }
}

#[test]
fn the_isp_clock_starts_slow_rises_when_the_fuses_allow_and_is_put_back() {
    for (fuses, crystal_hz, durations) in [
        (Fuses::KIT, 7_372_800, vec![2, 1, 2]),
        (Fuses::FACTORY, 7_372_800, vec![2, 2]),
        (Fuses::KIT, 1_000_000, vec![2, 1, 2, 2]),
    ] {
        let mut chip = VirtualChip::default();
        (chip.fuses, chip.crystal_hz) = (fuses, crystal_hz);
        let mut bench = Bench::new(Model::V2, chip.clone());
        bench.flash(&job()).unwrap();
        let set = bodies(&bench).into_iter().filter_map(|body| body.strip_prefix(b"\x02\x98"));
        assert_eq!(set.map(|value| value[0]).collect::<Vec<_>>(), durations);
        assert_eq!(bench.chip().fuses, fuses);
        Bench::new(Model::V1, chip).flash(&job()).unwrap();
    }
}

#[test]
fn too_high_a_voltage_stops_before_programming_mode_until_it_is_lowered() {
    for model in [Model::V2, Model::V1] {
        let mut bench = Bench::new(model, foreign_chip());
        bench.line.port.stk500.set_voltage(Voltage(31));
        assert!(matches!(bench.refuses(&job()), Error::VoltageTooHigh(Voltage(31))));
        assert_eq!(bench.log.steps, []);

        Stk500::connect(&mut bench.line, Probe::default()).unwrap().set_supply(Voltage::LIMIT).unwrap();
        assert_eq!(bench.line.port.stk500.voltage(), Voltage(30));
        bench.flash(&job()).unwrap();
    }
}

#[test]
fn an_arduino_cannot_vouch_for_its_voltage() {
    let mut bench = Bench::new(Model::ArduinoIsp, foreign_chip());
    bench.ignore_voltage = false;
    assert!(matches!(bench.refuses(&job()), Error::VoltageUnknown));
    let lowered = Stk500::connect(&mut bench.line, Probe::default()).unwrap().set_supply(Voltage::LIMIT);
    assert!(matches!(lowered, Err(Error::VoltageFixed(_))));
}

#[test]
fn no_contact_and_a_wrong_chip_differ_and_neither_erases() {
    for model in MODELS {
        let mut unplugged = foreign_chip();
        unplugged.connected = false;
        assert!(matches!(Bench::new(model, unplugged).refuses(&job()), Error::NoContact(_)), "{model:?}");

        let mut atmega64 = foreign_chip();
        atmega64.signature = Signature([0x1E, 0x96, 0x02]);
        let error = Bench::new(model, atmega64).refuses(&job());
        assert!(matches!(error, Error::WrongChip(Signature([0x1E, 0x96, 0x02]))), "{model:?}");
    }
}

#[test]
fn a_failed_verify_names_the_first_bad_address() {
    // The programmer polls the first byte of a page, so it notices that one by itself.
    for (model, worn) in MODELS.into_iter().flat_map(|model| [(model, 0x100), (model, 0x1A5)]) {
        let mut chip = VirtualChip::default();
        chip.worn_address = Some(worn);
        let mut bench = Bench::new(model, chip);
        let failure = bench.flash(&job()).unwrap_err();
        assert!(matches!(failure.error, Error::Mismatch { address, read: 0xFF, .. } if address == worn));
        assert_eq!(failure.state, ChipState::Unverified);
        assert!(!bench.chip().is_in_reset());
    }
}
