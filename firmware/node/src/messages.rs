//! What the node does with a frame from the air.

use na5tr1::{FrameKind, Port};
use nanoloc_protocol::air::{self, Message};
use nanoloc_protocol::link::Record;
use nanoloc_protocol::{Address, Instant, Role, Wire};

use crate::app::Job;
use crate::outbox::Purpose;
use crate::panel::Signal;
use crate::{App, Board};

impl<B: Board, P: Port> App<B, P> {
    #[inline(never)]
    pub(crate) fn take_frame(&mut self, now: Instant) {
        self.panel.flash(Signal::RECEIVED);
        if let Job::Sniff { snap } = self.job {
            return self.pass_on(now, snap);
        }
        let (header, payload) = self.radio.received();
        self.tuning.heard(now, &header.source);
        let for_us = header.destination == self.settings.address;
        let for_all = header.kind == FrameKind::Beacon || header.destination.is_broadcast();
        if header.source.is_broadcast() || !(for_us || for_all) {
            return;
        }
        match header.flags {
            air::TEST => self.counter.count(&header.source, payload),
            air::MESSAGE => self.take_message(now, for_us),
            _ if self.host.listening => self.pass_on(now, u8::MAX),
            _ => {}
        }
    }

    #[inline(never)]
    fn pass_on(&mut self, time: Instant, snap: u8) {
        let (&header, payload) = self.radio.received();
        let record = Record::Frame { time, header, payload: payload.get(..snap.into()).unwrap_or(payload) };
        self.host.report(&mut self.board, &mut self.console, &record);
        self.confirm_chat(time);
    }

    /// A message borrows the radio's buffer, so each arm takes what it needs before the node goes on.
    #[inline(never)]
    fn take_message(&mut self, now: Instant, for_us: bool) {
        let (header, payload) = self.radio.received();
        let from = header.source;
        let Some(message) = Message::parse(payload) else { return };
        match message {
            Message::RoundRequest { .. } if for_us => {
                self.service.accept(now, &from, &message, &mut self.round);
                self.run_round(now);
            }
            Message::RoundReport { round, outcomes } if for_us => {
                self.round.take_report(&from, round, &outcomes);
            }
            Message::Discover { audience, window_ms } => self.take_discover(now, &from, audience, window_ms),
            Message::Announce { role } if self.host.attached => {
                self.report(Record::Found { address: from, role })
            }
            Message::Retune { radio } if for_us => self.tuning.lend(now, &from, &radio),
            Message::Release => self.tuning.take_back(now, &from),
            Message::Ping { sequence, data } => {
                self.outbox.post(now, &from, &Message::Pong { sequence, data }, Purpose::Nobody);
            }
            Message::Leds { token, clear, flip } if for_us || self.settings.role == Role::Lamp => {
                self.take_leds(now, &from, for_us, token, [clear, flip]);
            }
            Message::CountRequest { test } if for_us => {
                let count = self.counter.read(&from, test);
                self.outbox.post(now, &from, &Message::Count { test, count }, Purpose::Nobody);
            }
            Message::Pong { sequence, .. } if self.standalone.take_pong(sequence) => {}
            Message::Pong { .. }
            | Message::Panel { .. }
            | Message::Count { .. }
            | Message::Chat { .. }
            | Message::ChatSeen { .. }
            | Message::Stream { .. }
            | Message::StreamAck { .. }
                if self.host.listening =>
            {
                self.pass_on(now, u8::MAX);
            }
            _ => {}
        }
    }

    fn take_leds(&mut self, now: Instant, from: &Address, answer: bool, token: u16, [clear, flip]: [u8; 2]) {
        let leds = self.panel.change(from, token, clear, flip);
        if answer {
            let panel = Message::Panel { token, leds, keys: self.panel.keys, light: self.sensor.light };
            self.outbox.post(now, from, &panel, Purpose::Nobody);
        }
    }
}
