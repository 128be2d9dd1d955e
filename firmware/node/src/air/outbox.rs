//! Frames waiting for the transmitter. It uses only the driver.
//!
//! The chip's own retries are over in a few milliseconds, and a peer that is recalibrating is deaf for 12 to 20.
//! So a frame gets further attempts, each after a random pause that also parts two nodes whose frames collided.

use na5tr1::{Confirm, Destination, Flags, MAX_PAYLOAD, Port, Radio};
use nanoloc_protocol::air::{self, Message};
use nanoloc_protocol::{Address, Instant, Micros, Wire};

use crate::alarm::Alarm;
use crate::random::Random;

const ATTEMPTS: u8 = 3;
const LEAST_PAUSE_MS: u8 = 5;
const PAUSE_SPREAD_MS: u8 = 4;
/// Most failed reports have only lost their acknowledgements, and each further attempt spoils the next initiator's
/// frames. So there is one, late enough to outlast a recalibration.
const REPORT_ATTEMPTS: u8 = 2;
const REPORT_PAUSE_MS: u8 = 11;

/// Why a frame is sent, and so who is told how it fared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Unreported,
    /// The command with this id.
    Host(u8),
    /// An initiator whose acknowledgement was lost is already ranging, and a repeat would spoil its exchanges. So
    /// the pause is as long as the round, and the report [withdraws](Outbox::withdraw_answered) the request.
    RoundRequest {
        attempts: u8,
        pause_ms: u8,
    },
    RoundReport,
    /// The end of a lease. This broadcast gets every attempt, as nothing says which one was heard.
    Release,
}

/// How a frame fared, after its last attempt.
pub struct Delivery {
    pub purpose: Purpose,
    pub first_sent: Instant,
    pub delivered: bool,
    pub retries: u8,
}

#[repr(C)]
struct QueuedFrame {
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

impl QueuedFrame {
    fn payload(&self) -> &[u8] {
        self.payload.get(..self.length.into()).unwrap_or_default()
    }
}

/// Two frames, so that the host can hand over one while the other is on the air. RAM allows no more.
#[repr(C)]
pub struct Outbox {
    count: u8,
    second_is_oldest: bool,
    /// The oldest is with the radio.
    sending: bool,
    /// The next free frame holds a [draft](Self::draft).
    has_draft: bool,
    frames: [QueuedFrame; 2],
}

impl Outbox {
    const BLANK: QueuedFrame = QueuedFrame {
        purpose: Purpose::Unreported,
        to: Destination::Station(Address([0; 6])),
        flags: Flags::DATA,
        length: 0,
        attempts_made: 0,
        retries: 0,
        first_sent: Instant(0),
        not_before: Instant(0),
        payload: [0; MAX_PAYLOAD],
    };
    pub const EMPTY: Self = Self {
        count: 0,
        second_is_oldest: false,
        sending: false,
        has_draft: false,
        frames: [Self::BLANK; 2],
    };

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    #[inline(always)]
    pub fn wants_transmitter(&self) -> bool {
        !self.is_empty() && !self.sending
    }

    pub fn clear(&mut self) {
        (self.count, self.sending, self.has_draft) = (0, false, false);
    }

    /// Queues a message, and says whether there was room.
    #[inline(never)]
    pub fn post(&mut self, now: Instant, to: &Address, message: &Message<'_>, purpose: Purpose) -> bool {
        self.draft(to, message, purpose) && self.post_draft(now)
    }

    /// The same for any payload.
    pub fn post_bytes(
        &mut self,
        now: Instant,
        to: &Address,
        flags: Flags,
        payload: &[u8],
        purpose: Purpose,
    ) -> bool {
        let Some(place) = self.next_free().and_then(|frame| frame.payload.get_mut(..payload.len())) else {
            return false;
        };
        place.copy_from_slice(payload);
        self.complete_draft(to, flags, payload.len() as u8, purpose) && self.post_draft(now)
    }

    /// Writes a message ahead of its time, and says whether there was room. The next frame that is posted takes its
    /// place.
    #[inline(never)]
    pub fn draft(&mut self, to: &Address, message: &Message<'_>, purpose: Purpose) -> bool {
        self.has_draft = false;
        let Some(frame) = self.next_free() else { return false };
        let Some(length) = message.emit(&mut frame.payload).map(<[u8]>::len) else { return false };
        self.complete_draft(to, air::MESSAGE, length as u8, purpose)
    }

    #[inline(always)]
    pub fn has_draft(&self) -> bool {
        self.has_draft
    }

    /// Has the radio prepare the draft.
    pub fn prepare_draft(&mut self, radio: &mut Radio<impl Port>) {
        if let Some(frame) = self.next_free() {
            _ = radio.prepare_send(&frame.to, frame.flags, frame.payload());
        }
    }

