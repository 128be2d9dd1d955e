//! Ranging for a remote client, and sleeping until it asks again. It may use `layout`, `round` and the driver.

use na5tr1::{Port, PowerDown, Radio, Wake};
use nanoloc_protocol::air::Message;
use nanoloc_protocol::{Address, Cause, Instant, MAX_PEERS, Micros};

use super::layout;
use super::round::{Client, NEXT_IN_SHIFT, Round, Stage, Terms};

/// A request that comes again within this time is a repeat, after a lost acknowledgement.
const REPEAT_TIME: Micros = Micros::from_millis(100);
/// A tag counts as idle when a request is this late.
const IDLE_TIMEOUT: Micros = Micros::from_millis(2000);
/// For the rounding of the radio's wake-up time, its start-up, and a request that was held up on its way.
const WAKE_AHEAD: Micros = Micros::from_millis(100);
/// A shorter sleep would not pay for the start-up after it.
const SHORTEST_SLEEP: Micros = Micros::from_millis(90);
/// Only the radio's own clock is known to wake it. So a longer sleep is taken in pieces, and a host that comes
/// meanwhile, or a restart of the board, waits no longer than this for the radio.
const LONGEST_SLEEP: Micros = Micros::from_millis(900);
/// Requests come no further apart, and a longer wait would not fit the clock.
const LONGEST_NEXT_IN: u16 = 55_000;

/// Room for the terms of a request with 16 short addresses, or 4 of the longest.
const KEPT_BYTES: usize = 36;

#[repr(C)]
pub struct RoundService {
    in_use: bool,
    /// Of `kept`, or 0.
    kept_length: u8,
    may_sleep: bool,
    asleep: bool,
    number: u8,
    client: Address,
    requested: Instant,
    next_request: Instant,
    /// The last request as it came, after its number. Comparing the next with it is quicker than reading that.
    kept: [u8; KEPT_BYTES],
}

impl RoundService {
    pub const NONE: Self = Self {
        in_use: false,
        kept_length: 0,
        may_sleep: false,
        asleep: false,
        number: 0,
        client: Address([0; 6]),
        requested: Instant(0),
        next_request: Instant(0),
        kept: [0; KEPT_BYTES],
    };

    pub fn is_in_use(&self) -> bool {
        self.in_use
    }

    /// Starts the round that `request` asks for, and says so, unless it is a repeat or another is under way.
    pub fn accept(&mut self, now: Instant, from: &Address, request: &Message<'_>, round: &mut Round) -> bool {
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
            return false;
        };
        let repeat = self.in_use
            && self.number == number
            && self.client == *from
            && now.since(self.requested) < REPEAT_TIME;
        // A client asks again as soon as it has the report, even if our radio has not heard that confirmed.
        let free = matches!(round.stage(), Stage::Free | Stage::Reporting);
        if repeat || !free || !(1..=MAX_PEERS).contains(&peers.len()) {
            return false;
        }
        round.prepare(now, Client::Remote, from, method, attempts);
        peers.iter().for_each(|peer| round.add(&peer, Cause::OutOfTime));
        round.start_for_remote(Terms { number, repeats, budget: Micros::from_millis(1) * budget_ms });

        // The two crystals may differ by a few hundred parts in a million.
        let wait = u32::from(next_in.min(LONGEST_NEXT_IN)) << NEXT_IN_SHIFT;
        (self.in_use, self.kept_length, self.may_sleep, self.client) = (true, 0, may_sleep, *from);
        self.note_request(now, number, Micros(wait - (wait >> 10)));
        true
    }

    fn note_request(&mut self, now: Instant, number: u8, wait: Micros) {
        (self.asleep, self.number, self.requested, self.next_request) = (false, number, now, now + wait);
    }

    /// Keeps the request that has just been accepted, if there is room.
    pub fn keep(&mut self, request: &[u8]) {
        if let Some((_, terms)) = layout::split_request(request)
            && let Some(place) = self.kept.get_mut(..terms.len())
        {
            place.copy_from_slice(terms);
            self.kept_length = terms.len() as u8;
        }
    }

    pub fn forget_request(&mut self) {
        self.kept_length = 0;
    }

    #[inline(always)]
    pub fn keeps_request(&self) -> bool {
        self.kept_length != 0
    }

    /// The number in `message`, if that is a new request from the same client for the same round as the kept one.
    /// There must [be one](Self::keeps_request).
    #[inline(always)]
    pub fn match_request(&self, from: &Address, message: &[u8]) -> Option<u8> {
        let (number, terms) = layout::split_request(message)?;
        let same = self.kept.get(..self.kept_length.into()) == Some(terms) && self.client == *from;
        (same && number != self.number).then_some(number)
    }

    /// The round for such a request has begun.
    pub fn accept_again(&mut self, now: Instant, number: u8) {
        self.note_request(now, number, self.next_request.since(self.requested));
    }

    /// Powers the radio down if the client allows it and there is time. Then it gives the client, and when its
    /// next request is due.
    pub fn sleep(&mut self, now: Instant, radio: &mut Radio<impl Port>) -> Option<(&Address, Instant)> {
        self.asleep = self.may_sleep;
        self.sleep_on(now, radio);
        self.asleep.then_some((&self.client, self.next_request))
    }

    /// Takes the next piece of the sleep, if there is time for one.
    pub fn sleep_on(&mut self, now: Instant, radio: &mut Radio<impl Port>) {
        self.asleep = self.asleep && self.next_request.has_reached(now + WAKE_AHEAD + SHORTEST_SLEEP) && {
            let time = self.next_request.since(now + WAKE_AHEAD).min(LONGEST_SLEEP);
            radio.power_down(PowerDown::Full, Wake::After(time)).is_ok()
        };
    }

    pub fn wake(&mut self, radio: &mut Radio<impl Port>) {
        if core::mem::take(&mut self.asleep) {
            radio.restart();
        }
    }

    pub fn tick(&mut self, now: Instant) {
        if self.in_use && now.has_reached(self.next_request + IDLE_TIMEOUT) {
            (self.in_use, self.kept_length) = (false, 0);
        }
    }
}
