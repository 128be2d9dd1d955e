//! One end of a two-way byte stream, as netcat has it.

use std::time::Duration;

use na5tr1::Header;
use nanoloc_protocol::Address;
use nanoloc_protocol::air::Message;

use super::endpoint::{Endpoint, Jitter, Options, Packet, message_in};
use super::inbox::Inbox;
use super::incoming::{Arrival, BACKLOG, Incoming};
use super::outgoing::{Delivery, Outgoing};

/// What a pipe has sent and received so far.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transfer {
    /// The bytes of input.
    pub length: u64,
    /// How far each receiver has got.
    pub deliveries: Vec<Delivery>,
    /// The stream that came in, if one did.
    pub arrival: Option<Arrival>,
}

/// Sends its input to a peer, and puts out the first stream that reaches it. Until one does, it also puts out
/// lines of chat.
pub struct Pipe {
    peer: Address,
    timeout: Duration,
    outgoing: Option<Outgoing>,
    incoming: Option<Incoming>,
    inbox: Inbox,
    output: Vec<u8>,
    /// Bytes that were taken for writing, and are not yet written.
    writing: usize,
    asides: Vec<(Address, Vec<u8>)>,
}

impl Pipe {
    /// An end that has sent and received nothing.
    pub fn new(now: Duration, options: &Options) -> Self {
        let mut jitter = Jitter::new(options.seed);
        let Options { peer, patience: timeout, .. } = *options;
        Self {
            peer,
            timeout,
            outgoing: (!options.listen_only).then(|| Outgoing::new(peer, now, timeout, jitter.fork())),
            incoming: None,
            inbox: Inbox::new(jitter),
            output: Vec::new(),
            writing: 0,
            asides: Vec::new(),
        }
    }

    /// Whether there is room for more input.
    pub fn wants_input(&self) -> bool {
        self.outgoing.as_ref().is_some_and(Outgoing::wants_input)
    }

    /// Adds input.
    pub fn push(&mut self, bytes: &[u8]) {
        self.outgoing.iter_mut().for_each(|outgoing| outgoing.push(bytes));
    }

    /// Ends the input.
    pub fn close(&mut self) {
        self.outgoing.iter_mut().for_each(Outgoing::close);
    }

    /// Bytes to write out, unless the last are still being written. Report back with [`Self::written`].
    pub fn take_output(&mut self) -> Option<Vec<u8>> {
        (self.writing == 0 && !self.output.is_empty()).then(|| {
            self.writing = self.output.len();
            std::mem::take(&mut self.output)
        })
    }

    /// The bytes last taken are written and flushed.
    pub fn written(&mut self) {
        self.writing = 0;
    }

    /// Lines of chat, with their senders, that were kept out of the output so as not to spoil a stream.
    pub fn take_asides(&mut self) -> Vec<(Address, Vec<u8>)> {
        std::mem::take(&mut self.asides)
    }

    /// How things stand.
    pub fn transfer(&self) -> Transfer {
        Transfer {
            length: self.outgoing.as_ref().map_or(0, Outgoing::length),
            deliveries: self.outgoing.as_ref().map(Outgoing::deliveries).unwrap_or_default(),
            arrival: self.incoming.as_ref().map(Incoming::arrival),
        }
    }

    /// Whether both directions have ended, well or badly, and everything received is written.
    pub fn is_over(&self, now: Duration) -> bool {
        let received = self.incoming.as_ref().map(|incoming| incoming.is_over(now, self.timeout));
        // An end with empty input is only a receiver, and its sender need not stay to hear that.
        let only_received =
            |outgoing: &Outgoing| outgoing.is_closed() && outgoing.length() == 0 && received.is_some();
        let sent = self.outgoing.as_ref().map(|outgoing| outgoing.is_over() || only_received(outgoing));
        self.backlog() == 0 && sent.or(received) == Some(true) && received != Some(false)
    }

    fn backlog(&self) -> usize {
        self.output.len() + self.writing
    }

    fn receive_line(&mut self, now: Duration, header: &Header, sequence: u16, text: &[u8]) {
        let broadcast = header.destination.is_broadcast();
        if self.backlog() >= BACKLOG || !self.inbox.take_line(now, header.source, broadcast, sequence) {
            return;
        }
        if self.incoming.is_some() {
            self.asides.push((header.source, text.to_vec()));
        } else {
            self.output.extend(text.iter().chain(b"\n"));
        }
    }

    fn receive_segment(&mut self, now: Duration, from: Address, segment: &Message) {
        if self.incoming.is_none() {
            self.incoming = Incoming::opened_by(now, from, segment);
        }
        let backlog = self.backlog();
        match &mut self.incoming {
            Some(incoming) if incoming.owns(from, segment) => {
                self.output.extend(incoming.receive(now, segment, backlog));
            }
            Some(_) => {}
            None => Incoming::answer_discovery(from, segment)
                .into_iter()
                .for_each(|answer| self.inbox.answer(now, true, answer)),
        }
    }
}

impl Endpoint for Pipe {
    fn receive(&mut self, now: Duration, header: &Header, payload: &[u8]) {
        if !self.peer.is_broadcast() && header.source != self.peer {
            return;
        }
        match (message_in(header, payload), &mut self.outgoing) {
            (Some(Message::Chat { sequence, text }), _) => self.receive_line(now, header, sequence, text),
            (Some(segment @ Message::Stream { .. }), _) => self.receive_segment(now, header.source, &segment),
            (Some(message), Some(outgoing)) => outgoing.receive(now, header.source, &message),
            _ => {}
        }
    }

    fn transmit(&mut self, now: Duration) -> Option<Packet> {
        let backlog = self.backlog();
        let acknowledgement = self.incoming.as_mut().and_then(|incoming| {
            // The peer leaves once it is finished, unless it has learnt that a stream is coming its way.
            let peer = incoming.arrival().peer;
            let may_finish = !self.outgoing.as_ref().is_some_and(|outgoing| outgoing.is_opening(peer));
            incoming.transmit(now, backlog, may_finish)
        });
        acknowledgement.or_else(|| self.inbox.transmit(now)).or_else(|| self.outgoing.as_mut()?.transmit(now))
    }
}
