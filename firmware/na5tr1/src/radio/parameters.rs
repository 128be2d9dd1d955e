//! What follows from the settings, worked out once: register values, guard times and time limits. It uses no
//! other part of `radio`.

use crate::config::{Backoff, Config, Source, Timing};
use crate::frame::MAX_PAYLOAD;
use crate::ranging::{Mark, StepFrame};
use crate::registers::{TxKind, TxMac};
use crate::time::Micros;

/// From the end of our reply's acknowledgement to our next frame, in the safe timing, unless the initiator is
/// known to run this driver.
///
/// The vendor's firmware reads a frame's timing up to 580 µs after the frame. The acknowledgement takes 189 µs
/// of that, and our sync word comes 94 µs after the start at the soonest, so this leaves 100 µs to spare.
pub const AFTER_REPLY: Micros = Micros(400);
/// What the safe timing adds to the guard time after a frame that the peer has timed.
///
/// The vendor's firmware reads an acknowledgement's timing up to 210 µs after it. The guard time and the 94 µs to
/// our sync word give it 188 µs, so this leaves over 100 µs to spare.
const PEER_READING: Micros = Micros(140);
/// A responder on the vendor's firmware may tune its oscillator, twice 6 ms, in the middle of an exchange.
const PEER_PAUSE: Micros = Micros::from_millis(15);
const WIDEST_BACKOFF: Micros = Micros(256 * 24);
/// For all that a send's limit leaves out, such as the wait for a free channel.
const SEND_MARGIN: Micros = Micros::from_millis(10);

pub struct Parameters {
    pub safe: bool,
    pub kind: TxKind,
    pub mac: TxMac,
    pub retry_limit: u8,
    pub address_matching: bool,
    /// From the end of a frame to the end of our acknowledgement. It is inferred.
    pub ack_time: Micros,
    /// Half as long again: when that acknowledgement is surely over.
    pub ack_guard: Micros,
    /// When the peer has surely read its timing of the acknowledgement, too.
    pub timing_guard: Micros,
    ranging_leg: Micros,
    longest_leg: Micros,
}

impl Parameters {
    pub const fn of(config: &Config) -> Self {
        let (wait_for_ack, retry_limit) = match config.retries.limit() {
            Some(limit) => (TxMac::WAIT_FOR_ACK.0, limit),
            None => (0, 0),
        };
        let backoff = if matches!(config.backoff, Backoff::Off) { 0 } else { TxMac::BACKOFF.0 };
        let ack_time = config.ack_time();
        let ack_guard = Micros(ack_time.0 + ack_time.0 / 2);
        Self {
            safe: matches!(config.timing, Timing::Safe),
            kind: if matches!(config.source, Source::Second) { TxKind::SECOND_SOURCE } else { TxKind(0) },
            mac: TxMac(wait_for_ack | backoff | (config.carrier_sense as u8) << 1),
            retry_limit,
            address_matching: config.address_matching,
            ack_time,
            ack_guard,
            timing_guard: Micros(ack_guard.0 + PEER_READING.0),
            ranging_leg: config.leg_time((StepFrame::LENGTH + Mark::LENGTH) as u8),
            longest_leg: config.leg_time(MAX_PAYLOAD as u8),
        }
    }

    /// The longest that a send can take, with every retry and the widest backoff.
    pub fn send_limit(&self) -> Micros {
        let backoff = if self.mac.0 & TxMac::BACKOFF.0 != 0 { WIDEST_BACKOFF } else { Micros(0) };
        (self.longest_leg + backoff) * (self.retry_limit + 1) + SEND_MARGIN
    }

    /// Two ranging frames with all their retries, the vendor's three at least, and a leg's pause before each.
    pub fn two_frames_time(&self) -> Micros {
        self.ranging_leg * (2 * (self.retry_limit.max(3) + 1) + 2)
    }

    /// The longest that a responder on this driver takes over its next frame: its hold, every try, and a long frame's
    /// time for user data or a busy CPU. A wait for the channel has no such bound.
    pub fn prompt_answer_limit(&self) -> Micros {
        if self.mac.0 & !TxMac::WAIT_FOR_ACK.0 != 0 {
            return self.answer_limit();
        }
        self.timing_guard + self.ranging_leg * (self.retry_limit.max(3) + 1) + self.longest_leg
    }

    /// The longest that the other end of an exchange can take over its next two frames.
    pub fn answer_limit(&self) -> Micros {
        self.two_frames_time() + PEER_PAUSE
    }
}
