//! Frames waiting for the transmitter.
//!
//! The chip's own retries are over in a few milliseconds, and a peer that is recalibrating is deaf for 12 to 20.
//! So a frame gets further attempts, each after a random pause that also parts two nodes whose frames collided.

use na5tr1::{Confirm, Destination, Flags, MAX_PAYLOAD, Port};
use nanoloc_protocol::air::{self, Message};
use nanoloc_protocol::link::Record;
use nanoloc_protocol::{Address, Instant, Micros, Wire};

use crate::panel::Signal;
use crate::{App, Board};

const ATTEMPTS: u8 = 3;
const LEAST_PAUSE: Micros = Micros::from_millis(5);
const PAUSE_SPREAD_MS: u8 = 4;

/// Who is told how a frame fared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Nobody,
    /// The command with this id.
    Host(u8),
    RoundRequest {
        attempts: u8,
    },
    RoundReport,
    /// A broadcast that gets every attempt, as nothing says which one was heard.
    Release,
}

#[repr(C)]
struct Letter {
    purpose: Purpose,
    to: Destination,
    flags: Flags,
    length: u8,
    attempts_made: u8,
    retries: u8,
    first_sent: Instant,
    not_before: Instant,
    payload: [u8; MAX_PAYLOAD],
}

#[repr(C)]
pub struct Outbox {
    count: u8,
    second_is_oldest: bool,
    /// The oldest is with the radio.
    sending: bool,
    letters: [Letter; 2],
}

impl Outbox {
    const BLANK: Letter = Letter {
        purpose: Purpose::Nobody,
        to: Destination::Station(Address([0; 6])),
        flags: Flags::DATA,
        length: 0,
        attempts_made: 0,
        retries: 0,
        first_sent: Instant(0),
        not_before: Instant(0),
        payload: [0; MAX_PAYLOAD],
    };
    pub const EMPTY: Self =
        Self { count: 0, second_is_oldest: false, sending: false, letters: [Self::BLANK; 2] };

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn clear(&mut self) {
        self.count = 0;
        self.sending = false;
    }

    /// Queues a message, unless the outbox is full.
    #[inline(never)]
    pub fn post(&mut self, now: Instant, to: &Address, message: &Message<'_>, purpose: Purpose) -> bool {
        let Some(letter) = self.next_free() else { return false };
        let Some(length) = message.emit(&mut letter.payload).map(<[u8]>::len) else { return false };
        self.seal(now, to, air::MESSAGE, length as u8, purpose)
    }

    pub fn post_bytes(
        &mut self,
        now: Instant,
        to: &Address,
        flags: Flags,
        payload: &[u8],
        purpose: Purpose,
    ) -> bool {
        let Some(place) = self.next_free().and_then(|letter| letter.payload.get_mut(..payload.len())) else {
            return false;
        };
        place.copy_from_slice(payload);
        self.seal(now, to, flags, payload.len() as u8, purpose)
    }

    fn letter(&mut self, second: bool) -> &mut Letter {
        let [first_letter, second_letter] = &mut self.letters;
        if second { second_letter } else { first_letter }
    }

    fn oldest(&mut self) -> &mut Letter {
        self.letter(self.second_is_oldest)
    }

    fn next_free(&mut self) -> Option<&mut Letter> {
        (self.count < 2).then(|| self.letter(self.second_is_oldest ^ (self.count == 1)))
    }

    fn seal(&mut self, now: Instant, to: &Address, flags: Flags, length: u8, purpose: Purpose) -> bool {
        let Some(letter) = self.next_free() else { return false };
        (letter.purpose, letter.to, letter.flags, letter.length) = (purpose, (*to).into(), flags, length);
        (letter.attempts_made, letter.retries, letter.not_before) = (0, 0, now);
        self.count += 1;
        true
    }
}

impl<B: Board, P: Port> App<B, P> {
    #[inline(always)]
    pub(crate) fn run_outbox(&mut self, now: Instant) {
        if !self.outbox.is_empty() && !self.outbox.sending {
            self.send_oldest(now);
        }
    }

    #[inline(never)]
    fn send_oldest(&mut self, now: Instant) {
        let letter = self.outbox.oldest();
        if !self.alarm.is_time(now, letter.not_before) {
            return;
        }
        if letter.attempts_made == 0 {
            letter.first_sent = now;
        }
        let payload = letter.payload.get(..letter.length.into()).unwrap_or_default();
        if self.health.radio_down {
            self.outbox.sending = true;
            self.outbox_sent(now, Confirm::default());
        } else {
            self.outbox.sending = self.radio.send(now, &letter.to, letter.flags, payload).is_ok();
        }
    }

    #[inline(never)]
    pub(crate) fn outbox_sent(&mut self, now: Instant, confirm: Confirm) {
        if !core::mem::take(&mut self.outbox.sending) {
            return;
        }
        let letter = self.outbox.oldest();
        letter.retries = letter.retries.saturating_add(confirm.retries + u8::from(letter.attempts_made > 0));
        letter.attempts_made += 1;
        let attempts =
            if let Purpose::RoundRequest { attempts } = letter.purpose { attempts } else { ATTEMPTS };
        if letter.attempts_made < attempts && (!confirm.delivered || letter.purpose == Purpose::Release) {
            letter.not_before = now + LEAST_PAUSE + self.random.time_below(now, PAUSE_SPREAD_MS);
            return;
        }

        let Letter { purpose, first_sent: time, retries, .. } = *letter;
        let delivered = confirm.delivered;
        self.outbox.count -= 1;
        self.outbox.second_is_oldest ^= true;
        if !delivered {
            self.panel.flash(Signal::UNACKNOWLEDGED);
        }
        match purpose {
            Purpose::Nobody => {}
            Purpose::Host(id) => self.report(Record::Sent { id, time, delivered, retries }),
            Purpose::RoundRequest { .. } => self.round_request_sent(now, delivered),
            Purpose::RoundReport => self.round_report_sent(now, delivered),
            Purpose::Release => self.release_sent(),
        }
    }
}
