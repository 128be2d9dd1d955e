//! The sending half of a byte stream.

use std::collections::VecDeque;
use std::time::Duration;

use nanoloc_protocol::Address;
use nanoloc_protocol::air::Message;

use super::{Jitter, PIECE, Packet, widen};

/// The most bytes sent and not yet acknowledged. A node drops the frames that its serial line has no room for.
pub(super) const IN_FLIGHT: u64 = 4 * PIECE as u64;
/// How far reading runs ahead of the slowest receiver.
const BUFFER: usize = 8192;
/// With no news for this long, and up to as long again, pieces are sent anew.
const RESEND_AFTER: Duration = Duration::from_millis(100);
/// How often a stream with nothing to send shows that it is alive.
const IDLE_PROBE: Duration = Duration::from_millis(300);
/// How long a roll call goes on after its first answer.
const ROLL_CALL: Duration = Duration::from_millis(1000);
const MOST_RECEIVERS: usize = 32;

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
struct Source {
    bytes: VecDeque<u8>,
    start: u64,
    closed: bool,
}

impl Source {
    fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    fn has_begun(&self) -> bool {
        self.end() > 0 || self.closed
    }
}

/// The stream on its way to one receiver.
struct Lane {
    delivery: Delivery,
    given_up: bool,
    /// The place of the next piece.
    next: u64,
    /// The end of what has ever been sent.
    furthest: u64,
    /// The end of the receiver's room.
    limit: u64,
    end_sent: bool,
    /// The receiver has repeated itself, so it lacks the first piece in flight.
    mend: bool,
    mended: Option<u64>,
    resend_at: Duration,
    waiting_since: Duration,
}

impl Lane {
    fn new(peer: Address, now: Duration) -> Self {
        Self {
            delivery: Delivery { peer, answered: false, taken: 0, complete: false },
            given_up: false,
            next: 0,
            furthest: 0,
            limit: PIECE as u64,
            end_sent: false,
            mend: false,
            mended: None,
            resend_at: now,
            waiting_since: now,
        }
    }

    fn is_open(&self) -> bool {
        !self.given_up && !self.delivery.complete
    }

    fn is_waiting(&self, source: &Source) -> bool {
        self.delivery.taken < source.end() || source.closed
    }

    /// The start and end of the piece to send now, if any.
    fn next_piece(&mut self, now: Duration, source: &Source) -> Option<(u64, u64)> {
        let taken = self.delivery.taken;
        let piece_end = |start: u64| source.end().min(start + PIECE as u64);
        let overdue = now >= self.resend_at;
        if std::mem::take(&mut self.mend) && !overdue {
            return Some((taken, piece_end(taken).min(self.next)));
        }
        if overdue {
            self.next = taken;
        }
        let (start, end) = (self.next, piece_end(self.next));
        let ends_stream = source.closed && end == source.end();
        if end > self.limit.min(taken + IN_FLIGHT) {
            // An empty piece asks whether there is room again.
            return overdue.then_some((start, start));
        }
        // A short piece waits for more input while others are in flight.
        let worthwhile = end - start == PIECE as u64 || (end > start && start == taken);
        (overdue || worthwhile || (ends_stream && !self.end_sent)).then(|| {
            (self.next, self.furthest, self.end_sent) = (end, self.furthest.max(end), ends_stream);
            (start, end)
        })
    }
}

/// Finds the receivers of a stream to everyone.
struct RollCall {
    call_at: Duration,
    ends_at: Duration,
}

/// Sends a stream, in order and again where needed, to one node or to all that answer a roll call.
pub(super) struct Outgoing {
    session: u16,
    source: Source,
    lanes: VecDeque<Lane>,
    roll_call: Option<RollCall>,
    patience: Duration,
    jitter: Jitter,
}

impl Outgoing {
    /// A receiver that says nothing for `patience` is given up.
    pub fn new(to: Address, now: Duration, patience: Duration, mut jitter: Jitter) -> Self {
        Self {
            session: jitter.number(),
            source: Source::default(),
            lanes: (!to.is_broadcast()).then(|| Lane::new(to, now)).into_iter().collect(),
            roll_call: to.is_broadcast().then_some(RollCall { call_at: now, ends_at: now + patience }),
            patience,
            jitter,
        }
    }

    pub fn wants_input(&self) -> bool {
        !self.source.closed && self.source.bytes.len() < BUFFER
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
        self.roll_call.is_none() && !self.lanes.iter().any(Lane::is_open)
    }

