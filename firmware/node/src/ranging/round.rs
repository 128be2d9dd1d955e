//! One initiator's exchanges with each of its peers. It uses only the driver.
//!
//! A node has one round at a time, which it runs itself or has a remote initiator run:
//!
//! ```text
//! Free ─┬─ Due ⇄ Exchanging ─┬─ Complete ─┬─ Free               for the host
//!       └───── Delegated ────┘            └─ Reporting ─ Free   for a remote client
//! ```

use na5tr1::ranging::{Failure, Measurement};
use na5tr1::{Port, Radio, Refused};
use nanoloc_protocol::air::Message;
use nanoloc_protocol::link::Record;
use nanoloc_protocol::settings::Offsets;
use nanoloc_protocol::{Address, Cause, Instant, List, MAX_PEERS, Method, Micros, Millimetres, Outcome};

use crate::alarm::Alarm;

/// A round request gives the time to the next one in units of two to this power microseconds.
pub const NEXT_IN_SHIFT: u32 = 15;

const NO_TURN: u8 = u8::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Free,
    /// The next exchange waits for the radio.
    Due,
    Exchanging,
    /// A remote initiator has the round.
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
    /// The job has ended, and the remote initiator's round is only waited out.
    Nobody,
}

/// What a request and its reports agree on.
#[derive(Clone, Copy)]
pub struct Terms {
    /// Counts rounds, so that a late report is not taken for the next one's.
    pub number: u8,
    /// The rounds that follow this one with no further request.
    pub repeats: u8,
    /// No exchange starts later than this after the round's start.
    pub budget: Micros,
}

impl Terms {
    pub const NONE: Self = Self { number: 0, repeats: 0, budget: Micros(0) };
}

/// In 2W_PP a distance takes two good exchanges in a row.
pub fn exchanges_per_peer(method: Method, attempts: u8) -> u8 {
    if method == Method::PingPong { attempts.saturating_mul(2) } else { attempts }
}

#[repr(C)]
pub struct Round {
    stage: Stage,
    client: Client,
    method: Method,
    count: u8,
    turn: u8,
    /// The turns go round the list from here.
    first_turn: u8,
    /// The turn whose exchange the radio has prepared, if it still has one.
    prepared_turn: u8,
    attempts: u8,
    attempts_left: u8,
    terms: Terms,
    started: Instant,
    offset: Millimetres,
    /// The initiator if the client is the host, and the client if not.
    partner: Address,
    ranges: [(Address, Outcome); MAX_PEERS],
}

impl Round {
    pub const NONE: Self = Self {
        stage: Stage::Free,
        client: Client::Host,
        method: Method::ThreeWayA,
        count: 0,
        turn: 0,
        first_turn: 0,
        prepared_turn: NO_TURN,
        attempts: 0,
        attempts_left: 0,
        terms: Terms::NONE,
        started: Instant(0),
        offset: Millimetres(0),
        partner: Address([0; 6]),
        ranges: [(Address([0; 6]), Err(Cause::Unknown)); MAX_PEERS],
    };

    #[inline(always)]
    pub fn stage(&self) -> Stage {
        self.stage
    }

    #[inline(always)]
    pub fn client(&self) -> Client {
        self.client
    }

    #[inline(always)]
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    #[inline(always)]
    pub fn partner(&self) -> &Address {
        &self.partner
    }

    #[inline(always)]
    pub fn ranges(&self) -> &[(Address, Outcome)] {
        &self.ranges[..usize::from(self.count).min(MAX_PEERS)]
    }

    #[inline(always)]
    pub fn peer_count(&self) -> u8 {
        self.count
    }

