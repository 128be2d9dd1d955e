//! One asker's exchanges with each of its peers.

use na5tr1::ranging::Failure;
use na5tr1::{Port, Refused};
use nanoloc_protocol::link::Record;
use nanoloc_protocol::settings::Offsets;
use nanoloc_protocol::{Address, Cause, Instant, List, MAX_PEERS, Method, Micros, Millimetres, Outcome};

use crate::panel::Signal;
use crate::{App, Board};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Free,
    /// The next exchange waits for the radio.
    Due,
    Exchanging,
    /// A remote asker has the round.
    Delegated,
    /// The outcomes wait to be passed on.
    Complete,
    /// They are on their way to a remote client.
    Reporting,
}

/// Whom the outcomes go to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Client {
    Host,
    /// The node that sent a request.
    Remote,
    /// The job has ended, and the remote asker's round is only waited out.
    Nobody,
}

#[repr(C)]
pub struct Round {
    pub stage: Stage,
    pub client: Client,
    pub method: Method,
    /// The number in the request and the report.
    pub number: u8,
    /// The rounds that the request asks for after this one.
    pub repeats: u8,
    count: u8,
    turn: u8,
    /// The turns go round the list from here.
    first_turn: u8,
    attempts: u8,
    attempts_left: u8,
    pub started: Instant,
    /// In a remote round no exchange starts later than this after its start.
    pub budget: Micros,
    offset: Millimetres,
    /// The asker if the client is the host, and the client if not.
    pub partner: Address,
    ranges: [(Address, Outcome); MAX_PEERS],
}

impl Round {
    pub const NONE: Self = Self {
        stage: Stage::Free,
        client: Client::Host,
        method: Method::ThreeWayA,
        number: 0,
        repeats: 0,
        count: 0,
        turn: 0,
        first_turn: 0,
        attempts: 0,
        attempts_left: 0,
        started: Instant(0),
        budget: Micros(0),
        offset: Millimetres(0),
        partner: Address([0; 6]),
        ranges: [(Address([0; 6]), Err(Cause::Unknown)); MAX_PEERS],
    };

    #[inline(always)]
    pub fn is_free(&self) -> bool {
        self.stage == Stage::Free
    }

    pub fn cancel(&mut self) {
        (self.stage, self.repeats) = (Stage::Free, 0);
    }

    pub fn lose_exchange(&mut self) {
        if self.stage == Stage::Exchanging {
            self.stage = Stage::Due;
        }
    }

    pub fn set_offset(&mut self, offset: Millimetres) {
        self.offset = Millimetres(offset.0.clamp(-Offsets::LIMIT.0, Offsets::LIMIT.0));
    }

    /// Starts an empty round, which stays free until its stage is set.
    pub fn prepare(&mut self, now: Instant, client: Client, partner: &Address, method: Method, attempts: u8) {
        // In 2W_PP a distance takes two good exchanges in a row.
        let attempts = if method == Method::PingPong { attempts.saturating_mul(2) } else { attempts };
        (self.started, self.client, self.partner, self.method) = (now, client, *partner, method);
        (self.count, self.turn, self.first_turn, self.repeats) = (0, 0, 0, 0);
        (self.attempts, self.attempts_left) = (attempts, attempts);
    }

    /// Starts the next of the request's rounds, if it has one.
    pub fn repeat(&mut self, now: Instant, stage: Stage, until_then: Cause) -> bool {
        self.stage = Stage::Free;
        let Some(repeats) = self.repeats.checked_sub(1) else { return false };
        (self.repeats, self.number, self.started) = (repeats, self.number.wrapping_add(1), now);
        (self.stage, self.turn, self.attempts_left) = (stage, self.first_turn, self.attempts);
        self.ranges.iter_mut().take(self.count.into()).for_each(|range| range.1 = Err(until_then));
        true
    }

    /// Adds a peer, with the outcome that stands if its turn never comes.
    pub fn add(&mut self, peer: &Address, until_then: Cause) {
        if let Some(place) = self.ranges.get_mut(usize::from(self.count)) {
            *place = (*peer, Err(until_then));
            self.count += 1;
        }
    }

    /// A remote client that is also a peer is still busy with the last report, so its turn comes last.
    pub fn leave_client_until_last(&mut self) {
        if let Some(place) = self.ranges().iter().position(|range| range.0 == self.partner) {
            self.turn = place as u8;
            self.next_turn();
            self.first_turn = self.turn;
        }
    }

    #[inline(always)]
    pub fn ranges(&self) -> &[(Address, Outcome)] {
        &self.ranges[..usize::from(self.count).min(MAX_PEERS)]
    }

    #[inline(always)]
    pub fn peer_count(&self) -> u8 {
        self.count
    }

    /// Whether its asker has answered.
    pub fn was_heard(&self) -> bool {
        !matches!(self.ranges[0].1, Err(Cause::TagSilent))
    }

