//! The light sensor, through its two pins.

use std::time::Duration;

use nanoloc_protocol::settings::SensorPins;
use nanoloc_sim::{Time, Tsl2561};

const SDA: u8 = 1 << 5;
const SCL: u8 = 1 << 2;

struct Master {
    sensor: Tsl2561,
    now: Time,
    pulled_up: u8,
}

impl Master {
    fn new(lux: f64) -> Self {
        Self { sensor: Tsl2561::new(SensorPins::new(5, 2).unwrap(), lux), now: Time::ZERO, pulled_up: 0 }
    }

    /// Pulls each set of pins low in turn, and returns the data line's level during the last.
    fn pull(&mut self, steps: &[u8]) -> bool {
        steps.iter().fold(0, |_, &pins| self.sensor.levels_with_pull_ups(self.now, pins, self.pulled_up))
            & SDA
            != 0
    }

    /// Eight bits and an acknowledgement, with 1 leaving the line to the sensor.
    fn nine_bits(&mut self, bits: u16) -> u16 {
        (0..9).rev().fold(0, |seen, place| {
            let data = if bits >> place & 1 == 0 { SDA } else { 0 };
            let level = self.pull(&[SCL | data, data]);
            self.pull(&[SCL | data]);
            seen << 1 | u16::from(level)
        })
    }

    /// A start and these bytes; `true` if all were acknowledged.
    fn write(&mut self, bytes: &[u8]) -> bool {
        self.pull(&[SCL, 0, SDA, SDA | SCL]);
        bytes.iter().all(|&byte| self.nine_bits(u16::from(byte) << 1 | 1) & 1 == 0)
    }

    fn word(&mut self, command: u8) -> u16 {
        assert!(self.write(&[0x72, command]) && self.write(&[0x73]));
        let word = self.nine_bits(0x1FE) >> 1 | self.nine_bits(0x1FF) >> 1 << 8;
        assert!(self.pull(&[SDA | SCL, SDA, 0]), "the sensor lets go of the line");
        word
    }
}

#[test]
fn it_answers_its_own_address_only() {
    let mut master = Master::new(0.0);
    assert!(!master.write(&[0x29 << 1]));
    assert_eq!(master.word(0xAA) & 0xF0, 0x50);
}

#[test]
fn counts_follow_the_datasheets_formula_once_integration_is_over() {
    let mut master = Master::new(382.2);
    assert!(master.write(&[0x72, 0x80, 0x03]));
    assert_eq!(master.word(0xAC), 0);
    master.now += Duration::from_millis(402);
    assert_eq!((master.word(0xAC), master.word(0xAE)), (1000, 200));

    master.sensor.set_lux(50_000.0);
    assert!(master.write(&[0x72, 0x81, 0x10]));
    master.now += Duration::from_millis(14);
    assert_eq!(master.word(0xAC), 5047);
}

#[test]
fn without_resistors_its_lines_rise_only_through_the_processors_pull_ups() {
    let mut master = Master::new(0.0);
    master.sensor.set_pull_ups(false);
    master.sensor.power_cycle();
    assert_eq!(master.sensor.levels(master.now, 0), 0);
    master.pulled_up = SDA;
    assert!(!master.write(&[0x72]), "the clock never rises");
    master.pulled_up = SDA | SCL;
    assert_eq!(master.word(0xAA) & 0xF0, 0x50);
}
