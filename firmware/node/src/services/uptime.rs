//! Whole seconds since the start, which the microsecond clock cannot give once it has wrapped. It uses no other
//! module.

use nanoloc_protocol::{Instant, Micros};

const SECOND: Micros = Micros::from_millis(1000);

pub struct Uptime {
    seconds: u32,
    next_second: Instant,
}

impl Uptime {
    pub const NEW: Self = Self { seconds: 0, next_second: Instant(0) };

    pub fn start(&mut self, now: Instant) {
        self.next_second = now + SECOND;
    }

    pub fn seconds(&self) -> u32 {
        self.seconds
    }

    pub fn tick(&mut self, now: Instant) {
        if now.has_reached(self.next_second) {
            self.next_second = self.next_second + SECOND;
            self.seconds = self.seconds.wrapping_add(1);
        }
    }
}