    /// Starts the draft that the radio has prepared, with `late_bytes` from `offset` on, and says whether it could.
    #[inline(always)]
    pub fn send_draft(
        &mut self,
        now: Instant,
        offset: u8,
        late_bytes: &[u8],
        radio: &mut Radio<impl Port>,
    ) -> bool {
        let started =
            self.has_draft && self.is_empty() && radio.send_prepared(now, offset, late_bytes).is_ok();
        if started {
            self.note_draft_sent(now, offset, late_bytes);
        }
        started
    }

    #[inline(never)]
    fn note_draft_sent(&mut self, now: Instant, offset: u8, late_bytes: &[u8]) {
        self.sending = self.post_draft(now);
        let frame = self.oldest();
        frame.first_sent = now;
        frame.payload.iter_mut().skip(offset.into()).zip(late_bytes).for_each(|(old, new)| *old = *new);
    }

    /// Offers the oldest frame to the radio, once its pause is over. If the radio has failed, so has the
    /// attempt, and this gives the confirmation that the radio will not.
    #[inline(never)]
    pub fn send(&mut self, now: Instant, radio: &mut Radio<impl Port>, alarm: &mut Alarm) -> Option<Confirm> {
        let frame = self.oldest();
        if !alarm.is_due(now, frame.not_before) {
            return None;
        }
        if frame.attempts_made == 0 {
            frame.first_sent = now;
        }
        self.sending = radio.has_failed() || radio.send(now, &frame.to, frame.flags, frame.payload()).is_ok();
        radio.has_failed().then(Confirm::default)
    }

    /// Ends an attempt, and gives the frame's fate if there is not to be another.
    #[inline(always)]
    pub fn take_confirm(&mut self, now: Instant, confirm: Confirm, random: &mut Random) -> Option<Delivery> {
        if !core::mem::take(&mut self.sending) {
            return None;
        }
        let frame = self.oldest();
        frame.retries = frame.retries.saturating_add(confirm.retries + u8::from(frame.attempts_made > 0));
        frame.attempts_made += 1;
        let (attempts, pause_ms) = match frame.purpose {
            Purpose::RoundRequest { attempts, pause_ms } => (attempts, pause_ms.max(LEAST_PAUSE_MS)),
            Purpose::RoundReport => (REPORT_ATTEMPTS, REPORT_PAUSE_MS),
            _ => (ATTEMPTS, LEAST_PAUSE_MS),
        };
        if frame.attempts_made < attempts && (!confirm.delivered || frame.purpose == Purpose::Release) {
            frame.not_before =
                now + Micros::from_millis(1) * pause_ms + random.time_below(now, PAUSE_SPREAD_MS);
            return None;
        }
        let QueuedFrame { purpose, first_sent, retries, .. } = *frame;
        self.drop_oldest();
        Some(Delivery { purpose, first_sent, delivered: confirm.delivered, retries })
    }

    /// Drops a round's request or report that waits for another attempt, now that its answer has come.
    pub fn withdraw_answered(&mut self) {
        if self.wants_transmitter()
            && matches!(self.oldest().purpose, Purpose::RoundRequest { .. } | Purpose::RoundReport)
        {
            self.drop_oldest();
        }
    }

    fn drop_oldest(&mut self) {
        self.count -= 1;
        self.second_is_oldest ^= true;
    }

    /// Indexing would cost the AVR a multiplication.
    fn frame(&mut self, second: bool) -> &mut QueuedFrame {
        let [first_frame, second_frame] = &mut self.frames;
        if second { second_frame } else { first_frame }
    }

    fn oldest(&mut self) -> &mut QueuedFrame {
        self.frame(self.second_is_oldest)
    }

    fn next_free(&mut self) -> Option<&mut QueuedFrame> {
        (self.count < 2).then(|| self.frame(self.second_is_oldest ^ (self.count == 1)))
    }

    /// Completes the frame whose payload has been written in place.
    fn complete_draft(&mut self, to: &Address, flags: Flags, length: u8, purpose: Purpose) -> bool {
        let Some(frame) = self.next_free() else { return false };
        (frame.purpose, frame.to, frame.flags, frame.length) = (purpose, (*to).into(), flags, length);
        self.has_draft = true;
        true
    }

    /// Queues the draft that has just been written.
    pub fn post_draft(&mut self, now: Instant) -> bool {
        let Some(frame) = self.next_free() else { return false };
        (frame.attempts_made, frame.retries, frame.not_before) = (0, 0, now);
        (self.count, self.has_draft) = (self.count + 1, false);
        true
    }
}
