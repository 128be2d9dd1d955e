//! The register map. It is kept apart from the driver's on purpose: a slip in one shows against the other.

use super::rule::Rule;

pub const SPI_SETUP: u8 = 0x00;
pub const VERSION: u8 = 0x01;
pub const WAKE_TIME_BYTE: u8 = 0x01;
pub const REVISION: u8 = 0x02;
pub const WAKE_TIME_LATCH: u8 = 0x02;
pub const BATTERY: u8 = 0x03;
pub const PIN_SETTING: u8 = 0x04;
pub const PIN_LATCH: u8 = 0x05;
pub const WAKE_UP: u8 = 0x06;
pub const RESETS: u8 = 0x07;
pub const CLOCKS: u8 = 0x08;
pub const PAGE: u8 = 0x0E;
pub const INTERRUPTS: u8 = 0x0F;
pub const TX_EVENTS: u8 = 0x10;
pub const RX_EVENTS: u8 = 0x11;
pub const LO_EVENTS: u8 = 0x12;
pub const TX_EVENT_MASK: u8 = 0x13;
pub const RX_EVENT_MASK: u8 = 0x14;
pub const LO_EVENT_MASK: u8 = 0x15;
pub const LO_RX_CAPS: u8 = 0x16;
pub const LO_TX_CAPS: u8 = 0x19;
pub const LO_CAPS_LAST: u8 = 0x1B;
pub const LO_TUNING: u8 = 0x1C;
pub const LO_TARGET: u8 = 0x1D;
pub const LO_TARGET_HIGH: u8 = 0x1E;
pub const AGC_PRESET: u8 = 0x25;
pub const AGC_GAIN: u8 = 0x26;
pub const FILTER: u8 = 0x27;
pub const TIMER: u8 = 0x28;
pub const TIMER_HIGH: u8 = 0x29;
pub const SYNC_WORD: u8 = 0x2A;
pub const TIMING: u8 = 0x2A;
pub const TIMING_LAST: u8 = 0x30;
pub const RX_STATUS: u8 = 0x31;
pub const SYNC_ERRORS: u8 = 0x32;
pub const TIME_SLOTS: u8 = 0x37;
pub const RETRIES: u8 = 0x3C;
pub const SEQUENCER: u8 = 0x3D;
pub const ANALOGUE: u8 = 0x42;
pub const POWER_DATA: u8 = 0x44;
pub const POWER_CONTROL: u8 = 0x45;
pub const SYMBOL: u8 = 0x48;
pub const CODING: u8 = 0x49;
pub const BUFFERS: u8 = 0x4A;
pub const PREAMBLE: u8 = 0x4D;
pub const ACCESS: u8 = 0x4E;
pub const BACKOFF_SEED: u8 = 0x4F;
pub const TX_CIPHER: u8 = 0x50;
pub const SCRAMBLER: u8 = 0x51;
pub const TX_TYPE: u8 = 0x54;
pub const TX_COMMAND: u8 = 0x55;
pub const RX_COMMAND: u8 = 0x56;
pub const RX_MODE: u8 = 0x5A;
pub const RX_FILTER: u8 = 0x5B;
pub const GATES: u8 = 0x5E;
pub const BEACON_TX_DELAY: u8 = 0x60;
pub const BEACON_RX_DELAY: u8 = 0x61;
pub const RTC_COMMAND: u8 = 0x62;
pub const ALT_AGC: u8 = 0x64;
pub const MAC_STATE: u8 = 0x7E;

/// Registers from here up, and the RAM, run on the baseband clock.
pub const FIRST_BASEBAND: u8 = 0x10;
/// The quantiser levels, which the vendor's firmware writes before there is a clock.
pub const SLICER_LEVELS: [u8; 2] = [0x46, 0x47];
/// Where the window into the RAM begins.
pub const WINDOW: u8 = 0x80;

/// One bit of one register.
#[derive(Clone, Copy)]
pub struct Flag(u8, u8);

