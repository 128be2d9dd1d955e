//! The record of the radio's failures, and when to give it up for dead. It uses only the driver's types.

use na5tr1::Error;
use nanoloc_protocol::link::RadioFault;
use nanoloc_protocol::{Instant, Micros};

/// A radio counts as dead after this many failures in a row, over this long. One that only sleeps has woken by then.
const DEAD_FAILURES: u8 = 3;
const DEAD_TIME: Micros = Micros::from_millis(1000);

pub struct RadioHealth {
    last_fault: Option<RadioFault>,
    faults: u16,
    /// The first of the failures in a row.
    failing_since: Instant,
    dead: bool,
}

impl RadioHealth {
    pub const NEW: Self = Self { last_fault: None, faults: 0, failing_since: Instant(0), dead: false };

    pub fn last_fault(&self) -> Option<RadioFault> {
        self.last_fault
    }

    pub fn faults(&self) -> u16 {
        self.faults
    }

    /// Notes the last of so many failures in a row, and gives it back if the radio counts as dead.
    pub fn note(&mut self, now: Instant, error: Error, in_a_row: u8) -> Option<RadioFault> {
        if in_a_row == 1 {
            (self.failing_since, self.dead) = (now, false);
        }
        self.dead |= in_a_row >= DEAD_FAILURES && now.since(self.failing_since) >= DEAD_TIME;
        self.faults = self.faults.saturating_add(1);
        self.last_fault = Some(match error {
            Error::WrongIdentity { version, revision } => RadioFault::WrongIdentity { version, revision },
            Error::TuningTimeout => RadioFault::NoTuning,
            _ => RadioFault::Stuck,
        });
        self.last_fault.filter(|_| self.dead)
    }
}
