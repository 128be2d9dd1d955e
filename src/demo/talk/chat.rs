//! One end of a chat.

use std::collections::VecDeque;
use std::time::Duration;

use na5tr1::{Flags, FrameKind, Header, MAX_PAYLOAD};
use nanoloc_protocol::Address;
use nanoloc_protocol::air::Message;

use super::endpoint::{Endpoint, Jitter, Options, Packet, message_in};
use super::inbox::Inbox;
use super::incoming::{Arrival, Incoming};

/// The most text in one frame, after the tag and the sequence number.
const LINE_BYTES: usize = MAX_PAYLOAD - 3;
/// A line that nobody has confirmed is sent again after this long, and up to as long again.
const RETRANSMIT_TIMEOUT: Duration = Duration::from_millis(120);
const MAX_COPIES: u8 = 10;
/// The radio does not repeat a broadcast, and one reader's receipt says nothing about the others.
const MIN_BROADCAST_COPIES: u8 = 3;
/// The start of a line in a stream is shown without its end once it is this old, or this long.
const PART_LINE_WAIT: Duration = Duration::from_millis(500);
const PART_LINE_BYTES: usize = 1024;
const MAX_STREAMS: usize = 8;

/// Something to show in a chat.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// A line from another node. It may hold any bytes.
    Heard {
        /// The sender.
        from: Address,
        /// The line, without its end.
        text: Vec<u8>,
    },
    /// A line of ours that nobody confirmed.
    Undelivered(String),
    /// A stream from a pipe has ended, or broken off.
    StreamOver(Arrival),
}

/// A line on its way.
struct Line {
    text: String,
    sequence: u16,
    copies: u8,
    seen: bool,
}

/// A stream from a pipe, which a chat shows as lines.
struct Stream {
    incoming: Incoming,
    part_line: Vec<u8>,
    grown_at: Duration,
}

/// Sends lines one at a time until each is confirmed, and hears lines and streams from anyone.
pub struct Chat {
    options: Options,
    outbox: VecDeque<Line>,
    sequence: u16,
    send_at: Duration,
    inbox: Inbox,
    streams: Vec<Stream>,
    events: Vec<Event>,
    jitter: Jitter,
}

impl Chat {
    /// A chat in which nothing has been said.
    pub fn new(options: &Options) -> Self {
        let mut jitter = Jitter::new(options.seed);
        Self {
            options: *options,
            outbox: VecDeque::new(),
            // A restarted chat must not seem to repeat its last line.
            sequence: jitter.number(),
            send_at: Duration::ZERO,
            inbox: Inbox::new(jitter.fork()),
            streams: Vec::new(),
            events: Vec::new(),
            jitter,
        }
    }

    /// Queues a line. One that is too long for a frame goes as several, broken at spaces where possible.
    pub fn say(&mut self, mut text: &str) {
        while !text.is_empty() {
            let fits = (0..=LINE_BYTES).rfind(|&end| text.is_char_boundary(end)).unwrap_or(text.len());
            let after_space = text[..fits].rfind(' ').filter(|_| fits < text.len()).map(|space| space + 1);
            let (line, rest) = text.split_at(after_space.unwrap_or(fits));
            self.sequence = self.sequence.wrapping_add(1);
            self.outbox.push_back(Line {
                text: line.to_owned(),
                sequence: self.sequence,
                copies: 0,
                seen: false,
            });
            text = rest;
        }
    }

    /// Whether a line is still on its way.
    pub fn is_sending(&self) -> bool {
        !self.outbox.is_empty()
    }

    /// Gives up the lines on their way.
    pub fn abandon(&mut self) {
        let unseen = self.outbox.drain(..).filter(|line| !line.seen);
        self.events.extend(unseen.map(|line| Event::Undelivered(line.text)));
    }

