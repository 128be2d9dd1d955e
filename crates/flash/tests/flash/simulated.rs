//! The virtual programmer is as strict as a real chip. avrdude checks it too, in the end-to-end tests.

use std::time::Duration;

use nanoloc_flash::fuses::Fuses;
use nanoloc_flash::simulated::{Model, Quirk, VirtualChip, VirtualStk500};
use proptest::prelude::*;

use crate::support::{MODELS, seeded};

const ENTER: &[u8] = b"\x10\xC8\x64\x19\x20\x00\x53\x03\xAC\x53\x00\x00";
const ADDRESS_0: &[u8] = b"\x06\0\0\0\0";

/// A host that sends version 2 commands by hand.
struct Host {
    stk500: VirtualStk500,
    now: Duration,
}

impl Host {
    fn new(fuses: Fuses) -> Self {
        let mut chip = VirtualChip::default();
        chip.fuses = fuses;
        Self { stk500: VirtualStk500::new(Model::V2, chip), now: Duration::ZERO }
    }

    fn ask(&mut self, body: &[u8]) -> Vec<u8> {
        let mut frame = [&[0x1B, 1, (body.len() >> 8) as u8, body.len() as u8, 0x0E], body].concat();
        frame.push(frame.iter().fold(0, |sum, byte| sum ^ byte));
        self.stk500.receive(self.now, &frame);
        assert_eq!(self.stk500.take_answers(self.now), []);
        self.now = self.stk500.next_answer_at().unwrap();
        let answer = self.stk500.take_answers(self.now);
        answer[5..answer.len() - 1].to_vec()
    }

    fn write_first_page(&mut self, byte: u8) -> Duration {
        self.ask(ADDRESS_0);
        let start = self.now;
        assert_eq!(
            self.ask(&[&b"\x13\x01\x00\xA1\x06\x40\x4C\x20\xFF\xFF"[..], &[byte; 256]].concat()),
            [0x13, 0]
        );
        self.now - start
    }
}

#[test]
fn a_page_write_only_clears_bits() {
    let mut host = Host::new(Fuses::KIT);
    host.ask(ENTER);
    host.write_first_page(0xF0);
    host.write_first_page(0x3C);
    assert_eq!(host.stk500.chip().flash[255..257], [0x30, 0xFF]);
}

#[test]
fn the_isp_clock_must_be_strictly_below_a_quarter_of_the_chips() {
    for (fuses, duration, status) in
        [(Fuses::KIT, 0, 0xC0), (Fuses::KIT, 1, 0), (Fuses::FACTORY, 1, 0xC0), (Fuses::FACTORY, 2, 0)]
    {
        let mut host = Host::new(fuses);
        host.ask(&[0x02, 0x98, duration]);
        assert_eq!(host.ask(ENTER), [0x10, status]);
    }
}

#[test]
fn a_page_costs_its_serial_bytes_its_clock_periods_and_the_write() {
    for (duration, sck_hz) in [(1, 460_800.0), (2, 115_200.0)] {
        let mut host = Host::new(Fuses::KIT);
        host.ask(&[0x02, 0x98, duration]);
        host.ask(ENTER);
        let least = 280.0 / 11_520.0 + 8192.0 / sck_hz + 0.0045;
        let charged = host.write_first_page(0).as_secs_f64();
        assert!((least..least + 0.001).contains(&charged), "{charged}");
    }
}

#[test]
fn the_chip_ignores_an_instruction_while_it_writes() {
    let mut host = Host::new(Fuses::KIT);
    host.ask(ENTER);
    for address in 0..3 {
        host.ask(&[0x1D, 4, 4, 0, 0xC0, 0, address, 0x42]);
        host.now += Duration::from_millis(10) * address.into();
    }
    assert_eq!(host.stk500.chip().eeprom[..3], [0x42, 0xFF, 0x42]);
}

#[test]
fn a_late_clock_takes_effect_on_entering_programming_mode() {
    let mut host = Host::new(Fuses::FACTORY);
    host.stk500.add_quirk(Quirk::LateClock);
    host.ask(ENTER);
    host.ask(&[0x02, 0x98, 1]);
    assert_eq!(host.ask(&[0x1B, 4, 0x30, 0, 0, 0]), [0x1B, 0, 0x1E, 0]);
    assert_eq!(host.ask(ENTER), [0x10, 0xC0]);
}

#[test]
fn a_restarting_arduino_loses_a_sync_and_then_answers_two_at_once() {
    let mut arduino = VirtualStk500::new(Model::ArduinoIsp, VirtualChip::default());
    arduino.restart(Duration::from_secs(1));
    for milliseconds in [900, 1100, 1300] {
        arduino.receive(Duration::from_millis(milliseconds), b"\x30\x20");
    }
    let due = arduino.next_answer_at().unwrap();
    assert!(due >= Duration::from_millis(1500));
    assert_eq!(arduino.take_answers(due), [0x14, 0x10, 0x14, 0x10]);
}

#[test]
fn optiboot_dies_of_a_write_to_its_own_section() {
    let mut optiboot = VirtualStk500::new(Model::V1, VirtualChip::default());
    optiboot.add_quirk(Quirk::Bootloader);
    optiboot.receive(Duration::ZERO, &[&b"\x55\x00\xFE\x20\x64\x01\x00F"[..], &[0; 256], b"\x20"].concat());
    optiboot.take_answers(Duration::from_secs(1));
    optiboot.receive(Duration::from_secs(2), b"\x30\x20");
    assert_eq!((optiboot.next_answer_at(), optiboot.chip().flash[0x1FC00]), (None, 0xFF));
}

#[test]
fn bad_commands_get_their_statuses() {
    let mut host = Host::new(Fuses::KIT);
    assert_eq!(host.ask(b"\x06\x80\x00\x80\x00"), [0x06, 0xC0]);
    assert_eq!(host.ask(b"\x02\x94\x1D"), [0x02, 0xC0], "the reference would be above the supply");
    assert_eq!(host.ask(b"\x77"), [0x77, 0xC9]);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn every_frame_is_answered(command in 0..0x20u8, arguments in prop::collection::vec(any::<u8>(), 0..14)) {
        let mut host = Host::new(Fuses::KIT);
        host.ask(ENTER);
        prop_assert_eq!(host.ask(&[&[command], &arguments[..]].concat())[0], command);
    }

    #[test]
    fn after_any_bytes_the_programmer_can_be_found_again(
        model in prop::sample::select([&MODELS[..], &[Model::Both]].concat()),
        bytes in prop::collection::vec(prop_oneof![any::<u8>(), prop::sample::select(&b" \0\x01\x1B\x0EdtFEPUV@"[..])], 0..300),
    ) {
        let mut bench = crate::support::Bench::new(model, VirtualChip::default());
        bench.line.port.stk500.receive(Duration::ZERO, &bytes);
        nanoloc_flash::Port::pause(&mut bench.line, Duration::from_secs(600));
        prop_assert!(bench.session(|_| ()).is_ok());
    }
}