    /// Whether there are bytes for `peer` of which it may not know yet.
    pub fn is_opening(&self, peer: Address) -> bool {
        let unopened = |lane: &Lane| lane.delivery.peer == peer && lane.is_open() && lane.delivery.taken == 0;
        self.length() > 0 && (self.roll_call.is_some() || self.lanes.iter().any(unopened))
    }

    pub fn deliveries(&self) -> Vec<Delivery> {
        let mut deliveries: Vec<_> = self.lanes.iter().map(|lane| lane.delivery).collect();
        deliveries.sort_by_key(|delivery| delivery.peer);
        deliveries
    }

    pub fn receive(&mut self, now: Duration, from: Address, message: &Message) {
        let &Message::StreamAck { session, offset, window, finished } = message else { return };
        if session != self.session {
            return;
        }
        self.enrol(now, from);
        let Some(lane) = self.lanes.iter_mut().find(|lane| lane.delivery.peer == from && lane.is_open())
        else {
            return;
        };
        let before = lane.delivery.taken;
        let Some(taken) = widen(offset, before).filter(|taken| (before..=lane.furthest).contains(taken))
        else {
            return;
        };
        if taken > before {
            lane.resend_at = now + RESEND_AFTER + self.jitter.up_to(RESEND_AFTER);
        } else if lane.next > taken && lane.mended != Some(taken) {
            (lane.mend, lane.mended) = (true, Some(taken));
        }
        lane.mend &= taken == before;
        lane.next = lane.next.max(taken);
        lane.limit = taken + u64::from(window);
        lane.waiting_since = now;
        let complete = finished && self.source.closed && taken == self.source.end();
        lane.delivery = Delivery { peer: from, answered: true, taken, complete };
    }

    fn enrol(&mut self, now: Duration, peer: Address) {
        let Some(roll_call) = &mut self.roll_call else { return };
        if self.lanes.is_empty() {
            roll_call.ends_at = now + ROLL_CALL;
        }
        if self.lanes.len() < MOST_RECEIVERS && self.lanes.iter().all(|lane| lane.delivery.peer != peer) {
            self.lanes.push_back(Lane::new(peer, now));
        }
    }

    pub fn transmit(&mut self, now: Duration) -> Option<Packet> {
        self.give_up_and_forget(now);
        let session = self.session;
        if let Some(roll_call) = &mut self.roll_call {
            return (self.source.has_begun() && now >= roll_call.call_at).then(|| {
                roll_call.call_at = now + RESEND_AFTER;
                Packet::new(
                    Address::BROADCAST,
                    &Message::Stream { session, offset: 0, last: false, data: &[] },
                )
            });
        }
        let source = Some(&self.source).filter(|source| source.has_begun())?;
        let mut open = self.lanes.iter_mut().enumerate().filter(|(_, lane)| lane.is_open());
        let (index, (start, end)) =
            open.find_map(|(index, lane)| Some((index, lane.next_piece(now, source)?)))?;

        let lane = &mut self.lanes[index];
        let pause = if lane.is_waiting(source) { RESEND_AFTER } else { IDLE_PROBE };
        lane.resend_at = now + pause + self.jitter.up_to(pause);
        let place = |offset: u64| (offset - source.start) as usize;
        let data: Vec<u8> = source.bytes.range(place(start)..place(end)).copied().collect();
        let last = source.closed && end == source.end();
        let packet = Packet::new(
            lane.delivery.peer,
            &Message::Stream { session, offset: start as u32, last, data: &data },
        );
        // The receivers take turns.
        self.lanes.rotate_left(index + 1);
        Some(packet)
    }

    /// Gives up silent receivers, and drops the bytes that the others all have.
    fn give_up_and_forget(&mut self, now: Duration) {
        if let Some(roll_call) = self.roll_call.as_mut().filter(|_| !self.source.has_begun()) {
            roll_call.ends_at = now + self.patience;
        }
        self.roll_call.take_if(|roll_call| now >= roll_call.ends_at);
        for lane in self.lanes.iter_mut().filter(|lane| lane.is_open()) {
            if !lane.is_waiting(&self.source) || self.roll_call.is_some() {
                lane.waiting_since = now;
            }
            lane.given_up = now >= lane.waiting_since + self.patience;
        }
        let needed = self.lanes.iter().filter(|lane| lane.is_open()).map(|lane| lane.delivery.taken).min();
        if let Some(needed) = needed {
            self.source.bytes.drain(..(needed - self.source.start) as usize);
            self.source.start = needed;
        }
    }
}