    pub fn most_exchanges(&self) -> u16 {
        u16::from(self.count) * u16::from(self.attempts)
    }

    pub fn take_report(&mut self, from: &Address, number: u8, outcomes: &List<'_, Outcome>) {
        let expected = self.stage == Stage::Delegated && self.partner == *from && self.number == number;
        if expected && outcomes.len() == self.ranges().len() {
            self.ranges.iter_mut().zip(outcomes.iter()).for_each(|(range, outcome)| range.1 = outcome);
            self.stage = Stage::Complete;
        }
    }

    /// Goes on to the next peer, and gives the place of the one whose turn is over.
    #[inline(always)]
    fn next_turn(&mut self) -> u8 {
        let place = self.turn;
        self.turn = if place + 1 < self.count { place + 1 } else { 0 };
        self.attempts_left = self.attempts;
        self.stage = if self.turn == self.first_turn { Stage::Complete } else { Stage::Due };
        place
    }

    #[inline(always)]
    fn settle(&mut self, place: u8, outcome: Outcome) {
        if let Some(range) = self.ranges.get_mut(usize::from(place)) {
            range.1 = outcome;
        }
    }
}

impl<B: Board, P: Port> App<B, P> {
    #[inline(always)]
    pub(crate) fn run_round(&mut self, now: Instant) {
        if self.round.stage == Stage::Due {
            self.start_exchange(now);
        }
        if self.round.stage == Stage::Delegated {
            self.limit_delegated_round(now);
        }
        if self.round.stage == Stage::Complete {
            match self.round.client {
                Client::Host | Client::Nobody => self.finish_scheduled_round(now),
                Client::Remote => self.post_round_report(now),
            }
        }
    }

    #[inline(never)]
    pub(super) fn start_exchange(&mut self, now: Instant) {
        let round = &mut self.round;
        let late = round.client == Client::Remote && now.since(round.started) >= round.budget;
        let Some((peer, _)) = round.ranges.get(usize::from(round.turn)).filter(|_| !late) else {
            round.stage = Stage::Complete;
            return;
        };
        let cause = match self.radio.range(now, peer, round.method, &[]) {
            Ok(()) => return round.stage = Stage::Exchanging,
            Err(Refused::Busy) if self.health.radio_down => Cause::RadioFault,
            Err(Refused::Busy) => return,
            Err(_) => Cause::Unsupported,
        };
        let place = round.next_turn();
        round.settle(place, Err(cause));
        self.alarm.ring_by(now);
    }

    /// The next exchange starts first, and the arithmetic and the record are done while it is on the air.
    #[inline(always)]
    pub(crate) fn take_measurement(&mut self, now: Instant) {
        if self.round.stage != Stage::Exchanging {
            return;
        }
        if let Some(failure) = self.radio.measurement().failure()
            && failure != Failure::StockPeer
            && self.round.attempts_left > 1
        {
            self.round.attempts_left -= 1;
            self.round.settle(self.round.turn, Err(failure.into()));
            self.round.stage = Stage::Due;
            return self.start_exchange(now);
        }

        let place = self.round.next_turn();
        let again = self.round.stage == Stage::Complete && self.start_again(now);
        if self.round.stage == Stage::Due && self.outbox.is_empty() {
            self.start_exchange(now);
        }
        self.finish_turn(now, place, again);
    }

    /// Apart from `take_measurement`, so that the next request does not wait for its registers to be saved.
    #[inline(never)]
    fn finish_turn(&mut self, now: Instant, place: u8, again: bool) {
        let distance = self.radio.measurement().distance();
        self.panel.flash(if distance.is_ok() { Signal::RANGED } else { Signal::RANGE_FAILED });
        let offset = self.round.offset.0;
        self.round
            .settle(place, distance.map(|distance| Millimetres(distance.0 + offset)).map_err(Cause::from));
        if self.round.client == Client::Remote && self.round.stage == Stage::Complete {
            self.post_round_report(now);
        } else if again {
            self.report_round();
            self.round.started = now;
            self.schedule.count_cycle();
        }
    }

    /// At full speed, starts the same round again before the last one has been reported.
    #[inline(always)]
    fn start_again(&mut self, now: Instant) -> bool {
        let round = &self.round;
        let again = self.schedule.repeats
            && round.client == Client::Host
            && self.outbox.is_empty()
            && !self.discovery.is_searching()
            && self.has_room_for_round(self.round.count)
            && match self.round.count {
                1 => self.radio.range_again(now).is_ok(),
                _ => self.radio.range(now, &self.round.ranges[0].0, self.round.method, &[]).is_ok(),
            };
        if again {
            self.round.stage = Stage::Exchanging;
        }
        again
    }

    pub(super) fn report_round(&mut self) {
        let round = &self.round;
        let record =
            Record::Round { time: round.started, asker: round.partner, ranges: round.ranges().into() };
        self.host.report(&mut self.board, &mut self.console, &record);
    }
}
