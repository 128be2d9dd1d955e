//! The receiving half of a byte stream: reassembly, cumulative acknowledgements, and a window for flow control.

use std::collections::BTreeMap;
use std::time::Duration;

use nanoloc_protocol::Address;
use nanoloc_protocol::air::Message;

use super::endpoint::{Packet, SEGMENT_BYTES, widen};
use super::outgoing::IN_FLIGHT;

/// The most bytes that wait for a slow reader.
pub(super) const BACKLOG: usize = 4096;
/// How long an acknowledgement waits for a second segment to cover.
const ACK_DELAY: Duration = Duration::from_millis(30);
/// Nothing acknowledges the last acknowledgement, so it is repeated this often...
const FINAL_ACK_INTERVAL: Duration = Duration::from_millis(100);
/// ...until the sender has been quiet for this long.
const LINGER: Duration = Duration::from_millis(1000);

/// How a stream from another host stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arrival {
    /// The sender.
    pub peer: Address,
    /// How many bytes have come, in order.
    pub length: u64,
    /// Whether that is all of them.
    pub complete: bool,
}

/// Puts the segments of one stream in order, and acknowledges them.
pub(super) struct Incoming {
    peer: Address,
    session: u16,
    received: u64,
    end: Option<u64>,
    /// Segments that came after a gap, by their place.
    out_of_order: BTreeMap<u64, Vec<u8>>,
    ack_at: Option<Duration>,
    acknowledged: u64,
    offered_little_room: bool,
    finished_at: Option<Duration>,
    heard_at: Duration,
}

impl Incoming {
    /// The stream that this message opens, if it is a first segment. It is still to be given to `receive`.
    pub fn opened_by(now: Duration, peer: Address, message: &Message) -> Option<Self> {
        let &Message::Stream { session, offset: 0, last, data } = message else { return None };
        (last || !data.is_empty()).then(|| Self {
            peer,
            session,
            received: 0,
            end: None,
            out_of_order: BTreeMap::new(),
            ack_at: None,
            acknowledged: 0,
            offered_little_room: false,
            finished_at: None,
            heard_at: now,
        })
    }

    /// The answer to a discovery, if this message is one.
    pub fn answer_discovery(peer: Address, message: &Message) -> Option<Packet> {
        let &Message::Stream { session, offset: 0, last: false, data: [] } = message else { return None };
        let window = SEGMENT_BYTES as u16;
        Some(Packet::new(peer, &Message::StreamAck { session, offset: 0, window, finished: false }))
    }

    pub fn owns(&self, from: Address, message: &Message) -> bool {
        from == self.peer && matches!(message, Message::Stream { session, .. } if *session == self.session)
    }

    pub fn arrival(&self) -> Arrival {
        Arrival { peer: self.peer, length: self.received, complete: self.end == Some(self.received) }
    }

    /// Whether the sender has been told that all is well for long enough, or has said nothing for `timeout`.
    pub fn is_over(&self, now: Duration, timeout: Duration) -> bool {
        match self.finished_at {
            Some(finished_at) => now >= finished_at.max(self.heard_at) + LINGER,
            None => !self.arrival().complete && now >= self.heard_at + timeout,
        }
    }

    /// Takes a segment that it [owns](Self::owns), and returns the bytes that are now in order.
    /// `backlog` bytes from before are not yet written out.
    pub fn receive(&mut self, now: Duration, message: &Message, backlog: usize) -> Vec<u8> {
        let mut fresh = Vec::new();
        let &Message::Stream { offset, last, data, .. } = message else { return fresh };
        let Some(start) = widen(offset, self.received) else { return fresh };
        self.heard_at = now;

        let end = start + data.len() as u64;
        let room = BACKLOG.saturating_sub(backlog) as u64;
        let after_gap = start > self.received;
        if end <= self.end.unwrap_or(u64::MAX).min(self.received + room.min(IN_FLIGHT)) {
            if last && end >= self.received {
                self.end = Some(end);
            }
            self.out_of_order.insert(start, data.to_vec());
        }
        while let Some(segment) =
            self.out_of_order.first_entry().filter(|segment| *segment.key() <= self.received)
        {
            let (start, segment) = segment.remove_entry();
            let unseen = segment.get((self.received - start) as usize..).unwrap_or_default();
            self.received += unseen.len() as u64;
            fresh.extend(unseen);
        }

        let urgent = after_gap || self.received - self.acknowledged >= IN_FLIGHT / 2;
        self.ack_at = Some(if urgent { now } else { self.ack_at.unwrap_or(now + ACK_DELAY) });
        fresh
    }

    /// The stream counts as finished only with no `backlog`, and not before `may_finish`.
    pub fn transmit(&mut self, now: Duration, backlog: usize, may_finish: bool) -> Option<Packet> {
        let room = BACKLOG.saturating_sub(backlog);
        let little_room = (room as u64) < IN_FLIGHT;
        let finishes = self.finished_at.is_none() && self.arrival().complete && backlog == 0 && may_finish;
        let due = self.ack_at.is_some_and(|ack_at| now >= ack_at);
        if !(due || finishes || (self.offered_little_room && !little_room)) {
            return None;
        }
        if finishes {
            self.finished_at = Some(now);
        }
        let finished = self.finished_at.is_some();
        self.ack_at = (finished && !self.is_over(now, LINGER)).then_some(now + FINAL_ACK_INTERVAL);
        (self.acknowledged, self.offered_little_room) = (self.received, little_room);
        let (session, offset, window) = (self.session, self.received as u32, room as u16);
        Some(Packet::new(self.peer, &Message::StreamAck { session, offset, window, finished }))
    }
}