    /// What has happened since the last call.
    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }

    fn receive_segment(&mut self, now: Duration, from: Address, segment: &Message) {
        let known = self.streams.iter().any(|stream| stream.incoming.owns(from, segment));
        if !known && self.streams.len() < MAX_STREAMS {
            let opened = Incoming::opened_by(now, from, segment);
            self.streams.extend(opened.map(|incoming| Stream {
                incoming,
                part_line: Vec::new(),
                grown_at: now,
            }));
            if let Some(answer) = Incoming::answer_discovery(from, segment) {
                self.inbox.answer(now, true, answer);
            }
        }
        let Some(stream) = self.streams.iter_mut().find(|stream| stream.incoming.owns(from, segment)) else {
            return;
        };
        for byte in stream.incoming.receive(now, segment, 0) {
            stream.grown_at = now;
            if byte != b'\n' {
                stream.part_line.push(byte);
            }
            if byte == b'\n' || stream.part_line.len() >= PART_LINE_BYTES {
                self.events.push(heard(from, &std::mem::take(&mut stream.part_line)));
            }
        }
    }

    fn poll_streams(&mut self, now: Duration) -> Option<Packet> {
        for stream in self.streams.iter_mut().filter(|stream| !stream.part_line.is_empty()) {
            let arrival = stream.incoming.arrival();
            if arrival.complete || now >= stream.grown_at + PART_LINE_WAIT {
                self.events.push(heard(arrival.peer, &std::mem::take(&mut stream.part_line)));
            }
        }
        let over = self.streams.extract_if(.., |stream| stream.incoming.is_over(now, self.options.patience));
        self.events.extend(over.map(|stream| Event::StreamOver(stream.incoming.arrival())));
        self.streams.iter_mut().find_map(|stream| stream.incoming.transmit(now, 0, true))
    }

    fn send_line(&mut self, now: Duration) -> Option<Packet> {
        let min_copies = if self.options.peer.is_broadcast() { MIN_BROADCAST_COPIES } else { 1 };
        let line = self.outbox.front_mut()?;
        let delivered = line.seen && line.copies >= min_copies;
        if !delivered && now < self.send_at {
            return None;
        }
        if delivered || line.copies == MAX_COPIES {
            let line = self.outbox.pop_front()?;
            self.events.extend((!line.seen).then_some(Event::Undelivered(line.text)));
            self.send_at = now;
            return None;
        }
        line.copies += 1;
        self.send_at = now + RETRANSMIT_TIMEOUT + self.jitter.up_to(RETRANSMIT_TIMEOUT);
        let message = Message::Chat { sequence: line.sequence, text: line.text.as_bytes() };
        Some(Packet::new(self.options.peer, &message))
    }
}

fn heard(from: Address, line: &[u8]) -> Event {
    let line = line.strip_suffix(b"\n").unwrap_or(line);
    Event::Heard { from, text: line.strip_suffix(b"\r").unwrap_or(line).to_vec() }
}

impl Endpoint for Chat {
    fn receive(&mut self, now: Duration, header: &Header, payload: &[u8]) {
        let from = header.source;
        let from_peer = self.options.peer.is_broadcast() || from == self.options.peer;
        match message_in(header, payload) {
            _ if self.options.listen_only && !from_peer => {}
            Some(Message::Chat { sequence, text }) => {
                let new = self.inbox.take_line(now, from, header.destination.is_broadcast(), sequence);
                self.events.extend(new.then(|| heard(from, text)));
            }
            Some(Message::ChatSeen { sequence }) if from_peer => {
                if let Some(line) = self.outbox.front_mut() {
                    line.seen |= line.sequence == sequence;
                }
            }
            Some(segment @ Message::Stream { .. }) => self.receive_segment(now, from, &segment),
            // The vendor's Talk demo sends what is typed as plain data.
            None if header.flags == Flags::DATA && header.kind != FrameKind::Beacon => {
                self.events.push(heard(from, payload));
            }
            _ => {}
        }
    }

    fn transmit(&mut self, now: Duration) -> Option<Packet> {
        self.inbox.transmit(now).or_else(|| self.poll_streams(now)).or_else(|| self.send_line(now))
    }
}