    #[inline(always)]
    pub fn record(&self) -> Record<'_> {
        Record::Round { time: self.started, asker: self.partner, ranges: self.ranges().into() }
    }

    /// Whether its initiator has answered.
    pub fn was_heard(&self) -> bool {
        !matches!(self.ranges[0].1, Err(Cause::TagSilent))
    }

    pub fn report(&self) -> Message<'_> {
        Message::RoundReport { round: self.terms.number, outcomes: List::seconds(self.ranges()) }
    }

    pub fn age(&self, now: Instant) -> Micros {
        now.since(self.started)
    }

    /// Sets what is added to each distance that this node measures.
    pub fn set_offset(&mut self, offset: Millimetres) {
        self.offset = Millimetres(offset.0.clamp(-Offsets::LIMIT.0, Offsets::LIMIT.0));
    }

    /// Makes an empty round, which stays free until it is started or delegated.
    pub fn prepare(&mut self, now: Instant, client: Client, partner: &Address, method: Method, attempts: u8) {
        let attempts = exchanges_per_peer(method, attempts);
        (self.started, self.client, self.partner, self.method) = (now, client, *partner, method);
        (self.count, self.turn, self.first_turn, self.terms.repeats) = (0, 0, 0, 0);
        (self.attempts, self.attempts_left, self.prepared_turn) = (attempts, attempts, NO_TURN);
    }

    /// Adds a peer, with the outcome that stands if its turn never comes.
    pub fn add(&mut self, peer: &Address, until_then: Cause) {
        if let Some(place) = self.ranges.get_mut(usize::from(self.count)) {
            *place = (*peer, Err(until_then));
            self.count += 1;
        }
    }

    pub fn start(&mut self) {
        self.stage = Stage::Due;
    }

    /// A remote client that is also a peer is still busy with the last report, so its turn comes last.
    pub fn start_for_remote(&mut self, terms: Terms) {
        if let Some(place) = self.ranges().iter().position(|range| range.0 == self.partner) {
            self.turn = place as u8;
            self.next_turn();
            self.first_turn = self.turn;
        }
        (self.terms, self.stage) = (terms, Stage::Due);
    }

    pub fn delegate(&mut self, terms: Terms) {
        (self.terms, self.stage) = (terms, Stage::Delegated);
    }

    /// Takes a remote initiator's outcomes, if they are those that it waits for.
    pub fn take_report(&mut self, from: &Address, number: u8, outcomes: &List<'_, Outcome>) {
        let expected = self.stage == Stage::Delegated && self.partner == *from && self.terms.number == number;
        if expected && outcomes.len() == self.ranges().len() {
            self.ranges.iter_mut().zip(outcomes.iter()).for_each(|(range, outcome)| range.1 = outcome);
            self.stage = Stage::Complete;
        }
    }

    /// Ends it with the outcomes that it has, and with no repeat.
    pub fn give_up(&mut self) {
        (self.stage, self.terms.repeats) = (Stage::Complete, 0);
    }

    pub fn await_delivery(&mut self) {
        self.stage = Stage::Reporting;
    }

    pub fn cancel(&mut self) {
        (self.stage, self.terms.repeats) = (Stage::Free, 0);
    }

    /// The host no longer wants it. A remote initiator goes on all the same, and has the air until it is done.
    pub fn disown(&mut self) {
        match (self.client, self.stage) {
            (Client::Host, Stage::Delegated | Stage::Complete) => self.client = Client::Nobody,
            (Client::Host, _) => self.cancel(),
            _ => {}
        }
    }

    /// Starts the next of the request's rounds and says so, or falls free.
    pub fn repeat(&mut self, now: Instant) -> bool {
        self.stage = Stage::Free;
        let Some(repeats) = self.terms.repeats.checked_sub(1) else { return false };
        let (stage, until_then) = match self.client {
            Client::Remote => (Stage::Due, Cause::OutOfTime),
            Client::Host | Client::Nobody => (Stage::Delegated, Cause::TagSilent),
        };
        (self.terms.repeats, self.terms.number) = (repeats, self.terms.number.wrapping_add(1));
        self.rewind(now, stage, until_then);
        true
    }

    /// Starts a remote client's last round once more, under a new number, and says whether the radio took it.
    #[inline(always)]
    pub fn restart(&mut self, now: Instant, number: u8, radio: &mut Radio<impl Port>) -> bool {
        let started = self.prepared_turn == self.first_turn && radio.range_prepared(now).is_ok();
        if started {
            self.terms.number = number;
            self.rewind(now, Stage::Exchanging, Cause::OutOfTime);
        }
        started
    }

    #[inline(never)]
    fn rewind(&mut self, now: Instant, stage: Stage, until_then: Cause) {
        (self.stage, self.turn, self.attempts_left, self.started) =
            (stage, self.first_turn, self.attempts, now);
        self.ranges.iter_mut().take(self.count.into()).for_each(|range| range.1 = Err(until_then));
    }

    #[inline(always)]
    pub fn is_last_turn(&self) -> bool {
        self.turn_after(self.turn) == self.first_turn
    }

    /// Has the radio prepare the exchange after the one under way, or with none the round's first.
    pub fn prepare_exchange(&mut self, radio: &mut Radio<impl Port>) {
        let turn = if self.stage == Stage::Exchanging { self.turn_after(self.turn) } else { self.first_turn };
        if let Some((peer, _)) = self.ranges.get(usize::from(turn))
            && radio.prepare_range(peer, self.method).is_ok()
        {
            self.prepared_turn = turn;
        }
    }

    #[inline(always)]
    fn turn_after(&self, place: u8) -> u8 {
        if place + 1 < self.count { place + 1 } else { 0 }
    }

    #[inline(always)]
    fn is_out_of_time(&self, now: Instant) -> bool {
        self.client == Client::Remote && self.age(now) >= self.terms.budget
    }

    /// Starts the exchange that is due, by the quickest way if it has been prepared.
    #[inline(always)]
    pub fn start_next_exchange(&mut self, now: Instant, radio: &mut Radio<impl Port>, alarm: &mut Alarm) {
        if self.prepared_turn == self.turn && !self.is_out_of_time(now) && radio.range_prepared(now).is_ok() {
            self.stage = Stage::Exchanging;
        } else {
            self.start_exchange(now, radio, alarm);
        }
    }

    /// Starts the exchange that is due, unless the radio is busy.
    #[inline(never)]
    pub fn start_exchange(&mut self, now: Instant, radio: &mut Radio<impl Port>, alarm: &mut Alarm) {
        let Some((peer, _)) = self.ranges.get(usize::from(self.turn)).filter(|_| !self.is_out_of_time(now))
        else {
            self.stage = Stage::Complete;
            return;
        };
        let cause = match radio.range(now, peer, self.method, &[]) {
            Ok(()) => return self.stage = Stage::Exchanging,
            Err(Refused::Busy) if radio.has_failed() => Cause::RadioFault,
            Err(Refused::Busy) => return,
            Err(_) => Cause::Unsupported,
        };
        let place = self.next_turn();
        self.set_outcome(place, Err(cause));
        alarm.wake_by(now);
    }

    /// Starts the first exchange of a complete round once more, and says whether the radio took it. The
    /// outcomes and the start time stay, as they are yet to be reported.
    #[inline(always)]
    pub fn start_again(&mut self, now: Instant, radio: &mut Radio<impl Port>) -> bool {
        let started = match self.count {
            1 => radio.range_again(now).is_ok(),
            _ => radio.range(now, &self.ranges[0].0, self.method, &[]).is_ok(),
        };
        if started {
            self.stage = Stage::Exchanging;
        }
        started
    }

    #[inline(always)]
    pub fn set_start_time(&mut self, time: Instant) {
        self.started = time;
    }

    /// The radio has failed, and will give no result for the exchange that it had.
    pub fn lose_exchange(&mut self) {
        if self.stage == Stage::Exchanging {
            self.stage = Stage::Due;
        }
    }

    /// Says whether the exchange has failed and the peer gets another. None would change a stock peer's answer.
    #[inline(always)]
    pub fn retry(&mut self, measurement: &Measurement) -> bool {
        match measurement.failure() {
            Some(failure) if failure != Failure::StockPeer && self.attempts_left > 1 => {
                self.attempts_left -= 1;
                self.set_outcome(self.turn, Err(failure.into()));
                self.stage = Stage::Due;
                true
            }
            _ => false,
        }
    }

    /// Goes on to the next peer, and gives the place of the one whose turn is over.
    #[inline(always)]
    pub fn next_turn(&mut self) -> u8 {
        let place = self.turn;
        self.turn = self.turn_after(place);
        self.attempts_left = self.attempts;
        self.stage = if self.turn == self.first_turn { Stage::Complete } else { Stage::Due };
        place
    }

    /// Works out the outcome for the peer at `place`, and says whether it is a distance.
    #[inline(always)]
    pub fn take_distance(&mut self, place: u8, measurement: &Measurement) -> bool {
        let distance = measurement.distance().map(|distance| Millimetres(distance.0 + self.offset.0));
        self.set_outcome(place, distance.map_err(Cause::from));
        distance.is_ok()
    }

    #[inline(always)]
    fn set_outcome(&mut self, place: u8, outcome: Outcome) {
        if let Some(range) = self.ranges.get_mut(usize::from(place)) {
            range.1 = outcome;
        }
    }
}
