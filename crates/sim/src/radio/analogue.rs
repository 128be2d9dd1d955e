//! The oscillator, the chirp filter, the amplifiers and the test signals.

use std::time::Duration;

use super::registers as reg;
use super::{Radio, Request, Rule, Timer};
use crate::Time;
use crate::air::{Antenna, Content, Emission, Mode, Signal};
use crate::time::micros;

const TUNING_TIME: Duration = micros(6000);
const LO_TUNED: u8 = 0x02;
/// How real capacitor settings map to frequency is unknown. Here a tuned setting is this mark plus the
/// target, so that a saved setting can be written back.
const TUNED_MARK: u64 = 0x10_0000;
const FILTER_CLOCK_BIT: u8 = 0x10;
const FILTER_MEASURING_TIME: Duration = micros(15);
const HIGHEST_GAIN: u8 = 63;

/// Estimated output for the power codes that the vendor uses; no document lists it.
#[rustfmt::skip]
const POWER_DBM: [(u8, f64); 19] = [
    (0, -33.0), (1, -29.0), (2, -26.0), (3, -22.0), (4, -19.0), (5, -15.5), (21, -12.5), (22, -10.0),
    (23, -8.5), (39, -7.0), (40, -5.5), (41, -4.5), (57, -3.5), (58, -2.5), (59, -2.0), (60, -1.5),
    (61, -1.0), (62, -0.5), (63, 0.0),
];

/// A test signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestSignal {
    /// Chirps without a pause.
    Chirps,
    /// An unmodulated carrier.
    Carrier,
}

#[derive(Default)]
pub struct Analogue {
    /// The capacitor register being tuned, and the target.
    pub tuning: Option<(u8, u64)>,
    filter_count: u8,
    filter_done: Time,
    pub test_signal: Option<TestSignal>,
}

/// The gain at which the loop settles. No document gives the scale: this one has 2 dB a step, and puts the
/// reset threshold of energy sensing at the sensitivity.
pub fn gain_for(level_dbm: f64) -> u8 {
    ((-35.0 - level_dbm) / 2.0).clamp(0.0, f64::from(HIGHEST_GAIN)) as u8
}

impl Radio {
    pub(super) fn oscillator_is_forced_on(&self) -> bool {
        self.registers.has(reg::LO_FORCE_ON) && self.registers.has(reg::LO_DIVIDER_FORCE_ON)
    }

    pub(super) fn start_tuning(&mut self, now: Time) {
        if self.is_busy() {
            self.report(Rule::TuningWhileBusy);
            self.abandon_reception();
        }
        let caps = if self.registers.has(reg::TUNE_RX) { reg::LO_RX_CAPS } else { reg::LO_TX_CAPS };
        self.registers.set_wide(caps, 3, 0);
        self.analogue.tuning = Some((caps, self.registers.wide(reg::LO_TARGET, 2)));
        self.call_at(Timer::Tuning, now + TUNING_TIME);
        self.check_tuning_supply();
    }

    pub(super) fn check_tuning_supply(&mut self) {
        if self.analogue.tuning.is_some() && !self.oscillator_is_forced_on() {
            self.report(Rule::OscillatorOffWhileTuning);
            self.analogue.tuning = None;
        }
    }

    pub(super) fn finish_tuning(&mut self) {
        if let Some((caps, target)) = self.analogue.tuning.take() {
            self.registers.set_wide(caps, 3, TUNED_MARK | target);
            self.events.oscillator |= LO_TUNED;
        }
    }

    pub(super) fn filter_command(&mut self, before: u8, now: Time) {
        if self.registers.has(reg::FILTER_START) {
            let clocked = before & FILTER_CLOCK_BIT != 0 && self.registers.has(reg::FILTER_CLOCK);
            self.forbid(!clocked, Rule::FilterMeasurementRushed);
            let caps = i16::from(self.registers.get(reg::FILTER) & 0x0F);
            self.analogue.filter_count =
                (20 + 3 * caps + i16::from(self.quirks.filter_offset)).clamp(0, 63) as u8;
            self.analogue.filter_done = now + FILTER_MEASURING_TIME;
        }
    }

