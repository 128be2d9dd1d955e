//! The sending half of a byte stream: a sliding window for each receiver, as in TCP. A timeout goes back to the
//! first byte that is not acknowledged, and a duplicate acknowledgement resends that segment alone.

use std::collections::VecDeque;
use std::time::Duration;

use nanoloc_protocol::Address;
use nanoloc_protocol::air::Message;

use super::endpoint::{Jitter, Packet, SEGMENT_BYTES, widen};

/// The most bytes sent and not yet acknowledged. A node drops the frames that its serial line has no room for.
pub(super) const IN_FLIGHT: u64 = 4 * SEGMENT_BYTES as u64;
/// How far reading runs ahead of the slowest receiver.
const SEND_BUFFER: usize = 8192;
/// With no news for this long, and up to as long again, segments are sent anew.
const RETRANSMIT_TIMEOUT: Duration = Duration::from_millis(100);
/// How often a stream with nothing to send shows that it is alive.
const KEEPALIVE_INTERVAL: Duration = Duration::from_millis(300);
/// How long a discovery goes on after its first answer.
const DISCOVERY_TIME: Duration = Duration::from_millis(1000);
const MAX_RECEIVERS: usize = 32;

/// How a stream to one receiver stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delivery {
    /// The receiver.
    pub peer: Address,
    /// Whether it has ever answered.
    pub answered: bool,
    /// How many bytes it has taken.
    pub taken: u64,
    /// Whether it has the whole stream, and has written it out.
    pub complete: bool,
}

/// The part of the stream that some receiver still needs.
#[derive(Default)]
struct SendBuffer {
    bytes: VecDeque<u8>,
    start: u64,
    closed: bool,
}

impl SendBuffer {
    fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    fn has_begun(&self) -> bool {
        self.end() > 0 || self.closed
    }
}

/// The stream on its way to one receiver.
struct Receiver {
    delivery: Delivery,
    given_up: bool,
    /// The place of the next segment.
    next: u64,
    /// The end of what has ever been sent.
    furthest: u64,
    /// The end of the receiver's room.
    limit: u64,
    end_sent: bool,
    /// The receiver has repeated itself, so it lacks the first segment in flight.
    fast_retransmit: bool,
    fast_retransmitted_at: Option<u64>,
    resend_at: Duration,
    waiting_since: Duration,
}

impl Receiver {
    fn new(peer: Address, now: Duration) -> Self {
        Self {
            delivery: Delivery { peer, answered: false, taken: 0, complete: false },
            given_up: false,
            next: 0,
            furthest: 0,
            limit: SEGMENT_BYTES as u64,
            end_sent: false,
            fast_retransmit: false,
            fast_retransmitted_at: None,
            resend_at: now,
            waiting_since: now,
        }
    }

    fn is_open(&self) -> bool {
        !self.given_up && !self.delivery.complete
    }

    fn is_waiting(&self, source: &SendBuffer) -> bool {
        self.delivery.taken < source.end() || source.closed
    }

    /// The start and end of the segment to send now, if any.
    fn next_segment(&mut self, now: Duration, source: &SendBuffer) -> Option<(u64, u64)> {
        let taken = self.delivery.taken;
        let segment_end = |start: u64| source.end().min(start + SEGMENT_BYTES as u64);
        let overdue = now >= self.resend_at;
        if std::mem::take(&mut self.fast_retransmit) && !overdue {
            return Some((taken, segment_end(taken).min(self.next)));
        }
        if overdue {
            self.next = taken;
        }
        let (start, end) = (self.next, segment_end(self.next));
        let ends_stream = source.closed && end == source.end();
        if end > self.limit.min(taken + IN_FLIGHT) {
            // An empty segment asks whether there is room again.
            return overdue.then_some((start, start));
        }
        // A short segment waits for more input while others are in flight.
        let worthwhile = end - start == SEGMENT_BYTES as u64 || (end > start && start == taken);
        (overdue || worthwhile || (ends_stream && !self.end_sent)).then(|| {
            (self.next, self.furthest, self.end_sent) = (end, self.furthest.max(end), ends_stream);
            (start, end)
        })
    }
}

/// Finds the receivers of a stream to everyone.
struct Discovery {
    call_at: Duration,
    ends_at: Duration,
}

/// Sends a stream, in order and again where needed, to one node or to all that answer a discovery.
pub(super) struct Outgoing {
    session: u16,
    source: SendBuffer,
    receivers: VecDeque<Receiver>,
    discovery: Option<Discovery>,
    timeout: Duration,
    jitter: Jitter,
}

impl Outgoing {
    /// A receiver that says nothing for `timeout` is given up.
    pub fn new(to: Address, now: Duration, timeout: Duration, mut jitter: Jitter) -> Self {
        Self {
            session: jitter.number(),
            source: SendBuffer::default(),
            receivers: (!to.is_broadcast()).then(|| Receiver::new(to, now)).into_iter().collect(),
            discovery: to.is_broadcast().then_some(Discovery { call_at: now, ends_at: now + timeout }),
            timeout,
            jitter,
        }
    }

    pub fn wants_input(&self) -> bool {
        !self.source.closed && self.source.bytes.len() < SEND_BUFFER
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.source.bytes.extend(bytes);
    }

