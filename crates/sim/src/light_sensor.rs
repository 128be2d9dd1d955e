//! A TSL2561T light sensor, at the level of its two I²C pins.

use std::time::Duration;

use nanoloc_protocol::settings::SensorPins;

use crate::time::{Time, micros};

/// The address with the select pin floating. The real board's is unknown.
const ADDRESS: u8 = 0x39;
const COMMAND: u8 = 0x80;
const CONTROL: usize = 0x0;
const TIMING: usize = 0x1;
const LAST_WRITABLE: usize = 0x6;
const ID: usize = 0xA;
const CHANNELS: usize = 0xC;
const POWERED: u8 = 0x03;
const HIGH_GAIN: u8 = 0x10;
/// Infrared as a share of all light, about that of a white lamp.
const INFRARED_SHARE: f64 = 0.2;

/// Each timing code's integration time, its share of the longest one, and its full-scale count.
const INTEGRATIONS: [(Duration, f64, f64); 3] = [
    (micros(13_700), 11.0 / 322.0, 5047.0),
    (micros(101_000), 81.0 / 322.0, 37_177.0),
    (micros(402_000), 1.0, 65_535.0),
];

/// The sensor sees only edges, so it has to remember what the byte being clocked means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Idle,
    Address,
    Command,
    Write,
    /// Acknowledging its address, before the first byte that it sends.
    BeforeRead,
    Read,
}

/// The sensor, on two pins of an eight-bit port. The port's other pins read low.
#[derive(Clone, Debug)]
pub struct Tsl2561 {
    pins: SensorPins,
    has_pull_ups: bool,
    lux: f64,
    registers: [u8; 16],
    pointer: usize,
    integrating_since: Time,
    phase: Phase,
    /// Clock pulses so far in this byte; the ninth carries the acknowledgement.
    pulses: u8,
    shifter: u8,
    holds_data_low: bool,
    clock: bool,
    data: bool,
}

impl Tsl2561 {
    /// A sensor that has just got its supply, in light of `lux`.
    pub fn new(pins: SensorPins, lux: f64) -> Self {
        let mut registers = [0; 16];
        (registers[TIMING], registers[ID]) = (0x02, 0x50);
        Self {
            pins,
            has_pull_ups: true,
            lux,
            registers,
            pointer: 0,
            integrating_since: Time::ZERO,
            phase: Phase::Idle,
            pulses: 0,
            shifter: 0,
            holds_data_low: false,
            clock: true,
            data: true,
        }
    }

    /// Changes the light.
    pub fn set_lux(&mut self, lux: f64) {
        self.lux = lux;
    }

    /// Whether the board has pull-up resistors on the two lines, as it has at first.
    pub fn set_pull_ups(&mut self, fitted: bool) {
        self.has_pull_ups = fitted;
    }

    /// Loses its state, as when the supply is cut.
    pub fn power_cycle(&mut self) {
        *self = Self { has_pull_ups: self.has_pull_ups, ..Self::new(self.pins, self.lux) };
    }

    /// The port's levels while the processor pulls the pins in `pulled_low` low. Call it on every change.
    pub fn levels(&mut self, now: Time, pulled_low: u8) -> u8 {
        self.levels_with_pull_ups(now, pulled_low, 0)
    }

    /// As [`levels`](Self::levels), with the processor's own pull-ups on for the pins in `pulled_up`. A line
    /// with no pull-up at either end stays low.
    pub fn levels_with_pull_ups(&mut self, now: Time, pulled_low: u8, pulled_up: u8) -> u8 {
        let pulled_low = if self.has_pull_ups { pulled_low } else { pulled_low | !pulled_up };
        let (sda, scl) = (self.pins.sda(), self.pins.scl());
        let clock = pulled_low >> scl & 1 == 0;
        if self.clock && !clock {
            self.clock_fell(now);
        }
        let data = pulled_low >> sda & 1 == 0 && !self.holds_data_low;
        if self.clock && clock && data != self.data {
            // A falling data line is a start, and a rising one a stop.
            (self.phase, self.pulses) = (if data { Phase::Idle } else { Phase::Address }, 0);
        } else if !self.clock && clock {
            self.clock_rose(data);
        }
        (self.clock, self.data) = (clock, data);
        u8::from(data) << sda | u8::from(clock) << scl
    }

    fn clock_rose(&mut self, data: bool) {
        match (self.phase, self.pulses) {
            (Phase::Idle, _) => return,
            (Phase::Read, 8) if data => self.phase = Phase::Idle,
            (_, 8) => {}
            _ => self.shifter = self.shifter << 1 | u8::from(data),
        }
        self.pulses += 1;
    }

    fn clock_fell(&mut self, now: Time) {
        if self.pulses == 9 {
            self.pulses = 0;
            if matches!(self.phase, Phase::BeforeRead | Phase::Read) {
                self.phase = Phase::Read;
                self.shifter = self.read_next(now);
            }
        }
        self.holds_data_low = match (self.phase, self.pulses) {
            (Phase::Idle, _) | (Phase::Read, 8) => false,
            (Phase::Read, _) => self.shifter & 0x80 == 0,
            (_, 8) => self.take_byte(now),
            _ => false,
        };
    }

    /// Acts on a received byte, and says whether to acknowledge it.
    fn take_byte(&mut self, now: Time) -> bool {
        let byte = self.shifter;
        self.phase = match self.phase {
            Phase::Address if byte == ADDRESS << 1 => Phase::Command,
            Phase::Address if byte == ADDRESS << 1 | 1 => Phase::BeforeRead,
            Phase::Command if byte & COMMAND != 0 => {
                self.pointer = usize::from(byte & 0x0F);
                Phase::Write
            }
            Phase::Write => {
                if self.pointer <= LAST_WRITABLE {
                    let before = std::mem::replace(&mut self.registers[self.pointer], byte);
                    if self.pointer <= TIMING && before != byte {
                        self.integrating_since = now;
                    }
                }
                self.pointer = (self.pointer + 1) % 16;
                Phase::Write
            }
            _ => Phase::Idle,
        };
        self.phase != Phase::Idle
    }

    fn read_next(&mut self, now: Time) -> u8 {
        let register = self.pointer;
        self.pointer = (register + 1) % 16;
        match register.checked_sub(CHANNELS) {
            Some(offset) => self.counts(now)[offset / 2].to_le_bytes()[offset % 2],
            None => self.registers[register],
        }
    }

    /// The datasheet's lux formula, backwards. Nothing is counted before a whole integration is over.
    fn counts(&self, now: Time) -> [u16; 2] {
        let timing = self.registers[TIMING];
        let Some(&(time, share, full_scale)) = INTEGRATIONS.get(usize::from(timing & 3)) else {
            return [0; 2];
        };
        if self.registers[CONTROL] & POWERED != POWERED || now < self.integrating_since + time {
            return [0; 2];
        }
        let gain = if timing & HIGH_GAIN != 0 { 1.0 } else { 1.0 / 16.0 };
        let all = self.lux / (0.0304 - 0.062 * INFRARED_SHARE.powf(1.4)) * share * gain;
        [all, all * INFRARED_SHARE].map(|count| count.min(full_scale).round() as u16)
    }
}
