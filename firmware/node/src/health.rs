//! The node's account of itself, and what it does when the radio fails.

use na5tr1::{Confirm, Error, Port};
use nanoloc_protocol::link::{RadioFault, Refusal, Status};
use nanoloc_protocol::{Instant, Micros};

use crate::{App, Board};

const SECOND: Micros = Micros::from_millis(1000);

pub struct Health {
    /// The radio has failed, and has not come up again yet.
    pub radio_down: bool,
    fault: Option<RadioFault>,
    faults: u16,
    uptime_s: u32,
    next_second: Instant,
}

impl Health {
    pub const NEW: Self =
        Self { radio_down: false, fault: None, faults: 0, uptime_s: 0, next_second: Instant(0) };

    pub fn start(&mut self, now: Instant) {
        self.next_second = now + SECOND;
    }

    pub fn count_uptime(&mut self, now: Instant) {
        if now.has_reached(self.next_second) {
            self.next_second = self.next_second + SECOND;
            self.uptime_s = self.uptime_s.wrapping_add(1);
        }
    }
}

impl<B: Board, P: Port> App<B, P> {
    pub(crate) fn status(&self) -> Status {
        Status {
            reset_cause: self.board.reset_cause(),
            uptime_s: self.health.uptime_s,
            settings_stored: self.store.holds_settings(),
            radio_ready: self.radio.is_up(),
            radio_fault: self.health.fault,
            radio_faults: self.health.faults,
            filter_setting: self.radio.filter_setting(),
            damaged_frames: self.host.damaged_frames,
        }
    }

    /// The driver resets the chip by itself; whatever was waiting for it is told.
    #[inline(never)]
    pub(crate) fn take_fault(&mut self, now: Instant, error: Error) {
        self.health.radio_down = true;
        self.health.faults = self.health.faults.saturating_add(1);
        self.health.fault = Some(match error {
            Error::WrongIdentity { version, revision } => RadioFault::WrongIdentity { version, revision },
            Error::TuningTimeout => RadioFault::NoTuning,
            _ => RadioFault::Stuck,
        });
        self.round.lose_exchange();
        self.blast.lose_frame();
        self.outbox_sent(now, Confirm::default());
        self.abandon_energy(Refusal::RadioDown);
    }
}