    pub fn close(&mut self) {
        self.source.closed = true;
    }

    /// The bytes pushed so far.
    pub fn length(&self) -> u64 {
        self.source.end()
    }

    pub fn is_closed(&self) -> bool {
        self.source.closed
    }

    /// Whether every receiver has it all or has been given up.
    pub fn is_over(&self) -> bool {
        self.discovery.is_none() && !self.receivers.iter().any(Receiver::is_open)
    }

    /// Whether there are bytes for `peer` of which it may not know yet.
    pub fn is_opening(&self, peer: Address) -> bool {
        let unopened = |receiver: &Receiver| {
            receiver.delivery.peer == peer && receiver.is_open() && receiver.delivery.taken == 0
        };
        self.length() > 0 && (self.discovery.is_some() || self.receivers.iter().any(unopened))
    }

    pub fn deliveries(&self) -> Vec<Delivery> {
        let mut deliveries: Vec<_> = self.receivers.iter().map(|receiver| receiver.delivery).collect();
        deliveries.sort_by_key(|delivery| delivery.peer);
        deliveries
    }

    pub fn receive(&mut self, now: Duration, from: Address, message: &Message) {
        let &Message::StreamAck { session, offset, window, finished } = message else { return };
        if session != self.session {
            return;
        }
        self.add_receiver(now, from);
        let Some(receiver) =
            self.receivers.iter_mut().find(|receiver| receiver.delivery.peer == from && receiver.is_open())
        else {
            return;
        };
        let before = receiver.delivery.taken;
        let Some(taken) = widen(offset, before).filter(|taken| (before..=receiver.furthest).contains(taken))
        else {
            return;
        };
        if taken > before {
            receiver.resend_at = now + RETRANSMIT_TIMEOUT + self.jitter.up_to(RETRANSMIT_TIMEOUT);
        } else if receiver.next > taken && receiver.fast_retransmitted_at != Some(taken) {
            (receiver.fast_retransmit, receiver.fast_retransmitted_at) = (true, Some(taken));
        }
        receiver.fast_retransmit &= taken == before;
        receiver.next = receiver.next.max(taken);
        receiver.limit = taken + u64::from(window);
        receiver.waiting_since = now;
        let complete = finished && self.source.closed && taken == self.source.end();
        receiver.delivery = Delivery { peer: from, answered: true, taken, complete };
    }

    fn add_receiver(&mut self, now: Duration, peer: Address) {
        let Some(discovery) = &mut self.discovery else { return };
        if self.receivers.is_empty() {
            discovery.ends_at = now + DISCOVERY_TIME;
        }
        if self.receivers.len() < MAX_RECEIVERS
            && self.receivers.iter().all(|receiver| receiver.delivery.peer != peer)
        {
            self.receivers.push_back(Receiver::new(peer, now));
        }
    }

    pub fn transmit(&mut self, now: Duration) -> Option<Packet> {
        self.give_up_and_forget(now);
        let session = self.session;
        if let Some(discovery) = &mut self.discovery {
            return (self.source.has_begun() && now >= discovery.call_at).then(|| {
                discovery.call_at = now + RETRANSMIT_TIMEOUT;
                Packet::new(
                    Address::BROADCAST,
                    &Message::Stream { session, offset: 0, last: false, data: &[] },
                )
            });
        }
        let source = Some(&self.source).filter(|source| source.has_begun())?;
        let mut open = self.receivers.iter_mut().enumerate().filter(|(_, receiver)| receiver.is_open());
        let (index, (start, end)) =
            open.find_map(|(index, receiver)| Some((index, receiver.next_segment(now, source)?)))?;

        let receiver = &mut self.receivers[index];
        let pause = if receiver.is_waiting(source) { RETRANSMIT_TIMEOUT } else { KEEPALIVE_INTERVAL };
        receiver.resend_at = now + pause + self.jitter.up_to(pause);
        let place = |offset: u64| (offset - source.start) as usize;
        let data: Vec<u8> = source.bytes.range(place(start)..place(end)).copied().collect();
        let last = source.closed && end == source.end();
        let packet = Packet::new(
            receiver.delivery.peer,
            &Message::Stream { session, offset: start as u32, last, data: &data },
        );
        // The receivers take turns.
        self.receivers.rotate_left(index + 1);
        Some(packet)
    }

    /// Gives up silent receivers, and drops the bytes that the others all have.
    fn give_up_and_forget(&mut self, now: Duration) {
        if let Some(discovery) = self.discovery.as_mut().filter(|_| !self.source.has_begun()) {
            discovery.ends_at = now + self.timeout;
        }
        self.discovery.take_if(|discovery| now >= discovery.ends_at);
        for receiver in self.receivers.iter_mut().filter(|receiver| receiver.is_open()) {
            if !receiver.is_waiting(&self.source) || self.discovery.is_some() {
                receiver.waiting_since = now;
            }
            receiver.given_up = now >= receiver.waiting_since + self.timeout;
        }
        let needed = self
            .receivers
            .iter()
            .filter(|receiver| receiver.is_open())
            .map(|receiver| receiver.delivery.taken)
            .min();
        if let Some(needed) = needed {
            self.source.bytes.drain(..(needed - self.source.start) as usize);
            self.source.start = needed;
        }
    }
}
