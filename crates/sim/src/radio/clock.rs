//! The real-time clock, which also ends a power-down.

use std::time::Duration;

use super::memory::{Memory, RTC_VALUE};
use super::registers::{self as reg, Registers, little_endian};
use super::requests::Requests;
use super::rule::Rule;
use crate::phy::Station;
use crate::time::{Time, micros};

const TICKS_PER_SECOND: f64 = 32_768.0;
const CAPTURE_TIME: Duration = micros(31);
const LOAD_TIME: Duration = micros(62);

/// A 48-bit counter at 32 768 Hz.
pub struct Clock {
    ticks_per_second: f64,
    set_at: Time,
    set_to: u64,
    /// Bits 31 to 8 of the count at which to wake.
    wake_time: [u8; 3],
    /// When the last command is done.
    busy_until: Time,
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

    /// Stores byte 0, 1 or 2 of the wake-up time.
    pub fn set_wake_byte(&mut self, index: usize, byte: u8) {
        self.wake_time[index] = byte;
    }

    /// Whether its last command is still under way.
    pub fn is_busy(&self, now: Time) -> bool {
        now < self.busy_until
    }

    /// Loads the count from the RAM or captures it there, as the command register says.
    pub fn command(
        &mut self,
        registers: &Registers,
        memory: &mut Memory,
        requests: &mut Requests,
        now: Time,
    ) {
        requests.report_if(self.is_busy(now), Rule::ClockRushed);
        if registers.has(reg::RTC_LOAD) {
            self.set(little_endian(&memory.header::<6>(RTC_VALUE)), now);
            self.busy_until = now + LOAD_TIME;
        } else {
            memory.set_header(RTC_VALUE, &count_bytes(self.count(now)));
            self.busy_until = now + CAPTURE_TIME;
        }
    }

    /// The chip compares for equality, so a time just past is 36 hours away.
    pub fn next_wake(&self, now: Time) -> Time {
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
