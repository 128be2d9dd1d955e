//! The earliest time that any part of the node is waiting for.

use nanoloc_protocol::Instant;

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

    pub fn ring_by(&mut self, time: Instant) {
        self.0 = self.0.earliest(time);
    }

    /// Whether `time` has come. If not, the node is polled again when it does.
    pub fn is_time(&mut self, now: Instant, time: Instant) -> bool {
        let reached = now.has_reached(time);
        if !reached {
            self.ring_by(time);
        }
        reached
    }
}
