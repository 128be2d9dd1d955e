//! The time for which a sniffer's receiver was stopped. It uses no other module.
//!
//! The chip stops on each frame and does not count what passes meanwhile, so this is all that can be known of it.

use nanoloc_protocol::link::Record;
use nanoloc_protocol::{Instant, Micros};

/// From the end of a frame until the receiver is ready again, if the CPU was idle. It is emulated.
const RESTART_TIME: Micros = Micros(190);
const REPORT_INTERVAL: Micros = Micros::from_millis(1000);

pub struct Deafness {
    since: Instant,
    deaf: Micros,
}

impl Deafness {
    pub const fn starting(now: Instant) -> Self {
        Self { since: now, deaf: Micros(0) }
    }

    /// Counts a frame. `overrun` is the time spent on it, if the next one stopped the receiver at some moment of that.
    pub fn note_frame(&mut self, overrun: Option<Micros>) {
        self.deaf = self.deaf + RESTART_TIME + overrun.unwrap_or(Micros(0));
    }

    pub fn is_due(&self, now: Instant) -> bool {
        now.since(self.since) >= REPORT_INTERVAL
    }

    pub fn take_record(&mut self, now: Instant) -> Record<'static> {
        let Self { since, deaf } = core::mem::replace(self, Self::starting(now));
        Record::Deaf { at_most: deaf, of: now.since(since) }
    }
}