pub const MSB_FIRST: Flag = Flag(SPI_SETUP, 0);
pub const IRQ_ACTIVE_HIGH: Flag = Flag(SPI_SETUP, 2);
pub const BATTERY_MONITOR: Flag = Flag(BATTERY, 7);
pub const WAKE_ON_RTC: Flag = Flag(WAKE_UP, 0);
pub const WAKE_ON_PIN: Flag = Flag(WAKE_UP, 1);
pub const PAD_MODE: Flag = Flag(WAKE_UP, 7);
pub const POWER_DOWN: Flag = Flag(RESETS, 0);
pub const CLOCK_GATE_RESET: Flag = Flag(RESETS, 1);
pub const RADIO_RESET: Flag = Flag(RESETS, 2);
pub const CRYSTAL: Flag = Flag(CLOCKS, 0);
pub const BASEBAND_CLOCK: Flag = Flag(CLOCKS, 1);
pub const CLOCK_OUT: Flag = Flag(CLOCKS, 7);
pub const TUNE_RX: Flag = Flag(LO_TUNING, 7);
pub const AGC_HOLD: Flag = Flag(AGC_PRESET, 7);
pub const FILTER_CLOCK: Flag = Flag(FILTER, 4);
pub const FILTER_START: Flag = Flag(FILTER, 5);
pub const TX_FORCE_ON: Flag = Flag(FILTER, 7);
pub const SEQUENCER_REWIND: Flag = Flag(SEQUENCER, 5);
pub const SEQUENCER_USE_RAM: Flag = Flag(SEQUENCER, 6);
pub const SEQUENCER_TEST_RUN: Flag = Flag(SEQUENCER, 7);
pub const LO_FORCE_ON: Flag = Flag(ANALOGUE, 0);
pub const LO_DIVIDER_FORCE_ON: Flag = Flag(ANALOGUE, 1);
pub const SEQUENCER_CLOCK: Flag = Flag(ANALOGUE, 2);
pub const AMPLIFIER_FORCE_ON: Flag = Flag(ANALOGUE, 5);
pub const FEC: Flag = Flag(CODING, 2);
pub const BUFFER_SWAP: Flag = Flag(BUFFERS, 0);
pub const NARROWBAND: Flag = Flag(BUFFERS, 4);
pub const IGNORE_UNDERRUN: Flag = Flag(PREAMBLE, 4);
pub const SENSE_CHIRPS: Flag = Flag(ACCESS, 1);
pub const SENSE_ENERGY: Flag = Flag(ACCESS, 2);
pub const WAIT_FOR_ACK: Flag = Flag(ACCESS, 4);
pub const RANDOM_BACKOFF: Flag = Flag(ACCESS, 6);
pub const SECOND_SOURCE: Flag = Flag(TX_TYPE, 7);
pub const DROP_BAD_PAYLOAD: Flag = Flag(RX_MODE, 1);
pub const ACCEPT_DATA: Flag = Flag(RX_FILTER, 0);
pub const ACCEPT_BROADCAST: Flag = Flag(RX_FILTER, 1);
pub const ACCEPT_BEACON: Flag = Flag(RX_FILTER, 2);
pub const ADDRESS_FILTER: Flag = Flag(RX_FILTER, 3);
pub const TRACK_IN_FRAME: Flag = Flag(GATES, 7);
pub const RTC_LOAD: Flag = Flag(RTC_COMMAND, 0);
pub const RTC_CAPTURE: Flag = Flag(RTC_COMMAND, 1);
pub const BEACON_AUTO_TIME: Flag = Flag(RTC_COMMAND, 4);

#[rustfmt::skip]
const RESET_VALUES: [u8; 128] = [
    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x06, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, // 00
    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x40, 0x00, 0x20, 0x40, 0x00, 0x20, 0x00, 0x00, 0x00, 0x03, // 10
    0x06, 0x98, 0x0C, 0x00, 0x02, 0x3F, 0x1E, 0x06, 0x00, 0x00, 0xAB, 0x2C, 0xD5, 0x92, 0x94, 0xCA, // 20
    0x69, 0xAB, 0x30, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0xE0, 0x04, 0x00, 0x01, // 30
    0x03, 0x07, 0x00, 0x03, 0x3F, 0x3F, 0x0F, 0x0F, 0x73, 0x00, 0x10, 0x10, 0x43, 0x14, 0x10, 0x00, // 40
    0x00, 0xFF, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x0B, 0x5F, 0x05, 0x07, 0xD5, 0x62, // 50
    0x00, 0x00, 0x00, 0x0C, 0x0A, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, // 60
    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, // 70
];

#[rustfmt::skip]
const WRITABLE_BITS: [u8; 128] = [
    0xFF, 0xFF, 0x0E, 0x9E, 0x3F, 0x0F, 0xF3, 0xC7, 0xFF, 0xFF, 0xFF, 0x03, 0x00, 0x00, 0x33, 0x0F, // 00
    0x3F, 0x7F, 0x83, 0x3F, 0x7F, 0x02, 0xFF, 0xFF, 0x3F, 0xFF, 0xFF, 0x3F, 0x9F, 0xFF, 0xFF, 0xFF, // 10
    0xFF, 0xFF, 0xFF, 0xFF, 0x0F, 0xFF, 0x3F, 0xBF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, // 20
    0xFF, 0xFF, 0xF0, 0xFF, 0xFF, 0xFF, 0xFF, 0x03, 0xFF, 0xFF, 0xFF, 0xFF, 0xF0, 0xFF, 0xFF, 0x8F, // 30
    0xFF, 0x7F, 0x3F, 0x77, 0x3F, 0x3F, 0x1F, 0x1F, 0xF7, 0xFF, 0x97, 0x77, 0x77, 0x9F, 0xFF, 0xFF, // 40
    0xFF, 0xFF, 0xFF, 0x1F, 0x8F, 0x0F, 0x0F, 0x0F, 0xFF, 0x1F, 0xFF, 0xFF, 0x1F, 0x37, 0xFF, 0x77, // 50
    0xFF, 0xFF, 0x13, 0x1F, 0x8F, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, // 60
    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, // 70
];

