//! The local oscillator, which is tuned once for sending and once for receiving.

use std::time::Duration;

use super::events::{Events, Group};
use super::registers::{self as reg, Registers};
use super::requests::{Requests, Timer};
use super::rule::Rule;
use crate::time::{Time, micros};

const TUNING_TIME: Duration = micros(6000);
const LO_TUNED: u8 = 0x02;
/// How real capacitor settings map to frequency is unknown. Here a tuned setting is this mark plus the
/// target, so that a saved setting can be written back.
const TUNED_MARK: u64 = 0x10_0000;

/// Each direction has its own capacitor setting, at this address.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Direction {
    Rx = reg::LO_RX_CAPS,
    Tx = reg::LO_TX_CAPS,
}

#[derive(Default)]
pub struct Oscillator {
    /// What is being tuned, and the target.
    tuning: Option<(Direction, u64)>,
}

pub fn is_forced_on(registers: &Registers) -> bool {
    registers.has(reg::LO_FORCE_ON) && registers.has(reg::LO_DIVIDER_FORCE_ON)
}

impl Oscillator {
    pub fn start_tuning(&mut self, registers: &mut Registers, requests: &mut Requests, now: Time) {
        let direction = if registers.has(reg::TUNE_RX) { Direction::Rx } else { Direction::Tx };
        registers.set_wide(direction as u8, 3, 0);
        self.tuning = Some((direction, registers.wide(reg::LO_TARGET, 2)));
        requests.set_timer(Timer::Tuning, now + TUNING_TIME);
        self.check_supply(registers, requests);
    }

    /// A tuning comes to nothing unless the oscillator runs throughout.
    pub fn check_supply(&mut self, registers: &Registers, requests: &mut Requests) {
        if self.tuning.take_if(|_| !is_forced_on(registers)).is_some() {
            requests.report(Rule::OscillatorOffWhileTuning);
        }
    }

    pub fn finish_tuning(&mut self, registers: &mut Registers, events: &mut Events) {
        if let Some((direction, target)) = self.tuning.take() {
            registers.set_wide(direction as u8, 3, TUNED_MARK | target);
            events.raise(Group::Oscillator, LO_TUNED);
        }
    }

    /// `None` while it is untuned or being tuned.
    pub fn frequency_mhz(&self, registers: &Registers, direction: Direction) -> Option<f64> {
        let setting = registers.wide(direction as u8, 3);
        let tuned = self.tuning.is_none() && setting & !0xFFFF == TUNED_MARK;
        tuned.then(|| 1920.0 + (setting & 0xFFFF) as f64 / 51.2)
    }
}