    pub(super) fn filter_count(&mut self, now: Time) -> u8 {
        self.forbid(now < self.analogue.filter_done, Rule::FilterMeasurementRushed);
        self.analogue.filter_count
    }

    /// The gain, if the loop is held.
    pub(super) fn held_gain(&self) -> Option<u8> {
        self.registers.has(reg::AGC_HOLD).then(|| self.registers.get(reg::AGC_PRESET) & HIGHEST_GAIN)
    }

    pub(super) fn gain(&mut self, antenna: Antenna) -> u8 {
        if let Some(gain) = self.held_gain() {
            return gain;
        }
        match self.receiver_signal() {
            Some(tuning) if self.receiver.on && !self.receiver.has_header() => {
                let present = antenna.sense(&tuning).filter(|sensed| sensed.end > antenna.now);
                present.map(|sensed| gain_for(sensed.level_dbm)).min().unwrap_or(HIGHEST_GAIN)
            }
            _ => self.receiver.frame_gain,
        }
    }

    /// The output for the power code in `register`. Codes between the vendor's count as the next lower one.
    pub(super) fn power_dbm(&self, register: u8) -> f64 {
        let code = self.registers.get(register);
        POWER_DBM[POWER_DBM.partition_point(|&(listed, _)| listed <= code) - 1].1
    }

    pub(crate) fn receiver_signal(&mut self) -> Option<Signal> {
        self.signal(reg::LO_RX_CAPS).ok()
    }

    /// What the chip sends or listens for with the oscillator setting in `caps`.
    pub(super) fn signal(&mut self, caps: u8) -> Result<Signal, Rule> {
        let setting = self.registers.wide(caps, 3);
        if self.analogue.tuning.is_some() || setting & !0xFFFF != TUNED_MARK {
            return Err(Rule::Untuned);
        }
        let symbol = self.registers.get(reg::SYMBOL);
        let nanos = [2000, 1000, 500, 500, 32_000, 16_000, 8000, 4000][usize::from(symbol >> 4 & 7)];
        let mode = Mode {
            narrow: self.registers.has(reg::NARROWBAND),
            chirp_code: symbol & 7,
            symbol: Duration::from_nanos(nanos),
        };
        let from_ram = self.registers.has(reg::SEQUENCER_USE_RAM);
        Ok(Signal {
            mode,
            waveform: self.memory.waveform(mode, from_ram).ok_or(Rule::WrongWaveform)?,
            centre_mhz: 1920.0 + (setting & 0xFFFF) as f64 / 51.2,
            sync_word: self.registers.wide(reg::SYNC_WORD, 8),
            fec: self.registers.has(reg::FEC),
            checksum_type: self.registers.get(reg::CODING) & 3,
        })
    }

    pub(super) fn update_test_signal(&mut self) {
        let keyed = self.registers.has(reg::TX_FORCE_ON) && self.registers.has(reg::AMPLIFIER_FORCE_ON);
        let chirps = self.registers.has(reg::SEQUENCER_TEST_RUN);
        let wanted = keyed.then_some(if chirps { TestSignal::Chirps } else { TestSignal::Carrier });
        if wanted == self.analogue.test_signal {
            return;
        }
        if std::mem::replace(&mut self.analogue.test_signal, wanted).is_some() {
            self.requests.push_back(Request::Cut);
        }
        if !keyed {
            return;
        }
        self.forbid(self.is_busy(), Rule::TestSignalWhileBusy);
        // A carrier needs no chirp table, and the vendor's test switches the band under the loaded one.
        let Some(signal) = self.signal(reg::LO_TX_CAPS).ok().or_else(|| self.signal_in_other_band()) else {
            return self.report(Rule::Untuned);
        };
        let content = if chirps { Content::Chirps } else { Content::Carrier };
        let power_dbm = self.power_dbm(reg::POWER_DATA);
        self.requests.push_back(Request::Emit(Emission { signal, power_dbm, content }));
    }

    fn signal_in_other_band(&mut self) -> Option<Signal> {
        let buffers = self.registers.get(reg::BUFFERS);
        self.registers.set(reg::BUFFERS, buffers ^ 0x10);
        let signal = self.signal(reg::LO_TX_CAPS).ok();
        self.registers.set(reg::BUFFERS, buffers);
        signal
    }
}