/// The bits that have a meaning when they are read.
#[rustfmt::skip]
const READABLE_BITS: [u8; 128] = [
    0x0F, 0xFF, 0xFF, 0x9F, 0x0F, 0x00, 0xF3, 0x07, 0xF7, 0x00, 0x00, 0x00, 0x00, 0x00, 0x33, 0xFF, // 00
    0x3F, 0x7F, 0x03, 0x00, 0x00, 0x00, 0xFF, 0xFF, 0x3F, 0xFF, 0xFF, 0x3F, 0x00, 0xFF, 0xFF, 0x00, // 10
    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x3F, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, // 20
    0xFF, 0xFF, 0x0F, 0xF3, 0xFF, 0x7F, 0x00, 0x00, 0xFF, 0xFF, 0x00, 0x00, 0x0F, 0x00, 0x00, 0x00, // 30
    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x01, 0x00, 0x00, 0x00, 0x00, 0x00, // 40
    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, // 50
    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, // 60
    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0xFF, 0x00, // 70
];

/// The bits of a register whose value on reading the user guide leaves undefined. It does not describe the
/// timing registers at all, so none of theirs are counted.
pub fn undefined_bits(address: u8) -> u8 {
    !READABLE_BITS[usize::from(address)]
}

/// Features that the vendor's firmware never turns on, and the model lacks.
const UNMODELLED: [(u8, u8, &str); 9] = [
    (TIME_SLOTS, 0x03, "time slots"),
    (SYMBOL, 0x80, "four-level modulation"),
    (BUFFERS, 0x02, "the shared 256-byte buffer"),
    (BUFFERS, 0x84, "raw mode"),
    (ACCESS, 0x09, "virtual carrier sense"),
    (ACCESS, 0x20, "the request-to-send handshake"),
    (TX_CIPHER, 0x10, "encryption"),
    (RX_MODE, 0x30, "segmented addresses"),
    (ALT_AGC, 0x80, "the alternative gain loop"),
];

/// The last value written to each register.
pub struct Registers([u8; 128]);

impl Registers {
    pub fn new() -> Self {
        Self(RESET_VALUES)
    }

    pub fn reset_baseband(&mut self) {
        let first = usize::from(FIRST_BASEBAND);
        self.0[first..].copy_from_slice(&RESET_VALUES[first..]);
    }

    pub fn get(&self, address: u8) -> u8 {
        self.0[usize::from(address)]
    }

    pub fn set(&mut self, address: u8, value: u8) {
        self.0[usize::from(address)] = value;
    }

    pub fn has(&self, Flag(address, bit): Flag) -> bool {
        self.get(address) >> bit & 1 != 0
    }

    pub fn clear(&mut self, Flag(address, bit): Flag) {
        self.0[usize::from(address)] &= !(1 << bit);
    }

    /// A little-endian field of `bytes` bytes.
    pub fn wide(&self, address: u8, bytes: usize) -> u64 {
        little_endian(&self.0[usize::from(address)..][..bytes])
    }

    pub fn set_wide(&mut self, address: u8, bytes: usize, value: u64) {
        self.0[usize::from(address)..][..bytes].copy_from_slice(&value.to_le_bytes()[..bytes]);
    }

    /// What is wrong with writing `value` at `address`, whatever the chip is doing.
    pub fn check_write(&self, address: u8, value: u8) -> Option<Rule> {
        if value & !WRITABLE_BITS[usize::from(address)] != 0 {
            return Some(Rule::UnassignedBits(address));
        }
        let forbidden = match address {
            SPI_SETUP => value != value.reverse_bits(),
            CLOCKS => self.has(CLOCK_OUT) && (value ^ self.get(CLOCKS)) & 0x70 != 0,
            LO_TUNING => value >> 1 & 7 > if value & 0x10 != 0 { 6 } else { 2 },
            RETRIES => value >> 4 == 15,
            SYMBOL => value & 7 > 5 || value >> 4 & 7 == 3,
            CODING => value & 3 == 3,
            SCRAMBLER => value & 0x7F == 0,
            TX_TYPE => !matches!(value & 0x0F, 0 | 2 | 3),
            RX_MODE => value >> 2 & 3 == 3,
            RX_FILTER => value >> 4 > 10,
            _ => false,
        };
        if forbidden {
            return Some(Rule::ForbiddenValue(address));
        }
        let unmodelled = UNMODELLED.iter().find(|&&(at, bits, _)| at == address && value & bits != 0);
        unmodelled.map(|&(.., feature)| Rule::Unmodelled(feature))
    }
}

pub fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}
