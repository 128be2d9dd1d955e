//! The real-time clock, and sleeping by it.

use std::time::Duration;

use super::memory::RTC_VALUE;
use super::registers::{self as reg, little_endian};
use super::{Power, Radio, Rule, Timer};
use crate::Time;
use crate::air::Station;
use crate::time::micros;

const TICKS_PER_SECOND: f64 = 32_768.0;
const CAPTURE_TIME: Duration = micros(31);
const LOAD_TIME: Duration = micros(62);

/// A 48-bit counter at 32 768 Hz.
pub struct Clock {
    ticks_per_second: f64,
    set_at: Time,
    set_to: u64,
    /// Bits 31 to 8 of the count at which to wake.
    pub wake_time: [u8; 3],
    /// When the last command is done.
    pub busy_until: Time,
}

impl Clock {
    pub fn new(rate: f64, now: Time) -> Self {
        let ticks_per_second = TICKS_PER_SECOND * rate;
        Self { ticks_per_second, set_at: now, set_to: 0, wake_time: [0; 3], busy_until: Time::ZERO }
    }

    pub fn count(&self, now: Time) -> u64 {
        self.set_to + ((now - self.set_at).as_secs_f64() * self.ticks_per_second) as u64
    }

    pub fn set(&mut self, count: u64, now: Time) {
        (self.set_to, self.set_at) = (count, now);
    }

    /// The chip compares for equality, so a time just past is 36 hours away.
    fn next_wake(&self, now: Time) -> Time {
        let step = self.count(now) >> 8;
        let steps_ahead = little_endian(&self.wake_time).wrapping_sub(step) & 0xFF_FFFF;
        let ticks = ((step + steps_ahead) << 8).saturating_sub(self.set_to);
        now.max(self.set_at + Duration::from_secs_f64(ticks as f64 / self.ticks_per_second))
    }
}

/// The low 48 bits of a count, as the chip stores them.
pub fn count_bytes(count: u64) -> Station {
    std::array::from_fn(|index| count.to_le_bytes()[index])
}

impl Radio {
    pub(super) fn clock_command(&mut self, now: Time) {
        let load = self.registers.has(reg::RTC_LOAD);
        if !load && !self.registers.has(reg::RTC_CAPTURE) {
            return;
        }
        self.forbid(self.is_busy(), Rule::ClockWhileBusy);
        self.forbid(now < self.clock.busy_until, Rule::ClockRushed);
        if load {
            self.clock.set(little_endian(&self.memory.station(RTC_VALUE)), now);
        } else {
            self.memory.set_header(RTC_VALUE, &count_bytes(self.clock.count(now)));
        }
        self.clock.busy_until = now + if load { LOAD_TIME } else { CAPTURE_TIME };
    }

    pub(super) fn power_down(&mut self, now: Time) {
        self.forbid(self.is_busy(), Rule::PowerDownWhileBusy);
        self.halt();
        self.power = Power::Asleep;
        if self.registers.has(reg::WAKE_ON_RTC) {
            self.call_at(Timer::Wake, self.clock.next_wake(now));
        }
    }

    pub(super) fn wake(&mut self, now: Time) {
        self.cancel(Timer::Wake);
        self.power = Power::Awake;
        self.crystal_started = now;
        self.registers.clear(reg::POWER_DOWN);
        if !self.registers.has(reg::PAD_MODE) {
            let wake_up = self.registers.get(reg::WAKE_UP);
            self.registers = reg::Registers::new();
            self.registers.set(reg::WAKE_UP, wake_up);
            self.reset_baseband();
        }
    }
}
