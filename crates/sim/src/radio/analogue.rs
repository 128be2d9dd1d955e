//! The analogue front end: the gain loop, the output power, the chirp filter and the test signals.

use std::time::Duration;

use super::oscillator::Direction;
use super::registers::{self as reg, Registers};
use super::resources::Resources;
use super::rule::Rule;
use crate::phy::{Content, Emission};
use crate::time::{Time, micros};

const FILTER_CLOCK_BIT: u8 = 0x10;
const FILTER_MEASURING_TIME: Duration = micros(15);
pub const HIGHEST_GAIN: u8 = 63;

/// Estimated output for the power codes that the vendor uses; no document lists it.
#[rustfmt::skip]
const POWER_DBM: [(u8, f64); 19] = [
    (0, -33.0), (1, -29.0), (2, -26.0), (3, -22.0), (4, -19.0), (5, -15.5), (21, -12.5), (22, -10.0),
    (23, -8.5), (39, -7.0), (40, -5.5), (41, -4.5), (57, -3.5), (58, -2.5), (59, -2.0), (60, -1.5),
    (61, -1.0), (62, -0.5), (63, 0.0),
];

/// The gain at which the loop settles. No document gives the scale: this one has 2 dB a step, and puts the
/// reset threshold of energy sensing at the sensitivity.
pub fn gain_for(level_dbm: f64) -> u8 {
    ((-35.0 - level_dbm) / 2.0).clamp(0.0, f64::from(HIGHEST_GAIN)) as u8
}

/// The gain, if the loop is held.
pub fn held_gain(registers: &Registers) -> Option<u8> {
    registers.has(reg::AGC_HOLD).then(|| registers.get(reg::AGC_PRESET) & HIGHEST_GAIN)
}

/// The output for a power code. Codes between the vendor's count as the next lower one.
pub fn power_dbm(code: u8) -> f64 {
    POWER_DBM[POWER_DBM.partition_point(|&(listed, _)| listed <= code) - 1].1
}

/// The measurement by which a driver calibrates the chirp filter.
#[derive(Default)]
pub struct Filter {
    count: u8,
    done_at: Time,
}

impl Filter {
    /// Acts on a write to the filter's register, which held `before`.
    pub fn command(&mut self, before: u8, chip: &mut Resources, now: Time) {
        if chip.registers.has(reg::FILTER_START) {
            let clocked = before & FILTER_CLOCK_BIT != 0 && chip.registers.has(reg::FILTER_CLOCK);
            chip.requests.report_if(!clocked, Rule::FilterMeasurementRushed);
            let caps = i16::from(chip.registers.get(reg::FILTER) & 0x0F);
            self.count = (20 + 3 * caps + i16::from(chip.tolerances.filter_offset)).clamp(0, 63) as u8;
            self.done_at = now + FILTER_MEASURING_TIME;
        }
    }

    pub fn count(&self, chip: &mut Resources, now: Time) -> u8 {
        chip.requests.report_if(now < self.done_at, Rule::FilterMeasurementRushed);
        self.count
    }
}

/// A test signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestSignal {
    /// Chirps without a pause.
    Chirps,
    /// An unmodulated carrier.
    Carrier,
}

impl TestSignal {
    /// The one that the registers ask for.
    pub(super) fn selected(registers: &Registers) -> Option<Self> {
        let keyed = registers.has(reg::TX_FORCE_ON) && registers.has(reg::AMPLIFIER_FORCE_ON);
        keyed.then_some(if registers.has(reg::SEQUENCER_TEST_RUN) { Self::Chirps } else { Self::Carrier })
    }

    pub(super) fn emit(self, chip: &mut Resources) {
        // A carrier needs no chirp table, and the vendor's test switches the band under the loaded one.
        let other_band = !chip.registers.has(reg::NARROWBAND);
        let signal = chip.signal(Direction::Tx).or_else(|_| chip.signal_in_band(Direction::Tx, other_band));
        let Ok(signal) = signal else { return chip.requests.report(Rule::Untuned) };
        let content = if self == Self::Chirps { Content::Chirps } else { Content::Carrier };
        let power_dbm = power_dbm(chip.registers.get(reg::POWER_DATA));
        chip.requests.emit(Emission { signal, power_dbm, content });
    }
}
