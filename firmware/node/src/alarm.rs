//! When the node must be polled next. It uses no other module.
//!
//! Every poll sets the alarm to the next tick, and each part that waits for something sooner brings it
//! forward. So no part has a timer to cancel.

use nanoloc_protocol::{Instant, Micros};

/// The pace of everything that need not be quick: leases, keys, LEDs, the EEPROM.
pub const TICK: Micros = Micros::from_millis(10);

pub struct Alarm(Instant);

impl Alarm {
    pub const NEW: Self = Self(Instant(0));

    #[inline(always)]
    pub fn set(&mut self, time: Instant) {
        self.0 = time;
    }

    #[inline(always)]
    pub fn time(&self) -> Instant {
        self.0
    }

    /// Has the node polled at `time`, or sooner.
    pub fn wake_by(&mut self, time: Instant) {
        self.0 = self.0.earliest(time);
    }

    /// Whether `time` has come. If not, the node is polled again when it does.
    pub fn is_due(&mut self, now: Instant, time: Instant) -> bool {
        let reached = now.has_reached(time);
        if !reached {
            self.wake_by(time);
        }
        reached
    }
}
