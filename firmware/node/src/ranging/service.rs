//! Ranging for another node, and sleeping until it asks again.

use na5tr1::{Port, PowerDown, Wake};
use nanoloc_protocol::air::Message;
use nanoloc_protocol::{Address, Cause, Instant, List, MAX_PEERS, Micros, Role};

use super::NEXT_IN_SHIFT;
use super::round::{Client, Round, Stage};
use crate::outbox::Purpose;
use crate::{App, Board};

/// A request that comes again within this time is a repeat, after a lost acknowledgement.
const REPEAT_TIME: Micros = Micros::from_millis(100);
/// A tag counts as idle when a request is this late.
const PATIENCE: Micros = Micros::from_millis(2000);
/// For the radio's start-up, a tick, and a request that was held up on its way.
const WAKE_AHEAD: Micros = Micros::from_millis(90);
/// A shorter sleep would not pay for the start-up after it.
const SHORTEST_SLEEP: Micros = Micros::from_millis(100);
/// Requests come no further apart, and a longer wait would not fit the clock.
const LONGEST_NEXT_IN: u16 = 55_000;

pub struct Service {
    in_use: bool,
    may_sleep: bool,
    asleep: bool,
    number: u8,
    client: Address,
    requested: Instant,
    next_request: Instant,
}

impl Service {
    pub const NONE: Self = Self {
        in_use: false,
        may_sleep: false,
        asleep: false,
        number: 0,
        client: Address([0; 6]),
        requested: Instant(0),
        next_request: Instant(0),
    };

    pub fn is_in_use(&self) -> bool {
        self.in_use
    }

    /// Starts the round that `request` asks for, unless it is a repeat or another is under way.
    pub fn accept(&mut self, now: Instant, from: &Address, request: &Message<'_>, round: &mut Round) {
        let Message::RoundRequest {
            round: number,
            method,
            attempts,
            budget_ms,
            next_in,
            may_sleep,
            repeats,
            peers,
        } = *request
        else {
            return;
        };
        let repeat = self.in_use
            && self.number == number
            && self.client == *from
            && now.since(self.requested) < REPEAT_TIME;
        // A client asks again as soon as it has the report, even if our radio has not heard that confirmed.
        let free = round.is_free() || round.stage == Stage::Reporting;
        if repeat || !free || !(1..=MAX_PEERS).contains(&peers.len()) {
            return;
        }
        round.prepare(now, Client::Remote, from, method, attempts);
        (round.number, round.repeats, round.budget) = (number, repeats, Micros::from_millis(1) * budget_ms);
        peers.iter().for_each(|peer| round.add(&peer, Cause::OutOfTime));
        round.leave_client_until_last();
        round.stage = Stage::Due;

        // The two crystals may differ by a few hundred parts in a million.
        let wait = u32::from(next_in.min(LONGEST_NEXT_IN)) << NEXT_IN_SHIFT;
        let next_request = now + Micros(wait - (wait >> 10));
        *self = Self {
            in_use: true,
            may_sleep,
            asleep: false,
            number,
            client: *from,
            requested: now,
            next_request,
        };
    }
}

impl<B: Board, P: Port> App<B, P> {
    #[inline(never)]
    pub(super) fn post_round_report(&mut self, now: Instant) {
        let outcomes = List::seconds(self.round.ranges());
        let report = Message::RoundReport { round: self.round.number, outcomes };
        if self.outbox.post(now, &self.round.partner, &report, Purpose::RoundReport) {
            self.round.stage = Stage::Reporting;
            self.run_outbox(now);
        }
    }

    pub(crate) fn round_report_sent(&mut self, now: Instant, delivered: bool) {
        if self.round.stage != Stage::Reporting {
            return;
        }
        if !delivered {
            self.round.repeats = 0;
        }
        if self.round.repeat(now, Stage::Due, Cause::OutOfTime) {
            return self.start_exchange(now);
        }
        let service = &mut self.service;
        let unneeded = self.settings.role == Role::Tag && !self.host.attached && !self.console.is_open();
        if service.may_sleep
            && unneeded
            && service.next_request.has_reached(now + WAKE_AHEAD + SHORTEST_SLEEP)
        {
            // Our own timer ends the sleep: where the chip's wake-up pulse goes on the board is not known.
            service.asleep = self.radio.power_down(PowerDown::Full, Wake::Never).is_ok();
            self.tuning.heard(service.next_request, &service.client);
        }
    }

    pub(crate) fn wake_radio(&mut self) {
        if core::mem::take(&mut self.service.asleep) {
            self.radio.restart();
        }
    }

    pub(crate) fn tick_service(&mut self, now: Instant) {
        if !self.service.in_use {
            return;
        }
        if (now + WAKE_AHEAD).has_reached(self.service.next_request) {
            self.wake_radio();
        }
        self.service.in_use = !now.has_reached(self.service.next_request + PATIENCE);
    }
}
